"""Each message's advice, followed to the letter, leads to the right history without a warning."""

import re
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from typer.main import get_command

from codiffusion import Multiplex
from codiffusion_cli.app import app
from tests.codiffusion.readers.events.reading import attempt, offered, reachable, read, steps_of

STEP = pd.Series([0, 0, 1, 1, 2, 3, 3, 4, 5, 5, 6, 7, 8, 8, *[None] * 6])
EXPECTED = STEP.fillna(9).tolist()
YES = STEP.notna()
TIME = STEP.fillna(8)
YEAR = 2000 + STEP
ODD = STEP.index % 2
read_ring = partial(read, network=Multiplex.from_networkx(nx.cycle_graph(20)))


def table(**columns):
    return pd.DataFrame({"id": STEP.index, **columns})


def dated(first, frequency, form=None):
    times = pd.date_range(first, periods=9, freq=frequency)
    return STEP.map(dict(enumerate(times if form is None else times.strftime(form))))


def panel(waves=range(9), **more):
    rows = [
        (node, wave, int(STEP[node] <= n)) for node in STEP.index for n, wave in enumerate(waves)
    ]
    return pd.DataFrame(rows, columns=["id", "wave", "smokes"]).assign(**more)


def wide(stem):
    return {f"{stem}_{wave}": (wave >= STEP).astype(int) for wave in range(9)}


def serial(dates):
    return (dates - pd.Timestamp("1899-12-30")).dt.days


CASES = {
    "a code far off": (table(year=YEAR.fillna(9999)), "9999"),
    "a code as a word": (table(year=YEAR.astype(object).fillna("nope")), "nope"),
    "a code among dates": (table(date=dated("2020", "D", "%F").fillna("0")), "'0'"),
    "a far date": (table(date=dated("2020", "D", "%F").fillna("1900-01-01")), "1900-01-01"),
    "a far month": (table(date=dated("2020", "MS").fillna(pd.Timestamp("1900"))), "1900-01"),
    "a far month as a number": (table(date=dated("2020", "MS", "%Y%m").fillna("190001")), "1900"),
    "the last month for never": (
        table(date=dated("2020", "MS", "%b %Y").fillna("Oct 2020")),
        "Oct",
    ),
    "a code and a gap": (table(year=YEAR.fillna(np.inf).mask(STEP.index == 19)), "empty cell"),
    "Stata's .a": (table(year=YEAR.astype(object).fillna(".a")), r"\.a"),
    "zero for never": (table(time=(STEP + 1).fillna(0)), "code for never"),
    "zero beside dormancy": (
        table(adopted_a=(STEP + 1).fillna(0), dormant=np.where(YES, 9, 0)),
        "code for never",
    ),
    "zero only for dormancy": (table(adopted_a=STEP + 1, dormant=0), "0 may be a code"),
    "the last time for never": (table(time=STEP.fillna(9)), "very last time"),
    "a flag under its own name": (table(time=TIME, tried=YES), "'tried'"),
    "a flag of three values": (table(time=TIME, status=np.where(YES, 1, 2 + ODD)), "'status'"),
    "a flag the other way": (
        table(time=TIME, event=(~YES).astype(int).mask(STEP == 8, 0)),
        "'event'",
    ),
    "two columns of times": (table(year=YEAR, wave=STEP * 2), "'year' or 'wave'"),
    "a second candidate": (table(year=1990 + STEP.index % 7, first_use=YEAR), "first_use"),
    "a column about adoption": (table(adopting_kin=STEP.index % 5, year=YEAR), "'year'"),
    "an end under its own name": (table(time=STEP.fillna(12), interview=8 + 0 * ODD), "interview"),
    "an end of spreading": (table(time=STEP, recovered=STEP.clip(8)), "recovered"),
    "a panel": (panel(), "'smokes'"),
    "a panel beside a trait": (panel(urban=lambda rows: rows.id % 2), "'smokes'"),
    "uneven waves": (
        panel([1, 2, 3, 5, 6, 7, 10, 11, 12]).rename(columns={"smokes": "adopted"}),
        "not evenly spaced",
    ),
    "two variables by wave": (table(**wide("smokes"), **wide("wed")), "several variables"),
    "three contagions": (
        pd.concat([table(time=STEP, policy=name) for name in "xyz"]),
        "3 contagions",
    ),
    "nodes without a row": (table(time=STEP)[:-2], "without a row"),
    "five years": (table(year=2000 + 5 * STEP), "multiple of 5"),
    "half steps": (table(time=STEP / 2), "not a whole number"),
    "fortnights": (table(date=dated("2021-03-01", "14D")), "2 weeks"),
    "two months": (table(date=dated("2021-03-01", "2MS")), "2 months"),
    "three days": (table(date=dated("2021-03-01", "3D")), "3 days"),
    "first Mondays": (table(date=dated("2021", "WOM-1MON")), "1 month"),
    "months as durations": (table(time=dated("2021", "MS") - pd.Timestamp("2021")), "about"),
    "week codes": (table(time=dated("2020-12-07", "7D", "%G%V").astype(float)), "week"),
    "years of 52 weeks": (table(week=202049 + STEP + 48 * (STEP > 3)), "53 weeks"),
    "quarters with a dash": (
        table(time=STEP.map(lambda n: f"{2000 + n // 4:.0f}-{n % 4 + 1:.0f}", na_action="ignore")),
        "quarters",
    ),
    "months after a point": (table(time=dated("2020-08", "MS", "%Y.%m").astype(float)), "one way"),
    "short years": (table(date=dated("2020-12-28", "D", "%y%m%d").astype(float)), "201228"),
    "short years and months": (table(time=dated("2020-08", "MS", "%y%m").astype(float)), "2008"),
    "short years and weeks": (table(time=dated("2020-12-07", "7D", "%g%V").astype(float)), "2050"),
    "months before years": (table(time=dated("2020-08", "MS", "%m%Y").astype(float)), "82020"),
    "days before months": (table(time=dated("2020-12-28", "D", "%d%m%Y").astype(float)), "2812"),
    "a wide panel beside a year": (table(year=1950 + STEP.index, **wide("use")), "'use_0' to"),
    "Excel's weeks": (table(date=serial(dated("2021-03-01", "7D"))), "Excel"),
    "Excel's months": (table(date=dated("2020-08", "MS", "%b-%y")), "whole year"),
    "seconds from 1970": (table(time=1.6e9 + 86_400 * STEP), "seconds from 1970"),
    "firsts of months": (table(date=dated("2020", "MS", "%d/%m/%Y")), "more than one way"),
    "two-digit years": (table(date=dated("2020-12-28", "D", "%m/%d/%y")), "more than one way"),
}
WITH_OPTIONS = {
    "a period that counts days": (
        table(date=dated("2020", "2MS", "%Y-%m")),
        "counts days",
        {"period": 2},
    ),
    "a unit for numbers": (table(time=STEP), "is for dates", {"period": "week"}),
    "a unit for Excel's numbers": (
        table(date=serial(dated("2021-03-01", "7D"))),
        "Excel",
        {"period": "week"},
    ),
    "a date for years": (table(year=YEAR), "must be a number", {"end": "2008-12-31"}),
    "a year for days": (table(date=dated("2020-12-23", "D")), "spans several", {"end": 2020}),
    "a second code": (
        table(year=YEAR.fillna(9998 + pd.Series(ODD))),
        None,
        {"never": 9998},
    ),
    "a column beside one that was named": (
        table(year=YEAR, wave=STEP * 2).rename(columns={"id": "who"}).assign(id=1),
        "'year' or 'wave'",
        {"columns": "node=who"},
    ),
}


