"""From whatever holds curves or ceilings to a labelled array, or to an `InputError`."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

import numpy as np

from analysis.curves.times import time_column, time_coordinates
from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.readers.events.time_columns import is_time_heading
from codiffusion.results.storage import dataset_of

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from numpy.typing import ArrayLike

    Curves: TypeAlias = xr.Dataset | xr.DataArray | pd.DataFrame | pd.Series | ArrayLike

_ROUNDING = 1e-9
_FEWEST_TO_JUDGE = 8  # fewer curves may lie in order by chance


def numbers(name: str, values: object) -> np.ndarray:
    """An array of floats, with NaN for whatever is missing or masked."""
    try:
        if hasattr(values, "isna") and np.asarray(values).dtype == object:  # pandas' own NA
            values = np.where(values.isna(), np.nan, np.asarray(values))
        array: np.ndarray = np.ma.asarray(values)
        if array.dtype.kind in "biufO" and not type(values).__module__.startswith("networkx"):
            return np.ma.filled(array.astype(float, copy=False), np.nan)
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{name} must be plain numbers, in rows of one length, not {checks.shown(values)}."
    )


def shares(name: str, values: np.ndarray) -> np.ndarray:
    """The values, which must lie in [0, 1] but for rounding. NaN passes."""
    outside = values[(values < -_ROUNDING) | (values > 1 + _ROUNDING)]
    if outside.size:
        raise InputError(
            f"{name} must be shares from 0 to 1, but {outside.size:,} of {values.size:,} are not, "
            f"such as {outside[0]:g}. Divide counts by the population, and percentages by 100."
        )
    return np.clip(values, 0, 1)


def holds_measurements(result: object) -> TypeGuard[xr.Dataset]:
    """Whether the result has ceilings in place of curves, as a sweep does."""
    import xarray as xr

    return isinstance(result, xr.Dataset) and "ceiling" in result and "adopted" not in result


def labelled_curves(curves: Curves, times: ArrayLike | str | None = None) -> xr.DataArray:
    """Finite curves whose last dimension is ``time``, with rising numbers as its coordinate."""
    import pandas as pd

    if isinstance(curves, pd.Series | pd.DataFrame):
        array, times = _of_table(curves, times)
    else:
        array = _labelled(curves)
    values = numbers("curves", array.values)
    if not values.size:
        raise InputError("curves is empty.")
    if missing := int((~np.isfinite(values)).sum()):
        raise InputError(
            f"curves holds {missing:,} missing or infinite values. Leave those samples out, as "
            "with a table's .dropna(), or give the times of the others as times=."
        )
    coordinates = time_coordinates(array["time"].to_index() if times is None else times)
    if coordinates["time"].shape != values.shape[-1:]:
        raise InputError(
            f"times has shape {coordinates['time'].shape}, but each curve has "
            f"{values.shape[-1]:,} samples. Time runs along the last axis of an array."
        )
    if not hasattr(curves, "dims") and _looks_transposed(values):
        warnings.warn(
            f"curves is read as {len(values):,} curves of {values.shape[1]:,} samples, but it "
            "rises the other way. Time runs down the rows of a table, and along the last axis of "
            "an array. If that is not how yours lies, pass curves.T.",
            ResultWarning,
            stacklevel=3,
        )
    return array.copy(data=values).assign_coords(coordinates)


def one_contagion(values: xr.DataArray, contagion: str | None) -> tuple[xr.DataArray, str | None]:
    """The values of one contagion, A unless another is named, and its name if they say it."""
    if not values.size:
        raise InputError(f"There is nothing to draw in values of sizes {dict(values.sizes)}.")
    if "contagion" not in values.coords:
        checks.instance("contagion", "" if contagion is None else contagion, str)
        return values, contagion
    held = [str(name) for name in np.atleast_1d(values["contagion"].values)]
    chosen = held[0] if contagion is None else checks.one_of("contagion", contagion, held)
    return values.sel(contagion=chosen) if "contagion" in values.dims else values, chosen


def _of_table(
    table: pd.Series | pd.DataFrame, times: ArrayLike | str | None
) -> tuple[xr.DataArray, ArrayLike]:
    import pandas as pd
    import xarray as xr

    if table.ndim == 2 and is_time_heading(table.columns.name) and _is_by_run(table):
        table = table.T
    if table.index.name == "run":
        raise InputError("curves has a row for each run. It needs a row for each time.")
    if isinstance(table, pd.Series):
        array = xr.DataArray(numbers("curves", table), dims="time")
        return array, table.index if times is None else times
    column: Hashable | None
    if isinstance(times, str):
        column, times = checks.one_of("times", times, list(table.columns)), None
    else:
        column = time_column(table, guess=times is None and not _has_own_times(table))
    table = table if column is None else table.set_index(column)
    rows = [numbers(f"The column {name!r} of curves", values) for name, values in table.items()]
    labels = table.columns.to_flat_index().to_numpy()
    array = xr.DataArray(np.reshape(rows, table.shape[::-1]), {"curve": labels}, ("curve", "time"))
    return array, table.index if times is None else times


def _is_by_run(table: pd.DataFrame) -> bool:
    """As a DataArray's to_pandas gives it, with time across."""
    return table.index.name in ("run", "contagion", "curve", "outcome")


def _has_own_times(table: pd.DataFrame) -> bool:
    return table.index.name is not None or table.index.dtype.kind not in "iu"


def _looks_transposed(values: np.ndarray) -> bool:
    if values.ndim != 2 or len(values) < _FEWEST_TO_JUDGE:
        return False
    rises_across = (np.diff(values, axis=0) >= 0).all() and (values[-1] > values[0]).all()
    falls_along = (np.diff(values) < 0).any()
    return bool(rises_across and (falls_along or values.shape[1] < _FEWEST_TO_JUDGE))


def _labelled(curves: object) -> xr.DataArray:
    import xarray as xr

    curves = dataset_of(curves)
    if holds_measurements(curves):
        raise InputError(
            "This result keeps ceilings and half times, not curves. "
            "Get a cell's curves from analysis.repeat or stochastic.simulate."
        )
    if isinstance(curves, xr.Dataset):
        if "adopted" not in curves:
            raise InputError("The result has no variable 'adopted'. Pass the one with the curves.")
        curves = curves["adopted"]
    if isinstance(curves, xr.DataArray):
        if "outcome" in curves.dims:
            curves = curves.dropna("outcome", how="all")  # an impossible outcome has no curve
        if "time" not in curves.dims:
            raise InputError(
                f"curves needs a dimension 'time', and has only {curves.dims}. "
                "If one of those is the time, rename it with .rename."
            )
        return curves.transpose(..., "time")
    values = numbers("curves", curves)
    if not 1 <= values.ndim <= 2 or values.shape[-1] < 2:
        raise InputError(
            "curves must have shape (time,) or (run, time), with at least 2 times, not "
            f"{values.shape}. For more dimensions, use a DataArray with one named 'time'."
        )
    return xr.DataArray(values, dims=("run", "time")[-values.ndim :])
