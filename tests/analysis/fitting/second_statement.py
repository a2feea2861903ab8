"""The chance of a history on a tiny network, written from the manual and not from the product."""

import itertools
import math

import networkx as nx
import numpy as np

from codiffusion import Multiplex

NODES, STEPS = 4, 4
EDGES = (
    [(0, 1, 2.0), (1, 2, 1.0), (0, 2, 3.0), (2, 3, 1.0), (3, 1, 0.5)],
    [(3, 2, 1.0), (2, 1, 1.0), (3, 1, 2.0), (1, 0, 1.0), (0, 2, 0.7), (1, 2, 0.4)],
)
LATER_EDGES = (
    [(0, 3, 1.0), (1, 3, 2.0), (2, 1, 1.0), (0, 1, 0.5), (1, 2, 1.0)],
    [(3, 0, 1.0), (2, 0, 3.0), (3, 1, 1.0), (1, 2, 1.0)],
)


def tiny(edges=EDGES):
    graphs = [nx.DiGraph(), nx.DiGraph()]
    for graph, layer in zip(graphs, edges, strict=True):
        graph.add_nodes_from(range(NODES))
        graph.add_weighted_edges_from(layer)
    return Multiplex.from_networkx(*graphs, direction="forward", weight=True)


def chance_of(
    rows,
    p,
    *,
    exclusive=False,
    entry_b=0,
    draw_on_adopting=True,
    factor=lambda node, step, contagion: 1,
    changes_at=STEPS,
):
    """Sum over all sets of dormant nodes that the rows allow. `p` may hold arrays."""
    times = rows[["adopted_a", "adopted_b"]].fillna(math.inf).to_numpy()
    ends = rows["end"].to_numpy() if "end" in rows else np.full(NODES, STEPS)
    taus = {(1, 0): p["tau_a"], (0, 1): p["tau_b"], (1, 1): (p["tau_a"] + p["tau_b"]) / 2}
    alphas = p["alpha"], p.get("alpha_b", p["alpha"])
    helps = p.get("a_given_b", 1), p.get("b_given_a", 1)
    chances = {frozenset(): 1.0}
    for t in range(1, STEPS + 1):
        before, after, following = times < t, times <= t, {}
        if t == entry_b:
            after[:, 1] = False
        edges = EDGES if t <= changes_at else LATER_EDGES
        for dormant, chance in chances.items():
            for node in np.flatnonzero(t <= ends):
                pulls = [0.0, 0.0]
                for c, x in enumerate("ab"):
                    is_barred = (exclusive and before[node].any()) or (c and t <= entry_b)
                    if before[node, c] or is_barred:
                        continue
                    ties = [(j, w) for j, i, w in edges[c] if i == node]
                    active = sum(w for j, w in ties if before[j, c] and j not in dormant)
                    density = active / sum(w for _, w in ties) if ties else 0
                    pulls[c] = p[f"epsilon_{x}"] + (density / p[f"k_{x}"]) ** alphas[c]
                    pulls[c] = (
                        pulls[c] * factor(node, t, c) * (helps[c] if before[node].any() else 1)
                    )
                took = np.flatnonzero(after[node] & ~before[node])
                chance = chance * (pulls[took[0]] if len(took) else 1) / (1 + pulls[0] + pulls[1])
            held = after if draw_on_adopting else before
            active = [node for node in range(NODES) if held[node].any() and node not in dormant]
            if "dormant" in rows:  # no draw is seen of those who have left
                active = [node for node in active if t <= ends[node]]
            for stops in itertools.product((False, True), repeat=len(active)):
                now = dormant | set(itertools.compress(active, stops))
                if "dormant" in rows and now != set(np.flatnonzero(rows["dormant"] <= t)):
                    continue
                draws = [taus[tuple(held[node])] for node in active]
                of_draws = math.prod(
                    tau if s else 1 - tau for tau, s in zip(draws, stops, strict=True)
                )
                following[now] = following.get(now, 0) + chance * of_draws
        chances = following
    return sum(chances.values())


def log_chance(table, p, **options):
    return sum(np.log(chance_of(rows, p, **options)) for _, rows in table.groupby("run"))
