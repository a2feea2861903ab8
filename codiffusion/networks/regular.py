"""Random regular graphs, by the pairing method of Steger and Wormald.

Free stubs are joined two at a time, uniformly among the pairs that keep the graph simple. For a
fixed degree the result is asymptotically uniform. networkx does the same, hundreds of times slower.

Steger and Wormald (1999), Combinatorics, Probability and Computing 8, 377.
"""

import numpy as np

from codiffusion._numba.compiling import compiled, inlined


def random_regular(size: int, degree: int, rng: np.random.Generator) -> np.ndarray:
    """Return the neighbours of each node, as a (size, degree) array."""
    if 2 * degree >= size:  # pairing a dense graph nearly always gets stuck; its complement won't
        absent = np.eye(size, dtype=bool)
        np.put_along_axis(absent, random_regular(size, size - 1 - degree, rng), True, axis=1)
        return np.nonzero(~absent)[1].reshape(size, degree)
    neighbours = np.empty((size, degree), np.int32)
    filled, stubs = np.empty(size, np.int32), np.empty(size * degree, np.uint32)
    while not _pair_stubs(neighbours, filled, stubs, rng):
        pass
    return neighbours


@inlined
def _may_join(neighbours: np.ndarray, first: int, second: int) -> bool:
    allowed = first != second
    for slot in range(neighbours.shape[1]):
        allowed &= neighbours[first, slot] != second
    return allowed


@inlined
def _is_stuck(neighbours: np.ndarray, owners: np.ndarray, free: int) -> bool:
    for one in range(free):
        for other in range(one):
            if _may_join(neighbours, owners[one], owners[other]):
                return False
    return True


@compiled
def _pair_stubs(
    neighbours: np.ndarray, filled: np.ndarray, owners: np.ndarray, rng: np.random.Generator
) -> bool:
    size, degree = neighbours.shape
    for node in range(size):
        filled[node] = 0
        for slot in range(degree):
            neighbours[node, slot] = -1
            owners[node * degree + slot] = node
    free = size * degree
    while free:
        one, other = np.uint32(rng.random() * free), np.uint32(rng.random() * free)
        first, second = owners[one], owners[other]
        if _may_join(neighbours, first, second):
            neighbours[first, filled[first]] = second
            neighbours[second, filled[second]] = first
            filled[first] += 1
            filled[second] += 1
            owners[one if one > other else other] = owners[free - 1]
            owners[other if one > other else one] = owners[free - 2]
            free -= 2
        elif free <= degree * degree and _is_stuck(neighbours, owners, free):
            return False
    return True
