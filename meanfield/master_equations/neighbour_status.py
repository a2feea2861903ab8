"""What a node is to its neighbours on one layer, read from the table of transitions."""

from enum import IntEnum

from codiffusion.model.states import State
from codiffusion.model.transitions import transitions


class Status(IntEnum):
    """A node can still become an active carrier, is one, or never will be again."""

    susceptible = 0
    active = 1
    removed = 2


def susceptible(contagion: str, adoption: str) -> list[State]:
    """The states that can adopt a contagion. Only they depend on the neighbours on its layer."""
    return [row.source for row in transitions(adoption) if row.cause == contagion]


def status_of(state: State, contagion: str, adoption: str) -> Status:
    if state.spreads(contagion):
        return Status.active
    can_spread = state in susceptible(contagion, adoption) and not state.dormant
    return Status.susceptible if can_spread else Status.removed
