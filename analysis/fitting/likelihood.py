"""The exact likelihood and its gradient, where every time of dormancy is known.

All chances come from the model's `Rates` and its rule for competing pulls. That rule is the
multinomial logit, so the slope in the logarithm of a pull is adoptions minus their chance.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.design import Design, bounded_exp
from analysis.fitting.parameters import (
    EPSILONS,
    NAMES,
    TAUS,
    Space,
    rates_at,
)
from analysis.fitting.spells import Spells, distinct_columns
from codiffusion.model import kernel
from codiffusion.model.rates import AFTER_ADOPTION, Rates
from codiffusion.model.states import State
from codiffusion.model.support import Support, is_logit

SUPPORT = Support("the likelihood of a fit", {*NAMES, "adoption"}, takes_rule=is_logit)

HOLDERS = np.array([State.A, State.B, State.AB])
"""The states whose draws `Cascades.dormancy_draws` counts."""

_SMALLEST, _LARGEST = 1e-300, 1e150  # keep a search away from the logarithm of 0, and overflow
_STEP = 1e-7  # of a coordinate, for the slopes of the kernel


def states_of(spells: Spells) -> np.ndarray:
    """Each spell's state. Dormancy is left aside, as a dormant node adopts like an active one."""
    states = np.full(len(spells.person), State.naive.value)
    for contagion, holds in enumerate(spells.holds):
        states = np.where(holds, AFTER_ADOPTION[states, contagion], states)
    return states


