"""The mean field's map of A's ceiling, beside the simulated one."""

import numpy as np
import xarray as xr

from analysis import plot_heatmaps, sweep
from codiffusion import Model
from codiffusion.results.tidy import tidy_table
from paper_figures.drawing import CaptionedFigure, panels, theory_caveat, tidy_maps
from paper_figures.experiments.lab import SEED, Lab

_COLUMNS = 6


def draw(lab: Lab) -> CaptionedFigure:
    over = dict(lab.scale.grid)
    theory = lab.cache.get(
        "mean field map",
        over,
        lambda: sweep(Model(), over=over, theory="mean-field", seed=SEED, progress=False),
    )
    both = xr.Dataset({"simulated": lab.grid().ceiling.mean("run"), "mean_field": theory.ceiling})
    both["difference"] = both.mean_field - both.simulated
    maps = both.sel(contagion="A", drop=True)

    # At alpha = 0 the map is flat, so it is left out of the picture.
    places = np.linspace(1, maps.sizes["alpha"] - 1, _COLUMNS).round().astype(int)
    shown = maps.isel(alpha=np.unique(places))
    columns = shown.sizes["alpha"]
    figure, axes = panels(3, columns, 0.7 + 3 * (5.7 / columns + 0.08))
    limits = {"simulated": (0.0, 1.0), "mean_field": (0.0, 1.0), "difference": (-1.0, 1.0)}
    for row, (name, ends) in zip(axes.reshape(3, columns), limits.items(), strict=True):
        values = shown[name].rename(name.replace("_", " "))
        plot_heatmaps(values, x="tau_a", y="tau_b", limits=ends, ax=row)
    for ax in axes[columns:]:
        ax.set_title("")
    tidy_maps(axes)

    close = (abs(both.difference) <= 0.05).mean(list(over))
    return CaptionedFigure(
        figure,
        tidy_table(both),
        "The mean field's map",
        f"The mean ceiling of A as in Figure 7, from {lab.scale.grid_runs} runs a cell; the same "
        "from the mean field at degree 4, in discrete time, from one node in 6,400; and the mean "
        "field minus the runs. The data file has every α, and B." + theory_caveat(lab),
        f"The mean field is within 0.05 of the runs in {float(close.sel(contagion='A')):.0%} of "
        f"the cells for A, and in {float(close.sel(contagion='B')):.0%} for B. For A it is too "
        f"high by up to {float(maps.difference.max()):.2f}. It knows no lattice on which a front "
        "can be stopped, and no first adopter who goes dormant by chance.",
    )
