"""The neighbourhoods that a node can have on one layer, and how they change."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.degrees import Degrees
from meanfield.master_equations.neighbour_status import Status

MAX_NEIGHBOURHOODS = 1_000  # per layer
MAX_DEGREE = 30
_FOLDED_EDGE_SHARE = 1e-3

_MOVES = [
    (Status.susceptible, Status.active),
    (Status.susceptible, Status.removed),
    (Status.active, Status.removed),
    (Status.susceptible, Status.susceptible),
    (Status.active, Status.active),
]
_CHANGES = 3  # the first moves are changes of status

Blocks = list[np.ndarray]
"""A (to, from) matrix over neighbourhoods. A degree never changes, so each has its own block."""


def obstacle(layer: Degrees | None) -> str | None:
    """Why the master equations cannot take this layer, if they cannot."""
    if layer is None or layer.redrawn:
        return "The master equations need fixed neighbours and a finite degree on both layers"
    degrees, _ = _folded(layer)
    count = int(((degrees + 1) * (degrees + 2) // 2).sum())
    if degrees[-1] > MAX_DEGREE or count > MAX_NEIGHBOURHOODS:
        return (
            f"The master equations take degrees up to {MAX_DEGREE} and {MAX_NEIGHBOURHOODS:,} "
            f"kinds of neighbourhood on a layer (enough for 'er:6'), and degrees up to "
            f"{degrees[-1]:,} make {count:,}"
        )
    return None


class Neighbourhoods:
    """Every (degree, susceptible neighbours, active neighbours) of a layer."""

    def __init__(self, layer: Degrees | None) -> None:
        reason = obstacle(layer)
        if reason or layer is None:
            raise InputError(f"degree: {reason}. Use closure='mean-field'.")
        self._degrees, shares = _folded(layer)
        self._kinds = [
            (k, u, m)
            for k in self._degrees.tolist()
            for u in range(k + 1)
            for m in range(k - u + 1)
        ]
        degree, susceptible, active = np.array(self._kinds).T
        self.size = len(self._kinds)
        self.counts = np.array([susceptible, active], float)  # (status, neighbourhood)
        self.densities = active / np.maximum(degree, 1)
        self.untouched = (susceptible == degree) * shares[np.searchsorted(self._degrees, degree)]
        edges = [*np.searchsorted(degree, self._degrees).tolist(), self.size]
        self._spans = [slice(*ends) for ends in pairwise(edges)]

    def transition(self, chances: np.ndarray) -> Blocks:
        """One step, in which each neighbour changes status by this (from, to) matrix of chances."""
        places, ways, moves = self._outcomes
        terms = ways.copy()
        for move, counts in zip(_MOVES, moves, strict=True):
            terms *= (chances[move] ** np.arange(self._degrees[-1] + 1)).take(counts)
        return self._blocks(places, terms)

    def generator(self, rates: np.ndarray) -> Blocks:
        """The same in continuous time, where one neighbour changes at a time."""
        places, counts, moves = self._single_changes
        return self._blocks(places, counts * np.array([rates[move] for move in _MOVES])[moves])

    def apply(self, blocks: Blocks, shares: np.ndarray, axis: int) -> np.ndarray:
        result = np.empty_like(shares)
        for span, block in zip(self._spans, blocks, strict=True):
            if axis == 0:
                np.matmul(block, shares[span], out=result[span])
            else:
                np.matmul(shares[:, span], block.T, out=result[:, span])
        return result

    def _blocks(self, places: np.ndarray, terms: np.ndarray) -> Blocks:
        sizes = [span.stop - span.start for span in self._spans]
        entries = np.bincount(places, terms, sum(size**2 for size in sizes))
        blocks = []
        for size in sizes:
            blocks.append(entries[: size**2].reshape(size, size))
            entries = entries[size**2 :]
        return blocks

    @cached_property
    def _offsets(self) -> dict[tuple[int, int, int], tuple[int, int]]:
        """Where the row and the column of each neighbourhood lie among the blocks' entries."""
        places, offset = {}, 0
        for span in self._spans:
            size = span.stop - span.start
            for index, kind in enumerate(self._kinds[span]):
                places[kind] = offset + index * size, index
            offset += size**2
        return places

    def _place(self, kind: tuple[int, int, int], activated: int, removed: int, dormant: int) -> int:
        degree, susceptible, active = kind
        reached = degree, susceptible - activated - removed, active + activated - dormant
        return self._offsets[reached][0] + self._offsets[kind][1]

    @cached_property
    def _outcomes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each way to share the neighbours out among the moves, and its multiplicity."""
        places, ways, moves = [], [], []
        for kind in self._kinds:
            _, susceptible, active = kind
            for activated in range(susceptible + 1):
                left = susceptible - activated
                for removed in range(left + 1):
                    choices = math.comb(susceptible, activated) * math.comb(left, removed)
                    for dormant in range(active + 1):
                        places.append(self._place(kind, activated, removed, dormant))
                        ways.append(choices * math.comb(active, dormant))
                        moves.append(
                            (activated, removed, dormant, left - removed, active - dormant)
                        )
        return np.array(places), np.array(ways, float), np.array(moves).T.copy()

    @cached_property
    def _single_changes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The gain and the loss from each change of one neighbour's status."""
        entries = []
        for kind in self._kinds:
            for move, changed in enumerate(np.eye(_CHANGES, dtype=int).tolist()):
                if count := kind[1 + _MOVES[move][0]]:
                    entries.append((self._place(kind, *changed), count, move))
                    entries.append((self._place(kind, 0, 0, 0), -count, move))
        places, counts, moves = np.array(entries, int).reshape(-1, 3).T
        return places, counts, moves


def _folded(layer: Degrees) -> tuple[np.ndarray, np.ndarray]:
    """Degrees and shares, with the rarest large degrees counted as the largest that is kept."""
    from_here_up = layer.size_biased[::-1].cumsum()[::-1]
    kept = max(1, int((from_here_up > _FOLDED_EDGE_SHARE).sum()))
    return layer.values[:kept], np.append(layer.shares[: kept - 1], layer.shares[kept - 1 :].sum())
