"""Final sizes and tipping points, against quadratures, limits and the reference values."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import codiffusion
import meanfield
from analysis import repeat
from codiffusion import InputError, Model, ResultWarning
from meanfield import final_size, tipping_point
from tests.meanfield import statement

pytestmark = pytest.mark.filterwarnings("error")

TIMES = ["continuous", "discrete"]
HELPING = Model(1.1, 0.1, 0.15, a_given_b=0.3, b_given_a=4, alpha_b=1.3)


def alone(model, start, degree=None):
    """The final size of A alone, with the naive share as the clock in place of time."""

    def slope(naive, active):
        active = max(active[0], 1e-18)
        chance = statement.chances(model, (active, 0), (degree, degree))[0]
        return [model.tau_a * active / (naive * chance) - 1]

    def is_over(_, active):
        return active[0] - 1e-7 * start

    is_over.terminal = True
    span = 1 - start, 1e-9
    return 1 - solve_ivp(slope, span, [start], events=is_over, rtol=1e-11, atol=1e-18).t[-1]


@pytest.mark.parametrize(
    ("model", "start", "degree"),
    [
        (Model(1.2, 0.1), 0.00064, None),
        (Model(1.2, 0.1), 0.0007, None),
        (Model(1.0, 0.4995), 1e-7, None),  # its threshold is 0.5
        (Model(1.2, 0.304), 1e-6, 4),  # 0.3047
        (Model(1.0, 4e-7, k_a=2e6), 1e-3, None),
    ],
)
def test_one_contagion_near_its_threshold(model, start, degree):
    found = final_size(model, degree=degree, initial_a=start, initial_b=0)
    assert found.values == pytest.approx([alone(model, start, degree), 0, 0], rel=1e-5)


def test_a_slow_map_ends_where_its_steps_do():
    naive, active, tau = 1 - 1e-6, 1e-6, 0.3325  # the threshold is 1/3
    while active > 1e-18:
        new = naive * active / (2 + active)
        naive, active = naive - new, (active + new) * (1 - tau)
    options = {"time": "discrete", "initial_a": 1e-6, "initial_b": 0}
    assert final_size(Model(1.0, tau), **options)[0] == pytest.approx(1 - naive, rel=1e-5)
    assert meanfield.solve(Model(1.0, tau), **options).adopted[-1, 0] < (1 - naive) / 2


@pytest.mark.parametrize("time", TIMES)
@pytest.mark.parametrize(
    ("model", "degree"),
    [
        (HELPING, None),
        (HELPING, ({0: 0.2, 3: 0.8}, 4)),
        (Model(1.2, 0, 0.2), ({0: 0.2, 3: 0.8}, 4)),
        (Model(1.2, 0.3, 0.3, epsilon_b=0.05, a_given_b=0), 4),
        (Model(0.9, 0, 0, k_b=3, adoption="exclusive"), 4),
    ],
)
def test_two_contagions_end_where_a_long_solution_does(model, degree, time):
    options = {"degree": degree, "time": time, "initial_b": 0.05, "entry_b": 3}
    curves = meanfield.solve(model, steps=1500, **options).adopted
    np.testing.assert_allclose(final_size(model, **options), curves[-1], atol=1e-7)


@pytest.mark.parametrize("time", TIMES)
@pytest.mark.parametrize(("model", "start"), [(Model(0.9, 0.5), 0.01), (Model(3.0), 1e-12)])
def test_what_never_stops_reaches_everyone(model, start, time):
    options = {"time": time, "initial_a": start, "initial_b": 0}
    assert final_size(model, **options).values == pytest.approx([1, 0, 0])
    assert meanfield.solve(model, **options).adopted[-1, 0] < 0.7


def test_a_very_slow_race():
    """Without dormancy, at alpha = 2, the flow keeps 1/x_A - 1/x_B. The map takes 400,000 steps."""
    model, a, b = Model(2.0, adoption="exclusive"), 1e-5, 1.0001e-5
    flow, steps = (final_size(model, time=time, initial_a=a, initial_b=b)[0] for time in TIMES)
    expected = brentq(lambda end: 1 / end - 1 / (1 - end) - (1 / a - 1 / b), 1e-9, 0.5)
    assert flow == pytest.approx(expected, abs=1e-5)
    while a + b < 1 - 1e-12:
        adopting = (1 - a - b) / (4 + a * a + b * b)
        a, b = a + adopting * a * a, b + adopting * b * b
    assert steps == pytest.approx(a, abs=1e-5)


@pytest.mark.parametrize("time", TIMES)
def test_equal_rivals_that_creep_share_the_population(time):
    found = final_size(Model(0.9, 0.2, 0.2, adoption="exclusive"), time=time)
    assert found.values == pytest.approx([0.5, 0.5, 0], abs=1e-7)


@pytest.mark.parametrize(
    ("model", "expected", "is_jump"),
    [(Model(1.2, 0.1), 0.000653131, True), (Model(1.6, 0.05), 0.0591379, False)],
)
def test_the_reference_critical_masses(model, expected, is_jump):
    found = tipping_point(model, "initial_a", (1e-4, 0.3), initial_b=0)
    assert float(found) == pytest.approx(expected, rel=1e-5)
    assert found.is_jump is is_jump
    assert ("jump" if is_jump else "gradually") in repr(found)


@pytest.mark.slow
def test_a_boundary_is_that_of_the_one_contagion_quadrature():
    found = tipping_point(Model(1.0), "tau_b", (0.05, 1), along={"k_b": [2, 1.5]}, initial_a=0)
    for k, tau, kind in found.table[["k_b", "tau_b", "kind"]].values:
        assert alone(Model(1.0, tau, k_a=k), 0.01) == pytest.approx(0.5, abs=1e-5)
        assert kind == "gradual"
    with pytest.raises(InputError, match="along"):
        float(found)
    assert found.plot().get_xlabel() == "$K_B$"
    codiffusion.save(found, "boundary.nc")
    assert repeat(codiffusion.load("boundary.nc")).identical(found.dataset)


def test_no_crossing_is_said():
    with pytest.warns(ResultWarning, match="does not cross 0.5"):
        found = tipping_point(Model(0.8), "tau_a", (0, 0.1), degree=4)
    with pytest.raises(InputError, match="does not cross"):
        float(found)
    assert found.plot().get_ylabel() == "final size of A"


def test_several_crossings_are_said():
    """Few hold both if A is rare, and few if A has left no naive nodes for B to start from."""
    model = Model(1.0, 0.6, 0.2, tau_ab=1.0, a_given_b=0)
    options = {"time": "discrete", "contagion": "AB", "level": 0.05}
    with pytest.warns(ResultWarning, match="2 places"):
        found = tipping_point(model, "initial_a", (0.001, 0.99), **options)
    for start in found.table["initial_a"]:
        curves = meanfield.solve(model, time="discrete", initial_a=start, steps=1500).adopted
        assert curves[-1, 2] == pytest.approx(0.05, abs=1e-6)
    with pytest.raises(InputError, match="2 places"):
        float(found)


def test_a_crossing_at_zero_is_found():
    found = tipping_point(Model(1.2, 0.9), "epsilon_a", (0, 0.1), initial_b=0)
    assert (float(found), found.is_jump) == (0, True)


def test_a_final_size_repeats():
    found = final_size(HELPING, degree=("mixed:3", None), entry_a=4)
    assert repeat(found).identical(found)
    codiffusion.save(found, "size.nc")
    assert repeat(codiffusion.load("size.nc")).final_size.equals(found)


@pytest.mark.parametrize(
    ("arguments", "options", "named"),
    [
        (("adoption", (0, 1)), {}, "parameter"),
        (("tau_a", (0, 2)), {}, "tau_a"),
        (("tau_a", 0.1), {}, "between"),
        (("initial_a", (0, 1)), {}, "sum to at most 1"),
        (("tau_a", (0, 1)), {"level": 1}, "level"),
        (("tau_a", (0, 1)), {"along": {"tau_a": [0.1]}}, "along"),
        (("tau_a", (0, 1)), {"along": "alpha"}, "along"),
        (("tau_a", (0, 1)), {"closure": "master-equation"}, "closure"),
        (("tau_a", (0, 1)), {"time": "sequential"}, "sequential"),
    ],
)
def test_bad_input_is_named(arguments, options, named):
    with pytest.raises(InputError, match=named):
        tipping_point(Model(), *arguments, **options)
