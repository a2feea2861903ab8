"""The exact likelihood, where every time of dormancy is known."""

from __future__ import annotations

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.parameters import NAMES, TAU
from analysis.fitting.spells import spells_of
from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.parameters import kernels_of

_SMALLEST = 1e-300  # keeps a search away from the logarithm of 0


def step_chances(pulls: np.ndarray, took: np.ndarray) -> np.ndarray:
    """The chance of what was adopted in a step, from the pulls of the contagions that were open.

    The model allows one adoption a step. Two are read as two steps among the same neighbours,
    in either order.
    """
    (a, b), (took_a, took_b) = pulls, took
    a_first = took_a * adoption_chance(a, b) * np.where(took_b, adoption_chance(b, 0), 1)
    b_first = took_b * adoption_chance(b, a) * np.where(took_a, adoption_chance(a, 0), 1)
    # Staying has a pull of 1. One minus the other chances would lose its digits.
    return np.where(took_a | took_b, a_first + b_first, adoption_chance(1, a + b - 1))


class Likelihood:
    """The data as counts of equal steps, so that its size hardly matters to a search."""

    def __init__(self, cascades: Cascades) -> None:
        spells = spells_of(cascades, cascades.people())
        fields = np.vstack([spells.density, spells.open, spells.took])
        order = np.lexsort(fields)
        firsts = np.flatnonzero(np.diff(fields[:, order], prepend=-1).any(axis=0))
        self.counts = np.add.reduceat((spells.length * spells.weight)[order], firsts).astype(float)
        self.density, able, took = fields[:, order[firsts]].reshape(3, 2, -1)
        self.open, self.took = able > 0, took > 0
        draws = np.array(cascades.dormancy_draws()) * cascades.dormancy_seen
        self.stayed, self.stopped = draws[0], draws[1]

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """The log-likelihood of each column of parameters, which are in the order of `NAMES`."""
        kernels = kernels_of(dict(zip(NAMES, values[..., None], strict=True)))
        pulls = [pull(*each) for each in zip(kernels, self.density, strict=True)]
        chances = step_chances(np.array(pulls) * self.open[:, None], self.took)
        taus = values[TAU:]
        return (
            np.log(chances.clip(_SMALLEST)) @ self.counts
            + self.stopped @ np.log(taus.clip(_SMALLEST))
            + self.stayed @ np.log((1 - taus).clip(_SMALLEST))
        )

    def unexposed(self) -> np.ndarray:
        """For A and B, the adoptions that no active neighbour can explain."""
        return ((self.took & (self.density == 0)) @ self.counts).astype(int)

    def typical_density(self) -> np.ndarray:
        """For A and B, the geometric mean of the densities at which exposed nodes adopted."""
        weights = (self.took & (self.density > 0)) * self.counts
        logs = np.log(np.where(weights > 0, self.density, 1))
        return np.exp((logs * weights).sum(axis=1) / weights.sum(axis=1).clip(1))
