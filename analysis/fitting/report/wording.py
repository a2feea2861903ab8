"""The details of a fit on a network, in plain words. They follow its answer and its tables."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from analysis.fitting import checks
from analysis.fitting.datasets import clock_of, interaction_of, network_times
from analysis.fitting.hypothesis_tests.contagion import FEWEST_ADOPTIONS, SIGNIFICANCE, survives
from analysis.fitting.mcmc.posterior import LARGEST_R_HAT
from analysis.fitting.report import findings
from analysis.fitting.report.findings import DIRECTIONS, Contagion, Interplay
from analysis.fitting.report.phrases import joined, left_open, p_text, span
from codiffusion.networks.edges import counted

if TYPE_CHECKING:
    import xarray as xr


def of_fit(found: xr.Dataset) -> str:
    paragraphs = [_data(found), _method(found), _baseline(found), left_open(found)]
    if "interaction" in found:
        paragraphs.append(_interaction(found))
    paragraphs += [_evidence(found, name) for name in found["contagion"].values.tolist()]
    if survives(found["p_value"].values).any():
        paragraphs.append(
            "Adoption that follows exposure need not be caused by it: the pattern is the same if "
            "neighbours are alike within their groups, or if the well connected adopt sooner."
        )
    return "\n\n".join(filter(None, [*paragraphs, checks.paragraph(found)]))


def of_chains(found: xr.Dataset) -> str:
    """Whether the chains have converged."""
    figures = (
        f"at least {found.attrs['fewest_effective_samples']:,.0f} effective samples of each "
        f"parameter, and an R-hat of at most {found.attrs['largest_r_hat']:.3f}"
    )
    if found.attrs["converged"]:
        return f"The chains have converged, with {figures}."
    return (
        f"The chains have NOT converged, so do not rely on the intervals. They have {figures}, "
        f"and need {found.attrs['effective_samples']:,} and {LARGEST_R_HAT}. Raise max_sweeps "
        "(--max-sweeps), or free fewer parameters."
    )


def _data(found: xr.Dataset) -> str:
    attributes, people = found.attrs, counted(found.attrs["nodes"], "node")
    if found.sizes["run"] > 1:
        people += f" in {found.sizes['run']:,} cascades"
    sentences = [f"The data: {people}, over {counted(attributes['steps'], 'step')} {span(found)}."]
    changes = [clock_of(found).of_step(time) for time in network_times(found)[1:]]
    if changes:
        sentences.append(f"The network changes after {joined(changes)}.")
    neighbour = "an active" if attributes["dormancy"] == "seen" else "an adopting"
    for name in found["contagion"].values:
        one = found.sel(contagion=name)
        count, unexposed = int(one["adoptions"]), int(one["unexposed"])
        share = f" ({unexposed / count:.0%})" if unexposed else ""
        sentences.append(
            f"{name}: {int(one['given']):,} taken as given and {counted(count, 'later adoption')}, "
            f"{unexposed:,}{share} of them without {neighbour} neighbour."
        )
    if attributes["both_at_once"]:
        sentences.append(
            f"{attributes['both_at_once']:,} adopted both in one period, which one step of the "
            "model forbids. Each counts as two steps among the same neighbours, in either order."
        )
    if found.sizes["run"] > attributes["cascades_shown"]:
        sentences.append(
            f"The picture and the checks take {attributes['cascades_shown']:,} of the cascades, "
            "chosen at random."
        )
    return " ".join(sentences)


def _method(found: xr.Dataset) -> str:
    attributes = found.attrs
    if attributes["method"] == "sampling":
        return (
            f"Dormancy is unseen, so it was integrated out by {attributes['chains']} chains of "
            f"{found.sizes['draw']:,} sweeps, with weak priors and seed {attributes['seed']}. "
            f"{of_chains(found)}"
        )
    dormancy = "was read from the table" if attributes["dormancy"] == "seen" else "is fixed at 0"
    text = (
        f"Dormancy {dormancy}, so the likelihood is exact. Its logarithm reaches "
        f"{attributes['log_likelihood']:.3f}, and the intervals come from its profiles."
    )
    if "coefficients" in found:
        text += " Those of covariates and periods come from its curvature, as in a regression."
    return text


def _baseline(found: xr.Dataset) -> str:
    """Whom K and epsilon describe."""
    sentences, parts = [], []
    if "covariates" in found:
        values, references = found["covariates"], json.loads(found.attrs["references"])
        means = values.mean("node")[~values.isin([0, 1]).all("node")]
        numbers = [f"{mean['covariate'].item()} at its mean of {mean:.4g}" for mean in means]
        levels = [f"{name}={level}" for name, level in references.items()]
        if numbers:
            sentences.append("The odds ratio of a number is for each unit of it.")
        if levels:
            sentences.append(f"Categories are set against {joined(levels, 20)}.")
        parts.append(f"a person with {joined([*numbers, *levels] or ['each covariate at 0'], 20)}")
    if found.attrs["period_effects"]:
        sentences.append("Periods are set against the first in which the contagion is adopted.")
        parts.append("that first period")
    if parts:
        sentences.append(f"The Ks and epsilons describe {', in '.join(parts)}.")
    return " ".join(sentences)


def _interaction(found: xr.Dataset) -> str:
    finding = findings.of_interaction(found)
    plain, shared = (test for _, test in interaction_of(found).iterrows())
    against_none, against_shared = p_text(plain["p_value"]), p_text(shared["p_value"])
    if finding is Interplay.TOO_FEW:
        return (
            f"An interaction was not tested. That takes {FEWEST_ADOPTIONS} adoptions of each "
            "contagion, and holders of one who could still adopt the other."
        )
    propensity = "a propensity that the two contagions share"
    if found.attrs["method"] == "sampling" or found.attrs.get("period_effects"):
        propensity += ", with a factor for each period"
    if finding is Interplay.PROPENSITY:
        return (
            f"An interaction beats none ({against_none}), but not clearly {propensity} "
            f"({against_shared}, where {SIGNIFICANCE} is needed). People who "
            "adopt anything readily end up with both, so do not read a factor above 1 as a cause. "
            "That does not rule an interaction out."
        )
    if finding in (Interplay.LITTLE, Interplay.INCONCLUSIVE):
        return (
            f"An interaction does not clearly beat both none ({against_none}) and a shared "
            f"propensity ({against_shared}), where {SIGNIFICANCE} is needed. The "
            "intervals in its table show which factors remain possible."
        )
    beats = f"An interaction beats none ({against_none}) and {propensity} ({against_shared})."
    if finding is Interplay.TREND:
        return (
            f"{beats} But it does not clearly do so once each period has a factor of its own "
            f"({p_text(shared['p_value_by_period'])}). Holders of one contagion come late, so a "
            "rate that changes over time looks the same. Fit with period_effects=True "
            "(--period-effects)."
        )
    alone = [
        f"{name} ({p_text(shared[f'{name}_p_value'])})" for name in DIRECTIONS if shared[name] >= 0
    ]
    text = (
        f"{beats} Each factor was also tested alone on top of that propensity: {joined(alone)}. "
        "The test cannot rule out a hidden cause that comes and goes and prompts both, such as a "
        "visit to a clinic, nor a propensity that is far from log-normal."
    )
    if all(found.attrs[name] == 1 for name in DIRECTIONS):
        text += (
            " The fitted model has no interaction. Add it with interaction=True (--interaction)."
        )
    return text


def _evidence(found: xr.Dataset, name: str) -> str:
    p_values = found["p_value"].sel(contagion=name).values
    constant, by_period, graded, by_group = map(p_text, p_values)
    finding, needed = findings.of_contagion(found, name), f"where {SIGNIFICANCE} is needed"
    if finding is Contagion.TOO_FEW:
        return f"{name}: fewer than {FEWEST_ADOPTIONS} adoptions are too few to show contagion."
    if finding is Contagion.SURVIVES:
        exposed = (
            "Those with an adopting neighbour adopt more often, also when the spontaneous rate "
            f"may vary by period ({by_period}) and between the network's groups ({by_group})."
        )
        if p_values[2] < SIGNIFICANCE:
            return (
                f"{name}: the evidence for contagion survives. {exposed} And the larger the share "
                f"of such neighbours, the more often ({graded})."
            )
        return (
            f"{name}: the evidence for contagion survives, but is weak. {exposed} But there is no "
            f"clear sign that many such neighbours pull harder than one ({graded})."
        )
    if finding is Contagion.PLACES:
        return (
            f"{name}: the evidence for contagion does not survive. Contagion beats a spontaneous "
            f"rate that varies by period ({by_period}), but not clearly one that also differs "
            f"between the network's groups ({by_group}, {needed}). The estimates may describe "
            "differences between places. That does not rule contagion out: it also makes groups "
            "differ, and cannot show inside a group in which all are tied."
        )
    if finding is Contagion.TREND:
        return (
            f"{name}: the evidence for contagion does not survive. Contagion beats a constant "
            f"spontaneous rate ({constant}), but not clearly one that varies by period "
            f"({by_period}, {needed}). The estimates may describe a trend."
        )
    tests = (
        f"no clear evidence for contagion, against either a constant spontaneous rate ({constant}, "
        f"{needed}) or one that varies by period ({by_period})"
    )
    if finding is Contagion.LITTLE:
        return f"{name}: there is {tests}. The data are enough to rule out a strong one."
    return f"{name}: inconclusive. There is {tests}, but the data are too few to rule it out."
