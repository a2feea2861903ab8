"""What a node is to its neighbours on one layer, read from the rates."""

from enum import IntEnum

from codiffusion.model.rates import Rates
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.model.transitions import TRANSITIONS, Transition


class Status(IntEnum):
    """A node can still become an active carrier, is one, or never will be again."""

    susceptible = 0
    active = 1
    removed = 2


def open_transitions(rates: Rates) -> list[Transition]:
    """All but the adoptions whose factor is 0."""
    return [
        row
        for row in TRANSITIONS
        if not row.is_adoption or rates.factors[row.source, row.contagion] != 0
    ]


def susceptible(contagion: str, rates: Rates) -> list[State]:
    """The states that can adopt a contagion. Only they depend on the neighbours on its layer."""
    return [state for state in State if rates.factors[state, CONTAGIONS.index(contagion)] != 0]


def status_of(state: State, contagion: str, rates: Rates) -> Status:
    if state.spreads(contagion):
        return Status.active
    can_spread = state in susceptible(contagion, rates) and not state.dormant
    return Status.susceptible if can_spread else Status.removed
