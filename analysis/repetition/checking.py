"""Checking a repeat against the data in hand, however they were selected or rearranged."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from codiffusion.results.attributes import label_key

if TYPE_CHECKING:
    import xarray as xr

# Enough for a solver's last digits and for values that were stored as float32.
_RELATIVE, _ABSOLUTE = 2e-7, 1e-7


class Finding(NamedTuple):
    """How many values could be compared, and a phrase for each variable that differs."""

    compared: int
    differences: list[str]


def compare_data(held: xr.Dataset, made: xr.Dataset, only: Mapping[str, object]) -> Finding:
    """Compare the variables that both have, where `held` has the labels in `only`."""
    compared, differences = 0, []
    for name, label in only.items():
        if name in held.coords and held[name].ndim == 1:
            held = held.isel({held[name].dims[0]: held[name].values == label})
    for variable in (name for name in held.data_vars if name in made.data_vars):
        if (pair := _aligned(held[variable], made[variable])) is None:
            continue
        equal, present = _equal(*pair)
        compared += present
        if not equal.values.all():
            differences.append(f"{variable}{_place(held[variable], equal)}")
    return Finding(compared, differences)


def _aligned(held: xr.DataArray, made: xr.DataArray) -> tuple[xr.Variable, ...] | None:
    """The held values, the made ones with the same labels, and whether those labels were made."""
    import pandas as pd
    import xarray as xr

    indexers, found = {}, xr.Variable((), True)
    for dimension in made.dims:
        if dimension in held.coords:
            labels = held[dimension]
            positions = pd.Index(_keys(made[dimension])).get_indexer(pd.Index(_keys(labels)))
            indexers[dimension] = xr.Variable(labels.dims, positions.reshape(labels.shape))
            found = found & (indexers[dimension] >= 0)
        elif held.sizes.get(dimension, made.sizes[dimension]) != made.sizes[dimension]:
            return None  # cut down and then stripped of its labels
    return held.variable, made.variable.isel(indexers), found


def _keys(labels: xr.DataArray) -> np.ndarray:
    """Nodes that are arbitrary objects come back from the attributes as their `repr`."""
    values = np.ravel(labels)
    if values.dtype.kind in "OUT":
        return np.array([label_key(label) for label in values], object)
    return values


def _equal(held: xr.Variable, made: xr.Variable, found: xr.Variable) -> tuple[xr.Variable, int]:
    """Where they agree, over the dimensions of `held`, and how many values that rests on."""
    import xarray as xr

    absent = held.isnull()  # also what .where or an outer join leaves
    if made.dtype.kind == "f" and held.dtype.kind in "biuf":
        close = xr.apply_ufunc(np.isclose, held, made, _RELATIVE, _ABSOLUTE)
    else:
        close = held == made
    equal = (close & found) | absent
    # After .sel(drop=True) the values may be from anywhere along the dimensions that are gone.
    if gone := [dimension for dimension in equal.dims if dimension not in held.dims]:
        equal = equal.all(held.dims).any(gone)
    return equal, held.size - int(absent.values.sum())


def _place(held: xr.DataArray, equal: xr.Variable) -> str:
    """Which runs differ, as that shows where results were joined."""
    if "run" not in equal.dims or "run" not in held.coords:
        return ""
    differing = held["run"].values[~equal.all([d for d in equal.dims if d != "run"]).values]
    return f" (in {len(differing):,} of {held.sizes['run']:,} runs, first in run {differing[0]})"
