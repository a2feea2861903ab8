"""The verdict on curves whose true gap is known."""

import numpy as np
import pytest

from analysis.comparison.agreement import EXACT, Design, Noise, judged, judged_share, mean_curve
from analysis.comparison.moments import RunMoments, pooled
from analysis.comparison.takeoffs import shifted
from benchmarks.verdicts import error_rates, made_up_populations

RISE = np.minimum(np.arange(12) / 4, 1)
TRIALS = 200
AT_MOST_5_PERCENT = 0.05 + 3 * np.sqrt(0.05 * 0.95 / TRIALS)


def against(runs, theory, noise=EXACT, is_shifted=False, **design):
    return judged([RunMoments.of(runs)], theory[None], Design(**design), noise, is_shifted)


def verdict(ceilings, theory, **options):
    return against(np.outer(ceilings, RISE), theory * RISE, **options)


def rates(draw, theory, **options):
    rng = np.random.default_rng(1)
    found = [verdict(draw(rng), theory, **options).agreement for _ in range(TRIALS)]
    return {name: found.count(name) / TRIALS for name in ("agrees", "differs", "unclear")}


@pytest.mark.parametrize(("runs", "spread", "gap"), [(100, 0.15, 0.03), (10, 0.02, -0.0201)])
def test_a_gap_above_the_tolerance_seldom_agrees(runs, spread, gap):
    found = rates(lambda rng: rng.normal(0.5, spread, runs), 0.5 + gap, rare_branch=False)
    assert found["agrees"] <= AT_MOST_5_PERCENT


def test_a_gap_within_the_tolerance_seldom_differs():
    assert rates(lambda rng: rng.normal(0.5, 0.1, 30), 0.519)["differs"] <= 0.02


def test_a_rare_branch_that_the_runs_missed_is_allowed_for():
    def draw(rng):
        return (rng.random(20) > 0.05).astype(float)

    assert rates(draw, 1.0)["agrees"] == 0
    assert rates(draw, 1.0, rare_branch=False)["agrees"] > 0.25  # 0.95 ** 20 = 0.36
    assert rates(draw, 0.95)["differs"] == 0


@pytest.mark.parametrize(("gap", "answer"), [(0, "agrees"), (0.035, "differs")])
def test_the_runs_that_it_asks_for_settle_an_unclear_answer(gap, answer):
    rng = np.random.default_rng(1)
    first = verdict(rng.normal(0.5, 0.1, 30), 0.5 + gap)
    assert first.agreement == "unclear"
    assert first.runs_needed < 4 * (3.84 * 0.1 / 0.01) ** 2
    again = [verdict(rng.normal(0.5, 0.1, int(first.runs_needed)), 0.5 + gap) for _ in range(20)]
    assert sum(one.agreement == answer for one in again) >= 16


@pytest.mark.parametrize(
    "curve",
    [np.linspace(0, 0.5, 51), np.linspace(0.05, 0.051, 51), [0, *np.linspace(0.05, 0.051, 50)]],
    ids=["steep", "hardly begun", "hardly begun after a late entry"],
)
def test_a_curve_that_is_still_rising_never_agrees(curve):
    runs = np.tile(curve, (200, 1))
    found = against(runs, runs[0])
    assert (found.agreement, found.last_time, found.whole_rise) == ("unclear", 50, False)
    assert np.isnan(found.runs_needed)
    many = np.tile(curve, (500, 1))
    assert against(many, many[0], looks=10).agreement == "agrees so far"
    assert against(many, many[0], looks=10, is_shifted=True).agreement == "unclear"


def test_one_run_that_ends_early_hides_no_gap():
    runs = np.tile(0.5 * RISE, (100, 1))
    runs[0, 2:] = np.nan
    theory = np.where(RISE < 1, 0.5 * RISE, 0.9)
    assert against(runs, theory)[:2] == ("differs", pytest.approx(0.4))
    assert against(runs, 0.5 * RISE).agreement == "unclear"


def test_a_theory_that_ends_early_never_agrees():
    runs = np.tile(0.5 * RISE, (200, 1))
    assert against(runs, runs[0]).agreement == "agrees"
    assert against(runs, np.where(np.arange(12) < 3, runs[0], np.nan)).agreement == "unclear"


def test_the_noise_of_an_averaged_theory_counts():
    ceilings, noise = np.full(200, 0.5), Noise(0.02 * RISE, 30)
    assert [verdict(ceilings, c).agreement for c in (0.5, 0.55)] == ["agrees", "differs"]
    assert {verdict(ceilings, c, noise=noise).agreement for c in (0.5, 0.55)} == {"unclear"}


@pytest.mark.parametrize(
    ("hits", "runs", "answer"),
    [(30, 100, "unclear"), (3000, 10_000, "agrees"), (400, 1000, "differs"), (0, 2, "unclear")],
)
def test_a_weight_is_judged_alike(hits, runs, answer):
    assert judged_share(hits, runs, 0.3, Design()) == answer


def test_shifting_invents_no_future_for_a_growing_curve():
    curves = np.array([[0, 1, 1, 1, 1, 1], [0, 1, 2, 3, 4, 5]]) / 5
    moved = shifted(curves, np.array([-1, -1.5]), np.array([True, False]))
    np.testing.assert_allclose(moved * 5, [[1] * 6, [1.5, 2.5, 3.5, 4.5, np.nan, np.nan]])
    np.testing.assert_allclose(mean_curve(moved) * 5, [1.25, 1.75, 2.25, 2.75, np.nan, np.nan])


def test_the_bound_on_a_gap_between_shares_is_at_most_one():
    runs = np.array([[0.0] * 10] * 19 + [[1.0] * 10])  # a gap of 0.95, give or take 0.09
    assert against(runs, np.ones(10)).error_bound == 1


def test_moments_of_batches_add_up_to_those_of_all_runs():
    rng = np.random.default_rng(1)
    curves = np.sort(rng.random((50, 8)), axis=1)
    curves[:7, 5:] = curves[20:23, 7:] = np.nan
    found = pooled(RunMoments.of(batch) for batch in np.split(curves, [1, 7, 30]))
    at_worst = np.nan_to_num(curves, nan=1)
    np.testing.assert_allclose(found.seen.mean, np.nanmean(curves, axis=0))
    np.testing.assert_allclose(found.seen.variance, np.nanvar(curves, axis=0, ddof=1))
    np.testing.assert_allclose(found.low.mean, np.fmax.accumulate(curves, axis=1).mean(axis=0))
    np.testing.assert_allclose(found.high.error, at_worst.std(axis=0, ddof=1) / np.sqrt(50))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["two equal branches", "2.1% die out"])
def test_looking_again_does_not_raise_the_error(name):
    count = 80
    allowed = 0.05 + 2 * np.sqrt(0.05 * 0.95 / count)
    population = made_up_populations()[name]
    found = error_rates(population, count)
    assert max(found["above agrees"], found["below differs"], 1 - found["small agrees"]) <= allowed
    assert error_rates(population, count // 2, Design())["above agrees"] > allowed
