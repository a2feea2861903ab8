"""Covariates: columns that describe each node, as numbers or as categories."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.events.adoption_columns import NODE
from codiffusion.readers.events.advice import give
from codiffusion.readers.events.codes import Cells, cells_of, is_gap, spelled
from codiffusion.readers.events.columns import Roles
from codiffusion.readers.events.layouts import labels_in
from codiffusion.readers.events.matching import Waves, positions
from codiffusion.readers.events.opening import INDEX, Dialect, Source, opened
from codiffusion.readers.events.spellings import without_float_ending
from codiffusion.readers.phrasing import Caveat, listed, note_alike, option
from codiffusion.readers.tables import Table, numerals
from codiffusion.readers.tables.decoding import key

if TYPE_CHECKING:
    import pandas as pd

Names: TypeAlias = str | Iterable[str] | Mapping[str, object]

# Whole numbers under such a heading name groups, and do not measure anything.
_GROUPS = re.compile(
    "(village|city|town|school|class|classroom|region|district|county|state|country|site|group"
    "|cluster|community|household|team|firm|hospital|ward|religion|ethnicity|race|occupation"
    "|category|type|arm)(id|code|no|number)?"
)
_MOST_CATEGORIES = 200
_MOST_VALUES = 10**8


class Covariates(NamedTuple):
    """Checked covariates. A category has a term for each level but its reference."""

    names: list[str]  # of the terms, such as "age" and "village=3"
    values: np.ndarray  # (node, term), as given
    references: dict[str, str]


class Column(NamedTuple):
    """One covariate, by the labels of its own table."""

    name: str
    labels: list[Hashable]
    levels: list[str]  # empty for a number, and otherwise with the reference first
    values: np.ndarray  # (label,): the number or the position among the levels, NaN if missing


def checked_names(covariates: Names | None) -> dict[str, str]:
    """For each name: "number", "category", a reference level, or nothing if the cells decide."""
    if covariates is None:
        return {}
    if isinstance(covariates, Mapping):
        return {str(name): "" if kind is None else str(kind) for name, kind in covariates.items()}
    if isinstance(covariates, set | frozenset):
        covariates = sorted(covariates, key=str)
    items = covariates.split(",") if isinstance(covariates, str) else covariates
    names = [str(item).strip() for item in checks.listed("covariates", items)]
    if len(set(names)) < len(names):
        raise InputError(f"covariates names a column twice: {listed(names)}.")
    return dict.fromkeys(names, "")


def located(table: Table, names: Mapping[str, str]) -> dict[str, tuple[int, str]]:
    """The column and the kind of those covariates that this table has.

    In a list, "village=3" and "village=category" say what a mapping would.
    """
    found = {}
    for given, kind in names.items():
        stem, _, ending = given.rpartition("=")
        for name, wanted in ((given, kind), (stem.strip(), ending.strip())):
            headings = [each for each in table.names or [] if each != INDEX]
            if name in headings or (
                re.fullmatch(r"[\w .-]+", name) and key(name) in map(key, headings)
            ):
                found[given] = table.find(name, "covariates"), wanted
                break
    return found


def from_node_table(
    node_table: Source, names: Mapping[str, str], waves: Waves, node: str, notes: list[str]
) -> tuple[dict[str, Column], list[str]]:
    """The covariates that `node_table` has, and all its headings.

    `node` is the heading of the nodes in the table of adoptions.
    """
    with opened("node_table", node_table, Dialect(), notes) as table:
        wanted, roles = located(table, names), Roles(table, None, ["node"])
        roles.reserved |= {column for column, _ in wanted.values()}
        column = _column_of_nodes(roles, waves, node)
        table = table.rows(table.codes[:, column] != 0)
        labels, of_row = labels_in(table, column, waves.is_node)
        if wanted:
            notes.append(f"node_table is matched to the nodes by its column {table.title(column)}")
        found = read_columns(table, wanted, labels, of_row, node_table, None, notes)
        return found, [name for name in table.names or [] if name != INDEX]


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
        by_row = by_text[cells.index]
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


def on_nodes(column: Column, nodes: list[Hashable], notes: list[str]) -> np.ndarray:
    """(node,): the column's values, matched by label."""
    at = positions(nodes, column.labels, notes)
    return np.append(column.values, np.nan)[at]


