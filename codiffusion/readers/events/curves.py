"""`read_curves`: the shares that had adopted, step by step."""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from codiffusion.errors import InputError, ResultWarning
from codiffusion.readers.events.calendar import (
    Calendar,
    Period,
    Time,
    check_spacing,
    question_outliers,
    read_times,
)
from codiffusion.readers.events.columns import (
    Columns,
    Dialect,
    Source,
    advice,
    asked_columns,
    note_columns,
    opened,
    with_recognised,
)
from codiffusion.readers.phrasing import option
from codiffusion.readers.tables import Table, headers

if TYPE_CHECKING:
    pass

_SHARES = ("share_a", "share_b", "share_both")
_ROLES = {
    "time": ("time",),
    "share_a": ("(share|adopted)?a",),
    "share_b": ("(share|adopted)?b",),
    "share_both": ("(share|adopted)?(both|ab)",),
}
_NOISE = 0.1  # how far outside [0, 1] the error of a measurement may take a share
_LARGEST_FALL = 0.25  # that passes for such an error, as a part of the curve's highest share
_HEADING = re.compile(
    r"(t|time|date|year|yr|quarter|month|week|day|hour|minute|step|period|wave|round|tick)s?"
    r"[ _.-]?(step|stamp|time|point|number|no|index|in \w+|\(.*\)|\[.*\])?"
)


class Curves(NamedTuple):
    """Checked curves."""

    observed: np.ndarray  # (step, curve): the shares of A, B and both, with NaN for gaps
    calendar: Calendar
    notes: list[str]


def read_curves(
    curves: Source,
    *,
    start: Time | None = None,
    end: Time | None = None,
    time_format: str | None = None,
    contagions: object = None,
    total: float | None = None,
    period: Period | None = None,
    columns: Columns | None = None,
    dialect: Dialect = Dialect(),  # noqa: B008 (it is frozen)
) -> Curves:
    """The options are those of `analysis.fit_curves`."""
    notes = list[str]()
    if any(each is not None for each in (start, end, time_format, contagions, total)):
        raise InputError("start, end, time_format, contagions and total are not supported yet.")
    with opened("curves", curves, dialect, notes) as table:
        observed, calendar = _read_curves(table, columns, period, dialect.decimal, notes)
    return Curves(observed, calendar, notes)


def is_time_heading(heading: Hashable) -> bool:
    if isinstance(heading, tuple) and not any(heading[1:]):  # among columns of several levels
        heading = heading[0]
    return isinstance(heading, str) and bool(_HEADING.fullmatch(heading.strip().lower()))


def _read_curves(
    table: Table,
    columns: Columns | None,
    period: Period | None,
    decimal: str | None,
    notes: list[str],
) -> tuple[np.ndarray, Calendar]:
    """The (step, curve) shares, with NaN for gaps."""
    table = headers.without_summary(table, notes, lambda _: False)
    asked = asked_columns(table, columns, _ROLES)
    roles, names = with_recognised(table, asked, _ROLES), table.names or []
    others = [column for column, name in enumerate(names) if name and column not in roles.values()]
    times = [column for column in others if is_time_heading(names[column])]
    if "time" not in roles and len(times) == 1:
        roles["time"] = others.pop(others.index(times[0]))
    if not set(_SHARES) & {*roles, *asked} and len(others) <= 2:
        roles |= dict(zip(_SHARES, others, strict=False))
    if "time" not in roles or not {"share_a", "share_b"} & set(roles):
        lacking = "times" if "time" not in roles else "shares"
        raise InputError(
            f"no column of {lacking} was found. {advice(table, 'time=1,share_a=2,share_b=3')}"
        )
    note_columns(table, roles, notes)

    places = [table.place(row) for row in range(len(table))]
    cells = table.texts(table.codes[:, roles["time"]])
    numbers, clock = read_times(cells, places, period, decimal, notes)
    if np.isnan(numbers).any():
        raise InputError(f"{places[np.isnan(numbers).argmax()]} has no time.")
    clock = clock._replace(origin=float(numbers.min()))
    question_outliers(numbers, clock, numbers.min(), numbers.max())
    check_spacing(numbers, clock, asked=True)
    steps = clock.steps(numbers).astype(int)
    if (broken := steps != clock.steps(numbers, down=True)).any():
        raise InputError(
            f"the time on {places[broken.argmax()]} is not a whole number of steps from the "
            f"first. Give the length of a step with {option('period')}."
        )
    if (repeated := np.bincount(steps)[steps] > 1).any():
        first, second = np.flatnonzero(steps == steps[repeated.argmax()])[:2]
        raise InputError(f"{places[first]} and {places[second]} are of one step. Keep one row.")

    observed = np.full((steps.max() + 1, len(_SHARES)), np.nan)
    for curve, role in enumerate(_SHARES):
        if role in roles:
            observed[steps, curve] = shares = table.numbers(roles[role], decimal)
            if (outside := (shares < -_NOISE) | (shares > 1 + _NOISE)).any():
                raise InputError(
                    f"{places[outside.argmax()]}: {shares[outside.argmax()]:g} is not a share from "
                    "0 to 1. Divide counts by the population, and percentages by 100."
                )
    if not (observed[:-1, :2] > 0).any():
        raise InputError("no share is above 0 before the last time, so there is nothing to fit.")
    _question_shape(observed)
    return observed, clock


def _question_shape(observed: np.ndarray) -> None:
    """New adopters, present users and holders of one contagion alone are easily given instead."""
    highest = np.fmax.accumulate(observed)
    falls = highest - observed > _LARGEST_FALL * highest[-1]
    exceeds = observed[:, 2:] - observed[:, :2] > _LARGEST_FALL * highest[-1, 2]
    faults = [f"{_SHARES[n]} falls" for n in np.flatnonzero(falls.any(axis=0))]
    faults += [f"share_both exceeds {_SHARES[n]}" for n in np.flatnonzero(exceeds.any(axis=0))]
    if faults:
        warnings.warn(
            f"{' and '.join(faults)}, which no curve of the model does. Each must be the share "
            "that has ever adopted, holders of both included. Add up new adoptions with cumsum.",
            ResultWarning,
            stacklevel=4,
        )
