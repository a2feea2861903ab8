"""Files that pass for another network than they hold, and other spellings of them."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from codiffusion import read_multiplex
from tests.codiffusion.readers.advice import attempt, reachable


def write(text, name="ties.txt"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def edges(network, layer=0):
    return {frozenset(edge) for edge in network.to_networkx()[layer].edges}


def pairs(text):
    return {frozenset(pair.split("-")) for pair in text.split()}


@pytest.mark.parametrize(
    "row",
    [
        *("{}: {}, {}", "{}:{},{}", "{}: {} {}", "{} : {} {}", "{}:\t{}\t{}", "{}: {}; {}"),
        *("{} -> {}, {}", "{}->{},{}", "{} => {}, {}", "{} → {}, {}", "{} -> {} {}"),
    ],
)
@pytest.mark.parametrize("names", [("Ivy", "Oak", "Elm", "Fir", "Yew"), "12345"])
def test_lists_with_a_mark_after_the_respondent_are_no_edge_list(row, names):
    lists = [[names[n] for n in each] for each in ((0, 1, 2), (1, 0, 3), (2, 3, 4))]
    path = write("".join(row.format(*each) + "\n" for each in lists))
    right = {frozenset((first, other)) for first, *others in lists for other in others}
    network, message = attempt(path)
    assert message or edges(network) == right
    assert right in map(edges, reachable(path))


def test_such_lists_may_have_a_title_and_respondents_who_name_nobody():
    path = write("Who talks to whom\n\nIvy: Oak, Elm\nOak, Ivy, Fir\n,\nAsh\nElm: Fir, Yew\n")
    assert attempt(path)[1]
    assert pairs("Ivy-Oak Ivy-Elm Oak-Fir Elm-Fir Elm-Yew") in map(edges, reachable(path))


def test_a_code_is_known_as_numpy_writes_it():
    matrix = np.diag([1, 2, 1, 2, 0, 0, 0], 1)
    matrix[6:, :] = matrix[:, 6:] = 10
    np.savetxt("friends.txt", matrix)
    assert "'10'" in attempt("friends.txt")[1]
    assert len(edges(read_multiplex("friends.txt", missing=10))) == 4


@pytest.mark.parametrize(
    "text", ["GO:1,GO:2\nGO:2,GO:3\n", "user:1,7\nuser:2,8\n", "chr1:5,chr1\nchr1:6,chr2\n"]
)
def test_labels_may_hold_such_marks(text):
    network, message = attempt(write(text), header=False)
    assert (len(edges(network)), message) == (2, "")


@pytest.mark.parametrize(
    "waves",
    ["wave_3,wave_4", "wave1,wave2", "year_2019,year_2020", "t1,t2", "first_wave,last_wave"],
)
@pytest.mark.parametrize("format", ["csv", "graphml"])
def test_a_flag_for_each_wave_is_questioned(waves, format):
    rows = "1,2,0,1\n2,3,1,1\n3,4,1,0\n4,1,0,1\n1,3,1,1\n"
    path = write(f"farm,other,{waves}\n{rows}")
    if format == "graphml":
        nx.write_graphml(nx.from_pandas_edgelist(pd.read_csv(path), "farm", "other", True), path)
    assert attempt(path)[1]
    assert pairs("2-3 3-4 1-3") in map(edges, reachable(path))


@pytest.mark.parametrize(
    ("scale", "code"), [((1, 2), 10), ((1, 2), 9), ((1, 2, 3, 4, 5), 10), ((1, 2, 3), -9)]
)
@pytest.mark.parametrize("no_tie", ["0", "0.0", ""])
def test_a_code_beside_valued_ties_is_named(scale, code, no_tie):
    names, matrix = [f"p{number}" for number in range(8)], np.full((8, 8), no_tie, object)
    matrix[range(5), range(1, 6)] = np.resize(scale, 5)
    matrix[6:, :] = matrix[:, 6:] = code
    pd.DataFrame(matrix, names, names).to_csv("friends.csv")
    assert f"'{code}'" in attempt("friends.csv")[1]
    assert 5 in [len(edges(each)) for each in reachable("friends.csv")]


def test_counts_that_run_on_to_ten_are_no_codes():
    matrix = np.diag(np.arange(1, 11), 1)
    np.savetxt("counts.txt", matrix + matrix.T, "%d")
    network, message = attempt("counts.txt", weight=True)
    assert (len(edges(network)), message) == (10, "")


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph, nx.Graph])
def test_the_keys_of_node_link_json_may_be_the_layers(kind):
    graph = kind([("a", "b", {"key": "advice"}), ("b", "c", {"key": "loan"})])
    if graph.is_multigraph():
        graph = kind([("a", "b", "advice", {}), ("b", "c", "loan", {}), ("a", "b", "loan", {})])
    path = write(json.dumps(nx.node_link_data(graph, edges="edges")), "g.json")
    network = read_multiplex(path, columns="layer=key")
    assert network.names == ("advice", "loan")
    assert edges(network, 1) == pairs("b-c a-b" if graph.is_multigraph() else "b-c")


@pytest.mark.parametrize(
    "text",
    [
        "row labels:\nann bo cy\ncol labels embedded\ndata:\ncy bo ann\n0 1 0\n1 0 0\n0 0 0",
        "row labels:\nann bo cy\ncolumn labels:\nCY BO ANN\ndata:\n0 1 0\n1 0 0\n0 0 0",
        "col labels:\ncy bo ann\nrow labels embedded\ndata:\nAnn 0 1 0\nbo 1 0 0\ncy 0 0 0",
        "labels:\nann=bo = cy\ndata:\n0 1 0\n0 0 1\n0 0 0",
        "format=el1\nrow labels:\nann bo cy\ncol labels:\ncy ann bo\ndata:\n1 3\n2 1",
    ],
)
def test_ucinets_labels_decide_which_node_a_row_or_a_column_is(text):
    graph = read_multiplex(write(f"dl n=3\n{text}\n"), direction="forward").to_networkx()[0]
    assert set(graph.edges) == {("ann", "bo"), ("bo", "cy")}


def test_rows_and_columns_with_other_labels_are_still_two_modes():
    text = "dl n=2\nrow labels:\nann bo\ncol labels:\nann ball\ndata:\n0 1\n1 0\n"
    assert "two-mode" in attempt(write(text))[1]


@pytest.mark.parametrize(
    ("delimiter", "header"), [(" ", ""), (",", "node,neighbours\n"), ("\t", "# a comment\n")]
)
def test_hubs_may_make_an_adjacency_list_very_ragged(delimiter, header):
    graph = nx.relabel_nodes(nx.complete_bipartite_graph(3, 4000), str)
    graph.add_edge("5", "6")
    path = write(header + "\n".join(nx.generate_adjlist(graph, delimiter)))
    if not header.startswith("node"):
        assert "format='adjlist'" in attempt(path)[1]
    assert edges(read_multiplex(path, format="adjlist")) == set(map(frozenset, graph.edges))
