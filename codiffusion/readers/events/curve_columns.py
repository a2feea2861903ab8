"""Where the curves are in a table: side by side, one below the other, or one to a row."""

from __future__ import annotations

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.events import waves
from codiffusion.readers.events.advice import Settings, choices, doubt
from codiffusion.readers.events.codes import Cells, cells_of, is_gap, joined
from codiffusion.readers.events.columns import Roles, names_in, words_of
from codiffusion.readers.events.opening import INDEX
from codiffusion.readers.events.spellings import read
from codiffusion.readers.events.time_columns import is_time, is_time_heading
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import numerals
from codiffusion.readers.tables.decoding import key

SHARES = ("share_a", "share_b", "share_both")
ROLES = ("time", *SHARES, "contagion", "share")

_NAMES = ("(share|adopted)?a", "(share|adopted)?b", "(share|adopted)?(both|ab)")
_GENERIC = "share|value|obsvalue|adopt(ed|ion)(share|rate)?|percent(age)?|proportion|fraction|y"
_STATISTICS = {
    *("lower", "upper", "low", "high", "lo", "hi", "lwr", "upr", "lb", "ub", "lcl", "ucl", "lci"),
    *("uci", "ci", "cl", "se", "sd", "std", "stderr", "err", "error", "var", "variance", "moe"),
    *("margin", "min", "max", "fit", "fitted", "pred", "predicted", "forecast", "smoothed"),
    *("trend", "n", "sample", "population", "weight", "new", "change", "growth"),
}
_PLACES = "country(name)?|state|region|province|city|village|district|area|geo|location|run"


class Curve(NamedTuple):
    """The cells of one curve."""

    role: str
    rows: np.ndarray  # in the table
    times: Cells
    shares: Cells


def is_empty(cell: str) -> bool:
    """Statistical offices have their own marks for a gap."""
    return is_gap(cell) or cell in ("..", "...", "…", ":")


