"""Whether the fitted model reproduces the data: the observed curves beside those of its runs.

Each check takes one curve's largest distance from the mean, and ranks it among the runs' own. That
is a global envelope test (Myllymäki and others 2017, J. R. Stat. Soc. B 79, 381). It errs on the
side of the model, which was fitted to the same data.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting.datasets import clock_of
from analysis.fitting.parameters import FACTORS, NAMES, USUAL
from analysis.fitting.report.phrases import joined, p_text

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

LEVEL = 0.05
OVERLAP = "excess overlap"

_PHRASES = {
    "A": "the curve of A",
    "B": "the curve of B",
    "both": "the curve of both",
    OVERLAP: "the excess overlap",
}
_ROUNDING = 1e-6  # the runs are kept in single precision


def checks_of(found: xr.Dataset) -> pd.DataFrame:
    """A row for each check. Its other columns describe the time of the largest distance."""
    import pandas as pd

    calendar, rows = clock_of(found), {}
    for name, curves in _curves(found).items():
        # The data count towards the mean as a run does, so under the model all ranks are alike.
        distances = np.abs(curves - curves.mean(axis=0))
        largest, step = distances.max(axis=1), int(distances[0].argmax())
        p_value = float(np.mean(largest >= largest[0] - _ROUNDING))
        rows[name] = {
            "p_value": p_value,
            "missed": p_value < LEVEL,
            "time": calendar.of_step(step),
            "observed": curves[0, step],
            "expected": curves[1:, step].mean(),
            "usual_distance": np.median(largest[1:]),
        }
    columns = ["p_value", "missed", "time", "observed", "expected", "usual_distance"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="check"), columns)


def missed(found: xr.Dataset) -> list[str]:
    """What the fitted model misses, in phrases such as "the curve of both"."""
    return [_PHRASES[name] for name, is_missed in checks_of(found)["missed"].items() if is_missed]


def paragraph(found: xr.Dataset) -> str:
    """Which checks are missed, by how much, and what to try."""
    table, runs = checks_of(found), found.sizes["replicate"]
    failed = table[table["missed"].astype(bool)]
    if table.empty:
        return ""
    if failed.empty:
        return (
            f"The fitted model reproduces {joined([_PHRASES[name] for name in table.index])}: the "
            f"data do not stand out among {runs} of its runs. That does not show that it is right."
        )
    sentences = ["The fitted model does not reproduce the observed curves."]
    for name, row in failed.iterrows():
        sentences.append(
            f"It misses {_PHRASES[name]} ({p_text(row['p_value'])}), which is "
            f"{row['observed']:.3g} at {row['time']}, where its {runs} runs give "
            f"{row['expected']:.3g}."
        )
    sentences += _advice(found, set(failed.index))
    sentences.append("The intervals assume that the model is right, so read them with care.")
    return " ".join(sentences)


def _curves(found: xr.Dataset) -> dict[str, np.ndarray]:
    """By check, the (data and then runs, time) values."""
    observed = found["observed"].transpose("time", "curve").values
    simulated = found["simulated"].transpose("replicate", "time", "curve").values
    a, b, both = np.concatenate([observed[None], simulated]).transpose(2, 0, 1)
    fitted = found["contagion"].values.tolist()
    curves = {name: values for name, values in (("A", a), ("B", b)) if name in fitted}
    if curves and a.any() and b.any() and found.attrs["adoption"] != "exclusive":
        # Where the two are adopted independently, the share of both is the product of theirs.
        curves |= {"both": both, OVERLAP: both - a * b}
    return curves


def _advice(found: xr.Dataset, failed: set[str]) -> list[str]:
    free, advice = found["parameter"].values.tolist(), []
    covariates = "covariates= (--covariates)"
    # A miss of A or of B carries over to the curve of both, but hardly to the overlap.
    if OVERLAP in failed or failed == {"both"}:
        if any(name in free for name in NAMES[FACTORS]):
            advice.append(f"Some people may be readier for both or for one: try {covariates}.")
        else:
            advice.append(
                "Holding one contagion may change the odds of the other: try interaction=True "
                "(--interaction)."
            )
    names = sorted(failed & {"A", "B"})
    if names and not found.attrs.get("period_effects"):
        advice.append(
            f"The rate of {joined(names)} may change over time: try period_effects=True "
            "(--period-effects)."
        )
    elif names:
        advice.append(
            f"People may differ, or other ties matter: try {covariates}, or other layers."
        )
    endings = ("alpha", *(f"_{name.lower()}" for name in names))
    held = [name for name in USUAL if name.endswith(endings) and name not in free]
    if names and held:
        advice.append(f"You could also free {joined(held)}.")
    return advice
