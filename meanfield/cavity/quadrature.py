"""Three values that stand for the law of a density, a weighted sum over independent neighbours.

The density is 0 with its exact chance, and otherwise takes the two values that match its first
three moments (Gauss's quadrature).
"""

from codiffusion._numba.compiling import inlined
from codiffusion._numba.simd import Vector, at_least, at_most, if_below
from meanfield.cavity.transition_arrays import NEVER

Moments = tuple[Vector, Vector, Vector, Vector]
"""Of a density: the chance that it is above 0, and its first three cumulants."""


@inlined
def of_one(spreads: Vector, share: Vector) -> Moments:
    variance = spreads * (1 - spreads) * share * share
    return spreads, spreads * share, variance, variance * (1 - 2 * spreads) * share


@inlined
def joined(one: Moments, other: Moments) -> Moments:
    some = one[0] + other[0] * (1 - one[0])
    return some, one[1] + other[1], one[2] + other[2], one[3] + other[3]


@inlined
def three_values(moments: Moments) -> tuple[tuple[Vector, Vector], tuple[Vector, Vector, Vector]]:
    """The two densities above 0, and the chances of all three."""
    some, first, second, third = moments
    scale = 1 / at_least(some, NEVER)
    mean = first * scale
    square = (second + first * first) * scale
    cube = (third + first * (3 * second + first * first)) * scale
    variance = square - mean * mean
    middle = (cube - mean * (3 * variance + mean * mean)) / (2 * variance)
    reach = (middle * middle + variance) ** 0.5
    noise = 1e-9 * square  # below this variance one value will do
    odds = if_below(noise, variance, some * (reach - middle) / (2 * reach), 0.0)
    low = if_below(noise, variance, at_least(mean + middle - reach, 0.0), mean)
    high = if_below(noise, variance, at_most(mean + middle + reach, 1.0), mean)
    return (low, high), (1 - some, some - odds, odds)
