"""The tables of a fit, as text."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A fit's table as text."""
    shown = table.reset_index()[["parameter"]]
    shown["estimate"] = ["not identified" if x != x else f"{x:.4g}" for x in table["estimate"]]
    shown["95% interval"] = [
        f"{low:.3g} to {'infinity' if high == np.inf else f'{high:.3g}'}"
        for low, high in zip(table["low"], table["high"], strict=True)
    ]
    if "r_hat" in table:
        shown["effective samples"] = [f"{size:,.0f}" for size in table["effective_samples"]]
        shown["R-hat"] = [f"{r_hat:.3f}" for r_hat in table["r_hat"]]
    return shown


def readable_evidence(evidence: pd.DataFrame) -> pd.DataFrame:
    """The tests of a fit on a network as text."""
    shown = evidence.index.to_frame(index=False)
    for title, name, form in (
        ("log-likelihood of rival", "without_contagion", ".1f"),
        ("with contagion", "with_contagion", ".1f"),
        ("at alpha", "alpha_with_contagion", ".2f"),
        ("p-value", "p_value", ".2g"),
    ):
        shown[title] = ["-" if x != x else f"{x:{form}}" for x in evidence[name]]
    return shown
