"""What passes between pairs and nodes.

The message from a neighbour is the chance that it spreads, given the node's own state. From its
messages a node finds its chances of adopting, on the whole and given each other node's state.
"""

from typing import NamedTuple, cast

import numpy as np

from codiffusion._numba.compiling import compiled, inlined
from codiffusion._numba.simd import Vector, as_vectors, at_least, gather, scatter
from meanfield.cavity.blocks import BLOCK_SIZE
from meanfield.cavity.pairs import Pairs
from meanfield.cavity.transition_arrays import (
    ADOPTED,
    ADOPTIONS,
    BEFORE,
    FIRST_A,
    NEVER,
    SPREADING,
    STATES,
    STATUS,
    SUSCEPTIBLE,
)

JOINT_STATES = STATES * STATES
BOTH = HINDERED = ADOPTIONS
_LINE = 8  # numbers in a line of the processor's cache

ZERO, ONE = cast(int, np.int64(0)), cast(int, np.int64(1))
"""An end or a layer. Two calls with these, unlike a loop, get their indices worked out in advance.

Unlike literals, they make numba compile the callee only once.
"""


class Messages(NamedTuple):
    """The working arrays of one solution. In continuous time the chances of adopting are rates."""

    # (side, adoption): that the other node spreads, given this one's state. In column `BOTH`, that
    # it spreads both, given that this one is naive.
    spreading: np.ndarray
    statuses: np.ndarray  # (side, contagion, 4, 3): see `_read_statuses`
    mean: np.ndarray  # (node, adoption): the chance of that adoption
    # (side, adoption): the factor on that chance if the other node stops spreading. In column
    # `HINDERED` + contagion, the factor on a naive node's if the other starts to spread the rival.
    ratios: np.ndarray
    # (side, contagion, 3): factors on the density from all the rest, given the other node's status
    loops: np.ndarray
    parts: np.ndarray  # (contagion, side): the other node's part of the mean density
    densities: np.ndarray  # (contagion, node): that density, where the node is susceptible


def aligned(size: int) -> np.ndarray:
    """Zeros that begin at a line of the processor's cache."""
    spare = np.zeros(size + _LINE)
    return spare[-spare.ctypes.data // spare.itemsize % _LINE :][:size]


def _table(rows: int, value: float) -> np.ndarray:
    """With a row in each line of the cache."""
    table = aligned(rows * _LINE).reshape(rows, _LINE)
    table[:] = value
    return table


def blank_messages(pairs: Pairs) -> Messages:
    sides = len(pairs.shares) + 1  # with the spare one, which never spreads
    return Messages(
        spreading=_table(sides, 0),
        statuses=np.zeros((sides, 2, 4, 3)),
        mean=_table(pairs.size, 0),
        ratios=_table(sides, 1),
        loops=np.ones((sides, 2, 3)),
        parts=np.zeros((2, sides)),
        densities=np.zeros((2, pairs.size)),
    )


Turn = tuple[int, int]
"""Which thread this is, and of how many."""


@inlined
def is_mine(block: int, turn: Turn) -> bool:
    """The threads take runs of blocks in turn, since the later blocks are often the heavier."""
    return block // 64 % turn[1] == turn[0]


@inlined
def joint_state(end: int, own: int, other: int) -> int:
    """Where a pair's law holds these two states, as one of its ends sees them."""
    return other * STATES + own if end else own * STATES + other


@inlined
def of_nodes(table: np.ndarray, nodes: np.ndarray, row: int) -> Vector:
    """The entries of a block's nodes in a table of `Rules`."""
    if len(table) == 1:
        return table[0, row]
    return gather(table, (nodes, row))


@inlined
def positive(chance: Vector) -> Vector:
    """Rounding and integration can leave a chance just below 0."""
    return at_least(chance, 0.0)


@inlined
def _read_spreading(law: np.ndarray, end: int, sides: np.ndarray, spreading: np.ndarray) -> None:
    for row in range(ADOPTIONS):
        total, spreads, both = NEVER, 0.0, 0.0
        for other in range(STATES):
            odds = positive(law[joint_state(end, BEFORE[row], other)])
            total += odds
            if STATUS[other, ADOPTED[row]] == SPREADING:
                spreads += odds
                if STATUS[other, 1 - ADOPTED[row]] == SPREADING:
                    both += odds
        scatter(spreading, (sides, row), spreads / total)
        if row == FIRST_A:
            scatter(spreading, (sides, BOTH), both / total)


@inlined
def _read_statuses(
    law: np.ndarray, layer: int, sides: np.ndarray, sums: np.ndarray, statuses: np.ndarray
) -> None:
    """Sum the laws of pairs in triangles down to three statuses at each end.

    Entry ``[u, x]`` is the chance of this node's status u, given the other's x. Entry ``[3, x]``
    is the chance of the other's status x, given that this node is susceptible.
    """
    for status in range(9):
        sums[status] = 0.0
    for own in range(STATES):
        for other in range(STATES):
            sums[3 * STATUS[own, layer] + STATUS[other, layer]] += positive(
                law[joint_state(0, own, other)]
            )
    for end in range(2):
        mine, theirs = (1, 3) if end else (3, 1)
        susceptible = NEVER
        for x in range(3):
            susceptible += sums[SUSCEPTIBLE * mine + x * theirs]
        for x in range(3):
            total = NEVER
            for u in range(3):
                total += sums[u * mine + x * theirs]
            for u in range(3):
                scatter(statuses, (sides[end], layer, u, x), sums[u * mine + x * theirs] / total)
            odds = sums[SUSCEPTIBLE * mine + x * theirs]
            scatter(statuses, (sides[end], layer, 3, x), odds / susceptible)


@inlined
def read_block(
    pairs: Pairs, block: int, law: np.ndarray, sums: np.ndarray, messages: Messages
) -> None:
    """Find the messages of one block from its law. `sums` is working space."""
    sides = as_vectors(pairs.sides)[block]
    _read_spreading(law, ZERO, sides[0], messages.spreading)
    _read_spreading(law, ONE, sides[1], messages.spreading)
    if block < pairs.looped:
        _read_statuses(law, ZERO, sides, sums, messages.statuses)
        _read_statuses(law, ONE, sides, sums, messages.statuses)


@compiled
def read_messages(pairs: Pairs, joint: np.ndarray, messages: Messages) -> None:
    """Find the messages from the (block, joint state, member) laws of the pairs."""
    sums = as_vectors(np.empty((9, BLOCK_SIZE)))
    for block in range(len(joint)):
        read_block(pairs, block, as_vectors(joint)[block], sums, messages)
