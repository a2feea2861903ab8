"""The pull that nodes feel in the mean field, where each neighbour is an independent draw."""

import math

import numpy as np

from codiffusion.errors import InputError
from codiffusion.model.kernel import Kernel, pull
from codiffusion.networks.degrees import Degrees

_MAX_TERMS = 20_000_000


class InfiniteSample:
    """With infinitely many neighbours, every node sees the density itself."""

    shares = size_biased = np.ones(1)

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel

    def pulls(self, density: float) -> tuple[np.ndarray, np.ndarray]:
        return np.array([pull(self._kernel, density)]), np.ones((1, 1))


class BinomialSample:
    """A node of degree k has a binomial number of active neighbours, and so one of k + 1 pulls.

    With hubs, averaging over every pair of pulls on two layers would take millions of terms. But
    a chance is a smooth function of log(1 + pull), so its values at a few Chebyshev points fix it
    to rounding error, and each pull hands its probability to those points.
    """

    def __init__(self, layer: Degrees, kernel: Kernel) -> None:
        from scipy.special import gammaln

        self.shares, self.size_biased = layer.shares, layer.size_biased
        # The chances have their poles at least pi from the real axis, which sets this number.
        span = math.log1p(pull(kernel, 1.0))
        points = 12 + math.ceil(6 * span)
        if (terms := int((layer.values + 1).sum())) * points > _MAX_TERMS:
            raise InputError(
                f"degree: the distinct degrees of a layer sum to {terms:,}, more than the "
                f"{_MAX_TERMS // points:,} that the mean field takes. Round the large ones."
            )
        degrees = np.repeat(layer.values, layer.values + 1)
        self._active = np.concatenate([np.arange(degree + 1) for degree in layer.values])
        self._idle = degrees - self._active
        self._firsts = np.flatnonzero(self._active == 0)
        self._log_ways = gammaln(degrees + 1) - gammaln(self._active + 1) - gammaln(self._idle + 1)

        pulls = pull(kernel, self._active / np.maximum(degrees, 1))
        self._points = np.unique(pulls)
        if len(self._points) <= points:
            self._basis = (pulls[:, None] == self._points).astype(float)
        else:
            logs = span * np.sin(np.linspace(0, np.pi / 2, points)) ** 2
            self._points, self._basis = np.expm1(logs), _lagrange_basis(logs, np.log1p(pulls))

    def pulls(self, density: float) -> tuple[np.ndarray, np.ndarray]:
        """Values of the pull, and their (degree, value) weights in the mean of any chance."""
        from scipy.special import xlog1py, xlogy

        chances = np.exp(
            self._log_ways + xlogy(self._active, density) + xlog1py(self._idle, -density)
        )
        return self._points, np.add.reduceat(chances[:, None] * self._basis, self._firsts)


def _lagrange_basis(points: np.ndarray, at: np.ndarray) -> np.ndarray:
    """(at, point): the weight of each Chebyshev point. At a point they are exactly 0 and 1."""
    from scipy.interpolate import BarycentricInterpolator

    weights = (-1.0) ** np.arange(len(points))  # given, or SciPy would draw a random order
    weights[[0, -1]] /= 2
    # Closer to a point than this, a quotient would overflow.
    at = np.where(at < 1e-290, 0.0, at)
    return BarycentricInterpolator(points, np.eye(len(points)), wi=weights)(at)
