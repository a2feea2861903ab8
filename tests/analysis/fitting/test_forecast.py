"""Forecasts, against exact chances on small networks. benchmarks/forecasting.py has coverage."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import analysis
from analysis.fitting.forecast import summary
from codiffusion import InputError, Model, Multiplex, ResultWarning, Topology, load, save
from stochastic import simulate

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")

PAIRS = 200
NETWORK = Multiplex.from_networkx(nx.Graph((2 * n, 2 * n + 1) for n in range(PAIRS)))
KNOWN = Model(1, 0, 0, 4, 2, epsilon_a=0.05, epsilon_b=0.02, a_given_b=3)


def pairs_table():
    """The first of each pair holds A from 2001. Up to 2004, a quarter of the others adopt B."""
    table = pd.DataFrame({"node": range(2 * PAIRS), "adopted_a": np.nan, "adopted_b": np.nan})
    table.loc[::2, "adopted_a"] = 2001
    table.loc[1 : PAIRS // 2 : 2, "adopted_b"] = np.resize([2002, 2003, 2004], PAIRS // 4)
    return table


@pytest.fixture(scope="module")
def known():
    return analysis.fit(pairs_table(), NETWORK, free=[], model=KNOWN, start=2001, end=2004, seed=1)


def first_step(runs, nodes, event="A"):
    """How many of these nodes adopt in the first step, and of how many."""
    times = runs["history"].sel(node=list(nodes), event=event)
    return int((times == 1).sum()), times.size


def fits(counts, chance):
    return stats.binomtest(*counts, chance).pvalue > 1e-4


HOLDERS_OF_B, NAIVE = range(1, PAIRS // 2, 2), range(PAIRS // 2 + 1, 2 * PAIRS, 2)


@pytest.mark.parametrize(
    ("without", "for_holders", "for_naive"),
    [
        (None, 0.9 / 1.9, 0.3 / 1.32),
        ("interaction", 0.3 / 1.3, 0.3 / 1.32),
        ("B", 0.3 / 1.3, 0.3 / 1.3),
        ("Neighbors", 0.15 / 1.15, 0.05 / 1.07),
        (["interaction", "neighbours"], 0.05 / 1.05, 0.05 / 1.07),
    ],
)
def test_the_first_step_has_the_models_chances(known, without, for_holders, for_naive):
    runs = known.forecast(1, runs=100, without=without, history=True, seed=2)
    assert fits(first_step(runs, HOLDERS_OF_B), for_holders)
    assert fits(first_step(runs, NAIVE), for_naive)
    assert not fits(first_step(runs, NAIVE), 1.3 * for_naive)
    assert runs["adopted"].sel(contagion="B").any() == (without != "B")


@pytest.mark.parametrize(("start", "step"), [(None, 3), (2002, 1), ("2001", 0)])
def test_time_0_is_the_observed_state(known, start, step):
    runs = known.forecast(4, runs=3, start=start, seed=2)
    assert (runs["adopted"].sel(time=0).values == known.dataset["observed"].values[step]).all()
    assert (runs.attrs["start"], runs.attrs["end"]) == (str(2001 + step), str(2005 + step))
    assert (runs["counts"].sum("state") == 2 * PAIRS).all()
    assert runs.sizes["time"] == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 2005}, "from 2001 to 2004"),
        ({"without": "ties"}, "neighbours"),
        ({"cascade": 1}, "cascade"),
        ({"runs": 10**9}, "Ask for fewer"),
    ],
)
def test_bad_input_is_named(known, options, message):
    with pytest.raises(InputError, match=message):
        known.forecast(3, **options)


def test_the_uncertainty_of_a_rate_widens_the_band_as_the_beta_binomial_says():
    table = pairs_table().drop(columns="adopted_a").rename(columns={"adopted_b": "adopted_a"})
    options = {"model": Model(alpha=1, k_a=1e12), "start": 2001, "end": 2004, "seed": 1}
    found = analysis.fit(table, NETWORK, free=["epsilon_a"], **options)
    runs = found.forecast(10, runs=400, seed=3)
    new = 400 * (runs["adopted"].sel(contagion="A", time=10).values - 50 / 400)
    trials = 400 + 383 + 366
    chance = 1 - (1 - stats.beta(50.5, trials - 50).ppf(np.linspace(0, 1, 2001)[1:-1])) ** 10
    by_chance = np.mean(350 * chance * (1 - chance))
    expected = by_chance + np.var(350 * chance)
    assert expected > 3 * by_chance
    # The variance of 400 runs, whose parameters come from 600 draws, errs by about a tenth.
    assert new.var() == pytest.approx(expected, rel=0.35)
    with pytest.warns(ResultWarning, match="has no interaction"):
        found.forecast(1, runs=1, without="interaction")


def test_a_late_contagion_arrives_as_it_did():
    table = pairs_table()
    options = {"start": 2001, "end": 2004, "entry_b": 2003, "seed": 1}
    found = analysis.fit(table, NETWORK, free=[], model=KNOWN, **options)
    shares = found.forecast(3, runs=5, start=2001, seed=1)["adopted"].sel(contagion="B").values
    assert (shares[:, :3] == np.array([0, 17, 34]) / 400).all()
    assert (shares[:, 3] > shares[:, 2]).all()


def test_each_step_has_its_own_network_and_the_last_one_stays():
    apart = Multiplex.from_networkx(nx.Graph((n, (n + 2) % 400) for n in range(400)))
    options = {"free": [], "model": KNOWN, "start": 2001, "end": 2004, "seed": 1}
    found = analysis.fit(pairs_table(), {2001: NETWORK, 2003: apart}, **options)
    for start, chance in ((2002, 0.3 / 1.32), (2003, 0.05 / 1.07), (None, 0.05 / 1.07)):
        runs = found.forecast(2, runs=40, start=start, history=True, seed=2)
        assert fits(first_step(runs, NAIVE[30:-5]), chance)


def test_covariates_and_periods_act_as_they_were_fitted():
    people = pd.DataFrame({"node": range(400), "keen": np.arange(400) % 2})
    first_year = np.where(np.arange(400) % 8 < 1 + 3 * people["keen"], 1, np.nan)
    table = people.assign(adopted_a=np.where(np.arange(400) % 80 == 7, 2, first_year))
    found = analysis.fit(
        table,
        NETWORK,
        free=["epsilon_a"],
        model=Model(alpha=1, k_a=1e12),
        covariates=["keen"],
        period_effects=True,
        start=0,
        end=2,
        seed=1,
    )
    runs = found.forecast(3, start=0, history=True, seed=2)
    adopted = (runs["history"].sel(event="A") == 1).mean("run").values
    # A draw's chance errs by 0.035 at most, and the mean of 200 draws by a tenth of that.
    assert [adopted[::2].mean(), adopted[1::2].mean()] == pytest.approx([0.25, 0.5], abs=0.04)
    later = runs["adopted"].sel(contagion="A").mean("run").diff("time").values[1:]
    assert (later < 0.03).all()
    assert "later half" in runs.attrs["notes"]


def test_those_who_left_adopt_nothing_and_are_counted():
    table = pairs_table().assign(last_observed=np.where(np.arange(400) >= 300, 2002, 2004))
    found = analysis.fit(table, NETWORK, free=[], model=KNOWN, start=2001, end=2004, seed=1)
    with pytest.warns(ResultWarning, match="100 nodes that left"):
        runs = found.forecast(3, runs=20, start=2001, history=True, seed=1)
    times = runs["history"].sel(node=slice(300, None), event=["A", "B"])
    assert times.max() == 1


@pytest.fixture(scope="module")
def simulated():
    network = Topology("er:5", "same", nodes=150).draw(seed=1)
    starts = {"initial_a": 8, "initial_b": 0}
    runs = simulate(Model(1, 0.25), network, runs=2, steps=8, history=True, seed=1, **starts)
    return runs, network


def test_seen_dormancy_is_kept_and_the_runs_take_the_cascades_in_turn(simulated):
    truth, network = simulated
    found = analysis.fit(analysis.history(truth), network, free=["k_a", "tau_a"], end=8, seed=1)
    runs = found.forecast(5, runs=6, start=5, seed=4)
    assert runs["cascade"].values.tolist() == [0, 1] * 3
    assert (runs["counts"].values[:2, 0] == truth["counts"].values[:, 5]).all()
    fewer = found.forecast(5, runs=3, start=5, seed=4, workers=1)
    assert fewer["counts"].equals(runs["counts"].isel(run=slice(3)))

    save(found, "fit.nc")
    save(runs, "runs.nc")
    again = analysis.Fit(load("fit.nc")).forecast(5, runs=6, start=5, seed=4)
    assert load("runs.nc").identical(again)
    assert list(summary(runs).index) == ["A"]
    assert analysis.summarise(runs)["ceiling"].notnull().all()
    assert "Forecast from 5" in found.plot_forecast(runs).get_title()


@pytest.mark.slow
def test_unseen_dormancy_is_drawn_anew_for_each_run(simulated):
    truth, network = simulated
    table = analysis.history(truth.isel(run=[0])).drop(columns="dormant")
    found = analysis.fit(table, network, free=["k_a", "tau_a"], end=8, seed=1)
    dormant = found.forecast(0, seed=1)["counts"].sel(time=0, state="A_dormant")
    assert dormant.std() > 2
    assert dormant.min() <= truth["counts"].sel(run=0, time=8, state="A_dormant") <= dormant.max()
