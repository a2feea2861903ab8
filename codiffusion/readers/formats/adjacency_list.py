"""Adjacency lists and nomination tables: each row is a node and those whom it names."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.columns import (
    column_names,
    column_roles,
    edge_ends,
    edge_header,
    edge_rows,
    missing_codes,
    nominations,
)
from codiffusion.readers.columns.column_names import Layout, ends_of
from codiffusion.readers.formats import long_rows, marked_lists
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import UNDECLARED, UNLAYERED, ParsedNetwork
from codiffusion.readers.phrasing import Caveat, choices, listed, option
from codiffusion.readers.tables import headers, stata
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key
from codiffusion.readers.tables.numerals import is_missing, unmarked

_SPLIT = "cells that list several nodes were split"


def read(text: str, options: Options, notes: list[str]) -> ParsedNetwork:
    sample = marked_lists.sample_of(text)
    # Rows differ in length, so the delimiter is the mark that most often comes first.
    marks = Counter(mark for line in sample for mark in re.findall(r"[\t;,|]", line)[:1])
    delimiter = marks.most_common(1)[0][0] if marks else " "
    if marked_lists.marked_rows(sample):
        text = marked_lists.without_marks(text, delimiter)
    elif any(re.match(r"\d+ +\d", line) for line in sample):  # 1 2,3
        text, delimiter = re.sub("[,;]", " ", text), " "
    table, tails = long_rows.read_table(text, options.delimiter or delimiter, notes)
    return read_lists(table, options, notes, tails)


def read_lists(
    table: Table, options: Options, notes: list[str], tails: long_rows.Tails | None = None
) -> ParsedNetwork:
    """`tails` holds the further cells of rows that are too long for the table."""
    if table.names is None and options.header is not False:
        table = edge_header.header_of_lists(table, options, notes)
    if tails and table.names:
        long_rows.check_headings(table, tails)
    if not len(table):
        raise InputError("the table has no rows.")
    table = headers.without_summary(table, notes, lambda _: table.names is None)
    table, _ = table.without_float_endings(range(table.width))
    layout = column_roles.given_columns(table, options)
    names = list(table.names or []) if column_names.has_headings(table) else []
    # The 'type' of respondents who each have one row is no layer.
    is_long = "target" in layout or not table.is_unique(0)
    for column, name in enumerate(names if "layer" not in options.roles else ()):
        is_layer = column_names.names_a_layer(name) and (is_long or key(name) == "layer")
        if is_layer and column not in layout.values():
            layout.setdefault("layer", column)
    if "source" not in layout:
        layout["source"] = _respondent(table, list(layout.values()), options)
    first = layout["source"]
    if not table.codes[:, first].all():
        raise InputError(f"{table.place(table.codes[:, first].argmin())} names no respondent.")
    if "target" in layout:
        series = {UNLAYERED: [layout.pop("target")]}
    elif names:
        series = _without_screening(table, _series(table, layout, options, notes))
    else:
        series = {UNLAYERED: _unnamed_columns(table, layout, options, notes)}
    named = [column for columns in series.values() for column in columns]
    table = stata.with_common_labels(table, [first, *named], notes)
    cells = {unmarked(x) for x in table.labels(named) if not is_missing(x)}
    if len(table) > 3 and len(named) > 3 and cells <= {"0", "1"}:
        raise InputError(
            "the cells hold 0, 1 or marks, not the labels of nodes. If there is a column for each "
            f"node, give {option('format', 'matrix')}."
        )
    unused = [c for c in range(table.width) if c not in (*layout.values(), *named)]
    _check_respondents(table, layout, unused, options)
    shown = f"columns {listed(map(table.name, named))}" if names else "the rest"
    notes.append(f"column {table.title(first)} read as the source, and {shown} as its targets")
    if unused:
        notes.append(f"columns not used: {listed(map(table.name, unused))}")
    long, columns = _as_edges(table, layout, named, tails or {}, notes)
    roles = {role: column for column, role in enumerate([*layout, "target"])}
    # A questionnaire's row is filled up with codes.
    is_form = bool(names) and (len(named) > 1 or _SPLIT in notes)
    long = missing_codes.without_nobody(
        long, ends_of(roles), options.codes, options, notes, bool(names), is_form
    )
    ids, ends = edge_rows.nodes_and_ends(long, roles)
    outside = len(ids) - 1 - int(ends[: len(table), 0].max())
    if outside:
        notes.append(f"named, but without a row of their own: {listed(ids[-outside:], 3)}")
    ties = [(name, np.isin(columns, own), None) for name, own in series.items()]
    layers = edge_rows.layers_of(long, roles, ends, ties, UNDECLARED, options, notes)
    return ParsedNetwork("adjacency list", ids, layers)


def _respondent(table: Table, taken: list[int], options: Options) -> int:
    first, *others = nominations.respondent_columns(table, taken)
    if others:
        names = map(table.name, (first, *others))
        readings = {f"those of {name!r}": options.with_roles(source=name) for name in names}
        raise InputError(choices("the nominations may be the ids of several columns", readings))
    return first


def _unnamed_columns(table: Table, layout: Layout, options: Options, notes: list[str]) -> list[int]:
    """All after the respondent's, but for remarks at the end, which match no other column."""
    first = layout["source"]
    columns = [c for c in range(first + 1, table.width) if c not in layout.values()]
    respondents, end = set(table.labels(first)), len(columns)
    while end > 1 and respondents.isdisjoint(table.labels(columns[end - 1])):
        end -= 1
    named = set(table.labels(columns[:end]))
    last = [
        x for c in columns[end:] for x in table.sample(c) if not missing_codes.looks_like_code(x)
    ]
    is_closed = len(named & respondents) >= 0.8 * len(named) > 0
    if not is_closed or len(last) < 3 or not named.isdisjoint(last) or options.missing == ():
        return columns
    text = f"from column {columns[end] + 1} on, cells such as {last[0]!r} were not read"
    notes.append(Caveat(f"{text}. If they name nodes, give {option('missing', ())}"))
    return columns[:end]


