"""A node's chances of adopting, averaged over which of its neighbours spread.

The neighbours are independent. A few of equal weight are counted exactly. For many, or for unequal
weights, three values stand for the density, which costs the same for each neighbour at any degree.
"""

from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import compiled, inlined
from codiffusion._numba.simd import Vector, as_vectors, at_least, at_most, gather, if_below, scatter
from codiffusion.model.compiled import adoption_chance, pull
from codiffusion.model.kernel import Kernel
from meanfield.cavity.blocks import BLOCK_SIZE
from meanfield.cavity.messages import BOTH, HINDERED, Messages, Turn, is_mine, of_nodes
from meanfield.cavity.pairs import Neighbourhoods
from meanfield.cavity.quadrature import joined, of_one, three_values
from meanfield.cavity.transition_arrays import (
    ADOPTED,
    ADOPTIONS,
    FIRST_A,
    FIRST_B,
    MOST_COUNTED,
    NEVER,
    RIVAL,
    Rules,
)

_TERMS = MOST_COUNTED + 1


class Pulls(NamedTuple):
    """Working space for a block of nodes: the law of the pull behind each adoption."""

    terms: np.ndarray  # (adoption,): how many values it takes
    factors: np.ndarray  # (adoption,): the nodes' factors on that pull
    values: np.ndarray  # (adoption, term): with those factors
    odds: np.ndarray  # (adoption, term)
    spreading: np.ndarray  # (adoption, n): the message from the n-th neighbour
    counts: np.ndarray  # (adoption, n, m): the chance that m of the first n neighbours spread
    moments: np.ndarray  # (adoption, n, 4): of the density from the first n neighbours
    chances: np.ndarray  # (term, 2): of this adoption and of its rival
    effects: np.ndarray  # (adoption, n, 2): what the n-th neighbour's spreading adds to those


@inlined
def neighbours(blocks: Neighbourhoods, block: int, layer: int) -> tuple[np.ndarray, np.ndarray]:
    """The sides toward them, and their shares."""
    first, last = blocks.bounds[2 * block + layer], blocks.bounds[2 * block + layer + 1]
    return as_vectors(blocks.sides)[first:last], as_vectors(blocks.shares)[first:last]


@inlined
def _chances(work: Pulls, rival: int, value: Vector) -> tuple[Vector, Vector]:
    """Of an adoption at this pull, and of its rival."""
    own = other = 0.0
    if rival == ADOPTIONS:
        own = adoption_chance(value, 0.0)
    else:
        for term in range(work.terms[rival]):
            against, odds = work.values[rival, term], work.odds[rival, term]
            own += odds * adoption_chance(value, against)
            other += odds * adoption_chance(against, value)
    return own, other


@inlined
def _write(
    work: Pulls,
    row: int,
    n: int,
    sides: np.ndarray,
    which: int,
    off: Vector,
    on: Vector,
    ratios: np.ndarray,
) -> None:
    """Note the chance of an adoption, or of its rival, as the n-th neighbour spreads or not."""
    work.effects[row, n, which] = on - off
    if which == 0:
        scatter(ratios, (sides[n], row), (off + NEVER) / (on + NEVER))
    else:
        scatter(ratios, (sides[n], HINDERED + 1 - ADOPTED[row]), (on + NEVER) / (off + NEVER))


@inlined
def _count(work: Pulls, row: int, width: int, degrees: np.ndarray, pulls: np.ndarray) -> None:
    """Find the law of the pull, from the Poisson-binomial number of neighbours that spread."""
    counts = work.counts[row]
    counts[0, 0] = 1.0
    for n in range(width):
        spreads, carried = work.spreading[row, n], 0.0
        for m in range(n + 1):
            before = counts[n, m]
            counts[n + 1, m] = before * (1 - spreads) + carried
            carried = before * spreads
        counts[n + 1, n + 1] = carried
    work.terms[row] = width + 1
    for m in range(width + 1):
        work.values[row, m] = work.factors[row] * gather(pulls, (degrees, m))
        work.odds[row, m] = counts[width, m]


@inlined
def _average_counts(
    work: Pulls, row: int, rival: int, sides: np.ndarray, ratios: np.ndarray
) -> Vector:
    """Return the mean chance of an adoption, and write it given each of these neighbours."""
    chances, counts = work.chances, work.counts[row]
    for m in range(len(sides) + 1):
        chances[m, 0], chances[m, 1] = _chances(work, rival, work.values[row, m])
    # `chances` becomes the mean over the later neighbours, given that m of the earlier spread.
    for n in range(len(sides) - 1, -1, -1):
        spreads = work.spreading[row, n]
        for which in range(1 if rival == ADOPTIONS else 2):
            off = on = 0.0
            fewer = chances[0, which]
            for m in range(n + 1):
                more = chances[m + 1, which]
                off, on = off + counts[n, m] * fewer, on + counts[n, m] * more
                chances[m, which] = fewer + spreads * (more - fewer)
                fewer = more
            _write(work, row, n, sides, which, off, on, ratios)
    return chances[0, 0]


@inlined
def _match_moments(work: Pulls, row: int, shares: np.ndarray, kernel: Kernel) -> None:
    """Find three values of the pull that stand for its law."""
    moments = of_one(0 * shares[0], shares[0])
    for n in range(len(shares)):
        for order in range(4):
            work.moments[row, n, order] = moments[order]
        moments = joined(moments, of_one(work.spreading[row, n], shares[n]))
    densities, odds = three_values(moments)
    work.terms[row] = 3
    work.values[row, 0], work.odds[row, 0] = work.factors[row] * pull(kernel, 0.0), odds[0]
    for term in range(1, 3):
        work.values[row, term] = work.factors[row] * pull(kernel, densities[term - 1])
        work.odds[row, term] = odds[term]


