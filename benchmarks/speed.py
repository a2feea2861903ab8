"""The simulator beside its rivals, on one core, over the paper's grid.

python benchmarks/speed.py
"""

import itertools
from unittest import mock

import numpy as np
import rivals
from timing import each, print_table, shown, timed

import analysis
import stochastic
from codiffusion import Model, Topology

ROUNDS = 3
CELLS = [Model(*values) for values in itertools.product(*analysis.PAPER_GRID.values())]
SWEEP = "**`analysis.sweep`**"


def sweep(seed, runs=10, **options):
    grid = analysis.PAPER_GRID
    analysis.sweep(Model(), over=grid, runs=runs, seed=seed, workers=1, progress=False, **options)
    return runs * len(CELLS)


def ensembles(cells, seed):
    for model in cells:
        analysis.ceilings(stochastic.simulate(model, runs=100, seed=seed, workers=1))
    return 100 * len(cells)


def general_path(seed):
    """The paper's layers on the path that irregular ones take."""
    with mock.patch("stochastic.compiled.engine.MAX_DEGREE", 0):
        return sweep(seed, runs=3)


def jobs_of_round(seed):
    """Functions that do some runs and return how many. Rivals get their graphs for free."""
    rng = np.random.default_rng(seed)
    cells = [CELLS[index] for index in rng.choice(len(CELLS), 20, replace=False)]
    networks = [Topology().draw(seed, run) for run in range(20)]
    rows = [
        layer.targets.reshape(-1, 4).T.astype(np.intp, order="C") for layer in networks[0].layers
    ]
    graphs = [network.to_networkx() for network in networks[:5]]
    models = [rivals.cascade_models(pair) for pair in graphs]
    starts = rng.integers(6400, size=1000).tolist()
    each(rivals.traversals, zip(networks, starts, strict=False))  # builds the matrices
    return {
        SWEEP: lambda: sweep(seed),
        "`stochastic.simulate`, with a new graph for every run": lambda: ensembles(cells, seed),
        "a sweep made to take the general path": lambda: general_path(seed),
        "a sweep in sequential time": lambda: sweep(seed, runs=3, time="sequential"),
        "a sweep in continuous time": lambda: sweep(seed, runs=3, time="continuous"),
        "SciPy's breadth-first search over both layers": lambda: each(
            rivals.traversals, zip(itertools.cycle(networks), starts)
        ),
        "CyNetDiff, two full cascades, which is a simpler job": lambda: each(
            rivals.cascades, zip(itertools.cycle(models), starts[:300])
        ),
        "a NumPy loop over every node at every step": lambda: each(
            rivals.numpy_loop, [(model, *rows, rng) for model in cells[:10]]
        ),
        "EoN's `Gillespie_complex_contagion`, one run a round": lambda: each(
            rivals.eon, [(cells[0], graphs[0])]
        ),
    }


def main():
    for kind in "discrete", "sequential", "continuous":  # compiles
        stochastic.simulate(Model(), runs=1, time=kind)
    seconds, rows = timed(jobs_of_round, ROUNDS), []
    for name, times in seconds.items():
        ratios = times / seconds[SWEEP]
        spread = "" if name == SWEEP else f"{shown(ratios.min())} to {shown(ratios.max())}"
        rows.append([name, shown(np.median(times) * 1e3), shown(np.median(ratios)), spread])
    print_table(["", "ms a run", "times the sweep", "range over rounds"], rows)


if __name__ == "__main__":
    main()
