"""Where message passing is exact, against closed forms and the exact chain."""

from dataclasses import asdict, replace

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from scipy.linalg import expm
from scipy.stats import binom

from codiffusion import Model, Multiplex
from meanfield import message_passing
from tests.stochastic.exact import A, B, Chain

pytestmark = pytest.mark.filterwarnings("ignore:Fewer than 10 nodes")

TOLERANCE = {"discrete": 1e-9, "continuous": 1e-6}
TIMES = pytest.mark.parametrize("time", TOLERANCE)


def tree(weighted):
    graph = nx.random_labeled_tree(25, seed=1)
    graph.add_edges_from((3, leaf) for leaf in range(25, 65))  # too many to count
    weights = (
        np.random.default_rng(1).uniform(0.2, 3, len(graph.edges)) if weighted else np.ones(64)
    )
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return graph


def reached(graph, path, alpha, tau, time, steps):
    """The chance that the end of a path has adopted, at each time.

    The contagion is at one place on the path, until it moves on or its carrier goes dormant.
    """
    moves = np.zeros((len(path), len(path)))
    for place, edge in enumerate(nx.utils.pairwise(path)):
        density = graph.edges[edge]["weight"] / graph.degree(edge[1], "weight")
        chance = 1 / (1 + (2 / density) ** alpha)
        if time == "continuous":
            moves[place, place : place + 2] = -chance - tau, chance
        else:  # a new carrier can go dormant at once, which matters for all but the last
            survives = 1 if edge[1] == path[-1] else 1 - tau
            moves[place, place : place + 2] = (1 - chance) * (1 - tau) - 1, chance * survives
    step = expm(moves) if time == "continuous" else np.eye(len(path)) + moves
    return np.array([np.linalg.matrix_power(step, t)[0, -1] for t in range(steps + 1)])


@TIMES
@pytest.mark.parametrize("weighted", [False, True])
def test_one_contagion_from_one_node_of_a_tree(time, weighted):
    graph, model, steps = tree(weighted), Model(alpha=0.6, tau_a=0.03), 40
    loops = nx.circulant_graph(len(graph), [1, 2])  # for B, which is absent
    nx.set_edge_attributes(loops, 1, "weight")
    network = Multiplex.from_networkx(graph, loops, weight=weighted)
    paths = nx.single_source_shortest_path(graph, 0)
    exact = np.array([reached(graph, paths[node], 0.6, 0.03, time, steps) for node in graph])

    def errors(model):
        theory = message_passing(model, network, steps=steps, initial_a=[0], initial_b=0, time=time)
        assert not theory.adopted.sel(contagion="B").any()
        return (
            abs(theory.adopted.sel(contagion="A") - exact.mean(axis=0)).max(),
            abs(theory.probability.sel(contagion="A", node=list(graph)) - exact[:, -1]).max(),
        )

    assert max(errors(model)) < TOLERANCE[time]
    assert min(errors(replace(model, tau_a=0.0301))) > 10 * TOLERANCE[time]


def exact_chances(model, network, steps, initial_a, initial_b, entry_b, time, **wrong):
    layers = tuple(
        {
            node: {other: edge.get("weight", 1) for other, edge in influencers.items()}
            for node, influencers in (graph.pred if graph.is_directed() else graph.adj).items()
        }
        for graph in network.to_networkx()
    )
    chain = Chain(network.size, layers, **asdict(model), **wrong)
    law = chain.law(steps, initial_a, initial_b, entry_b, time)
    holds = [[[node & flag == flag for flag in (A, B, A | B)] for node in nodes] for nodes in law]
    return np.tensordot(list(law.values()), holds, 1)


def network_of(size, edges_a, edges_b, **options):
    graphs = [nx.empty_graph(size, nx.DiGraph) for _ in "AB"]
    for graph, edges in zip(graphs, (edges_a, edges_b), strict=True):
        graph.add_weighted_edges_from((*edge, 1)[:3] for edge in edges)
    return Multiplex.from_networkx(*graphs, **options)


BUSY = Model(alpha=0.7, tau_a=0.1, tau_b=0.25, tau_ab=0.05, k_a=0.8, k_b=1.5)
HELPING = replace(BUSY, a_given_b=0.3, b_given_a=4, alpha_b=1.4)
ONE_EDGE = network_of(2, [(0, 1)], [(0, 1)])
CASES = {
    "an edge in both layers": (BUSY, ONE_EDGE, [0], [1], 0),
    "both from one end": (BUSY, ONE_EDGE, [0], [0], 0),
    "interaction": (HELPING, ONE_EDGE, [0], [1], 0),
    "interaction, from one end": (HELPING, ONE_EDGE, [0], [0], 0),
    "B shuts A out": (replace(HELPING, a_given_b=0), ONE_EDGE, [0], [0], 0),
    "exclusive": (
        replace(BUSY, adoption="exclusive", tau_b=0),
        network_of(3, [(0, 1)], [(2, 1)], direction="forward"),
        [0],
        [2],
        0,
    ),
    "late entry": (replace(BUSY, tau_a=0), ONE_EDGE, [0], [1], 2),
    "spontaneous, from its entry on": (
        replace(BUSY, epsilon_b=0.2),
        network_of(2, [(0, 1)], []),
        [0],
        [],
        2,
    ),
    "weights and direction": (
        BUSY,
        network_of(
            4, [(0, 1, 2), (1, 2, 1), (3, 2, 3), (2, 3, 1)], [], direction="forward", weight=True
        ),
        [0],
        [],
        0,
    ),
}


