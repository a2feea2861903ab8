"""Making a fit again from its own dataset."""

from __future__ import annotations

from typing import TYPE_CHECKING

from analysis.fitting.datasets import cascades_of, clock_of, design_of
from analysis.fitting.estimation import estimated
from analysis.fitting.mcmc.posterior import Effort
from analysis.fitting.on_curves import checked_degrees
from analysis.fitting.problem import checked_problem
from analysis.fitting.result import Fit
from codiffusion.model.states import CURVES
from codiffusion.threads import checked_workers

if TYPE_CHECKING:
    import xarray as xr


def repeated(dataset: xr.Dataset) -> Fit:
    found, attributes, clock = Fit(dataset), dataset.attrs, clock_of(dataset)
    free = dataset["parameter"].values.tolist()
    if attributes["kind"] == "fit":
        sampling = [attributes.get(name, 0) for name in Effort._fields[:3]]
        effort = Effort._make([*sampling, checked_workers(None), True])
        seed, notes = attributes["seed"], list(found.notes)
        cascades = cascades_of(dataset)
        problem = checked_problem(cascades, design_of(dataset, cascades), found.model, free)
        return Fit(estimated(problem, clock, effort, seed, notes))

    from analysis.fitting.curves import least_squares

    curves = least_squares.CurveProblem(
        dataset["observed"].reindex(contagion=list(CURVES)).values,
        attributes["adoption"],
        checked_degrees((attributes["degree_a"], attributes["degree_b"])),
        attributes["time"],
    )
    again = least_squares.estimated(curves, clock, found.model, free, ())
    return Fit(again.assign_attrs(notes=attributes["notes"]))
