"""Pictures of a sweep: heat maps, maps of the number of modes, and trends along one axis."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis.curves.inputs import holds_measurements, numbers, one_contagion
from analysis.curves.summaries import summarise
from analysis.modality.modes import mode_map
from analysis.plots import style
from analysis.plots.panels import arranged, draw_panels
from codiffusion import checks
from codiffusion.errors import InputError

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

    from analysis.plots.panels import Panels

_SHARES = {"ceiling": "mean ceiling", "took_off": "take-off share", "settled": "settled share"}
_MEANS = {**_SHARES, "half_time": "mean half time (steps)"}
_FIGURES = {
    **_MEANS,
    "ceiling_sd": "SD of the ceiling",
    "half_time_sd": "SD of the half time (steps)",
}
_RANGES = {**dict.fromkeys(_SHARES, (0.0, 1.0)), "ceiling_sd": (0.0, 0.5)}
_FEWEST_HALF_TIMES = 5  # the interval of fewer would dwarf the picture
_MISSING = "#777777"
_COUNT_COLOURS = ("#FFFFFF", "#E3EEE9", "#66B79B", "#5B3A8C", "#1A1A1A")


def plot_heatmaps(
    sweep: xr.Dataset | xr.DataArray,
    *,
    show: str | None = None,
    contagion: str | None = None,
    x: str | None = None,
    y: str | None = None,
    limits: tuple[float, float] | None = None,
    ax: Panels | None = None,
) -> np.ndarray:
    """Draw a figure over two axes of a sweep, with a panel for each value of a third.

    Parameters
    ----------
    sweep : xarray.Dataset or xarray.DataArray
        A sweep, a theory's sweep or a summary, or a figure of your own for each cell.
    show : str, optional
        A figure of `summarise`: "ceiling" (the default), "ceiling_sd", "half_time",
        "half_time_sd", "took_off" or "settled". Cells without a value are grey.
    contagion : {"A", "B", "AB"}, optional
        By default A.
    x, y : str, optional
        The axes across and up. By default the sweep's last two.
    limits : tuple of float, optional
        The ends of the blue-white-red scale, which all panels share. By default a share's whole
        range, and otherwise that of the values.
    ax : matplotlib.axes.Axes or sequence of them, optional
        Where to draw, one for each panel. By default on a new figure.

    Returns
    -------
    numpy.ndarray of matplotlib.axes.Axes
        One for each panel. Their coordinates are the parameters' values, so lines can be added.

    See Also
    --------
    plot_trend : One axis, with intervals.
    plot_mode_map : Where the runs of a cell fall on several branches.

    Examples
    --------
    >>> import analysis, codiffusion
    >>> over = {"tau_a": [0, 0.05], "tau_b": [0, 0.1]}
    >>> small = codiffusion.Model(), codiffusion.Topology(nodes=100)
    >>> found = analysis.sweep(*small, over=over, runs=50, steps=50, seed=1, progress=False)
    >>> len(plot_heatmaps(found, show="took_off", contagion="B"))
    1
    """
    import matplotlib as mpl
    import xarray as xr

    if isinstance(sweep, xr.DataArray):
        if show is not None or "run" in sweep.dims:
            raise InputError(
                "A DataArray is drawn as it is, so it takes no show= and no dimension 'run'. "
                "Pass the sweep itself, or reduce the runs first, as with .mean('run')."
            )
        values, title = sweep.copy(data=numbers("sweep", sweep.values)), sweep.name or "value"
    else:
        show = checks.one_of("show", "ceiling" if show is None else show, _FIGURES)
        values, title = _summary(sweep, show)[show], _FIGURES[show]
    values, contagion = one_contagion(values, contagion)
    values = arranged(values, x, y)
    limits = _RANGES.get(show or "") if limits is None else limits
    low, high = _checked_limits(limits, values.values)
    colours = mpl.colormaps["RdBu_r"].with_extremes(bad=_MISSING)
    axes, bar = draw_panels(values, ax, cmap=colours, vmin=low, vmax=high)
    bar.set_label(style.of_contagion(title, contagion))
    return axes


def plot_mode_map(
    sweep: xr.Dataset,
    *,
    contagion: str | None = None,
    x: str | None = None,
    y: str | None = None,
    ax: Panels | None = None,
) -> np.ndarray:
    """Draw the number of modes over two axes of a sweep, with a panel for each value of a third.

    Parameters
    ----------
    sweep : xarray.Dataset
        The result of `mode_map`, or a sweep, whose modes are then found first.
    contagion, x, y, ax
        As in `plot_heatmaps`.

    Returns
    -------
    numpy.ndarray of matplotlib.axes.Axes
        One for each panel.

    See Also
    --------
    mode_map : The figures that this draws.
    plot_density : The ceilings along one axis.

    Examples
    --------
    >>> import analysis, codiffusion
    >>> over = {"tau_a": [0, 0.05], "tau_b": [0, 0.1]}
    >>> small = codiffusion.Model(), codiffusion.Topology(nodes=100)
    >>> found = analysis.sweep(*small, over=over, runs=50, steps=50, seed=1, progress=False)
    >>> len(plot_mode_map(found, contagion="A"))
    1
    """
    import xarray as xr
    from matplotlib.colors import ListedColormap

    checks.instance("sweep", sweep, xr.Dataset)
    if "theory" in sweep.attrs:
        raise InputError("A theory's sweep has no runs, and so no modes. Use plot_heatmaps.")
    if "modes" in sweep:
        counts, contagion = one_contagion(sweep["modes"], contagion)
    else:
        values, contagion = one_contagion(_checked_sweep(sweep)["ceiling"], contagion)
        arranged(values.isel(run=0, missing_dims="ignore"), x, y)  # refuse before the slow part
        counts = mode_map(values)["modes"]
    fewest, most = min(1, int(counts.min())), len(_COUNT_COLOURS) - 1
    counts, colours = arranged(counts.clip(max=most), x, y), ListedColormap(_COUNT_COLOURS[fewest:])
    axes, bar = draw_panels(counts, ax, cmap=colours, vmin=fewest - 0.5, vmax=most + 0.5)
    bar.set_ticks(range(fewest, most + 1), labels=[*map(str, range(fewest, most)), f"{most}+"])
    bar.set_label(style.of_contagion("number of modes", contagion))
    return axes


def plot_trend(
    sweep: xr.Dataset,
    *,
    show: str = "ceiling",
    contagion: str | None = None,
    x: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a mean and its interval along one axis of a sweep, a line for each value of another.

    Parameters
    ----------
    sweep : xarray.Dataset
        A sweep, or its summary, with one or two axes left.
    show : {"ceiling", "half_time", "took_off", "settled"}
        A figure of `summarise`. A half time is left out where fewer than 5 runs have one.
    contagion : {"A", "B", "AB"}, optional
        By default A.
    x : str, optional
        The axis across. By default the sweep's first.
    legend : bool
        Whether to name the lines, to the right of the axes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    plot_heatmaps : Two or three axes.
    summarise : The figures that this draws.

    Examples
    --------
    >>> import analysis, codiffusion
    >>> over = {"tau_a": [0, 0.05], "tau_b": [0, 0.1]}
    >>> small = codiffusion.Model(), codiffusion.Topology(nodes=100)
    >>> found = analysis.sweep(*small, over=over, runs=50, steps=50, seed=1, progress=False)
    >>> plot_trend(found, x="tau_b", contagion="B").get_ylabel()
    'mean ceiling of B'
    """
    import matplotlib as mpl

    show = checks.one_of("show", show, _MEANS)
    figures = [show, f"{show}_low", f"{show}_high"]
    counts = ["half_time_runs"] if show == "half_time" else []
    summary = _summary(sweep, *figures, *counts)
    values = summary[figures].to_dataarray("figure")
    if show == "half_time":
        values = values.where(summary["half_time_runs"] >= _FEWEST_HALF_TIMES)
    values, contagion = one_contagion(values, contagion)
    axes = [str(name) for name in values.dims[1:] if values.sizes[name] > 1]
    if not 1 <= len(axes) <= 2:
        raise InputError(
            f"A trend needs one or two axes with several values, and this sweep has {len(axes)}. "
            "Choose values of further axes with .sel()."
        )
    x = axes.pop(0 if x is None else axes.index(checks.one_of("x", x, axes)))
    values = style.in_order(values, x).transpose(..., "figure", x)
    lines, across = values.values.reshape(-1, 3, values.sizes[x]), values[x].values
    if axes:
        colours = list(mpl.colormaps["viridis"](np.linspace(0, 0.8, len(lines))))
        names = [style.value_label(value) for value in values[axes[0]].values]
    else:
        colours, names = [style.COLOURS.get(contagion or "", style.INK)], [""]

    ax, handles = style.axes_or_new(ax), []
    for index, ((mean, low, high), colour) in enumerate(zip(lines, colours, strict=True)):
        if across.dtype.kind in "iuf":
            places, marks = across, "o-"
            ax.fill_between(places, low, high, color=colour, alpha=0.15, linewidth=0)
        else:  # nothing lies between two names, so no line joins them
            places, marks = np.arange(len(across)) + 0.4 * ((index + 0.5) / len(lines) - 0.5), "o"
            ax.vlines(places, low, high, color=colour, alpha=0.5)
            style.mark_values(ax.xaxis, across)
        handles += ax.plot(places, mean, marks, color=colour, ms=3, lw=1.3, label=names[index])
    if style.is_logarithmic(values[x]):
        ax.set_xscale("log")
        style.mark_values(ax.xaxis, across[:: 1 + len(across) // 7])
    ax.update_datalim([(0, 0), (0, float(show in _SHARES))], updatex=False)
    ax.autoscale_view()
    ax.set(xlabel=style.label(x), ylabel=style.of_contagion(_MEANS[show], contagion))
    style.despine(ax)
    if checks.boolean("legend", legend) and axes:
        style.legend_beside(ax, handles, style.label(axes[0]))
    return ax


def _checked_sweep(sweep: xr.Dataset) -> xr.Dataset:
    if not holds_measurements(sweep):
        raise InputError("sweep must be a result of analysis.sweep, or a part of one.")
    return sweep


def _summary(sweep: xr.Dataset, *needed: str) -> xr.Dataset:
    if "theory" in _checked_sweep(sweep).attrs and "run" not in sweep.dims:
        return _of_theory(sweep, *needed)
    summary = sweep if "ceiling_low" in _checked_sweep(sweep) else summarise(sweep)
    if absent := [name for name in needed if name not in summary]:
        raise InputError(f"sweep is a summary without {absent[0]!r}. Pass all its variables.")
    return summary


def _of_theory(sweep: xr.Dataset, *needed: str) -> xr.Dataset:
    """A theory has one curve in each cell, and so no intervals and no spread."""
    if needed[0] not in sweep:
        raise InputError(f"A theory's sweep has no runs, and so no {needed[0]!r} to show.")
    values = sweep[needed[0]].astype(float)
    figures = dict.fromkeys(needed[:3], values)
    return sweep.assign(figures).assign(half_time_runs=_FEWEST_HALF_TIMES)


def _checked_limits(limits: object, values: np.ndarray) -> tuple[float, float]:
    if limits is None:
        finite = values[np.isfinite(values)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
        return (low, high) if low < high else (low - 0.5, high + 0.5)
    if len(ends := checks.listed("limits", limits)) == 2:
        low, high = (checks.number("limits", end, -1e300, 1e300) for end in ends)
        if low < high:
            return low, high
    raise InputError(f"limits must be a number and a larger one, not {checks.shown(limits)}.")
