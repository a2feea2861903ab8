"""All that a comparison keeps of its runs: moments over time, and a few numbers for each run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from analysis.comparison.moments import RunMoments
from analysis.comparison.takeoffs import Takeoffs
from analysis.curves.definitions import Measures, measure
from codiffusion.model.states import CONTAGIONS, CURVES, SPREADS

OUTCOMES = {"both": (True, True), "A": (True, False), "B": (False, True), "neither": (False, False)}
"""The branches of a theory that predicts them, with whether A and B take off in each."""

Key = TypeVar("Key")


@dataclass(frozen=True)
class Group:
    """One curve of some runs that a theory treats alike."""

    moments: RunMoments
    measures: Measures

    @property
    def runs(self) -> int:
        return self.moments.runs


def measures_of(groups: Sequence[Group]) -> Measures:
    """The ceiling and half time of every run in these groups."""
    columns = zip(*(group.measures for group in groups), strict=True)
    return Measures(*(np.concatenate(column) for column in columns))


@dataclass
class Tally:
    """Running statistics. A run's curves are not needed once they are added."""

    runs: int
    died: np.ndarray  # (contagion): in how many runs it did not take off
    still_active: np.ndarray  # (contagion): in how many of those it had active adopters at the end
    # By curve, and then by whether A and B are present: the runs that count, lined up.
    lined_up: dict[str, dict[tuple[bool, ...], Group]] = field(default_factory=dict)
    # By curve, and then by outcome: all runs, on their own clock.
    by_outcome: dict[str, dict[str, Group]] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        adopted: np.ndarray,
        last_counts: np.ndarray,
        takeoffs: Takeoffs,
        branch_levels: Sequence[float] | None,
    ) -> Tally:
        """From (run, time, curve) shares and the (run, state) counts at the last time.

        `branch_levels` are the ceilings of A and B that sort runs into outcomes, if any are wanted.
        """
        reached = takeoffs.reached(adopted)
        is_active = last_counts @ SPREADS[:, :2] > 0
        tally = cls(len(adopted), (~reached).sum(axis=0), (~reached & is_active).sum(axis=0))
        for curve in takeoffs.required:
            # A run in which the other contagion died is set against the theory without that one.
            present = reached | [name in curve for name in CONTAGIONS]
            is_compared = takeoffs.is_compared(curve, adopted)
            tally.lined_up[curve] = {}
            for case in OUTCOMES.values():
                is_member = is_compared & (present == case).all(axis=1)
                if is_member.any():
                    curves, measures = takeoffs.lined_up(curve, adopted[is_member])
                    tally.lined_up[curve][case] = Group(RunMoments.of(curves), measures)
        if branch_levels is not None:
            tally.by_outcome = {curve: {} for curve in CURVES}
            for outcome, is_member in members_of_branches(adopted, branch_levels).items():
                if is_member.any():
                    members = np.ascontiguousarray(adopted[is_member].transpose(2, 0, 1))
                    for curve, curves in zip(CURVES, members, strict=True):
                        group = Group(RunMoments.of(curves), measure(curves))
                        tally.by_outcome[curve][outcome] = group
        return tally

    def add(self, other: Tally) -> None:
        """Take in further runs."""
        self.runs += other.runs
        self.died = self.died + other.died
        self.still_active = self.still_active + other.still_active
        for curve, groups in other.lined_up.items():
            _add_groups(self.lined_up[curve], groups)
        for curve, branches in other.by_outcome.items():
            _add_groups(self.by_outcome[curve], branches)


def members_of_branches(adopted: np.ndarray, levels: Sequence[float]) -> dict[str, np.ndarray]:
    """For each outcome, which of the (run, time, curve) runs had it."""
    took_off = measure(adopted[..., :2].transpose(0, 2, 1)).ceiling >= levels
    return {name: (took_off == which).all(axis=1) for name, which in OUTCOMES.items()}


def _add_groups(own: dict[Key, Group], added: dict[Key, Group]) -> None:
    for key, group in added.items():
        if key in own:
            group = Group(own[key].moments + group.moments, measures_of([own[key], group]))
        own[key] = group
