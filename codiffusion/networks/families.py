"""The kinds of layer that a `Topology` can name. Each checks its own numbers and draws itself.

The generators are imported on use, as they need numba.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import InputError
from codiffusion.networks.edges import EdgeList, build_layer
from codiffusion.networks.exchange import edges_of_graphs
from codiffusion.networks.layers import Graph, Layer, WellMixed

if TYPE_CHECKING:
    import networkx as nx

    from codiffusion.networks.generators import Ends

_MAX_MIXED_DEGREE = 1000


@dataclass(frozen=True)
class Family:
    """A kind of layer on `nodes` nodes. The further fields are the numbers after its name."""

    nodes: int
    usage: ClassVar[str]
    is_random: ClassVar[bool] = True

    @property
    def edge_count(self) -> float | None:
        """About how many edges a drawn layer stores, if that is known without drawing it."""
        return None

    def draw(self, rng: np.random.Generator) -> Layer:
        raise NotImplementedError

    def _check_degree(self, degree: float) -> None:
        if degree >= self.nodes:
            raise InputError(f"the degree must be below the number of nodes, {self.nodes:,}.")
        limits.check_edges(self.nodes * degree / 2, "too large")


@dataclass(frozen=True)
class Lattice(Family):
    """A periodic lattice with four neighbours, numbered row by row."""

    rows: int | None = None
    columns: int | None = None
    usage = "lattice[:ROWSxCOLUMNS]"
    is_random = False

    def __post_init__(self) -> None:
        rows, columns = self.shape
        if self.rows is None and rows * columns != self.nodes:
            raise InputError(
                f"nodes must be a square such as {max(rows, 3) ** 2:,}, not {self.nodes:,}. "
                "For a rectangle, write lattice:ROWSxCOLUMNS."
            )
        checks.whole_number("the number of rows", rows, 3)
        checks.whole_number("the number of columns", columns, 3)
        if rows * columns != self.nodes:
            raise InputError(f"nodes must be {rows * columns}, not {self.nodes}.")

    @property
    def shape(self) -> tuple[int, int]:
        rows = math.isqrt(self.nodes) if self.rows is None else self.rows
        return rows, rows if self.columns is None else self.columns

    @cached_property
    def _graph(self) -> Graph:
        grid = np.arange(self.nodes, dtype=np.int32).reshape(self.shape)
        neighbours = [np.roll(grid, shift, axis).ravel() for axis in (0, 1) for shift in (1, -1)]
        return Graph.from_rows(np.stack(neighbours, axis=1))

    @property
    def edge_count(self) -> float:
        return 2 * self.nodes

    def draw(self, rng: np.random.Generator) -> Layer:
        return self._graph


@dataclass(frozen=True)
class RandomRegular(Family):
    """A simple graph in which every node has the same degree."""

    degree: int = 4
    usage = "rrg[:DEGREE]"

    def __post_init__(self) -> None:
        self._check_degree(checks.whole_number("the degree", self.degree, 1))
        if self.nodes * self.degree % 2:
            raise InputError(f"an odd degree needs an even number of nodes, not {self.nodes:,}.")

    @property
    def edge_count(self) -> float:
        return self.nodes * self.degree / 2

    def draw(self, rng: np.random.Generator) -> Layer:
        from codiffusion.networks.regular import random_regular

        return Graph.from_rows(random_regular(self.nodes, self.degree, rng))


@dataclass(frozen=True)
class Complete(Family):
    """Everyone is everyone's neighbour."""

    usage = "complete"
    is_random = False

    def draw(self, rng: np.random.Generator) -> Layer:
        return WellMixed()


@dataclass(frozen=True)
class Mixed(Family):
    """Each node meets `degree` others, drawn afresh at every step."""

    degree: int
    usage = "mixed:DEGREE"
    is_random = False

    def __post_init__(self) -> None:
        checks.whole_number("the degree", self.degree, 1, _MAX_MIXED_DEGREE)

    def draw(self, rng: np.random.Generator) -> Layer:
        return WellMixed(self.degree)


@dataclass(frozen=True)
class Generated(Family):
    """A family of irregular graphs, drawn as a list of edges."""

    def generate(self, rng: np.random.Generator) -> Ends:
        raise NotImplementedError

    def draw(self, rng: np.random.Generator) -> Layer:
        from codiffusion.networks.generators import simple_graph

        return simple_graph(self._shuffled(rng), self.nodes)

    def _shuffled(self, rng: np.random.Generator) -> Ends:
        # Generators number their hubs first and their rings in order. Shuffling keeps such
        # structure from lining up between the layers.
        sources, targets = self.generate(rng)
        place = rng.permutation(self.nodes)
        return place[sources], place[targets]


