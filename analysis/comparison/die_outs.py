"""How often a contagion with few first adopters died out, beside the branching process."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from analysis.comparison.takeoffs import Takeoffs, active_adopters
from analysis.comparison.tally import Tally
from analysis.intervals import proportion_interval
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.degrees import MAX_DEGREE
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


def die_outs_of(tally: Tally, takeoffs: Takeoffs, problem: Problem) -> list[DieOuts]:
    """A row for each contagion that has few first adopters."""
    rows = []
    for index in np.flatnonzero(takeoffs.few).tolist():
        died = int(tally.died[index])
        low, high = map(float, proportion_interval(died, tally.runs))
        predicted, reason = _prediction(problem, index)
        row = DieOuts(
            contagion=CONTAGIONS[index],
            runs=tally.runs,
            died=died,
            still_active=int(tally.still_active[index]),
            observed=died / tally.runs,
            low=low,
            high=high,
            predicted=predicted,
            applies=not reason,
            reason=reason,
        )
        rows.append(row)
    return rows


def in_words(found: DieOuts, is_selected: bool) -> str:
    """`is_selected` says whether the runs that took off were compared apart."""
    if not found.died and (found.reason or found.predicted < 0.005):
        return f"{found.contagion} took off in all {found.runs:,} runs."
    text = (
        f"{found.contagion} did not take off in {found.died:,} of {found.runs:,} runs "
        f"(95% interval {found.low:.0%} to {found.high:.0%})"
    )
    if found.still_active:
        text += f", though in {found.still_active:,} of them it still had active adopters"
    if not is_selected:
        text += ". Too few took off to be compared apart, so the table counts all runs"
    if found.reason:
        return f"{text}. Branching theory does not apply, since {found.reason}."
    text += f". Branching theory predicts that {found.predicted:.0%} die out"
    # The runs that are still active may yet take off.
    low, _ = proportion_interval(found.died - found.still_active, found.runs)
    if low <= found.predicted <= found.high:
        return f"{text}."
    return (
        f"{text}, outside that interval. "
        "It takes the contagion alone, on an endless network, for unlimited time."
    )


def _prediction(problem: Problem, index: int) -> tuple[float, str]:
    """The chance of dying out, or NaN, and why it does not apply, if it does not."""
    scenario, rival = problem.scenario, 1 - index
    name, other = CONTAGIONS[index], CONTAGIONS[rival]
    degree, size = problem.structure.degree[index], scenario.network.size
    if obstacle := SUPPORT.obstacle(scenario):
        return np.nan, obstacle
    if degree is None and size - 1 > MAX_DEGREE:
        return np.nan, f"layer {name} is complete and very large"
    factor = ("a_given_b", "b_given_a")[index]
    if rival in scenario.present and getattr(scenario.model, factor) != 1:
        return np.nan, f"it takes {name} alone, and by {factor} its pull depends on {other}"
    chance = extinction(
        scenario.model,
        contagion=name,
        degree=f"mixed:{size - 1}" if degree is None else degree,
        initial=active_adopters(scenario.starts[index]),
        time=scenario.time,
    )
    unmet = [*problem.keeping((index == 0, index == 1)).beyond_degrees()]
    if rival in scenario.present:
        unmet += problem.structure.loops + problem.structure.patterns
        if scenario.entries[index] > scenario.entries[rival]:
            unmet.append(f"{name} arrives after {other}")
    return chance, unmet[0] if unmet else ""
