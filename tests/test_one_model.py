"""The model is stated once: every solver follows a change of it, or refuses that by name."""

import json
import os
import subprocess
import sys
from collections import Counter
from dataclasses import fields, replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest

import analysis
import meanfield
import stochastic
from codiffusion import InputError, Model, Topology
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import HAPPENED
from codiffusion.model.support import Support
from stochastic.coupled.runs import CoupledRuns
from stochastic.coupled.sets import Sets
from tests.stochastic import test_exact_law as law
from tests.stochastic.exact import DORMANT, A, B, Chain, final_configurations, p_value

pytestmark = pytest.mark.filterwarnings("ignore::codiffusion.ResultWarning")

BASE = Model(alpha=0.9, tau_a=0.08, tau_b=0.05, k_a=1.5, k_b=1.2)
CHANGES = {"adoption": "exclusive", "tau_ab": 0.5, "alpha_b": 1.6}
NETWORK = Topology("er:4", "er:5", 150).draw(1)
STARTS = {"steps": 12, "initial_a": 0.1, "initial_b": 0.1}


def changed(name):
    """A field that is added to `Model` gets a change here without a word."""
    if name in CHANGES:
        return replace(BASE, **{name: CHANGES[name]})
    return replace(BASE, **{name: 1.5 * getattr(BASE, name) + 0.02})


def engine(model, network=NETWORK, **options):
    return stochastic.simulate(model, network, runs=2, seed=1, **STARTS, **options).counts


def coupled(model):
    runs = CoupledRuns.checked(Scenario.checked(model, NETWORK, **STARTS), 0, seed=1)
    return runs.run(Sets.named(np.arange(15)[None]), range(2), with_states=True).states


def equations(model, **options):
    return meanfield.solve(model, time="discrete", **STARTS, **options).x


def message_passing(model):
    return meanfield.message_passing(model, NETWORK, placements=1, seed=1, **STARTS).x


def branching(model):
    return [meanfield.extinction(model, contagion=contagion) for contagion in "AB"]


@cache
def observed():
    return stochastic.simulate(BASE, NETWORK, runs=1, history=True, seed=1, **STARTS)


def free_beside(model):
    """One parameter to estimate, and not the one that was changed."""
    return "k_b" if model.k_a != BASE.k_a else "k_a"


def fit(model, free=None, dormancy_seen=True):
    table = analysis.history(observed())
    table = table if dormancy_seen else table.drop(columns="dormant")
    options = {"end": 12, "seed": 1, "effective_samples": 50, "max_sweeps": 100}
    found = analysis.fit(table, NETWORK, model=model, free=[free or free_beside(model)], **options)
    return [found.table.estimate.item(), found.log_likelihood if dormancy_seen else 0]


def fit_curves(model, free=None):
    found = analysis.fit_curves(observed(), model=model, free=[free or free_beside(model)])
    return found.dataset.adopted


SOLVERS = {
    "NumPy engine": partial(engine, engine="numpy"),
    "tabled path": partial(engine, network=Topology("rrg", "rrg", 150)),
    "general path": engine,
    "sequential path": partial(engine, time="sequential"),
    "continuous path": partial(engine, time="continuous"),
    "well-mixed layers": partial(engine, network=Topology("mixed:3", "complete", 150)),
    "common random numbers": coupled,
    "mean field": partial(equations, degree=4),
    "printed equations": partial(equations, closure="printed"),
    "master equations": partial(equations, closure="master-equation", degree=3),
    "message passing": message_passing,
    "branching process": branching,
    "front": lambda model: meanfield.front(model, 400, steps=150).ceiling.fillna(-1),
    "likelihood": fit,
    "sampler": partial(fit, dormancy_seen=False),
    "fit to curves": fit_curves,
}
FITS = ("likelihood", "sampler", "fit to curves")
# The branching process follows one contagion alone, so no node ever holds the other.
CANNOT_ENTER = {"branching process": ("tau_ab", "adoption", "a_given_b", "b_given_a")}


@pytest.mark.parametrize(
    "solver",
    [pytest.param(name, marks=pytest.mark.slow) if name in FITS else name for name in SOLVERS],
)
def test_each_field_of_the_model_moves_a_solver_or_is_refused(solver, monkeypatch):
    # A run's random numbers depend on its model, which would move any engine.
    monkeypatch.setattr("stochastic.simulator._identity", lambda model, entries: b"")
    solve = SOLVERS[solver]
    before = np.asarray(solve(BASE))
    assert np.array_equal(before, solve(BASE))
    for name in (field.name for field in fields(Model)):
        try:
            after = np.asarray(solve(changed(name)))
        except InputError as error:
            assert name in str(error)  # noqa: PT017 (either outcome is right)
            continue
        reference = solve(BASE, "k_b") if solver in FITS and name == "k_a" else before
        has_moved = not np.allclose(after, reference, rtol=1e-6, atol=1e-9)
        assert has_moved == (name not in CANNOT_ENTER.get(solver, ())), name


@pytest.mark.parametrize(
    ("asked", "named"),
    [
        ({"model": Model(b_given_a=2)}, "b_given_a must be 1"),
        ({"model": Model(alpha_b=2)}, "alpha_b must be left out"),
        ({"time": "sequential"}, "time='sequential'"),
        ({"entry_b": 3}, "entry_b=3"),
        ({"dormant": "B"}, "dormant"),
        ({"initial_b": "same"}, "initial_b"),
        ({"susceptibility": 2}, "susceptibility"),
    ],
)
def test_what_a_solver_does_not_list_is_refused_by_name(asked, named):
    support = Support("a new theory", {"alpha"})
    support.check(Scenario.checked(Model(alpha=0.5, alpha_b=0.5)))
    with pytest.raises(InputError, match=named):
        support.check(Scenario.checked(**({"model": Model()} | asked)))


