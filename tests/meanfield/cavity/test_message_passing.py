"""The result, its placements, and what is refused."""

import os
import subprocess
import sys
import tracemalloc
import warnings
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import codiffusion
from analysis import repeat
from codiffusion import InputError, Model, Multiplex, ResultWarning, Topology
from meanfield import message_passing
from meanfield.cavity.pairs import pairs_of

pytestmark = pytest.mark.filterwarnings("ignore:Fewer than 10 nodes")

MODEL = Model(alpha=0.8, tau_a=0.05, tau_b=0.1)
FAMILIES = Multiplex.from_networkx(nx.florentine_families_graph())
TREE = Multiplex.from_networkx(nx.random_labeled_tree(8, seed=2))
_RING, _PAIR = nx.circulant_graph(40, [1, 2]), nx.path_graph(2)
PIECES = Multiplex.from_networkx(
    nx.disjoint_union_all([_RING, nx.empty_graph(60), *[_PAIR] * 12, _RING])
)


@pytest.mark.parametrize("network", [FAMILIES, Topology("rrg", "lattice", 36)])
def test_a_saved_result_repeats_on_any_number_of_cores(network):
    options = {"steps": 8, "initial_a": 3, "entry_b": 2, "dormant": "A:1", "longest_loop": 3}
    theory = message_passing(MODEL, network, placements=9, workers=1, **options)
    codiffusion.save(theory, "theory.nc")
    assert repeat(codiffusion.load("theory.nc")).identical(theory)
    again = message_passing(MODEL, network, placements=9, workers=3, seed=theory.seed, **options)
    assert again.identical(theory)
    assert np.allclose(theory.probability.mean("node"), theory.adopted.sel(time=8))


def test_one_solution_is_the_same_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr("meanfield.cavity.solving._BLOCKS_PER_THREAD", 1)
    network = Topology("ws:4:0.2", "ba", 900)
    one, three = (
        message_passing(MODEL, network, steps=8, placements=1, seed=1, workers=n) for n in (1, 3)
    )
    assert one.identical(three)


MIXED = """
import networkx as nx
from codiffusion import Model, Multiplex
from meanfield import message_passing

a, b = nx.florentine_families_graph(), nx.florentine_families_graph()
b.add_edge("Pazzi", "Strozzi", weight=3)
nx.set_edge_attributes(a, 1, "weight")
nx.set_edge_attributes(b, {edge: b.edges[edge].get("weight", 1) for edge in b.edges}, "weight")
network = Multiplex.from_networkx(a, b, weight=True)
theory = message_passing(Model(0.8, 0.05, 0.1), network, steps=4, initial_a=4, initial_b=3, seed=1,
                         placements=1)
print(*theory.probability.values.ravel())
"""


def test_the_same_chances_come_without_the_compiler(capsys):
    """The vectors of compiled code are then NumPy's arrays."""
    exec(MIXED, {})
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", MIXED]
    plain = subprocess.check_output(command, text=True, env=environment)
    compiled = np.array(capsys.readouterr().out.split(), float)
    assert np.array(plain.split(), float) == pytest.approx(compiled, abs=1e-12)


def test_a_node_does_not_depend_on_those_that_share_its_block():
    """A second component changes which nodes, pairs and triangles are worked on together."""
    graph, rng = nx.powerlaw_cluster_graph(61, 2, 0.6, seed=1), np.random.default_rng(1)
    joined = nx.disjoint_union(graph, nx.powerlaw_cluster_graph(70, 3, 0.6, seed=2))
    weights = {edge: 1 + (rng.random() < 0.1) for edge in joined.edges}
    nx.set_edge_attributes(joined, weights, "weight")
    start = {"steps": 10, "initial_a": [5, 9], "initial_b": [7, 40]}
    alone, together = (
        message_passing(MODEL, Multiplex.from_networkx(one, weight=True), **start).probability
        for one in (joined.subgraph(graph), joined)
    )
    assert abs(alone - together).max() < 1e-12 < alone.min()


def test_the_error_is_that_of_the_mean_over_placements():
    def solved(initial, **options):
        return message_passing(MODEL, TREE, steps=4, initial_a=initial, initial_b=0, **options)

    each = np.array([solved([node]).adopted.values[-1, 0] for node in range(8)])
    theory = solved(1, placements=200, seed=1).sel(time=4, contagion="A")
    error = each.std() / 200**0.5
    assert abs(theory.adopted - each.mean()) < 3 * error
    assert theory.adopted_error == pytest.approx(error, rel=0.15)  # 3 times 1 / sqrt(2 * 200)
    assert solved(1, placements=1).adopted_error.isnull().all()
    assert not solved([0]).adopted_error.any()


