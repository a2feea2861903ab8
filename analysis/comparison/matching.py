"""One curve of the runs beside each theory's, on a common clock."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from analysis.comparison.agreement import EXACT, Noise, judged, mean_curve
from analysis.comparison.alignment import Takeoffs, shifted
from analysis.comparison.solutions import Solutions
from analysis.curves.definitions import Measures, measure
from analysis.intervals import mean_and_sd
from codiffusion.model.states import CONTAGIONS, CURVES

BAND = (0.05, 0.95)

Row = dict[str, Any]
"""A row of a table, by column."""


class Prediction(NamedTuple):
    """What a theory expects of the runs. It has a curve for each set of contagions present."""

    curves: np.ndarray  # (case, time)
    case_of_run: np.ndarray
    ceiling: float
    half_time: float
    noise: Noise = EXACT

    @property
    def mean(self) -> np.ndarray:
        return mean_curve(self.curves[self.case_of_run])


@dataclass(frozen=True)
class Match:
    """Some runs of one curve, and what each theory expects of them."""

    curve: str
    is_aligned: bool
    simulated: np.ndarray  # (run, time); NaN past the end of a shifted run that was still rising
    measures: Measures
    predicted: Mapping[str, Prediction]

    @classmethod
    def aligned(
        cls, curve: str, adopted: np.ndarray, takeoffs: Takeoffs, solutions: Solutions
    ) -> "Match":
        """The runs in which the curve's contagions took off, shifted to take off together."""
        index = CURVES.index(curve)
        chosen, leaders = takeoffs.selection(curve)
        anchor = np.median(takeoffs.times(adopted[chosen], leaders))

        def on_clock(curves: np.ndarray) -> tuple[np.ndarray, Measures]:
            delays = np.nan_to_num(anchor - takeoffs.times(curves, leaders))
            found = measure(curves[..., index])
            moved = found._replace(half_time=found.half_time + delays)
            return shifted(curves[..., index], delays), moved

        simulated, measures = on_clock(adopted[chosen])
        # A run in which the other contagion died is set against the theory without that one.
        present = takeoffs.reached[chosen] | [name in curve for name in CONTAGIONS]
        cases, case_of_run = np.unique(present, axis=0, return_inverse=True)
        predicted = {}
        for name in solutions.of_one_course:
            drawn = [solutions.curves(name, tuple(case.tolist())) for case in cases]
            if leaders:  # placements that died out are set aside, as such runs were
                drawn = [_alike(one, c, takeoffs) for one, c in zip(drawn, cases, strict=True)]
            samples = list(map(on_clock, drawn))
            is_random = solutions.is_random(name)
            predicted[name] = _prediction(samples, case_of_run.ravel(), simulated, is_random)
        return cls(curve, bool(leaders), simulated, measures, predicted)

    @classmethod
    def plain(
        cls, curve: str, runs: np.ndarray, theory: str, courses: np.ndarray, weights: np.ndarray
    ) -> "Match":
        """(run, time) curves as they are, beside a mixture of (course, time) curves."""
        ceilings, half_times, _ = measure(courses)
        # As for the runs, the mean of the half times that exist, not the half time of the mean.
        timed = weights * ~np.isnan(half_times)
        half_time = timed @ np.nan_to_num(half_times) / timed.sum() if timed.any() else np.nan
        mean, case_of_run = (weights @ courses)[None], np.zeros(len(runs), int)
        predicted = Prediction(mean, case_of_run, float(weights @ ceilings), float(half_time))
        return cls(curve, False, runs, measure(runs), {theory: predicted})

    @property
    def mean(self) -> np.ndarray:
        return mean_curve(self.simulated)

    @property
    def band(self) -> np.ndarray:
        """(end, time): the middle 90% of the runs, as far as their mean is known."""
        padded = np.fmax.accumulate(self.simulated, axis=1)
        return np.where(np.isnan(self.mean), np.nan, np.quantile(padded, BAND, axis=0))

    def scores(self, theory: str, total_runs: int, rare_branch: bool) -> Row:
        """A row of the table."""
        predicted, runs = self.predicted[theory], len(self.simulated)
        expected = predicted.curves[predicted.case_of_run]
        found = judged(self.simulated, expected, predicted.noise, rare_branch=rare_branch)
        ceiling, ceiling_error = _mean_and_error(self.measures.ceiling)
        half_time, half_time_error = _mean_and_error(self.measures.half_time)
        return {
            "agreement": found.agreement,
            "runs": runs,
            "max_error": found.max_error,
            "rms_error": found.rms_error,
            "sampling_error": found.sampling_error,
            "ceiling_theory": predicted.ceiling,
            "ceiling_runs": ceiling,
            "ceiling_runs_error": ceiling_error,
            "half_time_theory": predicted.half_time,
            "half_time_runs": half_time,
            "half_time_runs_error": half_time_error,
            "error_bound": found.error_bound,
            "last_time": found.last_time,
            "whole_rise": found.whole_rise,
            "runs_needed": _rounded_up(found.runs_needed * total_runs / runs),
        }


def _alike(drawn: np.ndarray, case: np.ndarray, takeoffs: Takeoffs) -> np.ndarray:
    """The draws in which these contagions took off, or all if there are none."""
    is_alike = takeoffs.reached_in(drawn)[:, case].all(axis=1)
    return drawn[is_alike] if is_alike.any() else drawn


def _prediction(
    samples: list[tuple[np.ndarray, Measures]],
    case_of_run: np.ndarray,
    simulated: np.ndarray,
    is_random: bool,
) -> Prediction:
    """From the draws of each case."""
    weights = np.bincount(case_of_run) / len(case_of_run)
    noise = EXACT
    if is_random:
        variances, counts = [], []
        for case, (drawn, _) in enumerate(samples):
            # A single draw shows no spread. That of the runs, which includes it, stands in.
            sources = drawn, simulated[case_of_run == case], simulated
            spread = next(curves for curves in sources if len(curves) > 1)
            variances.append(np.nan_to_num(mean_and_sd(spread.T)[1]) ** 2 / len(drawn))
            counts.append(len(spread))
        parts = weights[:, None] ** 2 * variances
        noise = Noise(np.sqrt(parts.sum(axis=0)), counts[parts.max(axis=1).argmax()])
    half_times = np.array([mean_and_sd(found.half_time)[0] for _, found in samples])
    return Prediction(
        np.array([mean_curve(drawn) for drawn, _ in samples]),
        case_of_run,
        float(weights @ [found.ceiling.mean() for _, found in samples]),
        _mean_and_error(half_times[case_of_run])[0],
        noise,
    )


def _mean_and_error(values: np.ndarray) -> tuple[float, float]:
    mean, sd = mean_and_sd(values)
    return float(mean), float(sd / np.sqrt(max((~np.isnan(values)).sum(), 1)))


def _rounded_up(runs: float) -> float:
    """To two digits, which is more than the estimate deserves."""
    unit = 10 ** (np.floor(np.log10(runs)) - 1)
    return float(np.ceil(runs / unit) * unit)
