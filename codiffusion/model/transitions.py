"""The model, stated once: every change of state, and how likely it is.

In discrete time a step is one draw among a node's adoptions, then one draw for dormancy from the
state that it has reached. In continuous time the same numbers are the rates of independent clocks.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from codiffusion.model.kernel import Quantity, adoption_chance
from codiffusion.model.states import CONTAGIONS, State


class Transition(NamedTuple):
    """A change of state. Its cause is the contagion adopted, or the name of a dormancy rate."""

    source: State
    target: State
    cause: str

    @property
    def is_adoption(self) -> bool:
        return self.cause in CONTAGIONS


TRANSITIONS = (
    Transition(State.naive, State.A, "A"),
    Transition(State.naive, State.B, "B"),
    Transition(State.A, State.AB, "B"),
    Transition(State.B, State.AB, "A"),
    Transition(State.A_dormant, State.AB_dormant, "B"),
    Transition(State.B_dormant, State.AB_dormant, "A"),
    Transition(State.A, State.A_dormant, "tau_a"),
    Transition(State.B, State.B_dormant, "tau_b"),
    Transition(State.AB, State.AB_dormant, "tau_ab"),
)


def transitions(adoption: str) -> tuple[Transition, ...]:
    """The rows that apply. Under exclusive adoption only naive nodes adopt."""
    return tuple(
        row
        for row in TRANSITIONS
        if adoption == "inclusive" or not row.is_adoption or row.source is State.naive
    )


def chance(row: Transition, adoption: str, causes: Mapping[str, Quantity]) -> Quantity:
    """The chance per step, or the rate, of one transition.

    `causes` gives the pulls under "A" and "B" and the dormancy rates under their names, as
    numbers, arrays or symbols. The adoptions open to a state compete with each other.
    """
    if not row.is_adoption:
        return causes[row.cause]
    return adoption_chance(causes[row.cause], sum(causes[name] for name in _rivals(row, adoption)))


@cache
def _rivals(row: Transition, adoption: str) -> tuple[str, ...]:
    return tuple(
        other.cause
        for other in transitions(adoption)
        if other.is_adoption and other.source is row.source and other != row
    )
