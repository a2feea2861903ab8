from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from codiffusion import InputError, ResultWarning
from tests.codiffusion.readers.events.reading import attempt, reachable, read

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")

ADOPTIONS = pd.DataFrame({"node": range(1, 6), "adopted_a": [0, 1, 4, None, 2]})
PEOPLE = pd.DataFrame(
    {"node": range(1, 6), "age": [31, 45.5, 28, 60, 52], "village": [10, 2, 2, 10, 7]}
)
TERMS = {"age": [31, 45.5, 28, 60, 52], "village=7": [0, 0, 0, 0, 1], "village=10": [1, 0, 0, 1, 0]}


def terms(covariates, node_table=PEOPLE, adoptions=ADOPTIONS, **options):
    found = read(adoptions, covariates=covariates, node_table=node_table, **options).covariates
    return dict(zip(found.names, found.values.T.tolist(), strict=True))


@pytest.mark.parametrize(
    "people",
    [
        PEOPLE[::-1],
        PEOPLE.set_index("node")[::-1],
        PEOPLE.set_index("node").rename_axis(None)[::-1],
        PEOPLE.rename(columns={"node": "farmer"}).astype({"farmer": str})[::-1],
        pd.concat([PEOPLE, PEOPLE.assign(node=PEOPLE.node + 5, age=None)]),
    ],
)
def test_covariates_are_matched_by_label(people):
    assert terms(["age", "village"], people) == TERMS


def test_they_come_from_a_file_or_from_the_adoptions():
    PEOPLE[::-1].to_csv("people.csv", sep=";", decimal=",", index=False)
    assert terms("age,village", Path("people.csv")) == TERMS
    assert terms("age,village", None, ADOPTIONS.merge(PEOPLE)) == TERMS
    assert (
        terms("age,village", PEOPLE[["node", "age"]], ADOPTIONS.assign(village=PEOPLE.village))
        == TERMS
    )


def test_a_covariate_may_share_its_name_with_the_column_of_times():
    table = ADOPTIONS.rename(columns={"adopted_a": "year"})
    assert terms("year", PEOPLE.assign(year=PEOPLE.age), table) == {"year": TERMS["age"]}


def test_a_covariate_counts_as_used_and_is_never_taken_for_a_flag():
    table = ADOPTIONS.fillna(3).assign(status=[0, 1, 0, 1, 1])
    events = read(table, covariates="status")
    assert len(events.node) == 5
    assert not any("not used" in note for note in events.notes)


@pytest.mark.parametrize(
    ("column", "asked", "names"),
    [
        (["b", "a", "a", "c", "b"], "x", ["x=b", "x=c"]),
        (["b", "a", "a", "c", "b"], {"x": "c"}, ["x=a", "x=b"]),
        (["b", "a", "a", "c", "b"], "x=b", ["x=a", "x=c"]),
        (["None", "some", "None", "much", "some"], "x", ["x=much", "x=some"]),
        (pd.Categorical([1, 2, 3, 1, 2], [3, 2, 1, 0]), "x", ["x=2", "x=1"]),
        ([1, 2, 3, 1, 2], "x", ["x"]),
        ([1, 2, 3, 1, 2], "x=category", ["x=2", "x=3"]),
        ([True, False, True, True, False], "x", ["x"]),
    ],
)
def test_numbers_and_categories_with_their_references(column, asked, names):
    assert list(terms(asked, PEOPLE.assign(x=column))) == names


def test_a_group_can_be_read_as_a_number_and_the_notes_say_what_was_done():
    assert terms({"village": "number"}) == {"village": [10, 2, 2, 10, 7]}
    events = read(ADOPTIONS, covariates=["age", "village"], node_table=PEOPLE)
    assert events.covariates.references == {"village": "2"}
    assert (
        "'age' per unit, from 28 to 60; 'village' in 3 categories, against '2'" in events.notes[-1]
    )


def test_value_labels_are_categories_in_the_order_of_their_numbers():
    labels = {"faith": {1: "weak", 2: "strong"}}
    PEOPLE.assign(faith=[2, 1, 1, 2, 2]).to_stata("people.dta", value_labels=labels)
    assert terms("faith", "people.dta") == {"faith=strong": [1, 0, 0, 1, 1]}


@pytest.mark.parametrize("people", [PEOPLE.assign(age=[31, 45, None, 60, 52]), PEOPLE.drop(2)])
def test_nobody_is_dropped_in_silence(people):
    options = {"covariates": "age", "node_table": people}
    assert "'age' is missing for 1 node ('3')" in attempt(read, ADOPTIONS, **options)[1]
    (events,) = reachable(read, ADOPTIONS, **options)
    assert events.network.labels == (1, 2, 4, 5)
    assert events.covariates.values[[0, 2], 0].tolist() == [31, 60]
    assert any("1 node left out" in note for note in events.notes)


def test_a_survey_code_among_numbers_is_questioned():
    with pytest.warns(ResultWarning, match="also holds 999"):
        terms("age", PEOPLE.assign(age=[31, 45, 999, 60, 52]))
    assert terms("age=number", PEOPLE.assign(age=[31, 45, 999, 60, 52]))["age"][2] == 999


@pytest.mark.parametrize(
    ("covariates", "people", "message"),
    [
        ("x", PEOPLE.assign(x=3), "'x' is constant"),
        ("age,village,born", PEOPLE.assign(born=2000 - PEOPLE.age), "'age', 'born' are collinear"),
        ("village,size", PEOPLE.assign(size=PEOPLE.village**2), "'village', 'size' are collinear"),
        ("x", PEOPLE.assign(x=[1, 2, "refused", 4, 5]), "'refused' is not a number"),
        ("x", PEOPLE.assign(x=[1, 2, np.inf, 4, 5]), "'inf' is not a number"),
        ("village=3", PEOPLE, "one of its levels"),
        ("age", pd.concat([PEOPLE, PEOPLE.assign(age=1)]), "more than one value"),
        ("age", PEOPLE.assign(node=list("vwxyz")), "no column holds the network's nodes"),
        ("age,age", PEOPLE, "twice"),
        ("age + village", PEOPLE, "there is no column"),
        (["open('x', 'w')"], PEOPLE, "there is no column"),
        (None, PEOPLE, "node_table needs"),
    ],
)
def test_covariates_that_cannot_be_used_are_refused(covariates, people, message):
    with pytest.raises(InputError, match=message):
        terms(covariates, people)
