"""A comparison in plain words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from analysis.comparison.agreement import TOLERANCE, overall
from analysis.comparison.branches import TITLES
from analysis.comparison.die_outs import DieOuts, in_words
from analysis.comparison.scoring import Scorer, Scores
from analysis.comparison.sequential import MOST_RUNS
from codiffusion.model.states import CONTAGIONS
from meanfield.theories import THEORIES

if TYPE_CHECKING:
    import pandas as pd

_FINDINGS = {
    "agrees": f"In agreement with the runs to within {TOLERANCE:g}.",
    "agrees so far": f"Within {TOLERANCE:g} of the runs, up to the last step.",
    "differs": f"It differs from the runs by more than {TOLERANCE:g}.",
    "unclear": "It is unclear whether it agrees.",
}


@dataclass(frozen=True)
class Verdict:
    """The sentences of one comparison."""

    scorer: Scorer
    scores: Scores
    budget: int | None  # None for a fixed number of runs

    @property
    def best(self) -> str | None:
        return next(iter(self.scores.ranking), None)

    def answer(self) -> str:
        """Three lines: which theory is closest and whether it agrees, by how much, what to do."""
        if self.best is None:
            return "No theory can be solved for this set-up, so there are only the runs."
        rows = self.scores.rows_of(self.best)
        agreement = overall(rows["agreement"].tolist())
        label = "Best theory" if agreement == "agrees" else "Closest theory"
        size, unmet = self._size(self.best), THEORIES[self.best].unmet(self.scorer.problem)
        if agreement == "differs" and unmet:
            size += f" Likely reason: {unmet[0]}."
        finding = f"{label}: {THEORIES[self.best].title}. {_FINDINGS[agreement]}"
        return "\n".join([finding, size, f"Next: {self._next_step(rows, agreement)}"])

    def details(self, die_outs: Sequence[DieOuts]) -> list[str]:
        """The paragraphs that follow the answer."""
        required = self.scorer.takeoffs.required
        paragraphs = [
            self._on_best(),
            self._on_others(),
            self._on_few_adopters(),
            "\n".join(in_words(row, bool(required[row.contagion])) for row in die_outs),
            self._on_growing_runs(),
            self._on_budget(),
        ]
        return [paragraph for paragraph in paragraphs if paragraph]

    def _size(self, theory: str) -> str:
        """How far off one theory is, on its worst curve."""
        rows = self.scores.rows_of(theory)
        agreement = overall(rows["agreement"].tolist())
        if agreement == "differs":
            differing = rows[rows["agreement"] == "differs"]
            if theory == self.scorer.solutions.of_branches and self._worst_branch():
                mean = _gap(rows, "error_of_mean")
                return f"{self._worst_branch()} The mean of all runs is off by {mean}."
            size = "up to" if differing["whole_rise"].all() else "at least"
            return f"Off by {size} {_gap(differing)}."
        text = f"Largest gap {_gap(rows)}"
        bound = rows["error_bound"].max(skipna=False)
        if not math.isnan(bound):
            text += f", and shown to be under {math.ceil(1000 * bound) / 1000:g}"
        unfinished = rows[~rows["whole_rise"]]
        if unfinished.empty:
            return f"{text}."
        return (
            f"{text}. But the rise of {_listed(unfinished['contagion'])} is not over, and only "
            f"times 0 to {unfinished['last_time'].min():,} could be judged."
        )

    def _next_step(self, rows: pd.DataFrame, agreement: str) -> str:
        if agreement == "agrees":
            if (rows["which_runs"] == "all").all():
                return "You can use this theory for the mean of the runs at this setting."
            return "You can use this theory here, for the runs that take off."
        if agreement == "differs":
            agreeing = rows.loc[rows["agreement"] == "agrees", "contagion"]
            if len(agreeing):
                return f"Rely on the runs. The theory agrees only for {_listed(agreeing)}."
            return "Rely on the runs at this setting."
        unclear = rows[rows["agreement"] == "unclear"]
        if unclear.empty or unclear["runs_needed"].isna().any():
            text = f"Raise steps, as in steps={2 * max(self.scorer.problem.scenario.steps, 50)}"
            return f"{text}." if self.budget else f'{text}, and use runs="auto".'
        needed = unclear["runs_needed"].max()
        if self.budget is None:
            return f'Use runs="auto" to settle it. About {needed:,.0f} runs would tell.'
        if self.scorer.tally.runs < self.budget:
            text = "The theory's own average is too noisy to tell."
            if 4 * self.budget > MOST_RUNS:
                return f"{text} Rely on the runs."
            return f"{text} Allow it more work, as in max_runs={4 * self.budget}."
        text = f"The budget of {self.budget:,} runs is spent."
        if needed > MOST_RUNS:
            return f"{text} Take the gap to be about {TOLERANCE:g}."
        return f"{text} Raise it, as in max_runs={needed:.0f}."

    def _worst_branch(self) -> str:
        """The branch whose curve differs most, or else the one whose weight does."""
        branches = self.scores.branch_table
        differing = branches[branches["agreement"] == "differs"]
        if len(differing):
            worst = differing.loc[differing["max_error"].idxmax()]
            return (
                f"The worst curve is {worst['contagion']} where {TITLES[worst['outcome']]}, "
                f"off by {gap_text(worst['max_error'])}."
            )
        differing = branches[branches["weight_agreement"] == "differs"]
        if differing.empty:
            return ""
        worst = differing.loc[
            (differing["weight_theory"] - differing["weight_runs"]).abs().idxmax()
        ]
        return (
            f"In {worst['weight_runs']:.1%} of the runs {TITLES[worst['outcome']]}, "
            f"against {worst['weight_theory']:.1%} in theory."
        )

    def _on_best(self) -> str:
        if self.best is None:
            return ""
        theory, rows = THEORIES[self.best], self.scores.rows_of(self.best)
        unmet = theory.unmet(self.scorer.problem)
        text = f"The theory assumes {theory.assumes}"
        if unmet:
            text += f", but here {unmet[0]}."
        elif (rows["agreement"] == "differs").any():
            text += f", as here. {theory.neglects}"
        else:
            text += ", as here."
        if (rows["agreement"] != "agrees").any():
            caveat = theory.caveat(self.scorer.problem)
            if caveat:  # its last sentence is advice for those who have no runs
                text += f" {caveat.rpartition('. ')[0] or caveat.rstrip('.')}."
        if self.best != self.scorer.solutions.of_branches:
            return text

        branches = self.scores.branch_table
        weights = branches["weight_theory"]
        text += (
            "\nMean ceilings are off by up to "
            f"{(rows['ceiling_theory'] - rows['ceiling_runs']).abs().max():.3f}, and the weights "
            f"of the branches by up to {(weights - branches['weight_runs']).abs().max():.3f}"
        )
        if weights.between(branches["weight_low"], branches["weight_high"]).all():
            text += " (within sampling error)"
        return f"{text}."

    def _on_others(self) -> str:
        """A line for each theory but the best, and for each that was left out."""
        lines = []
        for name in self.scores.ranking[1:]:
            theory = THEORIES[name]
            agreement = overall(self.scores.rows_of(name)["agreement"].tolist())
            line = f"{theory.title.capitalize()}. {_FINDINGS[agreement]} {self._size(name)}"
            unmet = theory.unmet(self.scorer.problem)
            if agreement == "differs" and unmet:
                line += f" Likely reason: {unmet[0]}."
            lines.append(line)
        left_out = self.scorer.solutions.left_out
        for reason in dict.fromkeys(left_out.values()):
            titles = [THEORIES[name].title for name, why in left_out.items() if why == reason]
            lines.append(f"Left out: {_listed(titles)} ({reason}).")
        return "\n".join(lines)

    def _on_few_adopters(self) -> str:
        takeoffs, scenario = self.scorer.takeoffs, self.scorer.problem.scenario
        selected = [curve for curve, required in takeoffs.required.items() if required]
        if not selected:
            return ""
        levels = {name: f"{takeoffs.levels[i]:.1%}" for i, name in enumerate(CONTAGIONS)}
        levels = {name: level for name, level in levels.items() if name in selected}
        if len(set(levels.values())) == 1:
            reached = f"{next(iter(levels.values()))} of the nodes"
        else:
            reached = f"{levels['A']} of the nodes with A, or {levels['B']} with B,"
        text = (
            "From few first adopters, chance decides whether and when a contagion takes off. So "
            f"for {_listed(selected)}, only runs that reached {reached} count"
        )
        if not takeoffs.anchors:
            return f"{text}. They are not shifted, since susceptibility changes at fixed times."
        text += ", and they and the theories are shifted in time to pass that level together."
        interacts = (scenario.model.a_given_b, scenario.model.b_given_a) != (1, 1)
        if interacts and len(scenario.present) == 2:
            text += (
                " A shift leaves the chance delay between A and B, which matters as they interact."
            )
        if self.scores.branching:
            title = THEORIES[self.scores.branching.theory].title
            text += f" The {title} is set against all runs, unshifted."
        return text

    def _on_growing_runs(self) -> str:
        growing = []
        for curve, match in self.scores.matches.items():
            if count := int((~match.measures.settled).sum()):
                growing.append(f"{curve} in {count:,}")
        if not growing:
            return ""
        return f"Some runs were still growing at the last step ({_listed(growing)})."

    def _on_budget(self) -> str:
        if self.budget is None:
            return ""
        made, kept = self.scorer.tally.runs, self.scorer.first_runs.sizes["run"]
        text = f"{made:,} runs were made, of a budget of {self.budget:,}."
        if made == kept:
            return text
        return f"{text} The picture's single runs and its band are from the first {kept:,}."


def gap_text(gap: float) -> str:
    return f"{gap:.2f}" if gap >= 0.1 else f"{gap:.3f}"


def _gap(rows: pd.DataFrame, column: str = "max_error") -> str:
    """The largest gap in these rows, and whose it is."""
    worst = rows.loc[rows[column].fillna(-1).idxmax()]
    whose = worst["contagion"]
    if worst["which_runs"] != "all":
        whose += ", in the runs that took off"
    return f"{gap_text(worst[column])} (for {whose})"


def _listed(items: Sequence[str] | pd.Series) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last
