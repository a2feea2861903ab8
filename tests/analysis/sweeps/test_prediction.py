"""A theory's sweep, against one solution for each cell."""

from dataclasses import replace

import numpy as np
import pytest

import analysis
import codiffusion
import meanfield
from analysis.curves.definitions import measure
from codiffusion import InputError, Model, Topology

MODEL = Model(0.9, 0.04, 0.03, b_given_a=4)
SMALL = Topology("rrg", "rrg", 100)
OVER = {"alpha": [0.8, 1.2], "tau_b": [0.0, 0.1]}
MANY = {"steps": 20, "initial_a": 0.1, "initial_b": 0.1, "seed": 1}


@pytest.mark.parametrize(
    ("layer", "degree", "time"),
    [
        ("complete", None, "continuous"),
        ("mixed:4", 4, "continuous"),
        ("mixed:40", 40, "discrete"),
        ("er:1", "er:1", "discrete"),
    ],
)
def test_each_cell_is_that_of_solve(layer, degree, time):
    over = {"alpha": [0.0, 0.1, 1.3], "adoption": ["inclusive", "exclusive"], "entry_a": [0, 1]}
    over |= {"initial_b": [0.0, 0.001]}
    options = {"time": time, "steps": 20, "initial_a": 0.01}
    network = Topology(layer, layer, 1000)
    found = analysis.sweep(MODEL, network, over=over, theory="mean-field", **options)
    assert found.ceiling.dims == (*over, "contagion")
    for place in np.ndindex(found.started_a.shape):
        cell = found.isel(dict(zip(over, place, strict=True)))
        alpha, adoption, entry_a, initial_b = (cell[name].item() for name in over)
        model = replace(MODEL, alpha=alpha, adoption=adoption)
        curves = meanfield.solve(
            model, degree=degree, entry_a=entry_a, initial_b=initial_b, **options
        )
        for name, expected in measure(curves.adopted.values.T)._asdict().items():
            np.testing.assert_allclose(cell[name], expected, rtol=0, atol=1e-6)


def test_one_hard_cell_does_not_hide_among_easy_ones():
    over = {"tau_a": [0.1, *np.linspace(0.9, 1, 300)]}
    options = {"time": "continuous", "initial_a": 0.000654, "initial_b": 0}
    network = Topology("complete", "complete", 10**6)
    found = analysis.sweep(
        Model(1.2), network, over=over, theory="mean-field", steps=1000, **options
    )
    curves = meanfield.solve(Model(1.2, 0.1), steps=1000, **options).adopted.values
    assert found.ceiling[0, 0] == pytest.approx(measure(curves.T).ceiling[0], abs=1e-6)


@pytest.mark.slow
def test_the_other_theories_have_their_maps():
    model, over = Model(1.2, tau_b=0.07), {"k_b": [1.5, 2.0]}
    front = meanfield.front(model)
    found = analysis.sweep(model, over=over, theory="front")
    np.testing.assert_allclose(found.ceiling[1], (front.weight * front.ceiling).sum("outcome"))
    shares = {name: MANY[name] for name in ("steps", "initial_a", "initial_b")}
    solved = {
        "master-equation": meanfield.solve(
            model, closure="master-equation", degree=4, time="discrete", **shares
        ),
        "message-passing": meanfield.message_passing(model, SMALL, **MANY),
    }
    for name, theory in solved.items():
        found = analysis.sweep(model, SMALL, over={"k_b": [2.0]}, theory=name, **MANY)
        np.testing.assert_allclose(found.ceiling[0], measure(theory.adopted.values.T).ceiling)


def test_it_is_drawn_subtracted_saved_and_repeated():
    found = analysis.sweep(MODEL, SMALL, over=OVER, theory="mean field", out="map.nc", **MANY)
    simulated = analysis.sweep(MODEL, SMALL, over=OVER, runs=3, **MANY)
    assert set(found) == set(simulated)
    assert len(analysis.plot_heatmaps(found, show="half_time")) == 1
    assert len(analysis.plot_heatmaps(found.ceiling - simulated.ceiling.mean("run"))) == 1
    assert len(analysis.plot_trend(found, show="half_time").lines) == 2
    with pytest.raises(InputError, match="ceiling_sd"):
        analysis.plot_heatmaps(found, show="ceiling_sd")
    assert analysis.repeat(codiffusion.load("map.nc")).identical(found)
    assert analysis.repeat(found.sel(alpha=1.2)).ceiling.dims == ("tau_b", "contagion")


def test_it_never_replaces_another_result_unasked():
    simulated = analysis.sweep(MODEL, SMALL, over=OVER, runs=1, out="map.nc", **MANY)
    options = {"over": OVER, "out": "map.nc", **MANY}
    with pytest.raises(InputError, match="theory is not set there"):
        analysis.sweep(MODEL, SMALL, theory="mean-field", **options)
    assert codiffusion.load("map.nc").identical(simulated)
    found = analysis.sweep(MODEL, SMALL, theory="mean-field", overwrite=True, **options)
    assert analysis.sweep(MODEL, SMALL, theory="mean-field", **options).identical(found)
    with pytest.raises(InputError, match="other settings"):
        analysis.sweep(MODEL, SMALL, runs=1, **options)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"theory": "pair"}, "theory"),
        ({"runs": 5}, "runs"),
        ({"engine": "numpy"}, "engine"),
        ({"time": "sequential"}, "sequential"),
        ({"susceptibility": 2}, "susceptibility"),
        ({"theory": "front", "over": {"a_given_b": [1, 2]}}, "a_given_b must be 1"),
        ({"theory": "master-equation", "over": {"layer_a": ["rrg", "complete"]}}, "no fixed edges"),
    ],
)
def test_what_it_cannot_take_is_named(options, named):
    with pytest.raises(InputError, match=named):
        analysis.sweep(Model(), **{"over": OVER, "theory": "mean-field"} | options)