class Likelihood:
    """The data as rows of equal steps, each with a count.

    The model allows one adoption a step. Two are read as two steps among the same neighbours, in
    either order. Arrays of pulls are (contagion, column): a column for each row, and then one for
    the second step of each row with two adoptions. Those rows come first, then the other adoptions.
    """

    def __init__(self, cascades: Cascades, design: Design | None = None) -> None:
        self.design = Design(cascades) if design is None else design
        self.adoption, self.people = cascades.adoption, cascades.people(self.design.kinds)
        self.spells, kind, period = self.design.spells(cascades, self.people)
        spells, state = self.spells, states_of(self.spells)
        fields = [*spells.density, *spells.open, state, kind, period, *spells.took]
        examples, self.row_of_spell = distinct_columns(
            np.array([*fields, -spells.took.sum(axis=0)])
        )
        self.counts = np.bincount(self.row_of_spell, spells.length * spells.weight)
        took = spells.took[:, examples]
        self.took, self.both = took[:, took.any(axis=0)], int(took.all(axis=0).sum())

        columns = np.append(examples, examples[: self.both])
        contagion, states = np.indices((2, len(columns)))[0], np.tile(state[columns], (2, 1))
        second = np.s_[:, len(examples) :]
        states[second] = AFTER_ADOPTION[states[second], 1 - contagion[second]]
        self.density, self.open = spells.density[:, columns], spells.open[:, columns]
        # Few pulls differ in contagion, state or density, so the kernel is evaluated only on those.
        cases = np.array([contagion, states, self.density]).reshape(3, -1)
        distinct, case = distinct_columns(cases[::-1])
        self._case = case.reshape(2, -1)
        self._cases = [cases[1:, distinct[cases[0, distinct] == index]] for index in (0, 1)]
        self._terms = self.design.matrix(
            contagion.ravel(), np.tile(kind[columns], 2), np.tile(period[columns], 2)
        )
        self._transposed_terms = self._terms.T.tocsr()

        self.stayed, self.stopped = np.zeros((2, len(HOLDERS)))
        if cascades.dormancy_seen:
            self.stayed, self.stopped = cascades.dormancy_draws()

    def __call__(self, space: Space, point: np.ndarray) -> tuple[float, np.ndarray]:
        """The log-likelihood, and its slope in each coordinate."""
        rates = self._nearby_rates(space, point)
        model_pulls, log_slopes = self._model_pulls(rates)
        pulls = model_pulls[self._case] * self.open
        if self.design.size:
            coefficients = point[len(NAMES) : len(NAMES) + self.design.size]
            pulls *= bounded_exp(self._terms @ coefficients).reshape(2, -1)
        gradient = np.zeros(len(point))
        value, slopes = self._of_pulls(pulls, point, gradient)
        gradient[: len(NAMES)] = log_slopes @ np.bincount(self._case.ravel(), slopes.ravel())
        if self.design.size:
            gradient[len(NAMES) :][: self.design.size] = self._transposed_terms @ slopes.ravel()

        taus = rates.dormancy[HOLDERS, :, 0]
        stops, stays = taus[:, 0].clip(_SMALLEST), (1 - taus[:, 0]).clip(_SMALLEST)
        value += self.stopped @ np.log(stops) + self.stayed @ np.log(stays)
        tau_slopes = (taus[:, 1:] - taus[:, :1]) / _STEP
        gradient[: len(NAMES)] += (
            self.stopped / stops.clip(1e-30) - self.stayed / stays.clip(1e-30)
        ) @ tau_slopes
        return value, gradient

    def _of_pulls(
        self, pulls: np.ndarray, point: np.ndarray, gradient: np.ndarray
    ) -> tuple[float, np.ndarray]:
        """The log-likelihood of the adoptions, and its slope in the logarithm of each pull.

        A likelihood with coordinates of its own reads them in `point`, and fills in their slopes.
        """
        logs, slopes = self._log_chances(pulls)
        return logs @ self.counts, slopes * self._by_column(self.counts)

    def _by_column(self, by_row: np.ndarray) -> np.ndarray:
        return np.concatenate([by_row, by_row[..., : self.both]], axis=-1)

    def _log_chances(self, pulls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each row, and their slopes. `pulls` may have more axes before its two."""
        rows, adoptions = len(self.counts), self.took.shape[1]
        first, second = pulls[..., :rows], pulls[..., rows:]
        staying = kernel.staying_chance(first[..., 0, :], first[..., 1, :])
        logs, slopes = np.log(staying.clip(_SMALLEST)), np.empty_like(pulls)
        np.multiply(first, -staying[..., None, :], out=slopes[..., :rows])

        # Against staying: the odds of taking A first and of taking B first, with all that followed.
        odds = first[..., :adoptions] * self.took
        following = kernel.adoption_chance(second[..., ::-1, :], 0.0)
        odds[..., : self.both] *= following
        total = odds.sum(axis=-2).clip(_SMALLEST)
        shares = odds / total[..., None, :]
        logs[..., :adoptions] += np.log(total)
        slopes[..., :adoptions] += shares
        slopes[..., ::-1, rows:] = shares[..., : self.both] * (1 - following)
        return logs, slopes

    def _nearby_rates(self, space: Space, point: np.ndarray) -> Rates:
        """At the point, and then a small step away in each of the model's coordinates."""
        points = point[: len(NAMES), None] + _STEP * np.eye(len(NAMES), len(NAMES) + 1, 1)
        return rates_at(space, points[..., None], self.adoption)

    def _model_pulls(self, rates: Rates) -> tuple[np.ndarray, np.ndarray]:
        """The pull in each case, and the (coordinate, case) slopes of its logarithm."""
        parts = []
        for contagion, (states, densities) in enumerate(self._cases):
            factors = rates.factors[states.astype(int), contagion, :, 0].T
            with np.errstate(over="ignore"):
                pulls = kernel.pull(rates.kernels[contagion], densities)
            parts.append(factors * np.minimum(pulls, _LARGEST))
        here, *nearby = np.hstack(parts)
        return here, (np.array(nearby) - here) / (_STEP * here.clip(_SMALLEST**0.5))

    def information(self, space: Space, point: np.ndarray) -> np.ndarray:
        """A rough Fisher information, as if adoptions were rare. It scales searches and chains."""
        case, counts, terms = self._adoptions
        slopes = self._model_pulls(self._nearby_rates(space, point))[1][:, case].clip(-1e6, 1e6)
        model, effects = slice(len(NAMES)), slice(len(NAMES), len(NAMES) + self.design.size)
        information = np.eye(len(point))
        information[model, model] += (slopes * counts) @ slopes.T
        if self.design.size:
            information[effects, model] = terms.T @ (slopes * counts).T
            information[model, effects] = information[effects, model].T
            information[effects, effects] += self._effects_information
        # The root of a rate near 0 has no slope, but its likelihood is curved all the same.
        curvature = np.zeros(len(point))
        curvature[EPSILONS] = self.open[:, : len(self.counts)] @ self.counts / 4
        curvature[TAUS] = 4 * (self.stayed + self.stopped)
        return information + np.diag(curvature)

    @cached_property
    def _adoptions(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The case, the count and the terms of each pull that led to an adoption."""
        contagion, row = np.nonzero(self.took)
        terms = self._terms[contagion * self._case.shape[1] + row]
        return self._case[contagion, row], self.counts[row], terms

    @cached_property
    def _effects_information(self) -> np.ndarray:
        _, counts, terms = self._adoptions
        return (terms.T @ (terms * counts[:, None])).toarray()

    @cached_property
    def crude_rates(self) -> np.ndarray:
        """For A and B, the adoptions for each step at risk."""
        at_risk = self.open[:, : len(self.counts)] @ self.counts
        return (self.took @ self.counts[: self.took.shape[1]]).clip(1) / at_risk.clip(1)

    def unexposed(self) -> np.ndarray:
        """For A and B, the adoptions that no active neighbour can explain."""
        adoptions = self.took.shape[1]
        is_unexposed = self.took & (self.density[:, :adoptions] == 0)
        return (is_unexposed @ self.counts[:adoptions]).astype(int)

    def typical_density(self) -> np.ndarray:
        """For A and B, the geometric mean of the densities at which exposed nodes adopted."""
        adoptions = self.took.shape[1]
        density = self.density[:, :adoptions]
        weights = (self.took & (density > 0)) * self.counts[:adoptions]
        logs = np.log(np.where(weights > 0, density, 1))
        return np.exp((logs * weights).sum(axis=1) / weights.sum(axis=1).clip(1))
