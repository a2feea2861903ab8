"""What the theories need to know of a network, and what they cannot see in it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.degrees import InfinitePopulation, LayerDegree, checked_layers
from codiffusion.networks.families import ErdosRenyi, Family, Lattice
from codiffusion.networks.layers import Graph, Layer
from codiffusion.networks.topology import Network, families_of, is_redrawn, layers_of

# Rules of thumb. They choose the reasons that a verdict gives, and never the size of a gap.
SMALL = 1000  # nodes
_DENSE = 50  # the mean degree from which fixed neighbours act much like fresh ones
_CLUSTERED = 0.05
_SHARED = 0.05
_CORRELATED = 0.2
_LARGE_COMPONENT = 0.05

_NODES_SAMPLED = 30_000
_PAIRS_SAMPLED = 20_000

Phrases = tuple[str, ...]


@dataclass(frozen=True)
class LayerStructure:
    """A layer's degrees, and phrases for whatever sets it apart from a configuration model."""

    degree: LayerDegree
    is_fixed: bool = False
    is_sparse: bool = False
    is_forest: bool = False
    loops: Phrases = ()  # what puts short loops into it
    patterns: Phrases = ()  # all else that its degrees do not show


@dataclass(frozen=True)
class Structure:
    """Both layers, and phrases for the ties between them."""

    layers: tuple[LayerStructure, LayerStructure]
    loops: Phrases
    patterns: Phrases

    @property
    def degree(self) -> tuple[LayerDegree, LayerDegree]:
        return self.layers[0].degree, self.layers[1].degree

    @cached_property
    def population(self) -> InfinitePopulation:
        """The infinite population with these degrees."""
        return InfinitePopulation(checked_layers(self.degree))


def structure_of(network: Network, seed: int, runs: int) -> Structure:
    """Look at the graphs of the first runs."""
    families = families_of(network) or (None, None)
    draws = min(runs, -(-_NODES_SAMPLED // network.size)) if is_redrawn(network) else 1
    drawn_a, drawn_b = zip(*(layers_of(network, seed, run) for run in range(draws)), strict=True)
    layer_a, layer_b = map(_layer_structure, CONTAGIONS, families, (drawn_a, drawn_b))
    graph_a, graph_b = drawn_a[0], drawn_b[0]
    if not (isinstance(graph_a, Graph) and isinstance(graph_b, Graph)):
        return Structure((layer_a, layer_b), (), ())
    overlap = _overlap(graph_a, graph_b)
    return Structure((layer_a, layer_b), overlap, () if overlap else _alike(graph_a, graph_b))


def _layer_structure(name: str, family: Family | None, drawn: tuple[Layer, ...]) -> LayerStructure:
    from scipy.sparse.csgraph import connected_components

    graph = drawn[0]
    if not isinstance(graph, Graph):
        return LayerStructure(graph.degree and f"mixed:{graph.degree}")
    # A density is taken over the nodes that influence one.
    degrees = np.concatenate(
        [np.bincount(one.targets, minlength=one.size) for one in drawn if isinstance(one, Graph)]
    )
    degree: LayerDegree = Counter(degrees.tolist())
    if isinstance(family, ErdosRenyi):
        degree = f"er:{np.format_float_positional(family.mean_degree, trim='-')}"
    elif np.ptp(degrees) == 0:
        degree = int(degrees[0])

    plain = graph
    if graph.directed:
        both_ways = (graph.matrix + graph.matrix.T).tocsr()
        plain = Graph.from_matrix(both_ways, weighted=False, directed=False)
    count, components = connected_components(plain.matrix, directed=False)
    is_forest = plain.edge_count == plain.size - count
    loops, patterns = ["is a lattice, on which a contagion spreads as a front"], []
    if not isinstance(family, Lattice):
        loops = [] if is_forest else _loops(plain, components)
        patterns = _patterns(graph, components)
    return LayerStructure(
        degree,
        True,
        bool(degrees.mean() < _DENSE),
        is_forest,
        *(tuple(f"layer {name} {phrase}" for phrase in some) for some in (loops, patterns)),
    )


def _loops(graph: Graph, components: np.ndarray) -> list[str]:
    found = []
    if _has_long_paths(graph, np.flatnonzero(components == np.bincount(components).argmax())):
        found.append("has long paths, so a contagion spreads on it as a front")
    clustering = _clustering(graph)
    if clustering > _CLUSTERED + graph.degrees.mean() / graph.size:
        found.append(f"is clustered ({clustering:.0%} of a node's neighbours are linked)")
    return found


def _patterns(graph: Graph, components: np.ndarray) -> list[str]:
    found = []
    if graph.directed:
        found.append("is directed")
    if graph.weights is not None and np.ptp(graph.weights) > 0:
        found.append("is weighted")
    if graph.degrees.max() < 2:
        return found
    large = np.count_nonzero(np.bincount(components) > _LARGE_COMPONENT * graph.size)
    if large > 1:
        found.append(f"falls into {large} large components")
    own = np.repeat(graph.degrees, graph.degrees)
    mixing = _correlation(own, graph.degrees[graph.targets])
    if abs(mixing) > _CORRELATED:
        found.append(f"links nodes by their degree (assortativity {mixing:.2f})")
    return found


def _has_long_paths(graph: Graph, component: np.ndarray) -> bool:
    """Whether distances are over twice those of a random graph with the same degrees."""
    from scipy.sparse.csgraph import dijkstra

    degrees = graph.degrees.astype(float)
    branching = (degrees @ degrees) / degrees.sum() - 1
    if branching < 1.2:  # a random graph this sparse has long paths too
        return False
    distances = dijkstra(graph.matrix, indices=component[0], unweighted=True)[component]
    return bool(distances.mean() > 2 * np.log(len(component)) / np.log(branching) + 2)


def _clustering(graph: Graph) -> float:
    """Transitivity, from a sample of neighbour pairs: a hub has too many to list."""
    rng, degrees = np.random.default_rng(0), graph.degrees
    pairs = degrees * (degrees - 1.0)
    centres = rng.choice(graph.size, _PAIRS_SAMPLED, p=pairs / pairs.sum())
    first = rng.integers(degrees[centres])
    second = (first + rng.integers(1, degrees[centres])) % degrees[centres]
    one, other = (graph.targets[graph.offsets[centres] + slot] for slot in (first, second))
    return float((graph.matrix[one, other] > 0).mean())


def _overlap(graph_a: Graph, graph_b: Graph) -> Phrases:
    fewer, more = sorted(len(graph.targets) for graph in (graph_a, graph_b))
    shared = graph_a.matrix.astype(bool).multiply(graph_b.matrix.astype(bool)).nnz / max(fewer, 1)
    is_beyond_chance = shared > _SHARED + more / graph_a.size**2
    return (f"the layers share {shared:.0%} of their edges",) if is_beyond_chance else ()


def _alike(graph_a: Graph, graph_b: Graph) -> Phrases:
    correlation = _correlation(graph_a.degrees, graph_b.degrees)
    phrase = f"a node's degrees on the two layers are correlated ({correlation:.2f})"
    return (phrase,) if abs(correlation) > _CORRELATED else ()


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    return float(np.corrcoef(one, other)[0, 1]) if np.ptp(one) and np.ptp(other) else 0.0
