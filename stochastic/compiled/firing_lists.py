"""The clocks of continuous time, as five lists of nodes. All entries of a list fire at one rate.

Lists 0 and 1 have the nodes that are exposed to A and to B. The others have the nodes in each state
that can go dormant. An exposed node has as many entries as it takes to cover its rate without a
rival. An entry that is no longer needed is dropped when it next fires, so no list is ever searched.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.compiled import Record, adoption_chance, record_type
from codiffusion.model.rates import AFTER_DORMANCY
from stochastic.compiled.exposure import Exposure, factor_on, level
from stochastic.compiled.rate_tables import STATE_MASK, STATES
from stochastic.compiled.streams import Stream, reserve_exponentials, reserve_uniforms

_ACTIVE = np.flatnonzero(np.arange(STATES) != AFTER_DORMANCY)
LISTS = 2 + len(_ACTIVE)
STATE_OF_LIST = np.append([-1, -1], _ACTIVE)
LIST_OF_STATE = np.zeros(STATES, np.int64)
LIST_OF_STATE[_ACTIVE] = np.arange(2, LISTS)
MOST_ENTRIES = 8  # of one node in one list
MOST_FIRINGS = 64
_SPARE_SHIFT = 4  # firings are drawn for lists that are longer by a sixteenth
FIRING = record_type(("time", np.float64), ("kind", np.int64), ("place", np.int64))


class Lists(NamedTuple):
    """The entries, how many a node needs, and the next firings."""

    entries: np.ndarray  # (list, place): a node
    lengths: np.ndarray  # (list)
    limits: np.ndarray  # (list): the length up to which the drawn firings hold
    entry_rates: np.ndarray  # (list)
    held: np.ndarray  # (2 * node + contagion): how many entries a node has
    needed: np.ndarray  # (level), if the exposure is not scaled
    per_rate: np.ndarray  # (contagion): the entries that are needed for a rate of 1
    firings: np.ndarray


def new_lists(
    size: int, highest: list[float], parts: list[int], chances: list[np.ndarray]
) -> Lists:
    """For A and for B: the highest rate, how many entries cover it, and each level's rate."""
    longest = max(parts) * size
    entries = np.zeros((LISTS, longest + (longest >> _SPARE_SHIFT) + MOST_ENTRIES), np.uint32)
    lengths, limits = np.empty((2, LISTS), np.int64)
    held, firings = np.empty(2 * size, np.uint8), np.empty(MOST_FIRINGS, FIRING)
    entry_rates, per_rate, needed = np.zeros(LISTS), np.zeros(2), []
    for contagion in range(2):
        most, count = highest[contagion] or 1, parts[contagion]
        entry_rates[contagion] = highest[contagion] / count
        per_rate[contagion] = count / most * (1 - 1e-12)  # rounding must not ask for one more
        needed.append(np.ceil(np.minimum(chances[contagion] / most, 1) * count).astype(np.uint8))
    return Lists(
        entries, lengths, limits, entry_rates, held, np.concatenate(needed), per_rate, firings
    )


@linked_in_place
def draw_firings(lists: Lists, now: float, count: int, stream: Stream) -> None:
    """Draw the next firings at once, so that the processor can work ahead.

    They fall on places up to a limit beyond each list's end. A firing on an empty place is void,
    and all are void once a list outgrows its limit.
    """
    keep_small()
    limits, rates = lists.limits, lists.entry_rates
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
def needed_entries(
    lists: Lists, exposure: Exposure, rates: Record, contagion: int, node: int, code: int
) -> int:
    if not exposure.is_scaled:
        may_adopt = rates.current_factors[code & STATE_MASK, uint64(contagion)] > 0
        return int64(lists.needed[level(code, contagion)]) * may_adopt
    pull = (
        factor_on(exposure, rates, code, node, contagion) * exposure.pulls[level(code, contagion)]
    )
    return math.ceil(adoption_chance(pull, 0.0) * lists.per_rate[uint64(contagion)])


@inlined
def cover(lists: Lists, contagion: int, length: int, node: int, needed: int) -> int:
    """Give a node the entries that it lacks, in a list of this length. Return the new length.

    Writing the most that it could lack saves a branch.
    """
    own = uint64(2 * node + contagion)
    held = int64(lists.held[own])
    lacks = needed - held if needed > held else 0
    for slot in range(MOST_ENTRIES):
        lists.entries[uint64(contagion), uint64(length) + uint64(slot)] = node
    lists.held[own] = held + lacks
    return length + lacks
