"""The search: greedy picks by successive halving, and then exchanges.

The reach is not submodular when alpha is above 1: a node's gain can grow as others are added. So
each pick races the candidates afresh, and the greedy choice is only a start.

References
----------
Karnin, Koren and Somekh (2013), "Almost optimal exploration in multi-armed bandits", ICML.
"""

import math

import numpy as np

from analysis.intervals import student_interval
from analysis.seeding import rules
from analysis.seeding.trials import Trials
from codiffusion.progress import progress_bar

_RUNS_PER_ENTRANT = 8  # a race takes no more entrants than it has this many runs for
_EXCHANGES_PER_PICK = 4  # so many exchanges of one node take the runs of one pick
_FAVOURITES = 16  # of each kind: the most promising, and the leaders of an earlier race
_MOST_PASSES = 3
_LONGEST_WALK = 3


def most_entrants(budget: int) -> int:
    return math.ceil(budget / _RUNS_PER_ENTRANT)


def race(
    trials: Trials, sets: np.ndarray, budget: int, is_favourite: np.ndarray | None = None
) -> np.ndarray:
    """Rank the rows of `sets`, the best first, with about `budget` runs in all.

    Each round tries all that are left on the same new runs, and drops the worse half. The first
    rounds have few runs, so the favourites stay for as long as they fill only half the places.
    """
    if is_favourite is None:
        is_favourite = np.zeros(len(sets), bool)
    ranking, totals = np.arange(len(sets)), np.zeros(len(sets))
    left, rounds = len(sets), math.ceil(math.log2(len(sets)))
    while left > 1:
        running = ranking[:left]
        runs = max(1, round(budget / (rounds * left)))
        totals[running] += trials.merits(sets[running], runs).sum(axis=1)
        left = math.ceil(left / 2)
        has_room = 2 * is_favourite[running].sum() <= left
        is_spared = is_favourite[running] & has_room
        ranking[: len(running)] = running[np.lexsort((-totals[running], ~is_spared))]
    return ranking


