"""The first generations of one contagion, as a branching process.

While adopters are few, an exposed node has one active neighbour, and adopts with a fixed chance in
each step that this neighbour stays active. The transmissibility is the chance that it ever does.
All contacts of an adopter share its lifetime, so they are independent only given that lifetime.

This is a multitype Galton-Watson process on the configuration model, as in Newman (2002), Phys.
Rev. E 66, 016128, with the shared lifetime treated as in Kenah and Robins (2007), Phys. Rev. E 76,
036113.
"""

import math
from dataclasses import dataclass

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.kernel import is_spontaneous, pull
from codiffusion.model.parameters import ENTRIES, Model
from codiffusion.model.rates import AFTER_ADOPTION
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.model.support import IN_RATES, Support
from codiffusion.networks.degrees import Degree, Degrees, InfinitePopulation, checked_layers
from meanfield.integration import NOT_SEQUENTIAL

_FROM_NOBODY = (
    "it follows the descendants of a few first adopters, and spontaneous adopters descend from "
    "nobody. Use meanfield.solve"
)
SUPPORT = Support(
    "the branching process",
    IN_RATES - {"epsilon_a", "epsilon_b"},
    ENTRIES,
    reasons={"epsilon_a": _FROM_NOBODY, "epsilon_b": _FROM_NOBODY, "time": NOT_SEQUENTIAL},
)

_SUMMED_STEPS = 1000  # longer lifetimes are integrated over
_NEGLIGIBLE = 1e-18
# The trapezoid rule in log(t) integrates a smooth function against exp(-t) to rounding error.
_TIMES = np.exp(np.arange(-40, 3.8, 0.2))
_WEIGHTS = _TIMES * np.exp(-_TIMES) / (_TIMES * np.exp(-_TIMES)).sum()


@dataclass(frozen=True)
class Process:
    """One contagion on its layer. An adopter's type is its degree."""

    scenario: Scenario
    contagion: int
    layer: Degrees
    chances: np.ndarray  # of adopting from one active neighbour, by degree
    tau: float

    @classmethod
    def checked(cls, model: Model, contagion: str, degree: Degree, time: str) -> "Process":
        population = InfinitePopulation(checked_layers(degree))
        scenario = Scenario.checked(model, population, steps=0, initial_a=0, initial_b=0, time=time)
        SUPPORT.check(scenario)
        index = CONTAGIONS.index(checks.one_of("contagion", contagion, CONTAGIONS))
        kernels = scenario.rates.kernels
        if is_spontaneous(kernels[1 - index]) and not is_spontaneous(kernels[index]):
            raise InputError(
                f"{('alpha_b', 'alpha')[index]} must be above 0 for the branching process of "
                f"{CONTAGIONS[index]}: at 0 every node soon holds {CONTAGIONS[1 - index]}, so "
                f"{CONTAGIONS[index]} is not alone. Use meanfield.solve."
            )
        layer, rates = population.layers[index], scenario.rates
        if layer is None:
            raise InputError(
                "degree must be finite: on a complete layer, the pull of one adopter depends on "
                "the size of the population. For N nodes, give degree='mixed:N'."
            )
        # The other contagion is absent, so an exposed node is naive and feels no rival.
        own = pull(rates.kernels[index], (layer.values > 0) / np.maximum(layer.values, 1))
        chances = rates.adoption_chance(State.naive, index, (0.0, own) if index else (own, 0.0))
        tau = float(rates.dormancy[AFTER_ADOPTION[State.naive, index]])
        return cls(scenario, index, layer, chances, tau)

    @property
    def discrete(self) -> bool:
        return self.scenario.time == "discrete"

    @property
    def spontaneous(self) -> bool:
        return is_spontaneous(self.scenario.rates.kernels[self.contagion])

    def reproduction(self, tau: float) -> float:
        # In discrete time, an adopter can go dormant before it has had a step.
        gain = self.chances * (1 - tau if self.discrete else 1)
        if self.layer.redrawn:
            total = float(self.layer.values @ gain)
            return total / tau if tau > 0 else math.inf if total > 0 else 0.0
        transmissibility = np.divide(gain, gain + tau, out=np.zeros(len(gain)), where=gain > 0)
        return float(self.layer.size_biased @ ((self.layer.values - 1) * transmissibility))

    def extinction(self) -> float:
        """The chance that the descendants of one random first adopter are finitely many."""
        if self.reproduction(self.tau) < 1:
            return 1.0
        if self.layer.redrawn and self.tau == 0:
            return 0.0
        transmissibilities, weights = self._transmissibilities()
        later = weights * (1 - self.tau if self.discrete else 1)
        # Newton's method, from certain survival down to the largest fixed point.
        survival = np.ones(len(self.chances))
        for _ in range(200):
            given_lifetime, slopes = self._survival(transmissibilities @ survival, used=1)
            residual = survival - given_lifetime @ later
            if residual.max() < 1e-15:
                break
            jacobian = np.eye(len(survival)) - (slopes * later) @ transmissibilities
            survival = (survival - np.linalg.solve(jacobian, residual)).clip(0, 1)
        given_lifetime, _ = self._survival(transmissibilities @ survival, used=0)
        return float(np.clip(self.layer.shares @ (1 - given_lifetime) @ weights, 0, 1))

    def _survival(self, per_edge: np.ndarray, used: int) -> tuple[np.ndarray, np.ndarray]:
        """(degree, lifetime): the chance that an adopter's lineage survives, and its derivative.

        `per_edge` is the mean number of surviving lineages that start along one edge. `used` edges
        lead back to the source, which leaves the excess degree.
        """
        edges = self.layer.values[:, None]
        if self.layer.redrawn:
            return -np.expm1(-edges * per_edge), edges * np.exp(-edges * per_edge)
        edges, extinct = np.maximum(edges - used, 0), (1 - per_edge).clip(0, 1)
        return 1 - extinct**edges, edges * extinct ** np.maximum(edges - 1, 0)

    def _transmissibilities(self) -> tuple[np.ndarray, np.ndarray]:
        """(lifetime, degree): the mean adoptions along one edge. Also each lifetime's weight."""
        if self.tau == 0:
            return (self.layer.size_biased * (self.chances > 0))[None], np.ones(1)
        lifetimes, weights = _lifetimes(self.tau, self.discrete)
        if self.layer.redrawn:
            return np.outer(lifetimes, self.chances), weights
        if self.discrete:
            adopts = 1 - (1 - self.chances) ** lifetimes[:, None]
        else:
            adopts = -np.expm1(-np.outer(lifetimes, self.chances))
        return adopts * self.layer.size_biased, weights


def _lifetimes(tau: float, discrete: bool) -> tuple[np.ndarray, np.ndarray]:
    """Values and weights for how long a first adopter stays active."""
    tau = max(tau, 1e-100)  # keeps the longest lifetime finite
    if not discrete:
        return _TIMES / tau, _WEIGHTS
    lifetimes = np.arange(1.0, _SUMMED_STEPS + 1)
    weights = tau * (1 - tau) ** (lifetimes - 1)
    rest = (1 - tau) ** _SUMMED_STEPS
    if rest > _NEGLIGIBLE:
        lifetimes = np.append(lifetimes, _SUMMED_STEPS + 0.5 - _TIMES / math.log1p(-tau))
        weights = np.append(weights, rest * _WEIGHTS)
    return lifetimes[weights > _NEGLIGIBLE], weights[weights > _NEGLIGIBLE]
