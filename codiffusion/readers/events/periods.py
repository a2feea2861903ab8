"""The length of a step: as the user gave it, or as the spacing of the times shows it."""

from __future__ import annotations

import datetime
import re
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.events import spellings
from codiffusion.readers.events.advice import Settings, choices, doubt, give
from codiffusion.readers.events.calendar import SECONDS, Calendar
from codiffusion.readers.events.spellings import DAY
from codiffusion.readers.events.time_columns import Moments
from codiffusion.readers.events.time_formats import are_years, as_dates
from codiffusion.readers.phrasing import Caveat, option

if TYPE_CHECKING:
    import pandas as pd

Period: TypeAlias = "float | str | datetime.timedelta | np.timedelta64 | pd.DateOffset"

# Words, and then pandas' aliases, in which the case matters.
_UNITS = {
    r"(?i:sec(ond)?s?)|[sS]": (1, "second"),
    r"(?i:min(ute)?s?)": (1, "minute"),
    r"(?i:hours?|hourly|hrs?|h)": (1, "hour"),
    r"(?i:days?|daily|d)": (1, "day"),
    r"(?i:weeks?|weekly|w(-[a-z]{3})?)": (1, "week"),
    r"(?i:fortnights?|fortnightly)": (2, "week"),
    r"(?i:months?|monthly)|M[SE]?": (1, "month"),
    r"(?i:quarters?|quarterly)|Q[SE]?(-[A-Z]{3})?": (1, "quarter"),
    r"(?i:half[ -]?years?|half[ -]?yearly|semesters?)": (2, "quarter"),
    r"(?i:years?|yearly|annual(ly)?)|[YA][SE]?(-[A-Z]{3})?": (1, "year"),
    r"(?i:decades?)": (10, "year"),
    r"(?i:waves?)": (1, "wave"),
}
_FULL = 0.7  # the share of a grid's points that times must take for it to be the step
_FEW_DAYS = 5


class Length(NamedTuple):
    """The argument `period`. A plain number has no unit."""

    units: float
    unit: str


def checked_period(period: Period | None) -> Length | None:
    import pandas as pd

    if period is None:
        return None
    if isinstance(period, pd.offsets.BaseOffset):
        if type(period) is pd.DateOffset and len(period.kwds) == 1:
            ((unit, count),) = period.kwds.items()
            period = f"{count * period.n} {unit}"
        else:
            period = period.freqstr
    if isinstance(period, datetime.timedelta):
        return _of_seconds(period.total_seconds())
    text = checks.plain(period)
    if not isinstance(text, str):
        return Length(checks.positive_number("period", period), "")
    text = text.strip()
    if fraction := re.fullmatch(r"(\d+)/([1-9]\d*)", text):
        return checked_period(int(fraction[1]) / int(fraction[2]))
    for spelling, (multiple, unit) in _UNITS.items():
        if found := re.fullmatch(rf"(\d+\.?\d*)?\s*(?:{spelling})", text):
            count = checks.positive_number("period", float(found[1] or 1)) * multiple
            if unit in ("second", "minute", "hour") or (count % 1 and unit in ("day", "week")):
                return _of_seconds(count * SECONDS[unit])
            if unit == "year" and count % 1:
                count, unit = count * 12, "month"
            if count % 1 == 0:
                return Length(count, unit)
    moment = spellings.read(text, "number") or spellings.read(text, "")
    if moment is not None and moment.kind == "duration":
        return _of_seconds(moment.value)
    if moment is not None and moment.kind == "number" and not text[0].isalpha():
        return checked_period(moment.value)
    raise InputError(
        "period must be a number, or a length such as 'day', '2 weeks', 'month', 'quarter', "
        f"'year' or '6h', or 'wave'; not {checks.shown(period)}."
    )


def _of_seconds(seconds: float) -> Length:
    seconds = round(checks.positive_number("period", seconds), 6)
    if seconds % DAY == 0:
        return Length(seconds / DAY, "day")
    for unit in ("hour", "minute"):
        if seconds == SECONDS[unit]:
            return Length(1, unit)
    return Length(seconds, "second")


def calendar_of(moments: Moments, period: Length | None, notes: list[str]) -> Calendar:
    """The calendar of these times, with its origin at the first of them."""
    if period is not None and period.unit == "wave":
        waves = moments.texts[np.unique(moments.values, return_index=True)[1]]
        return Calendar("wave", period.units, 0, moments.spelling, waves="\n".join(waves))
    if moments.kind == "number":
        calendar = Calendar("", _of_numbers(moments.values, period))
    elif moments.kind == "duration":
        calendar = Calendar("duration", _of_durations(moments.values, period))
    else:
        count, unit = _of_dates(moments, period, notes)
        offsets = moments.offsets[~np.isnan(moments.offsets)]
        zone = f"{offsets[0]:g}" if len(offsets) and SECONDS[unit] < DAY else ""
        spelling = moments.spelling or ("stata-week" if unit == "stata week" else "")
        calendar = Calendar(unit, float(count), 0, spelling, zone)
        _question_vague_dates(moments, calendar, notes)
    return calendar._replace(origin=float(calendar.counts(calendar.values(moments)).min()))


