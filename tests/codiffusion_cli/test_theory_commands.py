from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import meanfield
from codiffusion import Model, Topology, load
from codiffusion_cli.app import app


def run(line, code=0):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.stderr if code else result.stdout


def test_compare_leads_with_the_closest_theory(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    line = "compare --nodes 400 --tau-b 0.07 --runs 30 --steps 200 --seed 1 --table table.csv"
    brief = run(f"{line} --theories front,mean-field")
    assert brief.startswith("Closest theory: lattice front.")
    assert "--runs auto" in brief
    assert len(brief.splitlines()) <= 20
    assert max(map(len, brief.splitlines())) <= 80
    assert set(pd.read_csv("table.csv").theory) == {"front", "mean-field"}
    assert Path("compare.png").read_bytes().startswith(b"\x89PNG")
    assert "weight" not in brief
    assert "weight" in run(f"{line} --theories front --details")


def test_compare_alone_takes_runs_auto():
    line = "--layer-a mixed:4 --layer-b mixed:4 --nodes 2000 --initial-a 0.1 --initial-b 0.1"
    line += " --alpha 0.5 --steps 40 --seed 1 --runs auto"
    assert run(f"compare {line} --max-runs 600 --out c.nc").startswith("Best theory: mean field.")
    assert load("c.nc").attrs["max_runs"] == 600
    run(f"simulate {line}", code=2)
    assert "or \"auto\", not '1.5'" in run("compare --runs 1.5", code=2)


def test_solve_reaches_the_front():
    printed = run("solve --theory front --tau-b 0.07 --nodes 900 --layer-b rrg:6 --out t.nc")
    assert load("t.nc").identical(meanfield.front(Model(tau_b=0.07), nodes=900, degree=6))
    assert "weight" in printed


@pytest.mark.filterwarnings("ignore:Fewer than")
def test_solve_reaches_message_passing():
    start = "--initial-a hubs:2 --initial-b same --placements 2 --seed 1 --steps 9"
    run(f"solve --closure message-passing --layer-a ba --nodes 50 {start} --out t.nc")
    options = {"initial_a": "hubs:2", "initial_b": "same", "placements": 2, "seed": 1, "steps": 9}
    expected = meanfield.message_passing(Model(), Topology("ba", nodes=50), **options)
    assert load("t.nc").identical(expected)


def test_solve_warns_where_message_passing_is_no_mean():
    line = "solve --theory message-passing --nodes 36 --initial-a 1 --initial-b 0 --steps 3"
    assert "Warning" in CliRunner().invoke(app, [*line.split(), "--placements", "1"]).stderr


def test_solve_takes_degrees_from_a_network():
    run("solve --layer-a rrg:3 --nodes 100 --initial-a 5 --steps 9 --out t.nc")
    assert load("t.nc").identical(meanfield.solve(Model(), degree=(3, 4), initial_a=0.05, steps=9))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--time sequential", "no theory describes"),
        ("--theory message-passing --nodes 100 --time sequential", "no theory describes"),
        ("--theory front --time continuous", "discrete time"),
        ("--theory front --initial-a 0.05", "one random first adopter"),
        ("--theory front --layer-a rrg", "square lattice"),
        ("--theory front --degree 6", "--layer-b rrg:6"),
        ("--theory front --placements 5", "--placements"),
        ("--initial-b same", "message passing"),
        ("--dormant B", "message-passing"),
        ("--nodes 100 --dormant B", "dormant"),
        ("--theory pair", "'front'"),
    ],
)
def test_solve_never_answers_for_another_set_up(flags, message):
    assert message in run(f"solve {flags}", code=2)


def test_the_analyses_of_the_mean_field_lead_with_their_answers():
    model, flags = Model(1.2, 0.1), "--tau-a 0.1 --initial-b 0 --time discrete"
    options = {"initial_b": 0, "time": "discrete"}
    size = meanfield.final_size(model, **options)
    assert f"{size.values[0]:.6g} of the nodes hold A" in run(f"final-size {flags} --out size.nc")
    assert load("size.nc").final_size.equals(size)
    search = f"tipping-point initial-a --between 1e-4,0.3 {flags}"
    found = meanfield.tipping_point(model, "initial_a", (1e-4, 0.3), **options)
    assert run(search).startswith(found.answer)
    assert "2 of 2 settings" in run(f"{search} --along alpha=1.4,1.6 --plot boundary.png")
    assert "--along" in run(f"{search} --along alpha", code=2)
    run(f"sensitivity {flags} --parameters tau-a,initial-a --steps 5 --out slopes.csv --plot s.png")
    assert set(pd.read_csv("slopes.csv").parameter) == {"tau_a", "initial_a"}


def test_solve_and_sweep_have_flags_for_the_spread_and_for_a_theory():
    expected = meanfield.solve(Model(0.8), steps=5, nodes=4000).adopted_sd
    for flags in (
        "--spread",
        "--degree complete --plot spread.png",
        "--spread --layer-a complete --layer-b complete",
    ):
        assert "SD" in run(f"solve --alpha 0.8 --steps 5 --nodes 4000 {flags} --out spread.nc")
        assert load("spread.nc").adopted_sd.equals(expected)
    assert "--nodes" in run("solve --spread", code=2)
    assert "mean field" in run("sweep --alpha 0.8,1.2 --steps 5 --theory mean-field --out map.nc")
    assert load("map.nc").ceiling.dims == ("alpha", "contagion")
    assert "a_given_b" in run("equations --interaction")
