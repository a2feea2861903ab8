"""How the law of each node, and the joint law of each pair, move in time."""

import numpy as np

from codiffusion._numba.compiling import compiled, inlined
from meanfield.cavity.blocks import LANES
from meanfield.cavity.lanes import at_least, at_most, gather, in_lanes, prefetch
from meanfield.cavity.messages import (
    CELLS,
    HINDERED,
    ONE,
    ZERO,
    Messages,
    Turn,
    cell,
    is_mine,
    positive,
    read_block,
)
from meanfield.cavity.pairs import Pairs
from meanfield.cavity.transition_arrays import (
    ACTIVE,
    ADOPTING,
    ADOPTIONS,
    AFTER,
    BEFORE,
    DORMANCIES,
    FIRST_A,
    FIRST_B,
    NEVER,
    OF_EACH,
    RESTING,
    RIVAL,
    SPENT,
    SPREADING,
    STATES,
    STATUS,
    SUSCEPTIBLE,
    Rules,
)


@compiled
def move_nodes(
    mean: np.ndarray, rules: Rules, discrete: bool, laws: np.ndarray, out: np.ndarray
) -> float:
    """Write each node's law after one step, or its derivative. Return the largest adoption."""
    largest = 0.0
    for node in range(len(laws)):
        # The corrections are approximate, so under a steep kernel they can overshoot.
        excess = max(mean[node, FIRST_A] + mean[node, FIRST_B], 1.0)
        mean[node, FIRST_A] /= excess
        mean[node, FIRST_B] /= excess
        for state in range(STATES):
            out[node, state] = laws[node, state] if discrete else 0.0
        for row in range(ADOPTIONS):
            mean[node, row] = min(mean[node, row], rules.most[row])
            amount = laws[node, BEFORE[row]] * mean[node, row]
            out[node, BEFORE[row]] -= amount
            out[node, AFTER[row]] += amount
            largest = max(largest, amount)
        for row in range(DORMANCIES):
            active = out[node, ACTIVE[row]] if discrete else laws[node, ACTIVE[row]]
            out[node, ACTIVE[row]] -= active * rules.taus[row]
            out[node, RESTING[row]] += active * rules.taus[row]
    return largest


@inlined
def _find_chances(
    pairs: Pairs,
    block: int,
    end: int,
    layer: int,
    law: np.ndarray,
    messages: Messages,
    most: np.ndarray,
    chances: np.ndarray,
) -> None:
    """Fill in the (end, adoption, other node's state) chances of one contagion, at one end."""
    sides, nodes = in_lanes(pairs.sides)[block, end], in_lanes(pairs.nodes)[block, end]
    if_lacks = if_spreads = if_spent = 1.0
    if block < pairs.looped:
        if_lacks = gather(messages.loops, (sides, layer, SUSCEPTIBLE))
        if_spreads = gather(messages.loops, (sides, layer, SPREADING))
        if_spent = gather(messages.loops, (sides, layer, SPENT))
    for rank in range(OF_EACH):
        row, hindered = ADOPTING[layer, rank], 1.0
        if RIVAL[row] != ADOPTIONS:
            hindered = gather(messages.factors, (sides, HINDERED + layer))
        silent = gather(messages.factors, (sides, row))
        by_status = silent * if_lacks, positive(1 + silent * (if_spreads - 1)), silent * if_spent
        mass, flow = 0.0, NEVER
        for other in range(STATES):
            chance = by_status[STATUS[other, layer]]
            if STATUS[other, 1 - layer] == SPREADING:
                chance = chance * hindered
            odds = positive(law[cell(end, BEFORE[row], other)])
            chances[end, row, other], mass, flow = chance, mass + odds, flow + odds * chance
        # Averaged over the other node's state, the chance must be the node's own.
        scale, highest = mass * gather(messages.mean, (nodes, row)) / flow, most[row]
        for other in range(STATES):
            chances[end, row, other] = at_most(chances[end, row, other] * scale, highest)


