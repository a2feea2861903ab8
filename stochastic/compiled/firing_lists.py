"""The clocks of continuous time, as five lists of nodes. All entries of a list fire at one rate.

Lists 0 and 1 have the nodes that are exposed to A and to B, and list 1 + s those in the active
state s. An exposed node has as many entries as it takes to cover its rate a/(1+a). An entry that is
no longer needed is dropped when it next fires, so no list is ever searched.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from stochastic.compiled.cells import Record, record_type
from stochastic.compiled.exposure import tabled_pull
from stochastic.compiled.streams import Stream, reserve_exponentials, reserve_uniforms

LISTS = 5
MOST_ENTRIES = 8  # of one node in one list
MOST_FIRINGS = 64
_SPARE_SHIFT = 4  # firings are drawn for lists that are longer by a sixteenth
FIRING = record_type(("time", np.float64), ("kind", np.int64), ("place", np.int64))


class Lists(NamedTuple):
    """The entries, how many a node needs, and the next firings."""

    entries: np.ndarray  # (list, place): a node
    lengths: np.ndarray  # (list)
    limits: np.ndarray  # (list): the length up to which the drawn firings hold
    rates: np.ndarray  # (list)
    held: np.ndarray  # (2 * node + contagion): how many entries a node has
    needed: np.ndarray  # (level)
    firings: np.ndarray


def new_lists(size: int, rates: list[float], needed: np.ndarray) -> Lists:
    """`rates` are those of an entry for A and for B."""
    longest = int(max(needed.max(), 1)) * size
    entries = np.zeros((LISTS, longest + (longest >> _SPARE_SHIFT) + MOST_ENTRIES), np.uint32)
    lengths, limits = np.empty((2, LISTS), np.int64)
    held, firings = np.empty(2 * size, np.uint8), np.empty(MOST_FIRINGS, FIRING)
    return Lists(entries, lengths, limits, np.array([*rates, 0, 0, 0]), held, needed, firings)


@linked_in_place
def draw_firings(lists: Lists, now: float, count: int, stream: Stream) -> None:
    """Draw the next firings at once, so that the processor can work ahead.

    They fall on places up to a limit beyond each list's end. A firing on an empty place is void,
    and all are void once a list outgrows its limit.
    """
    keep_small()
    limits, rates = lists.limits, lists.rates
    for kind in range(LISTS):
        limits[kind] = lists.lengths[kind] + (lists.lengths[kind] >> _SPARE_SHIFT)
    first = rates[0] * limits[0]
    second = first + rates[1] * limits[1]
    third = second + rates[2] * limits[2]
    fourth = third + rates[3] * limits[3]
    total = fourth + rates[4] * limits[4]
    waits, draws = reserve_exponentials(stream, count), reserve_uniforms(stream, 2 * count)
    for index in range(count):
        firing, draw = lists.firings[index], stream.uniforms[uint64(draws + 2 * index)] * total
        now += stream.exponentials[uint64(waits + index)] * (1 / total)
        kind = int64(draw >= first) + (draw >= second) + (draw >= third) + (draw >= fourth)
        place = int64(stream.uniforms[uint64(draws + 2 * index + 1)] * limits[uint64(kind)])
        firing.time, firing.kind, firing.place = now, kind, place


@inlined
def needed_entries(lists: Lists, cell: Record, contagion: int, code: int) -> int:
    return int(tabled_pull(lists.needed, cell, code, contagion))


@inlined
def cover(lists: Lists, cell: Record, contagion: int, node: int, code: int) -> None:
    """Give a node the entries that it lacks. Writing the most that it could lack saves a branch."""
    row, own = uint64(contagion), uint64(2 * node + contagion)
    held, length = int64(lists.held[own]), lists.lengths[row]
    lacks = needed_entries(lists, cell, contagion, code) - held
    lacks *= lacks > 0
    for slot in range(MOST_ENTRIES):
        lists.entries[row, uint64(length) + uint64(slot)] = node
    lists.held[own], lists.lengths[row] = held + lacks, length + lacks
