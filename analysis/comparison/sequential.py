"""Adding runs until the verdicts are settled: a group-sequential test with a budget.

The numbers of runs at which the verdicts are looked at are fixed before the first run, and share
the chance of error. Stopping sooner than planned therefore never raises it.

References
----------
Jennison and Turnbull (2000), Group Sequential Methods with Applications to Clinical Trials.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from analysis.comparison.agreement import TOLERANCE
from analysis.comparison.scoring import Scorer, Scores
from analysis.comparison.takeoffs import FEW_ADOPTERS, active_adopters
from analysis.comparison.tally import Tally
from codiffusion.model.scenario import Scenario
from codiffusion.networks.layers import Graph
from codiffusion.networks.topology import layers_of
from codiffusion.progress import progress_bar
from codiffusion.threads import as_finished
from stochastic.simulation import adopted_shares
from stochastic.simulator import Simulator

if TYPE_CHECKING:
    import pandas as pd

MOST_RUNS = 200_000
"""The largest budget. It keeps the paper's set-up within about 1 GiB."""

_BUDGET, _SMALLEST_BUDGET = 50_000, 200
_NODES, _EDGES, _STEPS = 10_000, 50_000, 2_000  # above any of these the budget shrinks
_NUMPY_SLOWDOWN = 100

_LOOKS = (200, 500, 1000, 2000, 4000, 7000, 12_000, 20_000, 32_000, 50_000, 100_000)
_FIRST_LOOK_FROM_FEW = 1000  # enough runs to hold some take-offs, even if those are rare
_MOST_SAMPLES_KEPT, _FEWEST_RUNS_KEPT = 2_000_000, 20  # a sample is one time of one run
_SAMPLES_PER_BATCH, _NODES_PER_BATCH = 100_000, 1_000_000

_SHARE_FOR_LESSER_ROWS = 0.1  # of the budget, for rows that cannot make their theory agree
_MOSTLY, _NEARLY_ALL = 0.5, 0.9  # shares of the noise


def default_budget(scenario: Scenario, simulator: Simulator) -> int:
    """The most runs to make. It follows from the size of a run, and never from a clock."""
    layers = layers_of(scenario.network, simulator.seed, 0)
    edges = sum(layer.edge_count for layer in layers if isinstance(layer, Graph))
    work = max(1, scenario.network.size / _NODES, edges / _EDGES, scenario.steps / _STEPS)
    if simulator.engine == "numpy":
        work *= _NUMPY_SLOWDOWN
    return max(int(round(_BUDGET / work, -2)), _SMALLEST_BUDGET)


def planned_looks(scenario: Scenario, budget: int) -> list[int]:
    """The numbers of runs at which to judge. The runs of the first look are kept whole."""
    first = _LOOKS[0]
    if any(0 < active_adopters(start) < FEW_ADOPTERS for start in scenario.starts):
        first = _FIRST_LOOK_FROM_FEW
    first = min(first, max(_MOST_SAMPLES_KEPT // (scenario.steps + 1), _FEWEST_RUNS_KEPT), budget)
    return sorted({first, budget, *(runs for runs in _LOOKS if first < runs < budget)})


def until_settled(scorer: Scorer, simulator: Simulator, looks: list[int]) -> Scores:
    """Go on from the first look, whose runs `scorer` holds, while more runs could help."""
    budget, scores = looks[-1], scorer.scores()
    effort = max(budget / default_budget(scorer.problem.scenario, simulator), 1)
    for runs in looks[1:]:
        is_worth_going_on = False
        for name in scorer.solutions.results:
            rows = scores.rows_of(name)
            theory_noise = _open_rows(rows, scorer.tally.runs / budget)["theory_noise"]
            # Draws cost far more than runs, so a theory that is known to differ gets no more.
            if (theory_noise > _MOSTLY).any() and not _differs(rows):
                is_worth_going_on |= scorer.solutions.add_draws(name, effort)
            # More runs do nothing against the noise of the theory.
            is_worth_going_on |= bool((theory_noise < _NEARLY_ALL).any())
        if not is_worth_going_on:
            break
        add_runs(scorer, simulator, runs, budget)
        scores = scorer.scores()
    return scores


def _open_rows(rows: pd.DataFrame, spent: float) -> pd.DataFrame:
    """The unclear rows of one theory that are worth more work, with this share of it spent."""
    unclear = rows[rows["agreement"] == "unclear"]
    may_agree = unclear["runs_needed"].notna()
    if spent < _SHARE_FOR_LESSER_ROWS:
        return unclear[may_agree | (unclear["max_error"] > TOLERANCE)]
    if _differs(rows):
        return unclear.iloc[:0]
    return unclear[may_agree]


def _differs(rows: pd.DataFrame) -> bool:
    return bool((rows["agreement"] == "differs").any())


def add_runs(scorer: Scorer, simulator: Simulator, total: int, budget: int) -> None:
    """Make and tally the runs up to this number, a batch at a time on each core."""
    problem, scenario = scorer.problem, scorer.problem.scenario
    nodes, workers = scenario.network.size, problem.workers
    size = max(1, min(_SAMPLES_PER_BATCH // (scenario.steps + 1), _NODES_PER_BATCH // nodes, 1000))
    if simulator.engine == "numpy":  # it is slow, and holds the GIL
        size, workers = min(size, 10), 1

    def tallied(first: int) -> Tally:
        counts = simulator.run([scenario], range(first, min(first + size, total))).counts[:, 0]
        return scorer.tally_of(adopted_shares(counts, nodes), counts[:, -1])

    done, waiting = scorer.tally.runs, {}
    with progress_bar("runs, at most", budget, done=done, show=problem.progress) as advance:
        for first, tally in as_finished(tallied, range(done, total, size), workers):
            waiting[first] = tally
            advance(tally.runs)
            # Batches are added in order, so that not even the rounding depends on the workers.
            while scorer.tally.runs in waiting:
                scorer.tally.add(waiting.pop(scorer.tally.runs))
