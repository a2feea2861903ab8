"""Cells that hold a time, or a code for never or for unknown."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from numbers import Real
from typing import TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.events.calendar import Calendar, Period, read_times
from codiffusion.readers.phrasing import listed, option
from codiffusion.readers.tables import Table
from codiffusion.readers.tables.numerals import is_missing

Codes: TypeAlias = float | str | datetime.date | Iterable[float | str | datetime.date] | None

_NEVER = re.compile(r"\+?inf(inity)?|∞|never")


def coded_times(
    table: Table,
    cells: np.ndarray,
    codes: tuple[Codes, Codes],
    period: Period | None,
    decimal: str | None,
    notes: list[str],
) -> tuple[np.ndarray, Calendar]:
    """The numbers of these (row, event) cells: infinite for never or for -1, NaN for unknown."""
    used, first, inverse = np.unique(cells, return_index=True, return_inverse=True)
    texts = ["" if code < 0 else str(table.words[code]) for code in used.tolist()]
    spelled = [_spelling(text) for text in texts]
    never, unknown = (
        _spellings(*each, spelled) for each in zip(("never", "unknown"), codes, strict=True)
    )
    if both := never & unknown:
        raise InputError(f"{listed(both)} cannot stand for both never and unknown.")
    is_unknown = np.isin(spelled, list(unknown)) & (used >= 0)
    is_coded = np.isin(spelled, list(never)) | [bool(_NEVER.fullmatch(s)) for s in spelled]
    is_gap = np.array([is_missing(s) or s == "nat" for s in spelled]) & ~is_unknown & ~is_coded
    for column in inverse.reshape(cells.shape).T:
        gaps, coded = (is_gap & (used >= 0))[column], (is_coded & ~is_unknown & (used >= 0))[column]
        if gaps.any() and coded.any() and not any(map(is_missing, never)):
            gap, code = (texts[column[rows.argmax()]] for rows in (gaps, coded))
            raise InputError(
                f"{code!r} means never, so what does {gap or 'the empty cell'!r} on "
                f"{table.place(gaps.argmax())} mean? Add {gap or 'NA'} to {option('never')} or "
                f"to {option('unknown')}."
            )
    timed = np.flatnonzero(~(is_unknown | is_coded | is_gap))
    if not len(timed):
        raise InputError("nobody adopts: there is no time in the table.")
    values = np.where(is_unknown, np.nan, np.inf)
    places = [table.place(first[n] // 3) for n in timed]
    values[timed], clock = read_times([texts[n] for n in timed], places, period, decimal, notes)
    return values[inverse].reshape(cells.shape), clock


def _spellings(name: str, codes: Codes, cells: list[str]) -> set[str]:
    if isinstance(codes, str):
        codes = codes.split(",")
    given = [] if codes is None else checks.listed(name, codes)
    for code in given:
        checks.instance(f"Each code in {name}", code, str, Real, datetime.date)
    found = set(map(_spelling, given))
    # Where no cell is spelled NA, as in pandas, NA stands for the empty ones.
    return found | {""} if any(map(is_missing, found - set(cells))) else found


def _spelling(cell: object) -> str:
    text = str(cell).strip().casefold().removesuffix(" 00:00:00")  # a date is its midnight
    return re.sub(r"^([+-]?\d+)[.,]0*$", r"\1", text)
