"""The theories over the runs, on three networks."""

from typing import Any

import xarray as xr
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from analysis.plots import style
from codiffusion import Model, Topology
from codiffusion.model.states import CURVES
from codiffusion.results.tidy import tidy_table
from meanfield.theories import THEORIES
from paper_figures.drawing import CaptionedFigure, legend_below, name_panels, panels, stacked
from paper_figures.experiments.lab import Lab

MODEL = Model(0.8, 0.04, 0.02)
START: dict[str, Any] = {"initial_a": 0.01, "initial_b": 0.01, "steps": 150}

_NETWORKS = {
    "Well mixed, degree 4": ("mixed:4", "mixed:4"),
    "Random regular": ("rrg", "rrg"),
    "The paper's multiplex": ("lattice", "rrg"),
}
_THEORIES = THEORIES["mean-field"], THEORIES["master-equation"]
_DRAWN_STEPS = 80


def compared(lab: Lab, layers: tuple[str, str]) -> xr.Dataset:
    return lab.comparison(MODEL, Topology(*layers, nodes=lab.scale.theory_nodes), **START)


def draw(lab: Lab) -> CaptionedFigure:
    found = {name: compared(lab, layers) for name, layers in _NETWORKS.items()}
    curves = {
        name: one.drop_dims("theory").sel(time=slice(_DRAWN_STEPS)) for name, one in found.items()
    }
    figure, axes = panels(3, 3, 5.4, sharex=True, sharey=True)
    for column, network in zip(axes.reshape(3, 3).T, curves.values(), strict=True):
        for ax, contagion in zip(column, CURVES, strict=True):
            one, colour = network.sel(contagion=contagion), style.COLOURS[contagion]
            ax.fill_between(one.time, one.band_low, one.band_high, color=colour, alpha=0.25, lw=0)
            ax.plot(one.time, one.simulated, color=colour, linewidth=2.4)
            for theory in _THEORIES:
                if theory.variable in one:
                    look = {"dashes": theory.dashes, "color": style.INK, "linewidth": 1.1}
                    ax.plot(one.time, one[theory.variable], **look)
            ax.set(xlabel=style.label("time"), ylabel=f"share holding {style.NAMES[contagion]}")
            ax.set(xlim=(0, _DRAWN_STEPS), ylim=(-0.02, 1.02))
            ax.label_outer()
            style.despine(ax)
    name_panels(axes, list(_NETWORKS))
    keys = [Line2D([], [], color=style.INK, dashes=t.dashes, label=t.title) for t in _THEORIES]
    runs = Line2D([], [], color="0.55", linewidth=2.4, label="mean of the runs")
    legend_below(figure, [runs, Patch(color="0.85", label="middle 90% of the runs"), *keys])
    return CaptionedFigure(
        figure,
        stacked({name: tidy_table(one) for name, one in curves.items()}, "network"),
        "Theory against simulation",
        f"{lab.scale.theory_runs} runs on {lab.scale.theory_nodes:,} nodes at (0.8, 0.04, 0.02), "
        "from 1% of each contagion. Both theories are for degree 4 and the same synchronous "
        "steps. In a, every node meets four new neighbours at each step, so there are no fixed "
        "neighbourhoods for master equations to follow.",
    )
