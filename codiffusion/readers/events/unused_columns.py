"""Questions about columns that were not used, but could have changed the answer."""

from __future__ import annotations

import re

import numpy as np

from codiffusion.readers.events import waves
from codiffusion.readers.events.adoption_columns import (
    END,
    OTHER_TIME,
    PLAIN_TIME,
    SURE_TIME,
    UNIT,
    AdoptionRoles,
)
from codiffusion.readers.events.advice import doubt
from codiffusion.readers.events.columns import words_of
from codiffusion.readers.events.time_columns import is_time

_LEAVES = re.compile(
    "interview|survey(year|date)|followup|moved|died|death|dropout|lost|attrit|until|left|exit"
    "|^(stop|nwaves|nperiods)$"
)
_STOPS = re.compile("dorman|recover|stopp|quit|discontinu|abandon|disadopt|remov(al|ed)")
_SAMPLE = 200


def question_rival_times(roles: AdoptionRoles, notes: list[str]) -> None:
    """Name the other columns that could be the time, if its heading left that open."""
    if "time" not in roles or "time" in roles.asked or "entry" in roles:
        return
    table, time = roles.table, roles["time"]
    if re.fullmatch(SURE_TIME, roles.keys[time]) or roles.repeats_people():
        return
    rivals = []
    for column in roles.spare():
        name, cells = roles.keys[column], set(table.sample(column)[:_SAMPLE])
        is_named = re.fullmatch(f"{PLAIN_TIME}|{OTHER_TIME}", name)
        is_worded = words_of(table.heading(column)) & {*UNIT.split("|"), "when", "first"}
        is_other = re.search("birth|born|dob", name) or re.fullmatch(END, name)
        is_other = is_other or _LEAVES.search(name) or _STOPS.search(name)
        is_likely = (is_named or is_worded) and not is_other and len(cells) > 2
        if is_likely and 2 * sum(map(is_time, cells)) > len(cells):
            rivals.append(column)
    if rivals:
        ways = {f"they are in {table.title(c)}": roles.setting(time=c) for c in [time, *rivals[:3]]}
        others = " or ".join(map(table.title, rivals[:3]))
        cause = f"the times of adoption were read from column {table.title(time)}, not {others}"
        notes.append(doubt(cause, ways))


def question_waves(roles: AdoptionRoles, notes: list[str]) -> None:
    """Name the unused columns that look like a wide panel of adoption: 0, and later 1."""
    if "time" not in roles or "time" in roles.asked:
        return
    if re.fullmatch(SURE_TIME, roles.keys[roles["time"]]):
        return
    for stem, series in waves.series_in(roles.table, roles.spare()).items():
        if len(series) < 3 or not all(map(roles.is_flag, series)):
            continue
        changes = np.diff([roles.table.amounts(column) for column in series], axis=0)
        if (changes > 0).sum() > 3 * (changes < 0).sum():
            ways = {
                "they are a panel of adoption": roles.setting(adopted_a=f"{stem}*"),
                "they are not": roles.setting(time=roles["time"], event=""),
            }
            first, *_, last = map(roles.table.title, series)
            notes.append(doubt(f"columns {first} to {last} were not used", ways))


def question_unused(roles: AdoptionRoles, has_end: bool, notes: list[str]) -> None:
    """Name the unused columns that could be an end of observation or of spreading."""
    for column in roles.spare():
        name = roles.keys[column]
        if _LEAVES.search(name) or re.fullmatch(END, name):
            role, meaning = "end", "each person's end of observation"
        elif _STOPS.search(name):
            role, meaning = "dormant", "when adopters stopped spreading"
        else:
            continue
        cells = set(roles.table.sample(column)[:_SAMPLE])
        holds_times = cells and all(map(is_time, cells)) and not roles.is_flag(column)
        is_settled = role == "end" and has_end and len(cells) == 1
        if holds_times and roles.is_open(role) and not is_settled:
            ways = {
                f"it is {meaning}": roles.setting(**{role: column}),
                "it is not": roles.setting(**{role: ""}),
            }
            notes.append(doubt(f"column {roles.table.title(column)} was not used", ways))
