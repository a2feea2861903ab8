"""Whether adoption follows exposure, beyond a spontaneous rate that varies by time and place.

Without contagion a node's odds of adopting are ``epsilon``, and with it ``epsilon (1 + s
density ** alpha)``, which is the model's pull. To allow for a trend, each period gets an epsilon
of its own, as each has its own baseline in Cox's (1972, J. R. Stat. Soc. B 34, 187) regression.
To allow for places, so does each period of each group, as in its stratified form.
Without contagion dormancy changes nothing, so these tests are valid where it is unseen.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.communities import communities
from analysis.fitting.parameters import ALPHA, HIGHEST, LOWEST
from analysis.fitting.spells import Spells, spells_of
from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.parameters import kernels_of

RIVALS = ("constant", "by period", "any exposure", "by group")
"""One epsilon; one for each period; those, with one factor for all who are exposed at all; and one
for each period of each group."""

SIGNIFICANCE = 0.01
FEWEST_ADOPTIONS = 10  # with fewer, chi-squared is too poor a guide
_MOST_LEVELS = 60
_LOG_S_LIMIT = 25.0

_Height = tuple[float, np.ndarray]  # a log-likelihood, and the adoptions expected at each level


class Evidence(NamedTuple):
    """One likelihood-ratio test, of one contagion against one rival."""

    without_contagion: float  # the log-likelihood
    with_contagion: float
    alpha_with_contagion: float
    memory: float  # the steps for which an adopter was taken to spread
    p_value: float


def evidence(cascades: Cascades) -> np.ndarray:
    """(field of `Evidence`, contagion that is present, rival).

    Where dormancy is unseen, adopters are taken to spread for ever, or for 2, 8, 32 ... steps.
    The best of these counts, and the p-value is multiplied by their number.
    """
    from scipy.special import chdtrc

    spans = [2 * 4**n for n in range(12) if 4 ** (n + 1) < cascades.steps]
    if cascades.dormancy_seen:
        spans = []
    memories = [None, *spans]
    tests = np.empty((len(memories), len(cascades.present), len(RIVALS), 3))
    everyone = cascades.people()
    longest_network = max(cascades.waves, key=lambda wave: wave[1] - wave[0])[2]
    for column, contagion in enumerate(cascades.present):
        group = communities(longest_network, contagion)
        members = cascades.people_by_group(group)
        stratum = members.cascade * (group.max() + 1) + group[members.node]
        for memory, row in zip(memories, tests[:, column], strict=True):
            levels, trials, hits = by_period(spells_of(cascades, everyone, memory), contagion)
            pooled = trials.sum(axis=0, keepdims=True), hits.sum(axis=0, keepdims=True)
            trend_alone, with_contagion, alpha = _tested(levels, trials, hits)
            any_exposure = min(_tested(np.sign(levels), trials, hits)[1], with_contagion)
            # Each group gets a stretch of time to itself, so that no two share a period.
            spells = spells_of(cascades, members, memory)
            first = spells.first + stratum[spells.person] * (cascades.steps + 1)
            row[:] = (
                _tested(levels, *pooled),
                (trend_alone, with_contagion, alpha),
                (any_exposure, with_contagion, alpha),
                _tested(*by_period(spells._replace(first=first), contagion), partial=True),
            )
    best = tests[..., 1].argmax(axis=0)
    chosen = np.take_along_axis(tests, best[None, ..., None], axis=0)[0]
    without, with_it, alphas = chosen.transpose(2, 0, 1)
    # Contagion adds s and alpha to a rival, but alpha alone to the third.
    p_values = (len(memories) * chdtrc([2, 2, 1, 2], 2 * (with_it - without))).clip(max=1)
    p_values[cascades.counted.sum(axis=0)[cascades.present] < FEWEST_ADOPTIONS] = np.nan
    return np.array(Evidence(without, with_it, alphas, np.array([np.inf, *spans])[best], p_values))


def survives(p_values: np.ndarray) -> np.ndarray:
    """Whether contagion beats both a trend and places. The last axis is that of the rivals."""
    needed = [RIVALS.index("by period"), RIVALS.index("by group")]
    return p_values[..., needed].max(axis=-1) < SIGNIFICANCE


def at_risk(spells: Spells, contagion: int) -> Spells:
    """The spells in which the odds of adopting this contagion are its pull, whatever the other's.

    That is so when the other is not adopted. But where some adopt both in one period, the two
    don't exclude each other, and it is so in all.
    """
    kept = spells.open[contagion]
    if not spells.took.all(axis=0).any():
        kept = kept & ~spells.took[1 - contagion]
    return spells.select(kept)


def by_period(spells: Spells, contagion: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The levels of density, and the (period, level) counts of those at risk and of adopters.

    The last row holds all the periods in which nobody adopted.
    """
    spells = at_risk(spells, contagion)
    density, took = spells.density[contagion], spells.took[contagion]
    distinct, level = np.unique(density.astype(np.float32), return_inverse=True)
    if len(distinct) > _MOST_LEVELS:
        bounds = np.unique(np.quantile(density[density > 0], np.linspace(0, 1, _MOST_LEVELS)[:-1]))
        level = np.unique(np.searchsorted(bounds, density, "right"), return_inverse=True)[1]
    steps = spells.length * spells.weight
    levels = np.bincount(level, density * steps) / np.bincount(level, steps)
    periods = np.unique(spells.first[took])
    begin, end = np.searchsorted(periods, [spells.first, spells.first + spells.length])
    changes, hits = np.zeros((2, len(periods) + 1, len(levels)))
    np.add.at(changes, (begin, level), spells.weight)
    np.add.at(changes, (end, level), -spells.weight)
    np.add.at(hits, (begin[took], level[took]), 1)
    trials = changes.cumsum(axis=0)
    trials[-1] = np.bincount(level, steps) - trials.sum(axis=0)
    return levels, trials, hits


