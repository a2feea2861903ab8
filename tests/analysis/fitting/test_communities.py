"""The groups of a layer, on networks whose groups are known."""

import networkx as nx
import numpy as np
import pytest

from analysis.fitting import communities as module
from analysis.fitting.communities import communities
from codiffusion import Multiplex, Topology


def partition(network, contagion=0):
    group, labels = communities(network, contagion), np.array(network.labels)
    return {frozenset(labels[group == number].tolist()) for number in range(group.max() + 1)}


def test_villages_with_ties_between_them_are_found():
    graph = nx.planted_partition_graph(8, 30, 0.4, 0.005, seed=1)
    assert partition(Multiplex.from_networkx(graph)) == set(
        map(frozenset, graph.graph["partition"])
    )


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_weights_count_in_any_unit_and_directions_do_not(unit):
    graph = nx.DiGraph()
    for u, v in nx.complete_graph(12).edges:
        graph.add_edge(u, v, weight=unit * (50 if u % 3 == v % 3 else 1))
    network = Multiplex.from_networkx(graph, weight=True, direction="forward")
    assert partition(network) == {frozenset(range(first, 12, 3)) for first in range(3)}


def test_each_group_is_connected_and_whoever_has_no_tie_is_alone():
    graph = nx.gnm_random_graph(400, 350, seed=2)
    assert nx.number_of_isolates(graph) > 10
    for members in partition(Multiplex.from_networkx(graph)):
        assert nx.is_connected(graph.subgraph(members))


@pytest.mark.filterwarnings("ignore::codiffusion.ResultWarning")
def test_a_layer_without_ties_has_a_group_for_each_node():
    network = Multiplex.from_networkx(nx.path_graph(5), nx.empty_graph(5))
    assert len(partition(network, 1)) == 5


def test_the_order_of_the_nodes_and_ties_does_not_matter():
    graph, shuffled = nx.gnm_random_graph(300, 900, seed=3), nx.Graph()
    shuffled.add_nodes_from(np.random.default_rng(1).permutation(300).tolist())
    shuffled.add_edges_from(reversed(list(graph.edges)))
    assert partition(Multiplex.from_networkx(graph)) == partition(Multiplex.from_networkx(shuffled))


def test_a_layer_is_searched_once_for_both_contagions(monkeypatch):
    searches, search = [], module._leiden
    monkeypatch.setattr(module, "_leiden", lambda *given: searches.append(1) or search(*given))
    network = Topology("er:6", "same", nodes=123).draw(seed=4)
    assert partition(network, 0) == partition(network, 1) == partition(network, 0)
    assert len(searches) == 1
