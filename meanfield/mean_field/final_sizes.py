"""Where each contagion ends in the mean field, however long that takes."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CURVES, HOLDS
from codiffusion.networks.degrees import Degree
from codiffusion.results.attributes import Attributes, result_attributes
from meanfield.integration import Batch, trajectory
from meanfield.mean_field.endings import ARRIVED, Endings
from meanfield.mean_field.system import CLOSURE, MeanField, batches, checked_scenario

if TYPE_CHECKING:
    import xarray as xr

_FIRST_SPAN, _LONGEST_SPAN = 32, 1e60
_MOST_EVALUATIONS = 300_000
_SLOW = 1e-3  # the relative change of a map's steps, below which a flow stands in for them
_LARGEST_JACOBIAN = 10**7  # entries
_TOLERANCE = 1e-10
_FLOOR = 1e-60  # shares are followed this far down, since rho ** alpha can be far above rho


def final_size(
    model: Model,
    *,
    closure: str = "mean-field",
    degree: Degree = None,
    time: str = "continuous",
    initial_a: float = 0.01,
    initial_b: float = 0.01,
    entry_a: int = 0,
    entry_b: int = 0,
) -> xr.DataArray:
    """Return the shares that hold A, B and both in the end, according to the mean field.

    There is no horizon. The equations are followed over ever longer spans, until each contagion
    can gain no more than 1e-10 of its size, or is sure to reach every node that it can. That may
    be far beyond the time of any run: at infinite degree and alpha below 1, a contagion alone
    ends at 1, but creeps there as a power of time. And the least share of holders that never go
    dormant reaches everyone in the end. For the shares at a given time, use `solve`.

    Parameters
    ----------
    model : Model
        The parameters.
    closure, degree, time, initial_a, initial_b, entry_a, entry_b
        As for `solve`. The closure must be the mean field.

    Returns
    -------
    xarray.DataArray
        Over contagion.

    Warns
    -----
    ResultWarning
        If the end is still not in sight when the work reaches its limit.

    See Also
    --------
    solve : The way there.
    tipping_point : Where the final size crosses a level.
    branches : The same on fixed random layers, from a few first adopters.

    References
    ----------
    Kermack and McKendrick (1927), Proc. R. Soc. A 115, 700, for the final size of an epidemic.

    Examples
    --------
    >>> from codiffusion import Model
    >>> model = Model(alpha=1.2, tau_a=0.1)
    >>> for start in 0.00064, 0.00070:
    ...     sizes = final_size(model, initial_a=start, initial_b=0)
    ...     print(round(sizes.sel(contagion="A").item(), 3))
    0.012
    0.92
    """
    entries = {"entry_a": entry_a, "entry_b": entry_b}
    steps = max(checks.whole_number(*entry, 0, limits.MAX_STEPS) for entry in entries.items())
    return _labelled(
        checked_scenario(model, closure, degree, time, steps, initial_a, initial_b, **entries)
    )


def repeated(attributes: Attributes) -> xr.DataArray:
    """The result that has these attributes."""
    return _labelled(Scenario.from_attributes(attributes))


def _labelled(scenario: Scenario) -> xr.DataArray:
    import xarray as xr

    attributes = {**result_attributes("final size"), "closure": CLOSURE, **scenario.attributes()}
    sizes = final_sizes([scenario])[0]
    return xr.DataArray(sizes, {"contagion": list(CURVES)}, name="final_size", attrs=attributes)


def final_sizes(scenarios: Sequence[Scenario]) -> np.ndarray:
    """(scenario, curve). The `steps` of each are those until both contagions have arrived."""
    sizes, is_certain = np.empty((len(scenarios), len(CURVES))), np.empty(len(scenarios), bool)
    for places, batch in batches(scenarios):
        sizes[places], is_certain[places] = _limits(batch)
    if not is_certain.all():
        warnings.warn(
            f"The end is not in sight for {scenarios[int(is_certain.argmin())].model}, so its "
            "final size is what has been reached so far. The spread is very slow there.",
            ResultWarning,
            stacklevel=4,
        )
    return sizes


def _limits(batch: Batch) -> tuple[np.ndarray, np.ndarray]:
    """The (setting, curve) limits, and whether each setting's is certain."""
    sizes, is_certain = np.empty((len(batch), len(CURVES))), np.zeros(len(batch), bool)
    motion, pending, endings = _Motion(MeanField(batch)), np.arange(len(batch)), None
    for state in trajectory(motion.field):  # noqa: B007 (only the last is wanted)
        pass
    while True:
        state = motion.advanced(state)
        endings = Endings(motion.field, state, endings)
        sizes[pending], is_certain[pending] = endings.adopted.T, endings.is_certain
        if endings.is_certain.all() or motion.is_exhausted:
            return sizes, is_certain
        if endings.is_certain.any():
            kept = ~endings.is_certain
            pending, state = pending[kept], state.reshape(-1, len(kept))[:, kept].ravel()
            motion.field = MeanField(Batch([batch.scenarios[index] for index in pending]))
            endings.keep(kept)


