from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analysis
import codiffusion
import meanfield
import stochastic
from codiffusion import InputError, Model, ResultWarning, Topology
from meanfield.lattice_front.outcomes import outcomes_of

GOAL = 0.02

# From 8,000 runs of an independent implementation: the mean ceilings of A and B, then the mean
# adopted shares at time 50. Their standard errors are at most 0.005.
REFERENCE = {
    (1.2, 0.0, 0.0): (1.0, 1.0, 0.02149, 0.28262),
    (1.2, 0.0, 0.02): (0.1407, 0.9394, 0.02135, 0.13673),
    (1.2, 0.0, 0.07): (0.3889, 0.6245, 0.02161, 0.01984),
    (1.2, 0.0, 0.1): (0.6844, 0.3256, 0.02151, 0.00686),
    (0.2, 0.0, 0.01): (0.5183, 0.9977, 0.25844, 0.99775),
    (0.2, 0.0, 0.02): (0.2151, 0.9965, 0.18531, 0.99649),
    (0.2, 0.0, 0.03): (0.1439, 0.9956, 0.13738, 0.99556),
    (1.6, 0.0, 0.04): (0.5242, 0.4803, 0.00516, 0.00236),
    (1.6, 0.1, 0.02): (0.0006, 0.8179, 0.0006, 0.00441),
}


def mean(theory, name="ceiling"):
    return (theory.weight * theory[name]).sum("outcome").sel(contagion=["A", "B"])


@pytest.mark.parametrize("setting", REFERENCE)
def test_the_reference_table(setting):
    theory = meanfield.front(Model(*setting))
    np.testing.assert_allclose(mean(theory), REFERENCE[setting][:2], atol=GOAL)
    early = mean(theory, "adopted").sel(time=50)
    np.testing.assert_allclose(early, REFERENCE[setting][2:], rtol=0.07)  # the worst is 0.067


@pytest.mark.parametrize(("alpha", "tau_a"), [(0.2, 0), (1.6, 0.1), (2.2, 0.02)])
def test_in_the_first_step_each_of_four_neighbours_feels_one_adopter(alpha, tau_a):
    # B's first adopter and its neighbours are 5 of 6,400 nodes, and the curves get rescaled.
    adopters = 6400 * mean(meanfield.front(Model(alpha, tau_a)), "adopted").sel(time=1)[0] - 1
    assert adopters == pytest.approx(4 / (1 + 8**alpha), rel=0.01)


def test_the_table_tells_apart_a_model_in_which_a_does_not_help_b():
    wrong = meanfield.front(Model(1.2, 0.0, 0.1, tau_ab=0.1))
    assert abs(mean(wrong)[1] - REFERENCE[1.2, 0.0, 0.1][1]) > 2 * GOAL


def test_b_saves_an_a_that_cannot_percolate_alone():
    # The reference gives 0.218. So near the threshold the theory is known to be 0.04 too high.
    model = Model(1.2, 0.1, 0.0)
    with pytest.warns(ResultWarning, match="percolation threshold"):
        assert mean(meanfield.front(model))[0] == pytest.approx(0.2178, abs=0.045)
    assert mean(meanfield.front(replace(model, tau_ab=0.1)))[0] < 0.01


@pytest.mark.filterwarnings("error")
def test_the_warning_comes_at_the_published_threshold_and_not_far_from_it():
    def at(transmissibility):  # at alpha = 1 and a small chance, A alone is the usual epidemic
        return meanfield.front(Model(1, (1 / transmissibility - 1) / 41, 1, k_a=10), steps=5000)

    at(0.4), at(0.75)
    with pytest.raises(ResultWarning, match="percolation threshold"):
        at(0.53841)  # Tome and Ziff (2010), Phys. Rev. E 82, 051921


def test_while_b_is_rare_its_outcomes_add_up_to_the_mean_of_its_branching_process():
    nodes, tau, p = 10**6, 0.1, 1 / (1 + 8**1.2)
    theory = meanfield.front(Model(1.2, 0, tau, tau_ab=tau), nodes)
    growth = (1 + 2 * p) * (1 - tau)  # an edge that passes B on is replaced by three
    expected = 1 + 4 * p * (growth**60 - 1) / (growth - 1)
    assert nodes * mean(theory, "adopted").sel(time=60)[1] == pytest.approx(expected, rel=0.01)


def test_without_dormancy_both_reach_everyone():
    theory = meanfield.front(Model(0.8))
    assert theory.weight.values.tolist() == [1, 0, 0, 0]
    np.testing.assert_allclose(theory.ceiling.sel(outcome="both"), 1, atol=1e-6)
    assert theory.adopted.drop_sel(outcome="both").isnull().all()


def test_a_b_that_never_passes_on_leaves_a_alone():
    theory = meanfield.front(Model(0.8, 0.0, 1.0))
    assert theory.weight.sel(outcome="A") == pytest.approx(1)
    # The first adopter has one step, and those who adopt in it go dormant at once.
    expected = (1 + 4 / (1 + 8**0.8)) / 6400
    assert theory.ceiling.sel(outcome="A", contagion="B") == pytest.approx(expected, rel=0.02)
    assert np.isnan(theory.lower_branch)


