"""The model's transitions as arrays, which compiled code reads as constants."""

from typing import NamedTuple

import numpy as np

from codiffusion.model.kernel import Kernel, adoption_chance, pull
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS, HOLDS, SPREADS, State
from codiffusion.model.transitions import TRANSITIONS

_ADOPTIONS = [row for row in TRANSITIONS if row.is_adoption]
_DORMANCIES = [row for row in TRANSITIONS if not row.is_adoption]

STATES, ADOPTIONS, DORMANCIES = len(State), len(_ADOPTIONS), len(_DORMANCIES)

# For each adoption: the states before and after it, and the contagion.
BEFORE = np.array([row.source for row in _ADOPTIONS])
AFTER = np.array([row.target for row in _ADOPTIONS])
ADOPTED = np.array([row.contagion for row in _ADOPTIONS])

ADOPTING = np.array([np.flatnonzero(index == ADOPTED) for index in range(len(CONTAGIONS))])
"""(contagion, n): its adoptions."""
OF_EACH = ADOPTING.shape[1]

# The two adoptions that are open to one state, and so compete.
FIRST_A, FIRST_B = np.flatnonzero(np.bincount(BEFORE)[BEFORE] > 1).tolist()
RIVAL = np.full(ADOPTIONS, ADOPTIONS)
"""(adoption,): the one that competes with it, or `ADOPTIONS` for none."""
RIVAL[[FIRST_A, FIRST_B]] = FIRST_B, FIRST_A

# For each way of going dormant: the states before and after it.
ACTIVE = np.array([row.source for row in _DORMANCIES])
INACTIVE = np.array([row.target for row in _DORMANCIES])

SUSCEPTIBLE, SPREADING, SPENT = range(3)
STATUS = np.where(SPREADS, SPREADING, np.where(HOLDS[:, :2], SPENT, SUSCEPTIBLE))
"""(state, contagion): whether a node lacks the contagion, spreads it, or holds it dormant."""

MOST_COUNTED = 32
"""The largest degree at which every number of spreading neighbours has its own term."""

NEVER = 1e-150
"""Added to a denominator, so that a chance given an impossible event is a number."""


class Rules(NamedTuple):
    """The scenario's `Rates` and susceptibility at one time, by adoption.

    A table by node has just one row if all nodes share it.
    """

    allowed: np.ndarray  # (adoption,): whether it is open, and its contagion has arrived
    kernels: tuple[Kernel, Kernel]
    pulls: np.ndarray  # (contagion, degree, spreading neighbours)
    factors: np.ndarray  # (node, adoption): on the pull, from interaction and susceptibility
    most: np.ndarray  # (node, adoption): its chance where all neighbours spread, and no rival pulls
    may_overshoot: bool  # whether those of two rivals can sum to more than 1
    dormancy: np.ndarray  # (way of going dormant,): its chance


def rules_of(scenario: Scenario, now: int) -> Rules:
    """Those that govern the step from `now` on."""
    rates = scenario.rates
    factors = rates.factors[BEFORE, ADOPTED][None]
    allowed = (factors[0] != 0) & (np.array(scenario.entries)[ADOPTED] <= now)
    if scenario.susceptibility is not None:
        factors = np.ascontiguousarray(factors * scenario.susceptibility.at(now)[:, ADOPTED])
    counts = np.arange(MOST_COUNTED + 1)
    densities = np.minimum(counts / np.maximum(counts, 1)[:, None], 1)
    pulls = np.array([pull(kernel, densities) for kernel in rates.kernels])
    most = adoption_chance(factors * pulls[ADOPTED, 1, 1], 0.0)
    may_overshoot = bool((most[:, FIRST_A] + most[:, FIRST_B]).max() > 1)
    dormancy = rates.dormancy[ACTIVE]
    return Rules(allowed, rates.kernels, pulls, factors, most, may_overshoot, dormancy)
