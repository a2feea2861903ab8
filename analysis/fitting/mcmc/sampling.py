"""Running and tuning the chains that integrate unseen dormancy out."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.mcmc.chain import advance
from analysis.fitting.mcmc.person_steps import DENSITY, OPEN, TOOK, UNIT, Chain, Layout
from analysis.fitting.mcmc.posterior import Effort, diagnostics, shortfall
from analysis.fitting.parameters import EPSILON, HIGHEST, LOWEST, NAMES, TAU, Space
from analysis.fitting.spells import influences, spells_of
from codiffusion import limits
from codiffusion.errors import InputError
from codiffusion.progress import progress_bar
from codiffusion.threads import as_finished

_WARM_UP = (10, 10, 10, 20, 20, 30, 50, 50, 100, 100)  # sweeps between two tunings
_ACCEPTANCE = 0.35
_CELLS_PER_CALL = 200_000_000  # few enough that Ctrl-C is answered at once


def sample(
    cascades: Cascades, space: Space, start: np.ndarray, effort: Effort, seed: int
) -> np.ndarray:
    """The points (coordinate, chain, draw) after warm-up. They do not depend on the workers."""
    layout, cells = _laid_out(cascades, effort.chains)
    streams = [
        np.random.default_rng(each) for each in np.random.SeedSequence(seed).spawn(effort.chains)
    ]
    chains = [_new_chain(layout, cells, space, start, rng) for rng in streams]
    team = _Team(layout, space, chains, streams, effort.workers)
    with progress_bar("warming up", sum(_WARM_UP), show=effort.progress) as done:
        moves = _tuned(team, done)
    draws, wanted = np.empty((len(NAMES), effort.chains, 0)), min(500, effort.max_sweeps)
    while wanted > (made := draws.shape[2]):
        with progress_bar("sampling", wanted, done=made, show=effort.progress) as done:
            draws = np.concatenate([draws, team.run(moves, wanted - made, done)[0]], axis=2)
        if (lack := shortfall(*diagnostics(space, draws), effort.effective_samples)) > 1:
            wanted = min(int(wanted * np.clip(1.1 * lack, 1.25, 3)), effort.max_sweeps)
    return draws


class _Moves(NamedTuple):
    plain: np.ndarray  # a row for each step that leaves the times of dormancy alone
    carrying: np.ndarray
    stride: int


class _Team(NamedTuple):
    layout: Layout
    space: Space
    chains: list[Chain]
    streams: list[np.random.Generator]
    workers: int

    def run(
        self, moves: _Moves, sweeps: int, done: Callable[[int], None], check: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """The points of these sweeps, and the share of each move that was accepted."""
        rows, count = np.vstack(moves[:2]), len(self.chains)
        draws, accepted = np.empty((count, sweeps, len(NAMES))), np.zeros((count, len(rows)))
        chunk = int(np.clip(_CELLS_PER_CALL // (5 * len(self.chains[0].cells)), 3, 500))

        def work(task: tuple[int, int]) -> bool:
            n, first = task
            return advance(
                self.layout,
                self.space,
                self.chains[n],
                rows,
                len(moves.carrying),
                moves.stride,
                self.streams[n],
                draws[n, first : first + chunk],
                accepted[n],
            )

        for first in range(0, sweeps, chunk):
            tasks = [(n, first) for n in range(count)]
            possible = [answer for _, answer in as_finished(work, tasks, self.workers)]
            if check and not all(possible):
                raise InputError(
                    "The fixed parameters make these adoptions impossible, as when a tau of 1 "
                    "silences every adopter at once. Free the taus or the epsilons."
                )
            done(min(chunk, sweeps - first))
        return draws.transpose(2, 0, 1), accepted.mean(axis=0) / sweeps


def _tuned(team: _Team, done: Callable[[int], None]) -> _Moves:
    """Warm up, and turn the moves along the axes of the posterior seen so far."""
    free = np.flatnonzero(team.space.free)
    pulls, taus = free[free < TAU], free[free >= TAU]
    covariance = np.diag(np.where(np.arange(len(NAMES)) < EPSILON, 0.1, 0.01) ** 2)
    scales, history = np.ones(len(free) + len(taus)), []
    for sweeps in _WARM_UP:
        rows = _directions(covariance, pulls, taus)
        lengths = np.linalg.norm(rows, axis=1)
        plain, carrying = np.split(rows * scales[:, None], [len(free)])
        moves = _Moves(plain, carrying, 1)
        draws, accepted = team.run(moves, sweeps, done, check=False)
        scales *= ((accepted + 0.02) / _ACCEPTANCE).clip(0.3, 2.5) ** 0.8
        history.append(draws)
        if sweeps >= 30:
            recent = np.concatenate(history[-3:], axis=2)
            within = np.mean([np.cov(chain) for chain in recent.swapaxes(0, 1)], axis=0)
            covariance = within + 1e-3 * np.diag(np.diag(within)) + 1e-14 * np.eye(len(NAMES))
            scales *= lengths / np.linalg.norm(_directions(covariance, pulls, taus), axis=1)
    rows = _directions(covariance, pulls, taus) * scales[:, None]
    plain, carrying = np.split(rows, [len(free)])
    # Carrying the times is dear, and pays only where it allows longer steps than leaving them.
    pays = np.abs(carrying[:, taus].diagonal()) > np.abs(plain[len(pulls) :, taus].diagonal())
    # The pulls settle sooner than the taus, so they get only as many steps as are cheap.
    cheapness = len(team.layout.influences) / (1 + np.count_nonzero(team.chains[0].classes[:, 1]))
    repeats, stride = (3, 1) if cheapness > 20 else (1, 1) if cheapness > 10 else (1, 3)
    return _Moves(np.tile(plain, (repeats, 1)), carrying[pays], stride)


def _directions(covariance: np.ndarray, pulls: np.ndarray, taus: np.ndarray) -> np.ndarray:
    """Steps that are independent given the taus, one for each tau, and one along its ridge."""
    free, count = np.concatenate([pulls, taus]), len(pulls)
    rows = np.zeros((len(free) + len(taus), len(NAMES)))
    precision = np.linalg.inv(covariance[np.ix_(free, free)])
    rows[:count, pulls] = np.linalg.cholesky(np.linalg.inv(precision[:count, :count])).T
    for n, tau in enumerate(taus):
        rows[count + n, tau] = sd = np.sqrt(covariance[tau, tau])
        rows[len(free) + n, free] = covariance[tau, free] / sd
    return rows


def _laid_out(cascades: Cascades, chains: int) -> tuple[Layout, np.ndarray]:
    """The layout, and the cells as they are if nobody goes dormant."""
    people = cascades.people()
    edges = [influences(cascades, people, index, UNIT) for index in (0, 1)]
    edges = [each._replace(share=each.share << DENSITY[n]) for n, each in enumerate(edges)]
    source, target, first, last, share = map(np.concatenate, zip(*edges, strict=True))

    spells = spells_of(cascades, people, unit=UNIT)
    fields = np.vstack([spells.open, spells.took, spells.density])
    packed = (fields << np.array([*OPEN, *TOOK, *DENSITY])[:, None]).sum(axis=0)
    reached = spells.density.any(axis=0)  # an influence never spans a spell that is not
    lengths = spells.length[reached]
    limits.check_result_size(
        8 * int(lengths.sum()) * (chains + 1),
        f"Sampling dormancy over {cascades.steps:,} steps",
        "Count time in longer periods with period= (--period), or fix the taus at 0.",
    )
    cells = np.append(np.repeat(packed[reached], lengths), -1)
    others, which = np.unique(packed[~reached], return_inverse=True)
    counts = np.bincount(which, (spells.length * spells.weight)[~reached], len(others)).astype(
        np.int64
    )

    span = cascades.steps + 2
    keys = (spells.person * span + spells.first)[reached]
    origin = (np.cumsum(lengths) - lengths)[np.searchsorted(keys, target * span + first)] - first
    order = np.argsort(source, kind="stable")
    spreaders, offsets = np.unique(source[order], return_index=True)
    horizon = np.maximum.reduceat(last[order], offsets)
    draws = cascades.first_draws[:, spreaders]
    layout = Layout(
        np.append(offsets, len(order)),
        np.column_stack([origin, first, last, share])[order],
        np.column_stack(
            [draws.argmin(axis=0), *np.minimum(np.sort(draws, axis=0), horizon), horizon]
        ),
        np.column_stack([others, counts]),
    )
    return Layout(*(np.ascontiguousarray(each, np.int64) for each in layout)), cells


def _new_chain(
    layout: Layout, cells: np.ndarray, space: Space, start: np.ndarray, rng: np.random.Generator
) -> Chain:
    """Chains start apart, so that their agreement means something."""
    point = start.copy()
    point[:EPSILON] += rng.uniform(-0.3, 0.3, EPSILON)
    point[EPSILON:TAU] = np.maximum(point[EPSILON:TAU], 0.01) * rng.uniform(0.5, 1.5, 2)
    point[TAU:] = rng.uniform(0.05, 0.5, 3)
    # Each influence begins and ends at most one stretch of equal cells.
    stretches = int(np.count_nonzero(np.diff(cells))) + 2 * len(layout.influences)
    most = min(stretches, len(cells)) + len(layout.other_cells)
    return Chain(
        point.clip(LOWEST, HIGHEST),
        layout.lives[:, 3].copy(),
        cells.copy(),
        np.full(2 ** (2 * most).bit_length(), -1, np.int32),
        np.zeros((most, 3), np.int64),
    )