@inlined
def _adopt_at(
    pairs: Pairs,
    block: int,
    end: int,
    old: np.ndarray,
    messages: Messages,
    most: np.ndarray,
    chances: np.ndarray,
    new: np.ndarray,
) -> None:
    """Move what one end of a block's pairs adopts, and leave its chances."""
    _find_chances(pairs, block, end, ZERO, old, messages, most, chances)
    _find_chances(pairs, block, end, ONE, old, messages, most, chances)
    for other in range(STATES if most[FIRST_A] + most[FIRST_B] > 1 else 0):
        excess = at_least(chances[end, FIRST_A, other] + chances[end, FIRST_B, other], 1.0)
        chances[end, FIRST_A, other] /= excess
        chances[end, FIRST_B, other] /= excess
    for row in range(ADOPTIONS):
        for other in range(STATES):
            source = cell(end, BEFORE[row], other)
            moved = old[source] * chances[end, row, other]
            new[source] -= moved
            new[cell(end, AFTER[row], other)] += moved


@inlined
def _adopt_together(old: np.ndarray, chances: np.ndarray, new: np.ndarray) -> None:
    """In one step both nodes may adopt, each on the other's state at its start."""
    for row in range(ADOPTIONS):
        for column in range(ADOPTIONS):
            one, two = BEFORE[row], BEFORE[column]
            moved = old[cell(0, one, two)] * (chances[0, row, two] * chances[1, column, one])
            new[cell(0, one, two)] += moved
            new[cell(0, AFTER[row], AFTER[column])] += moved
            new[cell(0, one, AFTER[column])] -= moved
            new[cell(0, AFTER[row], two)] -= moved


@inlined
def _go_dormant(old: np.ndarray, end: int, taus: np.ndarray, new: np.ndarray) -> None:
    for row in range(DORMANCIES):
        tau = taus[row]
        for other in range(STATES):
            source = cell(end, ACTIVE[row], other)
            moved = old[source] * tau
            new[source] -= moved
            new[cell(end, RESTING[row], other)] += moved


@inlined
def _look_ahead(pairs: Pairs, block: int, messages: Messages) -> None:
    """The sides lie all over memory, and waiting for them would take most of the time."""
    for end in range(2):
        sides = in_lanes(pairs.sides)[block, end]
        prefetch(messages.factors, (sides, 0))
        prefetch(messages.spreading, (sides, 0))
        prefetch(messages.mean, (in_lanes(pairs.nodes)[block, end], 0))


@compiled
def move_pairs(
    pairs: Pairs,
    messages: Messages,
    rules: Rules,
    discrete: bool,
    joint: np.ndarray,
    out: np.ndarray,
    turn: Turn,
) -> None:
    """Write each pair's derivative, or its law and messages after one step.

    `out` may be `joint` itself.
    """
    old, sums = in_lanes(np.empty((CELLS, LANES))), in_lanes(np.empty((9, LANES)))
    chances = in_lanes(np.empty((2, ADOPTIONS, STATES, LANES)))
    for block in range(len(joint)):
        if not is_mine(block, turn):
            continue
        law, new = in_lanes(joint)[block], in_lanes(out)[block]
        _look_ahead(pairs, min(block + 1, len(joint) - 1), messages)
        for source in range(CELLS):
            old[source] = law[source]
            new[source] = old[source] if discrete else 0.0
        _adopt_at(pairs, block, ZERO, old, messages, rules.most, chances, new)
        _adopt_at(pairs, block, ONE, old, messages, rules.most, chances, new)
        if discrete:
            _adopt_together(old, chances, new)
        _go_dormant(new if discrete else old, ZERO, rules.taus, new)
        _go_dormant(new if discrete else old, ONE, rules.taus, new)
        if discrete:  # while the law is still in the processor's cache
            read_block(pairs, block, new, sums, messages)
