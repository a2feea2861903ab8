"""A scenario's `Rates` as one record for the engine, with the tables that follow from them."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from codiffusion._numba.compiling import inlined
from codiffusion.model.compiled import RATES_FIELDS, Record, packed_rates, record_type
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import Model
from codiffusion.model.rates import AFTER_ADOPTION, AFTER_DORMANCY, rates_of
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import State

STATES = len(State)
STATE_BITS = 3
STATE_MASK = 2**STATE_BITS - 1

# What can happen to a node. Adopting contagion c is event 2c, or 2c + 1 if dormancy follows.
# Dormancy alone comes next, and the last event is no change.
DORMANCY = 4

NOT_RESUMED = -1

ENGINE_RATES = record_type(
    *RATES_FIELDS,
    ("spontaneous", np.int64),  # whether either contagion is
    ("entry", np.int64, 2),
    ("resumed_at", np.int64),  # the time of the states from which a run goes on
    ("may_adopt", np.int64, 2),  # a bit for each state whose factor is not 0
    ("dormancy_hazard", np.float64, STATES),  # -log(1 - tau)
    ("stays_active", np.float64, (STATES, 2)),  # the chance, in the step of an adoption
    ("current_factors", np.float64, (STATES, 2)),  # 0 until the contagion has entered
    ("after", np.uint8, (STATES, 8)),  # (state, event): the new state
)


def packed_scenarios(scenarios: Sequence[Scenario], resumed_at: int) -> np.ndarray:
    parts = (_packed(scenario.model, scenario.entries, resumed_at) for scenario in scenarios)
    return np.frombuffer(bytearray().join(parts), ENGINE_RATES)


@lru_cache(maxsize=8192)
def _packed(model: Model, entries: tuple[int, int], resumed_at: int) -> bytes:
    rates = rates_of(model)
    packed = packed_rates(rates, ENGINE_RATES)
    packed["spontaneous"] = any(map(is_spontaneous, rates.kernels))
    packed["entry"], packed["resumed_at"] = entries, resumed_at
    packed["may_adopt"] = (1 << np.arange(STATES)) @ (rates.factors > 0)
    packed["dormancy_hazard"] = [
        abs(math.log1p(-tau)) if tau < 1 else math.inf for tau in rates.dormancy
    ]
    packed["stays_active"] = 1 - rates.dormancy[AFTER_ADOPTION]
    after = packed["after"][0]
    after[:] = np.arange(STATES)[:, None]
    after[:, 0:DORMANCY:2] = AFTER_ADOPTION
    after[:, 1:DORMANCY:2] = AFTER_DORMANCY[AFTER_ADOPTION]
    after[:, DORMANCY] = AFTER_DORMANCY
    return packed.tobytes()


@inlined
def admit_contagions(rates: Record, time: int) -> None:
    """Let the contagions that have entered by `time` pull, and no other."""
    for state in range(STATES):
        for contagion in range(2):
            has_entered = rates.entry[contagion] <= time
            factor = rates.factors[state, contagion] if has_entered else 0.0
            rates.current_factors[state, contagion] = factor


@inlined
def is_arrival(rates: Record, time: int) -> bool:
    """Whether first adopters arrive at this time, or the states from which a run goes on."""
    return (time == rates.entry[0]) | (time == rates.entry[1]) | (time == rates.resumed_at)


@inlined
def first_time(rates: Record) -> int:
    return max(rates.resumed_at, 0)
