"""Synchronous and sequential steps, against thresholds that were drawn before the run."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import compiled_in_place, inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.compiled import Record, adoption_chance
from codiffusion.model.states import HOLDS
from stochastic.compiled.exposure import Edges, level, summed_pull
from stochastic.compiled.rate_tables import DORMANCY, STATE_MASK, admit_contagions
from stochastic.compiled.streams import Stream, exponential, seed_stream, uniform
from stochastic.coupled.arrivals import Arrivals, list_arrivals
from stochastic.coupled.nodes import Nodes, change, clear, expose_all, list_dormancies

_ADOPTS_A, _ADOPTS_B, _NO_EVENT = 0, 2, DORMANCY + 1  # as `rate_tables` numbers the events


class Setting(NamedTuple):
    """What all runs share. Nothing writes to it."""

    unexposed: np.ndarray  # (node): its code when naive and without an active neighbour
    outgoing: Edges
    incoming: Edges  # empty without weights
    pulls: np.ndarray  # (level). With weights, it tells only whether there is a pull.
    susceptibility: np.ndarray  # (period, node, contagion), where the nodes may share one entry
    periods: np.ndarray  # when each begins
    steps: int
    is_sequential: bool


class Results(NamedTuple):
    """Arrays whose first two axes are (set, run)."""

    holders: np.ndarray  # (..., contagion), at the last step
    visits: np.ndarray  # how often the run looked at a node or an edge, which measures its time
    states: np.ndarray  # (..., node), at the last step; without nodes when it was not asked for


@compiled_in_place
def run_sets(
    sets: np.ndarray,
    counts: np.ndarray,
    keys: np.ndarray,
    setting: Setting,
    packed_rates: np.ndarray,
    arrivals: Arrivals,
    nodes: Nodes,
    stream: Stream,
    out: Results,
) -> None:
    """For each key, draw the random numbers once, and try all sets on them."""
    keep_small()
    rates, with_states = packed_rates[0], out.states.shape[2] > 0
    for run in range(len(keys)):
        seed_stream(stream, keys[run])
        for node in range(len(nodes.codes)):
            nodes.lifetimes[node] = exponential(stream)
        _draw(nodes.thresholds, len(nodes.codes), stream)
        # The start that is tried draws last, so that its length shifts no other number.
        _draw(arrivals.draws[1], arrivals.rules[1].length, stream)
        _draw(arrivals.draws[0], arrivals.rules[0].length, stream)
        for tried in range(len(sets)):
            arrivals.rules[0].wanted = counts[tried]
            for place in range(sets.shape[1]):
                arrivals.nodes[0, place] = sets[tried, place]
            out.visits[tried, run] = _run(setting, rates, arrivals, nodes, with_states)
            holders_a = holders_b = 0
            for node in range(len(nodes.codes)):
                state = nodes.codes[node] & STATE_MASK
                holders_a += HOLDS[state, 0]
                holders_b += HOLDS[state, 1]
            out.holders[tried, run, 0], out.holders[tried, run, 1] = holders_a, holders_b
            for node in range(out.states.shape[2]):
                out.states[tried, run, node] = nodes.codes[node] & STATE_MASK


@linked_in_place
def _draw(values: np.ndarray, columns: int, stream: Stream) -> None:
    keep_small()
    for column in range(columns):
        for row in range(len(values)):
            values[row, column] = uniform(stream)


@inlined
def _run(
    setting: Setting, rates: Record, arrivals: Arrivals, nodes: Nodes, to_the_end: bool
) -> int:
    """Make one run, and return its visits. It may stop once nobody can adopt any more."""
    clear(nodes, setting.unexposed)
    visits, period, outgoing = len(nodes.codes), int64(0), setting.outgoing
    for time in range(setting.steps + 1):
        if time > 0:
            if period + 1 < len(setting.periods) and setting.periods[period + 1] < time:
                period += 1
            visits += 1 + nodes.exposed_count[0]
            if setting.is_sequential:
                visits += _take_turns(setting, rates, nodes, period, time)
            else:
                count = _list_adoptions(setting, rates, nodes, period)
                visits += change(nodes, count, outgoing, rates, time)
            visits += change(nodes, list_dormancies(nodes, time), outgoing, rates, time)
        if time == 0 or time == rates.entry[0] or time == rates.entry[1]:
            admit_contagions(rates, time)
            count = list_arrivals(arrivals, nodes.codes, rates, time, nodes.changing, nodes.events)
            visits += change(nodes, count, outgoing, rates, time + 1)
            if rates.spontaneous:
                expose_all(nodes)
        have_entered = time >= rates.entry[0] and time >= rates.entry[1]
        if have_entered and nodes.exposed_count[0] == 0 and not to_the_end:
            break
    return visits


@linked_in_place
def _list_adoptions(setting: Setting, rates: Record, nodes: Nodes, period: int) -> int:
    """List who adopts in a synchronous step. Those on whom nothing pulls are no longer exposed."""
    keep_small()
    count = kept = 0
    for place in range(nodes.exposed_count[0]):
        node = nodes.exposed[place]
        event, is_pulled = _visit(setting, rates, nodes, int64(node), period)
        # Entries are always written, and kept by moving on: a branch would be mispredicted.
        nodes.changing[uint64(count)], nodes.events[uint64(count)] = node, event
        count += event != _NO_EVENT
        nodes.exposed[uint64(kept)], nodes.is_exposed[node] = node, is_pulled
        kept += is_pulled
    nodes.exposed_count[0] = kept
    return count


@linked_in_place
def _take_turns(setting: Setting, rates: Record, nodes: Nodes, period: int, time: int) -> int:
    """Make the adoptions of a sequential step, and return its visits.

    The network gives the order, so of the list of exposed nodes only the length is kept up.
    """
    keep_small()
    visits = len(nodes.codes)
    for node in range(len(nodes.codes)):
        if not nodes.is_exposed[node]:
            continue
        event, is_pulled = _visit(setting, rates, nodes, node, period)
        if not is_pulled:
            nodes.is_exposed[node] = 0
            nodes.exposed_count[0] -= 1
        if event != _NO_EVENT:
            nodes.changing[0], nodes.events[0] = node, event
            visits += change(nodes, int64(1), setting.outgoing, rates, time)
    return visits


@inlined
def _visit(
    setting: Setting, rates: Record, nodes: Nodes, node: int, period: int
) -> tuple[int, bool]:
    """Expose a node for one step. Return what it adopts, and whether anything pulled on it.

    A's threshold is tested first. B's is tested only if A's held, with B's chance given that.
    """
    a = _pull(setting, rates, nodes, node, int64(0))
    b = _pull(setting, rates, nodes, node, int64(1))
    is_pulled, index = a + b > 0, uint64(node)
    entry = index if setting.susceptibility.shape[1] > 1 else uint64(0)
    a *= setting.susceptibility[uint64(period), entry, 0]
    b *= setting.susceptibility[uint64(period), entry, 1]
    escapes_a = 1 - adoption_chance(a, b)
    nodes.survival[0, index] *= escapes_a
    adopts_a = (a > 0) & (nodes.survival[0, index] < nodes.thresholds[0, index])
    if b > 0 and not adopts_a:
        nodes.survival[1, index] *= 1 - adoption_chance(b, a) / escapes_a
        if nodes.survival[1, index] < nodes.thresholds[1, index]:
            return _ADOPTS_B, is_pulled
    return (_ADOPTS_A if adopts_a else _NO_EVENT), is_pulled


@inlined
def _pull(setting: Setting, rates: Record, nodes: Nodes, node: int, contagion: int) -> float:
    """On a node, with the factor of its state but without its susceptibility."""
    code = nodes.codes[uint64(node)]
    factor = rates.current_factors[code & STATE_MASK, contagion]
    pull = factor * setting.pulls[level(code, contagion)]
    if nodes.weighted_pulls.shape[1] == 0 or pull == 0:
        return pull
    if np.isnan(nodes.weighted_pulls[contagion, node]):
        actual = summed_pull(setting.incoming, nodes.codes, rates, node, contagion)
        nodes.weighted_pulls[contagion, node] = actual
    return factor * nodes.weighted_pulls[contagion, node]
