"""For each event, the rows that speak of it, with their times and their yes or no."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.events import flags
from codiffusion.readers.events.adoption_columns import FLAGS, TIMES, AdoptionRoles
from codiffusion.readers.events.advice import Settings, choices, doubt
from codiffusion.readers.events.codes import Cells, CodeBook, cells_of, joined, spelled
from codiffusion.readers.events.columns import names_in
from codiffusion.readers.events.flags import GAP, NO, YES
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import Table

_TRAITS = re.compile("sex|gender|(is)?(fe)?male|(wo)?man")


class Track(NamedTuple):
    """The rows of one event: adopting A, adopting B or going dormant."""

    event: int
    rows: np.ndarray  # in the table. In a wide panel each comes once for each wave.
    times: Cells
    flag: Cells | None = None
    role: str = ""  # of the flag


def tracks_of(roles: AdoptionRoles, contagions: object, notes: list[str]) -> list[Track]:
    table, everyone = roles.table, np.arange(len(roles.table))
    if contagions is not None and "contagion" not in roles:
        ways = {table.title(each): roles.setting(contagion=each) for each in roles.spare()[:6]}
        cause = "contagions needs a column that names each row's contagion"
        raise InputError(choices(cause, ways) if ways else f"{cause}.")
    shared = next((role for role in ("event", "censored") if role in roles), "")
    if shared and (all(role in roles for role in TIMES) or any(role in roles for role in FLAGS)):
        raise InputError(f"with two contagions, columns needs event_a and event_b, not {shared}.")

    def track(event: int, rows: np.ndarray, time: str, flag: str) -> Track:
        times = cells_of(table, roles[time]).take(rows)
        if flag not in roles:
            return Track(event, rows, times)
        return Track(event, rows, times, cells_of(table, roles[flag]).take(rows), flag)

    found = []
    for event, role in enumerate((*TIMES, "dormant")):
        if role in roles.series:
            found.append(_of_series(table, event, roles.series[role]))
    if "contagion" in roles and "time" in roles:
        for event, rows in enumerate(_rows_of_each(table, roles["contagion"], contagions, notes)):
            if rows.any():
                found.append(track(event, np.flatnonzero(rows), "time", shared))
    elif "contagion" in roles:
        raise InputError("columns can name contagion, or adopted_a and adopted_b; not both kinds.")
    else:
        for event, (time, flag) in enumerate(zip(TIMES, FLAGS, strict=True)):
            if time in roles:
                found.append(track(event, everyone, time, flag if flag in roles else shared))
            elif "time" in roles and flag in roles:
                found.append(track(event, everyone, "time", flag))
            elif flag in roles:
                raise InputError(f"{flag} needs a column of times: {time}, or time.")
        if not found:
            found.append(track(0, everyone, "time", shared))
    if "dormant" in roles:
        is_flag = flags.is_plain(cells_of(table, roles["dormant"])) and "time" in roles
        if is_flag and found[0].flag is not None and roles.repeats_people():
            found.append(track(2, everyone, "time", "dormant"))
        else:
            found.append(track(2, everyone, "dormant", ""))
    return found


def said_in(
    track: Track,
    when: np.ndarray,
    is_censored: np.ndarray,
    person: np.ndarray,
    roles: AdoptionRoles,
    adopted: tuple[str, ...],
    book: CodeBook,
    notes: list[str],
) -> np.ndarray:
    """(row,): YES if the event had happened by the row's time, NO if not, and GAP if unknown."""
    by_time = np.where(np.isnan(when), GAP, np.where(np.isfinite(when) & ~is_censored, YES, NO))
    is_single = len(np.unique(person)) == len(person)
    if track.flag is None:
        if track.event < 2 and is_single and not (by_time == NO).any():
            _question_unused_flags(track, when, roles, notes)
        return by_time

    cells, role = track.flag, track.role
    codes = set(map(spelled, adopted)) if track.event < 2 else set()
    if codes and not cells.among(codes).any():
        values = listed(flags.values_of(cells))
        raise InputError(f"adopted must be among the values of column {cells.title}: {values}.")
    unknown = set(map(spelled, book.unknown))
    flag = flags.read_flag(cells, role == "censored", codes, unknown, when if is_single else None)
    ways = flags.readings(cells, book.unknown)
    is_optional = is_single and role in ("event", "censored", *FLAGS) and role not in roles.asked
    is_optional &= role not in FLAGS or TIMES[track.event] in roles
    if is_optional:
        ways["it is no flag of adoption"] = roles.setting(**{role: ""})
    if flag is None:
        cause = f"column {cells.title} does not show which of its values means adopted"
        if not is_optional:
            raise InputError(choices(cause, ways))
        if not (by_time == NO).any() or "adopt" in cells.title.lower():
            notes.append(
                doubt(f"{cause}, so each time in {track.times.title} counts as an adoption", ways)
            )
        roles.found.pop(role, None)
        return by_time

    said = flag.said
    if not codes and is_single:
        said = _checked_against_times(track, flag, when, ways, is_optional, notes)
    if not flags.is_plain(cells):
        notes.append(f"{listed(flag.adopted)} in column {cells.title} means adopted")
    if is_single:
        return np.where(np.isnan(when) & (said != NO), GAP, said)
    return said


