"""What the draws say: whether the chains agree, and each parameter's interval."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from analysis.fitting.parameters import (
    HIGHEST,
    LOWEST,
    NAMES,
    PRIOR_MEAN,
    PRIOR_SD,
    TAU,
    Space,
    values_at,
)
from analysis.fitting.profile import CUT

LARGEST_R_HAT = 1.02
_PRIOR_DRAWS = 20_000


class Effort(NamedTuple):
    """How the chains are run."""

    chains: int
    effective_samples: int
    max_sweeps: int
    workers: int
    progress: bool


def diagnostics(space: Space, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each free parameter's bulk effective sample size and R-hat.

    Both are on ranks, after Vehtari and others (2021), Bayesian Anal. 16, 667.
    """
    from arviz_stats.base import array_stats

    draws = values_at(space, points)[space.free]
    with np.errstate(invalid="ignore", divide="ignore"):  # a chain that never moved
        sizes = array_stats.ess(draws, chain_axis=1, draw_axis=2)
        r_hats = array_stats.rhat(draws, chain_axis=1, draw_axis=2)
    return np.nan_to_num(sizes), np.nan_to_num(r_hats, nan=np.inf)


def shortfall(sizes: np.ndarray, r_hats: np.ndarray, wanted: int) -> float:
    """About how many times longer the chains must be. At most 1 once they have converged."""
    return max(wanted / max(sizes.min(), 1), (r_hats.max() - 1) / (LARGEST_R_HAT - 1))


def credible_intervals(space: Space, points: np.ndarray) -> np.ndarray:
    """(end, free parameter): the middle 95% of the draws, but open where only the prior ends it."""
    draws = values_at(space, points.reshape(len(NAMES), -1))
    prior = np.sort(values_at(space, _prior_points()), axis=1)
    ends = np.quantile(draws, (0.025, 0.975), axis=1)
    for index in np.flatnonzero(space.free):
        ranks = np.interp(draws[index], prior[index], np.linspace(0, 1, _PRIOR_DRAWS))
        if _reaches_zero(ranks):
            ends[0, index] = 0
        if _reaches_zero(1 - ranks):
            ends[1, index] = 1 if index >= TAU else np.inf
    return ends[:, space.free]


def _prior_points() -> np.ndarray:
    from scipy.special import ndtr, ndtri

    shares = (np.arange(_PRIOR_DRAWS) + 0.5) / _PRIOR_DRAWS
    points = np.empty((len(NAMES), _PRIOR_DRAWS))
    for index, (mean, sd) in enumerate(zip(PRIOR_MEAN, np.minimum(PRIOR_SD, 1e3), strict=True)):
        low, high = ndtr((np.array([LOWEST[index], HIGHEST[index]]) - mean) / sd)
        points[index] = mean + sd * ndtri(low + shares * (high - low))
    return np.random.default_rng(0).permuted(points, axis=1)


def _reaches_zero(ranks: np.ndarray) -> bool:
    """Whether the likelihood is still within the cut of a profile at the prior's far end.

    `ranks` are the draws' places in the prior, from 0 to 1. The prior is flat in them, so their
    density is proportional to the likelihood with the other parameters integrated out.
    """
    ranks, fifth = np.sort(ranks), len(ranks) // 5
    narrowest = (ranks[fifth:] - ranks[:-fifth]).min()
    edge = min(0.05, 0.2 * np.median(ranks))
    return bool(np.mean(ranks <= edge) * narrowest >= np.exp(-CUT) * 0.2 * edge)
