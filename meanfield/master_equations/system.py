"""The master equations: the share of nodes in each state with each pair of neighbourhoods.

A node that lacks A cannot influence its neighbours on layer A, so on a random layer they change
independently of it and of each other, at rates that the equations themselves supply. A node that
can no longer adopt A has no use for its neighbourhood on that layer, which is summed away. Only
the naive nodes need both, which is what makes Erdos-Renyi layers affordable.

How soon an active neighbour goes dormant depends on whether it holds the other contagion too. So
each layer also follows its contacts: edges from an active carrier to a node that can still adopt,
by the carrier's state and its neighbourhood on the other layer.

These are the approximate master equations of Gleeson (2013), Phys. Rev. X 3, 021004, on two layers.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from codiffusion.model.kernel import Quantity, pull
from codiffusion.model.parameters import ENTRIES
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.model.support import IN_RATES, Support
from codiffusion.model.transitions import TRANSITIONS, Transition
from meanfield.integration import BY_DEGREES, Arrived, Batch
from meanfield.master_equations.neighbour_status import (
    Status,
    open_transitions,
    status_of,
    susceptible,
)
from meanfield.master_equations.neighbourhoods import Blocks, Neighbourhoods

SUPPORT = Support("the master equations", IN_RATES, ENTRIES, reasons=BY_DEGREES)

Group = dict[State, np.ndarray]
"""Arrays over (neighbourhood on A, neighbourhood on B). An axis that is summed away has size 1."""

Chances = Mapping[Transition, Quantity]

_AXES = (0, 1)


class MasterEquations:
    """The state is three groups in one array: nodes, contacts on layer A, contacts on layer B."""

    tolerance = 1e-6

    def __init__(self, scenario: Scenario) -> None:
        self.batch, self._rates = Batch([scenario]), scenario.rates
        self.scale = self.batch.smallest_start[0]
        self._layers = [Neighbourhoods(layer) for layer in self.batch.layers]
        self._susceptible = [susceptible(name, self._rates) for name in CONTAGIONS]
        self._statuses = [[status_of(s, name, self._rates) for s in State] for name in CONTAGIONS]
        self._shapes = {
            state: tuple(
                layer.size if state in states else 1
                for layer, states in zip(self._layers, self._susceptible, strict=True)
            )
            for state in State
        }
        self._members = [list(State), *([s for s in State if s.spreads(c)] for c in CONTAGIONS)]
        self._size = sum(math.prod(self._shapes[s]) for states in self._members for s in states)
        self._chances: dict[Arrived, Chances] = {}

    def start(self) -> np.ndarray:
        state = np.zeros(self._size)
        self._groups(state)[0][State.naive][:] = np.outer(*(n.untouched for n in self._layers))
        return state

    def shares(self, state: np.ndarray) -> np.ndarray:
        return np.array([[shares.sum()] for shares in self._groups(state)[0].values()])

    def admitted(self, state: np.ndarray, now: int) -> np.ndarray:
        by_row = self.batch.first_adoptions(self.shares(state), now)[:, 0]
        chances = {row: chance for row, chance in zip(TRANSITIONS, by_row, strict=True) if chance}
        return self._after(state, [chances]) if chances else state

    def step(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        chances = self._chances_with(arrived)
        draws = [
            {row: value for row, value in chances.items() if row.is_adoption == adopting}
            for adopting in (True, False)
        ]
        return self._after(state, draws)

    def slope(self, state: np.ndarray, arrived: Arrived) -> np.ndarray:
        slope = np.zeros(self._size)
        groups, changes = self._groups(state), self._groups(slope)
        rates = self._add_changes(groups, changes, self._chances_with(arrived), duration=0)
        for axis, layer in enumerate(self._layers):
            blocks = layer.generator(rates[axis])
            for group, change in zip(groups, changes, strict=True):
                for member, drift in self._drifted(group, blocks, axis).items():
                    change[member] += drift
        return slope

    def _after(self, state: np.ndarray, draws: Sequence[Chances]) -> np.ndarray:
        """Nodes make these draws in turn, and so do their neighbours."""
        statuses = np.stack([np.eye(len(Status))] * len(_AXES))
        state = state.copy()
        groups = self._groups(state)
        for chances in draws:
            statuses = statuses + statuses @ self._add_changes(groups, groups, chances, duration=1)
        for axis, layer in enumerate(self._layers):
            blocks = layer.transition(statuses[axis].clip(0, 1))
            for group in groups:
                for member, drifted in self._drifted(group, blocks, axis).items():
                    group[member][:] = drifted
        return state

    def _add_changes(
        self, groups: list[Group], changes: list[Group], chances: Chances, duration: int
    ) -> np.ndarray:
        """Add the effect of nodes' own transitions to `changes`, which may be `groups` itself.

        Returns the (layer, from, to) rates at which the neighbours of susceptible nodes change
        status. `duration` is 1 for a draw, whose effects compound, and 0 for an instant.
        """
        nodes, *contacts = groups
        flows = _flows(nodes, chances)
        rates = np.zeros((len(_AXES), len(Status), len(Status)))
        gains = [
            self._contact_changes(axis, nodes, flows, edges, chances, duration, rates[axis])
            for axis, edges in enumerate(contacts)
        ]
        _transfer(flows, changes[0])
        for gain, change in zip(gains, changes[1:], strict=True):
            for member in gain:
                change[member] += gain[member]
        return rates

    def _contact_changes(
        self,
        axis: int,
        nodes: Group,
        flows: dict[Transition, np.ndarray],
        contacts: Group,
        chances: Chances,
        duration: int,
        rates: np.ndarray,
    ) -> Group:
        """The change of one layer's contacts. Fills in that layer's `rates`."""
        statuses, states = self._statuses[axis], self._susceptible[axis]
        counts = self._layers[axis].counts

        def edges(shares: np.ndarray) -> np.ndarray:
            """(status of the neighbour, neighbourhood on the other layer)."""
            return counts @ (shares.T if axis else shares)

        held = {state: edges(nodes[state]).sum(axis=1) for state in states}
        moving = {row: edges(flow) for row, flow in flows.items() if row.source in states}
        exposed = sum(held.values(), np.zeros(2))
        leaving = sum(
            (moved.sum(axis=1) for row, moved in moving.items() if row.target not in states),
            np.zeros(2),
        )

        change = {state: np.zeros_like(shares) for state, shares in contacts.items()}
        own_flows = _flows(contacts, chances)
        _transfer(own_flows, change)
        going_dormant = sum(
            flow.sum() for row, flow in own_flows.items() if row.target not in contacts
        )
        all_contacts = sum(map(np.sum, contacts.values()))
        rates[Status.active, Status.removed] = _rate(going_dormant, all_contacts)
        used_up = _rate(leaving[Status.active], exposed[Status.active])
        for state, shares in contacts.items():
            change[state] -= used_up * (shares + duration * change[state])

        # Seen along an edge between susceptible nodes, one end has felt nothing from the other.
        may_spread = [state for state in states if statuses[state] is Status.susceptible]
        susceptible_pairs = sum(held[state][Status.susceptible] for state in may_spread)
        waiting = exposed[Status.susceptible] - duration * leaving[Status.susceptible]
        for row, moved in moving.items():
            if row.source in may_spread and row.target not in may_spread:
                total = moved[Status.susceptible].sum()
                rate = _rate(total, susceptible_pairs)
                rates[Status.susceptible, statuses[row.target]] += rate
                if row.target in contacts and rate > 0:
                    arriving = np.expand_dims(moved[Status.susceptible] / total, axis)
                    change[row.target] += waiting * rate * _fitted(arriving, change[row.target])
        np.fill_diagonal(rates, -rates.sum(axis=1))
        return change

    def _drifted(self, group: Group, blocks: Blocks, axis: int) -> Group:
        return {
            state: self._layers[axis].apply(blocks, shares, axis)
            for state, shares in group.items()
            if state in self._susceptible[axis]
        }

    def _chances_with(self, arrived: Arrived) -> Chances:
        if arrived not in self._chances:
            self._chances[arrived] = {
                row: self._rates.chance(
                    row, (self._pulls(row.source, 0, arrived), self._pulls(row.source, 1, arrived))
                )
                for row in open_transitions(self._rates)
            }
        return self._chances[arrived]

    def _pulls(self, state: State, axis: int, arrived: Arrived) -> Quantity:
        """By the neighbourhood on one layer, or just 0 if the state feels none there."""
        if not arrived[axis] or state not in self._susceptible[axis]:
            return 0.0
        pulls = pull(self._rates.kernels[axis], self._layers[axis].densities)
        return np.expand_dims(pulls, 1 - axis)

    def _groups(self, state: np.ndarray) -> list[Group]:
        """Views of a flat state."""
        groups: list[Group] = []
        for members in self._members:
            groups.append({})
            for member in members:
                size = math.prod(self._shapes[member])
                groups[-1][member], state = state[:size].reshape(self._shapes[member]), state[size:]
        return groups


def _flows(group: Group, chances: Chances) -> dict[Transition, np.ndarray]:
    return {row: group[row.source] * value for row, value in chances.items() if row.source in group}


def _transfer(flows: Mapping[Transition, np.ndarray], group: Group) -> None:
    for row, flow in flows.items():
        group[row.source] -= flow
        if row.target in group:
            group[row.target] += _fitted(flow, group[row.target])


def _fitted(flow: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Sum away the neighbourhoods that the target state has no use for."""
    for axis in _AXES:
        if flow.shape[axis] > target.shape[axis]:
            flow = flow.sum(axis, keepdims=True)
    return flow


def _rate(flow: float, stock: float) -> float:
    """A mean of chances. Once the stock has run out, both are rounding error."""
    return min(max(flow, 0.0), stock) / stock if stock > 0 else 0.0
