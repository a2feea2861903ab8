"""The trajectories of A and B together, each given that it has not died out."""

import numpy as np

from codiffusion._numba.compiling import compiled
from meanfield.lattice_front import disc as discs
from meanfield.lattice_front import random_layer
from meanfield.lattice_front.constants import Constants
from meanfield.lattice_front.percolation import Lattice
from meanfield.lattice_front.random_layer import Lacking, Layer, aged

ADOPTED_A, SURVIVAL_A, SPREAD_A, HAZARD_A, ADOPTED_B = range(5)
"""The rows of a trajectory."""

_TINY = 1e-300


@compiled
def trajectories(
    constants: Constants,
    lattice: Lattice,
    layer: Layer,
    takeoff_a: float,
    with_a: bool,
    limits: np.ndarray,
    conditioning: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out` (trajectory, row, time).

    In each trajectory B has one of the martingale `limits`, whose mean is 1. At 0 it is absent.
    `conditioning` (time) is how much faster B's edges grow, given that it survives.
    """
    degree, first = len(layer.chances) - 1, 1 / lattice.nodes
    classes = np.empty((degree + 1) ** 2)
    for trajectory in range(len(limits)):
        disc = discs.first_adopter(lattice)
        random_layer.seed(classes, degree, 1 - first, first * limits[trajectory])
        lack_a, lack_b = Lacking(1.0, 0.0, 0.0), Lacking(1.0, 0.0, 0.0)
        adopted_b, felt_a, at_takeoff = first, 0.0, 1.0
        holding_a = 0.0  # among the nodes that spread B along an edge
        a_is_on, b_is_on = with_a, limits[trajectory] > 0
        for time in range(out.shape[2]):
            out[trajectory, ADOPTED_A, time] = disc.adopted
            out[trajectory, SURVIVAL_A, time] = disc.survival
            out[trajectory, SPREAD_A, time] = disc.spread
            out[trajectory, ADOPTED_B, time] = adopted_b
            hazard_a = hazard_b = neighbour = edges = active_edges = 0.0
            if b_is_on:
                hazard_b, neighbour, edges, active_edges = random_layer.adopt(
                    classes, layer.chances
                )
                adopted_b += (1 - adopted_b) * hazard_b
            lack_a = aged(lack_a, layer.tau_b, hazard_b)
            if a_is_on:
                before, disc = disc, discs.grown(constants, lattice, disc, lack_a)
                a_is_on = not discs.is_over(disc)
                # B feels the mean of the runs in which A takes off.
                if before.adopted < takeoff_a:
                    at_takeoff = before.survival
                gain = (disc.adopted - before.adopted) * before.survival / at_takeoff
                hazard_a = min(gain / max(1 - felt_a, _TINY), 1.0)
                felt_a += gain
            out[trajectory, HAZARD_A, time] = hazard_a
            lack_b = aged(lack_b, lattice.tau_a, hazard_a)
            if b_is_on:
                holding_a += (1 - holding_a) * hazard_a
                old_b, old_ab = (1 - holding_a) * (1 - layer.tau_b), holding_a * (1 - layer.tau_ab)
                new_b = neighbour * lack_b.naive * (1 - layer.tau_b)
                new_ab = neighbour * lack_b.active * (1 - layer.tau_ab)
                edges_ab = active_edges * old_ab + edges * new_ab
                total = active_edges * old_b + edges * new_b + edges_ab
                holding_a = edges_ab / (total + _TINY)
                extra = conditioning[time] * total / (edges + _TINY)
                spent, spreading = max(neighbour - new_b - new_ab, 0.0), new_b + new_ab + extra
                random_layer.move_neighbours(classes, degree, 1 - old_b - old_ab, spent, spreading)
                b_is_on = total > 1e-9 * first
