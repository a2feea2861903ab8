"""Whether and when B takes off: a branching process whose nodes A changes as time goes on.

The number of B's spreaders tends to its mean times a random factor (Kesten and Stigum 1966, Ann.
Math. Statist. 37, 1211), its martingale limit W. That shifts B's whole trajectory in time.
"""

from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import compiled
from meanfield.lattice_front.random_layer import Lacking, Layer, aged

_RAREST = 1e-9


class Takeoff(NamedTuple):
    """The start of B."""

    survival: float  # the chance that it does not die out early
    shape: float  # of the gamma distribution of W, if it survives
    conditioning: np.ndarray  # (time): how much faster than the mean B's edges grow if it survives
    minor: np.ndarray  # (time): the mean number of adopters in the runs that die out


def takeoff(layer: Layer, tau_a: float, hazards_a: np.ndarray, nodes: int) -> Takeoff:
    """B's start, given the chance at each step that a node adopts A."""
    from scipy.optimize import brentq

    means = np.zeros((4, len(hazards_a)))
    horizon = _forward(layer, tau_a, hazards_a, float(nodes), means)
    edges, waited = means[0, : horizon + 1], means[1, : horizon + 1]
    survival = max(1 - _backward(layer, hazards_a, means, horizon, 0.0), _RAREST)

    # The gamma distribution that has the same Laplace transform at twice the inverse of the mean.
    argument = np.exp(-2 * survival / max(edges[-1], _RAREST))
    transform = 1 - (1 - _backward(layer, hazards_a, means, horizon, argument)) / survival
    low, high = 0.5, 200.0
    target = np.clip(transform, (1 + 2 / (high - 1)) ** (1 - high), (1 + 2 / 0.6) ** -0.6)
    shape = brentq(lambda shape: (1 + 2 / shape) ** -shape - target, low, high)

    # When runs die out is as in a birth-death process (Kendall 1948, Ann. Math. Statist. 19, 1).
    # The runs that will die out have (1 - survival) * doomed of the mean number of edges.
    doomed = np.zeros(len(hazards_a) + 1)
    doomed[: horizon + 1] = (1 - waited / waited[-1]) ** 2
    surviving = (1 - (1 - survival) * doomed) / survival
    gains = layer.chances[1] * means[0] * doomed[:-1]
    minor = 1 + np.concatenate([[0.0], gains[:-1].cumsum()])
    return Takeoff(survival, shape, surviving[1:] / surviving[:-1] - 1, minor)


@compiled
def _forward(
    layer: Layer, tau_a: float, hazards_a: np.ndarray, nodes: float, means: np.ndarray
) -> int:
    """Fill `means` (4, time), and return the time at which B's survival counts as decided.

    The rows are the mean number of edges along which B spreads, the sum of its inverse so far, and
    the naive and the active share of the nodes that lack B. The time is that at which surviving
    runs have the most edges, or so many that they no longer die out.
    """
    degree, chance = len(layer.chances) - 1, layer.chances[1]
    edges_b, edges_ab, waited = float(degree), 0.0, 0.0
    lacking, horizon, most = Lacking(1.0, 0.0, 0.0), 1, 0.0
    for time in range(len(hazards_a)):
        hazard, edges = hazards_a[time], edges_b + edges_ab
        lacking = aged(lacking, tau_a, hazard)
        means[0, time], means[1, time] = edges, waited
        means[2, time], means[3, time] = lacking.naive, lacking.active
        if time and edges * waited > most:
            horizon, most = time, edges * waited
        if edges < _RAREST or (time > 0 and edges > nodes):
            break
        waited += 1 / edges
        fresh = chance * edges * (degree - 1)
        edges_ab = (edges_ab + edges_b * hazard) * (1 - chance) + fresh * lacking.active
        edges_b = edges_b * (1 - hazard) * (1 - chance) + fresh * lacking.naive
        edges_b, edges_ab = edges_b * (1 - layer.tau_b), edges_ab * (1 - layer.tau_ab)
    return horizon


@compiled
def _backward(
    layer: Layer, hazards_a: np.ndarray, means: np.ndarray, horizon: int, value: float
) -> float:
    """The mean of `value` to the power of the number of B's edges at the horizon."""
    degree, chance = len(layer.chances) - 1, layer.chances[1]
    # The same for a spreader without and with A, by the number of its neighbours that lack B.
    lines = np.empty((2, degree + 1))
    lines[0, 0] = lines[1, 0] = 1.0
    for count in range(degree):
        lines[0, count + 1] = lines[1, count + 1] = lines[0, count] * value
    for time in range(horizon - 1, -1, -1):
        for count in range(degree + 1):
            lines[0, count] += layer.tau_b * (1 - lines[0, count])
            lines[1, count] += layer.tau_ab * (1 - lines[1, count])
        child = 1 - means[2, time] * (1 - lines[0, degree - 1])
        child -= means[3, time] * (1 - lines[1, degree - 1])
        for count in range(degree + 1):
            lines[0, count] += hazards_a[time] * (lines[1, count] - lines[0, count])
        # One edge after another, each passes B on or stays.
        for kind in range(2):
            for edge in range(degree):
                for count in range(degree, edge, -1):
                    passed = chance * child * lines[kind, count - 1]
                    lines[kind, count] = (1 - chance) * lines[kind, count] + passed
    return lines[0, degree]
