"""The mean and spread of curves over time, kept without the curves.

References
----------
Chan, Golub and LeVeque (1983), The American Statistician 37, 242.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import TypeVar

import numpy as np


@dataclass(frozen=True)
class Moments:
    """At each time, how many values there are, their mean, and their squared deviations' sum.

    Adding two gives the moments of both samples together.
    """

    count: np.ndarray
    mean: np.ndarray  # 0 where there is no value
    squares: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, is_known: np.ndarray | None = None) -> Moments:
        """Of (run, time) values, or of those among them that are known."""
        if is_known is None:
            count = np.full(values.shape[1], len(values))
            mean = values.mean(axis=0)
            deviations = values - mean
        else:
            count = is_known.sum(axis=0)
            mean = np.where(is_known, values, 0).sum(axis=0) / np.maximum(count, 1)
            deviations = np.where(is_known, values - mean, 0)
        return cls(count, mean, np.einsum("rt,rt->t", deviations, deviations))

    def __add__(self, other: Moments) -> Moments:
        count = self.count + other.count
        step, weight = other.mean - self.mean, other.count / np.maximum(count, 1)
        between = step**2 * self.count * weight
        return Moments(count, self.mean + step * weight, self.squares + other.squares + between)

    def minus(self, curve: np.ndarray) -> Moments:
        """The moments of the differences from a curve. There are none where the curve is NaN."""
        is_known = ~np.isnan(curve) & (self.count > 0)
        mean = np.where(is_known, self.mean - curve, 0)
        return Moments(self.count * is_known, mean, self.squares * is_known)

    @property
    def variance(self) -> np.ndarray:
        """NaN where there are fewer than two values."""
        return self.squares / np.where(self.count > 1, self.count - 1, np.nan)

    @property
    def error(self) -> np.ndarray:
        """The standard error of the mean."""
        return np.sqrt(self.variance / np.maximum(self.count, 1))


@dataclass(frozen=True)
class RunMoments:
    """The moments of adopted curves, of which some may end while they are still rising."""

    seen: Moments  # of the curves that have not ended
    low: Moments  # of all, with those that have ended at their lowest
    high: Moments

    @classmethod
    def of(cls, curves: np.ndarray) -> RunMoments:
        """Of (run, time) curves that are NaN past their end."""
        if not np.isnan(curves[:, -1]).any():
            whole = Moments.of(curves)
            return cls(whole, whole, whole)
        low, high = bounds(curves)
        return cls(Moments.of(curves, ~np.isnan(curves)), Moments.of(low), Moments.of(high))

    def __add__(self, other: RunMoments) -> RunMoments:
        return RunMoments(self.seen + other.seen, self.low + other.low, self.high + other.high)

    @property
    def runs(self) -> int:
        return int(self.low.count[0])


Summand = TypeVar("Summand", Moments, RunMoments)


def pooled(parts: Iterable[Summand]) -> Summand:
    """The moments of several samples together."""
    return reduce(add, parts)


def bounds(curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Adoption is never undone, so past its end a curve lies between its last value and 1."""
    has_ended = np.isnan(curves)
    if not has_ended.any():
        return curves, curves
    last = np.fmax.reduce(curves, axis=1, keepdims=True, initial=0)
    return np.where(has_ended, last, curves), np.where(has_ended, 1.0, curves)
