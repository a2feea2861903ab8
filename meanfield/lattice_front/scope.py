"""What the theory of the front covers."""

import math
from typing import cast

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import InputError
from codiffusion.model.kernel import is_spontaneous, pull
from codiffusion.model.parameters import Model
from codiffusion.model.rates import Rates
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Start
from codiffusion.model.states import State
from codiffusion.model.support import Support, is_logit
from codiffusion.networks.families import Lattice, RandomRegular
from codiffusion.networks.topology import Network, Topology, families_of

LATTICE_DEGREE = 4
FEWEST_NODES = 400
DEGREES = (3, 16)
MOST_STEPS = 100_000
# The constants were measured up to these.
LARGEST_ALPHA = 2.2
LARGEST_CHANCE = 0.65
SMALLEST_CHANCE = 1e-6  # the laws tend to a limit, but rounding takes over

_ANYWHERE = (
    "it follows each contagion from one first adopter, and spontaneous adopters start anywhere"
)
_ONE_CHANCE = "it has one chance of passing a contagion on, whatever else a node holds"
SUPPORT = Support(
    "the front",
    {"alpha", "alpha_b", "k_a", "k_b", "tau_a", "tau_b", "tau_ab"},
    times=("discrete",),
    takes_rule=is_logit,  # under which its constants were measured
    reasons={
        "epsilon_a": _ANYWHERE,
        "epsilon_b": _ANYWHERE,
        "a_given_b": _ONE_CHANCE,
        "b_given_a": _ONE_CHANCE,
        "adoption": "under exclusive adoption each contagion takes nodes from the other, which "
        "the theory leaves out",
        "time": "it needs discrete time",
    },
)


def chances_of(rates: Rates, contagion: int, degree: int) -> np.ndarray:
    """The chance of adopting without a rival, by the number of active neighbours."""
    own = pull(rates.kernels[contagion], np.arange(degree + 1) / degree)
    return rates.adoption_chance(State.naive, contagion, (0.0, own) if contagion else (own, 0.0))


def has_the_papers_layers(network: Network) -> bool:
    a, b = families_of(network) or (None, None)
    return isinstance(a, Lattice) and len(set(a.shape)) == 1 and isinstance(b, RandomRegular)


def sizes_of(scenario: Scenario) -> tuple[int, int]:
    """The number of nodes, and the degree of B's layer."""
    return scenario.network.size, cast(RandomRegular, families_of(scenario.network)[1]).degree


def checked_scenario(
    model: Model, nodes: int = 6400, degree: int = 4, steps: int = 700
) -> Scenario:
    """The paper's set-up at these sizes. What the theory does not cover is refused."""
    nodes = checks.whole_number("nodes", nodes, 1, limits.MAX_NODES)
    degree = checks.whole_number("degree", degree)
    steps = checks.whole_number("steps", steps, 1, MOST_STEPS)
    reason = _obstacle_in_sizes(nodes, degree)
    if reason is None:
        scenario = Scenario.checked(model, Topology("lattice", f"rrg:{degree}", nodes), steps=steps)
        reason = SUPPORT.obstacle(scenario) or obstacle(scenario)
    if reason:
        raise InputError(f"{reason}. stochastic.simulate has no such limit.")
    return scenario


def obstacle(scenario: Scenario) -> str | None:
    """Why the theory does not cover a scenario that `SUPPORT` allows, if it does not."""
    if not has_the_papers_layers(scenario.network):
        return "it needs a square lattice for A and a random regular graph for B"
    if scenario.starts != (Start(1), Start(1)):
        return "it needs one random first adopter of each contagion, at time 0"
    if not 1 <= scenario.steps <= MOST_STEPS:
        return f"it needs from 1 to {MOST_STEPS:,} steps"
    return _obstacle_in_sizes(*sizes_of(scenario)) or _obstacle_in_kernels(scenario.rates)


def _obstacle_in_sizes(nodes: int, degree: int) -> str | None:
    if nodes < FEWEST_NODES or math.isqrt(nodes) ** 2 != nodes:
        return (
            f"nodes must be a square number of at least {FEWEST_NODES} for the front, such as "
            f"6,400 for an 80 x 80 lattice, not {nodes:,}"
        )
    if not DEGREES[0] <= degree <= DEGREES[1]:
        return f"degree must be from {DEGREES[0]} to {DEGREES[1]} for the front, not {degree}"
    if nodes * degree % 2:
        return (
            f"degree must be even if nodes is odd: no graph has {nodes:,} nodes of degree {degree}"
        )
    return None


def _obstacle_in_kernels(rates: Rates) -> str | None:
    a, b = rates.kernels
    for name, kernel in ("alpha", a), ("alpha_b", b):
        if kernel.alpha > LARGEST_ALPHA:
            return (
                f"{name} must be at most {LARGEST_ALPHA} for the front, not {kernel.alpha:g}: "
                "its speed has not been measured beyond"
            )
    if is_spontaneous(a) != is_spontaneous(b):
        return f"alpha and alpha_b must both be 0, or both above 0, for the front: {_ANYWHERE}"
    chance = chances_of(rates, 0, LATTICE_DEGREE)[1]
    if chance > LARGEST_CHANCE:
        return (
            f"k_a={a.k:g} is too small for the front: one neighbour passes A on with chance "
            f"{chance:.2f} a step, and its speed has been measured up to {LARGEST_CHANCE}"
        )
    if chance < SMALLEST_CHANCE:
        return (
            f"k_a={a.k:g} is too large for the front: one neighbour passes A on with chance "
            f"{chance:.1g} a step, so A hardly spreads at all"
        )
    return None
