"""How often the verdict of `compare` is wrong, and what it costs, as quoted in docs/comparing.md.

Run ``python benchmarks/verdicts.py NAME``, with the name of a study and if wanted its size:

- ``fixed``: verdicts from a fixed number of runs, at 60 random settings.
- ``looks``: verdicts that are looked at again and again, in 400 trials of each case.
- ``grid``: ``runs="auto"`` at 20 random settings of the paper's grid.
- ``memory``: the peak memory of 50,000 runs of the paper's set-up.

In the first two a large population of runs is sampled with replacement, so its mean is the truth.
"""

import resource
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis import compare
from analysis.comparison import sequential
from analysis.comparison.agreement import Design, judged
from analysis.comparison.matching import Match, Row
from analysis.comparison.moments import Moments, RunMoments
from analysis.comparison.scoring import Scorer
from analysis.comparison.solutions import AUTO, Solutions
from analysis.comparison.takeoffs import Takeoffs, may_have_rare_branch
from analysis.comparison.tally import Tally
from codiffusion import Model, Topology
from codiffusion.model.scenario import Scenario
from meanfield.problem import Problem, problem_of
from stochastic import simulate
from stochastic.simulation import adopted_shares, ensemble
from stochastic.simulator import Simulator

LAYERS = [
    *[("mixed:4", "mixed:4"), ("mixed:3", "complete"), ("rrg:4", "rrg:4"), ("rrg:3", "rrg:5")] * 2,
    ("rrg:4", "same"),
    ("lattice", "rrg:4"),
]
STEPS, POPULATION, SAMPLES = 200, 400, 12
MOST_RUNS = 5000  # more than this are not tried, where an unclear verdict asks for them

BUDGET = 50_000
ABOVE, BELOW, SMALL = 0.0201, 0.0199, 0.0099  # true gaps


class Shortened(Solutions):
    """The same solutions, as if they had been solved for fewer steps."""

    def __init__(self, whole: Solutions, steps: int) -> None:
        vars(self).update(vars(whole))
        self.steps = steps

    def curves(self, name: str, present: tuple[bool, ...]) -> np.ndarray:
        return super().curves(name, present)[:, : self.steps + 1]


def table_of(counts: np.ndarray, solutions: Solutions) -> dict[tuple, Row]:
    """The rows of the table for (run, time, state) counts, by curve and theory."""
    problem, rows = solutions.problem, {}
    adopted = adopted_shares(counts, problem.scenario.network.size)
    takeoffs, shortened = Takeoffs.of(adopted, problem), Shortened(solutions, counts.shape[1] - 1)
    tally = Tally.of(adopted, counts[:, -1], takeoffs, None)
    design = Design(may_have_rare_branch(problem.scenario, counts, adopted))
    for curve in tally.lined_up:
        match = Match.lined_up(curve, tally, adopted[:1], takeoffs, shortened)
        for name in match.predicted:
            rows[curve, name] = match.scores(name, tally.runs, design)
    return rows


def setting(rng: np.random.Generator) -> tuple[np.ndarray, Problem]:
    """A population of runs, and the problem that the theories are to solve.

    Half of the problems have a slightly wrong alpha, so that many gaps lie near the tolerance.
    """
    alpha = rng.uniform(0.4, 1.3) if rng.random() < 0.75 else rng.uniform(1.3, 2.6)
    model = Model(alpha, *rng.uniform(0, 0.1, 2) * (rng.random(2) < 0.8))
    network = Topology(*LAYERS[rng.integers(len(LAYERS))], nodes=rng.choice([400, 1600, 2500]))
    initial_a, initial_b = [(1, 0), (1, 1), (3, 0.05), (0.02, 0.02), (0.05, 0.05)][rng.integers(5)]
    simulator = Simulator("compiled", int(rng.integers(2**32)))
    starts = {"initial_a": initial_a, "initial_b": initial_b, "entry_b": rng.choice([0, 0, 5])}
    scenario = Scenario.checked(model, network, steps=STEPS, **starts)
    counts = ensemble(scenario, simulator, range(POPULATION), workers=1)["counts"].values
    wrong = replace(model, alpha=model.alpha + rng.choice([0, rng.uniform(0, 0.05)]))
    return counts, problem_of(scenario.with_model(wrong), simulator.seed, runs=1)


