"""Each rule, on made-up data that bears its claim out and on data that contradicts it."""

from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from xarray import where

from analysis import PAPER_GRID
from codiffusion.model.states import CURVES, EVENTS, STATE_NAMES
from paper_figures.claims import CLAIMS
from paper_figures.claims.verdicts import FAILS, HOLDS, IN_PART, UNDECIDED, Check, Claim
from paper_figures.estimates import Estimate
from paper_figures.experiments.cache import Cache
from paper_figures.experiments.lab import QUICK, Lab

GRID = {**PAPER_GRID, "alpha": (0.0, 0.6, 1.2, 1.6)}
SCALE = replace(QUICK, grid=GRID, grid_runs=400, claim_runs=400)


@dataclass(frozen=True)
class Forged(Lab):
    """Its sweeps come from formulas in the parameters and `u`, which is even over the runs."""

    world: dict | None = None

    def sweep(self, model, network=None, *, over, runs=20, initial_a=1):
        axes = xr.Dataset(coords={**{name: list(over[name]) for name in over}, "run": range(runs)})
        u, blank = (axes.run + 0.5) / runs, sum(0.0 * axes[name] for name in axes.coords)
        given = SimpleNamespace(**{**vars(model), **axes.coords}, u=u, alone=initial_a == 0)

        def stacked(names):
            parts = [blank + self.world.get(name, lambda _: 1)(given) for name in names]
            return xr.concat(parts, xr.DataArray(list(CURVES), dims="contagion"))

        times = stacked(["time_a", "time_b", "time_ab"]) * (1 + u / 100)
        found = xr.Dataset({"ceiling": stacked(["a", "b", "ab"]), "half_time": times})
        return found.transpose(..., "run", "contagion")

    def runs(self, model, network=None, **options):
        return self.world["runs"]

    def theory(self, model, **options):
        return self.world["theory"]


def ringed(dormant_rows):
    """A holds rows 2 to 5 of an 8 x 8 lattice."""
    history = np.full((2, 8, 8, 3), np.nan)
    history[:, 2:6, :, 0], history[:, dormant_rows, :, 2] = 2, 1
    adopted = np.broadcast_to([0.4, 0.9, 0.4], (2, 2, 3))
    return xr.Dataset(
        {
            "history": (("run", "node", "event"), history.reshape(2, 64, 3)),
            "adopted": (("run", "time", "contagion"), adopted),
        },
        {"event": list(EVENTS), "contagion": list(CURVES)},
    )


def counted(*rows):
    """Two equal runs, with these counts of naive, A, B and AB at each time."""
    counts = np.pad([rows, rows], [(0, 0), (0, 0), (0, 3)])
    return xr.Dataset(
        {"counts": (("run", "time", "state"), counts)},
        {"time": range(len(rows)), "state": list(STATE_NAMES)},
    )


def solved(*naive):
    x = [[share, 1 - share] for share in naive]
    return xr.Dataset({"x": (("time", "compartment"), x)}, {"compartment": ["naive", "R"]})


def modes(p, count):
    return np.floor(p.u * count) / 2


def gap(p):
    return abs(p.tau_a - p.tau_b).round(9)


def surviving(p, tilt=0.0, drift=0.0):
    """A share of runs that falls through a half at a tau_B with these slopes."""
    line = 0.05 + tilt * (p.tau_a - 0.05) + drift * (p.alpha - 0.8)
    return 1.0 * (p.u < 0.5 - 15 * (p.tau_b - line))


HALVING = counted([400, 0, 0, 0], [200, 100, 100, 0], [100, 100, 100, 100])
THIRDING = counted([900, 0, 0, 0], [300, 300, 300, 0], [100, 250, 250, 300])
EMPTYING = counted([1, 0, 0, 0], [0, 0, 0, 1])

