"""How good the chosen first adopters are, how long the choice takes, and how often its table errs.

    python benchmarks/seeding.py [small] [errors] [networks] [rivals] [times] [--data FOLDER]

Without a name, all parts run. `times` is the only one that needs a quiet machine. The last three
look in FOLDER, at any depth, for the files in `FILES`, and skip those that are absent.
docs/seeding.md says where they come from. `rivals` needs the extra `bench`.
"""

import argparse
import itertools
import math
import sys
import time
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
from timing import print_table, shown

import analysis
import stochastic
from analysis.intervals import student_interval
from analysis.seeding import rules
from analysis.seeding.question import Question
from analysis.seeding.trials import Trials
from codiffusion import Model, Multiplex, Topology, read_multiplex
from codiffusion.threads import checked_workers
from stochastic.coupled.sets import Sets

sys.path.append(str(Path(__file__).resolve().parent.parent))
from tests.analysis.seeding.stars import EQUAL, Stars

FILES = {
    "physicians": ("CKM-Physicians-Innovation_multiplex.edges", ["advice", "friend"]),
    "Copenhagen": ("calls.csv", None),
    "Korea": ("korea*/ties.csv", ["talk_fp", "neighbour"]),
    "London": ("london_transport_multiplex.edges", [1, 2]),
    "Gnutella": ("p2p-Gnutella08.txt.gz", None),
}
BLOCKING = {"contagion": "B", "block": True}
SETTINGS = {
    "alpha 0.8": (Model(alpha=0.8, tau_a=0.05, tau_b=0.05), {}),
    "alpha 1.4": (Model(alpha=1.4, tau_a=0.02, tau_b=0.02), {}),
    "blocking": (Model(alpha=0.8, tau_a=0.01, tau_b=0.15), BLOCKING | {"initial_a": "hubs:5"}),
    "alpha 1.4, tau 0.1": (Model(alpha=1.4, tau_a=0.1, tau_b=0.1), {}),
}
# From a separate implementation of plain greedy choice, at the first three settings.
PLAIN_GREEDY = {
    "physicians": (0.843, 0.805, 0.568),
    "Copenhagen": (0.512, 0.412, 0.438),
    "Korea": (0.216, 0.191, 0.172),
    "London": (0.437, 0.344, 0.440),
}
AGAINST_IMM = [
    *itertools.product(PLAIN_GREEDY, ["alpha 0.8", "alpha 1.4"]),
    ("Gnutella", "alpha 0.8"),
    ("Gnutella", "alpha 1.4, tau 0.1"),
]
OTHER_SEED = 99  # for all runs that judge a choice


@cache
def network_of(name, folder):
    if name == "1,000 nodes":
        return Topology("ba:3", "same", 1000).draw(seed=1)
    pattern, layers = FILES[name]
    path = next(folder.rglob(pattern), None) if folder else None
    if path is None:
        print(f"Skipping {name}: --data has no {pattern}.")
        return None
    return read_multiplex(path, layers=layers)


@cache
def choice_on(name, folder, setting):
    """The choice, and its seconds on the clock and of CPU."""
    model, arguments = SETTINGS[setting]
    network, count = network_of(name, folder), 10 if name == "Gnutella" else 5
    began = np.array([time.perf_counter(), time.process_time()])
    chosen = analysis.choose_first_adopters(model, network, count=count, seed=1, **arguments)
    return chosen, *([time.perf_counter(), time.process_time()] - began)


def simulated(chosen, nodes, runs):
    """The mean share that holds A from these nodes, by the ordinary engine."""
    question = Question.from_attributes(chosen.dataset.attrs)
    arguments = question.scenario.arguments_from(chosen.dataset.attrs)
    arguments["initial_b" if question.block else "initial_a"] = nodes
    result = stochastic.simulate(**arguments, runs=runs, seed=OTHER_SEED)
    return float(result.adopted.sel(contagion="A").isel(time=-1).mean())


def fresh_trials(chosen):
    return Trials(Question.from_attributes(chosen.dataset.attrs), OTHER_SEED, checked_workers(None))


def best_of_all_sets(chosen):
    """Every set gets 200 runs, and the best 30 of them 4,000 more."""
    trials = fresh_trials(chosen)
    question = trials.question
    sets = np.array(list(itertools.combinations(question.candidates, question.count)))
    for runs, kept in (200, 30), (4000, 1):
        sets = sets[np.argsort(-trials.merits(sets, runs).mean(axis=1))[:kept]]
    return [question.scenario.network.labels[node] for node in sets[0]]


