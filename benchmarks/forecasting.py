"""Measure how often a forecast's band holds the truth, and a check flags a right or a wrong model.

    python benchmarks/forecasting.py [CASE ...] [--sets 200] [--seed 0]

The cases are seen, unseen, periods, rise and wrong. All take about 15 minutes of one core. A data
set is one run on a new network. The fit sees its first 10 steps, and forecasts the next 5.
"""

import argparse
import time
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

import analysis
from analysis.fitting.forecast import summary
from codiffusion import Model, ResultWarning, Topology
from stochastic import simulate

SEEN, AHEAD = 10, 5
TRUTH = Model(1, 0.05, 0.1, 4, 5, epsilon_a=0.01, epsilon_b=0.01)
FREE = ["alpha", "k_a", "k_b", "epsilon_a", "epsilon_b", "tau_a", "tau_b"]


class Case(NamedTuple):
    """How the data are made and fitted."""

    truth: Model
    nodes: int
    share_of_sets: float = 1
    is_dormancy_seen: bool = True
    period_sd: float = 0  # of the logarithm of each period's factor


CASES = {
    "seen": Case(TRUTH, 400),
    "unseen": Case(TRUTH, 200, is_dormancy_seen=False),
    "periods": Case(TRUTH, 400, period_sd=0.4),
    "rise": Case(replace(TRUTH, k_a=1, k_b=1), 400),
    "wrong": Case(replace(TRUTH, a_given_b=2.5, b_given_a=2.5), 1000, 0.2),
}


def outcome(case: Case, seed: int) -> tuple[pd.Series, pd.Series]:
    """Whether each curve ends within its band, and whether each check flags the model."""
    network, steps = Topology("er:6", "rrg:4", case.nodes).draw(seed=seed), SEEN + AHEAD
    factors = np.random.default_rng(seed).lognormal(0, case.period_sd, steps)
    run = simulate(
        case.truth,
        network,
        runs=1,
        steps=steps,
        initial_a=0.03,
        initial_b=0.03,
        susceptibility=xr.DataArray(factors, {"time": range(steps)}),
        history=True,
        seed=seed,
    )
    table = analysis.history(run.assign(history=run["history"].where(run["history"] <= SEEN)))
    found = analysis.fit(
        table if case.is_dormancy_seen else table.drop(columns="dormant"),
        network,
        free=FREE,
        period_effects=case.period_sd > 0,
        start=0,
        end=SEEN,
        chains=2,
        effective_samples=100,
        max_sweeps=1000,
        seed=seed,
        workers=1,
        progress=False,
    )
    band = summary(found.forecast(AHEAD, seed=seed, workers=1))
    truth = run["adopted"].sel(run=0, time=steps).to_series()
    flags = found.checks["missed"]
    flags["any"] = flags.any()
    return (band["low"] <= truth) & (truth <= band["high"]), flags


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE")
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ResultWarning)  # short chains count as they are
    for name in arguments.cases or CASES:
        began, count = time.process_time(), max(int(arguments.sets * CASES[name].share_of_sets), 1)
        seeds = range(arguments.seed, arguments.seed + count)
        holds, flags = zip(*(outcome(CASES[name], seed) for seed in seeds), strict=True)
        print(f"\n{name}: {count} data sets, {time.process_time() - began:.0f} CPU seconds")
        for title, found in (("90% bands that hold the truth", holds), ("flagged", flags)):
            shares = (f"{key} {share:.1%}" for key, share in pd.DataFrame(found).mean().items())
            print(f"  {title}: {', '.join(shares)}", flush=True)
