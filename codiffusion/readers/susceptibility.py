"""A file of susceptibilities: by node, by time, or by both."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import limits
from codiffusion.errors import InputError
from codiffusion.readers.phrasing import listed, naming
from codiffusion.readers.tables import Table, read_table
from codiffusion.readers.tables.decoding import key
from codiffusion.results.writing import PathLike

if TYPE_CHECKING:
    import xarray as xr

_HEADINGS = {
    "node": ("node", "id", "nodeid", "label", "name"),
    "time": ("time", "step"),
    "both": ("susceptibility", "factor"),
    "A": ("a", "susceptibilitya"),
    "B": ("b", "susceptibilityb"),
}
_LAYOUT = (
    "It needs a header with node, time or both, and then either susceptibility, or A and B for a "
    "factor on each contagion."
)


def read_susceptibility(
    path: PathLike, labels: Sequence[Hashable], notes: list[str]
) -> xr.DataArray:
    """The factors in a file, over the dimensions that it has. A cell without a row is NaN.

    A file's "7" is the node 7 of these labels. `notes` gains what was read and what was not.
    """
    import xarray as xr

    with naming(path):
        headings = tuple(name for names in _HEADINGS.values() for name in names)
        table = read_table(path, notes, header=True, headings=headings)
        columns = _columns(table, notes)
        coordinates: dict[str, np.ndarray] = {}
        places: list[np.ndarray] = []
        if "time" in columns:
            coordinates["time"], place = np.unique(
                _numbers(table, columns["time"]), return_inverse=True
            )
            places.append(place)
        if "node" in columns:
            coordinates["node"], place = _nodes(table, columns["node"], labels)
            places.append(place)
        shape = tuple(len(each) for each in coordinates.values())
        limits.check_result_size(32 * int(np.prod(shape)), "This table", "Give fewer times.")
        _refuse_repeats(table, np.ravel_multi_index(places, shape), " and ".join(coordinates))
        values = np.full((*shape, 2), np.nan)
        for index, contagion in enumerate("AB"):
            column = columns["both"] if "both" in columns else columns[contagion]
            values[..., index][tuple(places)] = _numbers(table, column)
    return xr.DataArray(values, {**coordinates, "contagion": ["A", "B"]})


def _columns(table: Table, notes: list[str]) -> dict[str, int]:
    names = list(table.names or [])
    columns: dict[str, int] = {}
    for role, headings in _HEADINGS.items():
        found = [column for column, name in enumerate(names) if key(name) in headings]
        if len(found) > 1:
            raise InputError(f"the columns {listed(names[c] for c in found)} mean the same.")
        if found:
            columns[role] = found[0]
    factors = columns.keys() - {"node", "time"}
    if factors not in ({"both"}, {"A", "B"}) or factors == columns.keys() or not len(table):
        raise InputError(f"the columns are {listed(names)}, with {len(table):,} rows. {_LAYOUT}")
    unused = [name for column, name in enumerate(names) if name and column not in columns.values()]
    if any(key(name) == "contagion" for name in unused):
        raise InputError(f"a column of contagions is not read. {_LAYOUT}")
    if unused:
        notes.append(f"columns not used: {listed(unused)}")
    return columns


def _numbers(table: Table, column: int) -> np.ndarray:
    numbers = table.numbers(column, None)
    is_bad = ~(np.isfinite(numbers) & (numbers >= 0))
    if is_bad.any():
        row = int(is_bad.argmax())
        raise InputError(
            f"{table.place(row)} ({', '.join(table.row(row))}): column {table.title(column)} "
            "must have a number of 0 or more."
        )
    return numbers


def _nodes(table: Table, column: int, labels: Sequence[Hashable]) -> tuple[np.ndarray, np.ndarray]:
    """The distinct nodes, and each row's position among them."""
    by_text = {str(label): label for label in labels}
    if not set(table.labels(column)) <= by_text.keys():
        table = table.without_float_endings([column])[0]
    codes, place = np.unique(table.codes[:, column], return_inverse=True)
    nodes = (by_text.get(text, text) for text in table.texts(codes))
    return np.fromiter(nodes, object, len(codes)), place


def _refuse_repeats(table: Table, places: np.ndarray, what: str) -> None:
    is_repeated = np.bincount(places)[places] > 1
    if is_repeated.any():
        first, second = np.flatnonzero(places == places[is_repeated.argmax()])[:2]
        raise InputError(
            f"{table.place(first)} and {table.place(second)} are of the same {what} "
            f"({', '.join(table.row(first))}). Keep one row."
        )
