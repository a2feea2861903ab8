"""Recognises nominations: a column of respondents, and columns that hold whom they named."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from codiffusion.readers.columns import column_names, edge_ends
from codiffusion.readers.columns.column_names import Pair
from codiffusion.readers.columns.missing_codes import looks_like_code
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import items_in
from codiffusion.readers.phrasing import Settings
from codiffusion.readers.tables.cell_text import SAMPLE, Table
from codiffusion.readers.tables.decoding import key
from codiffusion.readers.tables.numerals import is_number

MEANING = "each row is a node and those whom it names"

_ORDINAL = r"(?i)^(first|second|third|fourth|fifth|\d+(st|nd|rd|th))[\W_]*|[\W_]+[a-e]$"
_WAVE = re.compile(r"(?i)(.*\d)([\W_]*(?:w|t|wave|time|round)[\W_]*\d+|[\W_]+(?:19|20)\d\d)")


def stem(name: str) -> str:
    """A heading without its number: 'friend' for 'friend_2', and 'friend_w1' for 'friend2_w1'."""
    match = _WAVE.fullmatch(name)
    head, wave = match.groups() if match else (name, "")
    plain = re.sub(r"[\W_]*\d+(?=\D*$)", "", re.sub(_ORDINAL, "1", head))
    return (plain + wave).strip(" _.") or name


def series(names: Sequence[str]) -> dict[str, list[int]]:
    """The columns under each stem. Without a net1, net11 and net12 are the stem 'net1'."""
    found: dict[str, list[int]] = {}
    spelling: dict[str, str] = {}
    keys = set(map(key, names))
    for column, name in enumerate(names):
        own = stem(name)
        if re.fullmatch(r"\D+[1-9][1-9]", name) and keys.isdisjoint(
            key(own) + n for n in ("1", "01", "10")
        ):
            own = name[:-1]
        found.setdefault(spelling.setdefault(key(own), own), []).append(column)
    return found


def _numbered(names: Sequence[str]) -> set[int]:
    return {
        c for name, columns in series(names).items() if name and len(columns) > 1 for c in columns
    }


def is_header(table: Table, names: list[str]) -> bool:
    """Whether a row reads like id, friend1, friend2, with headings that label no node."""
    if any(map(is_number, names)) or column_names.is_placeholder(names):
        return False
    numbered = [cs for name, cs in series(names).items() if name and len(cs) > 1 and 0 not in cs]
    if not numbered:
        return False
    below = Counter(table.texts(table.codes[:200, :200].ravel()))
    headings = {names[column] for columns in numbered for column in columns}
    shapes = Counter(stem(cell) for cell in below if cell not in names)
    is_new = all(below[name] == names.count(name) and not shapes[stem(name)] for name in headings)
    return is_new and (len(headings) > 1 or column_names.names_a_node(names[0]))


def nodes_in(cell: str, known: set[str], marks: str) -> list[str]:
    if cell in known or cell.isalnum():
        return [cell]
    if re.fullmatch(r"\d+([\s,;]+\d+)+", cell):
        return re.findall(r"\d+", cell)
    return items_in(cell, known, marks)


def separators(labels: set[str]) -> str:
    """The marks that may separate names, since no respondent's label holds them."""
    text = "".join(labels)
    return "\n" + "".join(mark for mark in ",;|" if mark not in text)


def list_among(table: Table, sources: int, targets: int) -> str:
    """A cell of `targets` that lists several nodes, if there is one."""
    only = np.setdiff1d(table.distinct(targets), table.distinct(sources), assume_unique=True)
    words = (table.words[code] for code in only[:SAMPLE].tolist())
    cells = [x for x in words if isinstance(x, str) and not x.isalnum()]
    if not cells:
        return ""
    labels = set(table.labels(sources))
    marks, known = separators(labels), labels | {x for x in table.texts(only) if x.isalnum()}
    has_spaces = any(" " in label or "," in label for label in labels)
    is_usual = 5 * sum(";" in cell for cell in cells) > len(only)
    for cell in cells:
        items = nodes_in(cell, known, marks)
        is_marked = any(mark in cell for mark in marks) or not has_spaces
        if len(items) > 1 and is_marked and (is_usual or not known.isdisjoint(items)):
            return cell
    return ""


