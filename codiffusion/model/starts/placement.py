"""The record of a start, and how it is placed on a network.

A first adopter is a node that is not dormant and that the model allows to adopt the contagion.
Unless they are named, immune nodes are taken only when no others are left.
Contagions that arrive at the same step start on different nodes, unless the user names a node for
both or asks for the same nodes. Where too few nodes qualify at a late entry, all that do are taken.
Those who are dormant from the start go dormant once all who arrive at that step are placed.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from codiffusion.model.rates import AFTER_ADOPTION, AFTER_DORMANCY, Rates
from codiffusion.networks.layers import Graph, Layer


@dataclass(frozen=True)
class Start:
    """How many first adopters a contagion has, how they are chosen, and when it arrives."""

    count: int
    named: tuple[int, ...] | None = None  # positions of nodes
    hubs: bool = False
    entry: int = 0
    same: bool = False  # B starts on the nodes on which A does
    dormant: int | tuple[int, ...] | Literal["all"] = 0  # how many of them at random, or which
    immune: tuple[int, ...] = ()  # positions of nodes
    share: float = 0.0  # in place of the count, in an infinite population

    @property
    def freedom(self) -> int:
        """Of two starts at one step, the one with less freedom chooses first."""
        return 3 if self.same else 0 if self.named is not None else 1 if self.hubs else 2

    @property
    def dormant_at_random(self) -> int:
        """How many of the first adopters are drawn to be dormant."""
        if isinstance(self.dormant, tuple):
            return 0
        return self.count if self.dormant == "all" else self.dormant

    @property
    def dormant_by_name(self) -> tuple[int, ...]:
        return self.dormant if isinstance(self.dormant, tuple) else ()

    def candidates(self, layer: Layer, size: int) -> tuple[np.ndarray, np.ndarray]:
        """Nodes in order of preference, and for each the end of the group that it ties with."""
        if self.named is not None:
            return np.array(self.named, np.int32), np.full(self.count, self.count, np.int32)
        by_degree = self.hubs and isinstance(layer, Graph)
        if not by_degree and not self.immune:
            return np.arange(size, dtype=np.int32), np.full(size, size, np.int32)
        ranks = np.zeros(size, np.int64)
        if self.hubs and isinstance(layer, Graph):
            ranks -= layer.degrees
        ranks[list(self.immune)] += size
        nodes = np.argsort(ranks, kind="stable")
        tie_ends = np.searchsorted(ranks[nodes], ranks[nodes], "right")
        return nodes.astype(np.int32), tie_ends.astype(np.int32)


Starts = tuple[Start, Start]
"""Of A and of B."""


def place_first_adopters(
    states: np.ndarray,
    starts: Starts,
    time: int,
    layers: tuple[Layer, Layer],
    rates: Rates,
    rng: np.random.Generator,
) -> np.ndarray:
    """Change `states`, one for each node, by the starts whose entry is `time`.

    Return how many first adopters A and B have found.
    """
    size, eligible = len(states), rates.may_start[states]
    taken, chosen = np.zeros(size, bool), [np.empty(0, np.int32)] * 2
    arriving = [index for index in (0, 1) if starts[index].entry == time]
    for index in sorted(arriving, key=lambda index: starts[index].freedom):
        start = starts[index]
        if start.same:
            nodes = chosen[0]
        else:
            nodes, ties = start.candidates(layers[index], size)
            nodes = nodes[np.lexsort((rng.random(len(nodes)), ties))]
            free = eligible[nodes, index] & (~taken[nodes] | (start.named is not None))
            nodes = nodes[free][: start.count]
        states[nodes] = AFTER_ADOPTION[states[nodes], index]
        taken[nodes], chosen[index] = True, nodes
    for start, nodes in zip(starts, chosen, strict=True):
        if start.dormant:
            drawn = rng.permutation(nodes)[: start.dormant_at_random]
            dormant = np.union1d(drawn, nodes[np.isin(nodes, start.dormant_by_name)])
            states[dormant] = AFTER_DORMANCY[states[dormant]]
    return np.array([len(nodes) for nodes in chosen])
