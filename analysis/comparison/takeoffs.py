"""Separating the runs that took off from those that died, and lining the former up in time.

From a few first adopters, chance decides whether a contagion takes off, and when. No
deterministic curve describes the mean over such runs. It can describe what follows the take-off.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from analysis.comparison.agreement import TOLERANCE
from analysis.curves.definitions import Measures, measure
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Start
from codiffusion.model.states import CONTAGIONS, CURVES, SPREADS, State
from codiffusion.networks.topology import Topology
from codiffusion.takeoff import major_outbreak_level
from meanfield.problem import Problem
from meanfield.structure import SMALL

FEW_ADOPTERS = 30
FEWEST_RUNS = 5  # fewer take-offs say too little to be compared on their own


class LinedUp(NamedTuple):
    """One curve of some runs, on the clock on which they take off together."""

    curves: np.ndarray  # (run, time); NaN past the end of a shifted run that was still rising
    measures: Measures


@dataclass(frozen=True)
class Takeoffs:
    """How to tell that a run took off, and to which time it is shifted.

    All arrays of adopted shares here are (run, time, curve).
    """

    levels: np.ndarray  # (contagion): the adopted share that counts as a take-off
    few: tuple[bool, ...]  # (contagion): whether it starts from few adopters
    required: dict[str, list[int]] = field(default_factory=dict)  # by curve: who must take off
    anchors: dict[str, float] = field(default_factory=dict)  # by shifted curve: when they all do

    @classmethod
    def of(cls, adopted: np.ndarray, problem: Problem) -> Takeoffs:
        """Choose both from the first runs. Later runs are then treated alike."""
        scenario = problem.scenario
        levels, few = [], []
        for index, start in enumerate(scenario.starts):
            nodes = _susceptible_nodes(scenario, index)
            outbreak = major_outbreak_level(nodes) * nodes if nodes else 0.0
            levels.append(outbreak / scenario.network.size)
            # On a forest, outbreaks have all sizes, and no level parts major from minor ones.
            few.append(
                not is_spontaneous(scenario.rates.kernels[index])
                and not problem.structure.layers[index].is_forest
                and 0 < active_adopters(start) < FEW_ADOPTERS
                and start.count < outbreak / 2
            )
        found = cls(np.array(levels), tuple(few))
        reached, required, anchors = found.reached(adopted), {}, {}
        for curve in curves_of(scenario, adopted):
            needed = [i for i, name in enumerate(CONTAGIONS) if name in curve and few[i]]
            took_off = reached[:, needed].all(axis=1)
            required[curve] = needed if took_off.sum() >= FEWEST_RUNS else []
            # A shift would move each run against the times at which susceptibility changes.
            if required[curve] and not last_change_of_susceptibility(scenario):
                anchors[curve] = float(np.median(found._times(adopted[took_off], needed)))
        return replace(found, required=required, anchors=anchors)

    def reached(self, adopted: np.ndarray) -> np.ndarray:
        """(run, contagion): whether it took off. True throughout where there are not few."""
        return (adopted[:, -1, :2] >= self.levels) | ~np.array(self.few)

    def is_compared(self, curve: str, adopted: np.ndarray) -> np.ndarray:
        """(run): whether the run counts for this curve."""
        return np.asarray(self.reached(adopted)[:, self.required[curve]].all(axis=1))

    def lined_up(self, curve: str, adopted: np.ndarray) -> LinedUp:
        """A run or a theory that never takes off stays where it is."""
        curves = np.ascontiguousarray(adopted[..., CURVES.index(curve)])
        measures = measure(curves)
        if curve not in self.anchors:
            return LinedUp(curves, measures)
        delays = np.nan_to_num(self.anchors[curve] - self._times(adopted, self.required[curve]))
        moved = measures._replace(half_time=measures.half_time + delays)
        return LinedUp(shifted(curves, delays, measures.settled), moved)

    def _times(self, adopted: np.ndarray, contagions: list[int]) -> np.ndarray:
        """(run): when the last of these contagions reached its level, or NaN."""
        return np.max([_crossings(adopted[..., i], self.levels[i]) for i in contagions], axis=0)


def curves_of(scenario: Scenario, adopted: np.ndarray) -> list[str]:
    """The adopted shares that can be other than zero."""
    curves = [CONTAGIONS[index] for index in scenario.present]
    may_hold_both = any(interaction_on(scenario, index) for index in (0, 1))
    if len(curves) == 2 and (may_hold_both or adopted[:, -1, CURVES.index("AB")].any()):
        curves.append("AB")
    return curves


def may_have_rare_branch(scenario: Scenario, counts: np.ndarray, adopted: np.ndarray) -> bool:
    """Whether one chance event could decide a run. `counts` is (run, time, state).

    It cannot where many random nodes of a large generated network start, as they act apart.
    """
    network = scenario.network
    if not isinstance(network, Topology) or callable(network.layer_a) or callable(network.layer_b):
        return True
    if network.size < SMALL:
        return True
    for index in scenario.present:
        start = scenario.starts[index]
        if is_spontaneous(scenario.rates.kernels[index]):
            continue
        if 0 < active_adopters(start) < FEW_ADOPTERS or start.named or start.hubs:
            return True
        # Many first adopters can dwindle to a few, whom a campaign or the other's help revives.
        waiting = counts[:, start.entry : _last_improvement(scenario, index, adopted)]
        if (waiting @ SPREADS[:, index] < FEW_ADOPTERS).any():
            return True
    return False


def interaction_on(scenario: Scenario, contagion: int) -> float:
    """The factor on a contagion's pull for a node that holds the other one."""
    holder = (State.B, State.A)[contagion]
    return float(scenario.rates.factors[holder, contagion])


