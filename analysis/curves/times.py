"""The times of a user's curves: which column holds them, and dates as numbers."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.events.time_columns import is_time_heading, read_moments

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from numpy.typing import ArrayLike

_DATES = ("datetime64", "datetime", "date", "period")


def time_column(table: pd.DataFrame, *, guess: bool) -> Hashable | None:
    """The column that holds the times, by its heading or its dates, if there is one.

    With `guess`, a column that only looks like times is refused, not measured as a curve.
    """
    from pandas.api.types import infer_dtype

    alike = _like_times(table)
    found = [
        name
        for name, column in table.items()
        if infer_dtype(column) in (*_DATES, "timedelta64")
        or (is_time_heading(name) and (name != "T" or name in alike))
    ]
    if len(found) > 1:
        raise InputError(
            f"curves has several columns of times: {checks.shown(found)}. Keep one of them."
        )
    if alike and guess and not found:
        raise InputError(
            f"The column {alike[0]!r} of curves looks like times, not like a curve. If it is, "
            f"pass table.set_index({alike[0]!r}). If it is a curve, give times=, or select it."
        )
    return found[0] if found else None


def _like_times(table: pd.DataFrame) -> list[Hashable]:
    """Columns that rise past 1 in even steps, or that rise so beside nothing but shares."""
    numeric = table.select_dtypes("number")
    if len(numeric) < 4 or numeric.shape[1] < 2:
        return []
    values = numeric.to_numpy(float, na_value=np.nan)
    steps, past_one = np.diff(values, axis=0), (values > 1 + 1e-6).any(axis=0)
    is_even = np.isclose(steps, steps[0], rtol=1e-3).all(axis=0)
    alike = (steps > 0).all(axis=0) & past_one & (is_even | (past_one.sum() == 1))
    return numeric.columns[alike].tolist()


def time_coordinates(times: ArrayLike) -> dict[str, xr.Variable]:
    """Rising numbers as ``time``. Dates become days since the first, and are kept as ``date``."""
    import pandas as pd
    import xarray as xr

    try:
        index = pd.Index(times if isinstance(times, pd.Series | pd.Index) else np.asarray(times))
        index = _parsed(index)
        found = {}
        if isinstance(index, pd.DatetimeIndex):
            found["date"] = xr.Variable("time", index.tz_localize(None).to_numpy())
            index = index - index[0]
        if isinstance(index, pd.TimedeltaIndex):
            index = index / pd.Timedelta(days=1)
            unit = {"unit": "days"}
        else:
            unit = {}
        values = index.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(
            f"The times of curves must be one list of numbers or dates, not {checks.shown(times)}. "
            "A table has time down its rows: turn it with .T if it has not, .unstack any other "
            "level of its index, and convert dates with pandas.to_datetime."
        ) from None
    if not (np.isfinite(values).all() and (np.diff(values) > 0).all()):
        raise InputError(
            "times must be finite, and each must be later than the one before. Sort a table by "
            "time, and if it has several rows for each time, give each curve a column with .pivot."
        )
    return {"time": xr.Variable("time", values, unit), **found}


def _parsed(index: pd.Index) -> pd.Index:
    import pandas as pd

    if index.dtype in (object, "category"):
        index = pd.Index(index.tolist(), tupleize_cols=False)
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type == "string":
        try:
            return pd.to_numeric(index)
        except ValueError:
            return _of_text([text.strip() for text in index])
    return pd.to_datetime(index) if index.inferred_type in _DATES else index


def _of_text(texts: list[str]) -> pd.Index:
    """Text in any spelling that `fit` reads, but for those that it would question."""
    import pandas as pd

    doubts = list[str]()
    moments = read_moments(texts, str, doubts)
    if doubts:
        raise ValueError(doubts[0])
    if moments.kind == "number":
        return pd.Index(moments.values)
    elapsed = np.rint(moments.values * 1e6).astype("timedelta64[us]")
    return pd.Index(elapsed if moments.kind == "duration" else np.datetime64(0, "us") + elapsed)


def time_attributes(curves: xr.DataArray) -> dict[str, str]:
    """What a result must say of its times, if they were dates or durations."""
    if "date" in curves.coords and curves["time"].attrs.get("unit"):
        origin = np.datetime_as_string(curves["date"].values[0], unit="auto")
        return {"time_unit": f"days since {origin}"}
    return {"time_unit": "days"} if curves["time"].attrs.get("unit") else {}
