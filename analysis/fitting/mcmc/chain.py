"""A Markov chain over the parameters and the unseen times of dormancy.

This is data augmentation, as O'Neill and Roberts (1999, J. R. Stat. Soc. A 162, 121) use it for
epidemics. Where the data say little of dormancy such a chain moves slowly, so it also moves the
parameters and the times together, after Papaspiliopoulos, Roberts and Sköld (2007, Stat. Sci. 22,
59).
"""

import math

import numpy as np

from analysis.fitting import parameters
from analysis.fitting.mcmc.lifetimes import (
    CERTAIN,
    count_draws,
    hazard_of,
    hazard_spent,
    hazard_survived,
    last_step,
    log_chance_of_draws,
)
from analysis.fitting.mcmc.person_steps import (
    IMPOSSIBLE,
    MEMO,
    Chain,
    Layout,
    change,
    classify,
    gain_of_change,
    log_likelihood,
)
from analysis.fitting.parameters import (
    HIGHEST,
    LOWEST,
    PRIOR_MEAN,
    PRIOR_SD,
    TAU,
    Space,
)
from codiffusion._numba.compiling import compiled, inlined

_fill_values = inlined(parameters.fill_values)


@compiled
def advance(
    layout: Layout,
    space: Space,
    chain: Chain,
    moves: np.ndarray,
    carried: int,
    stride: int,
    rng: np.random.Generator,
    draws: np.ndarray,
    accepted: np.ndarray,
) -> bool:
    """Fill `draws` with the point after each sweep, and say whether the data are then possible.

    A sweep proposes a new time of dormancy to each spreader, and then a step along each row of
    `moves`. The last `carried` rows carry the times along with the taus. The others, if they change
    a pull, are tried only in one sweep out of `stride`.
    """
    point, last_active = chain.point, chain.last_active
    values, proposed, rates = np.empty(8), np.empty(8), np.empty(6)
    stayed, stopped = np.empty(3), np.empty(3)
    memo, logs = np.empty(MEMO, np.int64), np.empty(MEMO)
    moved = np.empty(len(last_active), np.int64)
    fit = 0.0
    for sweep in range(len(draws)):
        _fill_values(space, point, values)
        for state in range(3):
            rates[state] = hazard_of(values[TAU + state])
            stayed[state] = stopped[state] = 0
        for slot in range(MEMO):
            memo[slot] = -1
        for who in range(len(last_active)):
            old = last_active[who]
            new = last_step(layout.lives, who, rates, -math.log1p(-rng.random()))
            if new != old:
                gain = gain_of_change(layout, chain.cells, who, old, new, values, memo, logs)
                # A chain starts with everyone active, which a tau of 1 rules out.
                ruled_out = hazard_survived(layout.lives, who, old, rates, 0) >= CERTAIN
                if gain >= 0 or ruled_out or rng.random() < math.exp(gain):
                    last_active[who] = new
                else:
                    change(layout, chain.cells, who, new, old)
            count_draws(layout.lives, who, last_active[who], stayed, stopped)
        count = classify(layout, chain)
        fit = log_likelihood(chain.classes, count, values)

        for move in range(len(moves)):
            step = 2 * rng.random() - 1
            step += math.copysign(0.5, step)  # short steps would be wasted
            gain, pulls_change = 0.0, False
            for index in range(8):
                proposed[index] = point[index] + step * moves[move, index]
                if moves[move, index] != 0:
                    gain += _log_prior(index, proposed[index]) - _log_prior(index, point[index])
                    pulls_change |= index < TAU
            carries = move >= len(moves) - carried
            if gain < IMPOSSIBLE / 2 or (pulls_change and not carries and (sweep + move) % stride):
                continue
            _fill_values(space, point, values)
            before = log_chance_of_draws(values, stayed, stopped)
            for state in range(3):
                rates[3 + state] = hazard_of(values[TAU + state])
            _fill_values(space, proposed, values)
            if carries:
                for state in range(3):
                    rates[state] = hazard_of(values[TAU + state])
                for who in range(len(last_active)):
                    spent = hazard_spent(layout.lives, who, last_active[who], rates, rng.random())
                    moved[who] = last_step(layout.lives, who, rates, spent)
                    change(layout, chain.cells, who, last_active[who], moved[who])
                count = classify(layout, chain)
            else:
                gain += log_chance_of_draws(values, stayed, stopped) - before
            new_fit = fit
            if carries or pulls_change:
                new_fit = log_likelihood(chain.classes, count, values)
            accepts = math.log1p(-rng.random()) < gain + new_fit - fit
            if accepts:
                fit = new_fit
                accepted[move] += 1
                for index in range(8):
                    point[index] = proposed[index]
            for who in range(len(last_active) * carries):
                if accepts:
                    last_active[who] = moved[who]
                else:
                    change(layout, chain.cells, who, moved[who], last_active[who])
        for index in range(8):
            draws[sweep, index] = point[index]
    return fit > IMPOSSIBLE / 2


@inlined
def _log_prior(index: int, value: float) -> float:
    if not LOWEST[index] <= value <= HIGHEST[index]:
        return IMPOSSIBLE
    return -0.5 * ((value - PRIOR_MEAN[index]) / PRIOR_SD[index]) ** 2
