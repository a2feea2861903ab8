"""A seed gives the runs that it gave in release 0.2.0, on every path of both engines.

`seeded_runs.json` holds digests of that release's runs, and is never rewritten.
"""

import hashlib
import json
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array

from codiffusion import Model, Multiplex, ResultWarning, Topology
from stochastic import simulate

RECORDED = Path(__file__).with_name("seeded_runs.json")


def weighted(size, direction):
    """Edges and weights from arithmetic, so that they depend on no generator."""
    source, target = np.indices((size, size))
    layers = []
    for prime in 13, 17:
        mixed = source * source + 3 * source * target + 7 * target
        weights = (1 + (source + 2 * target) % 5) * (mixed % prime == 0) * (source != target)
        layers.append(csr_array(weights if direction else weights + weights.T))
    return Multiplex.from_sparse(*layers, direction=direction, weight=True)


NETWORKS = {
    "regular": lambda size: Topology("lattice", "rrg", size),
    "irregular": lambda size: Topology("er:4", "ba:3", size),
    "weighted": lambda size: weighted(size, None),
    "directed": lambda size: weighted(size, "forward"),
    "mixed": lambda size: Topology("mixed:3", "mixed:5", size),
    "complete": lambda size: Topology("complete", "mixed:2", size),
    "partly mixed": lambda size: Topology("er:5", "mixed:4", size),
}
SETTINGS = {
    "plain": (Model(0.8, 0.04, 0.02), {"initial_a": 2, "initial_b": 3}),
    "late": (
        Model(1.3, 0.01, 0.1, 0.5, 0.8, tau_ab=0.2, epsilon_b=0.01),
        {"initial_a": "hubs:3", "initial_b": 4, "entry_b": 5, "dormant": "B:1"},
    ),
    "exclusive": (
        Model(0.5, 0.02, 0, 0.1, 3, adoption="exclusive", epsilon_a=0.002),
        {"initial_a": [0, 7], "initial_b": 0.1, "entry_a": 2},
    ),
    "same": (Model(0, 1, 0.3, 9, 1e-3), {"initial_a": 3, "initial_b": "same"}),
    "linear": (Model(1, 0.05, 0.1, 3, 1), {"initial_a": 2, "initial_b": 4}),
    "certain": (Model(3, 0.1, 0.2, 1e-4, 1e-9), {"initial_a": [1, 2], "initial_b": [2, 3]}),
}
CASES = list(
    product(("compiled", "numpy"), ("discrete", "sequential", "continuous"), NETWORKS, SETTINGS)
)


def digest_of(engine, time, network, setting):
    model, starts = SETTINGS[setting]
    size, runs, steps = (400, 10, 300) if engine == "compiled" else (25, 1, 12)
    options = {"runs": runs, "steps": steps, "time": time, "engine": engine, "seed": 20}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ResultWarning)  # a late start may find too few nodes
        made = simulate(model, NETWORKS[network](size), history=True, **options, **starts)
    times = np.floor(np.nan_to_num(made.history.values, nan=-1) * 1000)
    content = made.counts.values.astype("<i4").tobytes() + times.astype("<i8").tobytes()
    return hashlib.sha256(content).hexdigest()[:12]


@pytest.mark.parametrize("case", CASES, ids="-".join)
def test_a_seed_gives_the_released_runs(case):
    assert digest_of(*case) == json.loads(RECORDED.read_text())[" ".join(case)]
