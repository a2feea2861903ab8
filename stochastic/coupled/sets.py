"""Sets of first adopters, and the scenarios in which they can be tried. It needs no numba."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.model.scenario import Scenario
from codiffusion.model.support import IN_RATES, OPTIONS, Support
from codiffusion.networks.layers import Graph
from codiffusion.networks.topology import is_redrawn, layers_of

SUPPORT = Support(
    "the search for first adopters",
    IN_RATES,
    OPTIONS,
    ("discrete", "sequential"),
    reasons={"time": "its runs go step by step. Choose in discrete time, and simulate the choice"},
)


class Sets(NamedTuple):
    """Sets of first adopters. Each takes the first nodes of its row.

    Nodes that tie are shuffled in each run, in the same way for all sets.
    """

    nodes: np.ndarray  # (set, place): positions in the network, without repeats in a row
    counts: np.ndarray  # (set): how many each takes
    tie_ends: np.ndarray  # (place): the end of the group that a place ties with

    @classmethod
    def named(cls, nodes: np.ndarray) -> Sets:
        """Each row whole."""
        number, length = nodes.shape
        return cls(nodes, np.full(number, length), np.arange(1, length + 1))

    def rows(self, some: slice) -> Sets:
        return Sets(self.nodes[some], self.counts[some], self.tie_ends)


def fixed_layers(scenario: Scenario) -> tuple[Graph, Graph]:
    """The layers that all runs share. A network that has none is refused."""
    network = scenario.network
    if is_redrawn(network):
        raise InputError(
            f"This network ({network}) is drawn afresh for each run, so a node has other "
            "neighbours each time. Fix one with network.draw(seed=1), or give your own Multiplex."
        )
    layer_a, layer_b = layers_of(network, 0, 0)
    if not (isinstance(layer_a, Graph) and isinstance(layer_b, Graph)):
        raise InputError(
            f"This network ({network}) has a well-mixed layer, on which no node has neighbours of "
            "its own. Fix one with edges, as in Topology('rrg:4', 'rrg:4').draw(seed=1), or give "
            "your own Multiplex."
        )
    return layer_a, layer_b
