"""Who arrives: first adopters, or the holders of a run that is resumed.

First adopters are chosen by the rules of `codiffusion.model.starts.placement`.
"""

from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.compiled import Record, record_type
from codiffusion.model.starts import Starts
from codiffusion.model.states import DORMANT, HAPPENED
from codiffusion.networks.layers import Layer
from stochastic.compiled.changes import Jobs, Nodes
from stochastic.compiled.rate_tables import DORMANCY, STATE_MASK
from stochastic.compiled.streams import Stream, uniform

TAKEN, NAMED_DORMANT = 1, 2
_EVENTS = np.array([0, 2, DORMANCY])  # adopting A, adopting B and going dormant
START = record_type(
    *((name, np.int64) for name in ("contagion", "wanted", "length", "named", "same", "dormant"))
)


class Candidates(NamedTuple):
    """The two starts in the order in which they choose, and the nodes that they choose from."""

    starts: np.ndarray  # of START
    nodes: np.ndarray  # (start, place), and a third row in which to shuffle
    tie_ends: np.ndarray  # (start, place)
    marks: np.ndarray  # (node): TAKEN and NAMED_DORMANT


def packed_candidates(starts: Starts, layers: tuple[Layer, Layer], size: int) -> Candidates:
    packed, marks = np.zeros(2, START), np.zeros(size, np.uint8)
    rows, tie_ends = np.empty((3, size), np.int32), np.empty((2, size), np.int32)
    ordered = sorted(enumerate(starts), key=lambda pair: pair[1].freedom)
    for order, (contagion, start) in enumerate(ordered):
        nodes, ends = start.candidates(layers[contagion], size)
        rows[order, : len(nodes)], tie_ends[order, : len(nodes)] = nodes, ends
        named, dormant = start.named is not None, start.dormant_at_random
        packed[order] = contagion, start.count, len(nodes), named, start.same, dormant
        if start.dormant_by_name:
            marks[list(start.dormant_by_name)] = NAMED_DORMANT
    return Candidates(packed, rows, tie_ends, marks)


@inlined
def list_arrivals(
    jobs: Jobs,
    job: int,
    candidates: Candidates,
    nodes: Nodes,
    rates: Record,
    time: int,
    stream: Stream,
) -> int:
    """List the changes that arrive at this time, and return how many there are."""
    if time == rates.resumed_at:
        return _restore(nodes, jobs.states[job // len(jobs.rates)])
    return _choose(candidates, nodes, rates, time, stream, jobs.started[job])


@inlined
def _restore(nodes: Nodes, states: np.ndarray) -> int:
    """List the events that take each node from naive to its state."""
    count = 0
    for node in range(len(states)):
        for happening in range(HAPPENED.shape[1]):
            if HAPPENED[states[node], happening]:
                nodes.listed[count], nodes.events[count] = node, _EVENTS[happening]
                count += 1
    return count


@linked_in_place
def _choose(
    candidates: Candidates,
    nodes: Nodes,
    rates: Record,
    time: int,
    stream: Stream,
    started: np.ndarray,
) -> int:
    """List who adopts first at this time, then who of them goes dormant. Return how many."""
    keep_small()
    starts, rows, tie_ends, marks = candidates
    listed, events = nodes.listed, nodes.events
    found = 0
    for order in range(2):
        start = starts[order]
        contagion, first = start.contagion, found
        if rates.entry[contagion] != time:
            continue
        for place in range(start.length):
            rows[2, place] = rows[order, place]
        place = 0
        while found - first < start.wanted and place < (first if start.same else start.length):
            if start.same:
                node = int64(listed[place])
            else:  # one step of a Fisher-Yates shuffle
                pick = place + int64(uniform(stream) * (tie_ends[order, place] - place))
                node, rows[2, pick] = int64(rows[2, pick]), rows[2, place]
            state = int64(nodes.codes[node]) & STATE_MASK
            may_adopt = rates.may_adopt[contagion] >> state & 1 and not DORMANT[state]
            is_free = start.named or start.same or not marks[node] & TAKEN
            if may_adopt and is_free:
                listed[found], events[found] = node, 2 * contagion
                marks[node] |= TAKEN
                found += 1
            place += 1
        started[contagion] = found - first
    index = 0
    for order in range(2):
        contagion, wanted = starts[order].contagion, starts[order].dormant
        left = started[contagion] if rates.entry[contagion] == time else 0
        while left:  # selection sampling: each is drawn with the chance wanted / left
            marks[listed[index]] &= NAMED_DORMANT
            drawn = wanted > 0 and uniform(stream) * left < wanted
            listed[found], events[found] = listed[index], DORMANCY
            found += drawn | (marks[listed[index]] > 0)
            wanted, left, index = wanted - drawn, left - 1, index + 1
    return found
