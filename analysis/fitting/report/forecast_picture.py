"""The picture of a forecast: the observed curves, and the bands of the runs that go on."""

from __future__ import annotations

from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from analysis.fitting.datasets import cascades_of, clock_of
from analysis.fitting.forecast import BAND
from analysis.fitting.predictions import adopted_shares
from analysis.fitting.report.phrases import joined
from analysis.fitting.report.picture import draw_observed, set_time_axis
from analysis.plots.style import COLOURS, INK, despine, label
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.states import CURVES

if TYPE_CHECKING:
    import xarray as xr

_LEFT_OUT = {"interaction": "the interaction", "neighbours": "the neighbours"}


def draw(found: xr.Dataset, runs: xr.Dataset, ax: Axes | None = None) -> Axes:
    if getattr(runs, "attrs", {}).get("kind") != "forecast" or found.attrs["kind"] != "fit":
        raise InputError(f"runs must come from this fit's forecast, not {checks.shown(runs)}.")
    if ax is None:
        ax = plt.figure(figsize=(7.5, 4.5), layout="constrained").add_subplot()
    checks.instance("ax", ax, Axes)
    cascades = cascades_of(found)
    if "cascade" in runs.coords:
        cascades = cascades.only(np.unique(runs["cascade"]))
    begin = runs.attrs["start_step"]
    steps = begin + runs["time"].values
    for name, observed in zip(CURVES, adopted_shares(cascades).T, strict=True):
        shares = runs["adopted"].sel(contagion=name)
        if shares.any():
            for band in (BAND, (0.25, 0.75)):
                low, high = shares.quantile(band, "run")
                ax.fill_between(steps, low, high, color=COLOURS[name], alpha=0.2, linewidth=0)
            ax.plot(steps, shares.median("run"), color=COLOURS[name])
        if observed.any() or shares.any():
            draw_observed(ax, observed, name)
    ax.axvline(begin, color=INK, linestyle=":", linewidth=1)
    despine(ax)
    set_time_axis(ax, clock_of(found))
    ax.set(ylabel=label("adopted"), ylim=(0, None))
    title = f"Forecast from {runs.attrs['start']}"
    if runs.attrs["without"]:
        names = [_LEFT_OUT.get(name, name) for name in runs.attrs["without"].split(",")]
        title += f", without {joined(names)}"
    key = f"dots: observed; lines and bands: the median, 50% and 90% of {runs.sizes['run']:,} runs"
    ax.set_title(f"{title}\n{key}", fontsize=10)
    return ax
