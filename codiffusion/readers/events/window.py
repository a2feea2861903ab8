"""From times to the steps between `start` and `end`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.networks.multiplex import Multiplex
from codiffusion.readers.events import doubts
from codiffusion.readers.events.advice import Settings, choices, doubt, give
from codiffusion.readers.events.calendar import Calendar, Time
from codiffusion.readers.events.codes import CodeBook
from codiffusion.readers.events.layouts import Reading, Records
from codiffusion.readers.events.matching import Matched
from codiffusion.readers.phrasing import listed, option


class Window(NamedTuple):
    """The times that the user gave."""

    start: Time | None
    end: Time | None
    entry_a: Time | None
    entry_b: Time | None


class Steps(NamedTuple):
    """The times of the matched people, in steps."""

    times: np.ndarray  # (person, event), where `steps + 1` means not seen
    last: np.ndarray  # (person,)
    given: np.ndarray  # (cascade, contagion)
    steps: int
    calendar: Calendar


def in_steps(
    records: Records, matched: Matched, window: Window, reading: Reading, notes: list[str]
) -> Steps:
    """Without a `start`, each cascade starts at its own first adoption, or its first wave."""
    calendar = records.calendar
    start, end, *entries = (
        None if time is None else calendar.value(name, time)
        for name, time in window._asdict().items()
    )
    # What is dated after a person's own end was not observed, or is a code.
    is_beyond = np.isfinite(matched.times) & (matched.times > matched.until[:, None])
    values = np.where(is_beyond, np.inf, matched.times)
    times, until, first = map(calendar.counts, (values, matched.until, matched.first))
    if not np.isfinite(times[:, :2]).any():
        raise InputError("nobody adopts before their end of observation.")
    seen = np.append(times[np.isfinite(times)], calendar.counts(records.waves))
    ends = until[np.isfinite(until)]
    bounds = [None if each is None else float(calendar.counts(each)) for each in (start, end)]
    _question_outliers(np.append(seen, ends), records, bounds, reading.codes, notes)
    _question_codes(records, matched, times, window, reading.codes, notes)

    last = np.append(seen, ends).max() if bounds[1] is None else bounds[1]
    # An end of observation cuts its step short, while a last adoption completes it.
    is_cut = end is not None or last in ends
    calendar = calendar._replace(origin=float(seen.min()) if bounds[0] is None else bounds[0])
    on_steps = np.append(seen[seen <= last], [] if end is None else [last])
    calendar = _checked_steps(calendar, on_steps, last, records, reading, notes)
    arrivals = calendar.counts(np.array([-np.inf if each is None else each for each in entries]))
    if calendar.is_rounded(seen):
        notes.append("times taken for whole steps that were rounded")
        times, until, first, arrivals = map(calendar.snapped, (times, until, first, arrivals))
        last = float(calendar.snapped(last))

    steps = int(calendar.steps(last, down=is_cut))
    is_by_periods = end is not None and not calendar.is_exact
    if is_by_periods and (values[calendar.steps(times) == steps] > end).any():
        notes.append(f"the end falls within {calendar.of_step(steps)}, which is left out")
        steps -= 1
    if steps < 1:
        raise InputError(
            f"there is no step between the start, {calendar.of_step(0)}, and the end, "
            f"{calendar.text(last)}. See {option('start')}, {option('end')} and {option('period')}."
        )
    stepped = np.minimum(calendar.steps(times), steps + 1).astype(np.int64)
    if late := int((np.isfinite(times) & (stepped > steps))[:, :2].sum()):
        notes.append(f"{counted(late, 'adoption')} after the end, counted as not yet made")
    if late := int(is_beyond[:, :2].sum()):
        notes.append(f"{counted(late, 'time')} after the person's own end, counted as no adoption")

    unseen = np.where(is_beyond, calendar.steps(calendar.counts(matched.times)), np.inf)
    own_last = _last_steps(calendar.steps(until, down=True), unseen, stepped, steps)
    begins = np.zeros(matched.cascades)
    if start is None:
        begins = _first_steps(matched, stepped, calendar.steps(first), steps)
    given = np.minimum(np.maximum(begins[:, None], calendar.steps(arrivals)), steps)
    given[:, ~(stepped[:, :2] <= steps).any(axis=0)] = steps
    found = Steps(stepped, own_last, given.astype(np.int64), steps, calendar)
    _describe(found, matched, window, notes)
    return found


def _checked_steps(
    calendar: Calendar,
    counts: np.ndarray,
    last: float,
    records: Records,
    reading: Reading,
    notes: list[str],
) -> Calendar:
    """Unless the user gave a period, the times must lie on the steps, and use them."""
    if reading.period is None:
        calendar = _with_spacing_of_waves(calendar, calendar.counts(records.waves), notes)
    doubts.check_span(np.append(counts, last), calendar)
    if reading.period is None:
        doubts.check_whole(counts, calendar, may_round=True)
        if not len(records.waves):
            doubts.question_spacing(counts, calendar, notes)
    return calendar


def _last_steps(
    ends: np.ndarray, unseen: np.ndarray, stepped: np.ndarray, steps: int
) -> np.ndarray:
    """A person is observed in each step with an event of theirs, and in none with an unseen one."""
    latest = np.where(stepped <= steps, stepped, 0).max(axis=1)
    ends = np.minimum(ends, unseen.min(axis=1) - 1)
    return np.maximum(ends, latest).clip(0, steps).astype(np.int64)


def _first_steps(
    matched: Matched, stepped: np.ndarray, waves: np.ndarray, steps: int
) -> np.ndarray:
    """(cascade,): its first adoption or its first wave, and 0 if it has neither."""
    begins = np.full(matched.cascades, np.inf)
    np.minimum.at(begins, matched.cascade, np.minimum(stepped[:, :2].min(axis=1), waves))
    return np.where(begins > steps, 0, begins)


def networks_by_step(
    networks: Mapping[Any, Multiplex], calendar: Calendar, steps: int, notes: list[str]
) -> dict[int, Multiplex]:
    """The network of time t governs the steps after t, until the next one's time."""
    name = "the time of a network"
    times = sorted(networks, key=lambda time: calendar.value(name, time))
    counts = calendar.counts(np.array([calendar.value(name, time) for time in times]))
    at = calendar.steps(calendar.snapped(counts) if calendar.is_rounded(counts) else counts)
    if at[0] > 0:
        raise InputError(
            f"no network governs the steps from {calendar.of_step(0)} to {times[0]}. Give the "
            f"first network the time {calendar.of_step(0)}, or start later, with "
            f"{give(start=str(times[0]))}."
        )
    chosen: dict[int, Any] = {}
    for time, step in zip(times, at.astype(int).tolist(), strict=True):
        if 0 < step < steps and step in chosen:
            raise InputError(f"the networks of {chosen[step]} and {time} fall in one step.")
        if step < steps:
            chosen[max(step, 0)] = time
    notes.append(
        "each network governs the steps after its time: "
        + ", ".join(calendar.of_step(step) for step in chosen)
    )
    if idle := [time for time in times if time not in chosen.values()]:
        notes.append(f"networks that govern no step between the start and the end: {listed(idle)}")
    return {step: networks[time] for step, time in chosen.items()}


