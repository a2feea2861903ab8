"""Measure how much data a fit needs, how often it finds contagion, and how fast it samples.

    python benchmarks/fitting.py [PART ...] [--sets 200] [--seed 0]

The parts are size, findings, little, coarse and speed. All take about 20 minutes of one core.
Each data set has a network and a run of its own.
"""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
from parts import run_on_data_sets, show

import analysis
from analysis.fitting.cascades import Cascades
from analysis.fitting.hypothesis_tests.contagion import SIGNIFICANCE, evidence, survives
from analysis.fitting.report.findings import SMALL_SHARE, Contagion, of_contagion
from codiffusion import Model, Multiplex, Topology
from stochastic import simulate

TRUTH = Model(alpha=0.8, tau_a=0.02, tau_b=0.05)
UNAIDED = replace(TRUTH, epsilon_a=0.005, epsilon_b=0.01)
FIVE = ["alpha", "k_a", "k_b", "tau_a", "tau_b"]
SEVEN = [*FIVE, "epsilon_a", "epsilon_b"]
STEPS = 45


def data(
    model: Model, nodes: int, seed: int, steps: int = STEPS, network: Multiplex | None = None
) -> tuple[pd.DataFrame, Multiplex]:
    network = network or Topology("er:6", "rrg:4", nodes).draw(seed=seed)
    starts = {"initial_a": 0.03, "initial_b": 0.03}
    runs = simulate(model, network, runs=1, steps=steps, history=True, seed=seed, **starts)
    return analysis.history(runs), network


def fits(
    model: Model, free: list[str], nodes: int, seen: bool, seeds: Iterable[int], **options: int
) -> Iterator[analysis.Fit]:
    for seed in seeds:
        table, network = data(model, nodes, seed)
        table = table if seen else table.drop(columns="dormant")
        yield analysis.fit(
            table, network, free=free, end=STEPS, seed=seed, workers=1, progress=False, **options
        )


def stacked(found: Iterable[analysis.Fit], truth: Model) -> pd.DataFrame:
    """A row for each fit and parameter. What is not identified keeps its best value."""
    rows = pd.concat(
        each.table.assign(estimate=[getattr(each.model, name) for name in each.table.index])
        for each in found
    )
    return rows.assign(truth=[getattr(truth, name) for name in rows.index])


def by_parameter(values: pd.Series, how: str, form: str) -> dict[str, str]:
    return values.groupby(level=0, sort=False).agg(how).map(form.format).to_dict()


