from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from codiffusion import InputError, ResultWarning, Topology
from codiffusion.networks.degrees import (
    checked_layer,
    checked_layers,
    degree_attribute,
    degree_from,
)

CLUB = nx.karate_club_graph()


def distribution(degree):
    layer = checked_layer(degree)
    return dict(zip(layer.values.tolist(), layer.shares.tolist(), strict=True))


@pytest.mark.parametrize("recipe", ["rrg", "RRG:6", " rrg : 6.0 ", "rrg:1e1"])
def test_a_recipe_means_the_same_to_theory_and_simulation(recipe):
    drawn = Topology(recipe, "same", 20).draw(1).layers[0]
    assert distribution(recipe) == {drawn.regular_degree: 1}


def test_defaults_and_mistakes_in_recipes_are_the_simulators():
    assert distribution("er") == distribution("er:4") == distribution("er:.4e1")
    for make in (checked_layer, Topology):
        with pytest.raises(InputError, match="write it as mixed:DEGREE"):
            make("mixed")


@pytest.mark.parametrize("four", [4.0, "4", np.array(4), xr.DataArray(4.0)])
def test_a_degree_is_any_whole_number(four):
    assert distribution(four) == {4: 1}
    assert [layer.given for layer in checked_layers(np.array([4, 6]))] == [4, 6]


@pytest.mark.parametrize(
    "by_node",
    [
        dict(CLUB.degree),
        CLUB.degree,
        dict(CLUB.degree(weight="weight")),
        pd.Series(dict(CLUB.degree)),
        Counter(node for edge in CLUB.edges for node in edge),
        {7 * node + 100: degree for node, degree in CLUB.degree},
        dict(nx.random_regular_graph(4, 100, seed=1).degree),
        dict(nx.path_graph(4).degree),
        dict(nx.path_graph("abc").degree),
    ],
)
def test_degrees_by_node_are_not_taken_for_a_distribution(by_node):
    with pytest.raises(InputError, match="Counter"):
        checked_layer(by_node)


@pytest.mark.parametrize("graph", [CLUB, nx.gnp_random_graph(100, 0.5, seed=1)])
def test_counts_of_degrees_are_understood_and_repeatable(graph):
    degrees = pd.Series(dict(graph.degree))
    expected = {
        k: count / len(graph) for k, count in enumerate(nx.degree_histogram(graph)) if count
    }
    for counts in (Counter(degrees), degrees.value_counts(), degrees.value_counts(normalize=True)):
        assert distribution(counts) == pytest.approx(expected)
        recorded = degree_attribute(checked_layer(counts))
        assert distribution(degree_from(recorded)) == pytest.approx(expected)


def test_what_could_be_either_is_read_as_counts_with_a_warning():
    with pytest.warns(ResultWarning, match="read as counts"):
        assert distribution({3: 1, 5: 2, 8: 1, 9: 1})[5] == 0.4


@pytest.mark.filterwarnings("ignore:degree looks like")
def test_small_tables_of_counts_stay_counts():
    assert distribution({3: 1, 5: 1}) == {3: 0.5, 5: 0.5}
    assert distribution({2: 1, 4: 2, 6: 1}) == {2: 0.25, 4: 0.5, 6: 0.25}
    # The degrees of a path's three nodes, and also the counts of a triangle with a tail.
    assert distribution({1: 1, 2: 2, 3: 1}) == {1: 0.25, 2: 0.5, 3: 0.25}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("label", [lambda n: n, lambda n: n + 1, lambda n: 7 * n + 100])
def test_no_small_graphs_degrees_pass_in_silence(label):
    for graph in filter(nx.number_of_edges, nx.graph_atlas_g()[:209]):  # up to six nodes
        with pytest.raises((InputError, ResultWarning), match="Counter"):
            checked_layer({label(node): degree for node, degree in graph.degree})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("plain", [{4: 1}, {3: 0, 4: 1}, {3: 2, 5: 2}, Counter([1, 2, 2, 3])])
def test_what_no_graphs_degrees_could_be_draws_no_warning(plain):
    assert sum(distribution(plain).values()) == 1
