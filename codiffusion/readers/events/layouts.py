"""From the rows of any layout to each person's times of adoption and end of observation.

A survival table, a table of person-periods and a panel all say the same kind of thing: that a
person had, or had not yet, adopted at a time. So one rule reads them all. The adoption is the first
yes, and a person who never says yes is observed until their last no.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.events.adoption_columns import AdoptionRoles
from codiffusion.readers.events.advice import Settings, doubt
from codiffusion.readers.events.answers import said_in
from codiffusion.readers.events.calendar import Calendar
from codiffusion.readers.events.codes import Cells, CodeBook, cells_of, coded_times
from codiffusion.readers.events.flags import GAP, NO, YES
from codiffusion.readers.events.people import People, check_repeats
from codiffusion.readers.events.periods import Length, calendar_of
from codiffusion.readers.events.time_columns import Moments, read_moments
from codiffusion.readers.events.tracks import Track, tracks_of
from codiffusion.readers.phrasing import Caveat
from codiffusion.readers.tables import Table

_EVENTS = ("A", "B", "dormancy")


class Reading(NamedTuple):
    """The options that say what the cells mean."""

    contagions: object
    adopted: tuple[str, ...]
    codes: CodeBook
    period: Length | None
    time_format: str | None
    decimal: str | None


class Records(NamedTuple):
    """What a table says, before it meets the network. Times are values of the calendar."""

    people: People
    times: np.ndarray  # (person, event): infinite for never, NaN for unknown
    until: np.ndarray  # (person,): the end of observation, infinite if the table gives none
    first: np.ndarray  # (person,): in a panel the first wave, and otherwise infinite
    waves: np.ndarray  # a panel's times
    lists_everyone: bool  # whether some row is of a person who adopted nothing
    has_flags: bool
    is_simulated: bool  # whether it has the very columns of `analysis.history`
    dormancy_seen: bool
    calendar: Calendar
    moments: Moments

    def cells_at(self, counts: np.ndarray) -> list[str]:
        """The cells that hold these counts, as the table spells them. Advice names codes so."""
        own = self.calendar.counts(self.calendar.values(self.moments))
        return self.moments.texts[np.isin(own, counts)][:20].tolist()


def read_records(
    roles: AdoptionRoles, people: People, reading: Reading, notes: list[str]
) -> Records:
    """The times in the table, by person and event."""
    table, tracks = roles.table, tracks_of(roles, reading.contagions, notes)
    columns: list[tuple[Cells, Callable[[int], str]]]
    columns = [(each.times, partial(_place, table, each.rows)) for each in tracks]
    if "end" in roles:
        columns.append((cells_of(table, roles["end"]), table.place))
    read = partial(
        read_moments,
        notes=notes,
        time_format=reading.time_format,
        heading=tracks[0].times.title,
        step_unit=None if reading.period is None else reading.period.unit,
        decimal=reading.decimal,
    )
    are_numbers = reading.time_format == "number"
    moments, timed = coded_times(columns, reading.codes, read, notes, are_numbers)

    said, panels, telling = [], [], np.zeros(len(moments.values), bool)
    for track, cells in zip(tracks, timed, strict=False):
        when, person = cells.values(moments.values), people.of_row[track.rows]
        is_single = len(np.unique(person)) == len(person)
        codes = reading.adopted, reading.codes.unknown
        said.append(said_in(track, when, cells.is_censored, is_single, roles, *codes, notes))
        panels.append(_is_panel(roles, track, person, when, said[-1]))
        # The times of censoring need not lie on the steps, so they do not choose the calendar.
        is_telling = (cells.position >= 0) & (panels[-1] | (said[-1] == YES))
        telling[cells.position[is_telling]] = True
    if not any((each == YES).any() for each in said) or not telling.any():
        raise InputError("nobody adopts: no row has both a time and an adoption.")
    calendar = calendar_of(moments.take(telling), reading.period, notes)
    values = calendar.values(moments)

    count = len(people.run)
    times, until, first = (
        np.full((count, 3), np.inf),
        np.full(count, np.inf),
        np.full(count, np.inf),
    )
    waves = np.unique(values[telling]) if any(panels) else np.empty(0)
    lists_everyone = np.zeros(len(table), bool)
    adopts = np.zeros(len(table), bool)
    for track, cells, flag, is_panel in zip(tracks, timed, said, panels, strict=False):
        when, person = cells.values(values), people.of_row[track.rows]
        has_periods = is_panel or "entry" in roles
        check_repeats(roles, people, track, when, flag, has_periods)
        if has_periods:
            times[:, track.event], last = _of_periods(
                track, person, when, flag, count, is_panel, notes
            )
        else:
            times[:, track.event], last = _of_single_rows(track, person, when, flag, count, notes)
        until = np.minimum(until, last)
        if is_panel:
            np.fmin.at(first, person, when)
        if track.event < 2:
            lists_everyone[track.rows] = True
            adopts[track.rows[~np.isinf(times[person, track.event])]] = True
    if "end" in roles:
        until = np.minimum(until, _own_ends(people, timed[-1].values(values)))
    if "entry" in roles:
        _question_entries(roles, people, timed[0].values(values), tracks[0], times, notes)
    has_flags = any(role in roles for role in ("event", "censored", "event_a", "event_b"))
    roles.describe(_layout(roles, any(panels), has_flags), notes)
    return Records(
        people,
        times,
        until,
        first,
        waves,
        bool((lists_everyone & ~adopts).any()),
        has_flags or bool(roles.series),
        {"node", "adopted_a", "adopted_b", "dormant"} <= set(table.names or []),
        any(track.event == 2 for track in tracks),
        calendar,
        moments,
    )


def _place(table: Table, rows: np.ndarray, position: int) -> str:
    return table.place(rows[position])


def _layout(roles: AdoptionRoles, is_panel: bool, has_flags: bool) -> str:
    if roles.series:
        spans = []
        for role, series in roles.series.items():
            first, *_, last = map(roles.table.title, series)
            spans.append(f"{role} from columns {first} to {last}")
        return f"a column for each wave ({', '.join(spans)})"
    if is_panel or "entry" in roles:
        return "a row for each person and period"
    if has_flags:
        return "a time with an event flag"
    return "a row for each adoption" if "contagion" in roles else "a row for each person"


def _earliest(person: np.ndarray, when: np.ndarray, rows: np.ndarray, count: int) -> np.ndarray:
    found = np.full(count, np.inf)
    np.fmin.at(found, person[rows], when[rows])
    return found


def _is_panel(
    roles: AdoptionRoles, track: Track, person: np.ndarray, when: np.ndarray, said: np.ndarray
) -> bool:
    """Whether people were seen again and again, so that most adopters said no before."""
    if track.flag is None or "entry" in roles:
        return False
    count, is_timed = int(person.max(initial=0)) + 1, np.isfinite(when)
    if roles.series or len(np.unique(person)) == len(person) or not is_timed.any():
        return bool(roles.series)
    yes, no = (_earliest(person, when, said == each, count) for each in (YES, NO))
    later = np.isfinite(yes) & (yes > no.min())
    if later.any():
        return bool((no < yes)[later].mean() >= 0.5)
    return bool((is_timed & (when > no[person])).any())


def _of_single_rows(
    track: Track,
    person: np.ndarray,
    when: np.ndarray,
    said: np.ndarray,
    count: int,
    notes: list[str],
) -> tuple[np.ndarray, np.ndarray]:
    """Each person's time of the event, and the end of observation of those who lack it."""
    times, until = np.full(count, np.inf), np.full(count, np.inf)
    is_unknown = (said == GAP) | ((said == YES) & np.isinf(when))
    times[person[said == YES]] = when[said == YES]
    times[person[is_unknown]] = np.nan
    if track.flag is not None and (undated := int(((said == YES) & np.isinf(when)).sum())):
        notes.append(
            Caveat(
                f"{counted(undated, 'row')} with no time, though column {track.flag.title} says "
                "adopted. Their time is taken as unknown"
            )
        )
    censored = (said == NO) & np.isfinite(when)
    ends = np.unique(when[censored])
    is_shared = len(ends) == 1 and censored.sum() == (said == NO).sum() > 1
    if is_shared and ends[0] <= np.nanmin(np.append(when[said == YES], np.inf)) < np.inf:
        notes.append("all who did not adopt have one time, before any adoption, read as never")
        return times, until
    until[person[censored]] = when[censored]
    return times, until


