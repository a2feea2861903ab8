"""The picture of a fit: the data over the model, and what is known of each parameter."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from analysis.fitting import parameters
from analysis.fitting.datasets import clock_of, effects_of
from analysis.fitting.profile import CUT
from analysis.intervals import proportion_interval
from analysis.plots.style import COLOURS, INK, NAMES, despine, label, plain
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.readers.events import Calendar

if TYPE_CHECKING:
    import xarray as xr

_RATIOS = parameters.NAMES[parameters.KS] + parameters.NAMES[parameters.FACTORS]


def draw(found: xr.Dataset, ax: Sequence[Axes] | np.ndarray | None) -> np.ndarray:
    is_on_network = found.attrs["kind"] == "fit"
    hazards = found["contagion"].values.tolist() if is_on_network else []
    free, effects = found["parameter"].values.tolist(), []
    if "covariates" in found:
        effects.append(_covariates)
    if found.attrs.get("period_effects"):
        effects.append(_periods)
    counts = 1 + len(hazards), len(free), len(effects)
    if ax is None:
        panels = _new_panels(*counts, found.sizes.get("covariate", 0))
    else:
        panels = np.ravel(np.array(ax, object))
    if len(panels) != sum(counts):
        raise InputError(f"ax must hold {sum(counts)} Axes for this fit, not {len(panels)}.")
    for panel in panels:
        checks.instance("Each of ax", panel, Axes)
        despine(panel)

    waiting = iter(panels)
    curves = next(waiting)
    if is_on_network:
        _curves_over_runs(curves, found)
    else:
        _curves_over_equations(curves, found)
    set_time_axis(curves, clock_of(found))
    curves.set(ylabel=label("adopted"), ylim=(0, None))
    for name in hazards:
        _hazard(next(waiting), found.sel(contagion=name))
    for name in free:
        _parameter(next(waiting), found.sel(parameter=name))
    for draw_effects in effects:
        draw_effects(next(waiting), found)
    return panels


def _new_panels(top: int, free: int, effects: int, covariates: int) -> np.ndarray:
    """A row for the data, rows of parameters, and a row for the effects."""
    across = 4 if free in (4, 7, 8, 10, 11) else 3
    rows = [(top, top, 3.6)]  # the panels, the places for them, and the height
    rows += [(min(across, left), across, 2.2) for left in range(free, 0, -across)]
    if effects:
        rows.append((effects, 2, float(np.clip(0.22 * covariates, 3, 12))))
    heights = [height for _, _, height in rows]
    figure = plt.figure(figsize=(11, sum(heights)), layout="constrained")
    grid, panels = figure.add_gridspec(len(rows), 1, height_ratios=heights), []
    for row, (count, places, _) in enumerate(rows):
        strip = grid[row].subgridspec(1, places)
        panels += [figure.add_subplot(strip[column]) for column in range(count)]
    return np.array(panels, object)


def _curves_over_runs(ax: Axes, found: xr.Dataset) -> None:
    for name in found["curve"].values[found["observed"].values[-1] > 0]:
        one = found.sel(curve=name)
        ax.plot(one["simulated"].T, color=COLOURS[name], alpha=0.08, linewidth=1)
        draw_observed(ax, one["observed"].values, name)
    title = f"Observed, over {found.sizes['replicate']} runs of the fitted model"
    shown = found.attrs.get("cascades_shown", found.sizes["run"])
    if shown < found.sizes["run"]:
        title += f"\n(in {shown:,} of {found.sizes['run']:,} cascades)"
    ax.set_title(title, fontsize=10)


def _curves_over_equations(ax: Axes, found: xr.Dataset) -> None:
    for name in found["contagion"].values:
        ax.plot(found["adopted"].sel(contagion=name), color=COLOURS[name])
        draw_observed(ax, found["observed"].sel(contagion=name).values, name)
    ax.set_title("Observed, over the fitted mean field", fontsize=10)


def draw_observed(ax: Axes, shares: np.ndarray, name: str) -> None:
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


def set_time_axis(ax: Axes, clock: Calendar) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(3 if clock.has_long_labels else 5, integer=True))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda step, _: clock.of_step(step)))
    ax.set_xlabel("time")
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
    is_ratio = name in _RATIOS
    is_log = is_ratio and right > 50 * left
    if is_log:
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
        scale = np.log if is_ratio else np.sqrt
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


def _covariates(ax: Axes, found: xr.Dataset) -> None:
    effects, terms = effects_of(found), found["covariate"].values.tolist()
    for shift, name in zip((-0.15, 0.15), found["contagion"].values, strict=False):
        ratios = effects[effects["kind"] == "covariate"].loc[name]
        ratios = ratios.where(ratios["estimate"] > 0)
        places = np.arange(len(terms)) + shift
        ax.hlines(places, ratios["low"], ratios["high"], color=COLOURS[name])
        ax.plot(ratios["estimate"], places, "o", color=COLOURS[name], ms=4, label=name)
    ax.axvline(1, color=INK, linestyle=":", linewidth=1)
    ax.set_yticks(range(len(terms)), [plain(term) for term in terms], fontsize=8)
    ax.set(xscale="log", xlabel="odds ratio, with its 95% interval", ylim=(len(terms) - 0.5, -0.5))
    _plain_ticks(ax.xaxis)
    ax.set_title("Covariates", fontsize=10)
    ax.legend(frameon=False)


def _periods(ax: Axes, found: xr.Dataset) -> None:
    effects = effects_of(found)
    for name in found["contagion"].values:
        ratios = effects[effects["kind"] == "period"].loc[name]
        ratios = ratios.where(ratios["estimate"] > 0)
        steps = found.attrs["steps"] + 1 - np.arange(len(ratios), 0, -1)
        ax.fill_between(steps, ratios["low"], ratios["high"], color=COLOURS[name], alpha=0.2, lw=0)
        ax.plot(steps, ratios["estimate"], "o-", color=COLOURS[name], ms=3, label=name)
    ax.axhline(1, color=INK, linestyle=":", linewidth=1)
    ax.set(yscale="log", ylabel="odds ratio, with its 95% interval")
    _plain_ticks(ax.yaxis)
    set_time_axis(ax, clock_of(found))
    ax.set_title("Periods, against the first", fontsize=10)


def _plain_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with ordinary numbers."""
    low, high = sorted(axis.get_view_interval())
    if high < 5 * low:
        axis.set_major_locator(MaxNLocator(5))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(NullLocator())
