"""The groups of a network, within which the test of contagion compares people.

They are Leiden communities (Traag, Waltman and van Eck 2019, Sci. Rep. 9, 5233). Components would
not do, as a single tie joins two villages.
"""

from __future__ import annotations

from collections.abc import Hashable
from weakref import WeakKeyDictionary

import numpy as np

from codiffusion.networks.layers import Graph
from codiffusion.networks.multiplex import Multiplex

_PASSES = 2  # the second starts from the groups of the first, and mends most of its mistakes

# Both contagions often share a layer, and several tests ask for it.
_known: WeakKeyDictionary[Graph, tuple[tuple[Hashable, ...], np.ndarray]] = WeakKeyDictionary()


def communities(network: Multiplex, contagion: int) -> np.ndarray:
    """Each node's group in this contagion's layer, with its weights and without its directions.

    Groups are numbered from 0, and each is connected. They depend on the labels and the ties
    alone, and are kept for as long as the layer is.
    """
    layer = network.layers[contagion]
    if layer not in _known or _known[layer][0] != network.labels:
        _known[layer] = network.labels, _leiden(layer, network.labels)
    return _known[layer][1].copy()


def _leiden(layer: Graph, labels: tuple[Hashable, ...]) -> np.ndarray:
    from graspologic_native import leiden_csr

    if layer.edge_count == 0:
        return np.arange(layer.size)
    # The nodes are sorted, or the order of a file's rows would change the groups.
    order = np.argsort([str(label) for label in labels], kind="stable")
    ties = layer.matrix[order][:, order]
    # The method's randomness is set for weights near 1, and their sum must not overflow.
    ties.data /= ties.data.max()
    ties = (ties + ties.T).sorted_indices()
    ties.data /= ties.data.mean()
    _, found = leiden_csr(
        ties.indptr.astype(np.int64),
        ties.indices.astype(np.int32),
        ties.data,
        layer.size,
        iterations=_PASSES,
        seed=0,
    )
    group = np.empty(layer.size, np.int64)
    group[order] = np.unique([found[node] for node in range(layer.size)], return_inverse=True)[1]
    return group
