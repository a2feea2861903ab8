"""Sets of CSV files, and dates of any century."""

import errno
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from codiffusion import ResultWarning, load, save


def result(value):
    return xr.Dataset({name: (f"by_{name}", [value]) for name in "abc"}, attrs={"value": value})


def files():
    return {path.name: path.read_bytes() for path in Path().glob("r.*")}


def failing_at(call, function, number):
    calls = []

    def failing(*arguments, **options):
        calls.append(1)
        if len(calls) == call:
            raise OSError(number, os.strerror(number))
        return function(*arguments, **options)

    return failing


@pytest.mark.parametrize("call", [1, 2, 3])
@pytest.mark.parametrize(("owner", "name"), [(pd.DataFrame, "to_csv"), (os, "fsync")])
def test_a_full_disk_leaves_the_earlier_set_whole(owner, name, call, monkeypatch):
    save(result(1), "r.csv")
    before = files()
    monkeypatch.setattr(owner, name, failing_at(call, getattr(owner, name), errno.ENOSPC))
    with pytest.raises(OSError, match=r"r\.csv"):
        save(result(2), "r.csv")
    assert files() == before
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize("call", [1, 2, 4])
@pytest.mark.parametrize("has_links", [True, False])
def test_so_does_a_file_that_another_program_holds(call, has_links, monkeypatch):
    save(result(1).drop_vars("b"), "r.csv")
    before = files()
    monkeypatch.setattr(Path, "replace", failing_at(call, Path.replace, errno.EACCES))
    if not has_links:
        monkeypatch.setattr(Path, "hardlink_to", failing_at(1, Path.hardlink_to, errno.EPERM))
    with pytest.raises(PermissionError, match="is kept as"):
        save(result(2), "r.csv")
    assert files() == before
    assert not list(Path().glob(".earlier*"))


def test_a_table_that_is_left_from_the_earlier_set_is_named():
    save(result(1), "r.csv")
    save(result(1)[["a"]], "r.other.csv")
    with pytest.warns(ResultWarning, match=r"held before: r\.b\.csv\.$"):
        save(result(2).drop_vars("b"), "r.csv")


@pytest.mark.parametrize(
    ("dates", "unit"),
    [
        (["1500-01-01", "NaT", "1539-06-30"], "s"),
        (["0800-12-25", "2020-01-01T00:00:00.000001"], "us"),
        (["2300-01-01", "9999-12-31T12:30"], "ms"),
        (["2020-01-01", "2020-01-01T00:00:00.000000001"], "ns"),
        (["2020-01-01"], "ns"),
        (["NaT"], "us"),
    ],
)
def test_dates_come_back_as_they_were(dates, unit):
    values = np.array(dates, f"datetime64[{unit}]")
    saved = xr.Dataset({"when": ("time", values), "span": ("time", values - values[0])})
    saved = saved.assign_coords(time=values, first=values[0])
    save(saved, "dates.nc")
    loaded = load("dates.nc").drop_attrs(deep=False)
    xr.testing.assert_identical(loaded, saved)
    assert loaded["when"].dtype == loaded["time"].dtype == values.dtype
