"""The exact Markov chain of a tiny network: a second statement of the model.

It uses nothing from the packages. A node is three flags, and a configuration is a tuple of nodes.
A layer is "complete", ("mixed", degree), or {node: {influencer: weight}}.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse, stats
from scipy.sparse.linalg import expm_multiply

A, B, DORMANT = 1, 2, 4


def logit(own, rival):
    return own / (1 + own + rival)


@dataclass
class Chain:
    size: int
    layers: tuple
    alpha: float = 1.2
    tau_a: float = 0.0
    tau_b: float = 0.0
    tau_ab: float | None = None
    k_a: float = 2.0
    k_b: float = 2.0
    adoption: str = "inclusive"
    epsilon_a: float = 0.0
    epsilon_b: float = 0.0
    a_given_b: float = 1.0
    b_given_a: float = 1.0
    alpha_b: float | None = None
    susceptibility: list | None = None  # by time, node and contagion; the last time holds on
    rule: Callable = logit  # for competing pulls
    now: int = 0  # the time at which a step begins
    dormancy_first: bool = False  # a wrong model, for showing that the tests can fail

    def tau(self, node):
        both = (self.tau_a + self.tau_b) / 2 if self.tau_ab is None else self.tau_ab
        return {A: self.tau_a, B: self.tau_b, A | B: both}.get(node, 0.0)

    def may_adopt(self, node, flag):
        is_open = not node & flag and (self.adoption == "inclusive" or node == 0)
        return is_open and self.interaction(node, flag) > 0

    def interaction(self, node, flag):
        if flag == A:
            return self.a_given_b if node & B else 1.0
        return self.b_given_a if node & A else 1.0

    def factor(self, nodes, index, flag):
        factor = self.interaction(nodes[index], flag)
        if self.susceptibility is None:
            return factor
        by_node = self.susceptibility[min(self.now, len(self.susceptibility) - 1)]
        return factor * by_node[index][flag == B]

    def densities(self, nodes, index, flag):
        """Pairs of a density and its probability."""
        layer = self.layers[flag == B]
        active = [bool(node & flag) and not node & DORMANT for node in nodes]
        if isinstance(layer, dict):
            weights = layer.get(index, {})
            felt = math.fsum(weight for other, weight in weights.items() if active[other])
            return [(felt / math.fsum(weights.values()) if weights else 0.0, 1.0)]
        share = (sum(active) - active[index]) / (self.size - 1)
        if layer == "complete":
            return [(share, 1.0)]
        degree = layer[1]
        return [
            (met / degree, math.comb(degree, met) * share**met * (1 - share) ** (degree - met))
            for met in range(degree + 1)
        ]

    def adoption_chances(self, nodes, index, present):
        open_a, open_b = (flag in present and self.may_adopt(nodes[index], flag) for flag in (A, B))
        alpha_b = self.alpha if self.alpha_b is None else self.alpha_b
        chance_a = chance_b = 0.0
        for (rho_a, odds_a), (rho_b, odds_b) in itertools.product(
            self.densities(nodes, index, A), self.densities(nodes, index, B)
        ):
            a = self.epsilon_a + (rho_a / self.k_a) ** self.alpha if open_a else 0
            b = self.epsilon_b + (rho_b / self.k_b) ** alpha_b if open_b else 0
            a, b = a * self.factor(nodes, index, A), b * self.factor(nodes, index, B)
            chance_a += odds_a * odds_b * self.rule(a, b)
            chance_b += odds_a * odds_b * self.rule(b, a)
        return chance_a, chance_b

    def step(self, nodes, present):
        """Pairs of a next configuration and its probability."""
        futures = []
        for index, node in enumerate(nodes):
            chance_a, chance_b = self.adoption_chances(nodes, index, present)
            future = defaultdict(float)
            for new, odds in (
                (node | A, chance_a),
                (node | B, chance_b),
                (node, 1 - chance_a - chance_b),
            ):
                tau = self.tau(node if self.dormancy_first else new)
                future[new | DORMANT] += odds * tau
                future[new] += odds * (1 - tau)
            futures.append([pair for pair in future.items() if pair[1] > 0])
        for combination in itertools.product(*futures):
            after, odds = zip(*combination, strict=True)
            yield after, math.prod(odds)

    def turns(self, nodes, present):
        """The same for a step in which the nodes act in their order, and dormancy follows."""
        law = {nodes: 1.0}
        for adopting, index in itertools.product((True, False), range(self.size)):
            before, law = law, defaultdict(float)
            for now, odds in before.items():
                if adopting:
                    changes = dict(
                        zip((A, B), self.adoption_chances(now, index, present), strict=True)
                    )
                else:
                    changes = {DORMANT: self.tau(now[index])}
                for flag, chance in (*changes.items(), (0, 1 - sum(changes.values()))):
                    if chance > 0:
                        law[(*now[:index], now[index] | flag, *now[index + 1 :])] += odds * chance
        return law.items()

    def rates(self, nodes, present):
        """The row of the generator, as pairs of a configuration and a rate."""
        for index, node in enumerate(nodes):
            rates = (*self.adoption_chances(nodes, index, present), self.tau(node))
            for flag, rate in zip((A, B, DORMANT), rates, strict=True):
                if rate > 0:
                    yield (*nodes[:index], node | flag, *nodes[index + 1 :]), rate
                    yield nodes, -rate

    def advance(self, law, duration, present, time):
        """The law after `duration`, from the time `now` on."""
        if self.susceptibility is not None and self.now < len(self.susceptibility) - 1 and duration:
            law = self.advance_unchanged(law, 1, present, time)
            return replace(self, now=self.now + 1).advance(law, duration - 1, present, time)
        return self.advance_unchanged(law, duration, present, time)

    def advance_unchanged(self, law, duration, present, time):
        row = {"discrete": self.step, "sequential": self.turns, "continuous": self.rates}[time]
        reached, entries = list(law), [(0, 0, 0.0)]
        position = {nodes: index for index, nodes in enumerate(reached)}
        for source, nodes in enumerate(reached):  # grows as the search finds more
            for after, value in row(nodes, present):
                if after not in position:
                    position[after] = len(reached)
                    reached.append(after)
                entries.append((position[after], source, value))
        targets, sources, values = zip(*entries, strict=True)
        matrix = sparse.csr_array((values, (targets, sources)), shape=(len(reached),) * 2)
        vector = np.array([law.get(nodes, 0.0) for nodes in reached])
        if time == "continuous":
            vector = expm_multiply(matrix * duration, vector)
        else:
            for _ in range(duration):
                vector = matrix @ vector
        return {nodes: odds for nodes, odds in zip(reached, vector, strict=True) if odds > 0}

    def choices(self, nodes, flag, initial, avoid=()):
        """The equally likely sets of first adopters."""
        free = [
            index
            for index, node in enumerate(nodes)
            if self.may_adopt(node, flag) and not node & DORMANT
        ]
        if isinstance(initial, list):
            return [tuple(set(initial) & set(free))]
        return subsets([index for index in free if index not in avoid], initial)

    def arrive(self, law, initial, dormant):
        """`initial` has the flags that arrive. `dormant` is a list, or a count for each flag."""
        paths = [(nodes, {}, odds) for nodes, odds in law.items()]
        for flag, wanted in initial.items():
            before, paths = paths, []
            for nodes, chosen, odds in before:
                first = chosen.get(A, ())
                sets = [first] if wanted == "same" else self.choices(nodes, flag, wanted, first)
                for one in sets:
                    paths.append(
                        (flagged(nodes, one, flag), {**chosen, flag: one}, odds / len(sets))
                    )
        for flag in initial:
            before, paths = paths, []
            for nodes, chosen, odds in before:
                if isinstance(dormant, list):
                    sets = [set(dormant) & set(chosen[flag])]
                else:
                    sets = subsets(chosen[flag], dormant.get(flag, 0))
                paths += [(flagged(nodes, one, DORMANT), chosen, odds / len(sets)) for one in sets]
        after = defaultdict(float)
        for nodes, _, odds in paths:
            after[nodes] += odds
        return after

    def law(self, steps, initial_a, initial_b, entry_b=0, time="discrete", dormant=None):
        """The probability of each configuration at the last time. A is there from the start."""
        law, initial, dormant = {(0,) * self.size: 1.0}, {A: initial_a, B: initial_b}, dormant or {}
        if entry_b:
            law = self.arrive(law, {A: initial.pop(A)}, dormant)
            law = self.advance(law, entry_b, {A}, time)
        law = self.arrive(law, initial, dormant)
        return replace(self, now=entry_b).advance(law, steps - entry_b, {A, B}, time)


def subsets(items, size):
    return list(itertools.combinations(items, min(size, len(items))))


def flagged(nodes, chosen, flag):
    return tuple(node | flag * (index in chosen) for index, node in enumerate(nodes))


def final_configurations(runs, size):
    """How often each occurs, among all runs and all copies of a network of this size."""
    nodes = (runs.history.notnull().values @ [A, B, DORMANT]).reshape(-1, size)
    _, firsts, counts = np.unique(
        nodes @ 8 ** np.arange(nodes.shape[1]), return_index=True, return_counts=True
    )
    return Counter(dict(zip(map(tuple, nodes[firsts].tolist()), counts.tolist(), strict=True)))


def p_value(observed, law):
    """Pearson's test, with rare configurations pooled. An impossible one gives 0."""
    if set(observed) - set(law):
        return 0.0
    runs = sum(observed.values())
    pools = [[0, 0.0]]
    for nodes in sorted(law, key=law.get):
        if pools[-1][1] >= 20:
            pools.append([0, 0.0])
        pools[-1][0] += observed[nodes]
        pools[-1][1] += runs * law[nodes]
    seen, expected = np.array(pools).T
    assert len(pools) > 1, "the case has only one outcome, so it tests nothing"
    return stats.chisquare(seen, expected).pvalue
