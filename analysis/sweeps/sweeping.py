"""Running a sweep from start to end."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from analysis.sweeps.cluster import as_finished_on, connected
from analysis.sweeps.destination import Output
from analysis.sweeps.grid import Over
from analysis.sweeps.plan import Plan
from analysis.sweeps.prediction import predicted_sweep
from analysis.sweeps.tally import Tally, started_in
from analysis.sweeps.tasks import TaskSizer, work
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.starts import Initial
from codiffusion.model.susceptibility import Factors
from codiffusion.networks.topology import Network
from codiffusion.progress import progress_bar
from codiffusion.results.storage import RESULT_ENDINGS
from codiffusion.results.writing import PathLike, output_path
from codiffusion.seeds import Seed
from codiffusion.threads import as_finished, checked_workers
from meanfield.theories import theory_named
from stochastic.simulation import warn_of_short_starts
from stochastic.simulator import Simulator

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

_SECONDS_PER_LOCAL_TASK = 0.25
_SECONDS_PER_CLUSTER_TASK = 2.0  # a scheduler hands out some hundreds of tasks a second


def sweep(
    model: Model,
    network: Network | None = None,
    *,
    over: Over,
    runs: int = 100,
    steps: int = 700,
    initial_a: Initial = 1,
    initial_b: Initial = 1,
    entry_a: int = 0,
    entry_b: int = 0,
    dormant: Initial | None = None,
    susceptibility: Factors = None,
    time: str = "discrete",
    engine: str = "compiled",
    seed: Seed = None,
    workers: int | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    client: Client | str | None = None,
    progress: bool = True,
    theory: str | None = None,
) -> xr.Dataset:
    """Simulate every cell of a grid of parameters, and keep each run's measurements.

    A cell holds the very runs that `stochastic.simulate` makes for its parameters and the same
    seed. So run k has the same random graph in every cell of one network. Its dynamics are
    independent between cells, but for those that differ only in network or first adopters.

    Parameters
    ----------
    model : Model
        The parameters that are not swept. Unless it has a `tau_ab`, that follows the mean of each
        cell's two taus.
    network : Topology or Multiplex, optional
        By default the paper's.
    over : dict
        The values of each axis, which replace the one in `model`, `network` or this call. An axis
        is any parameter of `Model`; ``"initial_a"``, ``"initial_b"``, ``"entry_a"`` or
        ``"entry_b"``; or, on a `Topology`, ``"layer_a"``, ``"layer_b"`` or ``"nodes"``. An axis
        that mixes counts, shares and named first adopters is labelled with text.
    runs, steps : int
        How many runs in each cell, and how long each.
    initial_a, initial_b, entry_a, entry_b, dormant, susceptibility, time, engine
        As in `stochastic.simulate`.
    seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        By default the seed of the sweep at `out`, if there is one. Otherwise one is drawn, and
        recorded.
    workers : int, optional
        How many cores of this machine to use. By default all.
    out : str or path, optional
        A ``.nc`` or ``.csv`` file for the result. Finished work is saved beside it as the sweep
        goes, and the same call goes on from there. If the file holds this sweep already, it is
        returned without simulating.
    overwrite : bool
        Whether to replace anything else that `out` holds. An earlier result stays until the new
        one is complete.
    client : dask.distributed.Client or str, optional
        A cluster to run on, or the address of its scheduler. The result is the same.
    progress : bool
        Whether to show a progress bar, on a terminal or in a notebook.
    theory : {"mean-field", "master-equation", "message-passing", "front", "printed"}, optional
        Solve this theory in each cell, as `compare` would, and simulate nothing. The result then
        measures the theory's mean curves, and has no dimension ``run``. It takes no `runs`,
        `engine` or `client`, and an `out` is written at the end.

    Returns
    -------
    xarray.Dataset
        ``ceiling``, ``half_time`` and ``settled`` over the axes, run and contagion; ``started_a``
        and ``started_b``, the numbers of first adopters, over the axes and run. `analysis.repeat`
        makes any run again, with its curves.

    See Also
    --------
    stochastic.simulate : The runs of one cell, with their curves.
    analysis.repeat : Makes a sweep, a cell or one run again.
    analysis.summarise : Means and intervals for each cell.
    analysis.mode_map : How many branches the outcomes of each cell have.

    Examples
    --------
    >>> from codiffusion import Model
    >>> result = sweep(Model(), over={"alpha": [0.8, 1.2], "tau_b": [0, 0.1]}, runs=10, seed=1)
    >>> result.ceiling.dims
    ('alpha', 'tau_b', 'run', 'contagion')
    >>> result.ceiling.sel(alpha=0.8, tau_b=0).mean("run").values
    array([1., 1., 1.])
    >>> over = {"layer_a": ["lattice", "rrg:4"], "nodes": [100, 400], "initial_b": [0.01, 0.05]}
    >>> sweep(Model(), over=over, runs=2, seed=1).started_b.sel(layer_a="lattice", run=0).values
    array([[ 1,  5],
           [ 4, 20]], dtype=int32)

    The mean field's map of the first grid, less the simulated one:

    >>> over = {"alpha": [0.8, 1.2], "tau_b": [0, 0.1]}
    >>> predicted = sweep(Model(), over=over, theory="mean-field")
    >>> (predicted.ceiling - result.ceiling.mean("run")).dims
    ('alpha', 'tau_b', 'contagion')
    """
    arguments = {
        "model": model,
        "network": network,
        "steps": steps,
        "time": time,
        "susceptibility": susceptibility,
        "initial_a": initial_a,
        "initial_b": initial_b,
        "entry_a": entry_a,
        "entry_b": entry_b,
        "dormant": dormant,
    }
    overwrite, progress = (
        checks.boolean("overwrite", overwrite),
        checks.boolean("progress", progress),
    )
    output = None if out is None else Output(output_path(out, RESULT_ENDINGS))
    runs = checks.whole_number("runs", runs, 1)
    if theory is not None:
        given = {"runs": runs != 100, "engine": engine != "compiled", "client": client is not None}
        if unused := [name for name, is_given in given.items() if is_given]:
            raise InputError(
                f"A theory makes no runs. With theory, leave out {' and '.join(unused)}."
            )
        return predicted_sweep(
            arguments,
            over,
            theory_named("theory", theory),
            seed=seed,
            workers=checked_workers(workers),
            progress=progress,
            output=output,
            overwrite=overwrite,
        )
    simulator = Simulator.checked(engine, seed)
    if client is not None and workers is not None:
        raise InputError(
            "workers counts this machine's cores, and a cluster has its own. Give one."
        )
    complete = partial(
        completed, workers=checked_workers(workers), client=client, progress=progress
    )
    plan = Plan.checked(arguments, over, simulator, range(runs))
    if output is None:
        try:
            result = complete(Tally(plan))
        except (ConnectionError, ChildProcessError) as error:
            error.add_note("Nothing was saved. With an output path, a sweep can be resumed.")
            raise
    else:
        with output.locked():
            found = output.claim(plan, any_seed=seed is None, overwrite=overwrite)
            result = _resumed(found, output, complete) if isinstance(found, Plan) else found
    warn_of_short_starts(plan.cells, started_in(result, plan))
    return result


def completed(
    tally: Tally,
    *,
    workers: int,
    client: Client | str | None = None,
    progress: bool = False,
    keep: Callable[[np.ndarray], None] | None = None,
) -> xr.Dataset:
    """Do the jobs that the tally lacks. `keep` is handed the records of each finished task."""
    plan = tally.plan
    if plan.simulator.engine == "numpy":
        workers = 1  # it holds the GIL, so threads would only slow it
    with connected(client) as cluster:
        sizer = TaskSizer(plan, _SECONDS_PER_CLUSTER_TASK if cluster else _SECONDS_PER_LOCAL_TASK)
        tasks = sizer.tasks(tally.done)
        answers = (
            as_finished_on(cluster, plan, tasks)
            if cluster
            else as_finished(partial(work, plan), tasks, workers)
        )
        bar = progress_bar("runs", plan.job_count, done=int(tally.done.sum()), show=progress)
        with closing(answers), bar as advance:
            for task, answer in answers:
                if keep:
                    keep(answer.records)
                tally.add(answer.records)
                sizer.update(answer)
                advance(len(task))
    return tally.result()


def _resumed(plan: Plan, output: Output, complete: Callable[..., xr.Dataset]) -> xr.Dataset:
    tally = Tally(plan)
    for records in output.checkpoint.records(plan.settings):
        tally.add(records)
    try:
        with output.checkpoint.writing(plan.settings) as writer:
            result = complete(tally, keep=writer.add)
        output.finish(result)
    except (OSError, KeyboardInterrupt) as error:
        error.add_note(
            f"The work saved so far is in {output.checkpoint.folder}. "
            "Start the same sweep again to go on from there."
        )
        raise
    return result
