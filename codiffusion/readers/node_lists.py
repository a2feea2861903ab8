"""Lists of nodes and of layers that come with an edge list."""

import re
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import EdgeList, counted
from codiffusion.readers.columns import column_names
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import UNLAYERED, ParsedNetwork, on_shared_nodes
from codiffusion.readers.phrasing import listed, naming, option
from codiffusion.readers.tables import decoding, delimited, headers, opening
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import File, key

_IDS = ("id", "nodeid", "layerid", "index", "node", "vertex", "layer")
_NAMES = ("nodelabel", "layerlabel", "label", "name", "nodename", "layername")
# Files that come with a network's edges, in muxViz, Netzschleuder and KONECT.
COMPANIONS = r"(^|[/_.-])(nodes|layers|layout|config|gprops)(\.\w+)?(\.gz)?$|(^|/)(meta|ent)\."


def beside(path: File, *kinds: str) -> File | None:
    """The muxViz list, such as NAME_layers.txt, that belongs to NAME_multiplex.edges."""
    whole = re.sub(r"(\.\w+)?$", "", path.name.lower().removesuffix(".gz"), count=1)
    stems = whole, re.sub(r"[_-](multiplex|multilayer|edges)$", "", whole)
    return _sibling(
        path, [f"{s}_{kind}.txt{z}" for kind in kinds for s in stems for z in ("", ".gz")]
    )


def _sibling(path: File, names: list[str]) -> File | None:
    try:
        files = {each.name.lower(): each for each in cast(File, path.parent).iterdir()}
    except OSError:
        return None
    return next(
        (files[name] for name in names if name in files and name != path.name.lower()), None
    )


def read_list(path: File, encoding: str | None, notes: list[str]) -> Table:
    table, *others = opening.open_sheets(path, encoding, None, _delimiter, notes).values()
    if others:
        raise InputError(f"a list must have one sheet, not {1 + len(others)}.")
    return table


def _delimiter(text: str) -> str | None:
    sample = delimited.sample_lines(text[:100_000].split("\n"))
    words = sample[0].split() if sample else []
    if len(words) > 1 and key(words[0]) in _IDS and not re.search(r"[,;\t|]", sample[0]):
        return " "  # whatever the labels hold
    is_numbered = all(line.split()[0].isdigit() for line in sample[1:])
    # One name a line keeps its spaces.
    return "\t" if delimited.find_delimiter(sample) == " " and not is_numbered else None


def _entries(table: Table, used: set[str], label: str | None, notes: list[str]) -> dict[str, str]:
    """Each id with its name. `used` are the ids that the edges refer to."""
    names: list[str] = []
    for row in range(min(len(table), 10)):
        cells = table.row(row)
        is_heading = any(
            key(cell) in _IDS + _NAMES or column_names.names_a_node(cell) for cell in cells
        )
        if used.intersection(cells):
            break
        if is_heading:
            headers.note_titles(table, row, notes)
            names, table = cells, table.rows(slice(row + 1, None))
            break
    if not names and len(table) > 1:
        rest = table.rows(slice(1, None))
        if rest.is_numeric(0) and not table.rows(slice(1)).is_numeric(0):
            names, table = table.row(0), rest
        elif table.comments:
            words = re.findall(r"\w+", table.comments[-1])
            if 0 < len(words) <= table.width and key(words[0]) in _IDS:
                names = words
    table = replace(table, names=names)
    keys = [key(name) for name in names]
    heads = len([name for name in names if name])

    def fit(column: int) -> tuple[int, bool]:
        cells = set(table.texts(table.codes[:, column]))
        is_id = column < len(keys) and keys[column] in _IDS
        matches = len(used & cells) if len(cells) == len(table) else 0
        return len(used) + 1 if is_id and used <= cells else matches, is_id

    id_column = max(range(min(table.width, 50)), key=fit)
    name_column = next((keys.index(word) for word in _NAMES if word in keys), None)
    if label is not None and label != "id":
        name_column = table.find(label, "label")
    elif not names and table.width > 1 and not table.is_numeric(1):
        name_column, heads = 1, 2
    entries: dict[str, str] = {}
    for row in range(len(table)):
        cells = table.row(row)
        name = "" if name_column in (None, id_column) else _name(table, cells, name_column, heads)
        if not cells[id_column] or entries.setdefault(cells[id_column], name) != name:
            raise InputError(f"{table.place(row)}: the id {cells[id_column]!r} is empty or taken.")
    return entries


def _name(table: Table, cells: list[str], column: int | None, heads: int) -> str:
    if column is None or table.delimiter != " ":
        return cells[column or 0]
    # Where spaces also split the cells, the words that are too many belong to the label.
    extra = len([cell for cell in cells if cell]) - heads
    return " ".join(cells[column : column + 1 + extra])


def add_nodes(found: ParsedNetwork, table: Table, options: Options, notes: list[str]) -> None:
    """Give the nodes the list's names and order, and add those that have no edges."""
    own = {str(node): node for node in found.ids}
    entries = _entries(table, set(own), options.label, notes)
    unlisted = [node for node in own if node not in entries]
    if unlisted and len(unlisted) == len(own):
        raise InputError(f"the list has none of the network's nodes, such as {listed(own, 3)}.")
    if unlisted:
        notes.append(
            f"{counted(len(unlisted), 'node')} not in the node list added: {listed(unlisted, 3)}"
        )
    are_numbers = all(isinstance(node, int) for node in found.ids)
    typed = {
        text: own.get(text, int(text) if are_numbers and text.isdecimal() else text)
        for text in entries
    }
    parts = [(found.ids, edges) for edges in found.layers.values()]
    found.ids, layers = on_shared_nodes(parts, typed.values())
    found.layers = dict(zip(found.layers, layers, strict=True))
    found.node_names |= {typed[text]: name for text, name in entries.items() if name}


def _nodes_beside(path: File, notes: list[str]) -> File | None:
    """A muxViz list belongs to its edges. A plain nodes.csv does so only within an archive."""
    own = beside(path, "nodes", "layout")
    found = own or _sibling(path, [path.name.lower().replace("edges", "nodes")])
    if not own and isinstance(found, Path):
        notes.append(
            f"{found.name} was not read; to use it, give {option('node_list', str(found))}"
        )
        return None
    if found:
        notes.append(f"nodes read from {found.name}")
    return found


def add_lists(found: ParsedNetwork, path: File | None, options: Options, notes: list[str]) -> None:
    """Apply the node list that was asked for, and the muxViz lists beside the file."""
    nodes: File | None = None if options.node_list is None else decoding.expanded(options.node_list)
    if path and found.format in ("muxViz", "edge list", "table of pairs"):
        has_ids = UNLAYERED not in found.layers and found.format != "table of pairs"
        layers = beside(path, "layers") if has_ids else None
        if layers:
            with naming(layers.name):
                table = read_list(layers, options.encoding, notes)
                found.layer_names = _entries(table, set(found.layers), None, notes)
            nowhere = np.zeros(0, np.int64)
            empty = {each: EdgeList(each, nowhere, nowhere) for each in found.layer_names}
            found.layers = empty | found.layers
        nodes = nodes or _nodes_beside(path, notes)
    if nodes:
        with naming(nodes.name):
            add_nodes(found, read_list(nodes, options.encoding, notes), options, notes)
