"""The test against a spontaneous rate that differs by group."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import binom

from analysis import fit
from analysis.fitting.cascades import Cascades
from analysis.fitting.hypothesis_tests.contagion import SIGNIFICANCE, evidence, survives
from codiffusion import Multiplex

STEPS = 8


def cascades_on(graph, *times, **options):
    steps = np.full((len(times), len(graph), 3), STEPS + 1)
    steps[..., 0] = np.minimum(times, STEPS + 1)
    given = np.tile([0, STEPS], (len(times), 1))
    network = Multiplex.from_networkx(graph, **options)
    return Cascades.of_everyone(network, steps, given, STEPS, True)


def unaided(size, count, seed):
    """Times without contagion, where every other group adopts ten times as fast."""
    return np.random.default_rng(seed).geometric(np.repeat([0.02, 0.2] * (count // 2), size))


def test_villages_that_differ_do_not_pass_for_contagion():
    villages = nx.planted_partition_graph(6, 40, 0.3, 0.002, seed=1)
    assert nx.is_connected(villages)  # so components could not tell them apart
    table = pd.DataFrame({"node": range(240), "adopted_a": unaided(40, 6, seed=1)})
    network = Multiplex.from_networkx(villages)
    found = fit(table[table.adopted_a <= STEPS], network, free=["epsilon_a"], seed=1)
    assert found.evidence.loc[("A", "by period"), "p_value"] < 1e-6
    assert "does not survive" in found.verdict
    assert "differences between places" in found.verdict


def test_cascades_that_differ_do_not_either():
    graph = nx.random_regular_graph(6, 100, seed=1)
    p_values = evidence(cascades_on(graph, *unaided(100, 2, seed=1).reshape(2, -1)))[-1, 0]
    assert p_values[1] < SIGNIFICANCE
    assert not survives(p_values)


def test_the_partial_likelihood_is_that_of_a_stratified_cox_regression():
    from statsmodels.duration.hazard_regression import PHReg

    # Each star is one group. Its leaves adopt sooner once its centre has.
    graph = nx.disjoint_union_all([nx.star_graph(11)] * 12)
    rng = np.random.default_rng(1)
    times = rng.geometric(0.1, (12, 12))
    times[:, 1:] = np.minimum(times[:, 1:], times[:, :1] + rng.geometric(0.2, (12, 11)))
    rows = pd.DataFrame(
        (star * STEPS + step, times[star, node] == step, (times[star, others] < step).mean())
        for star in range(12)
        for node, others in enumerate([slice(1, 12), *[slice(0, 1)] * 11])
        for step in range(1, min(times[star, node], STEPS) + 1)
    )
    without, with_it, alpha = evidence(cascades_on(graph, times.ravel()))[:3, 0, 3]
    rows = rows[rows.groupby(0)[1].transform("mean").between(0, 1, "neither")]

    def cox(alpha, s):
        logs = np.log1p(s * rows[[2]].values ** alpha)
        return PHReg(np.ones(len(rows)), logs, rows[1].values, strata=rows[0].values).loglike([1])

    best = minimize_scalar(lambda log_s: -cox(alpha, np.exp(log_s)), bounds=(-10, 10))
    assert without == pytest.approx(cox(1, 0))
    assert with_it == pytest.approx(-best.fun, abs=1e-4)
    assert with_it > without + 0.1


@pytest.mark.slow
@pytest.mark.parametrize("size", [4, 40])
def test_the_test_keeps_its_level_in_groups_of_any_size(size):
    count, sets = 240 // size, 200
    graph = nx.planted_partition_graph(count, size, min(12 / size, 0.6), 0, seed=1)
    found = [
        evidence(cascades_on(graph, unaided(size, count, seed)))[-1, 0] for seed in range(sets)
    ]
    _, by_period, _, by_group = (np.array(found) < SIGNIFICANCE).sum(axis=0)
    assert by_group <= binom.ppf(0.999, sets, SIGNIFICANCE) < by_period
