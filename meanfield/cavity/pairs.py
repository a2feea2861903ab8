"""The pairs of nodes whose joint state the theory follows."""

import math
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.layers import Graph
from meanfield.cavity.blocks import BLOCK_SIZE, in_blocks, in_slots
from meanfield.cavity.transition_arrays import MOST_COUNTED
from meanfield.cavity.triangles import Triangles, diagonals, triangles_in_blocks, triangles_of


class Neighbourhoods(NamedTuple):
    """The nodes in blocks of like degrees, so that the chances of a block are found together.

    Slot n of a block holds the n-th neighbour of each node, or the spare side, with no share.
    Neighbours on both layers come first, in the same order on each.
    """

    nodes: np.ndarray  # (block, member)
    common: np.ndarray  # (block, member): how many neighbours are on both layers
    degrees: np.ndarray  # (block, contagion, member)
    counted: np.ndarray  # (block, contagion): whether the neighbours are few, and of equal weight
    bounds: np.ndarray  # (2 * block + contagion,): the first slot
    sides: np.ndarray  # (slot, member)
    shares: np.ndarray  # (slot, member): of the node's density


class Pairs(NamedTuple):
    """Each two nodes that an edge joins, or that face each other across a loop of four.

    A pair has two sides, one for each of its nodes. A node's sides lie together.
    """

    size: int  # the number of nodes
    sides: np.ndarray  # (block, 2, member)
    nodes: np.ndarray  # (block, 2, member): whose they are
    shares: np.ndarray  # (side, contagion): the other node's share of this node's density
    neighbourhoods: Neighbourhoods
    looped: int  # the first so many blocks hold every pair that is in a triangle
    triangles: Triangles


def pairs_of(layers: tuple[Graph, Graph], longest_loop: int, most: float = math.inf) -> Pairs:
    """More than `most` pairs are refused as soon as they are found."""
    size = layers[0].size
    keys = _keys(layers, longest_loop, most)
    own, other = np.divmod(keys, size)
    shares = np.zeros((len(keys), len(layers)))
    for index, layer in enumerate(layers):
        felt = layer.targets.astype(np.int64) * size + layer.sources
        weights = 1.0 if layer.weights is None else layer.weights
        shares[np.searchsorted(keys, felt), index] = weights / layer.totals[layer.targets]

    counts, thirds = triangles_of(layers if longest_loop else (), keys, shares)
    touched = np.column_stack([np.bincount(own, count, size) > 0 for count in counts])
    order, neighbourhoods = _in_blocks_of_nodes(own, shares, touched)
    side = np.argsort(order).astype(np.uint32)  # of each key
    touched = touched[neighbourhoods.nodes].any(axis=1)
    triangles = triangles_in_blocks(counts, thirds, own, side, touched)
    in_triangle = np.zeros(len(keys) + 1, bool)
    in_triangle[triangles.sides] = in_triangle[triangles.thirds] = True

    lower = np.flatnonzero(own < other)
    ends = side[np.column_stack([lower, np.searchsorted(keys, other[lower] * size + own[lower])])]
    looped = in_triangle[ends].any(axis=1)
    sides = in_blocks(ends[np.lexsort((ends[:, 0], ~looped))]).swapaxes(1, 2)
    return Pairs(
        size=size,
        sides=np.ascontiguousarray(sides),
        nodes=np.ascontiguousarray(own[order[sides]], np.uint32),
        shares=shares[order],
        neighbourhoods=neighbourhoods,
        looped=-(-int(looped.sum()) // BLOCK_SIZE),
        triangles=triangles,
    )


def _keys(layers: tuple[Graph, Graph], longest_loop: int, most: float) -> np.ndarray:
    """``i * size + j`` for each side of a pair, sorted."""

    def check(sides: int) -> None:
        if sides > 2 * most:
            raise InputError(
                f"Message passing on this network would follow more than {most:,} pairs of nodes, "
                "which is its limit. Use a part of the network, or a smaller longest_loop."
            )

    a, b = (layer.matrix + layer.incoming for layer in layers)
    joined = (a + b > 0).astype(float)
    check(joined.nnz)
    if longest_loop == 4:
        joined = joined + diagonals(joined, check)
        check(joined.nnz)
    own, other = joined.nonzero()
    return np.sort(own.astype(np.int64) * layers[0].size + other)


def _in_blocks_of_nodes(
    own: np.ndarray, shares: np.ndarray, touched: np.ndarray
) -> tuple[np.ndarray, Neighbourhoods]:
    """Take each side's node and shares, and give the order in which to store the sides.

    In that order a node's sides lie together, and the nodes follow their blocks. `touched` says
    of each (node, layer) whether it is in a triangle.
    """
    size, on = len(touched), shares > 0
    degrees, largest = np.zeros((size, 2), np.int64), np.zeros((size, 2))
    for layer in range(2):
        degrees[:, layer] = np.bincount(own[on[:, layer]], minlength=size)
        np.maximum.at(largest[:, layer], own, shares[:, layer])
    counted = degrees <= MOST_COUNTED
    unequal, layers = np.nonzero(on & (shares != largest[own]))
    counted[own[unequal], layers] = False

    kinds, by_degree = counted @ [1, 2], np.lexsort((*touched.T, *degrees.T))
    nodes = np.concatenate([in_blocks(by_degree[kinds[by_degree] == kind]) for kind in range(4)])
    places = np.unique(nodes, return_index=True)[1]
    order = np.lexsort((~on.all(axis=1), places[own]))

    layers, sides = np.nonzero(on[order].T)
    wanted = places[nodes][:, None] + nodes.size * np.arange(2)[:, None]
    firsts = np.searchsorted(places[own[order[sides]]] + nodes.size * layers, wanted)
    counts = degrees[nodes].swapaxes(1, 2)
    bounds, items = in_slots(np.concatenate(firsts), np.concatenate(counts))
    return order, Neighbourhoods(
        nodes=nodes.astype(np.uint32),
        common=np.bincount(own[on.all(axis=1)], minlength=size)[nodes].astype(float),
        degrees=np.ascontiguousarray(counts, np.uint32),
        counted=counted[nodes[:, 0]],
        bounds=bounds,
        sides=np.append(sides, len(own)).astype(np.uint32)[items],
        shares=np.append(shares[order[sides], layers], 0)[items],
    )
