"""Tables of pairs, in which a row is an edge only where a column has a 1, a mark or a count."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.columns import column_names, edge_ends, missing_codes, nominations
from codiffusion.readers.columns.column_names import Layout, ends_of
from codiffusion.readers.columns.edge_rows import Tie
from codiffusion.readers.options import Options
from codiffusion.readers.phrasing import Caveat, Settings, choices, listed
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key
from codiffusion.readers.tables.numerals import is_number, unmarked


class Ties(NamedTuple):
    """Which rows are edges, and where the table says so."""

    layers: list[Tie]
    columns: list[int]  # one for each layer, or none
    codes: set[str]  # those of `missing` that are values, not nodes
    must_choose: str = ""


class Coverage(NamedTuple):
    """How many of all pairs of nodes have a row."""

    share: float  # 0 for a tree, and 1 for all
    size: int  # of the largest component

    def is_complete(self, size: int = 4) -> bool:
        return self.share >= 0.9 and self.size >= size

    def is_dense(self) -> bool:
        """Among five nodes, an ordinary network often has half of the pairs."""
        return self.share >= (0.4 if self.size > 5 else 0.6)


def coverage(table: Table, layout: Layout) -> Coverage:
    """Pairs count only within components, since surveys list them village by village."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    ends = table.codes[:, ends_of(layout)]
    nodes, ends = np.unique(ends[ends.all(axis=1)], return_inverse=True)
    sources, targets = ends.reshape(-1, 2).T
    rows = csr_array((np.ones(len(sources)), (sources, targets)), (len(nodes), len(nodes)))
    pairs = ((rows + rows.T).nnz - np.count_nonzero(rows.diagonal())) / 2
    sizes = np.bincount(connected_components(rows, directed=False)[1])
    tree = (sizes - 1).sum()
    share = (pairs - tree) / max(1, (sizes * (sizes - 1) / 2).sum() - tree)
    askers, roster = len(np.unique(sources)), len(np.unique(targets))
    if min(askers, roster) > 2 and rows.nnz >= askers * (roster - 1):  # a few asked about all
        share = 1
    return Coverage(share, int(sizes.max(initial=0)))


def find_ties(table: Table, layout: Layout, options: Options, notes: list[str]) -> Ties:
    """Decide which rows are edges. A column that holds the layers asked for joins `layout`."""
    if "layer" in layout and "layer" not in options.roles and _is_yes_or_no(table, layout):
        del layout["layer"]
    columns, must_choose = asked_columns(table, layout, options), ""
    absent = np.zeros(len(table), bool)
    if not columns and "weight" in layout:
        absent = _absent_by_weight(table, layout, options, notes)
    if not columns and not absent.any() and options.format != "edges":
        columns, must_choose = _check_outcome(table, layout, options, notes)
    codes = _codes_among_values(table, layout, columns, options)
    own: list[str] = []
    weights = weights_of(table, layout, codes, options, own)
    if columns:
        layers = list(layers_in(table, layout, columns, weights, options, notes))
        return Ties(layers, columns, codes, must_choose)
    if codes:
        absent |= np.isin(table.texts(table.codes[:, layout["weight"]]), list(codes))
    if absent.any():
        notes += [] if options.weight else own
        notes.append(f"{counted(int(absent.sum()), 'row')} of weight 0 read as no edge")
    return Ties([("", ~absent, weights)], [], codes)


def _is_yes_or_no(table: Table, layout: Layout) -> bool:
    """Among all pairs, a 'relation' of 0 or 1 says whether there is one."""
    name = key(table.name(layout["layer"]))
    if "layer" in name or set(map(unmarked, table.sample(layout["layer"]))) != {"0", "1"}:
        return False
    return column_names.names_a_tie(name) or _lists_all_pairs(
        table, layout, coverage(table, layout)
    )


def _lists_all_pairs(table: Table, layout: Layout, pairs: Coverage) -> bool:
    return pairs.is_complete() and not edge_ends.has_repeats(table, ends_of(layout))


def _holds_amounts(table: Table, column: int) -> bool:
    cells = [unmarked(cell) for cell in table.sample(column)]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def asked_columns(table: Table, layout: Layout, options: Options) -> list[int]:
    """The columns that `layers` names. They lose any role that was guessed for them."""
    wanted = {key(name) for name in options.layers} - {""}
    if not wanted or options.roles.get("layer"):
        return []

    def holds_layers(column: int) -> bool:
        return not wanted.isdisjoint(map(key, table.labels(column)))

    if "layer" in layout and (holds_layers(layout["layer"]) or not table.names):
        return []
    guessed = {r: layout[r] for r in ("layer", "weight") if r in layout and r not in options.roles}
    free = [c for c in range(table.width) if c not in layout.values() or c in guessed.values()]
    asked = []
    for name in dict.fromkeys(options.layers):
        with suppress(InputError):
            column = table.find(name, "layers")
            is_id = name.isdecimal() and "layer" in layout
            has_answers = column != layout.get("layer") and len(table.distinct(column)) <= 10
            has_answers = has_answers and not holds_layers(column)
            if column in free and (_holds_amounts(table, column) or has_answers) and not is_id:
                asked.append(column)
    if not asked:
        holders = [c for c in free if not _holds_amounts(table, c) and holds_layers(c)]
        if len(holders) == 1 and "layer" not in options.roles:
            layout["layer"] = holders[0]
        return []
    for role in [role for role in guessed if role == "layer" or guessed[role] in asked]:
        del layout[role]
    is_whole = len(asked) == len(set(options.layers))  # else the error lists what there is
    return asked if is_whole else sorted({*asked, *marked_columns(table, layout)})


