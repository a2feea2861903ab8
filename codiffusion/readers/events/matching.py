"""Setting a table's records on a network, and on the steps from `start` to `end`."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError, ResultWarning
from codiffusion.networks.edges import counted
from codiffusion.networks.layers import Graph
from codiffusion.networks.multiplex import Multiplex
from codiffusion.networks.topology import Network, checked_network, layers_of
from codiffusion.readers.events.calendar import Calendar, Time, check_spacing, question_outliers
from codiffusion.readers.events.layouts import Records
from codiffusion.readers.phrasing import listed, option


class Window(NamedTuple):
    """The times that the user gave."""

    start: Time | None
    end: Time | None
    entry_a: Time | None
    entry_b: Time | None


def known_network(network: Network | None, needed: Sequence[int]) -> Multiplex:
    """A recipe will do only if it always gives the same layers for the contagions at hand."""
    network = checked_network(network)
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


def on_network(
    records: Records, network: Multiplex, unlisted: str | None, notes: list[str]
) -> tuple[Multiplex, np.ndarray]:
    """The network of all whose times are known, and their (run, node, event) times."""
    position = _positions(records.labels, network.labels, notes)
    strangers = [label for label, at in zip(records.labels, position, strict=True) if at < 0]
    if len(strangers) == len(position):
        raise InputError(
            f"none of its nodes is in the network. It has {listed(records.labels, 3)}, and the "
            f"network has {listed(network.labels, 3)}."
        )
    position[position < 0] = network.size + np.arange(len(strangers))
    labels = [*network.labels, *strangers]
    times = np.full((len(records.times), len(labels), 3), np.inf)
    has_row = np.zeros(times.shape[:2], bool)
    times[:, position], has_row[:, position] = records.times, records.has_row
    rowless = [labels[node] for node in np.flatnonzero(~has_row.all(axis=0))]

    if strangers:
        notes.append(
            f"{counted(len(strangers), 'node')} of the table not in the network, and counted as "
            f"people without ties: {listed(strangers, 5)}"
        )
        if not has_row.any(axis=0).all() or 2 * len(strangers) > len(records.labels):
            absent = [labels[node] for node in np.flatnonzero(~has_row.any(axis=0))]
            others = f" The table lacks the network's {listed(absent, 5)}." * bool(absent)
            _warn(f"Do the labels match? There are {notes[-1]}.{others}")
    if rowless:
        meaning = unlisted or ("unknown" if records.lists_everyone else "never")
        times[~has_row] = np.inf if meaning == "never" else np.nan
        notes.append(
            f"{counted(len(rowless), 'node')} without a row, whose time is taken as {meaning}: "
            f"{listed(rowless, 5)}; see {option('unlisted')}"
        )
        if unlisted is None and meaning == "unknown":
            _warn(f"The table lists people who never adopted, yet there are {notes[-1]}.")
    known = ~np.isnan(times).any(axis=(0, 2))
    if not known.all():
        left_out = [labels[node] for node in np.flatnonzero(~known)]
        notes.append(
            f"{counted(len(left_out), 'node')} with an unknown time left out, with their ties: "
            f"{listed(left_out, 5)}"
        )
    if not np.isfinite(times[:, known, :2]).any():
        raise InputError("nobody adopts among those whose times are all known.")
    if strangers or not known.all():
        a, b = (_resized(layer, known) for layer in network.layers)
        kept = tuple(label for label, keep in zip(labels, known, strict=True) if keep)
        network = replace(network, labels=kept, layers=(a, b))
    return network, times[:, known]


def in_steps(
    records: Records,
    network: Multiplex,
    times: np.ndarray,
    window: Window,
    period_asked: bool,
    adoption: str,
    notes: list[str],
) -> tuple[np.ndarray, np.ndarray, int, Calendar]:
    """Without a `start`, each cascade starts at its own first adoption."""
    clock, seen = records.clock, times[np.isfinite(times)]
    start, end, *entries = (
        None if time is None else clock.number(name, time)
        for name, time in window._asdict().items()
    )
    question_outliers(seen, clock, start, end)
    _question_last_time(times[..., :2], clock, end)
    if start is None and not (records.dormancy_seen or clock.unit):
        _question_first_time(times[..., :2])
    _check_order(times, network.labels, adoption)
    clock = clock._replace(origin=float(seen.min()) if start is None else start)
    last = seen.max() if end is None else end
    check_spacing(np.append(seen[seen <= last], last), clock, period_asked)
    if clock.is_rounded(seen):
        notes.append("times taken for whole steps that were rounded")
        times, last = clock.snapped(times), clock.snapped(last)
        entries = [None if entry is None else float(clock.snapped(entry)) for entry in entries]
    steps = int(clock.steps(last, down=end is not None))
    if steps < 1:
        raise InputError(
            f"there is no step between the start, {clock.of_step(0)}, and the end, "
            f"{clock.text(last)}. See {option('start')} and {option('end')}."
        )
    stepped = np.minimum(clock.steps(times), steps + 1).astype(np.int64)
    if late := int((np.isfinite(times) & (stepped > steps))[..., :2].sum()):
        notes.append(f"{counted(late, 'adoption')} after the end, counted as not yet made")
    firsts = stepped[..., :2].min(axis=(1, 2))
    begins = np.where(firsts <= steps, firsts, 0) * (start is None)
    entered = [0 if entry is None else int(clock.steps(entry)) for entry in entries]
    given = np.minimum(np.maximum(begins[:, None], entered), steps)
    given[:, ~(stepped[..., :2] <= steps).any(axis=(0, 1))] = steps
    for index, letter in enumerate("ab"):
        first = int(stepped[..., index].min())
        if entries[index] is None and given[:, index].max() + 1 < first <= steps:
            notes.append(
                f"{letter.upper()} is first adopted at {clock.of_step(first)}, but taken to be "
                f"on offer from the start; see {option(f'entry_{letter}')}"
            )
    if not ((stepped[..., :2] > given[:, None]) & (stepped[..., :2] <= steps)).any():
        raise InputError(
            f"nobody adopts after the start, {clock.of_step(0)}, so there is nothing to fit. "
            f"See {option('start')} and {option('end')}."
        )
    return stepped, given, steps, clock


def _positions(labels: list[Hashable], nodes: Sequence[Hashable], notes: list[str]) -> np.ndarray:
    """Where each label is in the network, or -1. A file's "7" is a graph's 7."""
    found = np.full(len(labels), -1)
    for spell in (lambda label: label, str, _loose):
        left = np.flatnonzero(found < 0).tolist()
        if not left:
            break
        free = np.setdiff1d(np.arange(len(nodes)), found).tolist()
        index = {spell(nodes[node]): node for node in free}
        uses = Counter([*(spell(nodes[node]) for node in free), *(spell(labels[n]) for n in left)])
        matched = [n for n in left if uses[word := spell(labels[n])] == 2 and word in index]
        found[matched] = [index[spell(labels[n])] for n in matched]
        if matched and spell is _loose:
            notes.append(
                f"{counted(len(matched), 'label')} matched in spite of case, spaces or zeros, "
                f"such as {labels[matched[0]]!r} with {nodes[found[matched[0]]]!r}"
            )
    return found


def _loose(label: Hashable) -> str:
    text = " ".join(str(label).casefold().split())
    return re.sub(r"^0*(\d+)([.,]0*)?$", r"\1", text)


def _resized(layer: Graph, kept: np.ndarray) -> Graph:
    """The layer with nodes added at the end, and then only those that are kept."""
    matrix = layer.matrix.copy()
    matrix.resize((len(kept), len(kept)))
    return Graph.from_matrix(
        matrix[kept][:, kept], weighted=layer.weights is not None, directed=layer.directed
    )


def _question_last_time(adopted: np.ndarray, clock: Calendar, end: float | None) -> None:
    """Surveys often write the time after the last for never."""
    for letter, times in zip("AB", adopted.reshape(-1, 2).T, strict=True):
        distinct, counts = np.unique(times, return_counts=True)
        all_adopt = len(distinct) > 3 and np.isfinite(distinct[-1])
        if end is None and all_adopt and counts[-1] >= max(5, 3 * counts[-3:-1].mean()):
            _warn(
                f"Everyone adopts {letter}, and {counts[-1]:,} do so at the very last time, "
                f"{clock.text(distinct[-1])}. If that is a code for never, give "
                f"{option('never')}. If not, give it as {option('end')}."
            )


def _question_first_time(adopted: np.ndarray) -> None:
    """Others write 0 or -1 for never, or only 0 and 1 for no and yes."""
    for letter, times in zip("AB", adopted.reshape(-1, 2).T, strict=True):
        distinct, counts = np.unique(times, return_counts=True)
        is_common = counts[0] >= max(5, 0.1 * len(times)) and np.isfinite(distinct[-1])
        if distinct.tolist() == [0, 1] or (distinct[0] in (0, -1) and is_common):
            _warn(
                f"Everyone adopts {letter}, and {counts[0]:,} are taken as given, as their time is "
                f"{distinct[0]:g}. If that is a code for never, give {option('never')}. If it is a "
                f"time, give it as {option('start')}."
            )


def _check_order(times: np.ndarray, labels: Sequence[Hashable], adoption: str) -> None:
    problems = {
        "went dormant without having adopted. Only adopters go dormant": (
            times[..., 2] < times[..., :2].min(axis=-1)
        ),
        "adopted both, which adoption='exclusive' forbids": (
            np.isfinite(times[..., :2]).all(axis=-1) & (adoption == "exclusive")
        ),
    }
    for problem, who in problems.items():
        if nodes := [labels[node] for node in np.flatnonzero(who.any(axis=0)).tolist()]:
            raise InputError(f"{counted(len(nodes), 'node')} ({listed(nodes, 5)}) {problem}.")


def _warn(message: str) -> None:
    warnings.warn(message, ResultWarning, stacklevel=5)
