"""The model as numbers, made from the transitions and the kernel. Every solver reads these."""

from typing import NamedTuple

import numpy as np

from codiffusion.model import kernel
from codiffusion.model.kernel import Kernel, Quantity
from codiffusion.model.parameters import Values, in_force, kernels_of
from codiffusion.model.states import CONTAGIONS, DORMANT, State
from codiffusion.model.transitions import TRANSITIONS, Transition, transitions


class Rates(NamedTuple):
    """For each state, which changes are open and how likely they are. numba can read it too.

    Parameters that are arrays add their axes at the end of `factors` and `dormancy`.

    Examples
    --------
    >>> from codiffusion import Model
    >>> rates = rates_of(Model(tau_b=0.1, a_given_b=3))
    >>> rates.factors[State.B], rates.dormancy[State.B].item()
    (array([3., 0.]), 0.1)
    >>> rates.adoption_chance(State.B, 0, (1.0, 0.5)).item()
    0.75
    """

    kernel_a: Kernel
    kernel_b: Kernel
    factors: np.ndarray  # (state, contagion): on the pull, and 0 where that adoption is not open
    dormancy: np.ndarray  # (state): its chance per step, or its rate

    @property
    def kernels(self) -> tuple[Kernel, Kernel]:
        return self.kernel_a, self.kernel_b

    @property
    def may_start(self) -> np.ndarray:
        """(state, contagion): whether such a node can be chosen as a first adopter."""
        return (self.factors != 0) & ~DORMANT[:, None]

    def adoption_chance(
        self, state: int | np.ndarray, contagion: int, pulls: tuple[Quantity, Quantity]
    ) -> Quantity:
        """The chance per step, or the rate, that a node adopts a contagion.

        `pulls` are those of A and B, with the node's susceptibility but without the factors.
        """
        own, rival = contagion, 1 - contagion
        return kernel.adoption_chance(
            self.factors[state, own] * pulls[own], self.factors[state, rival] * pulls[rival]
        )

    def chance(self, row: Transition, pulls: tuple[Quantity, Quantity]) -> Quantity:
        """The same for any transition."""
        if row.is_adoption:
            return self.adoption_chance(row.source, row.contagion, pulls)
        return self.dormancy[row.source]


def rates_of(model: Values) -> Rates:
    """From a model, or from numbers, arrays or symbols by parameter. Others are at the default."""
    values = in_force(model)
    factors: list[Quantity] = [0] * (len(State) * len(CONTAGIONS))
    dormancy: list[Quantity] = [0] * len(State)
    for row in transitions(values["adoption"]):
        if row.is_adoption:
            place = row.source * len(CONTAGIONS) + row.contagion
            factors[place] = 1 if row.factor is None else values[row.factor]
        else:
            dormancy[row.source] = values[row.cause]
    by_state = _stacked(factors)
    by_state = by_state.reshape(len(State), len(CONTAGIONS), *by_state.shape[1:])
    return Rates(*kernels_of(values), by_state, _stacked(dormancy))


def _stacked(entries: list[Quantity]) -> np.ndarray:
    """One array of numbers, or of objects if there are symbols among the entries."""
    if all(isinstance(entry, int | float) for entry in entries):
        return np.array(entries, float)
    stacked = np.stack(np.broadcast_arrays(*entries))
    return stacked if stacked.dtype == object else stacked.astype(np.result_type(stacked, float))


def _targets() -> tuple[np.ndarray, np.ndarray]:
    after_adoption = np.column_stack([np.arange(len(State))] * len(CONTAGIONS))
    after_dormancy = np.arange(len(State))
    for row in TRANSITIONS:
        if row.is_adoption:
            after_adoption[row.source, row.contagion] = row.target
        else:
            after_dormancy[row.source] = row.target
    return after_adoption, after_dormancy


AFTER_ADOPTION, AFTER_DORMANCY = _targets()
"""The next state, by (state, contagion) and by (state). It is the same if there is no such row."""
