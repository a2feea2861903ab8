"""A factor on the pull for each node, and if wanted for each contagion and time."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import InputError
from codiffusion.model.states import CONTAGIONS
from codiffusion.results.attributes import decode_array, encode_array, pack, unpack

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

Factors: TypeAlias = (
    "float | Mapping[Any, float] | pd.Series | pd.DataFrame | xr.DataArray | Susceptibility | None"
)
"""What the argument `susceptibility` takes."""

_DIMENSIONS = ("time", "node", "contagion")
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class Susceptibility:
    """Checked factors, in the order of a network's nodes. A period is a time without a change.

    The value at time t governs the step from t to t + 1.
    """

    factors: np.ndarray  # (period, node, contagion). The nodes may share one entry.
    times: np.ndarray  # (period): when each begins. The first is 0.
    until: int = limits.MAX_STEPS  # the first time that has no value

    @classmethod
    def by_step(cls, factors: np.ndarray) -> Susceptibility:
        """From (time, node, contagion) factors for the times from 0 on."""
        changes = (factors[1:] != factors[:-1]).any(axis=(1, 2))
        times = np.flatnonzero(np.append(True, changes))
        return cls(np.ascontiguousarray(factors[times], float), times, len(factors))

    def at(self, time: int) -> np.ndarray:
        """(node, contagion), where the nodes may share one entry."""
        return self.factors[np.searchsorted(self.times, time, "right") - 1]

    @cached_property
    def largest(self) -> np.ndarray:
        """(contagion)."""
        return self.factors.max(axis=(0, 1))

    def immune(self, contagion: int) -> tuple[int, ...]:
        """The nodes whose factor is always 0, unless that is true of all."""
        is_immune = ~self.factors[..., contagion].any(axis=0)
        return () if is_immune.all() else tuple(np.flatnonzero(is_immune).tolist())

    def reordered(self, positions: np.ndarray) -> Susceptibility:
        """For a network whose nodes have these positions in the present one."""
        if self.factors.shape[1] == 1:
            return self
        factors = np.ascontiguousarray(self.factors[:, positions])
        return Susceptibility(factors, self.times, self.until)

    @cached_property
    def attribute(self) -> str:
        factors = encode_array(self.factors, "<f8")
        return pack({"times": self.times.tolist(), "until": self.until, "factors": factors})

    @classmethod
    def from_attribute(cls, attribute: str) -> Susceptibility:
        content = unpack(attribute)
        shape = len(content["times"]), -1, len(CONTAGIONS)
        factors = decode_array(content["factors"], "<f8").reshape(shape)
        return cls(factors, np.array(content["times"]), content["until"])


def checked_susceptibility(
    given: Factors, labels: Sequence[Hashable], steps: int, begins: int = 0
) -> Susceptibility | None:
    """Match a user's factors by label to these nodes, and to the steps from `begins` on."""
    if given is None:
        return None
    found = given if isinstance(given, Susceptibility) else _matched(given, labels, begins)
    if found.factors.shape[1] not in (1, len(labels)):
        raise InputError(
            f"susceptibility was made for {found.factors.shape[1]:,} nodes, "
            f"and the network has {len(labels):,}."
        )
    if found.until < steps:
        raise InputError(
            f"susceptibility has no value for time {found.until:,}, and needs one for each time up "
            f"to {steps - 1:,}. To keep each value until the next, give "
            f"susceptibility.reindex(time=range({begins}, {steps}), method='ffill')."
        )
    return found


def from_changes(given: xr.DataArray, labels: Sequence[Hashable]) -> Susceptibility:
    """From factors at ascending times. Each holds until the next, and the last for good."""
    values, times = _by_label(given, labels)
    if times is None:
        times = [0]
    _consecutive(times, 0)
    return Susceptibility(np.ascontiguousarray(values), np.array(times, np.int64))


def _matched(given: Factors, labels: Sequence[Hashable], begins: int) -> Susceptibility:
    values, times = _by_label(given, labels)
    if times is None:
        return Susceptibility(np.ascontiguousarray(values), np.zeros(1, np.int64))
    found = Susceptibility.by_step(values[_consecutive(times, begins)])
    return Susceptibility(
        found.factors, np.append(0, found.times[1:] + begins), found.until + begins
    )


def _by_label(given: Factors, labels: Sequence[Hashable]) -> tuple[np.ndarray, list[Any] | None]:
    """The (time, node, contagion) values in the order of these nodes, and the user's times."""
    values, coordinates = _labelled(given)
    values = _numbers(values, coordinates)
    if "contagion" in coordinates:
        values = values[..., _positions("contagion", coordinates["contagion"], CONTAGIONS)]
    else:
        values = np.repeat(values, len(CONTAGIONS), axis=2)
    if "node" in coordinates:
        values = values[:, _positions("node", coordinates["node"], labels)]
    return values, coordinates.get("time")


