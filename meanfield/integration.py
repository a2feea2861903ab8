"""Carrying the equations of an infinite population through time, and through each arrival."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Protocol, cast

import numpy as np

from codiffusion.errors import ResultWarning
from codiffusion.model.kernel import Kernel, pull
from codiffusion.model.rates import Rates
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS
from codiffusion.model.transitions import TRANSITIONS
from codiffusion.networks.degrees import InfinitePopulation

Arrived = tuple[bool, ...]
"""For A and B, whether it has entered. Before that it has no pull, not even a spontaneous one."""

ADOPTIONS_OF = [np.flatnonzero([row.cause == name for row in TRANSITIONS]) for name in CONTAGIONS]
"""For A and B, the places of its adoptions in `TRANSITIONS`."""

NOT_SEQUENTIAL = "no theory describes sequential steps. Simulate them, or give 'discrete'"
BY_DEGREES = {"time": NOT_SEQUENTIAL}
"""Why the theories of an infinite population refuse what they do."""

_VALUES_PER_CALL = 4_000_000  # solve_ivp keeps the whole state at every time that it reports


class Batch:
    """Scenarios that are solved together: they differ only in their models and initial shares.

    Each is a setting, and the last axis of every array runs over them.
    """

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self.scenarios, first = scenarios, scenarios[0]
        self.layers = cast(InfinitePopulation, first.population).layers
        self.time, self.steps, self.entries = first.time, first.steps, first.entries
        kernel_a, kernel_b, factors, dormancy = (
            np.ascontiguousarray(np.moveaxis(np.array(part), 0, -1))
            for part in zip(*(scenario.rates for scenario in scenarios), strict=True)
        )
        self.rates = Rates(Kernel(*kernel_a), Kernel(*kernel_b), factors, dormancy)
        self.initial_shares = np.array([scenario.initial_shares for scenario in scenarios]).T
        self.may_start = np.stack([scenario.rates.may_start for scenario in scenarios], axis=-1)

    def __len__(self) -> int:
        return len(self.scenarios)

    @property
    def smallest_start(self) -> np.ndarray:
        """The least initial share or spontaneous pull above 0. Errors must be small beside it."""
        starts = np.array([*self.initial_shares, *(pull(one, 0.0) for one in self.rates.kernels)])
        return starts.min(axis=0, where=starts > 0, initial=1.0)

    def arrived(self, now: float) -> Arrived:
        return tuple(entry <= now for entry in self.entries)

    def first_adoptions(self, shares: np.ndarray, now: int, warn: bool = True) -> np.ndarray:
        """(transition, setting): the chances that take first adopters evenly from all who may."""
        chances = np.zeros((len(TRANSITIONS), len(self)))
        for index, name in enumerate(CONTAGIONS):
            if self.entries[index] != now:
                continue
            wanted, may_start = self.initial_shares[index], self.may_start[:, index]
            eligible = np.maximum((shares * may_start).sum(axis=0), 0.0)
            is_short = eligible < wanted * (1 - 1e-9)
            if warn and is_short.any():
                setting = is_short.argmax()
                warnings.warn(
                    f"At time {now:,} only {eligible[setting]:.3g} of the nodes could still adopt "
                    f"{name}, less than initial_{name.lower()}={wanted[setting]:g}. "
                    "All of them did.",
                    ResultWarning,
                    stacklevel=6,
                )
            taken = wanted / np.maximum(np.maximum(eligible, wanted), 1e-300)
            for row in ADOPTIONS_OF[index]:
                chances[row] = taken * may_start[TRANSITIONS[row].source]
        return chances


class System(Protocol):
    """Equations whose state is one flat array."""

    batch: Batch
    tolerance: float  # relative
    scale: np.ndarray  # the size down to which an entry of the state matters

    def start(self) -> np.ndarray:
        """The state in which every node is naive."""

    def shares(self, state: np.ndarray) -> np.ndarray:
        """(state, setting): the shares of the seven states in the population."""

    def admitted(self, state: np.ndarray, now: int) -> np.ndarray:
        """The state once the contagions whose entry is now have their first adopters."""

    def step(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        """The state one synchronous step later."""

    def slope(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        """The derivative of the state in continuous time."""


def trajectory(system: System) -> Iterator[np.ndarray]:
    """Yield the state at each time from 0 to the batch's `steps`."""
    batch, state, now = system.batch, system.start(), 0
    span = max(1, min(1000, _VALUES_PER_CALL // len(state)))
    while True:
        if now in batch.entries:
            state = system.admitted(state, now)
        yield state
        if now == batch.steps:
            return
        if batch.time == "discrete":
            state, now = system.step(state, batch.arrived(now)), now + 1
            continue
        until = min(batch.steps, now + span, *(entry for entry in batch.entries if entry > now))
        *passed, state = _flow(system, state, batch.arrived(now), np.arange(1, until - now + 1))
        yield from passed
        now = until


def _flow(system: System, state: np.ndarray, arrived: Arrived, times: np.ndarray) -> np.ndarray:
    """The states so much later in continuous time, accurate on the scale of the smallest start."""
    from scipy.integrate import solve_ivp

    solution = solve_ivp(
        lambda _, state: system.slope(state, arrived),
        (0, times[-1]),
        state,
        "RK45" if len(system.batch) == 1 else "DOP853",  # a batch has a tighter tolerance
        t_eval=times,
        first_step=1.0,
        rtol=system.tolerance,
        atol=system.tolerance * system.scale / 100,
    )
    if not solution.success:
        raise ArithmeticError(f"The equations could not be integrated: {solution.message}")
    return np.ascontiguousarray(solution.y.T)
