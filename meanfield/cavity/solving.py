"""The solution from one placement of the first adopters."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from threading import Event
from typing import NamedTuple

import numpy as np

from codiffusion.errors import InputError
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import State
from codiffusion.networks.layers import Graph
from meanfield.cavity.blocks import BLOCK_SIZE
from meanfield.cavity.chances import find_chances
from meanfield.cavity.first_adopters import place
from meanfield.cavity.loops import correct_means, write_factors, write_parts
from meanfield.cavity.messages import JOINT_STATES, aligned, blank_messages, read_messages
from meanfield.cavity.moves import move_nodes, move_pairs
from meanfield.cavity.pairs import Pairs
from meanfield.cavity.transition_arrays import ACTIVE, INACTIVE, STATES, Rules, rules_of

Parts = tuple[np.ndarray, np.ndarray]
"""(node, state) and (block, joint state, member): the laws of the nodes and of the pairs."""

_SETTLED = 1e-7  # the most that any node would still adopt, at its present pace
_BLOCKS_PER_THREAD = 2000  # with fewer, handing over the work takes as long as doing it


class Solved(NamedTuple):
    """What one solution leaves."""

    shares: np.ndarray  # (time, state)
    laws: np.ndarray  # (node, state), at the last time
    short: list[int]  # the contagions that found too few first adopters


def solve_placement(
    scenario: Scenario,
    layers: tuple[Graph, Graph],
    pairs: Pairs,
    rng: np.random.Generator,
    threads: int,
    abandoned: Event,
) -> Solved:
    """Solve, unless another thread sets `abandoned`."""
    steps = scenario.steps
    shares, short = np.empty((steps + 1, STATES)), []
    changes = {0, *scenario.entries}  # the times at which the rules change
    if scenario.susceptibility is not None:
        changes.update(time for time in scenario.susceptibility.times.tolist() if time < steps)
    times = sorted(changes)
    system = _System(pairs, threads, abandoned)
    advance = system.step if scenario.time == "discrete" else system.flow
    with system.pool:
        for now, until in zip(times, [*times[1:], steps], strict=True):
            short += place(scenario, now, layers, pairs, system.laws, system.joint, rng)
            shares[now] = system.laws.mean(axis=0)
            if until > now:
                advance(rules_of(scenario, now), shares[now + 1 : until + 1], now == times[-1])
    return Solved(shares, system.laws.copy(), short)


class _System:
    """The laws of all nodes and pairs, in one vector."""

    def __init__(self, pairs: Pairs, threads: int, abandoned: Event) -> None:
        self.pairs, self.size, self.abandoned = pairs, pairs.size, abandoned
        self.vector = aligned(self.size * STATES + len(pairs.sides) * JOINT_STATES * BLOCK_SIZE)
        self.laws, self.joint = self._parts(self.vector)
        self.laws[:, State.naive] = self.joint[:, State.naive * STATES + State.naive] = 1
        self.messages, self.widest = blank_messages(pairs), int(pairs.neighbourhoods.degrees.max())
        self.pace = 1.0  # the most that a node adopted in the last move
        self.threads = max(min(threads, len(pairs.sides) // _BLOCKS_PER_THREAD), 1)
        self.pool = ThreadPoolExecutor(self.threads)

    def _parts(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cut = len(vector) - self.size * STATES
        return vector[cut:].reshape(-1, STATES), vector[:cut].reshape(-1, JOINT_STATES, BLOCK_SIZE)

    def _in_turns(self, work: Callable[..., None], *arguments: object) -> None:
        turns = [(turn, self.threads) for turn in range(self.threads)]
        others = [self.pool.submit(work, *arguments, turn) for turn in turns[1:]]
        work(*arguments, turns[0])
        for other in others:
            other.result()

    def _move(self, rules: Rules, discrete: bool, old: Parts, new: Parts) -> None:
        if self.abandoned.is_set():
            raise CancelledError
        pairs, blocks, messages = self.pairs, self.pairs.neighbourhoods, self.messages
        self._in_turns(find_chances, blocks, rules, messages, self.widest)
        if pairs.looped:
            self._in_turns(write_parts, blocks, pairs.triangles.touched, old[0], messages)
            self._in_turns(write_factors, pairs.triangles, messages)
            self._in_turns(correct_means, blocks, pairs.triangles.touched, rules, messages)
        self.pace = move_nodes(messages.mean, rules, discrete, old[0], new[0])
        self._in_turns(move_pairs, pairs, messages, rules, discrete, old[1], new[1])

    def step(self, rules: Rules, shares: np.ndarray, last: bool) -> None:
        """Make one synchronous step for each row of `shares`, and fill it in."""
        read_messages(self.pairs, self.joint, self.messages)
        for done in range(len(shares)):
            before = self.laws.copy()
            self._move(rules, True, (before, self.joint), (self.laws, self.joint))
            shares[done] = np.einsum("ns->s", self.laws) / self.size
            if last and self.pace * (len(shares) - done) < _SETTLED:
                return self._finish(1 - rules.dormancy, shares[done:])
        return None

    def flow(self, rules: Rules, shares: np.ndarray, last: bool) -> None:
        """Integrate over one unit of time for each row of `shares`, and fill it in."""
        from scipy.integrate import RK45

        def derivative(_: float, vector: np.ndarray) -> np.ndarray:
            out = np.empty_like(vector)
            old = self._parts(vector)
            read_messages(self.pairs, old[1], self.messages)
            self._move(rules, False, old, self._parts(out))
            return out

        # The solver bounds the mean square error, in which a few busy nodes among many get lost.
        tolerance, done = 1e-6 * min(1, (1000 / self.size) ** 0.5), 0
        solver = RK45(
            derivative, 0, self.vector.copy(), len(shares), rtol=tolerance, atol=tolerance / 100
        )
        while done < len(shares):
            if solver.step():
                raise InputError("The equations could not be integrated. Try longest_loop=0.")
            if int(solver.t) > done:
                between = solver.dense_output()
                while done < int(solver.t):
                    self.vector[:] = between(done + 1)
                    shares[done], done = self.laws.mean(axis=0), done + 1
                if last and self.pace * (len(shares) - done) < _SETTLED:
                    return self._finish(np.exp(-rules.dormancy), shares[done - 1 :])
        return None

    def _finish(self, staying: np.ndarray, shares: np.ndarray) -> None:
        """From the first row of `shares` on, only dormancy is left. The pairs are left behind."""
        gone = 1 - staying ** np.arange(len(shares))[:, None]
        shares[:] = shares[0]
        for laws, share in ((shares, gone), (self.laws, gone[-1])):
            laws[:, INACTIVE] += laws[:, ACTIVE] * share
            laws[:, ACTIVE] *= 1 - share
