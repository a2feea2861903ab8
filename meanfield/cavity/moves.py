"""How the law of each node, and the joint law of each pair, move in time."""

import numpy as np

from codiffusion._numba.compiling import compiled, inlined
from codiffusion._numba.simd import as_vectors, at_least, at_most, gather, prefetch
from meanfield.cavity.blocks import BLOCK_SIZE
from meanfield.cavity.messages import (
    HINDERED,
    JOINT_STATES,
    ONE,
    ZERO,
    Messages,
    Turn,
    is_mine,
    joint_state,
    of_nodes,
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
    INACTIVE,
    NEVER,
    OF_EACH,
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
        entry = min(node, len(rules.most) - 1)
        for row in range(ADOPTIONS):
            mean[node, row] = min(mean[node, row], rules.most[entry, row])
            amount = laws[node, BEFORE[row]] * mean[node, row]
            out[node, BEFORE[row]] -= amount
            out[node, AFTER[row]] += amount
            largest = max(largest, amount)
        for row in range(DORMANCIES):
            active = out[node, ACTIVE[row]] if discrete else laws[node, ACTIVE[row]]
            out[node, ACTIVE[row]] -= active * rules.dormancy[row]
            out[node, INACTIVE[row]] += active * rules.dormancy[row]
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
    sides, nodes = as_vectors(pairs.sides)[block, end], as_vectors(pairs.nodes)[block, end]
    if_lacks = if_spreads = if_spent = 1.0
    if block < pairs.looped:
        if_lacks = gather(messages.loops, (sides, layer, SUSCEPTIBLE))
        if_spreads = gather(messages.loops, (sides, layer, SPREADING))
        if_spent = gather(messages.loops, (sides, layer, SPENT))
    for rank in range(OF_EACH):
        row, hindered = ADOPTING[layer, rank], 1.0
        if RIVAL[row] != ADOPTIONS:
            hindered = gather(messages.ratios, (sides, HINDERED + layer))
        silent = gather(messages.ratios, (sides, row))
        by_status = silent * if_lacks, positive(1 + silent * (if_spreads - 1)), silent * if_spent
        mass, flow = 0.0, NEVER
        for other in range(STATES):
            chance = by_status[STATUS[other, layer]]
            if STATUS[other, 1 - layer] == SPREADING:
                chance = chance * hindered
            odds = positive(law[joint_state(end, BEFORE[row], other)])
            chances[end, row, other], mass, flow = chance, mass + odds, flow + odds * chance
        # Averaged over the other node's state, the chance must be the node's own.
        scale = mass * gather(messages.mean, (nodes, row)) / flow
        highest = of_nodes(most, nodes, row)
        for other in range(STATES):
            chances[end, row, other] = at_most(chances[end, row, other] * scale, highest)


@inlined
def _adopt_at(
    pairs: Pairs,
    block: int,
    end: int,
    old: np.ndarray,
    messages: Messages,
    rules: Rules,
    chances: np.ndarray,
    new: np.ndarray,
) -> None:
    """Move what one end of a block's pairs adopts, and leave its chances."""
    _find_chances(pairs, block, end, ZERO, old, messages, rules.most, chances)
    _find_chances(pairs, block, end, ONE, old, messages, rules.most, chances)
    if rules.may_overshoot:
        for other in range(STATES):
            excess = at_least(chances[end, FIRST_A, other] + chances[end, FIRST_B, other], 1.0)
            chances[end, FIRST_A, other] /= excess
            chances[end, FIRST_B, other] /= excess
    for row in range(ADOPTIONS):
        for other in range(STATES):
            source = joint_state(end, BEFORE[row], other)
            moved = old[source] * chances[end, row, other]
            new[source] -= moved
            new[joint_state(end, AFTER[row], other)] += moved


@inlined
def _adopt_together(old: np.ndarray, chances: np.ndarray, new: np.ndarray) -> None:
    """In one step both nodes may adopt, each on the other's state at its start."""
    for row in range(ADOPTIONS):
        for column in range(ADOPTIONS):
            one, two = BEFORE[row], BEFORE[column]
            moved = old[joint_state(0, one, two)] * (chances[0, row, two] * chances[1, column, one])
            new[joint_state(0, one, two)] += moved
            new[joint_state(0, AFTER[row], AFTER[column])] += moved
            new[joint_state(0, one, AFTER[column])] -= moved
            new[joint_state(0, AFTER[row], two)] -= moved


@inlined
def _go_dormant(old: np.ndarray, end: int, taus: np.ndarray, new: np.ndarray) -> None:
    for row in range(DORMANCIES):
        tau = taus[row]
        for other in range(STATES):
            source = joint_state(end, ACTIVE[row], other)
            moved = old[source] * tau
            new[source] -= moved
            new[joint_state(end, INACTIVE[row], other)] += moved


@inlined
def _look_ahead(pairs: Pairs, block: int, messages: Messages) -> None:
    """The sides lie all over memory, and waiting for them would take most of the time."""
    for end in range(2):
        sides = as_vectors(pairs.sides)[block, end]
        prefetch(messages.ratios, (sides, 0))
        prefetch(messages.spreading, (sides, 0))
        prefetch(messages.mean, (as_vectors(pairs.nodes)[block, end], 0))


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
    old, sums = (
        as_vectors(np.empty((JOINT_STATES, BLOCK_SIZE))),
        as_vectors(np.empty((9, BLOCK_SIZE))),
    )
    chances = as_vectors(np.empty((2, ADOPTIONS, STATES, BLOCK_SIZE)))
    for block in range(len(joint)):
        if not is_mine(block, turn):
            continue
        law, new = as_vectors(joint)[block], as_vectors(out)[block]
        _look_ahead(pairs, min(block + 1, len(joint) - 1), messages)
        for source in range(JOINT_STATES):
            old[source] = law[source]
            new[source] = old[source] if discrete else 0.0
        _adopt_at(pairs, block, ZERO, old, messages, rules, chances, new)
        _adopt_at(pairs, block, ONE, old, messages, rules, chances, new)
        if discrete:
            _adopt_together(old, chances, new)
        _go_dormant(new if discrete else old, ZERO, rules.dormancy, new)
        _go_dormant(new if discrete else old, ONE, rules.dormancy, new)
        if discrete:  # while the law is still in the processor's cache
            read_block(pairs, block, new, sums, messages)
