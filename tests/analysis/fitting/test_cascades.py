"""Those whom no adopter is tied to are counted, not stored."""

import tracemalloc
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from analysis import fit, history, risk_table
from analysis.fitting import predictions
from analysis.fitting.cascades import Cascades
from analysis.fitting.datasets import cascades_of
from analysis.fitting.hypothesis_tests.contagion import evidence
from codiffusion import Model, Multiplex, Topology
from stochastic import simulate


def test_counting_the_untouched_gives_what_storing_everyone_does():
    network, model = Topology("rrg:3", "er:2", 150).draw(seed=1), Model(0.5, epsilon_a=0.002)
    table = history(simulate(model, network, runs=8, steps=5, history=True, seed=1))
    for name in ("adopted_a", "adopted_b"):  # the cascades start at different times
        table[name] += table["run"] % 3
    table = table.drop(columns="dormant")
    people = pd.DataFrame({"node": range(150), "size": np.arange(150) % 4 + 0.5})
    options = {"covariates": "size", "node_table": people}
    found = fit(table, network, free=[], model=model, **options)

    rows = risk_table(table, network, **options)
    is_a, ratios = rows["contagion"] == "A", found.effects["estimate"].xs("size", level="term")
    pulls = 0.002 * is_a + (rows["density"] / 2) ** 0.5
    pulls *= rows["contagion"].map(ratios) ** (rows["size"] - people["size"].mean())
    totals = pulls.groupby([rows["run"], rows["node"], rows["step"]]).sum()
    expected = np.log(pulls[rows["adopted"] == 1]).sum() - np.log1p(totals).sum()
    assert found.log_likelihood == pytest.approx(expected)

    sparse = cascades_of(found.dataset)
    cascade, node = np.divmod(np.arange(8 * 150), 150)
    times = np.full((8 * 150, 3), sparse.steps + 1)
    times[sparse.cascade * 150 + sparse.node] = sparse.times
    dense = replace(sparse, cascade=cascade, node=node, times=times, last=0 * node + sparse.steps)
    assert len(sparse.people().node) < 400
    assert evidence(sparse) == pytest.approx(evidence(dense), rel=1e-4, nan_ok=True)


@pytest.mark.slow
def test_many_small_cascades_take_less_than_a_number_for_each_node_of_each(monkeypatch):
    monkeypatch.setattr(predictions, "_MOST_CASCADES", 3)  # the picture's runs have a fixed budget
    monkeypatch.setattr(predictions, "_MOST_RUNS", 20)
    graph, runs = nx.random_regular_graph(4, 5000, seed=1), 2000
    rows = [(run, n, t) for run in range(runs) for t, n in enumerate([run, *list(graph[run])[:2]])]
    table = pd.DataFrame(rows, columns=["run", "node", "adopted_a"])
    network = Multiplex.from_networkx(graph)
    fit(table[:30], network, fixed="tau_a", workers=1)  # so that nothing is imported below
    tracemalloc.start()
    found = fit(table, network, fixed="tau_a", workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert max(peak, found.dataset.nbytes) < 4 * runs * 5000
    assert "3 of the cascades" in found.verdict


@pytest.mark.parametrize(
    ("times", "stayed", "stopped"),
    [
        ([7, 3, 3], [0, 0, 0], [0, 0, 0]),  # arrives dormant
        ([1, 3, 3], [3, 0, 0], [0, 0, 0]),  # and held A, so survived the draws of steps 1 to 3
        ([1, 3, 4], [3, 0, 0], [0, 0, 1]),
        ([3, 7, 3], [0, 0, 0], [1, 0, 0]),  # adopts A in that step, and stops by its draw
    ],
)
def test_a_first_adopter_who_arrives_dormant_made_no_draw_for_it(times, stayed, stopped):
    network = Multiplex.from_networkx(nx.empty_graph(1))
    data = Cascades.of_everyone(network, np.array([[times]]), np.array([[0, 3]]), 6, True)
    assert np.array(data.dormancy_draws()).tolist() == [stayed, stopped]


def test_so_they_do_not_inflate_tau_and_are_dormant_in_the_fitted_runs():
    network = Topology("er:6", "rrg", 1000).draw(seed=1)
    starts = {"initial_a": 0.1, "initial_b": 0.3, "entry_b": 4, "dormant": "B:0.28"}
    runs = simulate(
        Model(0.8, 0.02, 0.02), network, runs=1, steps=12, history=True, seed=1, **starts
    )
    found = fit(history(runs), network, end=12, entry_b=4, seed=1)
    assert found.table.loc["tau_a", "low"] < 0.02 < found.table.loc["tau_a", "high"] < 0.03
    simulated, observed = (found.dataset[name].sel(curve="B") for name in ("simulated", "observed"))
    assert abs(simulated.mean("replicate") - observed).max() < 0.04
