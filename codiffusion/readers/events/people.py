"""The people in a table of adoptions, and whether their rows agree."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.events.adoption_columns import AdoptionRoles
from codiffusion.readers.events.advice import choices
from codiffusion.readers.events.codes import cells_of
from codiffusion.readers.events.tracks import Track
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import Table


class People(NamedTuple):
    """A person is one node in one cascade. They are sorted by cascade."""

    labels: list[Hashable]  # the table's distinct nodes
    run: np.ndarray  # (person,)
    node: np.ndarray  # (person,): a position among the labels
    of_row: np.ndarray  # (row,): the person


def loosely(label: Hashable) -> str:
    """A label without its case, its spacing, a full stop, and the zeros around a number."""
    text = " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split())
    return re.sub(r"^0*(\d+)([.,]0*)?$", r"\1", text).removesuffix(".")


def people_of(
    roles: AdoptionRoles, is_node: Callable[[Hashable], bool], merges: bool, notes: list[str]
) -> People:
    """With `merges`, 'Ann' and 'ANN' are one node if the network has her."""
    table = roles.table
    if not (named := table.codes[:, roles["node"]] != 0).all():
        raise InputError(f"{table.place(named.argmin())} names no node.")
    labels, node = labels_in(table, roles["node"], is_node)
    if merges and len(labels) < len(table):
        first: dict[str, int] = {}
        same = [
            first.setdefault(loosely(label), n) if is_node(label) else n
            for n, label in enumerate(labels)
        ]
        kept, renumbered = np.unique(same, return_inverse=True)
        if twins := [label for n, label in enumerate(labels) if same[n] != n]:
            notes.append(f"other spellings of nodes that were merged: {listed(twins, 5)}")
        labels, node = [labels[n] for n in kept.tolist()], renumbered[node]
    run = np.zeros(len(table), np.intp)
    if "run" in roles:
        run = np.unique(table.codes[:, roles["run"]], return_inverse=True)[1]
    keys, of_row = np.unique(run * len(labels) + node, return_inverse=True)
    return People(labels, keys // len(labels), keys % len(labels), of_row)


def labels_in(
    table: Table, column: int, is_node: Callable[[Hashable], bool]
) -> tuple[list[Hashable], np.ndarray]:
    """The distinct nodes, and each row's. Of Stata's numbers and labels, the network's count."""
    codes, node = np.unique(table.codes[:, column], return_inverse=True)
    labels = [table.words[code] for code in codes.tolist()]
    if table.heading(column) in table.variables:
        cells = cells_of(table, column)
        for spelling in (cells.texts, cells.aliases):
            is_distinct = len(set(spelling)) == len(spelling)
            if is_distinct and sum(map(is_node, spelling)) > sum(map(is_node, labels)):
                labels, node = list(spelling), cells.of_row
    return labels, node


def check_repeats(
    roles: AdoptionRoles,
    people: People,
    track: Track,
    when: np.ndarray,
    said: np.ndarray,
    has_periods: bool,
) -> None:
    """Rows of one person, and in a panel of one time, must agree."""
    person = people.of_row[track.rows]
    order = np.lexsort((when, person))
    person, when, said = person[order], when[order], said[order]
    same_time = (when[1:] == when[:-1]) | (np.isnan(when[1:]) & np.isnan(when[:-1]))
    same_flag = said[1:] == said[:-1]
    differs = same_time & ~same_flag if has_periods else ~(same_time & same_flag)
    if not (clashes := np.flatnonzero(differs & (person[1:] == person[:-1]))).size:
        return
    table, rows = roles.table, np.sort(track.rows[order][clashes[0] : clashes[0] + 2])
    cause = (
        f"{table.place(rows[0])} and {table.place(rows[1])} give the node "
        f"{people.labels[people.node[person[clashes[0]]]]!r} two "
        f"{'answers at one time' if has_periods else 'times of one event'}"
    )
    ways = roles.as_panel() if track.flag is None else {}
    apart = [c for c in roles.spare() if table.codes[rows[0], c] != table.codes[rows[1], c]]
    for column in apart[:3]:
        for role, meaning in (("run", "cascades"), ("contagion", "contagions")):
            if role not in roles and (role == "run" or "time" in roles):
                setting = roles.setting(**{role: column})
                ways[f"{table.title(column)} tells {meaning} apart"] = setting
    raise InputError(choices(cause, ways) if ways else f"{cause}. Keep only the first.")
