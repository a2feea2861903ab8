"""The master equations in continuous time, written out from the table of transitions."""

from collections.abc import Collection, Iterable, Mapping

import sympy as sp

from codiffusion.model.kernel import pull
from codiffusion.model.rates import Rates
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.model.transitions import Transition
from meanfield.master_equations.neighbour_status import (
    Status,
    open_transitions,
    status_of,
    susceptible,
)
from meanfield.symbolic.derivation import PULLS, SHARES, chance_of, symbolic_rates
from meanfield.symbolic.listing import Change, Line, Listing

Group = Mapping[State, sp.Expr]

_TOTAL = sp.Function("E")


def master_listing(shown: Collection[str], adoption: str) -> Listing:
    rates = symbolic_rates(shown, adoption)
    title = (
        f"Approximate master equations: {adoption} adoption, continuous time\n"
        "A node has k neighbours on a layer: u can still become active carriers, and m are.\n"
        "S_A sums over its neighbourhoods on layer A, S_B over those on layer B, E over both.\n"
        "c (layer A) and d (layer B) count edges from active carriers to nodes that can adopt."
    )
    changes = _changes(SHARES, rates)
    lines: list[Line] = [(Change(SHARES[state], False), changes[state]) for state in State]
    definitions: list[Line] = [
        (PULLS[name], pull(kernel, sp.Symbol(f"m_{name}") / sp.Symbol(f"k_{name}")))
        for name, kernel in zip(CONTAGIONS, rates.kernels, strict=True)
    ]
    for contagion, letter in zip(CONTAGIONS, "cd", strict=True):
        contacts = {s: sp.Symbol(f"{letter}_{s.name}") for s in State if s.spreads(contagion)}
        lines += _contact_lines(contagion, contacts, rates)
        definitions += _layer_definitions(contagion, contacts, rates)
    return Listing(title, lines, definitions)


def _changes(group: Group, rates: Rates) -> dict[State, sp.Expr]:
    """The members' own transitions, and N, the change of the neighbourhoods that they keep."""
    changes = {
        state: sp.Add(*(sp.Function(f"N_{name}")(share) for name in _followed(state, rates)))
        for state, share in group.items()
    }
    for row in open_transitions(rates):
        if row.source in group:
            flow = group[row.source] * chance_of(row, rates)
            changes[row.source] -= flow
            if row.target in group:
                changes[row.target] += _fitted(flow, row, rates)
    return changes


def _contact_lines(contagion: str, contacts: Group, rates: Rates) -> list[Line]:
    u, used_up, ratio = sp.symbols(f"u_{contagion} lambda_{contagion} r_{contagion}")
    changes = _changes(contacts, rates)
    for row in _rows(contagion, Status.susceptible, Status.active, rates):
        flow = u * SHARES[row.source] * chance_of(row, rates)
        changes[row.target] += ratio * _fitted(flow, row, rates)
    return [
        (Change(share, False), changes[state] - used_up * share)
        for state, share in contacts.items()
    ]


def _layer_definitions(contagion: str, contacts: Group, rates: Rates) -> list[Line]:
    names = "u", "m", "beta", "delta", "gamma", "lambda", "r"
    u, m, beta, delta, gamma, used_up, ratio = (sp.Symbol(f"{n}_{contagion}") for n in names)
    states = susceptible(contagion, rates)

    def stock(count: sp.Expr, members: Iterable[State]) -> sp.Expr:
        return sp.Add(*(_TOTAL(count * SHARES[state]) for state in members))

    def flow(count: sp.Expr, rows: Iterable[Transition], group: Group = SHARES) -> sp.Expr:
        return sp.Add(*(_TOTAL(count * group[r.source] * chance_of(r, rates)) for r in rows))

    susceptible_pairs = stock(
        u, (s for s in states if status_of(s, contagion, rates) is Status.susceptible)
    )
    leaving = [r for r in open_transitions(rates) if r.source in states and r.target not in states]
    activating = _rows(contagion, Status.susceptible, Status.active, rates)
    removing = _rows(contagion, Status.susceptible, Status.removed, rates)
    going_dormant = _rows(contagion, Status.active, Status.removed, rates)
    f = sp.Function("f")
    drift = (
        beta * ((u + 1) * f(u + 1, m - 1) - u * f(u, m))
        + delta * ((u + 1) * f(u + 1, m) - u * f(u, m))
        + gamma * ((m + 1) * f(u, m + 1) - m * f(u, m))
    )
    return [
        (sp.Function(f"N_{contagion}")(f(u, m)), drift),
        (beta, flow(u, activating) / susceptible_pairs),
        (delta, flow(u, removing) / susceptible_pairs),
        (gamma, flow(sp.S.One, going_dormant, contacts) / sp.Add(*map(_TOTAL, contacts.values()))),
        (used_up, flow(m, leaving) / stock(m, states)),
        (ratio, stock(u, states) / susceptible_pairs),
    ]


def _rows(contagion: str, before: Status, after: Status, rates: Rates) -> list[Transition]:
    return [
        row
        for row in open_transitions(rates)
        if status_of(row.source, contagion, rates) is before
        and status_of(row.target, contagion, rates) is after
    ]


def _followed(state: State, rates: Rates) -> list[str]:
    """The layers on which a node in this state still depends."""
    return [name for name in CONTAGIONS if state in susceptible(name, rates)]


def _fitted(flow: sp.Expr, row: Transition, rates: Rates) -> sp.Expr:
    for name in _followed(row.source, rates):
        if name not in _followed(row.target, rates):
            flow = sp.Function(f"S_{name}")(flow)
    return flow