def _tested(
    levels: np.ndarray, trials: np.ndarray, hits: np.ndarray, partial: bool = False
) -> tuple[float, float, float]:
    """The greatest log-likelihood without contagion and with it, and alpha there."""
    from scipy.optimize import minimize

    # Where none adopt or all do, the period's own epsilon explains it with certainty.
    mixed = (hits.sum(axis=1) > 0) & (hits.sum(axis=1) < trials.sum(axis=1))
    trials, hits = trials[mixed], hits[mixed]
    likelihood = _partial if partial else _profiled
    logs = np.log(np.where(levels > 0, levels, 1))
    typical = 1.0  # a density at which people adopt, so that s hardly depends on alpha
    if len(levels):
        typical = np.exp(np.average(logs, weights=np.where(levels > 0, hits.sum(axis=0), 0) + 1e-9))

    def depth_and_slope(point: np.ndarray) -> tuple[float, np.ndarray]:
        alpha, log_s = point
        kernel, _ = kernels_of({"alpha": alpha, "k_a": typical})
        excess = np.exp(log_s) * pull(kernel, levels)
        weights = 1 + excess
        height, expected = likelihood(weights, trials, hits)
        slopes = (hits.sum(axis=0) - expected) * excess / weights
        return -height, -np.array([slopes @ (logs - np.log(typical)), slopes.sum()])

    without = likelihood(np.ones(len(levels)), trials, hits)[0]
    bounds = (LOWEST[ALPHA], HIGHEST[ALPHA]), (-_LOG_S_LIMIT, _LOG_S_LIMIT)
    best = min(
        (
            minimize(depth_and_slope, start, jac=True, method="L-BFGS-B", bounds=bounds)
            for start in ((0.5, 1.0), (3.0, -2.0))
        ),
        key=lambda found: found.fun,
    )
    if -best.fun < without + 1e-6:
        return without, without, np.nan
    return without, -best.fun, best.x[0]


def _profiled(weights: np.ndarray, trials: np.ndarray, hits: np.ndarray) -> _Height:
    """With each row's best epsilon."""
    adopters = hits.sum(axis=1)
    # The expected adoptions are concave in epsilon, so Newton's steps rise to the root.
    epsilon = adopters / (trials @ weights)
    for _ in range(200):
        chances = adoption_chance(epsilon[:, None] * weights, 0)
        missing = adopters - (trials * chances).sum(axis=1)
        if (missing < 1e-7).all():
            break
        epsilon = epsilon * (1 + missing / (trials * chances * (1 - chances)).sum(axis=1))
    odds = epsilon[:, None] * weights
    return (hits * np.log(odds) - trials * np.log1p(odds)).sum(), (trials * chances).sum(axis=0)


def _partial(weights: np.ndarray, trials: np.ndarray, hits: np.ndarray) -> _Height:
    """Of who adopted in each row, given how many did (Breslow 1974, Biometrics 30, 89).

    A group can be small, and an epsilon fitted to a handful of people would inflate the gain.
    """
    adopters, totals = hits.sum(axis=1), trials @ weights
    height = hits.sum(axis=0) @ np.log(weights) - adopters @ np.log(totals)
    return height, (adopters / totals) @ trials * weights
