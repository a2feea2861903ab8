"""What the theory of the front covers."""

import math

import numpy as np

from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.parameters import Model, kernels_of

LATTICE_DEGREE = 4
FEWEST_NODES = 400
DEGREES = (3, 16)
MOST_STEPS = 100_000
# The constants were measured up to these.
LARGEST_ALPHA = 2.2
LARGEST_CHANCE = 0.65
SMALLEST_CHANCE = 1e-6  # the laws tend to a limit, but rounding takes over


def chances_of(model: Model, contagion: int, degree: int) -> np.ndarray:
    """The chance of adopting without a rival, by the number of active neighbours."""
    return adoption_chance(pull(kernels_of(model)[contagion], np.arange(degree + 1) / degree), 0)


def obstacle(model: Model, nodes: int, degree: int) -> str | None:
    """Why the theory does not cover this, if it does not."""
    for letter, kernel in zip("ab", kernels_of(model), strict=True):
        if kernel.epsilon:
            return (
                f"epsilon_{letter} must be 0 for the front, not {kernel.epsilon:g}: it follows "
                "each contagion from one first adopter, and spontaneous adopters start anywhere"
            )
    if model.adoption != "inclusive":
        return (
            "adoption must be 'inclusive' for the front: under exclusive adoption each contagion "
            "takes nodes from the other, which the theory leaves out"
        )
    if nodes < FEWEST_NODES or math.isqrt(nodes) ** 2 != nodes:
        return (
            f"nodes must be a square number of at least {FEWEST_NODES} for the front, such as "
            f"6,400 for an 80 x 80 lattice, not {nodes:,}"
        )
    if not DEGREES[0] <= degree <= DEGREES[1]:
        return f"degree must be from {DEGREES[0]} to {DEGREES[1]} for the front, not {degree}"
    if nodes * degree % 2:
        return (
            f"degree must be even if nodes is odd: no graph has {nodes:,} nodes of degree {degree}"
        )
    if model.alpha > LARGEST_ALPHA:
        return (
            f"alpha must be at most {LARGEST_ALPHA} for the front, not {model.alpha:g}: "
            "its speed has not been measured beyond"
        )
    if (chance := chances_of(model, 0, LATTICE_DEGREE)[1]) > LARGEST_CHANCE:
        return (
            f"k_a={model.k_a:g} is too small for the front: one neighbour passes A on with chance "
            f"{chance:.2f} a step, and its speed has been measured up to {LARGEST_CHANCE}"
        )
    if chance < SMALLEST_CHANCE:
        return (
            f"k_a={model.k_a:g} is too large for the front: one neighbour passes A on with chance "
            f"{chance:.1g} a step, so A hardly spreads at all"
        )
    return None
