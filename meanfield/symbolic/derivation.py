"""From the table of transitions to the change of each of the seven states, in SymPy."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import sympy as sp

from codiffusion.model.kernel import Kernel
from codiffusion.model.parameters import PAPER_NUMBERS, PARAMETERS, Model, kernels_of
from codiffusion.model.rates import rates_of
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.model.transitions import Transition, transitions

SHARES = {state: sp.Symbol(f"x_{state.name}", nonnegative=True) for state in State}
SYMBOLS = {
    name: sp.Symbol(re.sub(r"[$\\{}]", "", parameter.label), positive=True)
    for name, parameter in PARAMETERS.items()
    if parameter.kind is float
}
TAUS = {name: SYMBOLS[name] for name in Model().taus}
PULLS = {name: sp.Symbol(name.lower(), nonnegative=True) for name in CONTAGIONS}
DENSITIES = {name: sp.Symbol(f"rho_{name}", nonnegative=True) for name in CONTAGIONS}

Kernels = Mapping[str, Kernel]
"""Of each contagion, with symbols for parameters."""


@dataclass(frozen=True)
class Derivation:
    """The equations, with each chance of adoption left as a symbol to be averaged."""

    changes: dict[State, sp.Expr]  # per unit of time, or per step
    chances: dict[sp.Symbol, sp.Expr]  # in terms of the two pulls
    spreading: dict[str, sp.Expr]  # the share of nodes that spreads each contagion


@cache
def derive(adoption: str, time: str, printed: bool) -> Derivation:
    """With `printed`, the equations repeat the mistakes of the paper's own."""
    table = transitions(adoption)
    rates = {row: chance_of(row, adoption) for row in table}
    symbols = {row: _symbol_of(row, rates[row]) for row in table if row.is_adoption}
    chances = {symbol: rates[row] for row, symbol in symbols.items()}
    rates.update(symbols)

    if time == "continuous":
        changes = _balance(SHARES, table, rates, printed)
    else:
        adopting = _balance(SHARES, symbols, rates, printed)
        reached = {state: SHARES[state] + adopting[state] for state in State}
        dormancies = [row for row in table if not row.is_adoption]
        going_dormant = _balance(reached, dormancies, rates, printed)
        changes = {state: adopting[state] + going_dormant[state] for state in State}

    spreading = {
        name: SHARES[State[name]]
        if printed
        else sp.Add(*(SHARES[state] for state in State if state.spreads(name)))
        for name in CONTAGIONS
    }
    return Derivation(changes, dict(sorted(chances.items(), key=str)), spreading)


def chance_of(row: Transition, adoption: str) -> sp.Expr:
    rates = rates_of({**TAUS, "adoption": adoption})
    return sp.nsimplify(rates.chance(row, (PULLS["A"], PULLS["B"])))


def symbolic_kernels(shown: Collection[str] = ()) -> Kernels:
    """Each contagion's kernel. A parameter beyond the paper's is at its default unless shown."""
    values = {
        name: symbol if name in (*PAPER_NUMBERS, *shown) else sp.nsimplify(PARAMETERS[name].default)
        for name, symbol in SYMBOLS.items()
        if name != "alpha_b"
    }
    return dict(zip(CONTAGIONS, kernels_of(values), strict=True))


def _symbol_of(row: Transition, rate: sp.Expr) -> sp.Symbol:
    """Phi where the two contagions compete for a node, psi where only one is open to it."""
    letter = "phi" if rate.free_symbols == set(PULLS.values()) else "psi"
    return sp.Symbol(f"{letter}_{row.cause}", nonnegative=True)


def _balance(
    shares: Mapping[State, sp.Expr],
    rows: Iterable[Transition],
    rates: Mapping[Transition, sp.Expr],
    printed: bool,
) -> dict[State, sp.Expr]:
    changes = dict.fromkeys(State, sp.S.Zero)
    for row in rows:
        flow = shares[row.source] * rates[row]
        # The paper has no loss term for a second adoption and finds x_naive by subtraction,
        # which takes those adopters from the naive nodes.
        misplaced = printed and row.is_adoption and not row.source.dormant
        changes[State.naive if misplaced else row.source] -= flow
        changes[row.target] += flow
    return changes
