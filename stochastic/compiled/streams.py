"""Random numbers in bulk: copies of NumPy's SFC64 generator, stepped side by side as vectors.

`benchmarks/shortcuts.py` shows what this generator and its logarithm gain.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import bits_of_float, float_with_bits, int64, keep_apart

GENERATORS = 64
BATCH = 448
"""The most numbers that can be reserved at once."""

_BUFFER = 16 * GENERATORS
_WARM_UP = int64(16 * GENERATORS)  # 16 rounds separate the generators; NumPy discards 12
_GENERATOR_OFFSET = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio
_SINGLE = int64(1)
_ONE, _ROOT_HALF = np.array([1.0, math.sqrt(0.5)]).view(np.int64).tolist()
_SERIES = tuple(2 / odd for odd in range(1, 20, 2))


class Stream(NamedTuple):
    """The random numbers of one run."""

    words: np.ndarray  # the four words of each generator's state, word by word
    uniforms: np.ndarray  # strictly between 0 and 1
    exponentials: np.ndarray  # above 0
    used: np.ndarray  # of the uniforms and of the exponentials


def new_stream() -> Stream:
    return Stream(
        np.empty(4 * GENERATORS, np.uint64),
        np.empty(_BUFFER),
        np.empty(_BUFFER),
        np.empty(2, np.int64),
    )


@inlined
def seed_stream(stream: Stream, key: np.ndarray) -> None:
    for word in range(4):
        for generator in range(GENERATORS):
            stream.words[word * GENERATORS + generator] = key[word] + uint64(generator) * uint64(
                _GENERATOR_OFFSET
            )
    _draw_uniforms(stream.words, stream.uniforms, _WARM_UP)
    stream.used[0] = stream.used[1] = _BUFFER


@inlined
def reserve_uniforms(stream: Stream, count: int) -> int:
    """The position in `stream.uniforms` of `count` fresh numbers."""
    if stream.used[0] + count > _BUFFER:
        _draw_uniforms(stream.words, stream.uniforms, stream.used[0])
        stream.used[0] = 0
    stream.used[0] += count
    return stream.used[0] - count


@inlined
def reserve_exponentials(stream: Stream, count: int) -> int:
    """The position in `stream.exponentials` of `count` fresh numbers."""
    if stream.used[1] + count > _BUFFER:
        _draw_exponentials(stream.words, stream.exponentials, stream.used[1])
        stream.used[1] = 0
    stream.used[1] += count
    return stream.used[1] - count


@inlined
def uniforms_at_hand(stream: Stream) -> int:
    """How many can be reserved at once, and be the numbers that single draws would give."""
    left = _BUFFER - stream.used[0]
    return left if 0 < left < BATCH else BATCH


@inlined
def uniform(stream: Stream) -> float:
    return stream.uniforms[uint64(reserve_uniforms(stream, _SINGLE))]


@inlined
def exponential(stream: Stream) -> float:
    return stream.exponentials[uint64(reserve_exponentials(stream, _SINGLE))]


@linked_in_place
def _draw_uniforms(words: np.ndarray, values: np.ndarray, count: int) -> None:
    """Replace at least the first `count` values."""
    keep_apart()
    for first in range(0, count, GENERATORS):
        for generator in range(GENERATORS):
            a, b, c = (
                words[generator],
                words[GENERATORS + generator],
                words[2 * GENERATORS + generator],
            )
            counter = words[3 * GENERATORS + generator]
            bits = a + b + counter
            words[generator] = b ^ (b >> uint64(11))
            words[GENERATORS + generator] = c + (c << uint64(3))
            words[2 * GENERATORS + generator] = ((c << uint64(24)) | (c >> uint64(40))) + bits
            words[3 * GENERATORS + generator] = counter + uint64(1)
            from_one_to_two = float_with_bits(int64(bits >> uint64(12)) | _ONE)
            values[uint64(first + generator)] = from_one_to_two - (1 - 2.0**-53)


@linked_in_place
def _draw_exponentials(words: np.ndarray, values: np.ndarray, count: int) -> None:
    keep_apart()
    _draw_uniforms(words, values, count)
    for index in range((count + GENERATORS - 1) // GENERATORS * GENERATORS):
        values[index] = -logarithm(values[index])


@inlined
def logarithm(value: float) -> float:
    """The logarithm to double precision, in a form that the compiler can vectorize."""
    bits = bits_of_float(value)
    exponent = (bits - _ROOT_HALF) >> 52
    near_one = float_with_bits(bits - (exponent << 52))
    ratio = (near_one - 1) / (near_one + 1)
    square, (c0, c1, c2, c3, c4, c5, c6, c7, c8, c9) = ratio * ratio, _SERIES
    fourth = square * square
    eighth = fourth * fourth
    # 2 artanh(ratio) / ratio, by Estrin's scheme: its terms do not wait for each other.
    low = c0 + c1 * square + (c2 + c3 * square) * fourth
    high = c4 + c5 * square + (c6 + c7 * square) * fourth + (c8 + c9 * square) * eighth
    series = low + high * eighth
    return np.int32(exponent) * math.log(2) + ratio * series
