"""Runs of a fitted model, and the measurements that set them beside the data."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting.cascades import Cascades
from codiffusion.errors import ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.model.states import CURVES
from stochastic import simulate

if TYPE_CHECKING:
    import xarray as xr

_MOST_RUNS, _FEWEST_RUNS = 100, 20
_MOST_VALUES = 2_000_000  # people or steps, over all runs
_BINS = np.linspace(0, 1, 6) + 1e-9  # the upper ends of classes of density, the first being 0


def predictions(cascades: Cascades, model: Model, seed: int, workers: int) -> xr.Dataset:
    """The adopted shares and the hazards, of the data and of runs of the model."""
    import xarray as xr

    runs = _simulated(cascades, model, seed, workers)
    hazards = [_hazards(cascades), np.sum([_hazards(run) for run in runs[:_FEWEST_RUNS]], axis=0)]
    sums = np.array(hazards)[:, cascades.present].transpose(2, 0, 1, 3)
    by_exposure = ("source", "contagion", "exposure")
    return xr.Dataset(
        {
            "observed": (("time", "curve"), _adopted(cascades)),
            "simulated": (
                ("replicate", "time", "curve"),
                np.array([*map(_adopted, runs)], np.float32),
            ),
            "at_risk": (by_exposure, sums[0]),
            "adopting": (by_exposure, sums[1]),
            "density": (by_exposure, sums[2] / sums[0].clip(1)),
        },
        {"curve": list(CURVES), "source": ["observed", "simulated"]},
    )


def _simulated(cascades: Cascades, model: Model, seed: int, workers: int) -> list[Cascades]:
    """Data as the model would give them, from the same first adopters."""
    size = max(cascades.times[..., 0].size, cascades.steps)
    runs = int(np.clip(_MOST_VALUES // size, _FEWEST_RUNS, _MOST_RUNS))
    times, labels = np.empty((runs, *cascades.times.shape), np.int32), cascades.network.labels
    streams = np.random.SeedSequence(seed).spawn(len(cascades.times))
    for number, (seen, given) in enumerate(zip(cascades.times, cascades.given, strict=True)):
        begin = int(given.min())
        a, b, dormant = (
            [labels[n] for n in np.flatnonzero(who)] for who in (seen <= [*given, begin]).T
        )
        if given[0] != given[1]:  # those dormant by then must be first adopters of the earlier one
            dormant = list(set(dormant) & set((a, b)[given.argmin()]))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ResultWarning)  # of a late first adopter who is dormant
            history = simulate(
                model,
                cascades.network,
                runs=runs,
                steps=cascades.steps - begin,
                initial_a=a or 0,
                initial_b=b or 0,
                entry_a=given[0] - begin,
                entry_b=given[1] - begin,
                dormant=dormant or None,
                history=True,
                seed=streams[number],
                workers=workers,
            )["history"].values
        times[:, number] = np.nan_to_num(history + begin, nan=cascades.steps + 1)
    if not cascades.dormancy_seen:
        times[..., 2] = cascades.steps + 1
    return [replace(cascades, times=each) for each in times]


def _adopted(cascades: Cascades) -> np.ndarray:
    """(time, curve): the shares that hold A, B and both, over all cascades."""
    a, b = cascades.times.reshape(-1, 3).T[:2].clip(0)
    counts = [
        np.bincount(times, minlength=cascades.steps + 2) for times in (a, b, np.maximum(a, b))
    ]
    return np.cumsum(counts, axis=1).T[:-1] / len(a)


def _hazards(cascades: Cascades) -> np.ndarray:
    """(contagion, sum, class of density): steps at risk, adoptions, and the summed density."""
    spells, found = cascades.spells(), []
    for density, able, took in zip(spells.density, spells.open, spells.took, strict=True):
        level, steps = np.searchsorted(_BINS, density), spells.length * able
        found.append(
            [np.bincount(level, each, len(_BINS)) for each in (steps, took, steps * density)]
        )
    return np.array(found)
