"""First adopters, placed on nodes whose states are known only as chances."""

import numpy as np

from codiffusion.model.starts import Start, Starts
from codiffusion.model.states import DORMANT, SPREADS
from codiffusion.networks.layers import Graph
from codiffusion.networks.topology import Network, is_redrawn, layers_of
from meanfield.cavity.blocks import LANES
from meanfield.cavity.pairs import Pairs
from meanfield.cavity.transition_arrays import (
    ACTIVE,
    ADOPTED,
    AFTER,
    BEFORE,
    RESTING,
    STATES,
    Rules,
)

_ROUNDING = 1e-9


def place(
    starts: Starts,
    time: int,
    layers: tuple[Graph, Graph],
    pairs: Pairs,
    rules: Rules,
    laws: np.ndarray,
    joint: np.ndarray,
    rng: np.random.Generator,
) -> list[int]:
    """Start the contagions that arrive now, and return those that found too few nodes."""
    taken, short = np.zeros(len(laws), bool), []
    chosen: dict[int, np.ndarray] = {}
    arriving = [index for index, start in enumerate(starts) if start.entry == time]
    for index in sorted(arriving, key=lambda index: starts[index].freedom):
        start, rows = starts[index], rules.allowed & (index == ADOPTED) & ~DORMANT[BEFORE]
        qualifies = np.isin(np.arange(STATES), BEFORE[rows])
        if start.same or (start.named is not None and not _draws_dormant(start)):
            nodes = chosen[0] if start.same else np.array(start.named, np.int64)
            found = (laws[nodes] @ qualifies).sum()
        else:
            odds = np.where(taken & (start.named is None), 0.0, laws @ qualifies)
            nodes, passed = _drawn(start, layers[index], odds, rng)
            for asked, states in ((nodes, qualifies), (passed, ~qualifies)):
                _transform(pairs, laws, joint, asked, _confining(laws[asked], states))
            found = len(nodes)
        _transform(pairs, laws, joint, nodes, _moving(BEFORE[rows], AFTER[rows]))
        taken[nodes], chosen[index] = True, nodes
        if found < start.count * (1 - _ROUNDING):
            short.append(index)
    for index, nodes in chosen.items():
        start, rows = starts[index], SPREADS[ACTIVE, index]
        if start.dormant:
            drawn = rng.permutation(nodes)[: start.dormant_at_random]
            silent = np.union1d(drawn, nodes[np.isin(nodes, start.dormant_by_name)])
            _transform(pairs, laws, joint, silent, _moving(ACTIVE[rows], RESTING[rows]))
    return short


def is_random(network: Network, starts: Starts) -> bool:
    """Whether placements can differ: by their first adopters, or by their network."""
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


def _moving(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """(state, state): each source moves to its target, and all other states stay."""
    moves = np.eye(STATES)
    moves[sources] = moves[targets]
    return moves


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
    square = joint.reshape(-1, STATES, STATES, LANES).transpose(0, 3, 1, 2)
    for end, view in enumerate((square.swapaxes(2, 3), square)):
        moved = number[pairs.nodes[:, end]]
        view[moved >= 0] = view[moved >= 0] @ moves[moved[moved >= 0]]
