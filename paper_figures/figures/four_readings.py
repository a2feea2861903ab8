"""The evidence for claims 9, 13 and 15, under the text and under two departures from it."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import pandas as pd

from analysis.plots import style
from codiffusion import Model
from paper_figures.claims.ceiling_a import means_by_tau_b
from paper_figures.claims.ceiling_b import ALIKE
from paper_figures.drawing import CaptionedFigure, legend_below, name_panels, panels
from paper_figures.estimates import Estimate, mean, rows, slope
from paper_figures.experiments.lab import Lab
from paper_figures.figures.theory_critical_line import transition
from paper_figures.readings import READINGS

_LINE_GRID = {
    "alpha": (1.6,),
    "tau_a": (0.0, 0.025, 0.05, 0.075, 0.1),
    "tau_b": (0.01, 0.02, 0.03, 0.04, 0.05, 0.06),
}
# The first two are larger and open, since the last two often fall on them.
_LOOKS = [
    {"color": "#222222", "marker": "o", "ms": 7, "mfc": "none"},
    {"color": "#2A9174", "marker": "s", "ms": 7, "mfc": "none"},
    {"color": "#D9822B", "marker": "^", "ms": 3.5},
    {"color": "#5B3A8C", "marker": "D", "ms": 3},
]


def prepare(lab: Lab) -> Iterator[object]:
    return (_evidence(replace(lab, reading=reading)) for reading in READINGS.values())


def draw(lab: Lab) -> CaptionedFigure:
    figure, axes = panels(1, 3, 3.1)
    records, findings = [], []
    for place, reading in enumerate(READINGS.values()):
        evidence, tilt = _evidence(replace(lab, reading=reading))
        look = {**_LOOKS[place], "linewidth": 1, "label": reading.label}
        for ax, (claim, points) in zip(axes, evidence.items(), strict=True):
            line = pd.DataFrame({"x": x, **asdict(found)} for x, found in points.items())
            margins = [line.value - line.low, line.high - line.value]
            shift = 0.05 * (place - 1.5) if claim == 15 else 0  # or its bars would overlap
            ax.errorbar(line.x + shift, line.value, margins, **look)
            records.append(line.assign(reading=reading.label, claim=claim))
        fall = evidence[9][0.02].minus(evidence[9][0.03])
        gap = evidence[15][1].minus(evidence[15][0])
        findings.append(f"{reading.label.capitalize()}: fall {fall}, slope {tilt}, gap {gap}.")

    drop, sloping, alike = axes
    drop.axvspan(0.02, 0.03, color="0.92", zorder=0)
    drop.set(xlabel=style.label("tau_b"), ylabel="mean ceiling of A", ylim=(0, 1.03))
    sloping.set(xlabel=style.label("tau_a"), xticks=[0, 0.05, 0.1], ylim=(0, 0.06))
    sloping.set_ylabel(f"{style.label('tau_b')} at a mean ceiling of B of 0.5")
    alike.set(xlabel=r"$(\tau_A, \tau_B)$", ylabel="mean ceiling of B", xlim=(-0.4, 1.4))
    alike.set_ylim(0, 1.03)
    alike.set_xticks([0, 1], [f"({model.tau_a:g}, {model.tau_b:g})" for model in ALIKE])
    for ax in axes:
        style.despine(ax)
    name_panels(axes, ["Claim 9, α = 0.2", "Claim 13, α = 1.6", "Claim 15, α = 1.6"])
    legend_below(figure, drop.get_legend_handles_labels()[0])
    return CaptionedFigure(
        figure,
        pd.concat(records)[["reading", "claim", "x", "value", "low", "high"]],
        "Three claims under four readings",
        "The paper has a sharp drop in the grey band of a, a falling line in b, and equal ceilings "
        "in c. Its text describes synchronous steps and two separate first adopters; the other "
        "readings let nodes act one after another, start both contagions on one node, or do both. "
        "Bars in a and c are 95% intervals, and b shows one α of claim 13. That a reading comes "
        "closer does not show that the authors used it: we have not seen their code, and their "
        "follow-up says that B depends on its own dormancy alone.",
        "The fall in the grey band of a, the slope in b, and the gap between the two settings of "
        f"c. {' '.join(findings)}",
    )


def _evidence(lab: Lab) -> tuple[dict[int, dict[float, Estimate]], Estimate]:
    """The points of each claim's panel, and the slope of the transition."""
    swept = lab.sweep(Model(), over=_LINE_GRID).ceiling.sel(contagion="B", drop=True)
    line = rows(transition(swept))
    crossings = dict(zip(line.tau_a, map(Estimate.exact, line.value), strict=True))
    alike = (mean(lab.cell(model).ceiling.sel(contagion="B")) for model in ALIKE)
    points = {9: means_by_tau_b(lab), 13: crossings, 15: dict[float, Estimate](enumerate(alike))}
    return points, slope(line, "value", "tau_a")
