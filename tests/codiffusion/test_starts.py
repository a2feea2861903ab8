"""Who starts: every way of naming nodes is understood, or refused by name."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from codiffusion import InputError, Model, Multiplex
from codiffusion.model.rates import rates_of
from codiffusion.model.starts import (
    check_same_step,
    checked_starts,
    place_first_adopters,
    start_arguments,
    start_attributes,
)

PATH = nx.path_graph(10)
NUMBERED = Multiplex.from_networkx(PATH)
NAMED = Multiplex.from_networkx(nx.path_graph("abcdefghij"))
MASK = np.arange(10) >= 7


def starts(network=NUMBERED, adoption="inclusive", **given):
    arguments = {"initial_a": 1, "initial_b": 1, "entry_a": 0, "entry_b": 0, **given}
    found = checked_starts(network, 5, **arguments)
    check_same_step(found, adoption, network)
    return found


@pytest.mark.parametrize(
    "chosen",
    [
        MASK,
        MASK.tolist(),
        MASK.astype(int),
        MASK.astype(float),
        pd.Series(MASK)[::-1],
        pd.Series(MASK.astype(int))[::-1],
        {node: int(flag) for node, flag in enumerate(MASK)},
        {9: True, 8: True, 7: True, 0: False},
        xr.DataArray(MASK[::-1], {"node": np.arange(10)[::-1]}),
        xr.DataArray([9, 8, 7]),
        pd.Series([9, 8, 7]),
        pd.Series(range(10))[MASK],
        pd.Index([7, 8, 9]),
        np.array([7.0, 8.0, 9.0]),
        [np.array(7), 8, 9, 9],
        PATH.subgraph([7, 8, 9]).nodes,
        range(7, 10),
    ],
)
def test_ways_to_name_the_last_three_nodes(chosen):
    assert starts(initial_a=chosen)[0].named == (7, 8, 9)


def test_labelled_masks_and_columns_of_names():
    for chosen in pd.Series(MASK, list("abcdefghij"))[::-1], pd.Series(list("hij"), [5, 2, 8]):
        assert starts(NAMED, initial_a=chosen)[0].named == (7, 8, 9)
    assert starts(initial_a=[1, 0])[0].named == (0, 1)


@pytest.mark.parametrize(
    ("given", "count"),
    [(3.0, 3), (np.array(3), 3), (xr.DataArray(0.3), 3), (np.float32(0.5), 5), (1, 1), (1.0, 10)],
)
def test_counts_and_shares(given, count):
    assert starts(initial_a=given, initial_b=0)[0].count == count


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"initial_a": MASK[:9]}, "each of the 10 nodes"),
        ({"initial_a": MASK, "network": NAMED}, "mask without labels"),
        ({"initial_a": pd.Series(MASK), "network": NAMED}, "names the node 0"),
        ({"initial_a": dict(PATH.degree)}, r"list\(initial_a\)"),
        ({"initial_a": pd.Series(dict(PATH.degree)).nlargest(3)}, "initial_a.index"),
        ({"initial_a": pd.Series(dict(PATH.degree))}, "initial_a.index"),
        ({"initial_a": [degree for _, degree in PATH.degree]}, "scores"),
        ({"initial_a": pd.DataFrame({0: [7], 1: [8]})}, "is a table"),
        ({"initial_a": [([], 1)]}, "not in the network"),
        ({"initial_a": 2.5}, "initial_a, as a count"),
        ({"initial_a": "same"}, "for initial_b"),
        ({"initial_b": "same", "adoption": "exclusive"}, "holds only one"),
        ({"initial_b": "same", "entry_b": 2}, "Make them equal"),
        ({"dormant": [3]}, "neither initial_a nor initial_b names"),
        ({"dormant": 2}, "A has 1 and B has 1"),
        ({"dormant": 1}, "Say whose"),
        ({"dormant": "B:2"}, "Raise initial_b"),
        ({"dormant": "B,B:1"}, "dormant must be"),
        ({"dormant": "hubs:1"}, "dormant must be"),
        ({"dormant": True}, "dormant"),
    ],
)
def test_what_could_be_misread_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        starts(**given)


@pytest.mark.parametrize(
    ("given", "counts"),
    [
        ({"initial_a": 3, "initial_b": "same"}, [7, 0, 0, 3, 0, 0, 0]),
        ({"initial_a": 3, "initial_b": "same", "dormant": 1}, [7, 0, 0, 2, 0, 0, 1]),
        ({"initial_b": 0.4, "dormant": 0.3}, [5, 1, 1, 0, 0, 3, 0]),
        ({"initial_b": "hubs:4", "dormant": "B"}, [5, 1, 0, 0, 0, 4, 0]),
        ({"initial_a": 3, "initial_b": 3, "dormant": "A:1,B:0.2"}, [4, 2, 1, 0, 1, 2, 0]),
        ({"initial_a": [0, 1], "initial_b": [1, 2, 3], "dormant": [1, 2]}, [6, 1, 1, 0, 0, 1, 1]),
        ({"dormant": 0}, [8, 1, 1, 0, 0, 0, 0]),
    ],
)
def test_starts_are_placed_and_recorded(given, counts):
    found, states = starts(**given), np.zeros(10, int)
    place_first_adopters(
        states, found, 0, NUMBERED.layers, rates_of(Model()), np.random.default_rng(1)
    )
    assert np.bincount(states, minlength=7).tolist() == counts
    assert starts(**start_arguments(start_attributes(found, NUMBERED))) == found
