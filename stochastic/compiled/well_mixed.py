"""Well-mixed layers, on which all nodes that can adopt have one law of the pull that they meet.

All clocks run as if their node had the largest factor on its pull, and the surplus is rejected.
"""

import math
from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import linked_in_place
from codiffusion._numba.intrinsics import keep_small
from codiffusion.model.compiled import Record, adoption_chance, pull, record_type, staying_chance
from stochastic.compiled.changes import SPREADING
from stochastic.compiled.rate_tables import STATES
from stochastic.compiled.streams import Stream, uniform

MIXING = record_type(
    ("outcomes", np.int64),  # 0 on a graph, 1 on a complete layer, else the degree + 1
    ("level", np.int64),  # the one entry in the table of pulls that all nodes share
    ("density", np.float64),
    ("largest_factor", np.float64),
    ("chance", np.float64),  # the mean of the meetings' chances
    ("odds", np.float64),  # of that chance
    ("bound", np.float64),  # on the odds. The clocks of discrete time are set by it.
)
MEETING = record_type(
    ("log_ways", np.float64),
    ("probability", np.float64),
    ("pull", np.float64),
    ("chance", np.float64),  # of adopting without a rival, at the largest factor
)


class Mixing(NamedTuple):
    """For each layer, what a node may meet: one outcome for each number of active contacts."""

    layers: np.ndarray  # of MIXING
    meetings: np.ndarray  # (layer, outcome), of MEETING


@linked_in_place
def update_mixing(mixing: Mixing, rates: Record, tally: np.ndarray, layer: int) -> None:
    """Bring a well-mixed layer up to date with the counts of the states."""
    keep_small()
    mixed, meetings = mixing.layers[layer], mixing.meetings[layer]
    size = spreading = susceptible = 0.0
    for state in range(STATES):
        size += tally[state]
        spreading += tally[state] * SPREADING[layer, state]
        susceptible += tally[state] * rates.current_factors[state, layer]
    # A susceptible node is not among those that spread. With none, there is no density.
    density = spreading / (size - 1) if susceptible else -1.0
    if density == mixed.density:
        return
    mixed.density, mixed.chance, mixed.odds = density, 0.0, 0.0
    if density < 0:
        return
    degree, staying = mixed.outcomes - 1, 0.0
    if degree == 0:
        meetings[0].pull = pull(rates.kernel_b if layer else rates.kernel_a, density)
        meetings[0].chance = adoption_chance(mixed.largest_factor * meetings[0].pull, 0.0)
    is_certain = degree == 0 or density == 0 or density == 1
    hit, miss = (0.0, 0.0) if is_certain else (math.log(density), math.log1p(-density))
    for active in range(degree + 1):
        meeting = meetings[active]
        if is_certain:
            meeting.probability = active == degree * density
        else:  # binomial
            meeting.probability = math.exp(
                meeting.log_ways + active * hit + (degree - active) * miss
            )
        mixed.chance += meeting.probability * meeting.chance
        staying += meeting.probability * staying_chance(mixed.largest_factor * meeting.pull, 0.0)
    mixed.chance, mixed.odds = min(mixed.chance, 1.0), mixed.chance / staying


@linked_in_place
def drawn_meeting(mixing: Mixing, layer: int, fired: bool, stream: Stream) -> Record:
    """What a node meets. Given that its clock fired, larger pulls are likelier."""
    keep_small()
    left, drawn = uniform(stream) * (mixing.layers[layer].chance if fired else 1.0), 0
    for outcome in range(mixing.layers[layer].outcomes):
        meeting = mixing.meetings[layer, outcome]
        weight = meeting.probability * (meeting.chance if fired else 1.0)
        if weight > 0:
            left, drawn = left - weight, outcome
        if left < 0:
            break
    return mixing.meetings[layer, drawn]