def _checked_against_times(
    track: Track,
    flag: flags.Flag,
    when: np.ndarray,
    ways: dict[str, Settings],
    is_optional: bool,
    notes: list[str],
) -> np.ndarray:
    """The times may show that a flag runs the other way, or that it is about something else."""
    assert track.flag is not None
    title, said = track.flag.title, flag.said
    by_flag = Cells(title, ["no", "yes", ""], ["no", "yes", ""], said % 3)
    censored = flags.censored_value(by_flag, np.array([NO, YES]), when)
    # Books on survival differ in whether 1 under such a heading marks the event or its absence.
    is_vague = track.role == "censored" and "censored" not in title.lower()
    if censored == YES and is_vague:
        notes.append(f"column {title} marks those who adopted, as their times show")
        return np.where(said == GAP, GAP, 1 - said)
    if censored == YES or (is_vague and censored is None):
        notes.append(doubt(f"{listed(flag.adopted)} in column {title} was read as adopted", ways))
    undated, dated = (said == YES) & np.isinf(when), (said == NO) & np.isfinite(when)
    if is_optional and undated.any() and dated.any() and censored is None:
        cause = f"column {title} was not used, as it disagrees with the times in both ways"
        if re.search("(?i)adopt|event|cens", title):
            notes.append(doubt(cause, ways))
        else:
            notes.append(cause)
        return np.where(np.isnan(when), GAP, np.isfinite(when))
    return said


def _question_unused_flags(
    track: Track, when: np.ndarray, roles: AdoptionRoles, notes: list[str]
) -> None:
    """Where every row has a time, any column of two values could mark the censored."""
    role = FLAGS[track.event] if all(each in roles for each in TIMES) else "event"
    if not (roles.is_open(role) and roles.is_open("event") and roles.is_open("censored")):
        return
    for column in roles.spare():
        cells = cells_of(roles.table, column).take(track.rows)
        values = flags.values_of(cells) if len(cells.texts) <= 3 else []
        if not values or len(cells.texts) < 2 or _TRAITS.fullmatch(roles.keys[column]):
            continue
        censored = flags.censored_value(cells, np.arange(len(cells.texts)), when)
        is_everyone = len(track.rows) >= roles.network_size
        if censored is not None or (is_everyone and flags.may_be_flag(cells) and len(values) <= 2):
            ways = {
                f"{value} in it means adopted": {
                    **roles.setting(**{role: column}),
                    "adopted": value,
                }
                for value in values
                if censored is None or value != spelled(cells.texts[censored])
            }
            ways["it is no flag of adoption"] = dict(roles.setting(**{role: ""}))
            cause = (
                f"every time in {track.times.title} counts as an adoption, but column "
                f"{cells.title} could mark those who were censored"
            )
            notes.append(doubt(cause, ways))


def _of_series(table: Table, event: int, series: dict[int, str]) -> Track:
    waves = list(series.values())
    title = " to ".join(table.title(column) for column in (min(series), max(series)))
    times = Cells(title, waves, waves, np.repeat(np.arange(len(waves)), len(table)))
    flag = joined(title, [cells_of(table, column) for column in series])
    return Track(event, np.tile(np.arange(len(table)), len(waves)), times, flag, "waves")


def _rows_of_each(
    table: Table, column: int, contagions: object, notes: list[str]
) -> list[np.ndarray]:
    """In a table with a row for each adoption, the rows of A and those of B."""
    words, cells = table.factored(column)
    names = np.array([word.strip().casefold() for word in words])[cells]
    known = sorted(set(names.tolist()) - {""})
    if contagions is None:
        wanted = ["a", "b"] if set(known) <= {"a", "b"} else known
        if len(known) > 2:
            cause = f"there are {len(known):,} contagions: {listed(known)}. Choose A and B"
            ways = {"one": {"contagions": known[0]}, "two": {"contagions": ",".join(known[:2])}}
            raise InputError(choices(cause, ways))
    else:
        wanted = [name.casefold() for name in names_in("contagions", contagions)]
        if not (set(wanted) <= set(known) and 1 <= len(set(wanted)) == len(wanted) <= 2):
            raise InputError(f"contagions must be one or two of {listed(known)}.")
    if not known:
        raise InputError(f"column {table.title(column)} names no contagion.")
    if wanted != ["a", "b"]:
        pairs = zip("AB", wanted, strict=False)
        notes.append(", ".join(f"{letter} is {name!r}" for letter, name in pairs))
    if others := int((~np.isin(names, wanted)).sum()):
        notes.append(f"{counted(others, 'row')} of no contagion that is fitted")
    return [names == name for name in wanted]
