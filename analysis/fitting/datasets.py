"""What the dataset of a fit holds, and the way back from it to the data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.parameters import ALPHA, EPSILON, TAU, Space, free_names, model_at
from analysis.fitting.profile import Profile
from codiffusion.model.parameters import Model
from codiffusion.networks.multiplex import Multiplex
from codiffusion.readers.events import Calendar
from codiffusion.results.attributes import network_from, result_attributes

if TYPE_CHECKING:
    import xarray as xr

_WIDEST_ALPHA, _WIDEST_TAU, _WIDEST_K = 3, 0.5, 20  # of an interval; for K as a ratio


def common_dataset(
    kind: str,
    model: Model,
    space: Space,
    point: np.ndarray,
    ends: np.ndarray,
    clock: Calendar,
) -> xr.Dataset:
    """The estimates with their intervals, and the attributes that every fit has."""
    import xarray as xr

    index, (low, high) = np.flatnonzero(space.free), ends
    is_open = np.select(
        [index == ALPHA, index < EPSILON, index < TAU],
        [high - low > _WIDEST_ALPHA, high > _WIDEST_K * low, np.isinf(high)],
        high - low > _WIDEST_TAU,
    )
    fitted = model_at(model, space, point)
    names = free_names(space)
    columns = {
        "estimate": np.where(is_open, np.nan, [getattr(fitted, name) for name in names]),
        "low": low,
        "high": high,
        "identified": ~is_open,
    }
    return xr.Dataset(
        {name: ("parameter", values) for name, values in columns.items()},
        {"parameter": np.array(names, str)},
        result_attributes(kind, fitted) | {f"time_{n}": v for n, v in clock._asdict().items()},
    )


def profile_variables(profiles: Sequence[Profile]) -> dict[str, Any]:
    values, drops = np.array([each[2:] for each in profiles] or np.empty((0, 2, 0))).swapaxes(0, 1)
    dimensions = ("parameter", "point")
    return {"profile_value": (dimensions, values), "profile_drop": (dimensions, drops)}


def clock_of(dataset: xr.Dataset) -> Calendar:
    return Calendar(*(dataset.attrs[f"time_{name}"] for name in Calendar._fields))


def cascades_of(dataset: xr.Dataset) -> Cascades:
    attributes, network = dataset.attrs, network_from(dataset.attrs)
    assert isinstance(network, Multiplex)
    return Cascades(
        network,
        dataset["step"].values.astype(np.int64),
        dataset["given_until"].values,
        attributes["steps"],
        attributes["dormancy"] == "seen",
        attributes["adoption"],
    )
