"""From the table of transitions to the change of each of the seven states, in SymPy."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import sympy as sp

from codiffusion.model.kernel import Kernel, pull
from codiffusion.model.parameters import PAPER_NUMBERS, PARAMETERS, Model, Parameter
from codiffusion.model.rates import Rates, rates_of
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.model.transitions import Transition, transitions
from meanfield.mean_field.balance import Balance


def _symbol_for(parameter: Parameter) -> sp.Symbol:
    """It is named after the parameter's label, such as K_A, where that makes a plain name."""
    name = re.sub(r"[$\\{}]", "", parameter.label)
    return sp.Symbol(name if name.isidentifier() else parameter.name, positive=True)


SHARES = {state: sp.Symbol(f"x_{state.name}", nonnegative=True) for state in State}
SYMBOLS = {name: _symbol_for(one) for name, one in PARAMETERS.items() if one.kind is float}
TAUS = {name: SYMBOLS[name] for name in Model().taus}
PULLS = {name: sp.Symbol(name.lower(), nonnegative=True) for name in CONTAGIONS}
DENSITIES = {name: sp.Symbol(f"rho_{name}", nonnegative=True) for name in CONTAGIONS}


@dataclass(frozen=True)
class Derivation:
    """The equations, with each chance of adoption left as a symbol to be averaged."""

    changes: dict[State, sp.Expr]  # per unit of time, or per step
    chances: dict[sp.Symbol, sp.Expr]  # in terms of the two pulls
    spreading: dict[str, sp.Expr]  # the share of nodes that spreads each contagion


def symbolic_rates(shown: Collection[str], adoption: str) -> Rates:
    """The rates in symbols. A parameter beyond the paper's is at its default unless it is shown."""
    values: dict[str, sp.Expr | str] = {"adoption": adoption}
    for name, symbol in SYMBOLS.items():
        if name in PAPER_NUMBERS or name in shown:
            values[name] = symbol
        elif PARAMETERS[name].default is not None:
            values[name] = sp.nsimplify(PARAMETERS[name].default)
    return rates_of(values)


def derive(rates: Rates, adoption: str, time: str, printed: bool) -> Derivation:
    """With `printed`, the equations repeat the mistakes of the paper's own."""
    rows = transitions(adoption)
    written = []
    chances: dict[sp.Symbol, sp.Expr] = {}
    for row in rows:
        chance = chance_of(row, rates)
        if row.is_adoption:
            symbol = _symbol_of(row, chance)
            if chances.setdefault(symbol, chance) != chance:
                symbol = sp.Symbol(f"{symbol.name}_{row.source.name}", nonnegative=True)
                chances[symbol] = chance
        written.append(symbol if row.is_adoption else chance)
    balance, shares = Balance(rows, time, printed), np.array(list(SHARES.values()))
    return Derivation(
        dict(zip(State, balance.changes(shares, np.array(written)), strict=True)),
        dict(sorted(chances.items(), key=str)),
        dict(zip(CONTAGIONS, balance.spreads.dot(shares), strict=True)),
    )


def chance_of(row: Transition, rates: Rates) -> sp.Expr:
    """The chance of a transition, in terms of the two pulls."""
    return sp.sympify(rates.chance(row, (PULLS["A"], PULLS["B"])))


def pull_slope(kernel: Kernel, density: sp.Expr) -> sp.Expr:
    """The derivative of the pull by the density, as one power, which has its limit at 0."""
    above_zero = sp.Dummy(positive=True)
    slope = sp.powsimp(sp.expand_power_base(pull(kernel, above_zero).diff(above_zero)))
    return slope.xreplace({above_zero: density})


def _symbol_of(row: Transition, chance: sp.Expr) -> sp.Symbol:
    """Phi where the two contagions compete for a node, psi where only one is open to it."""
    letter = "phi" if chance.free_symbols >= set(PULLS.values()) else "psi"
    return sp.Symbol(f"{letter}_{row.cause}", nonnegative=True)
