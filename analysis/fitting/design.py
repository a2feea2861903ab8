"""Covariates and period effects: the factors that they put on each person's pulls.

The logarithm of a factor is a sum of coefficients times terms, as in any regression. Each
contagion has its own coefficients. They follow the model's parameters in a point.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from analysis.fitting.cascades import Cascades, People
from analysis.fitting.parameters import NAMES
from analysis.fitting.spells import Spells, period_of, spells_of
from codiffusion.errors import InputError
from codiffusion.model.states import CONTAGIONS
from codiffusion.readers.events import Covariates

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_PERIODS = 200
PRIOR_SD = 2.5  # of a coefficient, for a term that is 0 or 1 or has a standard deviation of 1
_LARGEST_LOG = 40.0  # of a factor


class Terms(NamedTuple):
    """A design as compiled code takes it. Its columns are the covariates, and then the steps."""

    by_kind: np.ndarray  # (kind, covariate). Nodes are of one kind if their covariates are equal.
    places: np.ndarray  # (contagion, column): the coefficient's coordinate in a point, or -1


class Design:
    """The terms of a fit, and which of their coefficients are estimated.

    A number is centred on its mean, unless it is always 0 or 1. So K and epsilon describe an
    average person in each reference category, in the first period with an adoption.

    Where nobody in a category or a period adopts, the best factor is exactly 0. It is not searched.
    """

    def __init__(
        self,
        cascades: Cascades,
        covariates: Covariates | None = None,
        period_effects: bool = False,
        period_length: int = 1,  # in steps. Only a `Likelihood` takes more than 1.
    ) -> None:
        periods = math.ceil(cascades.steps / period_length)
        if period_effects and periods > MOST_PERIODS:
            raise InputError(
                f"period_effects would give each of {cascades.steps:,} steps a factor, and the "
                f"limit is {MOST_PERIODS}. Count time in longer periods with period= (--period)."
            )
        self.covariates, self.period_effects = covariates, period_effects
        self.period_length = period_length
        self.names = [] if covariates is None else list(covariates.names)
        values = np.empty((cascades.network.size, 0)) if covariates is None else covariates.values
        self.is_indicator = np.isin(values, (0, 1)).all(axis=0)
        self.centres = np.where(self.is_indicator, 0, values.mean(axis=0))
        self.scales = np.where(self.is_indicator, 1, values.std(axis=0))
        distinct, kinds = np.unique(values, axis=0, return_inverse=True)
        self.kinds, self.by_kind = kinds.ravel(), (distinct - self.centres) / self.scales

        shape = len(CONTAGIONS), len(self.names) + (periods + 1 if period_effects else 1)
        self.is_free, self.is_zero = np.zeros(shape, bool), np.zeros(shape, bool)
        for contagion in cascades.present:
            adopters = cascades.counted[:, contagion]
            self._choose(
                contagion, values[cascades.node[adopters]], cascades.times[adopters, contagion]
            )

    def _choose(self, contagion: int, values: np.ndarray, times: np.ndarray) -> None:
        """Which coefficients are estimated, from the covariates and times of the adopters."""
        count = len(self.names)
        self.is_zero[contagion, :count] = self.is_indicator & ~values.any(axis=0)
        self.is_free[contagion, :count] = ~self.is_zero[contagion, :count]
        if self.period_effects and len(times):
            periods = count + np.unique(period_of(times, self.period_length))
            self.is_zero[contagion, count + 1 :] = True
            self.is_zero[contagion, periods] = False
            self.is_free[contagion, periods[1:]] = True

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return int(self.is_free.sum())

    @cached_property
    def terms(self) -> Terms:
        places = np.full(self.is_free.shape, -1)
        places[self.is_free] = len(NAMES) + np.arange(self.size)
        return Terms(np.ascontiguousarray(self.by_kind, float), places)

    def spells(
        self, cascades: Cascades, people: People, unit: int | None = None
    ) -> tuple[Spells, np.ndarray, np.ndarray]:
        """Spells within which the factors are constant, and the kind and period of each."""
        spells = spells_of(cascades, people, unit=unit)
        if self.period_effects:
            spells = spells.step_by_step(
                "A factor for each period",
                "Count time in longer periods with period= (--period).",
                self.period_length,
            )
        kind = self.kinds[people.node[spells.person]]
        period = np.zeros_like(kind)
        if self.period_effects:
            period = period_of(spells.first, self.period_length)
        by_kind, by_period = self._factors(np.zeros(self.size))
        is_possible = (by_kind[:, kind] > 0) & (by_period[:, period] > 0)
        return spells._replace(open=spells.open & is_possible), kind, period

    def matrix(self, contagion: np.ndarray, kind: np.ndarray, period: np.ndarray) -> csr_array:
        """(pull, coefficient): the terms of these pulls."""
        from scipy import sparse

        pulls, periods = len(kind), self.is_free.shape[1] - len(self.names)
        in_period = sparse.csr_array((np.ones(pulls), (np.arange(pulls), period)), (pulls, periods))
        terms = sparse.hstack([sparse.csr_array(self.by_kind)[kind], in_period], format="coo")
        column = self.terms.places[contagion[terms.row], terms.col] - len(NAMES)
        kept = column >= 0
        entries = terms.data[kept], (terms.row[kept], column[kept])
        return sparse.csr_array(entries, (pulls, self.size))

    def log_odds_ratios(self, coefficients: np.ndarray) -> np.ndarray:
        """(contagion, column), for each unit of a covariate as it was given."""
        logs = np.where(self.is_zero, -np.inf, 0.0)
        logs[self.is_free] = coefficients
        logs[:, : len(self.names)] /= self.scales
        return logs

    def factors(self, coefficients: np.ndarray, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Of the covariates as (contagion, node), and of periods as (contagion, steps + 1)."""
        by_kind, by_period = self._factors(coefficients)
        return by_kind[:, self.kinds], np.broadcast_to(by_period, (2, steps + 1)).copy()

    def _factors(self, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        logs, count = np.zeros(self.is_free.shape), len(self.names)
        logs[self.is_free] = coefficients
        by_kind = bounded_exp(logs[:, :count] @ self.by_kind.T)
        by_kind[self.is_zero[:, :count] @ (self.by_kind.T == 1)] = 0
        return by_kind, np.where(self.is_zero[:, count:], 0, bounded_exp(logs[:, count:]))


def bounded_exp(logs: np.ndarray) -> np.ndarray:
    """Where all at risk adopt, a factor has no best value, and a search could overflow."""
    return np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG))