def curves_in(roles: Roles, contagions: object, notes: list[str]) -> list[Curve]:
    roles.take_asked()
    series = waves.series_in(roles.table, roles.spare())
    series = {stem: each for stem, each in series.items() if len(each) > 3}
    is_named = any(role in roles for role in ("time", *SHARES, "share"))
    if len(series) == 1 and not is_named and not _has_column_of_times(roles):
        return _one_to_a_row(roles, series.popitem()[1], contagions, notes)

    table = roles.table
    _find_time(roles, notes)
    for role, pattern in zip(SHARES, _NAMES, strict=True):
        roles.recognise(role, pattern)
    if "time" not in roles:
        raise roles.lacking("times", "time=1,share_a=2")
    is_long = len(table.distinct(roles["time"])) < np.count_nonzero(table.codes[:, roles["time"]])
    names = (
        _entities(roles, [roles["time"]], contagions)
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
        chosen = _chosen(roles, names, contagions, notes)
        parts = [(role, rows, column) for role, rows in chosen.items()]
    else:
        (rows,) = _chosen(roles, names, contagions, notes, most=1).values()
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
    names = _entities(roles, [], contagions) if len(table) > 1 or contagions is not None else None
    if names is None and len(table) > 1:
        raise InputError("several rows have a column for each time, but no column names them.")
    chosen = (
        {"share_a": np.arange(1)} if names is None else _chosen(roles, names, contagions, notes)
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


def _candidates(roles: Roles) -> list[int]:
    """The spare columns that hold numbers, and not the same one throughout."""
    found = []
    for column in roles.spare():
        cells = {cell for cell in roles.table.sample(column) if not is_empty(cell)}
        amounts = sum(numerals.is_number(cell) or numerals.is_bound(cell) for cell in cells)
        is_timing = is_time_heading(roles.table.heading(column))
        if len(cells) > 1 and 2 * amounts > len(cells) and not is_timing:
            found.append(column)
    return found


def _is_statistic(roles: Roles, column: int) -> bool:
    heading = roles.table.heading(column)
    is_quantile = re.search(r"(?i)(^|[\W_])([pq]\d+|[\d.]+ ?%)$", heading)
    return bool(words_of(heading) & _STATISTICS or is_quantile)


def _find_shares(roles: Roles, is_long: bool, notes: list[str]) -> None:
    """Without telling headings, one or two columns of numbers are the curves."""
    table, candidates = roles.table, _candidates(roles)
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
        both = np.isfinite(a + b) & (a > 0)
        is_scaled = both.sum() > 2 and np.ptp(b[both] / a[both]) < 1e-3
        names = sorted((roles.keys[column] for column in curves), key=len)
        if is_scaled or names[0] in names[1] or any(_is_statistic(roles, c) for c in curves):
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
    for column in _candidates(roles):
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


def _entities(roles: Roles, times: list[int], contagions: object) -> np.ndarray | None:
    """(row,): the name of each row's curve, from the columns that tell repeated times apart."""
    table = roles.table
    if "contagion" in roles:
        options = [(roles["contagion"],)]
    else:
        spare = [*roles.spare(), *(c for c in roles.unnamed() if c not in roles.found.values())]
        amounts = set(_candidates(roles))
        labels = [
            column
            for column in sorted(spare, key=lambda column: column in amounts)
            if not (table.heading(column) == INDEX and table.is_counter(column))
            and not is_time_heading(table.heading(column))
            and (not times or 2 * len(table.distinct(column)) <= len(table))
            and all(
                cell.isdecimal() or not numerals.is_number(cell) for cell in table.sample(column)
            )
        ][:8]
        varying = [column for column in labels if len(table.distinct(column)) > 1]
        options = [*combinations(varying or labels, 1), *combinations(varying, 2)]
        options = [
            columns
            for columns in options
            if len(np.unique(table.codes[:, [*columns, *times]], axis=0)) == len(table)
        ]
    named = []
    for columns in options:
        rows = zip(*(table.texts(table.codes[:, column]) for column in columns), strict=True)
        named.append((columns, np.array(["/".join(row).strip() for row in rows])))
    if contagions is not None:
        if not named:
            raise InputError("contagions needs a column that names each row's curve.")
        # A country may be asked for by its name or by its code.
        wanted = names_in("contagions", contagions)[:1]
        named.sort(key=lambda each: not set(map(key, wanted)) <= set(map(key, set(each[1]))))
    if not named:
        return None
    columns, names = named[0]
    roles.found["contagion"] = columns[0]
    roles.reserved |= set(columns)
    return names


def _chosen(
    roles: Roles, names: np.ndarray, contagions: object, notes: list[str], most: int = 3
) -> dict[str, np.ndarray]:
    """The rows of each curve that is fitted."""
    known = list(dict.fromkeys(names.tolist()))
    title = roles.table.title(roles["contagion"])
    by_role = {
        role: name
        for role, pattern in zip(SHARES, _NAMES, strict=True)
        for name in known
        if re.fullmatch(pattern, key(name))
    }
    ways: dict[str, Settings] = {f"it is {known[0]!r} alone": {"contagions": known[0]}}
    if most > 1 and len(known) > 1:
        ways["they are A and B"] = {"contagions": ",".join(known[:2])}
    if contagions is not None:
        by_role = dict(zip(SHARES, _asked(known, contagions, most, title), strict=False))
    elif most == 1 or len(by_role) < len(known):
        others = [name for name in known if name != by_role.get("share_both")]
        if len(others) > min(most, 2):
            cause = f"column {title} names {len(known):,} curves: {listed(known)}. Choose from them"
            raise InputError(choices(cause, ways))
        both = {role: name for role, name in by_role.items() if role == "share_both"}
        by_role = dict(zip(SHARES, others, strict=False)) | both
        if len(others) == 2 and re.fullmatch(_PLACES, roles.keys[roles["contagion"]]):
            cause = (
                f"the two curves in column {title} were fitted as two contagions in one population"
            )
            notes.append(doubt(cause, ways))
    notes.append(", ".join(f"{role} is {name!r}" for role, name in by_role.items()))
    rows = {role: np.flatnonzero(names == name) for role, name in by_role.items()}
    if "time" not in roles and any(len(each) > 1 for each in rows.values()):
        raise InputError(f"column {title} gives several rows one name. Keep one row for each.")
    return rows


def _asked(known: list[str], contagions: object, most: int, title: str) -> list[str]:
    """The names that the user chose. One may hold a comma, as 'Korea, Rep.' does."""
    by_key = {key(name): name for name in known} | {name: name for name in known}
    found, pending = [], ""
    for item in names_in("contagions", contagions):
        pending = f"{pending}, {item}" if pending else item
        if name := by_key.get(pending) or by_key.get(key(pending)):
            found.append(name)
            pending = ""
    if pending or not 1 <= len(set(found)) == len(found) <= most:
        count = "one" if most == 1 else "A, and perhaps B and both,"
        raise InputError(
            f"contagions must name {count} of those in column {title}: {listed(known)}."
        )
    return found
