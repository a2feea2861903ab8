"""Synchronous and sequential steps on any pair of layers.

As on the tabled path, the inner loops of a synchronous step never branch on random data.
"""

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import compiled_in_place, inlined, linked_in_place
from codiffusion._numba.intrinsics import AHEAD, STRIDE, copy_doubled, int64, keep_small, prefetch
from codiffusion.model.compiled import Record
from stochastic.compiled.batches import draw_events, set_clocks
from stochastic.compiled.calendar import EPOCH, LATER, NEVER, Calendar, find, next_tick
from stochastic.compiled.changes import Jobs, Nodes, change_listed, clear, record_counts
from stochastic.compiled.ending import finish
from stochastic.compiled.exposure import (
    LEVEL_BITS,
    NO_CHANGE,
    Edges,
    Exposure,
    begin_period,
    next_change,
)
from stochastic.compiled.first_adopters import Candidates, list_arrivals
from stochastic.compiled.node_clocks import (
    next_exposed,
    renew_bounds,
)
from stochastic.compiled.rate_tables import (
    STATE_BITS,
    STATE_MASK,
    admit_contagions,
    first_time,
    is_arrival,
)
from stochastic.compiled.sequential import take_turns
from stochastic.compiled.streams import Stream, seed_stream


@compiled_in_place
def run_discrete(
    jobs: Jobs,
    nodes: Nodes,
    candidates: Candidates,
    stream: Stream,
    calendar: Calendar,
    unexposed: np.ndarray,
    outgoing: Edges,
    exposure: Exposure,
    batches: np.ndarray,
    is_sequential: bool,
) -> None:
    keep_small()
    size, due, susceptibilities = len(nodes.codes), calendar.due, exposure.susceptibilities
    batch = batches[0]
    for job in jobs.numbers:
        rates = jobs.rates[job % len(jobs.rates)]
        counts, history = jobs.counts[job], jobs.history[job]
        seed_stream(stream, jobs.keys[job])
        clear(nodes.tally, size, due)
        for node in range(size):
            nodes.codes[node] = unexposed[node]
        admit_contagions(rates, int64(-1))
        renew_bounds(exposure, rates, nodes.tally)  # to 0, whatever the last run left
        tick, wake, exposed = int64(0), LATER, int64(0)
        period = begin_period(susceptibilities, first_time(rates), int64(0))
        for time in range(first_time(rates), len(counts)):
            if wake != NEVER and tick >= wake:
                count = int64(0)
                if is_sequential:
                    wake = next_tick(due)
                    if wake == tick:
                        count = take_turns(
                            nodes, rates, exposure, outgoing, due, tick, stream, history, time
                        )
                else:
                    count = find(calendar, tick, nodes.listed)
                    draw_events(nodes, count, exposure, rates, stream, batch)
                    if not count:
                        wake = next_tick(due)
                if count:
                    sources = change_listed(nodes, rates, count, history, time)
                    count = _expose(nodes, count, sources, outgoing, rates)
                    if exposure.is_mixed and renew_bounds(exposure, rates, nodes.tally):
                        count = _list_all(nodes.listed, size)
                    set_clocks(nodes, count, exposure, rates, due, stream, tick, batch)
            if time == next_change(susceptibilities, period):
                period = begin_period(susceptibilities, time, period)
                set_clocks(
                    nodes, _list_all(nodes.listed, size), exposure, rates, due, stream, tick, batch
                )
                wake = 1
            if is_arrival(rates, time):
                admit_contagions(rates, time)
                count = list_arrivals(jobs, job, candidates, nodes, rates, time, stream)
                sources = change_listed(nodes, rates, count, history, time)
                count = _expose(nodes, count, sources, outgoing, rates)
                if renew_bounds(exposure, rates, nodes.tally) or rates.spontaneous:
                    count = _list_all(nodes.listed, size)
                set_clocks(nodes, count, exposure, rates, due, stream, tick, batch)
                wake = 1
            record_counts(counts, nodes.tally, time)
            has_entered = time >= rates.entry[0] and time >= rates.entry[1]
            if has_entered and next_change(susceptibilities, period) == NO_CHANGE:
                exposed = next_exposed(exposure, rates, nodes.codes, exposed)
                if exposed < 0:
                    hazards, now = rates.dormancy_hazard, float(time)
                    finish(nodes, rates, hazards, now, True, stream, counts, history)
                    break
            if tick == EPOCH:
                tick = int64(0)
                if wake != NEVER:
                    wake, count = 1, find(calendar, LATER, nodes.listed)
                    set_clocks(nodes, count, exposure, rates, due, stream, tick, batch)
            tick += 1


@inlined
def _list_all(listed: np.ndarray, size: int) -> int:
    for node in range(size):
        listed[node] = node
    return size


@linked_in_place
def _expose(
    nodes: Nodes, count: int, sources: tuple[int, int], outgoing: Edges, rates: Record
) -> int:
    """Update the codes of the sources' neighbours, and list those that can still adopt.

    The neighbours are first copied out in strides, so that a loop's length seldom depends on a
    degree. Each is doubled, plus 1 if its source has stopped. Weights go to the list's second half.
    """
    keep_small()
    (offsets, ends, amounts), codes, listed = outgoing, nodes.codes, nodes.listed
    half = len(listed) >> 1
    for layer in range(2):
        first = last = count
        for index in range(sources[layer]):
            _prefetch_edges(nodes, outgoing, layer, index, sources[layer])
            source = int64(nodes.sources[layer, index])
            row = uint64(layer * len(codes) + (source >> 1))
            edge, end = int64(offsets[row]), int64(offsets[row + uint64(1)])
            while True:
                copy_doubled(ends, edge, listed, last, source & 1)
                if len(amounts):
                    copy_doubled(amounts, edge, listed, half + last, 0)
                if end - edge <= STRIDE:
                    break
                edge, last = edge + STRIDE, last + STRIDE
            last += end - edge
        may_adopt, unit = rates.may_adopt[layer], 1 << STATE_BITS + LEVEL_BITS * layer
        if len(amounts):
            for index in range(first, last):
                amount = unit * (int64(listed[uint64(half + index)]) >> 1)
                count = _move_level(codes, listed, index, amount, count, may_adopt)
        else:
            for index in range(first, last):
                count = _move_level(codes, listed, index, unit, count, may_adopt)
    return count


@inlined
def _prefetch_edges(nodes: Nodes, outgoing: Edges, layer: int, index: int, count: int) -> None:
    """For later sources: first where their edges begin, and nearer their turn those edges."""
    rows = layer * len(nodes.codes)
    prefetch(outgoing.offsets, rows + (nodes.sources[layer, uint64(index + AHEAD)] >> 1))
    soon = int64(nodes.sources[layer, uint64(min(index + AHEAD // 2, count - 1))])
    edge = int64(outgoing.offsets[uint64(rows + (soon >> 1))])
    prefetch(outgoing.ends, edge)
    prefetch(outgoing.ends, edge + STRIDE - 1)


@inlined
def _move_level(
    codes: np.ndarray, listed: np.ndarray, index: int, amount: int, count: int, may_adopt: int
) -> int:
    """Update one copied neighbour, and keep it in the list if it can still adopt."""
    prefetch(codes, listed[uint64(index + AHEAD)] >> 1)
    entry = int64(listed[uint64(index)])
    node = uint64(entry >> 1)
    codes[node] = code = codes[node] + (-amount if entry & 1 else amount)
    listed[uint64(count)] = node
    return count + (may_adopt >> (code & STATE_MASK) & 1)
