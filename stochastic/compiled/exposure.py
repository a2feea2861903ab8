"""How strongly each contagion pulls on a node, on any pair of layers.

Above its state, a node's code holds a level for each layer: a position in a table of pulls. A
neighbour that starts or stops spreading moves the level by its edge's increment. On an unweighted
graph the table has an entry for each degree and count of active neighbours, and is exact. On a
weighted or well-mixed layer it holds upper bounds. Clocks then fire too often, and the surplus is
rejected against the actual pull: the thinning of Lewis and Shedler (1979, Naval Research Logistics
Quarterly 26, 403).

Without interaction and susceptibility, a factor on a pull is 1 or 0, and so a level's chance and
hazard come from tables too. With them the exposure is *scaled*, and those are computed as needed.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.compiled import Record, pull
from stochastic.compiled.changes import SPREADING
from stochastic.compiled.rate_tables import STATE_BITS, STATE_MASK
from stochastic.compiled.well_mixed import Mixing

LEVEL_BITS = 30
NO_CHANGE = 2**62


class Edges(NamedTuple):
    """Both layers in compressed rows. Row ``layer * size + node`` belongs to `node`."""

    offsets: np.ndarray
    ends: np.ndarray
    amounts: np.ndarray  # increments going out, shares coming in; empty without weights


class Susceptibilities(NamedTuple):
    """The nodes' factors. All are empty if the exposure is not scaled."""

    current: np.ndarray  # (node, contagion)
    factors: np.ndarray  # (period, node, contagion), where the nodes may share one entry
    times: np.ndarray  # (period): when each begins


class Exposure(NamedTuple):
    """What each level means for one pair of kernels, and where a bound's actual pull is found."""

    pulls: np.ndarray  # the pull, or an upper bound
    chances: np.ndarray  # of adopting at that pull, without a rival
    hazards: np.ndarray  # -log(1 - chance)
    slack: np.ndarray  # (node, layer): the most that its level is too high; empty without weights
    is_scaled: bool
    is_mixed: bool  # whether either layer is well mixed. Then none has weights.
    susceptibilities: Susceptibilities
    incoming: Edges  # empty without weights
    mixing: Mixing


@inlined
def level(code: int, layer: int) -> int:
    return code >> STATE_BITS + LEVEL_BITS * layer & 2**LEVEL_BITS - 1


@inlined
def tabled(table: np.ndarray, rates: Record, code: int, layer: int) -> float:
    """The entry for a node's level, times the factor of its state."""
    return table[level(code, layer)] * rates.current_factors[code & STATE_MASK, uint64(layer)]


@inlined
def factor_on(exposure: Exposure, rates: Record, code: int, node: int, layer: int) -> float:
    """What multiplies the pull on a node: its state's factor, and its own susceptibility."""
    factor = rates.current_factors[code & STATE_MASK, uint64(layer)]
    if exposure.is_scaled:
        factor *= exposure.susceptibilities.current[uint64(node), uint64(layer)]
    return factor


@inlined
def pull_on(exposure: Exposure, rates: Record, code: int, node: int, layer: int) -> float:
    """The pull on a node, or its upper bound, with all factors."""
    return factor_on(exposure, rates, code, node, layer) * exposure.pulls[level(code, layer)]


@inlined
def least_pull(exposure: Exposure, code: int, node: int, layer: int) -> float:
    """A lower bound on a weighted layer, without factors. It spares most actual pulls."""
    return exposure.pulls[uint64(level(code, layer) - exposure.slack[uint64(node), uint64(layer)])]


@inlined
def next_change(susceptibilities: Susceptibilities, period: int) -> int:
    """The time at which this period begins, or one that never comes."""
    if period < len(susceptibilities.times):
        return susceptibilities.times[period]
    return NO_CHANGE


@linked_in_place
def begin_period(susceptibilities: Susceptibilities, time: int, following: int) -> int:
    """Put the factors of this time in force. Return the next period, from `following` on."""
    keep_small()
    current, factors, times = susceptibilities
    while following < len(times) and times[following] <= time:
        following += 1
    if len(times) > 1:  # a single period is in force already
        for node in range(len(current)):
            entry = node if factors.shape[1] > 1 else 0
            for contagion in range(2):
                current[node, contagion] = factors[following - 1, entry, contagion]
    return following


@inlined
def edges_of(edges: Edges, layer: int, node: int) -> range:
    row = uint64(layer * (len(edges.offsets) >> 1) + node)
    return range(edges.offsets[row], edges.offsets[row + uint64(1)])


@inlined
def increment(outgoing: Edges, edge: int, layer: int) -> int:
    """What an edge adds to the code of its target while its source spreads."""
    amount = int64(outgoing.amounts[edge] if len(outgoing.amounts) else 1)
    return amount << STATE_BITS + LEVEL_BITS * layer


@inlined
def weighted_pull(
    exposure: Exposure, rates: Record, codes: np.ndarray, node: int, layer: int
) -> float:
    """The actual pull on a node of a weighted layer, with all factors."""
    code = codes[uint64(node)]
    factor, most = factor_on(exposure, rates, code, node, layer), exposure.pulls[level(code, layer)]
    if factor == 0 or least_pull(exposure, code, node, layer) == most:
        return factor * most
    return factor * summed_pull(exposure.incoming, codes, rates, node, layer)


@linked_in_place
def summed_pull(incoming: Edges, codes: np.ndarray, rates: Record, node: int, layer: int) -> float:
    """Without factors. The density is summed afresh, so that it gathers no rounding errors."""
    keep_small()
    density = 0.0
    for edge in edges_of(incoming, layer, node):
        state = codes[incoming.ends[edge]] & STATE_MASK
        density += incoming.amounts[edge] * SPREADING[uint64(layer), state]
    return pull(rates.kernel_b if layer else rates.kernel_a, density)
