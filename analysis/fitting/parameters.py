"""Which parameters are free, the coordinates in which they are searched, and their priors.

K and alpha are nearly confounded, so a free K is replaced by the logarithm of the pull at density
1, which is ``-alpha log K``. Epsilons and taus are replaced by their square roots, in which the
error of a small rate hardly depends on the rate, and the factors of the interaction by their
logarithms. A point may have more coordinates than `NAMES`, such as the effects of covariates.
Those are always free.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.kernel import Kernel
from codiffusion.model.parameters import PARAMETERS, Model
from codiffusion.model.rates import Rates, rates_of
from codiffusion.model.states import CONTAGIONS

Names: TypeAlias = str | Iterable[str]


class _Coordinate(NamedTuple):
    """The limits of the search, and the prior: a normal distribution cut off at those limits."""

    needs: str  # the contagions that the data must have
    lowest: float
    highest: float
    prior_mean: float
    prior_sd: float


_COORDINATES = {
    "alpha": _Coordinate("", 0.05, 10, 0, 2),
    "k_a": _Coordinate("A", -30, 15, np.log(0.1), 3),
    "k_b": _Coordinate("B", -30, 15, np.log(0.1), 3),
    "epsilon_a": _Coordinate("A", 1e-7, 30, 0, 1),
    "epsilon_b": _Coordinate("B", 1e-7, 30, 0, 1),
    "tau_a": _Coordinate("A", 1e-7, 1 - 1e-12, 0, np.inf),
    "tau_b": _Coordinate("B", 1e-7, 1 - 1e-12, 0, np.inf),
    "tau_ab": _Coordinate("AB", 1e-7, 1 - 1e-12, 0, np.inf),
    "a_given_b": _Coordinate("AB", -14, 14, 0, 1.5),
    "b_given_a": _Coordinate("AB", -14, 14, 0, 1.5),
    "alpha_b": _Coordinate("B", 0.05, 10, 0, 2),
}

NAMES = tuple(_COORDINATES)
ALPHA, K, EPSILON, TAU, FACTOR, ALPHA_B = 0, 1, 3, 5, 8, 10
"""Where each kind begins in `NAMES`."""

EXPONENTS = (ALPHA, ALPHA_B)
"""Those of A and of B."""

KS, EPSILONS = slice(K, EPSILON), slice(EPSILON, TAU)
TAUS, FACTORS = slice(TAU, FACTOR), slice(FACTOR, ALPHA_B)
RATES = slice(EPSILON, FACTOR)
"""All whose coordinate is a square root."""

USUAL = NAMES[: TAU + 2]
"""Those that are free unless the user says otherwise."""

LOWEST, HIGHEST, PRIOR_MEAN, PRIOR_SD = np.array([c[1:] for c in _COORDINATES.values()]).T.copy()

_SMALLEST_ALPHA = 0.05  # below it a modest pull needs a K that no float can hold
_LARGEST_LOG = 700.0  # of a float


class Space(NamedTuple):
    """The parameters that are free, and the values of the others."""

    free: np.ndarray
    held: np.ndarray  # NaN for a tau_ab or an alpha_b that follows the others
    lowest: np.ndarray = LOWEST  # the limits of the search, in coordinates
    highest: np.ndarray = HIGHEST


def fill_values(space: Space, point: np.ndarray, values: np.ndarray) -> None:
    """From coordinates to parameters. It compiles, and in NumPy takes a column for each point."""
    for index in range(len(NAMES)):
        if not space.free[index]:
            values[index] = space.held[index]
        elif EPSILON <= index < FACTOR:
            values[index] = point[index] ** 2
        elif FACTOR <= index < ALPHA_B:
            values[index] = np.exp(point[index])
        else:
            values[index] = point[index]
    if not space.free[ALPHA_B] and np.isnan(space.held[ALPHA_B]):
        values[ALPHA_B] = values[ALPHA]
    if not space.free[TAU + 2] and np.isnan(space.held[TAU + 2]):
        values[TAU + 2] = (values[TAU] + values[TAU + 1]) / 2
    for contagion in range(2):
        if space.free[K + contagion]:
            log_k = -point[K + contagion] / values[EXPONENTS[contagion]]
            values[K + contagion] = np.exp(
                np.minimum(np.maximum(log_k, -_LARGEST_LOG), _LARGEST_LOG)
            )


def values_at(space: Space, point: np.ndarray) -> np.ndarray:
    """The parameters at a point, or at each column of points."""
    values = np.empty((len(NAMES), *point.shape[1:]))
    fill_values(space, point, values)
    return values


def rates_at(space: Space, point: np.ndarray, adoption: str) -> Rates:
    """As `rates_of` would give them, but sooner, as a search asks for them at every step."""
    numbers = np.zeros((2 + len(NAMES), *point.shape[1:]))
    numbers[1] = 1
    fill_values(space, point, numbers[2:])
    kernel_a, kernel_b, factors, dormancy = (numbers[each] for each in _sources(adoption))
    return Rates(Kernel(*kernel_a), Kernel(*kernel_b), factors, dormancy)


@cache
def _sources(adoption: str) -> list[np.ndarray]:
    """For each field of `Rates`, where its numbers are in the vector ``[0, 1, *values]``."""
    places = {name: 2 + index for index, name in enumerate(NAMES)}
    return [np.array(field, int) for field in rates_of({**places, "adoption": adoption})]


def model_at(model: Model, space: Space, point: np.ndarray) -> Model:
    values = values_at(space, point)
    values[RATES] = values[RATES].round(11)  # on the edge of the search, a rate is 0 or 1
    values[FACTORS] = np.where(point[FACTORS] < LOWEST[FACTORS] + 1, 0, values[FACTORS])
    return replace(model, **dict(zip(free_names(space), values[space.free].tolist(), strict=True)))


def point_of(model: Model) -> np.ndarray:
    """The coordinates of a model, moved within the limits of the search."""
    point = values_at(held_space(model), np.zeros(len(NAMES)))
    point[KS] = -np.log(point[KS]) * point[list(EXPONENTS)]
    point[RATES] = np.sqrt(point[RATES])
    point[FACTORS] = np.log(point[FACTORS].clip(1e-300))
    return point.clip(LOWEST, HIGHEST)


def checked_names(argument: str, names: Names) -> list[str]:
    """Names of parameters, from a list or from text with commas, in the order of `NAMES`."""
    if isinstance(names, str):
        names = [name.strip() for name in names.split(",") if name.strip()]
    asked = [
        checks.one_of(f"Each name in {argument}", name, NAMES)
        for name in checks.listed(argument, names)
    ]
    return [name for name in NAMES if name in asked]


def unset_names(names: Iterable[str], model: Model, fixed: Names) -> list[str]:
    """Those of the names that neither `fixed` nor the model sets."""
    fixed = checked_names("fixed", fixed)
    return [n for n in names if n not in fixed and getattr(model, n) == PARAMETERS[n].default]


def chosen_space(
    model: Model, free: Names | None, fixed: Names, usual: Iterable[str], present: list[int]
) -> Space:
    """Without `free`, the `usual` parameters that neither `fixed` nor the model sets."""
    checks.instance("model", model, Model)
    fixed = checked_names("fixed", fixed)
    absent = {name for index, name in enumerate(CONTAGIONS) if index not in present}
    if free is None:
        free = [
            n for n in unset_names(usual, model, fixed) if not absent & set(_COORDINATES[n].needs)
        ]
    free = checked_names("free", free)
    for name in free:
        if name in fixed:
            raise InputError(f"{name} cannot be both free and fixed.")
        lacking = absent & set(_COORDINATES[name].needs)
        if lacking:
            raise InputError(
                f"{name} cannot be estimated, as nobody in the data adopts {min(lacking)} after "
                "the start. Take it out of free."
            )
        if name in NAMES[FACTORS] and model.adoption == "exclusive":
            raise InputError(f"{name} cannot be estimated, as adoption='exclusive' forbids both.")
    space = held_space(model)._replace(free=np.isin(NAMES, free))
    for contagion in (0, 1):
        if space.free[K + contagion] and not k_matters(space, contagion):
            exponent = exponent_of(space, contagion)
            raise InputError(
                f"{NAMES[K + contagion]} has next to no effect at {NAMES[exponent]}="
                f"{space.held[exponent]:g}. Fix it, or free {NAMES[exponent]}."
            )
    return space


def held_space(model: Model) -> Space:
    """The space in which nothing is free."""
    return Space(np.zeros(len(NAMES), bool), np.array([getattr(model, n) for n in NAMES], float))


def exponent_of(space: Space, contagion: int) -> int:
    """Which parameter is this contagion's exponent."""
    has_its_own = space.free[ALPHA_B] or not np.isnan(space.held[ALPHA_B])
    return ALPHA_B if contagion == 1 and has_its_own else ALPHA


