"""What the tests of a fit amount to. The answer and the details both put these into words."""

from __future__ import annotations

from enum import Enum, auto
from typing import TYPE_CHECKING

from analysis.fitting.datasets import effects_of, interaction_of
from analysis.fitting.effects import DUE_TO_NEIGHBOURS
from analysis.fitting.hypothesis_tests.contagion import FEWEST_ADOPTIONS, SIGNIFICANCE, survives

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

DIRECTIONS = {"b_given_a": ("A", "B"), "a_given_b": ("B", "A")}
"""For each factor, the contagion that is held and the one that is then adopted."""

SMALL_SHARE, SMALL_FACTOR = 0.2, 1.5
"""Data that rule out more than these are enough to say that there is little or nothing."""


class Contagion(Enum):
    """Whether adoption spreads from neighbour to neighbour."""

    TOO_FEW = auto()
    SURVIVES = auto()
    PLACES = auto()  # explain it about as well
    TREND = auto()  # does
    LITTLE = auto()
    INCONCLUSIVE = auto()


class Interplay(Enum):
    """Whether holding one contagion changes the odds of adopting the other."""

    TOO_FEW = auto()
    SURVIVES = auto()
    TREND = auto()  # explains it about as well
    PROPENSITY = auto()  # does
    LITTLE = auto()
    INCONCLUSIVE = auto()


def of_contagion(found: xr.Dataset, name: str) -> Contagion:
    one = found.sel(contagion=name)
    constant, by_period, _, _ = one["p_value"].values
    if one["adoptions"] < FEWEST_ADOPTIONS:
        return Contagion.TOO_FEW
    if survives(one["p_value"].values):
        return Contagion.SURVIVES
    if by_period < SIGNIFICANCE:
        return Contagion.PLACES
    if constant < SIGNIFICANCE:
        return Contagion.TREND
    share = due_to_neighbours(found, name)
    if share is not None and share["high"] < SMALL_SHARE:
        return Contagion.LITTLE
    return Contagion.INCONCLUSIVE


def due_to_neighbours(found: xr.Dataset, name: str) -> pd.Series | None:
    """Its row of the effects, unless the user's own value of K decides it."""
    if f"k_{name.lower()}" not in found["parameter"]:
        return None
    effects = effects_of(found).loc[name]
    return effects[effects["kind"] == "exposure"].loc[DUE_TO_NEIGHBOURS]


def of_interaction(found: xr.Dataset) -> Interplay:
    plain, shared = (test for _, test in interaction_of(found).iterrows())
    if not plain["p_value"] >= 0:
        return Interplay.TOO_FEW
    if plain["p_value"] < SIGNIFICANCE and shared["p_value"] < SIGNIFICANCE:
        is_trend = shared["p_value_by_period"] >= SIGNIFICANCE
        return Interplay.TREND if is_trend else Interplay.SURVIVES
    if plain["p_value"] < SIGNIFICANCE:
        return Interplay.PROPENSITY
    lows, highs = (plain[[f"{name}_{end}" for name in DIRECTIONS]] for end in ("low", "high"))
    is_narrow = (lows > 1 / SMALL_FACTOR).all() and (highs < SMALL_FACTOR).all()
    if is_narrow and shared["p_value"] >= SIGNIFICANCE:
        return Interplay.LITTLE
    return Interplay.INCONCLUSIVE


def shown_directions(found: xr.Dataset) -> dict[str, float]:
    """The factors that differ from 1 in the same way against both rivals, with their values.

    The value is the fit's own estimate if it has one, and otherwise that of the harder test.
    """
    tests, shown = interaction_of(found), {}
    for name in DIRECTIONS:
        is_one_way = (tests[name] > 1).all() or (tests[name] < 1).all()
        if is_one_way and (tests[f"{name}_p_value"] < SIGNIFICANCE).all():
            shown[name] = float(tests[name].iloc[-1])
            if name in found["parameter"] and found["identified"].sel(parameter=name):
                shown[name] = float(found["estimate"].sel(parameter=name))
    return shown
