"""The model's transitions as arrays, which compiled code reads as constants."""

from typing import NamedTuple

import numpy as np

from codiffusion.model.kernel import Kernel, adoption_chance, pull
from codiffusion.model.parameters import Model, kernels_of
from codiffusion.model.rates import rates_of
from codiffusion.model.states import CONTAGIONS, HOLDS, SPREADS, State
from codiffusion.model.transitions import TRANSITIONS, transitions

_ADOPTIONS = [row for row in TRANSITIONS if row.is_adoption]
_DORMANCIES = [row for row in TRANSITIONS if not row.is_adoption]

STATES, ADOPTIONS, DORMANCIES = len(State), len(_ADOPTIONS), len(_DORMANCIES)

# For each adoption: the states before and after it, and the contagion.
BEFORE = np.array([row.source for row in _ADOPTIONS])
AFTER = np.array([row.target for row in _ADOPTIONS])
ADOPTED = np.array([CONTAGIONS.index(row.cause) for row in _ADOPTIONS])

ADOPTING = np.array([np.flatnonzero(index == ADOPTED) for index in range(len(CONTAGIONS))])
"""(contagion, n): its adoptions."""
OF_EACH = ADOPTING.shape[1]

FIRST_A, FIRST_B = (int(row) for row in np.flatnonzero(State.naive == BEFORE))
RIVAL = np.full(ADOPTIONS, ADOPTIONS)
"""(adoption,): the one that competes with it, or `ADOPTIONS` for none."""
RIVAL[[FIRST_A, FIRST_B]] = FIRST_B, FIRST_A

# For each way of going dormant: the states before and after it.
ACTIVE = np.array([row.source for row in _DORMANCIES])
RESTING = np.array([row.target for row in _DORMANCIES])

SUSCEPTIBLE, SPREADING, SPENT = range(3)
STATUS = np.where(SPREADS, SPREADING, np.where(HOLDS[:, :2], SPENT, SUSCEPTIBLE))
"""(state, contagion): whether a node lacks the contagion, spreads it, or holds it dormant."""

MOST_COUNTED = 32
"""The largest degree at which every number of spreading neighbours has its own term."""

NEVER = 1e-150
"""Added to a denominator, so that a chance given an impossible event is a number."""


class Rules(NamedTuple):
    """The model's numbers at one time."""

    allowed: np.ndarray  # (adoption,)
    kernels: tuple[Kernel, Kernel]
    pulls: np.ndarray  # (contagion, degree, spreading neighbours)
    most: np.ndarray  # (adoption,): its chance where all neighbours spread, and no rival pulls
    taus: np.ndarray  # (dormancy,)


def rules_of(model: Model, present: tuple[bool, ...]) -> Rules:
    """`present` says of each contagion whether it has arrived."""
    allowed = np.array([row in transitions(model.adoption) for row in _ADOPTIONS])
    allowed &= np.array(present)[ADOPTED]
    counts = np.arange(MOST_COUNTED + 1)
    densities = np.minimum(counts / np.maximum(counts, 1)[:, None], 1)
    kernels = kernels_of(model)
    pulls = np.array([pull(kernel, densities) for kernel in kernels])
    most = adoption_chance(pulls[ADOPTED, 1, 1], 0)
    taus = rates_of(model).dormancy[ACTIVE]
    return Rules(allowed, kernels, pulls, most, taus)
