"""Times as people write them, and the way from them to steps."""

from __future__ import annotations

import datetime
import math
import re
import warnings
from collections.abc import Sequence
from numbers import Real
from typing import NamedTuple, TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.readers.phrasing import option
from codiffusion.readers.tables import numerals

Time: TypeAlias = float | str | datetime.date | np.datetime64
Period: TypeAlias = float | str

UNITS = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}
MOST_STEPS = 100_000
_SLACK = 0.1  # of a step. Months as years with two decimals are off by up to 0.08.

_COMPACT = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])?")
_DAY_OR_MONTH_FIRST = re.compile(  # perhaps after a weekday or a time of day
    r"(?:[A-Za-z]+[.,]? |\d\d?:[\d:]+,? )?(\d\d?)[./ -]+(\d\d?)[./ -]+(\d{4}|\d\d)\b(.*)"
)
_QUARTER = re.compile(r"(\d{4})[ -]?[Qq]([1-4])")
_YEAR_OR_MONTH = re.compile(r"\d{4}(-\d\d?)?")
_HAS_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")


class Calendar(NamedTuple):
    """Times are numbers. A date's number counts calendar units from 1970."""

    unit: str  # one of UNITS, or empty for plain numbers
    period: float  # of one step
    origin: float = 0.0  # the time of step 0

    def number(self, name: str, value: Time) -> float:
        """The number of a time that the user gave as an argument."""
        time = value if isinstance(value, np.datetime64) else checks.plain(value)
        if self.unit:
            whole = _YEAR_OR_MONTH.fullmatch(str(time))
            if whole and self.unit in (("day", "week") if whole[1] else set(UNITS) - {"year"}):
                raise InputError(
                    f"{name}={time} spans several {self.unit}s. Give a date, such as 2024-12-31."
                )
            return float(_ordinals(_dates([str(time)], [name]), self.unit)[0])
        if isinstance(time, str) and numerals.is_number(time):
            time = numerals.parse([time], lambda _: name)[0]
        return checks.number(name, time, -math.inf)

    def steps(self, numbers: np.ndarray | float, down: bool = False) -> np.ndarray:
        """A time within a period belongs to the step that ends it."""
        exact = np.round((np.asarray(numbers) - self.origin) / self.period, 7)
        return np.floor(exact) if down else np.ceil(exact)

    def snapped(self, numbers: np.ndarray | float) -> np.ndarray:
        """The numbers, with those that only just miss a whole step moved onto it."""
        whole = (
            self.origin + np.rint((np.asarray(numbers) - self.origin) / self.period) * self.period
        )
        return np.where(np.isclose(numbers, whole, 0, _SLACK * self.period), whole, numbers)

    def is_rounded(self, numbers: np.ndarray) -> bool:
        """Whether these are whole steps but for rounding, as 2000.083 and 2000.167 are months."""
        distinct = np.unique(numbers)
        up, down = (self.steps(self.snapped(distinct), down) for down in (False, True))
        are_steps = len(distinct) > 3 and (up == down).all() and np.diff(up).all()
        return bool(not self.unit and are_steps and (up != self.steps(distinct)).any())

    def text(self, number: float) -> str:
        import pandas as pd

        if not self.unit:
            return f"{number:.12g}"
        period = pd.Period(ordinal=int(number), freq=UNITS[self.unit])
        return str(period.end_time.date() if self.unit == "week" else period)

    def of_step(self, step: int) -> str:
        return self.text(self.origin + step * self.period)


def read_times(
    cells: Sequence[str],
    places: Sequence[str],
    period: Period | None,
    decimal: str | None,
    notes: list[str],
) -> tuple[np.ndarray, Calendar]:
    """The numbers of these cells, which are all numbers or all dates."""
    if isinstance(period, str) and period not in UNITS:
        if not numerals.is_number(period):
            checks.one_of("period, if it is not a number,", period, UNITS)
        period = numerals.parse([period], lambda _: "period")[0]
    if period is not None and not isinstance(period, str):
        period = checks.positive_number("period", period)
    numeric = sum(map(numerals.is_number, cells))
    if 2 * numeric >= len(cells) and not all(map(_COMPACT.fullmatch, cells)):
        if isinstance(period, str):
            raise InputError(
                f"period={period!r} is for dates, and these times are numbers. "
                "Give the length of a step in their own unit."
            )
        try:
            numbers = numerals.parse(cells, places.__getitem__, decimal=decimal)
        except InputError as error:
            raise InputError(f"{error} {_codes_advice()}") from None
        return numbers, Calendar("", period or 1.0)
    dates = _dates(cells, places)
    unit = period if isinstance(period, str) else "day" if period else _finest_unit(dates)
    if period is None:
        notes.append(f"dates counted in {unit}s; see {option('period')}")
    return _ordinals(dates, unit), Calendar(unit, period if isinstance(period, Real) else 1.0)


