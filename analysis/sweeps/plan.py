"""A checked description of a whole sweep."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from analysis.sweeps import grid
from codiffusion import checks, limits
from codiffusion.model.parameters import ENTRIES, PARAMETERS, Model
from codiffusion.model.starts import Starts, start_attributes
from codiffusion.results.attributes import result_attributes
from stochastic.experiment import Experiment
from stochastic.jobs import Cell

_BYTES_PER_RUN = 60  # its measurements, and the mark that it is done
_BYTES_PER_CELL = 600  # its Python objects


@dataclass(frozen=True)
class Plan:
    """The runs of a sweep, as jobs that are numbered run by run and, within a run, cell by cell.

    The cells of one network stand together, so that neighbouring jobs share their random graph.
    """

    experiments: tuple[Experiment, ...]  # one for each network
    axes: grid.Axes
    cells: tuple[Cell, ...]  # every combination of the axes in `grid.job_axes`
    runs: range
    asked: Mapping[str, grid.Value]  # first adopters whose number may depend on the cell

    @classmethod
    def checked(
        cls,
        experiment: Experiment,
        model: Model,
        starts: Mapping[str, object],
        over: grid.Over,
        runs: range,
    ) -> Plan:
        """`starts` holds the arguments ``initial_a``, ``entry_a`` and the like."""
        checks.instance("model", model, Model)
        axes = grid.checked_axes(over, experiment.network)
        cell_count, run_count = math.prod(map(len, axes.values())), runs.stop - runs.start
        limits.check_result_size(
            cell_count * (run_count * _BYTES_PER_RUN + _BYTES_PER_CELL),
            f"A sweep of {cell_count:,} cells with runs={run_count:,}",
            "Ask for fewer runs, or split the grid into several sweeps with the same seed.",
        )
        networks = list(grid.networks_of(experiment.network, axes))
        experiments = tuple(replace(experiment, network=network) for network in networks)
        fixed = {name: value for name, value in starts.items() if name not in axes}
        asked = {}
        if axes.keys() & {*grid.NETWORK_AXES, *grid.INITIAL_AXES}:
            asked = {
                name: grid.checked_initial(name, value, networks[0])
                for name, value in fixed.items()
                if name not in ENTRIES and value is not None
            }
        cells = [cell for each in experiments for cell in _cells(each, model, fixed | asked, axes)]
        return cls(experiments, axes, tuple(cells), runs, asked)

    @property
    def job_count(self) -> int:
        return len(self.cells) * len(self.runs)

    def with_seed(self, seed: int) -> Plan:
        if seed == self.experiments[0].seed:
            return self
        reseeded = tuple(replace(experiment, seed=seed) for experiment in self.experiments)
        return replace(self, experiments=reseeded)

    @cached_property
    def settings(self) -> dict[str, object]:
        """All that the values depend on. A swept parameter stands only in `over`."""
        first, experiment = self.cells[0], self.experiments[0]
        over = {name: list(map(grid.recorded, values)) for name, values in self.axes.items()}
        settings = {
            **result_attributes("sweep", first.model),
            "over": json.dumps(over),
            "runs": len(self.runs),
            **start_attributes(first.starts, experiment.network),
            **{name: grid.recorded(value) for name, value in self.asked.items()},
            **experiment.attributes(),
        }
        return {name: value for name, value in settings.items() if name not in self.axes}


def _cells(
    experiment: Experiment, model: Model, fixed: Mapping[str, object], axes: grid.Axes
) -> list[Cell]:
    """The cells on one network."""
    names = [name for name in grid.job_axes(axes) if name not in grid.NETWORK_AXES]
    known: dict[tuple[object, ...], Starts] = {}
    cells = []
    for values in product(*(axes[name] for name in names)):
        swept: dict[str, Any] = dict(zip(names, values, strict=True))
        arguments = {name: swept.pop(name) for name in names if name not in PARAMETERS}
        key = tuple((value, type(value)) for value in arguments.values())  # 1 is not 1.0
        if key not in known:
            known[key] = experiment.checked_starts(**fixed, **arguments)
        cells.append(experiment.checked_cell(replace(model, **swept), known[key]))
    return cells
