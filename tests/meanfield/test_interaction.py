"""The factors of interaction and B's own exponent, in every theory."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import odeint

import meanfield
import stochastic
from codiffusion import InputError, Model, Topology
from codiffusion.model.scenario import Scenario
from meanfield.problem import problem_of
from meanfield.theories import THEORIES
from tests.meanfield import statement
from tests.stochastic.exact import A, B, Chain

MODEL = Model(0.9, 0.04, 0.03, a_given_b=0.3, b_given_a=4, alpha_b=1.4)
SWAPPED = replace(MODEL, a_given_b=4, b_given_a=0.3)


@pytest.mark.parametrize("degree", [(None, None), (3, None), (3, 5)])
def test_the_mean_field_is_that_of_the_hand_written_equations(degree):
    def slope(shares, _):
        chances = statement.chances(MODEL, shares[1:3] + shares[3], degree)
        return statement.adoptions(shares, *chances) + statement.dormancy(MODEL, shares)

    shares = odeint(slope, [0.98, 0.01, 0.01, 0, 0, 0, 0], range(41), rtol=1e-10, atol=1e-12).T
    theory = meanfield.solve(MODEL, degree=degree, steps=40)
    np.testing.assert_allclose(theory.adopted.T, statement.adopted(shares), atol=1e-7)


@pytest.mark.parametrize("factor", [0, 4, 1e6])
def test_the_average_over_hubs_holds_for_any_factor(factor):
    layers = {0: 0.2, 1: 0.4, 7: 0.39, 300: 0.01}, {2: 0.9, 150: 0.1}
    model = replace(MODEL, b_given_a=factor)
    theory = meanfield.solve(model, degree=layers, time="discrete", steps=6)
    expected = statement.iterate_classes(model, *layers, steps=6)
    np.testing.assert_allclose(theory.adopted[-1], expected, atol=1e-10)


def test_the_first_step_of_the_master_equations_is_exact():
    """From random first adopters, neighbours are independent, as in the mean field."""
    options = {"degree": (3, 2), "time": "discrete", "steps": 1, "initial_a": 0.3, "initial_b": 0.2}
    theory = meanfield.solve(MODEL, closure="master-equation", **options)
    shares = np.array([0.5, 0.3, 0.2, 0, 0, 0, 0])
    shares += statement.adoptions(shares, *statement.chances(MODEL, (0.3, 0.2), (3, 2)))
    np.testing.assert_allclose(theory.adopted[1], statement.adopted(shares), atol=1e-12)


@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_the_master_equations_are_exact_on_pairs_beside_a_spontaneous_contagion(time):
    values = {"alpha": 0.9, "tau_a": 0.1, "tau_b": 0.1, "epsilon_b": 0.1, "alpha_b": 1.4}
    values |= {"a_given_b": 0.3, "b_given_a": 4}
    options = {"degree": (1, 0), "time": time, "steps": 8, "initial_a": 0.2, "initial_b": 0}
    theory = meanfield.solve(Model(**values), closure="master-equation", **options)
    chain, exact = Chain(2, ({0: {1: 1}, 1: {0: 1}}, {}), **values), np.zeros(3)
    for first, weight in ([], 0.64), ([0], 0.32), ([0, 1], 0.04):
        for nodes, odds in chain.law(8, first, [], 0, time).items():
            holds = [[node & flag == flag for flag in (A, B, A | B)] for node in nodes]
            exact += weight * odds * np.mean(holds, axis=0)
    np.testing.assert_allclose(theory.adopted[-1], exact, atol=1e-6)


@pytest.mark.parametrize("closure", ["mean-field", "master-equation"])
def test_both_factors_at_zero_are_exclusive_adoption(closure):
    options = {"closure": closure, "degree": 3, "steps": 20, "entry_b": 4}
    zero = meanfield.solve(replace(MODEL, a_given_b=0, b_given_a=0), **options)
    exclusive = meanfield.solve(replace(MODEL, adoption="exclusive"), **options)
    np.testing.assert_allclose(zero.x, exclusive.x, atol=1e-12)


@pytest.mark.parametrize("degree", [None, 3])
def test_the_symbolic_equations_hold_them_on_request(degree):
    assert not {"a_given_b", "alpha_B"} & set(meanfield.equations(degree).symbols)
    derived = meanfield.equations(degree, interaction=True, own_exponent=True)
    values = {"x_A": 0.11, "x_B": 0.23, "x_AB": 0.07, "x_naive": 0.4, "x_R": 0.19, "alpha": 0.9}
    values |= {"tau_A": 0.04, "tau_B": 0.03, "tau_AB": 0.035, "K_A": 2, "K_B": 2}
    values |= {"a_given_b": 0.3, "b_given_a": 4, "alpha_B": 1.4}
    point = {symbol: values[name] for name, symbol in derived.symbols.items()}
    shares = np.array([0.4, 0.11, 0.23, 0.07, 0.19, 0, 0])
    change = statement.adoptions(shares, *statement.chances(MODEL, (0.18, 0.3), (degree, degree)))
    change += statement.dormancy(MODEL, shares)
    found = [float(side.subs(point).doit()) for side in derived.rhs.values()]
    assert found == pytest.approx([*change[1:4], change[0], change[4:].sum()], abs=1e-13)
    assert "f_{A|B}" in derived.latex()
    assert derived.conserves_population()
    assert len(derived.fixed_points()) == 4
    # One active neighbour of three pulls with (1/6) ** 1.4. At infinite degree the slope is 0.
    gain = 0.4 * 3 / (1 + 6**1.4) if degree else 0
    assert float(derived.growth_rate("B").subs(point)) == pytest.approx(gain - 0.03)


@pytest.mark.parametrize("closure", ["printed", "master-equation"])
def test_the_other_listings_hold_them_too(closure):
    text = str(meanfield.equations(closure=closure, interaction=True, own_exponent=True))
    assert all(name in text for name in ("a_given_b", "b_given_a", "alpha_B"))


def test_a_contagion_alone_has_its_own_exponent_and_no_factor():
    model = replace(MODEL, tau_b=0.05)
    for contagion, alpha in ("A", 0.9), ("B", 1.4):
        found = meanfield.extinction(model, contagion=contagion)
        assert found == meanfield.extinction(Model(alpha, 0.04, 0.05), contagion=contagion)
    with pytest.raises(InputError, match="alpha must be above 0"):
        meanfield.extinction(replace(model, alpha=0))


def test_the_front_gives_b_its_own_exponent():
    theory = meanfield.front(Model(1.2, 0, 0.05, tau_ab=0.05, alpha_b=1.4))
    dying = theory.weight.sel(outcome=["A", "neither"]).sum()
    assert dying == pytest.approx(meanfield.extinction(Model(1.4, 0, 0.05)), abs=0.005)


@pytest.mark.parametrize(
    "changed", [{"a_given_b": 2}, {"b_given_a": 0}, {"alpha_b": 0}, {"alpha_b": 3}]
)
def test_the_front_refuses_the_rest_by_name(changed):
    with pytest.raises(InputError, match=next(iter(changed))):
        meanfield.front(Model(**changed))


@pytest.mark.parametrize("name", sorted(set(THEORIES) - {"message-passing"}))
def test_only_message_passing_takes_susceptibility(name):
    scenario = Scenario.checked(Model(), Topology(nodes=400), susceptibility=2)
    problem = problem_of(scenario, seed=1, runs=1)
    assert "cannot take susceptibility" in THEORIES[name].obstacle(problem)
    with pytest.raises(InputError, match="susceptibility"):
        THEORIES[name].solve(problem)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "layer", "nodes"),
    [
        ("mean-field", "mixed:4", 20_000),
        ("master-equation", "rrg:4", 20_000),
        ("message-passing", "er:4", 4000),
    ],
)
def test_each_theory_follows_the_runs_on_its_own_kind_of_network(name, layer, nodes):
    network = Topology(layer, layer, nodes)
    options = {"steps": 100, "initial_a": 0.05, "initial_b": 0.05}
    runs = stochastic.simulate(MODEL, network, runs=400_000 // nodes, seed=1, **options)

    def gap(model):
        problem = problem_of(Scenario.checked(model, network, **options), seed=1, runs=1)
        return float(abs(THEORIES[name].solve(problem).adopted - runs.adopted.mean("run")).max())

    found = gap(MODEL)
    print(f"{name}: {found:.4f}")
    assert found < 0.02 < gap(SWAPPED)
