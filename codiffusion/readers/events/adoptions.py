"""`read_events`: who adopted when, in steps, on the nodes of a network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.networks.multiplex import Multiplex
from codiffusion.networks.topology import Network
from codiffusion.readers.events import covariates as traits
from codiffusion.readers.events.adoption_columns import ROLES, AdoptionRoles
from codiffusion.readers.events.advice import choices
from codiffusion.readers.events.calendar import Calendar, Time
from codiffusion.readers.events.codes import CodeBook, Codes, checked_codes
from codiffusion.readers.events.columns import Columns
from codiffusion.readers.events.covariates import Covariates, Names
from codiffusion.readers.events.layouts import Reading, read_records
from codiffusion.readers.events.matching import Matched, Waves, on_network, placed_on_network
from codiffusion.readers.events.opening import INDEX, Dialect, Source, naming_table, opened, warn_of
from codiffusion.readers.events.people import people_of
from codiffusion.readers.events.periods import Period, checked_period
from codiffusion.readers.events.time_columns import checked_format
from codiffusion.readers.events.unused_columns import (
    question_rival_times,
    question_unused,
    question_waves,
)
from codiffusion.readers.events.window import Window, in_steps, networks_by_step
from codiffusion.readers.phrasing import listed, option
from codiffusion.readers.tables import Table, headers
from codiffusion.readers.tables.decoding import key


@dataclass(frozen=True, eq=False)
class Events:
    """A checked history. Step t leads from time t - 1 to time t.

    There is a row for each cascade and node that has an event or an early end of observation,
    sorted by cascade and then node. Everyone else was watched to the end, and adopted nothing.
    """

    networks: dict[int, Multiplex]  # each governs the steps after its time, from time 0 on
    cascade: np.ndarray  # (row,): counted from 0
    node: np.ndarray  # (row,): the position among the network's labels
    times: np.ndarray  # (row, event): A, B and dormancy, where `steps + 1` means not seen
    last: np.ndarray  # (row,): the last step in which the person was observed
    given: np.ndarray  # (cascade, contagion): the time up to which adoptions are taken as given
    steps: int
    dormancy_seen: bool
    calendar: Calendar
    covariates: Covariates | None
    notes: list[str]

    @property
    def network(self) -> Multiplex:
        """The first network. All have the same nodes: those whose times are known."""
        return self.networks[0]


def read_events(
    adoptions: Source,
    network: Network | Mapping[Any, Network] | None,
    *,
    exclusive: bool = False,
    start: Time | None = None,
    end: Time | None = None,
    entry_a: Time | None = None,
    entry_b: Time | None = None,
    period: Period | None = None,
    time_format: str | None = None,
    columns: Columns | None = None,
    contagions: str | Iterable[object] | None = None,
    adopted: Codes = None,
    never: Codes = None,
    unknown: Codes = None,
    unlisted: str | None = None,
    covariates: Names | None = None,
    node_table: Source | None = None,
    missing_covariates: str = "refuse",
    dialect: Dialect = Dialect(),  # noqa: B008 (it is frozen)
) -> Events:
    """The options are those of `analysis.fit`. With `exclusive`, nobody may adopt both."""
    notes = list[str]()
    if unlisted is not None:
        checks.one_of("unlisted", unlisted, ("never", "unknown"))
    omits = checks.one_of("missing_covariates", missing_covariates, ("refuse", "omit")) == "omit"
    names = traits.checked_names(covariates)
    if not names and (node_table is not None or omits):
        unused = "missing_covariates" if node_table is None else "node_table"
        raise InputError(f"{unused} needs the names of columns in {option('covariates')}.")
    reading = Reading(
        contagions,
        checked_codes("adopted", adopted),
        CodeBook(checked_codes("never", never), checked_codes("unknown", unknown)),
        checked_period(period),
        checked_format(time_format),
        dialect.decimal,
    )
    waves = Waves(network, notes)

    with opened("adoptions", adoptions, dialect, notes, len(waves.labels)) as table:
        roles = AdoptionRoles(_without_summary(table, waves, notes), columns, ROLES)
    sources = traits.sources_of(names, node_table, roles.table, waves, notes)

    with naming_table("adoptions", adoptions, notes):
        roles.reserved |= {column for column, _ in sources.carried.values()}
        roles.find(waves.is_node, len(waves.labels))
        question_rival_times(roles, notes)
        question_waves(roles, notes)
        people = people_of(roles, waves.is_node, not waves.has_look_alikes, notes)
        records = read_records(roles, people, reading, notes)
        question_unused(roles, end is not None, notes)
        if reading.adopted and not records.has_flags:
            ways = {roles.table.title(c): roles.setting(event=c) for c in roles.spare()[:6]}
            cause = "adopted needs a column that flags those who adopted"
            raise InputError(choices(cause, ways) if ways else f"{cause}.")
        found = traits.columns_of(sources, roles, people, adoptions, dialect.decimal, notes)
        placed = placed_on_network(records, waves, unlisted, notes)
    if found:
        labels, known = placed.labels, placed.known
        nodes = [labels[node] for node in np.flatnonzero(known)]
        known[known] = ~traits.incomplete(found, nodes, omits, notes)

    with naming_table("adoptions", adoptions, notes):
        matched = on_network(records, waves, placed)
        _check_order(matched, exclusive, reading.codes)
        steps = in_steps(records, matched, Window(start, end, entry_a, entry_b), reading, notes)
    networks = {0: next(iter(matched.networks.values()))}
    if waves.changes:
        networks = networks_by_step(matched.networks, steps.calendar, steps.steps, notes)
    terms = traits.as_terms(found, list(matched.labels), notes) if found else None

    rows = (steps.times <= steps.steps).any(axis=1) | (steps.last < steps.steps)
    # The lines on the columns come first, then those on the steps and the people.
    notes.sort(key=lambda note: not note.startswith(("read as ", "columns not used")))
    return Events(
        networks,
        matched.cascade[rows],
        matched.node[rows],
        steps.times[rows],
        steps.last[rows],
        steps.given,
        steps.steps,
        records.dormancy_seen,
        steps.calendar,
        terms,
        warn_of(notes),
    )


def _without_summary(table: Table, waves: Waves, notes: list[str]) -> Table:
    """Without empty rows, and rows such as 'Total'. A node is data, whatever it is called."""
    own = [column for column in range(table.width) if table.heading(column) != INDEX]
    has_row_numbers = 1 < len(own) < table.width and table.is_counter(table.width - 1)
    if has_row_numbers and len(table) != len(waves.labels):
        table = table.rows(np.flatnonzero(table.codes[:, own].any(axis=1)))

    def first_word(row: int) -> str:
        return next(cell for cell in table.row(row) if cell)

    def is_data(row: int) -> bool:
        # A standard deviation comes after a mean. Alone, SD is South Dakota.
        is_state = key(first_word(row)) == "sd" and key(first_word(row - 1)) not in (
            "mean",
            "average",
        )
        return is_state or waves.is_node(first_word(row))

    if not len(table):
        raise InputError("the table has no rows.")
    return headers.without_summary(table, notes, is_data)


def _check_order(matched: Matched, exclusive: bool, book: CodeBook) -> None:
    def named(who: np.ndarray) -> str:
        nodes = [matched.labels[node] for node in np.unique(matched.node[who]).tolist()]
        return f"{counted(len(nodes), 'node')} ({listed(nodes, 5)})"

    times = matched.times
    if (early := times[:, 2] < times[:, :2].min(axis=1)).any():
        cause = f"{named(early)} went dormant without having adopted. Only adopters go dormant"
        if set(times[early, 2].tolist()) in ({0}, {-1}):
            code = f"{times[early, 2][0]:g}"
            raise InputError(choices(f"{cause}, so {code} may be a code", book.readings(code)))
        raise InputError(f"{cause}.")
    if exclusive and (both := np.isfinite(times[:, :2]).all(axis=1)).any():
        raise InputError(f"{named(both)} adopted both, which adoption='exclusive' forbids.")
