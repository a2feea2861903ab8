"""Measure how often a fit's intervals hold the truth, and how often it finds an interaction.

    python benchmarks/interaction.py [PART ...] [--sets 200] [--seed 0]

The parts are seen, unseen, claims, claims-unseen and speed. All take about an hour of one core.
Each data set has networks, people and a run of its own, of 15 steps from 3% of each contagion.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from parts import run_on_data_sets, show

import analysis
from analysis.fitting.report.findings import Interplay, of_interaction
from codiffusion import Model, Multiplex, Topology
from stochastic import resume, simulate

STEPS, CHANGE = 15, 8
PLAIN = Model(alpha=0.8, k_a=8, k_b=8, epsilon_a=0.02, epsilon_b=0.02)
HELPING = replace(PLAIN, a_given_b=2, b_given_a=2)
DORMANCY = {"tau_a": 0.05, "tau_b": 0.1}
ODDS = {("A", "age"): 1.03, ("A", "side=west"): 0.6, ("B", "age"): 1.0, ("B", "side=west"): 1.5}
PERIODS = {"A": 1 + 0.5 * np.sin(np.arange(STEPS)), "B": 1.05 ** np.arange(STEPS)}
STARTS = {"initial_a": 0.03, "initial_b": 0.03, "runs": 1, "history": True}
QUICK = {"chains": 2, "effective_samples": 100, "max_sweeps": 500}  # a short run


class Data(NamedTuple):
    """The arguments of a fit."""

    table: pd.DataFrame
    network: Multiplex | dict[int, Multiplex]
    options: dict[str, Any]


def with_everything(model: Model, nodes: int, seed: int) -> Data:
    """Two covariates, a factor for each period, and a network that is drawn anew on the way."""
    rng = np.random.default_rng(seed)
    people = pd.DataFrame({"age": rng.uniform(20, 60, nodes)}).rename_axis("node")
    people["side"] = rng.choice(["east", "west"], nodes)
    age, is_west = people["age"] - people["age"].mean(), people["side"] == "west"
    factors = [
        np.outer(PERIODS[name], ODDS[name, "age"] ** age * ODDS[name, "side=west"] ** is_west)
        for name in "AB"
    ]
    labels = {"contagion": ["A", "B"], "time": range(STEPS), "node": range(nodes)}
    first, second = (Topology("er:6", "er:6", nodes).draw(seed=2 * seed + n) for n in (0, 1))
    susceptibility = xr.DataArray(factors, labels)
    runs = simulate(model, first, steps=CHANGE, susceptibility=susceptibility, seed=seed, **STARTS)
    runs = resume(runs, network=second, steps=STEPS - CHANGE, seed=10**6 + seed)
    options = {"covariates": ["age", "side"], "node_table": people.reset_index()}
    return Data(analysis.history(runs), {0: first, CHANGE: second}, options)


def plain(model: Model, nodes: int, seed: int, susceptibility: Any = None) -> Data:
    network = Topology("er:6", "er:6", nodes).draw(seed=seed)
    runs = simulate(model, network, steps=STEPS, susceptibility=susceptibility, seed=seed, **STARTS)
    return Data(analysis.history(runs), network, {})


def fitted(data: Data, dormancy: str, seed: int, **options: Any) -> analysis.Fit:
    table = data.table if dormancy == "seen" else data.table.drop(columns="dormant")
    fixed = list(DORMANCY) if dormancy == "absent" else []
    options = QUICK | data.options | options | {"workers": 1, "progress": False}
    return analysis.fit(table, data.network, fixed=fixed, end=STEPS, seed=seed, **options)


def true_effects(model: Model, data: Data) -> dict[tuple[str, str], float]:
    truth = dict(ODDS)
    adopters = analysis.risk_table(data.table, data.network, end=STEPS).query("adopted == 1")
    for name, k, epsilon in (("A", model.k_a, model.epsilon_a), ("B", model.k_b, model.epsilon_b)):
        social = (adopters["density"][adopters["contagion"] == name] / k) ** model.alpha
        truth[name, "share due to neighbours"] = (social / (social + epsilon)).mean()
        truth[name, "full exposure"] = 1 + k**-model.alpha / epsilon
        truth |= {(name, f"period={t + 1}"): PERIODS[name][t] for t in range(1, STEPS)}
    return truth


def coverage(seeds: range, dormancy: str, nodes: int) -> None:
    model, rows, converged = replace(HELPING, **DORMANCY), [], []
    for seed in seeds:
        data = with_everything(model, nodes, seed)
        found = fitted(data, dormancy, seed, interaction=True, period_effects=True, max_sweeps=5000)
        converged.append(found.dataset.attrs.get("converged", True))
        for name, row in found.table.iterrows():
            rows.append((name, row["low"] <= getattr(model, name) <= row["high"]))
        for (name, term), truth in true_effects(model, data).items():
            _, low, high = found.effects.loc[name, term]
            rows.append((f"{name}: {term.partition('=')[0]}", low <= truth <= high))
    shares = pd.DataFrame(rows).groupby(0, sort=False)[1].mean()
    title = f"95% intervals that hold the truth, of {len(seeds)} on {nodes:,} nodes"
    show(
        f"{title}, with dormancy {dormancy} ({np.mean(converged):.0%} converged)",
        [{"of": name, "share": f"{share:.1%}"} for name, share in shares.items()],
    )


def claims(seeds: range, dormancy: str) -> None:
    """The tests are those of a fit with default arguments. Further cases get fewer data sets."""

    def log_normal(seed: int) -> pd.Series:
        return pd.Series(np.random.default_rng(seed).lognormal(0, 1, 1000))

    def two_kinds(seed: int) -> pd.Series:
        return pd.Series(np.random.default_rng(seed).choice([0.3, 2.5], 1000))

    cases: list[tuple[str, Model, Callable[[int], Any], int]] = [
        ("a log-normal propensity", PLAIN, log_normal, 1),
        ("both factors 2", HELPING, lambda _: None, 1),
        ("a propensity of 0.3 or 2.5", PLAIN, two_kinds, 2),
    ]
    if dormancy == "unseen":
        cases = [
            ("a log-normal propensity", replace(PLAIN, **DORMANCY), log_normal, 1),
            ("both factors 2", replace(HELPING, **DORMANCY), lambda _: None, 4),
            ("a log-normal propensity, and nobody is dormant", PLAIN, log_normal, 2),
            ("both factors 2, and nobody is dormant", HELPING, lambda _: None, 4),
        ]
    rows = []
    for name, model, propensity, thinning in cases:
        some, outcomes = seeds[: max(len(seeds) // thinning, 1)], []
        for seed in some:
            found = fitted(plain(model, 1000, seed, propensity(seed)), dormancy, seed)
            is_claimed = of_interaction(found.dataset) is Interplay.SURVIVES
            both_ways = "A helps B" in found.answer and "B helps A" in found.answer
            outcomes.append([*(found.interaction["p_value"] < 0.01), is_claimed, both_ways])
        titles = ("beats none", "beats a propensity", "claimed", "in both directions")
        rows.append(
            {"the truth": name, "dormancy": dormancy, "data sets": len(some)}
            | {
                title: f"{share:.1%}"
                for title, share in zip(titles, np.mean(outcomes, axis=0), strict=True)
            }
        )
    show("Data sets of 1,000 nodes in which an interaction is found, at p < 0.01", rows)


def speed(seeds: range) -> None:
    """Whole fits with their tests and checks. The chains have one length at both sizes."""
    everything = {"interaction": True, "period_effects": True}
    cases = [
        ("the interaction", plain, "absent", {"interaction": True}),
        ("all", with_everything, "absent", everything),
        ("the interaction, 2 chains of 500 sweeps", plain, "unseen", {"interaction": True}),
    ]
    rows = []
    for name, make, dormancy, options in cases:
        seconds = []
        for nodes in (100, 1000, 10_000):  # the first only imports and compiles
            data, began = make(HELPING, nodes, seeds[0]), time.process_time()
            repr(fitted(data, dormancy, seeds[0], **options))
            seconds.append(time.process_time() - began)
        rows.append(
            {"options": name, "dormancy": dormancy}
            | {"1,000 nodes": f"{seconds[1]:.1f}", "10,000 nodes": f"{seconds[2]:.1f}"}
            | {"ratio": f"{seconds[2] / seconds[1]:.1f}"}
        )
    show("CPU seconds of a fit", rows)


PARTS = {
    "seen": partial(coverage, dormancy="seen", nodes=1000),
    "unseen": partial(coverage, dormancy="unseen", nodes=300),
    "claims": partial(claims, dormancy="absent"),
    "claims-unseen": partial(claims, dormancy="unseen"),
    "speed": speed,
}

if __name__ == "__main__":
    run_on_data_sets(PARTS, __doc__)
