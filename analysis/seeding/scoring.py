"""Scoring a choice beside the simple rules, on runs that had no part in it.

All strategies meet the same runs, so that their differences are paired.
"""

from __future__ import annotations

import bisect
import math
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from analysis.intervals import share_interval, student_interval
from analysis.seeding import rules
from analysis.seeding.trials import Trials
from codiffusion.progress import progress_bar
from codiffusion.results.storage import label_array
from stochastic.coupled.sets import Sets

if TYPE_CHECKING:
    import xarray as xr

STRATEGIES = ("chosen", "hubs", "degree discount", "random")
NOBODY = "none"  # a further strategy, if the contagion in question is there without the choice
_GRID_RATIO = 1.03  # large numbers of random first adopters are tried this far apart


def scored(
    trials: Trials, chosen: np.ndarray, discounted: np.ndarray, runs: int, progress: bool
) -> xr.Dataset:
    """The variables of a `Choice`."""
    import xarray as xr

    question, fresh = trials.question, range(runs)
    counts = np.arange(1, question.count + 1)
    tried = (
        rules.in_turn(chosen, counts),
        rules.hubs(question, counts),
        rules.in_turn(discounted, counts),
        rules.at_random(question, counts),
    )
    names = list(STRATEGIES)
    if question.watched in question.scenario.present:
        names.append(NOBODY)
    shares = np.empty((len(names), question.count + 1, runs))  # (strategy, number, run)
    shares[:] = trials.shares(Sets.named(chosen[None, :0]), fresh)
    with progress_bar("scores", len(tried) * question.count + 1, show=progress) as advance:
        for index, sets in enumerate(tried):
            for row in range(question.count):
                shares[index, row + 1] = trials.shares(sets.rows(slice(row, row + 1)), fresh)
                advance(1)
        worth = _worth(trials, shares[0, -1], shares[STRATEGIES.index("random")])
        chances = trials.chances(chosen, fresh)
        advance(1)

    final, labels = shares[:, -1], question.scenario.network.labels
    advantages = question.sign * (final[0] - final)
    gains = question.sign * np.diff(shares[0], axis=0)
    low, high = share_interval(final)
    return xr.Dataset(
        {
            "estimate": ("strategy", final.mean(axis=1)),
            "low": ("strategy", low),
            "high": ("strategy", high),
            **_with_interval("advantage", ("strategy",), advantages, (-1, 1)),
            "chosen": ("pick", label_array([labels[node] for node in chosen])),
            "position": ("pick", chosen.astype(np.int64)),
            **_with_interval("gain", ("pick",), gains, (-1, 1)),
            **_with_interval("reach", ("strategy", "number"), shares, (0, 1)),
            **dict(zip(("worth", "worth_low", "worth_high"), worth, strict=True)),
            "chance": ("node", chances),
        },
        {
            "strategy": names,
            "pick": counts,
            "number": np.arange(question.count + 1),
            "node": label_array(labels),
        },
    )


def _with_interval(
    name: str, dimensions: tuple[str, ...], values: np.ndarray, within: tuple[float, float]
) -> dict[str, tuple[tuple[str, ...], np.ndarray]]:
    low, high = student_interval(values, within=within)
    columns = {name: values.mean(axis=-1), f"{name}_low": low, f"{name}_high": high}
    # Adding zero turns -0.0 into 0.0.
    return {column: (dimensions, numbers + 0.0) for column, numbers in columns.items()}


def _worth(
    trials: Trials, of_chosen: np.ndarray, of_random: np.ndarray
) -> tuple[float, float, float]:
    """The fewest random first adopters that do as well as the choice, and an interval.

    Its ends are the fewest that are not clearly worse, and the fewest that clearly do as well.
    Infinity means that no number of the candidates does. `of_random` is (number, run).
    """
    question, runs = trials.question, range(len(of_chosen))
    rungs = math.ceil(math.log(question.most, _GRID_RATIO))
    spaced = np.round(_GRID_RATIO ** np.arange(rungs)).astype(int)
    numbers = sorted({*range(len(of_random)), *spaced.tolist(), question.most})

    @cache
    def excess(number: int) -> tuple[float, float, float]:
        """Of so many random nodes over the choice: its mean, its highest and its lowest."""
        if number < len(of_random):
            shares = of_random[number]
        else:
            [shares] = trials.shares(rules.at_random(question, np.array([number])), runs)
        differences = question.sign * (shares - of_chosen)
        low, high = student_interval(differences)
        return float(differences.mean()), float(high), float(low)

    def fewest(figure: int) -> float:
        # More nodes need not do better, so the search goes up from 0 before it bisects.
        first, last = 0, 0
        while excess(numbers[last])[figure] < 0:
            if last == len(numbers) - 1:
                return math.inf
            first = last = last + 1
            if last > question.count:  # from here on each number costs new runs
                last = min(bisect.bisect_left(numbers, 2 * numbers[last - 1]), len(numbers) - 1)
        index = bisect.bisect_left(numbers, True, first, last, key=lambda n: excess(n)[figure] >= 0)
        return float(numbers[index])

    estimate = fewest(0)
    low, high = min(fewest(1), estimate), max(fewest(2), estimate)
    if 0 < low < math.inf:  # a number between two that were tried is not ruled out
        low = numbers[numbers.index(int(low)) - 1] + 1.0
    return estimate, low, high
