"""The options that settle what a file leaves open."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.networks.edges import DIRECTIONS
from codiffusion.readers.tables.numerals import as_text
from codiffusion.results.writing import PathLike

Format = Literal[
    "edges", "adjlist", "matrix", "muxviz",
    "mtx", "mpx", "pajek", "dl", "gml", "graphml", "gexf", "json",
]  # fmt: skip
ROLES = ("source", "target", "layer", "target_layer", "weight", "group")

Names = str | int | Iterable[str | int | None]
Columns = Mapping[str, str | int | None]


@dataclass(frozen=True)
class Options:
    """The reading options of `read_multiplex`, checked."""

    weight: bool | str = False
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    header: bool | None = None
    columns: Columns | str | None = None
    node_list: PathLike | None = None
    label: str | None = None
    missing: Names | None = None
    direction: str | None = None
    layers: tuple[str, ...] = ()  # the names asked for, which in a table may be columns
    roles: dict[str, str] = field(init=False)  # a column's name or number, or "" for no column

    def __post_init__(self) -> None:
        checks.instance("weight", self.weight, bool, str)
        kinds: dict[str, tuple[type, ...]] = {
            "encoding": (str,),
            "sheet": (str, int),
            "header": (bool,),
            "columns": (Mapping, str),
            "node_list": (str, os.PathLike),
            "label": (str,),
        }
        for name, allowed in kinds.items():
            if getattr(self, name) is not None:
                checks.instance(name, getattr(self, name), *allowed)
        choices = {
            "direction": DIRECTIONS,
            "format": get_args(Format),
            "decimal": (".", ","),
            "delimiter": (",", ";", "|", ":", "tab", "space", "\t", " "),
        }
        for name, values in choices.items():
            if getattr(self, name) is not None:
                checks.one_of(name, getattr(self, name), values)
        roles = _roles(self.columns or {})
        if self.weight and isinstance(self.weight, str):
            roles["weight"] = self.weight
        object.__setattr__(self, "roles", roles)
        if self.missing is not None:
            object.__setattr__(
                self, "missing", tuple(filter(None, names_in("missing", self.missing)))
            )

    @property
    def codes(self) -> set[str]:
        """The codes for nobody, or for no answer, that the user has named."""
        return set(names_in("missing", self.missing))

    def with_roles(self, **roles: str) -> dict[str, str]:
        """The option `columns` with more roles, for advice that keeps what was given."""
        return {"columns": ",".join(f"{role}={x}" for role, x in (self.roles | roles).items())}


def names_in(option: str, value: Names | None) -> list[str]:
    """The items of an option that is one item, several, or a text with commas between them."""
    given = checks.plain(value)
    if isinstance(given, set | frozenset) and option == "layers":
        raise InputError("layers must be in order, A then B, so it cannot be a set.")
    if isinstance(given, str):
        return [item.strip() for item in given.split(",")]
    if given is None:
        return []
    items = given if isinstance(given, Iterable) else [given]
    return [as_text(checks.plain(item)) for item in items]


def columns_by_role(text: str, example: str) -> dict[str, str]:
    """From text such as "source=caller,target=3". A heading may hold a comma."""
    pairs = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", text)]
    if not all(sign for _, sign, _ in pairs):
        raise InputError(
            "columns must give each role a column's name or number, as in "
            f"'{example}', not {checks.shown(text)}."
        )
    return {role.strip(): column for role, _, column in pairs}


def _roles(columns: Columns | str) -> dict[str, str]:
    if isinstance(columns, str):
        columns = columns_by_role(columns, example="source=caller,target=3")
    return {
        checks.one_of("a role in columns", role, ROLES): "" if name is None else str(name).strip()
        for role, name in columns.items()
    }
