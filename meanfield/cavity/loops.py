"""The correction for short loops.

Where i, j and k are three followed pairs, what k does depends on the statuses of both i and j.
Kirkwood's superposition, normalised over k's status x, gives that from the pairs:

    P(x | i, j)  ~  P(x | i) P(x | j) / P(x)

So a contagion does not come back round a loop to where it has not been, and a node's neighbours
tend to spread at the same time.
"""

import numpy as np

from codiffusion._numba.compiling import compiled, compiled_in_place, inlined
from codiffusion._numba.simd import Vector, as_vectors, at_least, at_most, gather, scatter
from codiffusion.model.compiled import adoption_chance, pull
from codiffusion.model.kernel import Kernel
from meanfield.cavity.blocks import BLOCK_SIZE
from meanfield.cavity.chances import neighbours
from meanfield.cavity.messages import Messages, Turn, is_mine, of_nodes, positive
from meanfield.cavity.pairs import Neighbourhoods
from meanfield.cavity.transition_arrays import ADOPTING, BEFORE, NEVER, OF_EACH, SPREADING, Rules
from meanfield.cavity.triangles import Triangles

_MESSAGE = 3  # the row of `statuses` that is given a susceptible node


@inlined
def _write_parts(
    blocks: Neighbourhoods, block: int, layer: int, laws: np.ndarray, messages: Messages
) -> None:
    """The mean density at a susceptible node, and each neighbour's part of it."""
    nodes, (sides, shares) = as_vectors(blocks.nodes)[block], neighbours(blocks, block, layer)
    density = 0.0
    for n in range(len(sides)):
        spreads, susceptible = 0.0, NEVER
        for row in ADOPTING[layer]:
            odds = positive(gather(laws, (nodes, BEFORE[row])))
            spreads += odds * gather(messages.spreading, (sides[n], row))
            susceptible += odds
        part = shares[n] * spreads / susceptible
        scatter(messages.parts[layer], (sides[n],), part)
        density += part
    scatter(messages.densities[layer], (nodes,), density)


@inlined
def _row(statuses: np.ndarray, sides: np.ndarray, layer: int, row: int) -> tuple[Vector, ...]:
    return (
        gather(statuses, (sides, layer, row, 0)),
        gather(statuses, (sides, layer, row, 1)),
        gather(statuses, (sides, layer, row, 2)),
    )


@inlined
def _dot(one: tuple[Vector, ...], other: tuple[Vector, ...]) -> Vector:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2] + NEVER


@inlined
def _spreads(given_i: tuple[Vector, ...], of_j: tuple[Vector, ...]) -> Vector:
    """The chance that k spreads, from its law given i and the likelihood of j's status."""
    return given_i[SPREADING] * of_j[SPREADING] / _dot(given_i, of_j) + NEVER


@inlined
def _write_factors(triangles: Triangles, block: int, messages: Messages) -> None:
    """By how much each status of j changes the mean density at i from all but j."""
    layer, sides = triangles.layers[block], as_vectors(triangles.sides)[block]
    statuses, parts, thirds = messages.statuses, messages.parts[layer], as_vectors(triangles.thirds)
    odds = _row(statuses, sides, layer, _MESSAGE)
    plain = first = second = third = 0.0
    for slot in range(triangles.bounds[block], triangles.bounds[block + 1]):
        own, others = thirds[slot, 0], thirds[slot, 1]
        part, given_i = gather(parts, (own,)), _row(statuses, own, layer, _MESSAGE)
        chances = (
            _spreads(given_i, _row(statuses, others, layer, 0)),
            _spreads(given_i, _row(statuses, others, layer, 1)),
            _spreads(given_i, _row(statuses, others, layer, 2)),
        )
        scale = part / _dot(odds, chances)  # averaged over j, they must give k's own message again
        plain, first = plain + part, first + scale * chances[0]
        second, third = second + scale * chances[1], third + scale * chances[2]
    whole = gather(messages.densities[layer], (as_vectors(triangles.nodes)[block],))
    rest = at_least(whole - gather(parts, (sides,)), plain) + NEVER
    factors = (rest - plain + first, rest - plain + second, rest - plain + third)
    for status in range(3):
        scatter(messages.loops, (sides, layer, status), factors[status] / rest)


@inlined
def _add_neighbour(
    kernel: Kernel,
    part: Vector,
    density: Vector,
    factors: np.ndarray,
    unaided: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add a neighbour's part of each chance, where its spreading brings the density to this."""
    density = at_most(density, 1.0)
    felt, weight = pull(kernel, density), part / (density + NEVER)
    for rank in range(OF_EACH):
        sums[rank] += weight * (adoption_chance(factors[rank] * felt, 0.0) - unaided[rank])


@inlined
def _correct_means(
    blocks: Neighbourhoods,
    block: int,
    layer: int,
    rules: Rules,
    messages: Messages,
    work: np.ndarray,
) -> None:
    """A mean chance is a sum over the neighbours, each seen while it spreads.

    The density from the rest is then higher than independence says, which a curved kernel feels.
    """
    nodes, (sides, shares) = as_vectors(blocks.nodes)[block], neighbours(blocks, block, layer)
    factors, unaided, plain, tied = work[0], work[1], work[2], work[3]  # by the layer's adoptions
    for rank in range(OF_EACH):
        factors[rank] = of_nodes(rules.factors, nodes, ADOPTING[layer, rank])
        unaided[rank] = adoption_chance(factors[rank] * rules.pulls[layer, 0, 0], 0.0)
        plain[rank] = tied[rank] = unaided[rank] + NEVER
    whole = gather(messages.densities[layer], (nodes,))
    for n in range(len(sides)):
        part = gather(messages.parts[layer], (sides[n],))
        rest = positive(whole - part)
        higher = rest * gather(messages.loops, (sides[n], layer, SPREADING))
        _add_neighbour(rules.kernels[layer], part, shares[n] + rest, factors, unaided, plain)
        _add_neighbour(rules.kernels[layer], part, shares[n] + higher, factors, unaided, tied)
    for rank in range(OF_EACH):
        place = nodes, ADOPTING[layer, rank]
        scatter(messages.mean, place, gather(messages.mean, place) * (tied[rank] / plain[rank]))


@compiled_in_place
def write_parts(
    blocks: Neighbourhoods, touched: np.ndarray, laws: np.ndarray, messages: Messages, turn: Turn
) -> None:
    """Write the densities at the nodes in triangles. `write_factors` needs all of them."""
    for index in range(len(touched)):
        if is_mine(index, turn):
            _write_parts(blocks, touched[index, 0], touched[index, 1], laws, messages)


@compiled_in_place
def write_factors(triangles: Triangles, messages: Messages, turn: Turn) -> None:
    """Write the factors of the loops. `correct_means` needs all of them."""
    for block in range(len(triangles.sides)):
        if is_mine(block, turn):
            _write_factors(triangles, block, messages)


@compiled
def correct_means(
    blocks: Neighbourhoods, touched: np.ndarray, rules: Rules, messages: Messages, turn: Turn
) -> None:
    """Correct the nodes' chances for their neighbours' ties."""
    work = as_vectors(np.empty((4, OF_EACH, BLOCK_SIZE)))
    for index in range(len(touched)):
        if is_mine(index, turn):
            _correct_means(blocks, touched[index, 0], touched[index, 1], rules, messages, work)
