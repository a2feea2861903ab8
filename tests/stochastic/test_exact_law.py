"""Every path of both engines against the exact law of whole configurations."""

import itertools
from dataclasses import dataclass, field, replace
from functools import cache

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from scipy import sparse

from codiffusion import Model, Multiplex, Topology
from stochastic import resume, simulate
from tests.stochastic.exact import A, B, Chain, final_configurations, p_value

pytestmark = pytest.mark.filterwarnings("ignore::codiffusion.ResultWarning")

# With about 300 tests, a correct simulator fails one at this level once in 30 seeds.
LEVEL = 1e-4
RUNS = {"compiled": 30_000, "numpy": 1_000}
COPIES = 500


def fixed(size, edges_a, edges_b, **options):
    """The same network for the simulator and for the chain. Edges may carry a weight."""
    graphs, layers = [], []
    for edges in (edges_a, edges_b):
        graph = nx.empty_graph(size, nx.DiGraph if "direction" in options else nx.Graph)
        layer = {}
        for source, target, weight in ((*edge, 1)[:3] for edge in edges):
            graph.add_edge(source, target, weight=weight)
            layer.setdefault(target, {})[source] = weight
            if "direction" not in options:
                layer.setdefault(source, {})[target] = weight
        graphs.append(graph)
        layers.append(layer)
    return Multiplex.from_networkx(*graphs, **options), tuple(layers)


RING, ALL_PAIRS = [(0, 1), (1, 2), (2, 3), (3, 0)], list(nx.complete_graph(4).edges)
K4 = fixed(4, ALL_PAIRS, ALL_PAIRS)[1][0]
NETWORKS = {
    # Node 4 is isolated on A, and node 0 on B.
    "irregular": fixed(5, [(0, 1), (1, 2), (1, 3), (2, 3)], [(1, 2), (2, 4), (3, 4)]),
    "small": fixed(4, [(0, 1), (1, 2), (1, 3), (2, 3)], [(0, 3), (2, 3), (1, 2)]),
    "regular": fixed(4, RING, ALL_PAIRS),
    "directed": fixed(4, [*RING, (0, 2)], [(3, 1), (1, 0), (3, 2), (0, 2)], direction="forward"),
    "weighted": fixed(
        4,
        [(0, 1, 5), (1, 2, 0.3), (0, 2, 1), (2, 3, 2)],
        [(3, 0, 1), (3, 1, 0.1), (0, 1, 4)],
        weight=True,
    ),
    # Node 2 feels a tiny weight that adding and subtracting the large one would wipe out.
    "lopsided": fixed(
        4,
        [(0, 2, 1.0), (1, 2, 1e-18), (2, 3, 1.0)],
        [(3, 1, 1.0)],
        direction="forward",
        weight=True,
    ),
    "mixed": (Topology("mixed:2", "mixed:3", 4), (("mixed", 2), ("mixed", 3))),
    "complete": (Topology("complete", "complete", 4), ("complete", "complete")),
    "half mixed": (Topology("rrg:3", "mixed:2", 4), (K4, ("mixed", 2))),
}

# Densities over K are far from 1, where alpha would have no effect.
LIVELY = {"alpha": 0.7, "tau_a": 0.15, "tau_b": 0.35, "k_a": 1.5, "k_b": 0.15}
SPONTANEOUS = {**LIVELY, "epsilon_a": 0.1, "epsilon_b": 0.3}
INTERACTING = {**LIVELY, "a_given_b": 4.0, "b_given_a": 0.3, "alpha_b": 1.4}
EVERYTHING = {**SPONTANEOUS, **INTERACTING}
# By time, node and contagion. Node 2 is out of the reach of A at first.
VARYING = [
    [[1, 0.4], [2.5, 1], [0, 0.2], [0.5, 1]],
    [[1, 3], [0.2, 0], [4, 1], [1, 1]],
    [[1, 3], [0.2, 0], [4, 1], [1, 1]],
]
DORMANT_WHILE_PAUSED = [[[0, 0]] * 4, [[0, 0]] * 4, [[2, 2]] * 4]
SLOW = {"alpha": 1.0, "tau_a": 0.001, "tau_b": 0.003, "k_a": 150.0, "k_b": 80.0}


