"""Least squares on the mean-field equations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting.curves import wording
from analysis.fitting.curves.equations import Equations, solve
from analysis.fitting.curves.errors import curve_errors
from analysis.fitting.datasets import common_dataset, profile_variables
from analysis.fitting.optimize import Maximum, best_of, interior
from analysis.fitting.parameters import (
    EPSILON,
    FACTOR,
    HIGHEST,
    LOWEST,
    NAMES,
    RATES,
    TAU,
    USUAL,
    K,
    Names,
    Space,
    chosen_space,
    starting_points,
    values_at,
)
from analysis.fitting.profile import profile_intervals
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.states import CONTAGIONS, CURVES, HOLDS
from codiffusion.model.transitions import transitions
from codiffusion.readers.events import Calendar

if TYPE_CHECKING:
    import xarray as xr

# The coordinates after the model's are the logarithms of the two first shares.
_LOWEST, _HIGHEST = np.append(LOWEST, np.log([1e-9, 1e-9])), np.append(HIGHEST, [0, 0])


class CurveProblem:
    """The observed (time, curve) shares, with NaN for gaps, and the equations to fit to them."""

    def __init__(
        self, observed: np.ndarray, adoption: str, degrees: tuple[int, int], time: str
    ) -> None:
        begun = np.maximum.accumulate(observed[:, :2] > 0, axis=0)
        self.observed, self.present = observed, np.flatnonzero(begun[-1]).tolist()
        self.entries = (~begun).sum(axis=0)
        counts = np.column_stack([begun, begun.all(axis=1)]) & ~np.isnan(observed)
        self.curve, self.time = np.nonzero(counts.T)
        rows, causes = transitions(adoption), (*CONTAGIONS, *NAMES[TAU:])
        sources = [row.source for row in rows if row.is_adoption]
        table = [
            (r.source, r.target, causes.index(r.cause), sources.count(r.source) > 1) for r in rows
        ]
        self.equations = Equations(
            np.array(table, np.int64), np.array(degrees), self.entries, time == "continuous"
        )

    def adopted(self, space: Space, points: np.ndarray) -> np.ndarray:
        """(point, time, curve), for each column of `points`."""
        states = np.empty((points.shape[1], len(self.observed), len(HOLDS)))
        initial = np.exp(points[len(NAMES) :])
        solve(self.equations, values_at(space, points).T.copy(), initial.T.copy(), states)
        return states @ HOLDS

    def unknowns(self, space: Space) -> np.ndarray:
        return np.flatnonzero([*space.free, 0 in self.present, 1 in self.present])

    def fitted(self, space: Space, points: np.ndarray) -> np.ndarray:
        """(point, observed share)."""
        return self.adopted(space, points)[:, self.time, self.curve]

    def residuals(self, space: Space, point: np.ndarray) -> np.ndarray:
        return self.fitted(space, point[:, None])[0] - self.observed[self.time, self.curve]

    def slopes(self, space: Space, point: np.ndarray) -> np.ndarray:
        """(observed share, unknown)."""
        free = self.unknowns(space)
        steps = np.where(point + 1e-7 < _HIGHEST, 1e-7, -1e-7)
        found = self.fitted(
            space, np.column_stack([point, point[:, None] + np.diag(steps)[:, free]])
        )
        return (found[1:] - found[0]).T / steps[free]

    def climb(self, space: Space, start: np.ndarray) -> Maximum:
        """The height is minus the sum of squares."""
        from scipy.optimize import least_squares

        free, point = self.unknowns(space), interior(start).clip(_LOWEST, _HIGHEST)

        def at(here: np.ndarray) -> np.ndarray:
            point[free] = here
            return point

        found = least_squares(
            lambda here: self.residuals(space, at(here)),
            point[free],
            lambda here: self.slopes(space, at(here)),
            (_LOWEST[free], _HIGHEST[free]),
            x_scale=np.where((free >= EPSILON) & (free < len(NAMES)), 0.1, 1),
            ftol=1e-5,
            gtol=1e-14,
            max_nfev=200,
        )
        return Maximum(-2 * found.cost, at(found.x))

    def starts(self, space: Space) -> list[np.ndarray]:
        """Points whose curves rise about as fast as the observed ones."""
        rises = np.ones(2)
        for index in self.present:
            curve = np.nan_to_num(self.observed[self.entries[index] :, index])
            rises[index] = max(int(np.argmax(curve >= curve.max() / 2)), 1)
        firsts = np.nan_to_num(self.observed[self.entries.clip(max=len(self.observed) - 1), [0, 1]])
        points = starting_points(space, np.full(2, 0.3))
        for point in points:
            point[K:EPSILON] += np.log(10 / rises)
            point[RATES] *= np.sqrt(1 / rises.max())
        return [np.append(point, np.log(firsts.clip(1e-9, 1))) for point in points]


def estimated(
    problem: CurveProblem, clock: Calendar, model: Model, free: Names | None, fixed: Names
) -> xr.Dataset:
    from scipy.special import fdtrc, fdtri

    space = chosen_space(model, free, fixed, USUAL, problem.present)
    if space.free[FACTOR:].any():
        raise InputError(f"A fit to curves cannot free any of {', '.join(NAMES[FACTOR:])}.")
    unknowns, starts = problem.unknowns(space), problem.starts(space)
    if (spare := len(problem.time) - len(unknowns)) < 3:
        raise InputError(
            f"{len(problem.time)} shares are too few for {len(unknowns)} unknowns: the free "
            "parameters and the first shares. Free fewer parameters."
        )
    peak = best_of(problem.climb, space, starts)
    residuals, slopes = (
        problem.residuals(space, peak.point),
        problem.slopes(space, interior(peak.point, 1e-2)),
    )
    level = problem.fitted(space, peak.point[:, None])[0]
    errors = curve_errors(problem.curve, level, residuals, slopes)
    variances = [errors.variance(slopes, unknowns == index) for index in np.flatnonzero(space.free)]
    peak, profiles = profile_intervals(
        problem.climb, space, starts, fdtri(1, spare, 0.95) * np.array(variances)
    )
    rates = peak.point[RATES]
    rates[rates < 1e-4] = 0  # the search never quite gets there

    unaided = Space(
        np.zeros(len(NAMES), bool), np.array([1, np.inf, np.inf, 0, 0, 0, 0, 0, 1, 1, 1])
    )
    unaided.free[EPSILON + np.array(problem.present)] = True
    gain = max(peak.height - best_of(problem.climb, unaided, starts[:1]).height, 0)
    contagious = (unknowns < EPSILON) | ((unknowns >= TAU) & (unknowns < len(NAMES)))
    extra = max(int(contagious.sum()), 1)
    ratio = gain / errors.variance(slopes, contagious) / extra

    ends = np.reshape([each[:2] for each in profiles], (-1, 2)).T
    found = common_dataset("curve fit", model, space, peak.point, ends, clock)
    shown = np.unique(problem.curve)
    over, tests = ("time", "contagion"), ("curves", "rival")
    found = found.assign(
        profile_variables(profiles)
        | {
            "observed": (over, problem.observed[:, shown]),
            "adopted": (over, problem.adopted(space, peak.point[:, None])[0][:, shown]),
            "p_value": (tests, [[fdtrc(extra, spare, ratio)]]),
        }
    ).assign_coords(
        time=np.arange(len(problem.observed)),
        contagion=[CURVES[index] for index in shown],
        curves=["all"],
        rival=["constant"],
    )
    steps = len(problem.observed) - 1
    for index, letter in enumerate("ab"):
        share = np.exp(peak.point[len(NAMES) + index]) * (index in problem.present)
        found.attrs[f"initial_{letter}"] = float(share)
        found.attrs[f"entry_{letter}"] = min(int(problem.entries[index]), steps)
        found.attrs[f"degree_{letter}"] = int(problem.equations.degrees[index]) or "complete"
    found.attrs |= {
        "method": "least squares",
        "time": "continuous" if problem.equations.continuous else "discrete",
        "steps": steps,
    }
    return found.assign_attrs(verdict=wording.of_curve_fit(found))
