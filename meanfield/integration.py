"""Carrying a system of equations through time, and through the arrival of each contagion."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from codiffusion.errors import ResultWarning
from codiffusion.model.kernel import pull
from codiffusion.model.parameters import Model, kernels_of
from codiffusion.model.states import CONTAGIONS
from codiffusion.model.transitions import Transition, transitions

Arrived = tuple[bool, ...]
"""For A and B, whether it has entered. Before that it has no pull, not even a spontaneous one."""

_VALUES_PER_CALL = 4_000_000  # solve_ivp keeps the whole state at every time that it reports


class System(Protocol):
    """Equations whose state is one flat array."""

    tolerance: float
    is_bounded: bool  # whether its shares leave [0, 1] by no more than rounding

    def start(self) -> np.ndarray:
        """The state in which every node is naive."""

    def shares(self, state: np.ndarray) -> np.ndarray:
        """The shares of the seven states in the population."""

    def moved(self, state: np.ndarray, chances: Mapping[Transition, float]) -> np.ndarray:
        """The state after nodes make these transitions at once, whatever their neighbours."""

    def step(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        """The state one synchronous step later."""

    def slope(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        """The derivative of the state in continuous time."""


class Arrival(NamedTuple):
    """When a contagion enters, and the share of all nodes that adopts it then."""

    time: int
    share: float


def trajectory(
    system: System, model: Model, arrivals: Sequence[Arrival], time: str, steps: int
) -> Iterator[np.ndarray]:
    """Yield the shares of the seven states at times 0 to `steps`."""
    seeds = [*(share for _, share in arrivals), *(pull(each, 0.0) for each in kernels_of(model))]
    smallest = min([1.0, *(share for share in seeds if share > 0)])
    span = max(1, min(1000, _VALUES_PER_CALL // len(state := system.start())))
    now = 0
    while True:
        state = _admitted(system, state, model.adoption, arrivals, now)
        yield system.shares(state)
        if now == steps:
            return
        arrived = tuple(arrival.time <= now for arrival in arrivals)
        if time == "discrete":
            state, now = system.step(state, arrived), now + 1
            continue
        until = min(steps, now + span, *(when for when, _ in arrivals if when > now))
        *passed, state = _flow(system, state, arrived, until - now, smallest)
        yield from map(system.shares, passed)
        now = until


def _flow(
    system: System, state: np.ndarray, arrived: Arrived, duration: int, smallest: float
) -> np.ndarray:
    """The states at times 1 to `duration`, accurate on the scale of the smallest start."""
    from scipy.integrate import solve_ivp

    solution = solve_ivp(
        lambda _, state: system.slope(state, arrived),
        (0, duration),
        state,
        t_eval=np.arange(1, duration + 1),
        first_step=1.0,
        rtol=system.tolerance,
        atol=system.tolerance * smallest / 100,
    )
    if not solution.success:
        raise ArithmeticError(f"The equations could not be integrated: {solution.message}")
    return np.ascontiguousarray(solution.y.T)


def _admitted(
    system: System, state: np.ndarray, adoption: str, arrivals: Sequence[Arrival], now: int
) -> np.ndarray:
    """Take first adopters evenly from the nodes that are not dormant and may adopt."""
    chances: dict[Transition, float] = {}
    for name, (when, share) in zip(CONTAGIONS, arrivals, strict=True):
        if when != now or share == 0:
            continue
        rows = [r for r in transitions(adoption) if r.cause == name and not r.source.dormant]
        eligible = max(system.shares(state)[[row.source for row in rows]].sum(), 0.0)
        if eligible < share * (1 - 1e-9):
            warnings.warn(
                f"At time {now:,} only {eligible:.3g} of the nodes could still adopt {name}, less "
                f"than initial_{name.lower()}={share:g}. All of them did.",
                ResultWarning,
                stacklevel=5,
            )
        chances.update(dict.fromkeys(rows, share / max(eligible, share)))
    return system.moved(state, chances) if chances else state