def _of_periods(
    track: Track,
    person: np.ndarray,
    when: np.ndarray,
    said: np.ndarray,
    count: int,
    is_panel: bool,
    notes: list[str],
) -> tuple[np.ndarray, np.ndarray]:
    """As `_of_single_rows`, for a row for each person and period."""
    event = _EVENTS[track.event]
    times = _earliest(person, when, said == YES, count)
    is_no = (said == NO) & np.isfinite(when)
    last_no = -_earliest(person, -when, is_no & (when < times[person]), count)
    adopts, was_seen = np.isfinite(times), np.isfinite(last_no)
    until = np.where(~adopts & was_seen, last_no, np.inf)
    if returned := len(np.unique(person[is_no & (when > times[person])])):
        notes.append(
            f"{event}: {counted(returned, 'node')} went from 1 back to 0. The first 1 is the "
            "adoption, and what follows is not used"
        )
    has_row = np.bincount(person, minlength=count) > 0
    is_unknown = has_row & ~adopts & ~was_seen
    if (undated := (said == YES) & ~np.isfinite(when) & ~adopts[person]).any():
        is_unknown[person[undated]] = True
        rows = counted(int(undated.sum()), "row")
        notes.append(
            Caveat(f"{event}: {rows} with a 1, but no time. Their time is taken as unknown")
        )
    if is_panel and is_no.any():
        waves = np.unique(when[np.isfinite(when)])
        between = np.searchsorted(waves, times) - np.searchsorted(waves, last_no, "right")
        if missed := int((adopts & was_seen & (between > 0)).sum()):
            notes.append(
                f"{event}: {counted(missed, 'node')} missed the wave before their first 1, and "
                "are dated by that 1"
            )
        is_late = adopts & ~was_seen & (times > when[is_no].min())
        if is_late.any():
            notes.append(
                Caveat(
                    f"{event}: {counted(int(is_late.sum()), 'node')} had a 1 when first seen, "
                    "after the first wave. Their time is taken as unknown. To date one, give it "
                    "a 0 at the wave before"
                )
            )
        is_unknown |= is_late
    if track.event < 2:
        times[is_unknown] = np.nan
    return times, until


def _own_ends(people: People, ends: np.ndarray) -> np.ndarray:
    """(person,): the latest end in a person's rows. An empty cell means the very end."""
    return np.nan_to_num(
        -_earliest(people.of_row, -ends, np.isfinite(ends), len(people.run)),
        neginf=np.inf,
    )


def _question_entries(
    roles: AdoptionRoles,
    people: People,
    when: np.ndarray,
    track: Track,
    times: np.ndarray,
    notes: list[str],
) -> None:
    """The model has everyone at risk from the start."""
    person = people.of_row[track.rows]
    is_first = when == _earliest(person, when, np.isfinite(when), len(times))[person]
    is_given = times[person, track.event] <= np.nanmin(when)
    entries = roles.table.codes[track.rows[is_first & ~is_given], roles["entry"]]
    if len(np.unique(entries)) > 1 and "entry" not in roles.asked:
        column = roles["entry"]
        cause = (
            f"by column {roles.table.title(column)}, people came under observation at different "
            "times, but the fit has everyone at risk from the start"
        )
        ways: dict[str, Settings] = {"they were at risk before": roles.setting(entry=column)}
        notes.append(doubt(cause, ways))
