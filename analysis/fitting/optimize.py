"""Searching for the highest point of a likelihood."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from analysis.fitting.likelihood import Likelihood
from analysis.fitting.parameters import EPSILON, HIGHEST, LOWEST, NAMES, Space, values_at


class Maximum(NamedTuple):
    """The best that a search found."""

    height: float
    point: np.ndarray


Search: TypeAlias = Callable[[Space, np.ndarray], Maximum]
"""Searches a space from a point. Coordinates past the model's are nuisances, and always free."""


def interior(point: np.ndarray, by: float = 1e-3) -> np.ndarray:
    """A start for a search. A square root has no slope at 0, so a search could not leave it."""
    point = point.copy()
    rates = point[EPSILON : len(NAMES)]
    rates[rates < by] = by
    point[: len(NAMES)] = point[: len(NAMES)].clip(LOWEST, HIGHEST - 1e-3)
    return point


def search_of(likelihood: Likelihood) -> Search:
    from scipy.optimize import minimize

    def climb(space: Space, start: np.ndarray) -> Maximum:
        free, point = np.flatnonzero(space.free), interior(start)
        low, high = LOWEST[free], HIGHEST[free]

        def heights(columns: np.ndarray) -> np.ndarray:
            points = np.repeat(point[:, None], columns.shape[1], axis=1)
            points[free] = columns
            return likelihood(values_at(space, points))

        def depth_and_slope(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            here = (scaled * scale).clip(low, high)
            steps = np.where(here + 1e-8 < high, 1e-8, -1e-8)
            found = heights(np.column_stack([here, here[:, None] + np.diag(steps)]))
            return -found[0], (found[0] - found[1:]) / steps * scale

        here, probe = point[free, None], 5e-4 * np.eye(len(free))
        around = heights(np.hstack([here, here + probe, here - probe]))
        if not len(free):
            return Maximum(around[0], point)
        curvature = np.abs(around[1:].reshape(2, -1).sum(axis=0) - 2 * around[0]) / 5e-4**2
        scale = 1 / np.sqrt(curvature.clip(1, 1e9))
        found = minimize(
            depth_and_slope,
            point[free] / scale,
            jac=True,
            method="L-BFGS-B",
            bounds=np.column_stack([low / scale, high / scale]),
            options={"ftol": 1e-12, "gtol": 1e-4, "maxcor": 20},
        )
        point[free] = (found.x * scale).clip(low, high)
        return Maximum(-found.fun, point)

    return climb


def best_of(climb: Search, space: Space, starts: Sequence[np.ndarray]) -> Maximum:
    """The best of several searches, searched once more with fresh curvature."""
    best = max((climb(space, start) for start in starts), key=lambda peak: peak.height)
    return max(best, climb(space, best.point), key=lambda peak: peak.height)
