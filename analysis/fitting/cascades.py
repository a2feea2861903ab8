"""Who adopted when, in steps, on a known network.

Only those with an event or an early end of observation are stored, and only the neighbours of
adopters are looked at one by one. All others are alike, so they are counted.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from codiffusion import limits
from codiffusion.model.states import State
from codiffusion.model.transitions import transitions
from codiffusion.networks.multiplex import Multiplex
from codiffusion.readers.events import Events

_BYTES_PER_TIE = 400  # at the peak of turning ties into spells


class People(NamedTuple):
    """A person is one node in one cascade. The first people are the rows of the cascades."""

    cascade: np.ndarray
    node: np.ndarray
    weight: np.ndarray  # how many people this one stands for


class Ties(NamedTuple):
    """The edges that lead out of a contagion's adopters, and the steps in which they exist."""

    source: np.ndarray  # a row
    target: np.ndarray  # a person
    share: np.ndarray  # of the target's density
    first: np.ndarray
    last: np.ndarray


@dataclass(frozen=True, eq=False)
class Cascades:
    """The data of a fit. Step t leads from time t - 1 to time t, for t from 1 to `steps`.

    The rows are sorted by cascade and then node. Whoever has none was watched to the end, and
    adopted nothing. After their `last` step, people stay in the network as they were last seen:
    they adopt nothing more, and what they hold spreads on.
    """

    networks: Mapping[int, Multiplex]  # each governs the steps after its time; the first is at 0
    cascade: np.ndarray  # (row,)
    node: np.ndarray  # (row,)
    times: np.ndarray  # (row, event): A, B and dormancy, where `steps + 1` means not seen
    last: np.ndarray  # (row,): the last step in which the person was observed
    given: np.ndarray  # (cascade, contagion): the time up to which adoptions are taken as given
    steps: int
    dormancy_seen: bool
    adoption: str

    @classmethod
    def of_events(cls, events: Events, adoption: str) -> Cascades:
        rows = events.cascade, events.node, events.times.astype(np.int64), events.last
        settings = events.given, events.steps, events.dormancy_seen, adoption
        return cls(events.networks, *rows, *settings)

    @classmethod
    def of_everyone(
        cls,
        network: Multiplex,
        times: np.ndarray,
        given: np.ndarray,
        steps: int,
        dormancy_seen: bool,
        adoption: str = "inclusive",
    ) -> Cascades:
        """From the (cascade, node, event) times of people who were all watched to the end."""
        cascade, node = np.nonzero((times <= steps).any(axis=2))
        rows, last = times[cascade, node].astype(np.int64), np.full(len(node), steps)
        return cls({0: network}, cascade, node, rows, last, given, steps, dormancy_seen, adoption)

    @property
    def network(self) -> Multiplex:
        """The network at the start. All later ones have its labels."""
        return self.networks[0]

    @property
    def waves(self) -> list[tuple[int, int, Multiplex]]:
        """The first and last step that each network governs, and that network."""
        begins = sorted(time for time in self.networks if time < self.steps)
        ends = [*begins[1:], self.steps]
        return [(t + 1, end, self.networks[t]) for t, end in zip(begins, ends, strict=True)]

    @property
    def present(self) -> list[int]:
        """The contagions that anyone could adopt."""
        return [index for index in (0, 1) if (self.given[:, index] < self.steps).any()]

    @cached_property
    def is_given(self) -> np.ndarray:
        """(row, contagion): whether there is an adoption that the fit takes as given."""
        return self.times[:, :2] <= self.given[self.cascade]

    @cached_property
    def counted(self) -> np.ndarray:
        """(row, contagion): whether there is an adoption for the fit to explain."""
        return ~self.is_given & (self.times[:, :2] <= self.steps)

    def with_dormancy(self, dormant: np.ndarray) -> Cascades:
        """The same adoptions, as if these times of dormancy had been seen."""
        times = np.column_stack([self.times[:, :2], dormant])
        return replace(self, times=times, dormancy_seen=True)

    def only(self, chosen: np.ndarray) -> Cascades:
        """Some of the cascades, whose numbers are given in order."""
        rows = np.isin(self.cascade, chosen)
        return replace(
            self,
            cascade=np.searchsorted(chosen, self.cascade[rows]),
            node=self.node[rows],
            times=self.times[rows],
            last=self.last[rows],
            given=self.given[chosen],
        )

    # Who is looked at, and who is counted.

    @property
    def ties(self) -> tuple[Ties, Ties]:
        """Those of A and of B."""
        return self._neighbourhood[1]

    def people(self, kinds: np.ndarray | None = None) -> People:
        """Everyone. Of those whom no adopter is tied to, one stands for all who are alike.

        They are alike if their cascades start together, and their nodes have the same number in
        `kinds`. Those numbers count from 0 without gaps.
        """
        if kinds is None:
            kinds = np.zeros(self.network.size, np.int64)
        cascade, node = self._neighbourhood[0]
        _, example_cascade, start, cascades = np.unique(
            self.given, axis=0, return_index=True, return_inverse=True, return_counts=True
        )
        _, example_node, nodes = np.unique(kinds, return_index=True, return_counts=True)
        others = np.outer(cascades, nodes)
        np.subtract.at(others, (start.ravel()[cascade], kinds[node]), 1)
        starts, kind = np.nonzero(others)
        return self._and_others(example_cascade[starts], example_node[kind], others[starts, kind])

    def people_by_group(self, groups: np.ndarray) -> People:
        """Like `people`, for the groups of each cascade that have an adopter, and kept apart."""
        cascade, node = self._neighbourhood[0]
        _, example_node, nodes = np.unique(groups, return_index=True, return_counts=True)
        keys, seen = np.unique(cascade * len(nodes) + groups[node], return_counts=True)
        cascade, group = np.divmod(keys, len(nodes))
        others = nodes[group] - seen
        return self._and_others(
            *(each[others > 0] for each in (cascade, example_node[group], others))
        )

    def everyone(self) -> People:
        """Each node of each cascade, with nobody standing for another."""
        cascade, node = self._neighbourhood[0]
        is_other = np.ones((len(self.given), self.network.size), bool)
        is_other[cascade, node] = False
        other_cascade, other_node = np.nonzero(is_other)
        return self._and_others(other_cascade, other_node, np.ones(len(other_node)))

    def _and_others(self, cascade: np.ndarray, node: np.ndarray, weight: np.ndarray) -> People:
        seen_cascade, seen_node = self._neighbourhood[0]
        return People(
            np.concatenate([seen_cascade, cascade]),
            np.concatenate([seen_node, node]),
            np.concatenate([np.ones(len(seen_node)), weight]),
        )

    @cached_property
    def _neighbourhood(self) -> tuple[tuple[np.ndarray, np.ndarray], tuple[Ties, Ties]]:
        """The cascade and node of each row and of each other neighbour of an adopter; the ties."""
        size = self.network.size
        a, b = (self._ties_to_nodes(contagion) for contagion in (0, 1))
        rows = self.cascade.astype(np.int64) * size + self.node
        targets = [rows[ties.source] - self.node[ties.source] + ties.target for ties in (a, b)]
        keys = np.concatenate([rows, np.setdiff1d(np.concatenate(targets), rows)])
        order = np.argsort(keys, kind="stable")
        to_a, to_b = (order[np.searchsorted(keys[order], each)] for each in targets)
        return np.divmod(keys, size), (a._replace(target=to_a), b._replace(target=to_b))

    def _ties_to_nodes(self, contagion: int) -> Ties:
        parts = []
        for first, last, network in self.waves:
            layer = network.layers[contagion]
            adopters = np.flatnonzero(self.times[:, contagion] < last)
            degrees = layer.degrees[self.node[adopters]].astype(np.int64)
            limits.check_result_size(
                _BYTES_PER_TIE * int(degrees.sum()) * len(self.networks),
                f"A fit to adopters with {degrees.sum():,} ties in all",
                "Fit a sample of the cascades.",
            )
            edges = ranges(layer.offsets[self.node[adopters]], degrees)
            target = layer.targets[edges]
            weights = 1.0 if layer.weights is None else layer.weights[edges]
            steps = np.full(len(edges), first), np.full(len(edges), last)
            share = weights / layer.totals[target]
            parts.append((np.repeat(adopters, degrees), target, share, *steps))
        return Ties(*map(np.concatenate, zip(*parts, strict=True)))

    def times_of(self, people: People) -> np.ndarray:
        """(event, person)."""
        times = np.full((3, len(people.node)), self.steps + 1)
        times[:, : len(self.node)] = self.times.T
        return times

    def at_risk(self, people: People) -> tuple[np.ndarray, np.ndarray]:
        """(contagion, person), twice: the first and the last step in which they could adopt."""
        adopted = self.times_of(people)[:2]
        if all(row.source is State.naive for row in transitions(self.adoption) if row.is_adoption):
            adopted = np.minimum(adopted, adopted[::-1])
        last = np.full(len(people.node), self.steps)
        last[: len(self.node)] = self.last
        return self.given[people.cascade].T + 1, np.minimum(adopted, last)

    # The draws for dormancy.

    @cached_property
    def arrives(self) -> np.ndarray:
        """(row, contagion): a contagion's very first adopters, who come after their step's draw."""
        earliest = np.full(self.given.shape, self.steps + 1)
        np.minimum.at(earliest, self.cascade, self.times[:, :2])
        return self.is_given & (self.times[:, :2] == earliest[self.cascade])

    @cached_property
    def arrives_dormant(self) -> np.ndarray:
        """(row, contagion): those of them who were put there dormant, and not by any draw."""
        return self.arrives & (self.times[:, :2] == self.times[:, 2:])

    @property
    def first_draws(self) -> np.ndarray:
        """(contagion, row): the first step whose draw for dormancy finds it held."""
        return (self.times[:, :2] + self.arrives).T

    def dormancy_draws(self) -> tuple[np.ndarray, np.ndarray]:
        """How often holders of A, of B and of both stayed active, and how often they stopped."""
        first, both = np.sort(self.first_draws, axis=0)
        state, dormant = self.first_draws.argmin(axis=0), self.times[:, 2]
        is_placed = self.arrives_dormant.any(axis=1)
        active_until = np.minimum(dormant + is_placed, self.last + 1)
        begin = np.maximum(first, self.given.min(axis=1)[self.cascade] + 1)
        alone = (np.minimum(active_until, both) - begin).clip(0)
        together = (active_until - np.maximum(both, begin)).clip(0)
        stops = (begin <= dormant) & (dormant <= self.last) & ~is_placed
        stayed = [*np.bincount(state, alone, 2), together.sum()]
        stopped = np.bincount(np.where(dormant < both, state, 2)[stops], minlength=3)
        return np.array(stayed, float), stopped.astype(float)


def ranges(begins: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The ranges of whole numbers with these beginnings and lengths, one after another."""
    ends = np.cumsum(lengths)
    return np.arange(lengths.sum()) + np.repeat(begins - (ends - lengths), lengths)
