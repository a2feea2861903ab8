"""For each event, the rows that speak of it, with their times and their yes or no."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.events import flags
from codiffusion.readers.events.adoption_columns import FLAGS, TIMES, AdoptionRoles
from codiffusion.readers.events.advice import choices
from codiffusion.readers.events.codes import Cells, cells_of, joined
from codiffusion.readers.events.columns import names_in
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import Table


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
