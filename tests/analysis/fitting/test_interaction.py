"""Does A help B? The test against its two rivals, and what is said of it."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.integrate import quad
from scipy.stats import norm

from analysis import fit, history
from analysis.fitting.datasets import cascades_of
from analysis.fitting.design import Design
from analysis.fitting.hypothesis_tests.interaction import SharedPropensity
from analysis.fitting.likelihood import Likelihood
from analysis.fitting.parameters import NAMES, held_space
from codiffusion import InputError, Model, Multiplex, ResultWarning, Topology, read_multiplex
from stochastic import simulate

NETWORK = Topology("er:6", "er:6", 1000).draw(seed=1)
SPARSE = Topology("er:0.2", "er:0.2", 1000).draw(seed=1)  # so that exposure cannot pass for time
BASE = {"alpha": 1, "k_a": 8, "k_b": 8, "epsilon_a": 0.02, "epsilon_b": 0.02}


def fitted(truth, susceptibility=None, network=NETWORK, **options):
    starts = {"initial_a": 0.03, "initial_b": 0.03, "susceptibility": susceptibility}
    runs = simulate(truth, network, runs=1, steps=15, history=True, seed=1, **starts)
    return fit(history(runs), network, end=15, seed=1, **options)


@pytest.mark.parametrize(
    ("options", "log_likelihood", "factors"),
    [
        ({}, -2588.107, [1, 1]),
        ({"interaction": True}, -2552.399, [1.7169, 2.7960]),
        ({"interaction": True, "period_effects": True}, -2481.436, [2.8068, 2.3409]),
        ({"interaction": True, "period_effects": True, "model": Model()}, -2475.826, None),
    ],
)
def test_korea_has_the_maxima_of_an_independent_program(surveys, options, log_likelihood, factors):
    folder = surveys / "korea_loop_pill"
    layers = ["talk_fp", "neighbour"]
    network = read_multiplex(folder / "ties.csv", layers=layers, direction="reverse")
    options = {"model": Model(alpha=1), "fixed": "tau_a,tau_b"} | options
    found = fit(folder / "adoptions.csv", network, **options)
    assert found.log_likelihood == pytest.approx(log_likelihood, abs=5e-4)
    if factors:
        assert [found.model.a_given_b, found.model.b_given_a] == pytest.approx(factors, abs=2e-4)
        return
    shared = found.interaction.loc["shared propensity"]
    assert shared[["a_given_b", "b_given_a"]].tolist() == pytest.approx([2.54, 2.25], abs=0.01)
    # That program integrated over 9 points.
    heights = shared[["without_interaction", "with_interaction"]].tolist()
    assert heights == pytest.approx([-2484.07, -2475.78], abs=0.03)
    assert found.answer.startswith("A helps B (odds ratio 2.3) and B helps A (odds ratio 2.7).")


def test_the_shared_propensity_is_the_integral_over_each_person():
    rows = pd.DataFrame({"node": [0, 1], "adopted_a": [1, None], "adopted_b": [3, 2]})
    network, model = Multiplex.from_networkx(nx.empty_graph(4)), Model(epsilon_a=0.2, epsilon_b=0.1)
    data = cascades_of(fit(rows, network, free=[], model=model, start=0, unlisted="never").dataset)

    def mean(chance):
        return quad(
            lambda z: norm.pdf(z) * chance(0.2 * np.exp(0.8 * z), 0.1 * np.exp(0.8 * z)), -9, 9
        )[0]

    first = mean(lambda a, b: a / (1 + a + b) * b / (1 + b) ** 2)
    second = mean(lambda a, b: b / (1 + a + b) ** 2 / (1 + a))
    others = mean(lambda a, b: 1 / (1 + a + b) ** 3)
    point = np.append(np.zeros(len(NAMES)), 0.8)
    found = SharedPropensity(data, Design(data))(held_space(model), point)[0]
    assert found == pytest.approx(np.log(first * second * others**2), abs=1e-5)


@pytest.mark.parametrize(
    ("factors", "said", "unsaid"),
    [
        ({"b_given_a": 3}, "A helps B", "B helps A"),
        ({"a_given_b": 3, "b_given_a": 0.3}, "A hinders B", "A helps B"),
    ],
)
def test_an_interaction_is_found_with_its_direction_without_being_asked_for(factors, said, unsaid):
    found = fitted(Model(**BASE, **factors))
    assert found.interaction.index.tolist() == ["none", "shared propensity"]
    assert said in found.answer
    assert unsaid not in found.verdict
    assert "cannot rule out" in found.verdict
    assert "interaction=True" in found.verdict
    assert "b_given_a" not in found.table.index


def test_a_shared_propensity_fools_the_plain_test_but_not_the_answer():
    propensity = pd.Series(np.random.default_rng(1).lognormal(0, 1, 1000))
    found = fitted(Model(**BASE), propensity, interaction=True)
    assert found.table.loc["a_given_b", "low"] > 1
    plain, shared = found.interaction["p_value"]
    assert plain < 1e-4 < 0.01 < shared
    assert found.interaction["propensity_sd"].iloc[1] == pytest.approx(1, abs=0.25)
    assert "helps" not in found.verdict
    assert "a shared propensity to adopt explains it" in found.answer


@pytest.mark.slow
def test_nor_does_it_where_dormancy_is_unseen():
    # A right test has two or more of these eight under 0.01 in 3 of 1,000 tries. With the draws of
    # dormancy alone, and no periods, most were.
    truth, p_values = Model(**BASE, tau_a=0.05, tau_b=0.1), []
    short = {"chains": 2, "effective_samples": 50, "max_sweeps": 200, "progress": False}
    for seed in range(8):
        propensity = pd.Series(np.random.default_rng(seed).lognormal(0, 1, 1000))
        starts = {"initial_a": 0.03, "initial_b": 0.03, "susceptibility": propensity}
        runs = simulate(truth, NETWORK, runs=1, steps=15, history=True, seed=seed, **starts)
        with pytest.warns(ResultWarning, match="NOT converged"):
            found = fit(history(runs).drop(columns="dormant"), NETWORK, end=15, seed=1, **short)
        p_values.append(found.interaction["p_value"])
    plain, shared = np.transpose(p_values)
    assert (plain < 0.01).all()
    assert (shared < 0.01).sum() < 2


def test_periods_of_several_steps_are_a_factor_that_is_the_same_within_each():
    data = cascades_of(fitted(Model(**BASE), network=SPARSE, free=[], model=Model(**BASE)).dataset)
    by_step, by_four = Design(data, None, True), Design(data, None, True, period_length=4)
    logs = np.array([0, 0.3, -0.5, 0.8])
    of_steps = logs[np.arange(1, 15) // 4]
    heights = [
        Likelihood(data, design)(held_space(Model(**BASE)), np.r_[np.zeros(len(NAMES)), a, -a])[0]
        for design, a in ((by_step, of_steps), (by_four, logs[1:]))
    ]
    assert heights[0] == pytest.approx(heights[1], abs=1e-8)


def test_nor_does_a_rate_that_rises_over_time():
    rising = xr.DataArray(0.2 * 1.35 ** np.arange(15), {"time": range(15)})
    found = fitted(Model(epsilon_a=0.05, epsilon_b=0.05, k_a=1e9, k_b=1e9), rising, network=SPARSE)
    assert found.interaction["p_value"].max() < 0.01
    assert "helps" not in found.verdict
    assert "period_effects" in found.answer


def test_nor_does_a_level_that_is_held_far_too_high():
    found = fitted(Model(**BASE), model=Model(alpha=0), free=[])
    assert found.interaction["p_value"].min() > 0.01


def test_few_data_are_inconclusive_and_many_can_say_that_there_is_little():
    few = fitted(Model(**BASE), network=Topology("er:6", "er:6", 60).draw(seed=1))
    assert "Whether A and B interact is inconclusive" in few.answer
    assert "no evidence" not in few.verdict
    many = fitted(Model(**BASE), network=Topology("er:6", "er:6", 3000).draw(seed=1))
    assert "interact little or not at all" in many.answer


def test_the_option_frees_both_factors_beside_those_that_are_named():
    small = {"network": Topology("er:6", "er:6", 100).draw(seed=1), "model": Model(**BASE)}
    both = fitted(Model(**BASE), interaction=True, free=["alpha_b"], **small)
    assert both.table.index.tolist() == ["a_given_b", "b_given_a", "alpha_b"]
    one = fitted(Model(**BASE), interaction=True, free=[], fixed="a_given_b", **small)
    assert one.table.index.tolist() == ["b_given_a"]


@pytest.mark.parametrize(
    ("truth", "options", "message"),
    [
        (Model(), {"interaction": True, "columns": "adopted_b="}, "only A is adopted"),
        (Model(), {"free": "a_given_b", "columns": "adopted_b="}, "nobody in the data adopts B"),
        (Model(), {"interaction": True, "fixed": "a_given_b,b_given_a"}, "both held"),
        (Model(), {"model": Model(a_given_b=0)}, "impossible while a_given_b is fixed at 0"),
        (Model(adoption="exclusive"), {"interaction": True}, "exclusive"),
        (Model(adoption="exclusive"), {"free": "b_given_a"}, "exclusive"),
    ],
)
def test_an_interaction_that_cannot_be_estimated_is_refused(truth, options, message):
    with pytest.raises(InputError, match=message):
        fitted(truth, **{"model": truth} | options)
