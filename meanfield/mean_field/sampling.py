"""The pull that nodes feel in the mean field, where each neighbour is an independent draw.

The last axis of every array runs over the settings that are solved together.
"""

import math

import numpy as np

from codiffusion.errors import InputError
from codiffusion.model.kernel import Kernel, pull
from codiffusion.networks.degrees import Degrees

_MAX_TERMS = 20_000_000


class InfiniteSample:
    """With infinitely many neighbours, every node sees the density itself."""

    shares = size_biased = np.ones(1)
    has_neighbours = np.ones(1, bool)

    def __init__(self, kernel: Kernel) -> None:
        self._kernel, self._weights = kernel, np.ones((1, 1, len(kernel.k)))

    def pulls(self, density: np.ndarray) -> np.ndarray:
        """(value, setting): the values that the pull takes."""
        return pull(self._kernel, density)[None]

    def weights(self, density: np.ndarray) -> np.ndarray:
        """(degree, value, setting): their weights in the mean of any chance."""
        return self._weights


class BinomialSample:
    """A node of degree k has a binomial number of active neighbours, and so one of k + 1 pulls.

    With hubs, averaging over every pair of pulls on two layers would take millions of terms. But
    a chance is a smooth function of log(1 + largest factor * pull), so its values at a few
    Chebyshev points fix it to rounding error, and each pull hands its probability to those points.
    """

    def __init__(self, layer: Degrees, kernel: Kernel, largest_factor: np.ndarray) -> None:
        from scipy.special import gammaln

        self.shares, self.size_biased = layer.shares, layer.size_biased
        self.has_neighbours = layer.values > 0
        # The chances have their poles at least pi from the real axis, which sets this number.
        span = np.log1p(largest_factor * pull(kernel, 1.0))
        points = 12 + math.ceil(6 * span.max())
        terms = int((layer.values + 1).sum())
        if terms * points > _MAX_TERMS:
            raise InputError(
                f"degree: the distinct degrees of a layer sum to {terms:,}, more than the "
                f"{_MAX_TERMS // points:,} that the mean field takes. Round the large ones."
            )
        # There is a term for each degree, with each number of active neighbours.
        degrees = np.repeat(layer.values, layer.values + 1)[:, None]
        self._active = np.concatenate([np.arange(degree + 1) for degree in layer.values])[:, None]
        self._idle = degrees - self._active
        self._firsts = np.flatnonzero(self._active == 0)
        self._log_ways = gammaln(degrees + 1) - gammaln(self._active + 1) - gammaln(self._idle + 1)
        self.densities = self._active / np.maximum(degrees, 1)  # (term, 1)

        distinct = np.unique(self.densities)
        self._basis: np.ndarray | None = None  # (term, value, setting), unless each is its own
        if len(distinct) <= points:
            self._pulls = pull(kernel, distinct[:, None])
            if len(layer.values) > 1:
                self._basis = (self.densities == distinct).astype(float)[..., None]
        else:
            places = np.sin(np.linspace(0, np.pi / 2, points)) ** 2
            self._pulls = np.expm1(places[:, None] * span) / largest_factor
            logs = np.log1p(largest_factor * pull(kernel, self.densities))
            self._basis = _lagrange_basis(places, logs / np.maximum(span, 1e-300))

    def pulls(self, density: np.ndarray) -> np.ndarray:
        """(value, setting): the values that the pull takes, whatever the density."""
        return self._pulls

    def weights(self, density: np.ndarray) -> np.ndarray:
        """(degree, value, setting): their weights in the mean of any chance."""
        return self.on_values(self.probabilities(density))

    def probabilities(self, density: np.ndarray) -> np.ndarray:
        """(term, setting): the binomial probability of each term."""
        return self._binomial(self._active, self._idle, density)

    def probability_slopes(self, density: np.ndarray) -> np.ndarray:
        """Their derivatives by the density, in a form that holds at 0 and 1 too."""
        active, idle = self._active, self._idle
        gain = active * self._binomial(np.maximum(active - 1, 0), idle, density)
        return gain - idle * self._binomial(active, np.maximum(idle - 1, 0), density)

    def on_values(self, by_term: np.ndarray) -> np.ndarray:
        """Hand (term, setting) weights to the values of the pull, for each degree."""
        if self._basis is None:
            return by_term[None]
        return np.add.reduceat(by_term[:, None] * self._basis, self._firsts)

    def _binomial(self, active: np.ndarray, idle: np.ndarray, density: np.ndarray) -> np.ndarray:
        with np.errstate(
            divide="ignore"
        ):  # a finite stand-in for log(0) makes 0 ** 0 come out as 1
            logs = np.maximum([np.log(density), np.log1p(-density)], -1e300)
        return np.exp(self._log_ways + active * logs[0] + idle * logs[1])


Sample = InfiniteSample | BinomialSample


def averaged(table: np.ndarray, weights_a: np.ndarray, weights_b: np.ndarray) -> np.ndarray:
    """Turn (row, pull of A, pull of B, setting) into (row, degree on A, degree on B, setting)."""
    if table.shape[-1] == weights_a.shape[-1] == weights_b.shape[-1] == 1:
        # For many degrees, a product of matrices is far faster.
        return (weights_a[..., 0] @ table[..., 0] @ weights_b[..., 0].T)[..., None]
    return np.einsum("rkqs,lqs->rkls", np.einsum("kps,rpqs->rkqs", weights_a, table), weights_b)


def _lagrange_basis(points: np.ndarray, at: np.ndarray) -> np.ndarray:
    """(term, point, setting): each Chebyshev point's weight. At a point they are just 0 and 1."""
    from scipy.interpolate import BarycentricInterpolator

    weights = (-1.0) ** np.arange(len(points))  # given, or SciPy would draw a random order
    weights[[0, -1]] /= 2
    # Closer to a point than this, a quotient would overflow.
    at = np.where(at < 1e-290, 0.0, at)
    basis = BarycentricInterpolator(points, np.eye(len(points)), wi=weights)(at)
    return np.ascontiguousarray(basis.swapaxes(1, 2))
