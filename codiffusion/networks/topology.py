"""A recipe for a two-layer network."""

from __future__ import annotations

import html
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import InputError
from codiffusion.networks.families import FAMILIES, Family, Mixed, UserFunction
from codiffusion.networks.layers import Graph, Layer
from codiffusion.networks.multiplex import Multiplex
from codiffusion.networks.recipes import parse_recipe
from codiffusion.seeds import Seed, checked_seed

if TYPE_CHECKING:
    import networkx as nx

_SAME = "same"


@dataclass(frozen=True)
class Topology:
    """A recipe for a network, whose random layers are drawn afresh for each run.

    Parameters
    ----------
    layer_a, layer_b : str or callable
        The layer of each contagion. Numbers in brackets may be left out.

        - ``"lattice[:ROWSxCOLUMNS]"``: periodic, four neighbours, square by default.
        - ``"rrg[:4]"``: random regular, with this degree.
        - ``"mixed:DEGREE"``: each node meets this many others, drawn afresh at every step.
        - ``"complete"``: each node meets all others.
        - ``"er[:4]"``: Erdos-Renyi, with this mean degree.
        - ``"ws[:4[:0.1]]"``: Watts-Strogatz, with this degree and rewiring probability.
        - ``"ba[:2]"``: Barabasi-Albert, with this many edges for each new node.
        - ``"powerlaw[:2.5[:2[:MAX]]]"``: configuration model, with this exponent and range of
          degrees. MAX is the square root of `nodes` by default.
        - A function that takes an integer seed and returns an undirected networkx graph. Its
          labels and weights are not used.
        - ``"same"``, for `layer_b`: B spreads on the very graph that was drawn for A.
    nodes : int
        The size of the population. Nodes are labelled from 0.

    See Also
    --------
    Multiplex : One fixed network, such as your own.

    Examples
    --------
    >>> print(Topology())
    6,400 nodes; layer A: lattice; layer B: rrg
    >>> Topology("er:6", "same", nodes=500).draw(seed=1).size
    500
    """

    layer_a: str | Callable[[int], nx.Graph] = "lattice"
    layer_b: str | Callable[[int], nx.Graph] = "rrg"
    nodes: int = 6400

    def __post_init__(self) -> None:
        for name in ("layer_a", "layer_b"):
            object.__setattr__(self, name, checks.plain(getattr(self, name)))
        object.__setattr__(self, "nodes", checks.whole_number("nodes", self.nodes, 2))
        limits.check_nodes(self.nodes, "nodes")
        if isinstance(self._families[0], Mixed) and self._is_shared:
            raise InputError(
                f"layer_b='same' needs edges to share, and {self.layer_a!r} keeps none. "
                f"Give {self.layer_a!r} for both layers."
            )

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.nodes

    @property
    def labels(self) -> range:
        """The labels of the nodes."""
        return range(self.nodes)

    @property
    def names(self) -> tuple[str, str]:
        """The recipes of layer A and layer B, as text."""
        return _name(self.layer_a), _name(self.layer_b)

    def draw(self, seed: Seed, run: int = 0) -> Multiplex:
        """Return the network on which a simulation with this seed makes this run.

        Parameters
        ----------
        seed : int, numpy.random.Generator or numpy.random.SeedSequence
            The seed of the simulation or sweep.
        run : int
            The number of the run.

        Returns
        -------
        Multiplex

        See Also
        --------
        Multiplex.to_networkx : The layers as graphs.

        Examples
        --------
        >>> graph_a, graph_b = Topology(nodes=100).draw(seed=1, run=3).to_networkx()
        >>> graph_b.number_of_edges()
        200
        """
        seed, run = checked_seed(seed), checks.whole_number("run", run)
        layer_a, layer_b = layers_of(self, seed, run)
        if not (isinstance(layer_a, Graph) and isinstance(layer_b, Graph)):
            raise InputError("A 'mixed' or 'complete' layer stores no edges, so none can be drawn.")
        return Multiplex(tuple(self.labels), (layer_a, layer_b), self.names)

    @property
    def _is_shared(self) -> bool:
        return self.names[1] == _SAME

    @cached_property
    def _families(self) -> tuple[Family, Family]:
        first = _family("layer_a", self.layer_a, self.nodes)
        return first, first if self._is_shared else _family("layer_b", self.layer_b, self.nodes)

    def __str__(self) -> str:
        return "{:,} nodes; layer A: {}; layer B: {}".format(self.nodes, *self.names)

    def _repr_html_(self) -> str:
        return f"<b>Topology</b> of {html.escape(str(self))}"


