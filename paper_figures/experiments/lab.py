"""The one place where figures and claims get their results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

import meanfield
import stochastic
from analysis import mode_map
from analysis.comparison import compare
from analysis.sweeps import PAPER_GRID, sweep
from codiffusion import Model, Topology
from codiffusion.model.states import CURVES
from meanfield.lattice_front import prediction, scope
from paper_figures.experiments.cache import Cache
from paper_figures.readings import READINGS, TEXT, Reading

SEED = 2018
"""The year of the paper. Every experiment uses it."""

MULTIPLEX = Topology()
LATTICE = Topology("lattice", "lattice")


@dataclass(frozen=True)
class Scale:
    """How much is simulated."""

    curves: int  # runs that are drawn one by one
    grid: Mapping[str, Sequence[float]]
    grid_runs: int
    trend_runs: int  # for each point of a line
    claim_runs: int  # for a setting that a claim names
    layers: tuple[str, ...]  # the kinds of graph that are set against each other
    theory_nodes: int
    theory_runs: int


FULL = Scale(
    curves=100,
    grid=PAPER_GRID,
    grid_runs=100,
    trend_runs=300,
    claim_runs=2000,
    layers=("lattice", "ws", "rrg", "er", "ba"),
    theory_nodes=40_000,
    theory_runs=40,
)
QUICK = Scale(
    curves=12,
    grid={
        "alpha": (0.0, 0.6, 1.2, 1.6),
        "tau_a": (0.0, 0.05, 0.1),
        "tau_b": (0.0, 0.02, 0.04, 0.06, 0.08, 0.1),
    },
    grid_runs=50,
    trend_runs=10,
    claim_runs=60,
    layers=("lattice", "rrg"),
    theory_nodes=2500,
    theory_runs=5,
)


@dataclass(frozen=True)
class Lab:
    """Simulates and solves at one scale and reading, never twice. Options are passed on."""

    scale: Scale
    cache: Cache
    workers: int | None = None
    progress: bool = False
    reading: Reading = READINGS[TEXT]

    def runs(self, model: Model, network: Topology = MULTIPLEX, **options: Any) -> xr.Dataset:
        """Runs with their curves; by default as many as a figure draws."""
        options = {"runs": self.scale.curves, "seed": SEED, **self.reading.options(options)}
        return self.cache.get(
            "runs",
            (model, network, options),
            lambda: stochastic.simulate(model, network, workers=self.workers, **options),
        )

    def sweep(self, model: Model, network: Topology = MULTIPLEX, **options: Any) -> xr.Dataset:
        """A sweep; by default with the runs of a trend."""
        # One node cannot start both contagions if it may hold only one, or if B comes later.
        can_share = not {"adoption", "entry_b"} & set(options["over"])
        options = self.reading.options(options, can_share=can_share)
        options = {"runs": self.scale.trend_runs, "seed": SEED, **options}
        return self.cache.get(
            "sweep",
            (model, network, options),
            lambda: sweep(model, network, workers=self.workers, progress=self.progress, **options),
        )

    def cell(self, model: Model, network: Topology = MULTIPLEX, **options: Any) -> xr.Dataset:
        """The measurements of one setting, from enough runs to judge a claim."""
        over, runs = {"alpha": [model.alpha]}, self.scale.claim_runs
        return self.sweep(model, network, over=over, runs=runs, **options).squeeze(drop=True)

    def grid(self) -> xr.Dataset:
        """The paper's sweep over alpha and both taus."""
        return self.sweep(Model(), over=dict(self.scale.grid), runs=self.scale.grid_runs)

    def grid_modes(self, contagion: str) -> xr.Dataset:
        """The modes of one contagion's ceiling in every cell of the grid."""
        grid = self.grid()
        return self.cache.get(
            "modes",
            (grid.attrs, contagion),
            lambda: mode_map(grid.sel(contagion=[contagion]), progress=self.progress),
        )

    def predicted_grid(self) -> xr.Dataset:
        """The mean ceilings that the theory of the lattice front predicts over the grid."""
        axes = {name: list(values) for name, values in self.scale.grid.items()}

        def mean_ceilings(alpha: float, tau_a: float, tau_b: float) -> np.ndarray:
            theory = prediction.predicted(scope.checked_scenario(Model(alpha, tau_a, tau_b)))
            return np.nansum(theory.weight.values[:, None] * theory.ceiling.values, axis=0)

        def compute() -> xr.Dataset:
            cells = xr.Dataset(coords=axes).coords.values()
            ceiling = xr.apply_ufunc(
                mean_ceilings, *cells, output_core_dims=[["contagion"]], vectorize=True
            )
            return xr.Dataset({"ceiling": ceiling}, {"contagion": list(CURVES)})

        return self.cache.get("front", axes, compute)

    def theory(self, model: Model, **options: Any) -> xr.Dataset:
        """A solution of the equations."""
        return self.cache.get("theory", (model, options), lambda: meanfield.solve(model, **options))

    def comparison(self, model: Model, network: Topology, **options: Any) -> xr.Dataset:
        """The curves of `compare` for the theories of degrees, with the errors in its table."""
        options = {"runs": self.scale.theory_runs, "seed": SEED, **options}
        options["theories"] = ["mean-field"]
        # Master equations need fixed edges, and no hubs.
        if network.layer_a not in ("complete", "mixed:4", "ba"):
            options["theories"].append("master-equation")

        def compute() -> xr.Dataset:
            found = compare(model, network, workers=self.workers, **options)
            errors = found.table.set_index(["contagion", "theory"])
            columns = errors[["max_error", "sampling_error", "applies"]].to_xarray()
            return found.curves.merge(columns.sel(contagion=found.curves.contagion.values))

        return self.cache.get("comparison", (model, network, options), compute)

    def on_one_network(self, model: Model, network: Topology, **options: Any) -> xr.Dataset:
        """The adopted shares of runs on one drawn network, and of message passing on it."""
        runs = self.scale.trend_runs

        def compute() -> xr.Dataset:
            shared = {"seed": SEED, "workers": self.workers, **options}
            drawn = network.draw(SEED)
            simulated = stochastic.simulate(model, drawn, runs=runs, **shared).adopted
            predicted = meanfield.message_passing(model, drawn, **shared).adopted
            return xr.Dataset({"adopted": simulated, "predicted": predicted})

        return self.cache.get("one_network", (model, network, runs, options), compute)
