"""The short loops of a network, as triangles of the pairs that the theory follows.

A loop of four becomes triangles through its diagonals. Loops through very weak influences are left
out, so that each node has a bounded number of diagonals, and each pair of triangles.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from codiffusion import limits
from codiffusion.networks.layers import Graph
from meanfield.cavity.blocks import in_blocks, in_slots

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_WEAKEST = 0.01
_AT_ONCE = 20_000  # nodes or sides, to bound the memory
_BYTES_PER_TRIANGLE = 64  # while they are arranged


class Triangles(NamedTuple):
    """The sides (i, j) that are in triangles on a layer, in blocks of like numbers of them.

    Slot n of a block holds the n-th triangle of each side, or the spare side twice.
    """

    layers: np.ndarray  # (block,)
    sides: np.ndarray  # (block, member)
    nodes: np.ndarray  # (block, member): i
    bounds: np.ndarray  # (block,): the first slot
    thirds: np.ndarray  # (slot, 2, member): the sides (i, k) and (j, k)
    touched: np.ndarray  # (n, 2): the blocks of nodes that have such a side, and its layer


def triangles_of(
    layers: tuple[Graph, ...], keys: np.ndarray, shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """How many triangles each (layer, key) has, and the other two keys of each, by their places.

    A key is ``i * size + j``, and they are sorted.
    """
    counts, thirds = np.zeros((2, len(keys)), np.int64), [np.empty((0, 2), np.uint32)]
    for index, layer in enumerate(layers):
        for first, second, third in _closed(layer, keys, shares[:, index]):
            np.add.at(counts[index], first, 1)
            thirds.append(np.column_stack([second, third]).astype(np.uint32))
            taken = _BYTES_PER_TRIANGLE * sum(map(len, thirds))
            limits.check_result_size(taken, "This network's loops", "Use longest_loop=0.")
    return counts, np.concatenate(thirds)


def triangles_in_blocks(
    counts: np.ndarray, thirds: np.ndarray, own: np.ndarray, side: np.ndarray, touched: np.ndarray
) -> Triangles:
    """Arrange what `triangles_of` has found. `own` and `side` give each key's node and side."""
    parts = []
    for count in counts:
        some = np.flatnonzero(count)
        parts.append(in_blocks(some[np.lexsort((side[some], count[some]))]))
    keys, layers = np.concatenate(parts), np.repeat([0, 1], [len(part) for part in parts])
    firsts = counts.cumsum().reshape(counts.shape) - counts
    bounds, items = in_slots(firsts[layers[:, None], keys], counts[layers[:, None], keys])
    thirds = np.vstack([side[thirds], np.full(2, len(side), side.dtype)])
    return Triangles(
        layers=layers,
        sides=side[keys],
        nodes=own[keys].astype(np.uint32),
        bounds=bounds,
        thirds=np.ascontiguousarray(thirds[items].swapaxes(1, 2)),
        touched=np.ascontiguousarray(np.argwhere(touched)),
    )


def diagonals(edges: csr_array, check: Callable[[int], None]) -> csr_array:
    """Pairs with two common neighbours, which a random walk of two steps often joins.

    `check` is told how many sides have been found so far, and may refuse to go on.
    """
    from scipy import sparse

    degrees = np.maximum(edges.sum(axis=1), 1)
    middles = degrees <= 1 / _WEAKEST
    # One product gives both: the real part counts the paths, and the imaginary part weighs them.
    onward = sparse.csr_array(edges.multiply((middles * (1 + 1j / degrees))[:, None]))
    onward.eliminate_zeros()
    parts = []
    for first in range(0, len(degrees), _AT_ONCE):
        paths = (edges[first : first + _AT_ONCE] @ onward).tocoo()
        rows = paths.row + first
        paths.data = (paths.data.real >= 2) & (paths.data.imag >= _WEAKEST * degrees[rows])
        paths.data &= rows != paths.col
        paths.eliminate_zeros()
        parts.append(paths)
        check(sum(part.nnz for part in parts))
    found = sparse.csr_array(sparse.vstack(parts), dtype=float)
    return found + found.T


def _closed(
    layer: Graph, keys: np.ndarray, shares: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Places in `keys` of (i, j), (i, k) and (j, k), where k influences i on this layer."""
    own, other = np.divmod(keys, layer.size)
    # On a tree nothing needs correcting, whatever loops the other layer has.
    component, has_loops = components_of(layer)
    neighbours = np.flatnonzero((shares >= _WEAKEST) & has_loops[component[own]])
    offsets = np.searchsorted(own[neighbours], np.arange(layer.size + 1))
    for start in range(0, len(keys), _AT_ONCE):
        some = np.arange(start, min(start + _AT_ONCE, len(keys)))
        ends = offsets[own[some] + 1]
        counts = ends - offsets[own[some]]
        first = np.repeat(some, counts)
        second = neighbours[np.arange(len(first)) + np.repeat(ends - counts.cumsum(), counts)]
        wanted = other[first] * layer.size + other[second]
        third = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        closed = keys[third] == wanted
        yield first[closed], second[closed], third[closed]


def components_of(layer: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Each node's component on this layer, and whether each component has a loop."""
    from scipy.sparse.csgraph import connected_components

    edges = layer.matrix + layer.incoming
    component = connected_components(edges, directed=False)[1]
    ends = np.bincount(component, np.diff(edges.indptr))
    return component, ends >= 2 * np.bincount(component)
