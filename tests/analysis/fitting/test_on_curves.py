import numpy as np
import pandas as pd
import pytest

from analysis import Fit, fit_curves
from analysis.fitting import repeated
from analysis.fitting.curves.least_squares import CurveProblem
from analysis.fitting.parameters import chosen_space
from codiffusion import InputError, Model, ResultWarning, load, save
from meanfield import solve

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")


@pytest.mark.parametrize(
    ("adoption", "time", "degree", "entry_b"),
    [
        ("inclusive", "continuous", (None, None), 0),
        ("inclusive", "continuous", (4, None), 6),
        pytest.param("inclusive", "discrete", (3, 5), 6, marks=pytest.mark.slow),
        pytest.param("exclusive", "discrete", (None, 2), 0, marks=pytest.mark.slow),
    ],
)
def test_the_compiled_equations_are_the_mean_field(adoption, time, degree, entry_b):
    model = Model(0.6, 0.05, 0.2, 1.5, 3, adoption=adoption, epsilon_b=0.01)
    starts = {"initial_a": 0.001, "initial_b": 0.02, "entry_b": entry_b}
    expected = solve(model, degree=degree, time=time, steps=20, **starts)["adopted"].values
    problem = CurveProblem(expected, adoption, tuple(each or 0 for each in degree), time)
    point = np.append(np.zeros(11), np.log([0.001, 0.02]))[:, None]
    found = problem.adopted(chosen_space(model, [], [], [], [0, 1]), point)[0]
    assert found == pytest.approx(expected, abs=1e-4 if time == "continuous" else 1e-12)


@pytest.fixture(scope="module")
def logistic():
    """At alpha = 1 and a small pull, the mean field is the logistic curve with rate 1 / K."""
    years = np.arange(0, 400, 20)
    shares = 1 / (1 + 99 * np.exp(-years / 40))
    noise = np.random.default_rng(1).normal(0, 0.004, len(years))
    return pd.DataFrame({"year": 1600 + years, "phones": np.abs(shares + noise)})


@pytest.mark.slow
def test_a_logistic_curve_gives_its_rate_and_the_fit_can_be_saved(logistic):
    found = fit_curves(logistic, free=["k_a"], model=Model(alpha=1))
    assert found.model.k_a == pytest.approx(40, rel=0.03)
    assert "from 1600 to 1980" in found.verdict
    assert "curves alone cannot show contagion" in found.verdict
    save(found, "fit.nc")
    loaded = Fit(load("fit.nc"))
    assert repr(loaded) == repr(found) == repr(repeated(loaded.dataset))
    assert len(loaded.plot()) == 2


@pytest.mark.slow
def test_exact_curves_give_their_parameters_back():
    truth = Model(0.8, 0.02, 0.05, 2, 3)
    theory = solve(truth, degree=4, time="discrete", steps=40, entry_b=5)
    table = fit_curves(theory, degree=4, fixed=["epsilon_a", "epsilon_b"]).table
    values = [getattr(truth, name) for name in table.index]
    assert table["estimate"].tolist() == pytest.approx(values, rel=1e-3)
    assert ((table["low"] < values) & (values < table["high"])).all()


@pytest.mark.slow
def test_a_curve_that_needs_no_contagion_leaves_it_open():
    steps = np.arange(15)
    shares = 1 - 0.95 * np.exp(-0.1 * steps) + np.random.default_rng(1).normal(0, 0.01, 15)
    found = fit_curves(pd.DataFrame({"time": steps, "share_a": shares}))
    assert not found.table.loc[["alpha", "k_a", "tau_a"], "identified"].any()
    assert "explains the curves about as well" in found.verdict


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda table: table.assign(phones=100 * table["phones"]), {}, "percentages by 100"),
        (lambda table: table.head(6), {}, "too few"),
        (lambda table: table.drop(columns="year"), {}, "no column of times"),
        (lambda table: pd.concat([table, table]), {}, "are of one step"),
        (lambda table: table, {"degree": "er:4"}, "one number from 1 to 50"),
    ],
)
def test_what_cannot_be_fitted_is_refused(logistic, change, options, message):
    with pytest.raises(InputError, match=message):
        fit_curves(change(logistic), **options)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"share_a": [0.02, 0.1, 0.2, 0.1, 0.03]}, "share_a falls"),
        ({"share_both": [0, 0.1, 0.3, 0.5, 0.7]}, "share_both exceeds share_a"),
    ],
)
def test_curves_that_cannot_be_of_all_who_ever_adopted_are_questioned(changed, message):
    table = pd.DataFrame({"time": range(5), "share_a": [0.02, 0.1, 0.2, 0.25, 0.3]} | changed)
    with pytest.raises(ResultWarning, match=message):
        fit_curves(table)
