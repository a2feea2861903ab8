"""Ensembles of runs, as labelled results."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Initial
from codiffusion.model.states import CURVES, EVENTS, HOLDS, STATE_NAMES
from codiffusion.model.susceptibility import Factors
from codiffusion.networks.topology import Network
from codiffusion.progress import progress_bar
from codiffusion.results.attributes import result_attributes
from codiffusion.results.storage import label_array
from codiffusion.seeds import Seed
from codiffusion.threads import as_finished, checked_workers
from stochastic.jobs import Origin, Outcome
from stochastic.simulator import Simulator

if TYPE_CHECKING:
    import xarray as xr

_BYTES_PER_SAMPLE = 4 * len(STATE_NAMES) + 8 * len(CURVES)
_NODES_PER_TASK = 200_000  # few enough that Ctrl-C is answered at once


def simulate(
    model: Model,
    network: Network | None = None,
    *,
    runs: int = 100,
    steps: int = 700,
    initial_a: Initial = 1,
    initial_b: Initial = 1,
    entry_a: int = 0,
    entry_b: int = 0,
    dormant: Initial | None = None,
    susceptibility: Factors = None,
    time: Literal["discrete", "sequential", "continuous"] = "discrete",
    engine: Literal["compiled", "numpy"] = "compiled",
    history: bool = False,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Simulate the model on a two-layer network, exactly.

    Parameters
    ----------
    model : Model
        The parameters.
    network : Topology or Multiplex, optional
        By default the paper's: an 80 x 80 lattice for A and a random 4-regular graph for B.
    runs, steps : int
        How many independent runs, and how long each. Time 0 is the initial state.
    initial_a, initial_b : int, float, list or str
        The first adopters. An int is a count and a float a share of random nodes, a list names
        nodes, and ``"hubs:5"`` takes the five of highest degree on the contagion's own layer.
        A mask of True and False names nodes too. ``initial_b="same"`` starts B on A's nodes.
    entry_a, entry_b : int
        The time at which each contagion arrives. Its first adopters are then chosen among the
        nodes that are not dormant and may adopt it. If too few are left, a warning says so.
    dormant : list, int, float or str, optional
        First adopters who are dormant from the start: they hold their contagion and never spread
        it. A list names nodes that `initial_a` or `initial_b` names too. ``"B"`` is all first
        adopters of B, and ``"A:5,B:0.1"`` a count or a share of all nodes, drawn among each
        contagion's first adopters. A bare count or share will do if only one contagion has so many.
    susceptibility : dict, Series, DataFrame or DataArray, optional
        A factor of 0 or more on the pull, matched by label: by node, in a DataFrame by node with
        the columns ``A`` and ``B``, or in a DataArray over any of ``node``, ``time`` and
        ``contagion``. The value at time t governs the step from t to t + 1. A node whose factor is
        always 0 is immune: it is a first adopter only if it is named, or if no other is left.
    time : {"discrete", "sequential", "continuous"}
        The paper's synchronous steps; steps in which the nodes act one after another, in the
        network's order; or the same numbers as rates, sampled at whole times.
    engine : {"compiled", "numpy"}
        Two implementations of one law. They use random numbers differently.
    history : bool
        Whether to record when each node adopted and went dormant.
    seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        By default one is drawn. The result records a number that repeats it. Run k depends on the
        seed and k, and not on `runs` or `workers`.
    workers : int, optional
        How many cores to use. By default all.
    progress : bool
        Whether to show a progress bar, on a terminal or in a notebook.

    Returns
    -------
    xarray.Dataset
        ``counts`` (run, time, state), the nodes in each of the seven states; ``adopted`` (run,
        time, contagion), the shares that hold A, B and both; ``started_a`` and ``started_b``
        (run), the numbers of first adopters; on request ``history`` (run, node, event), where NaN
        means never. The attributes hold all that `analysis.repeat` needs.

    See Also
    --------
    resume : Goes on from the last state of these runs.
    analysis.summarise : Ceilings and half times of these runs, with intervals.
    analysis.sweep : Runs over a grid of parameters.
    meanfield.solve : The same model in a large population, without noise.

    References
    ----------
    Chang and Fu (2018), "Co-diffusion of social contagions", New Journal of Physics,
    doi:10.1088/1367-2630/aadce7.

    Examples
    --------
    >>> from codiffusion import Model
    >>> runs = simulate(Model(alpha=0.8), runs=10, seed=1)
    >>> runs.adopted.sel(time=700).mean("run").values
    array([1., 1., 1.])

    With 60% of the nodes dormant holders of B from the start, A stays enclosed:

    >>> runs = simulate(Model(alpha=0.8), initial_b=0.6, dormant="B", runs=10, seed=1)
    >>> bool(runs.adopted.sel(time=700, contagion="A").max() < 0.05)
    True
    """
    scenario = Scenario.checked(
        model,
        network,
        steps=steps,
        initial_a=initial_a,
        initial_b=initial_b,
        entry_a=entry_a,
        entry_b=entry_b,
        dormant=dormant,
        time=time,
        susceptibility=susceptibility,
    )
    simulator = Simulator.checked(engine, seed)
    numbers = range(checks.whole_number("runs", runs, 1))
    return ensemble(
        scenario, simulator, numbers, history=history, workers=workers, progress=progress
    )


