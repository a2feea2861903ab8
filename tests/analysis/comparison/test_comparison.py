import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import meanfield
import stochastic
from analysis import compare, repeat
from analysis.comparison.solutions import chosen
from codiffusion import InputError, Model, Multiplex, Topology, load, save
from codiffusion.model.scenario import Scenario
from meanfield.problem import problem_of
from meanfield.theories import THEORIES

MODEL = Model(0.8, 0.02, 0.05)
MANY = {"initial_a": 0.05, "initial_b": 0.05, "runs": 20, "steps": 70, "seed": 1, "workers": 1}


def agreement(found):
    return found.table.groupby("theory").agreement.agg(set).to_dict()


@pytest.mark.parametrize(
    ("layer", "options"),
    [("mixed:4", {}), ("complete", {"time": "continuous"}), ("mixed:3", {"entry_b": 5})],
)
def test_the_mean_field_agrees_where_neighbours_are_fresh(layer, options):
    found = compare(MODEL, Topology(layer, layer, 10_000), **MANY | {"runs": 10} | options)
    assert agreement(found) == {"mean-field": {"agrees"}}
    assert found.table.applies.all()
    assert found.verdict.startswith("Best theory: mean field. In agreement")


@pytest.fixture(scope="module")
def on_regular_graphs():
    return compare(MODEL, Topology("rrg:3", "rrg:5", 4000), **MANY | {"steps": 90})


def test_the_mean_field_alone_misses_on_fixed_random_graphs(on_regular_graphs):
    assert agreement(on_regular_graphs) == {
        "mean-field": {"differs"},
        "master-equation": {"agrees"},
        "message-passing": {"agrees"},
    }
    assert "Likely reason: both layers are fixed sparse graphs" in on_regular_graphs.verdict
    assert on_regular_graphs.die_outs.empty
    assert on_regular_graphs.branches.empty


def test_the_table_holds_what_its_columns_say(on_regular_graphs):
    runs = on_regular_graphs.runs.adopted.sel(contagion="B").values
    options = {"time": "discrete", "steps": 90, "initial_a": 0.05, "initial_b": 0.05}
    curve = meanfield.solve(MODEL, degree=(3, 5), **options).adopted.sel(contagion="B").values
    row = on_regular_graphs.table.set_index(["contagion", "theory"]).loc["B", "mean-field"]
    gaps, errors = curve - runs.mean(axis=0), runs.std(axis=0, ddof=1) / np.sqrt(20)
    expected = {
        "max_error": np.abs(gaps).max(),
        "error_bound": (np.abs(gaps) + 1.729133 * errors).max(),  # Student's t, from a table
        "rms_error": np.sqrt(np.mean(gaps**2)),
        "sampling_error": errors.max(),
        "ceiling_theory": curve[73:].mean(),
        "ceiling_runs": runs[:, 73:].mean(),
        "half_time_theory": np.interp(curve[73:].mean() / 2, curve, np.arange(91)),
        "last_time": 90,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("alpha", "steps"), [(1.2, 50), pytest.param(2.5, 700, marks=pytest.mark.slow)]
)
def test_nothing_agrees_on_the_stretch_where_curves_meet_by_construction(alpha, steps):
    theories = ["mean-field", "master-equation"]
    found = compare(Model(alpha), steps=steps, runs=40, theories=theories, seed=1, workers=1)
    rows = found.table.set_index(["theory", "contagion"])
    assert "agrees" not in set(rows.agreement)
    assert rows.agreement["mean-field", "B"] == "differs"
    assert not rows.whole_rise.any()
    assert "Raise steps" in found.verdict or "at least" in found.verdict


@pytest.fixture(scope="module")
def on_the_papers_network():
    theories = ["mean-field", "front"]
    return compare(Model(1.2, 0, 0.07), runs=200, steps=500, theories=theories, seed=1, workers=1)


def test_only_the_front_describes_the_lattice(on_the_papers_network):
    found = on_the_papers_network
    assert found.best == "front"
    assert agreement(found)["mean-field"] == {"differs"}
    assert "differs" not in agreement(found)["front"]
    assert len(found.verdict.split("\n\n")[0].splitlines()) == 3
    assert max(map(len, str(found).splitlines())) <= 100
    front = found.table.set_index(["theory", "contagion"]).loc["front", "A"]
    assert front.half_time_theory == pytest.approx(front.half_time_runs, abs=20)  # 4 errors


