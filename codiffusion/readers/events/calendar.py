"""The one calendar: how long a step is, and the way between times and steps."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.events import spellings
from codiffusion.readers.events.advice import choices, give
from codiffusion.readers.events.spellings import DAY, Moment
from codiffusion.readers.events.time_columns import Moments, read_moments
from codiffusion.readers.events.time_formats import as_dates
from codiffusion.readers.phrasing import listed

if TYPE_CHECKING:
    import pandas as pd

Time: TypeAlias = (
    "float | str | datetime.date | datetime.timedelta | np.datetime64 | np.timedelta64 | pd.Period"
)

SECONDS = {
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": DAY,
    "week": 7 * DAY,
    "stata week": 7 * DAY,
    "month": 365.25 / 12 * DAY,
    "quarter": 365.25 / 4 * DAY,
    "half": 365.25 / 2 * DAY,
    "year": 365.25 * DAY,
}
"""The mean length of each unit."""

_FREQUENCIES = {
    "minute": "min",
    "hour": "h",
    "day": "D",
    "week": "W",
    "month": "M",
    "quarter": "Q",
    "year": "Y",
}
_SLACK = 0.1  # of a step. Months as years with two decimals are off by up to 0.08.


class Calendar(NamedTuple):
    """Times are counted in a unit, and `period` of those units make a step.

    The count of a date is the ordinal of its `pandas.Period`. Under the unit "second" it is the
    exact seconds from 1970, and under "duration" the exact seconds. Under "wave" it is a position
    among `waves`. Plain numbers have no unit, and are their own count.
    """

    unit: str
    period: float
    origin: float = 0.0  # the count of step 0
    spelling: str = ""  # of the table's times, in which arguments may be given too
    zone: str = ""  # the offset of the table's clock in seconds, if its times have one
    waves: str = ""  # the table's own times, one to a line

    @classmethod
    def from_attributes(cls, attributes: Mapping[str, Any]) -> Calendar:
        """The calendar of a saved fit."""
        names = [name for name in cls._fields if f"time_{name}" in attributes]
        return cls(**{name: attributes[f"time_{name}"] for name in names})

    def attributes(self) -> dict[str, str | float]:
        """What a fit saves of it."""
        fields = self._asdict().items()
        return {f"time_{name}": value for name, value in fields if value != "" or name == "unit"}

    @property
    def has_long_labels(self) -> bool:
        """Whether few of its times fit along an axis."""
        return self.unit not in ("", "month", "quarter", "year")

    @property
    def is_exact(self) -> bool:
        """Whether a count is the time itself, and not the calendar period that holds it."""
        return self.unit in ("", "second", "duration")

    def step(self, name: str, time: Time) -> int:
        """The step of a time that the user gave as the argument `name`."""
        return int(self.steps(self.counts(self.value(name, time))))

    def of_step(self, step: float) -> str:
        """The time at which this step ends, as text."""
        return self.text(self.origin + step * self.period)

    def value(self, name: str, time: Time) -> float:
        """A time that the user gave as an argument, on the scale of `values`."""
        text = str(checks.plain(time)).strip()
        if self.unit == "wave":
            return self._wave(name, text)
        if self.unit == "duration" and spellings.read(text, "number"):
            text += " days"
        kind = {"": "number", "duration": "duration"}.get(self.unit, "date")
        spelling = self.spelling if self.unit else "number"
        moment = spellings.read(text, spelling) or spellings.read(text, "")
        if moment is None and kind == "date" and not spellings.read(text, "number"):
            found = read_moments([text], lambda _: name, [])
            moment = Moment(found.kind, found.values[0], found.spans[0], found.offsets[0])
        if moment is None or moment.kind != kind or not math.isfinite(moment.value):
            raise self._wrong_kind(name, text, kind, moment)
        if moment.span == "half" and (self.unit, self.period) == ("quarter", 2):
            return moment.value
        if SECONDS.get(moment.span, 0) > SECONDS.get(self.unit, 0):
            first, last = (_day(each) for each in (moment.value, _after(moment) - DAY))
            cause = f"{name}={text} spans several {self.unit}s"
            ways = {"its first day": {name: first}, "its last day": {name: last}}
            raise InputError(choices(cause, ways) if name.isidentifier() else f"{cause}.")
        if name == "end" and SECONDS.get(self.unit, 0) >= DAY and moment.value % DAY == 0:
            return _after(moment) - 0.001  # a whole day or month is observed to its last instant
        return float(self._on_own_clock(np.array(moment.value), np.array(moment.offset)))

    def values(self, moments: Moments) -> np.ndarray:
        """The table's times as numbers, or as seconds."""
        return self._on_own_clock(moments.values, moments.offsets)

    def counts(self, values: np.ndarray | float) -> np.ndarray:
        """The values counted in the unit. What is not finite stays as it is."""
        import pandas as pd

        counts = np.array(values, float)
        if self.is_exact:
            return counts
        finite = np.isfinite(counts)
        if self.unit == "wave":
            counts[finite] = np.searchsorted(self._wave_values(), counts[finite], "right") - 1
            return counts
        dates = pd.DatetimeIndex(np.floor(counts[finite]).astype("datetime64[s]"))
        if self.unit == "stata week":
            week = np.minimum((dates.day_of_year.to_numpy() - 1) // 7, 51)
            counts[finite] = dates.year.to_numpy() * 52 + week
        else:
            counts[finite] = dates.to_period(_FREQUENCIES[self.unit]).asi8
        return counts

    def elapsed(self, counts: np.ndarray | float) -> np.ndarray:
        """The steps from the origin, with their fractions."""
        since = np.asarray(counts) - self.origin
        if self.unit == "second":  # seconds from 1970 are too large to be more exact
            since = np.round(since, 4)
        return np.round(since / self.period, 7)

    def steps(self, counts: np.ndarray | float, down: bool = False) -> np.ndarray:
        """A time within a step belongs to that step, which is named by its end."""
        exact = self.elapsed(counts)
        return np.floor(exact) if down else np.ceil(exact)

    def snapped(self, counts: np.ndarray | float) -> np.ndarray:
        """The counts, with those that only just miss a whole step moved onto it."""
        steps = np.rint((np.asarray(counts) - self.origin) / self.period)
        whole = self.origin + steps * self.period
        return np.where(np.isclose(counts, whole, 0, _SLACK * self.period), whole, counts)

    def is_rounded(self, counts: np.ndarray) -> bool:
        """Whether these are whole steps but for rounding, as 2000.083 and 2000.167 are months."""
        distinct = np.unique(counts)
        up, down = (self.steps(self.snapped(distinct), down) for down in (False, True))
        are_steps = len(distinct) > 3 and (up == down).all() and np.diff(up).all()
        return bool(self.is_exact and are_steps and (up != self.steps(distinct)).any())

    def text(self, count: float) -> str:
        """A count as a time, in a spelling that `value` reads."""
        import pandas as pd

        if not self.unit:
            return f"{count:.12g}"
        if self.unit == "duration":
            return str(pd.Timedelta(seconds=count)).removesuffix(" 00:00:00")
        if self.unit == "second":
            return str(pd.Timestamp(count, unit="s").round("ms"))
        if self.unit == "stata week":
            return f"{int(count) // 52}w{int(count) % 52 + 1}"
        if self.unit == "wave":
            waves = self.waves.split("\n")
            nearest = min(max(int(count), 0), len(waves) - 1)
            return waves[nearest] if nearest == count else f"{waves[nearest]} {count - nearest:+g}"
        period = pd.Period(ordinal=int(count), freq=_FREQUENCIES[self.unit])
        return str(period.end_time.date() if self.unit == "week" else period)

    def length(self, steps: float = 1) -> str:
        """So many steps, in a spelling that `period` takes."""
        count, unit = steps * self.period, self.unit.removeprefix("stata ")
        if unit in ("second", "duration"):
            whole = [each for each in ("day", "hour", "minute") if count % SECONDS[each] == 0]
            unit = "day" if count > 2 * DAY else [*whole, "second"][0]
            count /= SECONDS[unit]
        if not unit:
            return f"{count:.12g}"
        return f"1 {unit}" if count == 1 else f"{count:.12g} {unit}s"

    def _on_own_clock(self, values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Days are those of each time's own zone. Shorter units need one clock for all."""
        if not self.zone:
            return values
        return np.where(np.isnan(offsets), values, values - offsets + float(self.zone))

    def _wave_values(self) -> np.ndarray:
        waves = self.waves.split("\n")
        return read_moments(waves, str, [], time_format=self.spelling).values

    def _wave(self, name: str, text: str) -> float:
        moment = spellings.read(text, self.spelling) or spellings.read(text, "")
        if moment is None or moment.value not in self._wave_values():
            waves = listed(self.waves.split("\n"))
            raise InputError(f"{name} must be one of the waves, {waves}; not {text!r}.")
        return moment.value

    def _wrong_kind(self, name: str, text: str, kind: str, moment: Moment | None) -> InputError:
        cause = f"{name} must be a {kind}, as the table's times are, not {text!r}"
        if kind == "number" and moment is not None and moment.kind == "date":
            if ways := as_dates(np.array([self.origin])):
                return InputError(choices(cause, ways))
            if 1500 <= self.origin < 2200 and name.isidentifier():
                return InputError(f"{cause}. Give {give(**{name: _day(moment.value)[:4]})}.")
        return InputError(f"{cause}.")


def _day(seconds: float) -> str:
    return str(np.datetime64(int(seconds // DAY), "D"))


def _after(moment: Moment) -> float:
    """The first instant after the day, the month or the like that this moment names."""
    months = {"month": 1, "quarter": 3, "half": 6, "year": 12}.get(moment.span)
    if months is None:
        return moment.value + SECONDS.get(moment.span, DAY)
    month = np.datetime64(_day(moment.value), "M") + np.timedelta64(months, "M")
    return float(month.astype("datetime64[s]").astype(np.int64))
