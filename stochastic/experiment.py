"""A checked description of runs to make, shared by `simulate` and by sweeps."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from codiffusion import checks, limits
from codiffusion.model.parameters import Model
from codiffusion.model.starts import Starts, check_same_step, checked_starts
from codiffusion.networks.topology import Network, checked_network, is_redrawn, layers_of
from codiffusion.results.attributes import network_attributes
from codiffusion.seeds import Seed, checked_seed
from stochastic.fingerprint import graph_fingerprint
from stochastic.jobs import Cell, Outcome, Setup

# Imported on use, so that the NumPy engine never waits for numba.
_ENGINES = {"compiled": "stochastic.compiled.engine", "numpy": "stochastic.numpy_engine"}
_UPDATE_SCHEMES = ("discrete", "sequential", "continuous")


@dataclass(frozen=True)
class Experiment:
    """Everything but the cell and the number of a run. It can be sent to another process."""

    network: Network
    steps: int
    time: str
    engine: str
    seed: int

    @classmethod
    def checked(
        cls, network: Network | None, *, steps: int, time: str, engine: str, seed: Seed
    ) -> "Experiment":
        return cls(
            checked_network(network),
            checks.whole_number("steps", steps, 0, limits.MAX_STEPS),
            checks.one_of("time", time, _UPDATE_SCHEMES),
            checks.one_of("engine", engine, _ENGINES),
            checked_seed(seed),
        )

    def checked_starts(self, **arguments: Any) -> Starts:
        """The starts that `initial_a`, `entry_a` and the like stand for on this network."""
        return checked_starts(self.network, self.steps, **arguments)

    def checked_cell(self, model: Model, starts: Starts) -> Cell:
        checks.instance("model", model, Model)
        check_same_step(starts, model.adoption, self.network)
        return Cell(model, starts)

    def attributes(self) -> dict[str, object]:
        own = {"steps": self.steps, "time": self.time, "engine": self.engine, "seed": self.seed}
        attributes = own | network_attributes(self.network)
        if fingerprint := graph_fingerprint(self.network, self.seed):
            attributes["graph_fingerprint"] = fingerprint
        return attributes

    def run(self, cells: Sequence[Cell], runs: range, out: Outcome | None = None) -> Outcome:
        """Make these runs of every cell, on the calling thread. Cells share a run's graph."""
        if out is None:
            out = Outcome.blank(len(runs), len(cells), self.steps)
        fill = import_module(_ENGINES[self.engine]).fill
        joined = b"".join(cell.key(self.seed, run) for run in runs for cell in cells)
        keys = np.frombuffer(joined, "<u8").reshape(len(runs), len(cells), 4).astype(np.uint64)
        together = 1 if is_redrawn(self.network) else len(runs)
        for first in range(0, len(runs), together):
            layers = layers_of(self.network, self.seed, runs[first])
            some = keys[first : first + together], out.rows(first, first + together)
            fill(Setup(layers, self.network.size, self.time), cells, *some)
        return out
