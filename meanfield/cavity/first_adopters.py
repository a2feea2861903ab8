"""First adopters, placed on nodes whose states are known only as chances."""

import numpy as np

from codiffusion.model.rates import AFTER_ADOPTION, AFTER_DORMANCY
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Start
from codiffusion.model.states import SPREADS
from codiffusion.networks.layers import Graph
from codiffusion.networks.topology import is_redrawn, layers_of
from meanfield.cavity.blocks import BLOCK_SIZE
from meanfield.cavity.pairs import Pairs
from meanfield.cavity.transition_arrays import STATES

_ROUNDING = 1e-9


def place(
    scenario: Scenario,
    time: int,
    layers: tuple[Graph, Graph],
    pairs: Pairs,
    laws: np.ndarray,
    joint: np.ndarray,
    rng: np.random.Generator,
) -> list[int]:
    """Start the contagions that arrive now, and return those that found too few nodes."""
    starts, taken, short = scenario.starts, np.zeros(len(laws), bool), []
    chosen: dict[int, np.ndarray] = {}
    arriving = [index for index, start in enumerate(starts) if start.entry == time]
    for index in sorted(arriving, key=lambda index: starts[index].freedom):
        start, qualifies = starts[index], scenario.rates.may_start[:, index]
        if start.same or (start.named is not None and not _draws_dormant(start)):
            nodes = chosen[0] if start.same else np.array(start.named, np.int64)
            found = (laws[nodes] @ qualifies).sum()
        else:
            odds = np.where(taken & (start.named is None), 0.0, laws @ qualifies)
            nodes, passed = _drawn(start, layers[index], odds, rng)
            for asked, states in ((nodes, qualifies), (passed, ~qualifies)):
                _transform(pairs, laws, joint, asked, _confining(laws[asked], states))
            found = len(nodes)
        targets = np.where(qualifies, AFTER_ADOPTION[:, index], np.arange(STATES))
        _transform(pairs, laws, joint, nodes, _moving(targets))
        taken[nodes], chosen[index] = True, nodes
        if found < start.count * (1 - _ROUNDING):
            short.append(index)
    for index, nodes in chosen.items():
        start = starts[index]
        if start.dormant:
            drawn = rng.permutation(nodes)[: start.dormant_at_random]
            silent = np.union1d(drawn, nodes[np.isin(nodes, start.dormant_by_name)])
            targets = np.where(SPREADS[:, index], AFTER_DORMANCY, np.arange(STATES))
            _transform(pairs, laws, joint, silent, _moving(targets))
    return short


def is_random(scenario: Scenario) -> bool:
    """Whether placements can differ: by their first adopters, or by their network."""
    network, starts = scenario.network, scenario.starts
    if is_redrawn(network):
        return True
    together = sum(start.count for start in starts if not start.same)
    for start, layer in zip(starts, layers_of(network, 0, 0), strict=True):
        if _draws_dormant(start):
            return True
        if start.count and start.named is None and not start.same:
            if not start.hubs or any(other.count and other.entry < start.entry for other in starts):
                return True
            # The other contagion may take some hubs, and so move the last place further down.
            ties = start.candidates(layer, network.size)[1][start.count - 1 : together]
            if (ties != start.count + np.arange(len(ties))).any():
                return True
    return False


def _draws_dormant(start: Start) -> bool:
    return 0 < start.dormant_at_random < start.count


def _moving(targets: np.ndarray) -> np.ndarray:
    """(state, state): each state moves to its target."""
    return np.eye(STATES)[targets]


def _drawn(
    start: Start, layer: Graph, odds: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Go through the candidates, and draw whether each qualifies, until there are enough.

    Return those that do, and those that might have but do not.
    """
    nodes, ties = start.candidates(layer, len(odds))
    nodes = nodes[np.lexsort((rng.random(len(nodes)), ties))]
    nodes = nodes[odds[nodes] > _ROUNDING]
    qualifies = rng.random(len(nodes)) < odds[nodes] + _ROUNDING
    asked = np.cumsum(qualifies) - qualifies < start.count
    return nodes[asked & qualifies], nodes[asked & ~qualifies]


def _confining(laws: np.ndarray, states: np.ndarray) -> np.ndarray:
    """(node, state, state): moves that leave each node's law conditioned on these states."""
    inside = np.maximum(laws, 0) * states
    inside /= inside.sum(axis=1, keepdims=True)
    return np.where(states[:, None], np.eye(STATES), inside[:, None, :])


def _transform(
    pairs: Pairs, laws: np.ndarray, joint: np.ndarray, nodes: np.ndarray, moves: np.ndarray
) -> None:
    """Move these nodes, alone and in their pairs, by one (state, state) matrix or one each."""
    moves = np.broadcast_to(moves, (len(nodes), STATES, STATES))
    laws[nodes] = np.einsum("ns,nst->nt", laws[nodes], moves)
    number = np.full(len(laws), -1)
    number[nodes] = np.arange(len(nodes))
    square = joint.reshape(-1, STATES, STATES, BLOCK_SIZE).transpose(0, 3, 1, 2)
    for end, view in enumerate((square.swapaxes(2, 3), square)):
        moved = number[pairs.nodes[:, end]]
        view[moved >= 0] = view[moved >= 0] @ moves[moved[moved >= 0]]
