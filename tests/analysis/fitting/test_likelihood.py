"""The likelihood and the sampler, against a second statement of the model on a tiny network."""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from analysis import fit, history
from analysis.fitting.datasets import cascades_of, design_of
from analysis.fitting.draws import draws_of
from analysis.fitting.hypothesis_tests.interaction import SharedPropensity
from analysis.fitting.likelihood import Likelihood
from analysis.fitting.parameters import NAMES, held_space, point_of
from analysis.fitting.profile import axis_of, value_on_axis
from codiffusion import InputError, Model, Multiplex
from codiffusion.model import kernel
from stochastic import simulate
from tests.analysis.fitting.second_statement import LATER_EDGES, STEPS, chance_of, log_chance, tiny

TRUTH = {
    **{"alpha": 0.7, "k_a": 0.8, "k_b": 1.3, "epsilon_a": 0.05, "epsilon_b": 0.02},
    **{"tau_a": 0.2, "tau_b": 0.4},
}
INTERACTING = TRUTH | {"a_given_b": 3.0, "b_given_a": 0.4, "alpha_b": 1.6}
PEOPLE = pd.DataFrame({"node": range(4), "age": [20.0, 50.0, 30.0, 60.0], "urban": [0, 1, 1, 0]})


def cascades(runs, adoption="inclusive", **starts):
    options = {"initial_a": [0], "initial_b": [3], "history": True, "seed": 4} | starts
    return history(
        simulate(Model(**TRUTH, adoption=adoption), tiny(), runs=runs, steps=STEPS, **options)
    )


@pytest.mark.parametrize("values", [TRUTH, INTERACTING])
@pytest.mark.parametrize(
    ("adoption", "entry_b"), [("inclusive", 0), ("exclusive", 0), ("inclusive", 2)]
)
def test_with_dormancy_seen_it_is_the_chance_of_the_history(values, adoption, entry_b):
    table = cascades(5, adoption, entry_b=entry_b)
    model = Model(**values, adoption=adoption)
    found = fit(table, tiny(), free=[], model=model, end=STEPS, entry_b=entry_b)
    expected = log_chance(table, values, exclusive=adoption == "exclusive", entry_b=entry_b)
    assert found.log_likelihood == pytest.approx(expected, abs=1e-10)


@pytest.fixture(scope="module")
def everything():
    """A table in which node 2 leaves after step 2, and its fit with all options."""
    table = cascades(30).assign(end=lambda rows: np.where(rows["node"] == 2, 2, STEPS))
    for name in ("adopted_a", "adopted_b", "dormant"):
        table[name] = table[name].where(table[name] <= table["end"])
    options = {"covariates": ["age"], "node_table": PEOPLE, "period_effects": True}
    networks = {0: tiny(), 2: tiny(LATER_EDGES)}
    return table, fit(table, networks, free=[], model=Model(**INTERACTING), seed=1, **options)


def test_so_it_is_with_covariates_periods_a_change_of_network_and_people_who_leave(everything):
    table, found = everything
    ratios = found.effects["estimate"]

    def factor(node, step, contagion):
        of = ratios["AB"[contagion]]
        return of["age"] ** (PEOPLE["age"][node] - 40) * of[f"period={step}"]

    expected = log_chance(table, INTERACTING, factor=factor, changes_at=2)
    assert found.log_likelihood == pytest.approx(expected, abs=1e-8)
    assert found.log_likelihood != pytest.approx(log_chance(table, INTERACTING, factor=factor))


