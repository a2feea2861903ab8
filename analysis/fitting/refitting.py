"""Making a fit again from its own dataset."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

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


def agree(saved: xr.Dataset, again: xr.Dataset) -> bool:
    """Whether an exact fit by another version found the same, to the precision of a search."""
    if saved.attrs.get("method") != "maximum likelihood":
        return False
    tolerances = {"estimate": 1e-4, "low": 1e-2, "high": 1e-2, "p_value": 1e-2, "observed": 1e-9}
    for name, tolerance in tolerances.items():
        if name not in saved:
            return False
        made = again[name].reindex_like(saved[name])
        if not np.allclose(saved[name], made, rtol=tolerance, atol=1e-9, equal_nan=True):
            return False
    return True