class Search:
    """One search, with `budget` runs for each pick."""

    def __init__(
        self, trials: Trials, budget: int, rng: np.random.Generator, progress: bool
    ) -> None:
        self.trials, self.budget, self.rng, self.progress = trials, budget, rng, progress
        self.question, self.count = trials.question, trials.question.count
        self.promising = rules.by_promise(self.question, rng)
        self.exchange_budget = math.ceil(budget / _EXCHANGES_PER_PICK)
        self.leaders: list[np.ndarray] = []  # of the race for each pick

    def best(self, discounted: np.ndarray) -> np.ndarray:
        """The chosen nodes, in order. `discounted` is the set of the degree discount rule."""
        greedy = self.greedy()
        if self.count == 1:
            return greedy
        hubs = rules.hubs(self.question, np.array([self.count])).nodes[0, : self.count]
        starts = np.array([greedy, hubs, discounted])
        chosen = starts[race(self.trials, starts, self.exchange_budget)[0]]
        for _ in range(_MOST_PASSES):
            before, chosen = chosen, self.improved(chosen)
            low, _ = student_interval(self._advantage(chosen, before), 0.99)
            if low <= 0:
                break
        return greedy if set(chosen) == set(greedy) else self.in_order(chosen)

    def greedy(self) -> np.ndarray:
        chosen = leaders = np.empty(0, np.int32)
        with progress_bar("picks", self.count, show=self.progress) as advance:
            for _ in range(self.count):
                leaders = self._ranked(chosen, leaders, self.budget)[:_FAVOURITES]
                self.leaders.append(leaders)
                chosen = np.append(chosen, leaders[0])
                advance(1)
        return chosen

    def improved(self, chosen: np.ndarray) -> np.ndarray:
        """One pass of exchanges: of a group, and then of each node in turn."""
        with progress_bar("exchanges", 1 + self.count, show=self.progress) as advance:
            chosen = self._regrouped(chosen)
            advance(1)
            for place in range(self.count):
                chosen = self._exchanged(chosen, place)
                advance(1)
        return chosen

    def in_order(self, chosen: np.ndarray) -> np.ndarray:
        """The same nodes, each the one that adds most to those before it."""
        ordered = chosen[:0]
        with progress_bar("ordering", self.count, show=self.progress) as advance:
            while len(chosen) > 0:
                winner = race(self.trials, _each_added(ordered, chosen), self.budget // 10)[0]
                ordered, chosen = np.append(ordered, chosen[winner]), np.delete(chosen, winner)
                advance(1)
        return ordered

    def _regrouped(self, chosen: np.ndarray) -> np.ndarray:
        """Try to exchange several of the nodes for a group of nodes that are near each other.

        Under a steep kernel, nodes that do little alone can do much with a neighbour in common.
        No exchange of one node at a time would find them.
        """
        found = {tuple(sorted(chosen.tolist())): None}
        for group in self._groups(most_entrants(self.budget)):
            kept = self.rng.permutation(chosen)[: self.rng.integers(self.count - 1)]
            nodes = list(dict.fromkeys([*kept.tolist(), *group]))
            if len(nodes) >= self.count:
                found[tuple(sorted(nodes[: self.count]))] = None
        sets = np.array(list(found), np.int32)
        winner = race(self.trials, sets, self.budget, is_favourite=np.arange(len(sets)) == 0)[0]
        return self._better(chosen, sets[winner])

    def _exchanged(self, chosen: np.ndarray, place: int) -> np.ndarray:
        """Give one place to the candidate who adds most to the rest."""
        rest, known = np.delete(chosen, place), np.append(chosen[place], self.leaders[place])
        winner = self._ranked(rest, known, self.exchange_budget)[0]
        return self._better(chosen, np.insert(rest, place, winner))

    def _ranked(self, chosen: np.ndarray, known: np.ndarray, budget: int) -> np.ndarray:
        """Further candidates, by what they add to the chosen. The `known` are favourites."""
        free = self.promising[~np.isin(self.promising, chosen)]
        places, is_known = np.arange(len(free)), np.isin(free, known)
        enters = is_known | (places < most_entrants(budget))
        is_favourite = is_known | (places < _FAVOURITES)
        sets = _each_added(chosen, free[enters])
        return free[enters][race(self.trials, sets, budget, is_favourite[enters])]

    def _groups(self, number: int) -> list[list[int]]:
        """For each group, the candidates on which short random walks from one centre end."""
        layer = self.question.layers[self.question.contagion]
        ties = (layer.matrix + layer.incoming).tocsr()
        degrees = np.diff(ties.indptr)
        centres = self.promising[degrees[self.promising] > 0]
        if len(centres) == 0:
            return []
        ends = np.repeat(np.resize(centres, number)[:, None], 4 * self.count, axis=1)
        lengths = self.rng.integers(_LONGEST_WALK + 1, size=ends.shape)
        for step in range(_LONGEST_WALK):
            onward = ties.indices[ties.indptr[ends] + self.rng.integers(degrees[ends])]
            ends = np.where(step < lengths, onward, ends)
        is_candidate = np.isin(ends, self.question.candidates)
        return [row[wanted].tolist() for row, wanted in zip(ends, is_candidate, strict=True)]

    def _better(self, chosen: np.ndarray, challenger: np.ndarray) -> np.ndarray:
        """The chosen may have left a race by bad luck, so its winner must beat them again."""
        return challenger if self._advantage(challenger, chosen).mean() > 0 else chosen

    def _advantage(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """(run): by how much one set beats another, on new runs."""
        runs = max(2, self.budget // 40)
        if set(first) == set(second):
            return np.zeros(runs)
        merits = self.trials.merits(np.array([first, second]), runs)
        return merits[0] - merits[1]


def _each_added(chosen: np.ndarray, further: np.ndarray) -> np.ndarray:
    return np.column_stack([np.tile(chosen, (len(further), 1)), further])
