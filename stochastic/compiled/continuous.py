"""Continuous time on any pair of layers: Gillespie's direct method, with rejection.

A firing for A comes at least at the rate of adopting A without a rival, and is accepted with the
chance that leaves the model's rate. Each takes constant time, whatever the size of the network.

Gillespie (1977), Journal of Physical Chemistry 81, 2340.
"""

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import compiled_in_place, inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.compiled import Record, adoption_chance
from stochastic.compiled.changes import SPREADING, Jobs, Nodes, change, clear, record_counts
from stochastic.compiled.ending import finish
from stochastic.compiled.exposure import (
    NO_CHANGE,
    Edges,
    Exposure,
    begin_period,
    edges_of,
    factor_on,
    increment,
    least_pull,
    level,
    next_change,
    tabled,
    weighted_pull,
)
from stochastic.compiled.firing_lists import (
    LIST_OF_STATE,
    LISTS,
    MOST_FIRINGS,
    STATE_OF_LIST,
    Lists,
    cover,
    draw_firings,
    needed_entries,
)
from stochastic.compiled.first_adopters import Candidates, list_arrivals
from stochastic.compiled.rate_tables import (
    DORMANCY,
    STATE_MASK,
    admit_contagions,
    first_time,
    is_arrival,
)
from stochastic.compiled.streams import Stream, seed_stream, uniform
from stochastic.compiled.well_mixed import drawn_meeting, update_mixing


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
    size, entry_rates, lengths = len(nodes.codes), lists.entry_rates, lists.lengths
    is_mixed, mixing, susceptibilities = (
        exposure.is_mixed,
        exposure.mixing,
        exposure.susceptibilities,
    )
    for job in jobs.numbers:
        rates = jobs.rates[job % len(jobs.rates)]
        counts, history = jobs.counts[job], jobs.history[job]
        seed_stream(stream, jobs.keys[job])
        clear(nodes.tally, size, lists.held)
        for node in range(size):
            nodes.codes[node] = unexposed[node]
        for kind in range(LISTS):
            lengths[kind] = 0
            if kind >= 2:
                entry_rates[kind] = rates.dormancy[STATE_OF_LIST[kind]]
        admit_contagions(rates, int64(-1))
        time, samples, ahead = first_time(rates), len(counts), int64(1)
        now, period = float(time), begin_period(susceptibilities, time, int64(0))
        while time < samples:
            if is_mixed:
                for layer in range(2):
                    if mixing.layers[layer].outcomes:
                        update_mixing(mixing, rates, nodes.tally, layer)
                        entry_rates[layer] = mixing.layers[layer].chance
            changes_at = next_change(susceptibilities, period)
            has_entered = time > max(rates.entry[0], rates.entry[1], rates.resumed_at)
            adoption_rate = entry_rates[0] * lengths[0] + entry_rates[1] * lengths[1]
            if has_entered and changes_at == NO_CHANGE and adoption_rate == 0:
                record_counts(counts, nodes.tally, time)  # in case `now` is that very time
                finish(nodes, rates, rates.dormancy, now, False, stream, counts, history)
                break
            draw_firings(lists, now, ahead, stream)
            for used in range(ahead):
                firing = lists.firings[used]
                now, kind, place = firing.time, firing.kind, firing.place
                if time < now:
                    while time < now and time < samples:
                        if is_arrival(rates, time) or time == changes_at:
                            break
                        record_counts(counts, nodes.tally, time)
                        time += 1
                    if time < now or time == samples:
                        break
                if place >= lengths[uint64(kind)]:
                    continue
                node = int64(lists.entries[uint64(kind), uint64(place)])
                if _accepts(nodes, rates, lists, exposure, kind, place, stream):
                    event = 2 * kind if kind < 2 else DORMANCY
                    outgrown = _fire(
                        nodes, rates, node, event, outgoing, lists, exposure, history, now
                    )
                    if outgrown or is_mixed:
                        break  # the later firings were drawn at rates that no longer hold
            # Draw about twice as many firings as were of use.
            ahead = 1 if is_mixed else min(2 * used + 2, MOST_FIRINGS)
            if (
                time < now and time < samples
            ):  # the rates change. Clocks have no memory, so restart.
                now, count = float(time), int64(0)
                if time == changes_at:
                    period = begin_period(susceptibilities, time, period)
                if is_arrival(rates, time):
                    admit_contagions(rates, time)
                    count = list_arrivals(jobs, job, candidates, nodes, rates, time, stream)
                _restart(nodes, rates, count, outgoing, lists, exposure, history, now)
                record_counts(counts, nodes.tally, time)
                time += 1


