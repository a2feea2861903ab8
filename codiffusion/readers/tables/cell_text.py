"""Rows of cells, from text, a spreadsheet or pandas, before anything is known of their meaning."""

from __future__ import annotations

import re
from array import array
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import numerals
from codiffusion.readers.tables.decoding import clean, key

if TYPE_CHECKING:
    import pandas as pd

SAMPLE = 2000  # rows that are enough to tell what kind of column this is
_MOMENT = re.compile(r"\d{9,}(\.\d+)?|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([ T].*)?|\d\d?:\d\d(:\d\d)?")
# As pandas, SPSS and NumPy write whole numbers.
_WHOLE_FLOAT = re.compile(r"-?((0|[1-9][0-9]{0,14})\.00?|[0-9]\.[0-9]{18}e\+0[0-9])")


class Variable(NamedTuple):
    """What a Stata file knows of a column, beyond the cells that the table shows."""

    stored: np.ndarray  # by line: the number as text, or a missing value such as ".a"
    meanings: Mapping[str, str]  # of the stored numbers: their value labels, or their dates
    holds_dates: bool
    shows_labels: bool


@dataclass(frozen=True)
class Table:
    """Each distinct cell is held once, in `words`. The cells are positions there; 0 is empty."""

    words: Sequence[Hashable]
    codes: np.ndarray  # (row, column)
    lines: np.ndarray  # where each row stands in its source
    delimiter: str | None = None
    comments: Sequence[str] = ()  # those above the first row, with their markers
    names: Sequence[str] | None = None
    variables: Mapping[str, Variable] = field(default_factory=dict)  # by the column's name

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    def rows(self, chosen: slice | np.ndarray) -> Table:
        return replace(self, codes=self.codes[chosen], lines=self.lines[chosen])

    def trimmed(self) -> Table:
        """Without empty columns at either side."""
        used = np.flatnonzero(self.codes.any(axis=0))
        return replace(self, codes=self.codes[:, used[0] : used[-1] + 1]) if len(used) else self

    def texts(self, codes: np.ndarray) -> list[str]:
        return [str(self.words[code]) for code in codes.tolist()]

    def row(self, row: int) -> list[str]:
        return self.texts(self.codes[row])

    def place(self, row: int | np.integer) -> str:
        return f"{'line' if self.delimiter else 'row'} {self.lines[row]}"

    def heading(self, column: int) -> str:
        return self.names[column] if self.names else ""

    def title(self, column: int) -> str:
        return repr(self.heading(column)) if self.heading(column) else str(column + 1)

    def name(self, column: int) -> str:
        """The column's heading, or its number where the heading would not find it in an option."""
        name = self.heading(column)
        is_plain = name and name == name.strip() and list(self.names or ()).count(name) == 1
        return name if is_plain else str(column + 1)

    def sample(self, column: int) -> list[str]:
        """Cells from all over the column, gaps left out."""
        cells = self.texts(self.codes[:: 1 + len(self) // SAMPLE, column])
        return [cell for cell in cells if not numerals.is_missing(cell)]

    def is_numeric(self, column: int, share: float = 1.0) -> bool:
        cells = self.sample(column)
        return bool(cells) and sum(map(numerals.is_number, cells)) >= share * len(cells)

    def holds_moments(self, column: int) -> bool:
        return all(map(_MOMENT.fullmatch, self.sample(column) or [""]))

    def is_binary(self, column: int) -> bool:
        """Whether the column holds only 0 and 1, TRUE and FALSE, or marks and gaps."""
        cells = set(map(numerals.unmarked, self.sample(column)))
        return bool(cells) and cells <= {"0", "1"}

    def distinct(self, columns: int | Sequence[int]) -> np.ndarray:
        return np.flatnonzero(np.bincount(self.codes[:, columns].ravel(), minlength=1)[1:]) + 1

    def labels(self, columns: int | Sequence[int]) -> list[str]:
        """The distinct cells, as text."""
        return self.texts(self.distinct(columns))

    def factored(self, columns: int | slice) -> tuple[list[str], np.ndarray]:
        """The distinct cells, the empty one first, and each cell's position among them."""
        cells = self.codes[:, columns]
        distinct = np.union1d(cells, [0])
        return self.texts(distinct), np.searchsorted(distinct, cells)

    def is_unique(self, column: int) -> bool:
        return len(self.distinct(column)) == len(self)

    def overlap(self, first: int, second: int) -> float:
        """The share of two columns' distinct cells that both hold."""
        one, other = self.distinct(first), self.distinct(second)
        shared = len(np.intersect1d(one, other, assume_unique=True))
        return shared / max(1, len(one) + len(other) - shared)

    def is_counter(self, column: int) -> bool:
        """Whether the column numbers the rows, from 0 or 1."""
        first = str(self.words[self.codes[0, column]])
        return first in ("0", "1") and all(
            str(self.words[code]) == str(number)
            for number, code in enumerate(self.codes[:, column].tolist(), int(first))
        )

    def without_float_endings(self, columns: Iterable[int]) -> tuple[Table, list[int]]:
        """A whole column of 1.0, 2.0 and so on holds 1 and 2. Also returns those columns."""

        def is_whole(cell: str) -> bool:
            return bool(_WHOLE_FLOAT.fullmatch(cell)) and float(cell) % 1 == 0

        floats = [
            column
            for column in (columns if self.delimiter else ())
            if all(map(is_whole, self.sample(column) or [""]))
            and all(is_whole(c) or numerals.is_missing(c) for c in self.labels(column))
        ]
        if not floats or len(distinct := self.distinct(floats)) < 2:
            return self, []
        known = {word: code for code, word in enumerate(self.words)}
        cells = (str(int(float(c))) if is_whole(c) else c for c in self.texts(distinct))
        renamed = np.zeros(len(self.words), np.int32)
        renamed[distinct] = [known.setdefault(cell, len(known)) for cell in cells]
        codes = self.codes.copy()
        codes[:, floats] = renamed[codes[:, floats]]
        return replace(self, words=list(known), codes=codes), floats

    def with_column(self, name: str, cells: Sequence[Hashable]) -> Table:
        """With one more column at the right."""
        known = {word: code for code, word in enumerate(self.words)}
        column = np.array([known.setdefault(cell, len(known)) for cell in cells], np.int32)
        names = [*(self.names or [""] * self.width), name]
        codes = np.column_stack([self.codes, column])
        return replace(self, words=list(known), codes=codes, names=names)

    def numbers(self, columns: int | slice, decimal: str | None, strict: bool = True) -> np.ndarray:
        cells = self.codes[:, columns]
        codes, first, inverse = np.unique(cells, return_index=True, return_inverse=True)
        per_row = cells.size // max(1, len(self))
        values = numerals.parse(
            self.texts(codes),
            lambda position: self.place(first[position] // per_row),
            decimal=decimal,
            # Semicolons come from countries where 1.234 may be a thousand and more.
            points_are_usual=self.delimiter != ";",
            strict=strict,
        )
        return values[inverse].reshape(cells.shape)

    def amounts(self, columns: int | slice) -> np.ndarray:
        """The numbers, with 1 for TRUE or a mark, 0 for FALSE, and NaN for anything else."""
        words, cells = self.factored(columns)
        marks = [numerals.unmarked(word) or "0" for word in words]
        return np.where(cells, numerals.parse(marks, str, strict=False)[cells], np.nan)

    def find(self, wanted: str, what: str) -> int:
        """The column with this name, or with this number counted from 1."""
        names = self.names or []
        found = [column for column, name in enumerate(names) if name == wanted] or [
            column for column, name in enumerate(names) if key(name) == key(wanted) != ""
        ]
        if len(found) == 1:
            return found[0]
        if not found and wanted in map(str, range(1, self.width + 1)):
            return int(wanted) - 1
        allowed = f"one of {listed(names, 30)}, or " if names else ""
        raise InputError(
            f"{what}: there is {'more than one' if found else 'no'} column {wanted!r}. "
            f"Give {allowed}a number from 1 to {self.width}."
        )


class _Codes(dict[str, int]):
    """Gives each cell its code, and cleans it only when it is first met."""

    def __init__(self) -> None:
        super().__init__({"": 0})
        self.words = [""]

    def __missing__(self, cell: str) -> int:
        word = clean(cell)
        code = self.setdefault(word, len(self.words))
        if code == len(self.words):
            self.words.append(word)
        self[cell] = code
        return code


def from_rows(rows: Iterable[tuple[int, Sequence[str]]], delimiter: str | None = None) -> Table:
    """Make a table of numbered rows. Short rows are filled up, and empty ones left out."""
    known = _Codes()
    code_of = known.__getitem__
    cells, lengths, lines = array("i"), array("i"), array("i")
    for line, row in rows:
        cells.extend(map(code_of, row))
        lengths.append(len(row))
        lines.append(line)
    width = max(lengths, default=0)
    if width * len(lengths) > 10 * len(cells) + 10**7:
        raise InputError(
            f"line {lines[lengths.index(width)]} has {width:,} cells, far more than the others."
        )
    codes = np.zeros((len(lengths), width), np.int32)
    codes[np.arange(width) < np.asarray(lengths)[:, None]] = cells
    table = Table(known.words, codes, np.asarray(lines), delimiter)
    return table.rows(np.flatnonzero(codes.any(axis=1))).trimmed()


def as_cell(value: object) -> Hashable:
    """A Python value as a cell. The items of a list are joined by semicolons."""
    if isinstance(value, set):
        value = sorted(value, key=str)
    if isinstance(value, list | np.ndarray):
        return ";".join(str(as_cell(item)) for item in value)
    if isinstance(value, float) and value.is_integer():
        return int(value)  # one gap turns a column of whole numbers into floats
    # True would otherwise be the same cell as 1.
    return value if isinstance(value, Hashable) and not isinstance(value, bool) else str(value)


def from_frame(frame: pd.DataFrame) -> Table:
    """The cells keep their types, so that a node 7 stays the number 7."""
    import pandas as pd

    known: dict[Hashable, int] = {"": 0}
    codes = np.zeros(frame.shape, np.int32)
    for column in range(frame.shape[1]):
        series = frame.iloc[:, column]
        try:
            positions, values = pd.factorize(series)
        except TypeError:  # lists and the like
            positions, values = pd.factorize(series.map(as_cell))
        cells = [as_cell(value) for value in values.tolist()]
        coded = [known.setdefault(cell, len(known)) for cell in cells]
        codes[:, column] = np.array([*coded, 0])[positions]
    names = [str(name) for name in frame.columns]
    table = Table(list(known), codes, np.arange(1, len(frame) + 1), names=names)
    return table.rows(np.flatnonzero(codes.any(axis=1)))
