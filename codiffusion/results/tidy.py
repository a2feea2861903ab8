"""Results as tidy tables."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_AS_COLUMNS = ("state", "compartment", "contagion")  # in a table of curves
_SHORT = {*_AS_COLUMNS, "mode"}  # variables that differ only in these share a table
_EVENT_COLUMNS = {"A": "adopted_a", "B": "adopted_b", "dormant": "dormant"}


def tidy_table(result: xr.Dataset) -> pd.DataFrame:
    """One row per observation: a time of a run, or for a sweep a contagion of a run in a cell."""
    return next(tidy_tables(result))[1]


def tidy_tables(result: xr.Dataset) -> Iterator[tuple[Hashable, pd.DataFrame]]:
    """Every variable in one table or another, each named after the variable that gives its rows.

    The main table comes first. A variable joins the first table that has all its dimensions.
    """
    waiting = {name: set(variable.dims) for name, variable in result.data_vars.items()}
    has_history = {"node", "event"} <= set(result.coords) and "history" in waiting
    if has_history:
        del waiting["history"]
    while waiting:
        lead = next(name for name in ("estimate", "adopted", *waiting) if name in waiting)
        rows = waiting[lead]
        names = [name for name, dims in waiting.items() if dims <= rows or dims ^ rows <= _SHORT]
        yield lead, _table(result[names])
        waiting = {name: dims for name, dims in waiting.items() if name not in names}
    if has_history:
        yield "history", history_table(result)


def history_table(runs: xr.Dataset) -> pd.DataFrame:
    """One row per run and node, with the times of its events. NaN means never."""
    history = runs["history"].drop_vars(["time", *_AS_COLUMNS], errors="ignore")
    for name in ("run", "node", "event"):
        if name not in history.dims and not getattr(history.coords.get(name), "ndim", 0):
            history = history.expand_dims(name)
    history = history.transpose(..., "run", "node", "event", missing_dims="ignore")
    events = history.to_dataset("event")
    return _rows(events, history.dims[:-1]).rename(columns=_EVENT_COLUMNS)


def _table(part: xr.Dataset) -> pd.DataFrame:
    if {"time", "state", "compartment"} & set(part.dims):
        for dimension in [name for name in _AS_COLUMNS if name in part.dims]:
            for name in [name for name in part if dimension in part[name].dims]:
                columns = {
                    f"{name}_{label}": part[name].isel({dimension: index}, drop=True)
                    for index, label in enumerate(part[dimension].values)
                }
                part = part.drop_vars([name]).assign(columns)
            part = part.drop_dims(dimension, errors="ignore")
    widest = max((each.dims for each in part.data_vars.values()), key=len, default=())
    return _rows(part, list(dict.fromkeys([*widest, *part.dims])))


def _rows(part: xr.Dataset, dims: Sequence[Hashable]) -> pd.DataFrame:
    # Unlike to_dataframe, this takes results without dimensions, and labels of any type.
    import pandas as pd

    sizes = {name: part.sizes[name] for name in dims}
    columns = {name: part[name].variable.set_dims(sizes) for name in [*dims, *part.variables]}
    return pd.DataFrame({name: column.values.ravel() for name, column in columns.items()})
