"""The readable engine: every node is looked at in every step, as in the paper's algorithm."""

from collections.abc import Sequence

import numpy as np

from codiffusion.model.kernel import Quantity, pull
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import place_first_adopters
from codiffusion.model.states import HAPPENED, SPREADS, State
from codiffusion.model.transitions import TRANSITIONS, Transition
from codiffusion.networks.layers import Graph, Layer
from stochastic.jobs import Origin, Outcome

_ADOPTIONS = [row for row in TRANSITIONS if row.is_adoption]
_DORMANCIES = [row for row in TRANSITIONS if not row.is_adoption]


def fill(
    scenarios: Sequence[Scenario],
    layers: tuple[Layer, Layer],
    keys: np.ndarray,
    out: Outcome,
    origin: Origin | None,
) -> None:
    """Make one run for each key. `keys` and `out` are indexed by (run, scenario)."""
    for job in np.ndindex(keys.shape[:2]):
        scenario, counts = scenarios[job[1]], out.counts[job]
        run = _Run(scenario, layers, np.random.default_rng(keys[job]), out.history[job])
        advance = {"discrete": run.step, "sequential": run.take_turns, "continuous": run.flow}
        if origin is None:
            first = 0
            run.admit(first, out.started[job])
        else:
            first = origin.time
            run.restore(first, origin.states[job[0]])
        counts[first] = run.counts()
        for time in range(first + 1, len(counts)):
            advance[scenario.time](time)
            run.admit(time, out.started[job])
            counts[time] = run.counts()


class _Run:
    def __init__(
        self,
        scenario: Scenario,
        layers: tuple[Layer, Layer],
        rng: np.random.Generator,
        history: np.ndarray,
    ) -> None:
        self.scenario, self.layers, self.rng, self.history = scenario, layers, rng, history
        self.rates, self.size = scenario.rates, scenario.network.size
        self.states = np.full(self.size, State.naive.value)

    def counts(self) -> np.ndarray:
        return np.bincount(self.states, minlength=len(State))

    def step(self, time: int) -> None:
        """One synchronous step: all adoptions, then dormancy from the states that they lead to."""
        self.states = self._after_adoption(time)
        self._go_dormant(time)

    def take_turns(self, time: int) -> None:
        """One sequential step: nodes adopt in their order, then all draw for dormancy."""
        turn = 0
        while True:
            # Only the first adoption stands. It changes the chances of all who come after it.
            after = self._after_adoption(time)
            adopters = turn + np.flatnonzero(after[turn:] != self.states[turn:])
            if not len(adopters):
                break
            self.states[adopters[0]], turn = after[adopters[0]], adopters[0] + 1
        self._go_dormant(time)

    def flow(self, time: int) -> None:
        """Gillespie's direct method, from the time before up to `time`."""
        now = time - 1.0
        while True:
            (density_a, odds_a), (density_b, odds_b) = self._meetings(0), self._meetings(1)
            pulls = self._pull(0, density_a[:, None], time), self._pull(1, density_b[None, :], time)
            odds = odds_a[:, None] * odds_b[None, :]
            rates = [(self._chances(row, pulls) * odds).sum(axis=(0, 1)) for row in TRANSITIONS]
            cumulative = np.cumsum(rates)
            total = cumulative[-1]
            if total == 0:
                return
            now += self.rng.exponential() / total
            if now > time:
                return
            event = np.searchsorted(cumulative, self.rng.random() * total, "right")
            row, node = divmod(int(event), self.size)
            self.states[node] = TRANSITIONS[row].target.value
            self._record(now)

    def admit(self, time: int, started: np.ndarray) -> None:
        """Place the first adopters of each contagion that arrives now."""
        if time in self.scenario.entries:
            started += place_first_adopters(
                self.states, self.scenario.starts, time, self.layers, self.rates, self.rng
            )
            self._record(time)

    def restore(self, time: int, states: np.ndarray) -> None:
        self.states[:] = states
        self._record(time)

    def _after_adoption(self, time: int) -> np.ndarray:
        pulls = self._pull(0, self._met(0), time), self._pull(1, self._met(1), time)
        return self._drawn(_ADOPTIONS, pulls)

    def _go_dormant(self, time: int) -> None:
        self.states = self._drawn(_DORMANCIES, (0, 0))
        self._record(time)

    def _drawn(self, rows: list[Transition], pulls: tuple[Quantity, Quantity]) -> np.ndarray:
        """The states after each node has drawn once among these transitions."""
        after, draw = self.states.copy(), self.rng.random(self.size)
        for row in rows:
            chances = self._chances(row, pulls)
            after[(draw >= 0) & (draw < chances)] = row.target.value
            draw -= chances
        return after

    def _chances(self, row: Transition, pulls: tuple[Quantity, Quantity]) -> np.ndarray:
        """Of one transition, for each node."""
        return np.where(self.states == row.source.value, self.rates.chance(row, pulls), 0)

    def _pull(self, contagion: int, density: np.ndarray, time: int) -> np.ndarray:
        """On each node, in the step that leads to `time`."""
        if time <= self.scenario.entries[contagion]:
            return np.zeros_like(density)
        pulls = pull(self.rates.kernels[contagion], density)
        if self.scenario.susceptibility is None:
            return pulls
        return pulls * self.scenario.susceptibility.at(time - 1)[:, contagion]

    def _density(self, contagion: int) -> np.ndarray:
        """The share of each node's neighbours, or of all other nodes, that spread a contagion."""
        layer, spreading = self.layers[contagion], SPREADS[:, contagion].take(self.states)
        if isinstance(layer, Graph):
            return layer.incoming @ spreading / np.where(layer.totals > 0, layer.totals, 1)
        return (spreading.sum() - spreading) / (self.size - 1)

    def _met(self, contagion: int) -> np.ndarray:
        """The density that each node meets in one step."""
        layer, density = self.layers[contagion], self._density(contagion)
        if isinstance(layer, Graph) or layer.degree is None:
            return density
        return self.rng.binomial(layer.degree, density) / layer.degree

    def _meetings(self, contagion: int) -> tuple[np.ndarray, np.ndarray]:
        """The densities that each node may meet, and their chances, as (outcome, node)."""
        layer, density = self.layers[contagion], self._density(contagion)
        if isinstance(layer, Graph) or layer.degree is None:
            return density[None], np.ones((1, 1))
        from scipy.stats import binom

        active = np.arange(layer.degree + 1)[:, None]
        return active / layer.degree, binom.pmf(active, layer.degree, density)

    def _record(self, time: float) -> None:
        if self.history.size:
            self.history[HAPPENED[self.states] & np.isnan(self.history)] = time
