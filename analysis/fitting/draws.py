"""Models drawn from what a fit knows of its parameters, and of who is dormant."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from analysis.fitting import design as designs
from analysis.fitting.cascades import Cascades
from analysis.fitting.datasets import cascades_of, design_of
from analysis.fitting.design import Design
from analysis.fitting.likelihood import Likelihood
from analysis.fitting.optimize import covariance_at, interior
from analysis.fitting.parameters import (
    NAMES,
    PRIOR_MEAN,
    PRIOR_SD,
    RATES,
    Space,
    free_coordinates,
    held_space,
    model_at,
    point_of,
)
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import model_from

if TYPE_CHECKING:
    import xarray as xr

_PROPOSALS = 600
_WIDER = 1.2  # than the normal approximation, as proposals must reach into the tails


class Draw(NamedTuple):
    """One model that fits the data."""

    model: Model
    by_node: np.ndarray  # (contagion, node): the factor from the covariates
    by_step: np.ndarray  # (contagion, step): that of the period. There is no step 0 to use it.
    dormant: np.ndarray  # (row of the cascades): the time, or `steps + 1` if still active


def draws_of(dataset: xr.Dataset, count: int, seed: int | np.random.SeedSequence) -> list[Draw]:
    """Independent picks, so that a model can come more than once."""
    cascades, rng = cascades_of(dataset), np.random.default_rng(seed)
    design, model = design_of(dataset, cascades), model_from(dataset.attrs)
    names = dataset["parameter"].values.tolist()
    if dataset.attrs["method"] != "sampling":
        space = held_space(model)._replace(free=np.isin(NAMES, names))
        coefficients = dataset["coefficients"].values if design.size else np.empty(0)
        maximum = np.append(point_of(model), coefficients)
        return [
            Draw(
                model_at(model, space, point),
                *design.factors(point[len(NAMES) :], cascades.steps),
                cascades.times[:, 2],
            )
            for point in _resampled(cascades, design, space, maximum, count, rng)
        ]
    if "sample_dormant" not in dataset:
        raise InputError(
            "This fit was saved without its draws of who is dormant. Make it again with "
            "analysis.repeat(found)."
        )
    values, dormant = dataset["sample_parameters"].values, dataset["sample_dormant"].values
    coefficients = dataset["sample_coefficients"].values if design.size else values[:, :0]
    return [
        Draw(
            replace(model, **dict(zip(names, values[n].tolist(), strict=True))),
            *design.factors(coefficients[n], cascades.steps),
            dormant[n].astype(np.int64),
        )
        for n in rng.integers(len(values), size=count)
    ]


def _resampled(
    cascades: Cascades,
    design: Design,
    space: Space,
    maximum: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """(draw, coordinate) from the posterior under the sampler's priors.

    The normal approximation alone would offer models that do not fit, where a parameter is hardly
    identified. So its draws are picked by their importance weights (Rubin 1987, J. Am. Stat. Assoc.
    82, 543), which are truncated as in Ionides (2008, J. Comput. Graph. Stat. 17, 295).
    """
    free = free_coordinates(space, maximum)
    if not len(free):
        return np.tile(maximum, (count, 1))
    likelihood, centre = Likelihood(cascades, design), interior(maximum)
    mean = np.append(PRIOR_MEAN, np.zeros(design.size))[free]
    prior = (
        np.append(np.minimum(PRIOR_SD, 10), np.full(design.size, designs.PRIOR_SD))[free] ** -2.0
    )
    covariance = covariance_at(likelihood, space, centre)[np.ix_(free, free)]
    information = np.linalg.pinv(covariance, hermitian=True)
    covariance = np.linalg.inv(information + np.diag(prior))
    centre[free] += covariance @ (prior * (mean - centre[free]))
    root = np.linalg.cholesky(covariance)
    root[:, : space.free.sum()] *= _WIDER

    noise = rng.standard_normal((_PROPOSALS, len(free)))
    points = np.tile(centre, (_PROPOSALS, 1))
    points[:, free] += noise @ root.T
    logs = (noise**2).sum(axis=1) / 2 - (points[:, free] - mean) ** 2 @ prior / 2
    points[:, RATES] = np.abs(points[:, RATES])  # a rate is the square of its coordinate
    model = points[:, : len(NAMES)]
    is_inside = ((space.lowest <= model) & (model <= space.highest))[:, space.free].all(axis=1)
    if not is_inside.any():
        return np.tile(maximum, (count, 1))
    points = points[is_inside]
    logs = logs[is_inside] + [likelihood(space, point)[0] for point in points]
    weights = np.exp(logs - logs.max())
    weights = weights.clip(max=weights.mean() * np.sqrt(len(weights)))
    return points[rng.choice(len(points), count, p=weights / weights.sum())]
