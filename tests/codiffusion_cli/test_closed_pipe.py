"""As in `codiffusion ... | head`, where the reader leaves before the files are written."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from codiffusion_cli.app import app

ROOT = Path(__file__).resolve().parents[2]
SMALL = "--nodes 100 --runs 4 --steps 8 --seed 1"
FILES = "--out @r.nc --plot @p.svg"
LINES = [
    f"compare {SMALL} --theories mean-field --table @t.csv {FILES}",
    f"simulate {SMALL} --animate @a.gif {FILES}",
    f"solve --steps 8 {FILES}",
    f"sweep {SMALL} --tau-b 0,0.1 --layer-b rrg,er --out @r.nc",
    f"modes ceilings.csv --labels @l.csv {FILES}",
    f"fit who.csv --network ties.csv --alpha 1 --tau-a 0 {FILES}",
    f"fit-curves curves.csv --free k_a {FILES}",
]


@pytest.fixture(autouse=True)
def _files():
    Path("ceilings.csv").write_text("ceiling\n" + "".join(f"0.{n}\n" for n in range(10, 60)))
    Path("ties.csv").write_text("source,target\n1,2\n2,3\n3,4\n")
    Path("who.csv").write_text("node,adopted_a\n1,0\n2,2\n3,3\n5,\n")  # draws a warning too
    Path("curves.csv").write_text("time,share_a\n0,0.1\n1,0.15\n2,0.2\n3,0.3\n4,0.4\n")


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return os.fdopen(writing, "w")


def unwritten(line):
    return [word for word in line.split() if word[0] == "@" and not Path(word).exists()]


@pytest.mark.parametrize(
    "line",
    [pytest.param(line, marks=[pytest.mark.slow] * ("solve" not in line)) for line in LINES],
    ids=lambda line: line.split()[0],
)
def test_every_file_is_written(line, monkeypatch):
    with closed_pipe() as out, closed_pipe() as errors, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", errors)
        app(line.split(), standalone_mode=False)
    assert unwritten(line) == []


def test_windows_calls_a_closed_pipe_an_invalid_argument(monkeypatch):
    class Closed(io.FileIO):
        def write(self, data):
            if os.path.samestat(os.fstat(self.fileno()), Path(os.devnull).stat()):
                return len(data)
            raise OSError(errno.EINVAL, "Invalid argument")

    with io.TextIOWrapper(Closed("pipe", "w")) as out, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        app(LINES[2].split(), standalone_mode=False)
    assert unwritten(LINES[2]) == []


@pytest.mark.slow
def test_the_process_ends_quietly():
    with closed_pipe() as out:
        ended = subprocess.run(
            [sys.executable, "-m", "codiffusion_cli", *LINES[0].split()],
            stdout=out,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
        )
    assert (ended.returncode, ended.stderr, unwritten(LINES[0])) == (0, b"", [])
