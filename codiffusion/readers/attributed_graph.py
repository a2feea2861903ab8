"""Nodes and edges with named attributes, as GraphML, GEXF and GML hold them."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from functools import cache

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import EdgeList, counted
from codiffusion.readers import parsed_network
from codiffusion.readers.columns import column_names, missing_codes, pair_table
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import UNLAYERED, Collector, ParsedNetwork
from codiffusion.readers.phrasing import Caveat, Settings, choices, listed, option
from codiffusion.readers.tables.cell_text import Table, from_rows
from codiffusion.readers.tables.decoding import clean, key

Attributes = dict[str, str]
_ENDS = {"source": 0, "target": 1}


class AttributedGraph:
    """One graph. Which attributes are the layer and the weight is decided when all are known."""

    def __init__(self, name: str = "", directed: int = 0) -> None:
        self.name, self.directed = name, directed
        self.defaults: Attributes = {}
        self._nodes: dict[str, Attributes] = {}
        self._ends: list[str] = []
        self._directions: list[bool | None] = []
        self._values: dict[str, dict[int, str]] = defaultdict(dict)
        self._clean = cache(clean)  # also holds each distinct text once

    def node(self, node_id: str | None, attributes: Attributes) -> None:
        node_id = self._clean(node_id or "")
        if not node_id:
            raise InputError(f"node number {len(self._nodes) + 1} has no id.")
        if self._nodes.setdefault(node_id, attributes) != attributes:
            raise InputError(f"two nodes have the id {node_id!r}.")

    def edge(
        self, source: str | None, target: str | None, directed: bool | None, attributes: Attributes
    ) -> None:
        row = len(self._directions)
        ends = self._clean(source or ""), self._clean(target or "")
        if not all(ends):
            raise InputError(f"edge number {row + 1} lacks its source or its target.")
        self._ends += ends
        self._directions.append(directed)
        for name, value in attributes.items():
            self._values[name][row] = self._clean(value)

    def contents(
        self, format: str, naming: tuple[str, ...], options: Options, notes: list[str]
    ) -> ParsedNetwork:
        """`naming` are the node attributes that may hold a name, in order of preference."""
        found = Collector()
        for node in self._nodes:
            found.node(node)
        chosen = self._roles(options, notes)
        spare = self._spare(chosen)
        marks = self._layer_columns(spare, chosen, options, notes)
        layers, weights, stated = (
            self._column(chosen.get(role)) for role in ("layer", "weight", "direction")
        )
        if any(layers) and not all(layers):
            raise InputError(
                f"edge number {layers.index('') + 1} has no {chosen['layer']!r}. If that "
                f"attribute is no layer, give {option('columns', 'layer=')}."
            )
        direction_of = cache(column_names.direction_of)
        for row, directed in enumerate(self._directions):
            weight = math.nan
            if weights[row]:
                weight = parsed_network.weight_of(
                    weights[row], f"edge number {row + 1}", options.weight
                )
            if directed is None:
                directed = direction_of(stated[row])
            source, target = self._ends[2 * row : 2 * row + 2]
            kind = self.directed if directed is None else directed
            found.edge(layers[row] or UNLAYERED, source, target, kind, weight)
        if undeclared := list(found.nodes)[len(self._nodes) :]:
            notes.append(
                f"{counted(len(undeclared), 'undeclared node')} added: {listed(undeclared, 3)}"
            )
        members = parsed_network.layers_in_cells(list(found.layers), options.layers, notes)
        result = found.contents(format, 1.0 if format == "GEXF" else math.nan, members)
        if marks:
            edges = result.layers[UNLAYERED]
            ties = pair_table.layers_in(spare, _ENDS, marks, edges.weights, options, notes)
            result.layers = {name: _subset(edges, rows, own) for name, rows, own in ties}
        elif options.missing:
            notes.append(missing_codes.NOT_APPLIED)
        result.unused = [x for x in self._values if x not in (*chosen.values(), *result.layers)]
        if unused := [name for name in result.unused if key(name) != "id"]:
            notes.append(f"edge attributes not used: {listed(unused)}")
        result.node_names = self._names(naming, options)
        return result

    def _spare(self, chosen: dict[str, str]) -> Table:
        """The ends and the attributes without a role, as a table of pairs."""
        names = [x for x in self._attributes() if x not in chosen.values() and key(x) != "id"]
        columns = {name: self._column(name) for name in names if any(self._column(name))}
        rows = zip(self._ends[::2], self._ends[1::2], *columns.values(), strict=True)
        return replace(from_rows(enumerate(rows if columns else (), 1)), names=["", "", *columns])

    def _layer_columns(
        self, spare: Table, chosen: dict[str, str], options: Options, notes: list[str]
    ) -> list[int]:
        """The attributes that `layers` names. Others that may mark layers draw a warning."""
        wanted = set(map(key, options.layers))
        named = set(map(key, set(self._column(chosen.get("layer")))))
        if not len(spare) or "layer" in options.roles or wanted & named:
            return []
        if asked := [c for c in range(2, spare.width) if key(spare.heading(c)) in wanted]:
            chosen.pop("layer", None)
            return asked
        marked = pair_table.marked_columns(spare, _ENDS)
        likely = pair_table.without_attributes(spare, _ENDS, marked)
        marked = likely or pair_table.flags_of_layers(spare, _ENDS, marked)
        names = list(map(spare.name, marked))
        is_likely = any(map(spare.is_binary, marked)) or any(map(column_names.names_a_tie, names))
        if (is_likely or len(names) > 1) and not wanted:
            readings: dict[str, Settings] = {
                "0 there is no edge": {"layers": tuple(names[:2])},
                "every edge counts": options.with_roles(layer=chosen.get("layer", "")),
            }
            message = choices(f"the edge attributes {listed(names)} may mark layers", readings)
            if "layer" not in chosen and pair_table.coverage(spare, _ENDS).is_complete(5):
                raise InputError(f"every pair has an edge, but {message}")
            notes.append(Caveat(f"every edge was read, but {message}"))
        return []

    def _attributes(self) -> list[str]:
        return list(dict.fromkeys([*self._values, *self.defaults]))

    def _column(self, name: str | None) -> list[str]:
        if name is None:
            return [""] * len(self._directions)
        values, default = self._values[name], clean(self.defaults.get(name, ""))
        return [values.get(row, default) for row in range(len(self._directions))]

    def _roles(self, options: Options, notes: list[str]) -> dict[str, str]:
        names = self._attributes()
        found = column_names.attribute_roles(
            dict(enumerate(names)), lambda column: set(self._column(names[column])), options.roles
        )
        chosen = {role: names[column] for role, column in found.items()}
        if "target_layer" in chosen:
            del chosen["layer"], chosen["target_layer"]
        # A 'type' that only some edges have is a remark, not a layer.
        if "layer" not in key(chosen.get("layer", "layer")) and "" in self._column(chosen["layer"]):
            del chosen["layer"]
        for role in ("layer", "weight"):
            if wanted := options.roles.get(role):
                chosen[role] = _attribute(wanted, names, role, "edge")
            elif (
                role in chosen and key(chosen[role]) != role and (role == "layer" or options.weight)
            ):
                notes.append(f"edge attribute {chosen[role]!r} read as the {role}")
        return chosen

    def _names(self, naming: tuple[str, ...], options: Options) -> dict[Hashable, str]:
        if options.label == "id":
            return {}
        present = list({name: None for each in self._nodes.values() for name in each if each[name]})
        if options.label is not None and options.node_list is None:
            chosen = _attribute(options.label, present, "label", "node")
        else:
            chosen = next((name for word in naming for name in present if key(name) == word), "")
        return {node: clean(each[chosen]) for node, each in self._nodes.items() if chosen in each}


def _subset(edges: EdgeList, rows: np.ndarray, weights: np.ndarray | None) -> EdgeList:
    own, mutual = (None if each is None else each[rows] for each in (weights, edges.mutual))
    ends = edges.sources[rows], edges.targets[rows]
    return EdgeList(UNLAYERED, *ends, own, edges.directed, mutual)


def _attribute(wanted: str, names: list[str], role: str, owner: str) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if key(name) == key(wanted):
            return name
    raise InputError(
        f"no {owner} has the attribute {wanted!r}, which was given as the {role}. "
        f"The attributes are: {listed(names) or 'none'}."
    )


def gather(
    graphs: list[AttributedGraph],
    format: str,
    naming: tuple[str, ...],
    options: Options,
    notes: list[str],
) -> ParsedNetwork:
    """A file's graphs, as layers if there are several."""
    if not graphs:
        raise InputError(f"there is no graph in this {format} file.")
    parts = [
        (graph.name or str(number), graph.contents(format, naming, options, notes))
        for number, graph in enumerate(graphs, 1)
    ]
    return parsed_network.joined(parts, notes)
