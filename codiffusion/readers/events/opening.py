"""Opening a user's table of events, and passing on what was in doubt as warnings."""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from codiffusion.errors import InputError, ResultWarning
from codiffusion.readers.events.advice import with_table_flags
from codiffusion.readers.events.time_columns import is_time
from codiffusion.readers.options import Options
from codiffusion.readers.phrasing import Caveat, listed
from codiffusion.readers.tables import Table, headers, numerals
from codiffusion.readers.tables.cell_text import as_cell, from_frame
from codiffusion.readers.tables.decoding import expanded, key
from codiffusion.readers.tables.opening import only_sheet, open_sheets
from codiffusion.results.writing import PathLike

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "PathLike | pd.DataFrame | pd.Series"

INDEX = "(index)"
"""The heading of the last column, if that is the index of a pandas table, which had no name."""

# A title may hold a word of the second kind, so those count only where the first kind is absent.
_HEADINGS = (
    {"node", "id", "adopteda", "adopted", "time", "year", "date", "sharea"},
    {"month", "week", "day", "quarter", "period", "wave", "share", "person", "respondent"},
)
_FOOTNOTE = re.compile(r"(?i)(data )?(source|note|quelle)s?\b.*[: ].*|\*.*|©.*")
_TOP = 30


class Dialect(NamedTuple):
    """What a file may leave open, as in `read_multiplex`."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    header: bool | None = None


@contextmanager
def opened(
    argument: str, source: Source, dialect: Dialect, notes: list[str], nodes: float = math.inf
) -> Iterator[Table]:
    """Yield the table below its header. An index of pandas becomes a column.

    Mere row numbers are left out if there are more of them than `nodes`.
    """
    import pandas as pd

    if not isinstance(source, str | os.PathLike | pd.DataFrame | pd.Series):
        raise InputError(
            f"{argument} must be a path or a pandas table, not {type(source).__name__}. "
            "analysis.history turns simulated runs into a table of adoptions."
        )
    Options(**dialect._asdict())
    with naming_table(argument, source, notes):
        if isinstance(source, str | os.PathLike):
            table = _of_file(expanded(source), dialect, notes)
        else:
            table = _of_frame(source, nodes)
        if not len(table):
            raise InputError("the table has no rows.")
        yield _without_footnotes(table, notes)


@contextmanager
def naming_table(argument: str, source: Source, notes: list[str]) -> Iterator[None]:
    """Errors name the table, and its own flags, which differ from the network's.

    They also tell of the doubts so far, as one of those may be the cause.
    """
    try:
        yield
    except InputError as error:
        where = source if isinstance(source, str | os.PathLike) else argument
        doubts = [f"Also, {note}." for note in notes if isinstance(note, Caveat)]
        raise InputError(with_table_flags("\n".join([f"{where}: {error}", *doubts]))) from None


def warn_of(notes: list[str]) -> list[str]:
    """Warn of each caveat, at the line that called the public function. Return plain notes."""
    texts = [with_table_flags(note) for note in notes]
    for note, text in zip(notes, texts, strict=True):
        if isinstance(note, Caveat):
            warnings.warn(f"{text[0].upper()}{text[1:]}.", ResultWarning, stacklevel=4)
    return texts


def _of_frame(source: pd.DataFrame | pd.Series, nodes: float) -> Table:
    import pandas as pd

    frame = source
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if isinstance(frame.columns, pd.MultiIndex):
        names = [" ".join(str(level) for level in name).strip() for name in frame.columns]
        frame = frame.set_axis(names, axis="columns")
    if frame.index.nlevels > 1:
        levels = [name or f"level {n}" for n, name in enumerate(frame.index.names)]
        frame = frame.rename_axis(levels)
    if named := [name for name in frame.index.names if name and name not in frame.columns]:
        return from_frame(frame.reset_index(named))
    has_row_numbers = isinstance(frame.index, pd.RangeIndex) and frame.shape[1] > 1
    if any(frame.index.names) or (has_row_numbers and len(frame) > nodes):
        return from_frame(frame)
    labels = pd.Series(frame.index).map(as_cell) if frame.index.dtype == object else frame.index
    frame = frame.reset_index(drop=True)
    frame.insert(frame.shape[1], INDEX, pd.Series(labels), allow_duplicates=True)
    return from_frame(frame)


def _of_file(path: Path, dialect: Dialect, notes: list[str]) -> Table:
    sheets = open_sheets(path, dialect.encoding, dialect.sheet, lambda _: dialect.delimiter, notes)
    tables = {name: each for name, each in sheets.items() if each.width > 1 and len(each) > 1}
    if len(tables) == 1 < len(sheets):
        notes.append(f"sheets without a table skipped: {listed(sorted(set(sheets) - set(tables)))}")
        sheets = tables
    table = only_sheet(sheets)
    if table.lines[0] == 0 and dialect.header is None:  # Stata's names of the variables
        return headers.with_header(table, notes)
    top = [table.row(row) for row in range(min(_TOP, len(table)))]
    tests = [*map(_has_heading, _HEADINGS), lambda names: _is_wide_header(names, table)]
    recognises = next((test for test in tests if any(map(test, top))), tests[0])
    return headers.split_header(table, dialect.header, recognises, notes)


def _has_heading(words: set[str]) -> Callable[[list[str]], bool]:
    return lambda names: not words.isdisjoint(map(key, names))


def _is_wide_header(names: list[str], table: Table) -> bool:
    """A run of times beside other headings, above rows of numbers."""
    times = [name for name in names if name and is_time(name)]
    if len(times) < 3 or len(set(times)) < len(times) or len(times) == len(names):
        return False
    rows = [table.row(row) for row in range(len(table))[-_TOP:]]
    rows = rows[rows.index(names) + 1 :] if names in rows else rows
    last = {cell for row in rows for cell in row if numerals.is_number(cell)}
    if not all(map(numerals.is_number, times)):
        if any(map(numerals.is_number, times)):
            return False
        return bool(last)
    numbers = numerals.parse(times, str, strict=False)
    is_even = (np.diff(numbers).min() >= 1 or np.diff(numbers).max() <= -1) and not (
        numbers % 1
    ).any()
    # Three rising numbers could be one person's times of adoption and dormancy.
    return bool(is_even and last and (len(times) > 3 or last <= {"0", "1"}))


def _without_footnotes(table: Table, notes: list[str]) -> Table:
    end = len(table)
    while end > 1 and table.delimiter != " ":
        cells = [cell for cell in table.row(end - 1) if cell]
        if len(cells) > 1 or not _FOOTNOTE.fullmatch(cells[0]):
            break
        end -= 1
        notes.append(f"{table.place(end)} skipped as a footnote")
    return table.rows(slice(end))