@inlined
def _average_moments(
    work: Pulls,
    row: int,
    rival: int,
    sides: np.ndarray,
    ratios: np.ndarray,
    shares: np.ndarray,
    kernel: Kernel,
) -> Vector:
    """Return the mean chance of an adoption, and write it given each of these neighbours."""
    later, saved, chances = of_one(0 * shares[0], shares[0]), work.moments[row], work.chances
    for n in range(len(sides) - 1, -1, -1):
        earlier = saved[n, 0], saved[n, 1], saved[n, 2], saved[n, 3]
        densities, odds = three_values(joined(earlier, later))
        for spreads in range(2):
            own = other = 0.0
            for term in range(3):
                value = work.values[row, 0]
                if term or spreads:
                    rest = densities[term - 1] if term else 0.0
                    density = at_most(rest + spreads * shares[n], 1.0)
                    value = work.factors[row] * pull(kernel, density)
                both = _chances(work, rival, value)
                own, other = own + odds[term] * both[0], other + odds[term] * both[1]
            chances[spreads, 0], chances[spreads, 1] = own, other
        for which in range(1 if rival == ADOPTIONS else 2):
            _write(work, row, n, sides, which, chances[0, which], chances[1, which], ratios)
        later = joined(later, of_one(work.spreading[row, n], shares[n]))
    mean = 0.0
    for term in range(3):
        mean += work.odds[row, term] * _chances(work, rival, work.values[row, term])[0]
    return mean


@inlined
def _join_layers(blocks: Neighbourhoods, block: int, work: Pulls, messages: Messages) -> None:
    """Correct a naive node's chances for neighbours on both layers, who often spread both."""
    nodes, common = as_vectors(blocks.nodes)[block], as_vectors(blocks.common)[block]
    sides, most = neighbours(blocks, block, 0)[0], 0
    for count in blocks.common[block]:
        most = max(most, int(count))
    for row in (FIRST_A, FIRST_B):
        mean, change = gather(messages.mean, (nodes, row)), 0.0
        for n in range(most):
            product = work.spreading[FIRST_A, n] * work.spreading[FIRST_B, n]
            covariance = gather(messages.spreading, (sides[n], BOTH)) - product
            effect = work.effects[row, n, 0] * work.effects[RIVAL[row], n, 1]
            change += if_below(n, common, covariance * effect, 0.0)
        scatter(messages.mean, (nodes, row), at_least(mean + change / (mean + NEVER), 0.0))


@inlined
def _find_pulls(
    blocks: Neighbourhoods, block: int, row: int, rules: Rules, messages: Messages, work: Pulls
) -> None:
    layer = ADOPTED[row]
    sides, shares = neighbours(blocks, block, layer)
    work.factors[row] = of_nodes(rules.factors, as_vectors(blocks.nodes)[block], row)
    for n in range(len(sides)):
        work.spreading[row, n] = gather(messages.spreading, (sides[n], row))
    if blocks.counted[block, layer]:
        _count(work, row, len(sides), as_vectors(blocks.degrees)[block, layer], rules.pulls[layer])
    else:
        _match_moments(work, row, shares, rules.kernels[layer])


@inlined
def _average(
    blocks: Neighbourhoods,
    block: int,
    row: int,
    rival: int,
    rules: Rules,
    messages: Messages,
    work: Pulls,
) -> None:
    layer, ratios = ADOPTED[row], messages.ratios
    sides, shares = neighbours(blocks, block, layer)
    if blocks.counted[block, layer]:
        mean = _average_counts(work, row, rival, sides, ratios)
    else:
        mean = _average_moments(work, row, rival, sides, ratios, shares, rules.kernels[layer])
    scatter(messages.mean, (as_vectors(blocks.nodes)[block], row), mean)


@compiled
def find_chances(
    blocks: Neighbourhoods, rules: Rules, messages: Messages, widest: int, turn: Turn
) -> None:
    """Write the chances of the adoptions that are allowed. `widest` is the largest degree."""
    work = Pulls(
        np.zeros(ADOPTIONS, np.int64),
        as_vectors(np.empty((ADOPTIONS, BLOCK_SIZE))),
        as_vectors(np.empty((ADOPTIONS, _TERMS, BLOCK_SIZE))),
        as_vectors(np.empty((ADOPTIONS, _TERMS, BLOCK_SIZE))),
        as_vectors(np.empty((ADOPTIONS, widest, BLOCK_SIZE))),
        as_vectors(np.empty((ADOPTIONS, _TERMS, _TERMS, BLOCK_SIZE))),
        as_vectors(np.empty((ADOPTIONS, widest, 4, BLOCK_SIZE))),
        as_vectors(np.empty((_TERMS, 2, BLOCK_SIZE))),
        as_vectors(np.empty((ADOPTIONS, widest, 2, BLOCK_SIZE))),
    )
    contested = rules.allowed[FIRST_A] and rules.allowed[FIRST_B]
    for block in range(len(blocks.nodes)):
        if not is_mine(block, turn):
            continue
        for row in range(ADOPTIONS):
            if rules.allowed[row]:
                _find_pulls(blocks, block, row, rules, messages, work)
        for row in range(ADOPTIONS):
            if rules.allowed[row]:
                rival = RIVAL[row] if contested else ADOPTIONS
                _average(blocks, block, row, rival, rules, messages, work)
        if contested:
            _join_layers(blocks, block, work, messages)
