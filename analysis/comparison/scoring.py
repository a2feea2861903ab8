"""The tables of a comparison: every theory against every curve."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from analysis.comparison import branches
from analysis.comparison.alignment import FEW_ADOPTERS, Takeoffs, active_adopters
from analysis.comparison.matching import Match
from analysis.comparison.solutions import Solutions
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import kernels_of
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.topology import Topology
from meanfield.problem import Problem
from meanfield.structure import SMALL
from meanfield.theories import THEORIES

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = [
    *("contagion", "theory", "applies", "agreement", "runs"),
    *("max_error", "rms_error", "sampling_error"),
    *("ceiling_theory", "ceiling_runs", "ceiling_runs_error"),
    *("half_time_theory", "half_time_runs", "half_time_runs_error"),
    *("error_bound", "last_time", "whole_rise", "runs_needed"),
]


class Scores(NamedTuple):
    """The curves that were compared, and the tables."""

    matches: dict[str, Match]
    branching: branches.Branches | None
    table: pd.DataFrame
    branch_table: pd.DataFrame


def scored(adopted: np.ndarray, takeoffs: Takeoffs, solutions: Solutions) -> Scores:
    """`adopted` is (run, time, curve). A theory too noisy to be judged gets more draws."""
    first = _scored(adopted, takeoffs, solutions)
    refined = [
        solutions.refine(str(name))
        for name, rows in first.table.groupby("theory")
        if rows["runs_needed"].notna().any() and not (rows["agreement"] == "differs").any()
    ]
    return _scored(adopted, takeoffs, solutions) if any(refined) else first


def _scored(adopted: np.ndarray, takeoffs: Takeoffs, solutions: Solutions) -> Scores:
    import pandas as pd

    problem, total = solutions.problem, len(adopted)
    matches = {one: Match.aligned(one, adopted, takeoffs, solutions) for one in curves_of(problem)}
    branching, branch_rows = None, []
    for name in solutions.results.keys() - solutions.of_one_course:
        branching = branches.Branches.of(name, solutions.results[name], adopted)
        branch_rows = branching.rows()

    rows, rare_branch = [], may_have_rare_branch(problem)
    for curve, match in matches.items():
        for name in solutions.results:
            if branching and name == branching.theory:
                pooled = branching.pooled[curve].scores(name, total, rare_branch)
                own = [row for row in branch_rows if row["contagion"] == curve]
                scores = branches.with_branches(pooled, own)
            else:
                scores = match.scores(name, total, rare_branch)
            applies = not THEORIES[name].unmet(problem)
            rows.append({"contagion": curve, "theory": name, "applies": applies, **scores})
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return Scores(matches, branching, table, pd.DataFrame(branch_rows, columns=branches.COLUMNS))


def curves_of(problem: Problem) -> list[str]:
    """The adopted shares that can be other than zero."""
    present = [CONTAGIONS[index] for index in problem.scenario.present]
    return present + ["AB"] * (len(present) == 2 and problem.scenario.model.adoption == "inclusive")


def may_have_rare_branch(problem: Problem) -> bool:
    """Whether one chance event could decide a run.

    It cannot where many random nodes of a large generated network start, as they act apart.
    """
    network, kernels = problem.scenario.network, kernels_of(problem.scenario.model)
    if not isinstance(network, Topology) or callable(network.layer_a) or callable(network.layer_b):
        return True
    starts = [
        problem.scenario.starts[i]
        for i in problem.scenario.present
        if not is_spontaneous(kernels[i])
    ]
    return network.size < SMALL or any(
        0 < active_adopters(start) < FEW_ADOPTERS or start.named or start.hubs for start in starts
    )
