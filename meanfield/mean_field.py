"""The derived mean-field equations as numerical functions, for each pair of degrees.

This is the heterogeneous mean field of Pastor-Satorras and Vespignani (2001), Phys. Rev. Lett. 86,
3200, on two layers.
"""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from codiffusion.errors import InputError
from codiffusion.model.kernel import Quantity
from codiffusion.model.parameters import Model, kernels_of
from codiffusion.model.states import State
from codiffusion.model.transitions import Transition
from codiffusion.networks.degrees import Layers
from meanfield.integration import Arrived
from meanfield.sampling import BinomialSample, InfiniteSample

MAX_CLASSES = 250_000

Lambdified = Callable[..., list[Quantity]]


class MeanField:
    """The shares of the seven states among the nodes of each (degree on A, degree on B)."""

    tolerance = 1e-9

    def __init__(self, model: Model, layers: Layers, time: str, printed: bool = False) -> None:
        count_a, count_b = (1 if layer is None else len(layer.values) for layer in layers)
        if count_a * count_b > MAX_CLASSES:
            raise InputError(
                f"degree: {count_a:,} x {count_b:,} distinct degrees are more than the "
                f"{MAX_CLASSES:,} classes that the mean field takes. Round the large ones."
            )
        self._shape = len(State), count_a, count_b
        self._samples = a, b = [
            InfiniteSample(kernel) if layer is None else BinomialSample(layer, kernel)
            for layer, kernel in zip(layers, kernels_of(model), strict=True)
        ]
        self._nodes = np.outer(a.shares, b.shares).ravel()
        self._ends = np.outer(a.size_biased, b.shares), np.outer(a.shares, b.size_biased)
        self._taus, self.is_bounded = model.taus, not printed
        self._spreading, self._chances, self._changes = _lambdified(model.adoption, time, printed)

    def start(self) -> np.ndarray:
        state = np.zeros(self._shape)
        state[State.naive] = 1
        return state.ravel()

    def shares(self, state: np.ndarray) -> np.ndarray:
        return state.reshape(len(State), -1) @ self._nodes

    def moved(self, state: np.ndarray, chances: Mapping[Transition, float]) -> np.ndarray:
        before = state.reshape(self._shape)
        after = before.copy()
        for row, chance in chances.items():
            after[row.source] -= chance * before[row.source]
            after[row.target] += chance * before[row.source]
        return after.ravel()

    def step(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        return state + self.slope(state, arrived)

    def slope(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        shares = state.reshape(self._shape)
        # Rounding must not take a density below 0, where a fractional power has no value.
        (a, weights_a), (b, weights_b) = (
            sample.pulls(min(max(float((ends * spreading).sum()), 0.0), 1.0))
            for sample, ends, spreading in zip(
                self._samples, self._ends, self._spreading(*shares), strict=True
            )
        )
        pulls = np.meshgrid(a * arrived[0], b * arrived[1], indexing="ij", copy=False)
        chances = [weights_a @ chance @ weights_b.T for chance in self._chances(*pulls)]
        changes = np.empty(self._shape)
        for index, change in enumerate(self._changes(*shares, *chances, **self._taus)):
            changes[index] = change
        return changes.ravel()


@cache
def _lambdified(adoption: str, time: str, printed: bool) -> tuple[Lambdified, ...]:
    """The spreading shares, the chances, and the change of each state, from the derivation."""
    import sympy as sp

    from meanfield.symbolic.derivation import PULLS, SHARES, TAUS, derive

    derivation, shares = derive(adoption, time, printed), list(SHARES.values())
    keywords = {symbol: sp.Symbol(name) for name, symbol in TAUS.items()}
    changes = [change.xreplace(keywords) for change in derivation.changes.values()]
    return (
        sp.lambdify(shares, list(derivation.spreading.values()), "math"),
        sp.lambdify(list(PULLS.values()), list(derivation.chances.values()), "math"),
        sp.lambdify([*shares, *derivation.chances, *keywords.values()], changes, "math", cse=True),
    )
