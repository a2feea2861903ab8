"""Ways to rank the candidates without a simulation.

References
----------
Chen, Wang and Yang (2009), "Efficient influence maximization in social networks", KDD.
"""

import numpy as np

from analysis.seeding.question import Question, known_starters
from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.rates import AFTER_ADOPTION
from codiffusion.model.states import State
from stochastic.coupled.sets import Sets

_WALK_STEPS, _WALK_GOES_ON = 20, 0.7


def hubs(question: Question, counts: np.ndarray) -> Sets:
    """Those who influence most others on the contagion's layer. Each run breaks ties afresh."""
    ranks = -question.layers[question.contagion].degrees[question.candidates]
    order = np.argsort(ranks, kind="stable")
    tie_ends = np.searchsorted(ranks[order], ranks[order], "right")
    return _first_of(question.candidates[order], counts, tie_ends)


def at_random(question: Question, counts: np.ndarray) -> Sets:
    """Each run draws its own among the candidates."""
    size = len(question.candidates)
    return _first_of(question.candidates, counts, np.full(size, size))


def in_turn(order: np.ndarray, counts: np.ndarray) -> Sets:
    """The first so many of these nodes."""
    return _first_of(order, counts, np.arange(1, len(order) + 1))


def degree_discount(question: Question, rng: np.random.Generator) -> np.ndarray:
    """Hubs in turn, where a node counts for less with each chosen node that influences it."""
    layer = question.layers[question.contagion]
    candidates = rng.permutation(question.candidates)  # so that ties do not follow the labels
    reached = layer.matrix[question.given].astype(bool).sum(axis=0).astype(float)
    degrees = layer.degrees[candidates]
    chosen: list[int] = []
    passing = transmissibility(question).sum() / max(len(layer.targets), 1)
    for _ in range(question.count):
        near = reached[candidates]
        discounted = degrees - 2 * near - (degrees - near) * near * passing
        discounted[chosen] = -np.inf
        chosen.append(int(discounted.argmax()))
        node = candidates[chosen[-1]]
        reached[layer.targets[layer.offsets[node] : layer.offsets[node + 1]]] += 1
    return candidates[chosen]


def by_promise(question: Question, rng: np.random.Generator) -> np.ndarray:
    """All candidates, the likeliest first. This only decides who is sure of a place in a race."""
    promise = _traffic(question) if question.block else _direct_influence(question)
    candidates = rng.permutation(question.candidates)
    return candidates[np.argsort(-promise[candidates], kind="stable")]


def transmissibility(question: Question) -> np.ndarray:
    """(edge): the chance that an adopter passes the contagion on, if nobody else pulls.

    These make the nearest independent cascade model.
    """
    scenario, own = question.scenario, question.contagion
    chances = _edge_chances(question)
    stays_active = 1 - scenario.rates.dormancy[AFTER_ADOPTION[State.naive, own]]
    waits = (1 - chances) * stays_active  # the chance that a further step is needed, and comes
    steps = scenario.steps - scenario.entries[own]
    tries = np.divide(1 - waits**steps, 1 - waits, out=np.zeros(len(waits)), where=waits < 1)
    return chances * stays_active * tries


def _first_of(order: np.ndarray, counts: np.ndarray, tie_ends: np.ndarray) -> Sets:
    return Sets(np.broadcast_to(order, (len(counts), len(order))), counts, tie_ends)


def _edge_chances(question: Question) -> np.ndarray:
    """(edge): the chance that its target adopts in one step, if its source alone is spreading."""
    scenario, own = question.scenario, question.contagion
    layer = question.layers[own]
    pulls = pull(scenario.rates.kernels[own], layer.matrix.data / layer.totals[layer.targets])
    if scenario.susceptibility is not None:
        factors = scenario.susceptibility.factors[..., own].mean(axis=0)
        pulls = pulls * np.broadcast_to(factors, layer.size)[layer.targets]
    return adoption_chance(pulls, 0)


def _direct_influence(question: Question) -> np.ndarray:
    """(node): how many would adopt from it in one step."""
    layer = question.layers[question.contagion]
    return np.bincount(layer.sources, _edge_chances(question), layer.size)


def _traffic(question: Question) -> np.ndarray:
    """(node): how often short random walks from the other contagion's start pass through it."""
    other = question.watched
    layer = question.layers[other]
    walkers = np.full(layer.size, 1 / layer.size)
    walkers[known_starters(question.scenario, question.layers, other)] += 1
    passed, edges = np.zeros(layer.size), layer.incoming.astype(bool)
    for _ in range(_WALK_STEPS):
        walkers = _WALK_GOES_ON * (edges @ (walkers / np.maximum(layer.degrees, 1)))
        passed += walkers
    return passed * layer.degrees
