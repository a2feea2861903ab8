"""Every change of state, and the parameters that govern it. `rates` turns them into numbers.

In discrete time a step is one draw among a node's adoptions, then one draw for dormancy from the
state that it has reached. In continuous time the same numbers are the rates of independent clocks.
"""

from typing import NamedTuple

from codiffusion.model.states import CONTAGIONS, State


class Transition(NamedTuple):
    """A change of state. Its cause is the contagion adopted, or the name of a dormancy rate."""

    source: State
    target: State
    cause: str
    factor: str | None = None  # the parameter that multiplies the pull

    @property
    def is_adoption(self) -> bool:
        return self.cause in CONTAGIONS

    @property
    def contagion(self) -> int:
        """Of an adoption: 0 for A, and 1 for B."""
        return CONTAGIONS.index(self.cause)


TRANSITIONS = (
    Transition(State.naive, State.A, "A"),
    Transition(State.naive, State.B, "B"),
    Transition(State.A, State.AB, "B", "b_given_a"),
    Transition(State.B, State.AB, "A", "a_given_b"),
    Transition(State.A_dormant, State.AB_dormant, "B", "b_given_a"),
    Transition(State.B_dormant, State.AB_dormant, "A", "a_given_b"),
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
