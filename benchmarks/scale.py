"""Whole commands, each in a process of its own: cores, sizes, memory and start-up.

python benchmarks/scale.py [start_up] [tutorial] [sizes] [order] [cores]
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import print_table, shown

# Every fourth alpha and every fifth tau of the paper's grid, so that a million nodes is quick.
TIMED_SWEEP = """
import sys, time, analysis, codiffusion
def sweep(nodes, runs):
    grid = analysis.PAPER_GRID
    over = {name: values[:: 4 if name == "alpha" else 5] for name, values in grid.items()}
    network = codiffusion.Topology(*sys.argv[3:], nodes=nodes)
    began = time.process_time()
    result = analysis.sweep(codiffusion.Model(), network, over=over, runs=runs, seed=1, workers=1)
    return (time.process_time() - began) / result.started_a.size / nodes
sweep(6400, 1)
print(sweep(int(sys.argv[1]), int(sys.argv[2])))
"""

# One network of a million nodes, made of copies of a small one, in two numberings. The work is the
# same in both, so what differs is the order in which memory is read.
TIMED_COPIES = """
import sys, time, numpy as np, scipy.sparse, analysis, codiffusion
copies, is_shuffled, runs = map(int, sys.argv[1:])
small = codiffusion.Topology("er:4", "ba:3").draw(1)
layers = [scipy.sparse.block_diag([each.matrix] * copies, "csr") for each in small.layers]
if is_shuffled:
    order = np.random.default_rng(1).permutation(6400 * copies)
    layers = [each[order][:, order] for each in layers]
network = codiffusion.Multiplex.from_sparse(*layers)
def sweep(runs):
    began = time.process_time()
    analysis.sweep(codiffusion.Model(0.8, 0.02, 0.02), network, over={"alpha": [0.8]}, runs=runs,
                   initial_a=0.001, initial_b=0.001, seed=1, workers=1, progress=False)
    return time.process_time() - began
sweep(1)
print((sweep(runs + 1) - sweep(1)) / runs / copies)
"""


def measured(*arguments, **environment):
    """The seconds, peak GiB, output and CPU seconds of one Python process."""
    began, line = time.perf_counter(), [sys.executable, *map(str, arguments)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, env=os.environ | environment) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"Failed: {arguments}")
    memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 2**30
    return time.perf_counter() - began, memory, output, usage.ru_utime + usage.ru_stime


def command(*arguments, **environment):
    return measured("-m", "codiffusion_cli", *arguments, **environment)


def start_up():
    seconds = statistics.median(command("--help")[3] for _ in range(3))
    yield "`codiffusion --help`", f"{shown(seconds)} s"
    with tempfile.TemporaryDirectory() as folder:
        first, again, *others = (
            command("simulate", *more, NUMBA_CACHE_DIR=folder)[3]
            for more in ([], [], ["--time", "sequential"], ["--time", "continuous"])
        )
    yield "`codiffusion simulate`, 100 runs, once compiled", f"{shown(again)} s, mostly imports"
    yield "Compiling, at the first such command", f"{shown(first - again)} s more"
    general, continuous = (shown(seconds - again) for seconds in others)
    yield "The same for the general path, and for continuous time", f"{general} and {continuous} s"


def tutorial():
    page = (Path(__file__).parents[1] / "docs/tutorial.md").read_text(encoding="utf-8")
    program = "".join(re.findall(r"^```python\n(.*?)^```", page, re.M | re.S))
    with tempfile.TemporaryDirectory() as folder:
        program = f"import os; os.chdir({folder!r})\n{program}"
        environment = {"NUMBA_CACHE_DIR": folder, "MPLBACKEND": "agg"}
        first, again = (measured("-c", program, **environment)[0] for _ in range(2))
    yield "All of the tutorial's code, once compiled", f"{shown(again)} s"
    yield "Its waits for the compiler, in all", f"{shown(first - again)} s more"


def order():
    usual = float(measured("-c", TIMED_COPIES, 1, 0, 2000)[2])
    for is_shuffled, numbered in (0, "copy by copy"), (1, "at random"):
        cost = float(measured("-c", TIMED_COPIES, 156, is_shuffled, 20)[2])
        title = f"Cost per node of 156 copies of 6,400 nodes, against one: numbered {numbered}"
        yield title, f"{shown(cost / usual)} times"


def sizes():
    for layers in ("lattice", "rrg"), ("er:4", "er:4"), ("ba:2", "ba:3"):
        usual = float(measured("-c", TIMED_SWEEP, 6400, 20, *layers)[2])
        _, memory, output, _ = measured("-c", TIMED_SWEEP, 10**6, 1, *layers)
        title = "Cost per node at a million nodes, against 6,400: `{}`, `{}`".format(*layers)
        yield title, f"{shown(float(output) / usual)} times, in {shown(memory)} GiB"


def cores():
    command("simulate")  # compiles
    grid = "sweep", "--preset", "paper", "--seed", 1, "--workers"
    one, (two, memory, *_) = command(*grid, 1)[0], command(*grid, 2)
    found = f"{shown(two)} s and {shown(memory)} GiB on two cores"
    yield "The paper's grid of 205,700 runs", f"{found}, which give {one / two:.2f} times one"


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start_up, tutorial, sizes, order, cores)}
    print_table(["", ""], [row for name in sys.argv[1:] or parts for row in parts[name]()])
