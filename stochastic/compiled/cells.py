"""A cell's parameters and table of transitions, as one record that compiled code can read."""

from typing import Any, TypeAlias

import numpy as np

from codiffusion._numba.compiling import inlined
from codiffusion.model import kernel
from codiffusion.model.states import State

STATES = len(State)
STATE_BITS = 3
STATE_MASK = 2**STATE_BITS - 1

# What can happen to a node. Adopting contagion c is event 2c, or 2c + 1 if dormancy follows.
# Dormancy alone comes next, and the last event is no change.
DORMANCY = 4

pull = inlined(kernel.pull)
adoption_chance = inlined(kernel.adoption_chance)

Record: TypeAlias = Any
"""One entry of a structured array, whose fields numba reads as attributes."""


def record_type(*fields: tuple[Any, ...]) -> np.dtype:
    """A type whose fields are attributes in plain Python too."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


_KERNEL = record_type(*((name, np.float64) for name in kernel.Kernel._fields))
CELL = record_type(
    ("kernel_a", _KERNEL),
    ("kernel_b", _KERNEL),
    ("spontaneous", np.int64),  # whether either contagion is
    ("entry", np.int64, 2),
    ("may_adopt", np.int64, 2),  # a bit for each state
    ("tau", np.float64, STATES),
    ("dormancy_hazard", np.float64, STATES),  # -log(1 - tau)
    ("stays_active", np.float64, (STATES, 2)),  # the chance, in the step of an adoption
    ("susceptible", np.float64, (STATES, 2)),  # 1 or 0; kept up to date by `admit_contagions`
    ("after", np.uint8, (STATES, 8)),  # (state, event): the new state
)


@inlined
def admit_contagions(cell: Record, time: int) -> None:
    """Make nodes susceptible to the contagions that have entered by `time`, and to no other."""
    for state in range(STATES):
        for contagion in range(2):
            has_entered = cell.entry[contagion] <= time
            cell.susceptible[state, contagion] = cell.may_adopt[contagion] >> state & has_entered
