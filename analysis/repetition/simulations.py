"""Making runs, sweeps and comparisons again."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis.comparison.comparing import choice_of, compared, compared_until_settled
from analysis.comparison.result import Comparison
from analysis.comparison.sequential import MOST_RUNS
from analysis.curves.definitions import measure
from analysis.repetition.request import Request
from analysis.sweeps import grid
from analysis.sweeps.plan import Plan
from analysis.sweeps.prediction import predicted_sweep
from analysis.sweeps.sweeping import completed
from analysis.sweeps.tally import Tally
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.scenario import Scenario
from codiffusion.threads import checked_workers
from meanfield.theories import theory_named
from stochastic.resumption import remade
from stochastic.simulator import Simulator

if TYPE_CHECKING:
    import xarray as xr


def runs_again(request: Request) -> xr.Dataset:
    return _as_selected(_runs(request), request)


def comparison_again(request: Request) -> xr.Dataset | Comparison:
    if request.run is not None or request.history:
        return runs_again(request)
    settings, choice = request.settings, choice_of(request.result)
    scenario = Scenario.from_attributes(settings, request.network_of(settings))
    simulator = Simulator.checked(settings["engine"], settings["seed"])
    if "max_runs" in settings:
        budget = checks.whole_number("max_runs", settings["max_runs"], 2, MOST_RUNS)
        return compared_until_settled(scenario, simulator, budget, choice, progress=True)
    return compared(scenario, simulator, checks.whole_number("runs", settings["runs"], 2), choice)


def sweep_again(request: Request) -> xr.Dataset:
    is_theory = "theory" in request.attributes
    if request.run is not None or request.history or request.where:
        if is_theory:
            raise InputError(
                "A theory's sweep has no runs. Repeat it with no options; choose cells with .sel."
            )
        return runs_again(request)
    axes = {name: labels for name, labels in request.axes.items() if name in grid.AXIS_NAMES}
    for name, labels in request.axes.items():
        if name not in axes and len(labels) > 1:
            raise InputError(
                f"This result was joined along {name}, which cannot be an axis of one sweep. "
                f"Repeat a part at a time, as in result.sel({name}={labels[0]!r})."
            )
    first = request.attributes.with_labels({n: labels[0] for n, labels in request.axes.items()})
    over = {name: [grid.value_of(name, label) for label in axes[name]] for name in axes}
    arguments = Scenario.arguments_from(first, request.network_of(first))
    if is_theory:
        theory, workers = (
            theory_named("the result's theory", first["theory"]),
            checked_workers(None),
        )
        again = predicted_sweep(
            arguments, over, theory, seed=first["seed"], workers=workers, progress=True
        )
        return _squeezed(again.assign_coords(axes), request)
    simulator = Simulator.checked(first["engine"], first["seed"])
    plan = Plan.checked(arguments, over, simulator, _span(request))
    again = completed(Tally(plan), workers=checked_workers(None), progress=True)
    return _as_selected(again.assign_coords(axes), request)


def measurements(runs: xr.Dataset) -> xr.Dataset:
    """These runs with what a sweep keeps of them."""
    adopted = runs["adopted"].transpose(..., "time")
    measured = measure(np.ascontiguousarray(adopted))._asdict()
    return runs.assign({name: (adopted.dims[:-1], values) for name, values in measured.items()})


def _runs(request: Request) -> xr.Dataset:
    settings, history = request.settings, request.history or "history" in request.result
    network = None if request.network is None else request.network_of(settings)
    return remade(settings, _span(request), history, network)


def _span(request: Request) -> range:
    return range(min(request.runs), max(request.runs) + 1)


def _as_selected(again: xr.Dataset, request: Request) -> xr.Dataset:
    if request.runs != list(_span(request)):
        again = again.sel(run=request.runs)
    return _squeezed(again, request)


def _squeezed(again: xr.Dataset, request: Request) -> xr.Dataset:
    coordinates = request.result.coords
    single = [name for name in (*request.axes, "run") if name in coordinates and name in again.dims]
    return again.squeeze([name for name in single if not coordinates[name].ndim])
