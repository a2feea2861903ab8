"""Gives the columns of an edge table their roles, or refuses with every plausible reading."""

from codiffusion.errors import InputError
from codiffusion.readers.columns import column_names, edge_ends, headed, headerless, nominations
from codiffusion.readers.columns.column_names import Layout, Pair, ends_of
from codiffusion.readers.options import Options
from codiffusion.readers.phrasing import Settings, choices, listed, option
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key


def find_layout(table: Table, options: Options, form: str | None) -> Layout:
    """`form` is what the file's name, comments or neighbours say of its kind, if anything."""
    if table.width < 2:
        raise InputError(
            f"{table.place(0)} has one cell, but an edge needs two nodes. "
            f"Give the {option('delimiter')} or the {option('format')}."
        )
    given = given_columns(table, options)
    layouts, is_named = _layouts(table, given, options, form)
    is_settled = options.format == "edges" and len(layouts) == 1
    as_lists: dict[str, Settings] = {}
    if is_settled or given.keys() & {"source", "target"}:
        cause = "" if len(layouts) == 1 else "the other end of the edges is not clear"
    elif as_lists := nominations.readings(table, list(map(ends_of, layouts)), is_named, options):
        cause = "a row seems to name more than two nodes"
    elif not is_named and _lists_nodes(table, list(map(ends_of, layouts))):
        cause = (
            "this looks like a table of nodes, or a two-mode matrix, not a network: no two columns "
            f"hold the same nodes. A table of nodes goes beside the edges, as {option('node_list')}"
        )
        traits = {c for c in range(table.width) if column_names.names_an_attribute(table.name(c))}
        layouts = [each for each in layouts if traits.isdisjoint(ends_of(each))]
    elif not layouts:
        cause = "no two columns hold the labels of one set of nodes"
    else:
        cause = "" if len(layouts) == 1 else "the columns can be read in more than one way"
    if not cause:
        return layouts[0]
    cause += f". The table begins {listed(table.names or table.row(0))}"
    readings = as_lists | dict(_as_edges(table, layout, options) for layout in layouts[:8])
    others = f"  edges between other columns: name the source and target in {option('columns')}"
    raise InputError(f"{choices(cause, readings)}\n{others}")


def given_columns(table: Table, options: Options) -> Layout:
    given = {
        role: table.find(name, "weight" if name == options.weight else "columns")
        for role, name in options.roles.items()
        if name
    }
    if len(set(given.values())) < len(given):
        raise InputError("columns gives one column two roles.")
    return given


def _layouts(
    table: Table, given: Layout, options: Options, form: str | None
) -> tuple[list[Layout], bool]:
    """The plausible layouts, and whether more than the values says that a row is an edge."""
    if column_names.has_headings(table):
        return headed.layouts_of(table, given, options)
    if given.keys() & {"source", "target", "layer", "target_layer"}:
        free = (column for column in range(table.width) if column not in given.values())
        ends = zip([r for r in ("source", "target") if r not in given], free, strict=False)
        guesses, is_named = [dict(ends)], True
    else:
        guesses, is_named = headerless.layouts_of(table, form), bool(form)
    layouts = [
        {r: c for r, c in each.items() if r not in options.roles and c not in given.values()}
        | given
        for each in guesses
    ]
    return [each for each in layouts if {"source", "target"} <= each.keys()], is_named


def _as_edges(table: Table, layout: Layout, options: Options) -> tuple[str, Settings]:
    """A layout in words, and the options that choose it."""
    ends = ends_of(layout)
    unnamed = not column_names.has_headings(table)
    shown = {r: c for r, c in layout.items() if c in ends or (unnamed and r != "direction")}
    layer = f", with layers in {table.title(shown['layer'])}" if "layer" in shown else ""
    meaning = f"edges between columns {' and '.join(map(table.title, ends))}{layer}"
    settings = options.with_roles(**{role: table.name(column) for role, column in shown.items()})
    return f"{meaning} ({len(table.distinct(ends)):,} nodes)", settings


def _lists_nodes(table: Table, pairs: list[Pair]) -> bool:
    """Whether each row is a node with its attributes, so that none of `pairs` are ends."""
    unique = [c for c in range(min(table.width, 2)) if len(table) > 2 and table.is_unique(c)]
    if not pairs:
        return bool(unique)
    if not table.names:  # 1 Ann, 2 Bo
        is_numbered = len(table) > edge_ends.FEW_ROWS and table.is_counter(0)
        return is_numbered and pairs == [(0, 1)] and not table.is_numeric(1, 0.5)
    ids = [
        column
        for column in unique
        if column_names.names_an_id(table.heading(column))
        or not (table.heading(column) or table.is_numeric(column))
    ]
    return bool(ids) and all(_are_attributes(table, ids[0], pair) for pair in pairs)


def _are_attributes(table: Table, nodes: int, pair: Pair) -> bool:
    """Whether the columns of `pair` describe the `nodes`, of which each has one row."""
    names = [table.heading(column) for column in pair if column != nodes]
    if any(column_names.names_a_tie(name) or column_names.names_a_person(name) for name in names):
        return False
    if any(map(column_names.names_an_attribute, names)):
        return True
    loops = edge_ends.count_loops(table, pair)
    if nodes in pair:  # people may each have one club, but an id is followed by attributes
        heading = key(table.heading(nodes))
        is_id = heading in ("node", "name", "label") or heading.endswith("id")
        is_sparse = table.overlap(*pair) < (0.2 if table.is_numeric(nodes) else 1e-9)
        is_among_traits = any(map(column_names.names_an_attribute, table.names or []))
        is_count = table.is_numeric(nodes) and (loops > 0 or is_among_traits)
        return is_id and (is_sparse or is_count) and not key(names[0]).endswith("id")
    has_names = not (table.is_numeric(nodes) or edge_ends.are_words(table, pair))
    is_star = len(table.distinct(pair[0])) == 1 and table.is_unique(pair[1])
    return has_names or loops > (10 + len(table)) / 50 or not (is_star or table.overlap(*pair))
