"""The answer of a fit on a network, in a few short lines."""

from __future__ import annotations

from typing import TYPE_CHECKING

from analysis.fitting import checks
from analysis.fitting.datasets import effects_of
from analysis.fitting.report import findings
from analysis.fitting.report.findings import DIRECTIONS, Contagion, Interplay
from analysis.fitting.report.phrases import joined, number, unidentified

if TYPE_CHECKING:
    import xarray as xr

MOST_LINES, WIDTH = 8, 100

_WITHOUT_CONTAGION = {
    Contagion.TOO_FEW: "Whether {} spreads by contagion is inconclusive: it has too few adoptions.",
    Contagion.PLACES: "Whether {} spreads by contagion is inconclusive: groups that differ explain "
    "it about as well.",
    Contagion.TREND: "Whether {} spreads by contagion is inconclusive: a trend explains it about "
    "as well.",
    Contagion.INCONCLUSIVE: "Whether {} spreads by contagion is inconclusive: the data are too few "
    "to tell.",
}
_WITHOUT_INTERACTION = {
    Interplay.TOO_FEW: "Whether A and B interact is inconclusive: too few adoptions bear on it.",
    Interplay.TREND: "Whether A and B interact is inconclusive: a trend explains it too. Try "
    "period_effects.",
    Interplay.PROPENSITY: "Whether A and B interact is inconclusive: a shared propensity to adopt "
    "explains it about as well.",
    Interplay.LITTLE: "A and B interact little or not at all: holding one changes the other's odds "
    f"less than {findings.SMALL_FACTOR}-fold.",
    Interplay.INCONCLUSIVE: "Whether A and B interact is inconclusive: the data are too few to "
    "tell.",
}


def of_fit(found: xr.Dataset) -> str:
    """The lines come in the order of their importance, so the least is dropped if need be."""
    lines = []
    if not found.attrs.get("converged", True):
        lines.append("The chains have NOT converged, so do not rely on these numbers.")
    if "interaction" in found:
        lines += _interaction(found)
    names = found["contagion"].values.tolist()
    lines += [_contagion(found, name) for name in names]
    if checks.missed(found):
        lines.append(_misses(found))
    if "covariates" in found:
        lines += [_covariates(found, name) for name in names]
    if unidentified(found):
        lines.append(f"The data leave {joined(unidentified(found), 6)} open.")
    return "\n".join(lines[:MOST_LINES])


def _interaction(found: xr.Dataset) -> list[str]:
    finding = findings.of_interaction(found)
    if finding is not Interplay.SURVIVES:
        return [_WITHOUT_INTERACTION[finding]]
    claims = []
    for name, factor in findings.shown_directions(found).items():
        held, adopted = DIRECTIONS[name]
        verb = "helps" if factor > 1 else "hinders"
        claims.append(f"{held} {verb} {adopted} (odds ratio {number(round(factor, 3), 2)})")
    claim = (
        joined(claims) if claims else "A and B interact, but which acts on which is inconclusive"
    )
    return [
        f"{claim}.",
        "A shared propensity does not explain that, but a hidden event that prompts both could.",
    ]


def _contagion(found: xr.Dataset, name: str) -> str:
    finding, share = findings.of_contagion(found, name), findings.due_to_neighbours(found, name)
    if finding not in (Contagion.SURVIVES, Contagion.LITTLE):
        return _WITHOUT_CONTAGION[finding].format(name)
    if share is None:
        return f"{name} appears to spread by contagion."
    if finding is Contagion.LITTLE:
        return (
            f"{name} spreads by contagion little or not at all: at most {share['high']:.0%} of its "
            "adoptions are due to neighbours."
        )
    if share["low"] == 1:
        return f"{name} appears to spread by contagion, and the model has no other cause for it."
    return (
        f"{name} appears to spread by contagion: {share['estimate']:.0%} of its adoptions "
        f"({share['low']:.0%} to {share['high']:.0%}) are due to neighbours."
    )


def _misses(found: xr.Dataset) -> str:
    table = checks.checks_of(found)
    missed = table.index[table["missed"].astype(bool)].tolist()
    curves = [name for name in missed if name != checks.OVERLAP]
    parts = []
    if curves:
        parts.append(f"the {'curve' if len(curves) == 1 else 'curves'} of {joined(curves)}")
    if checks.OVERLAP in missed:
        parts.append(f"the {checks.OVERLAP}")
    return f"The fitted model misses {', and '.join(parts)}. See below what to try."


def _covariates(found: xr.Dataset, name: str) -> str:
    """Those whose interval leaves out 1, as many as fit into the line."""
    effects = effects_of(found).loc[name]
    effects = effects[effects["kind"] == "covariate"]
    is_indicator = found["covariates"].isin([0, 1]).all("node").values
    terms = [
        term if indicates else f"higher {term}"
        for term, indicates in zip(effects.index, is_indicator, strict=True)
    ]
    sides = {
        "sooner": [term for term, low in zip(terms, effects["low"], strict=True) if low > 1],
        "later": [term for term, high in zip(terms, effects["high"], strict=True) if high < 1],
    }
    if not any(sides.values()):
        return f"Who adopts {name} sooner is inconclusive: the interval of each covariate holds 1."
    for most in (4, 3, 2, 1):
        parts = [f"{side} with {joined(each, most)}" for side, each in sides.items() if each]
        line = f"People adopt {name} {', and '.join(parts)}."
        if len(line) <= WIDTH:
            return line
    return f"Who adopts {name} sooner depends on the covariates: see their odds ratios."
