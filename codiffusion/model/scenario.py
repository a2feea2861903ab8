"""One checked question to the model, and how a result records it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import InputError
from codiffusion.model.kernel import is_spontaneous, pull
from codiffusion.model.parameters import LARGEST_PULL_EXPONENT, PARAMETERS, Model
from codiffusion.model.rates import Rates, rates_of
from codiffusion.model.starts import (
    Initial,
    Starts,
    check_same_step,
    checked_shares,
    checked_starts,
    start_arguments,
    start_attributes,
)
from codiffusion.model.states import CONTAGIONS
from codiffusion.model.susceptibility import Factors, Susceptibility, checked_susceptibility
from codiffusion.networks.degrees import (
    InfinitePopulation,
    checked_layers,
    degree_attribute,
    degree_from,
)
from codiffusion.networks.topology import Network, checked_network
from codiffusion.results.attributes import Attributes, network_attributes, network_from

TIMES = ("discrete", "sequential", "continuous")

Population = Network | InfinitePopulation


@dataclass(frozen=True)
class Scenario:
    """The model, the network, who starts and when, susceptibility, the kind of time, and the steps.

    Every public function builds one with `checked`, and hands it whole to its solver.

    Examples
    --------
    >>> scenario = Scenario.checked(Model(a_given_b=2), steps=50, initial_a=0.01)
    >>> scenario.starts[0].count
    64
    >>> Scenario.from_attributes(scenario.attributes()) == scenario
    True
    """

    model: Model
    population: Population
    starts: Starts
    time: str
    steps: int
    susceptibility: Susceptibility | None = None

    @classmethod
    def checked(
        cls,
        model: Model,
        network: Population | None = None,
        *,
        steps: int = 700,
        initial_a: Initial = 1,
        initial_b: Initial = 1,
        entry_a: int = 0,
        entry_b: int = 0,
        dormant: Initial | None = None,
        time: str = "discrete",
        susceptibility: Factors = None,
    ) -> Scenario:
        """From a user's arguments, which `stochastic.simulate` describes."""
        checks.instance("model", model, Model)
        steps = checks.whole_number("steps", steps, 0, limits.MAX_STEPS)
        time = checks.one_of("time", time, TIMES)
        if isinstance(network, InfinitePopulation):
            for name, value in ("dormant", dormant), ("susceptibility", susceptibility):
                if value is not None:
                    raise InputError(f"{name} needs a network, not an infinite population.")
            starts = checked_shares(steps, initial_a, initial_b, entry_a, entry_b)
            return cls(model, network, starts, time, steps)
        network = checked_network(network)
        starts = checked_starts(network, steps, initial_a, initial_b, entry_a, entry_b, dormant)
        factors = checked_susceptibility(susceptibility, network.labels, steps)
        if factors is not None:
            starts = _sparing_the_immune(starts, factors)
        return cls(model, network, starts, time, steps, factors).with_model(model)

    def with_model(self, model: Model) -> Scenario:
        """The same question to another model. It checks only what depends on the model."""
        changed = replace(self, model=model)
        if not self.is_infinite:
            check_same_step(self.starts, model.adoption, self.network)
        if self.susceptibility is not None:
            _check_overflow(changed.rates, self.susceptibility)
        return changed

    @property
    def is_infinite(self) -> bool:
        return isinstance(self.population, InfinitePopulation)

    @property
    def network(self) -> Network:
        if isinstance(self.population, InfinitePopulation):
            raise InputError("This needs a network, not an infinite population.")
        return self.population

    @cached_property
    def rates(self) -> Rates:
        return rates_of(self.model)

    @property
    def entries(self) -> tuple[int, int]:
        return self.starts[0].entry, self.starts[1].entry

    @property
    def initial_shares(self) -> tuple[float, float]:
        a, b = self.starts
        if self.is_infinite:
            return a.share, b.share
        return a.count / self.network.size, b.count / self.network.size

    @property
    def present(self) -> tuple[int, ...]:
        """The contagions that anyone can adopt, by their index."""
        shares, kernels = self.initial_shares, self.rates.kernels
        return tuple(index for index in (0, 1) if shares[index] or is_spontaneous(kernels[index]))

    def attributes(self) -> dict[str, Any]:
        """All that a result must record to be made again."""
        attributes = model_attributes(self.model) | {"steps": self.steps, "time": self.time}
        if isinstance(self.population, InfinitePopulation):
            for letter, layer, start in zip("ab", self.population.layers, self.starts, strict=True):
                attributes[f"degree_{letter}"] = degree_attribute(layer)
                attributes[f"initial_{letter}"] = start.share
                attributes[f"entry_{letter}"] = start.entry
            return attributes
        attributes |= start_attributes(self.starts, self.network)
        attributes |= network_attributes(self.network)
        if self.susceptibility is not None:
            attributes["susceptibility"] = self.susceptibility.attribute
        return attributes

    @classmethod
    def from_attributes(cls, attributes: Attributes, network: Network | None = None) -> Scenario:
        """The way back. `network` stands in for one that attributes cannot hold."""
        return cls.checked(**cls.arguments_from(attributes, network))

    @staticmethod
    def arguments_from(attributes: Attributes, network: Network | None = None) -> dict[str, Any]:
        """The arguments of `checked` that these attributes record."""
        population: Population
        if network is not None:
            population = network
        elif "degree_a" in attributes:
            degree = degree_from(attributes["degree_a"]), degree_from(attributes["degree_b"])
            population = InfinitePopulation(checked_layers(degree))
        else:
            population = network_from(attributes)
        arguments = {"model": model_from(attributes), "network": population}
        arguments |= {name: attributes[name] for name in ("steps", "time")}
        arguments |= start_arguments(attributes)
        if "susceptibility" in attributes:
            factors = Susceptibility.from_attribute(attributes["susceptibility"])
            return arguments | {"susceptibility": factors}
        return arguments


def model_attributes(model: Model) -> dict[str, Any]:
    """A parameter is left out while it follows others."""
    return {name: value for name, value in asdict(model).items() if value is not None}


def model_from(attributes: Attributes) -> Model:
    """A result that is older than a parameter was made at that parameter's default."""
    return Model(**{name: attributes[name] for name in PARAMETERS if name in attributes})


def _sparing_the_immune(starts: Starts, factors: Susceptibility) -> Starts:
    a, b = starts
    immune_a, immune_b = factors.immune(0), factors.immune(1)
    if b.same:
        immune_a = tuple(sorted({*immune_a, *immune_b}))
    return replace(a, immune=immune_a), replace(b, immune=immune_b)


def _check_overflow(rates: Rates, factors: Susceptibility) -> None:
    for index, kernel in enumerate(rates.kernels):
        largest = float(factors.largest[index])
        strongest = float(np.max(rates.factors[:, index]) * pull(kernel, 1.0))
        if largest > 1 and largest * max(strongest, 1) > 10.0**LARGEST_PULL_EXPONENT:
            raise InputError(
                f"A susceptibility of {largest:g} overflows the pull of {CONTAGIONS[index]}. "
                f"Keep it, times the largest pull, below 1e{LARGEST_PULL_EXPONENT}."
            )
