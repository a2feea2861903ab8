"""Trying sets of first adopters, on all cores."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from analysis.seeding.question import Question
from codiffusion.model.states import HOLDS
from codiffusion.threads import as_finished
from stochastic.coupled.sets import Sets

if TYPE_CHECKING:
    from stochastic.coupled.steps import Results

# The runs that score a choice are numbered from 0, and those of the search from here on.
_FIRST_OF_SEARCH = 2**40
_PILOT_RUNS = 16
_VISITS_PER_TASK = 4_000_000  # about 20 ms, so that Ctrl-C is answered at once
_LEAST_VISITS_PER_TASK = 200_000  # a smaller task is not worth a thread


class Trials:
    """The runs of one question. What they give does not depend on the number of workers."""

    def __init__(self, question: Question, seed: int, workers: int) -> None:
        from stochastic.coupled.runs import CoupledRuns  # it loads numba

        self.question, self.workers = question, workers
        self.coupled = CoupledRuns.checked(question.scenario, question.contagion, seed)
        self.searched = 0  # how many run numbers the search has used
        degrees = question.layers[question.contagion].degrees[question.candidates]
        by_degree = np.argsort(-degrees, kind="stable")
        hubs = Sets.named(question.candidates[None, by_degree[: question.count]])
        pilot = self.coupled.run(self._with_given(hubs), self._unused(_PILOT_RUNS))
        self.visits_per_run = float(pilot.visits.mean())

    def shares(self, sets: Sets, runs: range) -> np.ndarray:
        """(set, run): the share that holds the watched contagion at the last step."""
        holders = np.empty((len(sets.nodes), len(runs)))
        for place, results in self._results(sets, runs, with_states=False):
            holders[place] = results.holders[..., self.question.watched]
        return holders / self.question.scenario.network.size

    def merits(self, nodes: np.ndarray, runs: int) -> np.ndarray:
        """(set, run), on runs of the search that are new. Larger is better."""
        return self.question.sign * self.shares(Sets.named(nodes), self._unused(runs))

    def chances(self, nodes: np.ndarray, runs: range) -> np.ndarray:
        """(node): in what share of the runs it holds the watched contagion, from this one set."""
        held = np.zeros(self.question.scenario.network.size, np.int64)
        for _, results in self._results(Sets.named(nodes[None]), runs, with_states=True):
            held += HOLDS[results.states[0], self.question.watched].sum(axis=0)
        return held / len(runs)

    def _unused(self, count: int) -> range:
        first = _FIRST_OF_SEARCH + self.searched
        self.searched += count
        return range(first, first + count)

    def _with_given(self, sets: Sets) -> Sets:
        given = self.question.given
        return Sets(
            np.hstack([np.tile(given, (len(sets.nodes), 1)), sets.nodes]),
            sets.counts + len(given),
            np.concatenate([np.arange(1, len(given) + 1), sets.tie_ends + len(given)]),
        )

    def _results(
        self, sets: Sets, runs: range, with_states: bool
    ) -> Iterator[tuple[tuple[slice, slice], Results]]:
        """Blocks of (set, run). A block has many sets if it can, since they share their draws."""
        visits = len(sets.nodes) * len(runs) * self.visits_per_run
        per_task = np.clip(visits / (4 * self.workers), _LEAST_VISITS_PER_TASK, _VISITS_PER_TASK)
        trials = math.ceil(per_task / self.visits_per_run)
        height = min(trials, len(sets.nodes))
        width = math.ceil(trials / height)
        blocks = (
            (slice(row, row + height), slice(column, column + width))
            for row in range(0, len(sets.nodes), height)
            for column in range(0, len(runs), width)
        )

        def run(block: tuple[slice, slice]) -> Results:
            some = self._with_given(sets.rows(block[0]))
            return self.coupled.run(some, runs[block[1]], with_states)

        return as_finished(run, blocks, self.workers)
