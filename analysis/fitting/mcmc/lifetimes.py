"""How long each spreader stays active, from the rows of `Layout.lives` and the rates.

A chance of dormancy is held as a hazard, minus the logarithm of the chance of staying active.
Hazards add up over the steps, and a spreader stops when their sum passes an exponential threshold.
"""

import math

import numpy as np

from codiffusion._numba.compiling import inlined
from codiffusion.model.states import State

CERTAIN = 700.0  # the hazard of a tau of 1
BOTH = State.AB.value


@inlined
def fill_hazards(dormancy: np.ndarray, hazards: np.ndarray) -> None:
    """Both are by state."""
    for state in range(len(hazards)):
        hazards[state] = min(-math.log1p(-dormancy[state]), CERTAIN)


@inlined
def last_step(life: np.ndarray, hazards: np.ndarray, threshold: float) -> int:
    """The step after whose draw a spreader with this threshold goes dormant."""
    state, first, both, last = life[0], life[1], life[2], life[3]
    alone = hazards[state] * (both - first)
    if threshold < alone:
        return first + int(threshold / hazards[state])
    if threshold - alone < hazards[BOTH] * (last - both):
        return both + int((threshold - alone) / hazards[BOTH])
    return last


@inlined
def hazard_survived(life: np.ndarray, hazards: np.ndarray, step: int) -> float:
    """Of the draws before this step."""
    state, first, both = life[0], life[1], life[2]
    return hazards[state] * (min(step, both) - first) + hazards[BOTH] * max(step - both, 0)


@inlined
def threshold_of(life: np.ndarray, hazards: np.ndarray, step: int, uniform: float) -> float:
    """A random threshold among those that give this last step."""
    state, both, last = life[0], life[2], life[3]
    chance = 1.0 if step == last else -math.expm1(-hazards[state if step < both else BOTH])
    return hazard_survived(life, hazards, step) - math.log1p(-uniform * chance)


@inlined
def count_draws(life: np.ndarray, step: int, stayed: np.ndarray, stopped: np.ndarray) -> None:
    """Add a spreader's draws to the counts by state."""
    state, first, both, last = life[0], life[1], life[2], life[3]
    stayed[state] += min(step, both) - first
    stayed[BOTH] += max(step - both, 0)
    if step < last:
        stopped[state if step < both else BOTH] += 1


@inlined
def log_chance_of_draws(hazards: np.ndarray, stayed: np.ndarray, stopped: np.ndarray) -> float:
    total = 0.0
    for state in range(len(hazards)):
        total -= stayed[state] * hazards[state]
        if stopped[state] > 0:
            total += stopped[state] * math.log(max(-math.expm1(-hazards[state]), 1e-300))
    return total
