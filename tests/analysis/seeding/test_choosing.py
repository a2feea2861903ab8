"""The call: its options, its refusals, and what it returns."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import analysis
import codiffusion
from analysis import Choice, choose_first_adopters
from codiffusion import InputError, Model, Multiplex, ResultWarning, Topology
from stochastic import simulate

KARATE = Multiplex.from_networkx(nx.karate_club_graph(), nx.cycle_graph(34))
MODEL = Model(alpha=0.9, tau_a=0.1, tau_b=0.2)
QUICK = {"count": 2, "steps": 12, "runs": 100, "runs_per_pick": 200, "seed": 1}
PAUSED = xr.DataArray([1, 1, 0, 0, 0, 0, 0, 0, 3, 3, 3, 3], {"time": range(12)})
BLOCK = {"contagion": "B", "block": True}


def choose(model=MODEL, network=KARATE, **arguments):
    return choose_first_adopters(model, network, **QUICK | arguments)


@pytest.mark.filterwarnings("ignore:.*too few nodes could still adopt")
@pytest.mark.parametrize(
    ("model", "goal", "options"),
    [
        (Model(alpha=0.9, a_given_b=4, epsilon_b=0.05), {}, {"susceptibility": PAUSED}),
        (MODEL, {}, {"initial_a": [16, 25], "initial_b": 0.2, "entry_a": 5, "time": "sequential"}),
        (MODEL, {}, {"initial_b": "same"}),
        (MODEL, BLOCK, {"initial_a": "hubs:2", "dormant": "B"}),
        (Model(adoption="exclusive", k_b=0.3), BLOCK, {"initial_a": 4, "entry_b": 3}),
    ],
)
def test_the_table_is_what_simulate_gives_for_the_chosen_nodes(model, goal, options):
    runs = 3000
    chosen = choose(model, runs=runs, **goal, **options)
    own = "initial_b" if goal else "initial_a"
    starts = {"initial_b": 0} | options | {own: [*options.get(own, []), *chosen.nodes]}
    shares = simulate(model, KARATE, steps=12, runs=runs, seed=2, **starts).adopted[:, -1, 0]
    error = shares.std().item() * math.sqrt(2 / runs)
    assert chosen.table.estimate["chosen"] == pytest.approx(shares.mean().item(), abs=4 * error)


def test_the_result_does_not_depend_on_the_workers():
    arguments = {"runs": 1500, "runs_per_pick": 3000, "initial_b": 3}
    one, three = (choose(workers=workers, **arguments).dataset for workers in (1, 3))
    assert one.identical(three)
    assert not choose(seed=2).dataset.equals(choose(seed=1).dataset)


@pytest.mark.parametrize(
    "candidates", [[9, 9, 11, 12], {9, 11, 12}, pd.Series(np.isin(range(34), [9, 11, 12]))]
)
def test_every_strategy_keeps_to_the_candidates(candidates):
    chosen = choose(candidates=candidates, count=3)
    assert set(chosen.nodes) == {9, 11, 12}
    assert chosen.table.estimate.nunique() == 1
    assert not chosen.beats_simple_rules


def test_first_adopters_and_the_immune_are_not_chosen():
    factors = dict.fromkeys(range(34), 0) | dict.fromkeys([0, 5, 9, 33], 1)
    chosen = choose(initial_a=[0], initial_b=[33], susceptibility=factors)
    assert set(chosen.nodes) == {5, 9}
    assert "30 nodes with a susceptibility of 0" in chosen.notes[0]


def test_a_blocker_cannot_take_the_place_of_a_hub_that_ties():
    twins = Multiplex.from_networkx(nx.disjoint_union(nx.star_graph(5), nx.star_graph(5)))
    chosen = choose(network=twins, initial_a="hubs:1", **BLOCK)
    assert not {0, 6} & set(chosen.nodes)


def test_a_lattice_is_a_fixed_network():
    chosen = choose(network=Topology("lattice", "same", 25), initial_a="hubs:1", **BLOCK)
    assert chosen.notes == ()
    assert chosen.plot(ax=Figure().subplots(1, 2))[0].get_title() == "the layer of A"


def test_a_network_without_edges_gains_one_node_a_pick():
    chosen = choose(network=Multiplex.from_networkx(nx.empty_graph(4)), count=4)
    assert chosen.gains.gain.tolist() == [0.25] * 4
    assert chosen.worth == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"network": None}, r"drawn afresh.*draw\(seed=1\)"),
        ({"network": nx.path_graph(3)}, "Multiplex.from_networkx"),
        ({"count": 0}, "count must be a whole number of at least 1"),
        ({"count": 35}, r"count is 35.*candidates \(34\)"),
        ({"candidates": [1, 2], "initial_b": [2]}, r"\(1, without 1 node on which B may start\)"),
        ({"count": 5, "initial_b": 30}, "initial_b leaves room for only 4"),
        ({"candidates": [1, "2", 3]}, "candidates names the node '2', which is not in the network"),
        ({"candidates": 10}, "candidates must be a list"),
        ({"contagion": "AB"}, "contagion must be one of"),
        ({"block": "no"}, "block must be True or False"),
        ({"block": True}, "B has none. Give initial_b"),
        ({"block": True, "initial_a": "hubs:2"}, "initial_a can only list nodes"),
        ({"initial_a": 3}, "initial_a can only list nodes"),
        ({"block": True, "initial_b": "same"}, "cannot go with initial_b='same'"),
        ({"dormant": "A:1"}, "dormant cannot be a number"),
        ({"dormant": 1, "initial_a": [0]}, "dormant cannot be a number"),
        ({"time": "continuous"}, "cannot take time='continuous'"),
        ({"steps": 0}, "steps must be"),
        ({"runs": 5}, "runs must be"),
        ({"runs": 10**7, "count": 30}, "more than the limit"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        choose(**arguments)


@pytest.fixture(scope="module")
def odd():
    """A choice with every kind of setting, among labels that are hard to save and to show."""
    labels = ["<b>$x$", ("a", 1), 7, "8", "_y", 2.5]
    network = Multiplex.from_networkx(nx.DiGraph(nx.complete_graph(labels)), direction="forward")
    factors = dict(zip(labels, [1, 2, 3, 1, 1, 0.5], strict=True))
    options = {"candidates": labels[:4], "initial_a": ["_y"], "susceptibility": factors}
    return choose(network=network, count=4, entry_b=1, dormant="B", **options, **BLOCK)


def test_it_is_saved_loaded_and_repeated(odd):
    codiffusion.save(odd, "chosen.nc")
    loaded = codiffusion.load("chosen.nc")
    assert loaded.identical(odd.dataset)
    assert (Choice(loaded).nodes, repr(Choice(loaded))) == (odd.nodes, repr(odd))
    assert analysis.repeat(loaded).identical(loaded)
    assert analysis.repeat(odd).nodes == odd.nodes
    with pytest.warns(ResultWarning, match="differs from the result in estimate"):
        analysis.repeat(loaded.assign(estimate=loaded.estimate / 2))
    with pytest.raises(InputError, match="no runs"):
        analysis.repeat(odd, run=0)
    codiffusion.save(odd, "chosen.csv")
    assert pd.read_csv("chosen.csv").strategy.tolist() == odd.table.index.tolist()


def test_it_shows_its_answer_first_and_labels_as_text(odd):
    assert repr(odd).startswith("To hold A back, start B on nodes")
    assert "only as good as the model and the network" in " ".join(repr(odd).split())
    assert "&lt;b&gt;$x$" in odd._repr_html_()
    assert "<b>$x$" not in odd._repr_html_()


def test_the_picture_has_the_chosen_nodes_and_the_reach(odd):
    positions = {label: (n, n * n) for n, label in enumerate(odd.dataset.node.values)}
    on_network, reach = odd.plot(positions=positions, ax=Figure().subplots(1, 2))
    on_network.figure.savefig("chosen.png")
    assert [text.get_position() for text in on_network.texts] == [positions[n] for n in odd.nodes]
    lines = {line.get_label(): line.get_ydata()[-1] for line in reach.lines}
    assert lines == pytest.approx(odd.table.estimate.to_dict())