def trials(settings: int, seed: int = 1) -> Iterator[Row]:
    """Verdicts on samples of random size, cut to a random length.

    Each comes with the true gap, and some with the verdict from the runs that they asked for.
    """
    for rng in np.random.default_rng(seed).spawn(settings):
        population, problem = setting(rng)
        names = ("mean-field", "master-equation")
        if not problem.structure.layers[1].is_fixed:
            names = ("mean-field",)
        adopted = adopted_shares(population, problem.scenario.network.size)
        solutions = Solutions(problem, names, Takeoffs.of(adopted, problem).reached(adopted))
        truths = table_of(population, solutions)
        for _ in range(SAMPLES):
            runs = int(rng.choice([3, 10, 30, 100, 300]))
            steps = int(rng.choice([STEPS, STEPS ** rng.uniform(0.3, 1)]))
            sample = population[rng.integers(POPULATION, size=runs), : steps + 1]
            for key, row in table_of(sample, solutions).items():
                again = None
                if row["runs_needed"] <= MOST_RUNS and steps == STEPS and rng.random() < 0.3:
                    more = population[rng.integers(POPULATION, size=int(row["runs_needed"]))]
                    again = table_of(more, solutions)[key]["agreement"]
                truth = truths[key]
                if truth["whole_rise"] or truth["max_error"] > 0.04:  # else the truth is unknown
                    yield row | {"truth": truth["max_error"], "again": again, "steps": steps}


def fixed(settings: int = 60) -> None:
    found = pd.DataFrame(trials(settings))
    gaps = pd.cut(found["truth"], [0, 0.01, 0.02, 0.04, 1], include_lowest=True)
    print("All verdicts, by the true gap:", pd.crosstab(gaps, found["agreement"]), sep="\n")
    ample = found[(found["steps"] == STEPS) & (found["runs"] >= 100)]
    print("\nAt full length, from 100 runs or more:")
    print(pd.crosstab(gaps[ample.index], ample["agreement"]))
    again = found["again"].dropna()
    print(f"\nThe runs asked for settled {(again != 'unclear').sum()} of {len(again)} answers.")
    bounded = found.dropna(subset="error_bound")
    too_low = (bounded["error_bound"] < bounded["truth"]).sum()
    print(f"error_bound was below the true gap in {too_low} of {len(bounded)}.")


def made_up_populations() -> dict[str, np.ndarray]:
    """(run, time) curves whose spread is hard on a t test, each in its own way."""
    rng, runs, times = np.random.default_rng(1), 1000, np.arange(30)
    rise, order = np.minimum(times / 12, 1), np.arange(runs)
    delays = rng.exponential(2, runs).clip(0, 12)
    return {
        "normal ceilings": np.outer(rng.normal(0.5, 0.15, runs).clip(0, 1), rise),
        "skewed ceilings": np.outer(rng.beta(0.1, 2, runs), rise),
        "skewed delays": ((times - delays[:, None]) / 5).clip(0, 1),
        "two equal branches": np.outer(order < 0.5 * runs, rise),
        "2.1% die out": np.outer(order >= 0.021 * runs, rise),
        "0.3% take off": np.outer(order < 0.003 * runs, rise),
    }


def verdicts_at_looks(
    population: np.ndarray, looks: list[int], design: Design, rng: np.random.Generator
) -> dict[tuple[float, int], list[str]]:
    """One growing sample judged at every look, against theories by their true gap and its sign.

    A gap above the tolerance is hardest to find if it is there at one time only. One below it is
    most easily mistaken if it is there at all times.
    """
    truth = population.mean(axis=0)
    deviations = population - truth
    at_one_time = np.arange(len(truth)) == population.var(axis=0).argmax()
    shapes = {ABOVE: at_one_time, BELOW: 1, SMALL: 1}
    found: dict[tuple[float, int], list[str]] = {}
    drawn = np.zeros(len(population))
    for runs in looks:
        drawn += np.bincount(
            rng.integers(len(drawn), size=runs - int(drawn.sum())), None, len(drawn)
        )
        mean = drawn @ deviations / runs
        squares = np.maximum(drawn @ deviations**2 - runs * mean**2, 0)
        moments = Moments(np.full(len(truth), runs), truth + mean, squares)
        for gap, shape in shapes.items():
            for sign in (1, -1):
                theory = truth + sign * gap * shape
                verdict = judged([RunMoments(moments, moments, moments)], theory[None], design)
                found.setdefault((gap, sign), []).append(verdict.agreement)
    return found


