"""The chosen nodes on the network, and the share against their number."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis.plots import style
from analysis.plots.panels import checked_axes
from analysis.plots.positions import given_positions, laid_out
from analysis.seeding.question import known_starters
from analysis.seeding.scoring import NOBODY
from analysis.seeding.wording import watched
from codiffusion.errors import InputError
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.families import Lattice
from codiffusion.networks.layers import Graph
from codiffusion.networks.topology import families_of
from stochastic.coupled.sets import fixed_layers

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from analysis.plots.panels import Panels
    from analysis.plots.positions import Positions

_MOST_NAMED = 12
_LEGEND_LETTERS = 80  # that fit under the network
_LINES = {  # the colour, the line and the marker of each rule
    "hubs": (style.INK, "--", "s"),
    "degree discount": ("#2A8C6A", "-.", "^"),
    "random": (style.COLOURS["naive"], "-", "o"),
    NOBODY: (style.INK, ":", ""),
}


def draw(dataset: xr.Dataset, positions: Positions | None, ax: Panels | None) -> np.ndarray:
    scenario = Scenario.from_attributes(dataset.attrs)
    layers = fixed_layers(scenario)
    shown = CONTAGIONS.index(watched(dataset))
    points = _points(dataset, scenario, layers[shown], positions)
    axes = _new_axes() if ax is None else checked_axes(ax, 2)
    if points is None:
        axes[0].text(0.5, 0.5, "Too many nodes to lay out.\nGive positions=.", ha="center")
    else:
        _draw_network(axes[0], dataset, layers[shown], points)
        starters = [known_starters(scenario, layers, index) for index in (0, 1)]
        _mark_first_adopters(axes[0], dataset, starters, points)
    axes[0].set_axis_off()
    _draw_reach(axes[1], dataset)
    return axes


def _new_axes() -> np.ndarray:
    import matplotlib.pyplot as plt

    figure = plt.figure(figsize=(11, 5), layout="constrained")
    return np.ravel(figure.subplots(1, 2, width_ratios=[3, 2]))


def _pairs(layer: Graph) -> np.ndarray:
    return np.unique(np.sort(np.column_stack(layer.matrix.nonzero()), axis=1), axis=0)


def _points(
    dataset: xr.Dataset, scenario: Scenario, layer: Graph, positions: Positions | None
) -> np.ndarray | None:
    """(node, 2), or None for a network that is too large to lay out."""
    if positions is not None:
        return given_positions(positions, dataset["node"].values.tolist())
    lattices = [each for each in families_of(scenario.network) if isinstance(each, Lattice)]
    if lattices:
        rows, columns = np.divmod(np.arange(layer.size), lattices[0].shape[1])
        return np.column_stack([columns, -rows]).astype(float)
    try:
        return laid_out(layer.size, {"shown": _pairs(layer)})
    except InputError:
        return None


def _draw_network(ax: Axes, dataset: xr.Dataset, layer: Graph, points: np.ndarray) -> None:
    """The layer of the contagion in question, with each node's chance of holding it."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap

    name, pairs = watched(dataset), _pairs(layer)
    lines = LineCollection(list(points[pairs]), linewidth=0.6, zorder=0, color=style.INK)
    lines.set_alpha(np.clip(5 / max(len(pairs), 1) ** 0.5, 0.01, 0.4))
    lines.set_rasterized(len(pairs) > 5000)
    ax.add_collection(lines, autolim=False)
    colours = LinearSegmentedColormap.from_list(name, ["#E4E4E4", style.COLOURS[name]])
    area, chances = float(np.clip(7000 / layer.size, 2, 120)), dataset["chance"].values
    x, y = points.T
    dots = ax.scatter(x, y, area, chances, cmap=colours, vmin=0, vmax=1, linewidths=0)
    label = f"chance of holding {name} at step {dataset.attrs['steps']:,}"
    ax.figure.colorbar(dots, ax=ax, shrink=0.6, label=label, location="left", pad=0.01)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_title(f"the layer of {name}", fontsize="medium")


def _mark_first_adopters(
    ax: Axes, dataset: xr.Dataset, starters: list[np.ndarray], points: np.ndarray
) -> None:
    """Number the chosen nodes if they are few, and name them in a legend below."""
    from matplotlib.lines import Line2D

    chosen, colour = points[dataset["position"].values], style.COLOURS["AB"]
    is_named = len(chosen) <= _MOST_NAMED
    x, y = chosen.T
    dots = ax.scatter(x, y, 170 if is_named else 40, colour, edgecolors="white", zorder=3)
    entries: list[tuple[Artist, str]] = []
    if is_named:
        for pick, label in enumerate(dataset["chosen"].values, 1):
            place = x[pick - 1], y[pick - 1]
            ax.text(*place, str(pick), color="white", ha="center", va="center_baseline", size=8)
            size = 6 if pick < 10 else 9
            number = Line2D([], [], color=colour, linestyle="", marker=f"${pick}$", markersize=size)
            entries.append((number, f"node {style.plain(label)}"))
    else:
        entries.append((dots, "chosen"))
    for name, nodes in zip(CONTAGIONS, starters, strict=True):
        if len(nodes) > 0:
            x, y = points[nodes].T
            squares = ax.scatter(x, y, 45, style.COLOURS[name], marker="s", edgecolors=style.INK)
            entries.append((squares, f"given start of {name}"))
    handles, labels = zip(*entries, strict=True)
    ax.legend(
        handles,
        labels,
        ncols=max(1, _LEGEND_LETTERS // (max(map(len, labels)) + 6)),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        frameon=False,
        handletextpad=0.2,
        fontsize="small",
    )


def _draw_reach(ax: Axes, dataset: xr.Dataset) -> None:
    from matplotlib.ticker import MaxNLocator

    numbers, settings = dataset["number"].values, dataset.attrs
    lines = {"chosen": (style.COLOURS["AB"], "-", "o"), **_LINES}
    for strategy in dataset["strategy"].values.tolist():
        curve, (colour, line, marker) = dataset.sel(strategy=strategy), lines[strategy]
        ax.fill_between(
            numbers, curve["reach_low"], curve["reach_high"], color=colour, alpha=0.2, linewidth=0
        )
        ax.plot(
            numbers,
            curve["reach"],
            color=colour,
            linestyle=line,
            marker=marker if len(numbers) <= 25 else "",
            markersize=4,
            label=strategy,
            zorder=3 if strategy == "chosen" else 2,
        )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel(f"first adopters of {settings['contagion']}")
    ax.set_ylabel(f"share that holds {watched(dataset)} at step {settings['steps']:,}")
    ax.set_title(f"on {settings['runs']:,} fresh runs, with 95% intervals", fontsize="medium")
    ax.legend(frameon=False)
    style.despine(ax)