def test_branches_are_compared_apart_with_their_weights(on_the_papers_network):
    ceilings = on_the_papers_network.runs.adopted.sel(time=slice(401, None)).mean("time").values
    lower = ceilings[ceilings[:, 1] > 0.5, 0]
    both = on_the_papers_network.branches.set_index(["outcome", "contagion"]).loc["both", "A"]
    assert both.weight_runs == len(lower) / 200
    assert both.ceiling_runs == pytest.approx(lower.mean())
    assert both.median_ceiling_runs == pytest.approx(np.median(lower))
    assert both.weight_theory == pytest.approx(1 - 0.301, abs=0.005)  # the branching process
    assert both.median_ceiling_theory == pytest.approx(np.median(lower), abs=0.02)


def test_a_branch_that_differs_is_not_hidden_by_the_mean(monkeypatch):
    def blurred(problem, solve=THEORIES["front"].solve):
        theory = solve(problem)
        theory["adopted"][:] = (theory.weight * theory.adopted).sum("outcome")
        return theory

    monkeypatch.setattr(THEORIES["front"], "solve", blurred)
    options = {"runs": 60, "steps": 300, "theories": "front", "seed": 1, "workers": 1}
    found = compare(Model(1.2, 0, 0.07), Topology(nodes=1600), **options)
    assert agreement(found) == {"front": {"differs"}}
    assert "The worst curve is" in found.verdict


def test_die_outs_stand_beside_branching_theory(on_the_papers_network):
    die_outs = on_the_papers_network.die_outs.set_index("contagion")
    assert die_outs.applies.to_dict() == {"A": False, "B": True}
    assert die_outs.predicted["B"] == pytest.approx(0.301, abs=5e-4)
    assert die_outs.observed["B"] == pytest.approx(0.297, abs=4 * 0.46 / np.sqrt(200))
    compared = on_the_papers_network.table.query("contagion == 'B' and theory == 'mean-field'")
    assert compared.runs.item() == 200 - die_outs.died["B"]


def test_runs_from_one_adopter_agree_once_they_are_separated_and_aligned():
    options = {"initial_a": 0, "runs": 200, "steps": 300, "seed": 1, "workers": 1}
    network = Topology("rrg", "rrg").draw(1)
    found = compare(Model(1.2, 0, 0.07), network, theories="master-equation", **options)
    assert agreement(found) == {"master-equation": {"agrees"}}
    unaligned = found.runs.adopted.mean("run") - found.theories["master-equation"].adopted
    assert abs(unaligned).max() > 0.2


def test_message_passing_agrees_with_all_runs_on_a_tree():
    tree = Multiplex.from_networkx(nx.balanced_tree(3, 4))
    options = {"initial_a": [0], "initial_b": 0, "steps": 100, "seed": 1, "workers": 1}
    found = compare(Model(0.8, 0.1), tree, runs=3000, **options)
    assert found.best == "message-passing"
    assert agreement(found)["message-passing"] == {"agrees"}
    assert found.table.set_index("theory").applies["message-passing"]
    assert (found.table.runs == 3000).all()


def test_when_hardly_any_run_takes_off_all_are_compared():
    options = {"initial_a": 0, "steps": 20, "seed": 1, "theories": "mean-field"}
    found = compare(Model(1.2, 0, 0.5), Topology("rrg", "rrg", 1000), **options)
    assert (found.table.runs == 100).all()
    assert "Too few took off" in found.verdict


def test_a_noisy_mean_is_unclear_and_says_how_many_runs_would_tell():
    found = compare(MODEL, Topology("complete", "complete", 300), **MANY | {"runs": 5})
    assert agreement(found) == {"mean-field": {"unclear"}}
    assert f"About {found.table.runs_needed.max():,.0f} runs would tell" in found.verdict


@pytest.mark.parametrize(
    ("network", "initial", "slow"),
    [(Topology("er:6", "er:6", 1000), 0.05, "master-equation"), (Topology(), 1, "message-passing")],
)
def test_a_slow_theory_waits_to_be_asked_for(network, initial, slow):
    scenario = Scenario.checked(MODEL, network, initial_a=initial, initial_b=initial)
    problem = problem_of(scenario, seed=1, runs=1)
    assert list(chosen(problem, "auto")[1]) == [slow]
    assert chosen(problem, "all")[1] == {}


