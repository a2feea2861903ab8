"""Maximum likelihood, with intervals from each parameter's profile.

The profile of a parameter is the best log-likelihood that the others can reach while it is held
(Venzon and Moolgavkar 1988, Appl. Stat. 37, 87). Where it never falls far enough on one side, the
data leave that side open (Raue and others 2009, Bioinformatics 25, 1923).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.fitting.optimize import Maximum, Search, best_of
from analysis.fitting.parameters import (
    ALPHA,
    EPSILON,
    HIGHEST,
    LOWEST,
    TAU,
    Space,
    holding,
    values_at,
)

CUT = 1.920729410347062
"""Half the 95% point of chi-squared with one degree of freedom."""

_LOG_K_LIMIT = np.log(1e6)
_CURVE_POINTS = 48
_MOST_ROUNDS = 6


class Profile(NamedTuple):
    """The interval of one parameter, and the points of its profile that were computed."""

    low: float
    high: float
    values: np.ndarray
    drops: np.ndarray  # below the maximum, scaled so that the interval ends at CUT


def profile_intervals(
    climb: Search, space: Space, starts: Sequence[np.ndarray], cuts: np.ndarray | float = CUT
) -> tuple[Maximum, list[Profile]]:
    """The maximum, and each free parameter's profile. Its interval ends a cut below the maximum."""
    peak, free = best_of(climb, space, starts), np.flatnonzero(space.free)
    cuts = np.broadcast_to(cuts, free.shape)
    pairs = zip(free.tolist(), cuts.tolist(), strict=True)
    walks = [_ProfileSearch(climb, space, index, cut, peak, starts) for index, cut in pairs]
    for _ in range(_MOST_ROUNDS):
        ends = [walk.ends(peak) for walk in walks]
        # A search can miss a ridge that another parameter's walk has found, so they share.
        met = [found for walk in walks for found in walk.met()]
        best = max([peak, *met], key=lambda found: found.height)
        is_higher = best.height > peak.height + 0.005 * cuts.min(initial=np.inf)
        if is_higher:
            peak = max(best, best_of(climb, space, [best.point]), key=lambda found: found.height)
        widened = [walk.learn(peak, met, end) for walk, end in zip(walks, ends, strict=True)]
        if not (is_higher or any(widened)):
            break
    return peak, [walk.profile(peak) for walk in walks]


