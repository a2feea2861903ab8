"""Theory drawn over the runs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from analysis.comparison.branches import TITLES, Branches
from analysis.comparison.matching import BAND, Match
from analysis.comparison.printing import runs_counted
from analysis.plots import style
from codiffusion.errors import InputError
from codiffusion.model.states import CURVES
from meanfield.theories import THEORIES

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

Panels: TypeAlias = "Axes | Sequence[Axes] | np.ndarray"

_MOST_RUNS_DRAWN = 100
_TITLES = {"A": "A", "B": "B", "AB": "A and B"}
_GREY = "0.45"
_PREDICTED_BAND: dict[str, Any] = {"linewidth": 0.6, "zorder": 3}
_BRANCH_COLOURS = {"both": "#5B3A8C", "A": style.COLOURS["A"], "B": "#C99700", "neither": _GREY}


def draw(
    matches: Sequence[Match],
    spreads: Mapping[str, np.ndarray],
    branches: Branches | None,
    best: str | None,
    legend: bool,
    ax: Panels | None,
) -> Panels:
    """A panel for each match, or all of them on one Axes if that is what is given.

    `spreads` holds the (time, curve) standard deviations that some theories predict.
    """
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    if ax is None:
        *above, ax = _new_panels(2 if branches else 1, len(matches), legend)
        if branches:
            draw_branches(branches, [match.curve for match in matches], legend, above[0])
    axes, is_shared = _checked_axes(ax, len(matches))
    # With branches the best theory is in the row above, and none here should recede.
    best = best if best in matches[0].predicted else None
    means = []
    for match, one in zip(matches, axes, strict=True):
        colour, times = style.COLOURS[match.curve], np.arange(match.sample.shape[1])
        one.plot(times, match.sample[:_MOST_RUNS_DRAWN].T, color=colour, alpha=0.18, lw=0.4)
        one.fill_between(times, *match.band, color=colour, alpha=0.18, lw=0)
        for name, spread in spreads.items():
            band = _normal_band(match.predicted[name].mean, spread[:, CURVES.index(match.curve)])
            one.plot(times, band.T, color=colour if is_shared else style.INK, **_PREDICTED_BAND)
        means.append(match.mean)
        one.plot(times, means[-1], color=colour, linewidth=2.4)
        for name, predicted in match.predicted.items():
            means.append(predicted.mean)
            [line] = one.plot(times, means[-1], **_line(name, best))
            if is_shared:
                line.set_color(colour)
        if not is_shared:
            one.set_title(f"{_TITLES[match.curve]}\n{runs_counted(match)}", fontsize="medium")
    handles: list[Artist] = [
        Line2D([], [], color=_GREY, linewidth=0.5, label="single runs"),
        Line2D([], [], color=_GREY, linewidth=2.4, label="mean of the runs"),
        Patch(color=_GREY, alpha=0.25, linewidth=0, label="middle 90%"),
        *(Line2D([], [], label=THEORIES[n].title, **_line(n, best)) for n in matches[0].predicted),
    ]
    for name in spreads:
        label = f"middle 90% by\nthe {THEORIES[name].title}"
        handles.append(Line2D([], [], color=style.INK, label=label, **_PREDICTED_BAND))
    if is_shared:
        for match in matches:
            label = style.NAMES[match.curve]
            if match.is_selected:
                label += f": {runs_counted(match)}"
            handles.append(Patch(color=style.COLOURS[match.curve], label=label))
    _finish(axes, means, handles if legend else [])
    return ax


def draw_branches(
    branches: Branches, curves: Sequence[str], legend: bool, ax: Panels | None
) -> Panels:
    """All runs, coloured by who took off, under the mean and the prediction of each branch."""
    from matplotlib.lines import Line2D

    if ax is None:
        [ax] = _new_panels(1, len(curves), legend)
    axes, is_shared = _checked_axes(ax, len(curves))
    theory, weights = THEORIES[branches.theory], branches.result["weight"].to_series()
    shown = [name for name in TITLES if branches.runs_with(name) or weights[name] > 0.005]
    means = []
    for curve, one in zip(curves, axes, strict=True):
        for outcome in shown:
            colour = style.COLOURS[curve] if is_shared else _BRANCH_COLOURS[outcome]
            if match := branches.apart.get((outcome, curve)):
                drawn = math.ceil(_MOST_RUNS_DRAWN * match.runs / branches.runs)
                one.plot(match.sample[:drawn].T, color=colour, alpha=0.2, linewidth=0.4)
                means.append(match.mean)
                one.plot(means[-1], color=colour, linewidth=2.4)
            means.append(branches.result["adopted"].sel(outcome=outcome, contagion=curve).values)
            one.plot(means[-1], zorder=3, **_line(theory.name, None))
        if not is_shared:
            title = f"{_TITLES[curve]}\nall {branches.runs:,} runs, by branch"
            one.set_title(title, fontsize="medium")
    keys = {}
    for name in shown:
        share = branches.runs_with(name) / branches.runs
        label = f"{TITLES[name]}:\nruns {share:.0%}, theory {weights[name]:.0%}"
        keys[label] = _BRANCH_COLOURS[name]
    if is_shared:
        keys = {style.NAMES[curve]: style.COLOURS[curve] for curve in curves}
    handles = [Line2D([], [], color=c, linewidth=2.4, label=label) for label, c in keys.items()]
    handles.append(Line2D([], [], label=theory.title, **_line(theory.name, None)))
    _finish(axes, means, handles if legend else [])
    return ax


def _normal_band(mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """(end, time): where a theory expects the same share of the runs as their own band holds."""
    quantiles = [NormalDist().inv_cdf(share) for share in BAND]
    return (mean + np.outer(quantiles, sd)).clip(0, 1)


def _new_panels(rows: int, columns: int, legend: bool) -> np.ndarray:
    import matplotlib.pyplot as plt

    size = 3.3 * columns + (2.2 if legend else 0), 0.2 + 3.3 * rows
    return plt.subplots(rows, columns, figsize=size, layout="constrained", squeeze=False)[1]


def _checked_axes(ax: Panels, count: int) -> tuple[list[Axes], bool]:
    """An Axes for each curve, and whether they are all the same one."""
    axes = [style.axes_or_new(one) for one in np.ravel(np.array(ax, object))]
    if len(axes) not in (1, count):
        raise InputError(f"ax must hold 1 or {count} axes, not {len(axes)}.")
    if len(axes) < count:
        return [axes[0] for _ in range(count)], True
    return axes, False


def _line(theory: str, best: str | None) -> dict[str, Any]:
    recedes = best not in (None, theory)
    colour, width = ("0.5", 1.1) if recedes else (style.INK, 1.4)
    return {"color": colour, "linestyle": (0, THEORIES[theory].dashes), "linewidth": width}


def _finish(axes: list[Axes], means: list[np.ndarray], handles: Sequence[Artist]) -> None:
    end = _last_change(np.array(means))
    for one in axes:
        one.set(xlim=(0, end), ylim=(-0.02, 1.02), xlabel=style.label("time"))
        style.despine(one)
    axes[0].set_ylabel(style.label("adopted"))
    if handles:
        style.legend_beside(axes[-1], list(handles))


def _last_change(means: np.ndarray) -> float:
    """Where to end the time axis, so that a fast process is not squeezed against its start."""
    steps = means.shape[1] - 1
    means = means[~np.isnan(means[:, 0])]
    resting = np.abs(means - means[:, -1:]) <= 0.005
    moving = np.flatnonzero(~resting.all(axis=0))
    return max(1, min(steps, 1.3 * moving[-1] + 5)) if len(moving) else max(steps, 1)
