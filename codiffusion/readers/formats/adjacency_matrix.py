"""Adjacency matrices, with labels above and beside them or without."""

import re

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import EdgeList
from codiffusion.readers.columns import column_names, missing_codes, nominations
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import UNLAYERED, ParsedNetwork
from codiffusion.readers.phrasing import choices, listed, option
from codiffusion.readers.tables import headers
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key
from codiffusion.readers.tables.numerals import is_missing, is_number, unmarked

_WIDEST_EDGE_LIST = 5

_Matrices = tuple[list[str] | None, dict[str, Table]]  # the labels, and each layer's cells


def read_matrix(table: Table, options: Options, notes: list[str]) -> ParsedNetwork | None:
    """The network if the table is a matrix, and None if it is not."""
    asked = options.format == "matrix"
    is_long = len(table) > table.width + 30 and table.width <= _WIDEST_EDGE_LIST
    if not asked and (options.format or options.columns or is_long):
        return None
    titles = headers.count_titles(table)
    body = table.rows(slice(titles, None)).trimmed()
    if body.width == len(body) + 1 > 3 and not body.codes[0, 0] and body.codes[0, 1]:
        indexed = body.rows(slice(1, None)).is_counter(0)  # as pandas and R add to a table
        body = _part(body, 0, slice(int(indexed), None))
    named = any(column_names.named_ends(table.row(row)) for row in range(min(len(table), 30)))
    found = None
    if asked or not named:
        found = _labelled(body, options) or _roster(body, options, notes) or _bare(body, options)
    named = named or (
        len(body) > 1
        and nominations.is_header(body, body.row(0))
        and not all(map(body.rows(slice(1, None)).is_binary, range(1, body.width)))
    )
    if found is None:
        if asked or (not named and _resembles_matrix(body)):
            raise InputError(
                f"this looks like a matrix, but its {len(body)} rows and {body.width} columns do "
                "not make a square with the same nodes on both sides. A two-mode matrix, such as "
                "people by events, is not read. If it is an edge list, give "
                f"{option('format', 'edges')}, and for nominations {option('format', 'adjlist')}."
            )
        return None
    labels, layers = found
    headers.note_titles(table, titles, notes)
    if labels is None:
        labels = [str(number) for number in range(1, len(layers[UNLAYERED]) + 1)]
        notes.append("the matrix has no labels, so its rows are numbered from 1")
    if len(set(labels)) < len(labels) or "" in labels:
        raise InputError("each row of the matrix needs a label of its own.")
    size = len(labels)
    if size > 2 and key(labels[-1]) in ("total", "totals", "grandtotal", "sum", "summe"):
        notes.append(f"the last row and column ({labels[-1]!r}) skipped as a summary")
        size -= 1
    edges = {
        name: _edges(_part(cells.rows(slice(size)), 0, slice(size)), options, notes)
        for name, cells in layers.items()
    }
    return ParsedNetwork("adjacency matrix", list(labels[:size]), edges)


def _edges(cells: Table, options: Options, notes: list[str]) -> EdgeList:
    diagonal = np.arange(len(cells))
    unfilled = [not is_number(cell) for cell in cells.texts(cells.codes[diagonal, diagonal])]
    cells.codes[diagonal[unfilled], diagonal[unfilled]] = 0  # often marked with a dash or an x
    short = cells.codes[:-1, -1] == 0
    if cells.delimiter == " " and short.any():
        raise InputError(f"{cells.place(short.argmax())} is shorter than the matrix is wide.")
    values = missing_codes.tie_values(cells, slice(None), options.codes, options, notes)
    sources, targets = np.nonzero(np.nan_to_num(values))
    if len(cells) > 4 and (sources != targets).sum() == len(cells) * (len(cells) - 1):
        answers = cells.texts(np.unique(cells.codes[~np.eye(len(cells), dtype=bool)])[:11])
        missing_codes.check_complete("the matrix", answers, options, notes)
    return EdgeList(UNLAYERED, sources, targets, values[sources, targets])