@dataclass
class Case:
    network: str
    parameters: dict = field(default_factory=lambda: LIVELY)
    steps: int = 3
    initial_a: int | list = field(default_factory=lambda: [0])
    initial_b: int | list = field(default_factory=lambda: [3])
    entry_b: int = 0
    dormant: tuple = (None, None)  # for the simulator, and for the chain
    susceptibility: list | None = None


CASES = {
    **{name: Case(name) for name in NETWORKS if name not in ("small", "lopsided")},
    "lopsided": Case("lopsided", {"alpha": 0.03, "tau_a": 0.5, "k_a": 1e9}, 6, [0, 1], 0),
    # The pull outgrows the bound that the compiled engine has set for it.
    **{
        f"{name}, steep": Case(name, {**LIVELY, "alpha": 2, "k_a": 0.7})
        for name in ("mixed", "complete")
    },
    "mixed, exclusive": Case("mixed", {**LIVELY, "adoption": "exclusive"}),
    "late, mixed": Case("mixed", {**LIVELY, "alpha": 0}, 3, 1, 1, 2),
    **{
        f"{name}, epsilon": Case(name, SPONTANEOUS, 2)
        for name in ("small", "regular", "directed", "weighted", "mixed", "complete", "half mixed")
    },
}
for name in ("small", "regular"):  # the general path and the tabled one
    CASES |= {
        f"{name}, alpha 0": Case(name, {**LIVELY, "alpha": 0}, steps=2),
        f"{name}, tau 0 and 1": Case(name, {**LIVELY, "tau_a": 0, "tau_b": 1}),
        f"{name}, own tau_ab": Case(name, {**LIVELY, "alpha": 2, "tau_ab": 0.9}, initial_b=[0, 3]),
        f"{name}, exclusive": Case(name, {**LIVELY, "adoption": "exclusive"}),
        f"{name}, random start": Case(name, LIVELY, 1, 1, 2),
        f"{name}, late": Case(name, LIVELY, 4, 1, 2, 2),
        f"{name}, late at alpha 0": Case(name, {**LIVELY, "alpha": 0}, 3, 1, 1, 2),
        f"{name}, late epsilon alone": Case(name, {**LIVELY, "epsilon_b": 0.3}, 3, 1, 0, 2),
        f"{name}, exclusive epsilon": Case(name, {**SPONTANEOUS, "adoption": "exclusive"}, 2, 0, 0),
        f"{name}, same start": Case(name, LIVELY, 2, 1, "same"),
        f"{name}, same and dormant": Case(name, LIVELY, 1, 2, "same", dormant=(1, {A: 1})),
        f"{name}, named dormant": Case(name, LIVELY, 2, [0, 2], [2, 3], dormant=([2], [2])),
        f"{name}, late dormant": Case(name, LIVELY, 3, 2, 2, 2, ("A:1,B:1", {A: 1, B: 1})),
    }
for name in ("small", "regular", "directed", "weighted", "mixed", "complete", "half mixed"):
    CASES[f"{name}, everything"] = Case(name, EVERYTHING, susceptibility=VARYING)
for name in ("small", "regular", "mixed"):
    CASES[f"{name}, interaction"] = Case(name, INTERACTING)
CASES |= {
    "small, by node": Case("small", susceptibility=VARYING[1:2]),
    "small, paused": Case("small", susceptibility=DORMANT_WHILE_PAUSED),
    "small, everything late": Case("small", EVERYTHING, 3, [0], 1, 1, susceptibility=VARYING),
    "regular, one way": Case("regular", {**LIVELY, "b_given_a": 0}, 3, 1, 1, 1),
}
# Waits that outlast the calendar's epoch, with an entry in the middle of one.
LONG_CASES = {
    f"{name}, slow{suffix}": Case(name, SLOW, 600, entry_b=entry)
    for name in ("small", "regular", "half mixed")
    for suffix, entry in (("", 0), (" and late", 130))
}


