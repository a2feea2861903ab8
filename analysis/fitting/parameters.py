"""Which parameters are free, the coordinates in which they are searched, and their priors.

K and alpha are nearly confounded, so a free K is replaced by the logarithm of the pull at density
1, which is ``-alpha log K``. Epsilons and taus are replaced by their square roots, in which the
error of a small rate hardly depends on the rate. A point may have more coordinates than `NAMES`,
such as the effects of covariates. Those are always free.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import PARAMETERS, Model

Names: TypeAlias = str | Iterable[str]

NAMES = ("alpha", "k_a", "k_b", "epsilon_a", "epsilon_b", "tau_a", "tau_b", "tau_ab")
ALPHA, K, EPSILON, TAU = 0, 1, 3, 5
"""Where each kind begins in `NAMES`."""

TAUS, RATES = slice(TAU, TAU + 3), slice(EPSILON, TAU + 3)
"""The taus, and all whose coordinate is a square root."""

USUAL = NAMES[: TAU + 2]
"""Those that are free unless the user says otherwise."""

LOWEST = np.array([0.05, -30, -30, 1e-7, 1e-7, 1e-7, 1e-7, 1e-7])
HIGHEST = np.array([10, 15, 15, 30, 30, 1 - 1e-12, 1 - 1e-12, 1 - 1e-12])

# Each prior is a normal distribution cut off at those limits.
PRIOR_MEAN = np.array([0, np.log(0.1), np.log(0.1), 0, 0, 0, 0, 0])
PRIOR_SD = np.array([2, 3, 3, 1, 1, np.inf, np.inf, np.inf])

_SMALLEST_ALPHA = 0.05  # below it a modest pull needs a K that no float can hold


class Space(NamedTuple):
    """The parameters that are free, and the values of the others."""

    free: np.ndarray
    held: np.ndarray  # NaN for a tau_ab that is the mean of the other two
    lowest: np.ndarray = LOWEST  # the limits of the search, in coordinates
    highest: np.ndarray = HIGHEST


def fill_values(space: Space, point: np.ndarray, values: np.ndarray) -> None:
    """From coordinates to parameters. It compiles, and in NumPy takes a column for each point."""
    for index in range(len(NAMES)):
        if not space.free[index]:
            values[index] = space.held[index]
        elif index == ALPHA:
            values[index] = point[index]
        elif index < EPSILON:
            values[index] = np.exp(-point[index] / values[ALPHA])
        else:
            values[index] = point[index] ** 2
    if not space.free[TAU + 2] and space.held[TAU + 2] != space.held[TAU + 2]:
        values[TAU + 2] = (values[TAU] + values[TAU + 1]) / 2


def checked_names(argument: str, names: Names) -> list[str]:
    """Names of parameters, from a list or from text with commas, in the order of `NAMES`."""
    if isinstance(names, str):
        names = [name.strip() for name in names.split(",") if name.strip()]
    asked = [
        checks.one_of(f"Each name in {argument}", name, NAMES)
        for name in checks.listed(argument, names)
    ]
    return [name for name in NAMES if name in asked]


def chosen_space(
    model: Model, free: Names | None, fixed: Names, usual: Iterable[str], present: list[int]
) -> Space:
    """Without `free`, the `usual` parameters that neither `fixed` nor the model sets."""
    checks.instance("model", model, Model)
    fixed = checked_names("fixed", fixed)
    absent = ["_b", "_ab"] * (1 not in present) + ["_a", "_ab"] * (0 not in present)
    if free is None:
        is_set = [name for name in NAMES if getattr(model, name) != PARAMETERS[name].default]
        free = [name for name in usual if not name.endswith(tuple(absent))]
        free = [name for name in free if name not in fixed + is_set]
    free = checked_names("free", free)
    for name in free:
        if name in fixed:
            raise InputError(f"{name} cannot be both free and fixed.")
        if name.endswith(tuple(absent)):
            raise InputError(
                f"{name} cannot be estimated, as nobody in the data adopts "
                f"{absent[0][1].upper()} after the start. Take it out of free."
            )
        if name.startswith("k_") and "alpha" not in free and model.alpha < _SMALLEST_ALPHA:
            raise InputError(
                f"{name} has next to no effect at alpha={model.alpha:g}. Fix it, or free alpha."
            )
    held = [np.nan if (value := getattr(model, name)) is None else value for name in NAMES]
    return Space(np.isin(NAMES, free), np.array(held, float))


def free_names(space: Space) -> list[str]:
    return [name for name, free in zip(NAMES, space.free, strict=True) if free]


def holding(space: Space, index: int, value: float) -> Space:
    """The space in which one more parameter is fixed."""
    free, held = space.free.copy(), space.held.copy()
    free[index], held[index] = False, value
    return space._replace(free=free, held=held)


def values_at(space: Space, point: np.ndarray) -> np.ndarray:
    """The parameters at a point, or at each column of points."""
    values = np.empty((len(NAMES), *point.shape[1:]))
    fill_values(space, point, values)
    return values


def model_at(model: Model, space: Space, point: np.ndarray) -> Model:
    values = dict(zip(NAMES, values_at(space, point).tolist(), strict=True))
    # A rate on the edge of the search is 0 or 1 in all but its last digits.
    found = {
        name: values[name] if name.startswith("k_") else round(values[name], 11)
        for name in free_names(space)
    }
    return replace(model, **found)


def starting_points(space: Space, density: np.ndarray) -> list[np.ndarray]:
    """Points with a concave, a linear and a convex kernel, whose pull at `density` is modest."""
    alphas = (1.0, 0.3, 3.0) if space.free[ALPHA] else (space.held[ALPHA],)
    return [
        np.array([alpha, *(np.log(0.1) - alpha * np.log(density)), 0.1, 0.1, 0.2, 0.2, 0.2])
        for alpha in alphas
    ]
