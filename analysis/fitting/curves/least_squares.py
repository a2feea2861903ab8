"""Least squares on the mean-field equations."""

from __future__ import annotations

import numpy as np

from analysis.fitting.curves.equations import Equations
from analysis.fitting.curves.integration import solve
from analysis.fitting.optimize import Maximum, interior
from analysis.fitting.parameters import KS, NAMES, RATES, Space, starting_points, values_at
from codiffusion.model import compiled
from codiffusion.model.states import CURVES

_SMALLEST_FIRST_SHARE = 1e-9
_NUDGE = 1e-7  # of a coordinate, to find a slope


class CurveProblem:
    """The observed (time, curve) shares, with NaN for gaps, and the equations to fit to them.

    A point has the coordinates of the model, and then the logarithms of the two first shares.
    The shares that count are numbered curve by curve, in order of time.
    """

    def __init__(
        self, observed: np.ndarray, adoption: str, degrees: tuple[int, int], time: str
    ) -> None:
        begun = np.maximum.accumulate(observed[:, :2] > 0, axis=0)
        self.observed, self.present = observed, np.flatnonzero(begun[-1]).tolist()
        entry_a, entry_b = (~begun).sum(axis=0).tolist()
        self.equations = Equations(degrees, (entry_a, entry_b), time == "continuous")
        counts = np.column_stack([begun, begun.all(axis=1)]) & ~np.isnan(observed)
        self.curve, self.time = np.nonzero(counts.T)
        self.shares = observed[self.time, self.curve]
        self._places = np.flatnonzero(counts.T)
        self._sources = compiled.sources_of_rates(NAMES, adoption)

    def adopted(self, space: Space, points: np.ndarray) -> np.ndarray:
        """(point, curve, time), for each column of `points`."""
        count = points.shape[1]
        numbers = np.vstack([np.zeros(count), np.ones(count), values_at(space, points)])
        rates = np.ascontiguousarray(numbers[self._sources].T).view(compiled.RATES)[:, 0]
        curves = np.empty((count, len(CURVES), len(self.observed)))
        solve(self.equations, rates, np.exp(points[len(NAMES) :].T, order="C"), curves)
        return curves

    def unknowns(self, space: Space) -> np.ndarray:
        return np.flatnonzero([*space.free, 0 in self.present, 1 in self.present])

    def fitted(self, space: Space, points: np.ndarray) -> np.ndarray:
        """(point, share that counts)."""
        return self.adopted(space, points).reshape(points.shape[1], -1).take(self._places, axis=1)

    def residuals(self, space: Space, point: np.ndarray) -> np.ndarray:
        return self.fitted(space, point[:, None])[0] - self.shares

    def slopes(self, space: Space, point: np.ndarray) -> np.ndarray:
        """(share that counts, unknown)."""
        free = self.unknowns(space)
        nudges = np.where(point + _NUDGE < _limits(space)[1], _NUDGE, -_NUDGE)
        nudged = point[:, None] + np.diag(nudges)[:, free]
        found = self.fitted(space, np.column_stack([point, nudged]))
        return ((found[1:] - found[0]) / nudges[free, None]).T

    def search(self, space: Space, start: np.ndarray) -> Maximum:
        """The height is minus the sum of squares."""
        from scipy.optimize import least_squares

        free, (lowest, highest) = self.unknowns(space), _limits(space)
        point = interior(start, space=space).clip(lowest, highest)
        scales = np.ones(len(point))
        scales[RATES] = 0.1

        def at(here: np.ndarray) -> np.ndarray:
            point[free] = here
            return point

        found = least_squares(
            lambda here: self.residuals(space, at(here)),
            point[free],
            lambda here: self.slopes(space, at(here)),
            (lowest[free], highest[free]),
            x_scale=scales[free],
            ftol=1e-5,
            gtol=1e-14,
            max_nfev=200,
        )
        return Maximum(-2 * found.cost, at(found.x))

    def starts(self, space: Space) -> list[np.ndarray]:
        """Points whose curves rise about as fast as the observed ones."""
        rises, firsts = np.ones(2), np.full(2, _SMALLEST_FIRST_SHARE)
        for index in self.present:
            curve = np.nan_to_num(self.observed[self.equations.entries[index] :, index])
            rises[index] = max(int(np.argmax(curve >= curve.max() / 2)), 1)
            firsts[index] = np.clip(curve[0], _SMALLEST_FIRST_SHARE, 1)
        points = starting_points(space, np.full(2, 0.3))
        for point in points:
            point[KS] += np.log(10 / rises)
            point[RATES] *= np.sqrt(1 / rises.max())
        return [np.append(point, np.log(firsts)) for point in points]


def _limits(space: Space) -> tuple[np.ndarray, np.ndarray]:
    first_shares = np.full(2, np.log(_SMALLEST_FIRST_SHARE))
    return np.append(space.lowest, first_shares), np.append(space.highest, [0, 0])
