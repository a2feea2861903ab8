"""One fixed network of two layers."""

from __future__ import annotations

import html
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from codiffusion import checks, limits
from codiffusion.errors import InputError, ResultWarning
from codiffusion.networks import exchange
from codiffusion.networks.edges import EdgeList, build_layer, counted
from codiffusion.networks.layers import Graph
from codiffusion.networks.matrices import edges_of_matrices
from codiffusion.networks.overlap import label_problems

if TYPE_CHECKING:
    import networkx as nx

    from codiffusion.networks.matrices import Matrix


@dataclass(frozen=True, repr=False)
class Multiplex:
    """A fixed network: one set of nodes, a layer for contagion A and a layer for B.

    Make one with `from_networkx`, `from_sparse` or `codiffusion.read_multiplex`. Printing it
    shows its size and what was ignored, merged or dropped on the way in.

    Attributes
    ----------
    labels : tuple
        The nodes, under the user's own labels.
    layers : tuple
        The edges, in a form that is internal to the engines. `to_networkx` gives them as graphs.
    names : tuple of str
        The names of layer A and layer B.
    notes : tuple of str
        What was ignored, merged or dropped.

    See Also
    --------
    Topology : A recipe, whose random layers are drawn afresh for each run.
    read_multiplex : Read a network from files or from a table of edges.

    Examples
    --------
    >>> import networkx as nx
    >>> print(Multiplex.from_networkx(nx.path_graph("abc"), nx.DiGraph([("c", "d")])))
    4 nodes
    layer A: 2 edges
    layer B: 1 edge
    B: direction ignored
    """

    labels: tuple[Hashable, ...]
    layers: tuple[Graph, Graph]
    names: tuple[str, str] = field(default=("A", "B"), compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        layers = self.layers if isinstance(self.layers, tuple | list) else ()
        if [type(layer) for layer in layers] != [Graph, Graph]:
            raise InputError(
                "Make a Multiplex with Multiplex.from_networkx(graph_a, graph_b), "
                "Multiplex.from_sparse(matrix_a, matrix_b) or read_multiplex(path)."
            )
        if any(layer.size != len(self.labels) for layer in layers):
            raise InputError("A Multiplex needs one label for each node of its layers.")

    @classmethod
    def from_networkx(
        cls,
        graph_a: nx.Graph,
        graph_b: nx.Graph | None = None,
        *,
        direction: str | None = None,
        weight: bool | str = False,
    ) -> Multiplex:
        """Copy networkx graphs. The nodes are the union of theirs.

        Parameters
        ----------
        graph_a, graph_b : networkx.Graph
            Graphs of any class, with any hashable labels. Without `graph_b`, both contagions
            spread on `graph_a`.
        direction : {"forward", "reverse"}, optional
            Which way influence flows on an edge from u to v: "forward" if u influences v,
            "reverse" if v influences u, as when u names v as an adviser. By default both ways.
        weight : bool or str
            The edge attribute that weights a neighbour's share of the density. True stands for
            "weight". Numbers held as text will do. By default all neighbours count the same.

        Returns
        -------
        Multiplex

        Warns
        -----
        ResultWarning
            If the graphs share few nodes, or have labels that differ only in type, as 0 and "0".

        See Also
        --------
        from_sparse : From adjacency matrices.
        to_networkx : The way back.

        Examples
        --------
        >>> import networkx as nx
        >>> advice = nx.DiGraph([("Ann", "Bo"), ("Cy", "Bo")])  # both ask Bo
        >>> network = Multiplex.from_networkx(advice, direction="reverse")
        >>> list(network.to_networkx()[0].edges)
        [('Bo', 'Ann'), ('Bo', 'Cy')]
        """
        weight = weight if isinstance(weight, str) else checks.boolean("weight", weight)
        graphs = {"A": graph_a} if graph_b is None else {"A": graph_a, "B": graph_b}
        labels, layers = exchange.edges_of_graphs(graphs, weight)
        return assemble(labels, layers, direction=direction, weighted=bool(weight))

    @classmethod
    def from_sparse(
        cls,
        matrix_a: Matrix,
        matrix_b: Matrix | None = None,
        *,
        labels: Iterable[Hashable] | None = None,
        direction: str | None = None,
        weight: bool = False,
    ) -> Multiplex:
        """Copy adjacency matrices. An entry (u, v) other than 0 is an edge from u to v.

        Parameters
        ----------
        matrix_a, matrix_b : SciPy sparse matrix, array_like, pandas.DataFrame or xarray.DataArray
            Square. Tables with labels are lined up by them, in rows, columns and layers. Other
            matrices must be of one size. Without `matrix_b`, both contagions spread on `matrix_a`.
        labels : sequence, optional
            One label for each row. By default the tables' own, or 0, 1, 2 and so on. If these are
            the tables' own labels, they only set the order of the nodes.
        direction : {"forward", "reverse"}, optional
            As in `from_networkx`.
        weight : bool
            Whether the entries weight the density.

        Returns
        -------
        Multiplex

        See Also
        --------
        from_networkx : From graphs.

        Examples
        --------
        >>> import pandas as pd
        >>> table = pd.DataFrame({"Bo": [2, 0], "Ann": [0, 2]}, index=["Ann", "Bo"])
        >>> list(Multiplex.from_sparse(table, weight=True).to_networkx()[0].edges(data="weight"))
        [('Ann', 'Bo', 2.0)]
        """
        weight = checks.boolean("weight", weight)
        matrices = {"A": matrix_a} if matrix_b is None else {"A": matrix_a, "B": matrix_b}
        labels, layers = edges_of_matrices(matrices, labels)
        return assemble(labels, layers, direction=direction, weighted=weight)

    def to_networkx(self) -> tuple[nx.Graph, nx.Graph]:
        """Return both layers as new graphs, each with every node under its own label.

        Returns
        -------
        graph_a, graph_b : networkx.Graph
            A directed layer is a DiGraph whose edges point the way influence flows.

        See Also
        --------
        from_networkx : The way back.

        Examples
        --------
        >>> graph_a, graph_b = Multiplex.from_sparse([[0, 1], [1, 0]], labels="uv").to_networkx()
        >>> list(graph_a.edges)
        [('u', 'v')]
        """
        layer_a, layer_b = self.layers
        return exchange.graph_of(layer_a, self.labels), exchange.graph_of(layer_b, self.labels)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.labels)

    def __repr__(self) -> str:
        lines = [counted(self.size, "node")]
        for role, name, layer in zip("AB", self.names, self.layers, strict=True):
            title = role if name == role else f"{role} ({name})"
            kind = "edge" if layer.weights is None else "weighted edge"
            if layer.directed:
                kind = f"directed {kind}"
            lines.append(f"layer {title}: {counted(layer.edge_count, kind)}")
        return "\n".join([*lines, *self.notes])

    def _repr_html_(self) -> str:
        size, *details = map(html.escape, repr(self).splitlines())
        items = "".join(f"<li>{detail}</li>" for detail in details)
        return f'<div class="tex2jax_ignore"><b>Multiplex</b> of {size}<ul>{items}</ul></div>'


def assemble(
    labels: Sequence[Hashable],
    layers: Sequence[EdgeList],
    *,
    direction: str | None,
    weighted: bool,
    notes: Sequence[str] = (),
    remedy: str = "give them the same labels",
) -> Multiplex:
    """Make a network from two edge lists, or from one that carries both contagions."""
    if not labels:
        raise InputError("The network has no nodes.")
    limits.check_nodes(len(labels), "the network")
    graphs, all_notes = [], list(notes)
    for edges in layers:
        graph, changes = build_layer(edges, labels, direction=direction, weighted=weighted)
        graphs.append(graph)
        if changes:
            all_notes.append(f"{edges.name}: {'; '.join(changes)}")
    for problem in label_problems(labels, layers, remedy):
        all_notes.append(problem)
        warnings.warn(f"{problem[0].upper()}{problem[1:]}.", ResultWarning, stacklevel=3)
    names = layers[0].name, layers[-1].name
    return Multiplex(tuple(labels), (graphs[0], graphs[-1]), names, tuple(all_notes))
