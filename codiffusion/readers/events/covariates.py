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
from codiffusion.readers.events.codes import cells_of
from codiffusion.readers.events.columns import Roles
from codiffusion.readers.events.covariate_values import Column, read_columns
from codiffusion.readers.events.matching import Waves, positions
from codiffusion.readers.events.opening import INDEX, Dialect, Source, opened
from codiffusion.readers.events.people import People, labels_in
from codiffusion.readers.phrasing import listed, option
from codiffusion.readers.tables import Table
from codiffusion.readers.tables.decoding import key

if TYPE_CHECKING:
    pass

Names: TypeAlias = str | Iterable[str] | Mapping[str, object]

_MOST_CATEGORIES = 200
_MOST_VALUES = 10**8


class Covariates(NamedTuple):
    """Checked covariates. A category has a term for each level but its reference."""

    names: list[str]  # of the terms, such as "age" and "village=3"
    values: np.ndarray  # (node, term), as given
    references: dict[str, str]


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


class Sources(NamedTuple):
    """Where the covariates are. One that is in both tables comes from `node_table`."""

    names: list[str]
    read: dict[str, Column]  # from `node_table`
    carried: dict[str, tuple[int, str]]  # the column and the kind of those among the adoptions


def sources_of(
    names: Mapping[str, str],
    node_table: Source | None,
    adoptions: Table,
    waves: Waves,
    notes: list[str],
) -> Sources:
    headings, read = list(adoptions.names or []), {}
    if node_table is not None:
        with opened("node_table", node_table, Dialect(), notes) as table:
            wanted, roles = located(table, names), Roles(table, None, ["node"])
            roles.reserved |= {column for column, _ in wanted.values()}
            column = _column_of_nodes(roles, waves, headings)
            table = table.rows(table.codes[:, column] != 0)
            labels, of_row = labels_in(table, column, waves.is_node)
            read = read_columns(table, wanted, labels, of_row, node_table, None, notes)
        notes.append(f"node_table is matched to the nodes by its column {table.title(column)}")
        headings = [*(table.names or []), *headings]
    carried = located(adoptions, names)
    if both := [name for name in read if name in carried]:
        notes.append(f"in both tables, and read from node_table: {listed(both)}")
    if absent := [name for name in names if name not in read and name not in carried]:
        where = "the adoptions" if node_table is None else "node_table or the adoptions"
        known = dict.fromkeys(name for name in headings if name != INDEX)
        raise InputError(
            f"covariates must be columns of {where}, and there is no column {listed(absent)}. "
            f"The columns are {listed(known, 30)}."
        )
    return Sources(list(names), read, {n: each for n, each in carried.items() if n not in read})


def columns_of(
    sources: Sources,
    roles: Roles,
    people: People,
    adoptions: Source,
    decimal: str | None,
    notes: list[str],
) -> list[Column]:
    """All the covariates, in the order in which they were named."""
    for column, _ in sources.carried.values():
        if column in roles.found.values():
            raise InputError(f"column {roles.table.title(column)} cannot be a covariate too.")
    of_row = people.node[people.of_row]
    found = sources.read | read_columns(
        roles.table, sources.carried, people.labels, of_row, adoptions, decimal, notes
    )
    return [found[name] for name in sources.names]


def _on_nodes(columns: list[Column], nodes: list[Hashable], notes: list[str]) -> np.ndarray:
    """(node, column): the values, matched by label."""
    found: dict[int, np.ndarray] = {}  # the columns of one table share their list of labels
    for column in columns:
        if id(column.labels) not in found:
            found[id(column.labels)] = positions(nodes, column.labels, notes)
    return np.column_stack(
        [np.append(each.values, np.nan)[found[id(each.labels)]] for each in columns]
    )


def incomplete(
    columns: list[Column], nodes: list[Hashable], omits: bool, notes: list[str]
) -> np.ndarray:
    """(node,): whether a covariate is missing. That is refused, unless such nodes are omitted."""
    values = _on_nodes(columns, nodes, notes)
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


def as_terms(columns: list[Column], nodes: list[Hashable], notes: list[str]) -> Covariates:
    """The terms on these nodes, which must vary and be independent."""
    values = _on_nodes(columns, nodes, [])
    names, terms, references, described = [], [], {}, []
    owners: list[str] = []  # the column of each term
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


def _column_of_nodes(roles: Roles, waves: Waves, shared: list[str]) -> int:
    """A heading that says so or is `shared`, or else the only column of the network's nodes."""
    table = roles.table

    def has_nodes(column: int) -> bool:
        labels = table.labels(column)
        known = sum(map(waves.is_node, labels))
        if table.heading(column) in table.variables:
            known = max(known, sum(map(waves.is_node, cells_of(table, column).texts)))
        return 2 * known > min(len(labels), len(waves.labels))

    for pattern in NODE:
        if found := [column for column in roles.matching(pattern) if has_nodes(column)]:
            return found[0]
    common = [column for column in roles.spare() if roles.keys[column] in map(key, shared)]
    for columns in (common, roles.spare(), roles.unnamed()):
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
