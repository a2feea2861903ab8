"""Node-link JSON, as networkx and D3 write it."""

import json
import re

from codiffusion.errors import InputError
from codiffusion.readers import attributed_graph
from codiffusion.readers.attributed_graph import AttributedGraph, Attributes
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import UNDECLARED, ParsedNetwork
from codiffusion.readers.tables.cell_text import as_cell

START = re.compile(r'\A\s*((\[\s*)?\{\s*"[^"]*"\s*:|\[\s*\[)')
_ENDS = ("source", "target")

Item = dict[str, object]


def read(text: str, options: Options, notes: list[str]) -> ParsedNetwork:
    try:
        data = json.loads(text)
        nodes, links = _by_id(data["nodes"], data["links" if "links" in data else "edges"])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"this JSON is not a node-link graph ({error!r:.100}). It needs a list of 'nodes', and "
            "one of 'links' or 'edges' whose 'source' and 'target' are the ids of nodes."
        ) from None
    directed = data.get("directed")
    found = AttributedGraph(directed=directed if isinstance(directed, bool) else UNDECLARED)
    for node in nodes:
        found.node(str(node["id"]), _texts(node))
    for link in links:
        values = {name: value for name, value in link.items() if name not in _ENDS}
        found.edge(str(link["source"]), str(link["target"]), None, _texts(values))
    return attributed_graph.gather([found], "node-link JSON", ("name", "label"), options, notes)


def _by_id(nodes: list[Item], links: list[Item]) -> tuple[list[Item], list[Item]]:
    """D3, and networkx before 2.0, refer to nodes by their names or by their positions."""
    if any(isinstance(link[end], dict | None) for link in links for end in _ENDS):
        raise TypeError("an end is no id")
    ends = {str(link[end]) for link in links for end in _ENDS}
    positions = [str(number) for number in range(len(nodes))]
    has_ids = any("id" in node for node in nodes)
    if has_ids or not ends <= set(positions):
        ids = [str(node["id" if has_ids else "name"]) for node in nodes]
    else:
        ids = positions
    moved = {}
    if ends <= set(positions) and not ends <= set(ids):
        moved = dict(zip(positions, ids, strict=True))
    return [node | {"id": own} for node, own in zip(nodes, ids, strict=True)], [
        link | {end: moved.get(str(link[end]), str(link[end])) for end in _ENDS} for link in links
    ]


def _texts(attributes: Item) -> Attributes:
    return {name: str(as_cell(value)) for name, value in attributes.items() if value is not None}
