"""What happened to each node."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.states import EVENTS, HAPPENED
from codiffusion.results.tidy import history_table

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


def history(runs: xr.Dataset) -> pd.DataFrame:
    """Return when each node adopted A and B and went dormant, under its own label.

    Parameters
    ----------
    runs : xarray.Dataset
        From ``stochastic.simulate(..., history=True)``, or a selection of its runs.

    Returns
    -------
    pandas.DataFrame
        One row for each run and node, with the columns ``run``, ``node``, ``adopted_a``,
        ``adopted_b`` and ``dormant``. NaN means not within the run.

    See Also
    --------
    plot_snapshot : The same, as a picture of one time.

    Examples
    --------
    >>> import networkx as nx, codiffusion, stochastic
    >>> network = codiffusion.Multiplex.from_networkx(nx.path_graph(["Ana", "Bo"]))
    >>> runs = stochastic.simulate(
    ...     codiffusion.Model(), network, runs=1, steps=0, initial_a=["Bo"], history=True
    ... )
    >>> history(runs)
       run node  adopted_a  adopted_b  dormant
    0    0  Ana        NaN        0.0      NaN
    1    0   Bo        0.0        NaN      NaN
    """
    return history_table(_with_history(runs))


def events_of(runs: xr.Dataset, run: int | None) -> xr.DataArray:
    """The (node, event) times of the run with this number, or of the first."""
    events = _with_history(runs)["history"]
    if "run" not in events.coords:
        raise InputError("runs must have the numbers of its runs. Choose some with .sel(run=...).")
    if not events["run"].ndim:
        events = events.expand_dims("run")
    if set(events.dims) != {"run", "node", "event"} or events["event"].values.tolist() != [*EVENTS]:
        raise InputError(
            f"The history must have all events, by run and node, but it has {dict(events.sizes)}. "
            "Choose a value of any further axis with .sel()."
        )
    held = events["run"].values.tolist()
    if not held:
        raise InputError("runs holds no run.")
    run = held[0] if run is None else checks.whole_number("run", run)
    if run not in held:
        raise InputError(f"run must be one of {checks.shown(held)}, not {run}.")
    if held.count(run) > 1:
        raise InputError(
            f"{held.count(run)} runs have the number {run}, as happens when results are joined. "
            "Pass the result that the run came from."
        )
    return events.isel(run=held.index(run)).transpose("node", "event")


def states_at(events: np.ndarray, time: float) -> np.ndarray:
    """The state of each node at a time, from its (node, event) times."""
    return ((events <= time)[:, None] == HAPPENED).all(axis=-1).argmax(axis=-1)


def _with_history(runs: xr.Dataset) -> xr.Dataset:
    import xarray as xr

    checks.instance("runs", runs, xr.Dataset)
    if "history" in runs and not {"node", "event"} <= set(runs.coords):
        raise InputError(
            "runs has lost the labels of its nodes or events. Cut it down with .sel()."
        )
    if "history" not in runs:
        raise InputError("These runs have no history of their nodes. Simulate with history=True.")
    return runs
