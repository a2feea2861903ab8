import itertools
import json
import tracemalloc
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.curves.definitions import measure
from analysis.sweeps import PAPER_GRID, sweep, tasks
from analysis.sweeps.plan import Plan
from analysis.sweeps.tasks import work
from codiffusion import InputError, Model, Multiplex, ResultWarning, Topology
from stochastic import simulate
from stochastic.simulator import Simulator
from tests.analysis.sweeps.small import OVER, small_sweep, watched

KARATE = Multiplex.from_networkx(nx.karate_club_graph(), nx.cycle_graph(34))


@pytest.mark.parametrize(
    ("network", "options"),
    [
        (Topology(nodes=49), {"steps": 200}),
        (Topology(nodes=49), {"steps": 30, "time": "continuous"}),
        (Topology("er", "mixed:3", nodes=30), {"steps": 15, "engine": "numpy"}),
        (KARATE, {"steps": 60, "initial_a": "hubs:2", "initial_b": [5]}),
    ],
)
@pytest.mark.filterwarnings("ignore:In .* too few nodes")
def test_each_cell_holds_the_measured_runs_of_simulate(network, options):
    over = {"tau_b": [0.1, 0], "adoption": ["inclusive", "exclusive"], "entry_b": [0, 2]}
    result = sweep(Model(0.7, 0.03), network, over=over, runs=3, seed=5, **options)
    assert result.ceiling.dims == (*over, "run", "contagion")
    assert result.started_b.dims == (*over, "run")
    for tau_b, adoption, entry_b in itertools.product(*over.values()):
        model = Model(0.7, 0.03, tau_b, adoption=adoption)
        runs = simulate(model, network, runs=3, seed=5, entry_b=entry_b, **options)
        cell = result.sel(tau_b=tau_b, adoption=adoption, entry_b=entry_b)
        np.testing.assert_array_equal(cell.started_b, runs.started_b)
        for run, curve in np.ndindex(3, 3):
            alone = measure(runs.adopted.values[run, :, curve].copy())
            for name in ("ceiling", "half_time", "settled"):
                np.testing.assert_array_equal(cell[name][run, curve], getattr(alone, name))


def test_ceilings_follow_an_exact_law():
    # At alpha 0 under exclusive adoption, every other node ends with A or with B by a fair coin.
    over = {"adoption": ["exclusive"], "tau_a": [0, 0.5]}
    result = sweep(Model(alpha=0), Topology(nodes=100), over=over, runs=500, steps=50, seed=1)
    first, second = result.ceiling.sel(contagion="A").squeeze().values
    spread = np.sqrt(98) / 2 / 100
    assert abs(first.mean() - 0.5) < 4 * spread / np.sqrt(500)
    assert abs(first.std() / spread - 1) < 4 / np.sqrt(2 * 500)
    # Dormancy changes nothing here, so cells that shared their random numbers would correlate.
    assert abs(np.corrcoef(first, second)[0, 1]) < 4 / np.sqrt(500)


@pytest.mark.parametrize("network", [Topology(nodes=36), KARATE])
@pytest.mark.parametrize(("workers", "runs_at_once"), [(1, 1), (3, 4), (2, 13)])
def test_workers_and_task_sizes_change_nothing(monkeypatch, network, workers, runs_at_once):
    expected = small_sweep(network=network)
    monkeypatch.setattr(tasks, "_SAMPLES_AT_ONCE", 41 * runs_at_once)
    monkeypatch.setattr(tasks, "_SAMPLES_IN_CACHE", 41 * 3)
    assert small_sweep(network=network, workers=workers).identical(expected)


def test_a_cell_does_not_depend_on_the_grid_around_it():
    part = small_sweep(over={"tau_b": [0.3], "alpha": [1.2]}, runs=3).squeeze()
    assert part.equals(small_sweep().sel(alpha=1.2, tau_b=0.3, run=[0, 1, 2]))


def test_a_sweep_without_axes_is_one_cell():
    alone = small_sweep(Model(0.4, 0.02, 0.3), over={})
    assert alone.equals(small_sweep().sel(alpha=0.4, tau_b=0.3, drop=True))


def test_swept_parameters_are_recorded_only_as_axes():
    over = {**OVER, "entry_a": [0, 1]}
    attributes = small_sweep(over=over, seed=None).attrs
    assert not {"alpha", "tau_b", "tau_ab", "entry_a"} & set(attributes)
    assert json.loads(attributes["over"]) == over
    assert (attributes["kind"], attributes["tau_a"], attributes["entry_b"]) == ("sweep", 0.02, 0)
    assert small_sweep(over=over, seed=attributes["seed"]).attrs == attributes


def test_a_given_tau_ab_stays():
    result = small_sweep(Model(tau_a=0.02, tau_ab=0.5), over={"tau_b": [0.05]}).squeeze(drop=True)
    assert result.equals(small_sweep(Model(1.2, 0.02, 0.05, tau_ab=0.5), over={}))
    assert not result.equals(small_sweep(Model(1.2, 0.02, 0.05), over={}))


