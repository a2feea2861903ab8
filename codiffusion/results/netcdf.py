"""Results as NetCDF. Labels and attributes that it has no type for are kept as JSON."""

from __future__ import annotations

import datetime
import io
import json
import os
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.results.attributes import decode_label, encode_label
from codiffusion.results.writing import replacing

if TYPE_CHECKING:
    import xarray as xr

_AS_JSON = "json_attributes"  # lists the attributes that are JSON
_DATE_TYPE = "date_type"


def write_netcdf(result: xr.Dataset, path: Path) -> None:
    result = result.drop_encoding()
    for name, variable in list(result.variables.items()):
        attributes, values = _encoded(variable.attrs), variable.values
        if values.dtype == object and not all(map(_is_text, values.flat)):
            texts = [json.dumps(encode_label(label)) for label in values.flat]
            values, attributes["labels"] = np.reshape(texts, values.shape), "json"
        if values.dtype.kind == "M":
            attributes[_DATE_TYPE] = str(values.dtype)
        result[name] = variable.dims, values, attributes
    result.attrs = _encoded(result.attrs)
    encoding = {
        name: {"zlib": True, "complevel": 1}
        for name, variable in result.data_vars.items()
        if variable.ndim and variable.size and variable.dtype.kind in "biuf"
    }
    # HDF5 can crash the interpreter when a disk fills under it, so it writes to memory.
    content = io.BytesIO()
    try:
        result.to_netcdf(content, engine="h5netcdf", encoding=encoding)
    except (TypeError, ValueError, NotImplementedError) as error:
        raise InputError(f"{path}: NetCDF cannot hold this result. {error}") from None
    with replacing(path) as draft, content.getbuffer() as written:
        draft.write_bytes(written)


def read_netcdf(path: Path) -> xr.Dataset:
    import xarray as xr

    # Nanoseconds reach only from 1678 to 2261. A finer unit is still taken where it is needed.
    dates = xr.coders.CFDatetimeCoder(use_cftime=False, time_unit="s")
    result = xr.load_dataset(path, engine="h5netcdf", decode_times=dates)
    for name, variable in list(result.variables.items()):
        variable.attrs = _decoded(variable.attrs)
        if variable.dtype.kind == "M":
            kind = str(variable.attrs.pop(_DATE_TYPE, None) or _usual(variable))
            result[name] = variable.dims, variable.values.astype(kind), variable.attrs
        if variable.attrs.get("labels") == "json":
            del variable.attrs["labels"]
            labels = [decode_label(json.loads(text)) for text in variable.values.flat]
            values = label_array(labels).reshape(variable.shape)
            result[name] = variable.dims, values, variable.attrs
    result.attrs = _decoded(result.attrs)
    return result.drop_encoding()


def _usual(dates: xr.Variable) -> np.dtype:
    """For a file that does not state the type of its dates: nanoseconds, if they can hold them."""
    fine = dates.values.astype("datetime64[ns]")
    is_whole = np.array_equal(fine.astype(dates.dtype), dates.values, equal_nan=True)
    return fine.dtype if is_whole else dates.dtype


def label_array(labels: Sequence[Hashable]) -> np.ndarray:
    """Node labels as a coordinate, without NumPy turning 7 into "7" or tuples into rows."""
    if all(type(label) is int and abs(label) < 2**63 for label in labels):
        return np.array(labels, np.int64)
    return np.fromiter(labels, object, len(labels))


def plain_attributes(attributes: Mapping[Hashable, object]) -> dict[str, object]:
    """The attributes as JSON has them. Paths and dates become text."""
    found = {}
    for name, value in attributes.items():
        try:
            found[str(name)] = json.loads(json.dumps(value, default=_plain))
        except (TypeError, ValueError):
            raise InputError(
                f"The attribute {name!r} cannot be saved, as it is {checks.shown(value)}. "
                "Make it text, a number, True or False, or a list or dict of them."
            ) from None
    return found


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike | datetime.date | np.datetime64):
        return str(value)
    if hasattr(value, "shape"):
        return np.asarray(value).tolist()
    raise TypeError


def _is_text(value: object) -> bool:
    return isinstance(value, str) and "\0" not in value


def _is_native(value: object) -> bool:
    return _is_text(value) or type(value) is float or (type(value) is int and abs(value) < 2**63)


def _encoded(attributes: Mapping[Hashable, object]) -> dict[str, object]:
    found = plain_attributes(attributes)
    others = {name: json.dumps(value) for name, value in found.items() if not _is_native(value)}
    return found | others | ({_AS_JSON: json.dumps(list(others))} if others else {})


def _decoded(attributes: Mapping[Hashable, object]) -> dict[str, object]:
    found = plain_attributes(attributes)
    as_json = json.loads(str(found.pop(_AS_JSON, "[]")))
    return found | {name: json.loads(str(found[name])) for name in as_json}