def test_sequential_steps_have_runs_and_no_theory():
    found = compare(MODEL, Topology(nodes=400), runs=5, steps=10, time="sequential", seed=1)
    assert (found.best, found.theories, len(found.table)) == (None, {}, 0)
    assert "no theory describes sequential steps" in str(found)
    assert found.die_outs.predicted.isna().all()
    assert list(found.curves) == ["simulated", "band_low", "band_high"]
    assert len(found.plot()) == 3


@pytest.mark.parametrize(
    "start",
    [
        {"initial_b": "same"},
        pytest.param({"initial_b": 0.3, "dormant": "B:0.25", "steps": 90}, marks=pytest.mark.slow),
    ],
)
def test_a_shared_or_dormant_start_is_left_to_message_passing(start):
    found = compare(MODEL, Topology("rrg", "rrg", 2000), **MANY | {"runs": 40} | start)
    assert agreement(found) == {"message-passing": {"agrees"}}
    assert "the master equations cannot take first adopters" in found.verdict


def test_the_picture_shows_the_compared_curves(on_regular_graphs):
    panels = on_regular_graphs.plot()
    curves = on_regular_graphs.curves.sel(contagion="B")
    names = "simulated", "mean_field", "master_equation", "message_passing"
    drawn = [line.get_ydata() for line in panels[1].lines[-4:]]
    np.testing.assert_allclose(drawn, [curves[name] for name in names])
    one = plt.subplots()[1]
    assert on_regular_graphs.plot(ax=one) is one
    assert "master-equation" in on_regular_graphs._repr_html_()
    with pytest.raises(InputError, match="paper's set-up"):
        on_regular_graphs.plot_branches()


def test_the_picture_shows_each_predicted_branch(on_the_papers_network):
    panels = on_the_papers_network.plot(contagions="A")
    above, below = panels[0].figure.axes
    assert below is panels[0]
    for curve in on_the_papers_network.theories["front"].adopted.sel(
        outcome=["both", "A"], contagion="A"
    ):
        assert any(np.array_equal(line.get_ydata(), curve) for line in above.lines)


@pytest.mark.parametrize("theories", ["auto", ["front", "mean-field"]])
def test_a_saved_comparison_can_be_repeated(theories):
    found = compare(MODEL, Topology(nodes=400), runs=6, steps=20, theories=theories, seed=1)
    save(found, "compared.nc")
    assert repeat(load("compared.nc")).identical(found.curves)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 1}, "runs"),
        ({"initial_a": 0, "initial_b": 0}, "nothing"),
        ({"theories": "pair"}, "one of 'mean-field'"),
        ({"theories": []}, "empty"),
        ({"theories": "front", "initial_a": 5}, "one random first adopter"),
        ({"theories": "mean-field", "time": "sequential"}, "sequential"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        compare(MODEL, **options)


@pytest.mark.slow
def test_over_random_settings_no_far_theory_agrees_and_no_close_one_differs():
    from benchmarks.verdicts import STEPS, trials

    found = list(trials(settings=12, seed=2))
    far = [row["agreement"] for row in found if row["truth"] > 0.04]
    close = [row for row in found if row["truth"] <= 0.02]
    ample = [
        row["agreement"]
        for row in close
        if row["truth"] < 0.005 and row["runs"] >= 200 and row["steps"] == STEPS
    ]
    assert min(len(far), len(close)) > 50
    assert "agrees" not in far
    assert np.mean([row["agreement"] == "differs" for row in close]) <= 0.05
    assert ample.count("agrees") >= 0.9 * len(ample) > 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_theory_that_agrees_is_close_to_other_and_longer_runs(seed):
    rng = np.random.default_rng(seed)
    model = Model(rng.uniform(0.4, 1.2), *rng.uniform(0, 0.1, 2))
    layer = ["rrg", "er:3", "ba", "ws"][seed % 4]
    network, start = Topology(layer, "rrg", 1000), {"initial_a": 0.05, "initial_b": 0.05}
    steps = int(rng.choice([15, 120]))
    found = compare(model, network, runs=100, steps=steps, seed=seed, workers=1, **start)
    truth = stochastic.simulate(model, network, runs=400, steps=200, seed=99, workers=1, **start)
    for row in found.table.itertuples():
        theory = found.theories[row.theory].adopted.reindex(time=truth.time, method="ffill")
        gap = abs(theory - truth.adopted.mean("run")).sel(contagion=row.contagion)
        assert row.agreement != "agrees" or gap.max() < 0.03
        assert row.agreement != "differs" or gap.max() > 0.015
