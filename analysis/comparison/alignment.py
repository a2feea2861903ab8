"""Separating the runs that took off from those that died, and lining the former up in time.

From a few first adopters, chance decides whether a contagion takes off, and when. No
deterministic curve describes the mean over such runs. It can describe what follows the take-off.
"""

from dataclasses import dataclass

import numpy as np

from analysis.curves.definitions import measure
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import kernels_of
from codiffusion.model.starts import Start
from codiffusion.model.states import CONTAGIONS
from codiffusion.takeoff import major_outbreak_level
from meanfield.problem import Problem

FEW_ADOPTERS = 30
FEWEST_RUNS = 5  # fewer take-offs say too little to be compared on their own


@dataclass(frozen=True)
class Takeoffs:
    """Which contagions start from few adopters, and in which runs each reached `level`."""

    level: float
    few: tuple[bool, ...]  # (contagion)
    reached: np.ndarray  # (run, contagion); true throughout where there are not few

    @classmethod
    def of(cls, adopted: np.ndarray, problem: Problem) -> "Takeoffs":
        """`adopted` is (run, time, curve)."""
        size = problem.scenario.network.size
        level = major_outbreak_level(size)
        # On a forest, outbreaks have all sizes, and no level parts major from minor ones.
        few = tuple(
            not (is_spontaneous(kernel) or layer.is_forest)
            and 0 < active_adopters(start) < FEW_ADOPTERS
            and start.count < level * size / 2
            for start, kernel, layer in zip(
                problem.scenario.starts,
                kernels_of(problem.scenario.model),
                problem.structure.layers,
                strict=True,
            )
        )
        return cls(level, few, _reached(adopted, level, few))

    def reached_in(self, adopted: np.ndarray) -> np.ndarray:
        """As `reached`, for other curves."""
        return _reached(adopted, self.level, self.few)

    def selection(self, curve: str) -> tuple[np.ndarray, list[int]]:
        """The runs to compare for a curve, and the contagions whose take-off lines them up."""
        leaders = [i for i, name in enumerate(CONTAGIONS) if name in curve and self.few[i]]
        chosen = np.flatnonzero(self.reached[:, leaders].all(axis=1))
        if len(chosen) < FEWEST_RUNS:
            return np.arange(len(self.reached)), []
        return chosen, leaders

    def times(self, adopted: np.ndarray, leaders: list[int]) -> np.ndarray:
        """When the last of the leaders reached the level, in each (time, curve) array, or NaN."""
        crossings = np.zeros(len(adopted))
        for leader in leaders:
            crossed = [_crossing(curves[:, leader], self.level) for curves in adopted]
            crossings = np.maximum(crossings, crossed)
        return crossings


def active_adopters(start: Start) -> int:
    return start.count - start.dormant_at_random - len(start.dormant_by_name)


def shifted(curves: np.ndarray, delays: np.ndarray) -> np.ndarray:
    """Delay each (curve, time) row. Past its end, a curve that had not settled is NaN."""
    if not delays.any():
        return curves
    times = np.arange(curves.shape[1])
    ends = np.where(measure(curves).settled, curves[:, -1], np.nan)
    return np.array(
        [
            np.interp(times - delay, times, curve, right=end)
            for curve, delay, end in zip(curves, delays, ends, strict=True)
        ]
    )


def _reached(adopted: np.ndarray, level: float, few: tuple[bool, ...]) -> np.ndarray:
    return (adopted[:, -1, :2] >= level) | ~np.array(few)


def _crossing(curve: np.ndarray, level: float) -> float:
    after = int((curve >= level).argmax())
    if after == 0:
        return 0.0 if curve[0] >= level else np.nan
    return after - (curve[after] - level) / (curve[after] - curve[after - 1])
