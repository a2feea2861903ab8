"""The one list of theories, which `solve`, `compare`, the plots and the command read."""

from __future__ import annotations

import math
import warnings
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS, HOLDS
from codiffusion.networks.degrees import Layers, checked_layers
from codiffusion.networks.topology import Network
from codiffusion.results.attributes import Attributes
from meanfield.base import DegreeTheory, Theory
from meanfield.cavity import averaging, first_adopters
from meanfield.cavity import scope as cavity_scope
from meanfield.integration import Batch, System, trajectory
from meanfield.lattice_front import prediction
from meanfield.lattice_front import scope as front_scope
from meanfield.master_equations import neighbourhoods
from meanfield.master_equations import system as master_equations
from meanfield.mean_field import spread
from meanfield.mean_field import system as mean_field
from meanfield.problem import Problem
from meanfield.structure import Phrases

if TYPE_CHECKING:
    import xarray as xr

    from meanfield.symbolic.listing import Listing

_NO_EDGES = "a layer has no fixed edges"


class _FiveShares(DegreeTheory):
    """What the mean field and the paper's own equations have in common."""

    printed: bool

    def system(self, scenario: Scenario) -> System:
        return mean_field.MeanField(Batch([scenario]), self.printed)

    def listing(
        self, layers: Layers | None, shown: Collection[str], adoption: str, time: str
    ) -> Listing:
        from meanfield.symbolic.five_shares import Equations

        return Equations(layers, shown, adoption, time, self.printed)

    def unmet(self, problem: Problem) -> Phrases:
        layers = problem.structure.layers
        sparse = [CONTAGIONS[i] for i in problem.scenario.present if layers[i].is_sparse]
        fixed = [f"layer {name} is a fixed sparse graph" for name in sparse]
        if len(sparse) == 2:
            fixed = ["both layers are fixed sparse graphs"]
        return (*fixed, *super().unmet(problem))


class _MeanField(_FiveShares):
    name, title, dashes = mean_field.CLOSURE, "mean field", (1, 1.2)
    support = mean_field.SUPPORT
    assumes = "a large population in which nodes keep meeting new neighbours"
    printed = False

    def mean_curves(self, problems: Sequence[Problem]) -> Iterator[tuple[list[int], np.ndarray]]:
        for places, batch in mean_field.batches([problem.by_degrees() for problem in problems]):
            field = mean_field.MeanField(batch)
            curves = np.array([HOLDS.T @ field.shares(state) for state in trajectory(field)])
            yield places, curves.transpose(2, 0, 1).clip(0, 1)

    def with_spread(self, scenario: Scenario, nodes: int) -> xr.Dataset:
        if reason := spread.obstacle(scenario):
            raise InputError(f"{reason}.")
        result = self.integrated(scenario)
        sd = spread.adopted_sd(scenario, nodes)
        if caveat := spread.caveat(scenario, nodes, result["adopted"].values, sd):
            warnings.warn(caveat, ResultWarning, stacklevel=3)
        return result.assign(adopted_sd=(result["adopted"].dims, sd)).assign_attrs(nodes=nodes)

    def spread(self, problem: Problem) -> np.ndarray | None:
        scenario, nodes = problem.by_degrees(), problem.scenario.network.size
        if self.obstacle(problem) or self.unmet(problem) or spread.obstacle(scenario):
            return None
        adopted, sd = (
            self.integrated(scenario)["adopted"].values,
            spread.adopted_sd(scenario, nodes),
        )
        return None if spread.caveat(scenario, nodes, adopted, sd) else sd


class _Printed(_FiveShares):
    name, title, dashes = "printed", "printed equations", (1, 3)
    support = replace(mean_field.SUPPORT, solver="the printed equations")
    assumes = "what the mean field does, in the form that the paper prints"
    printed, is_bounded = True, False

    def is_relevant(self, problem: Problem) -> bool:
        return False

    def unmet(self, problem: Problem) -> Phrases:
        return ("the paper's equations count double adopters twice", *super().unmet(problem))


