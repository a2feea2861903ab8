"""One run that goes on from an observed state, under one draw from a fit.

The run is made in stretches. A new one begins where the network changes, and where the first
adopters of a late contagion come in from the data.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.draws import Draw
from codiffusion import limits
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS, EVENTS, State, states_after
from codiffusion.model.susceptibility import Susceptibility
from codiffusion.networks.layers import Graph
from codiffusion.networks.multiplex import Multiplex
from stochastic.jobs import Origin, Outcome
from stochastic.simulator import Simulator

WITHOUT = (*CONTAGIONS, "interaction", "neighbours")
"""What a run can leave out."""


class Continuation:
    """The runs of one forecast. Their time 0 is the step `begin` of the data."""

    def __init__(
        self,
        cascades: Cascades,
        begin: int,
        steps: int,
        without: tuple[str, ...],
        simulator: Simulator,
    ) -> None:
        self.cascades, self.begin, self.steps = cascades, begin, steps
        self.without, self.simulator = without, simulator
        self.is_kept = np.array([name not in without for name in CONTAGIONS])
        self.networks = cascades.networks
        if "neighbours" in without:
            no_ties = Graph(np.zeros(cascades.network.size + 1, np.int32), np.zeros(0, np.int32))
            self.networks = {0: Multiplex(cascades.network.labels, (no_ties, no_ties))}
        self.scenario = Scenario.checked(Model(), cascades.network, initial_a=0, initial_b=0)

    def network_at(self, time: int) -> Multiplex:
        """The observed network that governs the step after this time of a run."""
        return _latest(self.cascades.networks, self.begin + time)

    def run(self, number: int, cascade: int, draw: Draw) -> tuple[np.ndarray, np.ndarray]:
        """The (time, state) counts, and the (node, event) times with NaN for never."""
        size, model = self.cascades.network.size, draw.model
        if "interaction" in self.without:
            model = replace(model, a_given_b=1.0, b_given_a=1.0)
        rows = slice(*np.searchsorted(self.cascades.cascade, [cascade, cascade + 1]))
        imposed = np.full((size, len(EVENTS)), np.nan)
        imposed[self.cascades.node[rows]] = self._imposed(rows, draw)
        susceptibility = self._susceptibility(number, cascade, rows, draw)
        scenario = replace(self.scenario, susceptibility=susceptibility).with_model(model)
        self.simulator.support(scenario.network).check(scenario)

        changes = {0, *(time - self.begin for time in self.networks), *imposed[imposed > 0]}
        firsts = sorted(int(time) for time in changes if 0 <= time <= self.steps)
        counts = np.empty((self.steps + 1, len(State)), np.int32)
        times = np.full(imposed.shape, np.nan)
        for first, last in zip(firsts, [*firsts[1:], self.steps], strict=True):
            _impose(times, imposed == first, first, model)
            network = _latest(self.networks, self.begin + first)
            origin = Origin(first, states_after(times <= first)[None], self.simulator.seed)
            made = Outcome.blank(1, 1, last, size)
            stretch = replace(scenario, population=network, steps=last)
            self.simulator.run([stretch], [number], made, origin)
            counts[first : last + 1] = made.counts[0, 0, first:]
            times = np.fmin(times, made.history[0, 0])
        return counts, times

    def _imposed(self, rows: slice, draw: Draw) -> np.ndarray:
        """(row, event): the times of what a run takes from the data, and NaN for the rest.

        That is all up to its start, and the later adoptions that the fit took as given.
        """
        cascades = self.cascades
        times = np.column_stack([cascades.times[rows, :2], draw.dormant[rows]])
        is_taken = times <= self.begin
        is_taken[:, :2] |= cascades.is_given[rows]
        is_taken[:, :2] &= self.is_kept
        is_taken[:, 2] |= cascades.arrives_dormant[rows].any(axis=1)
        return np.where(is_taken, (times - self.begin).clip(0), np.nan)

    def _susceptibility(
        self, number: int, cascade: int, rows: slice, draw: Draw
    ) -> Susceptibility | None:
        """From the covariates and the periods, and 0 for whatever cannot be adopted."""
        cascades = self.cascades
        steps = self.begin + 1 + np.arange(max(self.steps, 1))  # as the data number them
        by_step = draw.by_step.T[self._like(steps, number)]
        is_open = self.is_kept & np.isin([0, 1], cascades.present)
        by_step *= is_open & (steps[:, None] > cascades.given[cascade])
        last = np.full(cascades.network.size, np.inf)
        has_left = cascades.last[rows] < cascades.steps
        last[cascades.node[rows][has_left]] = cascades.last[rows][has_left]

        changes = (by_step[1:] != by_step[:-1]).any(axis=1) | np.isin(steps[:-1], last)
        times = np.flatnonzero(np.append(True, changes))
        factors = by_step[times, None]
        if has_left.any() or (draw.by_node != 1).any():
            limits.check_result_size(
                2 * factors.nbytes * len(last),
                f"A forecast of {len(times):,} periods that differ, on {len(last):,} nodes,",
                "Ask for fewer steps.",
            )
            factors = factors * draw.by_node.T * (last >= steps[times, None])[..., None]
        if (factors == 1).all():
            return None
        return Susceptibility(np.ascontiguousarray(factors), times)

    def _like(self, steps: np.ndarray, number: int) -> np.ndarray:
        """The observed step whose period effects each of these steps has.

        Those of a step to come are unknown. It draws one of the later half of the steps in which
        all contagions spread, so that the periods' differences widen the forecast too. Those few
        steps are first resampled, since their mean is itself uncertain (the approximate Bayesian
        bootstrap; Rubin and Schenker 1986, J. Am. Stat. Assoc. 81, 366).
        """
        last, present = self.cascades.steps, self.cascades.present
        all_spread = self.cascades.given[:, present].min(axis=0).max(initial=0)
        earliest = min((all_spread + last) // 2 + 1, last)
        rng = np.random.default_rng([self.simulator.seed, number, 1])
        resampled = rng.integers(earliest, last + 1, last + 1 - earliest)
        return np.where(steps <= last, steps, rng.choice(resampled, len(steps)))


def _latest(networks: Mapping[int, Multiplex], time: int) -> Multiplex:
    return networks[max(begin for begin in networks if begin <= time)]


def _impose(times: np.ndarray, happens: np.ndarray, now: int, model: Model) -> None:
    """Let these (node, event) events happen, as far as the nodes' states allow."""
    for contagion in range(len(CONTAGIONS)):
        adopts = happens[:, contagion] & np.isnan(times[:, contagion])
        if model.adoption == "exclusive":
            adopts &= np.isnan(times[:, 1 - contagion])
        times[adopts, contagion] = now
    # Whoever held only a contagion that is left out has nothing to stop spreading.
    holds_any = ~np.isnan(times[:, :2]).all(axis=1)
    times[happens[:, 2] & holds_any & np.isnan(times[:, 2]), 2] = now
