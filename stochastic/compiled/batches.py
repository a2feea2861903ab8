"""The clocks of a synchronous step, many nodes at a time.

It is what `node_clocks` does for one node. The numbers are first gathered side by side, so that the
arithmetic on them runs on vectors.
"""

import numpy as np
from numpy import uint64

from codiffusion._numba.compiling import linked_in_place
from codiffusion._numba.intrinsics import AHEAD, int64, keep_apart, keep_small, prefetch
from codiffusion.model.compiled import Record, adoption_chance, record_type
from stochastic.compiled.changes import Nodes
from stochastic.compiled.exposure import Exposure, factor_on, least_pull, pull_on
from stochastic.compiled.node_clocks import (
    drawn_event,
    drawn_tick,
    either_hazard,
    event_of,
    firing_chance,
    hazard_of,
    tabled_hazard,
    weighted_event,
)
from stochastic.compiled.rate_tables import STATE_MASK
from stochastic.compiled.streams import (
    BATCH,
    Stream,
    reserve_exponentials,
    reserve_uniforms,
    uniforms_at_hand,
)

BATCH_OF_NODES = record_type(
    ("pull_a", np.float64, BATCH),  # or its upper bound
    ("pull_b", np.float64, BATCH),
    ("low_a", np.float64, BATCH),  # the lower bound, on a weighted layer
    ("low_b", np.float64, BATCH),
    ("active_a", np.float64, BATCH),  # the chance of staying active, in the step of adopting A
    ("active_b", np.float64, BATCH),
    ("tau", np.float64, BATCH),
    ("draw", np.float64, BATCH),
    ("event", np.int64, BATCH),
    ("hazard", np.float64, BATCH),
    ("tick", np.int32, BATCH),
)
_UNDECIDED = -1


@linked_in_place
def draw_events(
    nodes: Nodes, count: int, exposure: Exposure, rates: Record, stream: Stream, batch: Record
) -> None:
    """Draw what happens to each listed node, whose clock has fired."""
    keep_small()
    codes, listed, events, of_a, of_b = nodes.codes, nodes.listed, nodes.events, int64(0), int64(1)
    if exposure.is_mixed:
        for index in range(count):
            events[index] = drawn_event(exposure, rates, codes, int64(listed[index]), stream)
        return
    first, is_weighted = int64(0), len(exposure.slack) > 0
    while first < count:
        size = min(uniforms_at_hand(stream), count - first)
        draws = reserve_uniforms(stream, size)
        for index in range(size):
            prefetch(codes, listed[uint64(first + index + AHEAD)])
            node = int64(listed[uint64(first + index)])
            code = codes[uint64(node)]
            state = code & STATE_MASK
            batch.pull_a[index] = pull_on(exposure, rates, code, node, of_a)
            batch.pull_b[index] = pull_on(exposure, rates, code, node, of_b)
            batch.active_a[index] = rates.stays_active[state, 0]
            batch.active_b[index] = rates.stays_active[state, 1]
            batch.tau[index] = rates.dormancy[state]
            batch.draw[index] = stream.uniforms[uint64(draws + index)]
            if is_weighted:
                factor_a = factor_on(exposure, rates, code, node, of_a)
                factor_b = factor_on(exposure, rates, code, node, of_b)
                batch.low_a[index] = factor_a * least_pull(exposure, code, node, of_a)
                batch.low_b[index] = factor_b * least_pull(exposure, code, node, of_b)
        _find_events(batch, size, is_weighted)
        for index in range(size):
            event = batch.event[index]
            if event == _UNDECIDED:
                node = int64(listed[uint64(first + index)])
                event = weighted_event(exposure, rates, codes, node, batch.draw[index])
            events[uint64(first + index)] = event
        first += size


@linked_in_place
def _find_events(batch: Record, size: int, is_weighted: bool) -> None:
    """An event is decided if it is the same for all pulls between the bounds."""
    keep_apart()
    for index in range(size):
        a, b, tau = batch.pull_a[index], batch.pull_b[index], batch.tau[index]
        low_a, low_b = (batch.low_a[index], batch.low_b[index]) if is_weighted else (a, b)
        active_a, active_b = batch.active_a[index], batch.active_b[index]
        fires = firing_chance(adoption_chance(a, 0.0), adoption_chance(b, 0.0), tau)
        draw = batch.draw[index] * fires
        least_a, least_b = adoption_chance(low_a, b), adoption_chance(low_b, a)
        most_a, most_b = adoption_chance(a, low_b), adoption_chance(b, low_a)
        latest = event_of(draw, least_a, least_b, active_a, active_b, tau)
        earliest = event_of(draw, most_a, most_b, active_a, active_b, tau)
        batch.draw[index] = draw
        batch.event[index] = latest if latest == earliest else _UNDECIDED


@linked_in_place
def set_clocks(
    nodes: Nodes,
    count: int,
    exposure: Exposure,
    rates: Record,
    due: np.ndarray,
    stream: Stream,
    tick: int,
    batch: Record,
) -> None:
    """Draw when the clock of each listed node next fires."""
    keep_small()
    codes, listed = nodes.codes, nodes.listed
    is_computed = exposure.is_scaled and not exposure.is_mixed
    for first in range(0, count, BATCH):
        size = min(BATCH, count - first)
        draws = reserve_exponentials(stream, size)
        if is_computed:
            for index in range(size):
                prefetch(codes, listed[uint64(first + index + AHEAD)])
                node = int64(listed[uint64(first + index)])
                code = codes[uint64(node)]
                batch.hazard[index] = rates.dormancy_hazard[code & STATE_MASK]
                batch.pull_a[index] = pull_on(exposure, rates, code, node, int64(0))
                batch.pull_b[index] = pull_on(exposure, rates, code, node, int64(1))
            _add_adoption_hazards(batch, size)
        elif exposure.is_scaled:
            for index in range(size):
                node = int64(listed[uint64(first + index)])
                batch.hazard[index] = hazard_of(exposure, rates, codes[uint64(node)], node)
        else:
            for index in range(size):
                prefetch(codes, listed[uint64(first + index + AHEAD)])
                code = codes[listed[uint64(first + index)]]
                batch.hazard[index] = tabled_hazard(exposure, rates, code)
        _find_ticks(batch, size, tick, stream.exponentials, draws)
        for index in range(size):
            due[listed[uint64(first + index)]] = batch.tick[index]


@linked_in_place
def _add_adoption_hazards(batch: Record, size: int) -> None:
    keep_apart()
    for index in range(size):
        clock_a = adoption_chance(batch.pull_a[index], 0.0)
        clock_b = adoption_chance(batch.pull_b[index], 0.0)
        batch.hazard[index] += either_hazard(clock_a, clock_b)


@linked_in_place
def _find_ticks(batch: Record, size: int, tick: int, exponentials: np.ndarray, first: int) -> None:
    keep_apart()
    for index in range(size):
        wait = exponentials[uint64(first + index)]
        batch.tick[index] = drawn_tick(batch.hazard[index], tick, wait)
