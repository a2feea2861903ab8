"""Which parameters are free, and the way between a model and a point of their space."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from analysis.fitting.compiled.coordinates import ALPHA, NAMES, Space, fill_values
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import PARAMETERS, Model

Names: TypeAlias = str | Iterable[str]

_SMALLEST_ALPHA = 0.05  # below it a modest pull needs a K that no float can hold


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
    return Space(free, held)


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