def _part(table: Table, top: int, columns: slice | list[int]) -> Table:
    cells = table.codes[top:, columns].copy()
    return Table(table.words, cells, table.lines[top:], table.delimiter)


def _labelled(table: Table, options: Options) -> _Matrices | None:
    """A square with the same labels above and beside it."""
    top, side = table.row(0), table.texts(table.codes[1:, 0])
    inner = _part(table, 1, slice(1, None))
    is_square = len(table) == table.width > (1 if options.format else 2)
    if not is_square or options.header is False or not _holds_numbers(inner):
        return None
    # R leaves out the corner, and so does any file that is split at spaces.
    cornerless = not top[-1]
    above = top[:-1] if cornerless else top[1:]
    is_labelled = cornerless or options.header or not is_number(top[0])
    is_labelled = is_labelled and not all(unmarked(cell) in ("0", "1") for cell in top)
    if len(table) > _WIDEST_EDGE_LIST and set(inner.labels(range(inner.width))) <= {"0", "1"}:
        is_labelled = True  # whatever the corner, if the edge of the table holds ids
    distinct = len(set(above)) == len(above) or not any(map(is_number, above))
    order = _matching_columns(side, above) if is_labelled and distinct else None
    if order:
        return side, {UNLAYERED: _part(inner, 0, order)}
    return None


def _bare(table: Table, options: Options) -> _Matrices | None:
    """A square with labels on one side, or none."""
    top, extra = table.row(0), len(table) - table.width
    labels = {1: top, -1: table.texts(table.codes[:, 0])}.get(extra)
    if extra and (not labels or len(set(labels)) < len(labels)):
        return None
    cells = _part(table, max(0, extra), slice(max(0, -extra), None))
    is_headed = extra == 1 and not options.format and _heads_attributes(table, cells)
    is_headed |= extra == -1 and not (is_number(unmarked(top[1])) or is_missing(top[1]))
    if is_headed or (extra == 1 and options.header is False) or not _holds_numbers(cells):
        return None
    if options.format or _is_clear_matrix(cells):
        is_made_up = extra == 1 and column_names.is_placeholder(top) and not is_number(top[0])
        return None if is_made_up else labels, {UNLAYERED: cells}
    if cells.width > 2 + abs(extra) and (_is_hollow(cells) or _is_symmetric(cells)):
        cause = f"the {len(table)} rows, from {listed(top)}, can be read in two ways"
        readings = {"a matrix": {"format": "matrix"}, "a list of edges": {"format": "edges"}}
        raise InputError(choices(cause, readings))
    return None


def _heads_attributes(table: Table, cells: Table) -> bool:
    """Whether the headings are no nodes, and there are as many rows as columns by chance."""
    top = table.row(0)
    if key(top[0]) == "id" or nominations.is_header(table, top):
        return True
    is_known = any(column_names.names_a_trait(x) or column_names.may_matter(x) for x in top)
    is_known = is_known or any(map(column_names.names_an_id, top))
    return is_known and not (_is_hollow(cells) or _is_symmetric(cells) or _is_binary(cells))