@TIMES
@pytest.mark.parametrize("case", CASES)
def test_against_the_exact_chain(case, time):
    model, network, initial_a, initial_b, entry_b = CASES[case]
    start = {"initial_a": initial_a, "initial_b": initial_b, "entry_b": entry_b, "time": time}
    theory = message_passing(model, network, steps=6, **start).probability.values
    assert abs(theory - exact_chances(model, network, 6, **start)).max() < TOLERANCE[time]
    wrong = replace(model, k_a=model.k_a * 1.01)
    assert abs(theory - exact_chances(wrong, network, 6, **start)).max() > 1e-4


@TIMES
@pytest.mark.parametrize("weights", [(1, 1), (1, 3)])
def test_all_options_at_once_against_the_exact_chain(weights, time):
    """Node 1 is torn between the two ends of a path. Unequal weights take the other average."""
    edges = [(0, 1, weights[0]), (2, 1, weights[1])]
    network = network_of(3, edges, edges, direction="forward", weight=True)
    model = replace(HELPING, tau_a=0, tau_b=0, tau_ab=0.2, epsilon_a=0.05)
    factors = np.random.default_rng(1).uniform(0, 3, (6, 3, 2))
    factors[:, [0, 2]], factors[2, 1, 0], factors[4] = 0, 0, factors[3] * [[0], [1], [0]]
    labels = {"time": range(6), "node": range(3), "contagion": ["A", "B"]}
    start = {"initial_a": [0], "initial_b": [2], "entry_b": 1, "time": time}
    given = xr.DataArray(factors, labels).isel(node=[1, 2, 0])
    theory = message_passing(model, network, steps=6, susceptibility=given, **start).probability

    def error(model, factors):
        exact = exact_chances(model, network, 6, **start, susceptibility=factors.tolist())
        return abs(theory.values - exact).max()

    assert error(model, factors) < 10 * TOLERANCE[time]
    assert error(replace(model, a_given_b=4, b_given_a=0.3), factors) > 1e-2
    assert error(model, np.roll(factors, 1, axis=0)) > 1e-3


@TIMES
def test_susceptibility_on_a_tree_against_the_exact_chain(time):
    network = network_of(6, [(0, 1), (1, 2), (1, 3), (3, 4), (0, 5)], [])
    factors = {0: 1, 1: 2.5, 2: 0, 3: 0.4, 4: 7, 5: 1}
    start = {"initial_a": [0], "initial_b": [], "entry_b": 0, "time": time}
    theory = message_passing(BUSY, network, steps=6, susceptibility=factors, **start).probability
    by_node = [[[factor, factor] for factor in factors.values()]]
    exact = exact_chances(BUSY, network, 6, **start, susceptibility=by_node)
    assert abs(theory.values - exact).max() < TOLERANCE[time]
    assert not theory.sel(node=2).any()


@pytest.mark.parametrize(("degree", "tolerance"), [(5, 1e-12), (32, 1e-12), (200, 1e-6)])
def test_a_hub_whose_neighbours_go_dormant_independently(degree, tolerance):
    """It meets all of them in the first step, and a binomial number on each layer in the second."""
    leaves = [list(range(1 + first, 1 + first + degree)) for first in (0, degree)]
    network = network_of(
        1 + 2 * degree, *([(leaf, 0) for leaf in some] for some in leaves), direction="forward"
    )
    model = Model(alpha=2.5, tau_a=0.3, tau_b=0.6, k_a=0.8, k_b=0.5, adoption="exclusive")
    theory = message_passing(model, network, steps=2, initial_a=leaves[0], initial_b=leaves[1])

    def exact(mean_field):
        counts = np.arange(degree + 1)
        a, b = (counts / degree / 0.8)[:, None] ** 2.5, (counts / degree / 0.5) ** 2.5
        odds = np.outer(binom.pmf(counts, degree, 0.7), binom.pmf(counts, degree, 0.4))
        first = a[-1, 0] / (1 + a[-1, 0] + b[-1])
        if mean_field:
            a, b = (0.7 / 0.8) ** 2.5, (0.4 / 0.5) ** 2.5
        return first + (odds * a / (1 + a + b)).sum() * first / 1.25**2.5

    found = theory.probability.sel(node=0, contagion="A")
    assert abs(found - exact(False)) < tolerance < abs(found - exact(True))


@TIMES
@pytest.mark.parametrize(("loop", "shorter"), [(3, 0), (4, 3)])
def test_the_correction_removes_most_of_a_loops_error(loop, shorter, time):
    edges = [*nx.cycle_graph(loop).edges, (0, loop)]
    network, model = network_of(loop + 1, edges, []), Model(alpha=0.8, tau_a=0.1)
    start = {"initial_a": [loop], "initial_b": [], "entry_b": 0, "time": time}
    exact = exact_chances(model, network, 40, **start)
    corrected, plain = (
        abs(
            message_passing(model, network, steps=40, longest_loop=n, **start).probability - exact
        ).max()
        for n in (loop, shorter)
    )
    assert corrected < plain / 10
