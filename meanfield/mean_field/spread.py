"""The spread between runs of N nodes, by the linear noise approximation.

The covariance of the seven shares is C / N. In continuous time, C' = J C + C J^T + the sum over
transitions of flow * jump jump^T, where J is the mean field's Jacobian. In discrete time, C goes to
(1 + J) C (1 + J)^T, plus the covariance of each state's multinomial draw.

See van Kampen (2007), Stochastic Processes in Physics and Chemistry, chapter X.
"""

import numpy as np

from codiffusion.model.kernel import adoption_chance, pull
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS, HOLDS, State
from meanfield.integration import ADOPTIONS_OF, Arrived, Batch, trajectory
from meanfield.mean_field.system import MeanField

_FEW = 10  # first adopters
_ESTABLISHED = 50  # adopters, from which on the ratio of spread to mean says how runs fare
_LARGEST_RATIO = 1 / 3  # a normal distribution this wide reaches down to no adopters
_LARGEST_SPREAD = 0.1

_STATES = len(State)
_IDENTITY = np.eye(_STATES)


def obstacle(scenario: Scenario) -> str | None:
    """Why the spread cannot be predicted, if it cannot."""
    if any(layer is not None and len(layer.values) > 1 for layer in Batch([scenario]).layers):
        return (
            "nodes needs one degree for each layer, or an infinite one. With a distribution of "
            "degrees, runs also differ in which nodes start, which the theory leaves out"
        )
    return None


def adopted_sd(scenario: Scenario, nodes: int) -> np.ndarray:
    """(time, contagion): the standard deviation of the adopted shares."""
    system = _WithCovariance(scenario)
    variances = (np.diag(HOLDS.T @ system.shares(state) @ HOLDS) for state in trajectory(system))
    by_time = np.fromiter(variances, np.dtype((float, HOLDS.shape[1])), scenario.steps + 1)
    return np.sqrt(np.maximum(by_time, 0) / nodes)


def caveat(scenario: Scenario, nodes: int, adopted: np.ndarray, sd: np.ndarray) -> str | None:
    """What to know if the runs do not stay close to one curve."""
    causes = []
    for index in scenario.present:
        name, mean, spread = CONTAGIONS[index], adopted[:, index], sd[:, index]
        unaided = nodes * adoption_chance(pull(scenario.rates.kernels[index], 0.0), 0.0)
        is_wide = (spread > _LARGEST_RATIO * mean) & (nodes * mean >= _ESTABLISHED)
        if round(nodes * scenario.initial_shares[index]) < _FEW and unaided < 1:
            causes.append(f"fewer than {_FEW} nodes start {name}")
        elif is_wide.any() or spread.max() > _LARGEST_SPREAD:
            causes.append(f"so few start {name} that chance decides when or whether it takes off")
    if not causes:
        return None
    return (
        f"Among {nodes:,} nodes, {' and '.join(causes)}. Runs can then split into branches, which "
        "adopted_sd does not describe. Start from more nodes, or simulate."
    )


class _WithCovariance:
    """The seven shares, and then N times their covariance."""

    def __init__(self, scenario: Scenario) -> None:
        from meanfield.mean_field.linearisation import Linearisation  # SymPy is slow to import

        self.batch = Batch([scenario])
        self._field = MeanField(self.batch)
        self._linear = Linearisation(self._field)
        self.tolerance, self.scale = 1e-7, self.batch.smallest_start[0]

    def start(self) -> np.ndarray:
        return np.append(self._field.start(), np.zeros(_STATES**2))

    def shares(self, state: np.ndarray) -> np.ndarray:
        """(state, state): the covariance of the shares."""
        return state[_STATES:].reshape(_STATES, _STATES)

    def admitted(self, state: np.ndarray, now: int) -> np.ndarray:
        """A fixed number is drawn from those who may start, so the draw is hypergeometric."""
        shares, balance = state[:_STATES], self._field.balance
        moving = self._linear.admitted(shares, _IDENTITY, now)
        covariance = moving @ self.shares(state) @ moving.T
        chances = self.batch.first_adoptions(shares[:, None], now, warn=False)
        for rows in ADOPTIONS_OF:
            taken = chances[rows].max()
            if taken > 0:
                eligible = shares[balance.sources[rows]] * (chances[rows, 0] > 0)
                drawn = np.diag(eligible) - np.outer(eligible, eligible) / max(
                    eligible.sum(), 1e-300
                )
                jumps = balance.jumps[:, rows]
                covariance += taken * (1 - taken) * jumps @ drawn @ jumps.T
        return np.append(shares + balance.net_flows(shares, chances[:, 0]), covariance)

    def step(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        shares = state[:_STATES]
        moves = _IDENTITY + self._field.balance.changes(_IDENTITY, self._chances(shares, arrived))
        after = moves @ shares
        noise = np.diag(after) - (moves * shares) @ moves.T
        jacobian = _IDENTITY + self._linear.slopes(shares, _IDENTITY, arrived)
        return np.append(after, jacobian @ self.shares(state) @ jacobian.T + noise)

    def slope(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        shares, balance = state[:_STATES], self._field.balance
        flows = shares[balance.sources] * self._chances(shares, arrived)[:, 0]
        drift = self._linear.slopes(shares, self.shares(state), arrived)  # J C
        noise = (balance.jumps * flows) @ balance.jumps.T
        return np.append(balance.jumps @ flows, drift + drift.T + noise)

    def _chances(self, shares: np.ndarray, arrived: Arrived) -> np.ndarray:
        """(transition, 1)."""
        return self._field.chances(self._field.densities(shares), arrived)[:, 0, 0]