def test_at_alpha_zero_the_mean_field_is_exact():
    model, first = Model(0.0, 0.05, 0.1), 1 / 400
    theory = meanfield.front(model, nodes=400, steps=12)
    exact = meanfield.solve(model, time="discrete", steps=12, initial_a=first, initial_b=first)
    np.testing.assert_allclose(theory.adopted.sel(outcome="both"), exact.adopted, atol=1e-12)


def test_a_disc_that_b_stops_early_holds_as_many_nodes_on_any_larger_lattice():
    # On four times the nodes B needs a little longer, by ln 4 over its rate of growth.
    small, large = (meanfield.front(Model(0.8, 0, 0.05), nodes) for nodes in (6400, 25600))
    assert 1 < 4 * large.lower_branch / small.lower_branch < 1.4


chances = st.sampled_from([0.0, 1.0]) | st.floats(0, 0.1) | st.floats(0, 1)


@pytest.mark.filterwarnings("ignore:A is close")
@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.builds(
        Model, st.floats(0, 2.2), chances, chances, st.floats(0.25, 100), st.floats(0.01, 1e3)
    ),
    st.sampled_from([400, 6400, 10**6]),
    st.integers(3, 16),
    st.integers(1, 400),
)
def test_every_result_is_a_mixture_of_rising_curves(model, nodes, degree, steps):
    theory = meanfield.front(model, nodes, degree, steps)
    weight = theory.weight.values
    assert weight.min() >= 0
    assert weight.sum() == pytest.approx(1)
    curves = theory.adopted.values[weight > 0]
    np.testing.assert_allclose(curves[:, 0, :2], 1 / nodes)
    assert np.diff(curves, axis=1).min() > -1e-12
    assert curves.max() <= 1
    likely = np.flatnonzero(weight > 1e-3)
    assert outcomes_of(*theory.ceiling.values[likely, :2].T, nodes).tolist() == likely.tolist()


def test_a_result_is_measured_saved_and_repeated_like_any_other(tmp_path):
    theory = meanfield.front(Model(1.0, 0.05, 0.06, k_b=1.5), nodes=900, degree=6, steps=123)
    np.testing.assert_allclose(analysis.ceilings(theory), theory.ceiling)
    codiffusion.save(theory, tmp_path / "front.nc")
    loaded = codiffusion.load(tmp_path / "front.nc")
    assert loaded.identical(theory)
    assert analysis.repeat(loaded).identical(theory)


@pytest.mark.parametrize(
    ("model", "options", "named"),
    [
        (Model(epsilon_b=0.01), {}, "epsilon_b"),
        (Model(adoption="exclusive"), {}, "adoption"),
        (Model(alpha=3), {}, "alpha"),
        (Model(k_a=0.05), {}, "k_a=0.05 is too small"),
        (Model(k_a=1e9), {}, "k_a=1e.09 is too large"),
        (Model(), {"nodes": 6000}, "nodes must be a square"),
        (Model(), {"nodes": 100}, "at least 400"),
        (Model(), {"degree": 2}, "degree"),
        (Model(), {"degree": "er:4"}, "degree"),
        (Model(), {"nodes": 441, "degree": 3}, "degree must be even"),
        (Model(), {"steps": 0}, "steps"),
        (Topology(), {}, "model"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(model, options, named):
    with pytest.raises(InputError, match=named):
        meanfield.front(model, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "nodes", "degree"),
    [
        (Model(1.1, 0.03, 0.07), 6400, 4),
        (Model(0.05, 0.06, 0.02), 6400, 4),
        (Model(0.9, 0.04, 0.09, k_a=1.3, k_b=2.5), 3600, 6),
    ],
)
def test_each_branch_against_simulation(model, nodes, degree):
    count, network = 2000, Topology("lattice", f"rrg:{degree}", nodes)
    runs = stochastic.simulate(model, network, runs=count, seed=1, workers=1)
    ceilings = analysis.ceilings(runs).values
    outcomes = outcomes_of(*ceilings[:, :2].T, nodes)
    median = np.median(ceilings[outcomes == 0, 0])

    def misses(theory):
        """The largest error beyond three standard errors."""
        worst = abs(float(theory.lower_branch) - median)
        for place in range(4):
            chosen = runs.adopted.values[outcomes == place]
            share = len(chosen) / count
            error = abs(theory.weight.values[place] - share)
            worst = max(worst, error - 3 * np.sqrt(share * (1 - share) / count))
            if len(chosen) >= 100:
                errors = abs(theory.adopted.values[place] - chosen.mean(axis=0))
                worst = max(worst, (errors - 3 * chosen.std(axis=0) / len(chosen) ** 0.5).max())
        return worst

    assert misses(meanfield.front(model, nodes, degree)) < GOAL
    assert misses(meanfield.front(replace(model, alpha=model.alpha + 0.05), nodes, degree)) > GOAL