def _of_numbers(numbers: np.ndarray, period: Length | None) -> float:
    if period is None:
        return 1.0
    if not period.unit or (period.unit == "year" and are_years(numbers)):
        return float(period.units)
    cause = f"a period in {period.unit}s is for dates, and these times are numbers"
    own: dict[str, Settings] = {f"they count {period.unit}s": {"period": period.units}}
    raise InputError(choices(cause, as_dates(numbers) | own))


def _of_durations(seconds: np.ndarray, period: Length | None) -> float:
    if period is not None:
        return period.units * SECONDS[period.unit or "day"]
    apart = _common_divisor(seconds)
    if apart % DAY == 0:
        return 7 * DAY if apart % (7 * DAY) == 0 and apart and len(seconds) > 2 else DAY
    if _fills_grid(seconds, apart):
        return apart
    units = [each for each in ("day", "hour", "minute") if np.ptp(seconds) >= 2 * SECONDS[each]]
    ways: dict[str, Settings] = {
        f"a step is one {unit}": {"period": unit} for unit in units[:2] or ["second"]
    }
    if apart >= 60:
        length = Calendar("duration", apart).length()
        ways[f"a step is {length}"] = {"period": length}
    raise InputError(choices("the durations do not show how long a step is", ways))


def _of_dates(moments: Moments, period: Length | None, notes: list[str]) -> Length:
    days = np.unique(moments.values // DAY).astype("datetime64[D]")
    spans = set(moments.spans.tolist())
    if len(spans) == 1 and spans <= {"week", "stata week", "half"}:
        shown = Length(2, "quarter") if spans == {"half"} else Length(1, spans.pop())
    else:
        shown = Length(1, _longest_unit(days))
    if period is None:
        return _within_days(moments, len(days), notes) or shown
    if period.unit == "week" and shown.unit == "stata week":
        return Length(period.units, shown.unit)
    if period.unit:
        return period
    if shown.unit != "day" and period.units * DAY < 0.9 * SECONDS[shown.unit] and len(days) > 2:
        unit, count = shown.unit.removeprefix("stata "), f"{period.units:g}"
        cause = f"a period of {count} counts days, but the times are whole {unit}s apart"
        ways: dict[str, Settings] = {
            f"you mean {each}s": {"period": f"{count} {each}s"} for each in (unit, "day")
        }
        notes.append(doubt(cause, ways))
    return _of_seconds(period.units * DAY)


def _longest_unit(days: np.ndarray) -> str:
    """The longest unit in which the dates all fall on the same day."""
    months = days.astype("datetime64[M]")
    within = (days - months).astype(np.int64)
    ends_month = months != (days + np.timedelta64(1, "D")).astype(months.dtype)
    if ((within == within.max()) | ends_month).all() and len(np.unique(months)) == len(days):
        apart = np.gcd.reduce(np.diff(months.astype(np.int64)))
        return "year" if apart % 12 == 0 else "quarter" if apart % 3 == 0 else "month"
    if np.ptp(days.astype(np.int64) % 7) == 0:
        return "week"
    of_year = (days - days.astype("datetime64[Y]")).astype(np.int64)
    if len(days) > 2 and (of_year % 7 == 0).all() and of_year.max() < 52 * 7:
        return "stata week"
    return "day"


def _within_days(moments: Moments, days: int, notes: list[str]) -> Length | None:
    """The step, if the times of day show one. Otherwise a time counts for its day."""
    instants = np.unique(moments.values - np.nan_to_num(moments.offsets))
    apart = _common_divisor(instants)
    if np.ptp(moments.values % DAY) == 0 or apart % DAY == 0:
        return None
    if _fills_grid(instants, apart):
        return Length(apart, "second")
    if apart <= SECONDS["hour"] and days >= _FEW_DAYS:
        notes.append(f"each time counts for its day; see {option('period')}")
        return None
    length = Calendar("second", apart).length() if apart >= 60 else "1 hour"
    ways: dict[str, Settings] = {f"a step is {length}": {"period": length}}
    if days == 1:
        ways["a step is 1 minute"] = {"period": "1 minute"}
        raise InputError(choices("all times fall on one day", ways))
    ways["it is a day"] = {"period": "day"}
    notes.append(doubt("the times of day were dropped, and the dates counted", ways))
    return None


def _common_divisor(seconds: np.ndarray) -> float:
    milliseconds = np.rint(np.diff(np.unique(seconds)) * 1000).astype(np.int64)
    return float(np.gcd.reduce(milliseconds)) / 1000


def _fills_grid(seconds: np.ndarray, apart: float) -> bool:
    distinct = len(np.unique(seconds))
    return apart > 0 and distinct > 2 and distinct >= _FULL * (np.ptp(seconds) / apart + 1)


def _question_vague_dates(moments: Moments, calendar: Calendar, notes: list[str]) -> None:
    """A year alone among dates would pass for 1 January."""
    lengths = np.array([SECONDS.get(span, 0) for span in moments.spans.tolist()])
    vague = lengths > SECONDS[calendar.unit] * calendar.period
    if vague.any() and not vague.all():
        text, span = moments.texts[vague.argmax()], moments.spans[vague.argmax()]
        period = "2 quarters" if span == "half" else span.removeprefix("stata ")
        notes.append(
            Caveat(
                f"{text!r} names a whole {span}, and was read as its first day. Give it a date, "
                f"or count all times alike with {give(period=period)}"
            )
        )