def _without_screening(table: Table, series: dict[str, list[int]]) -> dict[str, list[int]]:
    """Before friend1 and friend2, 'friend' may only ask whether there is any."""
    return {
        name: columns[1:]
        if len(columns) > 1 and table.name(columns[0]) == name and table.is_binary(columns[0])
        else columns
        for name, columns in series.items()
    }


def _series(
    table: Table, layout: Layout, options: Options, notes: list[str]
) -> dict[str, list[int]]:
    """The columns of each layer."""
    free = [column for column in range(table.width) if column not in layout.values()]
    found = nominations.naming_columns(table, layout["source"], list(layout.values()))
    asked = {
        name: _columns_of(table, name, free) for name in options.layers if "layer" not in layout
    }
    if asked := {name: columns for name, columns in asked.items() if columns}:
        return asked if len(asked) == len(set(options.layers)) else found | asked
    every = {
        n: cs
        for n, cs in nominations.series(table.names or []).items()
        if n and set(cs) <= set(free)
    }
    if not found and len(every) == 1:
        found = dict(every)
    if not found:
        raise InputError(
            f"no column names the respondents of column {table.title(layout['source'])}. Give "
            f"another source in {option('columns')}, or {option('layers')} from {listed(every)}."
        )
    has_series = any(len(columns) > 1 for columns in found.values())
    doubtful = []
    for name, (first, *more) in every.items():
        is_tie, is_numeric = column_names.names_a_tie(name), table.is_numeric(first)
        is_id = column_names.numbers_rows(name) or key(name).endswith("id")
        if is_id and not more and table.is_counter(first):
            found.pop(name, None)
            continue
        if name in found:
            # Beside friend1 and friend2, a lone column of small numbers may be a count.
            is_doubtful = has_series and is_numeric and not more and not is_tie
            is_doubtful |= len(found) > 1 and edge_ends.holds_ratings(
                table, found[name], layout["source"]
            )
        else:  # it may name only people outside the sample
            is_varied = 2 * len(table.distinct(first)) > np.count_nonzero(table.codes[:, first])
            is_alike = bool(is_varied) and is_numeric == table.is_numeric(layout["source"])
            is_alike &= (bool(more) or not has_series) and not column_names.names_an_attribute(name)
            is_doubtful = is_tie or is_alike
        if is_doubtful:
            doubtful.append(name)
            found.pop(name, None)
    if doubtful:
        text = f"{listed(doubtful)} may hold nominations too, but were not read. Choose with"
        notes.append(Caveat(f"{text} {option('layers')} from {listed([*found, *doubtful])}"))
    columns = sorted(column for each in found.values() for column in each)
    are_slots = len(columns) == len(found) > 1 and not any(
        nominations.list_among(table, layout["source"], column) for column in columns
    )
    are_slots = are_slots and not column_names.name_several_ties(found)
    return {UNLAYERED: columns} if are_slots or "layer" in (*layout, *options.roles) else found