def last_change_of_susceptibility(scenario: Scenario) -> int:
    """The last time at which any factor changes, or 0."""
    if scenario.susceptibility is None:
        return 0
    times = scenario.susceptibility.times
    return int(times[times < scenario.steps].max(initial=0))


def active_adopters(start: Start) -> int:
    return start.count - start.dormant_at_random - len(start.dormant_by_name)


def shifted(curves: np.ndarray, delays: np.ndarray, is_settled: np.ndarray) -> np.ndarray:
    """Delay each row of (run, time) curves. Past its end, one that had not settled is NaN."""
    times = np.arange(curves.shape[1], dtype=float)
    ends = np.where(is_settled, curves[:, -1], np.nan)
    moved = np.empty_like(curves)
    for row, (curve, delay, end) in enumerate(zip(curves, delays, ends, strict=True)):
        moved[row] = np.interp(times - delay, times, curve, right=end)
    return moved


def _susceptible_nodes(scenario: Scenario, contagion: int) -> int:
    """How many nodes are not immune throughout."""
    size, given = scenario.network.size, scenario.susceptibility
    if given is None:
        return size
    in_force = given.factors[given.times <= last_change_of_susceptibility(scenario)]
    return int(np.broadcast_to(in_force[..., contagion].any(axis=0), size).sum())


def _last_improvement(scenario: Scenario, contagion: int, adopted: np.ndarray) -> int:
    """The time from which a contagion can expect no better conditions."""
    time = last_change_of_susceptibility(scenario)
    if interaction_on(scenario, contagion) <= 1:
        return time
    helper = adopted[..., 1 - contagion].mean(axis=0)
    return max(time, int((helper < helper[-1] - TOLERANCE).sum()))


def _crossings(curves: np.ndarray, level: float) -> np.ndarray:
    """When each of some (run, time) curves reaches a level, interpolated; NaN if it never does."""
    rows, time = np.arange(len(curves)), (curves >= level).argmax(axis=1)
    after, before = curves[rows, time], curves[rows, np.maximum(time - 1, 0)]
    overshoot = np.divide(after - level, after - before, out=np.zeros(len(curves)), where=time > 0)
    return np.where(after >= level, time - overshoot, np.nan)
