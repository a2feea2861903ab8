"""Where message passing can be solved, where it can be trusted, and what it takes."""

import math
from typing import cast

import numpy as np

from codiffusion import limits
from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS
from codiffusion.model.support import IN_RATES, OPTIONS, Support, is_competition
from codiffusion.networks.families import Complete, Mixed
from codiffusion.networks.layers import Graph
from codiffusion.networks.topology import Network, families_of, layers_of
from meanfield.cavity.blocks import BLOCK_SIZE
from meanfield.cavity.pairs import Pairs, pairs_of
from meanfield.cavity.triangles import components_of
from meanfield.integration import NOT_SEQUENTIAL

SUPPORT = Support(
    "message passing",
    IN_RATES,
    OPTIONS,
    takes_rule=is_competition,  # it bounds a chance by its value at full density, without a rival
    reasons={"time": NOT_SEQUENTIAL},
)

# The integrator of continuous time keeps a dozen copies of the laws.
_BYTES_PER_PAIR = {"discrete": 1300, "continuous": 7500}
_BYTES_PER_STEP = 1200  # the shares of a round of placements, and their running means
_FEW = 10
_LARGE_COMPONENT = 0.05  # of the nodes


def stored_layers(network: Network, seed: int, placement: int) -> tuple[Graph, Graph]:
    """The layers of a network that `has_fixed_edges`."""
    return cast(tuple[Graph, Graph], layers_of(network, seed, placement))


def has_fixed_edges(network: Network) -> bool:
    return not any(isinstance(family, Mixed | Complete) for family in families_of(network))


def most_pairs(time: str) -> int:
    return limits.MAX_RESULT_BYTES // _BYTES_PER_PAIR[time]


def obstacle(scenario: Scenario) -> str | None:
    """Why a scenario that `SUPPORT` allows cannot be solved, if it cannot."""
    network, most = scenario.network, most_pairs(scenario.time)
    if not has_fixed_edges(network):
        return (
            "Message passing needs fixed edges, and a 'mixed' or 'complete' layer stores none. "
            "Use meanfield.solve, which is exact for a large population on such layers."
        )
    most_steps = limits.MAX_RESULT_BYTES // _BYTES_PER_STEP
    if scenario.steps > most_steps:
        return f"steps must be at most {most_steps:,} for message passing, not {scenario.steps:,}."
    if network.size > most or _fewest_pairs(network) > most:
        return (
            f"Message passing in {scenario.time} time takes up to {most:,} nodes and as many "
            "edges. Use a part of the network, or meanfield.solve."
        )
    return None


def _fewest_pairs(network: Network) -> float:
    """About how many pairs an edge joins. Only a user's function is drawn to find out."""
    a, b = families_of(network) or (None, None)
    if a is None or b is None or a.edge_count is None or b.edge_count is None:
        known = [one.edge_count for one in (a, b) if one and one.edge_count is not None]
        if max(known, default=0) > most_pairs("discrete"):
            return max(known)
        return max(len(layer.targets) for layer in stored_layers(network, 0, 0)) // 2
    if a is b or not (a.is_random or b.is_random):
        return max(a.edge_count, b.edge_count)
    shared = a.edge_count * b.edge_count / math.comb(network.size, 2)
    return a.edge_count + b.edge_count - shared


def memory(pairs: Pairs, scenario: Scenario) -> int:
    """Roughly the bytes of one solution."""
    of_pairs = len(pairs.sides) * BLOCK_SIZE * _BYTES_PER_PAIR[scenario.time]
    return of_pairs + (scenario.steps + 1) * _BYTES_PER_STEP // 8


def work(scenario: Scenario) -> float:
    """Roughly the CPU seconds of one placement. Adoption mostly ends within 400 steps."""
    layers = stored_layers(scenario.network, 0, 0)
    count = max(len(layer.targets) for layer in layers) // 2
    if count > 100_000:  # too many to look for their loops
        per_step = 1e-6 * count
    else:
        pairs = pairs_of(layers, 4)
        per_step = (5e-7 * len(pairs.sides) + 2e-8 * len(pairs.triangles.thirds)) * BLOCK_SIZE
    return (1e-4 + per_step) * min(scenario.steps, 400) * (1 if scenario.time == "discrete" else 4)


def caveat(scenario: Scenario) -> str | None:
    """What to know if a contagion has so few sources that luck decides its spread.

    A loop returns any small chance of adopting, enlarged, so the theory follows the luckiest runs.
    """
    layers = stored_layers(scenario.network, 0, 0)
    few = [name for i, name in enumerate(CONTAGIONS) if _has_few_sources(scenario, i, layers)]
    if not few:
        return None
    return (
        f"Fewer than {_FEW} nodes start to spread {' and '.join(few)}, in a part of the network "
        "that has loops. Only those count who can pass it to a neighbour. Message passing then "
        "overlooks the runs that start slowly or die out, and can be far too high. Check it with "
        "analysis.compare, or start from more nodes."
    )


def _has_few_sources(scenario: Scenario, contagion: int, layers: tuple[Graph, Graph]) -> bool:
    """Whether the components with loops have few in all, or a large one has few of its own."""
    layer, factors = layers[contagion], np.ones(scenario.network.size)
    if scenario.susceptibility is not None:
        factors = factors * scenario.susceptibility.factors[..., contagion].max(axis=0)
    active = _active_first_adopters(scenario, contagion, layers)
    has_contact = np.bincount(layer.sources, factors[layer.targets] > 0, layer.size) > 0
    unaided = adoption_chance(factors * pull(scenario.rates.kernels[contagion], 0.0), 0.0)

    component, has_loops = components_of(layer)
    sizes, starters, in_a_step = (
        np.bincount(component, weights)[has_loops]
        for weights in (None, active * has_contact, unaided * has_contact)
    )
    is_large = sizes >= _LARGE_COMPONENT * layer.size
    starters = np.append(starters[is_large], starters.sum())
    in_a_step = np.append(in_a_step[is_large], in_a_step.sum())
    is_few = (starters.round() < _FEW) & (in_a_step < 1)
    return bool((is_few & (starters + in_a_step > 0)).any())


def _active_first_adopters(
    scenario: Scenario, contagion: int, layers: tuple[Graph, Graph]
) -> np.ndarray:
    """Each node's chance of being a first adopter who is not dormant."""
    start, size = scenario.starts[contagion], scenario.network.size
    chooser = 0 if start.same else contagion
    nodes, tie_ends = scenario.starts[chooser].candidates(layers[chooser], size)
    tie_starts = np.searchsorted(tie_ends, tie_ends)
    first = np.zeros(size)
    first[nodes] = np.clip((start.count - tie_starts) / (tie_ends - tie_starts), 0, 1)
    active = first * (1 - start.dormant_at_random / max(start.count, 1))
    active[list(start.dormant_by_name)] = 0
    return active
