"""Comparisons under interaction, B's own exponent and susceptibility."""

import numpy as np
import pytest
import xarray as xr

import meanfield
import stochastic
from analysis import compare, repeat
from analysis.comparison.takeoffs import may_have_rare_branch
from codiffusion import InputError, Model, Topology, load, save
from codiffusion.model.scenario import Scenario

INTERACTING = Model(0.9, 0.04, 0.03, a_given_b=0.3, b_given_a=4, alpha_b=1.4)
MANY = {"initial_a": 0.05, "initial_b": 0.05, "steps": 120, "seed": 1, "workers": 1}
RANDOM = Topology("rrg", "rrg", 1000)


def campaign(steps, before, after, time):
    factors = np.where(np.arange(steps) < time, before, after)
    return xr.DataArray(factors, {"time": range(steps)})


def test_the_runs_and_the_theory_get_the_same_interaction():
    found = compare(INTERACTING, Topology("mixed:4", "mixed:4", 10_000), runs=20, **MANY)
    assert (found.best, found.agreement) == ("mean-field", "agrees")
    start = {"initial_a": 0.05, "initial_b": 0.05, "steps": 120}
    without = meanfield.solve(Model(0.9, 0.04, 0.03), degree=4, time="discrete", **start)
    assert abs(without.adopted - found.curves.simulated).max() > 0.1


@pytest.fixture(scope="module")
def with_immune_nodes():
    factors = {node: 0 if node % 5 == 0 else 1.5 for node in range(1000)}
    return compare(INTERACTING, RANDOM, runs=100, susceptibility=factors, **MANY)


def test_theories_without_susceptibility_are_left_out_by_name(with_immune_nodes):
    found = with_immune_nodes
    assert list(found.theories) == ["message-passing"]
    assert found.table.max_error.max() < 0.02
    assert found.curves.simulated.max() <= 0.8
    assert "the master equations cannot take susceptibility" in str(found)
    with pytest.raises(InputError, match="cannot take susceptibility"):
        compare(INTERACTING, RANDOM, susceptibility=0.5, theories="mean-field")


def test_all_options_are_saved_and_repeated():
    options = MANY | {"steps": 15, "susceptibility": campaign(15, 0.5, 2, 6)}
    found = compare(INTERACTING, Topology("rrg", "rrg", 100), runs=4, **options)
    save(found, "compared.nc")
    assert repeat(load("compared.nc")).identical(found.curves)


def test_runs_are_not_shifted_against_a_campaign():
    options = {"initial_b": 0, "steps": 60, "seed": 1, "susceptibility": campaign(60, 1, 0, 30)}
    found = compare(Model(0.8, 0.1), Topology("mixed:4", "mixed:4", 1000), **options)
    a = found.runs.adopted.sel(contagion="A").values
    took_off = a[a[:, -1] >= 0.1]
    assert 5 < len(took_off) < 100
    np.testing.assert_allclose(found.curves.simulated.sel(contagion="A"), took_off.mean(axis=0))
    assert "not shifted, since susceptibility changes" in found.verdict
    assert found.die_outs.predicted.isna().all()


def test_a_take_off_is_measured_among_the_nodes_that_are_not_immune():
    factors = {node: 20 if node < 300 else 0 for node in range(8000)}
    options = {"initial_b": 0, "runs": 10, "steps": 60, "seed": 1, "susceptibility": factors}
    found = compare(Model(1, 0), Topology("complete", "complete", 8000), **options)
    assert found.runs.adopted.max() < 8000 ** (-1 / 3)  # the level if all were susceptible
    assert found.die_outs.died.tolist() == [0]


def test_die_outs_follow_the_own_exponent_of_b():
    options = {"initial_a": 0, "runs": 400, "steps": 150, "theories": "mean-field", "seed": 1}
    found = compare(Model(0.3, 0, 0.07, alpha_b=1.2, b_given_a=5), RANDOM, **options)
    [row] = found.die_outs.itertuples()
    assert row.applies  # without A, its help does nothing
    assert row.predicted == pytest.approx(0.301, abs=5e-4)  # as at alpha = 1.2
    assert row.observed == pytest.approx(0.297, abs=4 * 0.46 / np.sqrt(400))


def test_no_die_outs_are_predicted_for_a_contagion_that_is_helped():
    options = {"initial_a": 0.5, "runs": 40, "steps": 60, "theories": "mean-field", "seed": 1}
    found = compare(Model(1.2, 0, 0.2, b_given_a=5), RANDOM, **options)
    [row] = found.die_outs.itertuples()
    assert 0 < row.observed < 0.5 < meanfield.extinction(Model(1.2, 0, 0.2))
    assert np.isnan(row.predicted)
    assert "by b_given_a its pull depends on A" in found.verdict


def test_contagions_that_exclude_each_other_have_no_curve_of_both():
    model = Model(0.8, a_given_b=0, b_given_a=0)
    found = compare(model, RANDOM, runs=5, theories="mean-field", **MANY)
    assert found.table.contagion.tolist() == ["A", "B"]


@pytest.mark.parametrize(
    ("model", "factors", "expected"),
    [
        (Model(1.2, 0, 0.3), None, False),
        (Model(1.2, 0, 0.3, b_given_a=20), None, True),
        (Model(1.2, 0, 0.3), campaign(120, 1, 20, 20), True),
        (INTERACTING, None, False),
    ],
)
def test_first_adopters_who_dwindle_and_can_be_revived_may_branch(model, factors, expected):
    arguments = {"initial_a": 0.02, "initial_b": 0.02, "steps": 120, "susceptibility": factors}
    network = Topology("mixed:4", "mixed:4", 4000)
    runs = stochastic.simulate(model, network, runs=5, seed=1, **arguments)
    scenario = Scenario.checked(model, network, **arguments)
    assert may_have_rare_branch(scenario, runs.counts.values, runs.adopted.values) is expected
