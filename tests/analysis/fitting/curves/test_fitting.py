from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import Fit, fit_curves
from analysis.fitting import repeated
from analysis.fitting.curves import estimation
from analysis.fitting.curves.equations import SUPPORT
from analysis.fitting.curves.least_squares import CurveProblem
from analysis.fitting.parameters import NAMES, held_space
from codiffusion import InputError, Model, ResultWarning, load, save
from meanfield import solve

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")

INTERACTING = {"a_given_b": 3, "b_given_a": 0.4, "alpha_b": 1.3, "tau_ab": 0.3}


def compiled_curves(model, expected, degree, time, firsts):
    problem = CurveProblem(expected, model.adoption, tuple(each or 0 for each in degree), time)
    point = np.append(np.zeros(len(NAMES)), np.log(firsts))[:, None]
    return problem.adopted(held_space(model), point)[0].T


@pytest.mark.parametrize(
    ("changes", "time", "degree", "entry_b"),
    [
        ({}, "continuous", (None, None), 0),
        (INTERACTING, "continuous", (4, None), 6),
        (INTERACTING, "discrete", (None, None), 20),
        pytest.param({"a_given_b": 0}, "discrete", (3, 5), 6, marks=pytest.mark.slow),
        pytest.param({"adoption": "exclusive"}, "discrete", (None, 2), 0, marks=pytest.mark.slow),
    ],
)
def test_the_compiled_equations_are_the_mean_field(changes, time, degree, entry_b):
    model = Model(0.6, 0.05, 0.2, 1.5, 3, epsilon_b=0.01, **changes)
    starts = {"initial_a": 0.001, "initial_b": 0.02, "entry_b": entry_b}
    expected = solve(model, degree=degree, time=time, steps=20, **starts)["adopted"].values
    found = compiled_curves(model, expected, degree, time, [0.001, 0.02])
    assert found == pytest.approx(expected, abs=2e-5 if time == "continuous" else 1e-12)


def test_long_steps_keep_to_the_closed_form_at_every_day():
    """At alpha = 1 and without dormancy, t = K log(odds) - log(1 - share) + constant."""
    days, k = np.arange(3650), 200
    observed = np.column_stack([np.ones(len(days)), np.full((len(days), 2), np.nan)])
    model = Model(alpha=1, k_a=k, tau_a=0)
    share = compiled_curves(model, observed, (None, None), "continuous", [1e-4, 1])[:, 0]
    times = k * np.log(share / (1 - share)) - np.log1p(-share)
    assert times - times[0] == pytest.approx(days, abs=0.05)


def test_a_parameter_that_the_equations_lack_is_refused_by_name(logistic, monkeypatch):
    fewer = replace(SUPPORT, parameters=SUPPORT.parameters - {"alpha_b"})
    monkeypatch.setattr(estimation, "SUPPORT", fewer)
    with pytest.raises(InputError, match="alpha_b must be left out for a fit to curves"):
        fit_curves(logistic, model=Model(alpha_b=2))


def test_an_interaction_is_held_or_estimated():
    truth = Model(0.8, 0, 0, 4, 3, a_given_b=2.5, b_given_a=0.5, alpha_b=1.1)
    rows = [(0.02, 0.02, 0.0)]
    for _ in range(30):  # the map without dormancy, written out again
        a, b, both = rows[-1]
        pull_a, pull_b = (a / 4) ** 0.8, (b / 3) ** 1.1
        naive = (1 - a - b + both) / (1 + pull_a + pull_b)
        then_a = (b - both) * 2.5 * pull_a / (1 + 2.5 * pull_a)
        then_b = (a - both) * 0.5 * pull_b / (1 + 0.5 * pull_b)
        rows.append(
            (a + naive * pull_a + then_a, b + naive * pull_b + then_b, both + then_a + then_b)
        )
    theory = pd.DataFrame(rows, columns=["share_a", "share_b", "share_both"]).assign(time=range(31))
    held = fit_curves(theory, free=["k_a"], model=replace(truth, k_a=2), time="discrete")
    assert held.model.k_a == pytest.approx(4, rel=1e-3)
    free = ["a_given_b", "b_given_a", "alpha_b"]
    table = fit_curves(theory, free=free, model=Model(0.8, 0, 0, 4, 3), time="discrete").table
    assert table["estimate"].tolist() == pytest.approx([2.5, 0.5, 1.1], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [14, 25])
def test_an_interval_that_rests_on_the_limit_of_alpha_is_not_trusted(alpha):
    theory = solve(Model(alpha, 0, k_a=0.3), steps=30, initial_a=0.24, initial_b=0)
    k = fit_curves(theory, free=["alpha", "k_a"], model=Model(tau_a=0)).table.loc["k_a"]
    assert not k.identified or k.low <= 0.3 <= k.high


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
