"""One curve of the runs beside each theory's, on a common clock."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from analysis.comparison.agreement import EXACT, Design, Noise, judged, mean_curve, mean_of_runs
from analysis.comparison.moments import Moments, pooled
from analysis.comparison.solutions import Solutions
from analysis.comparison.takeoffs import LinedUp, Takeoffs
from analysis.comparison.tally import Group, Tally, measures_of
from analysis.curves.definitions import Measures, measure
from analysis.intervals import mean_and_sd

BAND = (0.05, 0.95)

Row = dict[str, Any]
"""A row of a table, by column."""


class Prediction(NamedTuple):
    """What a theory expects of each group of runs."""

    curves: np.ndarray  # (group, time)
    weights: np.ndarray  # (group): its share of the runs
    ceiling: float
    half_time: float
    noise: Noise = EXACT

    @property
    def mean(self) -> np.ndarray:
        return mean_curve(self.curves, self.weights)


@dataclass(frozen=True)
class Match:
    """Some runs of one curve, and what each theory expects of them."""

    curve: str
    groups: Sequence[Group]
    sample: np.ndarray  # (run, time): those among the runs whose curves were kept
    predicted: Mapping[str, Prediction]
    is_selected: bool = False  # whether only the runs that took off count
    is_shifted: bool = False

    @classmethod
    def lined_up(
        cls, curve: str, tally: Tally, kept: np.ndarray, takeoffs: Takeoffs, solutions: Solutions
    ) -> Match:
        """The runs in which the curve's contagions took off, shifted to take off together.

        `kept` holds the (run, time, curve) shares of the first runs.
        """
        cases, groups = list(tally.lined_up[curve]), list(tally.lined_up[curve].values())
        is_selected = bool(takeoffs.required[curve])
        predicted = {}
        for name in solutions.of_one_curve:
            draws = []
            for case in cases:
                drawn = solutions.curves(name, case)
                if is_selected:  # placements that died out are set aside, as such runs were
                    is_alike = takeoffs.reached(drawn)[:, case].all(axis=1)
                    drawn = drawn[is_alike] if is_alike.any() else drawn
                draws.append(takeoffs.lined_up(curve, drawn))
            predicted[name] = _prediction(draws, groups, solutions.is_random(name))
        sample = takeoffs.lined_up(curve, kept[takeoffs.is_compared(curve, kept)]).curves
        return cls(curve, groups, sample, predicted, is_selected, curve in takeoffs.anchors)

    @classmethod
    def with_mixture(
        cls,
        curve: str,
        groups: Sequence[Group],
        sample: np.ndarray,
        theory: str,
        branches: np.ndarray,
        weights: np.ndarray,
    ) -> Match:
        """Runs as they are, beside a theory's weighted mean of (branch, time) curves."""
        ceilings, half_times, _ = measure(branches)
        predicted = Prediction(
            np.tile(weights @ branches, (len(groups), 1)),
            _weights_of(groups),
            float(weights @ ceilings),
            _mean_half_time(half_times, weights),
        )
        return cls(curve, groups, sample, {theory: predicted})

    @property
    def runs(self) -> int:
        return sum(group.runs for group in self.groups)

    @cached_property
    def measures(self) -> Measures:
        return measures_of(self.groups)

    @cached_property
    def mean(self) -> np.ndarray:
        return mean_of_runs(pooled(group.moments for group in self.groups))

    @property
    def band(self) -> np.ndarray:
        """(end, time): the middle 90% of the sample, as far as the mean is known."""
        padded = np.fmax.accumulate(self.sample, axis=1)
        return np.where(np.isnan(self.mean), np.nan, np.quantile(padded, BAND, axis=0))

    def scores(self, theory: str, total_runs: int, design: Design) -> Row:
        """A row of the table."""
        predicted, moments = self.predicted[theory], [group.moments for group in self.groups]
        found = judged(moments, predicted.curves, design, predicted.noise, self.is_shifted)
        ceiling, ceiling_error = _mean_and_error(self.measures.ceiling)
        half_time, half_time_error = _mean_and_error(self.measures.half_time)
        return found._asdict() | {
            "runs": self.runs,
            "which_runs": "took off" if self.is_selected else "all",
            "ceiling_theory": predicted.ceiling,
            "ceiling_runs": ceiling,
            "ceiling_runs_error": ceiling_error,
            "half_time_theory": predicted.half_time,
            "half_time_runs": half_time,
            "half_time_runs_error": half_time_error,
            "runs_needed": _rounded_up(found.runs_needed * total_runs / self.runs),
        }


def _prediction(draws: Sequence[LinedUp], groups: Sequence[Group], is_random: bool) -> Prediction:
    """From a theory's draws for each group of runs."""
    weights = _weights_of(groups)
    half_times = np.array([mean_and_sd(drawn.measures.half_time)[0] for drawn in draws])
    return Prediction(
        np.array([mean_curve(drawn.curves) for drawn in draws]),
        weights,
        float(weights @ [drawn.measures.ceiling.mean() for drawn in draws]),
        _mean_half_time(half_times, weights),
        _noise(draws, groups) if is_random else EXACT,
    )


def _noise(draws: Sequence[LinedUp], groups: Sequence[Group]) -> Noise:
    all_runs = pooled(group.moments.seen for group in groups)
    variances, counts = [], []
    for (curves, _), group in zip(draws, groups, strict=True):
        # A single draw shows no spread. That of the runs, which includes it, stands in.
        sources = Moments.of(curves, ~np.isnan(curves)), group.moments.seen, all_runs
        spread = next(source for source in sources if source.count[0] > 1)
        variances.append(np.nan_to_num(spread.variance) / len(curves))
        counts.append(int(spread.count[0]))
    parts = _weights_of(groups)[:, None] ** 2 * variances
    return Noise(np.sqrt(parts.sum(axis=0)), counts[parts.max(axis=1).argmax()])


def _weights_of(groups: Sequence[Group]) -> np.ndarray:
    runs = np.array([group.runs for group in groups])
    return runs / runs.sum()


def _mean_half_time(half_times: np.ndarray, weights: np.ndarray) -> float:
    """As for the runs, the mean of the half times that exist, not the half time of the mean."""
    exists = ~np.isnan(half_times)
    if not exists.any():
        return np.nan
    return float(np.average(half_times[exists], weights=weights[exists]))


def _mean_and_error(values: np.ndarray) -> tuple[float, float]:
    mean, sd = mean_and_sd(values)
    return float(mean), float(sd / np.sqrt(max((~np.isnan(values)).sum(), 1)))


def _rounded_up(runs: float) -> float:
    """To two digits, which is more than the estimate deserves."""
    unit = 10 ** (np.floor(np.log10(runs)) - 1)
    return float(np.ceil(runs / unit) * unit)
