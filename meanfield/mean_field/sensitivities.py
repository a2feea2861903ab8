"""The derivatives of the adopted curves by the parameters: forward sensitivity analysis."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CURVES, HOLDS
from codiffusion.model.transitions import TRANSITIONS
from codiffusion.networks.degrees import Degree
from codiffusion.results.attributes import Attributes, result_attributes
from meanfield.integration import Arrived, Batch, trajectory
from meanfield.mean_field.system import CLOSURE, NUMBERS, VARIABLES, MeanField, checked_scenario

if TYPE_CHECKING:
    import xarray as xr


def sensitivity(
    model: Model,
    *,
    parameters: str | Iterable[str] | None = None,
    closure: str = "mean-field",
    degree: Degree = None,
    time: str = "continuous",
    steps: int = 700,
    initial_a: float = 0.01,
    initial_b: float = 0.01,
    entry_a: int = 0,
    entry_b: int = 0,
) -> xr.DataArray:
    """Differentiate the mean field's adopted curves by each parameter.

    The derivatives ``s = dx/dp`` follow ``s' = (df/dx) s + df/dp``, whose Jacobians SymPy derives.
    They are integrated along with the shares, so no step size has to be chosen.

    Parameters
    ----------
    model : Model
        Where to differentiate. A `tau_ab` or `alpha_b` that is left at its default follows the
        parameters that it comes from, as it does when you change them. Its own derivative is that
        of setting it apart.
    parameters : str or list of str, optional
        By default all numbers of the model. You can also name "initial_a" and "initial_b".
    closure, degree, time, steps, initial_a, initial_b, entry_a, entry_b
        As for `solve`. The closure must be the mean field.

    Returns
    -------
    xarray.DataArray
        Over parameter, time and contagion. At the edge of a parameter's range, such as an epsilon
        of 0, the derivative is from the inside.

    Warns
    -----
    ResultWarning
        If the curves have no finite derivative by a parameter, as by alpha at 0. It is then NaN.

    See Also
    --------
    solve : The curves themselves.
    tipping_point : Where a small change has a large effect.

    References
    ----------
    Dickinson and Gelinas (1976), J. Comput. Phys. 21, 123.

    Examples
    --------
    >>> from codiffusion import Model
    >>> slopes = sensitivity(Model(alpha=1.0, tau_a=0.3), steps=100, initial_b=0)
    >>> slopes.sel(parameter="tau_a", time=100, contagion="A").item() < 0
    True
    """
    scenario = checked_scenario(
        model, closure, degree, time, steps, initial_a, initial_b, entry_a, entry_b
    )
    return sensitivities_of(scenario, _checked_parameters(parameters))


def repeated(attributes: Attributes) -> xr.DataArray:
    """The result that has these attributes."""
    parameters = _checked_parameters(attributes["parameters"].split(","))
    return sensitivities_of(Scenario.from_attributes(attributes), parameters)


def sensitivities_of(scenario: Scenario, parameters: Sequence[str]) -> xr.DataArray:
    import xarray as xr

    shape = len(parameters), scenario.steps + 1, len(CURVES)
    request = f"The sensitivities over {scenario.steps:,} steps"
    limits.check_result_size(8 * int(np.prod(shape)), request, "Ask for fewer steps.")
    system, slopes = _WithDerivatives(scenario, parameters), np.empty(shape)
    for now, state in enumerate(trajectory(system)):
        slopes[:, now] = system.shares(state).T @ HOLDS
    is_undefined = system.linear.is_infinite | np.isin(parameters, _shutting_factors(scenario))
    if is_undefined.any():
        slopes[is_undefined] = np.nan
        names = ", ".join(np.compress(is_undefined, parameters))
        warnings.warn(
            f"The curves have no finite derivative by {names} here, so those are NaN. At density "
            "0, the pull jumps as alpha leaves 0, and is infinitely steep for alpha below 1. And "
            "as a factor leaves 0, more nodes can be late first adopters.",
            ResultWarning,
            stacklevel=3,
        )
    return xr.DataArray(
        slopes,
        {"parameter": list(parameters), "time": np.arange(shape[1]), "contagion": list(CURVES)},
        name="sensitivity",
        attrs={
            **result_attributes("sensitivity"),
            "closure": CLOSURE,
            **scenario.attributes(),
            "parameters": ",".join(parameters),
        },
    )


class _WithDerivatives:
    """The state of the mean field, and then its (entry, parameter) derivatives."""

    def __init__(self, scenario: Scenario, parameters: Sequence[str]) -> None:
        from meanfield.mean_field.linearisation import Linearisation  # SymPy is slow to import

        self.batch, self._count = Batch([scenario]), len(parameters)
        self._field = MeanField(self.batch)
        self.linear = Linearisation(self._field, parameters)
        self.tolerance, self.scale = self._field.tolerance, self.batch.smallest_start[0]

    def start(self) -> np.ndarray:
        state = self._field.start()
        return np.append(state, np.zeros(len(state) * self._count))

    def shares(self, state: np.ndarray) -> np.ndarray:
        """(state, parameter): the derivatives of the shares."""
        return self._field.shares(self._parts(state)[1])

    def admitted(self, state: np.ndarray, now: int) -> np.ndarray:
        own, changes = self._parts(state)
        return np.append(self._field.admitted(own, now), self.linear.admitted(own, changes, now))

    def step(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        return state + self.slope(state, arrived)

    def slope(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        own, changes = self._parts(state)
        return np.append(self._field.slope(own, arrived), self.linear.slopes(own, changes, arrived))

    def _parts(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        size = len(state) // (1 + self._count)
        return state[:size], state[size:].reshape(size, self._count)


def _checked_parameters(parameters: str | Iterable[str] | None) -> list[str]:
    if parameters is None:
        return list(NUMBERS)
    listed = checks.listed("parameters", parameters)
    if not listed:
        raise InputError("parameters is empty. Leave it out for all numbers of the model.")
    return list(dict.fromkeys(checks.one_of("parameters", name, VARIABLES) for name in listed))


def _shutting_factors(scenario: Scenario) -> list[str]:
    """The factors that are 0, and so keep some nodes from being late first adopters."""
    if scenario.model.adoption == "exclusive":
        return []
    return [
        row.factor
        for row in TRANSITIONS
        if row.factor is not None
        and getattr(scenario.model, row.factor) == 0
        and scenario.initial_shares[row.contagion] > 0
        and scenario.entries[row.contagion] > scenario.entries[1 - row.contagion]
        and 1 - row.contagion in scenario.present
    ]
