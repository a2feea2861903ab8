"""Which spelling a column of times uses, where one cell alone does not tell."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Sequence

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.events import spellings
from codiffusion.readers.events.advice import Settings, choices, doubt
from codiffusion.readers.events.spellings import DAY, SPELLINGS, YEAR_AND_PART
from codiffusion.readers.tables import numerals

# For each spelling of a year and a part of it: the word in a heading, and the highest part.
_PARTS = {
    "year-half": ("half|semester", 2),
    "year-quarter": (r"quarter|qtr|\byq\b", 4),
    "year-month": (r"month|\bym\b", 12),
    "year-week": (r"week|woche|\b(wk|kw|yw)\b", 53),
    "year-day": ("day|doy|julian", 366),
}
_DECIMALS = {"decimal-half": 2, "decimal-quarter": 4, "decimal-month": 12, "decimal-week": 52}
# Other ways to write a date as a number, and the days in their unit.
_PATTERNS = {
    "%y%m": ("years and months", 30.4),
    "%g%V": ("years and weeks", 7),
    "%m%Y": ("months and years", 30.4),
    "%m.%Y": ("months and years", 30.4),
    "%y%m%d": ("years, months and days", 1),
    "%d%m%Y": ("days, months and years", 1),
    "%m%d%Y": ("months, days and years", 1),
}
# Counts from an epoch: what they are called, and their range from about 1970 to 2050.
_COUNTS = {
    "excel": ("Excel's serial numbers", 25_000, 55_000),
    "stata-day": ("days from 1960, as in Stata and SAS", 3_600, 33_000),
    "unix-day": ("days from 1970, as in R", 3_600, 30_000),
    "unix": ("seconds from 1970", 1e8, 2.6e9),
    "unix-ms": ("milliseconds from 1970", 1e11, 2.6e12),
}


def as_dates(numbers: np.ndarray) -> dict[str, Settings]:
    """The ways in which these numbers could be dates."""
    return {
        f"they are {name}": {"time_format": spelling}
        for spelling, (name, low, high) in _COUNTS.items()
        if low <= numbers.min() and numbers.max() <= high
    }


def are_years(numbers: np.ndarray) -> bool:
    return bool(numbers.min() >= 1500 and numbers.max() < 2200)


def format_of_text(
    cells: Sequence[str], place: Callable[[int], str], heading: str, notes: list[str]
) -> str:
    """Codes among the cells must not hide the spelling of the others."""
    dated = [cell for cell in cells if re.search(r"\d{4}", cell) and not numerals.is_number(cell)]
    if dated and all(re.fullmatch(r"\d{4}w([1-9]|[1-4]\d|5[0-2])", cell) for cell in dated):
        return "stata-week"
    if spelling := _of_years_and_parts(dated, heading, notes):
        return spelling
    if len(cells) > 2 and all(spellings.read(cell, "school-year") for cell in cells):
        return "school-year"
    parts = [spellings.DAY_AND_MONTH.fullmatch(cell) for cell in cells]
    dates = [(row, part) for row, part in enumerate(parts) if part]
    if not dates:
        return ""
    day_first, month_first = (any(int(part[n]) > 12 for _, part in dates) for n in (2, 3))
    for row, part in dates:
        if len(part[4]) == 2 or (day_first == month_first and int(part[2]) != int(part[3])):
            readings = {
                "the day comes first": "day-first",
                "the month comes first": "month-first",
                "the year comes first": re.sub(
                    r"\d+(\D+)\d+(\D+)\d+", r"%y\1%m\2%d", part[0], count=1
                ),
            }
            ways: dict[str, Settings] = {
                meaning: {"time_format": spelling}
                for meaning, spelling in readings.items()
                if all(spellings.read(each[0], spelling) for _, each in dates)
            }
            cause = f"{place(row)}: the date {part[0]!r} can be read in more than one way"
            if not ways:
                raise InputError(f"{cause}. Write all dates as year-month-day, such as 2024-01-31.")
            raise InputError(choices(cause, ways))
    return "day-first" if day_first else "month-first"


def format_of_numbers(
    cells: Sequence[str], numbers: np.ndarray, heading: str, step_unit: str | None, notes: list[str]
) -> str:
    if not all(spellings.read(cell, "") and len(cell) > 4 for cell in cells):
        _question_patterns(cells, numbers, notes)
    # Small numbers and rows of nines among dates are codes, which are refused later by name.
    long = [cell for cell in cells if len(cell) > 4 and set(cell) != {"9"}]
    if 2 * len(long) < len(cells) and not are_years(numbers):
        return "number"
    if long and all(map(spellings.COMPACT_DATE.fullmatch, long)):
        return ""
    if are_years(numbers) and not np.allclose(numbers % 1, numbers[0] % 1, rtol=0, atol=1e-7):
        return _of_fractional_years(cells, numbers, heading, step_unit, notes)
    if (numbers % 1).any():
        return "number"
    spelling = _of_years_and_parts(long, heading, notes)
    return spelling or _of_counts(cells, numbers, step_unit, notes)


def _of_years_and_parts(cells: Sequence[str], heading: str, notes: list[str]) -> str | None:
    """For such as 202053, 2020-3 and 2001-02."""
    if not cells:
        return None
    matches = [found for cell in cells if (found := YEAR_AND_PART.fullmatch(cell))]
    possible = _possible_parts(matches) if len(matches) == len(cells) else []
    shown = f"times such as {cells[0]!r} were read as"
    if all(spellings.read(cell, "school-year") for cell in cells):
        if len(cells) > 2 or "year-month" not in possible:
            return "school-year"
        ways = {"they are": "year-month", "they are school years": "school-year"}
        notes.append(doubt(f"{shown} months", _formats(ways)))
    if not possible:
        return None
    years, parts = ({int(found[n]) for found in matches} for n in (1, 3))
    named = [each for each in possible if re.search(_PARTS[each][0], heading)]
    is_bare = not matches[0][2]
    if named:
        spelling = named[0]
    elif "year-month" in possible:
        spelling = "year-month"
        if parts == {1, 2, 3, 4} and len(years) > 1:
            ways = {"they are": "year-month", "they are quarters": "year-quarter"}
            notes.append(doubt(f"{shown} months", _formats(ways)))
    elif is_bare and (len(years) < 2 or len(parts) < 2 or len(cells) < 4):
        return None
    else:
        spelling = possible[0]
        if is_bare:
            ways = {"they are": spelling, "they are plain numbers": "number"}
            notes.append(doubt(f"{shown} a year and its {spelling[5:]}", _formats(ways)))
    if spelling == "year-week":
        _question_long_years({(int(found[1]), int(found[3])) for found in matches}, notes)
    return spelling


def _possible_parts(matches: Sequence[re.Match[str]]) -> list[str]:
    """Without a separator, a part must have as many digits as the highest of its kind."""
    parts = [int(found[3]) for found in matches]
    digits = {len(found[3]) for found in matches if not found[2]}
    return [
        spelling
        for spelling, (_, most) in _PARTS.items()
        if min(parts) >= 1
        and max(parts) <= most
        and (digits <= {len(str(most))} or (digits == {2} and most < 10))
        and (most < 100 or all(len(found[3]) == 3 for found in matches))
    ]


def _question_long_years(weeks: set[tuple[int, int]], notes: list[str]) -> None:
    for year in sorted({year for year, _ in weeks})[:-1]:
        is_long = datetime.date(year, 12, 28).isocalendar().week == 53
        if is_long and (year, 53) not in weeks:
            cause = f"{year} has 53 weeks by ISO 8601, and the table has no week 53 of it"
            ways = {"its weeks are ISO's": "year-week", "its years have 52 weeks": "stata-week"}
            notes.append(doubt(cause, _formats(ways)))
            return


def _question_patterns(cells: Sequence[str], numbers: np.ndarray, notes: list[str]) -> None:
    """Ask about numbers that leave wide gaps, where as dates they would follow each other."""
    if len(cells) < 4 or numbers.min() < 1 or len(set(map(len, cells))) > 2:
        return
    ways = {}
    for pattern, (meaning, days) in _PATTERNS.items():
        width = len(datetime.date(2000, 10, 10).strftime(pattern))
        if not all(width - 1 <= len(cell) <= width for cell in cells):
            continue
        dates = [each.value for cell in cells if (each := spellings.read(cell, pattern))]
        if len(dates) == len(cells):
            steps, unit = np.ptp(dates) / (days * DAY), 1e-4 if "." in pattern else 1
            if steps + 40 < np.ptp(numbers) / unit and steps < 10 * len(cells):
                ways[f"they are {meaning}"] = pattern
    if ways:
        cause = f"times such as {cells[0]!r} could be dates in another pattern"
        notes.append(doubt(cause, _formats(ways | {"they are plain numbers": "number"})))


def _of_fractional_years(
    cells: Sequence[str], numbers: np.ndarray, heading: str, step_unit: str | None, notes: list[str]
) -> str:
    """2000.25 is a decimal year, but 2000.1 to 2000.4 are quarters."""
    for spelling, per_year in _DECIMALS.items():
        for phase in (0, 0.5):  # a month may be dated by its middle
            counts = numbers * per_year - phase
            is_distinct = len(np.unique(counts.round())) == len(np.unique(numbers))
            if is_distinct and np.abs(counts - counts.round()).max() <= 0.1:
                return "number" if step_unit == "" else spelling
    matches = [found for cell in cells if (found := YEAR_AND_PART.fullmatch(cell))]
    possible = _possible_parts(matches) if len(matches) == len(cells) else []
    unlikely = ("year-day",) if step_unit in (None, "week") else ("year-day", "year-week")
    possible = [each for each in possible if each not in unlikely]
    for spelling in possible:
        if step_unit != "" and re.search(_PARTS[spelling][0], f"{heading} {step_unit}"):
            return spelling
    if possible and (step_unit != "" or np.ptp(numbers // 1)):
        ways = {f"it is a year and its {each[5:]}": each for each in possible[:2]}
        ways["it is a decimal year"] = "number" if step_unit == "" else "decimal-year"
        cause = f"the time {cells[0]!r} can be read in more than one way"
        if step_unit != "":
            raise InputError(choices(cause, _formats(ways)))
        notes.append(doubt(cause, _formats(ways)))
    days = numbers % 1 * np.where(numbers // 1 % 4 == 0, 366, 365)
    are_days = len(numbers) > 4 and np.abs(days - days.round()).max() <= 0.2
    return "decimal-year" if step_unit or (are_days and step_unit is None) else "number"


def _of_counts(
    cells: Sequence[str], numbers: np.ndarray, step_unit: str | None, notes: list[str]
) -> str:
    """Numbers are dates if, counted from a usual epoch, all begin or all end a month."""
    ways = as_dates(numbers)
    if len(numbers) < 4 or step_unit == "":
        return "number"
    for settings in ways.values():
        spelling = str(settings["time_format"])
        seconds = np.array([each.value for cell in cells if (each := SPELLINGS[spelling](cell))])
        days = (seconds // DAY).astype("datetime64[D]")
        for each in (days, days + np.timedelta64(1, "D")):
            if (each == each.astype("datetime64[M]")).all() and not (seconds % DAY).any():
                return spelling
    is_excel = {"time_format": "excel"} in ways.values()
    if is_excel and step_unit is None and np.diff(np.unique(numbers)).min() >= 7:
        cause = f"times such as {cells[0]!r} were read as plain numbers, one to a step"
        notes.append(doubt(cause, ways | _formats({"that is right": "number"})))
    return "number"


def _formats(ways: dict[str, str]) -> dict[str, Settings]:
    return {meaning: {"time_format": spelling} for meaning, spelling in ways.items()}
