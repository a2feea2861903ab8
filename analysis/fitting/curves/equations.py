"""The mean field at one degree a layer, compiled, as a search solves it some 100,000 times.

It follows the model's transitions, and the tests hold it to `meanfield.solve`.
"""

from typing import NamedTuple

import numpy as np

from analysis.fitting.parameters import ALPHA, EPSILON, TAU, K
from codiffusion._numba.compiling import compiled, inlined, linked
from codiffusion.model import kernel
from codiffusion.model.kernel import Kernel
from codiffusion.model.states import DORMANT, SPREADS

_pull, _adoption_chance = inlined(kernel.pull), inlined(kernel.adoption_chance)
_STATES = len(DORMANT)


class Equations(NamedTuple):
    """All but the parameters. A cause is 0 or 1 for a contagion, and 2 to 4 for a tau."""

    rows: np.ndarray  # of each transition: source, target, cause, whether it has a rival
    degrees: np.ndarray  # 0 for infinite
    entries: np.ndarray
    continuous: bool


@compiled
def solve(equations: Equations, values: np.ndarray, initial: np.ndarray, out: np.ndarray) -> None:
    """Fill (point, time, state) `out` from a row of parameters and of first shares for each."""
    x, probe, slopes = np.empty(_STATES), np.empty(_STATES), np.empty((4, _STATES))
    room = np.empty((5, 4 + max(equations.degrees[0], equations.degrees[1])))
    for point in range(len(out)):
        for state in range(_STATES):
            x[state] = state == 0
        for time in range(out.shape[1]):
            _admit(equations, initial[point], time, x, probe)
            for state in range(_STATES):
                out[point, time, state] = x[state]
            if not equations.continuous:
                for causes in (1, 2):
                    _slope(equations, values[point], time, x, causes, room, slopes[0])
                    for state in range(_STATES):
                        x[state] += slopes[0, state]
                continue
            # Below alpha = 1 a tiny share grows very fast, so the first steps have short parts.
            entry = max(
                equations.entries[0] * (equations.entries[0] <= time),
                equations.entries[1] * (equations.entries[1] <= time),
            )
            parts, power = (24, 3) if time == entry else (max(2, 8 // (time - entry)), 1)
            for part in range(parts):
                length = ((part + 1) ** power - part**power) / parts**power
                for stage in range(4):  # of the classical Runge-Kutta method
                    ahead = length * ((stage + 1) // 2) / 2
                    for state in range(_STATES):
                        probe[state] = x[state] + (ahead * slopes[stage - 1, state] if stage else 0)
                    _slope(equations, values[point], time, probe, 3, room, slopes[stage])
                for state in range(_STATES):
                    inner = slopes[1, state] + slopes[2, state]
                    x[state] += length * (slopes[0, state] + 2 * inner + slopes[3, state]) / 6


@linked
def _admit(
    equations: Equations, initial: np.ndarray, time: int, x: np.ndarray, before: np.ndarray
) -> None:
    """Take first adopters evenly from the nodes that are not dormant and may adopt."""
    rows = equations.rows
    for state in range(_STATES):
        before[state] = x[state]
    for cause in range(2):
        if equations.entries[cause] == time:
            eligible = 0.0
            for row in range(len(rows)):
                if rows[row, 2] == cause and not DORMANT[rows[row, 0]]:
                    eligible += before[rows[row, 0]]
            for row in range(len(rows)):
                source, target = rows[row, 0], rows[row, 1]
                if rows[row, 2] == cause and not DORMANT[source]:
                    flow = before[source] * initial[cause] / max(eligible, initial[cause])
                    flow = min(flow, x[source])
                    x[source], x[target] = x[source] - flow, x[target] + flow


@linked
def _slope(
    equations: Equations,
    values: np.ndarray,
    time: int,
    x: np.ndarray,
    causes: int,
    room: np.ndarray,
    slope: np.ndarray,
) -> None:
    """The flows by adoption (`causes` is 1), by dormancy (2) or by both (3)."""
    rows, degrees = equations.rows, equations.degrees
    for index in range(2):  # rows 0 and 1 of the room get the pulls, and 2 and 3 their chances
        density, degree, ways = 0.0, degrees[index], 1.0
        for state in range(_STATES):
            density += x[state] * SPREADS[state, index]
        density = min(max(density, 0.0), 1.0)
        own = Kernel(values[ALPHA], values[K + index], values[EPSILON + index])
        for active in range(degree + 1):
            met = active / degree if degree else density
            room[index, active] = _pull(own, met) if equations.entries[index] <= time else 0.0
            room[2 + index, active] = ways * density**active * (1 - density) ** (degree - active)
            ways *= (degree - active) / (active + 1)
    for index in range(4):
        room[4, index] = 0.0
    for i in range(degrees[0] + 1):
        for j in range(degrees[1] + 1):
            a, b, weight = room[0, i], room[1, j], room[2, i] * room[3, j]
            for rival in range(2):
                room[4, rival] += weight * _adoption_chance(a, b * rival)
                room[4, 2 + rival] += weight * _adoption_chance(b, a * rival)
    for state in range(_STATES):
        slope[state] = 0.0
    for row in range(len(rows)):
        source, target, cause = rows[row, 0], rows[row, 1], rows[row, 2]
        if causes & (1 if cause < 2 else 2):
            chance = room[4, 2 * cause + rows[row, 3]] if cause < 2 else values[TAU + cause - 2]
            slope[source] -= chance * x[source]
            slope[target] += chance * x[source]
