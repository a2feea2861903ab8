"""Changing the states of nodes, and recording it.

Each node has one whole number, its code. The lowest bits are its state, and the others tell its
exposure to each contagion. Positions are unsigned, which spares numba's test for negative indices.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import AHEAD, int64, keep_small, prefetch
from codiffusion.model.compiled import Record
from codiffusion.model.states import HAPPENED, SPREADS, State
from stochastic.compiled.rate_tables import STATE_MASK, STATES

_NAIVE = State.naive.value
_COUNT_BITS = 9
_BATCH = 2**_COUNT_BITS - 1
SPREADING = np.ascontiguousarray(SPREADS.T, np.int64)
"""(contagion, state)."""


class Nodes(NamedTuple):
    """The population of one run, and room for the changes of one step."""

    codes: np.ndarray
    tally: np.ndarray  # (state)
    listed: np.ndarray  # the nodes that change, and after them those whose exposure does
    events: np.ndarray  # what happens to each listed node
    sources: np.ndarray  # (layer, entry): twice a node, plus 1 if it stopped spreading


class Jobs(NamedTuple):
    """Runs to make. They are numbered run by run and, within a run, scenario by scenario."""

    numbers: np.ndarray
    rates: np.ndarray  # (scenario)
    states: np.ndarray  # (run, node), from which to go on; empty for new runs
    keys: np.ndarray  # (job, ...), like the rest
    counts: np.ndarray
    started: np.ndarray
    history: np.ndarray


def new_nodes(size: int, code_type: type, most_listed: int) -> Nodes:
    most_changes = 4 * size + 1  # each start can list a node twice: adopting, and going dormant
    most_changes += 2 * AHEAD  # loops look that far past a list's end, to prefetch
    return Nodes(
        np.empty(size, code_type),
        np.empty(STATES, np.int64),
        np.empty(most_changes + most_listed, np.uint32),
        np.empty(most_changes, np.uint8),
        np.empty((2, most_changes), np.uint32),
    )


@inlined
def clear(tally: np.ndarray, size: int, clocks: np.ndarray) -> None:
    """Begin a run: all nodes are naive, and no clock runs."""
    for state in range(STATES):
        tally[state] = size if state == _NAIVE else 0
    for index in range(len(clocks)):
        clocks[index] = 0


@inlined
def change(
    nodes: Nodes, rates: Record, node: int, event: int, history: np.ndarray, time: float
) -> tuple[int, int]:
    """Apply an event to one node, and return its old and new state."""
    code = nodes.codes[uint64(node)]
    old = code & STATE_MASK
    new = int64(rates.after[old, uint64(event)])
    nodes.codes[uint64(node)] = code + new - old
    nodes.tally[old] -= 1
    nodes.tally[new] += 1
    if len(history):
        _record_change(history, node, old, new, time)
    return old, new


@linked_in_place
def change_listed(
    nodes: Nodes, rates: Record, count: int, history: np.ndarray, time: int
) -> tuple[int, int]:
    """The same for the first `count` listed nodes. Return how many sources each layer has."""
    keep_small()
    codes, tally, listed, events, sources = nodes
    sources_a = sources_b = 0
    for first in range(0, count, _BATCH):
        left = entered = 0  # a count for each state, side by side in one register
        for index in range(first, first + _BATCH if first + _BATCH < count else count):
            prefetch(codes, listed[uint64(index + AHEAD)])
            node = listed[uint64(index)]
            code = int64(codes[node])
            old = code & STATE_MASK
            new = int64(rates.after[old, events[uint64(index)]])
            codes[node] = code + new - old
            # An entry is always written, and kept by moving on: a branch would be mispredicted.
            spread_a, spread_b = SPREADING[0, old], SPREADING[1, old]
            sources[0, uint64(sources_a)] = 2 * node + spread_a
            sources[1, uint64(sources_b)] = 2 * node + spread_b
            sources_a += spread_a ^ SPREADING[0, new]
            sources_b += spread_b ^ SPREADING[1, new]
            left += 1 << _COUNT_BITS * old
            entered += 1 << _COUNT_BITS * new
            if len(history):
                _record_change(history, int64(node), old, new, float(time))
        for state in range(STATES):
            shift = _COUNT_BITS * state
            tally[state] += (entered >> shift & _BATCH) - (left >> shift & _BATCH)
    return sources_a, sources_b


@inlined
def _record_change(history: np.ndarray, node: int, old: int, new: int, time: float) -> None:
    for happening in range(HAPPENED.shape[1]):
        if HAPPENED[new, happening] > HAPPENED[old, happening]:
            history[node, happening] = time


@inlined
def record_counts(counts: np.ndarray, tally: np.ndarray, time: int) -> None:
    for state in range(STATES):
        counts[uint64(time), state] = tally[state]
