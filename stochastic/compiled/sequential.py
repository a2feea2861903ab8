"""A step in which the nodes act one after another, each on the states of that moment."""

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import linked_in_place
from codiffusion._numba.intrinsics import BLOCK, equal_bytes, keep_small, lowest_bit
from stochastic.compiled.cells import DORMANCY, Record
from stochastic.compiled.changes import SPREADING, Nodes, change
from stochastic.compiled.exposure import Edges, Exposure, edges_of, increment
from stochastic.compiled.node_clocks import drawn_event, drawn_tick, renew_bounds
from stochastic.compiled.streams import Stream, exponential

_GOES_DORMANT = 1 << 1 | 1 << 3 | 1 << DORMANCY  # a bit for each such event


@linked_in_place
def take_turns(
    nodes: Nodes,
    cell: Record,
    exposure: Exposure,
    outgoing: Edges,
    due: np.ndarray,
    tick: int,
    stream: Stream,
    history: np.ndarray,
    time: int,
) -> int:
    """Make the adoptions of one step. List the nodes that go dormant after it, and count them.

    An adoption resets the neighbours' clocks: those after the adopter can still fire in this step.
    """
    keep_small()
    codes, hazards, count = nodes.codes, exposure.hazards, 0
    for first in range(0, len(due), BLOCK):
        while True:
            mask = equal_bytes(due, first, tick)
            if mask == 0:
                break
            node = first + lowest_bit(mask)
            event = drawn_event(exposure, cell, codes, node, stream)
            nodes.listed[uint64(count)], nodes.events[uint64(count)] = node, DORMANCY
            count += _GOES_DORMANT >> event & 1
            if event < DORMANCY:
                layer = event >> 1
                _, new = change(nodes, cell, node, 2 * layer, history, float(time))
                if SPREADING[uint64(layer), new]:
                    for edge in edges_of(outgoing, layer, node):
                        other = outgoing.ends[edge]
                        codes[other] = code = codes[other] + increment(outgoing, edge, layer)
                        since = tick - (other > node)
                        due[other] = drawn_tick(hazards, cell, code, since, exponential(stream))
                if exposure.is_mixed and renew_bounds(exposure, cell, nodes.tally):
                    for anyone in range(len(codes)):
                        since, code = tick - (anyone > node), codes[anyone]
                        due[anyone] = drawn_tick(hazards, cell, code, since, exponential(stream))
            code = codes[uint64(node)]
            due[uint64(node)] = drawn_tick(hazards, cell, code, tick, exponential(stream))
    return count
