"""How far the errors of cumulative curves can move a least-squares estimate.

A cumulative curve that is too high at one time is too high at the next, and intervals that ignore
it are far too narrow (King and others 2015, Proc. R. Soc. B 282, 20150347). So an error has two
parts: one that is fresh at each time, and one that builds up as people adopt. Their sizes come
from restricted maximum likelihood (Patterson and Thompson 1971, Biometrika 58, 545), which allows
for what the fit has absorbed.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

SMALLEST_VARIANCE = 1e-4**2  # so that the rounding of exact curves does not pass for information
_MOST_ROWS = 400


class CurveErrors(NamedTuple):
    """The rows are the observed shares, curve by curve and in order of time."""

    curve: np.ndarray
    level: np.ndarray  # the fitted share
    fresh: float  # a variance
    building: float  # a variance for each unit of share

    def variance(self, slopes: np.ndarray, chosen: np.ndarray) -> float:
        """The largest variance of the errors along what only the chosen columns can explain."""
        others = basis(slopes[:, ~chosen])
        own = basis(slopes[:, chosen] - others @ (others.T @ slopes[:, chosen]))
        spread = np.zeros((own.shape[1],) * 2)
        for curve in np.unique(self.curve):
            rows = self.curve == curve
            later = np.cumsum(own[rows][::-1], axis=0)[::-1]
            spread += later.T * np.diff(self.level[rows], prepend=0) @ later
        largest = np.linalg.eigvalsh(spread).max(initial=0)
        return max(self.fresh + self.building * largest, SMALLEST_VARIANCE)


def curve_errors(
    curve: np.ndarray, level: np.ndarray, residuals: np.ndarray, slopes: np.ndarray
) -> CurveErrors:
    """`slopes` has a column for each unknown: the change that it makes to the fitted shares."""
    rows = slice(None, None, math.ceil(len(curve) / _MOST_ROWS))
    explained = basis(slopes[rows])
    unexplained = np.linalg.svd(explained)[0][:, explained.shape[1] :]
    shared = np.minimum.outer(level[rows], level[rows]) * np.equal.outer(curve[rows], curve[rows])
    sizes, axes = np.linalg.eigh(unexplained.T @ shared @ unexplained)
    squares = (residuals[rows] @ unexplained @ axes) ** 2 + 1e-30
    ratios = np.append(0, np.geomspace(1e-2, 1e6, 81))
    variances = 1 + ratios[:, None] * sizes.clip(0)
    fresh = (squares / variances).mean(axis=1)
    best = np.argmin(np.log(fresh) + np.log(variances).mean(axis=1))
    return CurveErrors(curve, level, fresh[best], fresh[best] * ratios[best])


def basis(columns: np.ndarray) -> np.ndarray:
    """Orthonormal columns with the same span, without what is only rounding."""
    from scipy.linalg import orth

    return orth(columns / (np.linalg.norm(columns, axis=0) + 1e-300), 1e-7)
