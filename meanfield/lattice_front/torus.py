"""How much of a square periodic lattice a disc covers, once it meets itself."""

import math

from codiffusion._numba.compiling import linked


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
