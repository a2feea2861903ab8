"""The mean-field equations as numerical functions, for each pair of degrees and many settings.

This is the heterogeneous mean field of Pastor-Satorras and Vespignani (2001), Phys. Rev. Lett. 86,
3200, on two layers.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import ENTRIES, PARAMETERS, Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.model.support import IN_RATES, Support
from codiffusion.model.transitions import TRANSITIONS
from codiffusion.networks.degrees import Degree, InfinitePopulation, checked_layers
from meanfield.integration import ADOPTIONS_OF, BY_DEGREES, Arrived, Batch
from meanfield.mean_field.balance import Balance
from meanfield.mean_field.sampling import BinomialSample, InfiniteSample, Sample, averaged

CLOSURE = "mean-field"
SUPPORT = Support("the mean field", IN_RATES, ENTRIES, reasons=BY_DEGREES)

NUMBERS = tuple(name for name, parameter in PARAMETERS.items() if parameter.kind is float)
VARIABLES = (*NUMBERS, "initial_a", "initial_b")
"""What can be varied continuously."""

MAX_CLASSES = 250_000
_MOST_SETTINGS, _VALUES_IN_A_BATCH = 1100, 2_000_000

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


def batches(scenarios: Sequence[Scenario]) -> Iterator[tuple[list[int], Batch]]:
    """Gather scenarios that share a population and their times, with the places of each batch's."""
    groups = defaultdict(list)
    for place, one in enumerate(scenarios):
        groups[one.population, one.time, one.steps, one.entries].append(place)
    for places in groups.values():
        first = Batch([scenarios[places[0]]])
        terms = [1 if layer is None else int((layer.values + 1).sum()) for layer in first.layers]
        classes = [1 if layer is None else len(layer.values) for layer in first.layers]
        values = max(20 * max(terms), 10 * classes[0] * classes[1], first.steps)  # of one setting
        size = min(max(_VALUES_IN_A_BATCH // values, 1), _MOST_SETTINGS)
        for start in range(0, len(places), size):
            some = places[start : start + size]
            yield some, Batch([scenarios[place] for place in some])


def checked_scenario(
    model: Model,
    closure: str,
    degree: Degree,
    time: str,
    steps: int,
    initial_a: float,
    initial_b: float,
    entry_a: int,
    entry_b: int,
) -> Scenario:
    """From the arguments of `solve`, for an analysis that only the mean field has."""
    if str(closure).lower().replace("_", "-").replace(" ", "-") != CLOSURE:
        raise InputError(
            f"closure must be {CLOSURE!r} here, not {checks.shown(closure)}. The other theories "
            "are only integrated: use meanfield.solve, or analysis.sweep with theory=."
        )
    scenario = Scenario.checked(
        model,
        InfinitePopulation(checked_layers(degree)),
        steps=steps,
        initial_a=initial_a,
        initial_b=initial_b,
        entry_a=entry_a,
        entry_b=entry_b,
        time=time,
    )
    SUPPORT.check(scenario)
    return scenario
