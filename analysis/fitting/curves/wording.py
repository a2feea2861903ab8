"""A fit to curves in plain words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from analysis.fitting.hypothesis_tests.contagion import SIGNIFICANCE
from analysis.fitting.report.phrases import left_open, p_text, span
from codiffusion.networks.edges import counted

if TYPE_CHECKING:
    import xarray as xr

_ALIKE = 1.5  # the largest ratio of two typical misses that still counts as about as well
_NO_MISS = 1e-4  # a miss below this is rounding


class Comparison(NamedTuple):
    """The model beside a constant spontaneous rate. A miss is the root of the mean square."""

    p_value: float
    miss: float
    rival_miss: float

    @property
    def finding(self) -> str:
        """One of "differ", "inconclusive", "as well" and "better".

        A large p-value alone does not show that the rival fits, as the errors may be large.
        """
        miss, rival_miss = max(self.miss, _NO_MISS), max(self.rival_miss, _NO_MISS)
        if miss > _ALIKE * rival_miss:
            return "better"
        if self.p_value < SIGNIFICANCE and miss < rival_miss:
            return "differ"
        return "inconclusive" if rival_miss > _ALIKE * miss else "as well"


_FINDINGS = {
    "differ": "The curves differ from those of a constant spontaneous rate",
    "inconclusive": "Whether the curves differ from those of a constant rate is inconclusive",
    "as well": "A constant spontaneous rate explains the curves about as well",
    "better": "A constant spontaneous rate explains the curves better than this model",
}


def answer(found: xr.Dataset) -> str:
    comparison = _comparison(found)
    test = (
        "too few shares to test" if math.isnan(comparison.p_value) else p_text(comparison.p_value)
    )
    return (
        f"{_FINDINGS[comparison.finding]} ({test}).\n"
        f"The model misses the shares by {comparison.miss:.2g} typically, and the best constant "
        f"rate by {comparison.rival_miss:.2g}."
    )


def verdict(found: xr.Dataset) -> str:
    """The answer, and then the details."""
    errors = abs(found["observed"] - found["adopted"])
    paragraphs = [
        answer(found),
        f"{counted(int(errors.count()), 'share')} {span(found)} were fitted by least squares on "
        f"the mean-field equations, in {found.attrs['time']} time. The fitted curves miss by "
        f"{float(errors.max()):.2g} at most. The profile intervals allow for errors that build up "
        "over time. They assume that the equations are right, and are too narrow if not.",
        left_open(found),
    ]
    if _comparison(found).finding == "inconclusive":
        paragraphs.append(
            "The model fits much more closely than a constant rate. But a curve that is too high "
            "at one time tends to be too high at the next, and these shares are too few or too "
            f"uneven to rule out that such errors made the difference (p < {SIGNIFICANCE} would)."
        )
    paragraphs.append(
        "Whatever their shape, curves alone cannot show contagion: a spontaneous rate that varies "
        "by period fits any rising curve exactly. That takes knowing who adopted when, and their "
        "ties."
    )
    return "\n\n".join(filter(None, paragraphs))


def _comparison(found: xr.Dataset) -> Comparison:
    return Comparison(*(found[name].item() for name in Comparison._fields))
