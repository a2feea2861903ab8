"""`read_events`: who adopted when, in steps, on the nodes of a network."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.networks.multiplex import Multiplex
from codiffusion.networks.topology import Network
from codiffusion.readers.events.calendar import Calendar, Period, Time
from codiffusion.readers.events.codes import Codes
from codiffusion.readers.events.columns import Columns, Dialect, Source, opened
from codiffusion.readers.events.layouts import read_records
from codiffusion.readers.events.matching import Window, in_steps, known_network, on_network


@dataclass(frozen=True, eq=False)
class Events:
    """A checked history. Step t leads from time t - 1 to time t.

    There is a row for each cascade and node that has an event or an early end of observation,
    sorted by cascade and then node. Everyone else was watched to the end, and adopted nothing.
    """

    network: Multiplex  # of all whose times are known, with or without ties
    cascade: np.ndarray  # (row,): counted from 0
    node: np.ndarray  # (row,): the position among the network's labels
    times: np.ndarray  # (row, event): A, B and dormancy, where `steps + 1` means not seen
    last: np.ndarray  # (row,): the last step in which the person was observed
    given: np.ndarray  # (cascade, contagion): the time up to which adoptions are taken as given
    steps: int
    dormancy_seen: bool
    calendar: Calendar
    notes: list[str]


def read_events(
    adoptions: Source,
    network: Network | None,
    *,
    exclusive: bool = False,
    start: Time | None = None,
    end: Time | None = None,
    entry_a: Time | None = None,
    entry_b: Time | None = None,
    period: Period | None = None,
    columns: Columns | None = None,
    contagions: str | Iterable[object] | None = None,
    time_format: str | None = None,
    adopted: Codes = None,
    never: Codes = None,
    unknown: Codes = None,
    unlisted: str | None = None,
    dialect: Dialect = Dialect(),  # noqa: B008 (it is frozen)
) -> Events:
    """The options are those of `analysis.fit`. With `exclusive`, nobody may adopt both."""
    notes = list[str]()
    if time_format is not None or adopted is not None:
        raise InputError("time_format and adopted are not supported yet.")
    if unlisted is not None:
        checks.one_of("unlisted", unlisted, ("never", "unknown"))
    with opened("adoptions", adoptions, dialect, notes) as table:
        records = read_records(
            table,
            notes,
            columns=columns,
            contagions=contagions,
            never=never,
            unknown=unknown,
            period=period,
            decimal=dialect.decimal,
        )
        held = np.flatnonzero(np.isfinite(records.times[..., :2]).any(axis=(0, 1))).tolist()
        network = known_network(network, held or [0])
        network, times = on_network(records, network, unlisted, notes)
        window = Window(start, end, entry_a, entry_b)
        adoption = "exclusive" if exclusive else "inclusive"
        stepped, given, steps, calendar = in_steps(
            records, network, times, window, period is not None, adoption, notes
        )
    cascade, node = np.nonzero((stepped <= steps).any(axis=2))
    last = np.full(len(node), steps)
    times, seen = stepped[cascade, node], records.dormancy_seen
    return Events(network, cascade, node, times, last, given, steps, seen, calendar, notes)
