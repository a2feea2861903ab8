"""The chance that a naive node adopts, over both densities."""

import numpy as np
import pandas as pd

from analysis.plots import style
from codiffusion import Model
from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.parameters import kernels_of
from paper_figures.drawing import CaptionedFigure, name_panels, panels, stacked
from paper_figures.experiments.lab import Lab

_SHAPES = {0.0: "flat", 0.4: "synergistic", 1.0: "nearly linear", 2.0: "antagonistic"}


def draw(lab: Lab) -> CaptionedFigure:
    steps = (np.arange(21) / 20) ** 2  # closer together where the surface is steep
    rho_a, rho_b = np.meshgrid(steps, steps)
    figure, axes = panels(2, 2, 5.8, subplot_kw={"projection": "3d"})
    tables = {}
    for ax, model in zip(axes, map(Model, _SHAPES), strict=True):
        a, b = map(pull, kernels_of(model), (rho_a, rho_b))
        chance = adoption_chance(a, b) + adoption_chance(b, a)
        ax.plot_surface(rho_a, rho_b, chance, cmap="viridis", vmin=0, vmax=0.7, ec="white", lw=0.15)
        ax.set(xlabel="density of A", ylabel="density of B", zlabel="chance of adopting")
        ax.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], zticks=[0, 0.2, 0.4, 0.6], zlim=(0, 0.7))
        ax.view_init(22, -125)
        ax.set_box_aspect((1, 1, 0.75), zoom=0.92)
        columns = {"rho_a": rho_a, "rho_b": rho_b, "chance": chance}
        tables[model.alpha] = pd.DataFrame({name: one.ravel() for name, one in columns.items()})
    name_panels(
        axes, [f"{style.setting('alpha', alpha)}: {name}" for alpha, name in _SHAPES.items()]
    )
    return CaptionedFigure(
        figure,
        stacked(tables, "alpha"),
        "The adoption kernel",
        "The chance that a naive node adopts either contagion in one step, against the shares of "
        "its neighbours that actively hold each, with K_A = K_B = 2. Colour repeats height. The "
        "paper names the four shapes; the values α = 0.4, 1 and 2 are our choice.",
    )
