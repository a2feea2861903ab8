"""What is asked: whose first adopters, among whom, and to what end."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.edges import counted
from codiffusion.networks.layers import Graph
from codiffusion.networks.selection import positions_of
from codiffusion.results.attributes import Attributes, decode_label, encode_label
from stochastic.coupled.sets import SUPPORT, fixed_layers


@dataclass(frozen=True, eq=False)
class Question:
    """In the scenario, the contagion's own start holds only those who have it already."""

    scenario: Scenario
    layers: tuple[Graph, Graph]
    contagion: int  # the one that the chosen nodes get
    block: bool
    count: int
    named_candidates: tuple[int, ...] | None  # positions, as the user gave them
    candidates: np.ndarray  # positions, without those who cannot be chosen
    notes: tuple[str, ...]

    @classmethod
    def checked(
        cls,
        scenario: Scenario,
        contagion: str,
        block: bool,
        count: int,
        candidates: Iterable[Hashable] | None,
    ) -> Question:
        SUPPORT.check(scenario)
        layers = fixed_layers(scenario)
        own, block = CONTAGIONS.index(contagion), checks.boolean("block", block)
        count = checks.whole_number("count", count, 1)
        _check_starts(scenario, own, block)
        named = _named(candidates, scenario)
        allowed, left_out = _allowed(scenario, layers, own, named)
        notes = [f"Left out of the candidates: {left_out}."] if left_out else []
        question = cls(
            scenario, layers, own, block, count, named, allowed, (*notes, *_notes(scenario, own))
        )
        if count > len(allowed):
            without = f", without {left_out}" if left_out else ""
            raise InputError(
                f"count is {count:,}, which is more than the number of candidates "
                f"({len(allowed):,}{without})."
            )
        if count > question.most:
            raise InputError(
                f"count is {count:,}, but {_initial(1 - own)} leaves room for only "
                f"{question.most:,} further first adopters."
            )
        return question

    @property
    def watched(self) -> int:
        """The contagion whose share is measured."""
        return 1 - self.contagion if self.block else self.contagion

    @property
    def sign(self) -> int:
        """A share times this is better when it is larger."""
        return -1 if self.block else 1

    @property
    def given(self) -> np.ndarray:
        """The nodes that start with the contagion whatever is chosen."""
        return np.array(self.scenario.starts[self.contagion].named or (), np.int32)

    @property
    def most(self) -> int:
        """How many candidates can start, and still leave the other contagion its nodes."""
        own, other = (self.scenario.starts[index] for index in (self.contagion, 1 - self.contagion))
        if other.same or other.named is not None or other.entry != own.entry:
            return len(self.candidates)
        room = self.scenario.network.size - other.count - own.count
        return min(len(self.candidates), room)

    def attributes(self) -> dict[str, Any]:
        attributes = self.scenario.attributes()
        attributes["contagion"] = CONTAGIONS[self.contagion]
        attributes |= {"block": int(self.block), "count": self.count}
        if self.named_candidates is not None:
            labels = self.scenario.network.labels
            listed = [encode_label(labels[node]) for node in self.named_candidates]
            attributes["candidates"] = json.dumps(listed)
        return attributes

    @classmethod
    def from_attributes(cls, attributes: Attributes) -> Question:
        candidates = None
        if "candidates" in attributes:
            candidates = [decode_label(label) for label in json.loads(attributes["candidates"])]
        contagion, block, count = (attributes[name] for name in ("contagion", "block", "count"))
        return cls.checked(
            Scenario.from_attributes(attributes), contagion, block, count, candidates
        )


