"""The steps of the data, in a form that a change of dormancy can update in place.

A person-step is one step of one person who can still adopt. Its situation is what the data fix:
the state, what could be adopted and what was, the kind of person and the period. Its exposure is
what dormancy changes: the two densities, packed into one integer. Person-steps that agree in both
have equal chances, so they are counted in classes.
"""

import math
from typing import NamedTuple

import numpy as np

from analysis.fitting import parameters
from analysis.fitting.design import Terms
from analysis.fitting.parameters import NAMES, Space
from codiffusion._numba.compiling import inlined, linked_in_place
from codiffusion.model.compiled import adoption_chance, pull, staying_chance
from codiffusion.model.rates import AFTER_ADOPTION

UNIT = 2**28
"""A density of 1. Whole numbers add and subtract without rounding."""

DENSITY_BIT = (0, 30)
"""Where the densities of A and B begin in an exposure."""

STATE, OPEN, TOOK, KIND, PERIOD, UNIQUE = 0, 1, 3, 5, 6, 7
"""The columns of a situation. OPEN and TOOK each have one for A and then one for B. UNIQUE says
that only one person-step is in it, as with a covariate such as age and a factor for each period."""

EXPOSURE, SITUATION, COUNT, SLOT = range(4)
"""The columns of a class."""

IMPOSSIBLE = -1e9  # finite, so that differences of such logarithms have a value
REMEMBERED = 512  # pulls of each contagion

_DENSITY_MASK = 2**30 - 1
_fill_values = inlined(parameters.fill_values)


class Layout(NamedTuple):
    """What the data fix. A spreader is an adopter whose dormancy could change some exposure."""

    offsets: np.ndarray  # of each spreader's influences
    influences: np.ndarray  # rows: where the target's step 0 would be, first and last step, share
    lives: np.ndarray  # rows: state at first, first draw, first draw with both, last step
    situations: np.ndarray  # the distinct ones
    situation: np.ndarray  # of each person-step that a spreader reaches
    unreached: np.ndarray  # the classes of all other person-steps


class Chain(NamedTuple):
    """Where one chain stands."""

    point: np.ndarray
    last_active: np.ndarray  # of each spreader. Its last step stands for that or any later one.
    exposure: np.ndarray  # of each person-step that a spreader reaches
    classes: np.ndarray
    slots: np.ndarray  # a hash table of positions in `classes`, with -1 where empty


class Pulls(NamedTuple):
    """All that the chances need of one point. `set_point` fills it."""

    sources: np.ndarray  # as `sources_of_rates` gives them
    values: np.ndarray  # 0, 1 and the parameters
    numbers: np.ndarray  # the memory of `rates`, as floats
    rates: np.ndarray  # one record of the model's rates
    by_kind: np.ndarray  # (contagion, kind): the factor from the covariates
    by_period: np.ndarray  # (contagion, period)
    known_density: np.ndarray  # (contagion, slot): few densities occur, and powers are slow
    known_pull: np.ndarray


@linked_in_place
def set_rates(pulls: Pulls, space: Space, point: np.ndarray) -> None:
    """Only the record of the rates, which is enough for the draws of dormancy."""
    _fill_values(space, point, pulls.values[2 : 2 + len(NAMES)])
    for index in range(len(pulls.sources)):
        pulls.numbers[index] = pulls.values[pulls.sources[index]]


@linked_in_place
def set_point(pulls: Pulls, space: Space, terms: Terms, point: np.ndarray) -> None:
    set_rates(pulls, space, point)
    covariates = terms.by_kind.shape[1]
    for contagion in range(2):
        places = terms.places[contagion]
        for slot in range(REMEMBERED):
            pulls.known_density[contagion, slot] = -1
        for kind in range(len(terms.by_kind)):
            total = 0.0
            for column in range(covariates):
                if places[column] >= 0:
                    total += point[places[column]] * terms.by_kind[kind, column]
            pulls.by_kind[contagion, kind] = math.exp(total)
        for period in range(len(places) - covariates):
            place = places[covariates + period]
            pulls.by_period[contagion, period] = math.exp(point[place]) if place >= 0 else 1.0


@inlined
def _hash(key: int, size: int) -> int:
    return ((key ^ key >> 31) * 0x2545F4914F6CDD1D >> 32) & (size - 1)


@inlined
def pull_on(pulls: Pulls, contagion: int, exposure: int, situation: np.ndarray) -> float:
    """With the person's own factors, but without that of their state."""
    if not situation[OPEN + contagion]:
        return 0.0
    density = exposure >> DENSITY_BIT[contagion] & _DENSITY_MASK
    slot = np.uint64(_hash(density, REMEMBERED))
    if pulls.known_density[contagion, slot] != density:
        kernel = pulls.rates[0].kernel_a if contagion == 0 else pulls.rates[0].kernel_b
        pulls.known_density[contagion, slot] = density
        pulls.known_pull[contagion, slot] = pull(kernel, density / UNIT)
    factor = (
        pulls.by_kind[contagion, situation[KIND]] * pulls.by_period[contagion, situation[PERIOD]]
    )
    return factor * pulls.known_pull[contagion, slot]


