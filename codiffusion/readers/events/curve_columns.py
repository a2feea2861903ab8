"""Where the curves are in a table: side by side, one below the other, or one to a row."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.events import waves
from codiffusion.readers.events.advice import choices, doubt
from codiffusion.readers.events.codes import Cells, cells_of, joined
from codiffusion.readers.events.columns import Roles, words_of
from codiffusion.readers.events.entities import (
    NAMES,
    SHARES,
    chosen_rows,
    entities_of,
    numeric_columns,
)
from codiffusion.readers.events.spellings import read
from codiffusion.readers.events.time_columns import is_time, is_time_heading
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import numerals

ROLES = ("time", *SHARES, "contagion", "share")

_GENERIC = "share|value|obsvalue|adopt(ed|ion)(share|rate)?|percent(age)?|proportion|fraction|y"
_STATISTICS = {
    *("lower", "upper", "low", "high", "lo", "hi", "lwr", "upr", "lb", "ub", "lcl", "ucl", "lci"),
    *("uci", "ci", "cl", "se", "sd", "std", "stderr", "err", "error", "var", "variance", "moe"),
    *("margin", "min", "max", "fit", "fitted", "pred", "predicted", "forecast", "smoothed"),
    *("trend", "n", "sample", "size", "population", "weight", "change", "growth", "bound"),
    *("limit", "conf", "confidence", "interval", "band", "standard", "deviation", "of"),
}
_BOUNDS = {"lower", "upper", "ci", "se", "sd", "error", "min", "max", "fitted", "predicted"}


class Curve(NamedTuple):
    """The cells of one curve."""

    role: str
    rows: np.ndarray  # in the table
    times: Cells
    shares: Cells


def curves_in(roles: Roles, contagions: object, notes: list[str]) -> list[Curve]:
    roles.take_asked()
    series = waves.series_in(roles.table, roles.spare())
    series = {stem: each for stem, each in series.items() if len(each) > 3}
    is_named = any(role in roles for role in ("time", *SHARES, "share"))
    if len(series) == 1 and not is_named and not _has_column_of_times(roles):
        return _one_to_a_row(roles, series.popitem()[1], contagions, notes)

    table = roles.table
    _find_time(roles, notes)
    for role, pattern in zip(SHARES, NAMES, strict=True):
        roles.recognise(role, pattern)
    if "time" not in roles:
        raise roles.lacking("times", "time=1,share_a=2")
    is_long = len(table.distinct(roles["time"])) < np.count_nonzero(table.codes[:, roles["time"]])
    names = (
        entities_of(roles, [roles["time"]], contagions)
        if is_long or contagions is not None or "contagion" in roles
        else None
    )
    if not any(role in roles for role in (*SHARES, "share")):
        _find_shares(roles, names is not None, notes)
    elif not any(role in roles.asked for role in (*SHARES, "share")):
        _question_further_curves(roles, notes)
    if "share" in roles and any(role in roles for role in SHARES):
        raise InputError("columns can name share, or share_a and share_b; not both kinds.")
    if not any(role in roles for role in (*SHARES[:2], "share")):
        raise roles.lacking("shares", "time=1,share_a=2")

    columns = {role: roles[role] for role in (*SHARES, "share") if role in roles}
    times, everyone = cells_of(table, roles["time"]), np.arange(len(table))
    if names is None:
        parts = [
            (role.replace("share", "share_a") if role == "share" else role, everyone, column)
            for role, column in columns.items()
        ]
    elif len(columns) == 1:
        (column,) = columns.values()
        chosen = chosen_rows(roles, names, contagions, notes)
        parts = [(role, rows, column) for role, rows in chosen.items()]
    else:
        (rows,) = chosen_rows(roles, names, contagions, notes, most=1).values()
        parts = [(role, rows, column) for role, column in columns.items()]
    roles.describe(
        "a column for each curve" if names is None else "a row for each curve and time", notes
    )
    return [
        Curve(role, rows, times.take(rows), cells_of(table, column).take(rows))
        for role, rows, column in parts
    ]


def _has_column_of_times(roles: Roles) -> bool:
    table = roles.table
    return any(
        is_time_heading(table.heading(column)) and all(map(is_time, table.sample(column)[:20]))
        for column in roles.spare()
    )


def _one_to_a_row(
    roles: Roles, series: waves.Series, contagions: object, notes: list[str]
) -> list[Curve]:
    table = roles.table
    roles.reserved |= set(series)
    names = entities_of(roles, [], contagions) if len(table) > 1 or contagions is not None else None
    if names is None and len(table) > 1:
        raise InputError("several rows have a column for each time, but no column names them.")
    chosen = (
        {"share_a": np.arange(1)} if names is None else chosen_rows(roles, names, contagions, notes)
    )
    first, *_, last = map(table.title, series)
    roles.describe(f"a column for each time ({first} to {last})", notes)
    texts = list(series.values())
    times = Cells(first, texts, texts, np.arange(len(texts)))
    columns = [cells_of(table, column) for column in series]
    return [
        Curve(
            role,
            rows.repeat(len(texts)),
            times,
            joined(role, [each.take(rows) for each in columns]),
        )
        for role, rows in chosen.items()
    ]


def _find_time(roles: Roles, notes: list[str]) -> None:
    table = roles.table
    is_open = roles.is_open("time")
    roles.recognise("time", "time")
    headed = [
        column
        for column in roles.spare()
        if is_time_heading(table.heading(column)) or column in roles.parts
    ]
    if is_open and "time" in roles:
        own = numerals.parse(table.texts(table.codes[:, roles["time"]]), str, strict=False)
        for column in headed:
            other = numerals.parse(table.texts(table.codes[:, column]), str, strict=False)
            if np.isfinite(other - own).all() and np.ptp(other) and np.ptp(other - own) > 1e-9:
                ways = {
                    f"they are in {table.title(c)}": roles.setting(time=c)
                    for c in (roles["time"], column)
                }
                notes.append(
                    doubt(f"the times were not read from column {table.title(column)}", ways)
                )
    roles.choose("time", headed)
    worded = [
        column
        for column in roles.spare()
        if any(map(is_time_heading, words_of(table.heading(column)) - {"t"}))
    ]
    dated = [c for c in [*roles.spare(), *roles.unnamed()] if _holds_dates(table.sample(c)[:20])]
    # An index that only numbers the rows may stand for time in a Series, but not in a table.
    indexes = [
        column
        for column in roles.unnamed()
        if not table.is_counter(column) or (table.width == 2 and table.heading(0) == "value")
    ]
    for columns in (dated, worded, indexes):
        roles.choose(
            "time", [c for c in columns if all(map(is_time, table.sample(c)[:20] or ["x"]))]
        )


def _holds_dates(cells: list[str]) -> bool:
    return bool(cells) and all(is_time(cell) and not read(cell, "number") for cell in cells)


def _is_statistic(roles: Roles, column: int) -> bool:
    """Whether the heading only qualifies another, as 'lower_ci' and 'radio_se' do."""
    heading = roles.table.heading(column)
    if re.fullmatch(r"(?i)[pq][\d.]+|[\d.]+ ?%", heading):  # a quantile
        return True
    words = words_of(heading)
    rest = words - _STATISTICS - {"share", "adopted", "adoption", "a", "b"}
    qualifies = not rest or rest in map(words_of, roles.table.names or [])
    return bool(words & _STATISTICS) and qualifies


def _find_shares(roles: Roles, is_long: bool, notes: list[str]) -> None:
    """Without telling headings, one or two columns of numbers are the curves."""
    table, candidates = roles.table, numeric_columns(roles)
    curves = [column for column in candidates if not _is_statistic(roles, column)] or candidates
    generic = [column for column in curves if re.fullmatch(_GENERIC, roles.keys[column])]
    if len(generic) == 1:
        roles.found["share" if is_long else "share_a"] = generic[0]
        _question_further_curves(roles, notes)
        return
    if len(curves) > 2 and table.names:
        ways = {table.title(column): roles.setting(share_a=column) for column in curves[:6]}
        pair = roles.setting(share_a=curves[0], share_b=curves[1])
        ways[" and ".join(map(table.title, curves[:2]))] = pair
        cause = f"{len(curves):,} columns could be curves: {listed(map(table.heading, curves))}"
        raise InputError(choices(cause, ways))
    if not table.names or not curves:
        return
    open_roles = [role for role in SHARES[:2] if roles.is_open(role)]
    roles.found |= dict(zip(open_roles, curves, strict=False))
    if len(curves) == 2 == len(open_roles):
        a, b = (table.amounts(column) for column in curves)
        both = np.isfinite(a + b) & (a > 0) & (b > 0)
        is_scaled = both.sum() > 2 and np.ptp(b[both] / a[both]) < 1e-3
        names = sorted((roles.keys[column] for column in curves), key=len)
        is_bound = any(words_of(table.heading(column)) & _BOUNDS for column in curves)
        if is_scaled or names[0] in names[1] or is_bound:
            ways = {
                "they are two contagions": roles.setting(share_a=curves[0], share_b=curves[1]),
                "only the first is one": roles.setting(share_a=curves[0], share_b=""),
            }
            cause = f"column {table.title(curves[1])} was fitted as a second contagion"
            notes.append(doubt(f"{cause}, but may describe {table.title(curves[0])}", ways))
    elif "share_b" not in roles:
        _question_further_curves(roles, notes)


def _question_further_curves(roles: Roles, notes: list[str]) -> None:
    """An unused column that rises as the curves do could be another contagion."""
    table = roles.table
    used = {role: roles[role] for role in (*SHARES, "share") if role in roles}
    if "share_b" in roles.asked or not used:
        return
    highest = np.nanmax(table.amounts(next(iter(used.values()))), initial=1)
    for column in numeric_columns(roles):
        values = table.amounts(column)
        if not _is_statistic(roles, column) and np.nanmax(values) <= (
            100 if highest > 1.1 else 1.1
        ):
            ways = {"that is right": roles.setting(**used)}
            if "share" in used:
                ways["it holds the shares"] = roles.setting(share=column)
            else:
                ways["it is contagion B"] = roles.setting(**used | {"share_b": column})
            notes.append(
                doubt(f"column {table.title(column)} could be a curve, and was not used", ways)
            )
