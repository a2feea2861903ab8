"""The runs of the paper's set-up, as a mixture of trajectories that differ in when B takes off."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from codiffusion.model.kernel import pull
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CURVES, HOLDS, State
from codiffusion.model.transitions import TRANSITIONS
from codiffusion.takeoff import ceiling_window
from meanfield.lattice_front.constants import MEASURED
from meanfield.lattice_front.onset import Takeoff, takeoff
from meanfield.lattice_front.outcomes import (
    OUTCOMES,
    Endings,
    outcomes_of,
    takeoff_levels,
)
from meanfield.lattice_front.percolation import lattice_of
from meanfield.lattice_front.random_layer import Layer
from meanfield.lattice_front.scope import LATTICE_DEGREE, chances_of, sizes_of
from meanfield.lattice_front.trajectories import (
    ADOPTED_A,
    ADOPTED_B,
    HAZARD_A,
    SPREAD_A,
    trajectories,
)
from meanfield.mean_field.balance import Balance

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(14)
_QUANTILES, _SHARES = (_POINTS + 1) / 2, _WEIGHTS / 2
_RAREST = 1e-6  # an outcome with less weight counts as impossible


class Mixture(NamedTuple):
    """What `front` returns."""

    weight: np.ndarray  # (outcome)
    adopted: np.ndarray  # (outcome, time, contagion)
    lower_branch: float

    @property
    def ceiling(self) -> np.ndarray:
        """(outcome, contagion)."""
        return _ceilings(self.adopted)

    @property
    def mean_ceiling_a(self) -> float:
        return float(np.nansum(self.weight * self.ceiling[:, 0]))


def branches(scenario: Scenario, offset: float = 0.0) -> Mixture:
    """`offset` raises A's percolation threshold."""
    rates, steps, (nodes, degree) = scenario.rates, scenario.steps, sizes_of(scenario)
    tau_a, tau_b, tau_ab = rates.dormancy[[State.A, State.B, State.AB]].tolist()
    lattice = lattice_of(chances_of(rates, 0, LATTICE_DEGREE), tau_a, tau_ab, nodes)
    lattice = lattice._replace(offset=offset)
    layer = Layer(chances_of(rates, 1, degree), tau_b, tau_ab)
    level_a, level_b = takeoff_levels(nodes)

    def solved(with_a: bool, start: Takeoff | None) -> np.ndarray:
        limits = gammaincinv(start.shape, _QUANTILES) / start.shape if start else np.zeros(1)
        conditioning = start.conditioning if start else np.zeros(steps + 1)
        out = np.empty((len(limits), 5, steps + 1))
        trajectories(MEASURED, lattice, layer, level_a, with_a, limits, conditioning, out)
        return out

    a_alone = solved(True, None)
    helped = takeoff(layer, tau_a, a_alone[0, HAZARD_A], nodes)
    unhelped = takeoff(layer, tau_a, np.zeros(steps + 1), nodes)
    together, b_alone = solved(True, helped), solved(False, unhelped)

    with_a = np.concatenate([a_alone, together])
    endings = Endings.of(*with_a[:, : SPREAD_A + 1].swapaxes(0, 1))
    chances_a, curves_a = endings.split(with_a[:, ADOPTED_A], level_a)
    # Whether B survives is decided while it is rare, so by whether A would take off without it.
    alone, beside_b = chances_a[0, 0], chances_a[0, 1:]
    both = helped.survival * np.minimum(beside_b, alone)
    both += unhelped.survival * np.maximum(beside_b - alone, 0)
    survives = alone * helped.survival + (1 - alone) * unhelped.survival
    cases = [
        (helped, together, alone * (1 - helped.survival), both),
        (unhelped, b_alone, (1 - alone) * (1 - unhelped.survival), np.maximum(survives - both, 0)),
    ]

    weights, totals = [], []
    for curve_a, (start, trajectory, dies, lives) in zip(curves_a, cases, strict=True):
        curve_b = np.vstack([start.minor / nodes, trajectory[:, ADOPTED_B]])
        # Which nodes hold A says nothing about which hold B.
        curves = np.array([curve_a, curve_b, curve_a * curve_b])
        weight = np.append(dies, lives * _SHARES)
        major = weight * np.append(0, _above(trajectory[:, ADOPTED_B], level_b))
        for part in (major, weight - major):
            weights.append(part)
            totals.append((part @ curves).T)
    median = endings.median(weights[0] / np.maximum(chances_a[0], 1e-300), level_a)
    return _normalised(np.sum(weights, axis=1), np.array(totals), median)


def spontaneous(scenario: Scenario) -> Mixture:
    """At alpha = 0 no node needs a neighbour, so all follow one Markov chain, independently."""
    rates, nodes = scenario.rates, scenario.network.size
    pulls = pull(rates.kernel_a, 0.0), pull(rates.kernel_b, 0.0)
    chances = np.array([[rates.chance(row, pulls)] for row in TRANSITIONS])
    identity = np.eye(len(State))
    step = identity + Balance(TRANSITIONS, "discrete").changes(identity, chances)
    shares = np.zeros((scenario.steps + 1, len(State)))
    shares[0, [State.naive, State.A, State.B]] = 1 - 2 / nodes, 1 / nodes, 1 / nodes
    for time in range(scenario.steps):
        shares[time + 1] = step @ shares[time]
    curves = (shares @ HOLDS).clip(0, 1)
    ceiling = _ceilings(curves[None])[0, 0]
    weight = np.arange(len(OUTCOMES)) == outcomes_of(ceiling, ceiling, nodes)
    return _normalised(weight, weight[:, None, None] * curves, ceiling)


def _ceilings(curves: np.ndarray) -> np.ndarray:
    """Of curves whose second axis is time."""
    return curves[:, -ceiling_window(np.arange(curves.shape[1])) :].mean(axis=1)


def _above(curves: np.ndarray, level: float) -> np.ndarray:
    """For each trajectory, the part of its runs in which B's ceiling reaches the level."""
    ceilings = _ceilings(curves)
    if ceilings[0] >= level or ceilings[-1] < level:
        return (ceilings >= level).astype(float)
    rising = np.log(np.maximum.accumulate(ceilings))
    crossing = np.interp(np.log(level), rising, _QUANTILES)
    return ((_SHARES.cumsum() - crossing) / _SHARES).clip(0, 1)


def _normalised(weight: np.ndarray, totals: np.ndarray, median: float) -> Mixture:
    occurs = weight >= _RAREST
    adopted = np.full((len(OUTCOMES), totals.shape[1], len(CURVES)), np.nan)
    adopted[occurs] = (totals[occurs] / weight[occurs, None, None]).clip(0, 1)
    return Mixture(weight * occurs / weight[occurs].sum(), adopted, median if occurs[0] else np.nan)