def marked_columns(table: Table, layout: Layout) -> list[int]:
    """The unused columns with 0 or a gap for some pairs, and a 1, a mark or a count for others."""
    series = nominations.series(table.names or []).values()
    slots = next((columns for columns in series if layout["target"] in columns), [])
    marked = []
    for column in sorted(set(range(table.width)) - {*layout.values(), *slots}):
        is_index = column_names.numbers_rows(table.heading(column)) if table.names else column == 0
        if is_index or not _holds_amounts(table, column) or table.holds_moments(column):
            continue
        values = np.nan_to_num(table.amounts(column))
        absent = (values == 0).mean()
        is_binary = len(np.unique(values[(values > 0) & (values < 9)])) == 1
        is_count = (values > 0).any() and absent >= 0.2 > (values < 0).mean()
        marked += [column] if (is_binary and absent > 0) or is_count else []
    return marked


def without_attributes(table: Table, layout: Layout, columns: list[int]) -> list[int]:
    """Leave out the columns that describe the pair or its ends, and put likely ties first."""
    traits = _traits_of_ends(table, layout, columns)
    named = [c for c in columns if column_names.names_a_tie(table.heading(c))]
    plain = [c for c in columns if not column_names.names_an_attribute(table.heading(c))]
    return named + [column for column in plain if column not in (*named, *traits)]


def _traits_of_ends(table: Table, layout: Layout, columns: list[int]) -> set[int]:
    twins = column_names.paired_ends(table.names) if table.names else pairwise(columns)
    return {c for p in twins if edge_ends.describes(table, ends_of(layout), p) for c in p}


def flags_of_layers(table: Table, layout: Layout, marked: list[int]) -> list[int]:
    """Columns of 0 and 1 that mark layers together, though each is headed like an attribute.

    A lone `wave` describes a pair, but `wave_3` and `wave_4` say when it was tied.
    """
    traits = _traits_of_ends(table, layout, marked)
    flags = [column for column in marked if table.is_binary(column) and column not in traits]
    numbered = [c for c in flags if nominations.stem(table.heading(c)) != table.heading(c)]
    if numbered:
        return numbered
    is_tied = np.any([table.amounts(column) > 0 for column in flags], axis=0)
    return flags if len(flags) > 1 and is_tied.all() else []


def _check_outcome(
    table: Table, layout: Layout, options: Options, notes: list[str]
) -> tuple[list[int], str]:
    """Doubt that each row is an edge: the more so, the more pairs have a row.

    Returns the columns to take as layers instead, and why the user must choose among them.
    """
    spare = [column for column in range(table.width) if column not in layout.values()]
    varying = [c for c in spare if (table.codes[:, c] != table.codes[:1, c]).any()]
    answers = _few_weights(table, layout, options)
    if not (varying or answers):
        return [], ""
    pairs, marked = coverage(table, layout), marked_columns(table, layout)
    is_whole = "layer" not in layout and _lists_all_pairs(table, layout, pairs)
    likely = without_attributes(table, layout, marked)
    is_named = any(column_names.names_a_tie(table.heading(column)) for column in likely)
    if likely and is_whole:
        is_clear = likely == marked and len(marked) == 1 and (is_named or len(varying) == 1)
        return marked, "" if is_clear else _which_are_ties(table, layout, likely, options)
    if likely:
        is_tied = np.any([table.amounts(column) > 0 for column in likely], axis=0)
        are_layers = len(likely) > 1 and is_tied.all() and "layer" not in layout
        is_sure = pairs.is_dense() or is_named or are_layers
        is_doubtful = any(map(table.is_binary, likely)) or is_tied.mean() < 0.5
    else:  # the answers may be words, a scale without 0, or under a misleading heading
        answers += [column for column in varying if len(table.distinct(column)) <= 5]
        likely = without_attributes(table, layout, answers) if is_whole else []
        likely = likely or [column for column in marked if table.is_binary(column)]
        is_doubtful = bool(likely) and pairs.is_complete(5)
        values = [set(table.labels(column)) for column in likely]
        is_sure = is_doubtful and any(len(x) <= 2 and x != {"1", "-1"} for x in values)  # or signs
        if not is_doubtful:
            likely = flags_of_layers(table, layout, marked)
            is_doubtful = bool(likely)
    if is_sure:
        raise InputError(_which_are_ties(table, layout, likely, options))
    if is_doubtful:
        outcome = "every pair is an edge" if is_whole else "every row was read as an edge"
        notes.append(Caveat(f"{outcome}, but {_which_are_ties(table, layout, likely, options)}"))
    return [], ""


