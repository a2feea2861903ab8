"""Whether the end of each contagion can be read from the present state of the mean field.

A contagion has ended when what it can still gain is negligible. It is endless if its pull, summed
over all time to come, is infinite: then every node adopts it that can, however long that takes.
Arrays are (contagion, setting) unless they say otherwise.
"""

import numpy as np

from codiffusion.model.kernel import pull
from codiffusion.model.rates import AFTER_ADOPTION
from codiffusion.model.states import HOLDS, State
from meanfield.integration import ADOPTIONS_OF
from meanfield.mean_field.system import MeanField

ARRIVED = True, True

_NEGLIGIBLE = 1e-10
_ALONE = AFTER_ADOPTION[State.naive]  # the active holders of just A, and of just B


class Endings:
    """What one state says of the limit. `earlier` is what an earlier state said."""

    def __init__(self, field: MeanField, state: np.ndarray, earlier: "Endings | None") -> None:
        self._field, rates = field, field.batch.rates
        shares, slope = field.shares(state), field.slope(state, ARRIVED)
        self._spontaneous = np.array([pull(kernel, 0.0) > 0 for kernel in rates.kernels])
        self._present = self._spontaneous | (field.batch.initial_shares > 0)
        # The factor on a contagion's pull for those who hold the other one.
        self._is_open = rates.factors[_ALONE[::-1], [0, 1]] > 0
        self._density = field.spreading(state)

        # While the density falls at its present relative pace, the gain to come is geometric.
        adopted, gain = HOLDS.T[:2] @ shares, HOLDS.T[:2] @ field.shares(slope)
        fall = -field.spreading(slope)
        is_spent = (fall > 0) & (gain * self._density <= _NEGLIGIBLE * adopted * fall)
        ended = ~self._present | (~self._spontaneous & (is_spent | (self._density <= 0)))
        endless = self._spontaneous | self._rekindles()
        endless |= self._has_lasting_carriers(state, ended & ~endless)

        exposed = self._exposure()
        by_class = state.reshape(field.shape)
        left = np.array([field.shares(by_class * one).sum(axis=0) for one in exposed])
        limit = self._swept(by_class, exposed & endless[:, None, None, None])
        self.adopted = (HOLDS.T @ field.shares(limit)).clip(0, 1)  # (curve, setting)
        self.adopted *= np.array([*self._present, self._present.all(axis=0)])
        # The naive nodes that both contagions can reach.
        self.naive = field.shares(by_class * exposed.all(axis=0))[State.naive]

        is_decided = (endless | ended | (left < _NEGLIGIBLE)).all(axis=0)
        # Where one shuts the other out, it matters which of the two a naive node adopts first.
        is_race = endless.all(axis=0) & ~self._is_open.all(axis=0)
        self.is_certain = is_decided & (~is_race | self._is_steady(earlier))  # (setting)

    def keep(self, settings: np.ndarray) -> None:
        """Forget the other settings, to serve as `earlier` for a smaller batch."""
        self.adopted, self.naive = self.adopted[:, settings], self.naive[settings]

    def _has_lasting_carriers(self, state: np.ndarray, ended: np.ndarray) -> np.ndarray:
        """Whether some nodes spread it, and will never go dormant.

        A rival that has ended leaves some holders of this contagion alone, however few.
        """
        field, dormancy = self._field, self._field.batch.rates.dormancy
        only_both = np.eye(len(State))[State.AB, :, None, None, None] * state.reshape(field.shape)
        both_last = dormancy[State.AB] == 0
        of_both = both_last & (field.spreading(only_both) > 0) & self._present.all(axis=0)
        stays = both_last | ended[::-1] | ~self._is_open[::-1]
        of_alone = (dormancy[_ALONE] == 0) & stays & (self._density > 0)
        return self._present & (of_both | of_alone)

    def _rekindles(self) -> np.ndarray:
        """At infinite degree and alpha below 1, the least density grows while naive nodes last.

        It can be starved only by a rival that takes those nodes faster, and leaves none active.
        """
        batch = self._field.batch
        alpha = np.array([kernel.alpha for kernel in batch.rates.kernels])
        dormancy = batch.rates.dormancy[_ALONE]
        is_infinite = np.array([[layer is None] for layer in batch.layers])
        grows = self._present & is_infinite & (alpha < 1)
        if batch.time == "discrete":  # an adopter may go dormant before its first step
            grows &= (dormancy < 1) & (self._density > 0)
        rival_lasts = (self._present & (dormancy == 0))[::-1]
        rival_is_faster = self._spontaneous[::-1] | (grows[::-1] & (alpha[::-1] < alpha))
        return grows & np.where(rival_lasts, self._is_open, ~rival_is_faster)

    def _exposure(self) -> np.ndarray:
        """(contagion, state, degree on A, degree on B, setting): who can feel its pull."""
        a, b = (sample.has_neighbours for sample in self._field.samples)
        has_neighbours = np.array(np.broadcast_arrays(a[:, None], b))[..., None]
        is_reached = has_neighbours | self._spontaneous[:, None, None]
        is_open = self._field.batch.rates.factors.swapaxes(0, 1) > 0
        return is_open[:, :, None, None] & is_reached[:, None]

    def _swept(self, shares: np.ndarray, adopting: np.ndarray) -> np.ndarray:
        """The shares once all these nodes have adopted. Rivals share as they do at present."""
        field, balance = self._field, self._field.balance
        present = field.chances(self._density.clip(0, 1), ARRIVED) + 1e-300
        chances, totals = np.zeros_like(present), np.zeros_like(shares)
        for contagion, rows in enumerate(ADOPTIONS_OF):
            chances[rows] = present[rows] * adopting[contagion, balance.sources[rows]]
            totals[balance.sources[rows]] += chances[rows]
        np.divide(chances, totals[balance.sources], out=chances, where=chances > 0)
        for _ in ADOPTIONS_OF:  # a node adopts one after the other
            shares = shares + balance.net_flows(shares, chances)
        return shares

    def _is_steady(self, earlier: "Endings | None") -> np.ndarray:
        """(setting): whether the limit has stopped moving as the naive nodes are used up."""
        if earlier is None:
            return np.zeros(len(self.naive), bool)
        moved = np.abs(self.adopted - earlier.adopted).max(axis=0)
        used = earlier.naive - self.naive
        has_settled = (used > 0.01 * earlier.naive) & (moved < 10 * _NEGLIGIBLE)
        return has_settled | (self.naive < _NEGLIGIBLE)
