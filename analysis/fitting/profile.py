"""Maximum likelihood, with intervals from each parameter's profile.

The profile of a parameter is the best log-likelihood that the others can reach while it is held
(Venzon and Moolgavkar 1988, Appl. Stat. 37, 87). Where it never falls far enough on one side, the
data leave that side open (Raue and others 2009, Bioinformatics 25, 1923).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from analysis.fitting.optimize import Maximum, Search, best_of
from analysis.fitting.parameters import (
    EXPONENTS,
    FACTORS,
    KS,
    NAMES,
    RATES,
    TAUS,
    K,
    Space,
    holding,
    touches_limit,
    values_at,
    widened,
)

CUT = 1.920729410347062
"""Half the 95% point of chi-squared with one degree of freedom."""

_LOG_K_LIMIT = np.log(1e6)
_CURVE_POINTS = 48
_MOST_ROUNDS = 6
_TOLERATED_SHIFT = 0.5  # of an end, as a part of the interval's width


class Profile(NamedTuple):
    """The interval of one parameter, and the points of its profile that were computed."""

    low: float
    high: float
    values: np.ndarray
    drops: np.ndarray  # below the maximum, scaled so that the interval ends at CUT
    plausible: list[np.ndarray]  # those of the points that lie inside the interval


def profile_intervals(
    search: Search, space: Space, starts: Sequence[np.ndarray], cuts: np.ndarray | float = CUT
) -> tuple[Maximum, list[Profile]]:
    """The maximum, and each free parameter's profile. Its interval ends a cut below the maximum.

    An interval may hold only because another parameter sits at a limit of the search. So where one
    does, the interval is found again within wider limits.
    """
    free = np.flatnonzero(space.free).tolist()
    cut_of = dict(zip(free, np.broadcast_to(cuts, len(free)).tolist(), strict=True))
    maximum, profilers = _profiled(search, space, starts, cut_of)
    ends = {each.index: each.ends(maximum) for each in profilers}
    wider = maximum
    if touches_limit(space, maximum.point):
        wider = search(widened(space), maximum.point)
    in_doubt = {each.index: each.cut for each in profilers if each.leans_on_limit(maximum, wider)}
    if in_doubt:
        wider, again = _profiled(search, widened(space), [wider.point, *starts], in_doubt)
        for each in again:
            ends[each.index] = without_limit(ends[each.index], each.ends(wider))
    return maximum, [each.profile(maximum, ends[each.index]) for each in profilers]


def without_limit(ends: Sequence[float], others: Sequence[float]) -> tuple[float, float]:
    """An interval that also holds what fits beyond a limit. An end that must move far is open."""
    low, high = min(ends[0], *others), max(ends[1], *others)
    tolerated = _TOLERATED_SHIFT * (ends[1] - ends[0])
    if np.isfinite(tolerated):
        low = -np.inf if low < ends[0] - tolerated else low
        high = np.inf if high > ends[1] + tolerated else high
    return low, high


def axis_of(index: int, values: np.ndarray | float) -> np.ndarray:
    """Where values lie on a parameter's axis. But for a K, that is its coordinate."""
    if NAMES[index] in NAMES[KS] + NAMES[FACTORS]:
        with np.errstate(divide="ignore"):
            return np.log(values)
    return np.sqrt(values) if NAMES[index] in NAMES[RATES] else np.asarray(values)


def value_on_axis(index: int, place: float) -> float:
    """The way back. An open end becomes 0, or infinity, or for a tau 1."""
    if NAMES[index] in NAMES[KS] + NAMES[FACTORS]:
        return float(np.exp(place))
    place = max(float(place), 0.0)
    if NAMES[index] in NAMES[TAUS]:
        return min(place**2, 1.0)
    return place**2 if NAMES[index] in NAMES[RATES] else place