@dataclass(frozen=True)
class ErdosRenyi(Family):
    """Each pair is joined independently."""

    mean_degree: float = 4
    usage = "er[:MEAN_DEGREE]"

    def __post_init__(self) -> None:
        self._check_degree(checks.number("the mean degree", self.mean_degree, 0, self.nodes - 1))

    @property
    def edge_count(self) -> float:
        return self.nodes * self.mean_degree / 2

    def draw(self, rng: np.random.Generator) -> Layer:
        from codiffusion.networks.generators import erdos_renyi, simple_graph

        chance = self.mean_degree / (self.nodes - 1)
        return simple_graph(erdos_renyi(self.nodes, chance, rng), self.nodes)


@dataclass(frozen=True)
class WattsStrogatz(Generated):
    """A ring of nearest neighbours with a share of its edges rewired."""

    degree: int = 4
    rewiring: float = 0.1
    usage = "ws[:DEGREE[:REWIRING]]"

    def __post_init__(self) -> None:
        self._check_degree(checks.whole_number("the degree", self.degree, 2))
        if self.degree % 2:
            raise InputError("the degree must be even.")
        checks.number("the rewiring probability", self.rewiring, 0, 1)

    @property
    def edge_count(self) -> float:
        return self.nodes * self.degree / 2

    def generate(self, rng: np.random.Generator) -> Ends:
        from codiffusion.networks.generators import watts_strogatz

        return watts_strogatz(self.nodes, self.degree, self.rewiring, rng)


@dataclass(frozen=True)
class BarabasiAlbert(Generated):
    """Preferential attachment. The mean degree is close to twice `new_edges`."""

    new_edges: int = 2
    usage = "ba[:EDGES_PER_NEW_NODE]"

    def __post_init__(self) -> None:
        checks.whole_number("the edges per new node", self.new_edges, 1, self.nodes - 1)
        limits.check_edges(self.nodes * self.new_edges, "too large")

    @property
    def edge_count(self) -> float:
        return (self.nodes - self.new_edges) * self.new_edges

    def generate(self, rng: np.random.Generator) -> Ends:
        from codiffusion.networks.generators import barabasi_albert

        return barabasi_albert(self.nodes, self.new_edges, rng)


@dataclass(frozen=True)
class PowerLaw(Generated):
    """A configuration model with P(k) proportional to k ** -exponent; loops and repeats erased."""

    exponent: float = 2.5
    min_degree: int = 2
    max_degree: int | None = None
    usage = "powerlaw[:EXPONENT[:MIN_DEGREE[:MAX_DEGREE]]]"

    def __post_init__(self) -> None:
        checks.number("the exponent", self.exponent, 1, 100)
        checks.whole_number("the smallest degree", self.min_degree, 1, self.nodes - 1)
        if self.max_degree is not None:
            checks.whole_number(
                "the largest degree", self.max_degree, self.min_degree, self.nodes - 1
            )
        degrees, chances = self._distribution()
        self._check_degree(degrees @ chances)

    def _distribution(self) -> tuple[np.ndarray, np.ndarray]:
        # Above the square root of the size, hubs lose many edges as repeats.
        largest = self.max_degree or max(self.min_degree, math.isqrt(self.nodes))
        degrees = np.arange(self.min_degree, largest + 1)
        odds = (degrees / self.min_degree) ** -float(self.exponent)
        return degrees, odds / odds.sum()

    @property
    def edge_count(self) -> float:
        degrees, chances = self._distribution()
        return self.nodes * float(degrees @ chances) / 2

    def generate(self, rng: np.random.Generator) -> Ends:
        from codiffusion.networks.generators import configuration_model

        degrees, chances = self._distribution()
        sequence = np.repeat(degrees, rng.multinomial(self.nodes, chances))
        sequence[-1] -= sequence.sum() % 2  # stubs come in pairs
        return configuration_model(sequence, rng)


@dataclass(frozen=True)
class UserFunction(Generated):
    """Whatever graph a user's function returns for a seed."""

    function: Callable[[int], nx.Graph] = field(kw_only=True)

    def draw(self, rng: np.random.Generator) -> Layer:
        # build_layer sorts each node's neighbours, so the order of the user's edges has no effect.
        edges = EdgeList("", *self._shuffled(rng))
        return build_layer(edges, range(self.nodes), direction=None, weighted=False)[0]

    def generate(self, rng: np.random.Generator) -> Ends:
        import networkx as nx

        graph = self.function(int(rng.integers(2**32)))
        checks.instance("what a layer's function returns", graph, nx.Graph)
        if len(graph) != self.nodes:
            raise InputError(
                f"A layer's function returned {len(graph):,} nodes, but the Topology has "
                f"nodes={self.nodes}. Make the two agree."
            )
        if graph.is_directed():
            raise InputError(
                "A layer's function must return an undirected graph. "
                "For direction, use Multiplex.from_networkx."
            )
        _, (edges,) = edges_of_graphs({"A": graph})
        return edges.sources, edges.targets


FAMILIES: dict[str, type[Family]] = {
    "lattice": Lattice,
    "rrg": RandomRegular,
    "mixed": Mixed,
    "complete": Complete,
    "er": ErdosRenyi,
    "ws": WattsStrogatz,
    "ba": BarabasiAlbert,
    "powerlaw": PowerLaw,
}
