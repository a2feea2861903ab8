"""One step of B on its random regular layer, while A changes the states of B's nodes.

These are approximate master equations (Gleeson 2013, Phys. Rev. X 3, 021004) for the nodes that
lack B. A's disc is unrelated to B's layer, so every node there has the same chance of holding A.

`classes` is a flat array of (s, m): the share of nodes that lack B, and have s neighbours that lack
it too and m that spread it.
"""

from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import inlined, linked

_TINY = 1e-300


class Layer(NamedTuple):
    """What does not change while B spreads."""

    chances: np.ndarray  # of adopting B, by the number of active neighbours
    tau_b: float
    tau_ab: float


class Lacking(NamedTuple):
    """The nodes that lack one contagion. Those that are neither naive nor active are dormant."""

    naive: float
    active: float  # active holders of the other contagion
    hazard: float  # the chance that a node that lacks the other adopts it in this step


@linked
def aged(lacking: Lacking, tau: float, hazard: float) -> Lacking:
    """The same nodes one step later. `tau` is the dormancy of holders of the other alone."""
    active = (lacking.active + lacking.naive * lacking.hazard) * (1 - tau)
    return Lacking(lacking.naive * (1 - lacking.hazard), active, hazard)


@inlined
def _thin(classes: np.ndarray, first: int, stride: int, most: int, chance: float) -> None:
    """Along a line of classes that counts 0 to `most` neighbours, lose each with this chance."""
    # Horner's scheme turns the generating function f(x) into f(chance + (1 - chance) x).
    for low in range(most):
        for count in range(most - 1, low - 1, -1):
            classes[first + count * stride] += chance * classes[first + (count + 1) * stride]
    kept = 1.0
    for count in range(1, most + 1):
        kept *= 1 - chance
        classes[first + count * stride] *= kept


@inlined
def _activate(classes: np.ndarray, degree: int, chance: float) -> None:
    for both in range(1, degree + 1):
        _thin(classes, both, degree, both, chance)


@inlined
def seed(classes: np.ndarray, degree: int, lacking: float, spreading: float) -> None:
    classes[:] = 0.0
    classes[degree * (degree + 1)] = lacking
    _activate(classes, degree, spreading)


@inlined
def adopt(classes: np.ndarray, chances: np.ndarray) -> tuple[float, float, float, float]:
    """Take this step's adopters out of the classes.

    Returns the chance that a node adopted, and that a neighbour of one that lacks B did. Then, for
    those that still lack B, their edges to nodes that lacked it and to nodes that spread it.
    """
    width = len(chances)
    lacking = adopters = edges = adopting_edges = active_edges = 0.0
    for s in range(width):
        for m in range(width - s):
            share = classes[s * width + m]
            adopting = share * chances[m]
            classes[s * width + m] = share - adopting
            lacking += share
            adopters += adopting
            edges += s * share
            adopting_edges += s * adopting
            active_edges += m * (share - adopting)
    neighbour = adopting_edges / (edges + _TINY)
    return adopters / (lacking + _TINY), neighbour, edges - adopting_edges, active_edges


@inlined
def move_neighbours(
    classes: np.ndarray, degree: int, dormant: float, spent: float, spreading: float
) -> None:
    """Let active neighbours go `dormant`, and the others become `spent` or `spreading`."""
    width = degree + 1
    for fixed in range(degree):
        _thin(classes, fixed * width, 1, degree - fixed, dormant)
    for fixed in range(degree):
        _thin(classes, fixed, width, degree - fixed, spent)
    _activate(classes, degree, min(spreading / (1 - spent + _TINY), 1.0))
