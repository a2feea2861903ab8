"""Choosing first adopters, by the rules of `codiffusion.model.starts.placement`."""

from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.states import DORMANT
from stochastic.compiled.cells import DORMANCY, STATE_MASK, Record, record_type
from stochastic.compiled.changes import Nodes
from stochastic.compiled.streams import Stream, uniform

TAKEN, NAMED_DORMANT = 1, 2
START = record_type(
    *((name, np.int64) for name in ("contagion", "wanted", "length", "named", "same", "dormant"))
)


class Candidates(NamedTuple):
    """The two starts in the order in which they choose, and the nodes that they choose from."""

    starts: np.ndarray  # of START
    nodes: np.ndarray  # (start, place), and a third row in which to shuffle
    tie_ends: np.ndarray  # (start, place)
    marks: np.ndarray  # (node): TAKEN and NAMED_DORMANT


@linked_in_place
def choose(
    candidates: Candidates,
    nodes: Nodes,
    cell: Record,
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
        if cell.entry[contagion] != time:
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
            may_adopt = cell.may_adopt[contagion] >> state & 1 > DORMANT[state]
            if may_adopt and (start.named | start.same or not marks[node] & TAKEN):
                listed[found], events[found] = node, 2 * contagion
                marks[node] |= TAKEN
                found += 1
            place += 1
        started[contagion] = found - first
    index = 0
    for order in range(2):
        contagion, wanted = starts[order].contagion, starts[order].dormant
        left = started[contagion] * (cell.entry[contagion] == time)
        while left:  # selection sampling: each is drawn with the chance wanted / left
            marks[listed[index]] &= NAMED_DORMANT
            drawn = wanted > 0 and uniform(stream) * left < wanted
            listed[found], events[found] = listed[index], DORMANCY
            found += drawn | (marks[listed[index]] > 0)
            wanted, left, index = wanted - drawn, left - 1, index + 1
    return found
