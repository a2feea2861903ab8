"""`read_curves`: the shares that had adopted, step by step."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.events import doubts
from codiffusion.readers.events.advice import Settings, choices, doubt, give
from codiffusion.readers.events.calendar import Calendar, Time
from codiffusion.readers.events.codes import joined
from codiffusion.readers.events.columns import Columns, Roles
from codiffusion.readers.events.curve_columns import ROLES, Curve, curves_in
from codiffusion.readers.events.entities import SHARES, is_empty
from codiffusion.readers.events.opening import INDEX, Dialect, Source, opened, warn_of
from codiffusion.readers.events.periods import Period, calendar_of, checked_period
from codiffusion.readers.events.time_columns import checked_format, is_time, read_moments
from codiffusion.readers.phrasing import Caveat, option
from codiffusion.readers.tables import Table, headers, numerals

_NOISE = 0.1  # how far outside [0, 1] the error of a measurement may take a share
_LARGEST_FALL = 0.25  # that passes for such an error, as a part of the curve's highest share
_FARTHEST = 50  # times the span of the others, beyond which a time is refused and not only named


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
    period: Period | None = None,
    time_format: str | None = None,
    columns: Columns | None = None,
    contagions: str | Iterable[object] | None = None,
    total: float | None = None,
    dialect: Dialect = Dialect(),  # noqa: B008 (it is frozen)
) -> Curves:
    """The options are those of `analysis.fit_curves`."""
    notes, length, time_format = list[str](), checked_period(period), checked_format(time_format)
    total = None if total is None else checks.positive_number("total", total)
    with opened("curves", curves, dialect, notes) as table:
        roles = Roles(_without_summary(table, notes), columns, ROLES)
        table = roles.table
        found = [_without_empty_rows(table, each) for each in curves_in(roles, contagions, notes)]
        rows = np.concatenate([each.rows for each in found])
        times = joined(found[0].times.title, [each.times for each in found])
        moments = read_moments(
            times.texts,
            lambda n: table.place(rows[(times.of_row == n).argmax()]),
            notes,
            time_format=time_format,
            heading=times.title,
            step_unit=None if length is None else length.unit,
            decimal=dialect.decimal,
        )
        calendar = calendar_of(moments, length, notes)
        values = calendar.values(moments)[times.of_row]
        inside = _inside(values, calendar, start, end, notes)
        counts = calendar.counts(values)
        calendar = calendar._replace(origin=float(counts[inside].min()))
        if calendar.is_rounded(counts[inside]):
            notes.append("times taken for whole steps that were rounded")
            counts = calendar.snapped(counts)
        doubts.check_span(counts[inside], calendar)
        doubts.check_whole(counts[inside], calendar, may_round=False)
        doubts.question_slips(counts[: len(found[0].rows)].tolist(), calendar, notes)

        steps = np.where(inside, calendar.steps(counts), -1).astype(int)
        observed = np.full((steps.max() + 1, len(SHARES)), np.nan)
        parts = np.split(steps, np.cumsum([len(each.rows) for each in found])[:-1])
        for curve, at in zip(found, parts, strict=True):
            _check_repeats(table, curve.rows[at >= 0], at[at >= 0])
            shares = _shares(table, curve, at >= 0, total, dialect.decimal, notes)
            observed[at[at >= 0], SHARES.index(curve.role)] = shares
        if not (observed[:-1, :2] > 0).any():
            raise InputError(
                "no share is above 0 before the last time, so there is nothing to fit."
            )
    _question_shape(observed, notes)
    spelling = f" (times read as {calendar.spelling!r})" if calendar.spelling else ""
    notes.insert(
        0,
        f"{counted(len(observed) - 1, 'step')} of {calendar.length()}, from {calendar.of_step(0)} "
        f"to {calendar.of_step(len(observed) - 1)}{spelling}, with "
        f"{counted(int(np.isfinite(observed).sum()), 'share')}",
    )
    notes.sort(key=lambda note: not note.startswith(("read as ", "columns not used")))
    return Curves(observed, calendar, warn_of(notes))


def _without_summary(table: Table, notes: list[str]) -> Table:
    """Without empty rows, and rows such as 'Total' that stand where a time should."""
    own = [column for column in range(table.width) if table.heading(column) != INDEX]
    if len(own) < table.width and len(own) > 1 and table.is_counter(table.width - 1):
        table = table.rows(np.flatnonzero(table.codes[:, own].any(axis=1)))
    if not len(table):
        raise InputError("the table has no rows.")
    is_first_a_time = is_time(next(cell for cell in table.row(0) if cell))
    return headers.without_summary(table, notes, lambda _: not is_first_a_time)


def _without_empty_rows(table: Table, curve: Curve) -> Curve:
    """A row without a time may only be one without a share."""
    has_time, has_share = (
        np.array([not is_empty(text) for text in cells.texts], bool)[cells.of_row]
        for cells in (curve.times, curve.shares)
    )
    if (lost := has_share & ~has_time).any():
        raise InputError(f"{table.place(curve.rows[lost.argmax()])} has no time.")
    if not has_time.any():
        raise InputError(f"column {curve.times.title} holds no time.")
    rows = np.flatnonzero(has_time)
    times = curve.times.take(rows)
    if all(map(numerals.is_number, times.texts)) and all(map(is_time, times.aliases)):
        times = times._replace(texts=times.aliases)  # Stata's value labels
    return Curve(curve.role, curve.rows[rows], times, curve.shares.take(rows))


def _inside(
    values: np.ndarray, calendar: Calendar, start: Time | None, end: Time | None, notes: list[str]
) -> np.ndarray:
    """(row,): whether its time is to be fitted. A far time is questioned, unless it was named."""
    counts, inside = calendar.counts(values), np.ones(len(values), bool)
    if start is not None:
        inside &= counts >= calendar.counts(calendar.value("start", start))
    if end is not None:
        inside &= values <= calendar.value("end", end)
    if len(np.unique(counts[inside])) < 2:
        raise InputError("a curve needs at least two times between its start and its end.")
    if left_out := len(np.unique(counts[~inside])):
        notes.append(f"{counted(left_out, 'time')} before the start or after the end left out")
    for side, odd, rest, cause in doubts.outliers(np.unique(counts[inside]), calendar):
        if {"start": start, "end": end}[side] is None:
            nearest = rest[-1] if side == "end" else rest[0]
            ways: dict[str, Settings] = {
                "they are slips to be left out": {side: calendar.text(nearest)},
                "they are times": {side: calendar.text(odd[-1])},
            }
            if abs(odd[-1] - nearest) > _FARTHEST * np.ptp(rest):
                raise InputError(choices(cause, ways))
            notes.append(doubt(cause, ways))
    return inside


def _check_repeats(table: Table, rows: np.ndarray, steps: np.ndarray) -> None:
    if (repeated := np.bincount(steps)[steps] > 1).any():
        first, second = rows[steps == steps[repeated.argmax()]][:2]
        raise InputError(
            f"{table.place(first)} and {table.place(second)} are of one step. Keep one row, or "
            f"make the steps shorter with {option('period')}."
        )


def _shares(
    table: Table,
    curve: Curve,
    inside: np.ndarray,
    total: float | None,
    decimal: str | None,
    notes: list[str],
) -> np.ndarray:
    cells, rows = curve.shares.take(np.flatnonzero(inside)), curve.rows[inside]
    if bounds := [text for text in cells.texts if numerals.is_bound(text)]:
        notes.append(
            f"cells such as {bounds[0]!r} in {curve.role} give no share, and count as gaps"
        )
    if total is not None and any(text.endswith("%") for text in cells.texts):
        raise InputError("total is for plain numbers, and these cells have a percent sign.")
    values = numerals.parse(
        ["" if is_empty(text) or text in bounds else text for text in cells.texts],
        lambda n: table.place(rows[(cells.of_row == n).argmax()]),
        decimal=decimal,
        # Semicolons come from countries where 1.234 may be a thousand and more.
        points_are_usual=table.delimiter != ";",
    )[cells.of_row]
    shares = values / (total or 1)
    if (outside := (shares < -_NOISE) | (shares > 1 + _NOISE)).any():
        cause = (
            f"{table.place(rows[outside.argmax()])}: {values[outside.argmax()]:g} is not a share "
            f"from 0 to {total or 1:g}."
        )
        if total is None and np.nanmin(values) >= -10 and np.nanmax(values) <= 100 * (1 + _NOISE):
            cause += f" To divide percentages by 100, give {give(total=100)}."
        raise InputError(f"{cause} For counts, give the population as {option('total')}.")
    return shares


def _question_shape(observed: np.ndarray, notes: list[str]) -> None:
    """New adopters, present users and holders of one contagion alone are easily given instead."""
    highest = np.fmax.accumulate(observed)
    falls = highest - observed > _LARGEST_FALL * highest[-1]
    exceeds = observed[:, 2:] - observed[:, :2] > _LARGEST_FALL * highest[-1, 2]
    faults = [f"{SHARES[n]} falls" for n in np.flatnonzero(falls.any(axis=0))]
    faults += [f"share_both exceeds {SHARES[n]}" for n in np.flatnonzero(exceeds.any(axis=0))]
    if faults:
        notes.append(
            Caveat(
                f"the curve {' and '.join(faults)}, which no curve of the model does. Each must be "
                "the share that has ever adopted, holders of both included. Add up new adoptions "
                "with cumsum"
            )
        )
