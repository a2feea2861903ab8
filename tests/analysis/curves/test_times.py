import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.special import expit

import analysis
from codiffusion import InputError, ResultWarning, load, save

pytestmark = pytest.mark.filterwarnings("error")

YEARS = np.arange(1990, 2021)
SHARE = 0.8 * expit((YEARS - 2004) / 2)  # its inflection is at the sample numbered 14
WEEKS = pd.date_range("2020-01-05", periods=len(YEARS), freq="W")


@pytest.mark.parametrize(
    "heading", ["time", "Time", "YEAR", "t", "T", " week ", "Time (days)", "time_step", "Years"]
)
def test_a_column_of_times_is_known_by_its_heading(heading):
    table = pd.DataFrame({"share": SHARE, heading: YEARS})
    for curves in (table, table[3:], table.convert_dtypes()):
        found = analysis.inflections(curves).inflection_time.to_pandas().to_dict()
        assert found == {"share": pytest.approx(2004)}


@pytest.mark.parametrize(
    ("years", "scale"), [(YEARS, 1), (YEARS, 500), (np.append(1950, YEARS[1:]), 1)]
)
def test_times_under_an_unknown_heading_are_not_taken_for_a_curve(years, scale):
    table = pd.DataFrame({"Jahr": years, "Anteil": scale * 0.8 * expit((years - 2004) / 2)})
    with pytest.raises(InputError, match="'Jahr' of curves looks like times"):
        analysis.inflections(table)
    assert analysis.inflections(table, times="Jahr").inflection_time == pytest.approx(2004)


def test_curves_whose_names_mention_time_stay_curves():
    table = pd.DataFrame({"T": SHARE, "users per year": SHARE, "part time": SHARE / 2})
    assert analysis.ceilings(table).curve.values.tolist() == list(table)
    assert analysis.ceilings(100 * table).size == 3


@pytest.mark.parametrize(
    "dates",
    [
        WEEKS,
        WEEKS.as_unit("s"),
        WEEKS.tz_localize("Asia/Tokyo"),
        WEEKS.to_period("D"),
        WEEKS.date,
        WEEKS.strftime("%Y-%m-%d"),
    ],
)
def test_dates_are_days_since_the_first(dates):
    for curves, times in [
        (pd.Series(SHARE, dates), None),
        (pd.DataFrame({"date": dates, "share": SHARE}), None),
        (xr.DataArray(SHARE, {"time": dates}), None),
        (SHARE, dates),
    ]:
        found = analysis.inflections(curves, times=times).squeeze()
        assert found.attrs["time_unit"] == "days since 2020-01-05"
        assert found.inflection_time == pytest.approx(14 * 7)
        assert found.peak_rate == pytest.approx(0.8 / (4 * 2 * 7))
        assert found.inflection_date == WEEKS[14].to_datetime64()


def test_dated_figures_can_be_missing_summarised_and_saved():
    table = pd.DataFrame({"when": WEEKS, "rises": SHARE, "flat": 0.0})
    found = analysis.inflections(table)
    assert found.half_date.isnull().values.tolist() == [False, True]
    save(found, "found.nc")
    assert load("found.nc").equals(found)
    assert analysis.summarise(table).attrs["time_unit"] == "days since 2020-01-05"


def test_durations_are_days():
    found = analysis.inflections(pd.Series(SHARE, pd.to_timedelta(12 * (YEARS - 1980), "h")))
    assert (found.inflection_time, found.attrs["time_unit"]) == (pytest.approx(12), "days")


def test_a_table_is_summarised_as_its_array_is():
    curves = np.outer(np.linspace(0.25, 1, 12), SHARE)
    by_run = xr.DataArray(curves, dims=("run", "time")).to_pandas()
    for table in (pd.DataFrame(curves.T), by_run, analysis.inflections(by_run)):
        xr.testing.assert_allclose(analysis.summarise(table), analysis.summarise(curves))
    with pytest.raises(InputError, match="needs runs"):
        analysis.summarise(pd.DataFrame({"A": SHARE, "B": SHARE}).rename_axis(columns="contagion"))


def test_curves_that_lie_the_wrong_way_are_warned_of():
    for curves in (np.column_stack([YEARS, SHARE]), pd.DataFrame([SHARE, SHARE / 2])):
        with pytest.warns(ResultWarning, match=r"curves\.T"):
            analysis.ceilings(curves)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"year": YEARS, "month": 1, "share": SHARE}, "several columns of times"),
        ({"year": YEARS, "land": "x", "share": SHARE}, "column 'land'"),
        ({"year": YEARS // 2, "share": SHARE}, "pivot"),
        ({"year": YEARS[::-1], "share": SHARE}, "Sort"),
        ({"date": WEEKS.strftime("%d/%m/%y"), "share": SHARE}, "to_datetime"),
        ({"share": pd.array([0, None, 1], "Int64")}, "1 missing"),
        ({"year": YEARS}, "empty"),
        (xr.DataArray(np.eye(2), dims=("run", "time")).to_series(), "unstack"),
        (pd.DataFrame({"A": SHARE}).rename_axis("run"), "row for each run"),
    ],
)
def test_other_tables_are_refused_with_a_way_out(table, message):
    with pytest.raises(InputError, match=message):
        analysis.ceilings(pd.DataFrame(table))
