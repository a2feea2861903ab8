"""The table, the verdict and their intervals, where the truth is known."""

import math

import networkx as nx
import pandas as pd
import pytest
from scipy.stats import binom

from analysis import Choice, choose_first_adopters
from codiffusion import Model, Multiplex
from stochastic.coupled.runs import CoupledRuns
from tests.analysis.seeding.stars import EQUAL, WEAK_HUBS

REPEATS = 60
LEVEL = 1e-3


def test_the_figures_are_those_of_the_formula():
    chosen = WEAK_HUBS.chosen(runs=10_000)
    assert chosen.nodes == [2, 3]
    truths = {
        "chosen": WEAK_HUBS.from_centres([2, 3]),
        "hubs": WEAK_HUBS.from_hubs(2),
        "degree discount": WEAK_HUBS.from_hubs(2),
        "random": WEAK_HUBS.from_random(2),
    }
    error = 0.1 / math.sqrt(10_000)  # no strategy's runs have a standard deviation above 0.1
    assert chosen.table.estimate.to_dict() == pytest.approx(truths, abs=4 * error)
    gains = [WEAK_HUBS.from_centres([centre]) for centre in (2, 3)]
    assert chosen.gains.gain.tolist() == pytest.approx(gains, abs=4 * error)
    assert chosen.worth == WEAK_HUBS.worth([2, 3])
    assert chosen.dataset.chance.mean().item() == pytest.approx(chosen.table.estimate["chosen"])
    assert chosen.beats_simple_rules
    assert chosen.verdict.startswith("It beats every simple rule")


@pytest.mark.slow
def test_among_equal_hubs_the_verdict_and_the_intervals_seldom_err():
    choices = [EQUAL.chosen(seed=seed, runs_per_pick=400) for seed in range(REPEATS)]
    false_claims = sum(chosen.beats_simple_rules for chosen in choices)
    assert false_claims <= binom.isf(LEVEL, REPEATS, 0.025)
    misses = (~pd.DataFrame([EQUAL.covered(chosen) for chosen in choices])).sum()
    assert (misses <= binom.isf(LEVEL, REPEATS, 0.05)).all(), misses


def test_no_run_of_the_search_scores_the_choice(monkeypatch):
    calls, run = [], CoupledRuns.run

    def recorded(self, sets, runs, with_states=False):
        calls.append(set(runs))
        return run(self, sets, runs, with_states)

    monkeypatch.setattr(CoupledRuns, "run", recorded)
    WEAK_HUBS.chosen()
    first_score = next(index for index, runs in enumerate(calls) if 0 in runs)
    assert first_score > 10
    assert set().union(*calls[first_score:]) == set(range(300))
    assert set().union(*calls[:first_score]).isdisjoint(range(300))


def test_the_hub_of_a_star_is_no_better_than_the_hubs():
    star = Multiplex.from_networkx(nx.star_graph(8))
    chosen = choose_first_adopters(Model(tau_a=0.2), star, count=1, runs=300, seed=1)
    assert chosen.nodes == [0]
    assert not chosen.beats_simple_rules
    assert "no better than a simple rule" in chosen.verdict
    assert "over the hubs or the degree discount rule" in chosen.verdict


def test_a_worse_or_missing_figure_is_no_success():
    dataset = WEAK_HUBS.chosen().dataset.copy(deep=True)
    for name, value in ("advantage", -0.02), ("advantage_low", -0.03), ("advantage_high", -0.01):
        dataset[name].loc["random"] = value
    assert "worse than random nodes" in Choice(dataset).verdict
    dataset["advantage_low"].loc["random"] = math.nan
    assert not Choice(dataset).beats_simple_rules


def test_a_blocker_that_only_helps_is_worse_than_starting_nobody():
    network = Multiplex.from_networkx(nx.path_graph(8))
    arguments = {"contagion": "B", "block": True, "initial_a": [0], "steps": 15, "runs": 500}
    model = Model(alpha=1, a_given_b=20)
    chosen = choose_first_adopters(model, network, count=1, seed=1, **arguments)
    assert "worse than starting nobody" in chosen.verdict
    assert chosen.worth == 0


def test_random_nodes_may_never_do_as_well():
    """Dormant B on the gate keeps A from the leaves. On the bystander it only draws A in."""
    edges = [("source", "gate"), ("source", "bystander"), *(("gate", leaf) for leaf in range(9))]
    chosen = choose_first_adopters(
        Model(alpha=1, a_given_b=50),
        Multiplex.from_networkx(nx.DiGraph(edges), direction="forward"),
        count=1,
        contagion="B",
        block=True,
        candidates=["gate", "bystander"],
        initial_a=["source"],
        dormant="B",
        steps=4,
        runs=300,
        seed=1,
    )
    assert (chosen.nodes, chosen.worth) == (["gate"], math.inf)
    assert "No number of random first adopters" in chosen.verdict


def test_spontaneous_adoption_is_not_credited_to_the_choice():
    network = Multiplex.from_networkx(nx.empty_graph(20))
    chosen = choose_first_adopters(
        Model(epsilon_a=1), network, count=1, steps=2, runs=1000, runs_per_pick=200, seed=1
    )
    alone = chosen.table.loc["none"]
    error = math.sqrt(0.75 * 0.25 / 1000)  # of one node's chance to adopt in two steps
    assert alone.estimate == pytest.approx(0.75, abs=4 * error / math.sqrt(20))
    assert alone.advantage == pytest.approx(0.25 / 20, abs=4 * error / 20)
    assert "with nobody chosen" in chosen.answer
