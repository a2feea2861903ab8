"""Whether the engine's own generator, logarithm and intrinsics pay.

    python benchmarks/shortcuts.py

The engine is compiled again with plain code in place of each, and timed against itself.
"""

import math
import sys
from functools import partial
from importlib import import_module

import numba
import numpy as np
from timing import print_table, shown, timed

from codiffusion import Model, Topology
from codiffusion._numba import compiling as jit
from codiffusion._numba.compiling import inlined
from codiffusion._numba.intrinsics import BLOCK, STRIDE
from codiffusion.model.scenario import Scenario
from stochastic.simulator import Simulator

PACKAGE = "stochastic.compiled"
ROUNDS = 30


@inlined
def draw_uniforms(words, values, count):
    for index in range((count + 63) // 64 * 64):
        values[index] = 1 - np.random.random()  # noqa: NPY002 (numba's own generator)


@inlined
def log(value):
    return math.log(value)


@inlined
def equal_bytes(values, start, wanted):
    mask = np.uint64(0)
    for bit in range(BLOCK):
        mask |= np.uint64(values[np.uint64(start + bit)] == np.uint8(wanted)) << np.uint64(bit)
    return mask


@inlined
def copy_doubled(source, start, target, place, bit):
    for slot in range(STRIDE):
        target[np.uint64(place + slot)] = 2 * source[np.uint64(start + slot)] + bit


@inlined
def no_prefetch(values, place):
    pass


INTRINSICS = "codiffusion._numba.intrinsics"
PAPER = {"network": Topology().draw(1), "runs": 20}
IRREGULAR = {"network": Topology("ba:2", "ba:3").draw(1), "runs": 20}
LARGE = {"network": Topology(nodes=10**6).draw(1), "runs": 1, "rounds": 6}
LARGE_IRREGULAR = LARGE | {"network": Topology("ba:2", "ba:3", 10**6).draw(1)}
WITHOUT_PREFETCH = INTRINSICS, {"prefetch": no_prefetch}
CASES = {
    "numba's own generator": (f"{PACKAGE}.streams", {"_draw_uniforms": draw_uniforms}, PAPER),
    "the C library's logarithm": (f"{PACKAGE}.streams", {"logarithm": log}, PAPER),
    "a loop over bytes, for `equal_bytes`": (INTRINSICS, {"equal_bytes": equal_bytes}, PAPER),
    "a loop, for `copy_doubled` (`ba:2`, `ba:3`)": (
        INTRINSICS,
        {"copy_doubled": copy_doubled},
        IRREGULAR,
    ),
    "no `prefetch`": (*WITHOUT_PREFETCH, PAPER),
    "no `prefetch` (`ba:2`, `ba:3`)": (*WITHOUT_PREFETCH, IRREGULAR),
    "no `prefetch`, on a million nodes": (*WITHOUT_PREFETCH, LARGE),
    "no `prefetch`, on a million nodes (`ba:2`, `ba:3`)": (*WITHOUT_PREFETCH, LARGE_IRREGULAR),
    "nothing changed, which shows the noise": (f"{PACKAGE}.streams", {}, PAPER),
}


def new_engine(module, replacements):
    """A copy of the engine that is not compiled yet, and leaves the cache on disk alone."""
    for name in [name for name in sys.modules if name.startswith((PACKAGE, INTRINSICS))]:
        del sys.modules[name]
    jit.compiled_in_place = numba.njit(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)
    vars(import_module(module)).update(replacements)
    engine = import_module(f"{PACKAGE}.engine")
    # numba tells named tuples apart by name. With the old names, each call would take a detour.
    for name, copy in list(sys.modules.items()):
        for kind in vars(copy).values() if name.startswith(PACKAGE) else ():
            if isinstance(kind, type) and kind.__module__ == name:
                kind.__name__ += str(id(engine))
    return engine


def run(engine, options):
    sys.modules[f"{PACKAGE}.engine"] = engine
    scenario = Scenario.checked(
        Model(0.8, 0.02, 0.02), options["network"], initial_a=5, initial_b=5
    )
    Simulator("compiled", seed=1).run([scenario], range(options["runs"]))
    return options["runs"]


def main():
    ours, rows = import_module(f"{PACKAGE}.engine"), []
    for name, (module, replacements, options) in CASES.items():
        engines = {"ours": ours, "plain": new_engine(module, replacements)}
        jobs = {key: partial(run, engine, options) for key, engine in engines.items()}
        seconds = timed(lambda _, jobs=jobs: jobs, options.get("rounds", ROUNDS))
        ratio = seconds["plain"].min() / seconds["ours"].min()  # the least disturbed round of each
        rows.append([name, f"{shown(ratio, 3)} times"])
    print_table(["with", "a run takes"], rows)


if __name__ == "__main__":
    main()
