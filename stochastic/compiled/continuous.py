"""Continuous time on any pair of layers: Gillespie's direct method, with rejection.

A firing for A comes at a rate of at least a/(1+a), and is accepted with the chance that leaves the
model's rate a/(1+a+b). Each takes constant time, whatever the size of the network.

Gillespie (1977), Journal of Physical Chemistry 81, 2340.
"""

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import compiled_in_place, inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from stochastic.compiled.cells import DORMANCY, STATE_MASK, Record, admit_contagions
from stochastic.compiled.changes import SPREADING, Jobs, Nodes, change, clear, record_counts
from stochastic.compiled.ending import finish
from stochastic.compiled.exposure import (
    Edges,
    Exposure,
    edges_of,
    increment,
    tabled_pull,
    weighted_pull,
)
from stochastic.compiled.firing_lists import (
    LISTS,
    MOST_FIRINGS,
    Lists,
    cover,
    draw_firings,
    needed_entries,
)
from stochastic.compiled.first_adopters import Candidates, choose
from stochastic.compiled.streams import Stream, seed_stream, uniform
from stochastic.compiled.well_mixed import drawn_pull, update_mixing


@compiled_in_place
def run_continuous(
    jobs: Jobs,
    nodes: Nodes,
    candidates: Candidates,
    stream: Stream,
    lists: Lists,
    unexposed: np.ndarray,
    outgoing: Edges,
    exposure: Exposure,
) -> None:
    keep_small()
    size, rates, lengths = len(nodes.codes), lists.rates, lists.lengths
    is_mixed, mixing = exposure.is_mixed, exposure.mixing
    for job in jobs.numbers:
        cell = jobs.cells[job % len(jobs.cells)]
        counts, history = jobs.counts[job], jobs.history[job]
        seed_stream(stream, jobs.keys[job])
        clear(nodes.tally, size, lists.held)
        for node in range(size):
            nodes.codes[node] = unexposed[node]
        for kind in range(LISTS):
            lengths[kind], rates[kind] = 0, rates[kind] if kind < 2 else cell.tau[kind - 1]
        admit_contagions(cell, int64(-1))
        now, time, samples, ahead = 0.0, int64(0), len(counts), int64(1)
        while time < samples:
            for layer in range(2 * is_mixed):
                if mixing.layers[layer].outcomes:
                    update_mixing(mixing, cell, nodes.tally, layer)
                    rates[layer] = mixing.layers[layer].chance
            has_entered = time > cell.entry[0] and time > cell.entry[1]
            if has_entered and rates[0] * lengths[0] + rates[1] * lengths[1] == 0:
                record_counts(counts, nodes.tally, time)  # in case `now` is that very time
                finish(nodes, cell, cell.tau, now, False, stream, counts, history)
                break
            draw_firings(lists, now, ahead, stream)
            for used in range(ahead):
                firing = lists.firings[used]
                now, kind, place = firing.time, firing.kind, firing.place
                while time < now and time < samples and not _is_entry(cell, time):
                    record_counts(counts, nodes.tally, time)
                    time += 1
                if time < now or time == samples:
                    break
                if place >= lengths[uint64(kind)]:
                    continue
                node = int64(lists.entries[uint64(kind), uint64(place)])
                if _accepts(nodes, cell, lists, exposure, kind, place, stream):
                    event = 2 * kind if kind < 2 else DORMANCY
                    if _fire(nodes, cell, node, event, outgoing, lists, history, now) or is_mixed:
                        break  # the later firings were drawn at rates that no longer hold
            # Draw about twice as many firings as were of use.
            ahead = 1 if is_mixed else MOST_FIRINGS if 2 * used >= MOST_FIRINGS else 2 * used + 2
            if time < now and time < samples:  # an entry. Clocks have no memory, so they restart.
                admit_contagions(cell, time)
                count = choose(candidates, nodes, cell, time, stream, jobs.started[job])
                now = float(time)
                _start(nodes, cell, count, outgoing, lists, history, now, is_mixed)
                record_counts(counts, nodes.tally, time)
                time += 1


@inlined
def _is_entry(cell: Record, time: int) -> bool:
    return (time == cell.entry[0]) | (time == cell.entry[1])


