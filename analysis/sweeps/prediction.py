"""A theory's map over a grid, in the form of a simulated sweep."""

from __future__ import annotations

import json
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.curves.definitions import Measures, measure
from analysis.sweeps import grid
from analysis.sweeps.destination import ADVICE, Output
from analysis.sweeps.plan import Layout
from analysis.sweeps.settings import differences
from analysis.sweeps.tally import STARTED, on_axes
from analysis.sweeps.tasks import RECORD
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CURVES
from codiffusion.progress import progress_bar
from codiffusion.results.attributes import Attributes
from codiffusion.results.storage import attributes_path, load, save
from codiffusion.seeds import Seed, checked_seed
from meanfield.base import Theory
from meanfield.problem import Problem, problem_of

if TYPE_CHECKING:
    import xarray as xr


def predicted_sweep(
    arguments: Mapping[str, Any],
    over: grid.Over,
    theory: Theory,
    *,
    seed: Seed,
    workers: int,
    progress: bool,
    output: Output | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """`arguments` are those of `Scenario.checked`. The axes replace some of them."""
    layout = Layout.of(arguments, over, run_count=1)
    for cell in layout.cells:
        _refuse(theory, cell, theory.obstacle_in(cell))
    if output is None:
        return _solved(layout, theory, checked_seed(seed), workers, progress)
    with output.locked():
        stored = {} if overwrite or not output.path.exists() else _stored_settings(output.path)
        seed = checked_seed(stored.get("seed") if seed is None else seed)
        if stored and (found := differences(stored, _settings(layout, theory, seed))):
            raise InputError(
                f"{output.path} holds a sweep with other settings: {'; '.join(found)}. {ADVICE}"
            )
        result = _solved(layout, theory, seed, workers, progress)
        save(result, output.path)
    return result


def _solved(layout: Layout, theory: Theory, seed: int, workers: int, progress: bool) -> xr.Dataset:
    import xarray as xr

    problems = _problems(layout, theory, seed, workers)
    values = {name: np.empty(len(problems), RECORD[name]) for name in Measures._fields}
    with progress_bar("cells", len(problems), show=progress) as advance:
        for places, curves in theory.mean_curves(problems):
            measured = measure(np.ascontiguousarray(curves.swapaxes(1, 2)))
            for name, part in measured._asdict().items():
                values[name][places] = part
            advance(len(places))
    for problem in problems:
        if caveat := theory.caveat(problem):
            message = f"In at least one cell: {caveat}"
            warnings.warn(message, ResultWarning, stacklevel=4)
            break

    axes = layout.axes
    variables = {name: ((*axes, "contagion"), on_axes(one, axes)) for name, one in values.items()}
    for index, name in enumerate(STARTED):
        counts = np.array([cell.starts[index].count for cell in layout.cells], np.int32)
        variables[name] = tuple(axes), on_axes(counts, axes)
    labels = {name: grid.labels_of(axis) for name, axis in axes.items()}
    return xr.Dataset(
        variables, {**labels, "contagion": list(CURVES)}, _settings(layout, theory, seed)
    )


def _problems(layout: Layout, theory: Theory, seed: int, workers: int) -> list[Problem]:
    """One for each cell. The cells of a network stand together, and it is measured once."""
    problems: list[Problem] = []
    for cell in layout.cells:
        if problems and problems[-1].scenario.network is cell.network:
            problems.append(replace(problems[-1], scenario=cell))
        else:
            problems.append(problem_of(cell, seed, workers=workers))
            _refuse(theory, cell, theory.obstacle(problems[-1]))
    return problems


def _refuse(theory: Theory, cell: Scenario, obstacle: str | None) -> None:
    if obstacle:
        raise InputError(
            f"theory={theory.name!r} cannot be solved in the cell with {cell.model}: {obstacle}."
        )


def _settings(layout: Layout, theory: Theory, seed: int) -> dict[str, object]:
    return layout.settings_with({"theory": theory.name, "seed": seed})


def _stored_settings(path: Path) -> Attributes:
    try:
        if path.suffix.lower() == ".csv":
            stored = json.loads(attributes_path(path).read_text(encoding="utf-8"))
        else:
            stored = load(path).attrs
        if stored["kind"] == "sweep" and isinstance(json.loads(stored["over"]), dict):
            return stored
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        pass
    raise InputError(f"{path} exists, and is not a sweep or is damaged. {ADVICE}")