@pytest.mark.parametrize("kind", [Likelihood, SharedPropensity])
def test_the_gradient_is_the_slope_of_the_likelihood(everything, kind):
    data = cascades_of(everything[1].dataset)
    twice = np.flatnonzero(data.counted.all(axis=1))[:2]
    data.times[twice, :2] = data.times[twice, :2].max(axis=1, keepdims=True)  # both at once
    data.times[twice, 2] = STEPS + 1
    likelihood = kind(data, design_of(everything[1].dataset, data))
    assert likelihood.both
    space = held_space(Model())._replace(free=np.ones(len(NAMES), bool))
    extra = np.linspace(-0.4, 0.6, likelihood.design.size + (kind is SharedPropensity))
    point = np.append(point_of(Model(**INTERACTING)), extra)
    slopes = [
        (likelihood(space, point + step)[0] - likelihood(space, point - step)[0]) / 2e-6
        for step in 1e-6 * np.eye(len(point))
    ]
    assert likelihood(space, point)[1] == pytest.approx(slopes, rel=1e-4, abs=1e-4)


def test_summed_over_dormancy_it_is_the_chance_of_the_adoptions():
    rows = pd.DataFrame(
        {"node": range(4), "adopted_a": [0, 1, 3, None], "adopted_b": [None, 4, 2, 0]}
    )
    seen = fit(rows.assign(dormant=None), tiny(), free=[], model=Model(**TRUTH), end=STEPS)
    complete, total = cascades_of(seen.dataset), 0.0
    space = held_space(Model(**TRUTH))
    for dormant in itertools.product(*(range(first, STEPS + 2) for first in (1, 1, 2, 1))):
        total += np.exp(Likelihood(complete.with_dormancy(dormant))(space, np.zeros(len(NAMES)))[0])
    assert total == pytest.approx(chance_of(rows, TRUTH), rel=1e-10)


def posterior_means(table, **options):
    """Of log K_A and the roots of the taus, by the midpoint rule under the stated priors."""
    roots = (np.arange(16) + 0.5) / 16
    log_pull, root_a, root_b = np.meshgrid(np.linspace(-4, 5, 25), roots, roots)
    log_k = -log_pull / TRUTH["alpha"]
    grid = TRUTH | {"k_a": np.exp(log_k), "tau_a": root_a**2, "tau_b": root_b**2}
    weights = np.exp(log_chance(table, grid, **options) - ((log_pull - np.log(0.1)) / 3) ** 2 / 2)
    return np.array([np.average(each, weights=weights) for each in (log_k, root_a, root_b)])


def test_the_sampler_draws_from_the_exact_posterior():
    table = cascades(10).drop(columns="dormant")
    options = {"model": Model(**TRUTH), "end": STEPS, "effective_samples": 5000, "workers": 1}
    found = fit(table, tiny(), free=["k_a", "tau_a", "tau_b"], seed=1, **options)
    k, tau_a, tau_b = found.dataset["draws"].values
    draws = np.array([np.log(k), np.sqrt(tau_a), np.sqrt(tau_b)])
    means = draws.mean(axis=(1, 2))
    tolerance = 4 * draws.std(axis=(1, 2)) / np.sqrt(found.table["effective_samples"].to_numpy())
    assert (abs(means - posterior_means(table)) < tolerance).all()
    assert (abs(means - posterior_means(table, draw_on_adopting=False)) > tolerance).any()


@pytest.mark.slow
def test_so_it_does_with_an_interaction_a_covariate_and_a_change_of_network():
    table = cascades(15).drop(columns="dormant")
    options = {"covariates": ["age"], "node_table": PEOPLE, "effective_samples": 4000, "workers": 1}
    networks, model = {0: tiny(), 2: tiny(LATER_EDGES)}, Model(**INTERACTING)
    found = fit(table, networks, free="tau_a,a_given_b", model=model, end=STEPS, seed=1, **options)
    tau, helped = found.dataset["draws"].values
    ratios = found.effects.loc[[("A", "age"), ("B", "age")], "estimate"]
    sampled = [
        np.sqrt(tau).mean(),
        np.log(helped).mean(),
        *(np.log(ratios) * np.std(PEOPLE["age"])),
    ]

    axes = (np.arange(10) + 0.5) / 10, np.linspace(-4, 3, 15), *[np.linspace(-2, 2, 21)] * 2
    root, log_help, *slopes = grid = np.meshgrid(*axes, sparse=True)
    ages = (PEOPLE["age"] - 40) / np.std(PEOPLE["age"])
    prior = -((log_help / 1.5) ** 2 + (slopes[0] / 2.5) ** 2 + (slopes[1] / 2.5) ** 2) / 2

    def distances(**changes):
        """From the exact means, in standard errors. A slope's median is close to its mean."""
        values = INTERACTING | {"tau_a": root**2, "a_given_b": np.exp(log_help)}
        factors = [[np.exp(slope * age) for slope in slopes] for age in ages]
        logs = log_chance(table, values, factor=lambda n, _, c: factors[n][c], **changes) + prior
        weights = np.exp(logs) / np.exp(logs).sum()
        means = np.array([(weights * each).sum() for each in grid])
        sds = np.sqrt([(weights * each**2).sum() for each in grid] - means**2)
        return abs(sampled - means) / (sds * np.array([1, 1, 1.26, 1.26]) / np.sqrt(4000))

    assert (distances(changes_at=2) < 4).all()
    assert (distances(changes_at=3) > 4).any()


