"""What every theory must say of itself. `meanfield.theories` lists them."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks
from codiffusion.model.parameters import ENTRIES, Model
from codiffusion.model.support import IN_RATES, Support
from codiffusion.networks.degrees import Layers, checked_layers
from codiffusion.networks.topology import Network
from codiffusion.results.attributes import Attributes
from meanfield.integration import Arrival, System
from meanfield.population import integrated
from meanfield.problem import Problem
from meanfield.structure import Phrases

if TYPE_CHECKING:
    import xarray as xr

    from meanfield.symbolic.derivation import Kernels
    from meanfield.symbolic.listing import Listing

NOT_SEQUENTIAL = "no theory describes sequential steps"


class Theory(ABC):
    """What a theory is called, what it assumes, whether it applies, and how it is solved."""

    name: str  # in arguments, flags and tables
    title: str  # in sentences and legends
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
        return (
            NOT_SEQUENTIAL if problem.scenario.time not in checks.TIMES else self._obstacle(problem)
        )

    @abstractmethod
    def _obstacle(self, problem: Problem) -> str | None: ...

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

    def is_random(self, problem: Problem) -> bool:
        """Whether its result is an average over random draws."""
        return False

    def draws(self, problem: Problem, count: int | None) -> tuple[xr.Dataset, np.ndarray]:
        """Its result from this many draws, and their (draw, time, contagion) adopted shares.

        Without a count it makes as many as it sees fit.
        """
        result = self.solve(problem)
        return result, result["adopted"].values[None]

    def repeated(self, attributes: Attributes, network: Network | None) -> xr.Dataset:
        """The result that has these attributes. `solve` repeats those of a `DegreeTheory`."""
        raise NotImplementedError


class DegreeTheory(Theory):
    """Equations of an infinite population, which know a network by its degrees alone."""

    default_time = "continuous"

    @abstractmethod
    def system(self, model: Model, layers: Layers, time: str) -> System:
        """The equations to integrate."""

    @abstractmethod
    def listing(self, layers: Layers | None, kernels: Kernels, adoption: str, time: str) -> Listing:
        """The same in SymPy. Without layers, the degree is a symbol."""

    def _obstacle(self, problem: Problem) -> str | None:
        return Support(f"the {self.title}", IN_RATES, ENTRIES).obstacle(problem.scenario)

    def unmet(self, problem: Problem) -> Phrases:
        return problem.beyond_degrees()

    def solve(self, problem: Problem) -> xr.Dataset:
        model, layers = problem.scenario.model, checked_layers(problem.structure.degree)
        a, b = (
            Arrival(one.entry, one.count / problem.scenario.network.size)
            for one in problem.scenario.starts
        )
        if a.time == b.time:
            b = Arrival(b.time, min(b.share, 1 - a.share))  # rounding can take their sum past 1
        system = self.system(model, layers, problem.scenario.time)
        return integrated(
            system, self.name, model, layers, (a, b), problem.scenario.time, problem.scenario.steps
        )
