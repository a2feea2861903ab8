"""Setting a table's people on the nodes of a network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.networks.layers import Graph
from codiffusion.networks.multiplex import Multiplex
from codiffusion.networks.topology import Network, checked_network, layers_of
from codiffusion.readers.events.advice import doubt
from codiffusion.readers.events.layouts import Records
from codiffusion.readers.events.people import loosely
from codiffusion.readers.phrasing import Caveat, listed, option

_MOST_PEOPLE = 20_000_000


class Waves:
    """The argument `network`: one network, or one for each time from which it governs."""

    def __init__(self, network: Network | Mapping[Any, Network] | None, notes: list[str]) -> None:
        self.changes = isinstance(network, Mapping)
        given = network if isinstance(network, Mapping) else {None: network}
        if not given:
            raise InputError("network is an empty mapping. Give a network for each time.")
        self.networks = {time: checked_network(each) for time, each in given.items()}
        self.labels: list[Hashable] = []
        self.positions = {}
        for time, each in self.networks.items():
            labels = list(each.labels)
            found = positions(labels, self.labels, notes)
            if self.labels and (found < 0).all():
                raise InputError(f"the network of {time} shares no node with those before it.")
            self.labels += [labels[node] for node in np.flatnonzero(found < 0)]
            found[found < 0] = np.arange(len(self.labels) - (found < 0).sum(), len(self.labels))
            self.positions[time] = found
        if lacking := [time for time, at in self.positions.items() if len(at) < len(self.labels)]:
            notes.append(
                f"the networks of {listed(lacking)} lack some nodes, which have no ties there"
            )

    @cached_property
    def _spellings(self) -> set[str]:
        return set(map(loosely, self.labels))

    def is_node(self, label: Hashable) -> bool:
        return loosely(label) in self._spellings

    @property
    def has_look_alikes(self) -> bool:
        """Whether two nodes differ only in case, spaces or zeros."""
        return len(self._spellings) < len(self.labels)

    def on_nodes(
        self, labels: Sequence[Hashable], kept: np.ndarray, needed: Sequence[int]
    ) -> dict[Any, Multiplex]:
        """Each network, on those of `labels` that are kept. These begin with its own."""
        found = {}
        for time, each in self.networks.items():
            network, at = _known_network(each, needed), self.positions[time]
            if not (kept.all() and np.array_equal(at, np.arange(len(labels)))):
                a, b = (_moved(layer, at, kept) for layer in network.layers)
                names = tuple(label for label, keep in zip(labels, kept, strict=True) if keep)
                network = replace(network, labels=names, layers=(a, b))
            found[time] = network
        return found


class Matched(NamedTuple):
    """The people whose times are all known, sorted by cascade and node."""

    networks: dict[Any, Multiplex]
    cascades: int
    cascade: np.ndarray
    node: np.ndarray
    times: np.ndarray
    until: np.ndarray
    first: np.ndarray
    unknown: int  # how many nodes were left out for an unknown time

    @property
    def labels(self) -> tuple[Hashable, ...]:
        return next(iter(self.networks.values())).labels


class Placed(NamedTuple):
    """The network's nodes, followed by those that only the table has."""

    labels: list[Hashable]
    known: np.ndarray  # (node,): whether it is to be kept
    node: np.ndarray  # (person,)
    unknown: int  # how many nodes have an unknown time


def placed_on_network(
    records: Records, waves: Waves, unlisted: str | None, notes: list[str]
) -> Placed:
    """Match the table's labels, and say who is in only one of the two, or has an unknown time."""
    people, size = records.people, len(waves.labels)
    position = positions(people.labels, waves.labels, notes)
    strangers = [label for label, at in zip(people.labels, position, strict=True) if at < 0]
    if len(strangers) == len(position):
        raise InputError(
            f"none of its nodes is in the network. It has {listed(people.labels, 3)}, and the "
            f"network has {listed(waves.labels, 3)}. Name their column with {option('columns')}."
        )
    position[position < 0] = size + np.arange(len(strangers))
    labels = [*waves.labels, *strangers]
    node, cascades = position[people.node], int(people.run.max()) + 1
    rows = np.bincount(node, minlength=len(labels))
    known = np.ones(len(labels), bool)
    known[node[np.isnan(records.times).any(axis=1)]] = False

    if strangers:
        note = (
            f"{counted(len(strangers), 'node')} of the table not in the network, and counted as "
            f"people without ties: {listed(strangers, 5)}"
        )
        if absent := [labels[each] for each in np.flatnonzero(rows == 0)]:
            note = Caveat(
                f"{note}. The table lacks the network's {listed(absent, 5)}. Check the labels"
            )
        elif 2 * len(strangers) > len(people.labels):
            note = Caveat(f"{note}. Check the labels")
        notes.append(note)
    if rowless := [labels[each] for each in np.flatnonzero(rows < cascades)]:
        meaning = unlisted or ("unknown" if records.lists_everyone else "never")
        note = (
            f"{counted(len(rowless), 'node')} without a row, whose time is taken as {meaning}: "
            f"{listed(rowless, 5)}"
        )
        if meaning == "unknown":
            known &= rows == cascades
        if unlisted is None and meaning == "unknown":
            ways = {
                "they never adopted": {"unlisted": "never"},
                "that is right": {"unlisted": meaning},
            }
            notes.append(doubt(f"the table lists people who never adopted, yet has {note}", ways))
        else:
            notes.append(f"{note}; see {option('unlisted')}")
    if left_out := [labels[each] for each in np.flatnonzero(~known)]:
        notes.append(
            f"{counted(len(left_out), 'node')} with an unknown time left out, with their ties: "
            f"{listed(left_out, 5)}"
        )
    return Placed(labels, known, node, len(left_out))


