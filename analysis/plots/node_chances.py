"""Each node's chance of adopting: on the network, and against its share of the runs."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from analysis.curves.histories import events_of
from analysis.plots import style
from analysis.plots.panels import checked_axes
from analysis.plots.positions import given_positions, has_nodes_of, laid_out, name_nodes
from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.parameters import ENTRIES, PARAMETERS
from codiffusion.model.states import CONTAGIONS, CURVES
from codiffusion.networks.families import Lattice
from codiffusion.networks.layers import Graph
from codiffusion.networks.topology import Network, checked_network, families_of, layers_of
from codiffusion.results.attributes import network_from

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable

    from analysis.plots.positions import Positions

_SETTINGS = (*PARAMETERS, "time", "initial_a", "initial_b", *ENTRIES, "dormant")
_NETWORK = ("layer_a", "layer_b", "network_data")


def plot_chances(
    theory: xr.Dataset,
    runs: xr.Dataset | None = None,
    *,
    contagion: str = "A",
    positions: Positions | None = None,
    network: Network | None = None,
    ax: Axes | Sequence[Axes] | None = None,
) -> np.ndarray:
    """Draw each node's chance of adopting by the last time, on the network and against the runs.

    A lattice is an image. Any other network is nodes, with the edges of the contagion's layer, and
    up to 40 nodes are named.

    Parameters
    ----------
    theory : xarray.Dataset
        From `meanfield.message_passing`.
    runs : xarray.Dataset, optional
        From ``stochastic.simulate(..., history=True)``, with the same settings. They add a second
        panel, with each node's chance against the share of the runs in which it adopted.
    contagion : {"A", "B", "AB"}
        What is adopted: A, B or both.
    positions : mapping, optional
        The (x, y) of each node under its label, as networkx's layouts give.
    network : Topology or Multiplex, optional
        Needed only when a layer came from a function, which a result cannot record.
    ax : matplotlib.axes.Axes or a pair of them, optional
        Where to draw, one for each panel. By default on a new figure.

    Returns
    -------
    numpy.ndarray of matplotlib.axes.Axes
        The panels.

    See Also
    --------
    plot_snapshot : The nodes of one run.

    Examples
    --------
    >>> import networkx as nx, codiffusion, meanfield, stochastic
    >>> network = codiffusion.Multiplex.from_networkx(nx.balanced_tree(2, 3))
    >>> model, start = codiffusion.Model(tau_a=0.1), {"initial_a": [0], "initial_b": 0}
    >>> theory = meanfield.message_passing(model, network, steps=50, **start)
    >>> runs = stochastic.simulate(model, network, steps=50, history=True, seed=1, **start)
    >>> plot_chances(theory, runs)[0].get_title()
    'chance of holding A at time 50'
    """
    import xarray as xr

    checks.instance("theory", theory, xr.Dataset)
    contagion = checks.one_of("contagion", contagion, CURVES)
    if "probability" not in theory or not {"network", "seed", "steps"} <= set(theory.attrs):
        raise InputError(
            "theory must be a result of meanfield.message_passing, with its attributes."
        )
    network = network_from(theory.attrs) if network is None else checked_network(network)
    chances = theory["probability"]
    if set(chances.dims) != {"node", "contagion"} or not has_nodes_of(chances, network):
        raise InputError("theory must have all contagions, and all nodes of its network in order.")
    values = chances.sel(contagion=contagion).values
    shares = None if runs is None else _shares(runs, theory, network, contagion)
    count = 1 if shares is None else 2
    axes = _new_axes(count) if ax is None else checked_axes(ax, count)

    colours = _draw_network(axes[0], values, theory, network, contagion, positions)
    axes[0].figure.colorbar(colours, ax=axes[0], shrink=0.8)
    title = f"chance of holding {style.NAMES[contagion]} at time {theory.attrs['steps']}"
    axes[0].set_title(title, fontsize="medium")
    if shares is not None:
        _draw_against(axes[1], values, shares, contagion)
    return axes


def _shares(runs: xr.Dataset, theory: xr.Dataset, network: Network, contagion: str) -> np.ndarray:
    """(run, node): whether it held the contagion at the theory's last time."""
    if not has_nodes_of(events_of(runs, None), network):
        raise InputError("runs must have the nodes of the theory's network, in the same order.")
    steps = theory.attrs["steps"]
    if runs.attrs.get("steps", steps) < steps:
        raise InputError(
            f"The runs end at time {runs.attrs['steps']}, and the theory at {steps}. "
            "Give both the same steps."
        )
    names = [n for n in (*_SETTINGS, *_NETWORK) if runs.attrs.get(n) != theory.attrs.get(n)]
    if names:
        warnings.warn(
            f"The runs and the theory differ in {', '.join(names)}, so they need not agree.",
            ResultWarning,
            stacklevel=3,
        )
    held = (runs["history"].sel(event=list(contagion)) <= steps).all("event")
    return held.transpose(..., "node").values.reshape(-1, network.size)


