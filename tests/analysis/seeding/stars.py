"""Centres that influence their own leaves and nobody else, so that every reach is known.

At alpha = 1 and K = 2, a leaf with the susceptibility s adopts with the chance s / (2 + s) in each
step in which its centre is active. A first adopter is active for at least one step.
"""

import networkx as nx
import numpy as np

from analysis import choose_first_adopters
from codiffusion import Model, Multiplex

STEPS, TAU = 10, 0.3


class Stars:
    def __init__(self, leaves, factors):
        self.leaves = np.array(leaves)
        edges = [(star, (star, leaf)) for star, count in enumerate(leaves) for leaf in range(count)]
        self.network = Multiplex.from_networkx(nx.DiGraph(edges), direction="forward")
        self.factors = dict.fromkeys(range(len(leaves)), 1) | {n: factors[c] for c, n in edges}
        chances = np.array(factors) / (2 + np.array(factors))
        waits = (1 - chances) * (1 - TAU)
        self.passed = self.leaves * chances * (1 - waits**STEPS) / (1 - waits)

    def from_centres(self, centres):
        return (len(centres) + self.passed[centres].sum()) / self.network.size

    def from_hubs(self, count):
        """For a tie that includes all hubs, or none."""
        is_hub = self.leaves >= np.sort(self.leaves)[-count]
        return count * (1 + self.passed[is_hub].mean()) / self.network.size

    def from_random(self, count):
        size = self.network.size
        return (count + self.passed.sum() * count * (size - count) / (size * (size - 1))) / size

    def worth(self, centres):
        reach = self.from_centres(centres)
        return next(n for n in range(self.network.size + 1) if self.from_random(n) >= reach)

    def chosen(self, **arguments):
        usual = {"count": 2, "runs": 300, "runs_per_pick": 1000, "seed": 1, "workers": 1}
        model = Model(alpha=1, tau_a=TAU)
        return choose_first_adopters(
            model, self.network, steps=STEPS, susceptibility=self.factors, **usual | arguments
        )

    def covered(self, chosen):
        """For each kind of interval, whether it holds the truth."""
        count, table, reach = len(chosen.nodes), chosen.table, self.from_centres(chosen.nodes)
        gain, last = reach - self.from_centres(chosen.nodes[:-1]), chosen.gains.iloc[-1]
        advantage, hubs = reach - self.from_hubs(count), table.loc["hubs"]
        low, high = chosen.dataset.worth_low.item(), chosen.dataset.worth_high.item()
        return {
            "chosen": table.low["chosen"] <= reach <= table.high["chosen"],
            "random": table.low["random"] <= self.from_random(count) <= table.high["random"],
            "advantage": hubs.advantage_low - 1e-12 <= advantage <= hubs.advantage_high + 1e-12,
            "gain": last.low <= gain <= last.high,
            "worth": low <= self.worth(chosen.nodes) <= high,
        }


EQUAL = Stars([8] * 6, [1] * 6)
WEAK_HUBS = Stars([12, 12, 8, 6, 3], [0.1, 0.1, 1, 1, 1])