# Another rule for competing pulls. Compiled code takes the rule when it is imported, so the solvers
# run in a process of their own, as plain Python.
def other_rule(own, rival):
    return own / (3 + own + 4 * rival)


_SWAP = """
from codiffusion.model import kernel
kernel.adoption_chance = lambda own, rival: own / (3 + own + 4 * rival)
kernel.staying_chance = lambda a, b: 1 - a / (3 + a + 4 * b) - b / (3 + b + 4 * a)
from tests.test_one_model import print_answers
print_answers()
"""
CASE = law.Case("small", law.INTERACTING, steps=2)
RUNS_OF = {
    "NumPy engine": (CASE, "numpy", "discrete"),
    "tabled path": (replace(CASE, network="regular"), "compiled", "discrete"),
    "general path": (CASE, "compiled", "discrete"),
    "weighted layers": (law.Case("weighted", steps=2), "compiled", "discrete"),
    "sequential path": (CASE, "compiled", "sequential"),
    "continuous path": (CASE, "compiled", "continuous"),
}
ONE_STEP = {"time": "discrete", "steps": 1}


def coupled_configurations():
    network = law.NETWORKS["small"][0]
    scenario = Scenario.checked(Model(**CASE.parameters), network, steps=2, initial_b=[3])
    runs = CoupledRuns.checked(scenario, 0, seed=1)
    [states] = runs.run(Sets.named(np.array([[0]])), range(400), with_states=True).states
    return Counter(map(tuple, (HAPPENED[states] @ [A, B, DORMANT]).tolist()))


def print_answers():
    def configurations(*arguments):
        return list(final_configurations(law.runs_of(*arguments), 4).items())

    def first_step(closure):
        found = meanfield.solve(BASE, closure=closure, degree=1, **(STARTS | ONE_STEP))
        return found.adopted.values[1, 0]

    def on_four_nodes():
        network, starts = law.NETWORKS["small"][0], {"initial_a": [1], "initial_b": [3]}
        found = meanfield.message_passing(BASE, network, **starts, **ONE_STEP)
        return found.probability.values[0, 0]

    law.RUNS["compiled"] = 3 * law.COPIES
    questions = {name: partial(configurations, *arguments) for name, arguments in RUNS_OF.items()}
    questions |= {
        "common random numbers": lambda: list(coupled_configurations().items()),
        "mean field": partial(first_step, "mean-field"),
        "printed equations": partial(first_step, "printed"),
        "master equations": partial(first_step, "master-equation"),
        "message passing": on_four_nodes,
        "branching process": lambda: meanfield.reproduction_number(BASE, contagion="A"),
        "fit to curves": curves_of_the_other_rule,
    }
    answers = {}
    for name, solve in SOLVERS.items():
        questions.setdefault(name, partial(solve, BASE))
    for name, question in questions.items():
        try:
            answers[name] = question()
        except InputError as error:
            answers[name] = str(error)
    print(json.dumps(answers))


def curves_of_the_other_rule():
    curves = meanfield.solve(BASE, time="discrete", **(STARTS | {"steps": 8}))
    return analysis.fit_curves(curves, model=BASE, free=["k_a"]).table.estimate.item()


@pytest.mark.slow
def test_another_rule_for_competing_pulls_is_followed_or_refused():
    finished = subprocess.run(
        [sys.executable, "-c", _SWAP],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    answers = json.loads(finished.stdout)
    refused = {name for name, answer in answers.items() if isinstance(answer, str)}
    assert refused == {"well-mixed layers", "front", "likelihood", "sampler"}
    assert all("rule for competing pulls" in answers.pop(name) for name in refused)

    for name, (case, _, time) in (
        RUNS_OF | {"common random numbers": (CASE, "", "discrete")}
    ).items():
        seen = Counter({tuple(nodes): count for nodes, count in answers.pop(name)})
        assert p_value(seen, law.exact(case, time, rule=other_rule)) > law.LEVEL, name
        assert p_value(seen, law.exact(case, time)) < law.LEVEL, name

    # With one neighbour on each layer, a tenth of the nodes meet A, and a tenth meet B.
    a, b = BASE.k_a**-BASE.alpha, BASE.k_b**-BASE.alpha
    from_naive = 0.8 * 0.1 * (0.9 * other_rule(a, 0) + 0.1 * other_rule(a, b))
    first_step = 0.1 + from_naive + 0.1 * 0.1 * other_rule(a, 0)
    chain = Chain(4, law.NETWORKS["small"][1], **vars(BASE), rule=other_rule)
    gain = other_rule((1 / 4 / BASE.k_a) ** BASE.alpha, 0) * (1 - BASE.tau_a)
    expected = {
        "mean field": first_step,
        "printed equations": first_step + 0.1 * 0.1 * other_rule(b, 0),  # counted twice
        "master equations": first_step,
        "message passing": chain.adoption_chances((0, A, 0, B), 0, {A, B})[0],
        "branching process": 3 * gain / (gain + BASE.tau_a),
        "fit to curves": BASE.k_a,
    }
    assert answers == pytest.approx(expected, rel=1e-4)
