"""`resume`: going on from the last state of runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import EVENTS, STATE_NAMES, State, states_after
from codiffusion.model.susceptibility import Factors, checked_susceptibility
from codiffusion.networks.topology import Network, checked_network
from codiffusion.results.attributes import Attributes, label_key, pack, unpack
from codiffusion.results.netcdf import plain_attributes
from codiffusion.seeds import Seed
from stochastic.jobs import Origin
from stochastic.simulation import ensemble, labelled, outcome_of, warn_of_short_starts
from stochastic.simulator import Simulator

if TYPE_CHECKING:
    import xarray as xr

_AS_MADE = (
    "Pass the runs as they were made or loaded. You may choose some with .sel(run=...), and cut "
    "them short with .sel(time=slice(0, 20))."
)


def resume(
    runs: xr.Dataset,
    model: Model | None = None,
    network: Network | None = None,
    *,
    steps: int,
    susceptibility: Factors = None,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Go on from the last state of runs, under the same or another model or network.

    This answers "what if we intervene at step 20?". If nothing is changed, a resumed run has the
    law of an unbroken one. The kind of time and the engine stay as they were.

    Parameters
    ----------
    runs : xarray.Dataset
        From `simulate` with ``history=True``, or from `resume`. To go on from an earlier time,
        cut them short: ``runs.sel(time=slice(0, 20))``.
    model : Model, optional
        The parameters from now on. By default those of the runs.
    network : Topology or Multiplex, optional
        The network from now on, with the same nodes. They are matched by label. By default each
        run stays on its own graph, and a random layer that a new `Topology` leaves as it was
        stays the same graph too.
    steps : int
        How many more steps to make.
    susceptibility : dict, Series, DataFrame or DataArray, optional
        As in `simulate`, with times counted from the very start. By default that of the runs.
        1 takes it away.
    seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        For the new steps. By default one is drawn, and recorded.
    workers, progress
        As in `simulate`.

    Returns
    -------
    xarray.Dataset
        As from `simulate`, from time 0 to the new end, with the whole history. The attributes
        describe the new steps, and ``resumed_at`` is the time at which they began.

    See Also
    --------
    simulate : Makes the runs.

    Examples
    --------
    Dormancy sets in at step 20:

    >>> from codiffusion import Model
    >>> from stochastic import simulate
    >>> runs = simulate(Model(alpha=0.8), runs=5, steps=20, history=True, seed=1)
    >>> later = resume(runs, Model(alpha=0.8, tau_a=0.9, tau_b=0.9), steps=80, seed=2)
    >>> later.sizes["time"], later.attrs["resumed_at"]
    (101, 20)
    >>> bool(later.adopted.sel(time=100, contagion="A").max() < 0.1)
    True
    """
    runs = _checked_runs(runs)
    now = runs.sizes["time"] - 1
    end = now + checks.whole_number("steps", steps, 0, limits.MAX_STEPS - now)
    arguments = Scenario.arguments_from(runs.attrs, _stand_in(runs.attrs, network))
    before = arguments["network"]
    after = before if network is None else checked_network(network)
    if susceptibility is None and "susceptibility" in arguments:
        susceptibility = arguments["susceptibility"].reordered(_positions(before.labels, after))
    arguments |= {
        "model": arguments["model"] if model is None else model,
        "network": after,
        "steps": end,
        "susceptibility": checked_susceptibility(susceptibility, after.labels, end, now),
    }
    simulator = Simulator.checked(runs.attrs["engine"], seed)
    return _continued(runs, Scenario.checked(**arguments), simulator, workers, progress)


def remade(
    attributes: Attributes, runs: Sequence[int], history: bool, network: Network | None = None
) -> xr.Dataset:
    """The runs that these attributes record, through each time at which they were resumed.

    `network` stands in for one that attributes cannot hold.
    """
    scenario = Scenario.from_attributes(attributes, _stand_in(attributes, network))
    simulator = Simulator.checked(attributes["engine"], attributes["seed"])
    if "earlier" not in attributes:
        return ensemble(scenario, simulator, runs, history=history)
    earlier = remade(unpack(attributes["earlier"]), runs, True, network)
    return _continued(earlier.sel(time=slice(0, attributes["resumed_at"])), scenario, simulator)


def network_seed_of(attributes: Attributes) -> int:
    """The seed from which the random layers of these runs were drawn."""
    return int(attributes.get("network_seed", attributes["seed"]))