def _columns_of(table: Table, layer: str, free: list[int]) -> list[int]:
    """'advice' takes advice1, advice2 and so on, 'net1' net11 and net12, and 'mf' mf1aid."""
    names, wanted = table.names or [], re.escape(key(layer))
    exact = [c for c in free if key(names[c]) == key(layer)]
    if not wanted or (exact and wanted[-1].isdigit()):
        return exact if wanted else []
    stems = {column: key(nominations.stem(names[column])) for column in free}
    plain = [
        c for c in free if stems[c] == key(layer) or re.fullmatch(rf"{wanted}\d*", key(names[c]))
    ]
    longer = [
        c
        for c in free
        if re.fullmatch(rf"{wanted}(a?id\d+|\d+a?id|name\d+|\d+name|\d+[wt]\d+)", key(names[c]))
    ]
    return plain or (longer if len({stems[column] for column in longer}) == 1 else [])


def _check_respondents(table: Table, layout: Layout, unused: list[int], options: Options) -> None:
    """Where ids repeat, they may start again in each village, or be asked again in each wave."""
    if table.is_unique(layout["source"]) or {"layer", "group"} & {*layout, *options.roles}:
        return
    readings = {}
    for column in unused:
        pairs = table.codes[:, [layout["source"], column]]
        if len(np.unique(pairs, axis=0)) == len(table) > 1.5 * len(table.distinct(column)):
            name = table.name(column)
            readings[f"ids start again in each {name!r}"] = options.with_roles(group=name)
            readings[f"a layer for each {name!r}"] = options.with_roles(layer=name)
    if readings:
        merged = {"a node's rows are pooled": options.with_roles(layer="")}
        readings = dict(list(readings.items())[:6]) | merged
        readings = {meaning: {"format": "adjlist", **x} for meaning, x in readings.items()}
        raise InputError(choices(f"ids repeat in column {table.title(layout['source'])}", readings))


def _as_edges(
    table: Table, layout: Layout, named: list[int], tails: long_rows.Tails, notes: list[str]
) -> tuple[Table, np.ndarray]:
    """A row for each respondent, then one for each name, with the column in which that stood."""
    respondents = [table.words[code] for code in table.distinct(layout["source"]).tolist()]
    labels = set(map(str, respondents))
    marks = nominations.separators(labels)
    # In pandas the ids may be numbers, and the lists that name them text.
    are_numbers = all(isinstance(label, int) for label in respondents)
    code_of = {word: code for code, word in enumerate(table.words)}
    items = {}
    for code in table.distinct(named).tolist():
        names = _items(table.words[code], labels, marks)
        typed = [int(str(x)) if are_numbers and str(x).isdecimal() else x for x in names]
        items[code] = [code_of.setdefault(name, len(code_of)) for name in typed]
    if any(len(names) > 1 for names in items.values()):
        notes.append(_SPLIT)
    rows, places = np.nonzero(table.codes[:, named])
    cells = [items[code] for code in table.codes[:, named][rows, places].tolist()]
    if tails and table.width - 1 in named:
        # A tail follows the cell in the last column.
        for at in np.flatnonzero(places == named.index(table.width - 1)).tolist():
            tail = tails.get(table.lines[rows[at]], ())
            names = [name for cell in tail for name in _items(cell, labels, marks)]
            cells[at] = cells[at] + [code_of.setdefault(name, len(code_of)) for name in names]
    counts = np.array([len(cell) for cell in cells], int)
    rows = np.concatenate([np.arange(len(table)), rows.repeat(counts)])
    targets = np.array([0] * len(table) + [code for cell in cells for code in cell], np.int32)
    codes = np.column_stack([table.codes[:, list(layout.values())][rows], targets])
    columns = np.array(named or [0])[np.pad(places.repeat(counts), (len(table), 0))]
    return Table(list(code_of), codes, table.lines[rows], table.delimiter), columns


def _items(cell: Hashable, labels: set[str], marks: str) -> Sequence[Hashable]:
    if not isinstance(cell, str):
        return [cell]
    if cell == "{}" or (cell.startswith("{'") and cell.endswith(":")):
        raise InputError("networkx's multiline adjacency lists are not read. Write an edge list.")
    return nominations.nodes_in(cell, labels, marks)
