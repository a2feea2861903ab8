"""Whether the curves differ from those of a constant spontaneous rate by more than their errors.

How the errors hang together is not known, and few residuals say little of it. So the F-test of
generalised least squares is made under each of many covariances, and the p-values are averaged.
A covariance weighs by its restricted likelihood (Patterson and Thompson 1971, Biometrika 58, 545).
The model's residuals understate slow errors, as it has absorbed some, and the rival's overstate
them if it is wrong. So the weight is the geometric mean of what the two say.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from analysis.fitting.curves.errors import SMALLEST_VARIANCE, basis

_MOST_ROWS = 300
_SLOW_SIZES = np.append(0, np.geomspace(0.1, 1e4, 11))  # as multiples of the fresh variance
_MEMORIES = np.geomspace(0.02, 1, 5)  # of a serial correlation, as parts of the whole time


class Shares(NamedTuple):
    """The observed shares that count, and what the two fits leave of them."""

    curve: np.ndarray
    time: np.ndarray
    observed: np.ndarray
    residuals: np.ndarray  # (share, fit): the model's, and then the rival's
    rival_slopes: np.ndarray  # (share, unknown of the rival)


def p_value(shares: Shares, added: int) -> float:
    """`added` is the number of parameters that the model has beyond those of its rival."""
    from scipy.special import fdtrc, softmax

    # The curve of both has the errors of the other two, so it would count them again.
    rows = np.flatnonzero(shares.curve < 2)
    rows = rows[:: math.ceil(len(rows) / _MOST_ROWS)]
    shares = Shares(*(each[rows] for each in shares))
    slopes = basis(shares.rival_slopes)
    freedom = len(slopes) - slopes.shape[1]
    spare = freedom - added
    if spare < 1:
        return np.nan
    p_values, log_weights = [], []
    for prior, slow in _slow_covariances(shares):
        sizes, axes = np.linalg.eigh(slow)
        turned = axes.T @ shares.residuals, axes.T @ slopes
        for slow_size in _SLOW_SIZES:
            variances = 1 + slow_size * sizes.clip(0)
            squares, log_determinant = _unexplained(*turned, variances)
            # The rounding of exact curves must not pass for information.
            squares = squares.clip(spare * SMALLEST_VARIANCE / variances.mean())
            gain = max(squares[1] / squares[0] - 1, 0)
            p_values.append(fdtrc(added, spare, gain * spare / added))
            deviance = np.log(variances).sum() + log_determinant + freedom * np.log(squares).mean()
            log_weights.append(np.log(prior) - deviance / 2)
    return float(softmax(log_weights) @ np.array(p_values))


def _slow_covariances(shares: Shares) -> list[tuple[float, np.ndarray]]:
    """The parts of the error that are not fresh at each time, each with its prior weight."""
    level = (shares.observed + shares.residuals.mean(axis=1)).clip(1e-12, 0.995)
    elapsed = 1.0 + shares.time - shares.time[np.searchsorted(shares.curve, shares.curve)]
    apart = np.abs(np.subtract.outer(elapsed, elapsed)) / max(np.ptp(elapsed), 1)
    # Errors build up with the chance of each adoption, or with each period's own rate.
    by_adoption = np.minimum.outer(level, level)
    by_period = np.outer(1 - level, 1 - level) * np.minimum.outer(elapsed, elapsed)
    serial = [(0.5 / len(_MEMORIES), np.exp(-apart / memory)) for memory in _MEMORIES]
    same_curve = np.equal.outer(shares.curve, shares.curve)
    return [
        (prior, same_curve * covariance / covariance.max())
        for prior, covariance in [(0.25, by_adoption), (0.25, by_period), *serial]
    ]


def _unexplained(
    residuals: np.ndarray, slopes: np.ndarray, variances: np.ndarray
) -> tuple[np.ndarray, float]:
    """Each fit's least weighted sum of squares, and the log determinant of the information."""
    scales = 1 / np.sqrt(variances[:, None])
    directions, triangle = np.linalg.qr(slopes * scales)
    residuals = residuals * scales
    residuals = residuals - directions @ (directions.T @ residuals)
    return (residuals**2).sum(axis=0), 2 * np.log(np.abs(triangle.diagonal())).sum()
