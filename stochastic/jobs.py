"""What an engine is given beside its scenarios, and what it fills in."""

from typing import NamedTuple

import numpy as np

from codiffusion.model.states import EVENTS, State


class Origin(NamedTuple):
    """The states from which runs go on. They stand for all first adopters up to their time."""

    time: int
    states: np.ndarray  # (run, node)
    network_seed: int  # random layers are drawn from it, so that each run keeps its graph

    def rows(self, runs: slice) -> "Origin":
        return self._replace(states=self.states[runs])


class Outcome(NamedTuple):
    """Arrays whose first two axes are (run, scenario).

    Runs with an `Origin` leave the counts before its time unwritten, and their history has that
    time for all that had happened by then.
    """

    counts: np.ndarray  # (..., time, state)
    started: np.ndarray  # (..., contagion): how many first adopters were found
    history: np.ndarray  # (..., node, event); without nodes when it was not asked for

    @classmethod
    def blank(cls, runs: int, scenarios: int, steps: int, recorded_nodes: int = 0) -> "Outcome":
        return cls(
            np.empty((runs, scenarios, steps + 1, len(State)), np.int32),
            np.zeros((runs, scenarios, 2), np.int32),
            np.full((runs, scenarios, recorded_nodes, len(EVENTS)), np.nan),
        )

    def rows(self, runs: slice) -> "Outcome":
        """A view of some of the runs."""
        return Outcome(*(array[runs] for array in self))
