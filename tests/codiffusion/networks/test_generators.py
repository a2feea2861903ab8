"""Each generator against what is known of its family, and shown to differ from a near one."""

import sys
import tracemalloc
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from codiffusion import Topology
from codiffusion.networks import generators
from codiffusion.networks.topology import families_of

LEVEL = 1e-4


def layers(recipe, nodes, count=1):
    topology = Topology(recipe, "same", nodes)
    return [topology.draw(1, run).layers[0] for run in range(count)]


def degrees(recipe, nodes, count=1):
    return np.concatenate([layer.degrees for layer in layers(recipe, nodes, count)])


def p_value(found, chances, lowest=0):
    """Pearson's test. `chances` are those of the degrees from `lowest` on; the rest are pooled."""
    counts = np.bincount(np.minimum(found - lowest, len(chances)), minlength=len(chances) + 1)
    return stats.chisquare(counts, len(found) * np.append(chances, 1 - sum(chances))).pvalue


def triangles(layer):
    return (layer.matrix @ layer.matrix).multiply(layer.matrix).sum() / 6


def paths_of_two(layer):
    return (layer.degrees * (layer.degrees - 1) / 2).sum()


@pytest.mark.parametrize(
    ("recipe", "edges"),
    [
        ("er:0", 0),
        ("er:1e-300", 0),
        ("er:3", None),
        ("er:10", 55),
        ("ws:4:0.5", 22),
        ("ws:8:1", 44),
        ("ws:10:1", 55),
        ("ba:1", 10),
        ("ba:3", 24),
        ("ba:10", 10),
        ("powerlaw:1:1:10", None),
    ],
)
def test_graphs_are_simple_and_have_their_edges(recipe, edges):
    for layer in layers(recipe, 11, 10):
        matrix = layer.matrix.toarray()
        assert set(matrix.ravel()) <= {0, 1}
        assert (matrix == matrix.T).all()
        assert matrix.trace() == 0
        assert edges in (None, layer.edge_count)


def test_loops_and_repeats_are_dropped_and_nothing_else():
    ends = np.random.default_rng(1).integers(30, size=(2, 300))
    expected = nx.empty_graph(32)
    expected.add_edges_from((one, other) for one, other in ends.T if one != other)
    assert (generators.simple_graph(ends, 32).matrix.toarray() == nx.to_numpy_array(expected)).all()


def test_erdos_renyi_joins_each_pair_independently():
    rng, graphs = np.random.default_rng(1), Counter()
    for _ in range(4000):
        larger, smaller = generators.erdos_renyi(4, 0.4, rng)
        graphs[int((2 ** (larger * (larger - 1) // 2 + smaller)).sum())] += 1
    edges = np.array([code.bit_count() for code in range(64)])
    right, wrong = (
        stats.chisquare(
            [graphs[code] for code in range(64)], 4000 * p**edges * (1 - p) ** (6 - edges)
        )
        for p in (0.4, 0.44)
    )
    assert wrong.pvalue < LEVEL < right.pvalue


def test_erdos_renyi_has_binomial_degrees_and_the_clustering_of_chance():
    found = degrees("er:3", 5000, 4)
    right, wrong = (stats.binom.pmf(range(9), 4999, mean / 4999) for mean in (3, 3.15))
    assert p_value(found, wrong) < LEVEL < p_value(found, right)
    clustering = [3 * triangles(layer) / paths_of_two(layer) for layer in layers("er:20", 401, 20)]
    assert stats.ttest_1samp(clustering, 0.05).pvalue > LEVEL
    assert stats.ttest_1samp(clustering, 0.053).pvalue < LEVEL


def test_a_dense_erdos_renyi_graph_takes_memory_by_its_edges():
    layers("er", 10)
    tracemalloc.start()
    (layer,) = layers("er:110", 2000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 64 * layer.edge_count < 2 * 2000**2  # a matrix takes 8 bytes a pair


def test_watts_strogatz_has_the_degrees_and_triangles_of_barrat_and_weigt():
    def chances(p):
        kept, gained = stats.binom.pmf(range(4), 3, 1 - p), stats.poisson.pmf(range(7), 3 * p)
        return np.convolve(kept, gained)[:7]

    found = layers("ws:6:0.2", 5000, 8)
    pooled = np.concatenate([layer.degrees for layer in found])
    assert p_value(pooled, chances(0.22), 3) < LEVEL < p_value(pooled, chances(0.2), 3)
    counts = [triangles(layer) for layer in found]  # the ring has 3 a node
    assert stats.ttest_1samp(counts, 15_000 * 0.8**3).pvalue > LEVEL
    assert stats.ttest_1samp(counts, 15_000 * 0.78**3).pvalue < LEVEL


def test_barabasi_albert_has_its_limiting_degrees():
    k, found = np.arange(3, 20), degrees("ba:3", 20_000)
    right = 2 * 3 * 4 / (k * (k + 1) * (k + 2))
    steeper = right * k**-0.1 / (right * k**-0.1).sum() * right.sum()
    assert p_value(found, steeper, 3) < LEVEL < p_value(found, right, 3)


def test_barabasi_albert_has_the_triangles_and_hubs_of_networkx():
    def of_networkx(new_edges):
        return layers(lambda seed: nx.barabasi_albert_graph(60, new_edges, seed), 60, 150)

    ours, theirs, other = layers("ba:3", 60, 150), of_networkx(3), of_networkx(2)
    for measure in triangles, paths_of_two:
        found, right, wrong = (list(map(measure, each)) for each in (ours, theirs, other))
        assert stats.ttest_ind(found, wrong).pvalue < LEVEL < stats.ttest_ind(found, right).pvalue


def test_power_law_has_its_degrees_and_the_triangles_of_random_pairing():
    k, found = np.arange(2, 10), layers("powerlaw:2.5:2:9", 2000, 200)
    right, wrong = (k**-exponent / (k**-exponent).sum() for exponent in (2.5, 2.65))
    pooled = np.concatenate([layer.degrees for layer in found[:10]])
    pooled = pooled[pooled >= 2]  # a few lose a loop or a repeat
    assert p_value(pooled, wrong[:-1], 2) < LEVEL < p_value(pooled, right[:-1], 2)
    mean = (right @ (k * (k - 1)) / (right @ k)) ** 3 / 6  # Poisson, in a large graph
    error = 4 * np.sqrt(mean / len(found))
    assert np.mean([triangles(layer) for layer in found]) == pytest.approx(mean, abs=error)
    assert error < 0.2 * mean


@pytest.mark.parametrize("recipe", ["rrg", "er", "ws", "ba", "powerlaw"])
def test_drawing_a_layer_keeps_no_reference_to_its_generator(recipe):
    family, rng = families_of(Topology(recipe, "same", 100))[0], np.random.default_rng(1)
    family.draw(np.random.default_rng(0))  # compiles
    before = sys.getrefcount(rng), sys.getrefcount(rng.bit_generator)
    family.draw(rng)
    assert (sys.getrefcount(rng), sys.getrefcount(rng.bit_generator)) == before
