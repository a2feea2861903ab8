"""Which column plays which role: as the user named them, or as their headings tell."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.events.advice import Settings, choices, give
from codiffusion.readers.events.opening import INDEX
from codiffusion.readers.events.spellings import without_float_ending
from codiffusion.readers.options import columns_by_role
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import Table
from codiffusion.readers.tables.decoding import key

Columns: TypeAlias = Mapping[str, str | int | None] | str

_PARTS = {"month": ("{}M{}", 12), "quarter": ("{}Q{}", 4), "week": ("{}-W{}", 53)}


class Roles:
    """The columns that have a role so far, and the advice that would give them others."""

    def __init__(self, table: Table, columns: Columns | None, allowed: Collection[str]) -> None:
        self.table, self.parts = _with_joined_dates(table)
        self.asked = _asked(columns, allowed)  # a column's name or number, or "" for no column
        self.found: dict[str, int] = {}
        self.reserved: set[int] = set()  # columns that are used, but have no role
        self.keys = [key(self.table.heading(column)) for column in range(self.table.width)]

    def __contains__(self, role: str) -> bool:
        return role in self.found

    def __getitem__(self, role: str) -> int:
        return self.found[role]

    def take_asked(self, but: Collection[str] = ()) -> None:
        """Give their roles to the columns that the user named."""
        for role, name in self.asked.items():
            if name and role not in but:
                column = self.table.find(name, role)
                if column in self.found.values():
                    raise InputError("columns gives one column two roles.")
                self.found[role] = column

    def is_open(self, role: str) -> bool:
        return role not in self.found and role not in self.asked

    def spare(self) -> list[int]:
        """The columns without a role, but for an index and for the parts of a joined date."""
        taken = {*self.found.values(), *self.reserved, *self.unnamed()}
        for joined, parts in self.parts.items():
            taken |= {joined} if taken & set(parts) else set(parts)
        return [column for column in range(self.table.width) if column not in taken]

    def unnamed(self) -> list[int]:
        """The columns that a header leaves without a name, which may be an index."""
        names = self.table.names or []
        return [column for column, name in enumerate(names) if name == INDEX or not key(name)]

    def matching(self, pattern: str) -> list[int]:
        return [column for column in self.spare() if re.fullmatch(pattern, self.keys[column])]

    def recognise(self, role: str, *patterns: str, but: Collection[int] = ()) -> None:
        """Give the role, if it is open, to the column that matches the earliest pattern."""
        for pattern in patterns:
            self.choose(role, [column for column in self.matching(pattern) if column not in but])

    def choose(self, role: str, columns: list[int]) -> None:
        """Give the role, if it is open, to the only one of these columns."""
        if not columns or not self.is_open(role):
            return
        if len(columns) > 1:
            titles = " or ".join(map(self.table.title, columns[:12]))
            ways = {self.table.title(each): self.setting(**{role: each}) for each in columns[:12]}
            raise InputError(choices(f"{role} could be in column {titles}", ways))
        self.found[role] = columns[0]

    def tell_apart(self, columns: list[int]) -> bool:
        """Whether no two rows are the same in all of these columns."""
        import pandas as pd

        return not pd.DataFrame(self.table.codes[:, columns]).duplicated().any()

    def setting(self, **roles: int | str) -> Settings:
        """The option `columns` with these roles, and with those that were given already."""
        names = {
            role: column if isinstance(column, str) else self.table.name(column)
            for role, column in roles.items()
        }
        kept = {role: name for role, name in self.asked.items() if name not in names.values()}
        kept |= {role: "" for role, name in self.asked.items() if not name}
        return {"columns": ",".join(f"{role}={name}" for role, name in (kept | names).items())}

    def lacking(self, what: str, example: str) -> InputError:
        names = [name for name in self.table.names or [] if name != INDEX]
        known = f" The columns are {listed(names, 30)}." if names else ""
        return InputError(
            f"no column of {what} was found. Name each role's column, by its heading or its "
            f"number, as in {give(columns=example)}.{known}"
        )

    def describe(self, layout: str, notes: list[str]) -> None:
        """Say which columns were read, and which were not."""
        read = [f"{role} from column {self.table.title(c)}" for role, c in self.found.items()]
        notes.append(f"read as {layout}: {', '.join(read)}")
        if unused := [self.table.heading(column) or column + 1 for column in self.spare()]:
            more = f" ({len(unused):,} in all)" if len(unused) > 30 else ""
            notes.append(f"columns not used: {listed(unused, 30)}{more}")


def words_of(heading: str) -> set[str]:
    """The words of a heading, however they are joined."""
    return {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", heading)}


def names_in(option: str, value: object) -> list[str]:
    """The items of an option that is one item, several, or a text with commas between them."""
    items = value.split(",") if isinstance(value, str) else checks.listed(option, value)
    return [str(item).strip() for item in items]


def _asked(columns: Columns | None, allowed: Collection[str]) -> dict[str, str]:
    if isinstance(columns, str):
        columns = columns_by_role(columns, example=f"{next(iter(allowed))}=1")
    if columns is not None:
        checks.instance("columns", columns, Mapping, str)
    return {
        checks.one_of("a role in columns", role, allowed): "" if name is None else str(name).strip()
        for role, name in (columns or {}).items()
    }


def _with_joined_dates(table: Table) -> tuple[Table, dict[int, list[int]]]:
    """A year beside its month, quarter or week gives one more column, such as 'year+month'."""
    keys = [key(name) for name in table.names or []]
    joined = {}
    for year, name in enumerate(keys):
        partners = {unit: name.replace("year", unit) for unit in (*_PARTS, "day")}
        found = {unit: keys.index(each) for unit, each in partners.items() if each in keys}
        units = [unit for unit in ("week", "month", "quarter") if unit in found]
        if "year" not in name or not units:
            continue
        has_day = "day" in found and "month" in found
        unit = "month" if has_day else units[0]
        parts = [year, found[unit], found["day"]] if has_day else [year, found[unit]]
        distinct, rows = np.unique(table.codes[:, parts], axis=0, return_inverse=True)
        cells = [[without_float_ending(cell) for cell in table.texts(each)] for each in distinct]
        dates = [_joined(unit, *each) for each in cells]
        if 2 * sum(map(bool, dates)) > len(dates):
            texts = np.array([date or each[0] for date, each in zip(dates, cells, strict=True)])
            heading = "+".join(table.heading(column) for column in parts)
            table = table.with_column(heading, texts[rows.ravel()].tolist())
            joined[table.width - 1] = sorted({year, *found.values()})
    return table, joined


def _joined(unit: str, year: str, part: str, day: str | None = None) -> str:
    """The date as one text, or nothing if the cells are no date."""
    form, most = _PARTS[unit]
    part = part.removeprefix(unit[0].upper()) if part[1:].isdecimal() else part
    if not re.fullmatch(r"(1[5-9]|2[01])\d\d", year):
        return ""
    if unit == "month" and re.fullmatch(r"[A-Za-z]{3,9}", part):
        return f"{day or ''} {part} {year}".strip()
    if not (part.isdecimal() and 1 <= int(part) <= most):
        return ""
    if day is not None and day.isdecimal():
        return f"{year}-{part:0>2}-{day:0>2}"
    return form.format(year, part.zfill(2) if most > 4 else part)
