"""The mean field at one degree a layer, compiled, as a search solves it some 100,000 times.

It takes every transition and chance from `Rates`, and the tests hold it to `meanfield.solve`.
"""

from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion.model.compiled import Record, adoption_chance, pull
from codiffusion.model.rates import AFTER_ADOPTION, AFTER_DORMANCY
from codiffusion.model.states import DORMANT, SPREADS, State
from codiffusion.model.support import IN_RATES, Support

SUPPORT = Support("a fit to curves", IN_RATES, options=("entry_a", "entry_b"))

STATES = len(State)


class Equations(NamedTuple):
    """All but the parameters. The tuples are by contagion."""

    degrees: tuple[int, int]  # 0 for infinite
    entries: tuple[int, int]  # past the last time for one that is absent
    continuous: bool


@linked_in_place
def admit(
    equations: Equations,
    rates: Record,
    initial: np.ndarray,
    time: int,
    shares: np.ndarray,
    before: np.ndarray,
) -> None:
    """Take first adopters evenly from the nodes that are not dormant and may adopt."""
    for state in range(STATES):
        before[state] = 0.0 if DORMANT[state] else shares[state]
    for contagion in range(2):
        if equations.entries[contagion] != time:
            continue
        eligible = 0.0
        for state in range(STATES):
            if rates.factors[state, contagion] != 0:
                eligible += before[state]
        chosen = initial[contagion] / max(eligible, initial[contagion])
        for state in range(STATES):
            if rates.factors[state, contagion] != 0:
                flow = min(before[state] * chosen, shares[state])
                shares[state] -= flow
                shares[AFTER_ADOPTION[state, contagion]] += flow


@inlined
def add_adoption(
    equations: Equations,
    rates: Record,
    time: int,
    shares: np.ndarray,
    scratch: np.ndarray,
    change: np.ndarray,
) -> None:
    """Add the flows by adoption to `change`. `scratch` is (2, contagion, active neighbours)."""
    pulls, weights = scratch[0], scratch[1]
    cases = (
        _tabulate(equations, rates.kernel_a, 0, time, shares, pulls, weights),
        _tabulate(equations, rates.kernel_b, 1, time, shares, pulls, weights),
    )
    for own in range(2):
        if equations.entries[own] > time:
            continue
        rival = 1 - own
        for state in range(STATES):
            target = AFTER_ADOPTION[state, own]
            if target == state or shares[state] == 0:
                continue
            own_factor, rival_factor = rates.factors[state, own], rates.factors[state, rival]
            chance = 0.0
            for i in range(cases[own]):
                own_pull = own_factor * pulls[own, i]
                if rival_factor == 0:
                    chance += weights[own, i] * adoption_chance(own_pull, 0.0)
                    continue
                for j in range(cases[rival]):
                    weight = weights[own, i] * weights[rival, j]
                    chance += weight * adoption_chance(own_pull, rival_factor * pulls[rival, j])
            flow = chance * shares[state]
            change[state] -= flow
            change[target] += flow


@inlined
def add_dormancy(rates: Record, shares: np.ndarray, change: np.ndarray) -> None:
    """Add the flows by dormancy to `change`, which may be `shares` itself."""
    for state in range(STATES):
        if AFTER_DORMANCY[state] != state:
            flow = rates.dormancy[state] * shares[state]
            change[state] -= flow
            change[AFTER_DORMANCY[state]] += flow


@inlined
def _tabulate(
    equations: Equations,
    kernel: Record,
    contagion: int,
    time: int,
    shares: np.ndarray,
    pulls: np.ndarray,
    weights: np.ndarray,
) -> int:
    """Fill in the pulls that a node may feel, and the chance of each. Return their number."""
    density = 0.0
    for state in range(STATES):
        if SPREADS[state, contagion]:
            density += shares[state]
    density = min(max(density, 0.0), 1.0)
    degree, has_entered = equations.degrees[contagion], equations.entries[contagion] <= time
    if degree == 0 or not has_entered:
        pulls[contagion, 0] = pull(kernel, density) if has_entered else 0.0
        weights[contagion, 0] = 1.0
        return 1
    ways = 1.0
    for active in range(degree + 1):
        pulls[contagion, active] = pull(kernel, active / degree)
        weights[contagion, active] = ways * density**active * (1 - density) ** (degree - active)
        ways *= (degree - active) / (active + 1)
    return degree + 1
