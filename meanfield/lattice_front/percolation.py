"""How far A is from percolating, on a lattice that B is changing.

An epidemic on a lattice maps to percolation (Grassberger 1983, Math. Biosci. 63, 157). The edges of
one carrier share its lifetime, so it lies between bond and site percolation.
"""

import math
from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import linked
from meanfield.lattice_front.constants import Constants
from meanfield.lattice_front.random_layer import Lacking

BOND_THRESHOLD = 0.5
SITE_THRESHOLD = 0.592746


class Lattice(NamedTuple):
    """What does not change while the disc grows."""

    nodes: float
    one: float  # the chance of adopting from one active neighbour
    two: float
    synergy: float  # 0 if two neighbours act independently, above 0 if they add up to more
    tau_a: float
    tau_ab: float
    offset: float = 0.0  # added to the threshold, to see how much a result hangs on it


class Percolation(NamedTuple):
    """The lattice as a new adopter of A finds it."""

    correlation: float  # between two of its edges: 0 in bond percolation, 1 in site percolation
    threshold: float  # the transmissibility at which A just percolates
    loss: float  # 1 - transmissibility, scaled to be 1 at the threshold


def lattice_of(chances: np.ndarray, tau_a: float, tau_ab: float, nodes: int) -> Lattice:
    """`chances` are those of adopting A with 0, 1 and 2 active neighbours."""
    one, two = float(chances[1]), float(chances[2])
    synergy = math.log(math.log1p(-two) / (2 * math.log1p(-one)))
    return Lattice(float(nodes), one, two, synergy, tau_a, tau_ab)


@linked
def transmissibility(chance: float, lattice: Lattice, ahead: Lacking) -> float:
    """The chance that a new adopter ever passes A along one edge, if B stays as it is now."""
    tau_a, tau_ab, hazard = lattice.tau_a, lattice.tau_ab, ahead.hazard
    # Each is for a carrier that is active at the start of a step.
    with_b = chance / (1 - (1 - chance) * (1 - tau_ab))
    gains_b = (1 - chance) * hazard * (1 - tau_ab)
    without = (chance + gains_b * with_b) / (1 - (1 - chance) * (1 - hazard) * (1 - tau_a))
    return ahead.naive * (1 - tau_a) * without + ahead.active * (1 - tau_ab) * with_b


@linked
def percolation(constants: Constants, lattice: Lattice, ahead: Lacking) -> Percolation:
    passed = transmissibility(lattice.one, lattice, ahead)
    either = transmissibility(1 - (1 - lattice.one) ** 2, lattice, ahead)
    # Without dormancy this is 0 / 0, and counts as one half.
    m = (2 * passed - either - passed**2 + 5e-10) / (passed * (1 - passed) + 1e-9)
    m, c, g = min(max(m, 0.0), 1.0), constants.threshold, lattice.synergy
    bend = c[0] * m + g * (c[1] + c[2] * g + c[3] * m)
    threshold = BOND_THRESHOLD + (SITE_THRESHOLD - BOND_THRESHOLD) * m + (1 - m) * bend
    threshold += lattice.offset
    return Percolation(m, threshold, max((1 - passed) / (1 - threshold), 1e-12))
