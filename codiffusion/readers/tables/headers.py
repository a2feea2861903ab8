"""Finds a table's header, and sets aside what stands above and below its data."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.phrasing import option
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key
from codiffusion.readers.tables.delimited import split_words
from codiffusion.readers.tables.numerals import is_bound, is_missing, is_number

_TOP = 30  # rows in which a header is looked for
_SUMMARY = re.compile(r"(grand)?totals?|sum|summe|gesamt|mean|average|median|std|sd")
_UNIT = re.compile(r"[(\[]\D*[)\]]|%|-+")

Recogniser = Callable[[list[str]], bool]


class LongRowError(InputError):
    """A row has more cells than the header."""


def split_header(
    table: Table, header: bool | None, recognises: Recogniser, notes: list[str]
) -> Table:
    """Return the data, with the header's names if there is one.

    A row is the header if `recognises` knows its names, or if it has words where the rows below
    have numbers.
    """
    start = None if header is False else _recognised_row(table, recognises)
    is_header = start is not None or bool(header)
    if start is None:
        start = count_titles(table)
    note_titles(table, start, notes)
    table = table.rows(slice(start, None)).trimmed()
    if is_header or (header is None and _stands_out(table)):
        return with_header(table, notes)
    if header is None:
        return replace(table, names=_commented_header(table, recognises))
    return table


def note_titles(table: Table, count: int, notes: list[str]) -> None:
    if count:
        first = " ".join(filter(None, table.row(0)))
        notes.append(f"{counted(count, 'line')} above the table skipped, from {first[:40]!r}")


def below_header(table: Table, notes: list[str]) -> Table:
    """The rows after the first, but for those that repeat it."""
    body = table.rows(slice(1, None))
    repeats = (body.codes == table.codes[0]).all(axis=1)
    if repeats.any():
        notes.append(f"the header is repeated on {body.place(repeats.argmax())}, and skipped")
        body = body.rows(~repeats)
    if not len(body):
        raise InputError(f"there is a header, but no data below it. See {option('header')}.")
    return body


def with_header(table: Table, notes: list[str]) -> Table:
    """Take the first row for the names of the columns."""
    names, body = table.row(0), below_header(table, notes)
    if not names[-1] and names[0] and _has_row_names(body):
        names = ["", *names[:-1]]  # R gives its row names no heading
    named = max(column for column, name in enumerate(names) if name) + 1
    # A cell too many shifts the row, as when a label holds the delimiter.
    if (longer := body.codes[:, named:].any(axis=1)).any():
        raise LongRowError(
            f"{body.place(longer.argmax())} has more cells than the header's {named}. Name every "
            f"column, quote cells that hold the delimiter, or give the {option('delimiter')}."
        )
    if len(body) > 1 and all(_UNIT.fullmatch(cell) for cell in body.row(0) if cell):
        notes.append(f"{body.place(0)} skipped as a row of units")
        body = body.rows(slice(1, None))
    return replace(body, names=names)


def without_summary(table: Table, notes: list[str], is_data: Callable[[int], bool]) -> Table:
    """Drop rows such as 'Total' from the end."""
    end = len(table)
    while end > 1 and not is_data(end - 1):
        word = next(cell for cell in table.row(end - 1) if cell)
        if not _SUMMARY.fullmatch(key(word)):
            break
        end -= 1
        notes.append(f"{table.place(end)} ({word!r}) skipped as a summary")
    return table.rows(slice(end))


def count_titles(table: Table) -> int:
    """How many rows at the top are neither the header nor data."""
    filled = np.count_nonzero(table.codes, axis=1)
    usual = int(np.median(filled[len(table) // 2 :]))
    numeric = _numeric_columns(table)

    def is_words(row: int) -> bool:
        cells = table.row(row)
        return bool(numeric) and not any(_is_amount(cells[column]) for column in numeric)

    for row in range(min(_TOP, len(table) - 1)):
        lone = filled[row] == 1 and usual > 1 and table.codes[row, 1] == 0
        # Of several rows of words above numbers, the last one is the header.
        below = table.texts(table.codes[row + 1, numeric])
        has_gaps = all(is_missing(cell) or _UNIT.fullmatch(cell) for cell in below)
        above_header = is_words(row) and is_words(row + 1) and not has_gaps
        prose = table.delimiter == " " and is_words(row) and not 0 <= usual - filled[row] <= 1
        is_title = above_header or prose or (lone and not any(map(is_number, table.row(row))))
        if not is_title or _recurs(table, row):
            return row
    return 0


def _numeric_columns(table: Table) -> list[int]:
    lower = table.rows(slice(min(len(table) // 2, _TOP), 10 * _TOP))
    samples = (lower.sample(column) for column in range(min(table.width, 50)))
    return [
        column
        for column, cells in enumerate(samples)
        if cells and sum(map(_is_amount, cells)) >= 0.8 * len(cells)
    ]


def _is_amount(cell: str) -> bool:
    return is_number(cell) or is_bound(cell)


def _recurs(table: Table, row: int, words_only: bool = False) -> bool:
    """Whether a cell of this row comes again below, as labels do and headings do not."""
    cells, below = table.codes[row], table.codes[row + 1 :]
    below = below[(below != cells).any(axis=1)]
    if words_only and not all(map(is_number, filter(None, table.row(row)))):
        cells = cells[[not is_number(cell) for cell in table.row(row)]]
    return bool(np.isin(below, cells[cells != 0]).any())


def _recognised_row(table: Table, recognises: Recogniser) -> int | None:
    for row in range(min(_TOP, len(table))):
        # A header may number its columns, and those numbers may come again below.
        if recognises(table.row(row)) and (row == 0 or not _recurs(table, row, words_only=True)):
            return row
    return None


def _stands_out(table: Table) -> bool:
    if len(table) < 2:
        return False
    first, body = table.row(0), table.rows(slice(1, None))
    if not first[0] and body.is_counter(0):
        return True
    cells = [first[column] for column in _numeric_columns(table) if not is_missing(first[column])]
    return bool(cells) and not any(map(_is_amount, cells)) and not _recurs(table, 0)


def _has_row_names(body: Table) -> bool:
    """R's row names count the rows, with gaps where rows were filtered out."""
    if not body.codes[:, -1].any():
        return False
    is_filtered = body.codes[:, -1].all() and all(map(str.isdigit, body.sample(0)))
    is_filtered = is_filtered and len(body) > 2 and body.width > 2 and body.is_unique(0)
    return body.is_counter(0) or bool(is_filtered and body.overlap(0, 1) < body.overlap(1, 2))


def _commented_header(table: Table, recognises: Recogniser) -> list[str] | None:
    for comment in reversed(table.comments[-_TOP:]):
        text = re.sub(r"(?i)^[\s#%/]*((columns|fields|format)\s*:)?", "", comment)
        for names in (text.rstrip(",;\t ").split(table.delimiter), split_words(text)):
            names = [name.strip(' "') for name in names]
            if len(names) == table.width and recognises(names):
                return names
    return None
