"""The cache, the folder and the page. `make test-install` builds every figure."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import stochastic
from codiffusion import InputError, Model, ResultWarning, Topology
from paper_figures import build, report
from paper_figures.claims.verdicts import Check, Claim
from paper_figures.estimates import Estimate
from paper_figures.experiments import sources
from paper_figures.experiments.lab import QUICK, SEED
from paper_figures.figures import STEMS, sensitivities
from paper_figures.rendering import Caption

DATA = Path("figures/fig03_time_series.csv")


@pytest.fixture
def simulations(monkeypatch):
    """The calls to the simulator."""
    calls, simulate = [], stochastic.simulate
    monkeypatch.setattr(
        stochastic, "simulate", lambda *a, **k: calls.append(a) or simulate(*a, **k)
    )
    return calls


def test_a_figure_holds_its_runs_and_a_redraw_simulates_nothing(simulations):
    build(only="fig03", quick=True)
    first = DATA.read_bytes()
    build(only="fig03", quick=True)
    assert (len(simulations), DATA.read_bytes()) == (1, first)

    network = Topology("lattice", "lattice")
    runs = stochastic.simulate(Model(0.8, 0.04, 0), network, runs=QUICK.curves, seed=SEED)
    table = pd.read_csv(DATA)
    assert table.adopted_B.values == pytest.approx(runs.adopted.values[..., 1].ravel(), abs=1e-8)
    assert set(table.build) == {"quick"}


def test_another_reading_makes_other_runs_in_a_folder_of_its_own():
    build(only="fig03", quick=True)
    first = DATA.read_bytes()
    folder = build(only="fig03", quick=True, reading="sequential-shared")
    assert (folder, DATA.read_bytes()) == (Path("figures/sequential-shared"), first)

    options = {"runs": QUICK.curves, "seed": SEED, "time": "sequential", "initial_b": "same"}
    runs = stochastic.simulate(Model(0.8, 0.04, 0), Topology("lattice", "lattice"), **options)
    drawn = pd.read_csv(folder / DATA.name).adopted_B.values
    assert drawn == pytest.approx(runs.adopted.values[..., 1].ravel(), abs=1e-8)


def test_sensitivities_stay_in_range_where_a_share_collapses():
    taus = np.linspace(0, 0.1, 11)
    axes = {"alpha": [1.0], "tau_a": taus, "tau_b": taus, "run": [0, 1], "contagion": ["A", "B"]}
    grid = xr.Dataset(coords=axes)
    grid["ceiling"] = 1.0 * (grid.tau_b < 0.045).broadcast_like(grid)
    data = sensitivities.draw(SimpleNamespace(grid=lambda: grid)).data
    assert data.groupby("tau").change.mean().values == pytest.approx([0, -1], abs=1e-9)
    assert data.low.min() >= -1


def test_results_of_other_code_and_damaged_ones_are_not_drawn(simulations, monkeypatch):
    build(only="fig03", quick=True)
    [cached] = Path("figures/.cache").rglob("*.nc")
    cached.write_bytes(cached.read_bytes()[:500])
    build(only="fig03", quick=True)
    monkeypatch.setattr(sources, "COMPUTING", "edited")
    build(only="fig03", quick=True)
    assert len(simulations) == 3
    assert not cached.exists()


def test_figures_of_other_code_are_removed_and_other_files_kept(monkeypatch):
    build(only="fig03", quick=True)
    Path("figures/notes.txt").write_text("mine")
    monkeypatch.setattr(sources, "DRAWING", "edited")
    with pytest.warns(ResultWarning, match="3 files"):
        build(only="fig02", quick=True)
    stems = {path.stem for path in Path("figures").iterdir() if path.is_file()}
    assert stems == {"fig02_adoption_kernel", "notes"}


@pytest.mark.parametrize(
    ("edited", "retires"),
    [
        ("stochastic/compiled/tabled.py", True),
        ("codiffusion/model/kernel.py", True),
        ("analysis/curves/definitions.py", True),
        ("analysis/plots/style.py", False),
    ],
)
def test_only_code_that_computes_retires_the_cache(edited, retires):
    Path(edited).parent.mkdir(parents=True)
    digests = set()
    for text in "one", "other":
        Path(edited).write_text(text)
        digests.add(sources.computing_digest(Path.cwd()))
    assert len(digests) == 1 + retires


def test_someone_elses_page_is_not_overwritten():
    Path("index.html").write_text("my site")
    with pytest.raises(InputError, match="would be overwritten"):
        build(".")


@pytest.mark.parametrize(("only", "message"), [("fig1", "several"), ([], "only"), ("x", "no fig")])
def test_a_bad_name_is_refused(only, message):
    with pytest.raises(InputError, match=message):
        build(only=only)


@pytest.mark.parametrize("quick", [False, True])
def test_the_page_is_offline_escaped_and_says_if_it_is_quick(quick):
    captions = dict.fromkeys(STEMS, Caption("Title", "τ_A <b> 1", "", (750, 300)))
    claim = Claim("It is so.", ("fig04",), {"Part": [Check("x", Estimate(1, 0.5, 1.5), below=0)]})
    page = report.page(captions, {1: claim}, QUICK, quick=quick)
    assert re.findall(r'src="([^"]*)"', page) == [f"{stem}.png" for stem in STEMS]
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(re.findall(r'id="([^"]*)"', page))
    for text in "τ<sub>A</sub> &lt;b&gt; 1", "does not hold: 1", "below 0", "1.0 [0.5, 1.5]":
        assert text in page
    assert ("Quick build" in page) == quick
