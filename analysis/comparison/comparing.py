"""Simulating, solving, and setting the two side by side."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from analysis.comparison import sequential
from analysis.comparison.die_outs import DieOuts, die_outs_of
from analysis.comparison.result import Comparison
from analysis.comparison.scoring import Scorer, Scores
from analysis.comparison.solutions import AUTO, Choice, checked_choice, chosen
from analysis.comparison.verdict import Verdict
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Initial
from codiffusion.model.susceptibility import Factors
from codiffusion.networks.topology import Network
from codiffusion.seeds import Seed
from meanfield.problem import problem_of
from meanfield.theories import THEORIES
from stochastic.simulation import ensemble
from stochastic.simulator import Simulator

if TYPE_CHECKING:
    import xarray as xr


def compare(
    model: Model,
    network: Network | None = None,
    *,
    runs: int | Literal["auto"] = 100,
    max_runs: int | None = None,
    steps: int = 700,
    initial_a: Initial = 1,
    initial_b: Initial = 1,
    entry_a: int = 0,
    entry_b: int = 0,
    dormant: Initial | None = None,
    susceptibility: Factors = None,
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
    *unclear*, and ``runs="auto"`` adds runs until it is settled.

    A contagion with fewer than 30 first adopters is compared on the runs in which it took off,
    lined up in time. The paper's set-up is also compared branch by branch.

    Parameters
    ----------
    model, network, steps, initial_a, initial_b, entry_a, entry_b, dormant, susceptibility, time
        As in `stochastic.simulate`. A theory that cannot describe the set-up is left out, and the
        verdict says why. None describes sequential steps.
    runs : int or "auto"
        At least 2. "auto" adds runs until the verdicts are settled or `max_runs` are made, and is
        wrong in at most 5% of cases all the same. It keeps the curves of only the first runs.
        Where the rise is not over at the last step, a theory can at best *agree so far*.
    max_runs : int, optional
        The budget of ``runs="auto"``, up to 200,000. By default 50,000, and fewer in proportion
        above 10,000 nodes, 50,000 edges or 2,000 steps.
    theories : str or list of str
        "auto" takes every theory that can be solved, but not a slow one where a faster one serves
        as well. "all" takes the slow ones too. Or name some of "mean-field", "master-equation",
        "message-passing", "front" and "printed".
    engine, seed, workers, progress
        As in `stochastic.simulate`.

    Returns
    -------
    Comparison
        Print it for the answer, and its ``details`` for the rest. It has a ``table`` and
        ``plot()``.

    See Also
    --------
    stochastic.simulate : The runs alone.
    meanfield.solve, meanfield.message_passing, meanfield.front : The theories alone.

    References
    ----------
    Schuirmann (1987), Journal of Pharmacokinetics and Biopharmaceutics 15, 657.

    Jennison and Turnbull (2000), Group Sequential Methods with Applications to Clinical Trials.

    Examples
    --------
    >>> from codiffusion import Model, Topology
    >>> model, network = Model(0.8, 0.02, 0.05), Topology("mixed:4", "mixed:4", nodes=5000)
    >>> start = {"initial_a": 0.05, "initial_b": 0.05}
    >>> found = compare(model, network, runs="auto", steps=80, seed=1, **start)
    >>> found.best, found.agreement
    ('mean-field', 'agrees')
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
        susceptibility=susceptibility,
    )
    simulator, choice = Simulator.checked(engine, seed), checked_choice(theories)
    progress = checks.boolean("progress", progress)
    if not scenario.present:
        raise InputError("initial_a and initial_b are both 0, so there is nothing to compare.")
    count = _checked_runs(runs)
    if count is None:
        if max_runs is None:
            max_runs = sequential.default_budget(scenario, simulator)
        budget = checks.whole_number("max_runs", max_runs, 2, sequential.MOST_RUNS)
        return compared_until_settled(scenario, simulator, budget, choice, workers, progress)
    if max_runs is not None:
        raise InputError(f'max_runs is the budget of runs="auto", and cannot go with runs={count}.')
    return compared(scenario, simulator, count, choice, workers, progress)


def compared(
    scenario: Scenario,
    simulator: Simulator,
    runs: int,
    choice: Choice,
    workers: int | None = None,
    progress: bool = False,
) -> Comparison:
    """The comparison with a fixed number of runs."""
    scorer = _first_look(scenario, simulator, runs, choice, workers, progress)
    return _result(scorer, scorer.scores_of_fixed_runs(), choice, budget=None)


def compared_until_settled(
    scenario: Scenario,
    simulator: Simulator,
    budget: int,
    choice: Choice,
    workers: int | None = None,
    progress: bool = False,
) -> Comparison:
    """The comparison with as many runs as it takes, up to a budget."""
    looks = sequential.planned_looks(scenario, budget)
    scorer = _first_look(scenario, simulator, looks[0], choice, workers, progress, len(looks))
    return _result(scorer, sequential.until_settled(scorer, simulator, looks), choice, budget)


def choice_of(curves: xr.Dataset) -> Choice:
    """The `theories` that made these curves. Release 0.1.0 tells by their variables alone."""
    held = ",".join(name for name, theory in THEORIES.items() if theory.variable in curves)
    return checked_choice(str(curves.attrs.get("theories", held or AUTO)))


def _checked_runs(runs: object) -> int | None:
    """None stands for "auto"."""
    if isinstance(runs, str) and runs.strip().lower() == "auto":
        return None
    try:
        return checks.whole_number("runs", runs, 2)
    except InputError:
        raise InputError(
            f'runs must be a whole number of at least 2, or "auto", not {checks.shown(runs)}.'
        ) from None


def _first_look(
    scenario: Scenario,
    simulator: Simulator,
    runs: int,
    choice: Choice,
    workers: int | None,
    progress: bool,
    looks: int | None = None,
) -> Scorer:
    problem = problem_of(scenario, simulator.seed, runs, workers, progress)
    chosen(problem, choice)  # to refuse a theory before the runs are made
    made = ensemble(scenario, simulator, range(runs), workers=workers, progress=progress)
    return Scorer(made, problem, choice, looks)


def _result(scorer: Scorer, scores: Scores, choice: Choice, budget: int | None) -> Comparison:
    import pandas as pd

    die_outs = die_outs_of(scorer.tally, scorer.takeoffs, scorer.problem)
    verdict = Verdict(scorer, scores, budget)
    attributes = scorer.first_runs.attrs | {
        "kind": "comparison",
        "runs": scorer.tally.runs,
        "theories": choice if isinstance(choice, str) else ",".join(choice),
    }
    if budget is not None:
        attributes["max_runs"] = budget
    return Comparison(
        table=scores.table,
        die_outs=pd.DataFrame(die_outs, columns=DieOuts._fields).drop(columns="reason"),
        verdict="\n\n".join([verdict.answer(), *verdict.details(die_outs)]),
        runs=scorer.first_runs,
        theories=scorer.solutions.results,
        branches=scores.branch_table,
        best=verdict.best,
        _problem=scorer.problem,
        _scores=scores,
        _left_out=scorer.solutions.left_out,
        _attributes=attributes,
    )