class _Motion:
    """Moves the mean field on by ever longer spans of time."""

    def __init__(self, field: MeanField) -> None:
        self.field, self._span, self._evaluations = field, float(_FIRST_SPAN), 0

    @property
    def is_exhausted(self) -> bool:
        return self._span > _LONGEST_SPAN or self._evaluations > _MOST_EVALUATIONS

    def advanced(self, state: np.ndarray) -> np.ndarray:
        if self.field.batch.time == "discrete":
            for _ in range(4 * _FIRST_SPAN):
                state = state + self._slope(state)
            if self._excess_speed(state) > -_SLOW / 2:
                return state
        return self._flow(state)

    def _slope(self, state: np.ndarray) -> np.ndarray:
        self._evaluations += 1
        return self.field.slope(state, ARRIVED)

    def _excess_speed(self, state: np.ndarray) -> float:
        """By how much the change from one step of a map to the next exceeds `_SLOW`."""
        step = self._slope(state)
        change, size = (
            np.abs(one).reshape(-1, len(self.field.batch)).max(axis=0)
            for one in (self._slope(state + step) - step, step)
        )
        return float((change / (size + _FLOOR)).max()) - _SLOW

    def _flow(self, state: np.ndarray) -> np.ndarray:
        """One span on. A slow map f moves as the flow f(x - f(x) / 2) does, to second order."""
        from scipy.integrate import solve_ivp

        settings, is_discrete = len(self.field.batch), self.field.batch.time == "discrete"
        size, is_possible = len(state) // settings, self._possible_states()

        # The solver gets each setting's entries side by side, so that its Jacobian is banded.
        def ours(theirs: np.ndarray) -> np.ndarray:
            return theirs.reshape(settings, size).T.ravel() * is_possible

        def theirs(ours: np.ndarray) -> np.ndarray:
            return ours.reshape(size, settings).T.ravel()

        def slope(_: float, entries: np.ndarray) -> np.ndarray:
            state = ours(entries)
            return theirs(self._slope(state - self._slope(state) / 2 if is_discrete else state))

        def speeds_up(_: float, entries: np.ndarray) -> float:
            return self._excess_speed(ours(entries))

        speeds_up.terminal = True  # type: ignore[attr-defined]
        options: dict[str, Any] = {
            "method": "RK45",
            "atol": _TOLERANCE * theirs(self.field.scale) / 100,
        }
        if size * len(state) <= _LARGEST_JACOBIAN:  # long spans are stiff
            options = {"method": "LSODA", "atol": _FLOOR, "lband": size - 1, "uband": size - 1}
        solution = solve_ivp(
            slope,
            (0, self._span),
            theirs(state),
            t_eval=[self._span],
            events=speeds_up if is_discrete else None,
            rtol=_TOLERANCE,
            **options,
        )
        if not solution.success:
            raise ArithmeticError(f"The equations could not be integrated: {solution.message}")
        if solution.status == 1:
            return ours(solution.y_events[0][0])
        self._span *= 3
        return ours(solution.y[:, -1])

    def _possible_states(self) -> np.ndarray:
        """Whether each entry can be above 0. Rounding must not start an absent contagion."""
        scenarios = self.field.batch.scenarios
        is_absent = np.array([[index not in one.present for one in scenarios] for index in (0, 1)])
        is_possible = ~(HOLDS[:, :2] @ is_absent)
        return np.broadcast_to(is_possible[:, None, None], self.field.shape).ravel()
