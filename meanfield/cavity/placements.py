"""One solution for each placement of the first adopters, and their mean."""

from __future__ import annotations

from collections.abc import Iterator
from threading import Event
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import limits
from codiffusion.model.scenario import Scenario
from codiffusion.networks.topology import is_redrawn
from codiffusion.threads import as_finished
from meanfield.cavity.pairs import pairs_of
from meanfield.cavity.scope import memory, most_pairs, stored_layers

if TYPE_CHECKING:
    from meanfield.cavity.solving import Solved

ROUND = 8
"""Placements are solved in multiples of this many, and then the error of their mean is judged."""

_FIRST_ADOPTERS = 2  # the stream of a placement, after those of its two layers


def solutions(
    scenario: Scenario,
    longest_loop: int,
    count: int,
    seed: int,
    workers: int,
) -> Iterator[Solved]:
    """Yield them in order, so that no sum depends on the number of workers."""
    from meanfield.cavity.solving import solve_placement  # numba is slow to import

    network, most = scenario.network, most_pairs(scenario.time)
    first_layers = stored_layers(network, seed, 0)
    first_pairs = pairs_of(first_layers, longest_loop, most)
    room = limits.MAX_RESULT_BYTES // memory(first_pairs, scenario)
    at_once = max(min(workers, count, room), 1)
    abandoned = Event()

    def solved(number: int) -> Solved:
        layers, pairs = first_layers, first_pairs
        if is_redrawn(network) and number:
            layers = stored_layers(network, seed, number)
            pairs = pairs_of(layers, longest_loop, most)
        rng = np.random.default_rng(
            np.random.SeedSequence(seed, spawn_key=(number, _FIRST_ADOPTERS))
        )
        return solve_placement(scenario, layers, pairs, rng, workers // at_once, abandoned)

    together = ROUND * max(at_once // ROUND, 1)
    for first in range(0, count, together):
        numbers = range(first, min(first + together, count))
        try:
            finished = dict(as_finished(solved, numbers, at_once))
        except BaseException:  # after Ctrl-C, a long solution would go on unseen
            abandoned.set()
            raise
        yield from (finished[number] for number in numbers)


class Mean:
    """A running mean with its standard error, by Welford's update."""

    def __init__(self) -> None:
        self.count, self.value, self._squares = 0, np.zeros(()), np.zeros(())

    def add(self, sample: np.ndarray) -> None:
        self.count += 1
        deviation = sample - self.value
        self.value = self.value + deviation / self.count
        self._squares = self._squares + deviation * (sample - self.value)

    def error(self, random: bool) -> np.ndarray:
        """One sample of something `random` says nothing of its spread."""
        if self.count == 1:
            return np.full_like(self.value, np.nan if random else 0)
        return np.sqrt(self._squares / (self.count * (self.count - 1)))