@pytest.mark.slow
def test_who_is_dormant_at_the_end_is_drawn_from_the_exact_posterior():
    rows = pd.DataFrame(
        {"node": range(4), "adopted_a": [0, 1, 3, None], "adopted_b": [None, 4, 2, 0]}
    )
    table = pd.concat(rows.assign(run=run) for run in range(50))
    options = {"model": Model(**TRUTH), "end": STEPS, "workers": 1, "effective_samples": 50}
    found = fit(table, tiny(), free=["epsilon_a"], seed=1, **options)
    epsilon = found.model.epsilon_a
    dormant = np.array([draw.dormant for draw in draws_of(found.dataset, 400, 1)])
    shares = (dormant.reshape(-1, 4) <= STEPS).mean(axis=0)

    data, space = cascades_of(found.dataset).only([0]), held_space(found.model)
    times = np.array(list(itertools.product(*(range(first, STEPS + 2) for first in (1, 1, 2, 1)))))
    point = np.zeros(len(NAMES))
    chances = np.exp([Likelihood(data.with_dormancy(each))(space, point)[0] for each in times])
    assert chances.sum() == pytest.approx(chance_of(rows, TRUTH | {"epsilon_a": epsilon}))
    # There are about 170 distinct draws of 50 cascades, so the standard error is below 0.007.
    assert shares == pytest.approx(chances @ (times <= STEPS) / chances.sum(), abs=0.028)


@pytest.mark.parametrize(("a_given_b", "b_given_a"), [(1, 1), (3, 0.5)])
def test_adopting_both_at_once_counts_as_two_steps_in_either_order(a_given_b, b_given_a):
    rows = pd.DataFrame({"node": list("xyz"), "adopted_a": [0, 1, 0], "adopted_b": [0, 1, 0]})
    network = Multiplex.from_networkx(nx.path_graph("xyz"))
    model = Model(alpha=1, k_a=2, k_b=4, a_given_b=a_given_b, b_given_a=b_given_a)
    found = fit(rows, network, free=[], model=model, start=0)
    a, b = 1 / 2, 1 / 4
    then_a, then_b = a * a_given_b, b * b_given_a
    expected = (a * then_b / (1 + then_b) + b * then_a / (1 + then_a)) / (1 + a + b)
    assert found.log_likelihood == pytest.approx(math.log(expected))
    assert "1 adopted both in one period" in found.verdict


def test_a_rule_for_competing_pulls_that_is_no_logit_is_refused(monkeypatch):
    table = cascades(2)
    monkeypatch.setattr(kernel, "adoption_chance", lambda own, rival: own / (1 + own) / (1 + rival))
    with pytest.raises(InputError, match="cannot follow the rule for competing pulls"):
        fit(table, tiny(), free=[], model=Model(**TRUTH))


@pytest.mark.parametrize("index", range(len(NAMES)), ids=NAMES)
def test_the_ends_of_an_interval_come_back_from_their_axis(index):
    assert value_on_axis(index, axis_of(index, 0.3)) == pytest.approx(0.3)
