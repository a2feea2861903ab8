"""From cascades to the dataset of a fit."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.datasets import common_dataset, profile_variables, with_cascades
from analysis.fitting.hypothesis_tests.contagion import RIVALS, Evidence, evidence
from analysis.fitting.likelihood import Likelihood
from analysis.fitting.mcmc.posterior import Effort, credible_intervals, diagnostics, shortfall
from analysis.fitting.optimize import best_of, search_of
from analysis.fitting.parameters import (
    EPSILON,
    NAMES,
    TAU,
    Names,
    Space,
    chosen_space,
    model_at,
    starting_points,
    values_at,
)
from analysis.fitting.predictions import predictions
from analysis.fitting.profile import profile_intervals
from analysis.fitting.report import wording
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import Model, kernels_of
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.edges import counted
from codiffusion.readers.events import Calendar

if TYPE_CHECKING:
    import xarray as xr


def estimated(
    cascades: Cascades,
    clock: Calendar,
    model: Model,
    free: Names | None,
    fixed: Names,
    effort: Effort,
    seed: int,
    notes: list[str],
) -> xr.Dataset:
    """By maximum likelihood where that is exact, and otherwise by sampling."""
    likelihood = Likelihood(cascades)
    unexposed = likelihood.unexposed()
    needless = [NAMES[EPSILON + index] for index in (0, 1) if not unexposed[index]]
    usual = [name for name in NAMES[:-1] if name not in needless]
    space = chosen_space(model, free, fixed, usual, cascades.present)
    _check_possible(cascades, likelihood, model, space)
    climb, starts = search_of(likelihood), starting_points(space, likelihood.typical_density())

    taus = [TAU + index for index in cascades.present] + [TAU + 2] * (len(cascades.present) > 1)
    if cascades.dormancy_seen or not (space.free | (space.held > 0))[taus].any():
        peak, profiles = profile_intervals(climb, space, starts)
        point, ends = peak.point, np.reshape([each[:2] for each in profiles], (-1, 2)).T
        variables = profile_variables(profiles)
        attributes = {"method": "maximum likelihood", "log_likelihood": float(peak.height)}
    else:
        from analysis.fitting.mcmc.sampling import sample

        if not space.free.any():
            raise InputError(
                "Nothing is free, and with dormancy unseen the likelihood has no exact value. "
                "Name parameters in free."
            )
        never_dormant = Space(space.free & (np.arange(len(NAMES)) < TAU), space.held.copy())
        never_dormant.held[TAU:] = 0
        start = best_of(climb, never_dormant, starts).point
        start = min([start, starts[0]], key=lambda each: np.abs(each - starts[0]).max() > 3)
        points = sample(cascades, space, start, effort, seed)
        point, ends = np.median(points, axis=(1, 2)), credible_intervals(space, points)
        variables, attributes = _posterior(space, points, effort)

    found = common_dataset("fit", model, space, point, ends, clock)
    counts = {
        "given": cascades.is_given.sum(axis=0),
        "adoptions": cascades.counted.sum(axis=0),
        "unexposed": unexposed,
    }
    tests = zip(Evidence._fields, evidence(cascades), strict=True)
    found = found.assign(
        variables
        | {name: ("contagion", values[cascades.present]) for name, values in counts.items()}
        | {name: (("contagion", "rival"), values) for name, values in tests}
    )
    found = with_cascades(found, cascades)
    predicted = predictions(cascades, model_at(model, space, point), seed, effort.workers)
    found = found.merge(predicted).assign_attrs(predicted.attrs)
    found = found.assign_coords(
        contagion=[CONTAGIONS[index] for index in cascades.present],
        rival=list(RIVALS),
    )
    found = found.assign_coords({d: np.arange(n) for d, n in found.sizes.items() if d not in found})
    found.attrs |= attributes
    found.attrs |= {
        "both_at_once": int(likelihood.took.all(axis=0) @ likelihood.counts),
        "seed": seed,
        "notes": "\n".join(notes),
    }
    found.attrs["verdict"] = wording.of_fit(found)
    if not found.attrs.get("converged", True):
        warnings.warn(wording.of_chains(found), ResultWarning, stacklevel=3)
    return found


def _posterior(
    space: Space, points: np.ndarray, effort: Effort
) -> tuple[dict[str, Any], dict[str, Any]]:
    sizes, r_hats = diagnostics(space, points)
    variables = {
        "effective_samples": ("parameter", sizes),
        "r_hat": ("parameter", r_hats),
        "draws": (("parameter", "chain", "draw"), values_at(space, points)[space.free]),
    }
    return variables, {
        "method": "sampling",
        "converged": int(shortfall(sizes, r_hats, effort.effective_samples) <= 1),
        "chains": effort.chains,
        "effective_samples": effort.effective_samples,
        "max_sweeps": effort.max_sweeps,
    }


def _check_possible(cascades: Cascades, likelihood: Likelihood, model: Model, space: Space) -> None:
    """Refuse fixed values under which the data could not have happened."""
    for index, count in enumerate(likelihood.unexposed().tolist()):
        kernel = kernels_of(model)[index]._replace(alpha=1.0 if space.free[0] else model.alpha)
        if count and not space.free[EPSILON + index] and not is_spontaneous(kernel):
            name, of = NAMES[EPSILON + index], CONTAGIONS[index]
            late = not cascades.is_given[:, index].any()
            raise InputError(
                f"{counted(count, 'adoption')} of {of} had no active neighbour who had adopted "
                f"it, which is impossible while {name} is fixed at 0. Free {name}: add it to free "
                "(--free)."
                + f" Or, if {of} arrived after the start, give entry_{of.lower()}."
                * late
            )
    taus = values_at(space, np.full(len(NAMES), 0.5))[TAU:]
    for name, tau, stayed, stopped in zip(
        NAMES[TAU:], taus, likelihood.stayed, likelihood.stopped, strict=True
    ):
        if (tau == 0 and stopped) or (tau == 1 and stayed):
            raise InputError(
                f"The column dormant contradicts {name}={tau:g}. Free {name}: add it to free "
                "(--free). Or leave the column out, with columns='dormant=' (--table-columns)."
            )
