"""Tells a file's format from its content, and hands it to the reader of that format."""

from __future__ import annotations

import os
import re
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import limits
from codiffusion.errors import InputError
from codiffusion.readers import formats, node_lists, parsed_network
from codiffusion.readers.columns import column_names, missing_codes, nominations
from codiffusion.readers.formats import (
    adjacency_list,
    adjacency_matrix,
    edge_list,
    long_rows,
    marked_lists,
)
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import ParsedNetwork
from codiffusion.readers.phrasing import listed, naming, note_alike, option
from codiffusion.readers.tables import archive, decoding, delimited, opening
from codiffusion.readers.tables.cell_text import Table, from_frame
from codiffusion.readers.tables.decoding import File
from codiffusion.results.writing import PathLike

if TYPE_CHECKING:
    import pandas as pd

_NODE_SHEETS = ("nodes", "vertices", "actors", "nodelist")


def read_network(
    source: PathLike | pd.DataFrame, options: Options, unnamed: str = "A"
) -> ParsedNetwork:
    """All layers, under their names. `unnamed` is that of the one layer of a pandas table."""
    notes: list[str] = []
    is_path = isinstance(source, str | os.PathLike)
    path: File | None = decoding.expanded(source) if is_path else None
    where = str(path or "the table")
    with naming(where):
        if path:
            given, (path, data) = path, archive.open_file(path, node_lists.COMPANIONS)
            if path is not given:
                notes.append(f"{path.name} read from the archive")
            found = _read_file(path, data, options, notes)
        else:
            found = _read_frame(source, options, notes)
        node_lists.add_lists(found, path, options, notes)
        if not found.ids:
            raise InputError("there are no nodes.")
        limits.check_nodes(len(found.ids), "the network")
    labels = found.ids if options.label == "id" else found.labels(notes)
    layers = found.named_layers(_stem(path) if path else unnamed)
    note_alike("labels", labels, notes)
    note_alike("layers", (edges.name for edges in layers.values()), notes)
    return replace(found, ids=labels, layers=layers, where=where, notes=list(dict.fromkeys(notes)))


def _stem(path: File) -> str:
    name = re.sub(r"(?i)\.gz$", "", path.name)
    return name[4:] if re.match(r"out\.(?!\w{1,4}$)", name) else Path(name).stem


def _read_frame(frame: pd.DataFrame, options: Options, notes: list[str]) -> ParsedNetwork:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"source must be a path or a pandas DataFrame, not {type(frame).__name__}."
        )
    is_square = len(frame) > 1 and frame.index.equals(frame.columns) and not options.columns
    is_numbered = isinstance(frame.columns, pd.RangeIndex) and len(frame) <= 5
    if is_square and not is_numbered and not options.format:
        raise InputError(
            f"this is a matrix, not a table of edges. Give {option('format', 'matrix')}, "
            "or use Multiplex.from_sparse."
        )
    table = from_frame(_with_index(frame, options))
    is_wide = table.width > len(table) > 2
    is_labelled = is_wide and set(table.labels(0)) <= set(table.names or [])
    is_sure = options.format == "matrix" or (is_labelled and len(table.distinct(0)) > 4)
    if is_sure or (is_wide and (table.width == len(table) + 1 or len(table) > 5)):
        names = [*table.words, *(table.names or [])]
        codes = np.vstack([np.arange(len(table.words), len(names)), table.codes])
        stacked = Table(names, codes, np.arange(len(codes)))
        with nullcontext() if is_sure else suppress(InputError):
            if found := adjacency_matrix.read_matrix(stacked, replace(options, header=True), notes):
                typed = {str(names[code]): names[code] for code in table.codes[:, :3].T[::-1].flat}
                return replace(found, ids=[typed.get(str(node), node) for node in found.ids])
    if options.format == "adjlist":
        return adjacency_list.read_lists(table, options, notes)
    return edge_list.read_edges(table, options, None, notes)


