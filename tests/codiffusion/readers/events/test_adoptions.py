import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from codiffusion import InputError, Multiplex, ResultWarning, Topology, read_multiplex
from tests.codiffusion.readers.events.reading import LINE, A, B, by_person, read, steps_of

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("node,adopted_a,adopted_b|1,0,|2,1,3|3,4,1|4,,|5,2,", {}),
        ("Survey||ID;Adopted A;Adopted B|5;1962;NA|4;NA;NA|3;1964;1961|2;1961;1963|1;1960;NA", {}),
        (
            "who,loop,pill|1,0,Inf|2,1,3|3,4,1|4,Inf,never|5,2,Inf",
            {"columns": "adopted_a=loop,adopted_b=3"},
        ),
        ("node,adopted_a,adopted_b|1,1,6|2,2,4|3,5,2|4,6.0,6|5,3,6", {"never": 6}),
        ("node,product,year|1,x,0|2,x,1|3,x,4|5,x,2|2,y,3|3,y,1", {}),
        ("node,policy,t|1,z,0|2,z,1|3,z,4|5,z,2|2,y,3|3,y,1|4,w,2", {"contagions": ["Z", "y"]}),
        ("node,adopted_a,adopted_b|1,0,|2,0.3,1.5|3,2,0.5|4,,|5,1,", {"period": 0.5}),
        ("node,adopted_a,adopted_b|1,0,|2,1,3|3,4,1|4,7,|5,2,6", {"end": 4}),
    ],
)
def test_tables_of_any_shape_say_the_same(table, options):
    events = read(table, **options)
    assert events.steps == 4
    assert [steps_of(events, 0), steps_of(events, 1)] == [A, B]


@pytest.mark.parametrize(
    ("times", "options"),
    [
        ("2020-02-27 2020-02-28 2020-03-02 NA 2020-02-29", {}),
        ("27/02/2020 28/02/2020 02/03/2020 NA 29/02/2020", {}),
        ("2/27/2020 2/28/2020 3/2/2020 NA 2/29/2020", {}),
        ("20200227 20200228 20200302 NA 20200229", {}),
        ("2019-11 2019-12 2020-03 NA 2020-01", {}),
        ("2019-11-30 2019-12-31 2020-03-31 NA 2020-01-31", {}),
        ("Nov-1953 Dec-1953 Mar-1954 NA Jan-1954", {}),
        ("2020-01-06 2020-01-13 2020-02-03 NA 2020-01-20", {}),
        ("2001-07-01 2002-07-01 2005-07-01 NA 2003-07-01", {}),
        (
            "2001-03-09 2002-11-01 2005-01-05 2007-01-01 2003-07-01",
            {"period": "year", "end": "2005"},
        ),
    ],
)
def test_dates_are_counted_in_their_own_unit(times, options):
    assert steps_of(read(by_person(times), **options)) == A


def test_pandas_tables_keep_their_labels_dates_and_gaps():
    dates = pd.to_datetime(["2020-02-27", "2020-02-28", "2020-03-02", None, "2020-02-29"])
    table = pd.DataFrame({"node": range(1, 6), "adopted_a": dates})
    for each in (table, table.set_index("node"), table.set_index("node")["adopted_a"]):
        assert steps_of(read(each)) == A
    assert read(table, start=np.datetime64("2020-02-28")).steps == 3


def test_people_without_ties_count_and_those_of_unknown_time_are_named():
    events = read(by_person("0 1 98 NA 2 3"), unknown=[98, 99])
    assert events.network.labels == (1, 2, 4, 5, "6")
    assert events.network.layers[0].edge_count == 2
    assert "without ties: '6'" in "\n".join(events.notes)
    assert "1 node with an unknown time left out, with their ties: '3'" in "\n".join(events.notes)


def test_na_can_be_unknown_where_an_empty_cell_is_never():
    events = read("node,adopted_a|1,0|2,1|3,NA|4,|5,2", unknown="NA")
    assert events.network.labels == (1, 2, 4, 5)
    table = pd.DataFrame({"node": range(1, 6), "adopted_a": [0, 1, np.nan, np.inf, 2]})
    assert read(table, unknown=np.nan).network.labels == (1, 2, 4, 5)


