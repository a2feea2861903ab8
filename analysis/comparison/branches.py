"""The runs sorted by who took off, beside a theory that predicts each branch and its weight."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from analysis.comparison.agreement import judged_share
from analysis.comparison.matching import Match, Row
from analysis.curves.definitions import measure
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

_WHOLE = np.ones(1)
_TOOK_OFF = {"both": (True, True), "A": (True, False), "B": (False, True), "neither": (False,) * 2}


@dataclass(frozen=True)
class Branches:
    """A theory of the branching, beside all the runs on their own clock."""

    theory: str
    result: xr.Dataset
    members: dict[str, np.ndarray]  # for each outcome, which runs had it
    pooled: dict[str, Match]  # for each curve
    apart: dict[tuple[str, str], Match]  # for each outcome and curve that can be compared

    @classmethod
    def of(cls, theory: str, result: xr.Dataset, adopted: np.ndarray) -> Branches:
        """`adopted` is (run, time, curve)."""
        ceilings = measure(adopted[..., :2].transpose(0, 2, 1)).ceiling
        took_off = ceilings >= [result.attrs["takeoff_a"], result.attrs["takeoff_b"]]
        members = {name: (took_off == which).all(axis=1) for name, which in _TOOK_OFF.items()}
        occurring = result.sel(outcome=result["weight"] > 0)
        outcomes, weights = occurring["outcome"].values.tolist(), occurring["weight"].values
        pooled, apart = {}, {}
        for index, curve in enumerate(CURVES):
            runs = adopted[..., index]
            courses = occurring["adopted"].sel(contagion=curve).values
            pooled[curve] = Match.plain(curve, runs, theory, courses, weights)
            for outcome, course in zip(outcomes, courses, strict=True):
                if len(some := runs[members[outcome]]) > 1:
                    apart[outcome, curve] = Match.plain(curve, some, theory, course[None], _WHOLE)
        return cls(theory, result, members, pooled, apart)

    def rows(self) -> list[Row]:
        """A row for each outcome and curve."""
        rows = []
        for outcome, is_member in self.members.items():
            hits, total = int(is_member.sum()), len(is_member)
            predicted = self.result.sel(outcome=outcome)
            weight = float(predicted["weight"])
            low, high = map(float, proportion_interval(hits, total))
            weights = weight, hits / total, low, high, judged_share(hits, total, weight)
            for curve in CURVES:
                row: Row = dict(
                    zip(COLUMNS, (self.theory, outcome, curve, hits, *weights), strict=False)
                )
                row["agreement"] = "unclear"
                row["ceiling_theory"] = float(predicted["ceiling"].sel(contagion=curve))
                if (outcome, curve) == ("both", "A"):
                    row["median_ceiling_theory"] = float(self.result["lower_branch"])
                if match := self.apart.get((outcome, curve)):
                    row |= match.scores(self.theory, total, rare_branch=True)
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
