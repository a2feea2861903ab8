"""A Markov chain over the parameters and the unseen times of dormancy.

This is data augmentation, as O'Neill and Roberts (1999, J. R. Stat. Soc. A 162, 121) use it for
epidemics. Where the data say little of dormancy such a chain moves slowly, so it also moves the
parameters and the times together, after Papaspiliopoulos, Roberts and Sköld (2007, Stat. Sci. 22,
59). The effects of covariates and periods move all at once, by a Newton step with noise, much as in
Gamerman (1997, Stat. Comput. 7, 57).
"""

import math
from typing import NamedTuple

import numpy as np

from analysis.fitting import design
from analysis.fitting.design import Terms
from analysis.fitting.mcmc import lifetimes
from analysis.fitting.mcmc.person_steps import (
    COUNT,
    EXPOSURE,
    IMPOSSIBLE,
    KIND,
    PERIOD,
    SITUATION,
    STATE,
    TOOK,
    Chain,
    Layout,
    Pulls,
    change,
    classify,
    gain_of_change,
    log_likelihood,
    pull_on,
    set_point,
    set_rates,
)
from analysis.fitting.parameters import FACTOR, NAMES, PRIOR_MEAN, PRIOR_SD, TAU, Space
from codiffusion._numba.compiling import compiled, inlined, linked
from codiffusion.model.compiled import adoption_chance
from codiffusion.model.states import State

_STATES, _MODEL = len(State), len(NAMES)
_EFFECT_SD = design.PRIOR_SD


class Target(NamedTuple):
    """The posterior that all chains sample."""

    layout: Layout
    space: Space
    terms: Terms


class Moves(NamedTuple):
    """The proposals of one sweep. Each row of the first two is a step in the point."""

    plain: np.ndarray  # these leave the times of dormancy alone
    carrying: np.ndarray  # these carry the times along with the taus
    stride: (
        int  # the effects, and a plain step that changes a pull, are tried in 1 of so many sweeps
    )
    root: np.ndarray  # of the covariance of the effects, given all else
    damping: float  # the part of a whole Newton step that the effects take


@compiled
def advance(
    target: Target,
    chain: Chain,
    pulls: Pulls,
    moves: Moves,
    rng: np.random.Generator,
    sweeps_done: int,
    draws: np.ndarray,
    accepted: np.ndarray,
) -> bool:
    """Fill `draws` with the point after each sweep, and say whether the data are then possible.

    `accepted` counts for each plain move, each carrying move, and last for the effects.
    """
    layout, point = target.layout, chain.point
    proposed, moved = np.empty(len(point)), np.empty(len(chain.last_active), np.int64)
    hazards, new_hazards = np.empty(_STATES), np.empty(_STATES)
    stayed, stopped = np.empty(_STATES), np.empty(_STATES)
    plain, height = len(moves.plain), 0.0
    for sweep in range(len(draws)):
        set_point(pulls, target.space, target.terms, point)
        lifetimes.fill_hazards(pulls.rates[0].dormancy, hazards)
        _redraw_lifetimes(layout, chain, pulls, hazards, rng, stayed, stopped)
        count = classify(layout, chain)
        height = log_likelihood(layout, chain.classes[:count], pulls)
        if len(point) > _MODEL and (sweeps_done + sweep) % moves.stride == 0:
            accepts, height = _move_effects(target, chain, count, pulls, moves, height, rng)
            accepted[-1] += accepts

        for move in range(plain + len(moves.carrying)):
            carries = move >= plain
            step = moves.carrying[move - plain] if carries else moves.plain[move]
            changes_pulls = _propose(point, step, rng.random(), proposed)
            gain = _log_prior(target.space, proposed) - _log_prior(target.space, point)
            is_due = (
                carries or not changes_pulls or (sweeps_done + sweep + move) % moves.stride == 0
            )
            if gain < IMPOSSIBLE / 2 or not is_due:
                continue
            if carries or changes_pulls:
                set_point(pulls, target.space, target.terms, proposed)
            else:
                set_rates(pulls, target.space, proposed)
            lifetimes.fill_hazards(pulls.rates[0].dormancy, new_hazards)
            if carries:
                _carry_lifetimes(layout, chain, hazards, new_hazards, rng, moved)
                count = classify(layout, chain)
            else:
                gain += lifetimes.log_chance_of_draws(new_hazards, stayed, stopped)
                gain -= lifetimes.log_chance_of_draws(hazards, stayed, stopped)
            new_height = height
            if carries or changes_pulls:
                new_height = log_likelihood(layout, chain.classes[:count], pulls)
            accepts = math.log1p(-rng.random()) < gain + new_height - height
            if accepts:
                height = new_height
                accepted[move] += 1
                _copy(proposed, point)
                _copy(new_hazards, hazards)
            if carries and accepts:
                _copy(moved, chain.last_active)
            elif carries:
                for who in range(len(moved)):
                    change(layout, chain, who, moved[who], chain.last_active[who])
        _copy(point, draws[sweep])
    return height > IMPOSSIBLE / 2


@inlined
def _copy(source: np.ndarray, destination: np.ndarray) -> None:
    """A loop compiles much sooner than an assignment of slices."""
    for index in range(len(source)):
        destination[index] = source[index]


@inlined
def _propose(point: np.ndarray, step: np.ndarray, uniform: float, proposed: np.ndarray) -> bool:
    """Go a random length along the step, either way. Say whether more than the taus changed."""
    length = 2 * uniform - 1
    length += math.copysign(0.5, length)  # short steps would be wasted
    changes_pulls = False
    for index in range(len(point)):
        proposed[index] = point[index] + length * step[index]
        if step[index] != 0 and not TAU <= index < FACTOR:
            changes_pulls = True
    return changes_pulls


