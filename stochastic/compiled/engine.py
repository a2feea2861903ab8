"""The way in: choose a path, and hand it the runs."""

from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from codiffusion.model.kernel import Kernel, adoption_chance, pull
from codiffusion.networks.layers import Graph, Layer
from stochastic.compiled.calendar import new_calendar
from stochastic.compiled.changes import Jobs, new_nodes
from stochastic.compiled.code_tables import new_tables
from stochastic.compiled.continuous import run_continuous
from stochastic.compiled.discrete import run_discrete
from stochastic.compiled.firing_lists import MOST_ENTRIES, Lists, new_lists
from stochastic.compiled.first_adopters import Candidates
from stochastic.compiled.packed_layers import packed_layers
from stochastic.compiled.packing import packed_candidates, packed_cells
from stochastic.compiled.streams import new_stream
from stochastic.compiled.tabled import MAX_DEGREE, run_tabled
from stochastic.jobs import Cell, Outcome, Setup


def fill(setup: Setup, cells: Sequence[Cell], keys: np.ndarray, out: Outcome) -> None:
    """Make one run for each key. `keys` and `out` are indexed by (run, cell)."""
    numbers = np.arange(len(keys) * len(cells))
    arrays = (array.reshape(len(numbers), *array.shape[2:]) for array in (keys, *out))
    jobs = Jobs(numbers, packed_cells(cells), *arrays)
    rows_a, rows_b = map(_regular_rows, setup.layers)
    if setup.time == "discrete" and rows_a is not None and rows_b is not None:
        nodes = new_nodes(setup.size, np.uint16, 2 * (rows_a.size + rows_b.size))
        tables, calendar = new_tables(rows_a.shape[1], rows_b.shape[1]), new_calendar(setup.size)
        for _, some, candidates in _groups(setup, cells, jobs, lambda cell: None):
            run_tabled(some, nodes, candidates, new_stream(), calendar, (rows_a, rows_b), tables)
    else:
        _fill_general(setup, cells, jobs)


def _groups(
    setup: Setup, cells: Sequence[Cell], jobs: Jobs, shared: Callable[[Cell], Hashable]
) -> Iterator[tuple[Cell, Jobs, Candidates]]:
    """Split the jobs by first adopters and by `shared`. Each group comes with one of its cells."""
    groups: dict[Hashable, list[int]] = {}
    for index, cell in enumerate(cells):
        groups.setdefault((cell.first_adopters, shared(cell)), []).append(index)
    for members in groups.values():
        cell, numbers = cells[members[0]], jobs.numbers.reshape(-1, len(cells))[:, members].ravel()
        yield cell, jobs._replace(numbers=numbers), packed_candidates(setup, cell.first_adopters)


def _regular_rows(layer: Layer) -> np.ndarray | None:
    """The (node, neighbour) array of a layer that suits the tabled path."""
    if isinstance(layer, Graph) and 1 <= (layer.regular_degree or 0) <= MAX_DEGREE:
        return layer.targets.view(np.uint32).reshape(layer.size, -1)
    return None


def _fill_general(setup: Setup, cells: Sequence[Cell], jobs: Jobs) -> None:
    """Cells with the same kernels share their tables of pulls."""
    layers, size = packed_layers(setup.layers, setup.size), setup.size
    most_listed = 0 if setup.time == "continuous" else 2 * len(layers.outgoing.ends)
    if layers.outgoing.amounts.size:  # the list's second half is then for the increments
        most_listed = 2 * most_listed + 4 * size
    nodes = new_nodes(size, np.int64, most_listed)
    for cell, some, candidates in _groups(setup, cells, jobs, lambda cell: cell.kernels):
        shared = some, nodes, candidates, new_stream()
        exposure = layers.exposure(cell.kernels)
        on_layers = layers.unexposed, layers.outgoing, exposure
        if setup.time == "continuous":
            tables = np.split(exposure.pulls, [len(layers.densities[0])])
            run_continuous(*shared, _lists(setup, cell.kernels, tables), *on_layers)
        else:
            in_turn = setup.time == "sequential"
            run_discrete(*shared, new_calendar(size), *on_layers, in_turn)


def _lists(setup: Setup, kernels: tuple[Kernel, Kernel], tables: list[np.ndarray]) -> Lists:
    """An entry's rate is about twice that from one neighbour, so that few fire in vain."""
    rates, needed = [], []
    for layer, kernel, pulls in zip(setup.layers, kernels, tables, strict=True):
        chances, parts = adoption_chance(pulls, 0), 1
        highest = float(chances.max())
        if isinstance(layer, Graph) and len(layer.targets) > setup.size:
            usual = 2 * adoption_chance(pull(kernel, setup.size / len(layer.targets)), 0)
            parts = MOST_ENTRIES if highest >= usual * MOST_ENTRIES else round(highest / usual) or 1
        rates.append(highest / parts)
        needed.append(np.ceil(chances / (highest or 1) * parts))
    return new_lists(setup.size, rates, np.concatenate(needed))