@pytest.fixture(scope="module")
def command():
    return get_command(app).commands["fit"]


@pytest.mark.parametrize("name", [*CASES, *WITH_OPTIONS])
def test_the_advice_leads_to_the_right_history(name, command):
    frame, named, options = WITH_OPTIONS.get(name) or (*CASES[name], {})
    _, message = attempt(read_ring, frame, **options)
    assert re.search(named or ".", message)
    assert EXPECTED in [steps_of(each) for each in reachable(read_ring, frame, **options)]
    for keywords, words in offered(message):
        parsed = command.make_context("fit", ["table.csv", *words]).params
        parsed["columns"] = parsed["table_columns"]
        assert {key: parsed[key] for key in keywords} == {k: str(v) for k, v in keywords.items()}


@pytest.mark.parametrize(
    "frame",
    [
        table(year=YEAR, birth_year=1950 + STEP.index, sex=ODD, urban=ODD, age=30 + STEP.index),
        table(year=YEAR, adopted=YES, village=STEP.index % 3),
        table(adoption_year=YEAR, year=2008),
        table(year=YEAR, adopted=np.where(YES, 1, 5)),
        panel().rename(columns={"smokes": "adopted"}).assign(toa=lambda rows: rows.id.map(STEP)),
        table(toa=STEP, month=1 + STEP.index % 12),
        table(year=YEAR, urban=ODD)[YES],
        table(time=TIME, event=YES, sex=ODD, treated=ODD),
    ],
)
def test_ordinary_columns_draw_no_warning(frame):
    events, message = attempt(read_ring, frame)
    assert (steps_of(events), message) == (EXPECTED, "")


def test_a_simulated_history_in_which_all_adopt_draws_no_warning():
    history = table(run=0, adopted_a=STEP.fillna(0), adopted_b=np.nan, dormant=np.nan)
    assert attempt(read_ring, history.rename(columns={"id": "node"}))[1] == ""


def test_a_year_among_months_is_named():
    _, message = attempt(
        read_ring, table(date=dated("2020", "MS", "%Y-%m").replace("2020-01", "2020"))
    )
    assert "'2020' names a whole year" in message
