"""Synchronous steps on unweighted regular layers, such as the paper's.

Each node has one code (see `code_tables`) and one clock, for its next change of any kind. The
inner loops never branch on random data: they always write an entry, and keep it by moving on.
"""

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import compiled_in_place, linked_in_place
from codiffusion._numba.intrinsics import AHEAD, int64, keep_small, prefetch
from codiffusion.model.compiled import Record
from stochastic.compiled.calendar import EPOCH, LATER, NEVER, Calendar, due_tick, find, next_tick
from stochastic.compiled.changes import Jobs, Nodes, change_listed, clear, record_counts
from stochastic.compiled.code_tables import Tables, fill_tables
from stochastic.compiled.first_adopters import Candidates, list_arrivals
from stochastic.compiled.rate_tables import (
    DORMANCY,
    STATE_BITS,
    STATE_MASK,
    admit_contagions,
    first_time,
    is_arrival,
)
from stochastic.compiled.streams import (
    BATCH,
    Stream,
    reserve_exponentials,
    reserve_uniforms,
    seed_stream,
)

MAX_DEGREE = 16
"""Above this, filling the tables can cost more than a run."""

Rows = tuple[np.ndarray, np.ndarray]
"""For each layer, (node, neighbour)."""


@compiled_in_place
def run_tabled(
    jobs: Jobs,
    nodes: Nodes,
    candidates: Candidates,
    stream: Stream,
    calendar: Calendar,
    layers: Rows,
    tables: Tables,
) -> None:
    keep_small()
    size, due = len(nodes.codes), calendar.due
    for job in jobs.numbers:
        rates = jobs.rates[job % len(jobs.rates)]
        counts, history = jobs.counts[job], jobs.history[job]
        seed_stream(stream, jobs.keys[job])
        clear(nodes.tally, size, due)
        for node in range(size):
            nodes.codes[node] = 0
        tick, wake = int64(0), LATER
        for time in range(first_time(rates), len(counts)):
            if wake != NEVER and tick >= wake:
                count = find(calendar, tick, nodes.listed)
                if count:
                    _draw_events(nodes, count, tables.bounds, stream)
                    sources = change_listed(nodes, rates, count, history, time)
                    count = _expose(nodes, count, sources, layers, rates)
                    _set_clocks(nodes, count, tables.scales, due, stream, tick)
                else:
                    wake = next_tick(due)
            if time == 0 or is_arrival(rates, time):
                admit_contagions(rates, time)
                fill_tables(tables, rates, layers[0].shape[1], layers[1].shape[1])
                count = list_arrivals(jobs, job, candidates, nodes, rates, time, stream)
                sources = change_listed(nodes, rates, count, history, time)
                count = _expose(nodes, count, sources, layers, rates)
                if rates.spontaneous:  # every node may now feel a pull
                    for node in range(size):
                        due[node] = LATER
                    count = find(calendar, LATER, nodes.listed)
                _set_clocks(nodes, count, tables.scales, due, stream, tick)
                wake = 1
            record_counts(counts, nodes.tally, time)
            if tick == EPOCH:
                tick = int64(0)
                if wake != NEVER:
                    wake, count = 1, find(calendar, LATER, nodes.listed)
                    _set_clocks(nodes, count, tables.scales, due, stream, tick)
            tick += 1


@linked_in_place
def _draw_events(nodes: Nodes, count: int, bounds: np.ndarray, stream: Stream) -> None:
    keep_small()
    for first in range(0, count, BATCH):
        batch = BATCH if first + BATCH < count else count - first
        draws = reserve_uniforms(stream, batch)
        for index in range(batch):
            prefetch(nodes.codes, nodes.listed[uint64(first + index + AHEAD)])
            code = nodes.codes[nodes.listed[uint64(first + index)]]
            draw, event = stream.uniforms[uint64(draws + index)], 0
            for bound in range(DORMANCY):
                event += draw >= bounds[code, bound]
            nodes.events[uint64(first + index)] = event


@linked_in_place
def _expose(nodes: Nodes, count: int, sources: tuple[int, int], layers: Rows, rates: Record) -> int:
    """Update the codes of the sources' neighbours, and list those that can still adopt."""
    codes, unit = nodes.codes, 1 << STATE_BITS
    for layer in range(2):
        neighbours, may_adopt = layers[layer], rates.may_adopt[layer]
        for index in range(sources[layer]):
            later = int64(nodes.sources[layer, uint64(index + AHEAD)])
            prefetch(neighbours, (later >> 1) * neighbours.shape[1])
            source = int64(nodes.sources[layer, index])
            shift = unit - 2 * unit * (source & 1)
            for slot in range(neighbours.shape[1]):
                nodes.listed[uint64(count)] = neighbour = neighbours[source >> 1, slot]
                codes[neighbour] = code = codes[neighbour] + shift
                count += may_adopt >> (code & STATE_MASK) & 1
        unit *= neighbours.shape[1] + 1
    return count


@linked_in_place
def _set_clocks(
    nodes: Nodes, count: int, scales: np.ndarray, due: np.ndarray, stream: Stream, tick: int
) -> None:
    keep_small()
    for first in range(0, count, BATCH):
        batch = BATCH if first + BATCH < count else count - first
        draws = reserve_exponentials(stream, batch)
        for index in range(batch):
            node = nodes.listed[uint64(first + index)]
            draw = stream.exponentials[uint64(draws + index)]
            due[node] = due_tick(tick, draw * scales[nodes.codes[node]])
