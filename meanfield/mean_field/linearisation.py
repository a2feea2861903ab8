"""How the mean field answers a small change of its state or its parameters.

SymPy differentiates the kernel, the chances and the balance of the states. The chain rule joins
them here, through the averages over neighbours. Many changes are followed at once, each along a
direction, which is the last axis of the arrays.
"""

from collections.abc import Callable, Sequence

import numpy as np
import sympy as sp

from codiffusion.model.kernel import pull
from codiffusion.model.parameters import in_force
from codiffusion.model.states import CONTAGIONS
from codiffusion.model.transitions import TRANSITIONS
from meanfield.integration import ADOPTIONS_OF, Arrived
from meanfield.mean_field.sampling import InfiniteSample, averaged
from meanfield.mean_field.system import MeanField
from meanfield.symbolic.derivation import (
    DENSITIES,
    PULLS,
    SHARES,
    SYMBOLS,
    chance_of,
    pull_slope,
    symbolic_rates,
)

INITIAL_SHARES = ("initial_a", "initial_b")

_NOISE = 1e-6  # a smaller change of a density that has run down to 0 is integration error


class Linearisation:
    """The derivatives of a mean field with one setting.

    Along each direction one of `parameters` grows. With none, only the state changes.
    """

    def __init__(self, field: MeanField, parameters: Sequence[str] = ()) -> None:
        self.field, self.parameters = field, parameters
        model = field.batch.scenarios[0].model
        self._values = [in_force(model)[name] for name in SYMBOLS]
        self._following = _following(vars(model), parameters)
        self.is_infinite = np.zeros(self._following.shape[1], bool)  # found so, by direction

        rates, symbols = symbolic_rates(SYMBOLS, model.adoption), list(SYMBOLS.values())
        chances, pulls = (
            sp.Matrix([chance_of(row, rates) for row in TRANSITIONS]),
            [*PULLS.values()],
        )
        self._chance_slopes = _evaluator(chances.jacobian(pulls + symbols), pulls + symbols)
        self._pull_slopes = []
        for kernel, density in zip(rates.kernels, DENSITIES.values(), strict=True):
            slopes = [pull_slope(kernel, density), *map(pull(kernel, density).diff, symbols)]
            self._pull_slopes.append(_evaluator(sp.Matrix([slopes]), [density, *symbols]))

        inputs = np.array([*SHARES.values(), *sp.symbols(f"chance:{len(TRANSITIONS)}")])
        changes = sp.Matrix(field.balance.changes(*np.split(inputs, [len(SHARES)])))
        self._jacobian = _evaluator(changes.jacobian(inputs), list(inputs))

    def slopes(self, state: np.ndarray, changes: np.ndarray, arrived: Arrived) -> np.ndarray:
        """The change of `MeanField.slope`, for these (entry, direction) changes of the state."""
        field = self.field
        densities = field.densities(state)
        chances = field.chances(densities, arrived)
        of_chances = self._of_chances(densities, field.spreading(changes), arrived)
        of_inputs = np.concatenate([changes.reshape(*field.shape[:-1], -1), of_chances])
        jacobian = self._jacobian(*state.reshape(field.shape), *chances)
        return np.einsum("xiabd,iabd->xabd", jacobian, of_inputs).reshape(changes.shape)

    def admitted(self, state: np.ndarray, changes: np.ndarray, now: int) -> np.ndarray:
        """The same for `MeanField.admitted`."""
        field, batch = self.field, self.field.batch
        shares, of_shares = field.shares(state), field.shares(changes)
        chances = batch.first_adoptions(shares, now, warn=False)
        of_chances = np.zeros((len(TRANSITIONS), changes.shape[1]))
        for index, rows in enumerate(ADOPTIONS_OF):
            may_start, wanted = batch.may_start[:, index, 0], batch.initial_shares[index, 0]
            eligible = shares[may_start].sum()
            if batch.entries[index] != now or eligible < wanted or eligible <= 0:
                continue  # where too few are left, all of them adopt, whatever changes
            of_wanted = [float(name == INITIAL_SHARES[index]) for name in self.parameters] or 0.0
            of_taken = (of_wanted - wanted / eligible * of_shares[may_start].sum(axis=0)) / eligible
            of_chances[rows] = np.outer(may_start[field.balance.sources[rows]], of_taken)
        net_flows, shape = field.balance.net_flows, (*field.shape[:-1], -1)
        moved = net_flows(changes.reshape(shape), chances[:, None, None])
        moved += net_flows(state.reshape(shape), of_chances[:, None, None])
        return changes + moved.reshape(changes.shape)

    def _of_chances(
        self, densities: np.ndarray, of_densities: np.ndarray, arrived: Arrived
    ) -> np.ndarray:
        """A mean chance changes with its own parameters, with the pulls, and with their weights."""
        field = self.field
        table = field.table(densities, arrived)
        slopes = self._chance_slopes(*field.pulls(densities, arrived), *self._values)[..., 0]
        by_parameters = np.einsum("rnpq,nd->rpqd", slopes[:, len(PULLS) :], self._following)
        weights = [
            one.weights(density) for one, density in zip(field.samples, densities, strict=True)
        ]
        total = averaged(by_parameters, *weights)
        for index in range(len(CONTAGIONS)):
            if not arrived[index]:
                continue
            of_pulls, of_weights = self._of_sample(index, densities[index], of_densities[index])
            for values, changed in (slopes[:, index, ..., None], of_pulls), (table, of_weights):
                pair = (changed, weights[1]) if index == 0 else (weights[0], changed)
                total = total + averaged(values, *pair)
        return total

    def _of_sample(
        self, contagion: int, density: np.ndarray, of_density: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """(degree, value, direction): the changes of the pulls, weighted, and of their weights."""
        sample = self.field.samples[contagion]
        with np.errstate(all="ignore"):
            felt = density if isinstance(sample, InfiniteSample) else sample.densities[:, 0]
            slopes = self._pull_slopes[contagion](felt, *self._values)[0].T
        of_pulls = self._product(slopes[:, 1:], self._following)
        if isinstance(sample, InfiniteSample):
            of_pulls = of_pulls + self._product(slopes[:, :1], of_density[None])
            return of_pulls[None], np.zeros((1, 1, 1))
        of_weights = sample.on_values(sample.probability_slopes(density)) * of_density
        return sample.on_values(sample.probabilities(density) * of_pulls), of_weights

    def _product(self, slopes: np.ndarray, changes: np.ndarray) -> np.ndarray:
        """At density 0 a slope can be infinite, or 0 times infinity, whose limit is 0 here."""
        is_steep = np.isinf(slopes).any(axis=0)
        if self.parameters and is_steep.any():
            self.is_infinite |= (np.abs(changes[is_steep]) > _NOISE).any(axis=0)
        return np.where(np.isfinite(slopes), slopes, 0.0) @ changes


def _following(model: dict[str, object], parameters: Sequence[str]) -> np.ndarray:
    """(symbol, direction): how fast each value in force grows with the direction's parameter."""
    following = np.zeros((len(SYMBOLS), max(len(parameters), 1)))
    for direction, grown in enumerate(parameters):
        if grown in SYMBOLS:
            given = [name for name in SYMBOLS if model[name] is not None or name == grown]
            values = in_force({name: SYMBOLS[name] for name in given})
            following[:, direction] = [values[name].diff(SYMBOLS[grown]) for name in SYMBOLS]
    return following


def _evaluator(matrix: sp.Matrix, arguments: list[sp.Symbol]) -> Callable[..., np.ndarray]:
    """A function that gives (row, column, ...) for arguments that are arrays."""
    entries = matrix.todok()
    function = sp.lambdify(arguments, list(entries.values()), [vars(np)], cse=True)

    def evaluated(*values: np.ndarray | float) -> np.ndarray:
        result = np.zeros((*matrix.shape, *np.broadcast(*values).shape))
        for place, entry in zip(entries, function(*values), strict=True):
            result[place] = entry
        return result

    return evaluated
