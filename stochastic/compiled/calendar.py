"""When each node's clock next fires, in discrete time, in one byte a node.

Time is cut into epochs, and a byte holds a tick of the current epoch, LATER or NEVER. Waiting
times are geometric and so have no memory. That makes it exact to draw a clock afresh at any time:
when its chance changes, and at the end of an epoch that it has outlasted.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import BLOCK, equal_bytes, int64, keep_apart, lowest_bit

NEVER, EPOCH, LATER = int64(0), int64(254), int64(255)
STOPPED = -math.inf
"""The wait of a clock that cannot fire."""


class Calendar(NamedTuple):
    """The clocks, and room for finding those that fire."""

    due: np.ndarray
    masks: np.ndarray
    firsts: np.ndarray


def new_calendar(size: int) -> Calendar:
    blocks = -(-size // BLOCK)
    masks, firsts = np.empty((2, blocks + 1), np.uint64)
    return Calendar(np.empty(blocks * BLOCK, np.uint8), masks, firsts)


@inlined
def due_tick(tick: int, wait: float) -> np.int32:
    """When a clock fires that is drawn at the end of `tick`, for an exponential wait."""
    return np.int32(min(max((tick + 1.0) + wait, NEVER), LATER))


@linked_in_place
def find(calendar: Calendar, tick: int, listed: np.ndarray) -> int:
    """List the nodes that are due at `tick`, and count them.

    Which clocks fire is unpredictable, so nothing here branches on it: an entry is always
    written, and kept by moving on.
    """
    keep_apart()
    due, masks, firsts = calendar
    blocks = found = 0
    for first in range(0, len(due), BLOCK):
        masks[uint64(blocks)] = mask = equal_bytes(due, first, tick)
        firsts[uint64(blocks)] = first
        blocks += mask != 0
    while blocks:
        unfinished = 0
        for block in range(blocks):
            mask, base = masks[block], firsts[block]
            listed[uint64(found + block)] = int64(base) + lowest_bit(mask)
            masks[uint64(unfinished)] = mask = mask & (mask - uint64(1))
            firsts[uint64(unfinished)] = base
            unfinished += mask != 0
        found += blocks
        blocks = unfinished
    return found


@linked_in_place
def next_tick(due: np.ndarray) -> int:
    """The earliest tick at which a clock fires: perhaps LATER, or NEVER if none is running."""
    keep_apart()
    before = np.uint8(LATER)
    for index in range(len(due)):
        other = np.uint8(due[index] - np.uint8(1))  # NEVER wraps to the top
        before = other if other < before else before
    return (int64(before) + 1) % 256
