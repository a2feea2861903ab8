"""The adoption kernel, and the rule for competing pulls.

Both are plain arithmetic, so that NumPy, numba and SymPy can all evaluate them.
"""

from typing import Any, NamedTuple, TypeAlias

Quantity: TypeAlias = Any
"""A number, an array or a SymPy expression. They share their arithmetic, but no type."""


class Kernel(NamedTuple):
    """How one contagion pulls. A field comes from the model's `name_a` or `name_b`, or `name`."""

    alpha: Quantity
    k: Quantity
    epsilon: Quantity


def pull(kernel: Kernel, density: Quantity) -> Quantity:
    """The model's `a` or `b`. At alpha = 0 the power is 1 at every density, 0 included."""
    return kernel.epsilon + (density / kernel.k) ** kernel.alpha


def is_spontaneous(kernel: Kernel) -> bool:
    """Whether the contagion pulls on a node that has no active neighbour."""
    return bool(pull(kernel, 0.0) != 0)


def adoption_chance(own_pull: Quantity, rival_pull: Quantity) -> Quantity:
    """The chance of adopting one contagion while the other competes for the node."""
    return own_pull / (1 + own_pull + rival_pull)


def staying_chance(pull_a: Quantity, pull_b: Quantity) -> Quantity:
    """The chance of adopting neither. One minus the other two would lose its digits."""
    return 1 / (1 + pull_a + pull_b)
