"""The entities of a long or a wide table of curves, and which of them are A and B."""

from __future__ import annotations

import re
from itertools import combinations

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.events.advice import Settings, choices, doubt
from codiffusion.readers.events.codes import is_gap
from codiffusion.readers.events.columns import Roles, names_in
from codiffusion.readers.events.opening import INDEX
from codiffusion.readers.events.people import loosely
from codiffusion.readers.events.time_columns import is_time_heading
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import numerals
from codiffusion.readers.tables.decoding import key

SHARES = ("share_a", "share_b", "share_both")
NAMES = ("(share|adopted)?a", "(share|adopted)?b", "(share|adopted)?(both|ab)")
_PLACES = "country(name)?|state|region|province|city|village|district|area|geo|location|run"


def is_empty(cell: str) -> bool:
    """Statistical offices have their own marks for a gap."""
    return is_gap(cell) or cell in ("..", "...", "…", ":")


def numeric_columns(roles: Roles) -> list[int]:
    """The spare columns that hold numbers, and not the same one throughout."""
    found = []
    for column in roles.spare():
        cells = {cell for cell in roles.table.sample(column) if not is_empty(cell)}
        amounts = sum(numerals.is_number(cell) or numerals.is_bound(cell) for cell in cells)
        is_timing = is_time_heading(roles.table.heading(column))
        varies = len(cells) > 1 or cells == {"0"}  # a contagion may never have arrived
        if varies and 2 * amounts > len(cells) and not is_timing:
            found.append(column)
    return found


def entities_of(roles: Roles, times: list[int], contagions: object) -> np.ndarray | None:
    """(row,): the name of each row's curve, from the columns that tell repeated times apart."""
    table = roles.table
    if "contagion" in roles:
        options: list[tuple[int, ...]] = [(roles["contagion"],)]
    else:
        spare = [*roles.spare(), *(c for c in roles.unnamed() if c not in roles.found.values())]
        amounts = set(numeric_columns(roles))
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
        options = [columns for columns in options if roles.tell_apart([*columns, *times])]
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


def chosen_rows(
    roles: Roles, names: np.ndarray, contagions: object, notes: list[str], most: int = 3
) -> dict[str, np.ndarray]:
    """The rows of each curve that is fitted."""
    spellings: dict[str, str] = {}
    names = np.array([spellings.setdefault(loosely(name), name) for name in names.tolist()])
    known = list(spellings.values())
    if contagions is None and len(known) > 1 and key(known[-1]) in ("total", "sum"):
        notes.append(f"{known.pop()!r} skipped as a summary")
    title = roles.table.title(roles["contagion"])
    by_role = {
        role: name
        for role, pattern in zip(SHARES, NAMES, strict=True)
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