def incomplete(
    columns: list[Column], values: np.ndarray, nodes: list[Hashable], omits: bool, notes: list[str]
) -> np.ndarray:
    """(node,): whether a covariate is missing. That is refused, unless such nodes are omitted."""
    gaps, causes = np.isnan(values), []
    for column, missing in zip(columns, gaps.T, strict=True):
        if lacking := [nodes[node] for node in np.flatnonzero(missing)]:
            causes.append(
                f"the covariate {column.name!r} is missing for {counted(len(lacking), 'node')} "
                f"({listed(lacking, 5)})"
            )
    count = counted(int(gaps.any(axis=1).sum()), "node")
    if causes and not omits:
        raise InputError(
            f"{', and '.join(causes)}. Fill the values in, or leave {count} out, with their ties: "
            f"{give(missing_covariates='omit')}."
        )
    if causes:
        notes.append(f"{count} left out, with their ties, as {', and '.join(causes)}")
    return gaps.any(axis=1)


def as_terms(columns: list[Column], values: np.ndarray, notes: list[str]) -> Covariates:
    """The terms of the (node, column) values, which must vary and be independent."""
    names, terms, owners, references, described = [], [], [], {}, []
    for column, each in zip(columns, values.T, strict=True):
        distinct = np.unique(each)
        if len(distinct) < 2:
            value = column.levels[int(distinct[0])] if column.levels else f"{distinct[0]:g}"
            raise InputError(
                f"the covariate {column.name!r} is constant: it is {value!r} for every node, so it "
                f"can have no effect. Take it out of {option('covariates')}."
            )
        if not column.levels:
            names.append(column.name)
            terms.append(each)
            described.append(f"{column.name!r} per unit, from {distinct[0]:g} to {distinct[-1]:g}")
        else:
            if len(distinct) > _MOST_CATEGORIES or len(distinct) * len(each) > _MOST_VALUES:
                raise InputError(
                    f"the covariate {column.name!r} has {len(distinct):,} categories, which are "
                    f"too many. Merge them into at most {_MOST_CATEGORIES}."
                )
            reference, *others = (column.levels[int(level)] for level in distinct)
            references[column.name] = reference
            names += [f"{column.name}={level}" for level in others]
            terms += [each == level for level in distinct[1:]]
            described.append(
                f"{column.name!r} in {len(distinct)} categories, against {reference!r}"
            )
        owners += [column.name] * (len(names) - len(owners))
    matrix = np.column_stack(terms).astype(float)
    _check_independent(matrix, owners)
    notes.append(f"covariates: {'; '.join(described)}")
    return Covariates(names, matrix, references)


def _column_of_nodes(roles: Roles, waves: Waves, node: str) -> int:
    """A heading that says so, or else the only column whose cells are the network's nodes."""
    table = roles.table

    def has_nodes(column: int) -> bool:
        labels = table.labels(column)
        known = sum(map(waves.is_node, labels))
        if table.heading(column) in table.variables:
            known = max(known, sum(map(waves.is_node, cells_of(table, column).texts)))
        return 2 * known > min(len(labels), len(waves.labels))

    for pattern in (re.escape(key(node)) or "node", *NODE):
        if found := [column for column in roles.matching(pattern) if has_nodes(column)]:
            return found[0]
    for columns in (roles.spare(), roles.unnamed()):
        found = [each for each in columns if table.is_unique(each) and has_nodes(each)]
        # Row numbers are labels only if they are exactly the network's.
        found = [
            each
            for each in found
            if not table.is_counter(each)
            or (len(table) == len(waves.labels) and all(map(waves.is_node, table.labels(each))))
        ]
        if len(found) == 1:
            return found[0]
        if found:
            titles = " or ".join(map(table.title, found))
            raise InputError(f"the nodes could be in column {titles}. Name their column 'node'.")
    raise InputError(
        f"no column holds the network's nodes, such as {listed(waves.labels, 3)}. Name their "
        "column 'node'."
    )


def _order_in_pandas(source: Source, name: str) -> list[str] | None:
    """The categories of a categorical column, which pandas keeps in the user's order."""
    dtypes = getattr(source, "dtypes", None)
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
        return f"{table.place((cells.index == n).argmax())}, covariate {name!r}"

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


def _check_independent(matrix: np.ndarray, owners: list[str]) -> None:
    """The baseline is a constant term, so the terms are compared without their means."""
    centred = matrix - matrix.mean(axis=0)
    scaled = centred / np.linalg.norm(centred, axis=0)
    values, vectors = np.linalg.eigh(scaled.T @ scaled)
    if values[0] < 1e-10:
        involved = list(dict.fromkeys(np.array(owners)[np.abs(vectors[:, 0]) > 1e-4].tolist()))
        raise InputError(
            f"the covariates {listed(involved)} are collinear: one follows from the others, so "
            f"their effects cannot be told apart. Take one out of {option('covariates')}."
        )
