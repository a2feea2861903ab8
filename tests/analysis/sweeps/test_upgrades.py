"""Sweeps that other code began or finished."""

from contextlib import contextmanager
from pathlib import Path

import pytest

from analysis.sweeps import checkpoint
from codiffusion import InputError, ResultWarning, __version__
from codiffusion.model.scenario import Scenario
from stochastic.simulator import Simulator
from tests.analysis.sweeps.small import JOBS, interrupt, small_sweep, watched

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")


@contextmanager
def older_code(version="0.0.1", *, other_runs=False):
    """It has one parameter fewer."""

    def older(scenario, attributes=Scenario.attributes):
        kept = {name: v for name, v in attributes(scenario).items() if name != "epsilon_a"}
        return kept | {"codiffusion_version": version}

    def other_keys(simulator, *arguments, keys=Simulator.keys):
        return keys(Simulator(simulator.engine, 0), *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Scenario, "attributes", older)
        patch.setattr(checkpoint, "SOURCES", "older")
        if other_runs:
            patch.setattr(Simulator, "keys", other_keys)
        yield


def test_a_checkpoint_goes_on_if_its_runs_come_out_the_same():
    with older_code():
        before = interrupt(out="sweep.nc")
    with watched() as after:
        result = small_sweep(out="sweep.nc", seed=None)
    assert before + after == list(range(JOBS))
    assert result.identical(small_sweep())


def test_a_check_of_only_a_sample_is_said():
    with older_code():
        interrupt(119, out="sweep.nc", runs=20)
    with pytest.warns(ResultWarning, match=r"begun by codiffusion 0\.0\.1\. 32 of its"):
        small_sweep(out="sweep.nc", runs=20)


@pytest.mark.parametrize(("version", "maker"), [("0.0.1", "0.0.1"), (__version__, "other code")])
def test_other_runs_are_never_mixed_in(version, maker):
    with older_code(version, other_runs=True):
        interrupt(out="sweep.nc")
    pieces = set(Path("sweep.nc.checkpoint").iterdir())
    with pytest.raises(InputError, match=f"{maker}, whose runs .* not mixed"):
        small_sweep(out="sweep.nc")
    assert set(Path("sweep.nc.checkpoint").iterdir()) == pieces
    assert small_sweep(out="sweep.nc", overwrite=True).identical(small_sweep())


@pytest.mark.parametrize("out", ["sweep.nc", "sweep.csv"])
def test_a_finished_sweep_opens_as_it_was_saved(out):
    with older_code():
        old = small_sweep(out=out)
    assert small_sweep(out=out).identical(old)
    with older_code(other_runs=True):
        old = small_sweep(out=out, steps=30, overwrite=True)
    with pytest.warns(ResultWarning, match="returned as it is"):
        assert small_sweep(out=out, steps=30).identical(old)
    assert small_sweep(out=out, steps=30, overwrite=True).identical(small_sweep(steps=30))
