"""Users' tables of ceilings, or of any one measure."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.options import Options
from codiffusion.readers.phrasing import listed, naming, note_alike, option
from codiffusion.readers.tables import decoding, delimited, headers, opening
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key
from codiffusion.readers.tables.numerals import is_missing, is_number
from codiffusion.results.writing import PathLike

if TYPE_CHECKING:
    import pandas as pd

_INDEX = re.compile(
    r"|(run|trial|rep|replicate|sim|seed|row|sample)(id|no|number)?|id|index|no|nr|unnamed\d+"
)
_OUTCOME = re.compile(r"halftime|settled|started[ab]|ceiling.*")
_SETTING = re.compile(r"contagion|alpha|tau(a|b|ab)|k[ab]|(entry|initial|layer)[ab]|adoption")
_SLIP = re.compile(r"\W*(\d.*|inf(inity)?)|[^=_]*\d[.,]\d+\W*", re.IGNORECASE)
_COURSE = re.compile(r"(adopted|counts|x)(a|b|ab|naive)")


@dataclass(frozen=True)
class Values:
    """One column of numbers, split into the groups that must not be pooled.

    Attributes
    ----------
    column : str
        The column's name, or its number.
    by : tuple of str
        The columns that tell the groups apart. Empty if there is one group.
    groups : dict
        The finite values of each group, indexed by their lines in the file, under the group's
        cells in those columns. The one group of a plain table is under ``()``.
    notes : tuple of str
        What was assumed or left out.

    See Also
    --------
    read_values : Makes one, with an example.
    """

    column: str
    by: tuple[str, ...]
    groups: dict[tuple[str, ...], pd.Series]
    notes: tuple[str, ...]


def read_values(
    path: PathLike,
    *,
    column: str | int | None = None,
    by: str | Sequence[str] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
) -> Values:
    r"""Read a column of numbers from text, .xlsx or Stata, also gzipped or zipped.

    Parameters
    ----------
    path : path
    column : str or int, optional
        A name, or a number from 1. By default 'ceiling', or the only column of numbers.
    by : str or sequence of str, optional
        The columns that split the rows into samples, in a list or with commas between. By default
        those whose cells repeat. ``""`` pools all rows.
    encoding, delimiter, decimal, sheet, header : optional
        As in `codiffusion.read_multiplex`.

    Returns
    -------
    Values

    See Also
    --------
    analysis.modes : Count the modes of one sample.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("ceilings.csv").write_text("alpha,ceiling\n0.8,0.1\n0.80,0.9\n1.2,0.5\n")
    >>> read_values("ceilings.csv").groups["0.8",].tolist()
    [0.1, 0.9]
    """
    import pandas as pd

    checks.instance("path", path, str, os.PathLike)
    options = Options(
        encoding=encoding, delimiter=delimiter, decimal=decimal, sheet=sheet, header=header
    )
    wanted = "ceiling" if column is None else str(column)
    notes: list[str] = []

    def recognises(names: list[str]) -> bool:
        return not is_number(wanted) and key(wanted) in map(key, names)

    with naming(path):
        table = _read_table(decoding.expanded(path), options, notes)
        if len(table) == 1 and column is None and all(map(is_number, table.row(0))):
            table = replace(table, codes=table.codes.T, lines=table.lines.repeat(table.width))
        table = _split_header(table, header, recognises, notes)
        table = headers.without_summary(table, notes, lambda row: _is_in_a_group(table, row))
        _refuse_time_course(table)
        chosen = _value_column(table) if column is None else table.find(wanted, "column")
        values = _numbers(table, chosen, decimal, notes)
        table = _with_settings_spelt_once(table, chosen, decimal)
        if by is None:
            splitting = _grouping_columns(table, chosen)
        else:
            asked = by.split(",") if isinstance(by, str) else map(str, by)
            splitting = [table.find(name.strip(), "by") for name in asked if name]
    names = [name or str(n) for n, name in enumerate(table.names or [""] * table.width, 1)]
    if splitting and by is None:
        notes.append(
            f"rows are kept apart by {listed(names[c] for c in splitting)}; see {option('by')}"
        )
    for setting in splitting:
        note_alike(f"labels of {names[setting]!r}", table.labels(setting), notes)
    rows: dict[tuple[str, ...], list[int]] = {}
    settings = table.codes[:, splitting]
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        rows.setdefault(tuple(table.texts(settings[row])), []).append(row)
    by_line = pd.Series(values, pd.Index(table.lines, name="line"))
    groups = {cells: by_line.iloc[group] for cells, group in rows.items()}
    return Values(names[chosen], tuple(names[c] for c in splitting), groups, tuple(notes))


def _read_table(path: Path, options: Options, notes: list[str]) -> Table:
    def delimiter_of(text: str) -> str | None:
        return options.delimiter or _lone_column(text, options, notes)

    sheets = opening.open_sheets(path, options.encoding, options.sheet, delimiter_of, notes)
    numeric = [x for x, t in sheets.items() if any(t.is_numeric(c, 0.5) for c in range(t.width))]
    if len(sheets) > 1 == len(numeric):
        notes.append(f"sheet {numeric[0]!r} read, the only one with numbers")
        return sheets[numeric[0]]
    return opening.only_sheet(sheets)


def _lone_column(text: str, options: Options, notes: list[str]) -> str | None:
    """A delimiter that splits nothing, if the commas and spaces are within single numbers."""
    lines = delimited.sample_lines(text[:100_000].split("\n"))
    numbers = [line for line in lines if is_number(line.strip('"')) or is_missing(line)]
    words = lines[: lines.index(numbers[0])] if numbers else lines
    if not numbers or 2 * len(numbers) < len(lines) - len(words) or len(words) > 30:
        return None
    parts = [line.partition(",") for line in numbers if "," in line and '"' not in line]
    if parts and options.decimal != ",":
        if options.decimal == "." or (words and re.search(r",(?! )", words[-1])):
            return None
        if len(parts) > 2 and all(
            int(a) == n
            for n, (a, _, _) in enumerate(parts, int(parts[0][0] == "1"))
            if a.isdecimal()
        ):
            raise InputError(
                f"{numbers[0]!r} could be one number or two. Give {option('decimal', ',')} "
                f"or {option('delimiter', ',')}."
            )
        notes.append("commas read as decimal marks")
    return "\t"


def _split_header(
    table: Table, header: bool | None, recognises: headers.Recogniser, notes: list[str]
) -> Table:
    table = headers.split_header(table, header, recognises, notes)
    # A first value with a slip in it must not pass for a heading.
    if header is None and table.width == 1 and table.names and _is_slip(table.names[0]):
        raise InputError(
            f"{table.names[0]!r} could be a header or a mistyped number. Give {option('header')}."
        )
    starts_with_zero = header is None and not table.names and table.row(0) == ["0"]
    # pandas writes a zero as 0.0, and heads a column that has no name with 0.
    rest = table.rows(slice(1, None)).sample(0)
    if starts_with_zero and rest and all("." in cell for cell in rest):
        if "0.0" in rest or "1.0" in rest:
            notes.append(f"the 0 on {table.place(0)} was read as pandas' name for the column")
            return headers.with_header(table, notes)
        notes.append(f"the 0 on {table.place(0)} was read as a value; see {option('header')}")
    return table


def _is_slip(cell: str) -> bool:
    return bool(_SLIP.fullmatch(cell) or delimited.SPREADSHEET_ERROR.match(cell))


def _is_in_a_group(table: Table, row: int) -> bool:
    first = table.codes[row][table.codes[row] != 0][0]
    return bool((table.codes == first).sum() > 1)


def _refuse_time_course(table: Table) -> None:
    keys = [key(name) for name in table.names or []]
    is_course = "time" in keys and any(map(_COURSE.fullmatch, keys))
    if is_course and len(table.distinct(keys.index("time"))) > 1:
        raise InputError(
            "this table has a row for each time, not a ceiling for each run. "
            "Save the runs as NetCDF (.nc), from which the ceilings can be measured."
        )


def _value_column(table: Table) -> int:
    keys = [key(name) for name in table.names or []]
    numeric = [column for column in range(table.width) if table.is_numeric(column, 0.5)]
    numeric = [c for c in numeric if not (keys and keys[c] and _INDEX.fullmatch(keys[c]))]
    if table.width > 1:
        numeric = [c for c in numeric if not keys or keys[c]]
        numeric = [c for c in numeric if not (len(table) > 2 and table.is_counter(c))]
    for candidates in (
        [column for column, word in enumerate(keys) if word == "ceiling"],
        [column for column in numeric if keys and "ceiling" in keys[column]],
        [column for column in numeric if not keys or not _is_known(keys[column])],
    ):
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            titles = ", ".join(table.title(column) for column in candidates[:30])
            raise InputError(f"the values could be in column {titles}. Give {option('column')}.")
    raise InputError(
        f"no column of ceilings was found in {listed(table.names or table.row(0))}. "
        f"Give {option('column')}, or the {option('delimiter')}."
    )


def _is_known(word: str) -> bool:
    return bool(_OUTCOME.fullmatch(word) or _SETTING.fullmatch(word))


def _numbers(table: Table, column: int, decimal: str | None, notes: list[str]) -> np.ndarray:
    values = table.numbers(column, decimal)
    missing = np.isnan(values)
    if missing.all():
        raise InputError(f"column {table.title(column)} holds no numbers.")
    if np.isinf(values).any():
        raise InputError(f"{table.place(np.isinf(values).argmax())}: the number is too large.")
    signed = np.array(
        [cell.endswith(("%", "\uff05")) for cell in table.texts(table.codes[:, column])]
    )
    doubtful = ~signed & (values > 1)
    if signed.any() and doubtful.any():
        raise InputError(f"{table.place(doubtful.argmax())} lacks the % that other values have.")
    in_header = bool(table.names and re.search(r"(?i)%|percent|pct", table.names[column]))
    # A spreadsheet shows 45% under such a header, but holds 0.45.
    if in_header and not signed.any() and np.nanmax(values) > 1:
        values, signed = values / 100, ~missing
    if signed.any():
        notes.append("percentages read as shares")
    if missing.any():
        count = counted(int(missing.sum()), "missing value")
        notes.append(f"{count} left out, from {table.place(missing.argmax())}")
    return values


def _with_settings_spelt_once(table: Table, chosen: int, decimal: str | None) -> Table:
    """0.8 and 0.80 are one setting, under its first spelling. 07 and 7 may be two ids."""
    codes = table.codes.copy()
    for column in range(table.width):
        is_padded = any(re.match(r"0\d", cell) for cell in table.sample(column))
        if column != chosen and table.is_numeric(column) and not is_padded:
            numbers = table.numbers(column, decimal, strict=False)
            exact = np.abs(numbers) < 2**53
            _, first, same = np.unique(numbers[exact], return_index=True, return_inverse=True)
            codes[exact, column] = codes[exact, column][first][same]
    return replace(table, codes=codes)


def _grouping_columns(table: Table, chosen: int) -> list[int]:
    keys = [key(name) for name in table.names] if table.names else ["?"] * table.width
    found = []
    for column, word in enumerate(keys):
        if column == chosen or _INDEX.fullmatch(word) or _OUTCOME.fullmatch(word):
            continue
        count = len(np.unique(table.codes[:, column]))
        repeats = count <= len(table) / 2 and table.codes[:, column].all()
        if count > 1 and (repeats or _SETTING.fullmatch(word)):
            found.append(column)
    return found
