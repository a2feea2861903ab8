"""The picture of a fit: the data over the model, and what is known of each parameter."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from analysis.fitting.datasets import clock_of
from analysis.fitting.profile import CUT
from analysis.intervals import proportion_interval
from analysis.plots.style import COLOURS, INK, NAMES, despine, label
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.events import Calendar

if TYPE_CHECKING:
    import xarray as xr

_PER_ROW = 4


def draw(found: xr.Dataset, ax: Sequence[Axes] | np.ndarray | None) -> np.ndarray:
    on_network = found.attrs["kind"] == "fit"
    top, below = 1 + on_network * found.sizes["contagion"], found.sizes["parameter"]
    panels = _new_panels(top, below) if ax is None else np.ravel(np.array(ax, object))
    if len(panels) != top + below:
        raise InputError(f"ax must hold {top + below} Axes for this fit, not {len(panels)}.")
    for panel in panels:
        checks.instance("Each of ax", panel, Axes)
        despine(panel)
    if on_network:
        _curves_over_runs(panels[0], found)
        for panel, name in zip(panels[1:top], found["contagion"].values, strict=True):
            _hazard(panel, found.sel(contagion=name))
    else:
        _curves_over_equations(panels[0], found)
    _time_axis(panels[0], clock_of(found))
    for panel, name in zip(panels[top:], found["parameter"].values, strict=True):
        _parameter(panel, found.sel(parameter=name))
    return panels


def _new_panels(top: int, below: int) -> np.ndarray:
    across = _PER_ROW if below in (4, 7, 8) else _PER_ROW - 1
    rows = math.ceil(below / across)
    figure = plt.figure(figsize=(11, 3.6 + 2.2 * rows), layout="constrained")
    grid = figure.add_gridspec(1 + rows, 1, height_ratios=[3.6, *[2.2] * rows])
    strips = [grid[row].subgridspec(1, across if row else top) for row in range(1 + rows)]
    cells = [strip[column] for strip in strips for column in range(strip.ncols)]
    return np.array([figure.add_subplot(cell) for cell in cells[: top + below]], object)


def _curves_over_runs(ax: Axes, found: xr.Dataset) -> None:
    for name in found["curve"].values[found["observed"].values[-1] > 0]:
        one = found.sel(curve=name)
        ax.plot(one["simulated"].T, color=COLOURS[name], alpha=0.08, linewidth=1)
        _observed(ax, one["observed"].values, name)
    ax.set_title(f"Observed, over {found.sizes['replicate']} runs of the fitted model", fontsize=10)


def _curves_over_equations(ax: Axes, found: xr.Dataset) -> None:
    for name in found["contagion"].values:
        ax.plot(found["adopted"].sel(contagion=name), color=COLOURS[name])
        _observed(ax, found["observed"].sel(contagion=name).values, name)
    ax.set_title("Observed, over the fitted mean field", fontsize=10)


def _observed(ax: Axes, shares: np.ndarray, name: str) -> None:
    steps = np.flatnonzero(~np.isnan(shares))
    steps = steps[:: math.ceil(len(steps) / 60)]
    ax.plot(
        steps,
        shares[steps],
        "o",
        color=COLOURS[name],
        label=NAMES[name],
        ms=4.5,
        mec=INK,
        mew=0.6,
        zorder=3,
    )


def _time_axis(ax: Axes, clock: Calendar) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(3 if clock.unit in ("day", "week") else 5, integer=True))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda step, _: clock.of_step(step)))
    ax.set(xlabel="time", ylabel=label("adopted"), ylim=(0, None))
    ax.legend(frameon=False)


def _hazard(ax: Axes, one: xr.Dataset) -> None:
    name, sums = one["contagion"].item(), one[["at_risk", "adopting", "density"]].to_dataarray()
    observed, simulated = (each[:, each[0] > 0] for each in sums.values.swapaxes(0, 1))
    steps, hits, density = simulated
    ax.plot(density, hits / steps, color=COLOURS[name], label="fitted model")
    steps, hits, density = observed
    errors = np.abs(np.array(proportion_interval(hits, steps)) - hits / steps)
    ax.errorbar(
        density,
        hits / steps,
        errors,
        fmt="o",
        color=INK,
        ms=4,
        lw=1,
        label="observed, 95% interval",
    )
    kind = "active" if one.attrs["dormancy"] == "seen" else "adopting"
    ax.set(xlabel=f"share of {kind} neighbours", ylabel="chance of adopting in a step")
    ax.set(xlim=(-0.04, 1.04), ylim=(0, 1.2 * ax.get_ylim()[1]))
    ax.set_title(f"Hazard of {name} against exposure", fontsize=10)
    ax.legend(frameon=False, loc="upper left", fontsize=9)


def _parameter(ax: Axes, one: xr.Dataset) -> None:
    name, low, high = one["parameter"].item(), float(one["low"]), float(one["high"])
    if "draws" in one:
        values = one["draws"].values.ravel()
        left, right = np.quantile(values, (0.002, 0.998))
    else:
        values, drops = one[["profile_value", "profile_drop"]].dropna("point").to_dataarray().values
        left = max(low - 0.3 * min(high - low, low), values[0])
        right = min(high + 0.3 * (high - low), values[-1])
    if is_log := name.startswith("k_") and right > 50 * left:
        # The tail of an open K runs over many powers of ten, and would hide the rest.
        middle = np.clip(one.attrs[name], left, right)
        left, right = max(left, middle / 1e6), min(right, middle * 1e6)
        ax.set_xscale("log")
        ax.minorticks_off()
    if "draws" in one:
        bins = (np.geomspace if is_log else np.linspace)(left, right * (1 + 1e-9), 36)
        ax.hist(values, bins.tolist(), color=COLOURS["naive"])
        ax.set(yticks=[], ylabel="posterior")
    else:
        # The signed root of a profile is nearly straight, so a few points give a true curve.
        roots = np.sqrt(drops.clip(0)) * np.sign(values - one.attrs[name])
        fine = (np.geomspace if is_log else np.linspace)(left, right, 200)
        scale = np.log if name.startswith("k_") else np.sqrt
        ax.plot(fine, -(np.interp(scale(fine), scale(values), roots) ** 2), color=INK)
        ax.axhline(-CUT, color=INK, linestyle=":", linewidth=1)
        ax.set(ylim=(-1.7 * CUT, 0.15 * CUT), ylabel="profile log-likelihood")
    ax.axvspan(max(low, left), min(high, right), color=COLOURS["A"], alpha=0.15, linewidth=0)
    if left < right:
        ax.set_xlim(left, right)
    if not is_log:
        ax.xaxis.set_major_locator(MaxNLocator(4))
    if one["identified"]:
        ax.axvline(float(one["estimate"]), color=INK, linewidth=1)
    title = f"= {float(one['estimate']):.3g}" if one["identified"] else "is not identified"
    ax.set_title(f"{label(name)} {title}", fontsize=10)
    ax.set_xlabel(label(name))
