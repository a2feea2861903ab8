"""One clock a node in discrete time, on any pair of layers: when it fires, and what follows.

The clock fires if any of three independent ones would: with the chances a/(1+a), b/(1+b) and tau.
Their hazards add, and come from tables, so setting a clock takes no power and no logarithm. It
fires a little more often than the node changes, and the surplus is rejected.
"""

import math

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion._numba.intrinsics import int64, keep_small
from stochastic.compiled.calendar import due_tick
from stochastic.compiled.cells import STATE_MASK, Record
from stochastic.compiled.exposure import Exposure, tabled_pull, weighted_pull
from stochastic.compiled.streams import Stream, uniform
from stochastic.compiled.well_mixed import Mixing, drawn_pull, update_mixing

# On a well-mixed layer a new bound resets all clocks, so it leaves room to rise and to fall.
_HEADROOM, _LOOSEST = 2.5, 10.0


@inlined
def _adoption_hazard(hazards: np.ndarray, cell: Record, code: int) -> float:
    return tabled_pull(hazards, cell, code, 0) + tabled_pull(hazards, cell, code, 1)


@inlined
def next_exposed(hazards: np.ndarray, cell: Record, codes: np.ndarray, node: int) -> int:
    """A node that can adopt, searching round from `node` on; or -1."""
    for _ in range(len(codes)):
        if _adoption_hazard(hazards, cell, codes[uint64(node)]) > 0:
            return node
        node = node + 1 if node + 1 < len(codes) else 0
    return -1


@inlined
def drawn_tick(
    hazards: np.ndarray, cell: Record, code: int, tick: int, exponential: float
) -> np.int32:
    hazard = _adoption_hazard(hazards, cell, code) + cell.dormancy_hazard[code & STATE_MASK]
    # Without a hazard the wait comes out as STOPPED.
    return due_tick(tick, math.copysign(exponential, hazard - 5e-324) / hazard)


@inlined
def drawn_event(
    exposure: Exposure, cell: Record, codes: np.ndarray, node: int, stream: Stream
) -> int:
    """What happens to a node whose clock has fired."""
    code = codes[uint64(node)]
    state, tau = code & STATE_MASK, cell.tau[code & STATE_MASK]
    a, b = tabled_pull(exposure.pulls, cell, code, 0), tabled_pull(exposure.pulls, cell, code, 1)
    draw = uniform(stream) * ((a + b + a * b + tau) / ((1 + a) * (1 + b)))  # up to that of firing
    if exposure.is_mixed:
        a, b, draw = _when_mixed(exposure.mixing, a, b, draw, stream)
        return _event(cell, state, a, b, draw)
    if len(exposure.floors):
        low_a = tabled_pull(exposure.floors, cell, code, 0)
        low_b = tabled_pull(exposure.floors, cell, code, 1)
        latest = _event(cell, state, low_a, low_b, draw * (1 + a + b))
        if latest == _event(cell, state, a, b, draw * (1 + low_a + low_b)):
            return latest  # the same for all pulls between the bounds
        a = weighted_pull(exposure.incoming, codes, cell, int64(0), node)
        b = weighted_pull(exposure.incoming, codes, cell, int64(1), node)
    return _event(cell, state, a, b, draw * (1 + a + b))


@inlined
def _event(cell: Record, state: int, a: float, b: float, draw: float) -> int:
    """For a draw from 0 to 1 + a + b, of which A has a, B has b, and dormancy alone has tau."""
    event = 0
    event += draw >= a * cell.stays_active[state, 0]
    event += draw >= a
    event += draw >= a + b * cell.stays_active[state, 1]
    event += draw >= a + b
    return event + (draw >= a + b + cell.tau[state])


@linked_in_place
def _when_mixed(
    mixing: Mixing, a: float, b: float, draw: float, stream: Stream
) -> tuple[float, float, float]:
    """The actual pulls in place of their bounds, and a draw for `_event`.

    The pull that a node meets is random. If just one of its two adoption clocks fires, it adopts.
    If both do, it draws again with the pulls that it has met. In all, it adopts A with the chance

        a/((1+a)(1+b)) + ab/((1+a)(1+b)) * a/(1+a+b) = a/(1+a+b).
    """
    keep_small()
    of_a, of_b = mixing.layers[0], mixing.layers[1]
    a = of_a.pull if a > 0 and of_a.outcomes else a
    b = of_b.pull if b > 0 and of_b.outcomes else b
    draw *= (1 + a) * (1 + b)
    if draw >= a * b:
        return a, b, draw - a * b
    a = drawn_pull(mixing, int64(0), True, stream) if of_a.outcomes else a
    b = drawn_pull(mixing, int64(1), True, stream) if of_b.outcomes else b
    return a, b, uniform(stream) * (1 + a + b)


@inlined
def renew_bounds(exposure: Exposure, cell: Record, tally: np.ndarray) -> bool:
    """Keep the bounds of well-mixed layers above their pulls. Return whether one has moved."""
    moved = False
    for layer in range(2):
        mixed = exposure.mixing.layers[layer]
        if mixed.outcomes:
            update_mixing(exposure.mixing, cell, tally, layer)
            if not mixed.pull <= exposure.pulls[mixed.level] <= _LOOSEST * mixed.pull:
                exposure.pulls[mixed.level] = _HEADROOM * mixed.pull
                exposure.hazards[mixed.level] = math.log1p(_HEADROOM * mixed.pull)
                moved = True
    return moved
