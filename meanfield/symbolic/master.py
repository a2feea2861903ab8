"""The master equations in continuous time, written out from the table of transitions."""

from collections.abc import Iterable, Mapping

import sympy as sp

from codiffusion.model.kernel import pull
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.model.transitions import Transition, transitions
from meanfield.master_equations.neighbour_status import Status, status_of, susceptible
from meanfield.symbolic.derivation import PULLS, SHARES, Kernels, chance_of
from meanfield.symbolic.listing import Change, Line, Listing

Group = Mapping[State, sp.Expr]

_TOTAL = sp.Function("E")


def master_listing(kernels: Kernels, adoption: str) -> Listing:
    title = (
        f"Approximate master equations: {adoption} adoption, continuous time\n"
        "A node has k neighbours on a layer: u can still become active carriers, and m are.\n"
        "S_A sums over its neighbourhoods on layer A, S_B over those on layer B, E over both.\n"
        "c (layer A) and d (layer B) count edges from active carriers to nodes that can adopt."
    )
    changes = _changes(SHARES, adoption)
    lines: list[Line] = [(Change(SHARES[state], False), changes[state]) for state in State]
    definitions: list[Line] = [
        (PULLS[name], pull(kernels[name], sp.Symbol(f"m_{name}") / sp.Symbol(f"k_{name}")))
        for name in CONTAGIONS
    ]
    for contagion, letter in zip(CONTAGIONS, "cd", strict=True):
        contacts = {s: sp.Symbol(f"{letter}_{s.name}") for s in State if s.spreads(contagion)}
        lines += _contact_lines(contagion, contacts, adoption)
        definitions += _layer_definitions(contagion, contacts, adoption)
    return Listing(title, lines, definitions)


def _changes(group: Group, adoption: str) -> dict[State, sp.Expr]:
    """The members' own transitions, and N, the change of the neighbourhoods that they keep."""
    changes = {
        state: sp.Add(*(sp.Function(f"N_{name}")(share) for name in _followed(state, adoption)))
        for state, share in group.items()
    }
    for row in transitions(adoption):
        if row.source in group:
            flow = group[row.source] * chance_of(row, adoption)
            changes[row.source] -= flow
            if row.target in group:
                changes[row.target] += _fitted(flow, row, adoption)
    return changes


def _contact_lines(contagion: str, contacts: Group, adoption: str) -> list[Line]:
    u, used_up, ratio = sp.symbols(f"u_{contagion} lambda_{contagion} r_{contagion}")
    changes = _changes(contacts, adoption)
    for row in _rows(contagion, Status.susceptible, Status.active, adoption):
        flow = u * SHARES[row.source] * chance_of(row, adoption)
        changes[row.target] += ratio * _fitted(flow, row, adoption)
    return [
        (Change(share, False), changes[state] - used_up * share)
        for state, share in contacts.items()
    ]


def _layer_definitions(contagion: str, contacts: Group, adoption: str) -> list[Line]:
    names = "u", "m", "beta", "delta", "gamma", "lambda", "r"
    u, m, beta, delta, gamma, used_up, ratio = (sp.Symbol(f"{n}_{contagion}") for n in names)
    states = susceptible(contagion, adoption)

    def stock(count: sp.Expr, members: Iterable[State]) -> sp.Expr:
        return sp.Add(*(_TOTAL(count * SHARES[state]) for state in members))

    def flow(count: sp.Expr, rows: Iterable[Transition], group: Group = SHARES) -> sp.Expr:
        return sp.Add(*(_TOTAL(count * group[r.source] * chance_of(r, adoption)) for r in rows))

    susceptible_pairs = stock(
        u, (s for s in states if status_of(s, contagion, adoption) is Status.susceptible)
    )
    leaving = [r for r in transitions(adoption) if r.source in states and r.target not in states]
    activating = _rows(contagion, Status.susceptible, Status.active, adoption)
    removing = _rows(contagion, Status.susceptible, Status.removed, adoption)
    going_dormant = _rows(contagion, Status.active, Status.removed, adoption)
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


def _rows(contagion: str, before: Status, after: Status, adoption: str) -> list[Transition]:
    return [
        row
        for row in transitions(adoption)
        if status_of(row.source, contagion, adoption) is before
        and status_of(row.target, contagion, adoption) is after
    ]


def _followed(state: State, adoption: str) -> list[str]:
    """The layers on which a node in this state still depends."""
    return [name for name in CONTAGIONS if state in susceptible(name, adoption)]


def _fitted(flow: sp.Expr, row: Transition, adoption: str) -> sp.Expr:
    for name in _followed(row.source, adoption):
        if name not in _followed(row.target, adoption):
            flow = sp.Function(f"S_{name}")(flow)
    return flow
