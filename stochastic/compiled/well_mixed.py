"""Well-mixed layers, on which all susceptible nodes have one law of the pull that they meet."""

import math
from typing import NamedTuple

import numpy as np

from codiffusion._numba.compiling import linked_in_place
from codiffusion._numba.intrinsics import keep_small
from stochastic.compiled.cells import STATES, Record, pull, record_type
from stochastic.compiled.changes import SPREADING
from stochastic.compiled.streams import Stream, uniform

MIXING = record_type(
    ("outcomes", np.int64),  # 0 on a graph, 1 on a complete layer, else the degree + 1
    ("level", np.int64),  # the one entry in the table of pulls that all nodes share
    ("density", np.float64),
    ("chance", np.float64),  # of adopting without a rival: the mean of a / (1 + a)
    ("pull", np.float64),  # the fixed pull that would give this chance
)
MEETING = record_type(("log_ways", np.float64), ("pull", np.float64), ("probability", np.float64))


class Mixing(NamedTuple):
    """For each layer, what a node may meet: one outcome for each number of active contacts."""

    layers: np.ndarray  # of MIXING
    meetings: np.ndarray  # (layer, outcome), of MEETING


@linked_in_place
def update_mixing(mixing: Mixing, cell: Record, tally: np.ndarray, layer: int) -> None:
    """Bring a well-mixed layer up to date with the counts of the states."""
    keep_small()
    mixed, meetings = mixing.layers[layer], mixing.meetings[layer]
    size = spreading = susceptible = 0.0
    for state in range(STATES):
        size += tally[state]
        spreading += tally[state] * SPREADING[layer, state]
        susceptible += tally[state] * cell.susceptible[state, layer]
    # A susceptible node is not among those that spread. With none, there is no density.
    density = spreading / (size - 1) if susceptible else -1.0
    if density == mixed.density:
        return
    mixed.density, mixed.chance, mixed.pull = density, 0.0, 0.0
    if density < 0:
        return
    degree, refuses = mixed.outcomes - 1, 0.0
    if degree == 0:
        meetings[0].pull = pull(cell.kernel_b if layer else cell.kernel_a, density)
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
        mixed.chance += meeting.probability * meeting.pull / (1 + meeting.pull)
        refuses += meeting.probability / (1 + meeting.pull)
    mixed.pull = mixed.chance / refuses


@linked_in_place
def drawn_pull(mixing: Mixing, layer: int, fired: bool, stream: Stream) -> float:
    """The pull that a node meets. Given that its clock fired, larger ones are likelier."""
    keep_small()
    left, drawn = uniform(stream) * (mixing.layers[layer].chance if fired else 1.0), 0.0
    for outcome in range(mixing.layers[layer].outcomes):
        meeting = mixing.meetings[layer, outcome]
        weight = meeting.probability * (meeting.pull / (1 + meeting.pull) if fired else 1.0)
        if weight > 0:
            left, drawn = left - weight, meeting.pull
        if left < 0:
            break
    return drawn
