"""Opening a user's table, and finding the column that plays each role."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import Table, read_table
from codiffusion.readers.tables.decoding import key
from codiffusion.results.writing import PathLike

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "PathLike | pd.DataFrame"
Columns: TypeAlias = Mapping[str, str | int | None] | str
Patterns: TypeAlias = Mapping[str, tuple[str, ...]]
"""For each role, what its heading may look like, the likeliest first."""

_HEADINGS = ("node", "id", "adopted_a", "adopted", "time", "year", "date", "share_a")
_SHARED_FLAGS = re.compile(r"--(no-)?(columns|encoding|delimiter|decimal|sheet|header)\b")


class Dialect(NamedTuple):
    """What a file may leave open, as in `read_multiplex`."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    header: bool | None = None


@contextmanager
def opened(argument: str, source: Source, dialect: Dialect, notes: list[str]) -> Iterator[Table]:
    """Yield the table. Errors name it, and its own flags, which differ from the network's."""
    import pandas as pd

    from codiffusion.readers.options import Options

    if isinstance(source, pd.Series):
        source = (
            source
            if any(source.index.names) or source.index.nlevels > 1
            else source.rename_axis("node")
        ).to_frame()
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(
            f"{argument} must be a path or a pandas table, not {type(source).__name__}. "
            "analysis.history turns simulated runs into a table of adoptions."
        )
    if isinstance(source, pd.DataFrame):
        named = [name for name in source.index.names if name and name not in source.columns]
        source = source.reset_index(named) if named else source
    Options(**dialect._asdict())
    options = {name: value for name, value in dialect._asdict().items() if name != "decimal"}
    try:
        table = read_table(source, notes, headings=_HEADINGS, **options)
        if not len(table):
            raise InputError("the table has no rows.")
        yield table
    except InputError as error:
        where = argument if isinstance(source, pd.DataFrame) else source
        message = _SHARED_FLAGS.sub(lambda flag: f"--{flag[1] or ''}table-{flag[2]}", str(error))
        raise InputError(f"{where}: {message}") from None


def asked_columns(table: Table, columns: Columns | None, roles: Patterns) -> dict[str, int | None]:
    """The columns that the user named. None stands for a role that is to be left out."""
    if isinstance(columns, str):
        pairs = [part.partition("=") for part in columns.split(",")]
        if not all(sign for _, sign, _ in pairs):
            raise InputError(
                "columns must give each role a column's name or number, as in "
                f"'{next(iter(roles))}=1', not {checks.shown(columns)}."
            )
        columns = {role.strip(): name for role, _, name in pairs}
    if columns is not None:
        checks.instance("columns", columns, Mapping, str)
    found = {}
    for role, name in (columns or {}).items():
        wanted = "" if name is None else str(name).strip()
        role = checks.one_of("a role in columns", role, roles)
        found[role] = table.find(wanted, role) if wanted else None
    used = [column for column in found.values() if column is not None]
    if len(set(used)) < len(used):
        raise InputError("columns gives one column two roles.")
    return found


def with_recognised(table: Table, asked: dict[str, int | None], roles: Patterns) -> dict[str, int]:
    """Add the columns whose headings tell their roles."""
    keys, found = [key(name) for name in table.names or []], dict(asked)
    for rank in range(max(map(len, roles.values()))):
        for role, patterns in roles.items():
            if role in found or rank >= len(patterns):
                continue
            matches = [
                column
                for column, word in enumerate(keys)
                if column not in found.values() and re.fullmatch(patterns[rank], word)
            ]
            if len(matches) > 1:
                raise InputError(
                    f"{role} could be in column {' or '.join(map(table.title, matches))}. "
                    + advice(table, f"{role}={matches[0] + 1}")
                )
            found.update(dict.fromkeys([role][: len(matches)], *matches))
    return {role: column for role, column in found.items() if column is not None}


def advice(table: Table, example: str) -> str:
    known = f" The columns are {listed(table.names, 30)}." if table.names else ""
    return f"Name each role's column, as in columns={example!r} (--columns).{known}"


def note_columns(table: Table, roles: Mapping[str, int], notes: list[str]) -> None:
    """Say which columns were read under another name, and which were not read."""
    names = table.names or [""] * table.width
    if renamed := [(r, c) for r, c in roles.items() if key(names[c]) != key(r)]:
        notes.append(", ".join(f"{role} read from column {table.title(c)}" for role, c in renamed))
    if unused := [name for c, name in enumerate(names) if name and c not in roles.values()]:
        notes.append(f"columns not used: {listed(unused, 6)}")
