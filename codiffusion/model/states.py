"""The seven states of a node."""

from enum import IntEnum

import numpy as np

CONTAGIONS = ("A", "B")
CURVES = ("A", "B", "AB")
"""The adopted shares that results report: holders of A, of B, and of both."""


class State(IntEnum):
    """What a node holds, and whether it still influences its neighbours."""

    naive = 0
    A = 1
    B = 2
    AB = 3
    A_dormant = 4
    B_dormant = 5
    AB_dormant = 6

    @property
    def dormant(self) -> bool:
        return self.name.endswith("_dormant")

    def holds(self, curve: str) -> bool:
        """Whether the node has adopted "A", "B" or "AB"."""
        return curve in self.name

    def spreads(self, contagion: str) -> bool:
        return self.holds(contagion) and not self.dormant


STATE_NAMES = tuple(state.name for state in State)

HOLDS = np.array([[state.holds(curve) for curve in CURVES] for state in State])
"""(state, curve). Shares of the states times this matrix are the adopted shares."""

SPREADS = np.array([[state.spreads(contagion) for contagion in CONTAGIONS] for state in State])
"""(state, contagion)."""

DORMANT = np.array([state.dormant for state in State])

EVENTS = (*CONTAGIONS, "dormant")
HAPPENED = np.column_stack([HOLDS[:, :2], DORMANT])
"""(state, event): what a node in each state has been through."""


def states_after(happened: np.ndarray) -> np.ndarray:
    """The states of nodes that have been through these (..., event) events; -1 where none is."""
    bits = 1 << np.arange(len(EVENTS), dtype=np.uint8)
    by_events = np.full(2 ** len(EVENTS), -1, np.int8)
    by_events[HAPPENED @ bits] = np.arange(len(State))
    return by_events[happened @ bits]
