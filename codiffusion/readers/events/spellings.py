"""One time as text, and what it stands for: a number, a date or a duration."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from codiffusion.readers.tables import numerals

DAY = 86_400.0
_EPOCH = datetime.datetime(1970, 1, 1)
_PER_YEAR = {"half": 2, "quarter": 4, "month": 12, "stata week": 52}
_ROUNDING = 0.15  # of a month or the like, by which a decimal year may fall short of its start

_MARKS = {
    "m|month": "month",
    "q|qtr|quarter|t": "quarter",
    "h|s|half|sem": "half",
    "w|wk|week|kw|cw": "week",
}
_GAP = r"[\s/.:_,-]*"
_MARK = rf"(?P<mark>{'|'.join(_MARKS)})"
_MARKED_PARTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:fy ?)?(?P<year>\d{{4}}){_GAP}{_MARK}{_GAP}(?P<part>\d\d?)",
        rf"{_MARK}{_GAP}(?P<part>\d\d?)[\s/.:_,-]+(?P<year>\d{{4}})",
        rf"(?P<part>\d)(?P<mark>[qh]){_GAP}(?P<year>\d{{4}}|\d\d)",
        r"(?P<mark>[qh])(?P<part>\d)[ '/-](?P<year>\d\d)",
    )
]
YEAR_AND_PART = re.compile(r"((?:1[6-9]|20)\d\d)([-/._: ]?)(\d{1,3})")
SCHOOL_YEAR = re.compile(r"(?:[A-Za-z]{2} ?)?((?:1[6-9]|20)\d\d)\s*[-/–_]?\s*(\d\d|\d{4})")
DAY_AND_MONTH = re.compile(  # in either order, perhaps after a weekday or a time of day
    r"(?:[A-Za-z]+[.,]? |(\d\d?:[\d:]+),? )?(\d\d?)[./ -]+(\d\d?)[./ -]+(\d{4}|\d\d)\b,?(.*)"
)
COMPACT_DATE = re.compile(
    r"((?:1[89]|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])(?:([01]\d|2[0-3])([0-5]\d)?([0-5]\d)?)?"
)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d:\d\d)?")
_WEEKDAY = re.compile(r"(\d{4})-?W(\d\d)-?([1-7])", re.IGNORECASE)
_WEEK_OF_PANDAS = re.compile(r"(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d")
_MONTH = re.compile(
    r"\d{4}[\s/.,-]*([^\W\d]{3,}\.?|\d\d?)|([^\W\d]{3,}|\d\d?[\s/.-])[\s/.,-]*\d{4}"
)
_HAS_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")
_COUNTED = "t|w|y|time|wave|round|step|period|visit|session|trial|month|quarter|year|yr|fy"
_NUMBERED = re.compile(
    rf"(?:{_COUNTED}|day|week|wk|hour)[\s_.#-]*(\d+)|(\d+)\s*(?:month|quarter|year|yr|step|wave)s?",
    re.IGNORECASE,
)
_DURATION = re.compile(
    r"-?P[\d.DTHMSW]+|\d+:\d\d(:\d\d(\.\d+)?)?"
    r"|-?\d+(\.\d+)?\s*(w|weeks?|d|days?|h|hrs?|hours?|mins?|minutes?|s|secs?|seconds?)\b.*",
    re.IGNORECASE,
)


class Moment(NamedTuple):
    """A time, before it is counted in steps."""

    kind: str  # "number", "date" or "duration"
    value: float  # for a date, the seconds from 1970 on its own wall clock. Durations are seconds.
    span: str = ""  # the unit that it names as a whole, if that is longer than a day
    offset: float = math.nan  # of its time zone, in seconds


Spelling = Callable[[str], Moment | None]


def read(text: str, spelling: str) -> Moment | None:
    """What the text means in this spelling, or None. The empty spelling is text that is plain."""
    try:
        if "%" in spelling:
            return _by_pattern(text, spelling)
        return SPELLINGS.get(spelling, _plain)(text)
    except (ValueError, OverflowError, NotImplementedError):
        return None


def without_float_ending(text: str) -> str:
    """One gap turns a column of whole numbers into floats."""
    return re.sub(r"^([+-]?\d+)[.,]0*$", r"\1", text)


def _whole_year(digits: str) -> int:
    """Two digits stand for 1969 to 2068, as in `strptime`."""
    return datetime.datetime.strptime(digits, "%y").year if len(digits) == 2 else int(digits)


def _date(when: datetime.datetime, span: str = "") -> Moment:
    offset = when.utcoffset()
    seconds = (when.replace(tzinfo=None) - _EPOCH).total_seconds()
    return Moment("date", seconds, span, math.nan if offset is None else offset.total_seconds())


def _part_of_year(year: int, part: int, span: str) -> Moment:
    """Weeks are those of ISO 8601. Stata's begin on 1 January, and its 52nd is longer."""
    if span == "week":
        return _date(datetime.datetime.fromisocalendar(year, part, 1), span)
    if not 1 <= part <= _PER_YEAR.get(span, 366):
        raise ValueError(f"A year has no {span} {part}.")
    first = datetime.datetime(year, 1, 1)
    if span == "day":
        return _date(first + datetime.timedelta(days=part - 1))
    if span == "stata week":
        return _date(first + datetime.timedelta(weeks=part - 1), span)
    return _date(first.replace(month=(part - 1) * 12 // _PER_YEAR[span] + 1), span)


def marked_part(text: str) -> tuple[int, int, str] | None:
    """The year, the part and its unit in such as 2020M01, Q1 2020 or 2020-W51."""
    for pattern in _MARKED_PARTS:
        if found := pattern.fullmatch(text):
            mark = found["mark"].lower()
            span = next(span for marks, span in _MARKS.items() if mark in marks.split("|"))
            return _whole_year(found["year"]), int(found["part"]), span
    return None


def _plain(text: str) -> Moment | None:
    import pandas as pd

    if _ISO_DATE.fullmatch(text):
        return _date(datetime.datetime.fromisoformat(text))
    if marked := marked_part(text):
        return _part_of_year(*marked)
    if weekday := _WEEKDAY.fullmatch(text):
        return _date(datetime.datetime.fromisocalendar(*map(int, weekday.groups())))
    if week := _WEEK_OF_PANDAS.fullmatch(text):
        return _date(datetime.datetime.fromisoformat(week[1]), "week")
    if compact := COMPACT_DATE.fullmatch(without_float_ending(text)):
        year, month, day, hour, minute, second = (int(part or 0) for part in compact.groups())
        return _date(datetime.datetime(year, month, day, hour, minute, second))
    if numbered := _NUMBERED.fullmatch(text):
        return Moment("number", float(numbered[1] or numbered[2]))
    if _DURATION.fullmatch(text):
        return _duration(text)
    if re.fullmatch(r"\d{4}", text):
        return _date(datetime.datetime(int(text), 1, 1), "year")
    if re.fullmatch(r"\d{6}", text):
        return _year_and_part(text, "month")
    if numerals.is_number(text) or DAY_AND_MONTH.fullmatch(text) or not _HAS_YEAR.search(text):
        return None
    text = re.sub(r"^(\d\d[A-Za-z]{3}\d{4}):", r"\1 ", text)  # as SAS writes a time of day
    text = re.sub(r"^(\d{4})([A-Za-z]{3})$", r"\2 \1", text)
    stamp = pd.Timestamp(text).to_pydatetime(warn=False)
    return _date(stamp, "month" if _MONTH.fullmatch(text) else "")


def _duration(text: str) -> Moment:
    import pandas as pd

    if weeks := re.fullmatch(r"(-?[\d.]+)\s*(w|weeks?)", text, re.IGNORECASE):
        return Moment("duration", float(weeks[1]) * 7 * DAY)
    if re.fullmatch(r"\d+:\d\d", text):
        text += ":00"
    if not text.lstrip("-").startswith("P"):
        text = re.sub(r"(?<=[\d ])d\b", "days", text.lower()).replace("mins", "min")
        text = text.replace("hrs", "h").replace("secs", "s")
    return Moment("duration", pd.Timedelta(text).total_seconds())


def _number(text: str) -> Moment | None:
    if numerals.is_number(text):
        return Moment("number", float(numerals.parse([text], str)[0]))
    numbered = _NUMBERED.fullmatch(text)
    return Moment("number", float(numbered[1] or numbered[2])) if numbered else None


def _year_and_part(text: str, span: str) -> Moment | None:
    marked = marked_part(text)
    if marked and marked[2] == span.removeprefix("stata "):
        return _part_of_year(marked[0], marked[1], span)
    found = YEAR_AND_PART.fullmatch(without_float_ending(text))
    return _part_of_year(int(found[1]), int(found[3]), span) if found else None


def _school_year(text: str) -> Moment | None:
    if short := re.fullmatch(r"(\d\d)[/-](\d\d)", text):
        text = f"{_whole_year(short[1])}-{short[2]}"
    found = SCHOOL_YEAR.fullmatch(without_float_ending(text))
    if not found or not str(int(found[1]) + 1).endswith(found[2]):
        return None
    return _date(datetime.datetime(int(found[1]), 1, 1), "year")


def _day_and_month(text: str, day_first: bool) -> Moment | None:
    found = DAY_AND_MONTH.fullmatch(text)
    if not found:
        return None
    before, one, other, year, after = found.groups()
    day, month = (one, other) if day_first else (other, one)
    year = str(_whole_year(year))
    datetime.date(int(year), int(month), int(day))  # pandas would swap a month above 12
    return _plain(f"{year}-{month:0>2}-{day:0>2}{after or ' ' + (before or '')}".strip())


def _elapsed(text: str, epoch: str, seconds: float) -> Moment | None:
    number = _number(text) if numerals.is_number(text) else None
    if number is None:
        return None
    since = datetime.timedelta(seconds=round(number.value * seconds))
    return _date(datetime.datetime.fromisoformat(epoch) + since)


def _decimal_year(text: str, span: str) -> Moment | None:
    number = _number(text) if numerals.is_number(text) else None
    if number is None:
        return None
    if span:
        year, part = divmod(math.floor(number.value * _PER_YEAR[span] + _ROUNDING), _PER_YEAR[span])
        return _part_of_year(year, part + 1, span)
    year = math.floor(number.value)
    first, after = (datetime.datetime(each, 1, 1) for each in (year, year + 1))
    days = math.floor((number.value - year) * (after - first).days + 0.25)
    return _date(first + datetime.timedelta(days=days))


def _by_pattern(text: str, pattern: str) -> Moment:
    text, span = without_float_ending(text), "year"
    if text.isdecimal() and re.fullmatch("(%[YymdgGVWU])+", pattern):  # numbers lose a first zero
        text = text.zfill(len(pattern) + 2 * len(re.findall("[YG]", pattern)))
    if pattern.startswith("%g"):  # which strptime lacks
        text, pattern = f"{_whole_year(text[:2])}{text[2:]}", f"%G{pattern[2:]}"
    if re.search("%[djcx]", pattern):
        span = ""
    elif re.search("%[UWV]", pattern):
        span = "week"
        if not re.search("%[aAuw]", pattern):  # without a weekday, Python ignores the week
            text, pattern = f"{text} 1", f"{pattern} %u"
    elif re.search("%[mbB]", pattern):
        span = "month"
    elif not re.search("%[yY]", pattern):
        span = ""
    try:
        return _date(datetime.datetime.strptime(text, pattern), span)
    except re.error as error:  # a directive is given twice
        raise ValueError(error) from None


SPELLINGS: dict[str, Spelling] = {
    "number": _number,
    "day-first": partial(_day_and_month, day_first=True),
    "month-first": partial(_day_and_month, day_first=False),
    "school-year": _school_year,
    "year-half": partial(_year_and_part, span="half"),
    "year-quarter": partial(_year_and_part, span="quarter"),
    "year-month": partial(_year_and_part, span="month"),
    "year-week": partial(_year_and_part, span="week"),
    "year-day": partial(_year_and_part, span="day"),
    "stata-week": partial(_year_and_part, span="stata week"),
    "excel": partial(_elapsed, epoch="1899-12-30", seconds=DAY),
    "stata-day": partial(_elapsed, epoch="1960-01-01", seconds=DAY),
    "unix-day": partial(_elapsed, epoch="1970-01-01", seconds=DAY),
    "unix": partial(_elapsed, epoch="1970-01-01", seconds=1),
    "unix-ms": partial(_elapsed, epoch="1970-01-01", seconds=0.001),
    "decimal-year": partial(_decimal_year, span=""),
    "decimal-half": partial(_decimal_year, span="half"),
    "decimal-quarter": partial(_decimal_year, span="quarter"),
    "decimal-month": partial(_decimal_year, span="month"),
    "decimal-week": partial(_decimal_year, span="stata week"),
}
"""The values of `time_format`, but for patterns."""
