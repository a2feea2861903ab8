"""What a reader finds in a file, whatever its format."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import EdgeList, counted
from codiffusion.readers.phrasing import listed

UNLAYERED = ""  # the id of the one layer of a file that has no layers
UNDECLARED = -1  # beside 1 for a directed edge and 0 for an undirected one


@dataclass
class ParsedNetwork:
    """Nodes and layers under the file's ids, with the names that the file gives to those ids."""

    format: str
    ids: list[Hashable]
    layers: dict[str, EdgeList]
    node_names: dict[Hashable, str] = field(default_factory=dict)
    layer_names: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)  # columns or attributes, for advice
    must_choose: str = ""  # why the layers cannot be taken in the file's order
    where: str = ""  # the file, for messages
    notes: list[str] = field(default_factory=list)

    def labels(self, notes: list[str]) -> list[Hashable]:
        labels, shared = _unique_names(self.ids, self.node_names)
        if shared:
            remedy = "ids are used" if labels == self.ids else "their ids are added"
            notes.append(f"different nodes share a name, so {remedy}: {listed(shared, 3)}")
        return labels

    def named_layers(self, default: str) -> dict[str, EdgeList]:
        """The layers by id, each under its name."""
        known: dict[Hashable, str] = dict([(UNLAYERED, default), *self.layer_names.items()])
        names, _ = _unique_names(list(self.layers), known)
        return {
            layer_id: replace(edges, name=str(name or default))
            for (layer_id, edges), name in zip(self.layers.items(), names, strict=True)
        }


def _unique_names(
    ids: list[Hashable], names: Mapping[Hashable, str]
) -> tuple[list[Hashable], list[Hashable]]:
    """A different name for each id, and the names that were shared."""
    if not names:
        return ids, []
    chosen = [names.get(each) or each for each in ids]
    uses = Counter(chosen)
    shared = [name for name, count in uses.items() if count > 1]
    chosen = [
        f"{name} ({each})" if uses[name] > 1 else name
        for each, name in zip(ids, chosen, strict=True)
    ]
    # A few names for many nodes are categories.
    usable = 2 * len(uses) > len(ids) and len(set(chosen)) == len(ids)
    return chosen if usable else ids, shared


def split_layers(
    layer_ids: Sequence[str],
    layers: np.ndarray,
    ends: np.ndarray,
    weights: np.ndarray | None,
    directions: np.ndarray,
    members: Mapping[str, Sequence[int]] | None = None,
) -> dict[str, EdgeList]:
    """Sort rows of edges into layers. `layers` holds positions in `layer_ids`.

    `members` gives each layer's positions, where one id may stand for several layers.
    """
    order = np.argsort(layers, kind="stable")
    bounds = np.searchsorted(layers[order], np.arange(len(layer_ids) + 1))
    found = {}
    for layer_id, own in (members or {x: [n] for n, x in enumerate(layer_ids)}).items():
        rows = np.concatenate([order[bounds[position] : bounds[position + 1]] for position in own])
        own_weights = None if weights is None or np.isnan(weights[rows]).all() else weights[rows]
        both_ways = directions[rows] == 0
        directed = None if (directions[rows] == UNDECLARED).all() else not both_ways.all()
        mutual = both_ways if directed and both_ways.any() else None
        found[layer_id] = EdgeList(
            layer_id, ends[rows, 0], ends[rows, 1], own_weights, directed, mutual
        )
    return found


def layers_in_cells(
    cells: Sequence[str], wanted: Sequence[str], notes: list[str]
) -> dict[str, list[int]]:
    """Each layer with the positions of the cells that name it, as 'advice;lending' names two."""
    members: dict[str, list[int]] = {}
    known = {*cells, *wanted}
    for position, cell in enumerate(cells):
        parts = [cell] if cell in wanted else items_in(cell, known)
        if parts != [cell]:
            notes.append("cells that name several layers were split")
        for part in dict.fromkeys(parts):
            members.setdefault(part, []).append(position)
    return members