def _new_axes(count: int) -> np.ndarray:
    import matplotlib.pyplot as plt

    widths = [5.8, 4.2][:count]
    figure = plt.figure(figsize=(sum(widths), 4.4), layout="constrained")
    return np.ravel(figure.subplots(1, count, width_ratios=widths))


def _draw_network(
    ax: Axes,
    values: np.ndarray,
    theory: xr.Dataset,
    network: Network,
    contagion: str,
    positions: Positions | None,
) -> ScalarMappable:
    from matplotlib.collections import LineCollection

    ax.set(xticks=[], yticks=[], aspect="equal")
    families = families_of(network)
    lattices = [family.shape for family in families if isinstance(family, Lattice)]
    if lattices and positions is None:
        return ax.imshow(
            values.reshape(lattices[0]), vmin=0, vmax=1, interpolation="nearest", cmap="viridis"
        )
    # Chances that are a mean over several random graphs belong to the edges of none of them.
    redrawn = [family.is_random and theory.attrs.get("placements") != 1 for family in families]
    layers = layers_of(network, int(theory.attrs["seed"]), 0)
    edges = {
        name: np.column_stack(layer.matrix.nonzero())
        for index, (name, layer) in enumerate(zip(CONTAGIONS, layers, strict=True))
        if isinstance(layer, Graph) and not (redrawn and redrawn[index])
    }
    if positions is not None:
        points = given_positions(positions, network.labels)
    elif edges:
        points = laid_out(network.size, edges)
    else:
        raise InputError(
            "These chances are a mean over many random networks, so there is none to draw. "
            "Solve on one of them, such as network.draw(seed=1)."
        )
    for pairs in (edges[name] for name in contagion if name in edges):
        pairs = np.unique(np.sort(pairs, axis=1), axis=0)
        lines = LineCollection(list(points[pairs]), linewidth=0.7, zorder=0, color=style.INK)
        lines.set_alpha(np.clip(6 / max(len(pairs), 1) ** 0.5, 0.01, 0.5))
        lines.set_rasterized(len(pairs) > 5000)
        ax.add_collection(lines, autolim=False)
    name_nodes(ax, network.labels, points)
    ax.set_adjustable("datalim")
    area = float(np.clip(6000 / network.size, 2, 120))
    return ax.scatter(
        points[:, 0], points[:, 1], area, values, cmap="viridis", vmin=0, vmax=1, linewidths=0
    )


def _draw_against(ax: Axes, values: np.ndarray, held: np.ndarray, contagion: str) -> None:
    shares, area = held.mean(axis=0), float(np.clip(4000 / len(values), 3, 30))
    ax.plot([0, 1], [0, 1], color=style.INK, linewidth=0.8)
    ax.scatter(shares, values, area, style.COLOURS[contagion], alpha=0.6, linewidths=0)
    ax.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), aspect="equal", ylabel="chance in theory")
    ax.set_xlabel(f"share of {len(held):,} runs" if len(held) > 1 else "in the one run")
    ax.set_title(
        f"each node; mean difference {np.abs(values - shares).mean():.3f}", fontsize="medium"
    )
    style.despine(ax)