def test_labels_that_do_not_match_are_named():
    with pytest.warns(ResultWarning) as caught:
        read("node,adopted_a|1,0|2,1|3,|4,2|five,3")
    assert "without ties: 'five'. The table lacks the network's '5'" in str(caught[0].message)
    assert "time is taken as unknown: '5'" in str(caught[1].message)
    events = read("node,adopted_a|01,0|2.0,1|3,|4,2|5,3")
    assert "2 labels matched in spite of" in "\n".join(events.notes)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (by_person("1 2 5 99 3"), {}, r"\(99\) lie far outside the rest, which run from 1 to 5"),
        (by_person("1961 1962 1965 0 1963"), {}, r"\(0\) lie far outside"),
        (by_person("1 2 5 -1 3"), {}, r"\(-1\) lie far outside"),
        (by_person("1 2 Inf NA 3"), {}, "what 'NA' on line 5 means"),
        (by_person("1 2 soon NA 3"), {}, "line 4: 'soon' is not a number. Name it"),
        (by_person("01/02/2020 03/02/2020 05/02/2020 NA NA"), {}, "more than one way"),
        (by_person("0 1.5 2 NA 3"), {}, "1.5 is not a whole number of steps"),
        (by_person("NA NA NA NA NA"), {}, "nobody adopts"),
        (by_person("3 3 3 NA NA"), {"end": 5}, "nobody adopts after the start"),
        (by_person("0 1 1 0 1", "node,adopted"), {}, "no column of times"),
        (by_person("0,1 1,3 4,0 4,2 2,1", "node,adopted_loop,adopted_pill"), {}, "--table-columns"),
        ("node,time|1,0|2,1|2,3", {}, "line 3 and line 4 give the node '2' two times"),
        ("node,time|Ann,0|Bo,1", {}, "none of its nodes is in the network"),
        ("node,contagion,time|1,x,0|2,y,1|3,z,2", {}, "Choose A and B"),
        (by_person("0, 2,1 , , ,", "node,adopted_a,dormant"), {}, r"\('2'\) went dormant without"),
        (
            by_person("0, 2,1 , , ,", "node,adopted_a,adopted_b"),
            {"exclusive": True},
            "forbids",
        ),
    ],
)
def test_what_is_in_doubt_draws_a_question(table, options, message):
    with pytest.raises(InputError, match=message):
        read(table, **options)


def test_an_end_settles_the_question_of_a_far_time():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read(by_person("1 2 5 99 3"), end=100).steps == 99
    with pytest.warns(ResultWarning, match="far outside"):
        read(by_person("1 2 5 99 3"), end=5)
    with pytest.warns(ResultWarning, match="period=5"):
        read(by_person("1960 1965 1980 NA 1970"))


def test_the_physicians_codes(published_networks):
    folder = published_networks / "ckm_physicians"
    edges, nodes = (
        folder / f"CKM-Physicians-Innovation_{end}" for end in ("multiplex.edges", "nodes.txt")
    )
    network = read_multiplex(edges, layers="1", label="id")
    with pytest.raises(InputError, match=r"121 of the times \(98, 99\)"):
        read(nodes, network)
    with pytest.warns(ResultWarning, match="16 do so at the very last time, 18"):
        read(nodes, network, unknown=[98, 99])
    events = read(nodes, network, unknown=[98, 99], never=18)
    assert (events.network.size, events.steps, (events.times[:, 0] > 0).sum()) == (125, 16, 98)


def frame(times):
    return pd.DataFrame({"node": range(1, 6), "adopted_a": times})


DAYS = pd.Timestamp("2020-01-10") + pd.to_timedelta([0, 1, 4, 30, 2], unit="D")


@pytest.mark.parametrize(
    ("times", "options"),
    [
        ([2000, 2000.08, 2000.33, None, 2000.17], {"period": 1 / 12, "end": 2000.33}),
        (np.float32([0, 0.1, 0.4, np.nan, 0.2]), {"period": 0.1}),
        (DAYS, {"never": "2020-02-09"}),
        (DAYS, {"never": DAYS[3]}),
        (DAYS.strftime("%d %m %Y"), {"never": "09 02 2020"}),
        (DAYS.strftime("%a, %d/%m/%Y"), {"never": ["Sun, 09/02/2020"]}),
        (DAYS.strftime("9:30 %d. %m. %Y"), {"never": "9:30 09. 02. 2020"}),
        (pd.PeriodIndex(["2001Q3", "2001Q4", "2002Q3", None, "2002Q1"], freq="Q"), {}),
    ],
)
def test_rounded_times_and_odd_dates_land_on_their_steps(times, options):
    assert steps_of(read(frame(times), **options)) == A


def test_times_that_are_not_just_rounded_belong_to_the_step_that_ends_them():
    events = read(frame([0, 1, 31, 60, 90]), period=30)
    assert steps_of(events) == [0, 1, 2, 2, 3]


