"""The likelihood and the sampler, against a second statement of the model on a tiny network."""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from analysis import fit, history
from analysis.fitting.datasets import cascades_of
from analysis.fitting.likelihood import Likelihood
from analysis.fitting.parameters import NAMES, held_space
from codiffusion import Model, Multiplex, Topology
from stochastic import simulate

EDGES = (
    [(0, 1, 2.0), (1, 2, 1.0), (0, 2, 3.0), (2, 3, 1.0), (3, 1, 0.5)],
    [(3, 2, 1.0), (2, 1, 1.0), (3, 1, 2.0), (1, 0, 1.0), (0, 2, 0.7), (1, 2, 0.4)],
)
STEPS = 4
TRUTH = {
    **{"alpha": 0.7, "k_a": 0.8, "k_b": 1.3, "epsilon_a": 0.05, "epsilon_b": 0.02},
    **{"tau_a": 0.2, "tau_b": 0.4},
}


def tiny():
    graphs = [nx.DiGraph(), nx.DiGraph()]
    for graph, edges in zip(graphs, EDGES, strict=True):
        graph.add_nodes_from(range(4))
        graph.add_weighted_edges_from(edges)
    return Multiplex.from_networkx(*graphs, direction="forward", weight=True)


def cascades(runs, adoption="inclusive", **starts):
    options = {"initial_a": [0], "initial_b": [3], "history": True, "seed": 4} | starts
    return history(
        simulate(Model(**TRUTH, adoption=adoption), tiny(), runs=runs, steps=STEPS, **options)
    )


def chance_of(rows, p, *, exclusive=False, entry_b=0, draw_on_adopting=True):
    """Sum over all sets of dormant nodes that the rows allow. `p` may hold arrays."""
    times = rows[["adopted_a", "adopted_b"]].fillna(math.inf).to_numpy()
    taus = {(1, 0): p["tau_a"], (0, 1): p["tau_b"], (1, 1): (p["tau_a"] + p["tau_b"]) / 2}
    chances = {frozenset(): 1.0}
    for t in range(1, STEPS + 1):
        before, after, following = times < t, times <= t, {}
        if t == entry_b:
            after[:, 1] = False
        for dormant, chance in chances.items():
            for node in range(4):
                pulls = [0.0, 0.0]
                for c, x in enumerate("ab"):
                    if (
                        before[node, c]
                        or (exclusive and before[node].any())
                        or (c and t <= entry_b)
                    ):
                        continue
                    ties = [(j, w) for j, i, w in EDGES[c] if i == node]
                    active = sum(w for j, w in ties if before[j, c] and j not in dormant)
                    density = active / sum(w for _, w in ties) if ties else 0
                    pulls[c] = p[f"epsilon_{x}"] + (density / p[f"k_{x}"]) ** p["alpha"]
                took = np.flatnonzero(after[node] & ~before[node])
                chance = chance * (pulls[took[0]] if len(took) else 1) / (1 + pulls[0] + pulls[1])
            held = after if draw_on_adopting else before
            active = [node for node in range(4) if held[node].any() and node not in dormant]
            for stops in itertools.product((False, True), repeat=len(active)):
                now = dormant | set(itertools.compress(active, stops))
                if "dormant" in rows and now != set(np.flatnonzero(rows["dormant"] <= t)):
                    continue
                draws = [taus[tuple(held[node])] for node in active]
                factor = math.prod(
                    tau if s else 1 - tau for tau, s in zip(draws, stops, strict=True)
                )
                following[now] = following.get(now, 0) + chance * factor
        chances = following
    return sum(chances.values())


def log_chance(table, p, **options):
    return sum(np.log(chance_of(rows, p, **options)) for _, rows in table.groupby("run"))


@pytest.mark.parametrize(
    ("adoption", "entry_b"), [("inclusive", 0), ("exclusive", 0), ("inclusive", 2)]
)
def test_with_dormancy_seen_it_is_the_chance_of_the_history(adoption, entry_b):
    table = cascades(5, adoption, entry_b=entry_b)
    model = Model(**TRUTH, adoption=adoption)
    found = fit(table, tiny(), free=[], model=model, end=STEPS, entry_b=entry_b)
    expected = log_chance(table, TRUTH, exclusive=adoption == "exclusive", entry_b=entry_b)
    assert found.log_likelihood == pytest.approx(expected, abs=1e-10)


