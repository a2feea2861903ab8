"""`fit_curves`: the model's parameters, from the shares that had adopted."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from analysis.fitting.datasets import clock_of
from analysis.fitting.parameters import Names
from analysis.fitting.result import Fit
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.states import CURVES
from codiffusion.networks.degrees import Degree, checked_layers
from codiffusion.readers.events import Columns, Dialect, Period, Source, Time, read_curves
from codiffusion.results.storage import dataset_of

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_MOST_DEGREE = 50


def fit_curves(
    curves: Source | xr.Dataset | xr.DataArray,
    *,
    free: Names | None = None,
    fixed: Names = (),
    model: Model = Model(),  # noqa: B008 (it is frozen)
    degree: Degree = None,
    time: str | None = None,
    start: Time | None = None,
    end: Time | None = None,
    period: Period | None = None,
    time_format: str | None = None,
    columns: Columns | None = None,
    contagions: str | Iterable[object] | None = None,
    total: float | None = None,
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
    curves : path, pandas.DataFrame, pandas.Series or a result with ``adopted``
        A column of times (steps, years or dates), ``share_a``, and optionally ``share_b`` and
        ``share_both``. Or a long table with ``time``, ``contagion`` and ``share``, a wide one with
        a column for each year, or a Series by time. Cells may be empty. Of several runs, the mean
        is fitted.
    free : list of str, optional
        As in `fit`. By default alpha and each contagion's K, epsilon and tau, except for those
        that `model` changes or `fixed` names. It may name ``a_given_b``, ``b_given_a`` and
        ``alpha_b`` too.
    fixed : list of str
        Parameters to take out of the default `free`.
    model : Model
        The values of the parameters that are not free.
    degree : int or a pair of them, optional
        How many others a node meets on each layer, at most 50. By default infinitely many.
    time : {"continuous", "discrete"}, optional
        The differential equations or the synchronous map, as in `meanfield.solve`. By default
        continuous, or a result's own.
    start, end : number or date, optional
        The first and the last time to fit. By default the table's.
    period, time_format : optional
        The length of one step, and how the times are written, as in `fit`.
    columns : dict or str, optional
        The column for any of the roles above: ``"time=year,share_a=mobile,share_b=3"``.
    contagions : str or pair of str, optional
        In a long or a wide table, which of the entities are A and B.
    total : number, optional
        What the values are shares of: 100 for percentages, or the population for counts.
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

    from analysis.fitting.curves.estimation import estimated
    from analysis.fitting.curves.least_squares import CurveProblem

    checks.instance("model", model, Model)
    degrees = _checked_degrees(degree)
    if isinstance(result := dataset_of(curves), xr.Dataset | xr.DataArray):
        if time is None and result.attrs.get("time") in ("discrete", "sequential"):
            time = "discrete"
        source: Source = _frame_of(result)
    else:
        source = curves
    time = checks.one_of("time", "continuous" if time is None else time, ("continuous", "discrete"))
    dialect = Dialect(encoding, delimiter, decimal, sheet, header)
    observed, clock, notes = read_curves(
        source,
        start=start,
        end=end,
        period=period,
        time_format=time_format,
        columns=columns,
        contagions=contagions,
        total=total,
        dialect=dialect,
    )
    if model.adoption == "exclusive" and (observed[:, 2] > 0).any():
        raise InputError("Some hold both contagions, which adoption='exclusive' forbids.")
    problem = CurveProblem(observed, model.adoption, degrees, time)
    return Fit(estimated(problem, clock, model, free, fixed).assign_attrs(notes="\n".join(notes)))


def refitted_curves(found: Fit) -> Fit:
    """The fit made again from its own dataset."""
    from analysis.fitting.curves.estimation import estimated
    from analysis.fitting.curves.least_squares import CurveProblem

    dataset, attributes = found.dataset, found.dataset.attrs
    problem = CurveProblem(
        dataset["observed"].reindex(contagion=list(CURVES)).values,
        attributes["adoption"],
        _checked_degrees((attributes["degree_a"], attributes["degree_b"])),
        attributes["time"],
    )
    free = dataset["parameter"].values.tolist()
    again = estimated(problem, clock_of(dataset), found.model, free, ())
    return Fit(again.assign_attrs(notes=attributes["notes"]))


def _checked_degrees(degree: Degree) -> tuple[int, int]:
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
