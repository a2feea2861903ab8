"""The way in: many sets of first adopters, each tried on the same runs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from codiffusion.model.kernel import pull
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS
from stochastic.compiled.packed_layers import packed_layers
from stochastic.compiled.rate_tables import NOT_RESUMED, packed_scenarios
from stochastic.compiled.streams import new_stream
from stochastic.coupled.arrivals import RULE, Arrivals
from stochastic.coupled.nodes import new_nodes
from stochastic.coupled.sets import SUPPORT, Sets, fixed_layers
from stochastic.coupled.steps import Results, Setting, run_sets
from stochastic.simulator import Simulator


@dataclass(frozen=True)
class CoupledRuns:
    """The runs of a scenario, in which sets take the place of one contagion's first adopters.

    A set is placed as named nodes are, and keeps that start's entry and dormant nodes. The random
    numbers of run k depend on the seed, the model and k alone. Threads may share this object.

    Examples
    --------
    >>> import networkx as nx, codiffusion
    >>> line = codiffusion.Multiplex.from_networkx(nx.path_graph(9))
    >>> scenario = Scenario.checked(codiffusion.Model(), line, steps=20, initial_b=0)
    >>> coupled = CoupledRuns.checked(scenario, contagion=0, seed=1)
    >>> end, middle = coupled.run(Sets.named(np.array([[0], [4]])), range(100)).holders[..., 0]
    >>> bool(middle.mean() > end.mean())
    True
    """

    scenario: Scenario
    contagion: int
    seed: int
    setting: Setting
    other_start: tuple[np.ndarray, np.ndarray]  # its nodes in order, and the ends of their ties

    @classmethod
    def checked(cls, scenario: Scenario, contagion: int, seed: int) -> CoupledRuns:
        SUPPORT.check(scenario)
        layers, size = fixed_layers(scenario), scenario.network.size
        packed = packed_layers(layers, size)
        by_layer = zip(scenario.rates.kernels, packed.densities, strict=True)
        pulls = np.concatenate([pull(kernel, densities) for kernel, densities in by_layer])
        factors, periods = np.ones((1, 1, len(CONTAGIONS))), np.zeros(1, np.int64)
        if scenario.susceptibility is not None:
            factors, periods = scenario.susceptibility.factors, scenario.susceptibility.times
        setting = Setting(
            packed.unexposed,
            packed.outgoing,
            packed.incoming,
            pulls,
            np.require(factors, float, ["C_CONTIGUOUS", "WRITEABLE"]),
            np.array(periods, np.int64),
            scenario.steps,
            scenario.time == "sequential",
        )
        other = 1 - contagion
        other_start = scenario.starts[other].candidates(layers[other], size)
        return cls(scenario, contagion, seed, setting, other_start)

    def run(self, sets: Sets, runs: range, with_states: bool = False) -> Results:
        """Try every set on each of these runs, on the calling thread."""
        size, shape = self.scenario.network.size, (len(sets.nodes), len(runs))
        out = Results(
            np.empty((*shape, len(CONTAGIONS)), np.int32),
            np.empty(shape, np.int64),
            np.empty((*shape, size if with_states else 0), np.uint8),
        )
        run_sets(
            np.array(sets.nodes, np.int32, order="C"),
            np.array(sets.counts, np.int64),
            Simulator("compiled", self.seed).keys([self.scenario], runs)[:, 0].copy(),
            self.setting,
            packed_scenarios([self.scenario], NOT_RESUMED),
            self._arrivals(sets.tie_ends),
            new_nodes(size, self.scenario.steps, len(self.setting.incoming.offsets) > 0),
            new_stream(),
            out,
        )
        return out

    def _arrivals(self, tie_ends: np.ndarray) -> Arrivals:
        size, starts = self.scenario.network.size, self.scenario.starts
        own, other = starts[self.contagion], starts[1 - self.contagion]
        order, other_tie_ends = self.other_start
        length = len(order) if other.count or other.same else 0
        arrivals = Arrivals(
            np.zeros(2, RULE),
            np.empty((2, size), np.int32),
            np.empty((2, size), np.int32),
            np.empty((2, 2, size)),
            np.empty(size, np.int32),
            np.zeros(size, bool),
            np.zeros(size, bool),
        )
        dormant = [size if s.dormant == "all" else s.dormant_at_random for s in (own, other)]
        is_named = other.named is not None
        arrivals.rules[0] = self.contagion, 0, len(tie_ends), True, False, dormant[0]
        rule = 1 - self.contagion, other.count, length, is_named, other.same, dormant[1]
        arrivals.rules[1] = rule
        arrivals.tie_ends[0, : len(tie_ends)] = tie_ends
        arrivals.nodes[1, : len(order)], arrivals.tie_ends[1, : len(order)] = order, other_tie_ends
        arrivals.is_named_dormant[[*own.dormant_by_name, *other.dormant_by_name]] = True
        return arrivals
