"""Questions about times that were read, but may be codes, slips or on another scale."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.events.advice import Settings, choices, doubt
from codiffusion.readers.events.calendar import SECONDS, Calendar
from codiffusion.readers.events.codes import CodeBook
from codiffusion.readers.events.time_formats import as_dates
from codiffusion.readers.phrasing import Caveat

MOST_STEPS = 100_000


class Outliers(NamedTuple):
    """Times far from the rest, on the side of `start` or of `end`."""

    side: str
    odd: np.ndarray  # the nearest first
    rest: np.ndarray  # in rising order
    cause: str


def outliers(counts: np.ndarray, calendar: Calendar) -> list[Outliers]:
    distinct, found = np.unique(counts), []
    for sign, side in ((1, "end"), (-1, "start")):
        ordered = np.sort(sign * distinct)
        gaps, spread = np.diff(ordered), ordered[:-1] - ordered[0]
        far = (gaps > 2 * spread) & (gaps >= 15 * calendar.period)
        far[: max(2, len(ordered) // 2 - 1)] = False
        if sign < 0 and not calendar.unit and len(distinct) > 2 and distinct[0] < 0 <= distinct[1]:
            far[-1] |= distinct[1] > 0 or distinct[0] < -1
        if far.any():
            odd = sign * ordered[far.argmax() + 1 :]
            rest = np.sort(sign * ordered[: far.argmax() + 1])
            cause = (
                f"{np.isin(counts, odd).sum():,} of the times "
                f"({', '.join(map(calendar.text, odd[:5]))}) lie far outside the rest, which run "
                f"from {calendar.text(rest[0])} to {calendar.text(rest[-1])}"
            )
            found.append(Outliers(side, odd, rest, cause))
    return found


def check_span(counts: np.ndarray, calendar: Calendar) -> None:
    steps = np.ptp(np.append(counts, calendar.origin)) / calendar.period
    if steps > MOST_STEPS:
        longer = calendar.length(10 ** math.ceil(math.log10(steps / 1000)))
        ways = {} if calendar.unit else as_dates(counts)
        ways[f"a step is {longer}"] = {"period": longer}
        raise InputError(choices(f"the times span more than {MOST_STEPS:,} steps", ways))


def check_whole(counts: np.ndarray, calendar: Calendar, may_round: bool) -> None:
    """The times must be whole steps from the start. With `may_round`, any period will do."""
    distinct = np.unique(counts)
    steps = calendar.elapsed(distinct)
    if not (broken := steps % 1 != 0).any():
        return
    cause = (
        f"the time {calendar.text(distinct[broken][0])} is not a whole number of steps from the "
        f"start, {calendar.of_step(0)}"
    )
    millionths = np.rint(steps * 1e6).astype(np.int64)
    exact = np.union1d(distinct - calendar.origin, [0]) / calendar.period
    lengths = [np.gcd.reduce(millionths) / 1e6, np.diff(exact).min()]
    lengths = [each for each in lengths if each > 0 and np.ptp(steps) / each <= MOST_STEPS][:1]
    ways = {} if calendar.unit else as_dates(counts)
    for length in map(calendar.length, [*lengths, 1] if may_round else lengths):
        ways[f"a step is {length}"] = {"period": length}
    raise InputError(choices(cause, ways) if ways else f"{cause}. Round the times to whole steps.")


def question_spacing(counts: np.ndarray, calendar: Calendar, notes: list[str]) -> None:
    """Times that keep a distance were probably not observed in between."""
    distinct = np.unique(counts)
    gaps = np.rint(np.diff(distinct) / calendar.period).astype(np.int64)
    apart = int(np.gcd.reduce(gaps))
    if len(gaps) * math.log10(max(apart, 1)) >= 2:  # too regular to be chance
        longer = calendar.length(apart)
        cause = f"all times are a multiple of {longer} apart"
    elif len(gaps) >= 5 and gaps.min() >= 4 and np.median(gaps) <= 1.3 * gaps.min():
        multiples = np.rint(gaps / np.median(gaps)).sum()
        longer = _unit_between(calendar, gaps.sum() / multiples)
        cause = f"all times are about a multiple of {longer} apart"
    else:
        return
    ways: dict[str, Settings] = {
        "they were not observed": {"period": longer},
        "they were": {"period": calendar.length()},
    }
    notes.append(doubt(f"{cause}, so the fit has steps between them in which nobody adopted", ways))


def _unit_between(calendar: Calendar, steps: float) -> str:
    """The calendar's unit of about this length, or else the length itself."""
    seconds = steps * calendar.period * SECONDS.get(calendar.unit, 0)
    for unit in ("week", "month", "quarter", "year"):
        if abs(seconds / SECONDS[unit] - 1) < 0.1:
            return f"1 {unit}"
    return calendar.length(round(steps, 2) if calendar.is_exact else round(steps))


def question_last_time(
    letter: str, counts: np.ndarray, last: str, book: CodeBook, notes: list[str]
) -> None:
    """Where everyone adopts, the last time, spelled `last`, may be a survey's code for never."""
    people = np.unique(counts, return_counts=True)[1]
    if len(people) > 3 and people[-1] >= max(5, 3 * people[-3:-1].mean()):
        cause = f"everyone adopts {letter}, and {people[-1]:,} do so at the very last time, {last}"
        ways = _never_or(book, last, "end")
        notes.append(doubt(cause, ways))


def question_first_time(letter: str, counts: np.ndarray, book: CodeBook, notes: list[str]) -> None:
    """Others write 0 or -1 for never, or only 0 and 1 for no and yes."""
    distinct, people = np.unique(counts, return_counts=True)
    is_common = people[0] >= max(5, 0.1 * len(counts))
    if distinct.tolist() == [0, 1] or (distinct[0] in (0, -1) and is_common):
        first = f"{distinct[0]:g}"
        cause = (
            f"everyone adopts {letter}, and {people[0]:,} are taken as given, as their time is "
            f"{first}"
        )
        notes.append(doubt(cause, _never_or(book, first, "start")))


def _never_or(book: CodeBook, time: str, side: str) -> dict[str, Settings]:
    return {
        "that is a code for never": book.readings(time)["it means never"],
        "it is a time": {side: time},
    }


def question_slips(counts: Sequence[float], calendar: Calendar, notes: list[str]) -> None:
    """In rows that are otherwise evenly spaced, one time out of its place is likely mistyped."""
    steps = calendar.steps(np.array(counts))
    gaps = np.diff(steps)
    usual = np.median(gaps) if len(gaps) > 4 else 0
    odd = np.flatnonzero(gaps != usual)
    if not (usual and len(odd) == 2 and odd[1] == odd[0] + 1):
        return
    if gaps[odd].sum() == 2 * usual and gaps[odd[0]] * gaps[odd[1]] < 0:
        before, time, after = (calendar.text(counts[odd[0] + n]) for n in range(3))
        notes.append(
            Caveat(
                f"the time {time} stands between {before} and {after}. If it is a slip, mend "
                "it. If not, sort the rows"
            )
        )
