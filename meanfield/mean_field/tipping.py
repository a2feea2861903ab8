"""Where the mean field's final size crosses a level."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CURVES
from codiffusion.networks.degrees import Degree
from codiffusion.results.attributes import Attributes, result_attributes
from meanfield.mean_field.final_sizes import final_sizes
from meanfield.mean_field.system import CLOSURE, NUMBERS, VARIABLES, checked_scenario
from meanfield.mean_field.tipping_result import TippingPoint

SCANNED = 41  # values, between which crossings are looked for
_PARTS = 8  # into which a bracket is cut in each round
_WIDTH = 1e-6  # of the last bracket, relative to its values
_NEAR_ZERO = 1e-12  # of the range. A crossing below this is at 0.
_JUMP = 0.01  # the least change of the final size across the last bracket
_MOST_SETTINGS = 10_000
_OF_B = ("tau_b", "k_b", "epsilon_b", "alpha_b", "b_given_a", "initial_b")


def tipping_point(
    model: Model,
    parameter: str,
    between: tuple[float, float],
    *,
    level: float = 0.5,
    contagion: str | None = None,
    along: Mapping[str, Iterable[float]] | None = None,
    closure: str = "mean-field",
    degree: Degree = None,
    time: str = "continuous",
    initial_a: float = 0.01,
    initial_b: float = 0.01,
    entry_a: int = 0,
    entry_b: int = 0,
) -> TippingPoint:
    """Find the value of a parameter at which the mean field's final size crosses a level.

    The range is scanned at 41 values, evenly on a logarithmic scale if it spans a decade. Each
    crossing is then narrowed to a relative 1e-6. It is a jump if the final size still changes by
    more than 0.01 there, and otherwise gradual. Two crossings between the same neighbouring values
    of the scan are missed.

    Parameters
    ----------
    model : Model
        The other parameters. A `tau_ab` or `alpha_b` at its default follows the one that is varied.
    parameter : str
        A number of the model, or "initial_a" or "initial_b".
    between : tuple of float
        The ends of the range to search.
    level : float
        The final size to cross, between 0 and 1.
    contagion : {"A", "B", "AB"}, optional
        Whose final size. By default B's for a parameter of B, such as `tau_b`, and otherwise A's.
    along : dict, optional
        Values of a second parameter, as in ``{"alpha": [1.2, 1.4]}``, over which to trace the
        boundary. With more parameters, every combination is traced.
    closure, degree, time, initial_a, initial_b, entry_a, entry_b
        As for `solve`. The closure must be the mean field. For A alone, give ``initial_b=0``.

    Returns
    -------
    TippingPoint
        It prints its answer, and ``float()`` takes it if there is just one crossing. It also has
        ``table``, ``dataset`` and ``plot()``.

    Warns
    -----
    ResultWarning
        If the range holds no crossing, or several.

    See Also
    --------
    final_size : What crosses the level.
    critical_dormancy : The threshold for a few first adopters on a fixed random layer.

    References
    ----------
    Dodds and Watts (2004), Phys. Rev. Lett. 92, 218701, for the critical mass of a contagion.

    Examples
    --------
    >>> from codiffusion import Model
    >>> found = tipping_point(Model(alpha=1.2, tau_a=0.1), "initial_a", (1e-4, 0.3), initial_b=0)
    >>> round(float(found), 7), found.is_jump
    (0.0006531, True)
    """
    parameter = checks.one_of("parameter", parameter, VARIABLES)
    low, high = _checked_range(between)
    level = checks.number("level", level, 0, 1)
    if level in (0, 1):
        raise InputError(
            f"level must be above 0 and below 1, or nothing can cross it; not {level:g}."
        )
    if contagion is None:
        contagion = "B" if parameter in _OF_B else "A"
    axes = _checked_axes(along, parameter)
    entries = {"entry_a": entry_a, "entry_b": entry_b}
    steps = max(checks.whole_number(*entry, 0, limits.MAX_STEPS) for entry in entries.items())
    shares: dict[str, Any] = {"initial_a": initial_a, "initial_b": initial_b}
    shares |= {name: 0.0 for name in shares if name in (parameter, *axes)}
    scenario = checked_scenario(model, closure, degree, time, steps, **shares, **entries)
    question = _Question(scenario, parameter, checks.one_of("contagion", contagion, CURVES), level)
    found = _answered(question, low, high, axes)
    if (found.dataset["crossings"] != 1).any():
        warnings.warn(found.caveat, ResultWarning, stacklevel=2)
    return found


def repeated(attributes: Attributes) -> TippingPoint:
    """The result that has these attributes."""
    asked = (attributes[name] for name in ("parameter", "of_contagion", "level"))
    question = _Question(Scenario.from_attributes(attributes), *asked)
    return _answered(
        question, attributes["low"], attributes["high"], json.loads(attributes["along"])
    )


class _Question(NamedTuple):
    scenario: Scenario
    parameter: str
    contagion: str
    level: float

    def sizes(self, settings: Sequence[Mapping[str, float]], values: np.ndarray) -> np.ndarray:
        """The final sizes at these (setting, value) values of the parameter."""
        scenarios = [
            _changed(self.scenario, {**setting, self.parameter: value})
            for setting, row in zip(settings, values.tolist(), strict=True)
            for value in row
        ]
        return final_sizes(scenarios)[:, CURVES.index(self.contagion)].reshape(values.shape)


class _Bracket(NamedTuple):
    """Two values of the parameter whose final sizes lie on different sides of the level."""

    setting: int
    low: float
    high: float
    size_below: float
    size_above: float


def _answered(
    question: _Question, low: float, high: float, axes: Mapping[str, list[float]]
) -> TippingPoint:
    import xarray as xr

    settings = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    tried = (np.geomspace if 0 < 10 * low <= high else np.linspace)(low, high, SCANNED)
    sizes = question.sizes(settings, np.tile(tried, (len(settings), 1)))
    brackets = [
        bracket
        for setting, row in enumerate(sizes)
        for bracket in _brackets(setting, tried, row, question.level)
    ]
    brackets = _narrowed(question, settings, brackets, _NEAR_ZERO * high)

    counts = np.bincount([one.setting for one in brackets], minlength=len(settings))
    found = np.full((3, len(settings), max(counts.max(), 1)), np.nan)
    for place, one in enumerate(sorted(brackets)):
        value = (one.low + one.high) / 2 if one.low else 0.0
        rank = place - counts[: one.setting].sum()
        found[:, one.setting, rank] = value, one.size_below, one.size_above
    shape, by_crossing = [len(values) for values in axes.values()], (*axes, "crossing")
    value, below, above = found.reshape(3, *shape, -1)
    varied = {question.parameter, *axes} & set(NUMBERS)
    attributes = {
        **result_attributes("tipping point"),
        "closure": CLOSURE,
        **{name: one for name, one in question.scenario.attributes().items() if name not in varied},
        "parameter": question.parameter,
        "low": low,
        "high": high,
        "level": question.level,
        "of_contagion": question.contagion,
        "along": json.dumps(axes),
    }
    variables = {
        "value": (by_crossing, value),
        "is_jump": (by_crossing, np.abs(above - below) > _JUMP),
        "size_below": (by_crossing, below),
        "size_above": (by_crossing, above),
        "crossings": (tuple(axes), counts.reshape(shape)),
        "final_size": ((*axes, "tried"), sizes.reshape(*shape, -1)),
    }
    coordinates = {**axes, "crossing": np.arange(found.shape[-1]), "tried": tried}
    return TippingPoint(xr.Dataset(variables, coordinates, attributes))


def _brackets(setting: int, values: np.ndarray, sizes: np.ndarray, level: float) -> list[_Bracket]:
    return [
        _Bracket(setting, *values[place : place + 2], *sizes[place : place + 2])
        for place in np.flatnonzero(np.diff(sizes >= level))
    ]


def _narrowed(
    question: _Question, settings: list[dict[str, float]], brackets: list[_Bracket], floor: float
) -> list[_Bracket]:
    """Cut all brackets into parts at once, since many settings cost little more than one."""
    narrow: list[_Bracket] = []
    while True:
        wide: list[_Bracket] = []
        for one in brackets:
            is_narrow = one.high - one.low <= _WIDTH * one.high or (
                one.low == 0 and one.high <= floor
            )
            (narrow if is_narrow else wide).append(one)
        if not wide:
            return narrow
        values = np.array([_cuts(one) for one in wide])
        inner = question.sizes([settings[one.setting] for one in wide], values[:, 1:-1])
        brackets = []
        for one, cuts, sizes in zip(wide, values, inner, strict=True):
            sizes = np.array([one.size_below, *sizes, one.size_above])
            brackets += _brackets(one.setting, cuts, sizes, question.level)


def _cuts(bracket: _Bracket) -> np.ndarray:
    if bracket.low == 0:  # the crossing can be any number of decades down
        return np.append(0, np.geomspace(bracket.high / 10**6, bracket.high, _PARTS))
    return np.geomspace(bracket.low, bracket.high, _PARTS + 1)


def _changed(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    model = replace(scenario.model, **{n: v for n, v in values.items() if n in NUMBERS})  # type: ignore[arg-type]
    return Scenario.checked(
        model,
        scenario.population,
        steps=scenario.steps,
        time=scenario.time,
        initial_a=values.get("initial_a", scenario.initial_shares[0]),
        initial_b=values.get("initial_b", scenario.initial_shares[1]),
        entry_a=scenario.entries[0],
        entry_b=scenario.entries[1],
    )


def _checked_range(between: object) -> tuple[float, float]:
    ends = [checks.number("each end of between", end) for end in checks.listed("between", between)]
    if len(ends) != 2 or ends[0] == ends[1]:
        raise InputError(
            f"between must be the two ends of a range, as in (0, 0.1); not {checks.shown(between)}."
        )
    return min(ends), max(ends)


def _checked_axes(along: object, parameter: str) -> dict[str, list[float]]:
    if along is None:
        return {}
    if not isinstance(along, Mapping):
        raise InputError(
            "along must map a parameter to its values, like {'alpha': [1.2, 1.4]}, "
            f"not {checks.shown(along)}."
        )
    axes = {}
    for given, values in along.items():
        name = checks.one_of(
            "a parameter of along", given, [n for n in VARIABLES if n != parameter]
        )
        what = f"along[{name!r}]"
        axes[name] = [checks.number(what, value) for value in checks.listed(what, values)]
        if not axes[name] or len(set(axes[name])) < len(axes[name]):
            raise InputError(f"{what} must hold at least one value, and each of them once.")
    count = math.prod(map(len, axes.values()))
    if count > _MOST_SETTINGS:
        raise InputError(f"along has {count:,} settings. Trace up to {_MOST_SETTINGS:,} at a time.")
    return axes