def naming_columns(table: Table, respondent: int, taken: Sequence[int]) -> dict[str, list[int]]:
    """The series of columns that hold nodes, judged by their headings and their values."""
    names = table.names or []
    labels = set(table.labels(respondent))
    found = {}
    for name, columns in series(names).items():
        columns = [column for column in columns if column not in (respondent, *taken)]
        is_attribute = column_names.names_an_attribute(name) and not column_names.names_a_tie(name)
        if (
            columns
            and name
            and not is_attribute
            and _hold_nodes(table, respondent, columns, labels)
        ):
            found[name] = columns
    return found


def _hold_nodes(table: Table, respondent: int, columns: list[int], labels: set[str]) -> bool:
    """Nominations are mostly of other respondents. Scores and ranks repeat, also within a row."""
    marks = separators(labels)
    rows = [
        [
            name
            for cell in table.texts(row)
            for name in nodes_in(cell, labels, marks)
            if name in labels or not looks_like_code(name)
        ]
        for row in table.codes[:: 1 + len(table) // 500, columns]
    ]
    named = [name for row in rows for name in row]
    if not named or labels.isdisjoint(named):
        return False
    if not all(map(str.isdecimal, labels.intersection(named))):
        return True
    repeated = sum(len(row) - len(set(row)) for row in rows)
    own = table.texts(table.codes[:: 1 + len(table) // 500, respondent])
    repeated += sum(label in row for label, row in zip(own, rows, strict=True))
    is_spread = len(set(named)) >= min(len(named), len(labels), 40) / 4 and set(named) - {"0", "1"}
    is_known = 4 * sum(name in labels for name in named) >= len(named)
    return bool(is_spread) and is_known and repeated <= len(named) / 7


def _names_an_index(name: str) -> bool:
    """An 'id' may number the rows too, but as often it is the respondent's."""
    return column_names.numbers_rows(name) and key(name) != "id"


def respondent_columns(table: Table, taken: Sequence[int] = ()) -> list[int]:
    """The first column, unless others name the nodes of an id further on. Two ids may tie."""
    names = table.names or []
    if not column_names.has_headings(table):
        return [int(bool(names) and not names[0] and table.width > 2 and table.is_unique(1))]
    skipped = {*_numbered(names), *taken}
    single = [c for c in range(min(table.width, 60)) if c not in skipped]
    single = [c for c in single if not column_names.names_a_tie(names[c])]
    able = [c for c in single if table.codes[:, c].all() and edge_ends.may_be_end(table, c)]

    def rank(column: int) -> tuple[bool, int, bool]:
        naming = [c for cs in naming_columns(table, column, taken).values() for c in cs]
        shared = np.intersect1d(table.distinct(naming), table.distinct(column))
        name = names[column]
        preference = 2 if _names_an_index(name) else -int(column_names.names_an_id(name))
        return not naming, preference, 2 * len(shared) < len(table)

    ranks = {column: rank(column) for column in able[:8]}
    best = min(ranks, key=ranks.__getitem__, default=0)
    if ranks.get(best) != (False, -1, False) or not table.is_unique(best):
        return [best]
    differing = [c for c in ranks if (table.codes[:, c] != table.codes[:, best]).any()]
    return [best, *(c for c in differing if ranks[c] == ranks[best] and table.is_unique(c))]


def readings(
    table: Table, pairs: list[Pair], is_named: bool, options: Options
) -> dict[str, Settings]:
    """The options that read the table as nominations, if that is plausible beside `pairs`."""
    names = table.names or []
    is_slot = any(target in _numbered(names) for _, target in pairs)
    if options.format == "edges" or (is_named and not is_slot):
        return {}
    first = respondent_columns(table)[0]
    if not column_names.has_headings(table):
        return {MEANING: {"format": "adjlist"}} if _are_lists(table, first, bool(pairs)) else {}
    found = naming_columns(table, first, ())
    if column_names.names_an_id(names[first]):  # alter1 and alter2 may be outside the sample
        for name, each in series(names).items():
            are_slots = len(each) > 1 or table.overlap(first, each[0]) > 0
            if column_names.names_a_tie(name) and are_slots and first not in each:
                found[name] = each
    columns = [column for each in found.values() for column in each]
    if not _are_rivals(table, first, columns, pairs[0] if len(pairs) == 1 else None, is_named):
        return {}
    settings: dict[str, str | tuple[str, ...]] = {"format": "adjlist"}
    if first:
        settings |= options.with_roles(source=table.name(first))
    layers = [name for name, each in found.items() if len(each) > 1]
    if len(layers) > 1 and not options.layers:
        settings["layers"] = tuple(layers[:2])
    return {MEANING: settings}


def _are_rivals(
    table: Table, first: int, columns: list[int], pair: Pair | None, is_named: bool
) -> bool:
    """Whether the `columns` that `first` could name hold nodes as plainly as `pair` does."""
    names = table.names or []
    numbered, is_id = _numbered(names), column_names.names_an_id(names[first])
    are_questions = column_names.name_several_ties(names[column] for column in columns)
    is_form = is_id and (are_questions or not numbered.isdisjoint(columns))
    if not (is_form or table.is_unique(first)):
        return False
    if any(list_among(table, first, column) for column in columns):
        return True
    if len(columns) < 2 or not (is_form or len(table) > 2):
        return False
    if not pair:
        return bool(names[first]) or len(columns) > 2 or not table.is_counter(first)
    if first in pair:  # a further column of numbers may be a weight
        others = [column for column in columns if column not in pair]
        has_more = any(c in numbered or not table.is_numeric(c) for c in others)
        has_more = has_more or any(column_names.names_a_tie(names[c]) for c in others)
        is_slot = pair[1] in numbered and first not in numbered
        return is_slot or (table.is_unique(first) and has_more)
    is_known = is_id or np.isin(table.distinct(pair), table.distinct(first)).mean() > 0.7
    are_slots = bool(is_known) and len(set(pair) & set(columns)) >= (1 if is_form else 2)
    return are_slots and not _numbers_edges(table, first, pair, is_named)


def _numbers_edges(table: Table, column: int, pair: Pair, is_named: bool) -> bool:
    """Whether a column counts the edges, and only by chance matches the nodes."""
    own, other = table.heading(column), table.heading(pair[0])
    is_index = table.is_counter(column) or column_names.numbers_rows(own)
    if not is_index or not table.is_numeric(column):
        return False
    if column_names.names_a_tie(other):  # such a heading speaks for nominations
        return bool(own) and _names_an_index(own) and len(table) > 2 * len(table.distinct(pair))
    sources, targets = (table.numbers(end, None, strict=False) for end in pair)
    # Nominations come in no order, and reach the last respondents too.
    is_low = bool((np.fmax(sources, targets) < 0.8 * len(table)).all())
    is_series = key(stem(other)) == key(stem(table.heading(pair[1])))
    return is_named or is_low or bool((np.diff(sources) >= 0).all()) or not (own or is_series)


def _are_lists(table: Table, first: int, has_rival: bool) -> bool:
    """Without a header: whether every column holds nodes, and no node begins two rows."""
    columns = list(range(first + 1, table.width))
    if len(columns) < 2 or len(table) < 3 or not table.is_unique(first):
        return False
    if table.names and not table.names[first] and table.width == 3 and table.is_counter(first):
        return False  # an edge list as R and pandas write it
    labels = set(table.labels(first))
    nodes = labels | set(table.sample(first + 1))
    if has_rival and table.is_numeric(first):  # the third column may hold weights
        last = [x for x in table.sample(first + 2) if x in nodes or not looks_like_code(x)]
        is_known = sum(cell in nodes for cell in last) >= 0.8 * len(last)
        is_varied = len(set(last)) > 1 or len(last) < len(table)
        doubled = sum(edge_ends.count_loops(table, p) for p in combinations(range(3), 2))
        if len(table) < 4 or not (is_known and is_varied) or doubled > len(table) / 10:
            return False
    return _hold_nodes(table, first, columns, labels) and _hold_nodes(
        table, first, columns[1:], nodes
    )
