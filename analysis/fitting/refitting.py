"""Making a fit again from its own dataset."""

from __future__ import annotations

from typing import TYPE_CHECKING

from analysis.fitting.curves.fitting import refitted_curves
from analysis.fitting.datasets import cascades_of, clock_of, design_of
from analysis.fitting.estimation import estimated
from analysis.fitting.mcmc.posterior import Effort
from analysis.fitting.problem import checked_problem
from analysis.fitting.result import Fit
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
    return refitted_curves(found)
