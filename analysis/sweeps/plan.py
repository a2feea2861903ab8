"""A checked description of a whole sweep."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from analysis.sweeps import grid
from codiffusion import checks, limits
from codiffusion.model.parameters import PARAMETERS, Model
from codiffusion.model.scenario import Scenario
from codiffusion.networks.topology import LastLayers, Network, checked_network
from codiffusion.results.attributes import result_attributes
from stochastic.simulator import Simulator

_BYTES_PER_RUN = 60  # its measurements, and the mark that it is done
_BYTES_PER_CELL = 1500  # its Python objects


@dataclass(frozen=True)
class Layout:
    """The cells of a sweep. Those of one network stand together."""

    networks: tuple[Network, ...]
    axes: grid.Axes
    cells: tuple[Scenario, ...]  # every combination of the axes in `grid.job_axes`
    asked: Mapping[str, grid.Value]  # first adopters whose number may depend on the cell

    @staticmethod
    def of(arguments: Mapping[str, Any], over: grid.Over, run_count: int) -> Layout:
        """`arguments` are those of `Scenario.checked`. The axes replace some of them."""
        network = checked_network(arguments["network"])
        axes = grid.checked_axes(over, network)
        cell_count = math.prod(map(len, axes.values()))
        limits.check_result_size(
            cell_count * (run_count * _BYTES_PER_RUN + _BYTES_PER_CELL),
            f"A sweep of {cell_count:,} cells with runs={run_count:,}",
            "Ask for fewer runs, or split the grid into several sweeps with the same seed.",
        )
        networks = tuple(grid.networks_of(network, axes))
        asked = {}
        if axes.keys() & {*grid.NETWORK_AXES, *grid.INITIAL_AXES}:
            asked = {
                name: grid.checked_initial(name, arguments[name], networks[0])
                for name in (*grid.INITIAL_AXES, "dormant")
                if name not in axes and arguments.get(name) is not None
            }
        cells = (
            cell
            for each in networks
            for cell in _cells({**arguments, **asked, "network": each}, axes)
        )
        return Layout(networks, axes, tuple(cells), asked)

    def settings_with(self, solver: Mapping[str, object]) -> dict[str, object]:
        """All that the values depend on. A swept parameter stands only in `over`."""
        over = {name: list(map(grid.recorded, values)) for name, values in self.axes.items()}
        settings = {
            **result_attributes("sweep"),
            **self.cells[0].attributes(),
            "over": json.dumps(over),
            **{name: grid.recorded(value) for name, value in self.asked.items()},
            **solver,
        }
        return {name: value for name, value in settings.items() if name not in self.axes}


@dataclass(frozen=True)
class Plan(Layout):
    """The runs of a sweep, as jobs that are numbered run by run and, within a run, cell by cell.

    So neighbouring jobs share their random graph.
    """

    simulator: Simulator
    runs: range

    @classmethod
    def checked(
        cls, arguments: Mapping[str, Any], over: grid.Over, simulator: Simulator, runs: range
    ) -> Plan:
        layout = Layout.of(arguments, over, runs.stop - runs.start)
        width = len(layout.cells) // len(layout.networks)
        for number, network in enumerate(layout.networks):
            support = simulator.support(network)
            for cell in layout.cells[number * width : (number + 1) * width]:
                support.check(cell)
        return cls(layout.networks, layout.axes, layout.cells, layout.asked, simulator, runs)

    @property
    def job_count(self) -> int:
        return len(self.cells) * len(self.runs)

    def with_seed(self, seed: int) -> Plan:
        if seed == self.simulator.seed:
            return self
        return replace(self, simulator=replace(self.simulator, seed=seed))

    @cached_property
    def draw(self) -> LastLayers:
        """On a large network one run's cells fill many tasks, which need not each draw it."""
        return LastLayers()

    @cached_property
    def settings(self) -> dict[str, object]:
        simulator = self.simulator.attributes(self.networks[0])
        return self.settings_with({"runs": len(self.runs), **simulator})


def _cells(arguments: dict[str, Any], axes: grid.Axes) -> Iterator[Scenario]:
    """The cells on one network. They share its susceptibility and, where they can, their starts."""
    checks.instance("model", arguments["model"], Model)
    names = [name for name in grid.job_axes(axes) if name not in grid.NETWORK_AXES]
    known: dict[tuple[object, ...], Scenario] = {}
    for values in product(*(axes[name] for name in names)):
        swept: dict[str, Any] = dict(zip(names, values, strict=True))
        starts = {name: swept.pop(name) for name in names if name not in PARAMETERS}
        model = replace(arguments["model"], **swept)
        key = tuple((value, type(value)) for value in starts.values())  # 1 is not 1.0
        if key not in known:
            known[key] = Scenario.checked(**(arguments | starts | {"model": model}))
            arguments["susceptibility"] = known[key].susceptibility
        yield known[key].with_model(model)
