"""`repeat`, and the table of the kinds of result that it knows."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, overload

from analysis.fitting import refitting as fitting
from analysis.repetition import simulations
from analysis.repetition.checking import compare_data
from analysis.repetition.request import Request
from analysis.seeding import choosing
from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.networks.topology import Network
from codiffusion.results.storage import HoldsDataset, dataset_of
from codiffusion.version import __version__
from meanfield import solution
from meanfield.mean_field import final_sizes, sensitivities, tipping

if TYPE_CHECKING:
    import xarray as xr


def _theory_again(request: Request) -> xr.Dataset:
    settings = request.settings
    if request.run is not None or request.history:
        raise InputError("A theory has no runs. Repeat it without run and history.")
    if request.network is None:
        return solution.repeated(settings)
    if "network" not in settings:
        raise InputError("This theory was not solved on a network. Leave out network.")
    return solution.repeated(settings, request.network_of(settings))


def _analysis_again(request: Request) -> xr.DataArray | HoldsDataset:
    kind = request.attributes["kind"]
    if request.run is not None or request.network is not None or request.history:
        raise InputError(f"A {kind} has no runs and no network. Repeat it without those options.")
    if kind == "tipping point":
        if request.where:
            raise InputError("A tipping point is traced again whole. Repeat it with no options.")
        return tipping.repeated(request.attributes)
    return (final_sizes if kind == "final size" else sensitivities).repeated(request.settings)


def _fit_again(request: Request) -> HoldsDataset:
    if request.run is not None or request.network is not None or request.history or request.where:
        raise InputError("A fit holds its own data and network. Repeat it with no options.")
    try:
        return fitting.repeated(request.result)
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise InputError(
            "A fit is made again from the data that it holds, and this one was cut down, joined "
            "or edited. Pass it whole, as it was made or loaded."
        ) from error


def _choice_again(request: Request) -> HoldsDataset:
    if request.run is not None or request.network is not None or request.history:
        raise InputError(
            "A choice holds its own network, and no runs. Repeat it without run, network and "
            "history. For runs, give its nodes to stochastic.simulate."
        )
    return choosing.repeated(request.settings)


_KINDS: dict[str, Callable[[Request], xr.Dataset | xr.DataArray | HoldsDataset]] = {
    "runs": simulations.runs_again,
    "sweep": simulations.sweep_again,
    "comparison": simulations.comparison_again,
    "theory": _theory_again,
    "final size": _analysis_again,
    "sensitivity": _analysis_again,
    "tipping point": _analysis_again,
    "fit": _fit_again,
    "curve fit": _fit_again,
    "choice": _choice_again,
}
"""For each value of the attribute ``kind``, how such a result is made again."""

_ARRAYS = {"final size": "final_size", "sensitivity": "sensitivity"}
"""The kinds that are a DataArray, with its name."""

_CORRECTIONS = {
    ("0.1.0", "comparison"): "agreement must now be shown over the whole rise",
    ("0.2.0", "front"): "the front no longer lets the contacts of a lone first adopter feel a "
    "second active neighbour",
    ("0.2.0", "fit"): "the chains run until R-hat is 1.01, the ends of intervals are found more "
    "precisely, and the tests of contagion and the intervals at the search's limits were mended",
    ("0.2.0", "curve fit"): "the test against a constant rate, and the intervals at the limits of "
    "the search, were mended",
}
"""Why a result comes out otherwise now, by the version that made it and its kind or theory."""


@overload
def repeat(
    result: xr.Dataset,
    *,
    run: int | None = None,
    network: Network | None = None,
    history: bool = False,
    **where: object,
) -> xr.Dataset: ...


@overload
def repeat(result: xr.DataArray | HoldsDataset, **options: Any) -> Any: ...


def repeat(
    result: xr.Dataset | xr.DataArray | HoldsDataset,
    *,
    run: int | None = None,
    network: Network | None = None,
    history: bool = False,
    **where: object,
) -> Any:
    """Make a result again from its attributes, or look into one of its runs.

    Of a result that was cut down with ``.sel``, only the remaining cells and runs are made, each
    with all its times and contagions. What is made is compared with the values in `result`, and
    a `ResultWarning` says so if they differ.

    Parameters
    ----------
    result : xarray.Dataset, Comparison, Fit or Choice
        Runs, a sweep, a theory, a comparison, a fit or a choice, also after `save` and `load`. If
        results were joined with `xarray.concat` along a coordinate that is named after a setting,
        such as ``alpha`` or ``seed``, that coordinate is used in place of the attribute.
    run : int, optional
        The number of the one run to make. By default all that the result holds.
    network : Topology, optional
        The result's own network. It is needed only if a layer came from a function, which a
        result cannot hold.
    history : bool
        Whether to add when each node adopted and went dormant. Runs that have a history keep it.
    **where
        A value for each axis that still has several, such as ``alpha=1.2``.

    Returns
    -------
    xarray.Dataset, Comparison, Fit or Choice
        A result of the same kind. But for a sweep with `run`, `history` or `where`, the runs of
        that cell with their curves, as `stochastic.simulate` returns them; likewise for a
        comparison.

    See Also
    --------
    codiffusion.load : Reads a saved result.
    analysis.sweep : Resumes a sweep that was stopped.

    Examples
    --------
    >>> from analysis import sweep
    >>> from codiffusion import Model
    >>> result = sweep(Model(), over={"alpha": [0.8, 1.2], "tau_b": [0, 0.1]}, runs=5, seed=1)
    >>> repeat(result).identical(result)
    True
    >>> repeat(result, run=3, alpha=1.2, tau_b=0.1).adopted.shape
    (1, 701, 3)
    """
    request = Request(
        _dataset(result),
        None if run is None else checks.whole_number("run", run),
        network,
        checks.boolean("history", history),
        where,
    )
    if request.attributes["kind"] == "forecast":
        raise InputError(
            "A forecast is made again from its fit: call Fit.forecast with the steps, runs, start, "
            "without and seed that this result's attributes hold."
        )
    kind = checks.one_of("the result's kind", request.attributes["kind"], _KINDS)
    version = request.attributes["codiffusion_version"]
    again = _KINDS[kind](request)
    made = _dataset(again)
    if caveat := _caveat(request, made, version):
        warnings.warn(caveat, ResultWarning, stacklevel=2)
    return made if request.result is result else again


def _dataset(result: object) -> xr.Dataset:
    import xarray as xr

    if isinstance(result, str | os.PathLike):
        raise InputError("result must be a Dataset, not a path. Read it with codiffusion.load.")
    if isinstance(result, xr.DataArray) and result.attrs.get("kind") in _ARRAYS:
        return result.to_dataset(name=_ARRAYS[result.attrs["kind"]], promote_attrs=True)
    if isinstance(held := dataset_of(result), xr.Dataset):
        return held
    raise InputError(
        f"result must be a Dataset, not {type(result).__name__}. Pass the whole result, since "
        "its variables and tables lack the attributes."
    )


def _caveat(request: Request, again: xr.Dataset, version: str) -> str | None:
    held, is_other_kind = request.result, again.attrs["kind"] != request.attributes["kind"]
    is_grid = again.attrs["kind"] in ("sweep", "tipping point")
    only: dict[str, object] = {} if is_grid else dict(request.cell)
    if request.run is not None:
        only["run"] = request.run
    # After .sel(drop=True), nothing says whether the held values are those of the chosen part.
    chosen = [name for name in only if name == "run" or len(request.axes[name]) > 1]
    if any(name not in held.coords for name in chosen):
        held = held[[]]
    made = simulations.measurements(again) if is_other_kind else again
    found = compare_data(held, made, only)
    maker = f"This result was made by codiffusion {version}, and is repeated by {__version__}."
    if not found.differences:
        is_sure = found.compared or version == __version__
        return None if is_sure else f"{maker} It holds no values to check the repeat against."
    differ = f"The repeat differs from the result in {' and '.join(found.differences[:2])}."
    if correction := _correction(request, version):
        return (
            f"{maker} {differ} That is because of a correction: {correction}. Use the repeat. "
            "The manual's page on upgrading lists each result that was corrected."
        )
    if version != __version__:
        return (
            f"{maker} {differ} If the result is as it was saved, then this version makes other "
            f"runs from the same seed, or computes differently: install {version} to get the "
            "same numbers."
        )
    if _KINDS[request.attributes["kind"]] is _fit_again:
        return f"{differ} A fit comes out the same only if it is whole and was not edited."
    other_network = "" if request.network is None else ", or made on another network"
    return (
        f"{differ} The repeat follows the attributes, which do not describe these values: they "
        f"were joined from several results, renumbered, averaged or edited{other_network}. "
        "Repeat each result as it was made."
    )


def _correction(request: Request, version: str) -> str | None:
    attributes = request.attributes
    name = attributes["closure"] if attributes["kind"] == "theory" else attributes["kind"]
    if name == "comparison" and "front" in request.result:
        name = "front"
    if request.run is not None or request.history:  # runs were never corrected
        return None
    return _CORRECTIONS.get((version, name))
