"""Tables with an edge in each row: CSV, spreadsheets, muxViz, SNAP and KONECT."""

import re
from collections.abc import Hashable

import numpy as np

from codiffusion import limits
from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.columns import (
    column_names,
    column_roles,
    edge_header,
    edge_rows,
    missing_codes,
    nominations,
    pair_table,
)
from codiffusion.readers.columns.column_names import Layout, Pair, ends_of
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import UNDECLARED, ParsedNetwork
from codiffusion.readers.phrasing import Caveat, advice, choices, listed, option
from codiffusion.readers.tables import headers, stata
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key

_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\b")
_KONECT_SIZES = re.compile(r"\s*%\s*([0-9]{1,30})\s+([0-9]{1,30})\s+([0-9]{1,30})\s*")
_SITES = ("village", "school", "class", "classroom", "city", "community")
_SNAP_KIND = re.compile(r"^\s*#\s*(un)?directed\b", re.IGNORECASE | re.MULTILINE)
_SNAP_SIZES = re.compile(r"#\s*Nodes:\s*([0-9]{1,30})\s+Edges:\s*([0-9]{1,30})")


def read_edges(table: Table, options: Options, form: str | None, notes: list[str]) -> ParsedNetwork:
    """`form` is 'muxviz' where that is certain, and '.edges' where only the ending suggests it."""
    konect = _KONECT.match(table.comments[0]) if table.comments else None
    form = "KONECT" if konect else form
    if table.names is None:
        table = edge_header.find_header(table, options, notes)
    if not len(table):
        raise InputError("the table has no rows.")
    _check_row_lengths(table, options)
    floats: list[int] = []
    if column_names.has_headings(table):
        table, floats = table.without_float_endings(range(table.width))
    layout = column_roles.find_layout(table, options, form)
    pair = ends_of(layout)
    table = stata.with_common_labels(table, pair, notes)
    table = headers.without_summary(table, notes, lambda row: bool(table.codes[row, pair].all()))
    labelled = [column for role, column in layout.items() if role not in ("weight", "direction")]
    table, more = table.without_float_endings(labelled)
    for column in sorted(set(labelled) & {*floats, *more}):
        notes.append(f"column {table.title(column)} was saved as floats, so 1.0 is read as 1")
    _check_ends(table, pair, options)
    if konect:  # every row is an edge, and 0 is a rating like any other
        weights = pair_table.weights_of(table, layout, set(), options, [])
        ties = pair_table.Ties([("", np.ones(len(table), bool), weights)], [], set())
    else:
        ties = pair_table.find_ties(table, layout, options, notes)
    unused = _note_roles(table, layout, ties.columns, options, notes)
    _note_restarting_ids(table, layout, options, notes)
    codes = options.codes - ties.codes
    is_survey = key(table.name(pair[1])).startswith(("alter", "nomin", "named", "friend"))
    table = missing_codes.without_nobody(table, pair, codes, options, notes, is_survey)
    declared = UNDECLARED
    if konect:
        declared = int(konect[1] == "asym")
    elif kind := _SNAP_KIND.search("\n".join(table.comments)):
        declared = int(not kind[1])
    ids, ends = edge_rows.nodes_and_ends(table, layout)
    if konect:
        ids, ends = _konect_nodes(table, ids, ends, konect[1] == "bip", notes)
    _note_stated_size(table, len(ids), notes)
    layers = edge_rows.layers_of(table, layout, ends, ties.layers, declared, options, notes)
    is_muxviz = form and "layer" in layout and not table.names
    kind_of_file = "KONECT" if konect else "muxViz" if is_muxviz else "edge list"
    format = "table of pairs" if ties.columns else kind_of_file
    return ParsedNetwork(format, ids, layers, unused=unused, must_choose=ties.must_choose)


def _check_row_lengths(table: Table, options: Options) -> None:
    """Without a header, a row of another length may have its cells in other roles."""
    if table.names or "source" in options.roles or table.width < 3:
        return
    lengths = table.width - (table.codes[:, ::-1] != 0).argmax(axis=1)
    usual = int(np.bincount(lengths).argmax())
    if table.width == 3 and lengths.min() > 1 and table.rows(lengths == 3).is_numeric(2):
        return  # some edges have a weight
    odd = lengths != usual if table.delimiter == " " else lengths > max(usual, 2)
    if odd.any() and not (table.width == 3 and table.delimiter != " " and table.is_numeric(2)):
        row = odd.argmax()
        cause = (
            f"{table.place(row)} has {counted(lengths[row], 'cell')}, but most have {usual}. "
            f"Labels that hold the delimiter need quotes, or another {option('delimiter')}"
        )
        readings = {
            nominations.MEANING: {"format": "adjlist"},
            "each row begins with one edge": {"columns": "source=1,target=2"},
        }
        raise InputError(choices(cause, readings))


