"""Whether holding one contagion changes the odds of adopting the other.

People who adopt anything readily end up with both, which looks like help. So the interaction is
also tested on top of a shared propensity: an unseen log-normal factor on both pulls of each person.
That is a shared frailty (Vaupel, Manton and Stallard 1979, Demography 16, 439), and Gauss-Hermite
quadrature integrates it out.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.design import Design, bounded_exp
from analysis.fitting.effects import Z
from analysis.fitting.hypothesis_tests.contagion import FEWEST_ADOPTIONS, SIGNIFICANCE
from analysis.fitting.likelihood import Likelihood
from analysis.fitting.optimize import Maximum, covariance_at, search_of
from analysis.fitting.parameters import (
    EPSILON,
    FACTOR,
    FACTORS,
    NAMES,
    TAUS,
    K,
    Space,
    exponent_of,
    freeing,
    holding,
    k_matters,
)

RIVALS = ("none", "shared propensity")

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(13)
_FIRST_SD = 0.7  # a search cannot leave 0, where the likelihood has no slope
_MOST_PERIODS, _MOST_PERSON_PERIODS = 20, 2_000_000  # of a rival. Longer data have longer periods.


class Interaction(NamedTuple):
    """One likelihood-ratio test. The factors are those that fit best on top of the rival."""

    p_value: float
    a_given_b: float
    a_given_b_low: float
    a_given_b_high: float
    a_given_b_p_value: float  # of this factor alone, with the other one free
    b_given_a: float
    b_given_a_low: float
    b_given_a_high: float
    b_given_a_p_value: float
    without_interaction: float  # the log-likelihood of the adoptions
    with_interaction: float
    propensity_sd: float  # of its logarithm, in the rival
    p_value_by_period: float  # with a factor for each period too, which a claim must also survive


class SharedPropensity(Likelihood):
    """The last coordinate is the standard deviation of the logarithm of the propensity."""

    def __init__(self, cascades: Cascades, design: Design) -> None:
        from scipy.sparse import csr_array

        super().__init__(cascades, design)
        entries = self.spells.length.astype(float), (self.spells.person, self.row_of_spell)
        self._steps = csr_array(entries, (len(self.people.node), len(self.counts)))
        self._transposed_steps = self._steps.T.tocsr()

    def _of_pulls(
        self, pulls: np.ndarray, point: np.ndarray, gradient: np.ndarray
    ) -> tuple[float, np.ndarray]:
        logs, slopes = self._log_chances(bounded_exp(point[-1] * _NODES)[:, None, None] * pulls)
        joint = self._steps @ logs.T + np.log(_WEIGHTS / _WEIGHTS.sum())  # (person, node)
        largest = joint.max(axis=1)
        chances = np.exp(joint - largest[:, None])
        totals = chances.sum(axis=1)
        # Each row counts at each node as far as its people probably have that propensity.
        counts = self._transposed_steps @ (chances * (self.people.weight / totals)[:, None])
        slopes *= self._by_column(counts.T)[:, None]
        gradient[-1] = slopes.sum(axis=(1, 2)) @ _NODES
        return (largest + np.log(totals)) @ self.people.weight, slopes.sum(axis=0)

    def information(self, space: Space, point: np.ndarray) -> np.ndarray:
        information = super().information(space, point)
        information[-1, -1] += self.counts[: self.took.shape[1]].sum() / 4
        return information


class _Fits(NamedTuple):
    """The maxima of one likelihood."""

    without: float
    with_both: float
    without_each: np.ndarray  # with a_given_b at 1, and with b_given_a at 1
    logs: np.ndarray  # of the two factors
    errors: np.ndarray  # of those
    propensity_sd: float


def interaction(
    completed: Sequence[Cascades], design: Design, space: Space, point: np.ndarray
) -> np.ndarray:
    """(field of `Interaction`, rival), from the fitted point.

    `completed` are the data, or where dormancy is unseen the data with each of a few draws of it.
    The log-likelihoods are averaged over those.
    """
    # The draws for dormancy are the same under all hypotheses, so they are left out.
    completed = [replace(each, dormancy_seen=False) for each in completed]
    space, likelihoods = _null_space(space), [Likelihood(each, design) for each in completed]
    spells = likelihoods[0].spells
    is_tested = (spells.open & spells.holds[::-1]).any(axis=1) | spells.took.all(axis=0).any()
    if completed[0].counted.sum(axis=0).min() < FEWEST_ADOPTIONS or not is_tested.any():
        return np.full((len(Interaction._fields), len(RIVALS)), np.nan)

    plain = _test([_fits(each, space, point) for each in likelihoods], is_tested)
    plain = plain._replace(propensity_sd=np.nan)

    def shared(data: Sequence[Cascades], by_period: bool) -> Interaction:
        terms, start = design, point
        if by_period and not design.period_effects:
            terms = _with_periods(data[0], design, len(likelihoods[0].people.node))
            start = np.append(point[: len(NAMES)], np.zeros(terms.size))
        start = np.append(start, _FIRST_SD)
        fits = [_fits(SharedPropensity(each, terms), space, start) for each in data]
        return _test(fits, is_tested)

    if len(completed) > 1:
        # The draws come from a model without a propensity, which takes some of it for dormancy.
        # That favours help, and leaving dormancy out favours hindrance. So a claim must beat both.
        never = np.full(len(completed[0].node), completed[0].steps + 1)
        undrawn = replace(completed[0].with_dormancy(never), dormancy_seen=False)
        rival = _weaker(shared(completed, by_period=True), shared([undrawn], by_period=True))
    else:
        rival = shared(completed, by_period=False)
        # Holders come later than others, so a rate that rises over time would look like help too.
        if not design.period_effects and max(plain.p_value, rival.p_value) < SIGNIFICANCE:
            rival = rival._replace(p_value_by_period=shared(completed, by_period=True).p_value)
    return np.array([plain, rival]).T


def _with_periods(cascades: Cascades, design: Design, people: int) -> Design:
    periods = int(np.clip(_MOST_PERSON_PERIODS // people, 2, _MOST_PERIODS))
    length = math.ceil(cascades.steps / periods)
    return Design(cascades, design.covariates, period_effects=True, period_length=length)


def _weaker(one: Interaction, other: Interaction) -> Interaction:
    """The test with the larger p-value, widened so that it shows only what both show."""
    weaker = max(one, other, key=lambda test: test.p_value)._asdict()
    first, second = one._asdict(), other._asdict()
    have_one_side = []
    for name in NAMES[FACTORS]:
        if np.isnan(first[name]):  # it was not tested
            continue
        have_one_side.append((first[name] > 1) == (second[name] > 1))
        for end, widest in ("low", min), ("high", max), ("p_value", max):
            weaker[f"{name}_{end}"] = widest(first[f"{name}_{end}"], second[f"{name}_{end}"])
        if not have_one_side[-1]:
            weaker[f"{name}_p_value"] = 1.0
    if not any(have_one_side):
        weaker["p_value"] = 1.0
    return Interaction(**weaker)


def _null_space(space: Space) -> Space:
    """No interaction. The levels are freed, as a factor would make up for one that is too low."""
    space = holding(holding(space, FACTORS, 1.0), TAUS, 0.0)
    for contagion in (0, 1):
        if not k_matters(space, contagion):
            space = freeing(space, exponent_of(space, contagion))
        space = freeing(space, K + contagion)
        if space.held[EPSILON + contagion] > 0:
            space = freeing(space, EPSILON + contagion)
    return space


def _fits(likelihood: Likelihood, null: Space, start: np.ndarray) -> _Fits:
    search, full = search_of(likelihood), freeing(null, FACTORS)
    has_propensity = isinstance(likelihood, SharedPropensity)

    def start_from(found: Maximum) -> np.ndarray:
        point = found.point.copy()
        if has_propensity:
            point[-1] = max(abs(point[-1]), _FIRST_SD / 2)
        return point

    start = start.copy()
    start[FACTORS] = 0
    without = search(null, start)
    best = search(full, start_from(without))
    # A rival whose search stopped short would hand the interaction a false victory.
    without = max(without, search(null, start_from(best)), key=lambda found: found.height)
    halves = [search(holding(full, FACTOR + n, 1.0), start_from(best)).height for n in (0, 1)]
    without_each = np.maximum(halves, without.height)
    errors = np.sqrt(covariance_at(likelihood, full, best.point).diagonal()[FACTORS])
    return _Fits(
        without.height,
        max(best.height, *without_each),
        without_each,
        best.point[FACTORS],
        np.where(errors > 0, errors, np.inf),  # 0 is that of a factor at the limit of the search
        abs(without.point[-1]),
    )


def _test(fits: Sequence[_Fits], is_tested: np.ndarray) -> Interaction:
    from scipy.special import chdtrc

    mean = _Fits(*(np.mean(field, axis=0) for field in zip(*fits, strict=True)))
    between = np.var([each.logs for each in fits], axis=0, ddof=min(len(fits) - 1, 1))
    margins = Z * np.sqrt(mean.errors**2 + (1 + 1 / len(fits)) * between)  # Rubin's rule
    with np.errstate(over="ignore"):
        factors = np.exp([mean.logs, mean.logs - margins, mean.logs + margins])
    each = np.vstack([factors, chdtrc(1, 2 * (mean.with_both - mean.without_each).clip(0))])
    each[:, ~is_tested] = np.nan
    p_value = chdtrc(is_tested.sum(), 2 * (mean.with_both - mean.without))
    return Interaction._make(
        [p_value, *each.T.ravel(), mean.without, mean.with_both, mean.propensity_sd, np.nan]
    )
