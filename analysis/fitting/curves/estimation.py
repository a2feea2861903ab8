"""From curves to the dataset of their fit: estimates, intervals, and the test of a rival."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting.curves import constant_rate, wording
from analysis.fitting.curves.equations import SUPPORT
from analysis.fitting.curves.errors import curve_errors
from analysis.fitting.curves.least_squares import CurveProblem
from analysis.fitting.datasets import common_dataset, profile_variables
from analysis.fitting.optimize import Maximum, best_of, interior
from analysis.fitting.parameters import (
    EPSILON,
    EPSILONS,
    KS,
    NAMES,
    RATES,
    USUAL,
    Names,
    Space,
    chosen_space,
    held_space,
    holding,
)
from analysis.fitting.profile import profile_intervals
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.states import CURVES
from codiffusion.readers.events import Calendar

if TYPE_CHECKING:
    import xarray as xr


def estimated(
    problem: CurveProblem, calendar: Calendar, model: Model, free: Names | None, fixed: Names
) -> xr.Dataset:
    from scipy.special import fdtri

    SUPPORT.check(model)
    space = chosen_space(model, free, fixed, USUAL, problem.present)
    unknowns, starts = problem.unknowns(space), problem.starts(space)
    spare = len(problem.shares) - len(unknowns)
    if spare < 3:
        raise InputError(
            f"{len(problem.shares)} shares are too few for {len(unknowns)} unknowns: the free "
            "parameters and the first shares. Free fewer parameters."
        )
    best = best_of(problem.search, space, starts)
    residuals, slopes = problem.residuals(space, best.point), _slopes(problem, space, best)
    errors = curve_errors(problem.curve, problem.shares + residuals, residuals, slopes)
    variances = [errors.variance(slopes, unknowns == index) for index in np.flatnonzero(space.free)]
    cuts = fdtri(1, spare, 0.95) * np.array(variances)
    best, profiles = profile_intervals(problem.search, space, starts, cuts)
    best = _with_zeros(problem, space, best, cuts.min(initial=1) / 100)

    ends = np.reshape([each[:2] for each in profiles], (-1, 2)).T
    found = common_dataset("curve fit", model, space, best.point, ends, calendar)
    found = found.assign(profile_variables(profiles))
    found = _with_curves(found, problem, space, best)
    comparison = compared_with_constant_rate(problem, space, best)
    found = found.assign(
        {name: (("curves", "rival"), [[value]]) for name, value in comparison._asdict().items()}
    ).assign_coords(curves=["all"], rival=["constant"])
    return found.assign_attrs(answer=wording.answer(found), verdict=wording.verdict(found))


def compared_with_constant_rate(
    problem: CurveProblem, space: Space, best: Maximum
) -> wording.Comparison:
    """The rival has an epsilon and a first share for each contagion, and no pull by neighbours."""
    rival_space = holding(held_space(Model(alpha=1)), KS, np.inf)
    rival_space.free[EPSILON + np.array(problem.present)] = True
    rival_best = best_of(problem.search, rival_space, problem.starts(rival_space))
    residuals = np.column_stack(
        [problem.residuals(space, best.point), problem.residuals(rival_space, rival_best.point)]
    )
    slopes = _slopes(problem, rival_space, rival_best)
    shares = constant_rate.Shares(problem.curve, problem.time, problem.shares, residuals, slopes)
    added = max(int(space.free.sum() - space.free[EPSILONS].sum()), 1)
    misses = np.sqrt(np.mean(residuals**2, axis=0)).tolist()
    return wording.Comparison(constant_rate.p_value(shares, added), *misses)


def _slopes(problem: CurveProblem, space: Space, best: Maximum) -> np.ndarray:
    """The root of a rate has no slope at 0, so the slopes are taken just beside it."""
    beside = min(1e-2, 0.05 / np.sqrt(len(problem.observed)))
    return problem.slopes(space, interior(best.point, beside, space))


def _with_zeros(problem: CurveProblem, space: Space, best: Maximum, loss: float) -> Maximum:
    """The search never quite reaches a rate of 0. One becomes 0 if that costs at most `loss`."""
    point = best.point
    for index in np.arange(len(NAMES))[RATES]:
        rounded = point.copy()
        rounded[index] = 0
        if point[index] < 1e-3:
            height = -(problem.residuals(space, rounded) ** 2).sum()
            point = rounded if height > best.height - loss else point
    return best._replace(point=point)


def _with_curves(
    found: xr.Dataset, problem: CurveProblem, space: Space, best: Maximum
) -> xr.Dataset:
    """The observed and the fitted curves, and the attributes with which to solve them again."""
    shown, equations = np.unique(problem.curve), problem.equations
    fitted = problem.adopted(space, best.point[:, None])[0].T
    steps, over = len(problem.observed) - 1, ("time", "contagion")
    found = found.assign(
        observed=(over, problem.observed[:, shown]), adopted=(over, fitted[:, shown])
    ).assign_coords(time=np.arange(steps + 1), contagion=[CURVES[index] for index in shown])
    for index, letter in enumerate("ab"):
        share = np.exp(best.point[len(NAMES) + index]) if index in problem.present else 0
        found.attrs[f"initial_{letter}"] = float(share)
        found.attrs[f"entry_{letter}"] = min(equations.entries[index], steps)
        found.attrs[f"degree_{letter}"] = equations.degrees[index] or "complete"
    time = "continuous" if equations.continuous else "discrete"
    return found.assign_attrs(method="least squares", time=time, steps=steps)
