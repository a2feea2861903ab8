"""The derived parts of the theory, each against an independent calculation."""

import numba
import numpy as np
import pytest

import meanfield
from codiffusion import Model
from codiffusion.model.rates import rates_of
from meanfield.lattice_front.constants import MEASURED
from meanfield.lattice_front.disc import on_torus
from meanfield.lattice_front.onset import takeoff
from meanfield.lattice_front.outcomes import OUTCOMES, Endings, outcomes_of
from meanfield.lattice_front.percolation import lattice_of, percolation, transmissibility
from meanfield.lattice_front.random_layer import Lacking, Layer
from meanfield.lattice_front.scope import chances_of
from meanfield.lattice_front.trajectories import ADOPTED_B, trajectories


def in_python(function):
    """Helpers of compiled code cannot be called from Python."""
    return getattr(function, "py_func", function)


def layer_of(model, degree=4):
    return Layer(chances_of(rates_of(model), 1, degree), model.tau_b, model.taus["tau_ab"])


@pytest.mark.parametrize(("alpha", "degree"), [(0.3, 3), (1.4, 4)])
def test_b_alone_follows_the_general_master_equations(alpha, degree):
    model, nodes, steps = Model(alpha, 0, 0.04), 400, 150
    out = np.empty((1, 5, steps + 1))
    lattice = lattice_of(chances_of(rates_of(model), 0, 4), 0.0, 0.02, nodes)
    layer = layer_of(model, degree)
    trajectories(MEASURED, lattice, layer, 0.01, False, np.ones(1), np.zeros(steps + 1), out)
    general = meanfield.solve(
        model,
        closure="master-equation",
        degree=(0, degree),
        time="discrete",
        steps=steps,
        initial_a=0.0,
        initial_b=1 / nodes,
    )
    assert out[0, ADOPTED_B, -1] > 0.8
    np.testing.assert_allclose(out[0, ADOPTED_B], general.adopted.sel(contagion="B"), atol=1e-9)


@pytest.mark.parametrize(("alpha", "tau", "degree"), [(0.3, 0.3, 3), (1.2, 0.07, 4), (1, 0.2, 9)])
def test_b_dies_out_as_the_branching_process_says(alpha, tau, degree):
    model = Model(alpha, 0, tau)
    start = takeoff(layer_of(model, degree), 0.0, np.zeros(3000), 10**7)
    assert 1 - start.survival == pytest.approx(meanfield.extinction(model, degree=degree), abs=1e-6)


def test_where_all_hold_a_b_goes_dormant_as_holders_of_both_do():
    # All adopt A in the first step. B is so slow that it hardly moves in that step.
    model = Model(4.0, 0, 4e-4, tau_ab=1e-4)
    start = takeoff(layer_of(model), 0.0, np.ones(100_000), 10**7)
    assert 1 - start.survival == pytest.approx(meanfield.extinction(Model(4.0, 0, 1e-4)), abs=5e-4)


def test_a_slow_b_cannot_take_off_among_the_dormant_nodes_that_a_leaves():
    theory = meanfield.front(Model(1.2, 0.02, 0.0, k_a=0.3, k_b=100.0))
    assert theory.weight.sel(outcome="A") > 0.95


@pytest.mark.parametrize("degree", [3, 4, 6])
def test_without_dormancy_the_limit_of_b_is_that_of_a_yule_process(degree):
    # Edges start at `degree` and come in lots of degree - 2, so the limit has this gamma shape.
    start = takeoff(layer_of(Model(k_b=50.0), degree), 0.0, np.zeros(20_000), 10**6)
    assert start.survival == 1
    assert start.shape == pytest.approx(degree / (degree - 2), rel=0.02)


def test_a_subcritical_outbreak_has_the_mean_size_of_a_geometric_series():
    model = Model(1.2, 0, 0.3)
    p = 1 / (1 + 8**1.2)
    first = p / (1 - (1 - p) * 0.7)
    expected = 1 + 4 * first / (1 - 3 * 0.7 * first)
    assert takeoff(layer_of(model), 0.0, np.zeros(700), 6400).minor[-1] == pytest.approx(expected)


def test_transmissibility_is_the_sum_over_a_carriers_life():
    p, tau_a, tau_ab, ahead = 0.1, 0.08, 0.03, Lacking(0.5, 0.3, 0.05)
    only_a, both, total = 0.5 * (1 - tau_a), 0.3 * (1 - tau_ab), 0.0
    for step in range(500):
        total += (only_a + both) * p * (1 - p) ** step
        only_a, both = only_a * 0.95 * (1 - tau_a), (both + only_a * 0.05) * (1 - tau_ab)
    lattice = lattice_of(np.array([0, p, 2 * p]), tau_a, tau_ab, 400)
    assert in_python(transmissibility)(p, lattice, ahead) == pytest.approx(total)


def test_the_percolation_line_passes_through_the_known_thresholds():
    line = numba.njit(lambda lattice, ahead: percolation(MEASURED, lattice, ahead))
    p = 1e-4  # so small that steps are as continuous time
    independent = np.array([0, p, 1 - (1 - p) ** 2])
    diluted = line(lattice_of(independent, 0.0, 0.0, 400), Lacking(0.6, 0.0, 0.0))
    assert diluted.threshold == pytest.approx(0.592746, abs=1e-5)
    # Tome and Ziff (2010), Phys. Rev. E 82, 051921, for an epidemic on the square lattice.
    tau = p * (1 / 0.53841 - 1)
    epidemic = line(lattice_of(independent, tau, tau, 400), Lacking(1.0, 0.0, 0.0))
    assert epidemic.threshold == pytest.approx(0.53841, abs=0.01)


@pytest.mark.parametrize("area", [0.5, 0.8, 1.0, 1.4, 1.6])
def test_a_disc_covers_as_much_of_a_torus_as_a_count_of_points_says(area):
    axis = (np.arange(600) + 0.5) / 1200
    inside = np.pi * (axis[:, None] ** 2 + axis**2) < area
    assert in_python(on_torus)(area) == pytest.approx(inside.mean(), abs=2e-4)


def test_endings_are_split_as_sampled_runs_are():
    adopted = np.linspace(1e-4, 0.03, 21)
    survival, spread = np.linspace(1, 0.4, 21), np.full(21, 0.3)
    endings = Endings.of(adopted[None], survival[None], spread[None])
    chances, curves = endings.split(adopted[None], 0.01)
    rng, count = np.random.default_rng(1), 100_000
    ends = np.minimum((rng.random((count, 1)) < survival).sum(axis=1), 20)
    runs = adopted[np.minimum(np.arange(21), ends[:, None])] * rng.lognormal(
        -0.045, 0.3, (count, 1)
    )
    took_off = runs[:, -4:].mean(axis=1) >= 0.01
    assert chances[0, 0] == pytest.approx(took_off.mean(), abs=4 * 0.5 / count**0.5)
    for curve, chosen in zip(curves[:, 0], (runs[took_off, -1], runs[~took_off, -1]), strict=True):
        assert curve[-1] == pytest.approx(chosen.mean(), abs=4 * chosen.std() / len(chosen) ** 0.5)


def test_runs_are_sorted_by_a_level_for_each_contagion():
    places = outcomes_of([0.02, 0.02, 0.005, 0.005], [0.06, 0.05, 0.06, 0.02], 6400)
    assert [OUTCOMES[place] for place in places] == ["both", "A", "B", "neither"]