def small(_):
    """The choice's reach over the best set's. For blocking, the same for the share held back."""
    graphs = {
        "Florentine families, 4 of 15": (nx.florentine_families_graph(), 4),
        "karate club, 2 of 34": (nx.karate_club_graph(), 2),
        "small world, 3 of 20": (nx.watts_strogatz_graph(20, 4, 0.2, seed=7), 3),
        "two parts, 3 of 19": (nx.disjoint_union(nx.star_graph(6), nx.grid_2d_graph(3, 4)), 3),
    }
    models = {
        "alpha 0.8": Model(alpha=0.8, tau_a=0.15),
        "alpha 1.4": Model(alpha=1.4, tau_a=0.05),
        "alpha 3": Model(alpha=3, k_a=0.7, tau_a=0.1),
        "alpha 8": Model(alpha=8, k_a=0.5, tau_a=0.1),
        "blocking": Model(alpha=1.2, k_a=1, k_b=1, tau_a=0.02, tau_b=0.3),
    }
    rows = []
    for name, (graph, count) in graphs.items():
        network, ratios = Multiplex.from_networkx(graph), []
        for setting, model in models.items():
            last = network.labels[-1]
            arguments = BLOCKING | {"initial_a": [last]} if setting == "blocking" else {}
            chosen = analysis.choose_first_adopters(
                model, network, count=count, steps=20, seed=1, **arguments
            )
            sets = chosen.nodes, best_of_all_sets(chosen), []
            ours, best, without = (simulated(chosen, nodes, 20_000) for nodes in sets)
            ratios.append(f"{(ours - without) / (best - without):.1%}")
        rows.append([name, *ratios])
    print_table(["network", *models], rows)


def networks(folder):
    rows = []
    for name, references in PLAIN_GREEDY.items():
        if network_of(name, folder) is None:
            continue
        for setting, reference in zip(SETTINGS, references, strict=False):
            chosen = choice_on(name, folder, setting)[0]
            shares = chosen.table["estimate"]
            figures = simulated(chosen, chosen.nodes, 4000), reference, *shares.iloc[:4]
            rows.append([name, setting, *(f"{x:.3f}" for x in figures), f"{chosen.worth:g}"])
    header = ["network", "setting", "by simulate", "plain greedy", "chosen", "hubs"]
    print_table([*header, "degree discount", "random", "worth"], rows)


def by_imm(question, epsilon):
    """The nodes that pynetim's IMM picks for the nearest cascade model, and its CPU seconds."""
    from pynetim import IMGraph, IMMAlgorithm

    layer, began = question.layers[0], time.process_time()
    edges = list(zip(layer.sources.tolist(), layer.targets.tolist(), strict=True))
    graph = IMGraph(edges, rules.transmissibility(question).tolist(), True, renumber=False)
    nodes = IMMAlgorithm(graph, "IC", epsilon, random_seed=1).run(question.count)
    return sorted(nodes), time.process_time() - began


def rivals(folder, cases=AGAINST_IMM):
    rows = []
    for name, setting in cases:
        if network_of(name, folder) is None:
            continue
        chosen, _, seconds = choice_on(name, folder, setting)
        trials = fresh_trials(chosen)
        # On Gnutella each of IMM's samples holds most of the network, so it gets fewer of them.
        theirs, their_seconds = by_imm(trials.question, 0.3 if name == "Gnutella" else 0.1)
        sets = Sets.named(np.array([chosen.dataset["position"].values, theirs]))
        shares = trials.shares(sets, range(4000))
        low, high = student_interval(shares[0] - shares[1])
        reaches = (f"{share:.4f}" for share in shares.mean(axis=1))
        difference = f"{low:z.4f} to {high:z.4f}"
        rows.append([name, setting, *reaches, difference, shown(seconds), shown(their_seconds)])
    header = ["network", "setting", "chosen", "IMM", "difference"]
    print_table([*header, "CPU s, chosen", "CPU s, IMM"], rows)


def times(folder):
    rows = []
    for name, limit in ("1,000 nodes", 20), ("Korea", 20), ("Gnutella", 120):
        if network_of(name, folder) is not None:
            chosen, clock, cpu = choice_on(name, folder, "alpha 0.8")
            figures = len(chosen.nodes), clock, cpu, cpu / clock, limit
            rows.append([name, *(shown(figure, 3) for figure in figures)])
    print_table(["network", "nodes chosen", "seconds", "CPU s", "cores at work", "aim, s"], rows)


def errors(_, repeats=200):
    """On stars whose reach is known by a formula."""
    cases = {
        "the hubs are as good as any": EQUAL,
        "the hubs are a little worse": Stars([9, 9, 8, 8, 3], [0.7, 0.7, 1, 1, 1]),
        "the hubs are much worse": Stars([12, 12, 8, 8, 3], [0.1, 0.1, 1, 1, 1]),
    }
    rows = []
    for name, stars in cases.items():
        choices = (stars.chosen(runs=1000, seed=seed) for seed in range(repeats))
        found = [[each.beats_simple_rules, *stars.covered(each).values()] for each in choices]
        rows.append([name, *(f"{share:.1%}" for share in np.mean(found, axis=0))])
    header = ["truth", "said to beat the rules", "covered: chosen", "random", "advantage", "gain"]
    print_table([*header, "worth"], rows)
    print(f"Of {repeats} each. The error of 95% is {math.sqrt(0.95 * 0.05 / repeats):.1%}.\n")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (small, errors, times, networks, rivals)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--data", type=Path)
    given = parser.parse_args()
    if unknown := set(given.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    EQUAL.chosen()  # compiles, so that no time includes that
    for part in given.parts or parts:
        parts[part](given.data)
