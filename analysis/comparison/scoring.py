"""The tables of a comparison: every theory against every curve."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from analysis.comparison import branches
from analysis.comparison.agreement import Design
from analysis.comparison.matching import Match
from analysis.comparison.solutions import Choice, Solutions
from analysis.comparison.takeoffs import Takeoffs, may_have_rare_branch
from analysis.comparison.tally import Tally
from meanfield.problem import Problem
from meanfield.theories import THEORIES

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_COLUMNS = [
    *("contagion", "theory", "applies", "agreement", "runs"),
    *("max_error", "rms_error", "sampling_error"),
    *("ceiling_theory", "ceiling_runs", "ceiling_runs_error"),
    *("half_time_theory", "half_time_runs", "half_time_runs_error"),
    *("error_bound", "last_time", "whole_rise", "runs_needed", "which_runs"),
]
_INNER_COLUMNS = ["error_of_mean", "is_shifted", "theory_noise"]


class Scores(NamedTuple):
    """The curves that were compared, and the tables."""

    matches: dict[str, Match]
    branching: branches.Branches | None
    rows: pd.DataFrame  # the table, with the columns that only this package reads
    branch_table: pd.DataFrame

    @property
    def table(self) -> pd.DataFrame:
        return self.rows[_COLUMNS].copy()

    def rows_of(self, theory: str) -> pd.DataFrame:
        return self.rows[self.rows["theory"] == theory]

    @property
    def ranking(self) -> list[str]:
        """The theories by their largest gap, with those that agree first."""
        rows = self.rows
        if rows.empty:
            return []
        # Where the rise is not judged to its end, the ceilings show what the gap leaves out.
        beyond = (rows["ceiling_theory"] - rows["ceiling_runs"]).abs().where(~rows["whole_rise"], 0)
        worst = rows.assign(
            misses=~rows["agreement"].isin(["agrees", "agrees so far"]),
            gap=np.fmax(rows["max_error"], beyond),
        )
        worst = worst.groupby("theory", sort=False)[["misses", "gap"]].max()
        return worst.sort_values(["misses", "gap"], kind="stable").index.tolist()


class Scorer:
    """The theories and the runs so far. The first runs are kept, and later ones only tallied."""

    def __init__(
        self, first_runs: xr.Dataset, problem: Problem, choice: Choice, looks: int | None = None
    ) -> None:
        counts, adopted = first_runs["counts"].values, first_runs["adopted"].values
        self.first_runs, self.problem = first_runs, problem
        self.design = Design(may_have_rare_branch(problem.scenario, counts, adopted), looks)
        self.takeoffs = Takeoffs.of(adopted, problem)
        self.solutions = Solutions(problem, choice, self.takeoffs.reached(adopted))
        self._branch_levels = None
        if name := self.solutions.of_branches:
            self._branch_levels = branches.levels_of(self.solutions.results[name])
        self.tally = self.tally_of(adopted, counts[:, -1])

    def tally_of(self, adopted: np.ndarray, last_counts: np.ndarray) -> Tally:
        """The statistics of some runs, to be added to `tally`. Any thread may call it."""
        return Tally.of(adopted, last_counts, self.takeoffs, self._branch_levels)

    def scores(self) -> Scores:
        import pandas as pd

        tally, solutions, kept = self.tally, self.solutions, self.first_runs["adopted"].values
        matches = {
            curve: Match.lined_up(curve, tally, kept, self.takeoffs, solutions)
            for curve in tally.lined_up
        }
        branching, branch_rows = None, []
        if name := solutions.of_branches:
            branching = branches.Branches.of(name, solutions.results[name], tally, kept)
            branch_rows = branching.rows(self.design)

        rows = []
        for curve in matches:
            for name in solutions.results:
                match, own_branches = matches[curve], []
                if branching and name == branching.theory:
                    match = branching.pooled[curve]
                    own_branches = [row for row in branch_rows if row["contagion"] == curve]
                row = match.scores(name, tally.runs, self.design)
                row |= {
                    "contagion": curve,
                    "theory": name,
                    "applies": not THEORIES[name].unmet(self.problem),
                    "error_of_mean": row["max_error"],  # a branch may raise max_error
                    "is_shifted": match.is_shifted,
                }
                rows.append(branches.with_branches(row, own_branches))
        return Scores(
            matches,
            branching,
            pd.DataFrame(rows, columns=_COLUMNS + _INNER_COLUMNS),
            pd.DataFrame(branch_rows, columns=branches.COLUMNS),
        )

    def scores_of_fixed_runs(self) -> Scores:
        """A theory that is too noisy to be judged gets more draws, in proportion to the runs."""
        first, is_refined = self.scores(), False
        for name in self.solutions.results:
            rows = first.rows_of(name)
            if rows["runs_needed"].notna().any() and not (rows["agreement"] == "differs").any():
                is_refined |= self.solutions.match_draws_to_runs(name)
        return self.scores() if is_refined else first
