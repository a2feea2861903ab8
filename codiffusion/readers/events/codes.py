"""Cells that hold a time, or a code for never or for unknown."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import NamedTuple, TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.events.advice import Settings, choices, doubt
from codiffusion.readers.events.spellings import read, without_float_ending
from codiffusion.readers.events.time_columns import Moments, UnreadTimeError, is_time
from codiffusion.readers.phrasing import listed, option
from codiffusion.readers.tables import Table
from codiffusion.readers.tables.numerals import is_missing, is_number
from codiffusion.readers.tables.stata import MISSING_CODE

Codes: TypeAlias = float | str | datetime.date | Iterable[float | str | datetime.date] | None

NEVER, UNKNOWN = -1, -2
_NEVER = re.compile(r"\+?inf(inity)?|∞|(never|not yet)( adopted)?|not adopted|non-?adopter")
_CENSORED = re.compile(r"(.*\d) ?\+|> ?(.+)")  # as R prints a censored time, or as people do


class Cells(NamedTuple):
    """The cells of a column. A Stata file may spell each in two ways."""

    title: str
    texts: list[str]  # the distinct cells: as stored, or as dates
    aliases: list[str]  # their value labels, or the numbers behind the dates, or else the same
    of_row: np.ndarray  # (row,): a position among the texts

    def take(self, rows: np.ndarray) -> Cells:
        used, index = np.unique(self.of_row[rows], return_inverse=True)
        texts, aliases = ([each[n] for n in used.tolist()] for each in (self.texts, self.aliases))
        return Cells(self.title, texts, aliases, index)

    def among(self, codes: set[str]) -> np.ndarray:
        """(text,): whether it is one of these codes, in either spelling."""
        pairs = zip(self.texts, self.aliases, strict=True)
        return np.array([spelled(a) in codes or spelled(b) in codes for a, b in pairs], bool)


class CodeBook(NamedTuple):
    """The codes that the user named."""

    never: tuple[str, ...]
    unknown: tuple[str, ...]

    def readings(self, *codes: str) -> dict[str, Settings]:
        """The options that would add these codes."""
        return {
            "it means never": {"never": ",".join([*self.never, *codes])},
            "the time is unknown": {"unknown": ",".join([*self.unknown, *codes])},
        }


class Timed(NamedTuple):
    """What the cells of one column of times hold."""

    position: np.ndarray  # (row,): among the moments, or NEVER or UNKNOWN
    is_censored: np.ndarray  # (row,): whether the cell says "not by this time"

    def values(self, of_moments: np.ndarray) -> np.ndarray:
        """(row,): infinite for never, and NaN for unknown."""
        return np.append(of_moments, [np.nan, np.inf])[self.position]


def cells_of(table: Table, column: int) -> Cells:
    variable = table.variables.get(table.heading(column))
    if variable is None:
        codes, index = np.unique(table.codes[:, column], return_inverse=True)
        texts = [text.strip() for text in table.texts(codes)]
        return Cells(table.title(column), texts, texts, index)
    distinct, index = np.unique(variable.stored[table.lines], return_inverse=True)
    stored = ["" if text == "." else text for text in distinct.tolist()]
    meanings = [variable.meanings.get(text, text) for text in stored]
    if variable.holds_dates:
        return Cells(table.title(column), meanings, stored, index)
    return Cells(table.title(column), stored, meanings, index)


def joined(title: str, parts: Sequence[Cells]) -> Cells:
    """Several columns as one, each below the one before."""
    known: dict[tuple[str, str], int] = {}
    index = []
    for part in parts:
        pairs = zip(part.texts, part.aliases, strict=True)
        index.append(np.array([known.setdefault(pair, len(known)) for pair in pairs])[part.of_row])
    texts, aliases = map(list, zip(*known, strict=True))
    return Cells(title, texts, aliases, np.concatenate(index))


def checked_codes(name: str, codes: Codes) -> tuple[str, ...]:
    if isinstance(codes, str):
        codes = codes.split(",")
    given = [] if codes is None else checks.listed(name, codes)
    for code in given:
        checks.instance(f"Each code in {name}", code, str, Real, datetime.date, datetime.timedelta)
    return tuple(str(code).strip() for code in given)


def spelled(cell: str) -> str:
    """A cell or a code in one spelling. A date is its midnight."""
    return without_float_ending(cell.strip().casefold().removesuffix(" 00:00:00"))


def is_gap(cell: str) -> bool:
    return is_missing(cell) or cell.casefold() == "nat" or bool(MISSING_CODE.fullmatch(cell))


def coded_times(
    columns: Sequence[tuple[Cells, Callable[[int], str]]],
    book: CodeBook,
    read_moments: Callable[[list[str], Callable[[int], str]], Moments],
    notes: list[str],
    are_numbers: bool = False,
) -> tuple[Moments, list[Timed]]:
    """The times of all these columns. Each comes with a function that names a row's place.

    With `are_numbers`, the user has said that the stored numbers are the times.
    """
    present = {spelled(text) for cells, _ in columns for text in cells.texts}
    never, unknown = (_with_gaps(codes, present) for codes in book)
    if both := never & unknown:
        raise InputError(f"{listed(both)} cannot stand for both never and unknown.")
    known: dict[str, int] = {}
    sources: list[tuple[int, int]] = []  # of each time: its column, and its position there
    found = []
    for number, (cells, place) in enumerate(columns):
        position = _codes_in(cells, place, never, unknown, book, notes)
        is_censored = np.zeros(len(position), bool)
        timed = np.flatnonzero(position >= 0).tolist()
        texts = cells.texts if are_numbers else _as_times(cells, timed, book, notes)
        for n in timed:
            text = texts[n]
            if bound := _CENSORED.fullmatch(text):
                text, is_censored[n] = bound[1] or bound[2], True
            if text not in known:
                known[text] = len(known)
                sources.append((number, n))
            position[n] = known[text]
        found.append(Timed(position[cells.of_row], is_censored[cells.of_row]))
    if not known:
        raise InputError("nobody adopts: there is no time in the table.")

    def place_of(time: int) -> str:
        cells, place = columns[sources[time][0]]
        return place(int((cells.of_row == sources[time][1]).argmax()))

    try:
        return read_moments(list(known), place_of), found
    except UnreadTimeError as error:
        if 2 * sum(map(is_time, list(known)[:100])) < min(len(known), 100):
            way = f"If the times follow a pattern of strptime, give it as {option('time_format')}."
            raise InputError(f"{error} {way}") from None
        cause = f"{error} Name it if it is a code"
        raise InputError(choices(cause, book.readings(error.cell))) from None


def _with_gaps(codes: Sequence[str], present: set[str]) -> set[str]:
    """Where no cell is spelled NA, as in pandas, NA stands for the empty ones."""
    found = set(map(spelled, codes))
    return (
        found | {""}
        if any(is_missing(code) or code == "nat" for code in found - present)
        else found
    )


def _codes_in(
    cells: Cells,
    place: Callable[[int], str],
    never: set[str],
    unknown: set[str],
    book: CodeBook,
    notes: list[str],
) -> np.ndarray:
    """(text,): NEVER, UNKNOWN, or 0 for a time."""
    is_unknown = cells.among(unknown)
    says_never = [bool(_NEVER.fullmatch(spelled(alias))) for alias in cells.aliases]
    is_never = (cells.among(never) | np.array(says_never, bool)) & ~is_unknown
    is_named = is_unknown | is_never
    gaps = [n for n, text in enumerate(cells.texts) if is_gap(text) and not is_named[n]]
    for n in gaps:
        gap, where = cells.texts[n], place(int((cells.of_row == n).argmax()))
        if MISSING_CODE.fullmatch(gap):
            cause = f"Stata's missing value {gap} on {where} was read as never"
            notes.append(doubt(cause, book.readings(gap)))
        elif is_never.any() and not any(map(is_missing, never)):
            code = cells.texts[is_never.argmax()]
            if not MISSING_CODE.fullmatch(code):
                shown = repr(gap) if gap else "the empty cell"
                cause = f"{code!r} means never, so say what {shown} on {where} means"
                raise InputError(choices(cause, book.readings(gap or "NA")))
    position = np.where(is_unknown, UNKNOWN, np.where(is_never, NEVER, 0))
    position[gaps] = NEVER
    return position


def _as_times(cells: Cells, timed: list[int], book: CodeBook, notes: list[str]) -> list[str]:
    """Value labels are the times if they are years or dates. Otherwise the stored numbers are."""
    labelled = [
        n for n in timed if cells.aliases[n] != cells.texts[n] and is_number(cells.texts[n])
    ]
    dated = [n for n in labelled if is_number(cells.aliases[n]) or _is_date(cells.aliases[n])]
    if 2 * len(dated) > len(timed):
        return cells.aliases
    numbered = [n for n in labelled if re.search(r"\d", cells.aliases[n])]
    if numbered or 2 * len(labelled) <= len(timed):
        for n in (each for each in labelled if each not in numbered):
            cause = f"{cells.texts[n]} has the label {cells.aliases[n]!r}, and was read as a time"
            ways = book.readings(cells.texts[n]) | {"it is one": {"time_format": "number"}}
            notes.append(doubt(cause, ways))
    return cells.texts


def _is_date(text: str) -> bool:
    return is_time(text) and not read(text, "number")