def _with_index(frame: pd.DataFrame, options: Options) -> pd.DataFrame:
    """An index is data if it has a name or holds labels, as after set_index or groupby."""
    headings = list(map(str, frame.columns))
    if any(name.isdigit() and name not in headings for name in options.roles.values()):
        return frame  # the columns' numbers stay as the user counted them
    is_plain = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    has_no_source = bool(headings) and len(next(iter(nominations.series(headings).values()))) > 1
    is_needed = options.format == "matrix" and frame.shape[0] == frame.shape[1]
    is_needed |= (
        options.format == "adjlist" and has_no_source and not column_names.is_placeholder(headings)
    )
    if (is_plain and not is_needed) or set(frame.index.names) & set(frame.columns):
        return frame
    names = ["" if name is None else name for name in frame.index.names]
    return frame.reset_index(names=names, allow_duplicates=True)


def _read_file(path: File, data: bytes, options: Options, notes: list[str]) -> ParsedNetwork:
    if sheets := opening.read_sheets(data, options.sheet):
        if "" in sheets:
            found = _read_table(sheets[""], options, None, notes)
            return replace(found, format=f"{found.format} in a Stata file")
        return _read_workbook(sheets, options, notes)
    text = decoding.decode(data, options.encoding, notes)
    name = path.name.lower().removesuffix(".gz")
    format = options.format or formats.format_of(text, Path(name).suffix)
    if format in formats.FORMATS:
        if options.missing and format in ("mtx", "mpx", "pajek"):
            notes.append(missing_codes.NOT_APPLIED)
        return formats.FORMATS[format].read(text, options, notes)
    form = ".edges" if name.endswith(".edges") else None
    if format == "muxviz" or name.endswith("multiplex.edges") or node_lists.beside(path, "layers"):
        form = "muxviz"
    may_be_lists = not (options.format or options.columns) and marked_lists.question(text, notes)
    try:
        table = delimited.read_table(text, options.delimiter, notes)
        return _read_table(table, options, form, notes)
    except InputError as error:
        way_out = option("format", "adjlist")
        if way_out in str(error) or not (may_be_lists or long_rows.has_hubs(text)):
            raise
        raise InputError(f"{error}\nIf {nominations.MEANING}, give {way_out}.") from None


def _read_table(
    found: Table, options: Options, form: str | None, notes: list[str]
) -> ParsedNetwork:
    if options.format == "adjlist":
        return adjacency_list.read_lists(found, options, notes)
    may_be_matrix = form is None or options.format == "matrix"
    matrix = adjacency_matrix.read_matrix(found, options, notes) if may_be_matrix else None
    return matrix or edge_list.read_edges(found, options, form, notes)


def _read_workbook(sheets: dict[str, Table], options: Options, notes: list[str]) -> ParsedNetwork:
    """Among several sheets, each one that is plainly a network is a layer."""
    node_sheet = None
    if len(sheets) > 1:
        node_sheet = next((name for name in sheets if decoding.key(name) in _NODE_SHEETS), None)
    chosen = [name for name in sheets if name != node_sheet]
    if len(chosen) > 1:
        chosen = [name for name in chosen if _is_network(sheets[name], options)]
        if not chosen:
            raise InputError(f"choose one of the sheets {listed(sheets)} with {option('sheet')}.")
        if unread := [name for name in sheets if name not in (*chosen, node_sheet)]:
            notes.append(f"sheets not read: {listed(unread)}; see {option('sheet')}")
    parts = []
    form = "muxviz" if options.format == "muxviz" else None
    for name in chosen:
        with naming(f"sheet {name!r}"):
            parts.append((name, _read_table(sheets[name], options, form, notes)))
    found = parsed_network.joined(parts, notes)
    if node_sheet and options.node_list is None:
        with naming(f"sheet {node_sheet!r}"):
            node_lists.add_nodes(found, sheets[node_sheet], options, notes)
        notes.append(f"nodes read from sheet {node_sheet!r}")
    found.format += " in a workbook"
    return found


def _is_network(sheet: Table, options: Options) -> bool:
    top = [sheet.row(row) for row in range(min(len(sheet), 10))]
    if any(column_names.named_ends(row) or column_names.paired_ends(row) for row in top):
        return True
    if any(nominations.is_header(sheet, row) for row in top):
        return True
    try:
        return adjacency_matrix.read_matrix(sheet, options, []) is not None
    except InputError:
        return False
