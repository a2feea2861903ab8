"""Warming the chains up, and adapting their moves to the posterior seen so far."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from analysis.fitting import design
from analysis.fitting.mcmc.chain import Moves
from analysis.fitting.parameters import NAMES, PRIOR_SD, TAUS, Space

WARM_UP = (10, 10, 10, 20, 20, 30, 50, 50, 100, 100)
"""The sweeps between two adaptations."""

_ACCEPTANCE, _ACCEPTANCE_OF_EFFECTS = 0.35, 0.6
_TAU_REPEATS = 8  # a step of a tau alone costs next to nothing


def adapted_moves(
    run: Callable[[Moves, int], tuple[np.ndarray, np.ndarray]],
    space: Space,
    information: np.ndarray,
    cheapness: Callable[[], float],
) -> Moves:
    """Turn the moves along the axes of the posterior, and scale them to a good rate of acceptance.

    `run` makes sweeps, and returns their (coordinate, chain, draw) points and the share of each
    move that was accepted. `information` is a first guess of the likelihood's. `cheapness` tells
    how many times cheaper the likelihood is than a new draw of all times of dormancy.
    """
    is_tau = np.isin(NAMES, NAMES[TAUS])
    pulls, taus = np.flatnonzero(space.free & ~is_tau), np.flatnonzero(space.free & is_tau)
    effects, plain = np.arange(len(NAMES), len(information)), len(pulls) + len(taus)
    prior_sds = np.append(PRIOR_SD, np.full(len(effects), design.PRIOR_SD))
    precision = information + np.diag(prior_sds**-2)
    root = np.linalg.cholesky(np.linalg.inv(precision[np.ix_(effects, effects)]))
    covariance, others = 0.01**2 * np.eye(len(precision)), np.ix_(*[np.append(pulls, effects)] * 2)
    covariance[others] = np.linalg.inv(precision[others])

    scales, damping, history = np.ones(plain + len(taus)), 0.5, []
    steps = _directions(covariance, pulls, taus, effects)
    for sweeps in WARM_UP:
        scaled = steps * scales[:, None]
        draws, accepted = run(Moves(scaled[:plain], scaled[plain:], 1, root, damping), sweeps)
        scales *= ((accepted[:-1] + 0.02) / _ACCEPTANCE).clip(0.3, 2.5) ** 0.8
        damping = min(damping * max(accepted[-1] / _ACCEPTANCE_OF_EFFECTS, 0.3), 1.0)
        history.append(draws)
        if sweeps >= 30:
            recent = np.concatenate(history[-3:], axis=2)
            within = np.mean([np.cov(chain) for chain in recent.swapaxes(0, 1)], axis=0)
            covariance = within + 1e-3 * np.diag(np.diag(within)) + 1e-14 * np.eye(len(within))
            lengths = np.linalg.norm(steps[:, : len(NAMES)], axis=1)
            steps = _directions(covariance, pulls, taus, effects)
            scales *= lengths / np.linalg.norm(steps[:, : len(NAMES)], axis=1)

    leaving, carrying = np.split(steps * scales[:, None], [plain])
    # Carrying the times is dear, and pays only where it allows longer steps than leaving them.
    pays = np.abs(carrying[:, taus].diagonal()) > np.abs(leaving[len(pulls) :, taus].diagonal())
    # The pulls settle sooner than the taus, so they get only as many steps as are cheap.
    repeats = 3 if cheapness() > 20 else 1
    stride = 1 if cheapness() > 10 else 4
    of_pulls, of_taus = np.split(leaving, [len(pulls)])
    steps = np.vstack([np.tile(of_pulls, (repeats, 1)), np.tile(of_taus, (_TAU_REPEATS, 1))])
    return Moves(steps, carrying[pays], stride, root, damping)


def _directions(
    covariance: np.ndarray, pulls: np.ndarray, taus: np.ndarray, effects: np.ndarray
) -> np.ndarray:
    """Steps that are independent given the taus, one for each tau, and one along its ridge."""
    free, count = np.concatenate([pulls, taus]), len(pulls)
    steps = np.zeros((len(free) + len(taus), len(covariance)))
    precision = np.linalg.inv(covariance[np.ix_(free, free)])
    steps[:count, pulls] = np.linalg.cholesky(np.linalg.inv(precision[:count, :count])).T
    for n, tau in enumerate(taus):
        steps[len(free) + n, free] = covariance[tau, free] / np.sqrt(covariance[tau, tau])
    # The effects follow each step along their regression on the model's parameters.
    steps[:, effects] = steps[:, free] @ precision @ covariance[np.ix_(free, effects)]
    steps[count + np.arange(len(taus)), taus] = np.sqrt(covariance[taus, taus])
    return steps
