"""A fit in plain words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from analysis.fitting.datasets import clock_of
from analysis.fitting.hypothesis_tests.contagion import FEWEST_ADOPTIONS, SIGNIFICANCE, survives
from analysis.fitting.mcmc.posterior import LARGEST_R_HAT
from codiffusion.networks.edges import counted

if TYPE_CHECKING:
    import xarray as xr


def of_fit(found: xr.Dataset) -> str:
    """The verdict on a network."""
    each = [found.sel(contagion=name) for name in found["contagion"].values]
    paragraphs = [_data(found, each), _method(found), _left_open(found), *map(_evidence, each)]
    if survives(found["p_value"].values).any():
        paragraphs.append(
            "Adoption that follows exposure need not be caused by it: the pattern is the same if "
            "neighbours are alike within their groups, or if the well connected adopt sooner."
        )
    return "\n\n".join(filter(None, [*paragraphs, _misfit(found)]))


def of_chains(found: xr.Dataset) -> str:
    """Whether the chains have converged."""
    figures = (
        f"at least {float(found['effective_samples'].min()):,.0f} effective samples of each "
        f"parameter, and an R-hat of at most {float(found['r_hat'].max()):.3f}"
    )
    if found.attrs["converged"]:
        return f"The chains have converged, with {figures}."
    return (
        f"The chains have NOT converged, so do not rely on the intervals. They have {figures}, "
        f"and need {found.attrs['effective_samples']:,} and {LARGEST_R_HAT}. Raise max_sweeps "
        "(--max-sweeps), or free fewer parameters."
    )


def _span(found: xr.Dataset) -> str:
    clock = clock_of(found)
    return f"from {clock.of_step(0)} to {clock.of_step(found.attrs['steps'])}"


def _data(found: xr.Dataset, each: Sequence[xr.Dataset]) -> str:
    runs, attributes = found.sizes["run"], found.attrs
    sentences = [
        f"The data: {counted(attributes['nodes'], 'node')}{f' in {runs:,} cascades' * (runs > 1)}, "
        f"over {counted(attributes['steps'], 'step')} {_span(found)}."
    ]
    neighbour = "an active" if attributes["dormancy"] == "seen" else "an adopting"
    for one in each:
        count, unexposed = int(one["adoptions"]), int(one["unexposed"])
        share = f" ({unexposed / count:.0%})" if unexposed else ""
        sentences.append(
            f"{one['contagion'].item()}: {int(one['given']):,} taken as given and "
            f"{counted(count, 'later adoption')}, {unexposed:,}{share} of them without "
            f"{neighbour} neighbour."
        )
    if both := attributes["both_at_once"]:
        sentences.append(
            f"{both:,} adopted both in one period, which one step of the model forbids. Each "
            "counts as two steps among the same neighbours, in either order."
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
    return (
        f"Dormancy {dormancy}, so the likelihood is exact. Its logarithm reaches "
        f"{attributes['log_likelihood']:.3f}, and the intervals come from its profiles."
    )


def _left_open(found: xr.Dataset) -> str:
    names = found["parameter"].values[~found["identified"].values].tolist()
    if not names:
        return ""
    return (
        f"Not identified: {', '.join(names)}. Very different values fit about as well, so report "
        "only the interval. The fitted model holds one of those values."
    )


def _evidence(one: xr.Dataset) -> str:
    constant, by_period, graded, by_group = one["p_value"].values
    name = one["contagion"].item()
    if one["adoptions"] < FEWEST_ADOPTIONS:
        return f"{name}: fewer than {FEWEST_ADOPTIONS} adoptions are too few to show contagion."
    if survives(one["p_value"].values):
        exposed = (
            "Those with an adopting neighbour adopt more often, also when the spontaneous rate "
            f"may vary by period ({_p(by_period)}) and between the network's groups "
            f"({_p(by_group)})."
        )
        if graded < SIGNIFICANCE:
            return (
                f"{name}: the evidence for contagion survives. {exposed} And the larger the share "
                f"of such neighbours, the more often ({_p(graded)})."
            )
        return (
            f"{name}: the evidence for contagion survives, but is weak. {exposed} But there is no "
            f"clear sign that many such neighbours pull harder than one ({_p(graded)})."
        )
    if by_period < SIGNIFICANCE:
        return (
            f"{name}: the evidence for contagion does not survive. Contagion beats a spontaneous "
            f"rate that varies by period ({_p(by_period)}), but not clearly one that also differs "
            f"between the network's groups ({_p(by_group)}, where {SIGNIFICANCE} is needed). The "
            "estimates may describe differences between places. That does not rule contagion out: "
            "it also makes groups differ, and cannot show inside a group in which all are tied."
        )
    if constant < SIGNIFICANCE:
        return (
            f"{name}: the evidence for contagion does not survive. Contagion beats a constant "
            f"spontaneous rate ({_p(constant)}), but not clearly one that varies by period "
            f"({_p(by_period)}, where {SIGNIFICANCE} is needed). The estimates may describe a "
            "trend."
        )
    return (
        f"{name}: there is no clear evidence for contagion, against either a constant spontaneous "
        f"rate ({_p(constant)}, where {SIGNIFICANCE} is needed) or one that varies by period "
        f"({_p(by_period)}). That does not rule it out."
    )


def _misfit(found: xr.Dataset) -> str:
    mean = found["simulated"].mean("replicate")
    gap = float(abs(found["observed"] - mean).max())
    if gap <= float(abs(found["simulated"] - mean).max()) + 1e-6:
        return ""
    return (
        f"The fitted model does not reproduce the observed curves. They lie up to {gap:.2g} from "
        f"the mean of {found.sizes['replicate']} of its runs, further than any of those runs. The "
        "intervals assume that the model is right, so read them with care."
    )


def _p(value: float) -> str:
    return "p < 0.0001" if value < 1e-4 else f"p = {value:.2g}"