WORLDS = {
    1: ({"time_a": lambda p: 4}, {"time_a": lambda p: 1.5}),
    2: ({"a": lambda p: where(p.u < 20 * p.tau_b, 0.1, 1)}, {"a": lambda p: 1 - 40 * p.tau_b}),
    3: ({"a": lambda p: 1.0 * (p.u < 8 * p.tau_b)}, {"a": lambda p: 1.0 * (p.u > 8 * p.tau_b)}),
    4: tuple(
        {"a": lambda p: 1.0 * (p.u < 0.5), "b": b}
        for b in (lambda p: 1.0 * (p.u > 0.5), lambda p: 1.0 * (p.run % 2))
    ),
    5: ({"runs": ringed([1, 2, 5, 6])}, {"runs": ringed([3, 4])}),
    6: (
        {"time_ab": lambda p: 1 + p.alpha + 5 * (p.alpha - 0.8).clip(0)},
        {"time_ab": lambda p: 9 - p.alpha**3},
    ),
    7: ({"time_ab": lambda p: 1 + p.tau_a}, {"time_ab": lambda p: 1 - p.tau_a}),
    8: ({"runs": HALVING}, {"runs": THIRDING, "a": lambda p: 0.9}),
    9: ({"a": lambda p: 1.0 * (p.tau_b < 0.025)}, {"a": lambda p: 1.0 * (p.tau_b < 0.015)}),
    10: ({"a": lambda p: 1 - p.tau_a * (9 - 80 * p.tau_b)}, {"a": lambda p: 1 - p.tau_a * p.tau_b}),
    11: ({"a": lambda p: p.u * 10 * gap(p)}, {"a": lambda p: p.u * (1 - 10 * gap(p))}),
    12: ({"b": lambda p: 1 - p.tau_b / 2}, {"b": lambda p: 1 - 5 * p.tau_b}),
    13: ({"b": lambda p: surviving(p, -0.2, -0.01)}, {"b": lambda p: surviving(p, 0, 0.01)}),
    14: (
        {"b": lambda p: surviving(p, -0.2)},
        {"b": lambda p: 0.75 - 5 * p.tau_b + (p.u - 0.5) * 8 * abs(p.tau_b - 0.05)},
    ),
    15: ({"b": lambda p: p.u}, {"b": lambda p: p.u * p.tau_b * 25}),
    16: ({"b": lambda p: p.u / (1 + p.alone)}, {"b": lambda p: p.u / (2 - p.alone)}),
    17: ({}, {"a": lambda p: modes(p, 2), "b": lambda p: modes(p, 3)}),
    18: ({"a": lambda p: modes(p, where((gap(p) > 0.065) & (p.alpha > 1), 3, 1))}, {}),
    19: ({"b": lambda p: 0.7 if p.tau_a == 0.02 else 1}, {"b": lambda p: 1 - p.tau_a}),
    20: (
        {"a": lambda p: modes(p, where(gap(p) == 0, 2, 3))},
        {"a": lambda p: modes(p, where(gap(p) == 0, 3, 2))},
    ),
    21: (
        {"runs": EMPTYING, "theory": solved(1, 0.5, 0)},
        {"runs": EMPTYING, "theory": solved(1, -0.2, 0)},
    ),
}


@pytest.mark.parametrize("number", CLAIMS)
@pytest.mark.parametrize("verdict", [HOLDS, FAILS])
def test_the_verdict_follows_the_data(number, verdict):
    lab = Forged(SCALE, Cache(Path("cache"), "test"), world=WORLDS[number][verdict == FAILS])
    assert CLAIMS[number](lab).verdict == verdict


def test_a_part_passes_only_if_its_whole_intervals_do():
    met, straddling, refuted = (
        Check("x", Estimate(value, value - 1, value + 1), above=0) for value in (2, 0.5, -2)
    )

    def judged(*parts):
        claim = Claim("", (), dict(enumerate(parts)))
        return claim.verdict, claim.close_call

    assert judged([met], [met, met]) == (HOLDS, False)
    assert judged([met], [met, refuted]) == (IN_PART, False)
    assert judged([met], [straddling]) == (IN_PART, True)
    assert judged([straddling, refuted]) == (FAILS, False)

    missing = Check("x", Estimate(), above=0)
    for parts in ([[missing]], [[met], [met, missing]], [[refuted], [missing]]):
        assert judged(*parts) == (UNDECIDED, False)
    assert judged([refuted, missing]) == (FAILS, False)
    assert judged([met], [refuted], [missing]) == (IN_PART, False)


def test_a_claim_about_half_times_is_undecided_where_no_run_has_one():
    lab = Forged(SCALE, Cache(Path("cache"), "test"), world={"time_a": lambda p: np.nan})
    assert CLAIMS[1](lab).verdict == UNDECIDED