@inlined
def log_chance(pulls: Pulls, exposure: int, situation: np.ndarray) -> float:
    """The compiled twin of a row of `Likelihood`."""
    factors, state = pulls.rates[0].factors, situation[STATE]
    pull_a, pull_b = pull_on(pulls, 0, exposure, situation), pull_on(pulls, 1, exposure, situation)
    a, b = factors[state, 0] * pull_a, factors[state, 1] * pull_b
    if situation[TOOK] and situation[TOOK + 1]:
        then_b = adoption_chance(factors[AFTER_ADOPTION[state, 0], 1] * pull_b, 0.0)
        then_a = adoption_chance(factors[AFTER_ADOPTION[state, 1], 0] * pull_a, 0.0)
        chance = adoption_chance(a, b) * then_b + adoption_chance(b, a) * then_a
    elif situation[TOOK]:
        chance = adoption_chance(a, b)
    elif situation[TOOK + 1]:
        chance = adoption_chance(b, a)
    else:
        chance = staying_chance(a, b)
    return math.log(chance) if chance > 0 else IMPOSSIBLE


@linked_in_place
def log_likelihood(layout: Layout, classes: np.ndarray, pulls: Pulls) -> float:
    total = 0.0
    for row in range(len(classes)):
        situation = layout.situations[classes[row, SITUATION]]
        total += classes[row, COUNT] * log_chance(pulls, classes[row, EXPOSURE], situation)
    return total


@inlined
def gain_of_change(
    layout: Layout, chain: Chain, pulls: Pulls, who: int, old: int, new: int
) -> float:
    """Do as `change` does, and return what that adds to the log-likelihood."""
    rows, total = layout.influences, 0.0
    for row in range(layout.offsets[who], layout.offsets[who + 1]):
        first, last = max(min(old, new) + 1, rows[row, 1]), min(max(old, new), rows[row, 2])
        share = rows[row, 3] if new > old else -rows[row, 3]
        exposure, situation, gain = -1, -1, 0.0
        for step in range(first, last + 1):
            position = np.uint64(rows[row, 0] + step)
            if chain.exposure[position] != exposure or layout.situation[position] != situation:
                exposure, situation = chain.exposure[position], layout.situation[position]
                gain = log_chance(pulls, exposure + share, layout.situations[situation])
                gain -= log_chance(pulls, exposure, layout.situations[situation])
            chain.exposure[position] += share
            total += gain
    return total


@inlined
def change(layout: Layout, chain: Chain, who: int, old: int, new: int) -> None:
    """Bring the exposures from one last active step of a spreader to another."""
    if old == new:
        return
    rows = layout.influences
    for row in range(layout.offsets[who], layout.offsets[who + 1]):
        first, last = max(min(old, new) + 1, rows[row, 1]), min(max(old, new), rows[row, 2])
        share = rows[row, 3] if new > old else -rows[row, 3]
        for position in range(rows[row, 0] + first, rows[row, 0] + last + 1):
            chain.exposure[np.uint64(position)] += share


@linked_in_place
def classify(layout: Layout, chain: Chain) -> int:
    """Count the person-steps into `chain.classes`, after the unreached. Return the rows in use."""
    slots, classes, count = chain.slots, chain.classes, len(layout.unreached)
    begin, exposure, situation = 0, chain.exposure[0], layout.situation[0]
    for end in range(1, len(chain.exposure)):  # the last exposure is -1, to end the last stretch
        position = np.uint64(end)
        if chain.exposure[position] == exposure and layout.situation[position] == situation:
            continue
        slot, row = -1, -1
        if not layout.situations[situation, UNIQUE]:
            slot = _slot_of(chain, exposure, situation)
            row = slots[slot]
        if row < 0:
            row, count = count, count + 1
            classes[row, EXPOSURE], classes[row, SITUATION] = exposure, situation
            classes[row, COUNT], classes[row, SLOT] = 0, slot
            if slot >= 0:
                slots[slot] = row
        classes[row, COUNT] += end - begin
        begin, exposure, situation = end, chain.exposure[position], layout.situation[position]
    for row in range(len(layout.unreached), count):
        if classes[row, SLOT] >= 0:
            slots[classes[row, SLOT]] = -1
    return count


@inlined
def _slot_of(chain: Chain, exposure: int, situation: int) -> int:
    """The slot that holds this class, or else the empty one where it belongs."""
    slots, classes = chain.slots, chain.classes
    slot = _hash(exposure + situation * 0x9E3779B1, len(slots))
    while slots[slot] >= 0:
        row = slots[slot]
        if classes[row, EXPOSURE] == exposure and classes[row, SITUATION] == situation:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot
