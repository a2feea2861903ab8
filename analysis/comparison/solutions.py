"""Choosing the theories to set beside a simulation, and solving each once."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from meanfield.base import Theory
from meanfield.problem import Problem
from meanfield.theories import THEORIES, theory_named

if TYPE_CHECKING:
    import xarray as xr

AUTO, ALL = "auto", "all"

_BOTH = (True, True)
# What to spend on the draws of a theory that averages: at first, and if that settles nothing.
# These seconds are computed from the size of the problem, and never measured.
_FIRST_SECONDS, _SECONDS_PER_RUN = 1.0, 0.05
_MOST_SECONDS = 30.0  # for the last and largest average, while runs are being added
_FEWEST_DRAWS, _MOST_DRAWS = 4, 2000

Choice = str | tuple[str, ...]
"""AUTO, ALL, or the names of theories."""


def checked_choice(theories: str | Iterable[str] | None) -> Choice:
    """What the argument `theories` stands for."""
    given = checks.listed("theories", AUTO if theories is None else theories)
    names = [part.strip().lower() for one in given for part in str(one).split(",")]
    if names in ([AUTO], [ALL]):
        return names[0]
    if not names:
        raise InputError("theories is empty. Name some, or use stochastic.simulate for runs alone.")
    try:
        named = {theory_named("theories", name).name for name in names}
    except InputError as error:
        raise InputError(f"{error} Or give {AUTO!r} or {ALL!r} alone.") from None
    return tuple(name for name in THEORIES if name in named)


def chosen(problem: Problem, choice: Choice) -> tuple[list[Theory], dict[str, str]]:
    """The theories to solve, and why each of the others is left out."""
    theories, left_out = [], {}
    for name, theory in THEORIES.items():
        if not (theory.is_relevant(problem) if isinstance(choice, str) else name in choice):
            continue
        if reason := theory.obstacle(problem):
            left_out[name] = reason
        else:
            theories.append(theory)
    if left_out and not isinstance(choice, str):
        name, reason = next(iter(left_out.items()))
        raise InputError(f"theories: {name!r} cannot be solved here, since {reason}.")
    if choice == AUTO:
        left_out |= _too_slow(theories, problem)
    return [theory for theory in theories if theory.name not in left_out], left_out


def _too_slow(theories: list[Theory], problem: Problem) -> dict[str, str]:
    """The slow theories for which a faster one serves as well."""
    seconds = {theory: theory.seconds(problem) for theory in theories}
    unmet = {theory: set(theory.unmet(problem)) for theory in theories}
    found = {}
    for theory, other in itertools.product(theories, repeat=2):
        # One that needs many draws and does not apply is worth little beside one that does.
        is_worse = unmet[theory] and not unmet[other] and theory.is_random(problem)
        patience = _FIRST_SECONDS / _FEWEST_DRAWS if is_worse else theory.patience
        if seconds[theory] > max(patience, seconds[other]) and unmet[other] <= unmet[theory]:
            found[theory.name] = (
                f"slow here, and no better suited than {other.title}; "
                f"set theories to {ALL} to include it"
            )
    return found


class Solutions:
    """The chosen theories' results, with and without each contagion.

    `took_off` is (run, contagion). A theory that averages gets more draws for the common cases.
    """

    def __init__(self, problem: Problem, choice: Choice, took_off: np.ndarray) -> None:
        self.problem, self._took_off = problem, took_off
        self.results: dict[str, xr.Dataset] = {}
        self._curves: dict[str, dict[tuple[bool, ...], np.ndarray]] = {}
        self._draws: dict[str, float] = {}  # of each theory, in all cases together
        theories, self.left_out = chosen(problem, choice)
        for theory in theories:
            try:
                self._solve(theory.name, self._first_draws(theory.name))
            except InputError as error:  # a limit that shows only in solving
                if not isinstance(choice, str):
                    raise
                self.left_out[theory.name] = str(error).rstrip(".")

    @property
    def of_branches(self) -> str | None:
        """The theory that predicts the branches and their weights, if one was solved."""
        return next((name for name, one in self.results.items() if "outcome" in one.dims), None)

    @property
    def of_one_curve(self) -> list[str]:
        """All the others."""
        return [name for name in self.results if name != self.of_branches]

    def curves(self, name: str, present: tuple[bool, ...]) -> np.ndarray:
        """(draw, time, curve), with first adopters for these contagions alone."""
        if present not in self._curves[name]:
            count = self._part_of(self._draws[name], present)
            _, curves = THEORIES[name].draws(self.problem.keeping(present), count)
            self._curves[name][present] = curves
        return self._curves[name][present]

    def is_random(self, name: str) -> bool:
        return THEORIES[name].is_random(self.problem)

    def match_draws_to_runs(self, name: str) -> bool:
        """Average a theory over as many draws as the runs warrant, and say if that is more."""
        if not self.is_random(name):
            return False
        per_run = min(max(_SECONDS_PER_RUN / self._seconds(name), _FEWEST_DRAWS / 100), 1)
        return self._solve_if_doubled(name, per_run * len(self._took_off))

    def add_draws(self, name: str, effort: float) -> bool:
        """Halve a theory's noise, if `effort` times its usual budget allows, and say if it did."""
        usual = max(_MOST_SECONDS / self._seconds(name), _FEWEST_DRAWS)
        most, draws = min(effort * usual, _MOST_DRAWS), 4 * self._draws[name]
        return self._solve_if_doubled(name, draws if 2 * draws <= most else most)

    def _first_draws(self, name: str) -> float:
        if not self.is_random(name) or self._seconds(name) > _FIRST_SECONDS:
            return 1
        return max(min(_FIRST_SECONDS / self._seconds(name), len(self._took_off)), _FEWEST_DRAWS)

    def _solve_if_doubled(self, name: str, draws: float) -> bool:
        if draws < 2 * self._draws[name]:
            return False
        self._solve(name, draws)
        return True

    def _solve(self, name: str, draws: float) -> None:
        self.results[name], curves = THEORIES[name].draws(self.problem, self._part_of(draws, _BOTH))
        self._curves[name], self._draws[name] = {_BOTH: curves}, draws

    def _part_of(self, draws: float, present: tuple[bool, ...]) -> int:
        share = (self._took_off == present).all(axis=1).mean()
        return max(1, math.ceil(share * draws))

    def _seconds(self, name: str) -> float:
        return max(THEORIES[name].seconds(self.problem), 1e-9)