def _roster(table: Table, options: Options, notes: list[str]) -> _Matrices | None:
    """Matrices among other columns, under the headings Ann, Bo, or advice_Ann, advice_Bo.

    Stata's reshape and the rosters of questionnaires put the question before each label.
    """
    is_square = table.width == len(table) > 2
    if not (is_square or table.width > len(table) > 4) or options.header is False:
        return None
    top = table.row(0)
    skipped: list[str] = []
    table = headers.without_summary(table, skipped, lambda _: False)
    column_of = {key(name): column for column, name in enumerate(top)}
    if len(column_of) < len(top) or is_number(top[0]):
        return None
    body = table.rows(slice(1, None))
    sides = [c for c in {*range(min(table.width, 20)), table.width - 1} if body.is_unique(c)]
    for side in sorted(sides, key=lambda column: (key(top[column]) in ("", "index"), column)):
        ids, _ = body.without_float_endings([side])
        labels = ids.texts(ids.codes[:, side])
        keys, layers, used = list(map(key, labels)), {}, {side}
        for name in top if all(keys) and len(set(keys)) == len(keys) else ():
            prefix = key(name).removesuffix(keys[0])
            if prefix == key(name) or not all(prefix + x in column_of for x in keys):
                continue
            if sum(bool(re.fullmatch(rf"{prefix}\d+", x)) for x in column_of) > len(keys):
                continue  # the further columns are events, or people without a row
            columns = [column_of[prefix + x] for x in keys]
            cells = _part(table, 1, columns)
            # friend1, friend2 and so on hold ids in nominations, but marks or amounts here.
            may_count = not prefix or (is_square and _is_hollow(cells))
            if _holds_numbers(cells) and (may_count or _is_binary(cells)) and cells.codes.any():
                layers[name.removesuffix(labels[0]).strip(" _.-:")] = cells
                used.update(columns)
        if layers:
            unused = [name for column, name in enumerate(top) if name and column not in used]
            notes.append(
                f"column {top[side] or side + 1!r} read as the source, and headings as targets"
            )
            notes += skipped
            if unused:
                notes.append(f"columns not used: {listed(unused)}")
            is_named = len(layers) > 1 or options.layers
            return labels, layers if is_named else {UNLAYERED: layers.popitem()[1]}
    return None


def _matching_columns(side: list[str], above: list[str]) -> list[int] | None:
    """For each row's label, the column that has it. R respells 1 as X1 or V1, and 'a b' as a.b."""
    if sorted(side) == sorted(above):
        position = {label: column for column, label in enumerate(above)}
        return [position[label] for label in side]
    pairs = zip(side, above, strict=True)
    if all(re.fullmatch(f"[xv]?{re.escape(key(row))}", key(column)) for row, column in pairs):
        return list(range(len(side)))
    return None


def _is_binary(table: Table) -> bool:
    return bool(np.isin(np.nan_to_num(table.amounts(slice(None))), (0, 1)).all())


def _holds_numbers(table: Table) -> bool:
    beside_diagonal = table.codes[:200][~np.eye(min(len(table), 200), table.width, dtype=bool)]
    cells = table.texts(np.unique(beside_diagonal)[:1000])
    bad = sum(not (is_number(unmarked(cell)) or is_missing(cell)) for cell in cells)
    return bad == 0 or (table.width > _WIDEST_EDGE_LIST and bad == 1)  # reported with its line


def _is_hollow(table: Table) -> bool:
    return not np.nan_to_num(table.amounts(slice(None)).diagonal()).any()


def _is_symmetric(table: Table) -> bool:
    values = np.nan_to_num(table.amounts(slice(None)))
    return np.array_equal(values, values.T)


def _is_clear_matrix(table: Table) -> bool:
    if table.width > _WIDEST_EDGE_LIST or (table.width > 2 and _is_binary(table)):
        return True
    return table.width > 1 and _is_hollow(table) and (_is_binary(table) or _is_symmetric(table))


def _resembles_matrix(table: Table) -> bool:
    """Whether reading the table as edges would most likely be a mistake."""
    if len(table) < 3 or table.width < 3 or not _holds_numbers(_part(table, 2, slice(1, -1))):
        return False
    headings = {cell for cell in table.row(0) if cell and not is_number(cell)}
    sides = table.texts(table.codes[1:, [0, -1]].ravel())
    if len(headings.intersection(sides)) > max(1, table.width // 2) and table.width > 3:
        return True
    if table.width <= _WIDEST_EDGE_LIST:
        return False
    labelled_alike = 2 * len(set(table.row(0)) & set(sides)) > table.width
    if abs(len(table) - table.width) <= 2 and (labelled_alike or not headings):
        return True
    marks = np.isin(table.texts(table.codes[-20:, 1:-1].ravel()), ("0", "0.0", "1", "1.0", ""))
    return bool((marks.reshape(-1, table.width - 2).mean(axis=0) > 0.7).all())
