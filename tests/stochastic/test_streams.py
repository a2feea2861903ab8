"""The compiled engine's own random numbers."""

import numba
import numpy as np
import pytest
from scipy import stats

from stochastic.compiled import streams
from stochastic.compiled.streams import GENERATORS


@numba.njit
def draw(stream, key, count):
    streams.seed_stream(stream, key)
    words = stream.words.copy()
    values = np.array([streams.uniform(stream) for _ in range(count)])
    streams.seed_stream(stream, key)
    return words, values, np.array([streams.exponential(stream) for _ in range(count)])


@pytest.fixture(scope="module")
def drawn():
    return draw(streams.new_stream(), np.arange(4, dtype=np.uint64), 3200 * GENERATORS)


def test_each_generator_is_numpys_sfc64(drawn):
    words, uniforms, _ = drawn
    for index in (0, 1, GENERATORS - 1):
        generator = np.random.SFC64()
        generator.state = {**generator.state, "state": {"state": words[index::GENERATORS].copy()}}
        expected = ((generator.random_raw(3200) >> np.uint64(12)) + 0.5) / 2**52
        assert np.array_equal(uniforms[index::GENERATORS], expected)


def test_the_logarithm_has_double_precision(drawn):
    _, uniforms, exponentials = drawn
    np.testing.assert_allclose(exponentials, -np.log(uniforms), rtol=1e-15)


def test_the_generators_are_uniform_and_unrelated(drawn):
    side_by_side = drawn[1].reshape(-1, GENERATORS)
    assert stats.kstest(side_by_side.ravel(), "uniform").pvalue > 1e-4
    correlations = np.corrcoef(side_by_side.T)[np.triu_indices(GENERATORS, 1)]
    assert stats.kstest(correlations * np.sqrt(len(side_by_side)), "norm").pvalue > 1e-4
