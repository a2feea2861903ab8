"""Running the chains that integrate unseen dormancy out, until they have converged."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.design import Design
from analysis.fitting.likelihood import HOLDERS, Likelihood, states_of
from analysis.fitting.mcmc.adaptation import WARM_UP, adapted_moves
from analysis.fitting.mcmc.chain import Moves, Target, advance
from analysis.fitting.mcmc.person_steps import (
    COUNT,
    DENSITY_BIT,
    REMEMBERED,
    SITUATION,
    UNIT,
    Chain,
    Layout,
    Pulls,
)
from analysis.fitting.mcmc.posterior import Effort, Posterior, diagnostics, shortfall
from analysis.fitting.parameters import EPSILONS, NAMES, RATES, TAUS, Space, rates_at
from analysis.fitting.spells import distinct_columns, influences
from codiffusion import limits
from codiffusion.errors import InputError
from codiffusion.model.compiled import RATES as RATES_RECORD
from codiffusion.model.compiled import sources_of_rates
from codiffusion.progress import progress_bar
from codiffusion.threads import as_finished

_STEPS_PER_CALL = 20_000_000  # of people. So few that Ctrl-C is answered at once.
_MOST_KEPT, _FEWEST_KEPT, _MOST_VALUES = 200, 20, 2_000_000  # draws of the times of dormancy


def sample(
    cascades: Cascades,
    likelihood: Likelihood,
    space: Space,
    start: np.ndarray,
    effort: Effort,
    seed: int,
) -> Posterior:
    """`likelihood` is that without dormancy. The draws do not depend on the workers."""
    chains = _Chains(cascades, likelihood.design, space, start, effort, seed)
    with progress_bar("warming up", sum(WARM_UP), show=effort.progress) as done:
        information = likelihood.information(space, start)
        moves = adapted_moves(partial(chains.run, done=done), space, information, chains.cheapness)
    chains.is_warm = True
    draws, wanted = np.empty((len(start), effort.chains, 0)), min(500, effort.max_sweeps)
    while wanted > draws.shape[2]:
        made = draws.shape[2]
        with progress_bar("sampling", wanted, done=made, show=effort.progress) as done:
            draws = np.concatenate([draws, chains.run(moves, wanted - made, done)[0]], axis=2)
        lack = shortfall(*diagnostics(space, draws), effort.effective_samples)
        if lack > 1:
            wanted = min(int(wanted * np.clip(1.1 * lack, 1.25, 2)), effort.max_sweeps)

    sweeps = sorted(chains.kept)
    points = draws[:, :, np.array(sweeps) - 1].T.reshape(-1, len(start))
    last_active = np.concatenate([chains.kept[sweep] for sweep in sweeps])
    dormant = [chains.times_of_dormancy(*each) for each in zip(points, last_active, strict=True)]
    return Posterior(draws, points, np.array(dormant, np.int32))


class _Chains:
    """Independent chains that advance together, each with its own random numbers."""

    def __init__(
        self,
        cascades: Cascades,
        design: Design,
        space: Space,
        start: np.ndarray,
        effort: Effort,
        seed: int,
    ) -> None:
        layout, exposure, self.spreaders = _laid_out(cascades, design, effort.chains)
        self.cascades, self.workers = cascades, effort.workers
        self.target = Target(layout, space, design.terms)
        streams = np.random.SeedSequence(seed).spawn(effort.chains)
        self.rngs = [np.random.default_rng(stream) for stream in streams]
        self.chains = [_new_chain(layout, exposure, space, start, rng) for rng in self.rngs]
        self.pulls = [_new_pulls(design, cascades.adoption) for _ in self.chains]
        self.is_warm, self.sweeps = False, 0  # they are counted after warm-up
        self.kept: dict[int, np.ndarray] = {}  # (chain, spreader) last active steps, by sweep
        samples = np.clip(_MOST_VALUES // len(cascades.node), _FEWEST_KEPT, _MOST_KEPT)
        self.most_kept = max(int(samples) // effort.chains, 1)

    def run(
        self, moves: Moves, sweeps: int, done: Callable[[int], None]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The points of these sweeps, and the share of each move that was accepted."""
        count, size = len(self.chains), len(self.chains[0].point)
        draws = np.empty((count, sweeps, size))
        accepted = np.zeros((count, len(moves.plain) + len(moves.carrying) + 1))
        at_once = max(_STEPS_PER_CALL // len(self.chains[0].exposure), 1)
        if self.is_warm:
            at_once = min(at_once, max((self.sweeps + sweeps) // self.most_kept, 1))

        def work(task: tuple[int, int]) -> bool:
            n, first = task
            chain, pulls, rng = self.chains[n], self.pulls[n], self.rngs[n]
            part = draws[n, first : first + at_once]
            return advance(self.target, chain, pulls, moves, rng, first, part, accepted[n])

        for first in range(0, sweeps, at_once):
            tasks = [(n, first) for n in range(count)]
            possible = [answer for _, answer in as_finished(work, tasks, self.workers)]
            made = min(at_once, sweeps - first)
            done(made)
            if self.is_warm:
                self._keep(made, all(possible))
        return draws.transpose(2, 0, 1), accepted.mean(axis=0) / sweeps

    def _keep(self, sweeps: int, is_possible: bool) -> None:
        """Keep the present times of dormancy, among a few that are spread over the chains."""
        if not is_possible:
            raise InputError(
                "The fixed parameters make these adoptions impossible, as when a tau of 1 "
                "silences every adopter at once. Free the taus or the epsilons."
            )
        self.sweeps += sweeps
        self.kept[self.sweeps] = np.array([chain.last_active for chain in self.chains], np.int32)
        if len(self.kept) > self.most_kept:
            kept = np.array([0, *self.kept, self.sweeps + sweeps])
            del self.kept[kept[1 + np.argmin(kept[2:] - kept[:-2])]]  # the most crowded

    def cheapness(self) -> float:
        classes = np.count_nonzero(self.chains[0].classes[:, COUNT])
        return len(self.target.layout.influences) / (1 + classes)

    def times_of_dormancy(self, point: np.ndarray, last_active: np.ndarray) -> np.ndarray:
        """For each row. What the adoptions cannot tell is drawn from the taus alone."""
        cascades, never = self.cascades, self.cascades.steps + 1
        first, both = np.sort(cascades.first_draws, axis=0)
        first[self.spreaders] = np.maximum(first[self.spreaders], last_active)
        both = np.maximum(first, both)
        taus = rates_at(self.target.space, point, cascades.adoption).dormancy[HOLDERS]
        # A tau of 0 would give no time at all, and one of 1e-12 gives one far past the end.
        waits = self.rngs[0].geometric(taus.clip(1e-12)[:, None], (len(HOLDERS), len(first))) - 1
        alone = first + np.choose(cascades.first_draws.argmin(axis=0), waits[:2])
        dormant = np.where(alone < both, alone, both + waits[2]).clip(max=never)
        has_stopped = last_active < self.target.layout.lives[:, 3]
        dormant[self.spreaders[has_stopped]] = last_active[has_stopped]
        return dormant


def _laid_out(
    cascades: Cascades, design: Design, chains: int
) -> tuple[Layout, np.ndarray, np.ndarray]:
    """The layout, the exposures if nobody goes dormant, and the rows of the spreaders."""
    people = cascades.people(design.kinds)
    spells, kind, period = design.spells(cascades, people, UNIT)
    fields = np.array([states_of(spells), *spells.open, *spells.took, kind, period])
    examples, situation = distinct_columns(fields)
    # Situations are numbered in the order of the people, so that memory is read in its own order.
    order = np.argsort(examples)
    examples, situation = examples[order], np.argsort(order)[situation]
    is_unique = np.bincount(situation, spells.length) == 1
    exposure = (spells.density << np.array(DENSITY_BIT)[:, None]).sum(axis=0)
    reached = exposure > 0  # an influence never spans a spell that is not
    lengths = spells.length[reached]
    limits.check_result_size(
        8 * int(lengths.sum()) * (chains + 2),
        f"Sampling dormancy over {cascades.steps:,} steps",
        "Count time in longer periods with period= (--period), or fix the taus at 0.",
    )
    counts = np.bincount(situation[~reached], (spells.length * spells.weight)[~reached])
    unreached = np.zeros((np.count_nonzero(counts), 4), np.int64)
    unreached[:, SITUATION], unreached[:, COUNT] = np.flatnonzero(counts), counts[counts > 0]

    edges = [influences(cascades, people, contagion, UNIT) for contagion in (0, 1)]
    edges = [each._replace(share=each.share << DENSITY_BIT[n]) for n, each in enumerate(edges)]
    source, target, first, last, share = map(np.concatenate, zip(*edges, strict=True))
    span = cascades.steps + 2
    keys = (spells.person * span + spells.first)[reached]
    origin = (np.cumsum(lengths) - lengths)[np.searchsorted(keys, target * span + first)] - first
    order = np.argsort(source, kind="stable")
    spreaders, offsets = np.unique(source[order], return_index=True)
    horizon = np.maximum.reduceat(last[order], offsets)
    draws = cascades.first_draws[:, spreaders]
    lives = [HOLDERS[draws.argmin(axis=0)], *np.minimum(np.sort(draws, axis=0), horizon), horizon]
    parts = (
        np.append(offsets, len(order)),
        np.column_stack([origin, first, last, share])[order],
        np.column_stack(lives),
        np.vstack([fields[:, examples], is_unique]).T,
        np.append(np.repeat(situation[reached], lengths), 0),
        unreached,
    )
    layout = Layout(*(np.ascontiguousarray(each, np.int64) for each in parts))
    layout = layout._replace(situations=layout.situations.astype(np.int32))
    return layout, np.append(np.repeat(exposure[reached], lengths), -1), spreaders


def _new_chain(
    layout: Layout, exposure: np.ndarray, space: Space, start: np.ndarray, rng: np.random.Generator
) -> Chain:
    """Chains start apart, so that their agreement means something."""
    point = start.copy()
    shifts = rng.uniform(-0.3, 0.3, len(NAMES))
    shifts[RATES] = 0
    point[EPSILONS] = np.maximum(point[EPSILONS], 0.01) * rng.uniform(0.5, 1.5, 2)
    point[TAUS] = rng.uniform(0.05, 0.5, 3)
    point[: len(NAMES)] = (point[: len(NAMES)] + shifts).clip(space.lowest, space.highest)
    # Each influence begins and ends at most one stretch of equal person-steps.
    changes = np.count_nonzero(np.diff(exposure) | np.diff(layout.situation))
    most = min(int(changes) + 2 * len(layout.influences), len(exposure))
    classes = np.vstack([layout.unreached, np.zeros((most, 4), np.int64)])
    slots = np.full(2 ** (2 * most).bit_length(), -1, np.int32)
    return Chain(point, layout.lives[:, 3].copy(), exposure.copy(), classes, slots)


def _new_pulls(design: Design, adoption: str) -> Pulls:
    rates, periods = np.zeros(1, RATES_RECORD), design.is_free.shape[1] - len(design.names)
    return Pulls(
        sources_of_rates(NAMES, adoption),
        np.arange(2.0 + len(NAMES)),
        rates.view(np.float64),
        rates,
        np.empty((2, len(design.by_kind))),
        np.empty((2, periods)),
        np.empty((2, REMEMBERED), np.int64),
        np.empty((2, REMEMBERED)),
    )
