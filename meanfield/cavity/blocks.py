"""Things in blocks of `BLOCK_SIZE`, which the processor works on together."""

import numpy as np

from codiffusion._numba import VECTOR_SIZE

BLOCK_SIZE = VECTOR_SIZE


def in_blocks(members: np.ndarray) -> np.ndarray:
    """(block, member, ...), in the members' order. The last one fills the last block."""
    places = np.minimum(np.arange(len(members) + -len(members) % BLOCK_SIZE), len(members) - 1)
    return members[places].reshape(-1, BLOCK_SIZE, *members.shape[1:])


def in_slots(firsts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lay side by side the items of each (block, member), which are so many from its first on.

    Return the slot at which each block begins, with the end of the last, and the (slot, member)
    items. A member with fewer items than its block has slots is filled with -1.
    """
    widths = counts.max(axis=1, initial=0)
    bounds = np.concatenate([[0], widths.cumsum()])
    block = np.repeat(np.arange(len(widths)), widths)
    rank = (np.arange(len(block)) - bounds[block])[:, None]
    return bounds, np.where(rank < counts[block], firsts[block] + rank, -1)