def _question_outliers(
    counts: np.ndarray,
    records: Records,
    bounds: list[float | None],
    book: CodeBook,
    notes: list[str],
) -> None:
    """Ask about times far from the rest, unless `start` or `end` shows that they are meant."""
    calendar = records.calendar
    for side, odd, _, cause in doubts.outliers(counts, calendar):
        bound = bounds[side == "end"]
        if bound is not None and (odd[-1] <= bound if side == "end" else odd[-1] >= bound):
            continue
        ways = book.readings(*records.cells_at(odd))
        ways["they are times"] = {side: calendar.text(odd[-1])}
        if bound is None:
            raise InputError(choices(f"{cause}. They may be codes or slips", ways))
        notes.append(doubt(f"{cause}. They were read as times", ways))


def _question_codes(
    records: Records,
    matched: Matched,
    times: np.ndarray,
    window: Window,
    book: CodeBook,
    notes: list[str],
) -> None:
    """If the whole network adopts, a time at either end may be a code for never."""
    calendar, everyone = records.calendar, matched.cascades * len(matched.labels)
    for index, letter in enumerate("AB"):
        counts = times[:, index]
        if records.has_flags or np.isfinite(counts).sum() < everyone:
            continue
        if window.end is None and np.isinf(matched.until).all():
            last = records.cells_at(counts.max())[0]
            doubts.question_last_time(letter, counts, last, book, notes)
        # Those who never adopted do not go dormant later, each at a time of their own.
        dormant = times[counts == counts.min(), 2]
        later = np.unique(dormant[np.isfinite(dormant) & (dormant > counts.min())])
        is_spreading = len(later) > 1 and not (dormant == counts.min()).any()
        if records.is_simulated and (dormant > counts.min()).all():
            is_spreading = len(later) > 0 or np.isinf(times[:, 2]).all()
        if window.start is None and not calendar.unit and not is_spreading:
            doubts.question_first_time(letter, counts, book, notes)


