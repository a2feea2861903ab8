"""A fit to curves in plain words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from analysis.fitting.hypothesis_tests.contagion import SIGNIFICANCE
from analysis.fitting.report.phrases import left_open, p_text, span
from codiffusion.networks.edges import counted

if TYPE_CHECKING:
    import xarray as xr


def of_curve_fit(found: xr.Dataset) -> str:
    """The verdict on curves."""
    attributes, p_value = found.attrs, found["p_value"].sel(rival="constant").item()
    errors = abs(found["observed"] - found["adopted"])
    beaten = (
        f"The curves differ from those of a constant spontaneous rate ({p_text(p_value)})."
        if p_value < SIGNIFICANCE
        else f"A constant spontaneous rate explains the curves about as well ({p_text(p_value)})."
    )
    paragraphs = [
        f"{counted(int(errors.count()), 'share')} {span(found)} were fitted by least squares on "
        f"the mean-field equations, in {attributes['time']} time. The fitted curves miss by "
        f"{float((errors**2).mean()) ** 0.5:.2g} typically, and by {float(errors.max()):.2g} at "
        "most. The profile intervals allow for errors that build up over time. They assume that "
        "the equations are right, and are too narrow if not.",
        left_open(found),
        f"{beaten} But curves alone cannot show contagion: a spontaneous rate that varies by "
        "period fits any rising curve exactly. That takes knowing who adopted when, and their "
        "ties.",
    ]
    return "\n\n".join(filter(None, paragraphs))