def _labelled(given: Any) -> tuple[np.ndarray, dict[str, list[Any]]]:
    """The values as (time, node, contagion), and the labels along the axes that the user gave."""
    import pandas as pd
    import xarray as xr

    if isinstance(given, xr.DataArray):
        return _from_data_array(given)
    if isinstance(given, pd.DataFrame):
        if sorted(map(str, given.columns)) != list(CONTAGIONS):
            raise InputError(
                "susceptibility, as a table, needs the nodes in its index and just the columns "
                f"'A' and 'B', not {_some(list(given.columns))}. Use set_index for the nodes. For "
                "one factor on both contagions, give its column alone."
            )
        labels = {"node": list(given.index), "contagion": list(given.columns)}
        return given.to_numpy()[None], labels
    if isinstance(given, pd.Series):
        if given.index.name in ("time", "contagion"):
            return _from_data_array(given.to_xarray())
        return given.to_numpy()[None, :, None], {"node": list(given.index)}
    if isinstance(given, Mapping) and not isinstance(given, xr.Dataset):
        values = np.fromiter(given.values(), object, len(given))
        return values[None, :, None], {"node": list(given)}
    if isinstance(checks.plain(given), Real):
        return np.full((1, 1, 1), checks.number("susceptibility", given)), {}
    raise InputError(
        "susceptibility is matched by label, so it must be a dict or a Series by node, a DataFrame "
        "by node with the columns 'A' and 'B', or a DataArray over node, time or contagion; not "
        f"{checks.shown(given)}. Say whose each value is, as in dict(zip(nodes, values))."
    )


def _from_data_array(given: xr.DataArray) -> tuple[np.ndarray, dict[str, list[Any]]]:
    for name in given.dims:
        if name not in _DIMENSIONS:
            raise InputError(
                f"susceptibility has the dimension {name!r}. It may have only 'node', 'time' and "
                "'contagion'; use .rename or .sel."
            )
        if name not in given.coords:
            raise InputError(
                f"susceptibility has no labels along {name!r}, and is never matched by position. "
                f"Give them with .assign_coords({name}=...)."
            )
    # The values are copied for both contagions, and again into the result's attributes.
    limits.check_result_size(
        given.size * 32, f"susceptibility of shape {given.shape}", "Give it for fewer times."
    )
    labels = {str(name): list(given.indexes[name]) for name in given.dims}
    others = [name for name in _DIMENSIONS if name not in given.dims]
    bare = given.reset_coords(drop=True)
    return bare.expand_dims(others).transpose(*_DIMENSIONS).values, labels


def _numbers(values: np.ndarray, coordinates: Mapping[str, list[Any]]) -> np.ndarray:
    if values.dtype.kind in "biuf":
        numbers = values.astype(float)
    elif values.dtype.kind == "O":
        numbers = np.array([_number(value) for value in values.flat]).reshape(values.shape)
    else:
        numbers = np.full(values.shape, np.nan)
    is_bad = ~(np.isfinite(numbers) & (numbers >= 0))
    if not is_bad.any():
        return numbers
    faults = []
    for flat in np.flatnonzero(is_bad)[:_MOST_NAMED]:
        index = np.unravel_index(flat, values.shape)
        place = [
            f" for {name} {checks.shown(coordinates[name][position])}"
            for name, position in zip(_DIMENSIONS, index, strict=True)
            if name in coordinates
        ]
        faults.append(checks.shown(values[index]) + "".join(place))
    if (more := int(is_bad.sum()) - len(faults)) > 0:
        faults.append(f"and {more:,} more")
    raise InputError(
        f"susceptibility must be a finite number of 0 or more, but is {', '.join(faults)}. "
        "1 leaves a node as it is, and 0 makes it immune."
    )


def _number(value: object) -> float:
    value = checks.plain(value)
    return float(value) if isinstance(value, Real | Decimal) else np.nan


def _positions(name: str, given: list[Hashable], wanted: Sequence[Hashable]) -> list[int]:
    """Where each wanted label is among those given, which must be the very same labels."""
    position: dict[Hashable, int] = {}
    repeated = []
    for index, label in enumerate(given):
        if position.setdefault(label, index) != index:
            repeated.append(label)
    if repeated:
        raise InputError(f"susceptibility has several values for the {name} {_some(repeated)}.")
    known = set(wanted)
    unknown = [label for label in given if label not in known]
    missing = [label for label in wanted if label not in position]
    faults = []
    if unknown:
        faults.append(f"names unknown {name}s: {_some(unknown)}")
    if missing:
        faults.append(f"lacks {name}s: {_some(missing)}")
    if faults:
        advice = f"The labels are {_some(wanted)}."
        if not unknown:
            advice = f"Give 1 for a {name} that is to stay as it is."
        raise InputError(f"susceptibility {', and '.join(faults)}. {advice}")
    return [position[label] for label in wanted]


def _consecutive(given: Sequence[object], begins: int) -> list[int]:
    """The positions of the times from `begins` on, up to the first that is missing."""
    times = [
        checks.whole_number("Each time of susceptibility", time, 0, limits.MAX_STEPS)
        for time in given
    ]
    position = {time: index for index, time in enumerate(times)}
    if len(position) < len(times):
        repeated = [time for index, time in enumerate(times) if position[time] != index]
        raise InputError(f"susceptibility has several values for the time {_some(repeated)}.")
    if begins not in position:
        raise InputError(
            f"susceptibility has no value for time {begins:,}, which governs the first step. "
            "Give 1 for the times at which nothing is to change."
        )
    positions: list[int] = []
    while begins + len(positions) in position:
        positions.append(position[begins + len(positions)])
    return positions


def _some(labels: Sequence[object]) -> str:
    named = ", ".join(checks.shown(label) for label in labels[:_MOST_NAMED])
    more = len(labels) - _MOST_NAMED
    return f"{named} and {more:,} more" if more > 0 else named