def test_placements_go_on_until_the_error_is_small():
    options = {"steps": 1, "initial_b": 0, "seed": 1}
    theory = message_passing(MODEL, TREE, **options)
    fewer = message_passing(MODEL, TREE, placements=theory.placements - 8, **options)
    assert theory.adopted_error.max() <= 0.005 < fewer.adopted_error.max()


@pytest.mark.parametrize(
    ("start", "placements"),
    [
        ({"initial_a": ["Medici"], "initial_b": "same", "dormant": "B"}, 1),
        ({"initial_a": "hubs:3", "initial_b": 0}, 1),
        ({"initial_a": "hubs:2", "initial_b": 0}, 2),  # Guadagni and Strozzi tie
        ({"initial_a": "hubs:1", "initial_b": ["Medici"]}, 2),
        ({"initial_a": ["Medici", "Pazzi"], "initial_b": 0, "dormant": 1}, 2),
    ],
)
def test_one_placement_is_made_where_nothing_is_random(start, placements):
    assert message_passing(MODEL, FAMILIES, steps=0, placements=2, **start).placements == placements


def test_shared_and_dormant_first_adopters():
    theory = message_passing(MODEL, FAMILIES, steps=0, initial_a=5, initial_b="same", dormant=2)
    assert np.allclose(theory.adopted * 15, 5)
    assert np.allclose(theory.x.sel(compartment=["AB", "R", "naive"]) * 15, [3, 2, 10])
    chain = Multiplex.from_networkx(nx.path_graph(4))
    ringed = message_passing(MODEL, chain, steps=30, initial_a=[0], initial_b=[2], dormant=[2])
    assert ringed.probability.sel(node=2, contagion="A") > 0.3
    assert ringed.probability.sel(node=3).max() == 0


def test_a_late_start_among_uncertain_nodes_is_unbiased():
    """Without edges, each node holds A at time 2 with the chance 1 - (3/4)**2."""
    model, held = Model(epsilon_a=1 / 3, adoption="exclusive"), 7 / 16
    network = Multiplex.from_networkx(nx.empty_graph(400))
    options = {"steps": 2, "initial_a": 0, "initial_b": 100, "entry_b": 2, "placements": 40}
    theory = message_passing(model, network, seed=1, **options).sel(time=2)
    assert theory.adopted.sel(contagion="B") == pytest.approx(0.25)
    error = theory.adopted_error.sel(contagion="A")
    assert abs(theory.adopted.sel(contagion="A") - held) < 3 * error < 0.01
    with pytest.warns(ResultWarning, match="Too few nodes"):
        message_passing(model, network, seed=1, **options | {"initial_b": 300, "placements": 1})


@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_dormancy_goes_on_after_adoption_has_ended(time):
    network = Multiplex.from_networkx(nx.empty_graph(2))
    theory = message_passing(MODEL, network, steps=40, initial_a=[0], initial_b=[1], time=time)
    staying = np.array([0.95, 0.9]) if time == "discrete" else np.exp([-0.05, -0.1])
    expected = staying ** np.arange(41)[:, None] / 2
    assert abs(theory.x.sel(compartment=["A", "B"]) - expected).max() < 1e-6


@settings(max_examples=20)
@given(
    st.builds(
        Model,
        alpha=st.sampled_from([0, 0.05, 1, 6]),
        tau_a=st.sampled_from([0, 0.1, 1]),
        tau_b=st.sampled_from([0, 0.1, 1]),
        k_a=st.sampled_from([1e-9, 0.3, 2]),
        k_b=st.sampled_from([1e-9, 0.3, 1e9]),
        epsilon_a=st.sampled_from([0, 0.01, 1e9]),
        adoption=st.sampled_from(["inclusive", "exclusive"]),
    ),
    st.integers(0, 1000),
)
def test_chances_stay_chances_at_the_extremes(model, seed):
    rng = np.random.default_rng(seed)
    a, b = rng.lognormal(0, 4, (2, 12, 12)) * (rng.random((2, 12, 12)) < 0.3)
    direction = "forward" if seed % 2 else None
    if seed % 3:
        a, b = a > 0, b > 0
    network = Multiplex.from_sparse(
        a + a.T * (not direction), b + b.T * (not direction), direction=direction, weight=True
    )
    theory = message_passing(model, network, steps=12, initial_a=[0, 1], initial_b=[2])
    assert np.allclose(theory.x.sum("compartment"), 1)  # a share that had been clipped would show
    assert theory.adopted.diff("time").min() > -1e-12


