"""Whether each row says yes or no to its event: by its flag, or by having a time."""

from __future__ import annotations

import re

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.events import flags
from codiffusion.readers.events.adoption_columns import FLAGS, TIMES, AdoptionRoles
from codiffusion.readers.events.advice import Settings, choices, doubt
from codiffusion.readers.events.codes import Cells, cells_of, spelled
from codiffusion.readers.events.flags import GAP, NO, YES
from codiffusion.readers.events.tracks import Track
from codiffusion.readers.phrasing import listed

_TRAITS = re.compile("sex|gender|(is)?(fe)?male|(wo)?man")
_SURE_FLAG = re.compile("(?i)adopt|event|cens")
_NEARLY_ALL = 0.9


def said_in(
    track: Track,
    when: np.ndarray,
    is_censored: np.ndarray,
    is_single: bool,
    roles: AdoptionRoles,
    adopted: tuple[str, ...],
    unknown: tuple[str, ...],
    notes: list[str],
) -> np.ndarray:
    """(row,): YES if the event had happened by the row's time, NO if not, and GAP if unknown.

    `is_single` says that each person has one row. A flag that the user did not name is then only
    a guess, and is left unused if the times speak against it.
    """
    by_time = np.where(np.isnan(when), GAP, np.where(np.isfinite(when) & ~is_censored, YES, NO))
    if track.flag is None:
        if track.event < 2 and is_single:
            _question_unused_flags(track, when, by_time, roles, notes)
        return by_time

    cells, role = track.flag, track.role
    codes = set(map(spelled, adopted)) if track.event < 2 else set()
    if codes and not cells.among(codes).any():
        values = listed(flags.values_of(cells))
        raise InputError(f"adopted must be among the values of column {cells.title}: {values}.")
    flag = flags.read_flag(
        cells, role == "censored", codes, set(map(spelled, unknown)), when if is_single else None
    )
    ways = flags.readings(cells, unknown)
    has_own_times = role in ("event", "censored") or (role in FLAGS and TIMES[track.event] in roles)
    if is_single and has_own_times and role not in roles.asked and not codes:
        ways["it is no flag of adoption"] = roles.setting(**{role: ""})
        if not _is_credible(track, flag, when, roles.network_size, ways, notes):
            roles.found.pop(role, None)
            return by_time
    if flag is None:
        cause = f"column {cells.title} does not show which of its values means adopted"
        raise InputError(choices(cause, ways))

    if not flags.is_plain(cells):
        notes.append(f"{listed(flag.adopted)} in column {cells.title} means adopted")
    if not is_single:
        return flag.said
    said = (
        flag.said if codes else _in_direction_of_times(cells.title, role, flag, when, ways, notes)
    )
    return np.where(np.isnan(when) & (said != NO), GAP, said)


def _without_early_times(said: np.ndarray, when: np.ndarray) -> int | None:
    """NO or YES, if only the rows of the other have times before the last."""
    texts = ["no", "yes", ""]
    return flags.censored_value(Cells("", texts, texts, said % 3), np.array([NO, YES]), when)


def _is_credible(
    track: Track,
    flag: flags.Flag | None,
    when: np.ndarray,
    network_size: int,
    ways: dict[str, Settings],
    notes: list[str],
) -> bool:
    """Whether a column that was found by its heading is about adoption. If not, say why."""
    assert track.flag is not None
    title, is_timed = track.flag.title, np.isfinite(when)
    is_sure = bool(_SURE_FLAG.search(title))
    all_are_timed = (~np.isinf(when)).sum() >= _NEARLY_ALL * network_size
    outcome = f"so each time in {track.times.title} counts as an adoption"
    if flag is None:
        if all_are_timed or "adopt" in title.lower():
            cause = f"column {title} does not show which of its values means adopted, {outcome}"
            notes.append(doubt(cause, ways))
        return False
    if _without_early_times(flag.said, when) is not None:
        return True
    undated, dated = (flag.said == YES) & np.isinf(when), (flag.said == NO) & is_timed
    if undated.any() and not is_sure and (flag.said != NO).all():
        return False
    if undated.any() and dated.any() and not all_are_timed:
        if is_sure:
            notes.append(doubt(f"column {title} disagrees with the times, {outcome}", ways))
        return False
    if dated.any() and not is_sure and len(when) < _NEARLY_ALL * network_size:
        # A survival table has a row for everyone, so this may be a list of adopters.
        notes.append(doubt(f"column {title} was not read as a flag of adoption, {outcome}", ways))
        return False
    return True


def _in_direction_of_times(
    title: str,
    role: str,
    flag: flags.Flag,
    when: np.ndarray,
    ways: dict[str, Settings],
    notes: list[str],
) -> np.ndarray:
    """The times may show that a flag runs the other way."""
    censored = _without_early_times(flag.said, when)
    # Books on survival differ in whether 1 under such a heading marks the event or its absence.
    is_vague = role == "censored" and "censored" not in title.lower()
    if censored == YES and is_vague:
        notes.append(f"column {title} marks those who adopted, as their times show")
        return np.where(flag.said == GAP, GAP, 1 - flag.said)
    if censored == YES or (is_vague and censored is None):
        notes.append(doubt(f"{listed(flag.adopted)} in column {title} was read as adopted", ways))
    return flag.said


def _question_unused_flags(
    track: Track, when: np.ndarray, by_time: np.ndarray, roles: AdoptionRoles, notes: list[str]
) -> None:
    """A column of two values could mark the censored.

    That is so if the whole network has a time, or if one value has only the very last.
    """
    role = FLAGS[track.event] if all(each in roles for each in TIMES) else "event"
    if not (roles.is_open(role) and roles.is_open("event") and roles.is_open("censored")):
        return
    all_adopt = (by_time != NO).sum() >= roles.network_size and not (by_time == NO).any()
    for column in roles.spare():
        if len(roles.table.distinct(column)) > 3 or _TRAITS.fullmatch(roles.keys[column]):
            continue
        cells = cells_of(roles.table, column).take(track.rows)
        values = flags.values_of(cells)
        answers = np.flatnonzero([spelled(text) in values for text in cells.texts])
        if len(values) == 1:  # a tick or nothing
            answers = np.arange(len(cells.texts))
        censored = flags.censored_value(cells, answers, when)
        if censored is not None and (by_time[cells.of_row == censored] == YES).sum() > 1:
            values = [value for value in values if value != spelled(cells.texts[censored])]
        elif not (all_adopt and len(answers) == 2 and flags.may_be_flag(cells)):
            continue
        ways: dict[str, Settings] = {
            f"{value} in it means adopted": {**roles.setting(**{role: column}), "adopted": value}
            for value in values
        }
        ways["it is no flag of adoption"] = roles.setting(**{role: ""})
        cause = (
            f"every time in {track.times.title} counts as an adoption, but column {cells.title} "
            "could mark those who were censored"
        )
        notes.append(doubt(cause, ways))
