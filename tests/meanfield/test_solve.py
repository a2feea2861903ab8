import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import odeint

import codiffusion
import meanfield
from codiffusion import InputError, Model, ResultWarning
from meanfield.solution import repeated
from tests.meanfield import statement

TIMES = ["discrete", "continuous"]
LEVELS = [("mean-field", None), ("mean-field", "er:3"), ("master-equation", (3, 2))]
MODEL = Model(0.8, 0.04, 0.11, k_a=1.5, k_b=3.0, tau_ab=0.2)


@pytest.mark.parametrize("adoption", ["inclusive", "exclusive"])
@pytest.mark.parametrize("degree", [(None, None), (None, 4), (3, 5)])
def test_the_solution_is_that_of_the_hand_written_equations(degree, adoption):
    model = Model(0.8, 0.04, 0.11, k_a=1.5, k_b=3.0, tau_ab=0.2, adoption=adoption)

    def slope(shares, _):
        chances = statement.chances(model, shares[1:3] + shares[3], degree)
        return statement.adoptions(shares, *chances) + statement.dormancy(model, shares)

    shares = odeint(slope, [0.97, 0.01, 0.02, 0, 0, 0, 0], range(41), rtol=1e-10, atol=1e-12).T
    theory = meanfield.solve(model, degree=degree, steps=40, initial_b=0.02)
    np.testing.assert_allclose(theory.adopted.T, statement.adopted(shares), atol=1e-7)
    np.testing.assert_allclose(theory.x.T, [*shares[1:4], shares[0], sum(shares[4:])], atol=1e-7)


@pytest.mark.parametrize("model", [MODEL, Model(0.1, 0.5, 0.3), Model(3.0, 0.2, 0.6, 0.01, 0.1)])
def test_degree_classes_with_hubs_match_the_sum_over_every_term(model):
    layer_a, layer_b = {0: 0.2, 1: 0.4, 7: 0.39, 300: 0.01}, {2: 0.9, 150: 0.1}
    theory = meanfield.solve(model, degree=(layer_a, layer_b), time="discrete", steps=6)
    expected = statement.iterate_classes(model, layer_a, layer_b, steps=6)
    np.testing.assert_allclose(theory.adopted[-1], expected, atol=1e-10)


def test_a_large_degree_approaches_the_infinite_one():
    infinite, *finite = (meanfield.solve(MODEL, degree=k, steps=30).x for k in (None, 500, 5000))
    far, near = (float(abs(x - infinite).max()) for x in finite)
    assert near == pytest.approx(far / 10, rel=0.2)


@pytest.mark.parametrize("time", TIMES)
@pytest.mark.parametrize(("closure", "degree"), [*LEVELS, ("printed", None), ("mean-field", 40)])
def test_a_contagion_that_starts_at_zero_stays_at_exactly_zero(closure, degree, time):
    options = {"closure": closure, "degree": degree, "time": time, "steps": 100}
    theory = meanfield.solve(Model(0.1, 0.9, 0.02), initial_b=0, **options)
    assert (theory.adopted.sel(contagion=["B", "AB"]) == 0).all()
    assert theory.adopted.sel(contagion="A")[-1] > 0.01


@pytest.mark.parametrize(("closure", "degree"), LEVELS)
def test_at_alpha_zero_adoption_is_spontaneous_from_the_entry_on(closure, degree):
    options = {"closure": closure, "degree": degree, "steps": 6, "initial_a": 0, "initial_b": 0}
    for time, left in (
        ("discrete", lambda p, t: (1 - p) ** t),
        ("continuous", lambda p, t: np.exp(-p * t)),
    ):
        theory = meanfield.solve(Model(0.0), time=time, entry_b=2, **options)
        naive = theory.x.sel(compartment="naive", time=6)
        assert naive == pytest.approx(left(1 / 2, 2) * left(2 / 3, 4), rel=1e-4)
        assert (theory.adopted.sel(contagion="B", time=[0, 1, 2]) == 0).all()


def test_the_printed_equations_take_the_naive_share_below_zero():
    with pytest.warns(ResultWarning, match=r"x_naive reaches -0\.19"):
        theory = meanfield.solve(Model(0.8, 0.04, 0), closure="printed")
    assert theory.x.sel(compartment="naive").min() == pytest.approx(-0.19, abs=0.005)


