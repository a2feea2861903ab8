"""`runs="auto"`."""

import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import stochastic
from analysis import compare, repeat
from analysis.comparison import sequential
from codiffusion import InputError, Model, Multiplex, Topology, load, save
from codiffusion.model.scenario import Scenario
from stochastic.simulator import Simulator

MODEL, NETWORK = Model(0.8, 0, 0.2), Topology(nodes=400)
OPTIONS = {"steps": 120, "theories": ["mean-field", "front"], "seed": 1}


@pytest.fixture(scope="module")
def beyond_the_first_look():
    """It spends its budget, whatever the verdicts are."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sequential, "_open_rows", lambda rows, spent: rows)
        return [
            compare(MODEL, NETWORK, runs="auto", max_runs=2500, workers=workers, **OPTIONS)
            for workers in (1, 3)
        ]


def test_the_running_statistics_are_those_of_all_runs(beyond_the_first_look):
    found = beyond_the_first_look[0]
    runs = stochastic.simulate(MODEL, NETWORK, runs=2500, steps=120, seed=1)
    assert found.runs.identical(runs.isel(run=slice(1000)).assign_attrs(runs=1000))
    assert (found.curves.attrs["runs"], found.curves.attrs["max_runs"]) == (2500, 2500)
    np.testing.assert_allclose(found.curves.all_runs, runs.adopted.mean("run"), atol=1e-12)

    b = runs.adopted.sel(contagion="B").values
    ceilings, took_off = b[:, 97:].mean(axis=1), b[:, -1] >= 0.1
    rows = found.table.set_index(["theory", "contagion"])
    front, mean_field = rows.loc["front", "B"], rows.loc["mean-field", "B"]
    assert (front.which_runs, front.runs) == ("all", 2500)
    assert front.ceiling_runs == pytest.approx(ceilings.mean())
    assert front.sampling_error == pytest.approx(b.std(axis=0, ddof=1).max() / 50)
    assert (mean_field.which_runs, mean_field.runs) == ("took off", took_off.sum())
    assert mean_field.ceiling_runs == pytest.approx(ceilings[took_off].mean())
    assert found.die_outs.set_index("contagion").died["B"] == (~took_off).sum() > 100
    assert found.branches.groupby("outcome").runs.first().sum() == 2500


def test_workers_change_nothing(beyond_the_first_look):
    one, several = beyond_the_first_look
    assert one.curves.identical(several.curves)
    pd.testing.assert_frame_equal(one.table, several.table, check_exact=True)


def test_figures_of_the_runs_that_took_off_say_so(beyond_the_first_look):
    found = beyond_the_first_look[0]
    count = found.table.set_index(["theory", "contagion"]).runs["mean-field", "B"]
    label = f"{count:,} that took off, aligned"
    assert f"B: {label}" in found.curves.simulated.attrs["which_runs"]
    assert label in found.plot(contagions="B")[0].get_title()
    assert "that took off" in next(line for line in str(found).splitlines() if "mean field" in line)
    assert "Only the runs that took off" in found.details


TREE = Multiplex.from_networkx(nx.balanced_tree(3, 2))
ON_TREE = {"initial_a": [0], "initial_b": 0, "steps": 80, "theories": "message-passing", "seed": 1}


def test_an_exact_theory_is_settled_as_agreeing_and_that_repeats():
    unsettled = compare(Model(0.8, 0.1), TREE, **ON_TREE)
    assert unsettled.agreement == "unclear"
    assert 'runs="auto"' in str(unsettled)

    found = compare(Model(0.8, 0.1), TREE, runs="auto", **ON_TREE)
    assert found.agreement == "agrees"
    assert 1000 < found.curves.attrs["runs"] < 50_000
    save(found, "settled.nc")
    assert repeat(load("settled.nc")).identical(found.curves)
    assert repeat(found, run=1500).run.values.tolist() == [1500]


def test_a_spent_budget_is_told():
    found = compare(Model(0.8, 0.1), TREE, runs="auto", max_runs=300, **ON_TREE)
    assert found.agreement == "unclear"
    assert "The budget of 300 runs is spent. Raise it, as in max_runs=" in found.verdict


def test_an_unfinished_rise_agrees_only_so_far():
    found = compare(Model(0.8, 0.1), TREE, runs="auto", **ON_TREE | {"steps": 4})
    assert found.agreement == "agrees so far"
    assert "Raise steps" in str(found)


@pytest.mark.slow
def test_a_noisy_theory_gets_more_draws():
    options = ON_TREE | {"initial_a": 1, "steps": 60}
    found = compare(Model(0.8, 0.1), TREE, runs="auto", **options)
    first = compare(Model(0.8, 0.1), TREE, runs="auto", max_runs=1000, **options)
    assert found.agreement == "agrees"
    placements = [one.theories["message-passing"].attrs["placements"] for one in (first, found)]
    assert placements[1] > placements[0]


def test_without_a_theory_no_runs_are_added():
    found = compare(MODEL, Topology(nodes=100), runs="auto", steps=5, time="sequential", seed=1)
    assert (found.agreement, found.curves.attrs["runs"]) == (None, 1000)


def test_memory_does_not_grow_with_the_curves(monkeypatch):
    monkeypatch.setattr(sequential, "_open_rows", lambda rows, spent: rows)

    def peak(runs):
        tracemalloc.start()
        options = ON_TREE | {"steps": 400, "workers": 1}
        compare(Model(0.8, 0.1), TREE, runs="auto", max_runs=runs, **options)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(2)  # imports
    one_curve_of_each = 8000 * 401 * 8
    assert peak(10_000) - peak(2000) < one_curve_of_each / 10


@pytest.mark.parametrize(
    ("network", "steps", "engine", "budget"),
    [
        (Topology(), 700, "compiled", 50_000),
        (Topology(nodes=40_000), 700, "compiled", 12_500),
        (Topology("rrg:50", "rrg:50", 2000), 700, "compiled", 25_000),
        (Topology(), 20_000, "compiled", 5000),
        (Topology(), 700, "numpy", 500),
    ],
)
def test_the_budget_follows_the_work_of_a_run(network, steps, engine, budget):
    scenario = Scenario.checked(MODEL, network, steps=steps)
    assert sequential.default_budget(scenario, Simulator(engine, 1)) == budget
    looks = sequential.planned_looks(scenario, budget)
    assert looks[-1] == budget
    assert looks[0] * steps <= 2_000_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": "many"}, 'or "auto", not .many.'),
        ({"runs": 50, "max_runs": 500}, "max_runs is the budget"),
        ({"runs": "auto", "max_runs": 1}, "max_runs must be"),
        ({"runs": "auto", "max_runs": 10**9}, "max_runs must be"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        compare(MODEL, **options)
