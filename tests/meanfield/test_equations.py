import numpy as np
import pytest
import sympy as sp

import meanfield
from codiffusion import InputError, Model
from codiffusion.model.states import State
from codiffusion.model.transitions import TRANSITIONS, Transition
from tests.meanfield import statement

MODEL = Model(0.8, 0.04, 0.11, k_a=1.5, k_b=3.0, tau_ab=0.2)
POINT = {"x_A": 0.11, "x_B": 0.23, "x_AB": 0.07, "x_naive": 0.4, "x_R": 0.19}


def evaluated(derived, expression, model, **values):
    values |= {"alpha": model.alpha, "K_A": model.k_a, "K_B": model.k_b}
    values |= dict(zip(("tau_A", "tau_B", "tau_AB"), model.taus.values(), strict=True))
    known = {symbol: values[name] for name, symbol in derived.symbols.items() if name in values}
    return expression.subs(known).doit()


def test_infinite_degree_gives_the_known_equations():
    derived = meanfield.equations()
    names = "x_A x_B x_AB x_naive tau_A tau_B tau_AB K_A K_B alpha"
    x_a, x_b, x_ab, naive, tau_a, tau_b, tau_ab, k_a, k_b, alpha = map(
        derived.symbols.get, names.split()
    )
    a, b = ((x_a + x_ab) / k_a) ** alpha, ((x_b + x_ab) / k_b) ** alpha
    expected = {
        "A": naive * a / (1 + a + b) - x_a * b / (1 + b) - tau_a * x_a,
        "B": naive * b / (1 + a + b) - x_b * a / (1 + a) - tau_b * x_b,
        "AB": x_a * b / (1 + b) + x_b * a / (1 + a) - tau_ab * x_ab,
        "naive": -naive * (a + b) / (1 + a + b),
        "R": tau_a * x_a + tau_b * x_b + tau_ab * x_ab,
    }
    assert list(derived.rhs) == list(expected)
    for name, change in expected.items():
        difference = (derived.rhs[name] - change).xreplace({a: sp.Dummy(), b: sp.Dummy()})
        assert sp.cancel(difference) == 0


@pytest.mark.parametrize(
    ("degree", "degrees"), [("kappa", (3, 3)), ((None, 4), (None, 4)), ((2, 0), (2, 0))]
)
def test_finite_degree_averages_over_binomial_neighbours(degree, degrees):
    derived = meanfield.equations(degree)
    shares = np.array([0.4, 0.11, 0.23, 0.07, 0.19, 0, 0])
    change = statement.adoptions(shares, *statement.chances(MODEL, (0.18, 0.30), degrees))
    change += statement.dormancy(MODEL, shares)
    found = [float(evaluated(derived, e, MODEL, kappa=3, **POINT)) for e in derived.rhs.values()]
    assert found == pytest.approx([*change[1:4], change[0], change[4:].sum()], abs=1e-13)


@pytest.mark.parametrize("time", ["continuous", "discrete"])
@pytest.mark.parametrize("adoption", ["inclusive", "exclusive"])
def test_the_derived_equations_describe_one_population(adoption, time):
    derived = meanfield.equations("kappa", adoption=adoption, time=time)
    assert derived.conserves_population()
    assert derived.keeps_shares_nonnegative()
    assert derived.is_exact_lumping()


@pytest.mark.parametrize("degree", [None, 3])
def test_a_lost_term_in_what_is_printed_breaks_conservation(degree):
    derived = meanfield.equations(degree)
    (left, right), *others = derived.changes
    derived.changes = ((left, right.subs(derived.symbols["tau_A"], 0)), *others)
    assert not derived.conserves_population()

    derived = meanfield.equations(degree)
    derived.rhs["R"] *= 2
    assert not derived.conserves_population()


def test_the_printed_equations_can_overdraw_the_naive_share():
    assert not meanfield.equations(closure="printed").keeps_shares_nonnegative()


def test_the_lumping_fails_if_a_second_adoption_wakes_a_node(monkeypatch):
    waking = Transition(State.A_dormant, State.AB, "B")
    table = [waking if row.source is State.A_dormant else row for row in TRANSITIONS]
    monkeypatch.setattr("codiffusion.model.transitions.TRANSITIONS", table)
    assert not meanfield.equations().is_exact_lumping()


