"""The tables of a fit, as text."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting.checks import checks_of
from analysis.fitting.datasets import effects_of, evidence_of, interaction_of, table_of
from analysis.fitting.effects import DUE_TO_NEIGHBOURS
from analysis.fitting.report.phrases import number

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_MOST_PERIODS = 40  # rows. More are left to the picture.


def tables_of(found: xr.Dataset) -> list[tuple[str, pd.DataFrame]]:
    """Each table that this fit has, with its title."""
    tables = [("Parameters", _parameters(table_of(found)))]
    if "effect_term" in found:
        tables.append(("Effects, as odds ratios", _effects(effects_of(found))))
    if "interaction" in found and found["interaction"].notnull().any():
        tables.append(("Tests of an interaction", _interaction(interaction_of(found))))
    if found.attrs["kind"] == "fit":
        tables.append(("Tests of contagion", _evidence(evidence_of(found))))
        tables.append(("Checks against runs of the fitted model", _checks(checks_of(found))))
    return [(title, table) for title, table in tables if len(table)]


def _interval(low: float, high: float) -> str:
    return "-" if np.isnan(high) else f"{number(low)} to {number(high)}"


def _formatted(values: pd.Series, form: str) -> list[str]:
    return ["-" if np.isnan(value) else f"{value:{form}}" for value in values]


def _estimates(table: pd.DataFrame) -> pd.DataFrame:
    shown = table.index.to_frame(index=False)
    shown["estimate"] = [
        "not identified" if np.isnan(value) else number(value, 4) for value in table["estimate"]
    ]
    shown["95% interval"] = list(map(_interval, table["low"], table["high"]))
    return shown


def _parameters(table: pd.DataFrame) -> pd.DataFrame:
    shown = _estimates(table)
    if "r_hat" in table:
        shown["effective samples"] = _formatted(table["effective_samples"], ",.0f")
        shown["R-hat"] = _formatted(table["r_hat"], ".3f")
    return shown


def _effects(effects: pd.DataFrame) -> pd.DataFrame:
    if (effects["kind"] == "period").sum() > _MOST_PERIODS:
        effects = effects[effects["kind"] != "period"]
    shown = _estimates(effects)
    for row, ((_, term), (estimate, low, high, kind)) in enumerate(effects.iterrows()):
        if kind == "exposure" and term == DUE_TO_NEIGHBOURS and not np.isnan(estimate):
            shown.iloc[row, 2:] = [f"{estimate:.0%}", f"{low:.0%} to {high:.0%}"]
        if low == high:  # a reference, or a consequence of what is held
            shown.iloc[row, 3] = "reference" if kind == "period" else "-"
    return shown


def _interaction(tests: pd.DataFrame) -> pd.DataFrame:
    shown = tests.index.to_frame(index=False)
    for name in ("a_given_b", "b_given_a"):
        numbers = tests[[name, f"{name}_low", f"{name}_high"]].values
        shown[name] = [
            "-" if np.isnan(value) else f"{number(value)} ({_interval(low, high)})"
            for value, low, high in numbers
        ]
    shown["log-likelihood of rival"] = _formatted(tests["without_interaction"], ".1f")
    shown["with interaction"] = _formatted(tests["with_interaction"], ".1f")
    shown["p-value"] = _formatted(tests["p_value"], ".2g")
    return shown


def _checks(checks: pd.DataFrame) -> pd.DataFrame:
    shown = checks.index.to_frame(index=False)
    shown["furthest at"] = checks["time"].tolist()
    shown["observed"] = _formatted(checks["observed"], ".3f")
    shown["in the runs"] = _formatted(checks["expected"], ".3f")
    shown["p-value"] = _formatted(checks["p_value"], ".2g")
    return shown


def _evidence(evidence: pd.DataFrame) -> pd.DataFrame:
    shown = evidence.index.to_frame(index=False)
    shown["log-likelihood of rival"] = _formatted(evidence["without_contagion"], ".1f")
    shown["with contagion"] = _formatted(evidence["with_contagion"], ".1f")
    shown["at alpha"] = _formatted(evidence["alpha_with_contagion"], ".2f")
    shown["p-value"] = _formatted(evidence["p_value"], ".2g")
    return shown