@pytest.mark.parametrize(("closure", "degree"), LEVELS)
def test_a_late_contagion_takes_its_share_evenly_from_the_nodes_that_may_adopt(closure, degree):
    options = {"closure": closure, "degree": degree, "steps": 8}
    a, _, _, naive, dormant = meanfield.solve(MODEL, initial_b=0, **options).x.values[-1]
    taken = 0.1 / (naive + a)
    expected = [a * (1 - taken), naive * taken, a * taken, naive * (1 - taken), dormant]
    late = meanfield.solve(MODEL, initial_b=0.1, entry_b=8, **options)
    assert late.x.values[-1] == pytest.approx(expected, abs=1e-6)


def test_a_late_contagion_takes_all_that_are_left_and_warns():
    model = Model(0.8, adoption="exclusive")
    left = meanfield.solve(model, steps=12, initial_b=0).x.sel(compartment="naive")[-1].item()
    with pytest.warns(ResultWarning, match="could still adopt B"):
        theory = meanfield.solve(model, steps=20, initial_b=0.5, entry_b=12)
    assert theory.adopted.sel(contagion="B")[12:].values == pytest.approx(left)


chances = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)
shares = st.sampled_from([0.0, 1e-12, 0.01, 0.5])


@settings(max_examples=25)
@given(
    alpha=st.floats(0, 3),
    taus=st.tuples(chances, chances),
    ks=st.tuples(st.floats(0.05, 20), st.floats(0.05, 20)),
    starts=st.tuples(shares, shares),
    adoption=st.sampled_from(["inclusive", "exclusive"]),
    time=st.sampled_from(TIMES),
    level=st.sampled_from(
        [("mean-field", (None, 4)), ("mean-field", (None, None)), ("master-equation", (3, 1))]
    ),
)
def test_shares_sum_to_one_never_unadopt_and_mirror(alpha, taus, ks, starts, adoption, time, level):
    def solved(order):
        model = Model(alpha, *taus[::order], *ks[::order], adoption=adoption)
        options = dict(zip(("initial_a", "initial_b"), starts[::order], strict=True))
        degree = level[1][::order]
        return meanfield.solve(
            model, closure=level[0], degree=degree, time=time, steps=25, **options
        )

    theory, mirrored = solved(1), solved(-1)
    np.testing.assert_allclose(theory.x.sum("compartment"), 1, atol=1e-6)
    assert theory.adopted.diff("time").min() > -1e-6
    np.testing.assert_allclose(theory.adopted, mirrored.adopted[:, [1, 0, 2]], atol=1e-5)


@pytest.mark.parametrize("degree", [None, 4, ("er:2.5", None), {np.int64(0): 3, 5: np.int64(4)}])
def test_a_saved_theory_can_be_repeated_from_its_attributes(degree):
    theory = meanfield.solve(MODEL, degree=degree, time="discrete", steps=9, entry_b=3)
    codiffusion.save(theory, "theory.nc")
    loaded = codiffusion.load("theory.nc")
    assert loaded.identical(theory)
    again = repeated(loaded.attrs)
    assert again.identical(theory)
    codiffusion.save(theory, "theory.csv")
    np.testing.assert_allclose(pd.read_csv("theory.csv")["x_R"], theory.x.sel(compartment="R"))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"closure": "pair"}, "closure"),
        ({"time": "fast"}, "time"),
        ({"steps": 10**12}, "steps"),
        ({"entry_b": 701}, "entry_b"),
        ({"initial_a": 1}, "initial_a=1 is a count"),
        ({"initial_a": ["Ann"]}, "named nodes or hubs"),
        ({"initial_b": "hubs:5"}, "named nodes or hubs"),
        ({"initial_b": float("nan")}, "initial_b"),
        ({"initial_b": 1e-200}, "initial_b"),
        ({"initial_a": 0.6, "initial_b": 0.6}, "sum to at most 1"),
        ({"degree": 2.5}, "er:MEAN"),
        ({"degree": True}, "degree"),
        ({"degree": "lattice"}, "MEAN_DEGREE"),
        ({"degree": "er:1000"}, "mean degree"),
        ({"degree": [3, 4, 4]}, "Counter"),
        ({"degree": {}}, "sum to 1"),
        ({"degree": {3: 0.5, 4: 0.4}}, "sum to 1"),
        ({"degree": {-1: 1.0}}, "key of degree"),
        ({"degree": dict.fromkeys(range(600), 1)}, "classes"),
        ({"degree": dict.fromkeys(range(90_000, 90_100), 1)}, "Round"),
    ],
)
def test_bad_input_is_named(options, named):
    with pytest.raises(InputError, match=named):
        meanfield.solve(MODEL, **options)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, meanfield; print({'sympy', 'scipy', 'xarray'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
