"""Covariates, periods and the numbers for a paper, against regressions on `risk_table`."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy.optimize import brentq, minimize

from analysis import Fit, fit, history, repeat, risk_table
from codiffusion import InputError, Model, ResultWarning, Topology, load, save
from stochastic import resume, simulate

NETWORK, LATER = (Topology("er:6", "er:5", 400).draw(seed=seed) for seed in (1, 2))
RNG = np.random.default_rng(1)
PEOPLE = pd.DataFrame(
    {"node": range(400), "age": RNG.uniform(20, 60, 400), "side": RNG.choice(["e", "n", "w"], 400)}
)
FACTORS = np.exp(0.03 * (PEOPLE["age"] - 40) - 0.9 * (PEOPLE["side"] == "w"))
COVARIATES = {"covariates": ["age", "side"], "node_table": PEOPLE}


def spread(model, initial_b=0, steps=8, **options):
    options |= {"initial_a": 30, "initial_b": initial_b, "history": True, "seed": 1}
    return simulate(model, NETWORK, runs=1, steps=steps, susceptibility=FACTORS, **options)


def test_without_spontaneous_adoption_it_is_a_logit_on_the_risk_table():
    runs = resume(spread(Model(alpha=0.8), steps=4), network=LATER, steps=4, seed=2)
    table, networks = history(runs).drop(columns="dormant"), {0: NETWORK, 4: LATER}
    found = fit(table, networks, free=["alpha", "k_a"], period_effects=True, **COVARIATES)
    rows = risk_table(table, networks, **COVARIATES).query("density > 0")
    rows = rows.assign(age=rows["age"] - PEOPLE["age"].mean())
    formula = "adopted ~ C(step) + Q('side=n') + Q('side=w') + age"
    logit = smf.logit(f"{formula} + np.log(density)", rows).fit(disp=False)

    assert found.log_likelihood == pytest.approx(logit.llf, abs=1e-6)
    alpha = logit.params["np.log(density)"]
    assert found.model.alpha == pytest.approx(alpha, rel=1e-4)
    assert found.model.k_a == pytest.approx(np.exp(-logit.params["Intercept"] / alpha), rel=1e-4)
    expected = np.exp(pd.concat([logit.params, logit.conf_int()], axis=1))
    terms = {"age": "age", "side=w": "Q('side=w')", "period=5": "C(step)[T.5]"}
    for term, name in terms.items():
        assert found.effects.loc["A", term].tolist() == pytest.approx(expected.loc[name], rel=1e-3)
    for end in found.table.loc["alpha", ["low", "high"]]:
        offset = end * np.log(rows["density"])
        held = smf.glm(formula, rows, family=sm.families.Binomial(), offset=offset).fit()
        assert 2 * (logit.llf - held.llf) == pytest.approx(3.8415, abs=0.02)
    assert "People adopt A sooner with higher age, and later with side=w." in found.answer
    assert found.effects.loc["A", "share due to neighbours"].tolist() == [1, 1, 1]


def test_two_contagions_are_a_multinomial_logit_on_it():
    table = history(spread(Model(0.8, 0.1, 0.1, a_given_b=3), initial_b=30))
    found = fit(table, NETWORK, interaction=True)
    rows, model = risk_table(table, NETWORK), found.model
    is_a = rows["contagion"] == "A"
    pulls = (rows["density"] / np.where(is_a, model.k_a, model.k_b)) ** model.alpha
    pulls *= np.where(is_a, model.a_given_b, model.b_given_a) ** rows["holds_other"]
    totals = pulls.groupby([rows["node"], rows["step"]]).sum()
    of_adoptions = np.log(pulls[rows["adopted"] == 1]).sum() - np.log1p(totals).sum()
    assert of_adoptions == pytest.approx(
        found.interaction.loc["none", "with_interaction"], abs=1e-3
    )
    assert rows["adopted_other"].sum() == (rows["adopted"] & rows["other_at_risk"]).sum()


def test_full_exposure_and_the_share_of_neighbours_have_the_intervals_of_their_profiles():
    table = history(spread(Model(alpha=1, k_a=6, epsilon_a=0.03))).drop(columns="dormant")
    found = fit(table, NETWORK, free=["k_a", "epsilon_a"], model=Model(alpha=1))
    rows = risk_table(table, NETWORK)
    density, adopted = rows["density"].to_numpy(), rows["adopted"].to_numpy() == 1

    def drop(ratio):
        def depth(log_epsilon):
            odds = np.exp(log_epsilon) * (1 + (ratio - 1) * density)
            return np.log1p(odds).sum() - np.log(odds[adopted]).sum()

        return found.log_likelihood + minimize(depth, -3).fun

    best = 1 + 1 / (found.model.k_a * found.model.epsilon_a)
    ratios = [best, *(brentq(lambda x: drop(x) - 1.9207, best, far) for far in (1, 100))]
    shares = [1 - (1 / (1 + (ratio - 1) * density[adopted])).mean() for ratio in ratios]
    assert found.effects.loc["A", "full exposure"].tolist() == pytest.approx(ratios, rel=5e-3)
    assert found.effects.loc["A", "share due to neighbours"].tolist() == pytest.approx(
        shares, rel=5e-3
    )


def test_an_odds_ratio_is_for_each_unit_as_given():
    table = history(spread(Model(epsilon_a=0.03)))
    people = PEOPLE.assign(born=12 * (2000 - PEOPLE["age"]))
    years, months = (fit(table, NETWORK, covariates=c, node_table=people) for c in ("age", "born"))
    assert months.log_likelihood == pytest.approx(years.log_likelihood)
    expected = years.effects.loc[("A", "age"), ["estimate", "high", "low"]] ** (-1 / 12)
    assert months.effects.loc["A", "born"].tolist() == pytest.approx(expected.tolist(), rel=1e-5)


def test_where_nobody_adopts_the_odds_ratio_is_0_and_no_reference_can_be_had():
    table = history(spread(Model(epsilon_a=0.03)))
    table.loc[table["adopted_a"] == 3, "adopted_a"] = 4
    people = PEOPLE.assign(
        side=PEOPLE["side"].where(table["adopted_a"].notna() | (FACTORS < 1), "x")
    )
    options = {"node_table": people, "period_effects": True}
    with pytest.warns(ResultWarning, match="Nobody with 'side=x' adopts A"):
        found = fit(table, NETWORK, covariates="side", **options)
    assert found.effects.loc["A"].loc[["side=x", "period=3"], "estimate"].tolist() == [0, 0]
    assert found.network.size == 400
    assert len(found.plot()) == 2 + len(found.table) + 2
    with pytest.raises(InputError, match=r"Nobody with side=x adopts A.*covariates=\{'side': 'n'"):
        fit(table, NETWORK, covariates={"side": "x"}, **options)


@pytest.mark.parametrize(
    "dormancy", ["absent", "seen", pytest.param("unseen", marks=pytest.mark.slow)]
)
@pytest.mark.filterwarnings("ignore:The chains have NOT")
def test_all_options_work_together_and_the_fit_saves_loads_and_repeats(dormancy):
    tau = 0 if dormancy == "absent" else 0.1
    runs = spread(Model(0.8, tau, tau, a_given_b=3, epsilon_a=0.02), initial_b=30, steps=3)
    table = history(resume(runs, network=LATER, steps=3, seed=2))
    options = {"interaction": True, "period_effects": True, "seed": 1, **COVARIATES}
    if dormancy == "absent":
        options["fixed"] = "tau_a,tau_b"
    if dormancy != "seen":
        table = table.drop(columns="dormant")
    found = fit(table, {0: NETWORK, 3: LATER}, max_sweeps=100, chains=2, **options)
    for term, truth in {"holds B": 3, "age": np.exp(0.03), "side=w": np.exp(-0.9)}.items():
        estimate, low, high = np.log(found.effects.loc["A", term])
        assert abs(estimate - np.log(truth)) < (high - low) / 2 * 3.5 / 1.96 < abs(estimate) * 2

    save(found, "fit.nc")
    loaded = Fit(load("fit.nc"))
    assert repr(loaded) == repr(found)
    pd.testing.assert_frame_equal(repeat(loaded).effects, found.effects, rtol=1e-4)
    assert len(found.answer.splitlines()) <= 8
    assert max(map(len, found.answer.splitlines())) <= 100
    assert repr(found).startswith(found.answer)
    save(found, "fit.csv")


def test_the_runs_in_the_picture_have_the_fitted_periods_and_covariates():
    table = history(spread(Model(k_a=1e9, epsilon_a=0.1))).drop(columns="dormant")
    table.loc[table["adopted_a"].isin([3, 4]), "adopted_a"] = 5
    found = fit(table, NETWORK, free=["epsilon_a"], period_effects=True, seed=1, **COVARIATES)
    simulated, observed = (found.dataset[name].sel(curve="A") for name in ("simulated", "observed"))
    assert (simulated.sel(time=4) == simulated.sel(time=2)).all()
    assert abs(simulated.mean("replicate") - observed).max() < 0.03


def test_the_risk_table_refuses_what_it_would_ignore():
    with pytest.raises(InputError, match="does not take interaction"):
        risk_table(history(spread(Model())), NETWORK, interaction=True)


@pytest.mark.slow
def test_the_priors_do_not_talk_a_weak_contagion_down():
    network = Topology("er:6", "same", 100).draw(seed=1)
    starts = {"initial_a": 0.03, "initial_b": 0, "history": True, "seed": 1}
    runs = simulate(Model(k_a=1e12, epsilon_a=0.03), network, runs=1, steps=20, **starts)
    table = history(runs).drop(columns="dormant")
    sampled, exact = (
        fit(table, network, end=20, fixed=fixed, seed=1, progress=False).effects.loc["A"]
        for fixed in ((), "tau_a")
    )
    assert sampled.low["share due to neighbours"] < 0.01
    assert (sampled.high >= exact.high - 1e-6).all()
