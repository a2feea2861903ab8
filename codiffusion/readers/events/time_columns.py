"""A column of times: which spelling it uses, and the moments that it holds."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.events import spellings
from codiffusion.readers.events.advice import give
from codiffusion.readers.events.spellings import SPELLINGS, YEAR_AND_PART, Moment
from codiffusion.readers.events.time_formats import format_of_numbers, format_of_text
from codiffusion.readers.tables import numerals

_HEADING = re.compile(
    r"(t|time|date|year|yr|quarter|month|week|day|hour|minute|step|period|wave|round|tick)s?"
    r"[ _.-]?(step|stamp|time|point|number|no|index|in \w+|\(.*\)|\[.*\])?"
)


class Moments(NamedTuple):
    """The distinct times of a table, which are all of one kind."""

    kind: str
    spelling: str
    texts: np.ndarray
    values: np.ndarray
    spans: np.ndarray
    offsets: np.ndarray

    def take(self, chosen: np.ndarray) -> Moments:
        texts, values, spans, offsets = (each[chosen] for each in self[2:])
        return Moments(self.kind, self.spelling, texts, values, spans, offsets)


class UnreadTimeError(InputError):
    """A cell is no time. It may be a code."""

    def __init__(self, message: str, cell: str) -> None:
        super().__init__(message)
        self.cell = cell


def is_time_heading(heading: Hashable) -> bool:
    if isinstance(heading, tuple) and not any(heading[1:]):  # among columns of several levels
        heading = heading[0]
    return isinstance(heading, str) and bool(_HEADING.fullmatch(heading.strip().lower()))


def is_time(text: str) -> bool:
    """Whether the text is a time in any usual spelling."""
    usual = ("number", "", "school-year", "year-week", "day-first", "month-first", "%b-%y")
    return any(spellings.read(text, spelling) for spelling in usual)


def checked_format(time_format: str | None) -> str | None:
    if time_format is not None and not (isinstance(time_format, str) and "%" in time_format):
        checks.one_of(
            "time_format, if it is no pattern such as '%d/%m/%y',", time_format, SPELLINGS
        )
    return time_format


def read_moments(
    cells: Sequence[str],
    place: Callable[[int], str],
    notes: list[str],
    *,
    time_format: str | None = None,
    heading: str = "",
    step_unit: str | None = None,
    decimal: str | None = None,
) -> Moments:
    """The times in these distinct cells.

    `step_unit` is that of the period, if the user gave one, and empty if that is a plain number.
    """
    texts = np.array(cells, object)
    is_number = np.array([numerals.is_number(cell) for cell in cells])
    numbers = np.full(len(cells), np.nan)
    rows = np.flatnonzero(is_number)
    numbers[rows] = numerals.parse(texts[rows].tolist(), lambda n: place(rows[n]), decimal=decimal)
    cells = _tidied(cells, numbers)
    if time_format is not None:
        spelling = time_format
    elif 2 * is_number.sum() >= len(cells):
        numeric = [cells[row] for row in rows]
        spelling = format_of_numbers(numeric, numbers[rows], heading.lower(), step_unit, notes)
    else:
        spelling = format_of_text(cells, place, heading.lower(), notes)

    found = [spellings.read(cell, spelling) for cell in cells]
    if spelling == "number":
        for row in rows.tolist():
            found[row] = Moment("number", numbers[row])
    elif spelling and any(found) and "%" not in spelling:
        for row, cell in enumerate(cells):
            is_year = time_format is None and re.fullmatch(r"(1[5-9]|20)\d\d", cell)
            is_plain = is_year or not (is_number[row] or YEAR_AND_PART.fullmatch(cell))
            if found[row] is None and is_plain:
                found[row] = spellings.read(cell, "")
    kinds = [each.kind for each in found if each]
    kind = max(sorted(set(kinds)), key=kinds.count, default="")
    for row, each in enumerate(found):
        if each is None or each.kind != kind:
            raise _unread(texts[row], place(row), kind, spelling)
    _, values, spans, offsets = map(np.array, zip(*filter(None, found), strict=True))
    return Moments(kind, spelling, texts, values, spans, offsets)


def _tidied(cells: Sequence[str], numbers: np.ndarray) -> list[str]:
    """Numbers with a decimal point. Beside 2000.09, 2000.1 has lost its last zero."""
    tidy = []
    for cell, number in zip(cells, numbers.tolist(), strict=True):
        is_plain = np.isnan(number) or re.fullmatch(r"\d+(\.\d*[1-9]\d*)?", cell)
        tidy.append(cell if is_plain else f"{number:.15g}")
    if any(re.fullmatch(r"\d{4}\.0[1-9]", cell) for cell in tidy):
        return [re.sub(r"^(\d{4}\.\d)$", r"\g<1>0", cell) for cell in tidy]
    return tidy


def _unread(cell: str, place: str, kind: str, spelling: str) -> InputError:
    cause = f"{place}: {cell[:60]!r} is not "
    patterns = {"%d-%b-%y": "a day, a month and a year"}
    patterns |= dict.fromkeys(["%b-%y", "%B-%y", "%m-%y"], "a month and a year")
    for pattern, meaning in patterns.items():
        for each in (pattern.replace("-", mark) for mark in ("-", " ", "/", "")):
            if not spelling and spellings.read(cell, each):
                way = give(time_format=each)
                return InputError(
                    f"{cause}a date with its whole year. If it is {meaning}, give {way}."
                )
    if spelling not in ("", "number"):
        return UnreadTimeError(f"{cause}a time in the format {spelling!r}.", cell)
    expected = {"number": "a number", "date": "a date such as 2024-01-31", "duration": "a duration"}
    return UnreadTimeError(f"{cause}{expected.get(kind, 'a number or a date')}.", cell)
