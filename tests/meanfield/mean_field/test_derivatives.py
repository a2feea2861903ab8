"""Sensitivities and Jacobians against finite differences, and the spread against runs."""

from dataclasses import replace

import numpy as np
import pytest

import codiffusion
import meanfield
import stochastic
from analysis import repeat
from codiffusion import InputError, Model, ResultWarning, Topology
from codiffusion.model.parameters import in_force
from codiffusion.model.scenario import Scenario
from meanfield.problem import problem_of
from meanfield.theories import THEORIES
from tests.meanfield import statement

pytestmark = pytest.mark.filterwarnings("error")

TIMES = ["continuous", "discrete"]
PLAIN = Model(0.9, 0.04, 0.03, a_given_b=0.3, b_given_a=4, epsilon_a=0.002, epsilon_b=0.001)
APART = replace(PLAIN, alpha_b=1.4, tau_ab=0.1)


def difference(model, name, options, step=1e-5):
    def solved(change):
        if name in options:
            return meanfield.solve(model, **options | {name: options[name] + change}).adopted
        changed = replace(model, **{name: in_force(model)[name] + change})
        return meanfield.solve(changed, **options).adopted

    return (solved(step) - solved(-step)) / (2 * step)


@pytest.mark.parametrize(
    ("model", "degree", "time"),
    [
        (PLAIN, None, "continuous"),
        (APART, (3, None), "continuous"),
        (APART, None, "discrete"),
        (PLAIN, ({0: 0.1, 2: 0.7, 40: 0.2}, {1: 0.5, 3: 0.5}), "discrete"),
        (replace(PLAIN, adoption="exclusive"), 4, "discrete"),
    ],
)
def test_sensitivities_are_the_finite_differences(model, degree, time):
    options = {"degree": degree, "time": time, "steps": 15, "entry_b": 3}
    options |= {"initial_a": 0.02, "initial_b": 0.03}
    names = [name for name in vars(model) if name != "adoption"] + ["initial_a", "initial_b"]
    found = meanfield.sensitivity(model, parameters=names, **options)
    for name in names:
        expected = difference(model, name, options)
        error = abs(found.sel(parameter=name) - expected).max()
        assert error <= 1e-4 * abs(expected).max() + 1e-9, name


@pytest.mark.parametrize(
    ("model", "degree", "undefined"),
    [
        (Model(0.8, 0.1), None, ["epsilon_b"]),
        (Model(0.0, 0.1), 4, ["alpha", "alpha_b"]),
    ],
)
def test_a_derivative_that_does_not_exist_is_named(model, degree, undefined):
    with pytest.warns(ResultWarning, match=", ".join(undefined)):
        found = meanfield.sensitivity(model, degree=degree, steps=5, initial_b=0)
    assert found.parameter[found.isnull().any(["time", "contagion"])].values.tolist() == undefined


def test_an_absent_contagion_has_one_sided_derivatives_where_they_exist():
    options = {"degree": 4, "steps": 10, "initial_b": 0, "time": "discrete"}
    found = meanfield.sensitivity(Model(0.8, 0.1), **options)
    nudged, plain = (meanfield.solve(Model(0.8, 0.1, epsilon_b=e), **options) for e in (1e-9, 0))
    expected = (nudged.adopted - plain.adopted) / 1e-9
    np.testing.assert_allclose(found.sel(parameter="epsilon_b"), expected, rtol=1e-4, atol=1e-5)
    codiffusion.save(found, "slopes.nc")
    assert repeat(codiffusion.load("slopes.nc")).sensitivity.equals(found)


def point(alpha, **shares):
    values = {"x_A": 0, "x_B": 0, "x_AB": 0, "x_naive": 0.7, "x_R": 0.3, "alpha": alpha}
    return values | {"tau_A": 0.1, "tau_B": 0.2, "tau_AB": 0.3, "K_A": 2, "K_B": 3} | shares


