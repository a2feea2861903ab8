"""The axes of a sweep: their values, and how a result records and labels them."""

import json
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from numbers import Real
from types import MappingProxyType
from typing import Any, cast

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import ENTRIES, PARAMETERS
from codiffusion.model.starts.arguments import count_or_share
from codiffusion.networks.selection import positions_of
from codiffusion.networks.topology import Network, Topology
from codiffusion.results.attributes import decode_label, encode_label

Value = float | str | tuple[Hashable, ...]
"""One value of an axis. A tuple names first adopters."""
Label = float | str
"""A value as a coordinate or an attribute holds it."""
Axes = dict[str, tuple[Value, ...]]
Over = Mapping[str, Iterable[object]]

NETWORK_AXES = ("layer_a", "layer_b", "nodes")
INITIAL_AXES = ("initial_a", "initial_b")
_SETTINGS = PARAMETERS | ENTRIES
AXIS_NAMES = (*_SETTINGS, *INITIAL_AXES, *NETWORK_AXES)

# A quotient of whole numbers is the float that its decimal stands for; 12 * 0.1 is not 1.2.
_PAPER_TAUS = tuple(hundredths / 100 for hundredths in range(11))
PAPER_GRID: Mapping[str, Sequence[float]] = MappingProxyType(
    {
        "alpha": tuple(tenths / 10 for tenths in range(17)),
        "tau_a": _PAPER_TAUS,
        "tau_b": _PAPER_TAUS,
    }
)
"""The paper's grid: alpha from 0 to 1.6 by 0.1, and each tau from 0 to 0.1 by 0.01."""

_MAX_VALUES = 1_000_000


def checked_axes(over: Over, network: Network) -> Axes:
    """The axes as tuples of plain values."""
    if not isinstance(over, Mapping):
        raise InputError(
            "over must map parameters to their values, like {'alpha': [0.8, 1.2]}, "
            f"not {checks.shown(over)}. A sweep makes every combination of them."
        )
    given = {
        checks.one_of("an axis of a sweep", name, AXIS_NAMES): _listed(name, values)
        for name, values in over.items()
    }
    axes = {
        name: tuple(_checked_value(name, value, network) for value in values)
        for name, values in given.items()
        if name not in INITIAL_AXES
    }
    first = next(networks_of(network, axes))
    for name in given.keys() & INITIAL_AXES:
        axes[name] = _initial_values(name, given[name], first)
    for name, values in axes.items():
        [(commonest, times)] = Counter(labels_of(values)).most_common(1)
        if times > 1:
            raise InputError(
                f"over[{name!r}] has {commonest!r} more than once, which would give the same runs "
                "again. List each value once, and raise runs for more of them."
            )
    return {name: axes[name] for name in given}


def job_axes(axes: Axes) -> list[str]:
    """The axes in the order of the jobs, the last changing fastest."""
    slowest = [name for name in (*NETWORK_AXES, *INITIAL_AXES) if name in axes]
    return [*slowest, *(name for name in axes if name not in slowest)]


def networks_of(network: Network, axes: Axes) -> Iterator[Network]:
    """The network for each combination of `NETWORK_AXES`, the last changing fastest."""
    names = [name for name in NETWORK_AXES if name in axes]
    for values in product(*(axes[name] for name in names)):
        changes: dict[str, Any] = dict(zip(names, values, strict=True))
        yield replace(network, **changes) if changes else network


def checked_initial(name: str, given: object, network: Network) -> Value:
    """First adopters as they were asked for, since a share's count depends on the network."""
    given = checks.plain(given)
    if isinstance(given, str):
        return given
    if isinstance(given, Iterable) and not isinstance(given, bytes):
        return tuple(network.labels[node] for node in positions_of(name, given, network.labels))
    if not isinstance(given, Real):
        raise InputError(
            f"{name} must be a count, a share, a list of nodes or 'hubs:COUNT', "
            f"not {checks.shown(given)}."
        )
    return count_or_share(name, given)


def recorded(value: Value) -> Label:
    return json.dumps(encode_label(value)) if isinstance(value, tuple) else value


def labels_of(values: Sequence[Value]) -> list[Label]:
    """An axis's coordinate. A mixture becomes text, or the count 1 would read as the share 1.0."""
    labels = [recorded(value) for value in values]
    return labels if len(set(map(type, labels))) == 1 else [str(label) for label in labels]


def value_of(name: str, label: Label) -> Value:
    """The value that a label or an attribute stands for."""
    if name in INITIAL_AXES and isinstance(label, str):
        with suppress(ValueError):
            return cast(Value, decode_label(json.loads(label)))
    return label


def _listed(name: str, given: object) -> list[object]:
    if hasattr(given, "__array__"):  # also a Series, or the coordinate of an earlier sweep
        array = np.asanyarray(given)
        if array.dtype in (np.float16, np.float32) and not np.ma.is_masked(array):
            array = array.astype(str).astype(float)  # 0.1, and not 0.10000000149
        given = array.astype(str).tolist() if array.dtype.kind in "mM" else array.tolist()
    # A set is refused because its order can differ from one process to the next.
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | Set | Mapping):
        raise InputError(f"over[{name!r}] must be a list of values, not {checks.shown(given)}.")
    listed = [checks.plain(value) for value in islice(given, _MAX_VALUES + 1)]
    if not 1 <= len(listed) <= _MAX_VALUES:
        raise InputError(f"over[{name!r}] must have from 1 to {_MAX_VALUES:,} values.")
    return listed


def _checked_value(name: str, value: object, network: Network) -> Value:
    if name in _SETTINGS:
        return _SETTINGS[name].checked(value)
    if not isinstance(network, Topology):
        raise InputError(
            f"{name} can be an axis only with a Topology, whose layers are generated. "
            "For several fixed networks, make a sweep on each and join them with xarray.concat."
        )
    if name == "nodes":
        return checks.whole_number(name, value, 2)
    if not isinstance(value, str):
        raise InputError(
            f"over[{name!r}] must hold recipes such as 'rrg:6', not {checks.shown(value)}. "
            "For several functions or graphs, make a sweep on each and join them with "
            "xarray.concat."
        )
    return value.strip().lower()


def _initial_values(name: str, given: list[object], network: Network) -> tuple[Value, ...]:
    floats = [value for value in given if isinstance(value, float)]
    # An array of floats turns the count 1 into 1.0, which alone would mean every node.
    if 1 in floats and max(floats) > 1:
        if any(0 < value < 1 for value in floats):
            raise InputError(
                f"over[{name!r}] has counts and shares as floats, so 1.0 could mean one node or "
                "all. Give a list in which the counts are ints."
            )
        given = [1 if isinstance(value, float) and value == 1 else value for value in given]
    values = [checked_initial(name, value, network) for value in given]
    kinds = {type(value) for value in values if value != 0}
    zero = 0.0 if kinds == {float} else 0  # so that [0, 0.1] is an axis of numbers
    return tuple(zero if value == 0 else value for value in values)
