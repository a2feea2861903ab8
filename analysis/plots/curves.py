"""Adopted shares over time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.curves.inputs import labelled_curves
from analysis.curves.times import time_attributes
from analysis.plots import style
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.states import CURVES

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

    from analysis.curves.inputs import Curves

_BAND = (0.05, 0.95)
_RAREST_OUTCOME = 0.005


def plot_curves(
    curves: Curves,
    *,
    contagions: str | Sequence[str] | None = None,
    band: bool = False,
    linestyle: str = "-",
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the adopted shares of every run, or of a theory, over time.

    Parameters
    ----------
    curves : xarray.Dataset, xarray.DataArray, pandas table or array_like
        Runs, a theory, or any curves that `ceilings` takes. Of `meanfield.front`, each outcome
        with a weight of 0.5% or more is a line, which is wider the likelier it is.
    contagions : str or sequence of str, optional
        Any of "A", "B", "AB" and "naive". By default the first three.
    band : bool
        Whether to draw the mean and the middle 90% of the runs, in place of each run.
    linestyle : str
        As in matplotlib. Dashes set a theory apart from runs on the same axes.
    legend : bool
        Whether to name the colours, to the right of the axes.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    plot_density : Where the curves end.
    compare : Runs beside every theory that applies.

    Examples
    --------
    >>> import codiffusion, stochastic
    >>> runs = stochastic.simulate(codiffusion.Model(tau_b=0.1), runs=20, seed=1)
    >>> plot_curves(runs, contagions=["A", "B"]).figure.savefig("branches.png")
    """
    from matplotlib.collections import LineCollection
    from matplotlib.dates import ConciseDateFormatter, date2num
    from matplotlib.lines import Line2D

    try:
        Line2D([], [], linestyle=linestyle)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(
            f"linestyle must be '-', '--', '-.' or ':', not {checks.shown(linestyle)}."
        ) from None
    band, legend = checks.boolean("band", band), checks.boolean("legend", legend)
    curves, widths = _likely_outcomes(curves)
    array = labelled_curves(curves)
    if band and "outcome" in array.dims:
        raise InputError("band=True needs runs. Outcomes are not equally likely: draw each.")
    unit = time_attributes(array).get("time_unit", "")
    chosen = _by_contagion(array, contagions)
    times = date2num(array["date"].values) if "since" in unit else array["time"].values
    ax = style.axes_or_new(ax)
    for name, rows in chosen.items():
        colour = style.COLOURS.get(name, style.INK)
        line: dict[str, Any] = {"color": colour, "linestyle": linestyle}
        label = style.NAMES.get(name, style.plain(name))
        if widths:
            for row, width in zip(rows, widths.values(), strict=True):
                ax.plot(times, row, linewidth=width, **line)
            ax.plot([], [], label=label, **line)
            continue
        if len(rows) > 1 and not band:
            opacity = float(np.clip(3 / np.sqrt(len(rows)), 0.03, 0.8))
            points = np.stack(np.broadcast_arrays(times, rows), axis=-1)
            ax.add_collection(LineCollection(list(points), linewidth=0.7, alpha=opacity, **line))
            ax.plot([], [], label=label, **line)  # an opaque stand-in for the legend
            continue
        if len(rows) > 1:
            low, high = np.quantile(rows, _BAND, axis=0)
            ax.fill_between(times, low, high, color=colour, alpha=0.2, linewidth=0)
        ax.plot(times, rows.mean(axis=0), label=label, linewidth=1.6, **line)
    for label, width in widths.items():
        ax.plot([], [], label=label, color=style.INK, linewidth=width, linestyle=linestyle)

    ax.update_datalim([(times[0], 0), (times[-1], 1)])
    ax.margins(x=0, y=0.02)
    ax.set(xlabel=style.label("time"), ylabel=style.label("adopted"))
    if unit or not hasattr(curves, "dims"):  # a user's own times are not steps
        ax.set_xlabel("time (days)" if unit == "days" else "time")
    if "since" in unit:
        ax.xaxis_date()
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    style.despine(ax)
    if legend and any(chosen):
        # Of curves drawn earlier on these axes, each name is listed once.
        entries = {label: line for line, label in zip(*ax.get_legend_handles_labels(), strict=True)}
        style.legend_beside(ax, list(entries.values()))
    return ax


def _likely_outcomes(curves: Curves) -> tuple[Curves, dict[str, float]]:
    """A theory without its rare outcomes, and by legend entry the line widths of the rest."""
    import xarray as xr

    if not isinstance(curves, xr.Dataset) or not {"weight", "adopted"} <= set(curves):
        return curves, {}
    if curves["weight"].dims != ("outcome",) or curves["adopted"].ndim > 3:
        return curves, {}
    likely = curves.isel(outcome=curves["weight"].values >= _RAREST_OUTCOME)
    weights = likely["weight"].to_series().items()
    return likely, {f"outcome {style.plain(n)}: {w:.0%}": 0.5 + 2.5 * w for n, w in weights}


def _by_contagion(
    array: xr.DataArray, contagions: str | Sequence[str] | None
) -> dict[str, np.ndarray]:
    """(curve, time) arrays under their names. Curves of no named contagion go under ""."""
    if "contagion" in array.coords and "contagion" not in array.dims:
        array = array.expand_dims("contagion")
    if "contagion" not in array.dims:
        if contagions is not None:
            raise InputError("contagions= needs curves with a dimension 'contagion'.")
        return {"": array.values.reshape(-1, array.shape[-1])}
    held = {
        str(name): array.sel(contagion=name).values.reshape(-1, array.shape[-1])
        for name in array["contagion"].values
    }
    if contagions is None:
        return held
    if set(CURVES) <= set(held):
        held["naive"] = 1 - held["A"] - held["B"] + held["AB"]
    names = [checks.one_of("contagions", n, held) for n in checks.listed("contagions", contagions)]
    return {name: held[name] for name in names}
