"""Each person's time at risk, cut into spells in which nothing changes around them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from analysis.fitting.cascades import Cascades, People, ranges
from codiffusion import limits

_UNIT = 2**52  # a density of 1, as whole numbers add and subtract without rounding
_BYTES_PER_STEP = 300  # of one person, at the peak of a fit


class Influences(NamedTuple):
    """For each tie that could pass a contagion, the steps from `first` to `last` when it could."""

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
    weight: np.ndarray  # how many people the person stands for
    density: np.ndarray  # (contagion, spell), like the next three
    open: np.ndarray  # whether the person could adopt it
    took: np.ndarray  # whether they did. Such a spell lasts one step.
    holds: np.ndarray  # whether they had it already

    def select(self, which: np.ndarray) -> Spells:
        return Spells(*(field[..., which] for field in self))

    def step_by_step(self, request: str, advice: str, length: int = 1) -> Spells:
        """The same spells, cut after every `length` steps. The texts go into a refusal."""
        last = self.first + self.length - 1
        counts = period_of(last, length) - period_of(self.first, length) + 1
        limits.check_result_size(_BYTES_PER_STEP * int(counts.sum()), request, advice)
        pieces = self.select(np.repeat(np.arange(len(counts)), counts))
        ends = length * ranges(period_of(self.first, length), counts)
        first = np.maximum(pieces.first, ends - length + 1)
        last = np.minimum(np.repeat(last, counts), ends)
        return pieces._replace(first=first, length=last - first + 1)


def period_of(steps: np.ndarray, length: int) -> np.ndarray:
    """Steps and periods both count from 1."""
    return (steps + length - 1) // length


def influences(
    cascades: Cascades, people: People, contagion: int, unit: int, memory: int | None = None
) -> Influences:
    """An adopter spreads until dormant, or for `memory` steps. A density of 1 is `unit`."""
    ties = cascades.ties[contagion]
    begin, end = (each[contagion, ties.target] for each in cascades.at_risk(people))
    adopted, dormant = cascades.times[ties.source, contagion], cascades.times[ties.source, 2]
    first = np.maximum.reduce([adopted + 1, begin, ties.first])
    last = np.minimum.reduce([dormant, end, ties.last])
    if memory is not None:
        last = np.minimum(last, adopted + memory)
    share = np.rint(ties.share * unit).clip(1).astype(np.int64)
    columns = ties.source, ties.target, first, last, share
    return Influences(*(column[first <= last] for column in columns))


def spells_of(
    cascades: Cascades, people: People, memory: int | None = None, unit: int | None = None
) -> Spells:
    """Densities are shares, or with `unit` whole numbers of which that many make 1."""
    # Each of the four fields of a contagion is a sum of amounts that last from one step to another.
    # So the amounts are added where they begin and taken off where they end, and then summed up.
    terms: list[tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray | int]] = []
    begins, ends = cascades.at_risk(people)
    for index, (begin, end) in enumerate(zip(begins, ends, strict=True)):
        edges = influences(cascades, people, index, unit or _UNIT, memory)
        adopted = cascades.times[:, index]
        able = np.flatnonzero(begin <= end)
        takers = np.flatnonzero(cascades.counted[:, index])
        holders = np.flatnonzero(adopted < cascades.steps)
        to_the_end = np.full(len(holders), cascades.steps)
        terms += [
            (index, edges.target, edges.first, edges.last, edges.share),
            (2 + index, able, begin[able], end[able], 1),
            (4 + index, takers, adopted[takers], adopted[takers], 1),
            (6 + index, holders, adopted[holders].clip(0) + 1, to_the_end, 1),
        ]
    span = cascades.steps + 2
    keys = [who * span + at for _, who, first, last, _ in terms for at in (first, last + 1)]
    breaks, positions = np.unique(np.concatenate(keys), return_inverse=True)
    parts = iter(np.split(positions, np.cumsum([len(each) for each in keys])))
    fields = np.zeros((8, len(breaks)), np.int64)
    for field, *_, amount in terms:
        np.add.at(fields[field], next(parts), amount)
        np.subtract.at(fields[field], next(parts), amount)
    np.cumsum(fields, axis=1, out=fields)

    kept = np.flatnonzero(fields[2:4].any(axis=0))
    person, first = np.divmod(breaks[kept], span)
    length = breaks[kept + 1] - breaks[kept]
    exposure, is_open, took, holds = fields[:, kept].reshape(4, 2, -1)
    density = exposure / _UNIT if unit is None else exposure
    weight = people.weight[person]
    return Spells(person, first, length, weight, density, is_open > 0, took > 0, holds > 0)


def distinct_columns(fields: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The position of one example of each distinct column, and each column's number among those."""
    order = np.lexsort(fields)
    is_new = np.ones(len(order), bool)
    is_new[1:] = np.diff(fields[:, order]).any(axis=0)
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(is_new) - 1
    return order[is_new], number
