"""The mean-field equations as numerical functions, for each pair of degrees and many settings.

This is the heterogeneous mean field of Pastor-Satorras and Vespignani (2001), Phys. Rev. Lett. 86,
3200, on two layers.
"""

import numpy as np

from codiffusion.errors import InputError
from codiffusion.model.parameters import ENTRIES
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.model.support import IN_RATES, Support
from codiffusion.model.transitions import TRANSITIONS
from meanfield.integration import ADOPTIONS_OF, BY_DEGREES, Arrived, Batch
from meanfield.mean_field.balance import Balance
from meanfield.mean_field.sampling import BinomialSample, InfiniteSample, Sample, averaged

SUPPORT = Support("the mean field", IN_RATES, ENTRIES, reasons=BY_DEGREES)

MAX_CLASSES = 250_000

_DORMANCIES = np.flatnonzero([not row.is_adoption for row in TRANSITIONS])


class MeanField:
    """The shares of the seven states, as (state, degree on A, degree on B, setting)."""

    def __init__(self, batch: Batch, printed: bool = False) -> None:
        count_a, count_b = (1 if layer is None else len(layer.values) for layer in batch.layers)
        if count_a * count_b > MAX_CLASSES:
            raise InputError(
                f"degree: {count_a:,} x {count_b:,} distinct degrees are more than the "
                f"{MAX_CLASSES:,} classes that the mean field takes. Round the large ones."
            )
        self.batch, self.shape = batch, (len(State), count_a, count_b, len(batch))
        self.balance = Balance(TRANSITIONS, batch.time, printed)
        self.samples = a, b = [_sample(batch, index) for index in range(len(CONTAGIONS))]
        self._nodes = np.outer(a.shares, b.shares).ravel()
        ends = np.outer(a.size_biased, b.shares), np.outer(a.shares, b.size_biased)
        self._spreading_ends = np.array(
            [np.kron(self.balance.spreads[index], ends[index].ravel()) for index in (0, 1)]
        )
        self._tables: dict[Arrived, np.ndarray] = {}
        # The solver bounds the mean square error. This bounds each setting's as if it were alone.
        self.tolerance = 1e-9 / len(batch) ** 0.5
        self.scale = np.broadcast_to(batch.smallest_start, self.shape).ravel()

    def start(self) -> np.ndarray:
        state = np.zeros(self.shape)
        state[State.naive] = 1
        return state.ravel()

    def shares(self, state: np.ndarray) -> np.ndarray:
        return np.einsum("c,xcs->xs", self._nodes, state.reshape(len(State), len(self._nodes), -1))

    def admitted(self, state: np.ndarray, now: int) -> np.ndarray:
        chances = self.batch.first_adoptions(self.shares(state), now)
        moves = Balance(TRANSITIONS, self.batch.time)  # the paper's mistakes are not in its start
        return state + moves.net_flows(state.reshape(self.shape), chances[:, None, None]).ravel()

    def step(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        return state + self.slope(state, arrived)

    def slope(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        chances = self.chances(self.densities(state), arrived)
        return self.balance.changes(state.reshape(self.shape), chances).ravel()

    def spreading(self, state: np.ndarray) -> np.ndarray:
        """(contagion, setting): the share of the edges' ends at which a node spreads."""
        return self._spreading_ends @ state.reshape(self._spreading_ends.shape[1], -1)

    def densities(self, state: np.ndarray) -> np.ndarray:
        """The same within [0, 1]. Below 0, a fractional power would have no value."""
        return np.minimum(np.maximum(self.spreading(state), 0.0), 1.0)

    def chances(self, densities: np.ndarray, arrived: Arrived) -> np.ndarray:
        """(transition, degree on A, degree on B, setting): the mean chances, or rates."""
        a, b = self.samples
        chances = self.table(densities, arrived)
        if self.batch.layers != (None, None):
            chances = averaged(chances, a.weights(densities[0]), b.weights(densities[1]))
        dormant_from = self.balance.sources[_DORMANCIES]
        chances[_DORMANCIES] = self.batch.rates.dormancy[dormant_from, None, None]
        return chances

    def pulls(self, densities: np.ndarray, arrived: Arrived) -> tuple[np.ndarray, np.ndarray]:
        """Those of A and B, which broadcast to (pull of A, pull of B, setting)."""
        a, b = (
            sample.pulls(density) if has_arrived else np.zeros_like(sample.pulls(density))
            for sample, density, has_arrived in zip(self.samples, densities, arrived, strict=True)
        )
        return a[:, None], b[None]

    def table(self, densities: np.ndarray, arrived: Arrived) -> np.ndarray:
        """(transition, pull of A, pull of B, setting): the chance of each adoption."""
        if arrived in self._tables:
            return self._tables[arrived]
        a, b = self.pulls(densities, arrived)
        table = np.zeros((len(TRANSITIONS), a.shape[0], b.shape[1], len(self.batch)))
        for contagion, rows in enumerate(ADOPTIONS_OF):
            states = self.balance.sources[rows, None, None]
            table[rows] = self.batch.rates.adoption_chance(states, contagion, (a, b))
        if None not in self.batch.layers:  # at finite degrees only the weights change
            self._tables[arrived] = table
        return table


def _sample(batch: Batch, contagion: int) -> Sample:
    layer, kernel = batch.layers[contagion], batch.rates.kernels[contagion]
    if layer is None:
        return InfiniteSample(kernel)
    return BinomialSample(layer, kernel, batch.rates.factors[:, contagion].max(axis=0))