def items_in(cell: str, known: Container[str], marks: str = ";|\n") -> list[str]:
    """The items of a cell that lists several.

    `marks` always separate items. Commas do if an item is `known`, and spaces and signs if all are.
    """
    inner = re.fullmatch(r"(?:\[|c\(|\{)(.*)[])}]", cell, re.DOTALL)  # as Python and R print lists
    for pattern, is_enough in (
        (f"[{marks},]" if inner else f"[{marks}]", None),
        (",", any),
        (r"\s+(?:and|&)\s+|[+/&]", all),
        (r"\s+", all),
    ):
        parts = [part.strip(" '\"") for part in re.split(pattern, inner[1] if inner else cell)]
        items = list(filter(None, parts))
        is_list = len(parts) > 1 or (
            inner and (not items or items[0] != inner[1] or items[0] in known)
        )
        if is_list and (not is_enough or is_enough(item in known for item in items)):
            return items
    return [cell]


class Collector:
    """Gathers nodes and edges one at a time, for the formats that are not tables."""

    def __init__(self) -> None:
        self.nodes: dict[str, int] = {}
        self.layers: dict[str, int] = {}
        self._rows = array("i")
        self._weights = array("d")

    def node(self, node_id: str) -> int:
        return self.nodes.setdefault(node_id, len(self.nodes))

    def layer(self, layer_id: str) -> int:
        return self.layers.setdefault(layer_id, len(self.layers))

    def edge(
        self, layer_id: str, source: str, target: str, directed: int, weight: float = math.nan
    ) -> None:
        self._rows.extend((self.layer(layer_id), self.node(source), self.node(target), directed))
        self._weights.append(weight)

    def contents(
        self,
        format: str,
        default_weight: float = math.nan,
        members: Mapping[str, Sequence[int]] | None = None,
    ) -> ParsedNetwork:
        rows, weights = np.asarray(self._rows).reshape(-1, 4), np.array(self._weights)
        if not np.isnan(weights).all():
            weights[np.isnan(weights)] = default_weight
        layer_ids = list(self.layers) or [UNLAYERED]
        layers = split_layers(layer_ids, rows[:, 0], rows[:, 1:3], weights, rows[:, 3], members)
        return ParsedNetwork(format, list(self.nodes), layers)


def on_shared_nodes(
    parts: Iterable[tuple[Sequence[Hashable], EdgeList]], first: Iterable[Hashable] = ()
) -> tuple[list[Hashable], list[EdgeList]]:
    """Line up layers, each with its own labels, on the union of `first` and those labels."""
    positions = {label: position for position, label in enumerate(dict.fromkeys(first))}
    layers = []
    for labels, edges in parts:
        own = np.array([positions.setdefault(x, len(positions)) for x in labels], np.int64)
        layers.append(
            replace(edges, sources=own[edges.sources], targets=own[edges.targets], nodes=own)
        )
    return list(positions), layers


def joined(parts: Sequence[tuple[str, ParsedNetwork]], notes: list[str]) -> ParsedNetwork:
    """One file's several named graphs or sheets, as layers."""
    if len(parts) == 1:
        return parts[0][1]
    pieces = []
    for name, part in parts:
        labels = part.labels(notes)
        pieces += [(labels, edges) for edges in part.named_layers(name).values()]
    labels, layers = on_shared_nodes(pieces)
    by_number = {str(number): edges for number, edges in enumerate(layers, 1)}
    names = {number: edges.name for number, edges in by_number.items()}
    return ParsedNetwork(parts[0][1].format, labels, by_number, layer_names=names)


def note_between_layers(count: int, notes: list[str]) -> None:
    if count:
        notes.append(f"{counted(count, 'edge')} between layers dropped")


def weight_of(cell: str, place: str, wanted: object) -> float:
    """A weight in a format that is written by programs. A bad one matters only if `wanted`."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        if wanted:
            raise InputError(f"{place}: the weight {cell[:60]!r} is not a number.") from None
        return math.nan
