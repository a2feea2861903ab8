"""The four outcomes of a run, and how the trajectories of the theory add up to them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from codiffusion.takeoff import TAKEOFF, ceiling_window, major_outbreak_level

OUTCOMES = ("both", "A", "B", "neither")
"""Who takes off."""


def takeoff_levels(nodes: int) -> tuple[float, float]:
    """The ceilings from which A and B count as having taken off.

    A's is the lower, since B often stops it while its disc is small.
    """
    return TAKEOFF, major_outbreak_level(nodes)


def outcomes_of(ceiling_a: ArrayLike, ceiling_b: ArrayLike, nodes: int) -> np.ndarray:
    """For each run, its place in `OUTCOMES`."""
    level_a, level_b = takeoff_levels(nodes)
    return 2 * (np.asarray(ceiling_a) < level_a) + (np.asarray(ceiling_b) < level_b)


class Endings(NamedTuple):
    """(trajectory, time): the runs in which A stops at each time, or still spreads at the last.

    Their sizes are lognormal around the trajectory.
    """

    weight: np.ndarray
    centre: np.ndarray  # of the logarithm of the ceiling
    spread: np.ndarray

    @classmethod
    def of(cls, adopted: np.ndarray, survival: np.ndarray, spread: np.ndarray) -> "Endings":
        # Runs that end in a step have had that step's adoptions.
        weight = -np.diff(survival, prepend=1.0)
        weight[:, -1] += survival[:, -1]
        window = ceiling_window(np.arange(adopted.shape[1]))
        ceiling, last = adopted.copy(), adopted[:, -window:]
        ceiling[:, -window:] = (last.cumsum(axis=1) + last * np.arange(window)[::-1]) / window
        spread = np.maximum(spread, 1e-3)
        return cls(weight, np.log(ceiling) - spread**2 / 2, spread)

    def split(self, adopted: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Of taking off and of not: (2, trajectory) chances, and their mean curves over time."""
        from scipy.special import ndtr

        margin = (self.centre - np.log(level)) / self.spread
        first, chances, curves = adopted[:, :1], [], []
        for sign in (1, -1):
            chance = (self.weight * ndtr(sign * margin)).sum(axis=1, keepdims=True)
            # Each ending's part of the mean, as a multiple of the trajectory where it ends.
            parts = self.weight * ndtr(sign * (margin + self.spread)) / np.maximum(chance, 1e-300)
            going_on = parts[:, ::-1].cumsum(axis=1)[:, ::-1]
            gained = (going_on * np.diff(adopted, prepend=first)).cumsum(axis=1)
            # Every run starts from one node, however far it gets.
            total = np.maximum(gained[:, -1:] + first * (going_on[:, :1] - 1), 0)
            chances.append(chance[:, 0])
            curves.append(first + gained / np.maximum(gained[:, -1:], 1e-300) * total)
        return np.array(chances), np.minimum(curves, 1.0)

    def median(self, weights: np.ndarray, level: float) -> float:
        """The median ceiling from `level` up, where each trajectory has one of these weights."""
        from scipy.optimize import brentq
        from scipy.special import ndtr

        weight = self.weight * weights[:, None]
        counts = weight > 1e-6 * weight.max()
        weight, spread = weight[counts], self.spread[counts]
        # In runs of one contagion the median of a disc's size is its mean, not a lognormal's.
        centre = self.centre[counts] + spread**2 / 2

        def above(log_ceiling: float) -> float:
            return float(weight @ ndtr((centre - log_ceiling) / spread))

        half = above(np.log(level)) / 2
        if half == 0 or above(0.0) >= half:
            return 1.0 if half else level
        return float(np.exp(brentq(lambda x: above(x) - half, np.log(level), 0.0, xtol=1e-5)))
