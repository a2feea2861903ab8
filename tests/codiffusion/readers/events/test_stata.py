import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from codiffusion import read_multiplex
from tests.codiffusion.readers.events.reading import A, attempt, reachable, read, steps_of

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")

STEP = pd.Series([0, 1, 4, None, 2])
PATH = Path("table.dta")


def dta(columns, **options):
    pd.DataFrame({"id": range(1, 6), **columns}).to_stata(PATH, write_index=False, **options)
    return PATH


@pytest.mark.parametrize(
    ("form", "frequency", "length"),
    [
        ("tc", "6h", "6 hours"),
        ("td", "D", "1 day"),
        ("tw", "7D", "1 week"),
        ("tm", "MS", "1 month"),
        ("tq", "QS", "1 quarter"),
        ("th", "6MS", "2 quarters"),
        ("ty", "YS", "1 year"),
    ],
)
@pytest.mark.parametrize("version", [114, 118])
def test_each_format_of_dates_gives_its_own_step(form, frequency, length, version):
    times = STEP.map(dict(enumerate(pd.date_range("2019-12-12", periods=5, freq=frequency))))
    events = read(dta({"when": times}, convert_dates={"when": form}, version=version))
    assert (steps_of(events), events.calendar.length()) == (A, length)


def test_times_with_leap_seconds_are_dates_too():
    times = STEP.map(dict(enumerate(pd.date_range("2020-01-01", periods=5, freq="D"))))
    dta({"when": times}, convert_dates={"when": "tc"})
    PATH.write_bytes(PATH.read_bytes().replace(b"%tc", b"%tC"))
    assert steps_of(read(PATH)) == A


WAVE = (STEP + 1).fillna(6).astype(int)


@pytest.mark.parametrize(
    ("labels", "options"),
    [
        ({n: f"Wave {n}" for n in range(1, 6)} | {6: "Not yet"}, {}),
        ({n: f"Visit no. {n}" for n in range(1, 6)} | {6: "Other"}, {"never": 6}),
        ({n: f"Visit no. {n}" for n in range(1, 6)} | {6: "Other"}, {"never": "other"}),
        (dict(enumerate(["Jan", "Feb", "Mar", "Apr", "May", "never"], 1)), {}),
        ({n: str(1989 + n) for n in range(1, 6)} | {6: "never"}, {"end": 1994}),
        ({6: "never adopted"}, {}),
        ({1: "early", 2: "early"}, {"never": 6}),
    ],
)
def test_value_labels_on_times(labels, options):
    assert steps_of(read(dta({"wave": WAVE}, value_labels={"wave": labels}), **options)) == A


def test_a_labelled_code_is_questioned():
    path = dta({"wave": WAVE}, value_labels={"wave": {6: "no prescriptions found"}})
    assert "6 has the label 'no prescriptions found'" in attempt(read, path)[1]
    assert A in [steps_of(each) for each in reachable(read, path)]


def test_value_labels_say_which_value_of_a_flag_means_adopted():
    columns = {"time": [0, 1, 4, 3, 2], "status": [2, 2, 2, 1, 2], "job": [1, 2, 3, 1, 2]}
    labels = {"status": {1: "Censored", 2: "Adopted"}, "job": {1: "farm", 2: "other", 3: "other"}}
    assert steps_of(read(dta(columns, value_labels=labels))) == A


def test_the_network_decides_between_the_numbers_and_the_labels_of_nodes():
    labels = {"id": dict(enumerate(["Al", "Bo", "Cy", "Di", "Ed"], 1))}
    assert steps_of(read(dta({"year": STEP}, value_labels=labels))) == A


@pytest.mark.parametrize(
    ("kind", "form", "dot_a"),
    [(np.float64, "<d", struct.pack("<Q", 0x7FE0010000000000)), (np.int16, "<h", b"\xe6\x7f")],
)
def test_extended_missing_values_are_questioned_and_can_be_named(kind, form, dot_a):
    dta({"year": np.array([1990, 1991, 1994, 12345, 1992], kind)})
    PATH.write_bytes(PATH.read_bytes().replace(struct.pack(form, 12345), dot_a))
    assert "missing value .a on row 4" in attempt(read, PATH)[1]
    assert steps_of(read(PATH, never=".a")) == A
    assert read(PATH, unknown=".a").network.labels == (1, 2, 3, 5)


NAMES = {1: "Al", 2: "Bo", 3: "Cy"}


@pytest.mark.parametrize("labelled", [["source"], ["target"], ["source", "target"]])
def test_labels_on_one_end_of_the_edges_name_the_same_nodes(labelled):
    edges = pd.DataFrame({"source": [1, 2, 3], "target": [2, 3, 1]})
    edges.to_stata(PATH, write_index=False, value_labels=dict.fromkeys(labelled, NAMES))
    assert sorted(read_multiplex(PATH).labels) == ["Al", "Bo", "Cy"]


def test_labels_on_the_respondents_name_those_whom_they_nominate():
    survey = pd.DataFrame({"id": [1, 2, 3], "friend1": [2, 3, 1], "friend2": [3, None, None]})
    survey.to_stata(PATH, write_index=False, value_labels={"id": NAMES})
    assert sorted(read_multiplex(PATH, format="adjlist").labels) == ["Al", "Bo", "Cy"]
