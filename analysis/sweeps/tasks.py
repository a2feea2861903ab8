"""Cutting a sweep into tasks of about equal duration, and doing one."""

import math
from collections.abc import Iterator, Sequence
from time import perf_counter
from typing import NamedTuple

import numpy as np

from analysis.curves.definitions import Measures, measure
from analysis.sweeps.plan import Plan
from codiffusion.digests import source_digest, sources_in
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS, CURVES, State
from stochastic.simulation import adopted_shares

RECORD = np.dtype(
    [
        ("job", "<i8"),
        ("ceiling", "<f8", len(CURVES)),
        ("half_time", "<f8", len(CURVES)),
        ("settled", "?", len(CURVES)),
        ("started", "<i4", len(CONTAGIONS)),
    ]
)
"""What is kept of one run in one cell."""

SOURCES = source_digest(sources_in(["analysis", "codiffusion", "stochastic"]))
"""Stands for the code that does tasks in this process."""

_SAMPLES_AT_ONCE = 2**25 // (4 * len(State))  # 32 MiB of counts
_SAMPLES_IN_CACHE = 2**16
_NODES_PER_SECOND = 40_000_000  # about the best that the engine does when a contagion spreads
_DRAWS_PER_TASK = 5


class Answer(NamedTuple):
    """A finished task."""

    records: np.ndarray
    seconds: float


def work(plan: Plan, jobs: range) -> Answer:
    """Simulate and measure these jobs. Their curves are dropped as it goes."""
    began = perf_counter()
    records = np.empty(len(jobs), RECORD)
    records["job"] = np.arange(jobs.start, jobs.stop)
    filled, width = 0, len(plan.cells) // len(plan.networks)
    for runs, cells in _rectangles(plan, jobs):
        shape = len(runs), len(cells)
        rows = records[filled : filled + math.prod(shape)].reshape(shape)
        for network in range(cells[0] // width, cells[-1] // width + 1):
            first, stop = max(cells.start, network * width), min(cells.stop, (network + 1) * width)
            columns = rows[:, first - cells.start : stop - cells.start]
            _fill(columns, plan, plan.cells[first:stop], runs)
        filled += rows.size
    return Answer(records, perf_counter() - began)


def _rectangles(plan: Plan, jobs: range) -> Iterator[tuple[range, range]]:
    """Cover the jobs with whole runs or parts of one run, each few enough to hold as curves."""
    most, width = max(1, _SAMPLES_AT_ONCE // (plan.cells[0].steps + 1)), len(plan.cells)
    job = jobs.start
    while job < jobs.stop:
        run, cell = divmod(job, width)
        wanted = min(most, jobs.stop - job)
        runs, cells = max(1, wanted // width) if cell == 0 else 1, min(wanted, width - cell)
        yield plan.runs[run : run + runs], range(cell, cell + cells)
        job += runs * cells


def _fill(records: np.ndarray, plan: Plan, cells: Sequence[Scenario], runs: range) -> None:
    """`records` is (run, cell)."""
    outcome = plan.simulator.run(cells, runs, draw=plan.draw)
    counts = outcome.counts.reshape(-1, *outcome.counts.shape[2:])
    together, parts = max(1, _SAMPLES_IN_CACHE // counts.shape[1]), []
    for first in range(0, len(counts), together):
        shares = adopted_shares(counts[first : first + together], cells[0].network.size)
        # With each curve in one stretch of memory, NumPy sums it just as it sums a lone curve.
        parts.append(measure(np.ascontiguousarray(shares.swapaxes(1, 2))))
    records["started"] = outcome.started
    for name, values in zip(Measures._fields, zip(*parts, strict=True), strict=True):
        records[name] = np.concatenate(values).reshape(records[name].shape)


class TaskSizer:
    """Sizes each task by the time that earlier ones took.

    A run costs from microseconds to minutes, so no fixed size would both spread the cost of
    drawing a graph over many cells and let Ctrl-C be answered soon. Results do not depend on it.
    """

    def __init__(self, plan: Plan, seconds: float) -> None:
        network = max(plan.networks, key=lambda each: each.size)
        began = perf_counter()
        plan.draw(network, plan.simulator.seed, plan.runs[0])
        self._drawing = perf_counter() - began
        self._seconds, self._nodes, self._size = seconds, network.size, 1

    def tasks(self, done: np.ndarray) -> Iterator[range]:
        """Cover the jobs that are not done yet."""
        edges = np.flatnonzero(np.diff(done, prepend=True, append=True))
        for start, stop in edges.reshape(-1, 2).tolist():
            while start < stop:
                task = range(start, min(start + self._size, stop))
                yield task
                start = task.stop

    def update(self, answer: Answer) -> None:
        jobs = len(answer.records)
        self._drawing = min(self._drawing, answer.seconds)  # the first draw may have compiled
        seconds = max(self._seconds, _DRAWS_PER_TASK * self._drawing)
        # Runs that died out say little about the next cell's, so the size of the network counts.
        per_job = max(answer.seconds / jobs, self._nodes / _NODES_PER_SECOND)
        self._size = max(1, min(int(seconds / per_job), max(self._size, 2 * jobs)))
