"""What an engine is given, and what it fills in."""

import hashlib
import struct
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from codiffusion.model.kernel import Kernel
from codiffusion.model.parameters import PAPER_NUMBERS, Model, kernels_of, numbers_of
from codiffusion.model.starts import Start, Starts
from codiffusion.model.states import EVENTS, State
from codiffusion.networks.layers import Layer


@dataclass(frozen=True)
class Cell:
    """The settings that may vary within a sweep."""

    model: Model
    starts: Starts

    @property
    def entries(self) -> tuple[int, int]:
        return self.starts[0].entry, self.starts[1].entry

    @cached_property
    def kernels(self) -> tuple[Kernel, Kernel]:
        return kernels_of(self.model)

    @cached_property
    def first_adopters(self) -> tuple[Start, ...]:
        """The starts but for their times. Cells that agree in this share their candidates."""
        return tuple(replace(start, entry=0) for start in self.starts)

    @cached_property
    def _identity(self) -> bytes:
        # Parameters beyond the paper's count only when set, so that adding one changes no run.
        numbers, model = numbers_of(self.model), self.model
        values = model.alpha, model.k_a, model.k_b, *model.taus.values(), *self.entries
        others = "".join(f" {n}={v.hex()}" for n, v in numbers.items() if n not in PAPER_NUMBERS)
        return struct.pack("<6d2q", *values) + (model.adoption + others).encode()

    def key(self, seed: int, run: int) -> bytes:
        """The 32 bytes that seed one run's dynamics.

        They come from the cell's values and not from its place in a grid. So cells are
        independent, and a sweep's cell holds the very runs that `simulate` makes for its model.
        """
        return hashlib.sha256(struct.pack("<2q", seed, run) + self._identity).digest()


class Setup(NamedTuple):
    """What all the runs of one call to an engine share."""

    layers: tuple[Layer, Layer]
    size: int
    time: str


class Outcome(NamedTuple):
    """Arrays whose first two axes are (run, cell)."""

    counts: np.ndarray  # (..., time, state)
    started: np.ndarray  # (..., contagion): how many first adopters were found
    history: np.ndarray  # (..., node, event); without nodes when it was not asked for

    @classmethod
    def blank(cls, runs: int, cells: int, steps: int, recorded_nodes: int = 0) -> "Outcome":
        return cls(
            np.empty((runs, cells, steps + 1, len(State)), np.int32),
            np.zeros((runs, cells, 2), np.int32),
            np.full((runs, cells, recorded_nodes, len(EVENTS)), np.nan),
        )

    def rows(self, start: int, stop: int) -> "Outcome":
        """A view of some of the runs."""
        return Outcome(*(array[start:stop] for array in self))
