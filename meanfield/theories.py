"""The one list of theories, which `solve`, `compare`, the plots and the command read."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import model_from
from codiffusion.model.starts import Start
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.degrees import Layers, checked_layers
from codiffusion.networks.families import Lattice, RandomRegular
from codiffusion.networks.topology import Network, families_of
from codiffusion.results.attributes import Attributes
from meanfield.base import DegreeTheory, Theory
from meanfield.cavity import averaging
from meanfield.cavity import scope as cavity_scope
from meanfield.integration import System
from meanfield.lattice_front import prediction, scope
from meanfield.master_equations import neighbourhoods
from meanfield.master_equations.system import MasterEquations
from meanfield.mean_field import MeanField
from meanfield.problem import Problem
from meanfield.structure import Phrases

if TYPE_CHECKING:
    import xarray as xr

    from meanfield.symbolic.derivation import Kernels
    from meanfield.symbolic.listing import Listing

_NO_EDGES = "a layer has no fixed edges"


class _MeanField(DegreeTheory):
    name, title, dashes = "mean-field", "mean field", (1, 1.2)
    assumes = "a large population in which nodes keep meeting new neighbours"
    printed = False

    def system(self, model: Model, layers: Layers, time: str) -> System:
        return MeanField(model, layers, time, self.printed)

    def listing(self, layers: Layers | None, kernels: Kernels, adoption: str, time: str) -> Listing:
        from meanfield.symbolic.five_shares import Equations

        return Equations(layers, kernels, adoption, time, self.printed)

    def unmet(self, problem: Problem) -> Phrases:
        sparse = [
            CONTAGIONS[i] for i in problem.scenario.present if problem.structure.layers[i].is_sparse
        ]
        fixed = [f"layer {name} is a fixed sparse graph" for name in sparse]
        if len(sparse) == 2:
            fixed = ["both layers are fixed sparse graphs"]
        return (*fixed, *super().unmet(problem))


class _Printed(_MeanField):
    name, title, dashes = "printed", "printed equations", (1, 3)
    assumes = "what the mean field does, in the form that the paper prints"
    printed = True

    def is_relevant(self, problem: Problem) -> bool:
        return False

    def unmet(self, problem: Problem) -> Phrases:
        return ("the paper's equations count double adopters twice", *super().unmet(problem))


class _MasterEquations(DegreeTheory):
    name, title, dashes = "master-equation", "master equations", (4, 2)
    assumes = "large layers that are random but for their degrees, and random first adopters"
    patience = 3.0

    def system(self, model: Model, layers: Layers, time: str) -> System:
        return MasterEquations(model, layers)

    def listing(self, layers: Layers | None, kernels: Kernels, adoption: str, time: str) -> Listing:
        from meanfield.symbolic.master import master_listing

        if time == "discrete":
            raise InputError(
                "The master equations are written out for time='continuous' only. "
                "solve integrates them in both kinds of time."
            )
        return master_listing(kernels, adoption)

    def _obstacle(self, problem: Problem) -> str | None:
        for layer in checked_layers(problem.structure.degree):
            if neighbourhoods.obstacle(layer):
                is_mixed = layer is None or layer.redrawn
                return _NO_EDGES if is_mixed else "the degrees are too large"
        return super()._obstacle(problem)

    def seconds(self, problem: Problem) -> float:
        layers = checked_layers(problem.structure.degree)
        classes = math.prod(neighbourhoods.Neighbourhoods(layer).size for layer in layers)
        per_step = 1e-3 + 4e-8 * classes * (5 if problem.scenario.time == "continuous" else 1)
        return problem.scenario.steps * per_step


class _MessagePassing(Theory):
    name, title, dashes = averaging.CLOSURE, "message passing", (6, 1.5, 1, 1.5)
    assumes = "a network with few short loops"
    patience = 10.0

    def _obstacle(self, problem: Problem) -> str | None:
        if not all(layer.is_fixed for layer in problem.structure.layers):
            return _NO_EDGES
        reason = cavity_scope.obstacle(problem.scenario.network, problem.scenario.time)
        return reason and reason.rstrip(".")

    def unmet(self, problem: Problem) -> Phrases:
        return problem.loops()

    def caveat(self, problem: Problem) -> str | None:
        return cavity_scope.caveat(
            problem.scenario.model, problem.scenario.network, problem.scenario.starts
        )

    def seconds(self, problem: Problem) -> float:
        return cavity_scope.work(
            problem.scenario.network, problem.scenario.steps, problem.scenario.time
        )

    def is_random(self, problem: Problem) -> bool:
        return averaging.is_random(problem.scenario.network, problem.scenario.starts)

    def solve(self, problem: Problem) -> xr.Dataset:
        return self.draws(problem, None)[0]

    def draws(self, problem: Problem, count: int | None) -> tuple[xr.Dataset, np.ndarray]:
        return averaging.averaged(
            problem.scenario.model,
            problem.scenario.network,
            problem.scenario.starts,
            steps=problem.scenario.steps,
            time=problem.scenario.time,
            placements=count,
            seed=problem.seed,
            workers=problem.workers,
            progress=problem.progress,
        )

    def repeated(self, attributes: Attributes, network: Network | None) -> xr.Dataset:
        return averaging.repeated(attributes, network)


class _Front(Theory):
    name, title, dashes = "front", "lattice front", (3, 1.5)
    assumes = "a lattice on which A grows as a disc until B's dormant nodes stop it"
    neglects = "It is an approximation, with constants measured on one contagion alone."
    default_initial = "1"

    def _obstacle(self, problem: Problem) -> str | None:
        if not self.is_relevant(problem):
            return "it needs a square lattice for A and a random regular graph for B"
        if problem.scenario.starts != (Start(1), Start(1)):
            return "it needs one random first adopter of each contagion, at time 0"
        if (
            problem.scenario.time != "discrete"
            or not 1 <= problem.scenario.steps <= scope.MOST_STEPS
        ):
            return f"it needs discrete time, and from 1 to {scope.MOST_STEPS:,} steps"
        return scope.obstacle(problem.scenario.model, *self._sizes(problem))

    def is_relevant(self, problem: Problem) -> bool:
        a, b = families_of(problem.scenario.network) or (None, None)
        return isinstance(a, Lattice) and len(set(a.shape)) == 1 and isinstance(b, RandomRegular)

    def unmet(self, problem: Problem) -> Phrases:
        return ()

    def solve(self, problem: Problem) -> xr.Dataset:
        return prediction.front(
            problem.scenario.model, *self._sizes(problem), problem.scenario.steps
        )

    def repeated(self, attributes: Attributes, network: Network | None) -> xr.Dataset:
        return prediction.front(model_from(attributes), **prediction.arguments_from(attributes))

    def _sizes(self, problem: Problem) -> tuple[int, int]:
        return problem.scenario.network.size, cast(int, problem.structure.degree[1])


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