def _continued(
    runs: xr.Dataset,
    scenario: Scenario,
    simulator: Simulator,
    workers: int | None = None,
    progress: bool = False,
) -> xr.Dataset:
    now, numbers = runs.sizes["time"] - 1, runs["run"].values.tolist()
    history = runs["history"].values[:, _positions(runs["node"].values, scenario.network)]
    happened = history <= now
    states = states_after(happened)
    counts = np.stack([(states == state).sum(axis=1) for state in State], axis=1)
    if not np.array_equal(counts, runs["counts"].values[:, now]):
        raise InputError(f"The history of runs does not match their counts. {_AS_MADE}")

    origin = Origin(now, states, network_seed_of(runs.attrs))
    outcome = outcome_of(scenario, simulator, numbers, True, workers, progress, origin)
    outcome.counts[:, 0, :now] = runs["counts"].values[:, :now]
    np.copyto(outcome.history[:, 0], history, where=happened)
    for index, name in enumerate(("started_a", "started_b")):
        if scenario.entries[index] <= now:
            outcome.started[:, 0, index] = runs[name].values
    if max(scenario.entries) > now:
        warn_of_short_starts([scenario], outcome.started)
    earlier = plain_attributes(runs.attrs) | {"runs": len(numbers)}
    return labelled(scenario, simulator, numbers, outcome).assign_attrs(
        resumed_at=now, network_seed=origin.network_seed, earlier=pack(earlier)
    )


def _checked_runs(runs: object) -> xr.Dataset:
    import xarray as xr

    if not isinstance(runs, xr.Dataset) or runs.attrs.get("kind") != "runs":
        raise InputError(
            "runs must be a whole result of stochastic.simulate(..., history=True), with its "
            f"attributes; not {checks.shown(runs)}. For a cell of a sweep, use "
            "analysis.repeat(sweep, history=True, alpha=...)."
        )
    if "history" not in runs:
        raise InputError(
            "These runs have no history, so the last state of each node is unknown. Pass "
            "history=True to simulate, or add it with analysis.repeat(runs, history=True)."
        )
    if "run" in runs.coords and "run" not in runs.dims:
        runs = runs.expand_dims("run")
    dimensions = {
        "counts": {"run", "time", "state"},
        "history": {"run", "node", "event"},
        "started_a": {"run"},
        "started_b": {"run"},
    }
    for name, wanted in dimensions.items():
        if name not in runs or set(runs[name].dims) != wanted or not wanted <= set(runs.coords):
            raise InputError(f"runs needs {name!r} over {', '.join(sorted(wanted))}. {_AS_MADE}")
    coordinates = {"time": range(runs.sizes["time"]), "state": STATE_NAMES, "event": EVENTS}
    for name, labels in coordinates.items():
        if not labels or runs[name].values.tolist() != list(labels):
            raise InputError(f"runs lacks a part of {name!r}. {_AS_MADE}")
    if not runs.sizes["run"] or not runs.indexes["run"].is_unique:
        raise InputError(f"runs must hold each run once, and at least one. {_AS_MADE}")
    return runs.transpose("run", "time", "state", "node", "event", ...)


def _stand_in(attributes: Attributes, network: Network | None) -> Network | None:
    """The user's network, if the recorded one has a layer that came from a function."""
    names = str(attributes["layer_a"]), str(attributes["layer_b"])
    if attributes["network"] == "topology" and any(name.startswith("function ") for name in names):
        return None if network is None else checked_network(network)
    return None


def _positions(labels: Sequence[object] | np.ndarray, network: Network) -> np.ndarray:
    """Where each node of the network is among the labels of the runs."""
    position = {label_key(label): index for index, label in enumerate(labels)}
    keys = [label_key(label) for label in network.labels]
    new = [key for key in keys if key not in position]
    gone = sorted(position.keys() - set(keys))
    if new or gone:
        faults = []
        if new:
            faults.append(f"the runs lack {len(new):,} of its nodes, such as {new[0]}")
        if gone:
            faults.append(f"it lacks {len(gone):,} of theirs, such as {gone[0]}")
        raise InputError(
            f"network must have the same nodes as the runs, but {' and '.join(faults)}. To take a "
            "node out, remove its edges and give it a susceptibility of 0."
        )
    return np.array([position[key] for key in keys])
