"""Every confidence interval. Those of means run along the last axis of an array.

References
----------
Clopper and Pearson (1934), Biometrika 26, 404.
Gaffke (2005), Mathematical Methods of Statistics 14, 451.
Learned-Miller and Thomas (2019), arXiv:1905.06208.
Newcombe (1998), Statistics in Medicine 17, 873.
Vlassis and Thomas (2026), arXiv:2607.08415.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from codiffusion import checks
from codiffusion.errors import InputError

Interval = tuple[np.ndarray, np.ndarray]

_NEGLIGIBLE = 1e-22


def checked_level(level: float) -> float:
    if checks.number("level", level, 0, 1) in (0, 1):
        raise InputError(f"level must lie between 0 and 1, as 0.95 does, not {level}.")
    return float(level)


def proportion_interval(hits: ArrayLike, trials: ArrayLike, level: float = 0.95) -> Interval:
    """Clopper and Pearson's, for the chance of a hit."""
    from scipy.special import betaincinv

    hits, misses = np.asarray(hits), np.subtract(trials, hits)
    low = betaincinv(np.maximum(hits, 1), misses + 1, (1 - level) / 2)
    high = betaincinv(hits + 1, np.maximum(misses, 1), (1 + level) / 2)
    return np.where(hits > 0, low, 0.0), np.where(misses > 0, high, 1.0)


def share_interval(values: np.ndarray, level: float = 0.95) -> Interval:
    """Gaffke's, for the mean of values in [0, 1]. For only 0 and 1 it is Clopper and Pearson's.

    Student's interval is too narrow when a rare branch is missing from the sample. So each end
    adds one run at the extreme on its side, and is a quantile of the mean under flat Dirichlet
    weights. That quantile is computed without random numbers.

    Its level is proved for values that are all 0 or 1. For others, Gaffke and Learned-Miller and
    Thomas state it as a conjecture, and a preprint by Vlassis and Thomas gives a proof.
    benchmarks/intervals.py measures how often it misses.
    """
    samples = values.reshape(-1, values.shape[-1]).astype(float)
    low, high = proportion_interval(samples.sum(axis=1), samples.shape[1], level)
    for row in np.flatnonzero(((samples != 0) & (samples != 1)).any(axis=1)):
        low[row] = _dirichlet_quantile(np.append(samples[row], 0), (1 - level) / 2)
        high[row] = -_dirichlet_quantile(-np.append(samples[row], 1), (1 - level) / 2)
    return low.reshape(values.shape[:-1]), high.reshape(values.shape[:-1])


def mean_and_sd(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the values that are not NaN. NaN where there are too few."""
    count = (~np.isnan(values)).sum(axis=-1)
    mean = np.nansum(values, axis=-1) / np.where(count > 0, count, np.nan)
    squares = np.nansum((values - mean[..., None]) ** 2, axis=-1)
    return mean, np.sqrt(squares / np.where(count > 1, count - 1, np.nan))


def student_interval(
    values: np.ndarray, level: float = 0.95, within: tuple[float, float] = (-math.inf, math.inf)
) -> Interval:
    """For the mean of the values that are not NaN.

    The true mean lies `within` the range of the quantity, so cutting there loses no coverage.
    """
    from scipy.special import stdtrit  # scipy.stats would slow the start of every command

    count = np.maximum((~np.isnan(values)).sum(axis=-1), 2)
    mean, sd = mean_and_sd(values)
    margin = stdtrit(count - 1, (1 + level) / 2) * sd / np.sqrt(count)
    return np.maximum(mean - margin, within[0]), np.minimum(mean + margin, within[1])


def proportion_difference_interval(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    """Newcombe's, at 95%, for the share of true flags in the first minus that in the second."""
    from statsmodels.stats.proportion import confint_proportions_2indep

    counts = first.sum(), first.size, second.sum(), second.size
    low, high = confint_proportions_2indep(*counts, method="newcomb")
    return float(low), float(high)


def slope_interval(outcome: np.ndarray, design: np.ndarray) -> tuple[float, float]:
    """At 95%, for the first least-squares coefficient. It allows for unequal variances (HC1)."""
    from statsmodels.regression.linear_model import OLS

    low, high = OLS(outcome, design).fit(cov_type="HC1", use_t=True).conf_int()[0]
    return float(low), float(high)


def _dirichlet_quantile(values: np.ndarray, tail: float) -> float:
    """A lower quantile of the mean of the values under flat Dirichlet weights."""
    from scipy.optimize import brentq
    from scipy.special import ndtri

    values, chance_below = np.sort(values), _compiled_chance_below()
    if np.isnan(values[-1]):
        return math.nan
    # Cantelli's inequality brackets the quantile.
    sd, odds = values.std() / math.sqrt(len(values) + 1), math.sqrt((1 - tail) / tail)
    low, high = max(values[0], values.mean() - sd * odds), values.mean() + sd / odds
    if high - low <= 1e-14:
        return float(values[0] if sd == 0 else low)

    def excess(point: float) -> float:
        split = values.searchsorted(point)
        chance = chance_below(values[split:] - point, point - values[:split])
        return ndtri(min(max(chance, 1e-30), 1 - 1e-16)) - ndtri(tail)  # nearly a straight line

    return brentq(excess, low, high, xtol=1e-9 * sd)


@cache
def _compiled_chance_below() -> Callable[[np.ndarray, np.ndarray], float]:
    from codiffusion._numba.compiling import compiled

    return compiled(_chance_below)


def _chance_below(first: np.ndarray, second: np.ndarray) -> float:
    """The chance that a sum of exponentials with the first means is below one with the second.

    Dirichlet weights are exponentials over their sum. Let both sums elapse side by side: as
    exponentials have no memory, which term ends next depends on the two current means alone.
    """
    current = np.zeros(len(second) + 1)  # the chance of being in each term of the second sum
    current[0], start, stop = 1.0, 0, 1
    for mean in first:
        passing, term = 0.0, start
        while term < len(second) and (term < stop or passing > _NEGLIGIBLE):
            arrived, passes = current[term] + passing, mean / (mean + second[term])
            current[term], passing = arrived * (1 - passes), arrived * passes
            term += 1
        stop = term
        while start < stop and current[start] < _NEGLIGIBLE:
            start += 1
    total = 0.0
    for term in range(start, stop):
        total += current[term]
    return total
