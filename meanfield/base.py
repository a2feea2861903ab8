"""What every theory must say of itself. `meanfield.theories` lists them."""

from __future__ import annotations

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CURVES, HOLDS, State
from codiffusion.model.support import Support
from codiffusion.networks.degrees import Layers
from codiffusion.networks.topology import Network
from codiffusion.results.attributes import Attributes, result_attributes
from meanfield.compartments import COMPARTMENTS, LUMPING
from meanfield.integration import System, trajectory
from meanfield.problem import Problem
from meanfield.structure import Phrases

if TYPE_CHECKING:
    import xarray as xr

    from meanfield.symbolic.listing import Listing

_ROUNDING = 1e-6  # how far integration error may take a share outside [0, 1]


class Theory(ABC):
    """What a theory is called, what it assumes, whether it applies, and how it is solved."""

    name: str  # in arguments, flags and tables
    title: str  # in sentences and legends
    support: Support  # the parameters, options and kinds of time that it takes
    assumes: str  # completes "It assumes ..."
    neglects = "It neglects chance, which matters with few nodes or few first adopters."
    dashes: tuple[float, ...]  # its line in every picture
    default_time, default_initial = "discrete", "0.01"  # in the command `solve`
    patience = math.inf  # the seconds that it is worth, where a faster theory serves as well

    @property
    def variable(self) -> str:
        """Its name as a Python identifier."""
        return self.name.replace("-", "_")

    def is_relevant(self, problem: Problem) -> bool:
        """Whether `compare` takes it unasked, or says why it cannot."""
        return True

    def obstacle(self, problem: Problem) -> str | None:
        """Why it cannot be solved for this set-up, if it cannot."""
        return self.obstacle_in(problem.scenario)

    def obstacle_in(self, scenario: Scenario) -> str | None:
        """The same, as far as one can tell before the network is measured."""
        return self.support.obstacle(scenario)

    @abstractmethod
    def unmet(self, problem: Problem) -> Phrases:
        """The facts of the set-up that go against its assumptions. If none do, it applies."""

    def caveat(self, problem: Problem) -> str | None:
        """A warning for whoever takes its result as it is, with no runs beside it."""
        return None

    def seconds(self, problem: Problem) -> float:
        """Roughly how long one draw takes. It is computed, so that no result depends on a clock."""
        return 0.0

    @abstractmethod
    def solve(self, problem: Problem) -> xr.Dataset:
        """Its result, with ``adopted`` over time and contagion."""

    def mean_curves(self, problems: Sequence[Problem]) -> Iterator[tuple[list[int], np.ndarray]]:
        """Yield places among the problems, and their (problem, time, contagion) mean curves."""
        for place, problem in enumerate(problems):
            result = self.solve(problem)
            curves = result["adopted"].values
            if "weight" in result:  # of each outcome
                curves = np.nansum(result["weight"].values[:, None, None] * curves, axis=0)
            yield [place], curves[None]

    def spread(self, problem: Problem) -> np.ndarray | None:
        """(time, contagion): the standard deviation between runs, where it can predict that."""
        return None

    def is_random(self, problem: Problem) -> bool:
        """Whether its result is an average over random draws."""
        return False

    def mean_of(self, problem: Problem, count: int | None) -> xr.Dataset:
        """Its result from this many draws. Without a count it makes as many as it sees fit."""
        return self.solve(problem)

    def draws(self, problem: Problem, count: int | None) -> tuple[xr.Dataset, np.ndarray]:
        """The same, and the (draw, time, contagion) adopted shares of the draws."""
        result = self.solve(problem)
        return result, result["adopted"].values[None]

    @abstractmethod
    def repeated(self, attributes: Attributes, network: Network | None) -> xr.Dataset:
        """The result that has these attributes. `network` stands in for one that they lack."""


class DegreeTheory(Theory):
    """Equations of an infinite population, which know a network by its degrees alone."""

    default_time = "continuous"
    is_bounded = True  # whether its shares leave [0, 1] by no more than rounding

    @abstractmethod
    def system(self, scenario: Scenario) -> System:
        """The equations to integrate, for a scenario in an infinite population."""

    @abstractmethod
    def listing(
        self, layers: Layers | None, shown: Collection[str], adoption: str, time: str
    ) -> Listing:
        """The same in SymPy, with these parameters beyond the paper's.

        Without layers, the degree is a symbol.
        """

    def unmet(self, problem: Problem) -> Phrases:
        return problem.beyond_degrees()

    def solve(self, problem: Problem) -> xr.Dataset:
        self.support.check(problem.scenario)
        return self.integrated(problem.by_degrees())

    def repeated(self, attributes: Attributes, network: Network | None) -> xr.Dataset:
        scenario = Scenario.from_attributes(attributes)
        if "nodes" in attributes:
            return self.with_spread(scenario, attributes["nodes"])
        return self.integrated(scenario)

    def with_spread(self, scenario: Scenario, nodes: int) -> xr.Dataset:
        """The result of `integrated`, with the spread between runs of so many nodes."""
        raise InputError(
            f"nodes gives the spread between runs in the mean field only, not in the {self.title}."
        )

    def integrated(self, scenario: Scenario) -> xr.Dataset:
        """What `meanfield.solve` returns."""
        import xarray as xr

        self.support.check(scenario)
        system = self.system(scenario)
        samples = (system.shares(state)[:, 0] for state in trajectory(system))
        states = np.fromiter(samples, np.dtype((float, len(State))), scenario.steps + 1)
        x, adopted = states @ LUMPING, states @ HOLDS
        if self.is_bounded:
            x, adopted = x.clip(0, 1), adopted.clip(0, 1)
        else:
            _warn_outside_unit_interval(x, adopted)
        return xr.Dataset(
            {"x": (("time", "compartment"), x), "adopted": (("time", "contagion"), adopted)},
            {
                "time": np.arange(scenario.steps + 1),
                "compartment": list(COMPARTMENTS),
                "contagion": list(CURVES),
            },
            {**result_attributes("theory"), "closure": self.name, **scenario.attributes()},
        )


def _warn_outside_unit_interval(x: np.ndarray, adopted: np.ndarray) -> None:
    shares = np.hstack([x, adopted])
    names = [*(f"x_{name}" for name in COMPARTMENTS), *(f"adopted {name}" for name in CURVES)]
    outside = np.maximum(-shares, shares - 1)
    found = [
        f"{name} reaches {shares[worst, column]:.3g}"
        for column, (name, worst) in enumerate(zip(names, outside.argmax(axis=0), strict=True))
        if outside[worst, column] > _ROUNDING
    ]
    if found:
        warnings.warn(
            f"The printed equations leave [0, 1]: {', '.join(found)}. They count double adopters "
            "twice; closure='mean-field' does not.",
            ResultWarning,
            stacklevel=4,
        )
