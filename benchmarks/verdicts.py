"""How often the verdict of `compare` is wrong, as quoted in docs/comparing.md.

Run ``python benchmarks/verdicts.py``, or give the number of random settings (60 by default).

Each setting draws a model, a network and a start, and simulates a large population of runs. The
population's own mean is then the truth. Samples of it, of random size and cut to a random length,
are judged as `compare` judges them. Half of the settings solve the theories at a slightly wrong
alpha, so that many true gaps lie close to the tolerance.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.comparison.alignment import Takeoffs
from analysis.comparison.matching import Match, Row
from analysis.comparison.scoring import curves_of, may_have_rare_branch
from analysis.comparison.solutions import Solutions
from codiffusion import Model, Topology
from codiffusion.model.scenario import Scenario
from meanfield.problem import Problem, problem_of
from stochastic.simulation import ensemble
from stochastic.simulator import Simulator

LAYERS = [
    *[("mixed:4", "mixed:4"), ("mixed:3", "complete"), ("rrg:4", "rrg:4"), ("rrg:3", "rrg:5")] * 2,
    ("rrg:4", "same"),
    ("lattice", "rrg:4"),
]
STEPS, POPULATION, SAMPLES = 200, 400, 12
MOST_RUNS = 5000  # more than this are not tried, where an unclear verdict asks for them


class Shortened(Solutions):
    """The same solutions, as if they had been solved for fewer steps."""

    def __init__(self, whole: Solutions, steps: int) -> None:
        vars(self).update(vars(whole))
        self.steps = steps

    def curves(self, name: str, present: tuple[bool, ...]) -> np.ndarray:
        return super().curves(name, present)[:, : self.steps + 1]


def judged(adopted: np.ndarray, solutions: Solutions, only: str | None = None) -> dict[tuple, Row]:
    """The rows of the table, by curve and theory."""
    problem, rows = solutions.problem, {}
    takeoffs, shortened = Takeoffs.of(adopted, problem), Shortened(solutions, adopted.shape[1] - 1)
    for curve in [only] if only else curves_of(problem):
        match = Match.aligned(curve, adopted, takeoffs, shortened)
        for name in match.predicted:
            rows[curve, name] = match.scores(name, len(adopted), may_have_rare_branch(problem))
    return rows


def setting(rng: np.random.Generator) -> tuple[np.ndarray, Problem]:
    """A population of runs, and the problem that the theories are to solve."""
    alpha = rng.uniform(0.4, 1.3) if rng.random() < 0.75 else rng.uniform(1.3, 2.6)
    model = Model(alpha, *rng.uniform(0, 0.1, 2) * (rng.random(2) < 0.8))
    network = Topology(*LAYERS[rng.integers(len(LAYERS))], nodes=rng.choice([400, 1600, 2500]))
    initial_a, initial_b = [(1, 0), (1, 1), (3, 0.05), (0.02, 0.02), (0.05, 0.05)][rng.integers(5)]
    simulator = Simulator("compiled", int(rng.integers(2**32)))
    starts = {"initial_a": initial_a, "initial_b": initial_b, "entry_b": rng.choice([0, 0, 5])}
    scenario = Scenario.checked(model, network, steps=STEPS, **starts)
    adopted = ensemble(scenario, simulator, range(POPULATION), workers=1)["adopted"].values
    wrong = replace(model, alpha=model.alpha + rng.choice([0, rng.uniform(0, 0.05)]))
    return adopted, problem_of(scenario.with_model(wrong), simulator.seed, runs=1)


def trials(settings: int, seed: int = 1) -> Iterator[Row]:
    """Verdicts, each with the true gap and with the verdict from the runs that it asked for."""
    for rng in np.random.default_rng(seed).spawn(settings):
        population, problem = setting(rng)
        names = ("mean-field", "master-equation")[: 1 + problem.structure.layers[1].is_fixed]
        solutions = Solutions(problem, names, Takeoffs.of(population, problem).reached)
        truths = judged(population, solutions)
        for _ in range(SAMPLES):
            runs = int(rng.choice([3, 10, 30, 100, 300]))
            steps = int(rng.choice([STEPS, STEPS ** rng.uniform(0.3, 1)]))
            sample = population[rng.integers(POPULATION, size=runs), : steps + 1]
            for key, row in judged(sample, solutions).items():
                again = None
                if row["runs_needed"] <= MOST_RUNS and steps == STEPS and rng.random() < 0.3:
                    more = population[rng.integers(POPULATION, size=int(row["runs_needed"]))]
                    again = judged(more, solutions, key[0])[key]["agreement"]
                truth = truths[key]
                if truth["whole_rise"] or truth["max_error"] > 0.04:  # else the truth is unknown
                    yield row | {"truth": truth["max_error"], "again": again, "steps": steps}


def main(settings: int = 60) -> None:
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


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
