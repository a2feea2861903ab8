"""The simulator on irregular layers, on one core, in units of a traversal of both layers.

    python benchmarks/irregular.py [NETWORK_FILE]

A file adds a column, and its traversal becomes the unit for freshly drawn layers.
"""

import sys
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import rivals
from timing import each, print_table, shown, timed

import analysis
import stochastic
from codiffusion import Model, Multiplex, Topology, read_multiplex

ROUNDS = 5
MODEL = Model(0.8, 0.02, 0.02)
INTERACTING = replace(MODEL, a_given_b=0.5, b_given_a=3)
OPTIONS = {"initial_a": 5, "initial_b": 5, "workers": 1, "progress": False}
RUNS = {"discrete": 500, "sequential": 200, "continuous": 200}
RECIPES = ("er:4", "ba:2", "ws:4:0.1", "powerlaw:2.5")
BOTH_KINDS = "`er:4`, `ba:3`"
UNIT, CASCADES = "ms for the two traversals", "CyNetDiff, two full cascades"


def networks_to_time(paths):
    rng, plain = np.random.default_rng(1), Topology("er:4", "er:4").draw(1)
    weighted = [layer.matrix.copy() for layer in plain.layers]
    directed = [layer.matrix.copy() for layer in Topology("er:8", "er:8").draw(1).layers]
    for weights, arcs in zip(weighted, directed, strict=True):
        weights.data, arcs.data = rng.lognormal(size=weights.nnz), rng.integers(2, size=arcs.nnz)
    return {
        **{Path(path).name.split(".")[0]: read_multiplex(path) for path in paths},
        BOTH_KINDS: Topology("er:4", "ba:3").draw(1),
        "`er:4` twice": plain,
        "`ba:2`, `ba:3`": Topology("ba:2", "ba:3").draw(1),
        "directed": Multiplex.from_sparse(*directed, direction="forward"),
        "weighted": Multiplex.from_sparse(*weighted, weight=True),
    }


def sweep(network, time, runs, seed, model=MODEL, **options):
    over = {"alpha": [model.alpha]}
    analysis.sweep(model, network, over=over, runs=runs, time=time, seed=seed, **OPTIONS, **options)
    return runs


def further_cases(network):
    """The options of the model that leave the tables of rates."""
    factors = pd.Series(np.random.default_rng(1).lognormal(0, 0.5, network.size), network.labels)
    return {
        "with interaction": {"model": INTERACTING},
        "and a susceptibility for each node": {"model": INTERACTING, "susceptibility": factors},
    }


def fresh(recipe, runs, seed):
    stochastic.simulate(MODEL, Topology(recipe, recipe), runs=runs, seed=seed, **OPTIONS)
    return runs


def main():
    networks = networks_to_time(sys.argv[1:])
    cascades = {name: rivals.cascade_models(net.to_networkx()) for name, net in networks.items()}
    cases = further_cases(networks[BOTH_KINDS])
    for time in RUNS:  # compiles
        sweep(networks["weighted"], time, 1, 0)
    for recipe in RECIPES:
        fresh(recipe, 1, 0)

    def jobs_of_round(seed):
        jobs = {(recipe, ""): partial(fresh, recipe, 50, seed) for recipe in RECIPES}
        for name, network in networks.items():
            # From a node with several neighbours, a traversal reaches the giant component.
            inside = np.flatnonzero(np.minimum(*(layer.degrees for layer in network.layers)) >= 4)
            starts = np.random.default_rng(seed).choice(inside, 200).tolist()
            jobs[UNIT, name] = partial(each, rivals.traversals, [(network, s) for s in starts])
            for time, runs in RUNS.items():
                jobs[time, name] = partial(sweep, network, time, runs, seed)
            arguments = [(cascades[name], start) for start in starts[:50]]
            jobs[CASCADES, name] = partial(each, rivals.cascades, arguments)
            if name == BOTH_KINDS:
                for (case, options), (time, runs) in product(cases.items(), RUNS.items()):
                    jobs[time, case] = partial(sweep, network, time, runs, seed, **options)
        return jobs

    seconds = timed(jobs_of_round, ROUNDS)

    def units(job, name):
        return shown(np.median(seconds[job] / seconds[UNIT, name]))

    rows = [[UNIT, *(shown(1e3 * np.median(seconds[UNIT, name])) for name in networks)]]
    for job in *RUNS, CASCADES:
        title = f"`sweep`, {job} time" if job in RUNS else job
        rows.append([title, *(units((job, name), name) for name in networks)])
    print_table(["", *networks], rows)
    rows = [[case, *(units((time, case), BOTH_KINDS) for time in RUNS)] for case in cases]
    print_table([f"`sweep` on {BOTH_KINDS}", *RUNS], rows)
    first = next(iter(networks))
    row = [f"`simulate`, in traversals of {first}", *(units((r, ""), first) for r in RECIPES)]
    print_table(["both layers drawn for each run", *(f"`{recipe}`" for recipe in RECIPES)], [row])


if __name__ == "__main__":
    main()
