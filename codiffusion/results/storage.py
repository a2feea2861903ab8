"""Saving and loading results."""

from __future__ import annotations

import glob
import json
import os
import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.results.attributes import FORMAT_VERSION
from codiffusion.results.netcdf import label_array as label_array
from codiffusion.results.netcdf import plain_attributes, read_netcdf, write_netcdf
from codiffusion.results.tidy import tidy_tables
from codiffusion.results.writing import PathLike, output_path, replacing_together, write_csv_draft

if TYPE_CHECKING:
    import xarray as xr

RESULT_ENDINGS = (".nc", ".csv")


class HoldsDataset(Protocol):
    """A result with methods of its own, such as a fit."""

    @property
    def dataset(self) -> xr.Dataset: ...


def save(result: xr.Dataset | xr.DataArray | HoldsDataset, path: PathLike) -> None:
    """Write a result. If that fails, the earlier files at the path stay whole.

    Parameters
    ----------
    result : xarray.Dataset, xarray.DataArray, or a result that has a ``dataset``
        Runs, a theory, a sweep, a comparison, a fit, measurements of them, or any part of one.
    path : str or path
        ``name.nc`` is NetCDF, which `load` reads back. ``name.csv`` is a tidy table for other
        programs. The attributes then go to ``name.csv.json``, and a variable that has other rows
        to a table of its own, such as ``name.history.csv``.

    See Also
    --------
    load : Read a NetCDF result back.

    Examples
    --------
    >>> import codiffusion, stochastic
    >>> runs = stochastic.simulate(codiffusion.Model(), runs=2, steps=10, seed=1)
    >>> codiffusion.save(runs, "runs.nc")
    >>> codiffusion.load("runs.nc").identical(runs)
    True
    """
    dataset = _checked_dataset(result)
    path = output_path(path, RESULT_ENDINGS)
    dataset = dataset.assign_attrs({"format_version": FORMAT_VERSION, **dataset.attrs})
    if path.suffix.lower() == ".csv":
        _write_tables(dataset, path)
    else:
        write_netcdf(dataset, path)


def load(path: PathLike) -> xr.Dataset:
    """Read a result that `save` wrote as NetCDF.

    Parameters
    ----------
    path : str or path
        The file. It is read whole and closed.

    Returns
    -------
    xarray.Dataset
        The result, with the attributes that `analysis.repeat` needs. Of a comparison or a fit,
        its ``dataset``.

    See Also
    --------
    save : Write a result.
    analysis.repeat : Make a result again from its attributes.

    Examples
    --------
    >>> import codiffusion, meanfield
    >>> codiffusion.save(meanfield.solve(codiffusion.Model(alpha=0.8), steps=10), "theory.nc")
    >>> codiffusion.load("theory.nc").attrs["alpha"]
    0.8
    """
    checks.instance("path", path, str, os.PathLike)
    path = Path(path).expanduser()
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        raise InputError(f"{path}: there is no such file.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{path}: you have no permission to read it.")
    try:
        result = read_netcdf(path)
    except (OSError, ValueError, KeyError, RuntimeError, TypeError) as error:
        raise InputError(
            f"{path} is damaged or is not a NetCDF result. Only results saved as .nc can be loaded."
        ) from error
    version = result.attrs.get("format_version")
    if not isinstance(version, int):
        raise InputError(f"{path} has no format version, so codiffusion did not write it.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this codiffusion reads up to "
            f"{FORMAT_VERSION}. Upgrade codiffusion."
        )
    return result


def dataset_of(result: object) -> object:
    """The Dataset that a result holds, or else the result itself."""
    import xarray as xr

    held = None if isinstance(result, xr.Dataset) else getattr(result, "dataset", None)
    return held if isinstance(held, xr.Dataset) else result


def attributes_path(csv_path: Path) -> Path:
    return csv_path.with_name(f"{csv_path.name}.json")


def _checked_dataset(result: object) -> xr.Dataset:
    import xarray as xr

    result = dataset_of(result)
    if isinstance(result, xr.DataArray):
        is_named = result.name is not None and result.name not in result.coords
        result = result.to_dataset(name=result.name if is_named else "value", promote_attrs=True)
    if not isinstance(result, xr.Dataset):
        advice = "The result comes first, then the path."
        if hasattr(result, "to_csv"):
            advice = "Write a table with .to_csv(path)."
        elif hasattr(result, "table"):
            advice = "Write a table with .table.to_csv(path)."
        raise InputError(f"result must be a Dataset, not {checks.shown(result)}. {advice}")
    if not result.data_vars:
        raise InputError("result holds no variables, so there is nothing to save.")
    stacked = [name for name in result.dims if getattr(result.indexes.get(name), "nlevels", 1) > 1]
    return result.reset_index(stacked)


def _write_tables(result: xr.Dataset, path: Path) -> None:
    """The tables and their attributes are one set, which replaces the earlier set as a whole."""
    (_, main), *others = tidy_tables(result)
    further = {
        path.with_suffix(f".{re.sub(r'[^A-Za-z0-9]', '_', str(name))}.csv"): table
        for name, table in others
    }
    attributes = plain_attributes(result.attrs)
    left_over = [each.name for each in _named_after(path) if each not in further]
    with replacing_together([path, *further, attributes_path(path)]) as drafts:
        for table, draft in zip([main, *further.values()], drafts[:-1], strict=True):
            write_csv_draft(table, draft)
        drafts[-1].write_text(json.dumps(attributes, indent=1), encoding="utf-8")
    if left_over:
        warnings.warn(
            f"Not part of this result, and perhaps left from the one that {path} held before: "
            f"{', '.join(left_over)}.",
            ResultWarning,
            stacklevel=3,
        )


def _named_after(path: Path) -> list[Path]:
    """The tables that an earlier save to this path may have written beside it."""
    if not attributes_path(path).exists():
        return []
    found = sorted(path.parent.glob(f"{glob.escape(path.stem)}.*.csv"))
    return [each for each in found if not attributes_path(each).exists()]
