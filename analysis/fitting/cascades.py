"""Who adopted when, in steps, on a known network."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from codiffusion.model.states import State
from codiffusion.model.transitions import transitions
from codiffusion.networks.multiplex import Multiplex

_UNIT = 2**52


class Influences(NamedTuple):
    """For each edge that could pass a contagion, the steps from `first` to `last` when it could."""

    source: np.ndarray
    target: np.ndarray
    first: np.ndarray
    last: np.ndarray
    share: np.ndarray  # of the target's density, as a whole number


class Spells(NamedTuple):
    """Stretches of steps in which a person can adopt, and nothing changes around them."""

    person: np.ndarray
    first: np.ndarray
    length: np.ndarray
    density: np.ndarray  # (contagion, spell), like the next two
    open: np.ndarray  # whether the person could adopt it
    took: np.ndarray  # whether they did. Such a spell lasts one step.


@dataclass(frozen=True, eq=False)
class Cascades:
    """The data of a fit. A person is one node in one cascade.

    Step t leads from time t - 1 to time t, and the steps from 1 to `steps` were observed.
    """

    network: Multiplex
    times: np.ndarray  # (cascade, node, event), where `steps + 1` means not by the end
    given: np.ndarray  # (cascade, contagion): the time up to which adoptions are taken as given
    steps: int
    dormancy_seen: bool
    adoption: str

    @cached_property
    def events(self) -> np.ndarray:
        """(event, person): the times of adopting A, adopting B and going dormant."""
        return np.ascontiguousarray(self.times.reshape(-1, 3).T)

    @cached_property
    def open_from(self) -> np.ndarray:
        """(contagion, person): the first step in which the person could adopt."""
        return np.repeat(self.given.T, self.network.size, axis=1) + 1

    @cached_property
    def open_until(self) -> np.ndarray:
        """(contagion, person): the last such step."""
        adopted = self.events[:2]
        rows = transitions(self.adoption)
        if all(row.source is State.naive for row in rows if row.is_adoption):
            adopted = np.minimum(adopted, adopted[::-1])
        return np.minimum(adopted, self.steps)

    @cached_property
    def counted(self) -> np.ndarray:
        """(contagion, person): whether there is an adoption for the fit to explain."""
        return (self.events[:2] >= self.open_from) & (self.events[:2] <= self.steps)

    @property
    def present(self) -> list[int]:
        """The contagions that anyone could adopt."""
        return [index for index in (0, 1) if (self.given[:, index] < self.steps).any()]

    @cached_property
    def first_draws(self) -> np.ndarray:
        """(contagion, person): the first step whose draw for dormancy finds it held.

        A contagion's very first adopters arrive after their step's draw.
        """
        adopted = self.times[..., :2]
        arrives = (adopted == adopted.min(axis=1, keepdims=True)) & (adopted <= self.given[:, None])
        return (adopted + arrives).reshape(-1, 2).T

    def influences(self, contagion: int, unit: int, memory: int | None = None) -> Influences:
        """An adopter spreads until dormant, or for `memory` steps. A density of 1 is `unit`."""
        layer, size = self.network.layers[contagion], self.network.size
        weights = 1.0 if layer.weights is None else layer.weights
        share = np.rint(weights / layer.totals[layer.targets] * unit).clip(1).astype(np.int64)
        shift = np.arange(len(self.times))[:, None] * size
        source = (shift + layer.sources).ravel()
        target = (shift + layer.targets).ravel()
        adopted = self.events[contagion, source]
        first = np.maximum(adopted + 1, self.open_from[contagion, target])
        last = np.minimum(self.open_until[contagion, target], self.events[2, source])
        if memory is not None:
            last = np.minimum(last, adopted + memory)
        columns = source, target, first, last, np.tile(share, len(shift))
        return Influences(*(column[first <= last] for column in columns))

    def spells(self, memory: int | None = None, unit: int | None = None) -> Spells:
        """Densities are shares, or with `unit` whole numbers of which that many make 1."""
        everyone, span = np.arange(self.events.shape[1]), self.steps + 2
        # The field, the people, their first and last steps, and what is added.
        changes: list[tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray | int]] = []
        for index in (0, 1):
            edges = self.influences(index, unit or _UNIT, memory)
            begin, end = self.open_from[index], self.open_until[index]
            able, takers = everyone[begin <= end], everyone[self.counted[index]]
            changes += [
                (index, edges.target, edges.first, edges.last, edges.share),
                (2 + index, able, begin[able], end[able], 1),
                (4 + index, takers, end[takers], end[takers], 1),
            ]
        keys = [who * span + at for _, who, first, last, _ in changes for at in (first, last + 1)]
        breaks, positions = np.unique(np.concatenate(keys), return_inverse=True)
        parts = iter(np.split(positions, np.cumsum([len(each) for each in keys])))
        fields = np.zeros((6, len(breaks)), np.int64)
        for field, *_, amount in changes:
            np.add.at(fields[field], next(parts), amount)
            np.subtract.at(fields[field], next(parts), amount)
        fields = fields.cumsum(axis=1)
        kept = np.flatnonzero(fields[2:4].any(axis=0))
        person, first = np.divmod(breaks[kept], span)
        density, able, took = fields[:, kept].reshape(3, 2, -1)
        length = breaks[kept + 1] - breaks[kept]
        return Spells(
            person, first, length, density if unit else density / _UNIT, able > 0, took > 0
        )

    def dormancy_draws(self) -> tuple[np.ndarray, np.ndarray]:
        """How often holders of A, of B and of both stayed active, and how often they stopped."""
        first, both = np.sort(self.first_draws, axis=0)
        state, dormant = self.first_draws.argmin(axis=0), self.events[2]
        begin = np.maximum(first, self.open_from.min(axis=0))
        alone = (np.minimum(dormant, both) - begin).clip(0)
        together = (dormant - np.maximum(both, begin)).clip(0)
        stops = (begin <= dormant) & (dormant <= self.steps)
        stayed = [*np.bincount(state, alone, 2), together.sum()]
        stopped = np.bincount(np.where(dormant < both, state, 2)[stops], minlength=3)
        return np.array(stayed, float), stopped.astype(float)