def test_axes_may_be_arrays_coordinates_or_iterators():
    expected = small_sweep()
    over = {"alpha": expected.alpha, "tau_b": iter(np.array(OVER["tau_b"]))}
    assert small_sweep(over=over).identical(expected)


def test_the_papers_grid_has_exact_decimals():
    assert list(PAPER_GRID["alpha"]) == [float(n * Decimal("0.1")) for n in range(17)]
    assert list(PAPER_GRID["tau_a"]) == [float(n * Decimal("0.01")) for n in range(11)]
    result = small_sweep(over=PAPER_GRID, runs=1, steps=2)
    assert result.sel(alpha=1.2, tau_a=0.03, tau_b=0.07).ceiling.shape == (1, 3)


def test_a_late_entry_that_finds_nobody_is_reported():
    with pytest.warns(ResultWarning, match="In 5 of 10 runs"):
        result = small_sweep(Model(alpha=0, adoption="exclusive"), over={"entry_b": [0, 40]})
    assert result.started_b.values.tolist() == [[1] * 5, [0] * 5]


def test_curves_are_not_kept(monkeypatch):
    monkeypatch.setattr(tasks, "_SAMPLES_AT_ONCE", 50_000)
    small_sweep()
    tracemalloc.start()
    small_sweep(steps=20_000, runs=40, workers=1)  # its counts alone would take 134 MB
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10e6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"over": ["alpha"]}, "over must map"),
        ({"over": {"beta": [1]}}, "one of 'alpha'.*'nodes', not 'beta'"),
        ({"over": {"alpha": 1.2}}, "list of values"),
        ({"over": {"alpha": {1, 2}}}, "list of values"),
        ({"over": {"adoption": "exclusive"}}, "list of values"),
        ({"over": {"alpha": []}}, "from 1 to"),
        ({"over": {"alpha": range(10**15)}}, "from 1 to"),
        ({"over": {"alpha": [1, 2, 1.0]}}, "1.0 more than once"),
        ({"over": {"alpha": [1, np.nan]}}, "alpha must be"),
        ({"over": {"tau_a": [0, 1.5]}}, "tau_a must be"),
        ({"over": {"tau_ab": [None]}}, "tau_ab must be"),
        ({"over": {"k_b": [0]}}, "k_b must be"),
        ({"over": {"alpha": [1, 200], "k_a": [1, 0.01]}}, "overflows"),
        ({"over": {"entry_a": [0, 41]}}, "entry_a must be a whole number from 0 to 40"),
        ({"over": {"entry_a": [0.5]}}, "entry_a must be"),
        ({"over": {"entry_a": [1, 0]}, "initial_a": 30, "initial_b": 30}, "only 36 nodes"),
        ({"runs": 0}, "runs must be"),
        ({"runs": 10**12}, "GiB.*split the grid"),
        ({"runs": 10**30}, "GiB"),
        ({"over": {name: np.linspace(0, 1, 999) for name in PAPER_GRID}, "runs": 1}, "GiB"),
        ({"model": "paper"}, "model must be a Model"),
        ({"out": "result.txt"}, "must end in"),
        ({"workers": 0}, "workers must be"),
        ({"workers": 2, "client": "tcp://127.0.0.1:1"}, "a cluster has its own"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, options, message):
    with watched() as simulated, pytest.raises(InputError, match=message):
        small_sweep(**{"out": "result.nc", **options})
    assert not simulated
    assert not list(tmp_path.iterdir())


def _sizer(seconds):
    arguments = {"model": Model(), "network": KARATE, "steps": 5}
    return tasks.TaskSizer(Plan.checked(arguments, {}, Simulator("numpy", 0), range(1)), seconds)


@given(st.lists(st.booleans(), min_size=1))
def test_tasks_cover_each_missing_job_once(done):
    sizer, covered = _sizer(1), []
    for task in sizer.tasks(np.array(done)):
        covered.extend(task)
        sizer.update(tasks.Answer(np.empty(len(task)), 0.001))
    assert covered == [job for job, is_done in enumerate(done) if not is_done]


def test_tasks_grow_and_shrink_to_the_wanted_duration():
    sizer, sizes = _sizer(64), []
    for task in itertools.islice(sizer.tasks(np.zeros(10_000, bool)), 12):
        sizes.append(len(task))
        sizer.update(tasks.Answer(np.empty(len(task)), len(task) * (1 if len(sizes) < 10 else 16)))
    assert sizes == [1, 2, 4, 8, 16, 32, 64, 64, 64, 64, 4, 4]


def test_tasks_that_share_a_run_draw_its_graph_once():
    seeds = []

    def drawn(seed):
        seeds.append(seed)
        return nx.gnm_random_graph(36, 60, seed)

    arguments = {"model": Model(), "network": Topology("lattice", drawn, 36), "steps": 5}
    arguments |= {"initial_a": 1, "initial_b": 1, "dormant": None}
    plan = Plan.checked(arguments, {"alpha": [0.5, 1, 1.5]}, Simulator("compiled", 1), range(2))
    seeds.clear()
    apart = [work(plan, range(job, job + 1)).records for job in range(6)]
    assert len(seeds) == len(set(seeds)) == 2
    assert np.concatenate(apart).tobytes() == work(plan, range(6)).records.tobytes()
