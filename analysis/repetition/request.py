"""What a call to `repeat` asks for: a result's settings, and the part of it that is wanted."""

from __future__ import annotations

import json
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.sweeps import grid
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.networks.topology import Network, Topology, checked_network
from codiffusion.results.attributes import network_attributes, network_from
from codiffusion.version import __version__
from stochastic.simulator import graph_fingerprint

if TYPE_CHECKING:
    import xarray as xr


class Settings(dict[Hashable, Any]):
    """A result's attributes. To ask for one that is missing is the user's error."""

    def __missing__(self, name: str) -> Any:
        raise InputError(
            f"This result has no attribute {name!r}, so it cannot be repeated. Pass it as it was "
            "made or loaded, or cut down with .sel; arithmetic can drop attributes."
        )

    def with_labels(self, labels: Mapping[str, grid.Label]) -> Settings:
        values = {name: grid.recorded(grid.value_of(name, label)) for name, label in labels.items()}
        return Settings([*self.items(), *values.items()])


@dataclass(frozen=True)
class Request:
    """The arguments of `repeat`."""

    result: xr.Dataset
    run: int | None
    network: Network | None
    history: bool
    where: Mapping[str, object]

    @cached_property
    def attributes(self) -> Settings:
        return Settings(self.result.attrs)

    @cached_property
    def swept(self) -> dict[str, list[grid.Label]]:
        """The labels of a sweep's axes, as it was made."""
        over = json.loads(self.attributes["over"]) if self.attributes["kind"] == "sweep" else {}
        return {name: grid.labels_of(values) for name, values in over.items()}

    @cached_property
    def axes(self) -> dict[str, list[grid.Label]]:
        """The labels that are left of each axis.

        Results that were joined keep the attributes of the first. So a coordinate that is named
        after a setting counts as an axis too, and overrules the attribute.
        """
        settings = {*self.attributes, *grid.AXIS_NAMES} - {"time"}  # that coordinate is the steps
        names = [*self.swept, *(str(name) for name in self.result.coords if name in settings)]
        return {name: self._left(name, self.swept.get(name, ())) for name in names}

    @cached_property
    def cell(self) -> dict[str, grid.Label]:
        """The label on each axis of the one cell that is meant."""
        for name in self.where:
            if name not in self.axes:
                known = f"Its axes are {', '.join(self.axes)}." if self.axes else "It has none."
                raise InputError(f"{name} is not an axis of this result. {known}")
        unchosen = {
            name: labels[0]
            for name, labels in self.axes.items()
            if len(labels) > 1 and name not in self.where
        }
        if unchosen:
            example = ", ".join(f"{name}={label!r}" for name, label in unchosen.items())
            raise InputError(
                "This result holds several cells, and one is made at a time. "
                f"Choose it, as with {example}."
            )
        return {
            name: _among(name, self.where[name], labels) if name in self.where else labels[0]
            for name, labels in self.axes.items()
        }

    @cached_property
    def settings(self) -> Settings:
        """The attributes of the one cell that is meant."""
        return self.attributes.with_labels(self.cell)

    @cached_property
    def runs(self) -> list[int]:
        """The numbers of the runs to make."""
        left = self._left("run", range(self.attributes["runs"]))
        numbers = [checks.whole_number("the number of each run of the result", n) for n in left]
        return numbers if self.run is None else [int(_among("run", self.run, numbers))]

    def network_of(self, settings: Settings) -> Network:
        """The network of the cell with these settings: the user's, checked, or the recorded one."""
        if self.network is None:
            return network_from(settings)
        given = network = checked_network(self.network)
        if isinstance(given, Topology):
            [network] = grid.networks_of(given, {name: (settings[name],) for name in self.axes})
        for name, value in network_attributes(network).items():
            if value != settings[name]:
                differs = f"{name} is {checks.shown(value)}, not {checks.shown(settings[name])}"
                raise InputError(
                    "network is not the one that this result was made on: "
                    f"{'its nodes or edges differ' if name == 'network_data' else differs}."
                )
        # The fingerprint is of the first cell's layers, as that version drew them. Without it,
        # the comparison with the data tells the same, but only after the work.
        made = self.attributes
        is_joined = bool(self.axes.keys() - self.swept.keys())
        is_current = made["codiffusion_version"] == __version__
        if "graph_fingerprint" in made and is_current and not is_joined:
            first = next(grid.networks_of(given, {n: tuple(v) for n, v in self.swept.items()}))
            if made["graph_fingerprint"] != graph_fingerprint(first, made["seed"]):
                raise InputError(
                    "network is not the one that this result was made on: "
                    "a layer's function draws other graphs."
                )
        return network

    def _left(self, name: str, made: Sequence[grid.Label]) -> list[grid.Label]:
        """If a slice dropped the coordinate, any of the labels that were made could be meant."""
        if name not in self.result.coords:
            return list(made)
        if not self.result[name].size:
            raise InputError(f"This result has no {name} left to repeat.")
        return list(dict.fromkeys(np.ravel(self.result[name]).tolist()))


def _among(name: str, wanted: object, labels: Sequence[grid.Label]) -> grid.Label:
    """The axis's own label: 0.3 for 0.1 + 0.2, whose last digit would seed other runs."""
    given = checks.plain(wanted)
    if isinstance(given, str):
        given = grid.value_of(name, given)
    elif not isinstance(given, Real):
        given = tuple(checks.listed(name, given))
    values = [grid.value_of(name, label) for label in labels]
    matching = [index for index, value in enumerate(values) if _is_close(value, given)]
    if not matching:
        raise InputError(
            f"This result has no {name}={checks.shown(wanted)}. It has {checks.shown(labels)}."
        )
    exact = [i for i in matching if (values[i], type(values[i])) == (given, type(given))]
    return labels[(exact or matching)[0]]


def _is_close(value: object, given: object) -> bool:
    if isinstance(value, tuple) and isinstance(given, tuple):
        return len(value) == len(given) and all(node in given for node in value)
    if isinstance(value, float) and isinstance(given, Real):
        return math.isclose(value, given, rel_tol=1e-12)
    return value == given
