"""An experiment as the theories see it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import Model, kernels_of
from codiffusion.model.starts import Start, Starts
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.topology import Network
from meanfield.structure import SMALL, Phrases, Structure


@dataclass(frozen=True)
class Problem:
    """The set-up of a simulation, already checked, with what was measured of its network."""

    model: Model
    network: Network
    starts: Starts
    time: str
    steps: int
    seed: int
    structure: Structure
    workers: int = 1
    progress: bool = False

    @property
    def present(self) -> tuple[int, ...]:
        """The contagions that anyone can adopt, by their index."""
        pairs = enumerate(zip(self.starts, kernels_of(self.model), strict=True))
        return tuple(i for i, (start, kernel) in pairs if start.count or is_spontaneous(kernel))

    def keeping(self, kept: tuple[bool, ...]) -> Problem:
        """The same, with first adopters for these contagions alone."""
        a, b = self.starts
        if b.same and not kept[0]:
            b = a
        return replace(self, starts=(a if kept[0] else Start(0), b if kept[1] else Start(0)))

    def special_start(self) -> str | None:
        """What keeps the start from being two separate shares of active nodes, if anything does."""
        a, b = self.starts
        if a.dormant or b.dormant:
            return "first adopters who are dormant"
        is_named_twice = a.entry == b.entry and set(a.named or ()) & set(b.named or ())
        return "first adopters who hold both contagions" if b.same or is_named_twice else None

    def loops(self) -> Phrases:
        """What puts short loops in the way of the contagions."""
        layers = [self.structure.layers[index] for index in self.present]
        found = [phrase for layer in layers for phrase in layer.loops]
        found += self.structure.loops * (len(layers) == 2)
        return (*found, *(() if all(layer.is_forest for layer in layers) else self._smallness()))

    def beyond_degrees(self) -> Phrases:
        """All that a theory cannot see if it knows only the degrees and the initial shares."""
        found = [*self.loops(), *self._smallness()]
        for index in self.present:
            layer, start = self.structure.layers[index], self.starts[index]
            found += layer.patterns
            if layer.is_fixed and (start.hubs or start.named):
                found.append(f"{CONTAGIONS[index]} starts from chosen nodes, not random ones")
        found += self.structure.patterns * (len(self.present) == 2)
        return tuple(dict.fromkeys(found))

    def _smallness(self) -> Phrases:
        size = self.network.size
        return (f"the network is small ({size} nodes)",) * (size < SMALL)