@inlined
def _accepts(
    nodes: Nodes,
    rates: Record,
    lists: Lists,
    exposure: Exposure,
    kind: int,
    place: int,
    stream: Stream,
) -> bool:
    """Whether the firing of an entry changes its node. Drop the entry if it is not needed."""
    row, at = uint64(kind), uint64(place)
    node = int64(lists.entries[row, at])
    code = nodes.codes[uint64(node)]
    if kind < 2:
        held = int64(lists.held[uint64(2 * node + kind)])
        firing_rate = held * lists.entry_rates[row]
        accepted = _adopts(nodes.codes, rates, exposure, kind, node, firing_rate, stream)
        drops = int64(accepted | (held > needed_entries(lists, exposure, rates, kind, node, code)))
        lists.held[uint64(2 * node + kind)] = held - drops
    else:
        accepted, drops = code & STATE_MASK == STATE_OF_LIST[row], int64(1)
    last = lists.lengths[row] - 1
    lists.entries[row, at] = lists.entries[row, uint64(place + drops * (last - place))]
    lists.lengths[row] -= drops
    return accepted


@inlined
def _adopts(
    codes: np.ndarray,
    rates: Record,
    exposure: Exposure,
    contagion: int,
    node: int,
    firing_rate: float,
    stream: Stream,
) -> bool:
    """Accept a firing with the chance that leaves the model's rate."""
    code, other, mixing = codes[uint64(node)], 1 - contagion, exposure.mixing
    draw = uniform(stream)
    has_table = not (exposure.is_scaled or exposure.is_mixed)
    if has_table and draw * firing_rate >= tabled(exposure.chances, rates, code, contagion):
        return False  # even without a rival. That settles most rejections, and soonest.
    own_factor = factor_on(exposure, rates, code, node, contagion)
    rival_factor = factor_on(exposure, rates, code, node, other)
    own = own_factor * exposure.pulls[level(code, contagion)]
    rival = rival_factor * exposure.pulls[level(code, other)]
    if exposure.is_mixed and own > 0:
        if rival > 0 and mixing.layers[other].outcomes:
            rival = rival_factor * drawn_meeting(mixing, other, False, stream).pull
        if mixing.layers[contagion].outcomes:
            meeting = drawn_meeting(mixing, contagion, True, stream)
            own, firing_rate = own_factor * meeting.pull, meeting.chance
    draw *= firing_rate
    if len(exposure.slack):
        lowest = adoption_chance(own_factor * least_pull(exposure, code, node, contagion), rival)
        highest = adoption_chance(own, rival_factor * least_pull(exposure, code, node, other))
        if (draw < lowest) != (draw < highest):  # the bounds do not decide it
            own = weighted_pull(exposure, rates, codes, node, contagion)
            rival = weighted_pull(exposure, rates, codes, node, other)
    return draw < adoption_chance(own, rival)


@inlined
def _fire(
    nodes: Nodes,
    rates: Record,
    node: int,
    event: int,
    outgoing: Edges,
    lists: Lists,
    exposure: Exposure,
    history: np.ndarray,
    now: float,
) -> bool:
    """Change a node and its neighbours' exposure. Return whether a list has outgrown its limit."""
    codes, lengths, outgrown = nodes.codes, lists.lengths, False
    old, new = change(nodes, rates, node, event, history, now)
    if rates.dormancy[new] > 0:
        row = uint64(LIST_OF_STATE[new])
        lists.entries[row, uint64(lengths[row])] = node
        lengths[row] += 1
        outgrown = lengths[row] > lists.limits[row]
    if event < DORMANCY:
        layer = event >> 1
        if SPREADING[layer, new]:
            length = lengths[uint64(layer)]
            for edge in edges_of(outgoing, layer, node):
                other = outgoing.ends[edge]
                codes[other] = code = codes[other] + increment(outgoing, edge, layer)
                needed = needed_entries(lists, exposure, rates, layer, int64(other), code)
                length = cover(lists, layer, length, int64(other), needed)
            lengths[uint64(layer)] = length
            outgrown |= length > lists.limits[uint64(layer)]
        if exposure.is_scaled:  # the other contagion may now pull harder on this node
            rival = uint64(1 - layer)
            needed = needed_entries(lists, exposure, rates, 1 - layer, node, codes[uint64(node)])
            lengths[rival] = cover(lists, 1 - layer, lengths[rival], node, needed)
            outgrown |= lengths[rival] > lists.limits[rival]
    else:
        for layer in range(2):
            # With no node left that will ever adopt a contagion, its exposures no longer matter.
            matters = lengths[layer] > 0 or exposure.is_scaled
            if SPREADING[layer, old] > SPREADING[layer, new] and matters:
                for edge in edges_of(outgoing, layer, node):
                    codes[outgoing.ends[edge]] -= increment(outgoing, edge, layer)
    return outgrown


@linked_in_place
def _restart(
    nodes: Nodes,
    rates: Record,
    count: int,
    outgoing: Edges,
    lists: Lists,
    exposure: Exposure,
    history: np.ndarray,
    now: float,
) -> None:
    """Make the listed changes, and give every node the entries that it now needs."""
    keep_small()
    for index in range(count):
        node, event = int64(nodes.listed[index]), int64(nodes.events[index])
        _fire(nodes, rates, node, event, outgoing, lists, exposure, history, now)
    if exposure.is_mixed or rates.spontaneous or len(exposure.susceptibilities.times) > 1:
        for layer in range(2):
            for node in range(len(nodes.codes)):
                needed = needed_entries(lists, exposure, rates, layer, node, nodes.codes[node])
                lists.lengths[layer] = cover(lists, layer, lists.lengths[layer], node, needed)
