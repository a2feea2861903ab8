"""One column of covariates: whether it is a number or a category, and its value for each label."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.events.codes import Cells, cells_of, is_gap, spelled
from codiffusion.readers.events.opening import Source
from codiffusion.readers.events.spellings import without_float_ending
from codiffusion.readers.phrasing import Caveat, listed, note_alike, option
from codiffusion.readers.tables import Table, numerals
from codiffusion.readers.tables.decoding import key

if TYPE_CHECKING:
    import pandas as pd

# Whole numbers under such a heading name groups, and do not measure anything.
_GROUPS = re.compile(
    "(village|city|town|school|class|classroom|region|district|county|state|country|site|group"
    "|cluster|community|household|team|firm|hospital|ward|religion|ethnicity|race|occupation"
    "|category|type|arm)(id|code|no|number)?"
)


class Column(NamedTuple):
    """One covariate, by the labels of its own table."""

    name: str
    labels: list[Hashable]
    levels: list[str]  # empty for a number, and otherwise with the reference first
    values: np.ndarray  # (label,): the number or the position among the levels, NaN if missing


def read_columns(
    table: Table,
    wanted: Mapping[str, tuple[int, str]],
    labels: list[Hashable],
    of_row: np.ndarray,
    source: Source,
    decimal: str | None,
    notes: list[str],
) -> dict[str, Column]:
    """Each covariate's one value for each label."""
    found = {}
    for given, (column, kind) in wanted.items():
        name, cells = table.heading(column), cells_of(table, column)
        order = _order_in_pandas(source, name)
        variable = table.variables.get(name)
        if order is None and variable is not None and variable.shows_labels and kind != "number":
            numbers = numerals.parse(cells.texts, str, strict=False)
            order = [cells.aliases[n] for n in np.argsort(numbers)]
            cells = cells._replace(texts=cells.aliases, aliases=cells.texts)
        levels, by_text = _coded(table, name, cells, kind, order, decimal, notes)
        by_row = by_text[cells.of_row]
        values = np.full(len(labels), np.nan)
        np.fmax.at(values, of_row, by_row)
        if (differs := by_row < values[of_row]).any():
            raise InputError(
                f"the covariate {name!r} has more than one value for the node "
                f"{labels[of_row[differs.argmax()]]!r}, as on {table.place(differs.argmax())}. A "
                "covariate is fixed in time: keep one value, such as the first."
            )
        found[given] = Column(name, labels, levels, values)
    return found


def _order_in_pandas(source: Source, name: str) -> list[str] | None:
    """The categories of a categorical column, which pandas keeps in the user's order."""
    dtypes: Any = getattr(source, "dtypes", None)
    pairs = dtypes.items() if hasattr(dtypes, "items") else [(getattr(source, "name", ""), dtypes)]
    for heading, dtype in pairs:
        if str(heading) == name and hasattr(dtype, "categories"):
            categories: pd.Index = dtype.categories
            return [str(each) for each in categories]
    return None


def _coded(
    table: Table,
    name: str,
    cells: Cells,
    kind: str,
    order: list[str] | None,
    decimal: str | None,
    notes: list[str],
) -> tuple[list[str], np.ndarray]:
    """The levels, if it is a category, and the value of each distinct cell."""

    def place(n: int) -> str:
        return f"{table.place((cells.of_row == n).argmax())}, covariate {name!r}"

    # "None" is a usual category, though among numbers it is a gap.
    words = [text for text in cells.texts if not is_gap(text) and not numerals.is_number(text)]
    texts = [
        "" if is_gap(text) and not (text.lower() == "none" and words) else text
        for text in cells.texts
    ]
    filled = [text for text in texts if text]
    if kind in ("", "number") and {text.lower() for text in filled} <= {"true", "false"}:
        return [], np.array([float(text.lower() == "true") if text else np.nan for text in texts])
    if kind == "" and order is None and words and 2 * len(words) < len(filled):
        cause = f"{place(texts.index(words[0]))}: {words[0]!r} is not a number, as most others are"
        raise InputError(
            f"{cause}. Empty the cell if the value is missing. If the column is a category, "
            f"write {name}=category in {option('covariates')}."
        )
    is_group = bool(_GROUPS.fullmatch(key(name))) and all(spelled(t).isdecimal() for t in filled)
    if kind == "number" or (kind == "" and order is None and not words and not is_group):
        numbers = numerals.parse(
            texts, place, decimal=decimal, points_are_usual=table.delimiter != ";"
        )
        if np.isinf(numbers).any():
            raise InputError(f"{place(int(np.isinf(numbers).argmax()))}: the value is infinite.")
        if kind == "":
            _question_codes(name, numbers, notes)
        return [], numbers

    texts = [without_float_ending(text) for text in texts]
    levels = sorted(set(texts) - {""})
    if order is not None:
        rank = {without_float_ending(text.strip()): n for n, text in enumerate(order)}
        levels.sort(key=lambda level: rank.get(level, len(rank)))
    elif not words:
        levels.sort(key=lambda level: numerals.parse([level], str, strict=False)[0])
    note_alike(f"categories of {name!r}", levels, notes)
    if kind not in ("", "category"):
        pairs = zip(texts, cells.aliases, strict=True)
        named = [
            text for text, alias in pairs if text and spelled(kind) in map(spelled, (text, alias))
        ]
        if not named:
            raise InputError(
                f"the covariate {name!r} must be 'number', 'category' or one of its levels, "
                f"{listed(levels)}; not {kind!r}."
            )
        levels.sort(key=lambda level: level != (kind if kind in named else named[0]))
    position = {level: float(n) for n, level in enumerate(levels)}
    return levels, np.array([position.get(text, np.nan) for text in texts])


def _question_codes(name: str, numbers: np.ndarray, notes: list[str]) -> None:
    """Surveys write such as 99 or -9 for no answer."""
    distinct = np.unique(numbers[~np.isnan(numbers)])
    is_code = np.array([bool(re.fullmatch(r"-?9+[789]?|-[178]", f"{x:g}")) for x in distinct], bool)
    rest = distinct[~is_code]
    if len(rest) < 2:
        return
    low, high = rest[0], rest[-1]
    is_far = (distinct > high + 2 * (high - low)) | ((distinct < 0) & (low > 0))
    is_far |= distinct < low - 2 * (high - low)
    if codes := [f"{x:g}" for x in distinct[is_code & is_far]]:
        notes.append(
            Caveat(
                f"the covariate {name!r} runs from {low:g} to {high:g}, but also holds "
                f"{', '.join(codes)}. Empty those cells if they mean no answer. If they are "
                f"values, write {name}=number in {option('covariates')}"
            )
        )