def _check_ends(table: Table, pair: Pair, options: Options) -> None:
    """A row that names just one node declares it, where an empty cell can be seen."""
    codes = table.codes[:, pair]
    alone = codes[:, 1] == 0
    broken = (codes[:, 0] == 0) | (alone & (table.delimiter == " " or alone.all()))
    if broken.any():
        row = broken.argmax()
        raise InputError(
            f"{table.place(row)} has no {'target' if codes[row, 0] else 'source'}: "
            f"{listed(table.row(int(row)))}."
        )
    cell = "" if options.format == "edges" else nominations.list_among(table, *pair)
    if cell:
        ends = options.with_roles(source=table.name(pair[0]), target=table.name(pair[1]))
        readings = {
            "it names several nodes": {"format": "adjlist", **ends},
            "it is one label": {"format": "edges"},
        }
        raise InputError(choices(f"the cell {cell[:60]!r} looks like a list", readings))


def _note_roles(
    table: Table, layout: Layout, layers: list[int], options: Options, notes: list[str]
) -> list[str]:
    """Say what each column became, and return the names of those that are not used."""
    source, target = ends_of(layout)
    start = "" if table.names else "no header, so "
    notes.append(
        f"{start}columns {table.title(source)} and {table.title(target)} read as source and target"
    )
    ends = table.name(source), table.name(target)
    is_assumed = options.direction and "source" not in options.roles
    if is_assumed and set(map(key, ends)) == {"head", "tail"}:
        other = advice(options.with_roles(source=ends[1], target=ends[0]))
        taken = f"edges were taken to point from {key(ends[0])} to {key(ends[1])}"
        notes.append(Caveat(f"{taken}, but traditions differ. For the other way, give {other}"))
    for role in ("layer", "weight", "group"):
        is_news = role in layout and key(table.name(layout[role])) != role
        if is_news and (role != "weight" or options.weight or not table.names):
            notes.append(f"column {table.title(layout[role])} read as the {role}")
    alone = table.codes[:, target] == 0
    if alone.any():
        names = listed(table.texts(table.codes[alone, source][:4]), 3)
        notes.append(
            f"{counted(int(alone.sum()), 'row')} without a target read as a node alone, "
            f"from {table.place(alone.argmax())}: {names}"
        )
    spare = [c for c in range(table.width) if c not in (*layout.values(), *layers)]
    if unused := [table.name(c) for c in spare if not table.names or table.names[c]]:
        notes.append(f"columns not used: {listed(unused)}")
    return unused


def _note_restarting_ids(table: Table, layout: Layout, options: Options, notes: list[str]) -> None:
    """Surveys of several villages or classes often number the people in each from 1."""
    for column, name in enumerate(table.names or [] if "group" not in options.roles else []):
        if key(name).removesuffix("id") in _SITES and column not in layout.values():
            members = np.unique(table.codes[:, [column, layout["source"]]], axis=0)
            if len(members) >= 1.5 * len(table.distinct(layout["source"])):
                own, shared = options.with_roles(group=name), options.with_roles(group="")
                readings = {"they are different nodes": own, "they are one": shared}
                notes.append(Caveat(choices(f"equal ids in each {name!r} were merged", readings)))


def _konect_nodes(
    table: Table, ids: list[Hashable], ends: np.ndarray, bipartite: bool, notes: list[str]
) -> tuple[list[Hashable], np.ndarray]:
    """Add the isolated nodes that the size line declares, and keep two sides apart."""
    sizes = _KONECT_SIZES.fullmatch(table.comments[1]) if len(table.comments) > 1 else None
    left, right = (int(sizes[2]), int(sizes[3])) if sizes else (0, 0)
    limits.check_nodes(left + right if bipartite else left, "line 2")
    if sizes and int(sizes[1]) != len(table):
        notes.append(f"the file states {int(sizes[1]):,} rows, but has {len(table):,}")
    if bipartite:
        notes.append("two sides that are numbered apart, so labels begin with 'left' or 'right'")
    sides = (("left ", left), ("right ", right)) if bipartite else (("", left), ("", right))
    declared = (f"{prefix}{number}" for prefix, count in sides for number in range(1, count + 1))
    positions = {label: position for position, label in enumerate(dict.fromkeys(declared))}
    for side, (prefix, _) in enumerate(sides):
        filled = ends[:, side] >= 0
        used, inverse = np.unique(ends[filled, side], return_inverse=True)
        moved = [positions.setdefault(f"{prefix}{ids[x]}", len(positions)) for x in used.tolist()]
        ends[filled, side] = np.array(moved, np.int64)[inverse]
    return list(positions), ends


def _note_stated_size(table: Table, nodes: int, notes: list[str]) -> None:
    sizes = _SNAP_SIZES.search("\n".join(table.comments))
    if sizes and (int(sizes[1]) != nodes or len(table) not in (int(sizes[2]), 2 * int(sizes[2]))):
        notes.append(
            f"the file states {int(sizes[1]):,} nodes and {int(sizes[2]):,} edges, "
            f"but lists {nodes:,} and {len(table):,}"
        )
