"""Simulating, solving, and setting the two side by side."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from analysis.comparison import verdict
from analysis.comparison.alignment import Takeoffs
from analysis.comparison.die_outs import DieOuts, die_outs_of
from analysis.comparison.result import Comparison
from analysis.comparison.scoring import scored
from analysis.comparison.solutions import AUTO, Choice, Solutions, checked_choice, chosen
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Initial
from codiffusion.networks.topology import Network
from codiffusion.seeds import Seed
from meanfield.problem import Problem, problem_of
from meanfield.theories import THEORIES
from stochastic.simulation import ensemble
from stochastic.simulator import Simulator

if TYPE_CHECKING:
    import xarray as xr


def compare(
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
    time: str = "discrete",
    theories: str | Iterable[str] = "auto",
    engine: str = "compiled",
    seed: Seed = None,
    workers: int | None = None,
    progress: bool = False,
) -> Comparison:
    """Simulate the model, set the theories beside it, and say which fits and how well.

    A theory *agrees* if the runs show it to be within 0.02 of their true mean over the whole rise,
    and *differs* if they show it to be further off at some time. Otherwise the answer is
    *unclear*, with the runs or steps that would settle it.

    A contagion with fewer than 30 first adopters is compared on the runs in which it took off,
    lined up in time. The paper's set-up is also compared branch by branch.

    Parameters
    ----------
    model, network, runs, steps, initial_a, initial_b, entry_a, entry_b, dormant, time
        As in `stochastic.simulate`. There must be at least two runs. A theory that cannot
        describe the set-up is left out, and the verdict says why. None describes sequential steps.
    theories : str or list of str
        "auto" takes every theory that can be solved, but not a slow one where a faster one serves
        as well. "all" takes the slow ones too. Or name some of "mean-field", "master-equation",
        "message-passing", "front" and "printed".
    engine, seed, workers, progress
        As in `stochastic.simulate`.

    Returns
    -------
    Comparison
        With a ``verdict``, a ``table`` and ``plot()``.

    See Also
    --------
    stochastic.simulate : The runs alone.
    meanfield.solve, meanfield.message_passing, meanfield.front : The theories alone.

    References
    ----------
    Schuirmann (1987), Journal of Pharmacokinetics and Biopharmaceutics 15, 657.

    Examples
    --------
    >>> from codiffusion import Model, Topology
    >>> model, network = Model(0.8, 0.02, 0.05), Topology("mixed:4", "mixed:4", nodes=5000)
    >>> found = compare(model, network, initial_a=0.05, initial_b=0.05, runs=20, steps=80, seed=1)
    >>> found.best
    'mean-field'
    >>> found.table[["contagion", "agreement"]]
      contagion agreement
    0         A    agrees
    1         B    agrees
    2        AB    agrees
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
    )
    simulator = Simulator.checked(engine, seed)
    runs, progress = checks.whole_number("runs", runs, 2), checks.boolean("progress", progress)
    choice = checked_choice(theories)
    problem = problem_of(scenario, simulator.seed, runs, workers, progress)
    if not problem.scenario.present:
        raise InputError("initial_a and initial_b are both 0, so there is nothing to compare.")
    chosen(problem, choice)  # to refuse a theory before the runs are made
    simulated = ensemble(scenario, simulator, range(runs), workers=workers, progress=progress)
    return _compared(simulated, problem, choice)


def compared(
    runs: xr.Dataset, scenario: Scenario, theories: str | Iterable[str] = AUTO
) -> Comparison:
    """Set the theories beside runs that are already made."""
    return _compared(
        runs, problem_of(scenario, runs.attrs["seed"], runs.sizes["run"]), checked_choice(theories)
    )


def theories_of(curves: xr.Dataset) -> str:
    """The `theories` that made these curves. Release 0.1.0 tells by their variables alone."""
    held = ",".join(name for name, theory in THEORIES.items() if theory.variable in curves)
    return str(curves.attrs.get("theories", held or AUTO))


def _compared(runs: xr.Dataset, problem: Problem, choice: Choice) -> Comparison:
    import pandas as pd

    adopted = runs["adopted"].values
    takeoffs = Takeoffs.of(adopted, problem)
    solutions = Solutions(problem, choice, takeoffs.reached)
    matches, branching, table, branches = scored(adopted, takeoffs, solutions)
    die_outs = die_outs_of(runs["counts"].values, takeoffs, problem)
    paragraphs = [
        verdict.summary(table, branches, solutions),
        verdict.on_theories(table, solutions),
        verdict.on_few_adopters(matches, takeoffs.level, branching.theory if branching else None),
        verdict.on_die_outs(die_outs),
        verdict.on_settling(matches),
    ]
    return Comparison(
        table,
        pd.DataFrame(die_outs, columns=DieOuts._fields).drop(columns="reason"),
        "\n\n".join(filter(None, paragraphs)),
        runs,
        solutions.results,
        branches,
        verdict.best_of(table),
        matches,
        branching,
        choice if isinstance(choice, str) else ",".join(choice),
    )
