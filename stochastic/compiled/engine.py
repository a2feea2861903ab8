"""The way in: choose a path, and hand it the runs."""

from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.scenario import Scenario
from codiffusion.networks.layers import Graph, Layer
from stochastic.compiled.batches import BATCH_OF_NODES
from stochastic.compiled.calendar import new_calendar
from stochastic.compiled.changes import Jobs, new_nodes
from stochastic.compiled.code_tables import new_tables
from stochastic.compiled.continuous import run_continuous
from stochastic.compiled.discrete import run_discrete
from stochastic.compiled.exposure import Exposure
from stochastic.compiled.firing_lists import MOST_ENTRIES, Lists, new_lists
from stochastic.compiled.first_adopters import Candidates, packed_candidates
from stochastic.compiled.packed_layers import largest_factors, packed_layers
from stochastic.compiled.rate_tables import NOT_RESUMED, packed_scenarios
from stochastic.compiled.streams import new_stream
from stochastic.compiled.tabled import MAX_DEGREE, Rows, run_tabled
from stochastic.jobs import Origin, Outcome

Layers = tuple[Layer, Layer]


def fill(
    scenarios: Sequence[Scenario],
    layers: Layers,
    keys: np.ndarray,
    out: Outcome,
    origin: Origin | None,
) -> None:
    """Make one run for each key. `keys` and `out` are indexed by (run, scenario)."""
    numbers = np.arange(len(keys) * len(scenarios))
    arrays = (array.reshape(len(numbers), *array.shape[2:]) for array in (keys, *out))
    if origin is None:
        resumed_at, states = NOT_RESUMED, np.empty((0, 0), np.uint8)
    else:
        resumed_at, states = origin.time, np.array(origin.states, np.uint8, order="C")
    jobs = Jobs(numbers, packed_scenarios(scenarios, resumed_at), states, *arrays)
    rows = _regular_rows(scenarios[0], layers)
    if rows is None:
        _fill_general(scenarios, layers, jobs)
    else:
        _fill_tabled(scenarios, layers, jobs, rows)


def _regular_rows(scenario: Scenario, layers: Layers) -> Rows | None:
    """The (node, neighbour) arrays, if the scenario suits the tabled path."""
    if scenario.time != "discrete" or scenario.susceptibility is not None:
        return None
    rows = []
    for layer in layers:
        if not isinstance(layer, Graph) or not 1 <= (layer.regular_degree or 0) <= MAX_DEGREE:
            return None
        rows.append(layer.targets.view(np.uint32).reshape(layer.size, -1))
    return rows[0], rows[1]


def _fill_tabled(scenarios: Sequence[Scenario], layers: Layers, jobs: Jobs, rows: Rows) -> None:
    (size, degree_a), (_, degree_b) = rows[0].shape, rows[1].shape
    nodes = new_nodes(size, np.uint16, 2 * size * (degree_a + degree_b))
    tables, calendar = new_tables(degree_a, degree_b), new_calendar(size)
    for _, some, candidates in _groups(scenarios, layers, jobs, lambda scenario: None):
        run_tabled(some, nodes, candidates, new_stream(), calendar, rows, tables)


def _fill_general(scenarios: Sequence[Scenario], layers: Layers, jobs: Jobs) -> None:
    size, time = scenarios[0].network.size, scenarios[0].time
    packed = packed_layers(layers, size)
    most_listed = 0 if time == "continuous" else 2 * len(packed.outgoing.ends)
    if packed.outgoing.amounts.size:  # the list's second half is then for the increments
        most_listed = 2 * most_listed + 4 * size
    nodes = new_nodes(size, np.int64, most_listed)
    for scenario, some, candidates in _groups(scenarios, layers, jobs, _pulls_of):
        shared = some, nodes, candidates, new_stream()
        exposure = packed.exposure(scenario)
        on_layers = packed.unexposed, packed.outgoing, exposure
        if time == "continuous":
            lists = _lists(scenario, layers, exposure, len(packed.densities[0]))
            run_continuous(*shared, lists, *on_layers)
        else:
            run_discrete(
                *shared,
                new_calendar(size),
                *on_layers,
                np.empty(1, BATCH_OF_NODES),
                time == "sequential",
            )


def _pulls_of(scenario: Scenario) -> Hashable:
    """Scenarios that agree in this share their tables of pulls."""
    return scenario.rates.kernels, scenario.rates.factors.tobytes()


def _groups(
    scenarios: Sequence[Scenario],
    layers: Layers,
    jobs: Jobs,
    shared: Callable[[Scenario], Hashable],
) -> Iterator[tuple[Scenario, Jobs, Candidates]]:
    """Split the jobs by their starts and by `shared`. Each group comes with one scenario of it."""
    groups: dict[Hashable, list[int]] = {}
    for index, scenario in enumerate(scenarios):
        # Starts can list many nodes, so comparing them would cost as much as a short run.
        groups.setdefault((id(scenario.starts), shared(scenario)), []).append(index)
    for members in groups.values():
        scenario = scenarios[members[0]]
        numbers = jobs.numbers.reshape(-1, len(scenarios))[:, members].ravel()
        candidates = packed_candidates(scenario.starts, layers, scenario.network.size)
        yield scenario, jobs._replace(numbers=numbers), candidates


def _lists(scenario: Scenario, layers: Layers, exposure: Exposure, levels_of_a: int) -> Lists:
    """An entry's rate is about twice that from one neighbour, so that few fire in vain."""
    size, largest = scenario.network.size, largest_factors(scenario)
    highest, parts = [], []
    for index, pulls in enumerate(np.split(exposure.pulls, [levels_of_a])):
        layer, kernel = layers[index], scenario.rates.kernels[index]
        most, count = float(adoption_chance(largest[index] * pulls.max(), 0)), 1
        if isinstance(layer, Graph) and len(layer.targets) > size:
            usual = 2 * adoption_chance(pull(kernel, size / len(layer.targets)), 0)
            count = MOST_ENTRIES if most >= usual * MOST_ENTRIES else max(round(most / usual), 1)
        highest.append(most)
        parts.append(count)
    return new_lists(size, highest, parts, np.split(exposure.chances, [levels_of_a]))