def check_spacing(numbers: np.ndarray, clock: Calendar, asked: bool) -> None:
    """Unless a period was asked for, the times must be whole steps apart."""
    steps = np.unique((numbers - clock.origin) / clock.period)
    if np.ptp(np.append(steps, 0)) > MOST_STEPS:
        raise InputError(
            f"the times span more than {MOST_STEPS:,} steps. Make the steps longer with "
            f"{option('period')}."
        )
    if asked:
        return
    if (broken := np.abs(steps - np.rint(steps)) > 1e-7).any():
        raise InputError(
            f"the time {clock.origin + steps[broken][0]:g} is not a whole number of steps from "
            f"the start, {clock.origin:g}. Give the length of a step with {option('period')}."
        )
    apart = int(np.gcd.reduce(np.diff(np.rint(steps)).astype(np.int64)))
    if (len(steps) - 1) * math.log10(max(apart, 1)) >= 2:  # too regular to be chance
        warnings.warn(
            f"All times are a multiple of {apart} apart, so the fit takes the steps between them "
            f"for steps in which nobody adopted. If they were not observed, give period={apart} "
            "(--period).",
            ResultWarning,
            stacklevel=5,
        )


def question_outliers(
    numbers: np.ndarray, clock: Calendar, start: float | None, end: float | None
) -> None:
    """Ask about times far from the rest, unless `start` or `end` shows that they are meant."""
    distinct = np.unique(numbers)
    for sign, bound, name in ((1, end, "end"), (-1, start, "start")):
        ordered = np.sort(sign * distinct)
        gaps, spread = np.diff(ordered), ordered[:-1] - ordered[0]
        far = (gaps > 2 * spread) & (gaps >= 15 * clock.period)
        far[: max(2, len(ordered) // 2 - 1)] = False
        if sign < 0 and not clock.unit and len(distinct) > 2 and distinct[0] < 0 <= distinct[1]:
            far[-1] |= distinct[1] > 0 or distinct[0] < -1
        if not far.any():
            continue
        odd, rest = ordered[far.argmax() + 1 :], np.sort(sign * ordered[: far.argmax() + 1])
        if bound is not None and odd[-1] <= sign * bound:
            continue
        shown = ", ".join(map(clock.text, sign * odd[:5]))
        question = (
            f"{np.isin(numbers, sign * odd).sum():,} of the times ({shown}) lie far outside the "
            f"rest, which run from {clock.text(rest[0])} to {clock.text(rest[-1])}. "
            f"Are they codes or slips? {_codes_advice()}"
        )
        if bound is None:
            raise InputError(f"{question} If they are times, give {option(name)}.")
        warnings.warn(f"{question} They were read as times.", ResultWarning, stacklevel=5)


def _codes_advice() -> str:
    return f"Name a code with {option('never')} or {option('unknown')}."


def _dates(cells: Sequence[str], places: Sequence[str]) -> np.ndarray:
    import pandas as pd

    parts = [_DAY_OR_MONTH_FIRST.fullmatch(cell) for cell in cells]
    pairs = [(int(part[1]), int(part[2])) for part in parts if part]
    day_first, month_first = (any(pair[n] > 12 for pair in pairs) for n in (0, 1))
    dates = []
    for cell, part, place in zip(cells, parts, places, strict=True):
        text = f"{cell[:4]}-{cell[4:6]}-{cell[6:] or 1}" if _COMPACT.fullmatch(cell) else cell
        if quarter := _QUARTER.fullmatch(cell):
            text = f"{quarter[1]}-{3 * int(quarter[2]) - 2:02}-01"
        if part:
            if len(part[3]) == 2 or (day_first == month_first and int(part[1]) != int(part[2])):
                raise InputError(
                    f"{place}: the date {cell!r} can be read in more than one way. "
                    "Write dates as year-month-day, such as 2024-01-31."
                )
            day, month = (part[1], part[2]) if day_first else (part[2], part[1])
            text = f"{part[3]}-{month:0>2}-{day:0>2}{part[4]}"
        try:
            date = pd.Timestamp(text if _HAS_YEAR.search(text) else "no year")
            dates.append(np.datetime64(date.date(), "D"))
        except (ValueError, OverflowError, NotImplementedError):
            raise InputError(
                f"{place}: {cell[:60]!r} is not a number or a date such as 2024-01-31. "
                + _codes_advice()
            ) from None
    return np.array(dates)


def _finest_unit(dates: np.ndarray) -> str:
    """The longest unit in which the dates all fall on the same day."""
    months = dates.astype("datetime64[M]")
    if (
        np.ptp(dates - months) == np.timedelta64(0)
        or (months != (dates + 1).astype(months.dtype)).all()
    ):
        apart = np.gcd.reduce(np.diff(months.astype(np.int64)))
        return "year" if apart % 12 == 0 else "quarter" if apart % 3 == 0 else "month"
    return "week" if np.ptp(dates.astype(np.int64) % 7) == 0 else "day"


def _ordinals(dates: np.ndarray, unit: str) -> np.ndarray:
    import pandas as pd

    return pd.DatetimeIndex(dates).to_period(UNITS[unit]).asi8.astype(float)
