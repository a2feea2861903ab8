"""The nodes of one run, and what a change of state does to them.

A node has the code of the compiled engine: its state, and its exposure to each contagion.
Positions are unsigned, which spares numba's test for negative indices.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.compiled import Record, record_type
from codiffusion.model.states import CONTAGIONS
from stochastic.compiled.changes import SPREADING
from stochastic.compiled.exposure import Edges, edges_of, increment
from stochastic.compiled.rate_tables import DORMANCY, STATE_MASK

_NONE = -1
_LIFE = record_type(
    ("left", np.float64),  # of the hazard that the node can bear, at the step `since`
    ("since", np.int32),  # the first step at its present hazard
    ("end", np.int32),  # the step in which it goes dormant, unless its hazard changes first
)


class Nodes(NamedTuple):
    """The population, and room for the changes of one step."""

    codes: np.ndarray
    thresholds: np.ndarray  # (contagion, node), uniform between 0 and 1
    survival: np.ndarray  # (contagion, node): the chance of having escaped it so far
    weighted_pulls: np.ndarray  # (contagion, node). NaN once a neighbour has changed.
    exposed: np.ndarray  # the nodes on which something may pull
    exposed_count: np.ndarray  # one number
    is_exposed: np.ndarray  # (node)
    lifetimes: np.ndarray  # (node): the hazard of dormancy that it can bear, which is exponential
    lives: np.ndarray  # (node), of _LIFE
    # For each step, a linked list of who goes dormant. Each adoption of each node has an entry.
    first_entry: np.ndarray  # (time)
    next_entry: np.ndarray  # (2 * node + contagion)
    changing: np.ndarray  # the nodes that change
    events: np.ndarray  # what happens to each of them


def new_nodes(size: int, steps: int, is_weighted: bool) -> Nodes:
    most_changes = 4 * size + 1  # each start can list a node twice: adopting, and going dormant
    return Nodes(
        codes=np.empty(size, np.int64),
        thresholds=np.empty((len(CONTAGIONS), size)),
        survival=np.empty((len(CONTAGIONS), size)),
        weighted_pulls=np.empty((len(CONTAGIONS), size if is_weighted else 0)),
        exposed=np.empty(size + 1, np.uint32),
        exposed_count=np.empty(1, np.int64),
        is_exposed=np.empty(size, np.uint8),
        lifetimes=np.empty(size),
        lives=np.empty(size, _LIFE),
        first_entry=np.empty(steps + 1, np.int32),
        next_entry=np.empty(2 * size, np.int32),
        changing=np.empty(most_changes, np.uint32),
        events=np.empty(most_changes, np.uint8),
    )


@inlined
def clear(nodes: Nodes, unexposed: np.ndarray) -> None:
    """Make all nodes naive again. They keep their thresholds and lifetimes."""
    nodes.exposed_count[0] = 0
    for node in range(len(unexposed)):
        nodes.codes[node], nodes.is_exposed[node] = unexposed[node], 0
        nodes.survival[0, node] = nodes.survival[1, node] = 1.0
    for node in range(nodes.weighted_pulls.shape[1]):
        nodes.weighted_pulls[0, node] = nodes.weighted_pulls[1, node] = np.nan
    for time in range(len(nodes.first_entry)):
        nodes.first_entry[time] = _NONE


@inlined
def expose_all(nodes: Nodes) -> None:
    for node in range(len(nodes.codes)):
        nodes.exposed[node], nodes.is_exposed[node] = node, 1
    nodes.exposed_count[0] = len(nodes.codes)


@inlined
def list_dormancies(nodes: Nodes, time: int) -> int:
    """List who goes dormant in this step, and return how many do."""
    count, entry = 0, nodes.first_entry[time]
    while entry != _NONE:
        node = entry >> 1
        if nodes.lives[node].end == time:  # a second adoption may have moved it
            nodes.changing[count], nodes.events[count] = node, DORMANCY
            count += 1
        entry = nodes.next_entry[entry]
    return count


@linked_in_place
def change(nodes: Nodes, count: int, outgoing: Edges, rates: Record, since: int) -> int:
    """Apply the first `count` events. Return how many neighbours that has updated.

    `since` is the first step in which the adopters among them can go dormant.
    """
    keep_small()
    visits = 0
    for index in range(count):
        node, event = int64(nodes.changing[index]), nodes.events[index]
        old = nodes.codes[uint64(node)] & STATE_MASK
        new = int64(rates.after[old, event])
        nodes.codes[uint64(node)] += new - old
        if event != DORMANCY:
            _plan_dormancy(nodes, rates, node, event >> 1, old, new, since)
        for layer in range(2):
            sign = SPREADING[layer, new] - SPREADING[layer, old]
            if sign != 0:
                visits += _expose(nodes, outgoing, rates, node, layer, sign)
    return visits


@inlined
def _plan_dormancy(
    nodes: Nodes, rates: Record, node: int, adopted: int, old: int, new: int, since: int
) -> None:
    """After an adoption, what is left of a node's lifetime runs out at its new hazard."""
    life = nodes.lives[uint64(node)]
    if rates.dormancy_hazard[old] == 0:
        life.left = nodes.lifetimes[uint64(node)]
    elif since > life.since:
        life.left -= rates.dormancy_hazard[old] * (since - life.since)
    life.since, life.end = since, _NONE
    end = since + max(life.left, 0.0) / rates.dormancy_hazard[new]
    if end < len(nodes.first_entry):
        life.end, entry = int64(end), 2 * node + adopted
        nodes.next_entry[entry], nodes.first_entry[life.end] = nodes.first_entry[life.end], entry


@inlined
def _expose(nodes: Nodes, outgoing: Edges, rates: Record, node: int, layer: int, sign: int) -> int:
    """A node has started (1) or stopped (-1) spreading. Return how many neighbours it has."""
    edges = edges_of(outgoing, layer, node)
    if nodes.weighted_pulls.shape[1] > 0:
        for edge in edges:
            nodes.weighted_pulls[layer, outgoing.ends[edge]] = np.nan
    if sign < 0:
        for edge in edges:
            nodes.codes[outgoing.ends[edge]] -= increment(outgoing, edge, layer)
        return len(edges)
    count, may_adopt = nodes.exposed_count[0], rates.may_adopt[layer]
    for edge in edges:
        other = outgoing.ends[edge]
        code = nodes.codes[other] + increment(outgoing, edge, layer)
        is_open, was_exposed = (may_adopt >> (code & STATE_MASK)) & 1, nodes.is_exposed[other]
        nodes.codes[other], nodes.is_exposed[other] = code, was_exposed | is_open
        # The entry is always written, and kept by moving on: a branch would be mispredicted.
        nodes.exposed[uint64(count)] = other
        count += is_open > was_exposed
    nodes.exposed_count[0] = count
    return len(edges)
