"""One run's network on a pair of axes, ready to be coloured for any time."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.curves.histories import events_of, states_at
from analysis.plots import style
from analysis.plots.positions import given_positions, has_nodes_of, laid_out, name_nodes
from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import kernels_of
from codiffusion.model.scenario import model_from
from codiffusion.model.states import CONTAGIONS, DORMANT, State
from codiffusion.networks.families import Lattice
from codiffusion.networks.layers import Graph
from codiffusion.networks.topology import Network, checked_network, families_of, layers_of
from codiffusion.results.attributes import network_from
from stochastic.resumption import network_seed_of

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from analysis.plots.positions import Positions

_MOST_OVER_A_LATTICE = 300  # more long edges would tint the image


def _state_colours() -> np.ndarray:
    """(state, RGB). Dormancy fades a colour. Naive nodes are paler still, to stay apart."""
    from matplotlib.colors import to_rgb

    colours = np.array([to_rgb(style.COLOURS[state.name.split("_")[0]]) for state in State])
    strength = np.where(DORMANT, 0.5, 1)
    strength[State.naive] = 0.18
    return 1 - strength[:, None] * (1 - colours)


@dataclass(frozen=True)
class Scene:
    """All that is the same in every picture of one run."""

    events: np.ndarray  # (node, event)
    labels: list[Hashable]
    points: np.ndarray  # (node, 2)
    lattice: tuple[int, int] | None
    edges: dict[str, np.ndarray]  # for each contagion whose layer is drawn, (edge, 2) nodes
    directed: frozenset[str]  # the contagions whose edges have arrows

    @classmethod
    def of(
        cls,
        runs: xr.Dataset,
        run: int | None,
        network: Network | None,
        positions: Positions | None,
        edges: bool | None,
    ) -> Scene:
        events = events_of(runs, run)
        # Results that were joined along a setting have the attributes of the first.
        settings = runs.attrs | {n: c.item() for n, c in runs.coords.items() if not c.ndim}
        if not {"seed", "steps", "network", "layer_a", "layer_b", "nodes"} <= set(runs.attrs):
            raise InputError("These runs have lost the attributes that say what their network was.")
        network = network_from(settings) if network is None else checked_network(network)
        labels = events["node"].values.tolist()
        if not has_nodes_of(events, network):
            raise InputError("A snapshot needs all the nodes of the runs' own network, in order.")
        layers = layers_of(network, network_seed_of(settings), int(events["run"]))
        families = dict(zip(CONTAGIONS, families_of(network), strict=False))
        shapes = {name: one.shape for name, one in families.items() if isinstance(one, Lattice)}
        lattice = next(iter(shapes.values()), None) if positions is None else None
        pairs = {
            name: _pairs(layer)
            for name, layer in zip(CONTAGIONS, layers, strict=True)
            if isinstance(layer, Graph) and not (lattice and shapes.get(name) == lattice)
        }
        if lattice:
            points = np.column_stack(np.divmod(np.arange(network.size), lattice[1])[::-1])
        elif positions is None:
            points = laid_out(network.size, pairs)
        else:
            points = given_positions(positions, labels)
        shown = lattice is None if edges is None else checks.boolean("edges", edges)
        directed = set()
        kernels = kernels_of(model_from(settings))
        for name, layer, kernel in zip(CONTAGIONS, layers, kernels, strict=True):
            if shown and name in pairs and isinstance(layer, Graph):
                directed |= {name} if layer.directed else set()
                if not is_spontaneous(kernel):
                    _check_spread(name, layer, events.sel(event=name).values)
        return cls(
            events.values, labels, points, lattice, pairs if shown else {}, frozenset(directed)
        )

    def draw(self, ax: Axes, time: float, legend: bool) -> None:
        states = states_at(self.events, time)
        if self.lattice:
            ax.imshow(_state_colours()[states].reshape(*self.lattice, 3), interpolation="nearest")
            self._draw_long_edges(ax, time)
        else:
            self._draw_graph(ax, states)
        ax.set(xticks=[], yticks=[], aspect="equal")
        ax.set_title(f"time {time:g}", fontsize="medium")
        if legend:
            style.legend_beside(ax, self._key())

    def _draw_long_edges(self, ax: Axes, time: float) -> None:
        for name, pairs in self.edges.items():
            joined = self.events[pairs, CONTAGIONS.index(name)].max(axis=1)
            first = np.argsort(joined, kind="stable")[:_MOST_OVER_A_LATTICE]
            self._draw_edges(ax, name, pairs[first[joined[first] <= time]], 0.25, 1)

    def _draw_graph(self, ax: Axes, states: np.ndarray) -> None:
        for name, pairs in self.edges.items():
            self._draw_edges(ax, name, pairs, min(1, 9 / max(len(pairs), 1) ** 0.5), 0)
        area = float(np.clip(8000 / len(states), 2, 120))
        order = np.argsort(states != State.naive, kind="stable")  # adopters on top
        colours, rim = _state_colours()[states[order]], min(0.5, area / 40)
        x, y = self.points[order].T
        ax.scatter(x, y, area, colours, edgecolors=style.INK, linewidths=rim)
        name_nodes(ax, self.labels, self.points)

    def _draw_edges(self, ax: Axes, name: str, pairs: np.ndarray, alpha: float, z: int) -> None:
        from matplotlib.collections import LineCollection

        # A's edges lie below B's, so they are wider where the two can hide each other.
        width = 2.2 if name == "A" and len(self.edges) > 1 else 0.7
        lines = LineCollection(list(self.points[pairs]), linewidth=width, zorder=z)
        lines.set(color=style.COLOURS[name], alpha=max(alpha, 0.01))
        lines.set_rasterized(len(pairs) > 5000)
        ax.add_collection(lines, autolim=False)
        if name in self.directed and len(pairs):
            self._draw_arrowheads(ax, name, pairs, max(alpha, 0.01))

    def _draw_arrowheads(self, ax: Axes, name: str, pairs: np.ndarray, alpha: float) -> None:
        """Past the middle, where no node hides them and opposite ones stay apart."""
        start, end = self.points[pairs].transpose(1, 0, 2)
        x, y = (start + (0.6 if name == "A" else 0.72) * (end - start)).T
        dx, dy = (end - start).T / np.maximum(np.linalg.norm(end - start, axis=1), 1e-300)
        inches = float(np.clip(1 / len(pairs) ** 0.5, 0.05, 0.13))
        arrow: dict[str, Any] = {"angles": "xy", "pivot": "mid", "headwidth": 4.2, "zorder": 0.5}
        arrow |= {"units": "inches", "width": inches / 5, "scale_units": "inches"}
        ax.quiver(x, y, dx, dy, scale=1 / inches, color=style.COLOURS[name], alpha=alpha, **arrow)

    def _key(self) -> list[Artist]:
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch

        key: list[Artist] = []
        for state, colour in zip(State, _state_colours(), strict=True):
            label = style.NAMES[state.name.split("_")[0]]
            if state.dormant:
                label += ", dormant"
            key.append(Patch(color=colour, label=label))
        for name in self.edges:
            colour, head = style.COLOURS[name], ">" if name in self.directed else ""
            key.append(Line2D([], [], color=colour, marker=head, label=f"edge of {name}"))
        return key


def _check_spread(name: str, layer: Graph, times: np.ndarray) -> None:
    """All but the first adopters must have had a neighbour who adopted no later."""
    explained = np.isnan(times) | (times == np.nanmin(times, initial=np.inf))
    explained[layer.targets[times[layer.sources] <= times[layer.targets]]] = True
    if not explained.all():
        warnings.warn(
            f"The edges drawn for {name} are not those of this run: some nodes adopted with no "
            "neighbour to adopt from. If results were joined or renumbered, draw from the one "
            "that the run came from. If you gave network=, check it.",
            ResultWarning,
            stacklevel=4,
        )


def _pairs(layer: Graph) -> np.ndarray:
    pairs = np.column_stack([layer.sources, layer.targets])
    return pairs if layer.directed else pairs[pairs[:, 0] < pairs[:, 1]]
