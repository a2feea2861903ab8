"""The checks of a fitted model. benchmarks/forecasting.py has their full rates of error."""

import numpy as np
import pytest
import xarray as xr

import analysis
from analysis.fitting import checks
from codiffusion import Model, Topology, load
from stochastic import simulate
from tests.test_saved_results import SAVED

NETWORK = Topology("er:6", "rrg:4", 1000).draw(seed=1)
FREE = ["k_a", "k_b", "epsilon_a", "epsilon_b"]


def runs_of(model, runs=1, **options):
    starts = {"initial_a": range(30), "initial_b": range(30, 60)}
    return simulate(model, NETWORK, runs=runs, steps=12, history=True, seed=2, **starts | options)


def fitted(truth, free=FREE, **options):
    table = analysis.history(runs_of(truth, **options))
    return analysis.fit(table, NETWORK, free=free, model=Model(alpha=1), end=12, seed=1)


def model(**changes):
    return Model(1, 0, 0, 8, 8, epsilon_a=0.01, epsilon_b=0.01, **changes)


@pytest.fixture(scope="module")
def helped():
    return fitted(model(a_given_b=4, b_given_a=4))


def test_an_interaction_that_the_model_lacks_shows_in_the_overlap(helped):
    assert list(helped.checks.index) == ["A", "B", "both", "excess overlap"]
    row = helped.checks.loc["excess overlap"]
    assert row.missed
    assert row.observed > row.expected + 3 * row.usual_distance
    assert "the excess overlap" in checks.missed(helped.dataset)
    assert "try interaction=True" in checks.paragraph(helped.dataset)


@pytest.mark.slow
def test_the_advice_mends_it():
    found = fitted(model(a_given_b=4, b_given_a=4), [*FREE, "a_given_b", "b_given_a"])
    assert not found.checks.missed.any()
    assert "do not stand out" in checks.paragraph(found.dataset)


def test_a_campaign_shows_in_the_curves_and_at_its_time():
    campaign = xr.DataArray(np.where(np.arange(12) == 5, 12.0, 1), {"time": range(12)})
    found = fitted(model(), susceptibility=campaign)
    assert found.checks.loc["A", "missed"]
    assert found.checks.loc["A", "time"] in ("5", "6")
    assert "period_effects=True" in checks.paragraph(found.dataset)


def test_among_runs_of_one_model_each_rank_comes_once(helped):
    """So a check that is given the right model flags it as often as its level says."""
    curves = runs_of(model(), 21)["adopted"].rename(run="replicate", contagion="curve")
    rest = helped.dataset.drop_dims(["replicate", "curve"])
    p_values = [
        checks.checks_of(
            rest.assign(
                observed=curves.isel(replicate=run, drop=True),
                simulated=curves.drop_isel(replicate=run),
            )
        ).p_value["excess overlap"]
        for run in range(21)
    ]
    assert sorted(p_values) == pytest.approx(np.arange(1, 22) / 21)


def test_a_fit_of_an_earlier_release_has_checks_too():
    found = analysis.Fit(load(SAVED / "v2" / "exact_fit.nc"))
    assert found.checks.p_value.between(0, 1).all()
    assert "A" in found.checks.index
