"""What the draws say: whether the chains agree, and each parameter's interval."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from analysis.fitting.optimize import Search
from analysis.fitting.parameters import (
    EXPONENTS,
    HIGHEST,
    LOWEST,
    NAMES,
    PRIOR_MEAN,
    PRIOR_SD,
    TAUS,
    Space,
    holding,
    touches_limit,
    values_at,
    widened,
)
from analysis.fitting.profile import CUT, axis_of, value_on_axis, without_limit

LARGEST_R_HAT = 1.01
_PRIOR_DRAWS = 20_000


class Effort(NamedTuple):
    """How the chains are run."""

    chains: int
    effective_samples: int
    max_sweeps: int
    workers: int
    progress: bool


class Posterior(NamedTuple):
    """The draws after warm-up, and for a few of them the times of dormancy."""

    points: np.ndarray  # (coordinate, chain, draw)
    kept_points: np.ndarray  # (sample, coordinate)
    dormant: np.ndarray  # (sample, row of the cascades), where `steps + 1` means still active


def diagnostics(space: Space, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The bulk effective sample size and R-hat of each free parameter, and then of each effect.

    Both are on ranks, after Vehtari and others (2021), Bayesian Anal. 16, 667.
    """
    from arviz_stats.base import array_stats

    draws = np.concatenate([values_at(space, points)[space.free], points[len(NAMES) :]])
    with np.errstate(invalid="ignore", divide="ignore"):  # a chain that never moved
        sizes = array_stats.ess(draws, chain_axis=1, draw_axis=2)
        r_hats = array_stats.rhat(draws, chain_axis=1, draw_axis=2)
    return np.nan_to_num(sizes), np.nan_to_num(r_hats, nan=np.inf)


def shortfall(sizes: np.ndarray, r_hats: np.ndarray, wanted: int) -> float:
    """About how many times longer the chains must be. At most 1 once they have converged."""
    return max(wanted / max(sizes.min(), 1), (r_hats.max() - 1) / (LARGEST_R_HAT - 1))


def credible_intervals(space: Space, points: np.ndarray, search: Search) -> np.ndarray:
    """(end, free parameter): the middle 95% of the draws, but open where only a prior ends it.

    That may be its own prior, or that of a parameter which the data would take further. `search`
    is that of the likelihood with one draw of the times of dormancy.
    """
    points = points.reshape(len(points), -1)
    draws, free = values_at(space, points), np.flatnonzero(space.free).tolist()
    prior = np.sort(values_at(space, _prior_points()), axis=1)
    ends = {}
    for index in free:
        low, high = axis_of(index, np.quantile(draws[index], (0.025, 0.975)))
        ranks = np.interp(draws[index], prior[index], np.linspace(0, 1, _PRIOR_DRAWS))
        ends[index] = (
            -np.inf if _reaches_zero(ranks) else low,
            np.inf if _reaches_zero(1 - ranks) else high,
        )
    for values in _beyond_limits(space, np.median(points, axis=1), ends, search):
        # The taus follow that one draw, so they are not judged by it.
        for index in (index for index in free if NAMES[index] not in NAMES[TAUS]):
            ends[index] = without_limit(ends[index], [float(axis_of(index, values[index]))])
    return np.reshape([[value_on_axis(n, end) for end in ends[n]] for n in free], (-1, 2)).T


def _beyond_limits(
    space: Space, centre: np.ndarray, ends: dict[int, tuple[float, float]], search: Search
) -> list[np.ndarray]:
    """The best parameters with an exponent held beyond the limits, on each side that is open.

    A side is also open if the search presses on a limit, and goes that way once it has more room.
    How well these fit cannot be judged, as the times of dormancy were drawn within the limits.
    """
    wide, within = widened(space), search(space, centre).point
    released = search(wide, within).point if touches_limit(space, within) else centre
    found = []
    for index in sorted(ends.keys() & EXPONENTS):
        low, high = ends[index]
        sides = {
            wide.lowest[index]: low == -np.inf,
            wide.highest[index]: high == np.inf or released[index] > high,
        }
        for limit, is_open in sides.items():
            if is_open:
                held = holding(wide, index, limit)
                found.append(values_at(held, search(held, within).point))
    return found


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