def k_matters(space: Space, contagion: int) -> bool:
    exponent = exponent_of(space, contagion)
    return bool(space.free[exponent] or space.held[exponent] >= _SMALLEST_ALPHA)


def free_names(space: Space) -> list[str]:
    return [name for name, free in zip(NAMES, space.free, strict=True) if free]


def free_coordinates(space: Space, point: np.ndarray) -> np.ndarray:
    return np.append(np.flatnonzero(space.free), np.arange(len(NAMES), len(point)))


def holding(space: Space, index: int | slice, value: float) -> Space:
    """The space in which these parameters are fixed too."""
    free, held = space.free.copy(), space.held.copy()
    free[index], held[index] = False, value
    return space._replace(free=free, held=held)


def freeing(space: Space, index: int | slice) -> Space:
    free = space.free.copy()
    free[index] = True
    return space._replace(free=free)


def widened(space: Space) -> Space:
    """The space with more room at those limits that are the search's own, and not the model's."""
    lowest, highest = space.lowest.copy(), space.highest.copy()
    lowest[list(EXPONENTS)] /= 4
    highest[list(EXPONENTS)] *= 3
    highest[KS] *= 6
    return space._replace(lowest=lowest, highest=highest)


def touches_limit(space: Space, point: np.ndarray) -> bool:
    """Whether a free parameter sits at a limit that `widened` would move."""
    wide, point = widened(space), point[: len(NAMES)]
    is_low = (wide.lowest < space.lowest) & (point < 1.02 * space.lowest)
    is_high = (wide.highest > space.highest) & (point > 0.98 * space.highest)
    return bool((space.free & (is_low | is_high)).any())


def starting_points(space: Space, density: np.ndarray) -> list[np.ndarray]:
    """Points with a concave, a linear and a convex kernel, whose pull at `density` is modest."""
    points = []
    for alpha in (1.0, 0.3, 3.0) if space.free[list(EXPONENTS)].any() else (1.0,):
        point = np.zeros(len(NAMES))
        point[list(EXPONENTS)] = alpha
        point[list(EXPONENTS)] = values_at(space, point)[list(EXPONENTS)]
        point[KS] = np.log(0.1) - point[list(EXPONENTS)] * np.log(density)
        point[EPSILONS], point[TAUS] = 0.1, 0.2
        points.append(point)
    return points
