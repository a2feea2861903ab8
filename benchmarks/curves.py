"""Measure how often the verdict and the intervals of fit_curves are right, and how fast it is.

    python benchmarks/curves.py [PART ...] [--sets 200] [--seed 0]

The parts are verdict, coverage and speed. All take about ten minutes of one core.
"""

import time
import tracemalloc
from collections import Counter

import numpy as np
import pandas as pd
from parts import run_on_data_sets, show
from scipy.signal import lfilter
from scipy.special import expit

import analysis
import meanfield
from analysis.fitting.curves.estimation import compared_with_constant_rate
from analysis.fitting.curves.least_squares import CurveProblem
from analysis.fitting.optimize import best_of
from analysis.fitting.parameters import USUAL, chosen_space
from codiffusion import Model, Topology
from stochastic import simulate


def constant_rate(rng: np.random.Generator, points: int) -> np.ndarray:
    first, total_rate = rng.uniform(0.02, 0.1), rng.uniform(0.7, 3)
    return 1 - (1 - first) * np.exp(-total_rate * np.linspace(0, 1, points))


def s_shaped(rng: np.random.Generator, points: int) -> np.ndarray:
    top, middle, steepness = rng.uniform(0.7, 0.98), rng.uniform(0.35, 0.65), rng.uniform(8, 16)
    return top * expit(steepness * (np.linspace(0, 1, points) - middle))


def independent(rng: np.random.Generator, curve: np.ndarray) -> np.ndarray:
    return curve + rng.normal(0, 0.02, len(curve))


def cohort(rng: np.random.Generator, curve: np.ndarray) -> np.ndarray:
    """The same 100 people at each time, so that the errors build up."""
    return (rng.random((100, 1)) < curve).mean(axis=0)


def uneven(rng: np.random.Generator, curve: np.ndarray) -> np.ndarray:
    """Each period's rate is off by a factor of its own, and the shares are whole percentages."""
    rates = np.diff(-np.log1p(-curve), prepend=0) * rng.lognormal(-0.18, 0.6, len(curve))
    return (1 - np.exp(-rates.cumsum())).round(2)


def serial(rng: np.random.Generator, curve: np.ndarray) -> np.ndarray:
    """Errors of 0.02, whose correlation is 0.8 over a 25th of the time."""
    correlation = 0.8 ** (25 / len(curve))
    shocks = rng.normal(0, 0.02, len(curve))
    shocks[1:] *= np.sqrt(1 - correlation**2)
    return curve + lfilter([1], [1, -correlation], shocks)


def finding(shares: np.ndarray) -> str:
    """What fit_curves says of one curve. The profiles, which take most of its time, are spared."""
    observed = np.column_stack([shares.clip(0, 1), np.full((len(shares), 2), np.nan)])
    problem = CurveProblem(observed, "inclusive", (0, 0), "continuous")
    space = chosen_space(Model(), None, (), USUAL, problem.present)
    best = best_of(problem.search, space, problem.starts(space))
    return compared_with_constant_rate(problem, space, best).finding


def verdict(seeds: range) -> None:
    rows = []
    for truth in (constant_rate, s_shaped):
        for errors in (independent, cohort, uneven, serial):
            for points in (12, 25, 100):
                generators = (np.random.default_rng([seed, len(rows)]) for seed in seeds)
                found = Counter(finding(errors(rng, truth(rng, points))) for rng in generators)
                found["as well"] += found.pop("better", 0)
                rows.append(
                    {"truth": truth.__name__, "errors": errors.__name__, "points": points}
                    | {
                        name: f"{found[name] / len(seeds):.1%}"
                        for name in ("differ", "inconclusive", "as well")
                    }
                )
    show(f"What is said of a constant rate, of {len(seeds)} curves", rows)


def coverage(seeds: range) -> None:
    truth, some = Model(0.8, 0.1, 0.2, 4, 3), seeds[: max(len(seeds) // 4, 1)]
    free = ["alpha", "k_a", "k_b", "tau_a", "tau_b"]
    options = {"steps": 40, "initial_a": 0.02, "initial_b": 0.02, "time": "discrete"}
    exact = meanfield.solve(truth, **options)["adopted"].sel(contagion=["A", "B"])
    crowd = Topology("complete", "complete", 2000)
    cases = {
        "errors of 0.005": lambda s: exact + np.random.default_rng(s).normal(0, 0.005, exact.shape),
        "a run of 2,000 nodes": lambda s: simulate(truth, crowd, runs=1, seed=s, **options)[
            "adopted"
        ].sel(contagion=["A", "B"]),
    }
    values, rows = pd.Series({name: getattr(truth, name) for name in free}), []
    for name, make in cases.items():
        tables = [analysis.fit_curves(make(s), free=free, time="discrete").table for s in some]
        covers = pd.DataFrame([(each.low <= values) & (values <= each.high) for each in tables])
        rows.append({"curves": name} | covers.mean().map("{:.0%}".format).to_dict())
    show(f"95% intervals that cover the truth, of {len(some)}", rows)


def speed(seeds: range) -> None:
    """Whole fits with the default parameters free."""

    def table(points: int, curves: int) -> pd.DataFrame:
        rng = np.random.default_rng(seeds[0])
        truths = [s_shaped(rng, points) for _ in range(curves)]
        shares = [(each + rng.normal(0, 0.005, points)).clip(1e-4, 1) for each in truths]
        return pd.DataFrame(
            {"time": range(points)} | dict(zip(("share_a", "share_b"), shares, strict=False))
        )

    analysis.fit_curves(table(20, 1))  # it only compiles
    rows = []
    for curves, kind in ((1, "continuous"), (2, "continuous"), (1, "discrete"), (2, "discrete")):
        row: dict[str, object] = {"curves": curves, "time": kind}
        for points in (365, 3650):
            began = time.process_time()
            analysis.fit_curves(table(points, curves), time=kind)
            row[f"{points:,} points"] = round(time.process_time() - began, 1)
        rows.append(row)
    show("CPU seconds", rows)
    rows = []
    for points in (365, 3650, 36_500):
        tracemalloc.start()
        analysis.fit_curves(table(points, 1))
        rows.append({"points": points, "MB": round(tracemalloc.get_traced_memory()[1] / 1e6)})
        tracemalloc.stop()
    show("Peak memory for one curve", rows)


PARTS = {part.__name__: part for part in (verdict, coverage, speed)}

if __name__ == "__main__":
    run_on_data_sets(PARTS, __doc__)
