"""A scenario on a network, as the theories see it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Start
from codiffusion.model.states import CONTAGIONS
from codiffusion.threads import checked_workers
from meanfield.structure import SMALL, Phrases, Structure, structure_of


@dataclass(frozen=True)
class Problem:
    """A scenario, with what was measured of its network and the means to solve it."""

    scenario: Scenario
    seed: int
    structure: Structure
    workers: int = 1
    progress: bool = False

    def keeping(self, kept: tuple[bool, ...]) -> Problem:
        """The same, with first adopters for these contagions alone."""
        a, b = self.scenario.starts
        if b.same and not kept[0]:
            b = a
        starts = a if kept[0] else Start(0), b if kept[1] else Start(0)
        return replace(self, scenario=replace(self.scenario, starts=starts))

    def by_degrees(self) -> Scenario:
        """The scenario in an infinite population with the same degrees and initial shares."""
        (a, b), (share_a, share_b) = self.scenario.starts, self.scenario.initial_shares
        if a.entry == b.entry:
            share_b = min(share_b, 1 - share_a)  # rounding can take their sum past 1
        return replace(
            self.scenario,
            population=self.structure.population,
            starts=(Start(0, entry=a.entry, share=share_a), Start(0, entry=b.entry, share=share_b)),
        )

    def loops(self) -> Phrases:
        """What puts short loops in the way of the contagions."""
        layers = [self.structure.layers[index] for index in self.scenario.present]
        found = [phrase for layer in layers for phrase in layer.loops]
        if len(layers) == 2:
            found += self.structure.loops
        if not all(layer.is_forest for layer in layers):
            found += self._smallness()
        return tuple(found)

    def beyond_degrees(self) -> Phrases:
        """All that a theory cannot see if it knows only the degrees and the initial shares."""
        found = [*self.loops(), *self._smallness()]
        for index in self.scenario.present:
            layer, start = self.structure.layers[index], self.scenario.starts[index]
            found += layer.patterns
            if layer.is_fixed and (start.hubs or start.named):
                found.append(f"{CONTAGIONS[index]} starts from chosen nodes, not random ones")
        if len(self.scenario.present) == 2:
            found += self.structure.patterns
        return tuple(dict.fromkeys(found))

    def _smallness(self) -> Phrases:
        size = self.scenario.network.size
        return (f"the network is small ({size} nodes)",) if size < SMALL else ()


def problem_of(
    scenario: Scenario,
    seed: int,
    runs: int = 100,
    workers: int | None = None,
    progress: bool = False,
) -> Problem:
    """Measure the graphs on which that many runs with this seed would be made."""
    structure = structure_of(scenario.network, seed, runs)
    return Problem(scenario, seed, structure, checked_workers(workers), progress)
