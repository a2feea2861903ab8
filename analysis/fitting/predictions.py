"""Runs of a fitted model, and the measurements that set them beside the data."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.draws import Draw
from analysis.fitting.spells import spells_of
from codiffusion.errors import ResultWarning
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Start
from codiffusion.model.states import CURVES
from codiffusion.model.susceptibility import Susceptibility
from stochastic import resume
from stochastic.simulation import ensemble
from stochastic.simulator import Simulator

if TYPE_CHECKING:
    import xarray as xr

_MOST_RUNS, _FEWEST_RUNS = 100, 20
_MOST_VALUES = 2_000_000  # people or steps, over all runs
_MOST_ENDS = 50  # distinct times at which people leave a run
_MOST_PEOPLE, _MOST_CASCADES = 1_000_000, 200  # that are run again
_BINS = np.linspace(0, 1, 6) + 1e-9  # the upper ends of classes of density, the first being 0


def predictions(cascades: Cascades, fitted: Draw, seed: int, workers: int) -> xr.Dataset:
    """The adopted shares and the hazards, of the data and of runs of the model."""
    import xarray as xr

    cascades = _affordable(cascades, seed)
    runs = _simulated(cascades, fitted, seed, workers)
    hazards = [_hazards(cascades), np.sum([_hazards(run) for run in runs[:_FEWEST_RUNS]], axis=0)]
    sums = np.array(hazards)[:, cascades.present].transpose(2, 0, 1, 3)
    by_exposure = ("source", "contagion", "exposure")
    return xr.Dataset(
        {
            "observed": (("time", "curve"), adopted_shares(cascades)),
            "simulated": (
                ("replicate", "time", "curve"),
                np.array([*map(adopted_shares, runs)], np.float32),
            ),
            "at_risk": (by_exposure, sums[0]),
            "adopting": (by_exposure, sums[1]),
            "density": (by_exposure, sums[2] / sums[0].clip(1)),
        },
        {"curve": list(CURVES), "source": ["observed", "simulated"]},
        {"cascades_shown": len(cascades.given)},
    )


def _affordable(cascades: Cascades, seed: int) -> Cascades:
    """A random sample of the cascades, if they are many. A run takes memory for every node."""
    count = int(np.clip(_MOST_PEOPLE // cascades.network.size, 1, _MOST_CASCADES))
    if len(cascades.given) <= count:
        return cascades
    chosen = np.random.default_rng(seed).choice(len(cascades.given), count, replace=False)
    return cascades.only(np.sort(chosen))


def _simulated(cascades: Cascades, fitted: Draw, seed: int, workers: int) -> list[Cascades]:
    """Data as the model would give them, from the same first adopters."""
    size = max(len(cascades.given) * cascades.network.size, cascades.steps)
    runs = int(np.clip(_MOST_VALUES // size, _FEWEST_RUNS, _MOST_RUNS))
    rows: list[list[tuple[np.ndarray, ...]]] = [[] for _ in range(runs)]
    for number, stream in enumerate(np.random.SeedSequence(seed).spawn(len(cascades.given))):
        one = cascades.only(np.array([number]))
        last = np.full(cascades.network.size, cascades.steps)
        last[one.node] = one.last
        history = runs_from_start(one, fitted, runs, stream, workers)["history"].values
        history = np.nan_to_num(history + one.given.min(), nan=one.steps + 1).astype(np.int64)
        if one.adoption == "inclusive":
            # A late first adopter may be dormant by then in a run, and is taken as given even so.
            row, contagion = np.nonzero(one.is_given)
            history[:, one.node[row], contagion] = one.times[row, contagion]
        for found, times in zip(rows, history, strict=True):
            times[times > last[:, None]] = cascades.steps + 1
            if not cascades.dormancy_seen:
                times[:, 2] = cascades.steps + 1
            node = np.flatnonzero((times <= cascades.steps).any(axis=1) | (last < cascades.steps))
            found.append((np.full(len(node), number), node, times[node], last[node]))
    columns = (map(np.concatenate, zip(*each, strict=True)) for each in rows)
    return [replace(cascades, cascade=c, node=n, times=t, last=e) for c, n, t, e in columns]


def runs_from_start(
    one: Cascades, draw: Draw, runs: int, seed: np.random.SeedSequence, workers: int
) -> xr.Dataset:
    """Runs with a history, that start as one cascade did. Their time 0 is that start."""
    given, begin = one.given[0], int(one.given.min())
    waves = [wave for wave in one.waves if wave[1] > begin] or one.waves[-1:]
    is_dormant = one.arrives_dormant | (one.is_given & (one.times[:, 2:] <= begin))
    a, b = (
        Start(
            int(one.is_given[:, index].sum()),
            named=tuple(one.node[one.is_given[:, index]].tolist()) or None,
            entry=int(given[index]) - begin,
            dormant=tuple(one.node[is_dormant[:, index]].tolist()) or 0,
        )
        for index in (0, 1)
    )
    steps = int(max(waves[0][1], given.max())) - begin
    factors = _susceptibility(one, draw)
    scenario = Scenario(draw.model, waves[0][2], (a, b), "discrete", steps, factors)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResultWarning)  # of a late first adopter who is dormant
        simulator = Simulator.checked("compiled", seed)
        made = ensemble(scenario, simulator, range(runs), history=True, workers=workers)
        for (first, last, network), stream in zip(
            waves[1:], seed.spawn(len(waves) - 1), strict=True
        ):
            made = resume(
                made.sel(time=slice(0, first - 1 - begin)),
                network=network,
                steps=max(last, given.max()) - first + 1,
                seed=stream,
                workers=workers,
            )
    return made


def _susceptibility(one: Cascades, draw: Draw) -> Susceptibility | None:
    """From the covariates and the periods, and 0 for those who have left."""
    begin, last = int(one.given.min()), np.full(one.network.size, one.steps)
    last[one.node] = one.last
    ends = np.unique(last[last < one.steps])
    if len(ends) > _MOST_ENDS:  # each takes memory for all nodes, so some stay a little longer
        ends = ends[np.linspace(0, len(ends) - 1, _MOST_ENDS).astype(int)]
    changes = np.flatnonzero(np.diff(draw.by_step, axis=1).any(axis=0))
    times = np.unique(np.concatenate([[begin], ends, changes]).clip(begin))
    times = times[times < one.steps]
    factors = draw.by_step.T[times + 1, None] * draw.by_node.T * (last > times[:, None])[..., None]
    if (factors == 1).all():
        return None
    return Susceptibility(np.ascontiguousarray(factors), times - begin)


def adopted_shares(cascades: Cascades) -> np.ndarray:
    """(time, curve): the shares that hold A, B and both, over all cascades."""
    a, b = cascades.times.T[:2].clip(0)
    counts = [
        np.bincount(times, minlength=cascades.steps + 2) for times in (a, b, np.maximum(a, b))
    ]
    return np.cumsum(counts, axis=1).T[:-1] / (len(cascades.given) * cascades.network.size)


def _hazards(cascades: Cascades) -> np.ndarray:
    """(contagion, sum, class of density): steps at risk, adoptions, and the summed density."""
    spells, found = spells_of(cascades, cascades.people()), []
    for density, able, took in zip(spells.density, spells.open, spells.took, strict=True):
        level, steps = np.searchsorted(_BINS, density), spells.length * spells.weight * able
        found.append(
            [np.bincount(level, each, len(_BINS)) for each in (steps, took, steps * density)]
        )
    return np.array(found)
