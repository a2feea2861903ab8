"""What `resume` returns and refuses. Its law is tested against the exact chain."""

import networkx as nx
import numpy as np
import pytest
import xarray as xr

import analysis
from codiffusion import InputError, Model, Multiplex, Topology, load, save
from stochastic import resume, simulate

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")

MODEL, NETWORK = Model(0.6, 0.05, 0.02), Topology("er", "rrg", 60)
FLOOD = Model(alpha=1, k_a=1e-12, k_b=1e-12)  # every exposed node adopts at once


def begun(model=MODEL, network=NETWORK, **options):
    defaults = {"runs": 4, "steps": 6, "initial_a": 3, "history": True, "seed": 1}
    return simulate(model, network, **(defaults | options))


@pytest.mark.parametrize("engine", ["compiled", "numpy"])
@pytest.mark.parametrize("time", ["discrete", "sequential", "continuous"])
def test_the_past_stays_and_the_time_axis_goes_on(time, engine):
    runs = begun(time=time, engine=engine)
    later = resume(runs, steps=9, seed=2)
    assert later.time.values.tolist() == list(range(16))
    assert later.drop_vars("history").sel(time=runs.time).equals(runs.drop_vars("history"))
    assert later.history.where(later.history <= 6).equals(runs.history)
    holders = (later.history.sel(event="A") <= later.time).mean("node")
    np.testing.assert_allclose(holders.transpose("run", "time"), later.adopted.sel(contagion="A"))
    assert (later.adopted.sel(time=15) > later.adopted.sel(time=6)).any()


def test_a_run_depends_on_its_number_alone():
    runs = begun()
    whole = resume(runs, steps=5, seed=2, workers=2)
    assert resume(runs.sel(run=[3, 1]), steps=5, seed=2).equals(whole.sel(run=[3, 1]))
    assert resume(runs.sel(run=2), steps=5, seed=2).equals(whole.sel(run=[2]))


def test_each_run_keeps_its_own_random_graph():
    options = {"initial_a": 1, "initial_b": 0}
    unbroken = begun(FLOOD, steps=4, **options)
    later = resume(unbroken.sel(time=slice(0, 1)), steps=3, seed=99)
    assert later.history.equals(unbroken.history)


def test_another_network_is_matched_by_label():
    path = Multiplex.from_networkx(nx.path_graph("abcd"))
    other = Multiplex.from_networkx(nx.path_graph("dbac"))
    factors = {"a": 1, "b": 1, "c": 0, "d": 1}
    runs = begun(FLOOD, path, steps=1, initial_a=["a"], initial_b=0, susceptibility=factors)
    times = resume(runs, network=other, steps=3).history.sel(run=0, event="A")
    assert times.fillna(-1).to_series().to_dict() == {"a": 0, "b": 1, "c": -1, "d": 2}


def test_a_campaign_needs_times_from_the_last_state_on():
    campaign = xr.DataArray([0, 0, 1e9], {"time": [6, 7, 8]})
    later = resume(begun(), Model(0), steps=3, susceptibility=campaign, seed=1)
    naive = later.counts.sel(state="naive")
    assert (naive.sel(time=8) == naive.sel(time=6)).all()
    assert (naive.sel(time=9) == 0).all()
    with pytest.raises(InputError, match="no value for time 9"):
        resume(later, steps=1)


def test_it_is_saved_and_repeated_through_every_change():
    first = resume(begun().sel(time=slice(0, 4)), Model(a_given_b=3), steps=3, seed=2)
    save(first, "first.nc")
    second = resume(load("first.nc"), network=Topology("er", "ba", 60), steps=4, susceptibility=2)
    save(second, "second.nc")
    assert analysis.repeat(load("second.nc")).identical(second)
    assert analysis.repeat(second, run=2).history.equals(second.history.sel(run=[2]))


def test_a_layer_from_a_function_is_passed_again():
    network = Topology(lambda seed: nx.gnm_random_graph(60, 120, seed), "same", 60)
    runs = begun(network=network)
    with pytest.raises(InputError, match="network="):
        resume(runs, steps=2)
    later = resume(runs, network=network, steps=2, seed=5)
    assert analysis.repeat(later, network=network).identical(later)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        (lambda runs: runs.drop_vars("history"), "history=True"),
        (lambda runs: runs.adopted, "whole result"),
        (lambda runs: runs.sel(time=slice(2, 6)), "lacks a part of 'time'"),
        (lambda runs: runs.sel(time=6), "needs 'counts'"),
        (lambda runs: runs.isel(node=slice(30)), "same nodes"),
        (lambda runs: xr.concat([runs, runs], "run"), "each run once"),
        (lambda runs: runs.assign(history=runs.history + 1), "does not match"),
    ],
)
def test_runs_that_cannot_go_on_are_refused(changed, message):
    with pytest.raises(InputError, match=message):
        resume(changed(begun()), steps=2)


def test_a_network_with_other_nodes_is_refused():
    with pytest.raises(InputError, match="same nodes"):
        resume(begun(), network=Topology("er", "er", 61), steps=2)
