"""The runs with common random numbers, against the exact law of whole configurations."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

from codiffusion import InputError, Model, Multiplex, Topology
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import HAPPENED, HOLDS
from stochastic.coupled.runs import CoupledRuns
from stochastic.coupled.sets import Sets
from tests.stochastic.exact import DORMANT, A, B, p_value
from tests.stochastic.test_exact_law import (
    CASES,
    LEVEL,
    LIVELY,
    NETWORKS,
    VARYING,
    Case,
    exact,
    exact_by_name,
    labelled,
)

RUNS = 20_000
FIXED = {
    name: case
    for name, case in CASES.items()
    if isinstance(NETWORKS[case.network][0], Multiplex) and not name.startswith("regular,")
}
FIXED["all of A dormant"] = Case("small", LIVELY, 3, [1, 2], 1, dormant=("A", {A: 2}))
FIXED["late and named"] = Case("small", LIVELY, 4, 1, [1, 3], 2)


def law(name, time):
    """The laws of the engines' own cases are computed once for all tests."""
    return exact_by_name(name, time) if name in CASES else exact(FIXED[name], time)


def coupled_runs(case, time, contagion):
    """The runs of a case, and one contagion's first adopters as the set to try."""
    network = NETWORKS[case.network][0]
    scenario = Scenario.checked(
        Model(**case.parameters),
        network,
        steps=case.steps,
        initial_a=case.initial_a,
        initial_b=case.initial_b,
        entry_b=case.entry_b,
        dormant=case.dormant[0],
        time=time,
        susceptibility=labelled(case.susceptibility, network.size),
    )
    start = scenario.starts[contagion]
    nodes, tie_ends = start.candidates(network.layers[contagion], network.size)
    sets = Sets(nodes[None], np.array([start.count]), tie_ends)
    return CoupledRuns.checked(scenario, contagion, seed=1), sets


def simulated(case, time, contagion=0):
    coupled, sets = coupled_runs(case, time, contagion)
    [states] = coupled.run(sets, range(RUNS), with_states=True).states
    return Counter(map(tuple, (HAPPENED[states] @ [A, B, DORMANT]).tolist()))


@pytest.mark.parametrize("name", FIXED)
def test_sets_of_a_follow_the_exact_chain(name):
    assert p_value(simulated(FIXED[name], "discrete"), law(name, "discrete")) > LEVEL


@pytest.mark.parametrize("name", ["lopsided", "directed, everything", "small, late epsilon alone"])
def test_sequential_steps_follow_the_exact_chain(name):
    assert p_value(simulated(FIXED[name], "sequential"), law(name, "sequential")) > LEVEL


@pytest.mark.parametrize("time", ["discrete", "sequential"])
@pytest.mark.parametrize("name", ["weighted, everything", "small, named dormant", "late and named"])
def test_sets_of_b_follow_the_exact_chain(name, time):
    assert p_value(simulated(FIXED[name], time, contagion=1), law(name, time)) > LEVEL


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("regular", {"tau_b": 0.39}),
        ("regular", {"k_a": 1.75}),
        ("regular", {"dormancy_first": True}),
        ("small, everything", {"susceptibility": VARYING[1:]}),
    ],
)
def test_a_slightly_wrong_model_is_rejected(name, change):
    case = CASES[name]
    assert p_value(simulated(case, "discrete"), exact(case, "discrete", **change)) < LEVEL


@pytest.mark.parametrize("time", ["discrete", "sequential"])
@pytest.mark.parametrize("name", ["small, paused", "small, late", "weighted, everything"])
def test_stopping_early_loses_no_adopter(name, time):
    coupled, sets = coupled_runs(FIXED[name], time, 0)
    states = coupled.run(sets, range(2000), with_states=True).states
    holders = coupled.run(sets, range(2000)).holders
    np.testing.assert_array_equal(holders, HOLDS[states, :2].sum(axis=2))


def karate(**arguments):
    network = Multiplex.from_networkx(nx.karate_club_graph())
    model = Model(alpha=0.8, tau_a=0.1, tau_b=0.2)
    return CoupledRuns.checked(Scenario.checked(model, network, steps=8, **arguments), 0, seed=2)


def test_a_run_depends_on_its_number_and_not_on_its_company():
    coupled, sets = karate(initial_b=3), Sets.named(np.array([[0, 5], [33, 2], [7, 8]]))
    together = coupled.run(sets, range(50)).holders
    alone = coupled.run(sets.rows(slice(2, 3)), range(30, 50)).holders
    np.testing.assert_array_equal(alone, together[2:, 30:])


def test_shared_numbers_shrink_the_noise_of_a_difference():
    sets = Sets.named(np.array([[0, 16], [0, 5]]))
    first, second = karate(initial_b=3).run(sets, range(2000)).holders[..., 0]
    assert np.var(first - second) < (np.var(first) + np.var(second)) / 3


@pytest.mark.parametrize(
    ("network", "time", "message"),
    [
        (Topology(nodes=16), "discrete", r"drawn afresh.*network\.draw\(seed=1\)"),
        (Topology("lattice", "complete", 16), "discrete", "well-mixed"),
        (Topology("lattice", "same", 16), "continuous", "cannot take time='continuous'"),
    ],
)
def test_what_is_not_supported_is_refused(network, time, message):
    with pytest.raises(InputError, match=message):
        CoupledRuns.checked(Scenario.checked(Model(), network, time=time), 0, seed=1)
