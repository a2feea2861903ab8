"""Irregular random graphs, as the two ends of each edge."""

import math

import numpy as np

from codiffusion._numba.compiling import compiled, compiled_in_place
from codiffusion.networks.layers import Graph

Ends = tuple[np.ndarray, np.ndarray]


def erdos_renyi(size: int, chance: float, rng: np.random.Generator) -> Ends:
    """Join each pair with this chance, skipping over the others in geometric jumps.

    Batagelj and Brandes (2005), Physical Review E 71, 036113.
    """
    firsts = np.arange(size + 1) * np.arange(-1, size) // 2  # pair firsts[i] + j is (i, j), j < i
    pairs, found, reached = firsts[-1], [np.empty(0)], -1.0
    while chance > 0 and reached < pairs:
        jumps = rng.geometric(chance, math.ceil((pairs - reached) * chance * 1.02) + 1)
        found.append(reached + np.cumsum(jumps, dtype=np.float64))  # as integers they can overflow
        reached = found[-1][-1]
    joined = np.concatenate(found)
    sources = np.repeat(np.arange(size), np.diff(np.searchsorted(joined, firsts)))
    return sources, joined[: len(sources)].astype(np.int64) - firsts[sources]


def watts_strogatz(size: int, degree: int, rewiring: float, rng: np.random.Generator) -> Ends:
    """A ring on which each edge, with the chance `rewiring`, moves its far end to any other node.

    Watts and Strogatz (1998), Nature 393, 440.
    """
    nodes, per_side = np.arange(size, dtype=np.int32), degree // 2
    far_ends = (nodes[:, None] + np.arange(1, per_side + 1, dtype=np.int32)) % np.int32(size)
    _rewire(far_ends, np.full(size, degree, np.int32), float(rewiring), rng)
    return np.repeat(nodes, per_side), far_ends.ravel()


def barabasi_albert(size: int, new_edges: int, rng: np.random.Generator) -> Ends:
    """From a star on, each new node joins `new_edges` others, chosen in proportion to degree.

    Barabási and Albert (1999), Science 286, 509.
    """
    stubs = np.zeros((new_edges * (size - new_edges), 2), np.int32)
    stubs[:new_edges, 0] = np.arange(1, new_edges + 1)
    _attach(stubs.ravel(), np.zeros(size, np.int32), new_edges, rng)
    return stubs[:, 0], stubs[:, 1]


def configuration_model(degrees: np.ndarray, rng: np.random.Generator) -> Ends:
    """Pair all stubs at random. The degrees must have an even sum."""
    stubs = np.repeat(np.arange(len(degrees)), degrees)
    rng.shuffle(stubs)
    return stubs[0::2], stubs[1::2]


def simple_graph(ends: Ends, size: int) -> Graph:
    """The undirected graph with these edges, without loops or repeats."""
    sources, targets = (np.ascontiguousarray(end, np.uint32) for end in ends)
    offsets, rows = np.zeros(size + 1, np.uint32), np.empty(2 * len(sources), np.uint32)
    _compress(sources, targets, offsets, rows, np.full(size, size, np.uint32))
    return Graph(offsets.view(np.int32), rows[: offsets[-1]].view(np.int32))


@compiled
def _rewire(
    far_ends: np.ndarray, degrees: np.ndarray, rewiring: float, rng: np.random.Generator
) -> None:
    size, per_side = far_ends.shape
    for lap in range(per_side):
        for node in range(size):
            if rng.random() >= rewiring or degrees[node] == size - 1:
                continue
            other, is_taken = 0, True
            while is_taken:
                other = int(rng.random() * size)
                is_taken = other == node
                for slot in range(per_side):
                    is_taken |= far_ends[node, slot] == other or far_ends[other, slot] == node
            degrees[far_ends[node, lap]] -= 1
            degrees[other] += 1
            far_ends[node, lap] = other


@compiled
def _attach(
    stubs: np.ndarray, chosen_by: np.ndarray, new_edges: int, rng: np.random.Generator
) -> None:
    """A node is among the stubs once for each of its edges, so a uniform stub is preferential."""
    filled = 2 * new_edges
    for node in range(new_edges + 1, len(chosen_by)):
        older = filled
        while filled < older + 2 * new_edges:
            other = stubs[int(rng.random() * older)]
            if chosen_by[other] != node:
                chosen_by[other] = stubs[filled] = node
                stubs[filled + 1] = other
                filled += 2


@compiled_in_place
def _compress(
    sources: np.ndarray,
    targets: np.ndarray,
    offsets: np.ndarray,
    rows: np.ndarray,
    seen_by: np.ndarray,
) -> None:
    """A counting sort of both directions of each edge, then one pass that drops repeats."""
    for edge in range(len(sources)):
        offsets[sources[edge]] += 1
        offsets[targets[edge]] += 1
    for node in range(len(seen_by)):
        offsets[node + 1] += offsets[node]
    for edge in range(len(sources)):
        for one, other in (sources[edge], targets[edge]), (targets[edge], sources[edge]):
            offsets[one] -= 1
            rows[offsets[one]] = other
    kept = 0
    for node in range(len(seen_by)):
        first, offsets[node], seen_by[node] = offsets[node], kept, node
        for place in range(first, offsets[node + 1]):
            rows[kept] = other = rows[place]
            kept += seen_by[other] != node
            seen_by[other] = node
    offsets[len(seen_by)] = kept