def check_own_start(contagion: str, initial: object, dormant: object) -> None:
    """Refuse what would draw the chosen contagion's first adopters, or some of them, at random."""
    name, initial = _initial(CONTAGIONS.index(contagion)), checks.plain(initial)
    if isinstance(initial, str) or (isinstance(initial, Real) and initial != 0):
        raise InputError(
            f"The first adopters of {contagion} are what is chosen, so {name} can only list nodes "
            f"that have it already; not {checks.shown(initial)}. Give their number as count. To "
            f"hold {contagion} back, give the other as contagion, with block=True."
        )
    if isinstance(dormant, str) and f"{contagion}:" in dormant:
        raise _partly_dormant(contagion)


def known_starters(scenario: Scenario, layers: tuple[Graph, Graph], contagion: int) -> np.ndarray:
    """The first adopters that are named, or all that may be taken as hubs.

    Where most nodes tie for the last place, as on a lattice, those count as random nodes.
    """
    start = scenario.starts[contagion]
    if start.count == 0 or (start.named is None and not start.hubs):
        return np.empty(0, np.int32)
    nodes, tie_ends = start.candidates(layers[contagion], scenario.network.size)
    last = tie_ends[start.count - 1]
    if start.hubs and last > len(nodes) / 2:
        return nodes[tie_ends <= start.count]
    return nodes[:last]


def _initial(contagion: int) -> str:
    return f"initial_{CONTAGIONS[contagion].lower()}"


def _partly_dormant(contagion: str) -> InputError:
    return InputError(
        f"dormant cannot be a number of the first adopters of {contagion}, who are yet to be "
        f"chosen. For all of them, write dormant='{contagion}'."
    )


def _check_starts(scenario: Scenario, own: int, block: bool) -> None:
    start, other = scenario.starts[own], 1 - own
    if isinstance(start.dormant, int) and start.dormant > 0:
        raise _partly_dormant(CONTAGIONS[own])
    if block and scenario.starts[other].same:
        raise InputError(
            "block=True cannot go with initial_b='same', which starts B on the choice."
        )
    if block and other not in scenario.present:
        raise InputError(
            f"block=True chooses first adopters of {CONTAGIONS[own]} to hold {CONTAGIONS[other]} "
            f"back, but {CONTAGIONS[other]} has none. Give {_initial(other)}, such as 'hubs:5' or "
            f"a list of nodes. To hold {CONTAGIONS[own]} back, give "
            f"contagion='{CONTAGIONS[other]}'."
        )


def _named(candidates: Iterable[Hashable] | None, scenario: Scenario) -> tuple[int, ...] | None:
    if candidates is None:
        return None
    candidates = checks.plain(candidates)  # type: ignore[assignment]
    if isinstance(candidates, str | bytes) or not isinstance(candidates, Iterable):
        raise InputError(
            f"candidates must be a list of nodes or a mask, not {checks.shown(candidates)}."
        )
    return positions_of("candidates", candidates, scenario.network.labels)


def _allowed(
    scenario: Scenario, layers: tuple[Graph, Graph], own: int, named: tuple[int, ...] | None
) -> tuple[np.ndarray, str]:
    """Who may be chosen, and a phrase for those who were left out."""
    barred = {
        f"on which {CONTAGIONS[index]} may start": known_starters(scenario, layers, index)
        for index in (0, 1)
    }
    if named is None:  # as in a simulation, an immune node starts only if it is named
        barred["with a susceptibility of 0"] = np.array(scenario.starts[own].immune, np.int32)
    allowed = np.array(range(scenario.network.size) if named is None else named, np.int32)
    phrases = []
    for reason, nodes in barred.items():
        is_barred = np.isin(allowed, nodes)
        if is_barred.any():
            phrases.append(f"{counted(int(is_barred.sum()), 'node')} {reason}")
        allowed = allowed[~is_barred]
    return allowed, " and ".join(phrases)


def _notes(scenario: Scenario, own: int) -> list[str]:
    other = 1 - own
    start = scenario.starts[other]
    if start.count or start.same or not is_spontaneous(scenario.rates.kernels[other]):
        return []
    return [
        f"{CONTAGIONS[other]} has no first adopters, but in this model it arises by itself, and "
        "the runs include that."
    ]
