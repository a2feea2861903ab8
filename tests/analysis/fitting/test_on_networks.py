import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from analysis import Fit, fit, history, repeat
from analysis.fitting.mcmc.posterior import shortfall
from codiffusion import (
    InputError,
    Model,
    Multiplex,
    ResultWarning,
    Topology,
    load,
    read_multiplex,
    save,
)
from stochastic import simulate

NETWORK = Topology("er:5", "same", 200).draw(seed=1)
QUICK = {"effective_samples": 50, "chains": 2, "workers": 1, "end": 20, "seed": 1}


def spread(model, **options):
    options = {"runs": 1, "steps": 20, "initial_a": 10, "initial_b": 0, "seed": 1} | options
    return history(simulate(model, NETWORK, history=True, **options))


@pytest.fixture(scope="module")
def seen():
    return spread(Model(alpha=0.8, tau_a=0.05))


@pytest.fixture(scope="module")
def unseen(seen):
    return seen.drop(columns="dormant")


@pytest.fixture(scope="module")
def sampled(unseen):
    return fit(unseen, NETWORK, **QUICK)


def test_brazils_corn_has_the_maximum_that_two_other_programs_found(surveys):
    folder = surveys / "brazil_farmers"
    network = read_multiplex(folder / "ties.csv", layers="influential", direction="reverse")
    found = fit(folder / "adoptions.csv", network, columns="adopted_b=", fixed=["tau_a"])
    assert found.network.size == 692
    assert found.log_likelihood == pytest.approx(-1939.917, abs=5e-4)
    assert found.table["estimate"].tolist() == pytest.approx([1.5360, 3.0684, 0.03289], rel=2e-4)
    assert "does not reproduce" in found.verdict  # adoption is much slower before 1956 than after


def test_the_default_free_parameters_suit_the_data(sampled, unseen):
    assert sampled.table.index.tolist() == ["alpha", "k_a", "tau_a"]
    assert sampled.log_likelihood is None
    assert "A: the evidence for contagion survives" in sampled.verdict
    unaided = spread(Model(epsilon_a=0.01)).drop(columns="dormant")
    held = fit(unaided, NETWORK, fixed="tau_a", model=Model(alpha=1))
    assert held.table.index.tolist() == ["k_a", "epsilon_a"]
    assert (held.model.alpha, held.model.tau_a) == (1, 0)


@pytest.mark.slow
def test_a_seed_gives_one_fit_on_any_number_of_cores(sampled, unseen):
    assert fit(unseen, NETWORK, **QUICK | {"workers": 2}).dataset.identical(sampled.dataset)


def test_a_saved_fit_gives_back_all_that_it_showed_and_can_be_repeated(sampled):
    save(sampled, "fit.nc")
    loaded = Fit(load("fit.nc"))
    pd.testing.assert_frame_equal(loaded.table, sampled.table)
    assert (loaded.model, loaded.verdict, loaded.network) == (
        sampled.model,
        sampled.verdict,
        NETWORK,
    )
    curves, hazard, *parameters = loaded.plot()
    assert len(curves.lines) == 101
    assert hazard.get_title() == "Hazard of A against exposure"
    assert [ax.get_xlabel() for ax in parameters] == [r"$\alpha$", "$K_A$", r"$\tau_A$"]
    assert repeat(loaded).dataset["draws"].equals(sampled.dataset["draws"])
    save(sampled, "fit.csv")
    assert pd.read_csv("fit.csv")["high"].tolist() == pytest.approx(sampled.table["high"].tolist())


def test_chains_that_are_cut_short_say_so(unseen):
    with pytest.warns(ResultWarning, match="NOT converged"):
        found = fit(unseen, NETWORK, **QUICK | {"max_sweeps": 20})
    assert "NOT converged" in found.verdict


def test_one_density_cannot_tell_alpha_from_k():
    pairs = nx.Graph([(n, n + 1) for n in range(0, 60, 2)])
    waits = np.random.default_rng(1).geometric(0.3, 30)
    table = pd.DataFrame(
        {"node": range(60), "adopted_a": np.column_stack([0 * waits, waits]).ravel()}
    )
    found = fit(table, Multiplex.from_networkx(pairs), free=["alpha", "k_a"])
    assert not found.table["identified"].any()
    assert found.table["estimate"].isna().all()
    assert found.table.loc["alpha", ["low", "high"]].tolist() == [0, np.inf]
    assert "Not identified: alpha, k_a" in found.verdict
    odds = len(waits) / (waits.sum() - len(waits))
    assert found.model.k_a**-found.model.alpha == pytest.approx(odds, rel=1e-4)


@pytest.mark.slow
def test_without_contagion_the_prior_does_not_pass_for_knowledge():
    table = spread(Model(k_a=1e9, epsilon_a=0.03)).drop(columns="dormant")
    found = fit(table, NETWORK, **QUICK | {"effective_samples": 200})
    assert found.table["identified"].to_dict() == {
        "alpha": False, "k_a": False, "epsilon_a": True, "tau_a": False
    }  # fmt: skip
    assert found.table.loc["k_a", "high"] == np.inf
    assert "no clear evidence" in found.verdict