@inlined
def _log_prior(space: Space, point: np.ndarray) -> float:
    total = 0.0
    for index in range(len(point)):
        if index >= _MODEL:
            total -= (point[index] / _EFFECT_SD) ** 2 / 2
        elif space.free[index]:
            if not space.lowest[index] <= point[index] <= space.highest[index]:
                return IMPOSSIBLE
            total -= ((point[index] - PRIOR_MEAN[index]) / PRIOR_SD[index]) ** 2 / 2
    return total


@linked
def _redraw_lifetimes(
    layout: Layout,
    chain: Chain,
    pulls: Pulls,
    hazards: np.ndarray,
    rng: np.random.Generator,
    stayed: np.ndarray,
    stopped: np.ndarray,
) -> None:
    """Propose to each spreader a time of dormancy from the taus, and count the draws by state."""
    for state in range(_STATES):
        stayed[state] = stopped[state] = 0
    for who in range(len(chain.last_active)):
        life, old = layout.lives[who], chain.last_active[who]
        new = lifetimes.last_step(life, hazards, -math.log1p(-rng.random()))
        if new != old:
            gain = gain_of_change(layout, chain, pulls, who, old, new)
            # A chain starts with everyone active, which a tau of 1 rules out.
            is_ruled_out = lifetimes.hazard_survived(life, hazards, old) >= lifetimes.CERTAIN
            if gain >= 0 or is_ruled_out or rng.random() < math.exp(gain):
                chain.last_active[who] = new
            else:
                change(layout, chain, who, new, old)
        lifetimes.count_draws(life, chain.last_active[who], stayed, stopped)


@linked
def _carry_lifetimes(
    layout: Layout,
    chain: Chain,
    hazards: np.ndarray,
    new_hazards: np.ndarray,
    rng: np.random.Generator,
    moved: np.ndarray,
) -> None:
    """Each spreader keeps their threshold under the new taus. `moved` gets their last steps."""
    for who in range(len(moved)):
        life, old = layout.lives[who], chain.last_active[who]
        threshold = lifetimes.threshold_of(life, hazards, old, rng.random())
        moved[who] = lifetimes.last_step(life, new_hazards, threshold)
        change(layout, chain, who, old, moved[who])


@linked
def _move_effects(
    target: Target,
    chain: Chain,
    count: int,
    pulls: Pulls,
    moves: Moves,
    height: float,
    rng: np.random.Generator,
) -> tuple[bool, float]:
    """Whether the move was accepted, and the log-likelihood after it."""
    point, classes, size = chain.point, chain.classes[:count], len(moves.root)
    spread = math.sqrt(moves.damping * (2 - moves.damping))
    proposed, step = np.empty(len(point)), np.empty(size)
    _copy(point, proposed)
    gain, newton = 0.0, _newton_step(target, classes, pulls, moves.root, point)
    for axis in range(size):
        noise = rng.standard_normal()
        gain += noise**2 / 2
        step[axis] = moves.damping * newton[axis] + spread * noise
        for index in range(size):
            proposed[_MODEL + index] += moves.root[index, axis] * step[axis]
    set_point(pulls, target.space, target.terms, proposed)
    new_height = log_likelihood(target.layout, classes, pulls)
    newton = _newton_step(target, classes, pulls, moves.root, proposed)
    for axis in range(size):  # the noise that would lead back
        gain -= ((step[axis] + moves.damping * newton[axis]) / spread) ** 2 / 2
    gain += _log_prior(target.space, proposed) - _log_prior(target.space, point)
    if math.log1p(-rng.random()) < gain + new_height - height:
        _copy(proposed, point)
        return True, new_height
    return False, height


@linked
def _newton_step(
    target: Target, classes: np.ndarray, pulls: Pulls, root: np.ndarray, point: np.ndarray
) -> np.ndarray:
    """Of the effects, along the columns of `root`. It only steers, so it need not be exact."""
    terms, factors = target.terms, pulls.rates[0].factors
    by_kind, by_period = np.zeros(pulls.by_kind.shape), np.zeros(pulls.by_period.shape)
    for row in range(len(classes)):
        situation = target.layout.situations[classes[row, SITUATION]]
        a = factors[situation[STATE], 0] * pull_on(pulls, 0, classes[row, EXPOSURE], situation)
        b = factors[situation[STATE], 1] * pull_on(pulls, 1, classes[row, EXPOSURE], situation)
        for contagion, chance in enumerate((adoption_chance(a, b), adoption_chance(b, a))):
            surplus = classes[row, COUNT] * (situation[TOOK + contagion] - chance)
            by_kind[contagion, situation[KIND]] += surplus
            by_period[contagion, situation[PERIOD]] += surplus

    covariates, step = terms.by_kind.shape[1], np.zeros(len(root))
    for contagion in range(2):
        for column, place in enumerate(terms.places[contagion]):
            if place < 0:
                continue
            slope = -point[place] / _EFFECT_SD**2
            if column >= covariates:
                slope += by_period[contagion, column - covariates]
            else:
                for kind in range(len(terms.by_kind)):
                    slope += by_kind[contagion, kind] * terms.by_kind[kind, column]
            for axis in range(len(root)):
                step[axis] += slope * root[place - _MODEL, axis]
    return step
