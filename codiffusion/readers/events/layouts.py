"""Tables of who adopted when: a row for each person, or a row for each adoption."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.events.calendar import Calendar, Period
from codiffusion.readers.events.codes import Codes, coded_times
from codiffusion.readers.events.columns import (
    Columns,
    advice,
    asked_columns,
    note_columns,
    with_recognised,
)
from codiffusion.readers.phrasing import listed, option
from codiffusion.readers.tables import Table, headers
from codiffusion.readers.tables.decoding import key

EVENT_ROLES = ("adopted_a", "adopted_b", "dormant")
_ROLES = {
    "node": (
        "node",
        "node(id|label|name)|id",
        "name|label|person|respondent|actor|user|ego|vertex",
    ),
    "run": ("run", "cascade(id)?"),
    "contagion": ("contagion", "innovation|product|policy|behaviou?r|practice|technology"),
    "adopted_a": ("adopteda",),
    "adopted_b": ("adoptedb",),
    "dormant": ("dormant",),
    "time": ("adoptiontime", "toa|.*adopt.*", "time|t|year|date|month|week|day|step|period|wave"),
}
_FLAG = re.compile(r"event|status|(has|is)?adopt(ed|er|ion)?|censor(ed)?")
_NO, _YES = {"0", "false", "no", "n"}, {"1", "true", "yes", "y"}


class Records(NamedTuple):
    """What a table says, before it meets the network."""

    labels: list[Hashable]
    times: np.ndarray  # (run, label, event): infinite for never, NaN for unknown
    has_row: np.ndarray  # (run, label)
    lists_everyone: bool  # whether some row is of a person who adopted nothing
    dormancy_seen: bool
    clock: Calendar


def read_records(
    table: Table,
    notes: list[str],
    *,
    columns: Columns | None,
    contagions: str | Iterable[object] | None,
    never: Codes,
    unknown: Codes,
    period: Period | None,
    decimal: str | None,
) -> Records:
    """The times in the table, by run, node and event."""
    table = headers.without_summary(table, notes, lambda _: False)
    roles = _roles(table, columns)
    note_columns(table, roles, notes)
    if not (named := table.codes[:, roles["node"]] != 0).all():
        raise InputError(f"{table.place(named.argmin())} names no node.")
    nodes, node = np.unique(table.codes[:, roles["node"]], return_inverse=True)
    run = np.zeros(len(table), np.intp)
    if "run" in roles:
        run = np.unique(table.codes[:, roles["run"]], return_inverse=True)[1]

    cells = np.full((len(table), 3), -1)  # where a row says nothing of an event
    for event, role in enumerate(EVENT_ROLES):
        if role in roles:
            cells[:, event] = table.codes[:, roles[role]]
    if "contagion" in roles:
        for event, rows in enumerate(_rows_of_each(table, roles["contagion"], contagions, notes)):
            cells[:, event] = np.where(rows, table.codes[:, roles["time"]], -1)
    elif contagions is not None:
        raise InputError(f"contagions needs a column of them. {advice(table, 'contagion=2')}")
    values, clock = coded_times(table, cells, (never, unknown), period, decimal, notes)
    _refuse_flags(table, roles, np.isfinite(values[:, :2]).any(axis=1))

    times = np.full((run.max() + 1, len(nodes), 3), np.inf)
    for event in range(3):
        rows = np.flatnonzero(cells[:, event] >= 0)
        where, said = (run[rows], node[rows], event), values[rows, event]
        times[where] = said
        if (differs := (times[where] != said) & ~(np.isnan(said) & np.isnan(times[where]))).any():
            row = rows[differs.argmax()]
            twin = rows[(run[rows] == run[row]) & (node[rows] == node[row])][-1]
            raise InputError(
                f"{table.place(row)} and {table.place(twin)} give the node "
                f"{table.words[nodes[node[row]]]!r} two times of one event. Keep the first, or "
                f"name the column that tells them apart. {advice(table, 'run=3,contagion=4')}"
            )
    has_row = np.zeros(times.shape[:2], bool)
    has_row[run, node] = True
    everyone = bool(((cells[:, :2] >= 0).any(axis=1) & np.isinf(values[:, :2]).all(axis=1)).any())
    labels = [table.words[code] for code in nodes.tolist()]
    return Records(labels, times, has_row, everyone, "dormant" in roles, clock)


def _roles(table: Table, columns: Columns | None) -> dict[str, int]:
    asked = asked_columns(table, columns, _ROLES)
    keys = set(map(key, table.names or []))
    by_person = not {"time", "contagion"} & set(asked) and (
        bool({"adopted_a", "adopted_b"} & {r for r, c in asked.items() if c is not None})
        or bool({"adopteda", "adoptedb"} & keys)
    )
    left_out = ("time", "contagion") if by_person else ("adopted_a", "adopted_b")
    patterns = {role: each for role, each in _ROLES.items() if role not in left_out}
    flags = {f"flag {c}": c for c in _flag_columns(table) if c not in asked.values()}
    blank = {f"blank {c}": c for c, name in enumerate(table.names or []) if not key(name)}
    roles = with_recognised(table, asked | flags | blank, patterns)
    others = [column for column in range(table.width) if column not in roles.values()]
    roles = {role: column for role, column in roles.items() if role in _ROLES}
    if "node" not in {*roles, *asked} and (spare := others or list(blank.values())):
        # A column of row numbers can pass for the nodes, and would shuffle the people.
        alike = [c for c in others[1:] if len(np.unique(table.codes[:, c])) == len(table)]
        if alike and {"time", "adopted_a", "adopted_b"} & set(roles):
            raise InputError(
                f"node could be in column {table.title(spare[0])} or {table.title(alike[0])}. "
                + advice(table, f"node={alike[0] + 1}")
            )
        roles["node"], others = spare[0], others[1:]
    if not by_person and "time" not in roles and len(others) == 1:
        roles["time"] = others[0]
    if "node" not in roles or not {"time", "adopted_a", "adopted_b"} & set(roles):
        lacking = "nodes" if "node" not in roles else "times of adoption"
        raise InputError(
            f"no column of {lacking} was found. {advice(table, 'node=1,adopted_a=2,adopted_b=3')}"
        )
    if "time" in roles and {"adopted_a", "adopted_b"} & set(roles):
        raise InputError("columns can name time, or adopted_a and adopted_b, but not both kinds.")
    if "time" in roles and "contagion" not in roles:
        roles["adopted_a"] = roles.pop("time")
    return roles


def _flag_columns(table: Table) -> list[int]:
    """Columns that say whether a person adopted, and not when."""
    return [
        column
        for column, name in enumerate(table.names or [])
        if _FLAG.fullmatch(key(name))
        and {text.lower() for text in table.texts(np.unique(table.codes[:, column]))} <= _NO | _YES
    ]


def _refuse_flags(table: Table, roles: dict[str, int], timed: np.ndarray) -> None:
    for column in set(_flag_columns(table)) - set(roles.values()):
        no = _YES if "censor" in table.title(column).lower() else _NO
        denied = np.array([text.lower() in no for text in table.texts(table.codes[:, column])])
        if (denied & timed).any():
            raise InputError(
                f"{table.place((denied & timed).argmax())} has a time, but column "
                f"{table.title(column)} says that the node did not adopt. Keep each node's time "
                "of adoption, and leave it empty for those who never adopted."
            )


def _rows_of_each(
    table: Table, column: int, contagions: str | Iterable[object] | None, notes: list[str]
) -> list[np.ndarray]:
    """In a table with a row for each adoption, the rows of A and those of B."""
    names = np.array([text.casefold() for text in table.texts(table.codes[:, column])])
    known = sorted(set(names.tolist()) - {""})
    if contagions is None:
        wanted = ["a", "b"] if set(known) <= {"a", "b"} else known
        if len(known) > 2:
            raise InputError(
                f"there are {len(known):,} contagions. Choose A and B with {option('contagions')} "
                f"from {listed(known)}."
            )
    else:
        asked = (
            contagions.split(",")
            if isinstance(contagions, str)
            else checks.listed("contagions", contagions)
        )
        wanted = [str(name).strip().casefold() for name in asked]
        if not (set(wanted) <= set(known) and 1 <= len(set(wanted)) == len(wanted) <= 2):
            raise InputError(f"contagions must be one or two of {listed(known)}.")
    if wanted != ["a", "b"]:
        notes.append(", ".join(f"{role} is {name!r}" for role, name in zip("AB", wanted)))  # noqa: B905
    if others := int((~np.isin(names, wanted)).sum()):
        notes.append(f"{counted(others, 'row')} of no contagion that is fitted")
    return [names == name for name in wanted]
