"""An engine and a seed: all that turns a scenario into runs."""

import hashlib
import struct
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module

import numpy as np

from codiffusion import checks
from codiffusion.errors import ResultWarning
from codiffusion.model.parameters import PAPER_NUMBERS, Model, numbers_of
from codiffusion.model.scenario import TIMES, Scenario
from codiffusion.model.support import IN_RATES, OPTIONS, Support, is_competition, is_logit
from codiffusion.networks.families import Complete, Mixed, UserFunction
from codiffusion.networks.layers import Graph, Layer
from codiffusion.networks.topology import Network, families_of, is_redrawn, layers_of
from codiffusion.seeds import Seed, checked_seed
from stochastic.jobs import Origin, Outcome

# Imported on use, so that the NumPy engine never waits for numba.
_ENGINES = {"compiled": "stochastic.compiled.engine", "numpy": "stochastic.numpy_engine"}

_NUMPY = Support("the NumPy engine", IN_RATES, OPTIONS, TIMES)
_COMPILED = Support("the compiled engine", IN_RATES, OPTIONS, TIMES, is_competition)
_WELL_MIXED = Support(
    "the compiled engine on a well-mixed layer", IN_RATES, OPTIONS, TIMES, is_logit
)


@dataclass(frozen=True)
class Simulator:
    """Run k of a scenario depends on this and on k alone. It can be sent to another process."""

    engine: str
    seed: int

    @classmethod
    def checked(cls, engine: str = "compiled", seed: Seed = None) -> "Simulator":
        return cls(checks.one_of("engine", engine, _ENGINES), checked_seed(seed))

    def support(self, network: Network) -> Support:
        """What the engine takes on this network. Check each scenario against it before `run`."""
        if self.engine == "numpy":
            return _NUMPY
        if any(isinstance(family, Mixed | Complete) for family in families_of(network)):
            return _WELL_MIXED
        return _COMPILED

    def attributes(self, network: Network) -> dict[str, object]:
        attributes: dict[str, object] = {"engine": self.engine, "seed": self.seed}
        if fingerprint := graph_fingerprint(network, self.seed):
            attributes["graph_fingerprint"] = fingerprint
        return attributes

    def run(
        self,
        scenarios: Sequence[Scenario],
        runs: Sequence[int],
        out: Outcome | None = None,
        origin: Origin | None = None,
        draw: Callable[[Network, int, int], tuple[Layer, Layer]] = layers_of,
    ) -> Outcome:
        """Make these runs of every scenario, on the calling thread.

        The scenarios may differ only in their models and starts. They share a run's graph.
        """
        network, steps = scenarios[0].network, scenarios[0].steps
        if out is None:
            out = Outcome.blank(len(runs), len(scenarios), steps)
        fill = import_module(_ENGINES[self.engine]).fill
        keys = self.keys(scenarios, runs, origin)
        network_seed = self.seed if origin is None else origin.network_seed
        together = 1 if is_redrawn(network) else len(runs)
        for first in range(0, len(runs), together):
            some = slice(first, first + together)
            layers = draw(network, network_seed, runs[first])
            part = None if origin is None else origin.rows(some)
            fill(scenarios, layers, keys[some], out.rows(some), part)
        return out

    def keys(
        self, scenarios: Sequence[Scenario], runs: Sequence[int], origin: Origin | None = None
    ) -> np.ndarray:
        """(run, scenario, word): the 32 bytes that seed each run's dynamics.

        They come from a scenario's values and not from its place in a grid. So the cells of a
        sweep are independent, and each holds the very runs that `simulate` makes for its model.
        """
        identities = [_identity(scenario.model, scenario.entries) for scenario in scenarios]
        if origin is not None:  # the same seed must not bring the same numbers a second time
            identities = [identity + f" from {origin.time}".encode() for identity in identities]
        joined = b"".join(
            hashlib.sha256(struct.pack("<2q", self.seed, run) + identity).digest()
            for run in runs
            for identity in identities
        )
        return np.frombuffer(joined, "<u8").reshape(len(runs), len(scenarios), 4).astype(np.uint64)


@lru_cache(maxsize=8192)
def _identity(model: Model, entries: tuple[int, int]) -> bytes:
    # Parameters beyond the paper's count only when set, so that adding one changes no run.
    numbers = numbers_of(model)
    values = model.alpha, model.k_a, model.k_b, *model.taus.values(), *entries
    others = "".join(f" {n}={v.hex()}" for n, v in numbers.items() if n not in PAPER_NUMBERS)
    return struct.pack("<6d2q", *values) + (model.adoption + others).encode()


def graph_fingerprint(network: Network, seed: int) -> str | None:
    """A digest of the first graphs that users' functions draw, since their names say too little.

    It warns if they ignore the seed.
    """
    if not any(isinstance(family, UserFunction) for family in families_of(network)):
        return None
    first, *others, first_again = (_digest(network, seed, run) for run in (0, 1, 2, 0))
    if first != first_again:
        warnings.warn(
            "A layer's function returned two different graphs for one seed, so these runs can "
            "be neither resumed nor repeated. Let it draw only from the seed that it is given.",
            ResultWarning,
            stacklevel=4,
        )
    return hashlib.sha256(b"".join([first, *others])).hexdigest()[:16]


def _digest(network: Network, seed: int, run: int) -> bytes:
    digest = hashlib.sha256()
    for layer in layers_of(network, seed, run):
        if isinstance(layer, Graph):
            digest.update(np.concatenate([layer.offsets, layer.targets]).astype("<i4").tobytes())
    return digest.digest()
