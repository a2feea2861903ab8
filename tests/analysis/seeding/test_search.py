"""The search, on networks where the best set is known."""

import itertools

import networkx as nx
import numpy as np
import pytest

from analysis import choose_first_adopters
from analysis.seeding import rules
from analysis.seeding.question import Question
from codiffusion import Model, Multiplex
from codiffusion.model.scenario import Scenario
from tests.analysis.seeding.stars import Stars
from tests.stochastic.exact import A, Chain

QUICK = {"runs": 100, "runs_per_pick": 3000, "seed": 1}


def nodes_for(model, graph, graph_b=None, direction=None, weight=False, **arguments):
    network = Multiplex.from_networkx(graph, graph_b, direction=direction, weight=weight)
    return choose_first_adopters(model, network, **QUICK | arguments).nodes


@pytest.mark.parametrize("alpha", [0.7, 2.5])
def test_it_comes_within_a_hundredth_of_the_exact_best(alpha):
    graph = nx.Graph([(0, 1), (1, 2), (1, 3), (2, 3), (3, 4)])
    layer = {node: dict.fromkeys(graph[node], 1) for node in graph}
    parameters = {"alpha": alpha, "k_a": 0.9, "tau_a": 0.3}
    chain = Chain(5, (layer, layer), **parameters)
    reach = {
        pair: sum(
            odds * sum(node & A for node in nodes)
            for nodes, odds in chain.law(3, list(pair), 0).items()
        )
        for pair in itertools.combinations(range(5), 2)
    }
    chosen = nodes_for(Model(**parameters), graph, count=2, steps=3, runs_per_pick=10_000)
    assert reach[tuple(sorted(chosen))] >= 0.99 * max(reach.values())


def test_it_finds_a_pair_whose_nodes_do_nothing_alone():
    """A node needs all who influence it. Greedy picks take x and y, and the rules the decoys."""
    edges = [(source, ("shared", n)) for source in ("left", "right") for n in range(12)]
    edges += [(star, (star, n)) for star in ("x", "y") for n in range(3)]
    edges += [(decoy, ("decoy", n)) for decoy in "pqr" for n in range(13)]
    model = Model(alpha=40, k_a=0.9)
    chosen = nodes_for(model, nx.DiGraph(edges), direction="forward", count=2, steps=3)
    assert set(chosen) == {"left", "right"}


def test_an_exchange_drops_a_first_pick_that_is_no_longer_needed():
    """The middle covers most alone, but the two sides together cover all."""
    covers = {"middle": range(2, 12), "left": range(7), "right": range(7, 14)}
    graph = nx.DiGraph([(source, leaf) for source, leaves in covers.items() for leaf in leaves])
    arguments = {"model": Model(alpha=1, k_a=1e-3), "graph": graph, "direction": "forward"}
    assert nodes_for(**arguments, count=1) == ["middle"]
    assert set(nodes_for(**arguments, count=2)) == {"left", "right"}


def test_it_follows_direction_and_weights():
    graph = nx.DiGraph()
    for leaf in range(6):
        graph.add_edge("loud", leaf, weight=9)
        graph.add_edge("quiet", leaf, weight=1)
    graph.add_edge("quiet", "extra", weight=1)
    arguments = {"model": Model(alpha=1, tau_a=0.5), "graph": graph, "count": 1}
    assert nodes_for(**arguments, direction="forward") == ["quiet"]
    assert nodes_for(**arguments, direction="forward", weight=True) == ["loud"]
    assert nodes_for(**arguments, direction="reverse")[0] not in ("loud", "quiet")


def test_b_spreads_on_its_own_layer():
    layers = nx.star_graph([0, 1, 2, 3, 4]), nx.star_graph([4, 0, 1, 2, 3])
    model = Model(tau_a=0.3, tau_b=0.3)
    assert nodes_for(model, *layers, count=1) == [0]
    assert nodes_for(model, *layers, count=1, contagion="B") == [4]


@pytest.mark.parametrize(
    ("model", "dormant"), [(Model(alpha=1, adoption="exclusive", k_b=1e6), None), (Model(), "B")]
)
def test_blocking_takes_the_way_out_of_a_clique(model, dormant):
    graph = nx.barbell_graph(5, 1)  # node 4 joins the first clique to all the rest
    blocking = {"contagion": "B", "block": True, "initial_a": [0], "dormant": dormant}
    [node] = nodes_for(model, graph, count=1, steps=200, **blocking)
    assert node == 4


def test_of_too_many_candidates_the_promising_are_tried_and_a_note_says_so():
    chosen = Stars([4] * 60 + [9], [1] * 61).chosen(count=1, runs_per_pick=400)
    assert chosen.nodes == [60]
    assert "50 most promising of the 310 candidates" in chosen.notes[0]


def test_degree_discount_passes_over_a_hub_beside_a_chosen_one():
    graph = nx.Graph([("first", "beside")])
    for hub, leaves in ("first", 6), ("beside", 4), ("apart", 4):
        graph.add_edges_from((hub, (hub, leaf)) for leaf in range(leaves))
    network = Multiplex.from_networkx(graph)
    scenario = Scenario.checked(Model(), network, initial_a=0, initial_b=0)
    question = Question.checked(scenario, "A", False, 2, None)
    nodes = rules.degree_discount(question, np.random.default_rng(1))
    assert [network.labels[node] for node in nodes] == ["first", "apart"]


def test_transmissibility_is_the_sum_over_an_adopters_life():
    network = Multiplex.from_networkx(nx.path_graph(2))
    scenario = Scenario.checked(Model(alpha=1, tau_a=0.2), network, steps=4, initial_a=0)
    expected = sum(0.8**step * (2 / 3) ** (step - 1) / 3 for step in range(1, 5))
    found = rules.transmissibility(Question.checked(scenario, "A", False, 1, None))
    assert found == pytest.approx([expected] * 2)
