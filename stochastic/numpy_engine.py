"""The readable engine: every node is looked at in every step, as in the paper's algorithm."""

from collections.abc import Mapping, Sequence

import numpy as np

from codiffusion.model.kernel import Quantity, pull
from codiffusion.model.starts import place_first_adopters
from codiffusion.model.states import HAPPENED, SPREADS, State
from codiffusion.model.transitions import chance, transitions
from codiffusion.networks.layers import Graph
from stochastic.jobs import Cell, Outcome, Setup


def fill(setup: Setup, cells: Sequence[Cell], keys: np.ndarray, out: Outcome) -> None:
    """Make one run for each key. `keys` and `out` are indexed by (run, cell)."""
    for job in np.ndindex(keys.shape[:2]):
        run = _Run(setup, cells[job[1]], np.random.default_rng(keys[job]), out.history[job])
        advance = {"discrete": run.step, "sequential": run.take_turns, "continuous": run.flow}
        for time, counts in enumerate(out.counts[job]):
            if time > 0:
                advance[setup.time](time)
            run.admit(time, out.started[job])
            counts[:] = np.bincount(run.states, minlength=len(State))


class _Run:
    def __init__(
        self, setup: Setup, cell: Cell, rng: np.random.Generator, history: np.ndarray
    ) -> None:
        self.setup, self.model, self.rng, self.history = setup, cell.model, rng, history
        self.starts, self.entries = cell.starts, cell.entries
        self.kernels = cell.kernels
        self.table = transitions(self.model.adoption)
        self.states = np.full(setup.size, State.naive.value)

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
            causes = self._causes(density_a[:, None], density_b[None, :], time)
            odds = odds_a[:, None] * odds_b[None, :]
            rates = [
                (chance(row, self.model.adoption, causes) * odds).sum(axis=(0, 1))
                * (self.states == row.source.value)
                for row in self.table
            ]
            cumulative = np.cumsum(rates)
            total = cumulative[-1]
            if total == 0 or (now := now + self.rng.exponential() / total) > time:
                return
            event = np.searchsorted(cumulative, self.rng.random() * total, "right")
            row, node = divmod(int(event), self.setup.size)
            self.states[node] = self.table[row].target.value
            self._record(now)

    def admit(self, time: int, started: np.ndarray) -> None:
        """Place the first adopters of each contagion that arrives now."""
        if time in self.entries:
            started += place_first_adopters(
                self.states, self.starts, time, self.setup.layers, self.model.adoption, self.rng
            )
            self._record(time)

    def _after_adoption(self, time: int) -> np.ndarray:
        return self._drawn(True, self._causes(self._met(0), self._met(1), time))

    def _go_dormant(self, time: int) -> None:
        self.states = self._drawn(False, self.model.taus)
        self._record(time)

    def _drawn(self, adopting: bool, causes: Mapping[str, Quantity]) -> np.ndarray:
        """The states after each node has drawn once, among its adoptions or for dormancy."""
        after, draw = self.states.copy(), self.rng.random(self.setup.size)
        for row in self.table:
            if row.is_adoption == adopting:
                odds = chance(row, self.model.adoption, causes) * (self.states == row.source.value)
                after[(draw >= 0) & (draw < odds)] = row.target.value
                draw -= odds
        return after

    def _density(self, index: int) -> np.ndarray:
        """The share of each node's neighbours, or of all other nodes, that spread a contagion."""
        layer, spreading = self.setup.layers[index], SPREADS[:, index].take(self.states)
        if isinstance(layer, Graph):
            return layer.incoming @ spreading / np.where(layer.totals > 0, layer.totals, 1)
        return (spreading.sum() - spreading) / (self.setup.size - 1)

    def _met(self, index: int) -> np.ndarray:
        """The density that each node meets in one step."""
        layer, density = self.setup.layers[index], self._density(index)
        if isinstance(layer, Graph) or layer.degree is None:
            return density
        return self.rng.binomial(layer.degree, density) / layer.degree

    def _meetings(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """The densities that each node may meet, and their chances, as (outcome, node)."""
        layer, density = self.setup.layers[index], self._density(index)
        if isinstance(layer, Graph) or layer.degree is None:
            return density[None], np.ones((1, 1))
        from scipy.stats import binom

        active = np.arange(layer.degree + 1)[:, None]
        return active / layer.degree, binom.pmf(active, layer.degree, density)

    def _causes(
        self, density_a: np.ndarray, density_b: np.ndarray, time: int
    ) -> dict[str, Quantity]:
        return {
            "A": pull(self.kernels[0], density_a) * (self.entries[0] < time),
            "B": pull(self.kernels[1], density_b) * (self.entries[1] < time),
            **self.model.taus,
        }

    def _record(self, time: float) -> None:
        if self.history.size:
            self.history[HAPPENED[self.states] & np.isnan(self.history)] = time
