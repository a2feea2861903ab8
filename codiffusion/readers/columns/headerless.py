"""The plausible roles of the columns of an edge table that has no header."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np

from codiffusion.readers.columns import column_names, edge_ends
from codiffusion.readers.columns.column_names import Layout, Pair
from codiffusion.readers.tables.cell_text import SAMPLE, Table
from codiffusion.readers.tables.decoding import key

_FIVE_COLUMNS = ("source", "layer", "target", "target_layer", "weight")
_LAYER_FIRST = ("layer", "source", "target", "weight")
_ENOUGH_ROWS = 8  # for numbers to overrule the usual order of the columns


def layouts_of(table: Table, form: str | None) -> list[Layout]:
    if form == "KONECT":
        return [_in_order(("source", "target", "weight"), table)]
    if table.names and not table.names[0] and table.width > 2:  # an index, under made-up names
        rest = replace(table, codes=table.codes[:, 1:], names=table.names[1:])
        layouts = layouts_of(rest, form)
        return [{role: column + 1 for role, column in each.items()} for each in layouts]
    if _has_two_layer_columns(table, form):
        return [_in_order(_FIVE_COLUMNS, table)]
    if form == "muxviz" and table.width == 4:
        return [_in_order(_LAYER_FIRST, table)]
    pairs = _ends(table, form)
    layouts = []
    for pair in pairs:
        layout = _around_ends(table, pair)
        layouts.append(layout)
        if layout.get("weight") == 2 and _may_be_layers(table):
            layouts.append(layout | {"layer": 2, "weight": 3})
        elif layout.get("layer") == 0 and len(pairs) > 1 and table.is_numeric(0):  # or a time
            layouts.append({role: column for role, column in layout.items() if role != "layer"})
    return layouts


def _in_order(order: tuple[str, ...], table: Table) -> Layout:
    return {role: column for column, role in enumerate(order[: table.width])}


def _has_two_layer_columns(table: Table, form: str | None) -> bool:
    """In `node layer node layer`, a row stays in its layer or joins two copies of a node."""
    if table.width not in (4, 5):
        return False
    codes = table.codes
    within = codes[:, 1] == codes[:, 3]
    regular = (within | (codes[:, 0] == codes[:, 2])).mean()
    if table.width == 5:
        return form == "muxviz" or bool(within.any() and regular > (0.2 if form else 0.5))
    enough = len(table) >= 10 or not table.is_numeric(3)
    return bool(regular == 1 and enough and len(np.unique(codes[within, 1])) > 1)


def _may_be_layers(table: Table) -> bool:
    """Whether the third column numbers a few layers, and the fourth could be their weights."""
    if table.width != 4 or not table.is_numeric(3) or table.holds_moments(3):
        return False
    return all(map(str.isdigit, table.sample(2))) and 1 < len(table.distinct(2)) <= 20


def _holds_steps(table: Table) -> bool:
    """Whether the first column counts time as SocioPatterns does, in steps of 20 seconds."""
    cells = table.sample(0)
    return all(re.fullmatch(r"\d*[02468]0|0", cell) for cell in cells) and len(set(cells)) > 1


def _holds_times(table: Table) -> bool:
    is_many = table.is_numeric(0) and table.width != 4 and len(table.distinct(0)) > 20
    return table.holds_moments(0) or _holds_steps(table) or is_many


def _around_ends(table: Table, pair: Pair) -> Layout:
    first, last = pair
    layout = {"source": first, "target": last}
    is_index = first and len(table) > 2 and table.is_counter(0)
    if last == first + 2:  # subject, relation, object
        layout["layer"] = first + 1
    elif first == 1 and not is_index and not _holds_times(table):
        layout["layer"] = 0
    # More columns than two are attributes of unknown meaning.
    rest = list(range(last + 1, table.width)) if table.width - last <= 3 else []
    if len(rest) == 2 and (
        all(map(table.is_binary, rest))
        or (table.overlap(*rest) and edge_ends.describes(table, pair, (rest[0], rest[1])))
    ):
        return layout
    for column in rest:
        cells = table.sample(column)
        if not cells or table.holds_moments(column):
            continue
        if set(map(key, cells)) <= column_names.DIRECTED.keys():
            layout["direction"] = column
        elif table.is_numeric(column, 0.6):
            layout.setdefault("weight", column)
        elif (is_index or not first) and not set(map(key, cells)) <= {"true", "false", "yes", "no"}:
            layout.setdefault("layer", column)
    return layout


def _ends(table: Table, form: str | None) -> list[Pair]:
    """By custom the ends come first, or after a time. Other pairs must outweigh the custom."""
    usual = (0, 1)
    if table.width > 2 and table.holds_moments(0) and not table.holds_moments(1):
        usual = (1, 2)
    priors = {p: _prior(table, p) for p in combinations(range(usual[0], min(table.width, 6)), 2)}
    has_targets = edge_ends.may_be_end(table, usual[1]) or table.holds_moments(usual[1])
    is_network = edge_ends.has_nodes(table, usual) and (has_targets or table.overlap(*usual))
    priors[usual] = _custom(table, form) if is_network else 0
    weights = {p: prior * edge_ends.support(table, p) for p, prior in priors.items() if prior}
    pairs = edge_ends.plausible(table, weights)
    is_open = len(table) < _ENOUGH_ROWS and is_network and edge_ends.are_alike(table, usual)
    if is_open and usual not in pairs and _around_ends(table, pairs[0]).get("layer") != 0:
        pairs.append(usual)  # a handful of rows prove no index, time or relation
    return pairs


def _prior(table: Table, pair: Pair) -> float:
    """The weight of a pair that is not the usual one, before its values are seen."""
    are_words, shared = edge_ends.are_words(table, pair), table.overlap(*pair)
    if not (shared or pair == (1, 2)) or len(table.distinct(pair)) <= 2:
        return 0
    if not all(edge_ends.may_be_end(table, column) for column in pair):
        return 0
    is_scale = edge_ends.holds_ratings(table, [pair[1]], pair[0])
    is_network = edge_ends.joins_nodes(table, pair) and not is_scale
    is_timed = table.width > 3 and table.holds_moments(3) and table.is_numeric(0)  # u v weight time
    if pair == (1, 2) and (are_words or not is_timed):
        one, other = (edge_ends.lengths(table, column) for column in pair)
        if not (shared or are_words or one == other):
            return 0
        return 1 if is_network else 0.01
    if are_words:
        return float(is_network and shared > 0)
    between = len(table.distinct(range(pair[0] + 1, pair[1])))  # a relation has few values
    is_clear = shared > edge_ends.CLEAR_OVERLAP and len(table) >= _ENOUGH_ROWS
    return 0.05 if is_network and is_clear and 2 * between <= len(table.distinct(pair)) else 0


def _custom(table: Table, form: str | None) -> float:
    """The weight of the usual ends: less if their first column looks like an index or a layer."""
    if table.width > 2 and edge_ends.support(table, (1, 2)) >= edge_ends.support(table, (0, 1)):
        sizes = [len(table.distinct(column)) for column in range(3)]
        if table.width == 4 and sizes[0] < min(sizes[1:]) and not table.holds_moments(3):
            return 0.25
        if len(table) > 3 and table.is_counter(0):
            return 1
        is_odd = edge_ends.count_loops(table, (0, 1)) and edge_ends.has_repeats(table, (0, 1))
        if ((form or is_odd) and sizes[0] < sizes[2]) or _holds_steps(table):
            return 1.5
    # A few rows say little against it, least of all if they are distinct pairs of like labels.
    is_like = edge_ends.lengths(table, 0) & edge_ends.lengths(table, 1)
    is_plain = is_like and not edge_ends.has_repeats(table.rows(slice(SAMPLE)), (0, 1))
    return 10 + (20_000 if is_plain else 2000) / len(table) ** 2
