"""From cascades to the dataset of a fit."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from analysis.fitting import datasets, effects
from analysis.fitting.cascades import Cascades
from analysis.fitting.design import Design
from analysis.fitting.draws import Draw
from analysis.fitting.hypothesis_tests.contagion import evidence
from analysis.fitting.hypothesis_tests.interaction import interaction
from analysis.fitting.likelihood import Likelihood
from analysis.fitting.mcmc.posterior import Effort, credible_intervals, diagnostics, shortfall
from analysis.fitting.optimize import best_of, search_of
from analysis.fitting.parameters import (
    EXPONENTS,
    FACTORS,
    KS,
    NAMES,
    TAUS,
    holding,
    model_at,
    starting_points,
    values_at,
)
from analysis.fitting.predictions import predictions
from analysis.fitting.problem import Problem
from analysis.fitting.profile import profile_intervals
from analysis.fitting.report import answer, wording
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.states import CONTAGIONS
from codiffusion.readers.events import Calendar

if TYPE_CHECKING:
    import xarray as xr

_IMPUTATIONS = 3  # draws of dormancy, for the test of an interaction
_NEXT_TO_NOTHING = 0.01  # of the adoptions, as the share that is due to neighbours
_FURTHEST_START = 3.0  # of a chain, from the usual one, in any coordinate


class Estimate(NamedTuple):
    """What either method finds."""

    point: np.ndarray
    ends: np.ndarray  # (end, free parameter)
    effects: effects.Effects
    completed: list[Cascades]  # the data, with draws of dormancy if it is unseen
    variables: dict[str, Any]  # for the dataset
    attributes: dict[str, Any]


def estimated(
    problem: Problem, calendar: Calendar, effort: Effort, seed: int, notes: list[str]
) -> xr.Dataset:
    """By maximum likelihood where that is exact, and otherwise by sampling."""
    cascades, likelihood, model, space = problem
    estimate = _maximised(problem) if problem.is_exact else _sampled(problem, effort, seed)
    design, point = likelihood.design, estimate.point

    found = datasets.common_dataset("fit", model, space, point, estimate.ends, calendar)
    counts = {
        "given": cascades.is_given.sum(axis=0),
        "adoptions": cascades.counted.sum(axis=0),
        "unexposed": likelihood.unexposed(),
    }
    found = found.assign(
        estimate.variables
        | {name: ("contagion", values[cascades.present]) for name, values in counts.items()}
    ).assign_coords(contagion=[CONTAGIONS[index] for index in cascades.present])
    found = datasets.with_cascades(found, cascades)
    found = datasets.with_design(found, design, point[len(NAMES) :])
    found = datasets.with_effects(found, cascades, design, estimate.effects)
    found = datasets.with_evidence(found, evidence(cascades))
    if len(cascades.present) > 1 and model.adoption != "exclusive":
        tests = interaction(estimate.completed, design, space, point)
        found = datasets.with_interaction(found, tests)

    factors = design.factors(point[len(NAMES) :], cascades.steps)
    fitted = Draw(model_at(model, space, point), *factors, cascades.times[:, 2])
    predicted = predictions(cascades, fitted, seed, effort.workers)
    found = found.merge(predicted).assign_attrs(predicted.attrs | estimate.attributes)
    found = found.assign_coords({d: np.arange(n) for d, n in found.sizes.items() if d not in found})
    both_at_once = int(likelihood.counts[: likelihood.both].sum())
    found.attrs |= {"both_at_once": both_at_once, "seed": seed, "notes": "\n".join(notes)}
    found.attrs["answer"] = answer.of_fit(found)
    found.attrs["verdict"] = f"{found.attrs['answer']}\n\n{wording.of_fit(found)}"
    if not found.attrs.get("converged", True):
        warnings.warn(wording.of_chains(found), ResultWarning, stacklevel=3)
    return found


def _starts(problem: Problem) -> list[np.ndarray]:
    points = starting_points(problem.space, problem.likelihood.typical_density())
    return [np.append(point, np.zeros(problem.likelihood.design.size)) for point in points]


def _maximised(problem: Problem) -> Estimate:
    cascades, likelihood, _, space = problem
    maximum, profiles = profile_intervals(search_of(likelihood), space, _starts(problem))
    refined = search_of(likelihood, tolerance=1e-11)(space, maximum.point)
    maximum = max(maximum, refined, key=lambda found: found.height)
    plausible = [point for each in profiles for point in each.plausible]
    return Estimate(
        maximum.point,
        np.reshape([(each.low, each.high) for each in profiles], (-1, 2)).T,
        effects.at_maximum(cascades, likelihood, space, maximum, plausible),
        [cascades],
        datasets.profile_variables(profiles),
        {"method": "maximum likelihood", "log_likelihood": float(maximum.height)},
    )


def _sampled(problem: Problem, effort: Effort, seed: int) -> Estimate:
    from analysis.fitting.mcmc.sampling import sample

    cascades, likelihood, _, space = problem
    design: Design = likelihood.design
    if not space.free.any():
        raise InputError(
            "Nothing is free, and with dormancy unseen the likelihood has no exact value. "
            "Name parameters in free."
        )
    posterior = sample(cascades, likelihood, space, _start_of_chains(problem), effort, seed)
    points, kept = posterior.points, posterior.kept_points
    picks = np.linspace(0, len(kept) - 1, _IMPUTATIONS).astype(int)
    completed = [cascades.with_dormancy(posterior.dormant[n]) for n in picks]
    sizes, r_hats = diagnostics(space, points)
    free = int(space.free.sum())
    variables = {
        "effective_samples": ("parameter", sizes[:free]),
        "r_hat": ("parameter", r_hats[:free]),
        "draws": (("parameter", "chain", "draw"), values_at(space, points)[space.free]),
        "sample_parameters": (("sample", "parameter"), values_at(space, kept.T)[space.free].T),
        "sample_dormant": (("sample", "record"), posterior.dormant),
    }
    if design.size:
        variables["sample_coefficients"] = (("sample", "coefficient"), kept[:, len(NAMES) :])
    attributes = {
        "method": "sampling",
        "converged": int(shortfall(sizes, r_hats, effort.effective_samples) <= 1),
        "fewest_effective_samples": float(sizes.min()),
        "largest_r_hat": float(r_hats.max()),
        "chains": effort.chains,
        "effective_samples": effort.effective_samples,
        "max_sweeps": effort.max_sweeps,
    }
    return Estimate(
        np.median(points, axis=(1, 2)),
        credible_intervals(space, points, search_of(Likelihood(completed[-1], design))),
        _beyond_prior(problem, effects.in_posterior(cascades, design, space, posterior)),
        completed,
        variables,
        attributes,
    )


def _beyond_prior(problem: Problem, found: effects.Effects) -> effects.Effects:
    """Raise the high ends that a prior holds down to those of the profiles without dormancy.

    The priors give much weight to next to no contagion. Where the data allow that, it fills the
    posterior, and the middle 95% of the draws leaves out values that fit just as well.
    """
    may_be_absent = (found.due_to_neighbours[:, 1] < _NEXT_TO_NOTHING) & problem.space.free[KS]
    if not may_be_absent.any():
        return found
    exact = _maximised(problem._replace(space=holding(problem.space, TAUS, 0.0))).effects
    widened = {}
    for name in "full_exposure", "due_to_neighbours":
        widened[name] = ends = getattr(found, name).copy()
        ends[may_be_absent, 2] = np.fmax(ends, getattr(exact, name))[may_be_absent, 2]
    return found._replace(**widened)


def _start_of_chains(problem: Problem) -> np.ndarray:
    """The maximum without dormancy, but not where that lies far out in a tail of the priors."""
    starts, never_dormant = _starts(problem), holding(problem.space, TAUS, 0.0)
    start = best_of(search_of(problem.likelihood), never_dormant, starts).point
    distances = np.abs(start - starts[0])
    if distances[[*EXPONENTS]].max() > _FURTHEST_START or distances[KS].max() > _FURTHEST_START:
        return starts[0]
    start[FACTORS] = start[FACTORS].clip(-_FURTHEST_START, _FURTHEST_START)
    start[len(NAMES) :] = start[len(NAMES) :].clip(-_FURTHEST_START, _FURTHEST_START)
    return start