def test_an_absent_contagion_stays_at_zero_under_a_steep_kernel():
    theory = message_passing(
        replace(MODEL, alpha=0.01), FAMILIES, steps=30, initial_a=["Pazzi"], initial_b=0
    )
    assert not theory.probability.sel(contagion=["B", "AB"]).any()


@pytest.mark.parametrize(
    ("model", "network", "start", "few"),
    [
        (MODEL, FAMILIES, {}, "A and B"),
        (MODEL, FAMILIES, {"initial_a": 10, "initial_b": 0}, None),
        (MODEL, FAMILIES, {"initial_a": 10, "initial_b": 0, "dormant": 1}, "A"),
        (Model(epsilon_a=0.5, epsilon_b=0.001), FAMILIES, {"initial_b": 0}, "B"),
        (MODEL, TREE, {}, None),
        (MODEL, PIECES, {"initial_a": range(10), "initial_b": 0}, None),
        (MODEL, PIECES, {"initial_a": [0, *range(40, 52)], "initial_b": 0}, "A"),  # isolated
        (MODEL, PIECES, {"initial_a": [0, *range(100, 124, 2)], "initial_b": 0}, "A"),  # in pairs
        (MODEL, PIECES, {"initial_a": [0, *range(124, 136)], "initial_b": 0}, "A"),  # elsewhere
        (MODEL, PIECES, {"initial_a": 12, "initial_b": "same"}, "A and B"),
    ],
)
def test_few_sources_among_loops_are_warned_of(model, network, start, few):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResultWarning)
        message_passing(model, network, steps=0, placements=1, **start)
    messages = [str(one.message).split(",")[0] for one in caught]
    assert messages == [f"Fewer than 10 nodes start to spread {few}"] * bool(few)


def test_hubs_add_no_more_than_their_edges():
    """Any two leaves of two hubs are opposite on a loop of four, but hardly tied."""
    network = Multiplex.from_networkx(nx.complete_bipartite_graph(2, 2000))
    pairs = pairs_of(network.layers, 4)
    assert len(pairs.shares) == 2 * (4000 + 1)
    assert (pairs.triangles.thirds[:, 0] < len(pairs.shares)).sum() == 2 * 4000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "sequential"}, "cannot take time='sequential'"),
        ({"time": np.arange(3)}, "time must be one of"),
        ({"network": Topology("rrg", "mixed:4", 100)}, "needs fixed edges"),
        ({"network": Topology("complete", "rrg", 100)}, "needs fixed edges"),
        ({"network": Topology("rrg", "rrg", 20_000_000)}, "takes up to"),
        ({"network": Topology("er:100", "er:100", 2_000_000)}, "takes up to"),
        ({"network": Topology("ba:2", "ws:4", 2_000_000)}, "takes up to"),
        ({"steps": 10**7}, "steps must be at most"),
        ({"longest_loop": 5}, "longest_loop must be 4, 3, or 0"),
        ({"placements": 0}, "placements must be"),
        ({"initial_a": ["Borgia"]}, "Borgia"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        message_passing(MODEL, **{"network": FAMILIES} | options)


def test_too_many_pairs_are_refused_while_they_are_found():
    layers = Topology("lattice", "same", 100).draw(1).layers
    assert pairs_of(layers, 3, most=200)
    for longest_loop, most in (3, 199), (4, 399):
        with pytest.raises(InputError, match=f"more than {most} pairs"):
            pairs_of(layers, longest_loop, most)


def test_memory_does_not_grow_with_the_placements():
    def peak(placements):
        tracemalloc.start()
        message_passing(Model(0.1, 1, 1), TREE, steps=20_000, placements=placements, workers=1)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(1)
    assert peak(64) < 1.2 * peak(16)


def test_susceptibility_is_saved_and_immune_nodes_start_last():
    factors = {label: float(label.startswith("S")) * 2 for label in FAMILIES.labels}
    theory = message_passing(MODEL, FAMILIES, steps=5, susceptibility=factors, placements=3)
    immune = [label for label, factor in factors.items() if not factor]
    assert not theory.probability.sel(node=immune).any()
    codiffusion.save(theory, "theory.nc")
    assert repeat(codiffusion.load("theory.nc")).identical(theory)
