"""One step in the growth of A's cluster on the lattice, given that it is still growing.

The cluster is a rough disc with holes, as in Eden growth. It grows through its exposed nodes: those
that lack A and have an active neighbour that holds it. They are lost to adoption and to dormancy at
the model's own rates. How many a new adopter exposes depends on the lattice, and is measured.
"""

import math
from typing import NamedTuple

from codiffusion._numba.compiling import linked
from meanfield.lattice_front.constants import Constants
from meanfield.lattice_front.percolation import Lattice, Percolation, percolation
from meanfield.lattice_front.random_layer import Lacking

_CUTOFF_EXPONENT = 36 / 91  # a cluster of n nodes tells the threshold to within n ** -this
_TINY = 1e-12


class Disc(NamedTuple):
    """Means over the runs in which A is still spreading."""

    survival: float  # the share of such runs
    unmoved: float  # the share of runs that hold just the first adopter, still active
    exposed_a: float  # nodes exposed by holders of A alone
    exposed_ab: float
    size: float  # adopters, were the lattice unbounded
    area: float  # the same with the holes
    variance: float  # of the square root of the size
    covered: float  # the share of the torus inside the front
    adopted: float  # the share of nodes that hold A
    spread: float  # the standard deviation of its logarithm


@linked
def first_adopter(lattice: Lattice) -> Disc:
    share = 1 / lattice.nodes
    return Disc(1.0, 1.0, 4.0, 0.0, 1.0, 1.0, 0.0, share, share, 0.0)


@linked
def is_over(disc: Disc) -> bool:
    return disc.survival < 1e-7 or disc.covered > 1 - 1e-9


@linked
def _crowding(constants: Constants, lattice: Lattice, size: float, exposed: float) -> float:
    """Exposed nodes per length of the front, as a share of what they are without dormancy."""
    p, g, c, d = lattice.one, lattice.synergy, constants.exposure, constants.curvature
    straight = c[0] + p * (c[1] + c[2] * p) + g * (c[3] + c[4] * p)
    full = straight * (1 - (d[0] + d[1] * p + d[2] * g) * size ** (-1 / 3))
    return min(exposed / (2 * math.sqrt(math.pi * size) * full), 1.5)


@linked
def _steady(
    constants: Constants, lattice: Lattice, line: Percolation, size: float, crowding: float
) -> float:
    """The transmissibility at which the front would keep its crowding."""
    p, g, m, w = lattice.one, lattice.synergy, line.correlation, min(crowding, 1.0)
    c, d = constants.exponent, constants.shift
    exponent = c[0] + c[1] * p + c[2] * g + w * (c[3] * w + c[4] * g)
    exponent += m * (c[5] + c[6] * p + c[7] * g + c[8] * w)
    lowest = line.threshold * (1 - (d[0] + d[1] * m) * size**-_CUTOFF_EXPONENT)
    return lowest + (1 - lowest) * crowding**exponent


@linked
def _ending(constants: Constants, line: Percolation, size: float, exposed: float) -> float:
    """The chance that the cluster stops for good, in the time that one exposure lasts."""
    c = constants.extinction
    odds = c[0] + c[1] * math.log(line.loss) + c[2] * line.correlation + c[3] * math.log(exposed)
    odds += c[4] * exposed * max(1 - line.loss, 0.0) + c[5] * math.log(size)
    odds += c[6] * size ** (-1 / 3)
    return 1 / (1 + math.exp(min(-odds, 600.0)))


@linked
def grown(constants: Constants, lattice: Lattice, disc: Disc, ahead: Lacking) -> Disc:
    """The disc one step later."""
    p, line = lattice.one, percolation(constants, lattice, ahead)
    exposed = max(disc.exposed_a + disc.exposed_ab, _TINY)
    crowding = _crowding(constants, lattice, disc.size, exposed)
    # While the first adopter is alone, nobody can have a second active neighbour.
    overlap = constants.overlap[0] * crowding * max(1 - disc.unmoved / disc.survival, 0.0)
    unrivalled = min(p + overlap * (lattice.two - p), 1.0)
    # A naive node that adopts B in this step does not adopt A in it.
    chance = unrivalled * (1 - ahead.naive * ahead.hazard)
    adopters = chance * exposed

    # On a steady front, each adopter exposes just enough nodes to replace itself.
    fresh = unrivalled * exposed / _steady(constants, lattice, line, disc.size, crowding)
    kept_a, kept_ab = disc.exposed_a * (1 - chance), disc.exposed_ab * (1 - chance)
    exposed_a = (kept_a + fresh * ahead.naive) * (1 - ahead.hazard) * (1 - lattice.tau_a)
    exposed_ab = (kept_ab + kept_a * ahead.hazard + fresh * ahead.active) * (1 - lattice.tau_ab)

    # Whether the first adopter goes dormant before it has passed A on is exact.
    tau = (disc.exposed_a * lattice.tau_a + disc.exposed_ab * lattice.tau_ab) / exposed
    unmoved = disc.unmoved * (1 - p) ** 4
    ending = (p + tau - p * tau) * _ending(constants, line, disc.size, exposed)
    survival = max(disc.survival - unmoved * tau - (disc.survival - disc.unmoved) * ending, 0.0)
    going_on = max(survival / disc.survival, _TINY)

    c, loss = constants.holes, min(line.loss, 1.1)
    filled = 1 / (1 + c[0] * loss**4 + c[1] * loss**12)
    size, area = disc.size + adopters, disc.area + adopters / filled
    c, advance = constants.spread, math.sqrt(size) - math.sqrt(disc.size)
    drift = max(c[0] + (c[1] + c[2] * line.correlation) * loss**2, 0.0)
    variance = disc.variance + drift * (1 - p) * advance
    spread = 2 * math.sqrt(variance / size)
    covered = rough_on_torus(area / lattice.nodes, constants.roughness[0] * spread)
    gain = max(covered - disc.covered, 0.0)
    return Disc(
        survival=survival,
        unmoved=unmoved * (1 - tau),
        exposed_a=exposed_a / going_on,
        exposed_ab=exposed_ab / going_on,
        size=size,
        area=area,
        variance=variance,
        covered=disc.covered + gain,
        adopted=disc.adopted + gain * filled,
        # Once the disc meets itself, a change in its size changes the adopted share less.
        spread=spread * gain * area / max(covered * (area - disc.area), _TINY),
    )


@linked
def on_torus(area: float) -> float:
    """The share of a torus of area 1 that a disc covers."""
    if area <= math.pi / 4:
        return area
    if area >= math.pi / 2:
        return 1.0
    cosine = math.sqrt(math.pi / 4 / area)
    return area * (1 - 4 / math.pi * (math.acos(cosine) - cosine * math.sqrt(1 - cosine**2)))


@linked
def rough_on_torus(area: float, roughness: float) -> float:
    """The same for a lognormal area, by Gauss-Hermite quadrature."""
    factor = math.exp(math.sqrt(3) * roughness)
    area *= 6 / (4 + factor + 1 / factor)
    return (on_torus(area / factor) + 4 * on_torus(area) + on_torus(area * factor)) / 6
