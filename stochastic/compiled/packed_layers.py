"""From two layers to the arrays that the general paths read. `exposure` explains levels."""

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from codiffusion._numba.intrinsics import STRIDE
from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.scenario import Scenario
from codiffusion.model.susceptibility import Susceptibility
from codiffusion.networks.layers import Graph, Layer
from stochastic.compiled.exposure import LEVEL_BITS, Edges, Exposure, Susceptibilities
from stochastic.compiled.rate_tables import STATE_BITS
from stochastic.compiled.well_mixed import MEETING, MIXING, Mixing

# A weighted node has this many levels for each neighbour, so that its bounds are close to its pull.
_LEVELS_PER_EDGE, _MOST_LEVELS = 64, 2**20
_LARGEST_HAZARD = 1000.0  # as good as certain, but finite, so that a factor of 0 leaves 0
_NOT_SCALED = Susceptibilities(np.empty((0, 2)), np.empty((0, 1, 2)), np.empty(0, np.int64))
_NO_EDGES = Edges(np.empty(0, np.uint32), np.empty(0, np.uint32), np.empty(0))


class PackedLayers(NamedTuple):
    """Both layers, for any parameters."""

    unexposed: np.ndarray  # the code of each naive node without an active neighbour
    outgoing: Edges
    incoming: Edges  # empty without weights
    mixing: Mixing
    densities: list[np.ndarray]  # of A's levels, and of B's, which follow them
    slack: np.ndarray  # (node, layer): the most that its level is too high; empty without weights

    def exposure(self, scenario: Scenario) -> Exposure:
        """The tables for these rates. Well-mixed layers also get the pulls of their meetings."""
        tables, mixed, meetings = [], self.mixing.layers, self.mixing.meetings
        mixed["largest_factor"] = largest = largest_factors(scenario)
        mixed["density"] = mixed["bound"] = np.nan  # so that they are worked out afresh
        for layer, kernel in enumerate(scenario.rates.kernels):
            count = mixed["outcomes"][layer]
            if count:
                met = pull(kernel, np.linspace(0, 1, count))
                meetings["pull"][layer, :count] = met
                meetings["chance"][layer, :count] = adoption_chance(largest[layer] * met, 0)
                tables.append(np.ones(1))  # a run finds the pulls as it goes
            else:
                tables.append(pull(kernel, self.densities[layer]))
        pulls = np.concatenate(tables)
        chances = adoption_chance(pulls, 0)
        with np.errstate(divide="ignore"):
            hazards = np.minimum(-np.log1p(-chances), _LARGEST_HAZARD)
        susceptibilities = _susceptibilities(scenario)
        is_scaled, is_mixed = bool(susceptibilities.times.size), bool(mixed["outcomes"].any())
        by_level = pulls, chances, hazards, self.slack
        return Exposure(
            *by_level, is_scaled, is_mixed, susceptibilities, self.incoming, self.mixing
        )


def largest_factors(scenario: Scenario) -> np.ndarray:
    """(contagion): the most that ever multiplies a pull."""
    largest = scenario.rates.factors.max(axis=0)
    if scenario.susceptibility is None:
        return largest
    return largest * scenario.susceptibility.largest


def _susceptibilities(scenario: Scenario) -> Susceptibilities:
    given, factors = scenario.susceptibility, scenario.rates.factors
    if given is None:
        if ((factors == 0) | (factors == 1)).all():
            return _NOT_SCALED
        given = Susceptibility(np.ones((1, 1, 2)), np.zeros(1, np.int64))
    current = np.empty((scenario.network.size, 2))
    current[:] = given.factors[0]
    return Susceptibilities(current, given.factors, given.times)


def packed_layers(layers: tuple[Layer, Layer], size: int) -> PackedLayers:
    weighted = any(isinstance(layer, Graph) and layer.weights is not None for layer in layers)
    contacts = [0 if isinstance(layer, Graph) else layer.degree or 0 for layer in layers]
    mixing = Mixing(np.zeros(2, MIXING), np.zeros((2, max(contacts) + 1), MEETING))
    unexposed, outgoing, incoming = np.zeros(size, np.int64), [], []
    slack = np.zeros((size if weighted else 0, 2), np.int32)
    densities: list[np.ndarray] = []
    for index, (layer, met) in enumerate(zip(layers, contacts, strict=True)):
        first_level = sum(map(len, densities))
        if not isinstance(layer, Graph):
            mixing.layers["outcomes"][index], mixing.layers["level"][index] = met + 1, first_level
            mixing.meetings["log_ways"][index, : met + 1] = _log_binomials(met)
            layer = Graph(np.zeros(size + 1, np.int32), np.empty(0, np.int32))
        degrees = np.bincount(layer.targets, minlength=size) if layer.directed else layer.degrees
        steps, highest, increments = degrees, degrees, np.empty(0, np.uint32)
        if weighted:
            octaves = np.frexp(_LEVELS_PER_EDGE * degrees.astype(np.int64))[1]
            steps = np.minimum(2 ** octaves.astype(np.int64), _MOST_LEVELS)
            shares = layer.matrix.data / layer.totals[layer.targets]
            increments = np.maximum(np.ceil(shares * steps[layer.targets]), 1).astype(np.uint32)
            highest = steps + degrees  # each increment is rounded up by 1 at most
            surplus = np.bincount(layer.targets, increments - shares * steps[layer.targets], size)
            slack[:, index] = np.minimum(np.floor(surplus) + 1, degrees)
            shares = layer.incoming.data / np.repeat(layer.totals, degrees)
            incoming.append(Edges(layer.incoming.indptr, layer.incoming.indices, shares))
        outgoing.append(Edges(layer.offsets, layer.targets, increments))
        lowest, table = _levels(steps, highest)
        unexposed += ((first_level + lowest) << STATE_BITS + LEVEL_BITS * index).take(steps)
        densities.append(table)
    edges = _joined(*outgoing), _joined(*incoming) if weighted else _NO_EDGES
    return PackedLayers(unexposed, *edges, mixing, densities, slack)


def _levels(steps: np.ndarray, highest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The level of density 0 for each number of steps, and each level's density.

    Nodes whose density reaches 1 in equally many steps share their levels. Rounding can take a
    level past that, and its lower bound as far below 0, so there is room on both sides.
    """
    above = np.full(steps.max() + 1, -1, highest.dtype)
    np.maximum.at(above, steps, highest)
    below = np.maximum(above - np.arange(len(above)), 0)
    lengths = below + above + 1
    zeros = np.cumsum(lengths, dtype=np.int64) - above - 1
    owners = np.repeat(np.arange(len(lengths)), lengths)
    counts = np.arange(len(owners)) - zeros[owners]
    return zeros, np.clip(counts / np.maximum(owners, 1), 0.0, 1.0)


def _joined(a: Edges, b: Edges) -> Edges:
    padding = np.zeros(STRIDE, np.uint32)  # so that a stride can be read from any edge on
    join = partial(np.concatenate, dtype=np.uint32, casting="unsafe")
    has_amounts = a.amounts.size or b.amounts.size
    return Edges(
        join([a.offsets, b.offsets[1:] + len(a.ends)]),
        join([a.ends, b.ends, padding]),
        np.concatenate([a.amounts, b.amounts, padding]) if has_amounts else a.amounts,
    )


@lru_cache(maxsize=16)
def _log_binomials(degree: int) -> list[float]:
    return [math.log(math.comb(degree, active)) for active in range(degree + 1)]
