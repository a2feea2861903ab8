"""Whether a theory's curve lies within the tolerance of the runs' true mean.

"Agrees" is a test of equivalence: two one-sided t tests at every time, all of which must pass, so
that the level of one test is the level of the whole. "Differs" needs one time at which the gap
exceeds the tolerance, and so a much stricter level at each. If the runs are looked at several
times, each look gets an equal share of both chances of error (Bonferroni's bound).

References
----------
Schuirmann (1987), Journal of Pharmacokinetics and Biopharmaceutics 15, 657.
Berger and Hsu (1996), Statistical Science 11, 283.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from analysis.comparison.moments import Moments, RunMoments, bounds, pooled
from analysis.curves.definitions import measure
from analysis.intervals import proportion_interval
from codiffusion.takeoff import ceiling_window

TOLERANCE = 0.02
"""The gap, as a share of the population, up to which a theory agrees."""

Agreement = Literal["agrees", "agrees so far", "differs", "unclear"]

_FALSE_AGREEMENT = 0.05  # one-sided chances of error
_FALSE_DIFFERENCE = 0.0013  # at one time: three standard errors
_FEWEST_RUNS = 10  # fewer say too little of their own spread to show agreement
_LATE_SHARE, _ROUNDING = 0.05, 1e-9  # how much of a finished rise may fall in the last fifth
_MOST_UNKNOWN = TOLERANCE / 4  # how much of a mean may rest on curves that have ended


class Design(NamedTuple):
    """What the tests must allow for. It is fixed before the first of them."""

    rare_branch: bool = True  # a few runs could take another course, and a sample could miss them
    looks: int | None = None  # how often growing runs may be judged; None for a fixed number

    @property
    def is_sequential(self) -> bool:
        return self.looks is not None

    @property
    def false_agreement(self) -> float:
        return _FALSE_AGREEMENT / (self.looks or 1)

    @property
    def false_difference(self) -> float:
        return _FALSE_DIFFERENCE / (self.looks or 1)


class Noise(NamedTuple):
    """The standard error, over time, of a theory that is itself an average of random draws."""

    error: np.ndarray | float = 0.0
    draws: float = math.inf  # how many curves that error was measured on


EXACT = Noise()


class Judgement(NamedTuple):
    """A theory against the runs, for one curve."""

    agreement: Agreement
    max_error: float = math.nan
    error_bound: float = math.nan  # what the largest gap is shown to be under
    rms_error: float = math.nan
    sampling_error: float = math.nan
    last_time: int = 0  # the last that was judged
    whole_rise: bool = False  # whether both means are known until they have settled
    runs_needed: float = math.nan  # NaN, unless more runs are all that is missing
    theory_noise: float = 0.0  # the share of the squared margin that is due to the theory's draws


def judged(
    runs: Sequence[RunMoments],
    predicted: np.ndarray,
    design: Design,
    noise: Noise = EXACT,
    is_shifted: bool = False,
) -> Judgement:
    """Judge groups of runs against the theory's (group, time) curves.

    NaN marks the times past the end of a curve that was still rising.
    """

    def gap(side: str, curves: np.ndarray) -> Moments:
        pairs = zip(runs, curves, strict=True)
        return pooled(getattr(group, side).minus(curve) for group, curve in pairs)

    everyone = pooled(runs)
    count = everyone.runs
    weights = np.array([group.runs for group in runs]) / count
    means = np.array([mean_of_runs(everyone), mean_curve(predicted, weights)])
    is_known = ~np.isnan(means).any(axis=0)
    whole_rise = all(_has_risen(mean[is_known]) for mean in means)

    # A branch as common as this could be missing from the sample. It could lie at 0 or at 1.
    unseen = 1 - design.false_agreement ** (1 / count) if design.rare_branch else 0.0
    rise, fall = unseen * (1 - everyone.low.mean), unseen * everyone.high.mean

    # A difference may show in the runs that last longer, as long as they are at least half.
    seen = gap("seen", predicted)
    is_shown = seen.count >= max(count / 2, 2)
    margin = _margin(seen, noise, design.false_difference)
    hidden = np.where(seen.mean < 0, rise, fall)
    margin = margin + hidden if design.is_sequential else np.maximum(margin, hidden)
    differs = (np.abs(seen.mean) - margin > TOLERANCE)[is_shown].any()

    times = is_shown if differs else is_known
    if not times.any():
        return Judgement("unclear")

    # Shifted curves meet by construction, so the start of their rise shows nothing.
    may_agree = whole_rise or (design.is_sequential and not is_shifted)
    bound, agrees = math.nan, False
    if may_agree and count >= _FEWEST_RUNS:
        # A curve that has ended counts at its worst, so that no NaN can help.
        theory_low, theory_high = bounds(predicted)
        below, above = gap("low", theory_high), gap("high", theory_low)
        gaps = np.array([-below.mean, above.mean])
        margins = np.array([_margin(one, noise, design.false_agreement) for one in (below, above)])
        hidden = np.array([fall, rise])
        bound, agrees = _equivalence(
            gaps[:, is_known], margins[:, is_known], hidden[:, is_known], design
        )

    agreement: Agreement = "unclear"
    if differs:
        agreement = "differs"
    elif agrees:
        agreement = "agrees" if whole_rise else "agrees so far"
    sizes = np.abs(seen.mean[times])
    error = float(np.hypot(seen.error, noise.error)[times].max())
    needed = math.nan
    if may_agree and agreement == "unclear":
        needed = _runs_needed(count, sizes.max(), error, design.rare_branch)
    of_runs = _margin(seen, EXACT, design.false_agreement)[times].max()
    of_both = _margin(seen, noise, design.false_agreement)[times].max()
    return Judgement(
        agreement,
        max_error=float(sizes.max()),
        error_bound=float(np.minimum(bound, 1)),  # two shares can't be further apart
        rms_error=float(np.sqrt((sizes**2).mean())),
        sampling_error=error,
        last_time=int(np.flatnonzero(times)[-1]),
        whole_rise=whole_rise,
        runs_needed=needed,
        theory_noise=float(1 - (of_runs / of_both) ** 2) if of_both > 0 else 0.0,
    )


def judged_share(hits: int, runs: int, predicted: float, design: Design) -> Agreement:
    """The same answers for a predicted chance, by exact binomial tests."""
    low, high = proportion_interval(hits, runs, 1 - 2 * design.false_difference)
    if not low - TOLERANCE <= predicted <= high + TOLERANCE:
        return "differs"
    low, high = proportion_interval(hits, runs, 1 - 2 * design.false_agreement)
    return "agrees" if high - TOLERANCE <= predicted <= low + TOLERANCE else "unclear"


def overall(answers: Sequence[str]) -> str:
    """One answer for several curves: the worst of theirs."""
    return min(answers, key=("differs", "unclear", "agrees so far", "agrees").index)


def mean_of_runs(runs: RunMoments) -> np.ndarray:
    """Their mean over time, and NaN from where too many have ended to know it."""
    return _where_known(runs.low.mean, runs.high.mean)


def mean_curve(curves: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """The same for the rows of an array."""
    low, high = (np.average(bound, axis=0, weights=weights) for bound in bounds(curves))
    return _where_known(low, high)


def _where_known(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return np.where(np.logical_and.accumulate(high - low <= _MOST_UNKNOWN), low, np.nan)


def _margin(gap: Moments, noise: Noise, chance: float) -> np.ndarray:
    """How far the true gap lies beyond the measured one, with this chance at each time."""
    from scipy.special import stdtrit

    counts, at_time = np.unique(gap.count, return_inverse=True)  # a quantile is slow to compute
    of_runs = stdtrit(np.maximum(counts - 1, 1), 1 - chance)[at_time] * gap.error
    of_theory = stdtrit(max(noise.draws - 1, 1), 1 - chance) * noise.error
    return np.hypot(of_runs, of_theory)


def _equivalence(
    gaps: np.ndarray, margins: np.ndarray, hidden: np.ndarray, design: Design
) -> tuple[float, bool]:
    """What the largest gap is shown to be under, and whether that is agreement.

    `hidden` is what a branch that the sample missed could add to each gap.
    """
    if design.is_sequential:
        # A t test errs too often on skewed runs. The sum also covers the largest skewness that
        # shares can have, at the price of more runs, which are to be had here.
        bound = float((gaps + margins + hidden).max())
        return bound, bound <= TOLERANCE
    bound, with_hidden = float((gaps + margins).max()), float((gaps + hidden).max())
    if bound <= TOLERANCE and with_hidden <= 2 * TOLERANCE:
        return bound, True
    return max(bound, with_hidden), False


def _has_risen(curve: np.ndarray) -> bool:
    """Whether a curve has settled after its rise. One that has hardly begun is flat too."""
    if len(curve) < 2 or not measure(curve).settled:
        return False
    gains = np.diff(curve)
    last_fifth = gains[-ceiling_window(np.arange(len(curve))) :].sum()
    # The largest gain may be the first adopters' arrival.
    return bool(last_fifth <= _LATE_SHARE * (gains.sum() - gains.max()) + _ROUNDING)


def _runs_needed(count: int, gap: float, error: float, rare_branch: bool) -> float:
    """Enough runs to tell a gap like this one from the tolerance."""
    # The measured gap is itself uncertain, so never count on a wide margin.
    distance = min(max(abs(gap - TOLERANCE), error, 0.001), TOLERANCE * 0.6)
    errors = 3.0 if gap <= TOLERANCE else 3.84  # at which each test decides four times in five
    needed = max(count * (errors * error / distance) ** 2, 2 * count, _FEWEST_RUNS)
    if rare_branch:
        allowed = TOLERANCE if gap <= TOLERANCE else distance
        needed = max(needed, -math.log(_FALSE_AGREEMENT) / allowed)
    return needed
