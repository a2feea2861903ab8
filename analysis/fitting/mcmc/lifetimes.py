"""How long each spreader stays active, from the rows of `Layout.lives` and the taus."""

import math

import numpy as np

from analysis.fitting.parameters import TAU
from codiffusion._numba.compiling import inlined, linked

CERTAIN = 700.0  # the hazard of a tau of 1


@inlined
def hazard_of(tau: float) -> float:
    return min(-math.log1p(-tau), CERTAIN)


@inlined
def last_step(lives: np.ndarray, who: int, rates: np.ndarray, hazard: float) -> int:
    """The step after whose draw a spreader has been through this much hazard of dormancy."""
    state, first, both, last = lives[who, 0], lives[who, 1], lives[who, 2], lives[who, 3]
    alone = rates[state] * (both - first)
    if hazard < alone:
        return first + int(hazard / rates[state])
    if hazard - alone < rates[2] * (last - both):
        return both + int((hazard - alone) / rates[2])
    return last


@inlined
def hazard_survived(lives: np.ndarray, who: int, step: int, rates: np.ndarray, at: int) -> float:
    """Of the draws before this step, under the rates in `rates[at:]`."""
    state, first, both = lives[who, 0], lives[who, 1], lives[who, 2]
    return rates[at + state] * (min(step, both) - first) + rates[at + 2] * max(step - both, 0)


@inlined
def hazard_spent(
    lives: np.ndarray, who: int, step: int, rates: np.ndarray, uniform: float
) -> float:
    """A random hazard among those that give this last step under the rates in `rates[3:]`."""
    state, both, last = lives[who, 0], lives[who, 2], lives[who, 3]
    chance = 1.0 if step == last else -math.expm1(-rates[3 + state if step < both else 5])
    return hazard_survived(lives, who, step, rates, 3) - math.log1p(-uniform * chance)


@inlined
def count_draws(
    lives: np.ndarray, who: int, step: int, stayed: np.ndarray, stopped: np.ndarray
) -> None:
    state, first, both, last = lives[who, 0], lives[who, 1], lives[who, 2], lives[who, 3]
    stayed[state] += min(step, both) - first
    stayed[2] += max(step - both, 0)
    stopped[state if step < both else 2] += step < last


@linked
def log_chance_of_draws(values: np.ndarray, stayed: np.ndarray, stopped: np.ndarray) -> float:
    total = 0.0
    for state in range(3):
        tau = values[TAU + state]
        total += stopped[state] * math.log(max(tau, 1e-300)) - stayed[state] * hazard_of(tau)
    return total
