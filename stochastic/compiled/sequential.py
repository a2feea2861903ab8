"""A step in which the nodes act one after another, each on the states of that moment."""

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import BLOCK, equal_bytes, int64, keep_small, lowest_bit
from codiffusion.model.compiled import Record
from stochastic.compiled.changes import SPREADING, Nodes, change
from stochastic.compiled.exposure import Edges, Exposure, edges_of, increment
from stochastic.compiled.node_clocks import drawn_event, drawn_tick, hazard_of, renew_bounds
from stochastic.compiled.rate_tables import DORMANCY
from stochastic.compiled.streams import Stream, exponential

_GOES_DORMANT = 1 << 1 | 1 << 3 | 1 << DORMANCY  # a bit for each such event


@linked_in_place
def take_turns(
    nodes: Nodes,
    rates: Record,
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
    codes, count = nodes.codes, 0
    for first in range(0, len(due), BLOCK):
        while True:
            mask = equal_bytes(due, first, tick)
            if mask == 0:
                break
            node = first + lowest_bit(mask)
            event = drawn_event(exposure, rates, codes, node, stream)
            nodes.listed[uint64(count)], nodes.events[uint64(count)] = node, DORMANCY
            count += _GOES_DORMANT >> event & 1
            if event < DORMANCY:
                layer = event >> 1
                _, new = change(nodes, rates, node, 2 * layer, history, float(time))
                if SPREADING[uint64(layer), new]:
                    for edge in edges_of(outgoing, layer, node):
                        other = int64(outgoing.ends[edge])
                        codes[uint64(other)] += increment(outgoing, edge, layer)
                        since = tick - 1 if other > node else tick
                        _reset_clock(exposure, rates, codes, due, other, since, stream)
                if exposure.is_mixed and renew_bounds(exposure, rates, nodes.tally):
                    for anyone in range(len(codes)):
                        since = tick - 1 if anyone > node else tick
                        _reset_clock(exposure, rates, codes, due, anyone, since, stream)
            _reset_clock(exposure, rates, codes, due, node, tick, stream)
    return count


@inlined
def _reset_clock(
    exposure: Exposure,
    rates: Record,
    codes: np.ndarray,
    due: np.ndarray,
    node: int,
    tick: int,
    stream: Stream,
) -> None:
    code = codes[uint64(node)]
    due[uint64(node)] = drawn_tick(
        hazard_of(exposure, rates, code, node), tick, exponential(stream)
    )
