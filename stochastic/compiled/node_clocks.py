"""One clock a node in discrete time, on any pair of layers: when it fires, and what follows.

The clock fires if any of three independent ones would: with the chance of adopting A without a
rival, that of B, and that of dormancy. Their hazards add, and come from tables unless the exposure
is scaled. The clock fires a little more often than the node changes, and the surplus is rejected.
"""

import math

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from codiffusion.model.compiled import Record, adoption_chance
from stochastic.compiled.calendar import due_tick
from stochastic.compiled.exposure import (
    Exposure,
    factor_on,
    least_pull,
    level,
    tabled,
    weighted_pull,
)
from stochastic.compiled.rate_tables import STATE_MASK
from stochastic.compiled.streams import Stream, logarithm, uniform
from stochastic.compiled.well_mixed import Mixing, drawn_meeting, update_mixing

Pair = tuple[float, float]
"""Of A and of B."""

# On a well-mixed layer a new bound resets all clocks, so its odds leave room to rise and to fall.
_HEADROOM, _LOOSEST = 2.5, 10.0


@inlined
def _clock_chance(exposure: Exposure, rates: Record, code: int, node: int, layer: int) -> float:
    """The chance per step that a node's clock for one contagion fires."""
    if not exposure.is_scaled:
        return tabled(exposure.chances, rates, code, layer)
    factor = factor_on(exposure, rates, code, node, layer)
    if exposure.is_mixed and exposure.mixing.layers[layer].outcomes:
        return exposure.chances[level(code, layer)] if factor > 0 else 0.0
    return adoption_chance(factor * exposure.pulls[level(code, layer)], 0.0)


@inlined
def tabled_hazard(exposure: Exposure, rates: Record, code: int) -> float:
    """Of a node's clock, if the exposure is not scaled."""
    adoption = tabled(exposure.hazards, rates, code, 0) + tabled(exposure.hazards, rates, code, 1)
    return adoption + rates.dormancy_hazard[code & STATE_MASK]


@inlined
def either_hazard(clock_a: float, clock_b: float) -> float:
    """The hazard that at least one of the two adoption clocks fires."""
    return -logarithm((1 - clock_a) * (1 - clock_b))


@inlined
def hazard_of(exposure: Exposure, rates: Record, code: int, node: int) -> float:
    """Of a node's clock, on any exposure."""
    if not exposure.is_scaled:
        return tabled_hazard(exposure, rates, code)
    clock_a = _clock_chance(exposure, rates, code, node, int64(0))
    clock_b = _clock_chance(exposure, rates, code, node, int64(1))
    return either_hazard(clock_a, clock_b) + rates.dormancy_hazard[code & STATE_MASK]


@inlined
def next_exposed(exposure: Exposure, rates: Record, codes: np.ndarray, node: int) -> int:
    """A node that can adopt, searching round from `node` on; or -1."""
    for _ in range(len(codes)):
        code = codes[uint64(node)]
        clock_a = tabled(exposure.chances, rates, code, int64(0))
        clock_b = tabled(exposure.chances, rates, code, int64(1))
        if exposure.is_scaled:
            clock_a *= exposure.susceptibilities.current[uint64(node), 0]
            clock_b *= exposure.susceptibilities.current[uint64(node), 1]
        if clock_a + clock_b > 0:
            return node
        node = node + 1 if node + 1 < len(codes) else 0
    return -1


@inlined
def drawn_tick(hazard: float, tick: int, exponential: float) -> np.int32:
    # Without a hazard the wait comes out as STOPPED.
    return due_tick(tick, math.copysign(exponential, hazard - 5e-324) / hazard)


@inlined
def firing_chance(clock_a: float, clock_b: float, tau: float) -> float:
    """The chance that a node's clock fires in a step. Given that it has, a draw lies below it."""
    either = clock_a + clock_b - clock_a * clock_b
    return either + (1 - either) * tau


@inlined
def event_of(
    draw: float, chance_a: float, chance_b: float, active_a: float, active_b: float, tau: float
) -> int:
    """For a uniform draw. It counts the cumulative chances below it, and so never branches.

    `active_a` and `active_b` are the chances of staying active in the step of each adoption.
    """
    adopts, event = chance_a + chance_b, 0
    event += draw >= chance_a * active_a
    event += draw >= chance_a
    event += draw >= chance_a + chance_b * active_b
    event += draw >= adopts
    return event + (draw >= adopts + (1 - adopts) * tau)