def _with_spacing_of_waves(calendar: Calendar, waves: np.ndarray, notes: list[str]) -> Calendar:
    """A panel shows when people were observed, so its step is the distance between its waves."""
    gaps = np.diff(np.unique(waves)) / calendar.period
    if not len(gaps):
        return calendar
    ways: dict[str, Settings] = {"each wave is one step": {"period": "wave"}}
    if np.allclose(gaps, gaps[0]):
        longer = calendar._replace(period=float(f"{gaps[0] * calendar.period:.12g}"))
        return longer if longer.steps(waves[0]) == longer.steps(waves[0], down=True) else calendar
    ways["that is right"] = {"period": calendar.length()}
    cause = "the waves are not evenly spaced, so the fit has steps in which nobody can adopt"
    if np.allclose(gaps, np.rint(gaps)):
        notes.append(doubt(cause, ways))
    return calendar


def _describe(found: Steps, matched: Matched, window: Window, notes: list[str]) -> None:
    """Say what was read, and refuse a history with nothing to fit."""
    calendar, steps = found.calendar, found.steps
    adopted = found.times[:, :2]
    is_given = adopted <= found.given[matched.cascade]
    if not ((adopted <= steps) & ~is_given).any():
        raise InputError(
            f"nobody adopts after the start, {calendar.of_step(0)}, so there is nothing to fit. "
            f"See {option('start')} and {option('end')}."
        )
    spelling = f" (times read as {calendar.spelling!r})" if calendar.spelling else ""
    lines = [
        f"{counted(steps, 'step')} of {calendar.length()}, from {calendar.of_step(0)} to "
        f"{calendar.of_step(steps)}{spelling}"
    ]
    everyone, has_left = matched.cascades * len(matched.labels), found.last < steps
    for index, letter in enumerate("AB"):
        holds = adopted[:, index] <= steps
        if not holds.any():
            continue
        early = int((has_left & ~holds).sum())
        lines.append(
            f"{letter}: {holds.sum():,} adopted ({is_given[:, index].sum():,} taken as given), "
            f"{everyone - holds.sum():,} censored ({early:,} before the end), "
            f"{matched.unknown:,} unknown"
        )
        first, name = int(adopted[:, index].min()), f"entry_{letter.lower()}"
        if getattr(window, name) is None and found.given[:, index].max() + 1 < first:
            notes.append(
                f"{letter} is first adopted at {calendar.of_step(first)}, but taken to be on "
                f"offer from the start; see {option(name)}"
            )
    if has_left.any():
        lines.append(
            f"{counted(int(has_left.sum()), 'node')} left before the end. They stay in the network "
            "as last seen: they adopt nothing more, and what they hold spreads on"
        )
    notes[:0] = lines
