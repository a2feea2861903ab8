"""The steps of the data, in a form that a change of dormancy can update in place.

A cell is one step of one node that can still adopt, packed into one integer: its two densities,
what it could adopt, and what it did. Equal cells have equal chances.
"""

import math
from typing import NamedTuple

import numpy as np

from analysis.fitting.parameters import ALPHA, EPSILON, K
from codiffusion._numba.compiling import inlined, linked
from codiffusion.model import kernel
from codiffusion.model.kernel import Kernel

UNIT = 2**28
"""A density of 1. Whole numbers add and subtract without rounding."""

OPEN, TOOK, DENSITY = (0, 1), (2, 3), (4, 33)
"""The first bit of each field of a cell, for A and for B."""

_DENSITY_MASK = 2 * UNIT - 1
IMPOSSIBLE = -1e9  # finite, so that differences of such logarithms have a value
MEMO = 1024

_pull, _adoption_chance = inlined(kernel.pull), inlined(kernel.adoption_chance)


class Layout(NamedTuple):
    """What the data fix. A spreader is an adopter whose dormancy could change some cell."""

    offsets: np.ndarray  # of each spreader's influences
    influences: np.ndarray  # rows: the target's cell for step 0, first step, last step, share
    lives: np.ndarray  # rows: contagion held first, first draw, first draw with both, last step
    other_cells: np.ndarray  # rows: a cell that no spreader reaches, and how many there are


class Chain(NamedTuple):
    """Where one chain stands, and its room to work."""

    point: np.ndarray
    last_active: np.ndarray  # of each spreader. Its last step stands for that or any later one.
    cells: np.ndarray
    slots: np.ndarray  # a hash table of positions in `classes`, with -1 where empty
    classes: np.ndarray  # rows: a cell, how many there are, its slot


@linked
def _log_chance(cell: int, alpha: float, k_a: float, k_b: float, e_a: float, e_b: float) -> float:
    """The twin of `likelihood.step_chances`."""
    a = b = 0.0
    if cell >> OPEN[0] & 1:
        a = _pull(Kernel(alpha, k_a, e_a), (cell >> DENSITY[0] & _DENSITY_MASK) / UNIT)
    if cell >> OPEN[1] & 1:
        b = _pull(Kernel(alpha, k_b, e_b), (cell >> DENSITY[1] & _DENSITY_MASK) / UNIT)
    took_a, took_b = cell >> TOOK[0] & 1, cell >> TOOK[1] & 1
    chance = 0.0 if took_a or took_b else _adoption_chance(1.0, a + b - 1)
    if took_a:
        chance += _adoption_chance(a, b) * (_adoption_chance(b, 0.0) if took_b else 1.0)
    if took_b:
        chance += _adoption_chance(b, a) * (_adoption_chance(a, 0.0) if took_a else 1.0)
    return math.log(chance) if chance > 0 else IMPOSSIBLE


@inlined
def _log_chance_under(cell: int, values: np.ndarray) -> float:
    return _log_chance(
        cell, values[ALPHA], values[K], values[K + 1], values[EPSILON], values[EPSILON + 1]
    )


@inlined
def log_likelihood(classes: np.ndarray, count: int, values: np.ndarray) -> float:
    total = 0.0
    for row in range(count):
        total += classes[row, 1] * _log_chance_under(classes[row, 0], values)
    return total


@inlined
def _hash(cell: int, size: int) -> int:
    return ((cell ^ cell >> 31) * 0x2545F4914F6CDD1D >> 32) & (size - 1)


@inlined
def _remembered(cell: int, values: np.ndarray, memo: np.ndarray, logs: np.ndarray) -> float:
    slot = _hash(cell, MEMO)
    if memo[slot] != cell:
        memo[slot], logs[slot] = cell, _log_chance_under(cell, values)
    return logs[slot]


@inlined
def gain_of_change(
    layout: Layout,
    cells: np.ndarray,
    who: int,
    old: int,
    new: int,
    values: np.ndarray,
    memo: np.ndarray,
    logs: np.ndarray,
) -> float:
    """Do as `change` does, and return what that adds to the log-likelihood."""
    rows, gain, seen, each = layout.influences, 0.0, -1, 0.0
    for row in range(layout.offsets[who], layout.offsets[who + 1]):
        first, last = max(min(old, new) + 1, rows[row, 1]), min(max(old, new), rows[row, 2])
        share, seen = rows[row, 3] if new > old else -rows[row, 3], -1
        for position in range(rows[row, 0] + first, rows[row, 0] + last + 1):
            cell = cells[np.uint64(position)]
            if cell != seen:
                seen, each = cell, _remembered(cell + share, values, memo, logs)
                each -= _remembered(cell, values, memo, logs)
            cells[np.uint64(position)] = cell + share
            gain += each
    return gain


@inlined
def change(layout: Layout, cells: np.ndarray, who: int, old: int, new: int) -> None:
    """Bring the cells from one last active step of a spreader to another."""
    rows = layout.influences
    for row in range(layout.offsets[who], layout.offsets[who + (old != new)]):
        first, last = max(min(old, new) + 1, rows[row, 1]), min(max(old, new), rows[row, 2])
        share = rows[row, 3] if new > old else -rows[row, 3]
        for position in range(rows[row, 0] + first, rows[row, 0] + last + 1):
            cells[np.uint64(position)] += share


@linked
def classify(layout: Layout, chain: Chain) -> int:
    """Count the equal cells into `chain.classes`, and return the number of rows."""
    cells, slots, classes = chain.cells, chain.slots, chain.classes
    count = others = len(layout.other_cells)
    for row in range(others):
        classes[row, 0], classes[row, 1] = layout.other_cells[row, 0], layout.other_cells[row, 1]
    begin, cell = 0, cells[0]
    for end in range(1, len(cells)):  # the last cell is -1, to end the last stretch
        if cells[np.uint64(end)] != cell:
            slot = _hash(cell, len(slots))
            while slots[slot] >= 0 and classes[slots[slot], 0] != cell:
                slot = (slot + 1) & (len(slots) - 1)
            if slots[slot] < 0:
                slots[slot] = count
                classes[count, 0], classes[count, 1], classes[count, 2] = cell, 0, slot
                count += 1
            classes[slots[slot], 1] += end - begin
            begin, cell = end, cells[np.uint64(end)]
    for row in range(others, count):
        slots[classes[row, 2]] = -1
    return count