def error_rates(
    population: np.ndarray, count: int, design: Design | None = None
) -> dict[str, float]:
    """Shares of `count` trials, each for the worse sign of the gap.

    A trial is wrong if any of its looks is, since other curves may keep the runs going.
    """
    looks = sequential.planned_looks(
        Scenario.checked(Model(), initial_a=0.1, initial_b=0.1), BUDGET
    )
    design = design or Design(looks=len(looks))
    rng = np.random.default_rng(2)
    made = [verdicts_at_looks(population, looks, design, rng) for _ in range(count)]

    def first_answer(answers: list[str]) -> str:
        return next((answer for answer in answers if answer != "unclear"), "unclear")

    def shares(gap: float, is_counted: Callable[[list[str]], bool]) -> list[float]:
        return [sum(is_counted(trial[gap, sign]) for trial in made) / count for sign in (1, -1)]

    return {
        "above agrees": max(
            shares(ABOVE, lambda seen: bool({"agrees", "agrees so far"} & {*seen}))
        ),
        "below differs": max(shares(BELOW, lambda seen: "differs" in seen)),
        "small agrees": min(shares(SMALL, lambda seen: first_answer(seen).startswith("agrees"))),
    }


def looks(count: int = 400) -> None:
    populations = made_up_populations()
    adopted = simulate(Model(1.2, 0, 0.07), runs=1000, seed=1)["adopted"].values[:, ::4]
    populations |= {"A at (1.2, 0, 0.07)": adopted[..., 0], "B at (1.2, 0, 0.07)": adopted[..., 1]}
    print(f"Gaps of {ABOVE}, {BELOW} and {SMALL}; {count} trials each")
    for name, population in populations.items():
        print(f"{name:20}", error_rates(population, count), flush=True)
    uncorrected = error_rates(populations["two equal branches"], count, Design())
    print("Two equal branches, with the test for a fixed number at each look:", uncorrected)


def grid(settings: int = 20) -> None:
    """A setting is settled if the answer for the closest theory is not "unclear"."""
    rng, rows = np.random.default_rng(1), []
    compare(
        Model(), Topology(nodes=400), runs=5, steps=5, theories=["front", "mean-field"]
    )  # imports
    for seed, cell in enumerate(rng.choice(17 * 11 * 11, settings, replace=False)):
        values = np.divide(np.unravel_index(cell, (17, 11, 11)), (10, 100, 100)).tolist()
        cpu, wall = time.process_time(), time.perf_counter()
        found = compare(Model(*values), runs="auto", seed=seed, workers=2)
        row = {
            "setting": tuple(values),
            "closest": found.best,
            "answer": found.agreement,
            "runs": found.curves.attrs["runs"],
            "cpu": round(time.process_time() - cpu, 1),
            "wall": round(time.perf_counter() - wall, 1),
        }
        rows.append(row)
        print(*row.values(), found.verdict.splitlines()[1], flush=True)
    table = pd.DataFrame(rows)
    print(table["answer"].value_counts(), table[["runs", "cpu", "wall"]].describe(), sep="\n")


def memory(runs: int = BUDGET) -> None:
    """It makes all the runs of every look, as a verdict that never settles would."""
    scenario, simulator = Scenario.checked(Model(1.2, 0, 0.07)), Simulator("compiled", 1)
    first, *later = sequential.planned_looks(scenario, runs)
    made = ensemble(scenario, simulator, range(first))
    scorer = Scorer(made, problem_of(scenario, simulator.seed), AUTO, 1 + len(later))
    for total in (first, *later):
        sequential.add_runs(scorer, simulator, total, runs)
        scorer.scores()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # Linux counts in KiB
        print(f"{total:,} runs: {peak:,.0f} MiB, {time.process_time():.0f} CPU seconds", flush=True)


if __name__ == "__main__":
    studies = {study.__name__: study for study in (fixed, looks, grid, memory)}
    if len(sys.argv) < 2 or sys.argv[1] not in studies:
        sys.exit(__doc__)
    studies[sys.argv[1]](*map(int, sys.argv[2:]))