def _few_weights(table: Table, layout: Layout, options: Options) -> list[int]:
    """The column of weights, if it may hold answers, such as 1 for yes and 2 for no."""
    if "weight" not in layout or "layer" in layout or options.weight or options.missing == ():
        return []
    values = table.labels(layout["weight"])
    return [layout["weight"]] if 1 < len(values) <= 10 and options.codes.isdisjoint(values) else []


def _which_are_ties(table: Table, layout: Layout, columns: list[int], options: Options) -> str:
    names = tuple(map(table.name, columns))
    readings: dict[str, Settings] = {}
    if len(names) > 1 and "layer" not in layout:
        readings["two of them are the layers"] = {"layers": names[:2]}
    for name in names[:4]:
        settings = options.with_roles(weight=name) if "layer" in layout else {"layers": (name,)}
        readings[f"a row is an edge where {name!r} says so"] = settings
    readings["every row is an edge"] = {"format": "edges"}
    return choices(f"columns {listed(names, 40)} may say which pairs are edges", readings)


def _absent_by_weight(
    table: Table, layout: Layout, options: Options, notes: list[str]
) -> np.ndarray:
    """The rows of weight 0 and, among all pairs, those without a weight."""
    weights = table.amounts(layout["weight"])
    absent, gaps = weights == 0, np.isnan(weights)
    is_guessed = absent.any() and not options.weight and "weight" not in options.roles
    if is_guessed and not _zero_is_no_edge(table, layout, options, notes):
        return np.zeros(len(table), bool)
    has_gaps = gaps.any() and not gaps.all() and not options.weight
    return absent | gaps if has_gaps and coverage(table, layout).is_complete() else absent


def _zero_is_no_edge(table: Table, layout: Layout, options: Options, notes: list[str]) -> bool:
    """Without a header, the numbers may be times, counts or layers that begin at 0."""
    weights = table.amounts(layout["weight"])
    follows_layer = layout.get("layer", table.width) < layout["target"]
    is_sure = column_names.has_headings(table) or follows_layer
    count = len(np.unique(weights))
    if not is_sure and (np.diff(weights) >= 0).all() and count > 2:
        return False
    if weights.any() and (is_sure or coverage(table, layout).is_complete(0)):
        return True
    roles = {r: table.name(c) for r, c in layout.items() if r not in ("weight", "direction")}
    column = table.name(layout["weight"])
    readings = {
        "0 is no edge": options.with_roles(**roles, weight=column),
        "every row is an edge": options.with_roles(**roles, weight="") | {"format": "edges"},
    }
    if "layer" not in layout and 1 < count <= 20:
        readings["it holds the layers"] = options.with_roles(**roles, layer=column, weight="")
    message = choices(f"column {table.title(layout['weight'])} holds zeros", readings)
    if set(weights.tolist()) == {0, 1} or (count > 1 and coverage(table, layout).is_dense()):
        raise InputError(message)
    notes.append(Caveat(f"every row was read as an edge, but {message}"))
    return False


def _codes_among_values(
    table: Table, layout: Layout, columns: list[int], options: Options
) -> set[str]:
    """In a sparse list of weighted edges, a code that is both a node and a weight is the node."""
    if not options.codes or not (columns or "weight" in layout):
        return set()
    values = set(table.labels(columns or layout["weight"]))
    if columns or values - options.codes <= {"0", "1"} or coverage(table, layout).is_complete():
        return options.codes & values
    return options.codes & values - set(table.labels(ends_of(layout)))


def weights_of(
    table: Table, layout: Layout, codes: set[str], options: Options, notes: list[str]
) -> np.ndarray | None:
    if "weight" not in layout:
        return None
    strict = bool(options.weight)
    return missing_codes.tie_values(table, layout["weight"], codes, options, notes, strict)


def layers_in(
    table: Table,
    layout: Layout,
    columns: list[int],
    weights: np.ndarray | None,
    options: Options,
    notes: list[str],
) -> Iterator[Tie]:
    """A layer for each column. Its counts are its weights, and marks take the table's."""
    for column in columns:
        answers = missing_codes.answers_as_marks(table, column, options, notes)
        values = missing_codes.tie_values(answers, 0, options.codes, options, notes)
        if (values > 0).all() and coverage(table, layout).is_complete(3):
            where = f"column {table.title(column)}"
            missing_codes.check_complete(where, table.labels(column), options, notes)
        if negative := int((values < 0).sum()):
            notes.append(Caveat(f"{counted(negative, 'negative value')} read as no edge"))
        has_own = weights is None or not ("weight" in options.roles or table.is_binary(column))
        yield table.name(column), values > 0, values if has_own else weights
