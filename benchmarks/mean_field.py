"""The speed and the error of the analyses of the mean field, as quoted in docs/mean_field.md.

Run ``python benchmarks/mean_field.py`` for all tables, or name some of them:
``maps``, ``spread``, ``cost``.
"""

import time as clock
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import TypeVar

import numpy as np
from parts import print_tables

import analysis
import meanfield
import stochastic
from analysis.curves.definitions import measure
from codiffusion import Model, Topology
from codiffusion.checks import TIMES

Rows = Iterator[tuple[object, ...]]
Result = TypeVar("Result")

LAYERS = "complete", "mixed:4"
START = {"initial_a": 0.01, "initial_b": 0.01}


def timed(call: Callable[[], Result]) -> tuple[Result, float]:
    started = clock.process_time()
    return call(), clock.process_time() - started


def maps(every: int = 13) -> Rows:
    """The paper's 2,057 cells, in CPU seconds. The loop solves every 13th, and is scaled up."""
    yield "layers", "time", "sweep", "loop of solve", "ratio", "ceiling", "half time"
    meanfield.solve(Model(), degree=4, steps=1)  # loads the libraries
    for layer, time in product(LAYERS, TIMES):
        options = {"time": time, **START}
        over, network = analysis.PAPER_GRID, Topology(layer, layer)
        sweep = partial(analysis.sweep, over=over, theory="mean-field", progress=False, **options)
        found, fast = timed(partial(sweep, Model(), network))
        curves, slow = [], 0.0
        cells = list(product(*over.values()))
        for cell in cells[::every]:
            solved, seconds = timed(partial(meanfield.solve, Model(*cell), degree=layer, **options))
            curves.append(solved.adopted.values.T)
            slow += seconds
        slow *= len(cells) / len(curves)
        expected = measure(np.array(curves))
        gaps = (
            np.nanmax(abs(found[name].values.reshape(-1, 3)[::every] - getattr(expected, name)))
            for name in ("ceiling", "half_time")
        )
        figures = f"{fast:.2f}", f"{slow:.0f}", f"{slow / fast:.0f}"
        yield layer, time, *figures, *(f"{gap:.0e}" for gap in gaps)


def spread(count: int = 4000) -> Rows:
    """Predicted against observed SD on 4,000 nodes, where that is over a fifth of its largest."""
    yield "layers", "time", "median error", "largest error"
    model = Model(0.9, 0.04, 0.03, a_given_b=0.3, b_given_a=4, alpha_b=1.4)
    for layer, time in product(LAYERS, TIMES):
        options = {"time": time, "steps": 30, "initial_a": 0.05, "initial_b": 0.05}
        runs = stochastic.simulate(
            model, Topology(layer, layer, 4000), runs=count, seed=1, **options
        )
        observed = runs.adopted.std("run", ddof=1)
        predicted = meanfield.solve(model, degree=layer, nodes=4000, **options).adopted_sd
        errors = abs(predicted / observed - 1).where(observed > observed.max("time") / 5)
        yield layer, time, f"{float(errors.median()):.1%}", f"{float(errors.max()):.1%}"


def cost() -> Rows:
    """CPU seconds of one call at (1.2, 0.1, 0.05) and infinite degree."""
    yield "call", *TIMES
    model = Model(1.2, 0.1, 0.05)
    tipping = partial(meanfield.tipping_point, model, "initial_a", (1e-6, 0.3), initial_b=0)
    calls = {
        "`solve`": partial(meanfield.solve, model),
        "`solve` with `nodes`": partial(meanfield.solve, model, nodes=10**6),
        "`sensitivity`": partial(meanfield.sensitivity, model),
        "`final_size`": partial(meanfield.final_size, model),
        "`tipping_point`": tipping,
        "the same along 10 values": partial(tipping, along={"alpha": np.linspace(1.15, 1.6, 10)}),
    }
    meanfield.sensitivity(model, steps=1)  # loads the libraries
    for name, call in calls.items():
        yield name, *(f"{timed(partial(call, time=time))[1]:.2f}" for time in TIMES)


if __name__ == "__main__":
    print_tables(maps, spread, cost)