@pytest.mark.parametrize(
    ("degree", "alpha"), [(None, 1), (None, 2.5), (2, 0.5), ((None, 2), 1.0), ((2, 0), 1.2)]
)
@pytest.mark.parametrize("x_b", [0, 0.2])
def test_the_jacobian_has_its_limit_where_a_density_is_zero(degree, alpha, x_b):
    model, degrees = Model(alpha, 0.1, 0.2, 2, 3, 0.3), np.broadcast_to(np.array(degree, object), 2)

    def slope(five):
        shares = np.array([five[3], *five[:3], five[4], 0, 0])
        change = statement.adoptions(shares, *statement.chances(model, five[:2] + five[2], degrees))
        change += statement.dormancy(model, shares)
        return np.array([*change[1:4], change[0], change[4:].sum()])

    start = np.array([0, x_b, 0, 0.7, 0.3])
    expected = np.transpose(
        [(slope(start + 1e-8 * unit) - slope(start)) / 1e-8 for unit in np.eye(5)]
    )
    derived, values = meanfield.equations(degree), point(alpha, x_B=x_b)
    substituted = derived.jacobian().subs({derived.symbols[name]: values[name] for name in values})
    for found in substituted.doit(), derived.jacobian(at=values):
        np.testing.assert_allclose(np.array(found, float), expected, atol=1e-6)


def test_the_jacobian_says_where_it_has_no_limit():
    derived = meanfield.equations()
    with pytest.raises(InputError, match="nobody spreads A"):
        derived.jacobian(at=point(0.8))
    with pytest.raises(InputError, match="infinitely steep"):
        derived.jacobian().subs({derived.symbols[n]: value for n, value in point(0.8).items()})
    assert derived.jacobian(at=point(0.8, x_naive=0))[0, 0] == pytest.approx(-0.1)


@pytest.mark.parametrize("time", TIMES)
def test_independent_adopters_have_a_binomial_spread(time):
    options = {"degree": 0, "time": time, "steps": 30, "initial_a": 0.2, "initial_b": 0}
    theory = meanfield.solve(Model(tau_a=0.1, epsilon_a=0.05), nodes=1000, **options)
    chance = (theory.adopted.sel(contagion="A") - 0.2) / 0.8
    expected = np.sqrt(800 * abs(chance * (1 - chance))) / 1000
    np.testing.assert_allclose(theory.adopted_sd.sel(contagion="A"), expected, rtol=1e-5, atol=1e-9)
    codiffusion.save(theory, "spread.nc")
    assert repeat(codiffusion.load("spread.nc")).identical(theory)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layer", "time", "entry_b"),
    [("complete", "continuous", 0), ("complete", "discrete", 6), ("mixed:4", "discrete", 0)],
)
def test_the_spread_is_that_of_the_runs(layer, time, entry_b):
    options = {"time": time, "steps": 25, "initial_a": 0.05, "initial_b": 0.05, "entry_b": entry_b}
    count, network = 1200, Topology(layer, layer, 1000)
    runs = stochastic.simulate(APART, network, runs=count, seed=1, **options).adopted
    observed = runs.std("run", ddof=1)

    def error(model):
        predicted = meanfield.solve(model, degree=layer, nodes=1000, **options).adopted_sd
        return float((abs(predicted - observed) / observed.max("time")).max())

    # A standard deviation from so many runs has a relative standard error of 0.02.
    assert error(APART) < 4 / np.sqrt(2 * count) < error(replace(APART, a_given_b=1))


@pytest.mark.parametrize(
    ("model", "start"), [(Model(1.0, 0.2), 3 / 4000), (Model(1.5, 0.03), 30 / 4000)]
)
def test_runs_that_split_into_branches_are_warned_of(model, start):
    with pytest.warns(ResultWarning, match="branches"):
        meanfield.solve(model, nodes=4000, steps=300, initial_a=start, initial_b=0)


def test_compare_gets_the_spread_only_where_it_applies():
    def spread(name, layer, start):
        network, options = Topology(layer, layer, 2000), {"initial_a": start, "initial_b": start}
        scenario = Scenario.checked(Model(1.0, 0.05), network, steps=10, **options)
        return THEORIES[name].spread(problem_of(scenario, seed=1, runs=1))

    assert spread("mean-field", "mixed:4", 0.05).shape == (11, 3)
    assert spread("mean-field", "mixed:4", 1) is None
    assert spread("mean-field", "rrg:4", 0.05) is None
    assert spread("master-equation", "rrg:4", 0.05) is None


@pytest.mark.parametrize(
    "options",
    [
        {"closure": "master-equation", "degree": 4},
        {"closure": "printed"},
        {"degree": "er:4"},
        {"nodes": 0.5},
    ],
)
def test_the_spread_is_refused_by_name(options):
    with pytest.raises(InputError, match="nodes"):
        meanfield.solve(Model(), **{"nodes": 4000} | options)
