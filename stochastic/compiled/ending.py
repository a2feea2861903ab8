"""The end of a run, when nobody can adopt any more. Nodes then go dormant independently."""

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.compiled import Record
from stochastic.compiled.changes import Nodes
from stochastic.compiled.rate_tables import DORMANCY, STATE_MASK, STATES
from stochastic.compiled.streams import Stream, exponential


@linked_in_place
def finish(
    nodes: Nodes,
    rates: Record,
    hazards: np.ndarray,
    now: float,
    in_steps: bool,
    stream: Stream,
    counts: np.ndarray,
    history: np.ndarray,
) -> None:
    """Draw when each node goes dormant, at its state's hazard, and fill in the later counts."""
    keep_small()
    first = int64(now) + 1
    for time in range(first, len(counts)):
        for state in range(STATES):
            counts[uint64(time), state] = 0
    active = 0
    for node in range(len(nodes.codes)):
        nodes.listed[uint64(active)] = node
        active += hazards[nodes.codes[node] & STATE_MASK] > 0
    for index in range(active):
        node = nodes.listed[index]
        state = nodes.codes[node] & STATE_MASK
        moment = now + exponential(stream) / hazards[state]
        if moment < len(counts) - 1:
            time = int64(moment) + 1
            counts[uint64(time), state] -= 1
            counts[uint64(time), rates.after[state, DORMANCY]] += 1
            if len(history):
                history[node, -1] = time if in_steps else moment
    for time in range(first, len(counts)):  # from changes to counts
        for state in range(STATES):
            nodes.tally[state] += counts[uint64(time), state]
            counts[uint64(time), state] = nodes.tally[state]