class _ProfileSearch:
    """One parameter's profile, along an axis that is alpha, log K, or the root of a rate."""

    def __init__(
        self,
        climb: Search,
        space: Space,
        index: int,
        cut: float,
        peak: Maximum,
        starts: Sequence[np.ndarray],
    ) -> None:
        self.climb, self.space, self.index, self.starts = climb, space, index, starts
        self.cut, self.is_k = cut, ALPHA < index < EPSILON
        self.found = {self.place(peak.point): peak}
        self.searched_thoroughly: set[float] = set()

    def place(self, point: np.ndarray) -> float:
        values = values_at(self.space, point)
        return float(np.log(values[self.index]) if self.is_k else point[self.index])

    def value(self, x: float) -> float:
        return float(x if self.index == ALPHA else np.exp(x) if self.is_k else x**2)

    def search(self, x: float, starts: Sequence[np.ndarray]) -> float:
        held = holding(self.space, self.index, self.value(x))
        peaks = [self.climb(held, start) for start in starts]
        self.found[x] = max([*peaks, *filter(None, [self.found.get(x)])], key=lambda p: p.height)
        return self.found[x].height

    def search_thoroughly(self, x: float) -> float:
        starts = [] if x in self.searched_thoroughly else self.starts
        self.searched_thoroughly.add(x)
        return self.search(x, starts)

    def ends(self, peak: Maximum) -> tuple[float, float]:
        """Infinite where the profile is still above the cut at the limit of the search."""
        limits = (LOWEST[self.index], HIGHEST[self.index])
        low, high = (-_LOG_K_LIMIT, _LOG_K_LIMIT) if self.is_k else limits
        return self.end(peak, low, -1), self.end(peak, high, 1)

    def end(self, peak: Maximum, limit: float, sign: int) -> float:
        """Walk out from the last point above the cut, and close in on the first one below it.

        A search that stops short would narrow the interval. So a point counts as below the cut
        only once it has been searched from close by, and from the usual starts.
        """
        centre, floor = self.place(peak.point), peak.height - self.cut

        def root(x: float) -> float:  # nearly straight, where the profile is nearly a parabola
            return float(np.sqrt(max(peak.height - self.found[x].height, 0) / self.cut))

        while True:
            order = sorted(self.found, key=lambda x: sign * x)
            inside = [x for x in order if self.found[x].height >= floor][-1]
            if sign * (limit - inside) < 1e-6:
                return sign * np.inf
            start, gone = [self.found[inside].point], abs(inside - centre)
            first = 0.05 if self.index < EPSILON else 0.005
            growth = np.clip(1.15 / max(root(inside), 1e-9) - 1, 0.2, 1.5)
            ahead = inside + sign * min(
                max(gone * growth, first * (gone == 0)), abs(limit - inside)
            )
            outside = next((x for x in order if sign * x > sign * inside), None)
            if outside is None or sign * outside > sign * ahead:
                self.search(ahead, start)
                continue
            share = (1 - root(inside)) / (root(outside) - root(inside))
            if abs(outside - inside) > max(0.2 * abs(outside - centre), 1e-9):
                self.search(inside + np.clip(share, 0.15, 0.85) * (outside - inside), start)
            elif (
                self.search(outside, start * (outside not in self.searched_thoroughly)) < floor
                and self.search_thoroughly(outside) < floor
                and self.search_thoroughly(limit) < floor
            ):
                share = (1 - root(inside)) / (root(outside) - root(inside))
                return float(inside + share * (outside - inside))

    def met(self) -> list[Maximum]:
        """The points that were found, in the coordinates of the whole space."""
        peaks = []
        for x, (height, point) in self.found.items():
            point = point.copy()
            point[self.index] = -x * values_at(self.space, point)[ALPHA] if self.is_k else x
            if LOWEST[self.index] <= point[self.index] <= HIGHEST[self.index]:
                peaks.append(Maximum(height, point))
        return peaks

    def learn(self, top: Maximum, met: Sequence[Maximum], ends: tuple[float, float]) -> bool:
        """Take the top, and good points from outside the interval. Say if there were any."""
        peaks = [top, *(peak for peak in met if peak.height > top.height - self.cut)]
        places = [self.place(peak.point) for peak in peaks]
        outside = [
            n
            for n in (int(np.argmin(places)), int(np.argmax(places)))
            if not ends[0] <= places[n] <= ends[1]
        ]
        self.found |= {places[n]: peaks[n] for n in (*outside, 0)}
        return bool(outside)

    def profile(self, peak: Maximum) -> Profile:
        low, high = self.ends(peak)
        for end in filter(np.isfinite, (low, high)):  # a point further out, for the picture
            further = np.clip(
                end + 0.4 * (end - self.place(peak.point)), min(self.found), max(self.found)
            )
            self.search(further, [self.found[min(self.found, key=lambda x: abs(x - end))].point])
        order = sorted(self.found)
        for left, x, right in zip(order, order[1:], order[2:], strict=False):
            beside = [self.found[left], self.found[right]]
            if (
                self.found[x].height < min(each.height for each in beside) - 0.02 * self.cut
            ):  # it stopped short
                self.search(x, [each.point for each in beside])
        shown = sorted(sorted(order, key=lambda x: -self.found[x].height)[:_CURVE_POINTS])
        curve = np.full((2, _CURVE_POINTS), np.nan)
        curve[0, : len(shown)] = [self.value(x) for x in shown]
        curve[1, : len(shown)] = [
            (peak.height - self.found[x].height) * CUT / self.cut for x in shown
        ]
        top = 1.0 if self.index >= TAU else np.inf
        return Profile(
            self.value(low) if low > -np.inf else 0.0, min(self.value(high), top), *curve
        )