Network = Topology | Multiplex


def checked_network(network: Network | None) -> Network:
    """The network that an argument stands for: the paper's when there is none."""
    if network is None:
        return Topology()
    if not isinstance(network, Topology | Multiplex):
        raise InputError(
            f"network must be a Topology or a Multiplex, not {type(network).__name__}. "
            "Make one with Multiplex.from_networkx or read_multiplex."
        )
    return network


def families_of(network: Network) -> tuple[Family, ...]:
    """The recipes of layer A and layer B. A fixed network has none."""
    return network._families if isinstance(network, Topology) else ()


def is_redrawn(network: Network) -> bool:
    """Whether each run has a graph of its own."""
    return any(family.is_random for family in families_of(network))


def layers_of(network: Network, seed: int, run: int) -> tuple[Layer, Layer]:
    """The two layers of one run. They depend on nothing but the seed and the run."""
    if isinstance(network, Multiplex):
        return network.layers

    def drawn(index: int) -> Layer:
        stream = np.random.SeedSequence(seed, spawn_key=(run, index))
        return network._families[index].draw(np.random.default_rng(stream))

    layer_a = drawn(0)
    return layer_a, layer_a if network._is_shared else drawn(1)


class LastLayers:
    """Stands in for `layers_of`, and draws only if it is asked for other layers than last time.

    Threads may share it. Sent to another process, it arrives empty.
    """

    def __init__(self) -> None:
        self._last: tuple[Network, int, int, tuple[Layer, Layer]] | None = None

    def __call__(self, network: Network, seed: int, run: int) -> tuple[Layer, Layer]:
        last = self._last
        if last is None or last[0] is not network or last[1:3] != (seed, run):
            last = self._last = network, seed, run, layers_of(network, seed, run)
        return last[3]

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return LastLayers, ()


def _name(recipe: str | Callable[[int], nx.Graph]) -> str:
    if isinstance(recipe, str):
        return recipe.strip().lower()
    return f"function {getattr(recipe, '__name__', type(recipe).__name__)}"


def _takes_a_seed(function: Callable[..., object]) -> bool:
    if str(getattr(function, "__module__", "")).startswith("networkx"):
        return False  # it would take the seed for the number of nodes
    try:
        inspect.signature(function).bind(0)
    except TypeError:
        return False
    except ValueError:  # a compiled function may not tell its signature
        pass
    return True


def _family(argument: str, recipe: object, nodes: int) -> Family:
    if callable(recipe):
        if not _takes_a_seed(recipe):
            raise InputError(
                f"{argument} must be a function of a seed alone, as in "
                f"lambda seed: networkx.gnm_random_graph({nodes}, {2 * nodes}, seed=seed)."
            )
        return UserFunction(nodes, function=recipe)
    if hasattr(recipe, "adj") or hasattr(recipe, "shape"):
        raise InputError(
            f"{argument} must be a recipe such as 'rrg:6', not a graph or a matrix. "
            "For a fixed network, use Multiplex.from_networkx or Multiplex.from_sparse."
        )
    kind, numbers = parse_recipe(
        argument, recipe, FAMILIES, "a function of a seed, or 'same' for layer_b"
    )
    try:
        return FAMILIES[kind](nodes, *numbers)
    except InputError as error:
        raise InputError(f"{argument}={recipe!r}: {error}") from None