@inlined
def drawn_event(
    exposure: Exposure, rates: Record, codes: np.ndarray, node: int, stream: Stream
) -> int:
    """What happens to a node whose clock has fired."""
    code, of_a, of_b = codes[uint64(node)], int64(0), int64(1)
    state = code & STATE_MASK
    clock_a = _clock_chance(exposure, rates, code, node, of_a)
    clock_b = _clock_chance(exposure, rates, code, node, of_b)
    draw = uniform(stream) * firing_chance(clock_a, clock_b, rates.dormancy[state])
    factor_a = factor_on(exposure, rates, code, node, of_a)
    factor_b = factor_on(exposure, rates, code, node, of_b)
    a, b = factor_a * exposure.pulls[level(code, 0)], factor_b * exposure.pulls[level(code, 1)]
    if exposure.is_mixed:
        chance_a, chance_b, draw = _when_mixed(
            exposure.mixing, exposure.is_scaled, (factor_a, factor_b), (a, b), draw, stream
        )
        return _event(rates, state, draw, chance_a, chance_b)
    if len(exposure.slack):
        low_a = factor_a * least_pull(exposure, code, node, of_a)
        low_b = factor_b * least_pull(exposure, code, node, of_b)
        latest = _event(rates, state, draw, adoption_chance(low_a, b), adoption_chance(low_b, a))
        earliest = _event(rates, state, draw, adoption_chance(a, low_b), adoption_chance(b, low_a))
        if latest == earliest:  # the same for all pulls between the bounds
            return latest
        return weighted_event(exposure, rates, codes, node, draw)
    return _event(rates, state, draw, adoption_chance(a, b), adoption_chance(b, a))


@linked_in_place
def weighted_event(
    exposure: Exposure, rates: Record, codes: np.ndarray, node: int, draw: float
) -> int:
    """From the actual pulls on weighted layers."""
    keep_small()
    a = weighted_pull(exposure, rates, codes, node, int64(0))
    b = weighted_pull(exposure, rates, codes, node, int64(1))
    state = codes[uint64(node)] & STATE_MASK
    return _event(rates, state, draw, adoption_chance(a, b), adoption_chance(b, a))


@inlined
def _event(rates: Record, state: int, draw: float, chance_a: float, chance_b: float) -> int:
    active_a, active_b = rates.stays_active[state, 0], rates.stays_active[state, 1]
    return event_of(draw, chance_a, chance_b, active_a, active_b, rates.dormancy[state])


@linked_in_place
def _when_mixed(
    mixing: Mixing, is_scaled: bool, factors: Pair, pulls: Pair, draw: float, stream: Stream
) -> tuple[float, float, float]:
    """The chances of adopting A and B, and a draw for `_event`, where the pulls met are random.

    The two adoption clocks race. If just one fires, the node adopts. If both do, it draws again
    with the pulls that it has met. Under the logit rule, that adds up to the model's chances:

        a/((1+a)(1+b)) + ab/((1+a)(1+b)) * a/(1+a+b) = a/(1+a+b).
    """
    keep_small()
    of_a, of_b = int64(0), int64(1)
    clock_a = _actual_chance(mixing, of_a, factors[0], pulls[0])
    clock_b = _actual_chance(mixing, of_b, factors[1], pulls[1])
    both = clock_a * clock_b
    only_a, only_b = clock_a - both, clock_b - both
    if draw >= (both + only_a + only_b if is_scaled else both):  # the pulls make no difference
        return only_a / (1 - both), only_b / (1 - both), (draw - both) / (1 - both)
    a = b = 0.0
    if draw < clock_a:
        a = _met_pull(mixing, is_scaled, of_a, factors[0], pulls[0], stream)
    if draw < both or draw >= clock_a:
        b = _met_pull(mixing, is_scaled, of_b, factors[1], pulls[1], stream)
    if a == 0 or b == 0:
        return (1.0 if a > 0 else 0.0), (1.0 if b > 0 else 0.0), uniform(stream)
    return adoption_chance(a, b), adoption_chance(b, a), uniform(stream)


@inlined
def _actual_chance(mixing: Mixing, layer: int, factor: float, pull: float) -> float:
    """The chance of a clock, without the headroom of a well-mixed layer."""
    if mixing.layers[layer].outcomes and factor > 0:
        return mixing.layers[layer].chance
    return adoption_chance(pull, 0.0)


@inlined
def _met_pull(
    mixing: Mixing, is_scaled: bool, layer: int, factor: float, pull: float, stream: Stream
) -> float:
    """The pull on a node whose clock fired, or 0 if at its own factor it would not have."""
    if not mixing.layers[layer].outcomes:
        return pull
    meeting = drawn_meeting(mixing, layer, True, stream)
    met = factor * meeting.pull
    if is_scaled and uniform(stream) * meeting.chance >= adoption_chance(met, 0.0):
        return 0.0
    return met


@inlined
def renew_bounds(exposure: Exposure, rates: Record, tally: np.ndarray) -> bool:
    """Keep the bounds of well-mixed layers above their chances. Return whether one has moved."""
    moved = False
    for layer in range(2):
        mixed = exposure.mixing.layers[layer]
        if mixed.outcomes:
            update_mixing(exposure.mixing, rates, tally, layer)
            if not mixed.odds <= mixed.bound <= _LOOSEST * mixed.odds:
                mixed.bound = _HEADROOM * mixed.odds
                exposure.hazards[mixed.level] = math.log1p(mixed.bound)
                exposure.chances[mixed.level] = -math.expm1(-exposure.hazards[mixed.level])
                moved = True
    return moved
