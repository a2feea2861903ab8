"""The runs sorted by who took off, beside a theory that predicts each branch and its weight."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from analysis.comparison.agreement import Design, judged_share
from analysis.comparison.matching import Match, Row
from analysis.comparison.tally import OUTCOMES, Tally, members_of_branches
from analysis.intervals import proportion_interval
from codiffusion.model.states import CURVES

if TYPE_CHECKING:
    import xarray as xr

COLUMNS = [
    *("theory", "outcome", "contagion", "runs"),
    *("weight_theory", "weight_runs", "weight_low", "weight_high", "weight_agreement"),
    *("agreement", "max_error", "sampling_error"),
    *("ceiling_theory", "ceiling_runs", "ceiling_runs_error"),
    *("median_ceiling_theory", "median_ceiling_runs"),
]

TITLES = {
    "both": "both take off",
    "A": "only A takes off",
    "B": "only B takes off",
    "neither": "neither takes off",
}


def levels_of(result: xr.Dataset) -> tuple[float, float]:
    """The ceilings of A and B by which a theory sorts runs into its branches."""
    return result.attrs["takeoff_a"], result.attrs["takeoff_b"]


@dataclass(frozen=True)
class Branches:
    """A theory of the branching, beside all the runs on their own clock."""

    theory: str
    result: xr.Dataset
    pooled: dict[str, Match]  # for each curve
    apart: dict[tuple[str, str], Match]  # for each outcome that some run had, and each curve

    @classmethod
    def of(cls, theory: str, result: xr.Dataset, tally: Tally, kept: np.ndarray) -> Branches:
        """`kept` holds the (run, time, curve) shares of the first runs."""
        members = members_of_branches(kept, levels_of(result))
        occurring = result.sel(outcome=result["weight"] > 0)
        pooled, apart = {}, {}
        for index, curve in enumerate(CURVES):
            groups, sample = tally.by_outcome[curve], kept[..., index]
            expected = occurring["adopted"].sel(contagion=curve).values
            pooled[curve] = Match.with_mixture(
                curve, list(groups.values()), sample, theory, expected, occurring["weight"].values
            )
            for outcome, group in groups.items():
                alone = result["adopted"].sel(contagion=curve, outcome=[outcome]).values
                apart[outcome, curve] = Match.with_mixture(
                    curve, [group], sample[members[outcome]], theory, alone, np.ones(1)
                )
        return cls(theory, result, pooled, apart)

    @property
    def runs(self) -> int:
        return self.pooled["A"].runs

    def runs_with(self, outcome: str) -> int:
        return self.apart[outcome, "A"].runs if (outcome, "A") in self.apart else 0

    def rows(self, design: Design) -> list[Row]:
        """A row for each outcome and curve."""
        design = design._replace(rare_branch=True)
        rows = []
        for outcome in OUTCOMES:
            hits, predicted = self.runs_with(outcome), self.result.sel(outcome=outcome)
            weight = float(predicted["weight"])
            low, high = map(float, proportion_interval(hits, self.runs))
            of_branch: Row = {
                "theory": self.theory,
                "outcome": outcome,
                "runs": hits,
                "weight_theory": weight,
                "weight_runs": hits / self.runs,
                "weight_low": low,
                "weight_high": high,
                "weight_agreement": judged_share(hits, self.runs, weight, design),
            }
            for curve in CURVES:
                row = of_branch | {"contagion": curve, "agreement": "unclear"}
                row["ceiling_theory"] = float(predicted["ceiling"].sel(contagion=curve))
                if (outcome, curve) == ("both", "A"):
                    row["median_ceiling_theory"] = float(self.result["lower_branch"])
                if hits > 1 and weight > 0:
                    match = self.apart[outcome, curve]
                    row |= match.scores(self.theory, self.runs, design)
                    row["median_ceiling_runs"] = np.median(match.measures.ceiling)
                rows.append(row)
        return rows


def with_branches(pooled: Row, rows: list[Row]) -> Row:
    """Errors of opposite sign can cancel in the mean, so a branch that differs counts too."""
    gaps = [row["max_error"] for row in rows if row["agreement"] == "differs"]
    if not gaps and all(row["weight_agreement"] != "differs" for row in rows):
        return pooled
    worst = max([pooled["max_error"], *gaps])
    unknown = {"error_bound": np.nan, "runs_needed": np.nan}
    return pooled | {"agreement": "differs", "max_error": worst} | unknown
