from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import analysis
from codiffusion import InputError, Model, Multiplex, Topology, load, save
from codiffusion.model.susceptibility import checked_susceptibility, from_changes
from codiffusion.readers.susceptibility import read_susceptibility
from stochastic import simulate

LABELS = ("ann", "bo", "cy")
GIVEN = {"cy": 3, "ann": 0, "bo": 0.5}  # not in the network's order
EXPECTED = [[0, 0], [0.5, 0.5], [3, 3]]


def checked(given, steps=4):
    return checked_susceptibility(given, LABELS, steps)


@pytest.mark.parametrize(
    "given",
    [
        GIVEN,
        pd.Series(GIVEN),
        pd.Series(GIVEN, dtype="Float64"),
        pd.DataFrame({"B": GIVEN, "A": GIVEN}),
        pd.Series(GIVEN).rename_axis("node").to_xarray(),
        pd.Series(GIVEN).rename_axis("node").to_xarray().expand_dims(time=range(4)),
    ],
)
def test_nodes_are_matched_by_label(given):
    assert checked(given).at(2).tolist() == EXPECTED


def test_contagions_and_times_are_matched_by_label():
    given = xr.DataArray(
        [[5, 6, 6, 8], [1, 2, 2, 4]], {"contagion": ["B", "A"], "time": [3, 2, 1, 0]}
    )
    found = checked(given)
    assert [found.at(time)[0].tolist() for time in range(4)] == [[4, 8], [2, 6], [2, 6], [1, 5]]
    assert found.times.tolist() == [0, 1, 3]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"ann": 1, "bo": 1}, "lacks nodes: 'cy'"),
        (GIVEN | {"di": 1}, "unknown nodes: 'di'"),
        (GIVEN | {"bo": -1}, "-1 for node 'bo'"),
        (pd.Series(GIVEN | {"bo": np.nan}), "nan for node 'bo'"),
        (pd.Series(GIVEN | {"bo": None}, dtype="Float64"), "for node 'bo'"),
        (GIVEN | {"bo": np.inf}, "inf for node 'bo'"),
        (GIVEN | {"bo": "2"}, "'2' for node 'bo'"),
        (pd.Series([1, 2, 3]), "unknown nodes: 0, 1, 2"),
        (pd.Series([1, 1, 1, 1], [*LABELS, "bo"]), "several values for the node 'bo'"),
        (pd.DataFrame({"A": GIVEN}), "the columns 'A' and 'B'"),
        (np.ones(3), "matched by label"),
        ([1, 1, 1], "matched by label"),
        (xr.DataArray(np.ones(3), dims="node"), "no labels along 'node'"),
        (xr.DataArray(np.ones(2), {"year": [0, 1]}), "the dimension 'year'"),
        (xr.DataArray([1.0], {"contagion": ["A"]}), "lacks contagions: 'B'"),
        (xr.DataArray(np.ones(4), {"time": [1, 2, 3, 4]}), "no value for time 0"),
        (xr.DataArray(np.ones(2), {"time": [0, 3]}), "no value for time 1"),
        (xr.DataArray(np.ones(2), {"time": [0, 0.5]}), "whole number"),
    ],
)
def test_a_fault_is_named(given, message):
    with pytest.raises(InputError, match=message):
        checked(given)


def test_the_advice_on_missing_times_works():
    changes = xr.DataArray([1.0, 3.0], {"time": [0, 2]})
    with pytest.raises(InputError) as refusal:
        checked(changes)
    advice = str(refusal.value).rpartition("give ")[2].rstrip(".")
    found = checked(eval(advice, {"susceptibility": changes}))
    assert [found.at(time)[0, 0] for time in range(4)] == [1, 1, 3, 3]


@pytest.mark.parametrize("engine", ["compiled", "numpy"])
@pytest.mark.parametrize("initial", [3, "hubs:3"])
def test_immune_nodes_neither_adopt_nor_are_drawn_to_start(engine, initial):
    graph = nx.karate_club_graph()
    immune = {node: float(node % 3 != 0) for node in graph}  # the two largest hubs are among them
    runs = simulate(
        Model(0.5, epsilon_a=1, epsilon_b=1),
        Multiplex.from_networkx(graph),
        runs=20,
        steps=40,
        initial_a=initial,
        susceptibility=immune,
        engine=engine,
        history=True,
        seed=1,
    )
    adopted = runs.history.sel(event=["A", "B"]).notnull()
    assert (adopted == xr.DataArray(list(immune.values()), dims="node")).all()


