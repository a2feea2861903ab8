"""For regular layers: how long a node waits, and what then happens to it, by its code.

Above the state, such a code holds the numbers of active neighbours on layer A and on layer B, as
two digits.
"""

import math
from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import linked_in_place
from codiffusion._numba.intrinsics import keep_small
from codiffusion.model.compiled import Record, adoption_chance, pull
from stochastic.compiled.calendar import STOPPED
from stochastic.compiled.rate_tables import DORMANCY, STATE_BITS, STATES


class Tables(NamedTuple):
    """What the model means for each code."""

    scales: np.ndarray  # (code): turns an exponential number into the wait for any change
    bounds: np.ndarray  # (code, event): cumulative chances, given that there is a change


def new_tables(degree_a: int, degree_b: int) -> Tables:
    codes = (degree_a + 1) * (degree_b + 1) << STATE_BITS
    return Tables(np.empty(codes), np.empty((codes, DORMANCY)))


@linked_in_place
def fill_tables(tables: Tables, rates: Record, degree_a: int, degree_b: int) -> None:
    keep_small()
    scales, bounds = tables
    for digits in range(len(scales) >> STATE_BITS):
        pull_a = pull(rates.kernel_a, digits % (degree_a + 1) / degree_a)
        pull_b = pull(rates.kernel_b, digits // (degree_a + 1) / degree_b)
        for state in range(STATES):
            code = np.uint64((digits << STATE_BITS) + state)
            a = pull_a * rates.current_factors[state, 0]
            b = pull_b * rates.current_factors[state, 1]
            chance_a, chance_b = adoption_chance(a, b), adoption_chance(b, a)
            adopts = chance_a + chance_b
            total = adopts + (1 - adopts) * rates.dormancy[state]
            if total <= 0:
                scales[code] = STOPPED
            elif total >= 1:
                scales[code] = 0.0
            else:
                scales[code] = -1 / math.log1p(-total)
            bounds[code, 0] = chance_a * rates.stays_active[state, 0] / total
            bounds[code, 1] = chance_a / total
            bounds[code, 2] = (chance_a + chance_b * rates.stays_active[state, 1]) / total
            bounds[code, 3] = adopts / total