def _profiled(
    search: Search, space: Space, starts: Sequence[np.ndarray], cuts: dict[int, float]
) -> tuple[Maximum, list[_Profiler]]:
    maximum = best_of(search, space, starts)
    profilers = [_Profiler(search, space, n, cut, maximum, starts) for n, cut in cuts.items()]
    for _ in range(_MOST_ROUNDS):
        ends = [each.ends(maximum) for each in profilers]
        # A search can miss a ridge that another parameter's profile has found, so they share.
        met = [found for each in profilers for found in each.met()]
        best = _highest([maximum, *met])
        is_higher = best.height > maximum.height + 0.005 * min(cuts.values(), default=np.inf)
        if is_higher:
            maximum = _highest([best, best_of(search, space, [best.point])])
        grew = [each.learn(maximum, met, end) for each, end in zip(profilers, ends, strict=True)]
        if not (is_higher or any(grew)):
            break
    return maximum, profilers


def _highest(found: Iterable[Maximum]) -> Maximum:
    return max(found, key=lambda each: each.height)


class _Profiler:
    """Finds one parameter's profile, at places along its axis."""

    def __init__(
        self,
        search: Search,
        space: Space,
        index: int,
        cut: float,
        maximum: Maximum,
        starts: Sequence[np.ndarray],
    ) -> None:
        self.search, self.space, self.index, self.starts = search, space, index, starts
        self.cut, self.is_k = cut, NAMES[index] in NAMES[KS]
        self.found = {self.place(maximum.point): maximum}
        self.searched_thoroughly: set[float] = set()

    def place(self, point: np.ndarray) -> float:
        return float(axis_of(self.index, values_at(self.space, point)[self.index]))

    def held_at(self, place: float) -> Space:
        return holding(self.space, self.index, value_on_axis(self.index, place))

    def height_at(self, place: float, starts: Sequence[np.ndarray]) -> float:
        found = [self.search(self.held_at(place), start) for start in starts]
        if place in self.found:
            found.append(self.found[place])
        self.found[place] = _highest(found)
        return self.found[place].height

    def sure_height_at(self, place: float, nearby: Sequence[np.ndarray] = ()) -> float:
        """After searches from close by, and from the usual starts."""
        starts = [] if place in self.searched_thoroughly else [*nearby, *self.starts]
        self.searched_thoroughly.add(place)
        return self.height_at(place, starts)

    def ends(self, maximum: Maximum) -> tuple[float, float]:
        """Infinite where the profile is still above the cut at the limit of the search."""
        low, high = self.space.lowest[self.index], self.space.highest[self.index]
        if self.is_k:
            low, high = -_LOG_K_LIMIT, _LOG_K_LIMIT
        return self.end(maximum, low, -1), self.end(maximum, high, 1)

    def end(self, maximum: Maximum, limit: float, sign: int) -> float:
        """Go out from the last place above the cut, and close in on the first one below it."""
        centre, floor = self.place(maximum.point), maximum.height - self.cut
        first_step = 0.005 if NAMES[self.index] in NAMES[RATES] else 0.05

        def root(place: float) -> float:  # nearly straight, where the profile is nearly a parabola
            return float(np.sqrt(max(maximum.height - self.found[place].height, 0) / self.cut))

        while True:
            order = sorted(self.found, key=lambda place: sign * place)
            inside = [place for place in order if self.found[place].height >= floor][-1]
            if sign * (limit - inside) < 1e-6:
                return sign * np.inf
            start, gone = [self.found[inside].point], abs(inside - centre)
            growth = np.clip(1.08 / max(root(inside), 1e-9) - 1, 0.1, 2)
            step = gone * growth if gone > 0 else first_step
            ahead = inside + sign * min(step, abs(limit - inside))
            outside = next((place for place in order if sign * place > sign * inside), None)
            if outside is None or sign * outside > sign * ahead:
                self.height_at(ahead, start)
                continue
            share = (1 - root(inside)) / (root(outside) - root(inside))
            if abs(outside - inside) > np.clip(0.2 * abs(outside - centre), 1e-9, 0.25):
                self.height_at(inside + np.clip(share, 0.15, 0.85) * (outside - inside), start)
            # A search that stops short would narrow the interval, so the end is made sure of.
            elif self.is_parabola(maximum, outside) or (
                self.sure_height_at(outside, start) < floor and self.sure_height_at(limit) < floor
            ):
                share = (1 - root(inside)) / (root(outside) - root(inside))
                return float(inside + share * (outside - inside))

    def is_parabola(self, maximum: Maximum, end: float) -> bool:
        """Whether the profile falls to a near end as it does when the data are plentiful."""
        centre = self.place(maximum.point)
        curvatures = [
            (maximum.height - found.height) / (place - centre) ** 2
            for place, found in self.found.items()
            if 0.2 < (place - centre) / (end - centre) <= 1
        ]
        is_near = abs(end - centre) < 0.7 and not touches_limit(self.space, maximum.point)
        return is_near and len(curvatures) > 2 and max(curvatures) < 1.3 * min(curvatures)

    def leans_on_limit(self, maximum: Maximum, wider: Maximum) -> bool:
        """Whether the profile changes at an end, when the other parameters have wider limits."""
        inside = [x for x in self.found if self.found[x].height >= maximum.height - self.cut]
        ends = self.ends(maximum)
        if ends[1] == np.inf:  # it is not identified in any case
            return False
        for end, place in zip(ends, (min(inside), max(inside)), strict=True):
            found, held = self.found[place], self.held_at(place)
            if np.isfinite(end) and (wider is not maximum or touches_limit(held, found.point)):
                gain = self.search(widened(held), found.point).height - found.height
                if abs(gain - (wider.height - maximum.height)) > 0.05 * self.cut:
                    return True
        return False

    def met(self) -> list[Maximum]:
        """The points that were found, in the coordinates of the whole space."""
        met = []
        for place, (height, held_point) in self.found.items():
            point = held_point.copy()
            point[self.index] = place
            if self.is_k:
                point[self.index] *= -values_at(self.space, point)[EXPONENTS[self.index - K]]
            if self.space.lowest[self.index] <= point[self.index] <= self.space.highest[self.index]:
                met.append(Maximum(height, point))
        return met

    def learn(self, maximum: Maximum, met: Sequence[Maximum], ends: tuple[float, float]) -> bool:
        """Take the maximum, and good points from outside the interval. Say if there were any."""
        good = [maximum, *(found for found in met if found.height > maximum.height - self.cut)]
        places = [self.place(found.point) for found in good]
        extremes = int(np.argmin(places)), int(np.argmax(places))
        outside = [n for n in extremes if not ends[0] <= places[n] <= ends[1]]
        self.found |= {places[n]: good[n] for n in (*outside, 0)}
        return bool(outside)

    def profile(self, maximum: Maximum, ends: tuple[float, float]) -> Profile:
        """The interval, with the points for a picture."""
        order = sorted(self.found)
        for left, place, right in zip(order, order[1:], order[2:], strict=False):
            beside = [self.found[left], self.found[right]]
            if self.found[place].height < min(each.height for each in beside) - 0.02 * self.cut:
                self.height_at(place, [each.point for each in beside])  # it had stopped short
        # Beyond the first place on each side of the interval, places are too far apart to draw.
        inside = np.flatnonzero([self.found[x].height >= maximum.height - self.cut for x in order])
        order = order[max(inside[0] - 1, 0) : inside[-1] + 2]
        shown = sorted(sorted(order, key=lambda place: -self.found[place].height)[:_CURVE_POINTS])
        values, drops = np.full((2, _CURVE_POINTS), np.nan)
        for n, place in enumerate(shown):
            values[n] = value_on_axis(self.index, place)
            drops[n] = (maximum.height - self.found[place].height) * CUT / self.cut
        low, high = (value_on_axis(self.index, end) for end in ends)
        plausible = [
            found.point for found in self.met() if found.height > maximum.height - self.cut
        ]
        return Profile(low, high, values, drops, plausible)
