"""How often a contagion with few first adopters died out, beside the branching process."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from analysis.comparison.alignment import Takeoffs, active_adopters
from analysis.intervals import proportion_interval
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.states import CONTAGIONS, SPREADS
from codiffusion.networks.degrees import MAX_DEGREE
from meanfield.base import NOT_SEQUENTIAL
from meanfield.branching.process import SUPPORT, extinction
from meanfield.problem import Problem


class DieOuts(NamedTuple):
    """A row of `Comparison.die_outs`, and why the prediction does not apply, if it does not."""

    contagion: str
    runs: int
    died: int
    still_active: int
    observed: float
    low: float
    high: float
    predicted: float
    applies: bool
    reason: str


def die_outs_of(counts: np.ndarray, takeoffs: Takeoffs, problem: Problem) -> list[DieOuts]:
    """`counts` is (run, time, state)."""
    found = []
    for index in np.flatnonzero(takeoffs.few).tolist():
        died = ~takeoffs.reached[:, index]
        is_active = counts[:, -1] @ SPREADS[:, index] > 0
        low, high = map(float, proportion_interval(died.sum(), len(died)))
        predicted, reason = _prediction(problem, index)
        tally = len(died), int(died.sum()), int((died & is_active).sum()), float(died.mean())
        found.append(DieOuts(CONTAGIONS[index], *tally, low, high, predicted, not reason, reason))
    return found


def _prediction(problem: Problem, index: int) -> tuple[float, str]:
    name, other = CONTAGIONS[index], CONTAGIONS[1 - index]
    degree, size = problem.structure.degree[index], problem.scenario.network.size
    if problem.scenario.time not in checks.TIMES:
        return np.nan, NOT_SEQUENTIAL
    if special := SUPPORT.obstacle(problem.scenario):
        return np.nan, special
    if degree is None and size - 1 > MAX_DEGREE:
        return np.nan, f"layer {name} is complete and very large"
    try:
        chance = extinction(
            problem.scenario.model,
            contagion=name,
            degree=f"mixed:{size - 1}" if degree is None else degree,
            initial=active_adopters(problem.scenario.starts[index]),
            time=problem.scenario.time,
        )
    except InputError:
        return np.nan, "it does not take spontaneous adoption"
    unmet = [*problem.keeping((index == 0, index == 1)).beyond_degrees()]
    if 1 - index in problem.scenario.present:
        unmet += problem.structure.loops + problem.structure.patterns
        if problem.scenario.starts[index].entry > problem.scenario.starts[1 - index].entry:
            unmet.append(f"{name} arrives after {other}")
    return chance, unmet[0] if unmet else ""
