"""Gathering the measurements of a sweep into its result."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from analysis.curves.definitions import Measures
from analysis.sweeps.grid import Axes, Label, job_axes, labels_of
from analysis.sweeps.plan import Plan
from analysis.sweeps.tasks import RECORD
from codiffusion.model.states import CURVES

if TYPE_CHECKING:
    import xarray as xr

STARTED = ("started_a", "started_b")


class Tally:
    """Arrays over (cell, run), with the plan's order of cells, filled in any order."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.done = np.zeros(plan.job_count, bool)
        self.arrays = {
            name: np.zeros((len(plan.cells), len(plan.runs)), RECORD[name])
            for name in (*Measures._fields, "started")
        }

    def add(self, records: np.ndarray) -> None:
        runs, cells = np.divmod(records["job"], len(self.plan.cells))
        for name, array in self.arrays.items():
            array[cells, runs] = records[name]
        self.done[records["job"]] = True

    def result(self) -> xr.Dataset:
        values = {name: on_axes(array, self.plan.axes) for name, array in self.arrays.items()}
        started = np.moveaxis(values["started"], -1, 0)
        return labelled(self.plan, {**values, **dict(zip(STARTED, started, strict=True))})


def on_axes(by_cell: np.ndarray, axes: Axes) -> np.ndarray:
    """Turn a first dimension in the order of the jobs into the axes, in the user's order."""
    order = job_axes(axes)
    places, shape = [list(axes).index(name) for name in order], [len(axes[name]) for name in order]
    return np.moveaxis(by_cell.reshape((*shape, *by_cell.shape[1:])), range(len(order)), places)


def records_of(result: xr.Dataset, plan: Plan) -> np.ndarray:
    """The way back from a result to the record of each job."""
    ordered = result.transpose("run", *job_axes(plan.axes), "contagion")
    records = np.empty(plan.job_count, RECORD)
    records["job"] = np.arange(plan.job_count)
    for name in Measures._fields:
        records[name] = ordered[name].values.reshape(plan.job_count, -1)
    records["started"] = started_in(result, plan).reshape(plan.job_count, -1)
    return records


def started_in(result: xr.Dataset, plan: Plan) -> np.ndarray:
    """The numbers of first adopters, as (run, cell, contagion) with the plan's order of cells."""
    started = [result[name].transpose("run", *job_axes(plan.axes)).values for name in STARTED]
    return np.stack(started, -1).reshape(len(plan.runs), len(plan.cells), -1)


def labelled(plan: Plan, values: Mapping[str, np.ndarray]) -> xr.Dataset:
    """The result that holds these values, which are in the order (axes, run, contagion)."""
    import xarray as xr

    coordinates: dict[str, list[Label] | np.ndarray] = {
        **{name: labels_of(axis) for name, axis in plan.axes.items()},
        "run": np.arange(plan.runs.start, plan.runs.stop),
        "contagion": list(CURVES),
    }
    variables, checksum = {}, hashlib.sha256()
    for name in (*Measures._fields, *STARTED):
        dimensions = list(coordinates)[: -1 if name in STARTED else None]
        dtype = RECORD["started" if name in STARTED else name].base
        array = np.ascontiguousarray(values[name], dtype)
        checksum.update(array.data)
        variables[name] = dimensions, array.reshape([len(coordinates[d]) for d in dimensions])
    attributes = {**plan.settings, "checksum": checksum.hexdigest()[:16]}
    return xr.Dataset(variables, coordinates, attributes)