def size(seeds: range) -> None:
    rows = []
    for seen in (True, False):
        for nodes, share in ((100, 5), (1000, 5), (10_000, 20)):
            some = seeds[: max(len(seeds) // share, 1)]
            found = stacked(
                fits(TRUTH, FIVE, nodes, seen, some, effective_samples=50, chains=2), TRUTH
            )
            errors = (found["estimate"] / found["truth"] - 1).abs()
            rows.append(
                {"dormancy": "seen" if seen else "unseen", "nodes": nodes, "data sets": len(some)}
                | by_parameter(errors, "median", "{:.1%}")
                | {"not identified": f"{1 - found['identified'].mean():.0%}"}
            )
    show("Median error, as a share of the true value", rows)


def findings(seeds: range) -> None:
    """The verdict's tests, with dormancy unseen. A data set counts if either contagion does."""
    steps = np.arange(1, 21)[:, None]

    def unaided(chances: np.ndarray, nodes: int, seed: int) -> tuple[np.ndarray, Multiplex]:
        rng, layer = np.random.default_rng(seed), "ws:6:0.05"
        adopts = rng.random((2, len(steps), nodes)) < chances
        times = np.where(adopts.any(axis=1), adopts.argmax(axis=1) + 1, len(steps) + 1)
        return times.T, Topology(layer, "ba:2", nodes).draw(seed=seed)

    def spread(
        model: Model, nodes: int, seed: int, network: Multiplex | None = None
    ) -> tuple[np.ndarray, Multiplex]:
        table, network = data(model, nodes, seed, len(steps), network)
        return table[["adopted_a", "adopted_b"]].fillna(len(steps) + 1).to_numpy(int), network

    def regional(seed: int) -> tuple[np.ndarray, Multiplex]:
        """Ten stretches of a ring, which needs nodes that are numbered along it."""
        times, _ = unaided(np.where(np.arange(500) // 50 % 2, 0.06, 0.02), 500, seed)
        return times, Multiplex.from_networkx(nx.watts_strogatz_graph(500, 6, 0.05, seed))

    def villages(size: int, between: float, seed: int) -> Multiplex:
        """A person has 4 ties within the village on average, and `between` outside it."""
        chances = min(4 / (size - 1), 1), between / (500 - size)
        return Multiplex.from_networkx(
            nx.planted_partition_graph(500 // size, size, *chances, seed)
        )

    def differing(size: int, between: float, seed: int) -> tuple[np.ndarray, Multiplex]:
        times, _ = unaided(np.where(np.arange(500) // size % 2, 0.06, 0.02), 500, seed)
        return times, villages(size, between, seed)

    def staggered(seed: int) -> tuple[np.ndarray, Multiplex]:
        times, _ = unaided(np.where(steps > np.arange(500) // 50, 0.08, 0.005), 500, seed)
        return times, villages(50, 0, seed)

    def within(model: Model, size: int, seed: int) -> tuple[np.ndarray, Multiplex]:
        return spread(model, 500, seed, villages(size, 0, seed))

    weak = Model(1, 0.05, 0.05, 20, 20, epsilon_a=0.03, epsilon_b=0.03)
    cases = {
        "none, constant rate, 500 nodes": lambda s: spread(
            replace(weak, k_a=1e12, k_b=1e12), 500, s
        ),
        "none, rising rate, 500 nodes": lambda s: unaided(0.002 * 1.3**steps, 500, s),
        "none, rising rate, 40 nodes": lambda s: unaided(0.002 * 1.3**steps, 40, s),
        "none, campaigns, 500 nodes": lambda s: unaided(np.where(steps % 5, 0.01, 0.15), 500, s),
        "none, 10 villages differ": partial(differing, 50, 0),
        "none, 10 villages differ, 1 tie in 9 between": partial(differing, 50, 0.5),
        "none, 10 villages differ, 1 tie in 3 between": partial(differing, 50, 2),
        "none, 100 households differ": partial(differing, 5, 0),
        "none, 10 villages start one after another": staggered,
        "none, 10 stretches of a ring differ": regional,
        "weak contagion, 500 nodes": lambda s: spread(weak, 500, s),
        "weak contagion, 10 villages": partial(within, weak, 50),
        "the contagion above, 100 nodes": lambda s: spread(UNAIDED, 100, s),
        "the contagion above, 10 villages": partial(within, UNAIDED, 50),
        "the contagion above, 100 households": partial(within, UNAIDED, 5),
    }
    rows = []
    for name, make in cases.items():
        found = []
        for adopted, network in map(make, seeds):
            times = np.column_stack([adopted, np.full(len(adopted), len(steps) + 1)])[None]
            cascades = Cascades.of_everyone(
                network, times, np.zeros((1, 2), int), len(steps), False
            )
            p_values = evidence(cascades)[-1]
            passed = np.column_stack([p_values[:, :2] < SIGNIFICANCE, survives(p_values)])
            found.append(passed.any(axis=0))
        constant, by_period, by_group = np.mean(found, axis=0)
        rows.append(
            {
                "contagion": name,
                "beats a constant rate": f"{constant:.1%}",
                "beats a trend": f"{by_period:.1%}",
                "survives": f"{by_group:.1%}",
            }
        )
    show(f"Data sets in which contagion is found, of {len(seeds)}", rows)


def little(seeds: range) -> None:
    """Small surveys, in which a prior could talk a real contagion down."""
    rows = []
    for k, nodes in (25, 100), (15, 100), (1e12, 300):
        model, found, shares = Model(1, 0.05, k_a=k, epsilon_a=0.03), [], []
        for seed in seeds:
            network = Topology("er:6", "same", nodes).draw(seed=seed)
            starts = {"initial_a": 0.03, "initial_b": 0, "history": True, "seed": seed}
            table = analysis.history(simulate(model, network, runs=1, steps=20, **starts))
            social = analysis.risk_table(table, network, end=20).query("adopted == 1").density / k
            shares.append((social / (social + model.epsilon_a)).mean())
            short = {"chains": 2, "effective_samples": 100, "max_sweeps": 1000, "progress": False}
            fitted = analysis.fit(
                table.drop(columns="dormant"), network, end=20, seed=seed, workers=1, **short
            )
            found.append(of_contagion(fitted.dataset, "A") is Contagion.LITTLE)
        is_wrong = np.array(found) & (np.array(shares) >= SMALL_SHARE)
        rows.append(
            {"nodes": nodes, "true share due to neighbours": f"{np.mean(shares):.0%}"}
            | {"said": f"{np.mean(found):.1%}", "said of 20% or more": f"{is_wrong.mean():.1%}"}
        )
    show(f'Data sets of which "little or not at all" is said, of {len(seeds)}', rows)


def coarse(seeds: range) -> None:
    rows, some = [], seeds[: max(len(seeds) // 10, 1)]
    for period in (1, 3):
        found = []
        for seed in some:
            table, network = data(TRUTH, 1000, seed)
            options = {"end": STEPS, "period": period, "effective_samples": 50, "chains": 2}
            table = table.drop(columns="dormant")
            found.append(
                analysis.fit(table, network, free=SEVEN, seed=seed, progress=False, **options)
            )
        unexposed = np.mean(
            [each.dataset["unexposed"] / each.dataset["adoptions"] for each in found]
        )
        rows.append(
            {"observed every": period}
            | by_parameter(stacked(found, TRUTH)["estimate"], "median", "{:.3g}")
            | {"unexposed": f"{unexposed:.0%}"}
            | {"both at once": np.median([each.dataset.attrs["both_at_once"] for each in found])}
        )
    show(f"Median estimates of {len(some)} on 1,000 nodes, with dormancy unseen", rows)


def speed(seeds: range) -> None:
    """One whole fit, and then chains of one length on networks of several sizes."""
    rows, short = [], {"max_sweeps": 100, "chains": 2}
    for degree, nodes, options in (
        (4, 100, short),  # it only compiles
        (4, 6400, {}),
        (4, 1600, short),
        (4, 6400, short),
        (16, 1600, short),
    ):
        network = Topology(f"rrg:{degree}", f"rrg:{degree}", nodes).draw(seed=seeds[0])
        starts = {"initial_a": max(nodes // 320, 3), "initial_b": max(nodes // 320, 3)}
        runs = simulate(TRUTH, network, runs=1, steps=150, history=True, seed=seeds[0], **starts)
        table = analysis.history(runs).drop(columns="dormant")
        clocks = time.perf_counter(), time.process_time()
        found = analysis.fit(table, network, end=150, seed=1, progress=False, **options)
        rows.append(
            {"nodes": nodes, "edges": nodes * degree}
            | {"chains": found.dataset.sizes["chain"], "sweeps": found.dataset.sizes["draw"]}
            | {"seconds": round(time.perf_counter() - clocks[0], 1)}
            | {"CPU seconds": round(time.process_time() - clocks[1], 1)}
            | {"fewest effective samples": round(found.table["effective_samples"].min())}
        )
    show("Five parameters over 150 steps, with dormancy unseen", rows[1:])


PARTS = {part.__name__: part for part in (size, findings, little, coarse, speed)}

if __name__ == "__main__":
    run_on_data_sets(PARTS, __doc__)
