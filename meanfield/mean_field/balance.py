"""From the transitions to the change of each state's share.

It is plain arithmetic on arrays, so the equations that SymPy prints are those that NumPy solves.
"""

from collections.abc import Sequence

import numpy as np

from codiffusion.model.states import CONTAGIONS, SPREADS, State
from codiffusion.model.transitions import Transition


class Balance:
    """The gains and losses of the seven states. With `printed`, it repeats the paper's mistakes."""

    def __init__(self, rows: Sequence[Transition], time: str, printed: bool = False) -> None:
        self.time = time
        self.sources = np.array([row.source for row in rows])
        self.jumps = np.zeros((len(State), len(rows)), int)  # what each transition adds to a state
        for column, row in enumerate(rows):
            # The paper has no loss term for a second adoption and finds x_naive by subtraction,
            # which takes those adopters from the naive nodes.
            is_misplaced = printed and row.is_adoption and not row.source.dormant
            self.jumps[State.naive if is_misplaced else row.source, column] -= 1
            self.jumps[row.target, column] += 1
        self.spreads = SPREADS.T.astype(int)  # (contagion, state)
        if printed:  # the paper counts no holder of both toward a density
            self.spreads = np.eye(len(State), dtype=int)[[State[name] for name in CONTAGIONS]]
        is_adoption = np.array([row.is_adoption for row in rows])
        self._adoptions = np.where(is_adoption, self.jumps, 0)
        self._dormancies = np.where(is_adoption, 0, self.jumps)

    def changes(self, shares: np.ndarray, chances: np.ndarray) -> np.ndarray:
        """Per unit of time or per step, from (state, ...) shares and (transition, ...) chances."""
        if self.time == "continuous":
            return self.net_flows(shares, chances)
        adopting = self._net(self._adoptions, shares, chances)
        return adopting + self._net(self._dormancies, shares + adopting, chances)

    def net_flows(self, shares: np.ndarray, chances: np.ndarray) -> np.ndarray:
        """The changes if all transitions are made at once."""
        return self._net(self.jumps, shares, chances)

    def _net(self, jumps: np.ndarray, shares: np.ndarray, chances: np.ndarray) -> np.ndarray:
        flows = shares[self.sources] * chances
        return jumps.dot(flows.reshape(len(flows), -1)).reshape(len(State), *flows.shape[1:])
