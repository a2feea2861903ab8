"""Numbers for a paper: odds ratios, and the share of adoptions that are due to neighbours."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.design import Design
from analysis.fitting.likelihood import Likelihood
from analysis.fitting.mcmc.posterior import Posterior
from analysis.fitting.optimize import Maximum, Whitened, covariance_at, interior
from analysis.fitting.parameters import NAMES, Space, rates_at
from analysis.fitting.profile import CUT
from codiffusion.model.kernel import pull

FULL_EXPOSURE, DUE_TO_NEIGHBOURS = "full exposure", "share due to neighbours"

Z = np.sqrt(2 * CUT)
"""The standard errors from the middle of a 95% interval to its end."""

_MIDDLE_AND_ENDS = (0.5, 0.025, 0.975)
_STEP = 1e-6


class Effects(NamedTuple):
    """The last axis of each is the estimate, and the low and high ends of its 95% interval."""

    odds_ratios: np.ndarray  # (contagion, column of the design, 3)
    full_exposure: np.ndarray  # (contagion, 3)
    due_to_neighbours: np.ndarray  # (contagion, 3)


def at_maximum(
    cascades: Cascades,
    likelihood: Likelihood,
    space: Space,
    maximum: Maximum,
    plausible: Sequence[np.ndarray],
) -> Effects:
    """The coefficients get Wald's intervals, and the others those of their profiles.

    `plausible` are points that lie within the cut of a profile.
    """
    coefficients = maximum.point[len(NAMES) :]
    errors = np.zeros(len(coefficients))
    if len(coefficients):
        errors = np.sqrt(covariance_at(likelihood, space, maximum.point).diagonal()[len(NAMES) :])
    ends = [coefficients, coefficients - Z * errors, coefficients + Z * errors]

    unaided, shares = np.full((2, 2, 3), np.nan)
    for contagion in cascades.present:
        adopters = _densities_at_adoption(cascades, contagion, cascades.times[None, :, 2])[0]
        for found, densities in ((unaided, np.ones(1)), (shares, adopters)):
            levels = np.unique(densities, return_counts=True)
            quantity = partial(_unaided_share, space, contagion, *levels)
            if len(densities):
                found[contagion] = _profile_interval(
                    quantity, likelihood, space, maximum, plausible
                )
    return _effects(likelihood.design, ends, unaided, shares)


def in_posterior(cascades: Cascades, design: Design, space: Space, posterior: Posterior) -> Effects:
    """Medians, and the middle 95% of the draws."""
    points = posterior.points.reshape(len(posterior.points), -1)
    ends = np.quantile(points, _MIDDLE_AND_ENDS, axis=1)[:, len(NAMES) :]
    unaided, shares = np.full((2, 2, 3), np.nan)
    for contagion in cascades.present:
        draws = _unaided_share(space, contagion, np.ones(1), np.ones(1), points)
        unaided[contagion] = np.quantile(draws, _MIDDLE_AND_ENDS)
        adopters = _densities_at_adoption(cascades, contagion, posterior.dormant)
        if adopters.size:
            each = np.ones(adopters.shape[1])
            draws = _unaided_share(space, contagion, adopters, each, posterior.kept_points.T)
            shares[contagion] = np.quantile(draws, _MIDDLE_AND_ENDS)
    return _effects(design, list(ends), unaided, shares)


def _effects(
    design: Design, coefficients: Sequence[np.ndarray], unaided: np.ndarray, shares: np.ndarray
) -> Effects:
    """From the unaided shares at density 1 and among adopters, whose ends change places."""
    unaided, shares = (each[:, [0, 2, 1]].round(11) for each in (unaided, shares))
    with np.errstate(divide="ignore", over="ignore"):
        ratios = np.exp(np.stack([design.log_odds_ratios(each) for each in coefficients], axis=-1))
        ratios[design.is_zero, 2] = np.nan  # Wald has no interval around minus infinity
        return Effects(ratios, 1 / unaided, 1 - shares)


def _unaided_share(
    space: Space, contagion: int, densities: np.ndarray, counts: np.ndarray, points: np.ndarray
) -> np.ndarray:
    """For each column of points: the spontaneous part of the pull, averaged over the densities."""
    kernel = rates_at(space, points[..., None], "inclusive").kernels[contagion]
    shares = pull(kernel, 0.0) / pull(kernel, densities).clip(1e-300)
    return shares @ counts / counts.sum()


def _densities_at_adoption(cascades: Cascades, contagion: int, dormant: np.ndarray) -> np.ndarray:
    """(set of times, adoption): what adopters saw, for each (set, row) of times of dormancy."""
    rows, ties = len(cascades.node), cascades.ties[contagion]
    source, target, share, first, last = (each[ties.target < rows] for each in ties)
    times = cascades.times[:, contagion]
    acted = (times[source] < times[target]) & (first <= times[target]) & (times[target] <= last)
    densities = [
        np.bincount(target, share * (acted & (each[source] >= times[target])), rows)
        for each in dormant
    ]
    return np.array(densities)[:, cascades.counted[:, contagion]]


def _profile_interval(
    quantity: Callable[[np.ndarray], np.ndarray],
    likelihood: Likelihood,
    space: Space,
    maximum: Maximum,
    plausible: Sequence[np.ndarray],
) -> list[float]:
    """A quantity at the maximum, and its least and greatest values within the cut.

    Those are the ends of its profile's interval (Neale and Miller 1997, Behav. Genet. 27, 113).
    """
    points = np.column_stack([maximum.point, *plausible])
    values = quantity(points)

    def end(sign: int) -> float:
        best = int(np.argmin(sign * values))
        frame = Whitened(likelihood, space, interior(points[:, best]))
        least = _least(lambda at: sign * quantity(at), frame, likelihood, maximum)
        return float(sign * min(least, sign * values[best]))

    return [values[0], end(1), end(-1)]


def _least(
    quantity: Callable[[np.ndarray], np.ndarray],
    frame: Whitened,
    likelihood: Likelihood,
    maximum: Maximum,
) -> float:
    """The least value that a search finds within the cut."""
    steps, least = _STEP * np.eye(len(frame.origin), len(NAMES) + 1, 1), np.inf
    known: dict[bytes, tuple[float, np.ndarray]] = {}

    def value(position: np.ndarray) -> tuple[float, np.ndarray]:
        values = quantity(frame.point(position)[:, None] + steps)
        gradient = np.zeros(len(frame.origin))
        gradient[: len(NAMES)] = (values[1:] - values[0]) / _STEP
        return values[0], frame.slopes(gradient)

    def room(position: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal least
        if position.tobytes() not in known:
            height, gradient = likelihood(frame.space, frame.point(position))
            known[position.tobytes()] = height - maximum.height + CUT, frame.slopes(gradient)
            if height > maximum.height - CUT - 0.01:
                least = min(least, value(position)[0])
        return known[position.tobytes()]

    scale = float(np.linalg.norm(value(np.zeros(len(frame.free)))[1]))
    if scale > 1e-9:  # or nothing that is free moves the quantity
        within = {"type": "ineq", "fun": lambda at: room(at)[0], "jac": lambda at: room(at)[1]}
        frame.minimize(lambda at: (value(at)[0] / scale, value(at)[1] / scale), 1e-3, [within])
    return least
