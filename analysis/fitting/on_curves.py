"""`fit_curves`: the model's parameters, from the shares that had adopted."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from analysis.curves.times import is_time_heading
from analysis.fitting.clock import Clock, Period, check_spacing, question_outliers, read_times
from analysis.fitting.columns import (
    Columns,
    Dialect,
    Source,
    advice,
    asked_columns,
    note_columns,
    opened,
    with_recognised,
)
from analysis.fitting.fitted import Fit
from analysis.fitting.spaces import Names
from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.readers.phrasing import option
from codiffusion.readers.tables import Table, headers
from codiffusion.results.storage import dataset_of
from meanfield.degrees import Degree, checked_layers

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_SHARES = ("share_a", "share_b", "share_both")
_ROLES = {
    "time": ("time",),
    "share_a": ("(share|adopted)?a",),
    "share_b": ("(share|adopted)?b",),
    "share_both": ("(share|adopted)?(both|ab)",),
}
_MOST_DEGREE = 50
_NOISE = 0.1  # how far outside [0, 1] the error of a measurement may take a share
_LARGEST_FALL = 0.25  # that passes for such an error, as a part of the curve's highest share


def fit_curves(
    curves: Source | xr.Dataset | xr.DataArray,
    *,
    free: Names | None = None,
    fixed: Names = (),
    model: Model = Model(),  # noqa: B008 (it is frozen)
    degree: Degree = None,
    time: str | None = None,
    period: Period | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
) -> Fit:
    """Estimate the model's parameters from adoption curves, by least squares on the mean field.

    Each contagion enters when its share is first above 0, and that first share is fitted too. The
    intervals come from profiles, and allow for errors that build up as people adopt.
    Curves say much less than `fit`'s data, so expect parameters that are not identified.

    Parameters
    ----------
    curves : path, pandas.DataFrame or a result with ``adopted``
        A column of times (steps, years or dates), ``share_a``, and optionally ``share_b`` and
        ``share_both``. Cells may be empty. Of several runs, the mean is fitted.
    free : list of str, optional
        As in `fit`. By default alpha and each contagion's K, epsilon and tau, except for those
        that `model` changes or `fixed` names.
    fixed : list of str
        Parameters to take out of the default `free`.
    model : Model
        The values of the parameters that are not free.
    degree : int or a pair of them, optional
        How many others a node meets on each layer, at most 50. By default infinitely many.
    time : {"continuous", "discrete"}, optional
        The differential equations or the synchronous map, as in `meanfield.solve`. By default
        continuous, or a result's own.
    period : number or {"day", "week", "month", "quarter", "year"}, optional
        The length of one step, as in `fit`.
    columns : dict or str, optional
        The column for any of the four roles: ``"time=year,share_a=mobile,share_b=3"``.
    encoding, delimiter, decimal, sheet, header : optional
        As in `codiffusion.read_multiplex`.

    Returns
    -------
    Fit
        Its dataset has the ``observed`` and the fitted (``adopted``) curves.

    See Also
    --------
    fit : For those who know who adopted when.
    meanfield.solve : The equations.

    References
    ----------
    Raue and others (2009), Bioinformatics 25, 1923, for what profiles say of identifiability.

    Examples
    --------
    >>> import meanfield
    >>> from codiffusion import Model
    >>> theory = meanfield.solve(Model(alpha=0.8, k_a=3), steps=30, initial_b=0)
    >>> fit_curves(theory, free=["alpha", "k_a"]).table.estimate.round(2).tolist()
    [0.8, 3.0]
    """
    import xarray as xr

    from analysis.fitting.least_squares import CurveProblem, estimated

    checks.instance("model", model, Model)
    degrees, notes = checked_degrees(degree), list[str]()
    if isinstance(result := dataset_of(curves), xr.Dataset | xr.DataArray):
        if time is None and result.attrs.get("time") in ("discrete", "sequential"):
            time = "discrete"
        source: Source = _frame_of(result)
    else:
        source = curves
    time = checks.one_of("time", "continuous" if time is None else time, ("continuous", "discrete"))
    dialect = Dialect(encoding, delimiter, decimal, sheet, header)
    with opened("curves", source, dialect, notes) as table:
        observed, clock = _read_curves(table, columns, period, decimal, notes)
    if model.adoption == "exclusive" and (observed[:, 2] > 0).any():
        raise InputError("Some hold both contagions, which adoption='exclusive' forbids.")
    problem = CurveProblem(observed, model.adoption, degrees, time)
    return Fit(estimated(problem, clock, model, free, fixed).assign_attrs(notes="\n".join(notes)))


def checked_degrees(degree: Degree) -> tuple[int, int]:
    """Of layer A and layer B, with 0 for infinite."""
    layers = checked_layers(degree)
    for layer in filter(None, layers):
        if len(layer.values) > 1 or not 1 <= layer.values[0] <= _MOST_DEGREE:
            raise InputError(
                f"To fit curves, each layer's degree must be one number from 1 to {_MOST_DEGREE}, "
                f"or None for infinite; not {checks.shown(degree)}."
            )
    a, b = (0 if layer is None else int(layer.values[0]) for layer in layers)
    return a, b


def _frame_of(result: xr.Dataset | xr.DataArray) -> pd.DataFrame:
    from analysis.curves.inputs import labelled_curves

    curves = labelled_curves(result)
    curves = curves.mean("run") if "run" in curves.dims else curves
    if "contagion" not in curves.dims:
        curves = curves.drop_vars("contagion", errors="ignore").expand_dims(contagion=["A"])
    if curves.ndim != 2:
        raise InputError(f"curves has the dimensions {curves.dims}. Choose one set with .sel.")
    return curves.reset_coords(drop=True).to_dataset("contagion").to_dataframe().reset_index()


def _read_curves(
    table: Table,
    columns: Columns | None,
    period: Period | None,
    decimal: str | None,
    notes: list[str],
) -> tuple[np.ndarray, Clock]:
    """The (step, curve) shares, with NaN for gaps."""
    table = headers.without_summary(table, notes, lambda _: False)
    asked = asked_columns(table, columns, _ROLES)
    roles, names = with_recognised(table, asked, _ROLES), table.names or []
    others = [column for column, name in enumerate(names) if name and column not in roles.values()]
    times = [column for column in others if is_time_heading(names[column])]
    if "time" not in roles and len(times) == 1:
        roles["time"] = others.pop(others.index(times[0]))
    if not set(_SHARES) & {*roles, *asked} and len(others) <= 2:
        roles |= dict(zip(_SHARES, others, strict=False))
    if "time" not in roles or not {"share_a", "share_b"} & set(roles):
        lacking = "times" if "time" not in roles else "shares"
        raise InputError(
            f"no column of {lacking} was found. {advice(table, 'time=1,share_a=2,share_b=3')}"
        )
    note_columns(table, roles, notes)

    places = [table.place(row) for row in range(len(table))]
    cells = table.texts(table.codes[:, roles["time"]])
    numbers, clock = read_times(cells, places, period, decimal, notes)
    if np.isnan(numbers).any():
        raise InputError(f"{places[np.isnan(numbers).argmax()]} has no time.")
    clock = clock._replace(origin=float(numbers.min()))
    question_outliers(numbers, clock, numbers.min(), numbers.max())
    check_spacing(numbers, clock, asked=True)
    steps = clock.steps(numbers).astype(int)
    if (broken := steps != clock.steps(numbers, down=True)).any():
        raise InputError(
            f"the time on {places[broken.argmax()]} is not a whole number of steps from the "
            f"first. Give the length of a step with {option('period')}."
        )
    if (repeated := np.bincount(steps)[steps] > 1).any():
        first, second = np.flatnonzero(steps == steps[repeated.argmax()])[:2]
        raise InputError(f"{places[first]} and {places[second]} are of one step. Keep one row.")

    observed = np.full((steps.max() + 1, len(_SHARES)), np.nan)
    for curve, role in enumerate(_SHARES):
        if role in roles:
            observed[steps, curve] = shares = table.numbers(roles[role], decimal)
            if (outside := (shares < -_NOISE) | (shares > 1 + _NOISE)).any():
                raise InputError(
                    f"{places[outside.argmax()]}: {shares[outside.argmax()]:g} is not a share from "
                    "0 to 1. Divide counts by the population, and percentages by 100."
                )
    if not (observed[:-1, :2] > 0).any():
        raise InputError("no share is above 0 before the last time, so there is nothing to fit.")
    _question_shape(observed)
    return observed, clock


def _question_shape(observed: np.ndarray) -> None:
    """New adopters, present users and holders of one contagion alone are easily given instead."""
    highest = np.fmax.accumulate(observed)
    falls = highest - observed > _LARGEST_FALL * highest[-1]
    exceeds = observed[:, 2:] - observed[:, :2] > _LARGEST_FALL * highest[-1, 2]
    faults = [f"{_SHARES[n]} falls" for n in np.flatnonzero(falls.any(axis=0))]
    faults += [f"share_both exceeds {_SHARES[n]}" for n in np.flatnonzero(exceeds.any(axis=0))]
    if faults:
        warnings.warn(
            f"{' and '.join(faults)}, which no curve of the model does. Each must be the share "
            "that has ever adopted, holders of both included. Add up new adoptions with cumsum.",
            ResultWarning,
            stacklevel=4,
        )