@pytest.mark.parametrize(
    ("k", "dormancy"),
    [
        (0.3, "seen"),
        (0.1, "seen"),
        *(pytest.param(k, "unseen", marks=pytest.mark.slow) for k in (0.3, 0.1)),
    ],
)
def test_an_interval_that_holds_only_at_a_limit_of_the_search_is_open(k, dormancy):
    # At K = 0.1 it is the pull that meets its limit, and at 0.3 it is alpha.
    network = Topology("rrg:4" if k == 0.3 else "rrg:12", "same", 600).draw(seed=1)
    starts = {"initial_a": 0.1 if k == 0.3 else 0.01, "initial_b": 0}
    runs = simulate(
        Model(20, 0.02, k_a=k), network, runs=1, steps=20, history=True, seed=2, **starts
    )
    table = history(runs) if dormancy == "seen" else history(runs).drop(columns="dormant")
    found = fit(table, network, **QUICK).table
    assert not found["identified"]["alpha"]
    assert found["high"]["alpha"] > 20
    assert found["low"]["k_a"] < k < found["high"]["k_a"]
    assert found["identified"]["tau_a"] or dormancy == "unseen"


def test_chains_converge_only_at_an_r_hat_of_1_01(sampled):
    assert shortfall(np.array([1000]), np.array([1.015]), 400) > 1
    assert sampled.table["r_hat"].max() <= 1.01


def test_a_trend_does_not_pass_for_contagion():
    times = np.rint(np.random.default_rng(1).normal(10, 3, 200)).clip(0)
    table = pd.DataFrame({"node": range(200), "adopted_a": times})
    found = fit(table, NETWORK, free=["epsilon_a"])
    assert found.evidence.loc[("A", "constant"), "p_value"] < 1e-6
    assert "does not survive" in found.verdict
    at_risk, adopting = np.array(
        [((times >= t).sum(), (times == t).sum()) for t in np.unique(times)[1:-1]]
    ).T
    share = adopting / at_risk
    expected = adopting @ np.log(share) + (at_risk - adopting) @ np.log(1 - share)
    assert found.evidence.loc[("A", "by period"), "without_contagion"] == pytest.approx(expected)


def test_each_cascade_starts_at_its_own_first_adoption(seen):
    options = {"free": [], "model": Model(alpha=0.8, tau_a=0.05)}
    events = ["adopted_a", "dormant"]
    early = seen.assign(**{name: seen[name].where(seen[name] <= 15) for name in events})
    late = early.assign(run=1, **{name: early[name] + 5 for name in events})
    apart = [fit(seen, NETWORK, end=end, **options).log_likelihood for end in (20, 15)]
    together = fit(pd.concat([seen, late]), NETWORK, end=20, **options)
    assert together.log_likelihood == pytest.approx(sum(apart))
    rest = fit(seen, NETWORK, start=15, end=20, **options)
    assert rest.log_likelihood == pytest.approx(apart[0] - apart[1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": ["k_a"], "model": Model(epsilon_a=0.1)}, "contradicts tau_a=0. Free tau_a"),
        ({"free": ["k_a", "tau_a"]}, r"adoptions of A had no active neighbour.*Free epsilon_a"),
        ({"free": ["k_b"]}, "nobody in the data adopts B"),
        ({"free": ["beta"]}, "must be one of 'alpha'"),
        ({"free": ["k_a"], "model": Model(alpha=0)}, "no effect at alpha=0"),
        ({"free": "alpha", "fixed": "alpha"}, "both free and fixed"),
        ({"start": 30}, "no step between"),
        ({"network": Topology("er:5", "same", 200)}, "drawn at random"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_the_way_out(options, message):
    table = spread(Model(tau_a=0.1, epsilon_a=0.02))
    with pytest.raises(InputError, match=message):
        fit(table, **{"network": NETWORK} | options)


def test_a_fixed_tau_that_rules_the_data_out_is_refused(unseen):
    with pytest.raises(InputError, match="impossible"):
        fit(unseen, NETWORK, model=Model(tau_a=1), **QUICK)


@pytest.mark.slow
def test_on_a_large_network_the_sampler_finds_the_truth_and_not_a_near_miss():
    truth, network = Model(0.8, 0.02, 0.05), Topology("rrg", "er", 4000).draw(seed=3)
    runs = simulate(
        truth, network, runs=1, steps=100, initial_a=20, initial_b=20, history=True, seed=3
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error", ResultWarning)
        found = fit(history(runs).drop(columns="dormant"), network, end=100, seed=3)
    draws = found.dataset["draws"]
    mean, sd = draws.mean(["chain", "draw"]).values, draws.std(["chain", "draw"]).values
    values = np.array([getattr(truth, name) for name in found.table.index])
    assert (abs(mean - values) < 3.5 * sd).all()
    assert (abs(mean - 1.6 * values) > 3.5 * sd).all()


def test_an_exact_fit_in_format_2_keeps_its_estimates_and_gets_truer_intervals():
    saved = Fit(load(Path(__file__).parents[2] / "saved/v2/exact_fit.nc"))
    with pytest.raises(InputError, match=r"analysis\.repeat"):
        _ = saved.effects
    with pytest.warns(ResultWarning, match="because of a correction"):
        again = repeat(saved)
    assert again.table.estimate.tolist() == pytest.approx(saved.table.estimate.tolist(), rel=1e-5)
    assert len(again.effects) == 2

    def fall(tau):  # of the log-likelihood, as one of 25 active steps ended in dormancy
        return np.log(0.04 / tau) + 24 * np.log(0.96 / (1 - tau))

    assert fall(again.table.low["tau_a"]) == pytest.approx(1.92, abs=0.02)
    assert fall(saved.table.low["tau_a"]) != pytest.approx(1.92, abs=0.02)