@pytest.mark.parametrize("degree", [None, 2])
def test_the_jacobian_predicts_how_a_nudge_to_the_start_spreads(degree):
    derived = meanfield.equations(degree, time="discrete")
    start = {"x_A": 0.1, "x_B": 0.2, "x_AB": 0, "x_naive": 0.7, "x_R": 0}
    jacobian = np.array(evaluated(derived, derived.jacobian(), MODEL, **start), float)
    options = {"degree": degree, "time": "discrete", "steps": 1, "initial_b": 0.2}
    low, high = (
        meanfield.solve(MODEL, initial_a=0.1 + nudge, **options).x.values for nudge in (-1e-6, 1e-6)
    )
    before, after = (high - low) / 2e-6
    assert after == pytest.approx(before + jacobian @ before, abs=1e-8)


def test_the_integrated_equations_end_on_the_line_of_fixed_points():
    derived = meanfield.equations(4)
    end = meanfield.solve(Model(1.2, 0.25, 0.25), degree=4).x.isel(time=-1)
    naive = float(end.sel(compartment="naive"))
    assert 0.1 < naive < 0.9
    assert len(derived.fixed_points()) == 4
    for symbol, value in derived.fixed_points().items():
        expected = float(evaluated(derived, value, MODEL, x_naive=naive))
        assert end.sel(compartment=symbol.name[2:]) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("time", ["continuous", "discrete"])
@pytest.mark.parametrize(
    ("degree", "alpha"), [(None, 1.0), (4, 0.5), (4, 1.6), ({0: 0.2, 1: 0.5, 9: 0.3}, 1.2)]
)
def test_a_small_start_grows_at_the_derived_rate(degree, alpha, time):
    derived = meanfield.equations(degree, time=time)
    for tau in 0.05, 0.6:
        model = Model(alpha, tau_b=tau)
        rate = float(evaluated(derived, derived.growth_rate("B"), model, x_naive=1))
        condition = evaluated(derived, derived.growth_condition("B"), model, x_naive=1)
        options = {"degree": degree, "time": time, "initial_a": 0, "initial_b": 1e-25}
        if isinstance(degree, dict) and rate < 0:
            continue  # the isolated adopters, who pull nobody, then dominate the share
        x = meanfield.solve(model, steps=60, **options).x.sel(compartment="B").values
        late = 60 if isinstance(degree, dict) else 2  # classes need time to reach their proportions
        growth = x[late] / x[late - 1]
        assert growth == pytest.approx(np.exp(rate) if time == "continuous" else 1 + rate, rel=1e-5)
        assert bool(condition) == (growth > 1)


@pytest.mark.parametrize(("alpha", "tau", "grows"), [(0.9, 1.0, True), (1.1, 0.01, False)])
def test_at_infinite_degree_alpha_alone_decides_unless_it_is_one(alpha, tau, grows):
    derived, model = meanfield.equations(), Model(alpha, tau_a=tau)
    assert bool(evaluated(derived, derived.growth_condition("A"), model, x_naive=1)) is grows
    x = meanfield.solve(model, steps=5, initial_a=1e-25, initial_b=0).x.sel(compartment="A")
    assert bool(x[-1] > x[0]) is grows


def test_equations_print_as_text_and_as_latex():
    derived = meanfield.equations()
    assert "x_R'     = tau_A*x_A + tau_AB*x_AB + tau_B*x_B" in str(derived)
    assert r"\dot x_{R} &= \tau_{A} x_{A} + \tau_{AB} x_{AB} + \tau_{B} x_{B}" in derived.latex()
    assert derived.latex() in derived._repr_latex_()


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: meanfield.equations(-1), "degree"),
        (lambda: meanfield.equations(adoption="both"), "adoption"),
        (lambda: meanfield.equations(closure="pair"), "closure"),
        (lambda: meanfield.equations(closure="master-equation", time="discrete"), "continuous"),
        (lambda: meanfield.equations("er:4").jacobian(), "one degree"),
        (lambda: meanfield.equations().growth_rate("AB"), "contagion"),
    ],
)
def test_bad_input_is_named(call, named):
    with pytest.raises(InputError, match=named):
        call()
