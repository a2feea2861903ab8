"""The plausible roles of the columns of an edge table that has a header."""

import re
from itertools import combinations

from codiffusion.readers.columns import column_names, edge_ends
from codiffusion.readers.columns.column_names import Layout, Pair
from codiffusion.readers.options import Options
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key


def layouts_of(table: Table, given: Layout, options: Options) -> tuple[list[Layout], bool]:
    """The layouts that agree with what is `given`, and whether the headings name their ends."""
    rest = {c: table.heading(c) for c in range(table.width) if c not in given.values()}
    found = column_names.attribute_roles(rest, table.labels, options.roles)
    layout = found | given
    if {"source", "target"} <= given.keys():
        return [layout], True
    names = ["" if c in layout.values() else table.heading(c) for c in range(table.width)]
    free = [column for column in range(table.width) if column not in layout.values()]
    if given.keys() & {"source", "target"}:
        able = [column for column in free if names[column] and edge_ends.may_be_end(table, column)]
        named = [c for pair in column_names.named_ends(table.names or []) for c in pair if names[c]]
        return [{"source": c, "target": c} | layout for c in named or able or free], True
    pairs, is_named = _ends(table, names, free)
    layouts = [layout | {"source": source, "target": target} for source, target in pairs]
    value = found.get("weight")
    if not is_named and value is not None:
        # In a melted table, 'value' holds the other end.
        others = {role: column for role, column in layout.items() if role != "weight"}
        ends = [c for pair in pairs if not table.overlap(*pair) for c in pair]
        least = 0 if "variable" in names else edge_ends.CLEAR_OVERLAP
        owners = [end for end in ends if table.overlap(end, value) > least]
        layouts = [others | {"source": end, "target": value} for end in owners] + layouts
    return layouts, is_named


def _ends(table: Table, names: list[str], free: list[int]) -> tuple[list[Pair], bool]:
    """Headings such as source and target decide, unless the values speak against them."""
    named = column_names.named_ends(names)
    fitting = [pair for pair in named if _fits_its_name(table, pair)]
    if fitting and not _may_be_period(table, fitting[0]):
        sources, targets = ([c for c in free if names[c] == names[end]] for end in fitting[0])
        return [(source, target) for source in sources for target in targets], True
    others = [column for column in free[:60] if not any(column in pair for pair in named)]
    pairs, is_named = (fitting[1:], True) if fitting[1:] else _other_ends(table, names, others)
    if not fitting:
        return (pairs, is_named) if pairs or not named else (named[:1], True)
    # 'from' and 'to' may be the times of an edge between two other columns.
    are_years = all(re.fullmatch(r"(18|19|20)\d\d", x) for x in table.sample(fitting[0][0]))
    rivals = [
        pair
        for pair in pairs
        if not edge_ends.describes(table, fitting[0], pair)
        and (are_years or is_named or (table.overlap(*pair) and edge_ends.are_words(table, pair)))
    ]
    return rivals if rivals and are_years and is_named else [*rivals, fitting[0]], True


def _fits_its_name(table: Table, pair: Pair) -> bool:
    has_dates = any(edge_ends.holds_dates(table, column) for column in pair)
    return edge_ends.has_nodes(table, pair) and not has_dates


def _may_be_period(table: Table, pair: Pair) -> bool:
    if key(table.heading(pair[0])) != "from" or table.width < 4:
        return False
    start, end = (table.numbers(column, None, strict=False) for column in pair)
    return all(map(table.is_numeric, pair)) and not (start > end).any()


def _other_ends(table: Table, names: list[str], free: list[int]) -> tuple[list[Pair], bool]:
    """The ends where no heading says source or target, and whether they are node1 and node2."""
    able = [column for column in free if edge_ends.may_be_end(table, column)]
    if table.width == len(free) == 2 and not any(map(column_names.names_a_trait, names)):
        able = free
    stems = column_names.paired_ends(names) | dict.fromkeys(column_names.qualified_ends(names), "?")
    # Beside its partner, a column of 0 and 1 may hold the first two nodes.
    is_small = len(table) <= edge_ends.FEW_ROWS
    partners = {c for c in free if c in able or is_small or table.is_binary(c)}
    paired = [p for p in stems if set(p) & set(able) and set(p) <= partners]
    paired = [pair for pair in paired if edge_ends.has_nodes(table, pair)]
    if plain := [pair for pair in paired if column_names.is_node_word(stems[pair])]:
        return edge_ends.without_attributes(table, plain), True
    paired = [pair for pair in paired if edge_ends.joins_nodes(table, pair)]
    rest = [column for column in able if not _numbers_rows(table, column)]
    rest = rest if len(rest) > 1 else [column for column in able if names[column]]
    single = [column for column in rest[:20] if not any(column in pair for pair in paired)]
    unpaired = [pair for pair in combinations(single, 2) if edge_ends.joins_nodes(table, pair)]
    weights = _weighed(table, paired, unpaired, rest[:2])
    pairs = edge_ends.plausible(table, weights)
    if not any(pair in paired or table.overlap(*pair) for pair in pairs):
        pairs = sorted(weights, key=lambda pair: -weights[pair])  # nothing rules the others out
    return pairs, False


def _weighed(
    table: Table, paired: list[Pair], unpaired: list[Pair], first: list[int]
) -> dict[Pair, float]:
    """Add what the headings and the order of the columns say to the values' support."""
    weights = {pair: edge_ends.support(table, pair) for pair in paired + unpaired}
    best = max(weights, key=weights.__getitem__, default=(0, 0))
    for pair in weights:
        ids = [column_names.names_an_id(table.heading(column)) for column in pair]
        if pair in paired or (all(ids) and pair[1] == pair[0] + 1):
            # gene1 and gene2 need not share labels to be the ends.
            weights[pair] += 0.5
        elif list(pair) == first and (ids[0] or not table.is_numeric(pair[1], 0.5)):
            # Nor need buyers and shops, if only amounts share values.
            is_beaten = table.overlap(*best) and (
                pair[0] in best or edge_ends.are_words(table, best)
            )
            if ids[0] or best == pair or not is_beaten:
                weights[pair] += 0.25
    return weights


def _numbers_rows(table: Table, column: int) -> bool:
    """Whether the column tells rows apart. Before a lone 'boss' or 'alter', an 'id' is a node."""
    name = table.heading(column)
    if not (column_names.numbers_rows(name) and table.is_unique(column)):
        return False
    people = [c for c in range(table.width) if column_names.names_a_person(table.heading(c))]
    is_node = key(name) == "id" and people == [column + 1]
    return not (is_node and edge_ends.are_alike(table, (column, column + 1)))
