"""The cost and the measured error of each theory, as quoted in docs/theory.md.

Run ``python benchmarks/theory.py`` for all tables, or name some of them:
``speed``, ``curves``, ``extinction``, ``interference``, ``modes``.
"""

import time as clock
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from parts import print_tables

import meanfield
import stochastic
from analysis.curves.definitions import measure
from codiffusion import Model, Topology
from codiffusion.checks import TIMES

Rows = Iterator[tuple[object, ...]]

SETTINGS = [
    Model(0.3, 0.10, 0.02),
    Model(0.8, 0.04, 0.00),
    Model(1.2, 0.00, 0.10),
    Model(1.2, 0.02, 0.05),
    Model(1.6, 0.10, 0.02),
    Model(0.8, 0.05, 0.02, k_b=3.0, adoption="exclusive"),
]
FAR_APART = [Model(0.3, 0.5, 0.0), Model(0.3, 1.0, 0.0), Model(0.3, 0.3, 0.3, tau_ab=0.0)]
DIED = 0.05  # a run whose ceiling is below this has died out


def seconds(call: Callable[..., object], *arguments: object, **options: object) -> float:
    started = clock.process_time()
    call(*arguments, **options)
    return clock.process_time() - started


def label(model: Model) -> str:
    return f"{model.alpha:g}, {model.tau_a:g}, {model.tau_b:g}"


def speed() -> Rows:
    """Processor seconds for 700 steps, on one core."""
    model = Model(1.2, 0.02, 0.05)
    hubs = np.unique(np.random.default_rng(1).zipf(2.2, 30_000).clip(max=500), return_counts=True)
    heavy_tail = {0: 500, **dict(zip(hubs[0].tolist(), hubs[1].tolist(), strict=True))}
    cases = [
        ("mean-field", None, "infinite"),
        ("mean-field", 4, "4"),
        ("mean-field", heavy_tail, f"{len(heavy_tail)} degrees from 0 to {max(heavy_tail)}"),
        ("master-equation", 4, "4"),
        ("master-equation", "er:4", "er:4"),
        ("master-equation", "er:6", "er:6"),
    ]
    for time in TIMES:
        meanfield.solve(model, time=time, steps=1)  # imports and the derivation
    yield "closure", "degree", *TIMES
    for closure, degree, name in cases:
        costs = (
            seconds(meanfield.solve, model, closure=closure, degree=degree, time=time)
            for time in TIMES
        )
        yield closure, name, *(f"{cost:.2f}" for cost in costs)
    alphas, taus = np.arange(17) / 10, np.arange(11) / 100
    grid = [Model(*cell) for cell in product(alphas, taus, taus)]
    for function in meanfield.extinction, meanfield.critical_dormancy:
        costs = (sum(seconds(function, cell, time=time) for cell in grid) for time in TIMES)
        yield f"{function.__name__}, {len(grid):,} cells", "4", *(f"{c:.2f}" for c in costs)


def curves() -> Rows:
    """Largest error in any adopted share: 100,000 nodes, 1% of each, 200 steps."""
    cases = [
        ("rrg:3", "rrg:3", SETTINGS),
        ("rrg:4", "rrg:4", SETTINGS),
        ("rrg:4", "rrg:8", SETTINGS),
        ("er:4", "er:4", SETTINGS),
        ("rrg:4", "rrg:4", FAR_APART),
        ("lattice:250x400", "rrg:4", SETTINGS),
    ]
    yield "layers", "settings", "time", "mean field", "master equations", "worst at", "noise"
    for layer_a, layer_b, models in cases:
        network = Topology(layer_a, layer_b, 100_000).draw(seed=1)
        degree = 4 if layer_a.startswith("lattice") else layer_a, layer_b
        for time in TIMES:
            count = 32 if time == "discrete" else 8
            options = {"time": time, "steps": 200, "initial_a": 0.01, "initial_b": 0.01}
            errors, noise = np.empty((len(models), 2)), 0.0
            for row, model in zip(errors, models, strict=True):
                runs = stochastic.simulate(model, network, runs=count, seed=1, **options).adopted
                noise = max(noise, float(runs.std("run", ddof=1).max()) / count**0.5)
                for column, closure in enumerate(("mean-field", "master-equation")):
                    theory = meanfield.solve(model, closure=closure, degree=degree, **options)
                    row[column] = abs(theory.adopted - runs.mean("run")).max()
            yield (
                f"{layer_a}, {layer_b}",
                "usual" if models is SETTINGS else "taus far apart",
                time,
                *(f"{column.min():.3f} to {column.max():.3f}" for column in errors.T),
                label(models[errors[:, 1].argmax()]),
                f"{noise:.3f}",
            )