@pytest.fixture(autouse=True)
def _draw_once(monkeypatch):
    """Four nodes have only one 3-regular graph, so drawing it for each run is wasted time."""
    monkeypatch.setattr("codiffusion.networks.families.RandomRegular.is_random", False)


@cache
def side_by_side(name):
    """Unconnected copies of a network. A run on them fills the batches that a tiny one can't."""
    layers = NETWORKS[name][0].layers
    return Multiplex.from_sparse(
        *(sparse.kron(sparse.eye_array(COPIES), layer.matrix, "csr") for layer in layers),
        direction="forward" if layers[0].directed else None,
        weight=layers[0].weights is not None,
    )


def labelled(susceptibility, size):
    """The argument for a network, or for its copies."""
    if susceptibility is None:
        return None
    factors = np.tile(susceptibility, (1, size // len(susceptibility[0]), 1))
    labels = {"time": range(len(factors)), "node": range(size), "contagion": ["A", "B"]}
    factors = xr.DataArray(factors, labels)
    return factors if len(factors) > 1 else factors.sel(time=0)


def runs_of(case, engine, time):
    network, runs = NETWORKS[case.network][0], RUNS[engine] // (1 if case.steps < 10 else 4)
    size = network.size
    starts = {"initial_a": case.initial_a, "initial_b": case.initial_b, "dormant": case.dormant[0]}
    are_named = all(isinstance(nodes, list) or not nodes for nodes in starts.values())
    if (
        are_named
        and isinstance(network, Multiplex)
        and (engine == "compiled" or time == "discrete")
    ):
        network, runs = side_by_side(case.network), RUNS["compiled"] // COPIES
        starts = {
            name: nodes and [copy * size + node for copy in range(COPIES) for node in nodes]
            for name, nodes in starts.items()
        }
    return simulate(
        Model(**case.parameters),
        network,
        runs=runs,
        steps=case.steps,
        entry_b=case.entry_b,
        susceptibility=labelled(case.susceptibility, network.size),
        time=time,
        engine=engine,
        history=True,
        workers=1,  # on four nodes, threads only wait for each other
        seed=1,
        **starts,
    )


def simulated(case, engine, time):
    return final_configurations(runs_of(case, engine, time), NETWORKS[case.network][0].size)


def exact(case, time, **changes):
    network, layers = NETWORKS[case.network]
    chain = Chain(network.size, layers, **case.parameters, susceptibility=case.susceptibility)
    chain = replace(chain, **changes)
    return chain.law(
        case.steps, case.initial_a, case.initial_b, case.entry_b, time, case.dormant[1]
    )


@cache
def exact_by_name(name, time):
    return exact(CASES[name], time)


# The NumPy engine is slow on four nodes. It has no path for regular layers, and its two kinds of
# time share their densities, chances and first adopters, so fewer cases cover it.
NUMPY_CASES = {
    "discrete": sorted(
        (name for name in CASES if not name.startswith("regular")),
        key=lambda name: name != "small, everything",
    ),
    "sequential": ["small, everything", "weighted", "mixed", "small, late"],
    "continuous": [
        "small, everything",
        "mixed, everything",
        "irregular",
        "weighted",
        "mixed",
        "complete",
        "small, exclusive",
        "small, late",
        "small, epsilon",
        "mixed, epsilon",
    ],
}
TRIALS = [(name, time, "compiled") for time in NUMPY_CASES for name in CASES]
TRIALS += [
    # It takes seconds a case, so only the first is among the quick tests.
    pytest.param(name, time, "numpy", marks=[pytest.mark.slow] * (index > 0))
    for time, names in NUMPY_CASES.items()
    for index, name in enumerate(names)
]


@pytest.mark.parametrize(("name", "time", "engine"), TRIALS)
def test_engine_follows_the_exact_chain(name, time, engine):
    assert p_value(simulated(CASES[name], engine, time), exact_by_name(name, time)) > LEVEL


@pytest.mark.parametrize("time", NUMPY_CASES)
@pytest.mark.parametrize("name", LONG_CASES)
def test_long_waits_follow_the_exact_chain(name, time):
    case = LONG_CASES[name]
    assert p_value(simulated(case, "compiled", time), exact(case, time)) > LEVEL


@pytest.mark.parametrize("engine", RUNS)
@pytest.mark.parametrize("name", ["irregular", "regular"])
def test_dormancy_drawn_before_adoption_is_rejected(name, engine):
    wrong = exact(CASES[name], "discrete", dormancy_first=True)
    assert p_value(simulated(CASES[name], engine, "discrete"), wrong) < LEVEL


@pytest.mark.parametrize("time", NUMPY_CASES)
@pytest.mark.parametrize(
    "change", [{"tau_b": 0.39}, {"k_a": 1.75}, {"alpha": 0.9}, {"epsilon_a": 0.03}]
)
def test_a_slightly_wrong_parameter_is_rejected(change, time):
    case = CASES["regular"]
    assert p_value(simulated(case, "compiled", time), exact(case, time, **change)) < LEVEL


@pytest.mark.parametrize(("time", "other"), list(itertools.permutations(NUMPY_CASES, 2)))
def test_the_kinds_of_time_are_told_apart(time, other):
    wrong = exact_by_name("regular", other)
    assert p_value(simulated(CASES["regular"], "compiled", time), wrong) < LEVEL


@pytest.mark.parametrize("time", NUMPY_CASES)
@pytest.mark.parametrize("engine", ["compiled", pytest.param("numpy", marks=pytest.mark.slow)])
def test_the_two_factors_swapped_are_rejected(engine, time):
    case = CASES["small, everything"]
    wrong = exact(case, time, a_given_b=0.3, b_given_a=4.0)
    assert p_value(simulated(case, engine, time), wrong) < LEVEL


@pytest.mark.parametrize("time", NUMPY_CASES)
@pytest.mark.parametrize("change", [{"alpha_b": None}, {"susceptibility": VARYING[1:]}])
def test_an_option_that_is_lost_or_a_step_early_is_rejected(change, time):
    case = CASES["small, everything"]
    assert p_value(simulated(case, "compiled", time), exact(case, time, **change)) < LEVEL


@pytest.mark.parametrize("time", NUMPY_CASES)
@pytest.mark.parametrize("name", ["regular", "mixed", "small, late"])
def test_both_factors_at_zero_give_exclusive_adoption(name, time):
    case = replace(CASES[name], parameters={**LIVELY, "a_given_b": 0, "b_given_a": 0})
    law = exact(CASES[name], time, adoption="exclusive")
    assert p_value(simulated(case, "compiled", time), law) > LEVEL


RESUMED = ["regular", "small, epsilon", "weighted, everything", "mixed, everything", "small, late"]


@pytest.mark.parametrize("time", NUMPY_CASES)
@pytest.mark.parametrize(
    ("name", "engine"),
    [
        *((name, "compiled") for name in RESUMED),
        pytest.param("small, everything", "numpy", marks=pytest.mark.slow),
    ],
)
def test_a_resumed_run_has_the_law_of_an_unbroken_one(name, engine, time):
    case = CASES[name]
    begun = runs_of(case, engine, time).sel(time=slice(0, 1))
    ended = resume(begun, steps=case.steps - 1, seed=1, workers=1)  # the very same seed
    assert p_value(final_configurations(ended, 4), exact_by_name(name, time)) > LEVEL


@pytest.mark.parametrize("time", NUMPY_CASES)
def test_a_run_goes_on_under_another_model_and_network(time):
    begun = runs_of(Case("small", steps=1), "compiled", time)
    ended = resume(begun, Model(**INTERACTING), side_by_side("regular"), steps=2, seed=2)
    law = exact(Case("small", steps=1), time)
    law = Chain(4, NETWORKS["regular"][1], **INTERACTING).advance(law, 2, {A, B}, time)
    assert p_value(final_configurations(ended, 4), law) > LEVEL