@pytest.mark.parametrize("end", [2020, "2020-02"])
def test_an_end_that_spans_several_steps_is_refused(end):
    with pytest.raises(InputError, match="spans several days"):
        read(frame(DAYS), end=end)


def test_row_numbers_are_not_taken_for_the_nodes():
    table = "obs,hhid,adopted_a|1,5,2|2,4,|3,3,4|4,2,1|5,1,0"
    with pytest.raises(InputError, match=r"node could be in column .*obs.* or .*hhid"):
        read(table)
    assert steps_of(read(table, columns="node=hhid")) == A


@pytest.mark.parametrize("times", [[0, 1, 2, 3] * 5, [-1, 0, 1, 2] * 5, [0] + [1] * 19])
def test_a_first_time_that_may_mean_never_is_questioned(times):
    table = pd.DataFrame({"node": range(20), "adopted_a": times})
    line = Multiplex.from_networkx(nx.path_graph(20))
    with pytest.warns(ResultWarning, match="code for never"):
        read(table, line)
    with warnings.catch_warnings(action="error"):
        read(table, line, start=times[0], end=9)


def test_it_says_what_it_read():
    table = "id,village,year,status|1,x,1990,1|2,x,1991,1|3,y,1994,1|4,y,1992,0|5,y,99,1"
    assert read(table, unknown=99).notes[:5] == [
        "read as a time with an event flag: node from column 'id', time from column 'year', event "
        "from column 'status'",
        "columns not used: 'village'",
        "4 steps of 1, from 1990 to 1994",
        "A: 3 adopted (1 taken as given), 1 censored (1 before the end), 1 unknown",
        "1 node left before the end. They stay in the network as last seen: they adopt nothing "
        "more, and what they hold spreads on",
    ]


@pytest.mark.parametrize("last", ["SD", "Sum", "Mean", "Total"])
def test_a_node_is_data_whatever_it_is_called(last):
    states = ["IA", "MN", "MT", "ND", last]
    line = Multiplex.from_networkx(nx.path_graph(states))
    table = pd.DataFrame({"state": states, "year": [1990, 1991, 1994, None, 1992]})
    assert steps_of(read(table, line)) == A


def test_summaries_and_footnotes_are_no_nodes():
    events = read(by_person("0 1 4 NA 2") + "|Mean,1.75|SD,1.7|Source: our survey")
    assert (events.network.size, steps_of(events)) == (5, A)


def test_an_index_without_a_name_can_hold_the_nodes():
    table = pd.DataFrame({"T": [2, 4, 4, 1, 0], "E": [1, 0, 1, 1, 1]}, index=[5, 4, 3, 2, 1])
    assert steps_of(read(table)) == A
    from_zero = Multiplex.from_networkx(nx.path_graph(5))
    with_age = table[::-1].reset_index(drop=True).assign(age=[1, 1, 2, 3, 3])
    assert steps_of(read(with_age, from_zero)) == A


def test_the_rows_follow_the_adopters_and_not_the_nodes_of_each_cascade():
    network = Topology("ws:2:0", "same", nodes=20_000).draw(seed=1)
    rows = [(run, run + time, time) for run in range(10_000) for time in range(2)]
    events = read(pd.DataFrame(rows, columns=["run", "node", "adopted_a"]), network)
    assert (len(events.node), len(events.given)) == (20_000, 10_000)


def test_each_network_governs_the_steps_after_its_time():
    star = Multiplex.from_networkx(nx.star_graph(["5", "4", "3", "2"]))
    events = read(by_person("1990 1991 1994 NA 1992"), {1992: star, "1980": LINE, 1994: LINE})
    assert list(events.networks) == [0, 2]
    assert steps_of(events, 0) == [A[int(label) - 1] for label in events.network.labels]
    edges = {time: each.to_networkx()[0].edges for time, each in events.networks.items()}
    ties = {time: {frozenset(map(int, edge)) for edge in each} for time, each in edges.items()}
    assert ties[0] == {frozenset((node, node + 1)) for node in range(1, 5)}
    assert ties[2] == {frozenset((5, node)) for node in (2, 3, 4)}
    assert "govern no step between the start and the end: '1994'" in events.notes[-1]


@pytest.mark.parametrize(
    ("networks", "message"),
    [
        ({1992: LINE}, "no network governs the steps from 1990 to 1992"),
        ({1990: LINE, 1991.5: LINE, 1992: LINE}, "fall in one step"),
        ({"soon": LINE}, "must be a number"),
        ({}, "empty mapping"),
    ],
)
def test_networks_that_do_not_cover_the_steps_are_refused(networks, message):
    with pytest.raises(InputError, match=message):
        read(by_person("1990 1991 1994 NA 1992"), networks)
