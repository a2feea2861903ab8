from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import analysis
import codiffusion
from codiffusion_cli.app import app

QUICK = "--count 1 --steps 20 --runs 200 --runs-per-pick 800 --seed 1"


@pytest.fixture(autouse=True)
def _ties():
    edges = [("Ann", name) for name in "bcdef"] + [("Gus Ott", name) for name in "hij"]
    pd.DataFrame(edges, columns=["source", "target"]).to_csv("ties.csv", index=False)


def run(line, *more):
    arguments = ["choose-first-adopters", *f"{QUICK} {line}".split(), *more]
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    return result.exit_code, " ".join(result.output.split())


def test_it_names_the_nodes_and_writes_what_the_function_returns():
    code, text = run("--network ties.csv --tau-a 0.2 --out chosen.nc --plot chosen.png")
    assert code == 0
    assert "Start A on node Ann." in text
    assert Path("chosen.png").stat().st_size > 0
    settings = {"count": 1, "steps": 20, "runs": 200, "runs_per_pick": 800, "seed": 1}
    model, network = codiffusion.Model(tau_a=0.2), codiffusion.read_multiplex("ties.csv")
    expected = analysis.choose_first_adopters(model, network, **settings)
    assert codiffusion.load("chosen.nc").identical(expected.dataset)


def test_candidates_blocking_and_susceptibility():
    assert "on node Gus Ott." in run("--network ties.csv --tau-a 0.2 --candidates", "h, Gus Ott")[1]
    blocking = "--contagion B --block --initial-a nodes:b --dormant B"
    assert "To hold A back, start B on node Ann." in run(f"--network ties.csv {blocking}")[1]
    factors = dict.fromkeys(["Ann", "Gus Ott", *"hij"], 1) | dict.fromkeys("bcdef", 0.01)
    pd.Series(factors, name="susceptibility").to_csv("factors.csv", index_label="node")
    assert "node Gus Ott." in run("--network ties.csv --tau-a 0.2 --susceptibility factors.csv")[1]


def test_a_saved_fit_gives_the_model_and_the_network():
    network = codiffusion.read_multiplex("ties.csv")
    table = pd.DataFrame({"node": ["Ann", *"bcde"], "adopted_a": [0, 1, 2, 2, 5]})
    found = analysis.fit(table, network, free=["k_a"])
    codiffusion.save(found, "fit.nc")
    assert "Start A on node Ann." in run("--fit fit.nc --out chosen.nc")[1]
    assert codiffusion.load("chosen.nc").attrs["k_a"] == found.model.k_a
    assert "chosen.nc is not a fit" in run("--fit chosen.nc")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "with --network FILE"),
        ("--layer-a rrg", "drawn afresh"),
        ("--network ties.csv --count 11", "more than the number of candidates (10)"),
        ("--network ties.csv --candidates Ann,Zed", "the node 'Zed', which is not in the network"),
        ("--fit fit.nc --alpha 1", "--alpha cannot go with --fit"),
    ],
)
def test_bad_input_stops_with_a_message(line, message):
    code, text = run(line)
    assert code == 2
    assert message in text
