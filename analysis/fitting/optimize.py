"""Searching for the maximum of a likelihood."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from analysis.fitting.likelihood import Likelihood
from analysis.fitting.parameters import KS, NAMES, RATES, Space, free_coordinates, held_space
from codiffusion.model.parameters import Model

_HESSIAN_STEP = 1e-3  # in standard errors


class Maximum(NamedTuple):
    """The best that a search found."""

    height: float
    point: np.ndarray


Search: TypeAlias = Callable[[Space, np.ndarray], Maximum]
"""Searches a space from a point."""


def interior(point: np.ndarray, by: float = 1e-3, space: Space | None = None) -> np.ndarray:
    """A start for a search. A square root has no slope at 0, so a search could not leave it."""
    space = held_space(Model()) if space is None else space
    point = point.copy()
    point[RATES] = point[RATES].clip(by)
    point[: len(NAMES)] = point[: len(NAMES)].clip(space.lowest, space.highest - 1e-3)
    return point


class Whitened:
    """The free coordinates around a point, turned and scaled so that the likelihood is round.

    A quasi-Newton search then needs few steps, however many and correlated the coordinates are.
    """

    def __init__(self, likelihood: Likelihood, space: Space, origin: np.ndarray) -> None:
        self.space, self.origin, self.free = space, origin, free_coordinates(space, origin)
        information = likelihood.information(space, origin)[np.ix_(self.free, self.free)]
        scales = 1 / np.sqrt(information.diagonal())
        values, vectors = np.linalg.eigh(information * scales * scales[:, None])
        self.axes = scales[:, None] * vectors / np.sqrt(values.clip(1e-12))

    def point(self, position: np.ndarray) -> np.ndarray:
        point = self.origin.copy()
        point[self.free] += self.axes @ position
        point[: len(NAMES)] = point[: len(NAMES)].clip(self.space.lowest, self.space.highest)
        return point

    def slopes(self, gradient: np.ndarray) -> np.ndarray:
        return gradient[self.free] @ self.axes

    def minimize(
        self,
        function: Callable[[np.ndarray], tuple[float, np.ndarray]],
        tolerance: float,
        constraints: Sequence[dict[str, Any]] = (),
    ) -> None:
        """Lead a function of the position, which gives its gradient too, towards its minimum."""
        from scipy.optimize import minimize

        bounded = np.flatnonzero(self.space.free)
        axes, origin = self.axes[: len(bounded)], self.origin[bounded]
        normals = np.vstack([axes, -axes])
        room = np.append(origin - self.space.lowest[bounded], self.space.highest[bounded] - origin)
        lengths = np.linalg.norm(normals, axis=1)
        normals, room = normals / lengths[:, None], room / lengths
        limits = {"type": "ineq", "fun": lambda at: normals @ at + room, "jac": lambda _: normals}
        minimize(
            function,
            np.zeros(len(self.free)),
            jac=True,
            method="SLSQP",
            constraints=[limits, *constraints] if len(bounded) else constraints,
            options={"ftol": tolerance, "maxiter": 300},
        )


def search_of(likelihood: Likelihood, tolerance: float = 1e-5) -> Search:
    """It stops when a step gains less than `tolerance` in the log-likelihood."""

    def search(space: Space, start: np.ndarray) -> Maximum:
        origin = interior(start, space=space)
        # Nor has the logarithm of a pull a slope, where that pull is next to nothing.
        origin[KS] = origin[KS].clip(np.log(0.05 * likelihood.crude_rates))
        if not len(free_coordinates(space, origin)):
            return Maximum(likelihood(space, origin)[0], origin)
        frame, best = Whitened(likelihood, space, origin), Maximum(-np.inf, origin)

        def depth(position: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal best
            point = frame.point(position)
            height, gradient = likelihood(space, point)
            if height > best.height:
                best = Maximum(height, point)
            return -height, -frame.slopes(gradient)

        frame.minimize(depth, tolerance)
        return best

    return search


def best_of(search: Search, space: Space, starts: Sequence[np.ndarray]) -> Maximum:
    """The best of several searches, searched once more with fresh curvature."""
    best = max((search(space, start) for start in starts), key=lambda found: found.height)
    return max(best, search(space, best.point), key=lambda found: found.height)


def covariance_at(likelihood: Likelihood, space: Space, point: np.ndarray) -> np.ndarray:
    """The inverse of the observed information at a maximum, with 0 for what is not free.

    A parameter that the likelihood presses against a limit counts as held there.
    """
    model = point[: len(NAMES)]
    is_inside = (space.lowest + 1e-4 < model) & (model < space.highest - 1e-4)
    free = free_coordinates(space._replace(free=space.free & is_inside), point)
    gradient = likelihood(space, point)[1]
    scales = 1 / np.sqrt(likelihood.information(space, point).diagonal()[free])
    hessian = np.empty((len(free), len(free)))
    for row, (index, scale) in enumerate(zip(free, scales, strict=True)):
        nearby = point.copy()
        nearby[index] += _HESSIAN_STEP * scale
        hessian[row] = (likelihood(space, nearby)[1] - gradient)[free] * scales / _HESSIAN_STEP
    values, vectors = np.linalg.eigh(-(hessian + hessian.T) / 2)
    axes = scales[:, None] * vectors / np.sqrt(np.abs(values).clip(1e-9))
    covariance = np.zeros((len(point), len(point)))
    covariance[np.ix_(free, free)] = axes @ axes.T
    return covariance
