import re

import numpy as np
import pandas as pd
import pytest

from codiffusion import InputError
from codiffusion.readers.events import read_curves
from tests.codiffusion.readers.events.reading import attempt, reachable, saved

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")

YEARS = list(range(2000, 2008))
RADIO = np.array([0.01, 0.03, 0.08, 0.2, 0.4, 0.62, 0.8, 0.9])
TV = np.array([0, 0, 0.01, 0.02, 0.05, 0.11, 0.22, 0.4])
SIDE_BY_SIDE = pd.DataFrame({"year": YEARS, "radio": RADIO, "tv": TV})
ONE = SIDE_BY_SIDE[["year", "radio"]]
LONG = SIDE_BY_SIDE.melt("year", var_name="technology", value_name="level")
WIDE = SIDE_BY_SIDE.set_index("year").T
MONTHS = pd.date_range("2020-08", periods=8, freq="MS")


def read(table, **options):
    return read_curves(saved(table), **options)


def shares(curves):
    return [column.round(9).tolist() for column in curves.observed.T if np.isfinite(column).any()]


BOTH, ALONE = [RADIO.tolist(), TV.tolist()], [RADIO.tolist()]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (SIDE_BY_SIDE, BOTH),
        (SIDE_BY_SIDE[::-1], BOTH),
        (SIDE_BY_SIDE.drop(columns="year").set_axis(MONTHS), BOTH),
        (LONG, BOTH),
        (LONG.assign(code=LONG.technology.str[0], unit="share").sort_values("year"), BOTH),
        (LONG.set_index(["technology", "year"])["level"], BOTH),
        (WIDE, BOTH),
        (WIDE.to_csv(), BOTH),
        ("Our title||" + WIDE.rename_axis("Technology").to_csv(sep=";", decimal=","), BOTH),
        (WIDE.add_prefix("X").rename_axis("name").reset_index(), BOTH),
        (WIDE[:1], ALONE),
        (WIDE.to_csv() + "Total,1,1,1,1,1,1,1,1", BOTH),
        (WIDE.iloc[:, ::-1].assign(name=WIDE.index).to_csv(index=False), BOTH),
        (LONG.assign(technology=["RADIO", *LONG.technology[1:]]), BOTH),
        (pd.Series(RADIO, YEARS), ALONE),
        (pd.Series(RADIO), ALONE),
        (pd.Series(RADIO, MONTHS.to_period("M"), name="radio"), ALONE),
        (pd.Series(RADIO, pd.to_timedelta(range(8), unit="D")), ALONE),
        (ONE.assign(Entity="World", Code="WRL"), ALONE),
        (ONE.assign(lower_ci=0.9 * RADIO, upper=1.05 * RADIO, se=TV / 10, n=900), ALONE),
        (ONE.assign(year=MONTHS.year, month=MONTHS.month), ALONE),
        (ONE.assign(year=(MONTHS.year + (MONTHS.month - 1) / 12).to_numpy().round(2)), ALONE),
        (ONE.assign(year=(MONTHS - pd.Timestamp("1899-12-30")).days), ALONE),
        (ONE.assign(radio=[f"{100 * share:g}%" for share in RADIO]), ALONE),
        ("Country,Kenya||" + ONE.to_csv(index=False) + "Source: a survey", ALONE),
    ],
)
def test_every_layout_gives_the_same_curves(table, expected):
    assert shares(read(table)) == expected


WORLD_BANK = "|".join(
    [
        '"Data Source","Indicators",',
        "",
        '"Last Updated Date","2024-06-28",',
        "",
        "Country Name,Country Code,Indicator Name," + ",".join(map(str, [1999, *YEARS])) + ",",
        *(
            f'"{name}",{code},Users,..,' + ",".join(f"{100 * x:g}" for x in values) + ","
            for name, code, values in [("Aruba", "ABW", TV), ("Korea, Rep.", "KOR", RADIO)]
        ),
        "Zambia,ZMB,Users,,,,,,,,,,",
    ]
)


@pytest.mark.parametrize("name", ["Korea, Rep.", ["Korea, Rep."], "kor"])
def test_a_curve_is_chosen_by_its_name_or_its_code(name):
    assert shares(read(WORLD_BANK, contagions=name, total=100, start=2000)) == ALONE


THREE = pd.concat([LONG, LONG[:8].assign(technology="web")])


@pytest.mark.parametrize(
    ("table", "named", "expected"),
    [
        (THREE, "'technology' names 3 curves", BOTH),
        (LONG.rename(columns={"technology": "country"}), "two contagions", ALONE),
        (
            pd.concat([SIDE_BY_SIDE.assign(land=name) for name in ("North", "South")]),
            "'land'",
            BOTH,
        ),
        (SIDE_BY_SIDE.assign(web=TV / 2), "3 columns could be curves", BOTH),
        (SIDE_BY_SIDE.rename(columns={"radio": "share_a"}), "'tv' could be a curve", BOTH),
        (SIDE_BY_SIDE.rename(columns={"radio": "share"}), "'tv' could be a curve", ALONE),
        (SIDE_BY_SIDE.rename(columns={"tv": "radio_rural"}), "second contagion", ALONE),
        (ONE.assign(bottom=0.9 * RADIO), "'bottom'", ALONE),
        (ONE.assign(radio=100 * RADIO), "percentages by 100", ALONE),
        (ONE.assign(wave=[1, 2, 3, 5, 6, 7, 8, 9]), "'year' or 'wave'", ALONE),
        (ONE.assign(year=[1900, *YEARS[1:]]), "1900", [RADIO[1:].tolist()]),
        (ONE.assign(year=[*YEARS[:-1], 20007]), "20007", [RADIO[:-1].tolist()]),
        (ONE.assign(year=np.arange(8) / 2), "not a whole number", ALONE),
        (ONE.assign(year=44_000 + 7 * np.arange(8)), "Excel", ALONE),
    ],
)
def test_the_advice_leads_to_the_right_curves(table, named, expected):
    assert re.search(named, attempt(read, table)[1])
    assert expected in [shares(each) for each in reachable(read, table)]


def test_a_time_out_of_its_place_is_questioned():
    _, message = attempt(read, ONE.assign(year=[2000, 2001, 1992, *YEARS[3:]]))
    assert "1992 stands between 2001 and 2003" in message


def test_bounds_are_gaps_and_do_not_hide_the_header():
    rows = [f"2020-0{n},{cell}" for n, cell in enumerate(["<1", "<1", "<1", 4, 9, 20, 41], 1)]
    for header in ("Month,gadget: (Nowhere)", "Monat,Gerät"):
        curves = read("|".join(["Topic: all", "", header, *rows]), total=100)
        assert np.isnan(curves.observed[:3, 0]).all()
        assert curves.observed[3:, 0].tolist() == [0.04, 0.09, 0.2, 0.41]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (ONE.assign(year=[*YEARS[:-1], "soon"]), {}, r"row 8: 'soon' is not a number\.$"),
        (ONE.assign(year=[*YEARS[:-1], None]), {}, "row 8 has no time"),
        (ONE.assign(radio=900 * RADIO), {}, "give the population"),
        (ONE, {"contagions": "radio"}, "contagions needs a column"),
        (LONG, {"contagions": "web"}, "'radio', 'tv'"),
        (ONE, {"start": 2007}, "at least two times"),
    ],
)
def test_what_is_no_curve_is_refused(table, options, message):
    with pytest.raises(InputError, match=message):
        read(table, **options)