def test_a_named_node_starts_even_if_it_is_immune():
    options = {"initial_a": [0], "initial_b": 0, "susceptibility": dict.fromkeys(range(9), 0)}
    runs = simulate(Model(0), Topology("lattice", "same", 9), runs=3, steps=5, seed=1, **options)
    assert (runs.adopted.sel(contagion="A") == 1 / 9).all()


def test_a_factor_that_overflows_is_refused():
    with pytest.raises(InputError, match="overflows"):
        simulate(Model(a_given_b=1e100), Topology(nodes=16), susceptibility=1e100)


def test_runs_and_sweeps_save_and_repeat_with_it():
    network = Topology("er", "er", 30)
    factors = xr.DataArray(
        np.arange(300).reshape(10, 30) % 4, {"time": range(10), "node": range(30)}
    )
    options = {"runs": 3, "steps": 10, "initial_a": 5, "susceptibility": factors, "seed": 1}
    runs = simulate(Model(0.5, b_given_a=2), network, **options)
    swept = analysis.sweep(Model(0.5), network, over={"b_given_a": [1, 2]}, **options)
    for result in runs, swept:
        save(result, "result.nc")
        assert analysis.repeat(load("result.nc")).identical(result)
    assert analysis.repeat(swept, b_given_a=2).identical(runs)


def test_a_sweep_does_not_go_on_under_another_susceptibility():
    options = {"over": {"alpha": [1]}, "runs": 2, "steps": 3, "out": "sweep.nc", "seed": 1}
    analysis.sweep(Model(), Topology(nodes=16), susceptibility=2, **options)
    for other in 3, None:
        with pytest.raises(InputError, match="the susceptibility differs"):
            analysis.sweep(Model(), Topology(nodes=16), susceptibility=other, **options)


def read(text, labels=LABELS):
    Path("factors.csv").write_text(text)
    return from_changes(read_susceptibility("factors.csv", labels, []), labels)


@pytest.mark.parametrize(
    "text",
    [
        "node,susceptibility\ncy,3\nann,0\nbo,0.5\n",
        "ID;B;A\ncy;3;3\n\nann;0;0\nbo;0,5;0,5\n",
        "Our factors\n\nname,village,Factor\ncy,x,3\nann,y,0\nbo,y,0.5\n",
    ],
)
def test_a_file_by_node(text):
    assert read(text).at(9).tolist() == EXPECTED


def test_in_a_file_each_time_holds_until_the_next():
    found = read("time,A,B\n20,3,1\n0,1,1\n30,1,0\n")
    assert [found.at(time)[0].tolist() for time in (19, 20, 29, 900)] == [
        [1, 1],
        [3, 1],
        [3, 1],
        [1, 0],
    ]


def test_a_files_text_finds_numbered_nodes():
    assert read("node,factor\n1.0,4\n0.0,2\n", range(2)).at(0)[:, 0].tolist() == [2, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,factor\nann,1\nbo,1\n", "lacks nodes: 'cy'"),
        ("node,factor\nann,1\nbo,\ncy,1\n", "line 3 .bo"),
        ("node,factor\nann,1\nbo,-2\ncy,1\n", "line 3 .bo"),
        ("node,factor\nann,1\nbo,1\ncy,1\nbo,2\n", "line 3 and line 5"),
        ("node,A\nann,1\nbo,1\ncy,1\n", "A and B"),
        ("ann,1\nbo,1\ncy,1\n", "needs a header"),
        ("time,contagion,factor\n0,A,2\n", "column of contagions"),
        ("time,factor\n5,2\n", "no value for time 0"),
        ("time,node,factor\n0,ann,1\n0,bo,1\n0,cy,1\n4,bo,0\n", "for time 4.0 for node 'ann'"),
    ],
)
def test_a_fault_in_a_file_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
