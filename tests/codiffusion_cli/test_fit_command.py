from pathlib import Path

import pytest
from typer.testing import CliRunner

from analysis import Fit
from codiffusion import load
from codiffusion_cli.app import app


def run(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


@pytest.fixture
def _files():
    Path("ties.csv").write_text("source,target\n2,1\n3,2\n4,3\n5,4\n")
    Path("who.csv").write_text("id;toa\n1;1990\n2;1992\n3;1993\n4;1997\n5;0\n6;0\n7;99\n")


@pytest.mark.usefixtures("_files")
def test_fit_prints_estimates_and_a_verdict_and_writes_its_files():
    options = "--direction reverse --never 0 --unknown 99 --end 1999 --alpha 1 --tau-a 0"
    result = run(f"fit who.csv --network ties.csv {options} --out fit.nc --plot fit.svg")
    assert result.exit_code == 0, result.output
    found = Fit(load("fit.nc"))
    assert found.model.k_a == pytest.approx(2, rel=1e-4)  # 3 adoptions in 9 exposed steps
    assert found.table.index.tolist() == ["k_a"]
    assert "too few to show contagion" in result.stdout
    assert "unknown time left out" in result.stdout
    assert Path("fit.svg").stat().st_size


@pytest.mark.usefixtures("_files")
def test_errors_name_the_flags_of_the_table():
    result = run("fit-curves ties.csv")
    assert result.exit_code == 2
    assert "--table-columns" in result.output


@pytest.mark.parametrize("command", ["", "fit", "simulate"])
def test_help_shows_no_value_after_a_switch(command):
    text = run(f"{command} --help").stdout
    assert "--help" in text
    assert "bool" not in text.lower()


@pytest.fixture
def _waves():
    """Six pairs, whose second member is tied to the first in 1990 or only from 1992."""
    rows = ["id,year,event", *(f"s{pair},1990,1" for pair in range(6))]
    rows += ["t0,1991,1", "t1,1992,1", "t2,1993,1", "t3,1994,0", "t4,1994,1", "t5,1993,1"]
    Path("who.csv").write_text("\n".join(rows))
    for name, pairs in (("early", 2), ("late", 6)):
        ties = [f"s{pair},t{pair}" for pair in range(pairs)]
        Path(f"{name}.csv").write_text("\n".join(["source,target", *ties]))
    sites = [f"{kind}{pair},{'xy'[pair % 2]}" for kind in "st" for pair in range(6)]
    Path("people.csv").write_text("\n".join(["id,site", *sites]))


WAVES = "fit who.csv --network-at 1990=early.csv --network-at 1992=late.csv --alpha 1 --tau-a 0"


@pytest.mark.slow
@pytest.mark.usefixtures("_waves")
def test_covariates_changing_networks_and_a_forecast():
    effects = "--covariates site=y --node-table people.csv"
    forecast = "--forecast 2 --forecast-start 1992 --without neighbours --forecast-out next.nc"
    result = run(f"{WAVES} {effects} {forecast} --forecast-runs 5 --seed 1 --out fit.nc")
    assert result.exit_code == 0, result.output
    found = Fit(load("fit.nc"))
    # Of the exposed steps, 3 in 4 end in adoption at site x, and 2 in 5 at site y.
    ratio = found.effects.loc[("A", "site=x"), "estimate"]
    assert ratio == pytest.approx((3 / 1) / (2 / 3), rel=1e-3)
    assert result.stdout.startswith(found.answer)
    assert "Forecast from 1992 to 1994, without neighbours" in result.stdout
    assert load("next.nc").adopted.sel(contagion="A").values.tolist() == [[8 / 12] * 3] * 5
    assert Path("forecast.png").stat().st_size


@pytest.mark.usefixtures("_waves")
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--without A", "--without needs --forecast"),
        ("--forecast 2 --without C", "--without must be one of"),
        ("--forecast -1", "--forecast must be"),
        ("--forecast 2 --forecast-plot fit.png", "cannot both be written"),
        ("--network early.csv", "cannot go with --network-at"),
        ("--network-at late.csv", "must be TIME=FILE"),
        ("--node-table people.csv", "--covariates"),
    ],
)
def test_flags_that_would_do_nothing_are_refused(flags, message):
    result = run(f"{WAVES} {flags}")
    assert result.exit_code == 2
    assert message in result.output