def ceilings_of_b(model: Model, network: Topology, runs: int, **options: object) -> np.ndarray:
    adopted = stochastic.simulate(model, network, runs=runs, seed=1, **options).adopted
    return measure(adopted.sel(contagion="B").values).ceiling


def share_dead(ceilings: np.ndarray) -> str:
    share = (ceilings < DIED).mean()
    return f"{share:.3f} ± {np.sqrt(share * (1 - share) / len(ceilings)):.3f}"


def extinction() -> Rows:
    """B alone on 6,400 nodes: the share of 2,000 runs that die out, with its standard error."""
    cases = [
        *((Model(1.2, 0, tau), "rrg:4", 1, "discrete") for tau in (0.02, 0.07, 0.1, 0.125)),
        (Model(1.2, 0, 0.1), "rrg:4", 3, "discrete"),
        (Model(1.2, 0, 0.1), "rrg:4", 1, "continuous"),
        (Model(1.2, 0, 0.05), "er:4", 1, "discrete"),
        (Model(1.2, 0, 0.1), "mixed:4", 1, "discrete"),
    ]
    yield "alpha, tau_A, tau_B", "layer", "adopters", "time", "R", "theory", "simulation"
    for model, layer, initial, time in cases:
        network = Topology("lattice", layer)
        found = ceilings_of_b(model, network, 2000, initial_a=0, initial_b=initial, time=time)
        number = meanfield.reproduction_number(model, degree=layer, time=time)
        dying = meanfield.extinction(model, degree=layer, initial=initial, time=time)
        yield label(model), layer, initial, time, f"{number:.2f}", f"{dying:.3f}", share_dead(found)


def interference() -> Rows:
    """The share of 2,000 runs in which B, on rrg:4, dies out while A spreads too."""
    starts = [("lattice", 1), ("rrg:4", 1), ("rrg:4", 0.01), ("rrg:4", 0.2)]
    models = [Model(1.2, 0, 0.02), Model(1.2, 0, 0.1), Model(1.2, 0, 0.16), Model(0.8, 0.1, 0.02)]
    yield "alpha, tau_A, tau_B", "theory", *(f"A from {start} on {on}" for on, start in starts)
    for model in [*models, replace(models[0], adoption="exclusive")]:
        found = (ceilings_of_b(model, Topology(on), 2000, initial_a=start) for on, start in starts)
        name = label(model) + (", exclusive" if model.adoption == "exclusive" else "")
        yield name, f"{meanfield.extinction(model):.3f}", *map(share_dead, found)


def modes() -> Rows:
    """The median ceiling of the runs of B that took off, of 400 on 6,400 nodes."""
    yield "alpha, tau_A, tau_B", "theory", "B alone", "with A on the lattice"
    for cell in (0.8, 0, 0.1), (1.2, 0, 0.02), (1.2, 0, 0.07), (1.2, 0, 0.1), (1.2, 0.1, 0.1):
        model = Model(*cell)
        found = (ceilings_of_b(model, Topology(), 400, initial_a=start) for start in (0, 1))
        medians = (f"{np.median(ceilings[ceilings >= DIED]):.3f}" for ceilings in found)
        yield label(model), f"{meanfield.branches(model).centres[-1]:.3f}", *medians


if __name__ == "__main__":
    print_tables(speed, curves, extinction, interference, modes)
