"""What is said of a constant rate. benchmarks/curves.py has the full rates of error."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import fit_curves
from analysis.fitting.curves import constant_rate
from analysis.fitting.curves.constant_rate import Shares, p_value
from analysis.fitting.curves.wording import Comparison
from codiffusion import Model

UNEVEN = [1, 1, 1, 2, 3, 4, 6, 11, 19, 24, 38, 55, 58, 61, 71, 72, 79, 84, 85, 85, 88, 90, 90, 93]
TIME = np.arange(25)
LEVEL = 1 - 0.95 * np.exp(-0.07 * TIME)
RIVAL = np.column_stack([1 - LEVEL, TIME * (1 - LEVEL)])
MODEL = np.column_stack([RIVAL, *(TIME**power * (1 - LEVEL) for power in (2, 3))])


def table(shares):
    return pd.DataFrame({"year": 1995 + np.arange(len(shares)), "share_a": shares})


def p_value_of(errors):
    """For a constant rate with these errors, against a linear model with two more terms."""
    left = [each @ np.linalg.lstsq(each, errors)[0] - errors for each in (MODEL, RIVAL)]
    return p_value(Shares(0 * TIME, TIME, LEVEL + errors, np.column_stack(left), RIVAL), 2)


def test_an_uneven_s_is_told_from_a_constant_rate():
    found = fit_curves(table(np.array(UNEVEN) / 100))
    assert found.answer.startswith("The curves differ")
    assert "about as well (" not in found.verdict


def test_a_model_that_cannot_bend_that_way_loses_to_the_constant_rate():
    found = fit_curves(table(LEVEL), free=["k_a"], model=Model(alpha=2, tau_a=0))
    assert "explains the curves better" in found.answer


def test_with_independent_errors_alone_it_is_the_f_test(monkeypatch):
    from statsmodels.regression.linear_model import OLS

    monkeypatch.setattr(constant_rate, "_SLOW_SIZES", [0])
    errors = np.random.default_rng(1).normal(0, 0.02, len(TIME))
    expected = OLS(errors, MODEL).fit().compare_f_test(OLS(errors, RIVAL).fit())[1]
    assert p_value_of(errors) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("allows_for_them", [True, False])
def test_errors_that_build_up_fool_only_a_test_that_ignores_them(allows_for_them, monkeypatch):
    if not allows_for_them:
        monkeypatch.setattr(constant_rate, "_SLOW_SIZES", [0])
    cohorts = (np.random.default_rng(2).random((150, 100, 1)) < LEVEL).mean(axis=1)
    wrong = sum(p_value_of(shares - LEVEL) < 0.05 for shares in cohorts)
    holds_its_level = stats.binomtest(wrong, len(cohorts), 0.05, "greater").pvalue > 0.001
    assert holds_its_level == allows_for_them


@pytest.mark.parametrize("p", [0.2, np.nan])
def test_a_rival_that_misses_far_more_never_does_about_as_well(p):
    assert Comparison(p, 0.02, 0.15).finding == "inconclusive"
    assert Comparison(p, 0.02, 0.021).finding == "as well"