def ensemble(
    scenario: Scenario,
    simulator: Simulator,
    runs: Sequence[int],
    *,
    history: bool = False,
    workers: int | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """The runs with these numbers, as `simulate` returns them."""
    outcome = outcome_of(scenario, simulator, runs, history, workers, progress)
    warn_of_short_starts([scenario], outcome.started)
    return labelled(scenario, simulator, runs, outcome)


def outcome_of(
    scenario: Scenario,
    simulator: Simulator,
    runs: Sequence[int],
    history: bool = False,
    workers: int | None = None,
    progress: bool = False,
    origin: Origin | None = None,
) -> Outcome:
    """Make the runs of one scenario, on all cores."""
    simulator.support(scenario.network).check(scenario)
    workers = checked_workers(workers)
    history, progress = checks.boolean("history", history), checks.boolean("progress", progress)
    # A range can be too long for `len`, and must still be refused in words.
    count = runs.stop - runs.start if isinstance(runs, range) else len(runs)
    size = scenario.network.size
    recorded = size if history else 0
    limits.check_result_size(
        count * ((scenario.steps + 1) * _BYTES_PER_SAMPLE + recorded * 8 * len(EVENTS)),
        f"runs={count:,} with steps={scenario.steps:,}{' and history' if history else ''}",
        "Ask for fewer, or use a sweep, which keeps only each run's ceilings and half times.",
    )
    outcome = Outcome.blank(count, 1, scenario.steps, recorded)
    per_task = max(1, min(_NODES_PER_TASK // size, count // (4 * workers), 1000))
    if simulator.engine == "numpy":
        per_task = workers = 1  # it holds the GIL, so threads would only slow it

    def fill(first: int) -> int:
        some = slice(first, first + per_task)
        part = None if origin is None else origin.rows(some)
        simulator.run([scenario], runs[some], outcome.rows(some), part)
        return len(runs[some])

    with progress_bar("runs", count, show=progress) as advance:
        for _, finished in as_finished(fill, range(0, count, per_task), workers):
            advance(finished)
    return outcome


def adopted_shares(counts: np.ndarray, size: int) -> np.ndarray:
    """Turn (..., state) counts into (..., contagion) shares."""
    shares = np.empty((*counts.shape[:-1], len(CURVES)))
    for curve, holders in enumerate(HOLDS.T):
        shares[..., curve] = sum(counts[..., state] for state in np.flatnonzero(holders)) / size
    return shares


def warn_of_short_starts(scenarios: Sequence[Scenario], started: np.ndarray) -> None:
    """Warn where a late contagion found fewer first adopters than were asked for.

    `started` is (run, scenario, contagion).
    """
    for index, name in enumerate("ab"):
        found = started[..., index]
        short = int((found < [scenario.starts[index].count for scenario in scenarios]).sum())
        if short:
            warnings.warn(
                f"In {short:,} of {found.size:,} runs, too few nodes could still adopt "
                f"{name.upper()} at its entry. started_{name} gives the number in each run.",
                ResultWarning,
                stacklevel=4,
            )


def labelled(
    scenario: Scenario, simulator: Simulator, runs: Sequence[int], outcome: Outcome
) -> xr.Dataset:
    """The outcome of one scenario as a result."""
    import xarray as xr

    network, outcome = scenario.network, Outcome(*(array[:, 0] for array in outcome))
    result = xr.Dataset(
        {
            "counts": (("run", "time", "state"), outcome.counts),
            "adopted": (("run", "time", "contagion"), adopted_shares(outcome.counts, network.size)),
            "started_a": ("run", outcome.started[:, 0]),
            "started_b": ("run", outcome.started[:, 1]),
        },
        {
            "run": np.array(runs),
            "time": np.arange(scenario.steps + 1),
            "state": list(STATE_NAMES),
            "contagion": list(CURVES),
        },
        {
            **result_attributes("runs"),
            **scenario.attributes(),
            "runs": len(runs),
            **simulator.attributes(network),
        },
    )
    if outcome.history.size:
        result = result.assign_coords(node=label_array(network.labels), event=list(EVENTS))
        result["history"] = ("run", "node", "event"), outcome.history
    return result
