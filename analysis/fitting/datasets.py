"""What the dataset of a fit holds, and the way back from it to the data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.parameters import ALPHA, EPSILON, TAU, Space, free_names, model_at
from analysis.fitting.profile import Profile
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import model_attributes
from codiffusion.model.states import CONTAGIONS, EVENTS
from codiffusion.networks.multiplex import Multiplex
from codiffusion.readers.events import Calendar
from codiffusion.results.attributes import network_attributes, network_from, result_attributes
from codiffusion.results.storage import label_array

if TYPE_CHECKING:
    import xarray as xr

_LATER_NETWORK = "network_data_after_step_"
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
        result_attributes(kind)
        | model_attributes(fitted)
        | {f"time_{n}": v for n, v in clock._asdict().items()},
    )


def profile_variables(profiles: Sequence[Profile]) -> dict[str, Any]:
    values, drops = np.array([each[2:] for each in profiles] or np.empty((0, 2, 0))).swapaxes(0, 1)
    dimensions = ("parameter", "point")
    return {"profile_value": (dimensions, values), "profile_drop": (dimensions, drops)}


def clock_of(dataset: xr.Dataset) -> Calendar:
    return Calendar(*(dataset.attrs[f"time_{name}"] for name in Calendar._fields))


def with_cascades(found: xr.Dataset, cascades: Cascades) -> xr.Dataset:
    """The dataset with the data in it, as a record for each row of the cascades."""
    found = found.assign(
        record_run=("record", cascades.cascade.astype(np.int32)),
        record_node=("record", cascades.node.astype(np.int32)),
        record_step=(("record", "event"), cascades.times.astype(np.int32)),
        record_last=("record", cascades.last.astype(np.int32)),
        given_until=(("run", "layer"), cascades.given),
    ).assign_coords(
        layer=list(CONTAGIONS), event=list(EVENTS), node=label_array(cascades.network.labels)
    )
    later = {
        f"{_LATER_NETWORK}{time}": network_attributes(network)["network_data"]
        for time, network in cascades.networks.items()
        if time > 0
    }
    return found.assign_attrs(
        network_attributes(cascades.network) | later,
        steps=cascades.steps,
        dormancy="seen" if cascades.dormancy_seen else "unseen",
    )


def networks_of(dataset: xr.Dataset) -> dict[int, Multiplex]:
    """Each network, by the step after which it governs."""
    packed = {0: dataset.attrs["network_data"]}
    for name, value in dataset.attrs.items():
        if name.startswith(_LATER_NETWORK):
            packed[int(name.removeprefix(_LATER_NETWORK))] = value
    return {
        time: cast(Multiplex, network_from(dataset.attrs | {"network_data": packed[time]}))
        for time in sorted(packed)
    }


def cascades_of(dataset: xr.Dataset) -> Cascades:
    attributes, networks, given = dataset.attrs, networks_of(dataset), dataset["given_until"].values
    settings = attributes["steps"], attributes["dormancy"] == "seen", attributes["adoption"]
    if "step" in dataset:  # format 2 has the times of every node in every cascade
        return Cascades.of_everyone(networks[0], dataset["step"].values, given, *settings)
    cascade, node, times, last = (
        dataset[f"record_{name}"].values.astype(np.int64)
        for name in ("run", "node", "step", "last")
    )
    return Cascades(networks, cascade, node, times, last, given, *settings)
