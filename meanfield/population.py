"""The curves of an infinite population, as a labelled result."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from codiffusion.errors import ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import model_attributes
from codiffusion.model.states import CURVES, HOLDS, State
from codiffusion.networks.degrees import Layers, degree_attribute
from codiffusion.results.attributes import result_attributes
from meanfield.compartments import COMPARTMENTS, LUMPING
from meanfield.integration import Arrival, System, trajectory

if TYPE_CHECKING:
    import xarray as xr

_ROUNDING = 1e-6  # how far integration error may take a share outside [0, 1]


def integrated(
    system: System,
    closure: str,
    model: Model,
    layers: Layers,
    arrivals: tuple[Arrival, Arrival],
    time: str,
    steps: int,
) -> xr.Dataset:
    """What `solve` returns, from checked arguments."""
    import xarray as xr

    samples = trajectory(system, model, arrivals, time, steps)
    states = np.fromiter(samples, np.dtype((float, len(State))), steps + 1)
    x, adopted = states @ LUMPING, states @ HOLDS
    if system.is_bounded:
        x, adopted = x.clip(0, 1), adopted.clip(0, 1)
    else:
        _warn_outside_unit_interval(x, adopted)
    a, b = arrivals
    return xr.Dataset(
        {"x": (("time", "compartment"), x), "adopted": (("time", "contagion"), adopted)},
        {
            "time": np.arange(steps + 1),
            "compartment": list(COMPARTMENTS),
            "contagion": list(CURVES),
        },
        {
            **result_attributes("theory"),
            **model_attributes(model),
            "closure": closure,
            "degree_a": degree_attribute(layers[0]),
            "degree_b": degree_attribute(layers[1]),
            "time": time,
            "steps": steps,
            "initial_a": a.share,
            "initial_b": b.share,
            "entry_a": a.time,
            "entry_b": b.time,
        },
    )


def _warn_outside_unit_interval(x: np.ndarray, adopted: np.ndarray) -> None:
    shares = np.hstack([x, adopted])
    names = [*(f"x_{name}" for name in COMPARTMENTS), *(f"adopted {name}" for name in CURVES)]
    outside = np.maximum(-shares, shares - 1)
    found = [
        f"{name} reaches {shares[worst, column]:.3g}"
        for column, (name, worst) in enumerate(zip(names, outside.argmax(axis=0), strict=True))
        if outside[worst, column] > _ROUNDING
    ]
    if found:
        warnings.warn(
            f"The printed equations leave [0, 1]: {', '.join(found)}. They count double adopters "
            "twice; closure='mean-field' does not.",
            ResultWarning,
            stacklevel=4,
        )
