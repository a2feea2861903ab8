"""How strongly each contagion pulls on a node, on any pair of layers.

Above its state, a node's code holds a level for each layer: a position in a table of pulls. A
neighbour that starts or stops spreading moves the level by its edge's increment. On an unweighted
graph the table has an entry for each degree and count of active neighbours, and is exact. On a
weighted or well-mixed layer it holds upper bounds. Clocks then fire too often, and the surplus is
rejected against the actual pull: the thinning of Lewis and Shedler (1979, Naval Research Logistics
Quarterly 26, 403).
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from stochastic.compiled.cells import STATE_BITS, STATE_MASK, Record, pull
from stochastic.compiled.changes import SPREADING
from stochastic.compiled.well_mixed import Mixing

LEVEL_BITS = 30


class Edges(NamedTuple):
    """Both layers in compressed rows. Row ``layer * size + node`` belongs to `node`."""

    offsets: np.ndarray
    ends: np.ndarray
    amounts: np.ndarray  # increments going out, shares coming in; empty without weights


class Exposure(NamedTuple):
    """What each level means for one pair of kernels, and where a bound's actual pull is found."""

    pulls: np.ndarray  # the pull a, or an upper bound
    floors: np.ndarray  # a lower bound, which spares most actual pulls; empty without weights
    hazards: np.ndarray  # log(1 + a)
    is_mixed: bool  # whether either layer is well mixed. Then none has weights.
    incoming: Edges  # empty without weights
    mixing: Mixing


@inlined
def level(code: int, layer: int) -> int:
    return code >> STATE_BITS + LEVEL_BITS * layer & 2**LEVEL_BITS - 1


@inlined
def tabled_pull(table: np.ndarray, cell: Record, code: int, layer: int) -> float:
    """The entry for a node's level, or 0 if the node cannot adopt."""
    return table[level(code, layer)] * cell.susceptible[code & STATE_MASK, uint64(layer)]


@inlined
def edges_of(edges: Edges, layer: int, node: int) -> range:
    row = uint64(layer * (len(edges.offsets) >> 1) + node)
    return range(edges.offsets[row], edges.offsets[row + uint64(1)])


@inlined
def increment(outgoing: Edges, edge: int, layer: int) -> int:
    """What an edge adds to the code of its target while its source spreads."""
    amount = int64(outgoing.amounts[edge] if len(outgoing.amounts) else 1)
    return amount << STATE_BITS + LEVEL_BITS * layer


@linked_in_place
def weighted_pull(incoming: Edges, codes: np.ndarray, cell: Record, layer: int, node: int) -> float:
    """The actual pull on a weighted layer. Summed afresh, it gathers no rounding errors."""
    keep_small()
    if not cell.susceptible[codes[node] & STATE_MASK, layer]:
        return 0.0
    density = 0.0
    for edge in edges_of(incoming, layer, node):
        state = codes[incoming.ends[edge]] & STATE_MASK
        density += incoming.amounts[edge] * SPREADING[uint64(layer), state]
    return pull(cell.kernel_b if layer else cell.kernel_a, density)