@inlined
def _accepts(
    nodes: Nodes,
    cell: Record,
    lists: Lists,
    exposure: Exposure,
    kind: int,
    place: int,
    stream: Stream,
) -> bool:
    """Whether the firing of an entry changes its node. Drop the entry if it is not needed."""
    row, at, mixing = uint64(kind), uint64(place), exposure.mixing
    node = int64(lists.entries[row, at])
    code = nodes.codes[uint64(node)]
    if kind < 2:
        own = tabled_pull(exposure.pulls, cell, code, kind)
        rival = tabled_pull(exposure.pulls, cell, code, 1 - kind)
        held = int64(lists.held[uint64(2 * node + kind)])
        chance = uniform(stream)
        draw = chance * held * lists.rates[row]  # accepted if it is below the model's rate
        if exposure.is_mixed and own > 0:
            if rival > 0 and mixing.layers[1 - kind].outcomes:
                rival = drawn_pull(mixing, 1 - kind, False, stream)
            if mixing.layers[kind].outcomes:
                own = drawn_pull(mixing, kind, True, stream)
                draw = chance * own / (1 + own)
        elif len(exposure.floors):
            low_own = tabled_pull(exposure.floors, cell, code, kind)
            low_rival = tabled_pull(exposure.floors, cell, code, 1 - kind)
            if (draw * (1 + low_own + rival) < low_own) != (draw * (1 + own + low_rival) < own):
                own = weighted_pull(exposure.incoming, nodes.codes, cell, kind, node)
                rival = weighted_pull(exposure.incoming, nodes.codes, cell, 1 - kind, node)
        accepted = draw * (1 + own + rival) < own
        drops = int64(accepted | (held > needed_entries(lists, cell, kind, code)))
        lists.held[uint64(2 * node + kind)] = held - drops
    else:
        accepted, drops = code & STATE_MASK == kind - 1, int64(1)
    last = lists.lengths[row] - 1
    lists.entries[row, at] = lists.entries[row, uint64(place + drops * (last - place))]
    lists.lengths[row] -= drops
    return accepted


@inlined
def _fire(
    nodes: Nodes,
    cell: Record,
    node: int,
    event: int,
    outgoing: Edges,
    lists: Lists,
    history: np.ndarray,
    now: float,
) -> bool:
    """Change a node and its neighbours' exposure. Return whether a list has outgrown its limit."""
    codes, lengths, outgrown = nodes.codes, lists.lengths, False
    old, new = change(nodes, cell, node, event, history, now)
    if cell.tau[new] > 0:
        lists.entries[1 + new, uint64(lengths[1 + new])] = node
        lengths[1 + new] += 1
        outgrown = lengths[1 + new] > lists.limits[1 + new]
    if event < DORMANCY and SPREADING[event >> 1, new]:
        layer = event >> 1
        for edge in edges_of(outgoing, layer, node):
            other = outgoing.ends[edge]
            codes[other] = code = codes[other] + increment(outgoing, edge, layer)
            cover(lists, cell, layer, int64(other), code)
        outgrown |= lengths[uint64(layer)] > lists.limits[uint64(layer)]
    elif event == DORMANCY:
        for layer in range(2):
            # With no node left to adopt a contagion, its exposures no longer matter.
            if SPREADING[layer, old] > SPREADING[layer, new] and lengths[layer]:
                for edge in edges_of(outgoing, layer, node):
                    codes[outgoing.ends[edge]] -= increment(outgoing, edge, layer)
    return outgrown


@linked_in_place
def _start(
    nodes: Nodes,
    cell: Record,
    count: int,
    outgoing: Edges,
    lists: Lists,
    history: np.ndarray,
    now: float,
    is_mixed: bool,
) -> None:
    keep_small()
    for index in range(count):
        node, event = int64(nodes.listed[index]), int64(nodes.events[index])
        _fire(nodes, cell, node, event, outgoing, lists, history, now)
    if is_mixed or cell.spontaneous:  # every node may now feel a pull
        for layer in range(2):
            for node in range(len(nodes.codes)):
                cover(lists, cell, layer, node, nodes.codes[node])