def test_summed_over_dormancy_it_is_the_chance_of_the_adoptions():
    rows = pd.DataFrame(
        {"node": range(4), "adopted_a": [0, 1, 3, None], "adopted_b": [None, 4, 2, 0]}
    )
    seen = fit(rows.assign(dormant=None), tiny(), free=[], model=Model(**TRUTH), end=STEPS)
    complete, total = cascades_of(seen.dataset), 0.0
    space = held_space(Model(**TRUTH))
    for dormant in itertools.product(*(range(first, STEPS + 2) for first in (1, 1, 2, 1))):
        total += np.exp(Likelihood(complete.with_dormancy(dormant))(space, np.zeros(len(NAMES)))[0])
    assert total == pytest.approx(chance_of(rows, TRUTH), rel=1e-10)


def posterior_means(table, **options):
    """Of log K_A and the roots of the taus, by the midpoint rule under the stated priors."""
    roots = (np.arange(16) + 0.5) / 16
    log_pull, root_a, root_b = np.meshgrid(np.linspace(-4, 5, 25), roots, roots)
    log_k = -log_pull / TRUTH["alpha"]
    grid = TRUTH | {"k_a": np.exp(log_k), "tau_a": root_a**2, "tau_b": root_b**2}
    weights = np.exp(log_chance(table, grid, **options) - ((log_pull - np.log(0.1)) / 3) ** 2 / 2)
    return np.array([np.average(each, weights=weights) for each in (log_k, root_a, root_b)])


def test_the_sampler_draws_from_the_exact_posterior():
    table = cascades(10).drop(columns="dormant")
    options = {"model": Model(**TRUTH), "end": STEPS, "effective_samples": 5000, "workers": 1}
    found = fit(table, tiny(), free=["k_a", "tau_a", "tau_b"], seed=1, **options)
    k, tau_a, tau_b = found.dataset["draws"].values
    draws = np.array([np.log(k), np.sqrt(tau_a), np.sqrt(tau_b)])
    means = draws.mean(axis=(1, 2))
    tolerance = 4 * draws.std(axis=(1, 2)) / np.sqrt(found.table["effective_samples"].to_numpy())
    assert (abs(means - posterior_means(table)) < tolerance).all()
    assert (abs(means - posterior_means(table, draw_on_adopting=False)) > tolerance).any()


def test_adopting_both_at_once_counts_as_two_steps_in_either_order():
    rows = pd.DataFrame(
        {"node": "xyz"[n], "adopted_a": a, "adopted_b": b}
        for n, (a, b) in enumerate([(0, 0), (1, 1), (0, 0)])
    )
    network = Multiplex.from_networkx(nx.path_graph("xyz"))
    found = fit(rows, network, free=[], model=Model(alpha=1, k_a=2, k_b=4))
    a, b = 1 / 2, 1 / 4
    expected = a / (1 + a + b) * b / (1 + b) + b / (1 + a + b) * a / (1 + a)
    assert found.log_likelihood == pytest.approx(math.log(expected))
    assert "1 adopted both in one period" in found.verdict


def test_one_contagion_without_dormancy_or_epsilon_is_a_logit_on_log_density():
    import statsmodels.api as sm

    network = Topology("er:6", "same", 300).draw(seed=2)
    options = {"runs": 1, "steps": 12, "initial_a": 15, "initial_b": 0, "history": True, "seed": 2}
    table = history(simulate(Model(alpha=0.8), network, **options))
    ties = nx.to_numpy_array(network.to_networkx()[0], range(300))
    times, rows = table["adopted_a"].fillna(np.inf).to_numpy(), []
    for t in range(1, 13):
        density = ties @ (times < t) / ties.sum(axis=1).clip(1)
        exposed = (times >= t) & (density > 0)
        rows += zip(times[exposed] == t, np.log(density[exposed]), strict=True)
    took, logs = np.array(rows).T
    logit = sm.Logit(took, sm.add_constant(logs)).fit(disp=False)
    intercept, slope = logit.params

    found = fit(table.drop(columns="dormant"), network, free=["alpha", "k_a"], end=12)
    assert found.log_likelihood == pytest.approx(logit.llf, abs=1e-6)
    assert found.model.alpha == pytest.approx(slope, rel=1e-4)
    assert found.model.k_a == pytest.approx(np.exp(-intercept / slope), rel=1e-4)
    for end in found.table.loc["alpha", ["low", "high"]]:
        held = sm.Logit(took, np.ones(len(took)), offset=end * logs).fit(disp=False)
        assert 2 * (logit.llf - held.llf) == pytest.approx(3.8415, abs=0.02)
