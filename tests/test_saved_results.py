"""What a release saved opens whole in every later one. The files in saved/ are never rewritten.

Beside each result is its `to_dict()` from before it was saved.
"""

import json
from pathlib import Path

import pytest

import analysis
from codiffusion import InputError, ResultWarning, load
from codiffusion.results.attributes import FORMAT_VERSION
from codiffusion.results.storage import dataset_of

SAVED = Path(__file__).with_name("saved")
MEASUREMENTS = ("summary", "inflections", "modes")
FITS = ("exact_fit", "sampled_fit", "curve_fit")
NOT_REPEATED = (*MEASUREMENTS, *FITS, "fit_with_effects", "forecast")
FORECAST_ARGUMENTS = ("steps", "runs", "start", "without", "seed")
NEW_IN = {
    1: ("runs", "history", "theory", "sweep", "comparison", *MEASUREMENTS),
    2: ("message_passing", "front", "exact_fit", "sampled_fit", "curve_fit"),
    3: (
        *("resumed", "fit_with_effects", "forecast", "choice", "settled_comparison"),
        *("theory_sweep", "spread", "final_size", "sensitivity", "tipping_point"),
    ),
}
EXAMPLES = [
    (kind, version)
    for version in range(1, FORMAT_VERSION + 1)
    for first in range(1, version + 1)
    for kind in NEW_IN.get(first, ())
]


@pytest.mark.parametrize(("kind", "version"), EXAMPLES)
def test_it_opens_whole(kind, version):
    path = SAVED / f"v{version}" / f"{kind}.nc"
    expected = json.loads(path.with_suffix(".json").read_text())
    assert json.dumps(load(path).to_dict(), sort_keys=True) == json.dumps(expected, sort_keys=True)


@pytest.mark.filterwarnings("ignore:This result was made by codiffusion")
@pytest.mark.parametrize(
    ("kind", "version"),
    [each for each in EXAMPLES if each[0] not in NOT_REPEATED],
)
def test_its_attributes_still_describe_the_same_experiment(kind, version):
    saved = load(SAVED / f"v{version}" / f"{kind}.nc")
    again = dataset_of(analysis.repeat(saved))
    assert again.coords.equals(saved.coords)
    may_differ = {"codiffusion_version", "format_version", "checksum", "verdict"}
    for name in saved.attrs.keys() - may_differ:
        assert again.attrs[name] == saved.attrs[name]


@pytest.mark.parametrize(("kind", "version"), [each for each in EXAMPLES if each[0] in FITS])
def test_a_saved_fit_still_gives_its_table_and_model(kind, version):
    saved = load(SAVED / f"v{version}" / f"{kind}.nc")
    found = analysis.Fit(saved)
    assert found.model.k_a == found.table.estimate["k_a"] == saved.estimate.sel(parameter="k_a")
    assert "k_a" in str(found)


def test_a_saved_fit_still_gives_its_effects():
    saved = load(SAVED / "v3" / "fit_with_effects.nc")
    found, again = analysis.Fit(saved), analysis.repeat(analysis.Fit(saved))
    for term in ("A", "age"), ("B", "side=Å"), ("A", "period=3"):
        assert found.effects.estimate[term] == pytest.approx(again.effects.estimate[term], rel=1e-3)
    assert list(found.interaction.index) == ["none", "shared propensity"]


def test_a_saved_forecast_is_made_again_from_its_saved_fit():
    saved = load(SAVED / "v3" / "forecast.nc")
    with pytest.raises(InputError, match=r"Fit\.forecast"):
        analysis.repeat(saved)
    found = analysis.Fit(load(SAVED / "v3" / "fit_with_effects.nc"))
    again = found.forecast(**{name: saved.attrs[name] for name in FORECAST_ARGUMENTS})
    assert again.coords.equals(saved.coords)
    assert again.counts.sel(time=0).equals(saved.counts.sel(time=0))


def test_a_corrected_result_says_that_it_was_corrected():
    with pytest.warns(ResultWarning, match="because of a correction: the front") as caught:
        analysis.repeat(load(SAVED / "v2" / "front.nc"))
    assert not any("edited" in str(one.message) or "install" in str(one.message) for one in caught)