def on_network(records: Records, waves: Waves, placed: Placed) -> Matched:
    """The people and the networks, without the nodes that are left out."""
    labels, known, node, unknown = placed
    people, cascades = records.people, int(records.people.run.max()) + 1
    if not np.isfinite(records.times[known[node], :2]).any():
        raise InputError("nobody adopts among those whose times are all known.")

    adopted = np.flatnonzero(np.isfinite(records.times[:, :2]).any(axis=0)).tolist()
    networks = waves.on_nodes(labels, known, adopted)
    renumbered = np.where(known, known.cumsum() - 1, -1)
    kept = np.flatnonzero(known[node])
    kept = kept[np.lexsort((node[kept], people.run[kept]))]
    columns = (records.times[kept], records.until[kept], records.first[kept])
    matched = Matched(
        networks,
        cascades,
        people.run[kept],
        renumbered[node[kept]],
        *columns,
        unknown,
    )
    return _with_ends_of_cascades(matched)


def positions(labels: list[Hashable], nodes: Sequence[Hashable], notes: list[str]) -> np.ndarray:
    """Where each label is among the nodes, or -1. A file's "7" is a graph's 7."""
    found = np.full(len(labels), -1)
    for spell in (lambda label: label, str, loosely):
        left = np.flatnonzero(found < 0).tolist()
        free = np.setdiff1d(np.arange(len(nodes)), found).tolist()
        if not left or not free:
            break
        index = {spell(nodes[node]): node for node in free}
        words = {n: spell(labels[n]) for n in left}
        uses = Counter([*(spell(nodes[node]) for node in free), *words.values()])
        matched = [n for n, word in words.items() if uses[word] == 2 and word in index]
        found[matched] = [index[words[n]] for n in matched]
        if matched and spell is loosely:
            notes.append(
                f"{counted(len(matched), 'label')} matched in spite of case, spaces or zeros, "
                f"such as {labels[matched[0]]!r} with {nodes[found[matched[0]]]!r}"
            )
    return found


def _known_network(network: Network, needed: Sequence[int]) -> Multiplex:
    """A recipe will do only if it always gives the same layers for the contagions at hand."""
    if isinstance(network, Multiplex):
        return network
    one, other = (layers_of(network, seed, 0) for seed in (0, 1))
    layers = [one[index if index in needed else needed[0]] for index in (0, 1)]
    if any(one[index] != other[index] for index in needed):
        raise InputError(
            f"A fit needs the very network on which people adopted, and this one is drawn at "
            f"random ({network}). Read it from a file with read_multiplex (--network), or "
            "simulate and fit on one draw, Topology(...).draw(seed=1)."
        )
    if not (isinstance(layers[0], Graph) and isinstance(layers[1], Graph)):
        raise InputError("A 'mixed' or 'complete' layer has no edges to fit on. See fit_curves.")
    return Multiplex(tuple(network.labels), (layers[0], layers[1]), network.names)


def _moved(layer: Graph, at: np.ndarray, kept: np.ndarray) -> Graph:
    """The layer with its nodes at these positions among more, and then only those that are kept."""
    matrix = layer.matrix.copy()
    matrix.resize((len(kept), len(kept)))
    order = np.argsort(np.append(at, np.setdiff1d(np.arange(len(kept)), at)))[kept]
    return Graph.from_matrix(
        matrix[order][:, order], weighted=layer.weights is not None, directed=layer.directed
    )


def _with_ends_of_cascades(matched: Matched) -> Matched:
    """If all rows of a cascade give one early end, it holds for the nodes without a row too."""
    size, until = len(matched.labels), matched.until
    low, high = np.full(matched.cascades, np.inf), np.full(matched.cascades, -np.inf)
    np.minimum.at(low, matched.cascade, until)
    np.maximum.at(high, matched.cascade, until)
    short = np.flatnonzero((low == high) & (high < high.max()))
    if not len(short) or len(until) == size * matched.cascades:
        return matched
    if len(short) * size > _MOST_PEOPLE:
        raise InputError(
            f"{len(short):,} cascades on {size:,} nodes have an end of their own, which is more "
            f"than {_MOST_PEOPLE:,} people. Give them one end, or fit fewer."
        )
    listed_keys = matched.cascade * size + matched.node
    keys = np.union1d(listed_keys, (short[:, None] * size + np.arange(size)).ravel())
    at = np.searchsorted(keys, listed_keys)
    cascade, node = np.divmod(keys, size)
    times, first, ends = np.full((len(keys), 3), np.inf), np.full(len(keys), np.inf), high[cascade]
    times[at], first[at], ends[at] = matched.times, matched.first, until
    return matched._replace(cascade=cascade, node=node, times=times, until=ends, first=first)
