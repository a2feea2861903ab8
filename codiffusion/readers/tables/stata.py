"""Stata's .dta files as tables, through pandas."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.tables.cell_text import Table, Variable, from_rows
from codiffusion.readers.tables.decoding import clean
from codiffusion.readers.tables.numerals import as_text

if TYPE_CHECKING:
    import pandas as pd

# Formats 104 to 115 begin with their number, the byte order and a 1.
START = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
MISSING_CODE = re.compile(r"\.[a-z]")
_EPOCH = 1960
_LEAST_MILLISECONDS = 1e11  # three years from the epoch


def read_table(data: bytes) -> Table:
    """The names of the variables are the first row."""
    import pandas as pd

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")  # pandas warns of Latin-1, and of the format %tC
            stored = pd.read_stata(
                io.BytesIO(data),
                convert_dates=False,
                convert_categoricals=False,
                convert_missing=True,
            )
            converted = _converted(data, stored.columns.tolist())
    except Exception as error:  # pandas lets any error of a damaged file through
        raise InputError(f"the Stata file cannot be read ({error!r:.200}).") from None
    has_leap_seconds = any("%tC" in str(each.message) for each in caught)
    columns, variables = [], {}
    for name in stored:
        if pd.api.types.infer_dtype(stored[name]) == "string":
            columns.append([name, *stored[name]])
            continue
        numbers = np.array([name, *map(as_text, stored[name].tolist())], object)
        variable = _variable(numbers, converted.get(name), has_leap_seconds)
        cells = ["" if text.startswith(".") else text for text in numbers]
        if variable.meanings or any(map(MISSING_CODE.fullmatch, set(numbers))):
            variables[clean(name)] = variable
        if variable.holds_dates or variable.shows_labels:
            cells = [variable.meanings.get(text, text) for text in cells]
        columns.append(cells)
    return replace(from_rows(enumerate(zip(*columns, strict=True))), variables=variables)


def with_common_labels(table: Table, columns: Sequence[int], notes: list[str]) -> Table:
    """Spell the nodes alike in these columns, if value labels name them in some and not in all.

    Where the columns' labels contradict each other, the stored numbers are the nodes.
    """
    variables = [table.variables.get(table.heading(column)) for column in columns]
    labelled = [each for each in variables if each is not None and each.shows_labels]
    if not labelled:
        return table
    pairs = {pair for each in labelled for pair in each.meanings.items()}
    labels = dict(pairs)
    if not len(pairs) == len(labels) == len(set(labels.values())):
        if len(labelled) == len(columns):
            return table  # each column was encoded by itself, so only the labels are the nodes
        labels = {}
    known = {word: code for code, word in enumerate(table.words)}
    codes = table.codes.copy()
    for column, variable in zip(columns, variables, strict=True):
        cells = table.texts(codes[:, column])
        if variable is not None and variable.shows_labels:
            numbers = variable.stored[table.lines]
            cells = [number if cell else "" for cell, number in zip(cells, numbers, strict=True)]
        codes[:, column] = [known.setdefault(labels.get(cell, cell), len(known)) for cell in cells]
    if len(labelled) < len(columns):
        notes.append("only some columns of nodes have value labels, so their numbers match them")
    return replace(table, words=list(known), codes=codes)


def _converted(data: bytes, names: list[str]) -> dict[str, pd.Series]:
    """The variables with their dates and value labels, but for those that pandas refuses.

    It refuses a variable that gives two codes one label. Halving finds those in few readings.
    """
    import pandas as pd

    try:
        frame = pd.read_stata(io.BytesIO(data), columns=names)
    except (ValueError, OverflowError):
        if len(names) <= 1:
            return {}
        middle = len(names) // 2
        return _converted(data, names[:middle]) | _converted(data, names[middle:])
    return {name: frame[name] for name in names}


def _variable(stored: np.ndarray, converted: pd.Series | None, has_leap_seconds: bool) -> Variable:
    import pandas as pd

    if converted is None:
        return Variable(stored, {}, False, False)
    values = dict(zip(stored[1:], converted.tolist(), strict=True))
    values = {number: value for number, value in values.items() if not number.startswith(".")}
    if has_leap_seconds and all(abs(float(number)) > _LEAST_MILLISECONDS for number in values):
        epoch = pd.Timestamp(_EPOCH, 1, 1)
        values = {number: epoch + pd.Timedelta(milliseconds=float(number)) for number in values}
    # pandas 2 gives plain datetimes for years, and for dates that nanoseconds cannot hold.
    dates = {n: pd.Timestamp(value) for n, value in values.items() if isinstance(value, datetime)}
    dates = {number: date for number, date in dates.items() if not pd.isna(date)}
    if dates:
        return Variable(stored, _spelled_dates(dates), True, False)
    labels = {number: clean(value) for number, value in values.items() if isinstance(value, str)}
    is_indicator = len(values) <= 3 and "0" in values
    # A few value labels among plain numbers only explain codes, such as 99 for "refused".
    return Variable(stored, labels, False, 2 * len(labels) > len(values) and not is_indicator)


def _spelled_dates(dates: dict[str, pd.Timestamp]) -> dict[str, str]:
    """Weeks and half years as Stata shows them, since their first days would hide the unit."""
    parts = {
        "w": (52, [(date.day_of_year - 1) // 7 for date in dates.values()]),
        "h": (2, [(date.month - 1) // 6 for date in dates.values()]),
    }
    years = [date.year for date in dates.values()]
    for mark, (per_year, within) in parts.items():
        counts = (np.array(years) - _EPOCH) * per_year + within
        if counts.any() and counts.tolist() == [float(number) for number in dates]:
            texts = (f"{year}{mark}{part + 1}" for year, part in zip(years, within, strict=True))
            return dict(zip(dates, texts, strict=True))
    return {number: str(date) for number, date in dates.items()}