class _MasterEquations(DegreeTheory):
    name, title, dashes = "master-equation", "master equations", (4, 2)
    support = master_equations.SUPPORT
    assumes = "large layers that are random but for their degrees, and random first adopters"
    patience = 3.0

    def system(self, scenario: Scenario) -> System:
        return master_equations.MasterEquations(scenario)

    def listing(
        self, layers: Layers | None, shown: Collection[str], adoption: str, time: str
    ) -> Listing:
        from meanfield.symbolic.master import master_listing

        if time == "discrete":
            raise InputError(
                "The master equations are written out for time='continuous' only. "
                "solve integrates them in both kinds of time."
            )
        return master_listing(shown, adoption)

    def obstacle(self, problem: Problem) -> str | None:
        if reason := super().obstacle(problem):
            return reason
        for layer in checked_layers(problem.structure.degree):
            if neighbourhoods.obstacle(layer):
                is_mixed = layer is None or layer.redrawn
                return _NO_EDGES if is_mixed else "the degrees are too large"
        return None

    def seconds(self, problem: Problem) -> float:
        layers = checked_layers(problem.structure.degree)
        classes = math.prod(neighbourhoods.Neighbourhoods(layer).size for layer in layers)
        per_step = 1e-3 + 4e-8 * classes * (5 if problem.scenario.time == "continuous" else 1)
        return problem.scenario.steps * per_step


class _MessagePassing(Theory):
    name, title, dashes = averaging.CLOSURE, "message passing", (6, 1.5, 1, 1.5)
    support = cavity_scope.SUPPORT
    assumes = "a network with few short loops"
    patience = 10.0

    def obstacle_in(self, scenario: Scenario) -> str | None:
        if reason := super().obstacle_in(scenario):
            return reason
        if not cavity_scope.has_fixed_edges(scenario.network):
            return _NO_EDGES
        reason = cavity_scope.obstacle(scenario)
        return reason and reason.rstrip(".")

    def unmet(self, problem: Problem) -> Phrases:
        return problem.loops()

    def caveat(self, problem: Problem) -> str | None:
        return cavity_scope.caveat(problem.scenario)

    def seconds(self, problem: Problem) -> float:
        return cavity_scope.work(problem.scenario)

    def is_random(self, problem: Problem) -> bool:
        return first_adopters.is_random(problem.scenario)

    def solve(self, problem: Problem) -> xr.Dataset:
        return self.mean_of(problem, None)

    def mean_of(self, problem: Problem, count: int | None) -> xr.Dataset:
        return self._averaged(problem, count, None)

    def draws(self, problem: Problem, count: int | None) -> tuple[xr.Dataset, np.ndarray]:
        curves: list[np.ndarray] = []
        return self._averaged(problem, count, curves), np.array(curves)

    def repeated(self, attributes: Attributes, network: Network | None) -> xr.Dataset:
        return averaging.repeated(attributes, network)

    def _averaged(
        self, problem: Problem, count: int | None, curves: list[np.ndarray] | None
    ) -> xr.Dataset:
        return averaging.averaged(
            problem.scenario,
            placements=count,
            seed=problem.seed,
            workers=problem.workers,
            progress=problem.progress,
            curves=curves,
        )


class _Front(Theory):
    name, title, dashes = "front", "lattice front", (3, 1.5)
    support = front_scope.SUPPORT
    assumes = "a lattice on which A grows as a disc until B's dormant nodes stop it"
    neglects = "It is an approximation, with constants measured on one contagion alone."
    default_initial = "1"

    def obstacle_in(self, scenario: Scenario) -> str | None:
        return super().obstacle_in(scenario) or front_scope.obstacle(scenario)

    def is_relevant(self, problem: Problem) -> bool:
        return front_scope.has_the_papers_layers(problem.scenario.network)

    def unmet(self, problem: Problem) -> Phrases:
        return ()

    def caveat(self, problem: Problem) -> str | None:
        return prediction.caveat(problem.scenario, self.solve(problem))

    def solve(self, problem: Problem) -> xr.Dataset:
        return prediction.predicted(problem.scenario)

    def repeated(self, attributes: Attributes, network: Network | None) -> xr.Dataset:
        return prediction.repeated(attributes)


THEORIES: dict[str, Theory] = {
    theory.name: theory
    for theory in (_MeanField(), _Printed(), _MasterEquations(), _MessagePassing(), _Front())
}
"""Every theory by its name, from the coarsest to the most particular."""

CLOSURES = {name: theory for name, theory in THEORIES.items() if isinstance(theory, DegreeTheory)}
"""The theories that `solve` integrates and `equations` prints."""


def theory_named(argument: str, name: object) -> Theory:
    """The theory that a user names, by its name, its variable or its title."""
    name = checks.plain(name)
    for theory in THEORIES.values():
        spellings = theory.name, theory.title.replace(" ", "-")
        if isinstance(name, str) and name.lower().replace("_", "-").replace(" ", "-") in spellings:
            return theory
    return THEORIES[checks.one_of(argument, name, THEORIES)]
