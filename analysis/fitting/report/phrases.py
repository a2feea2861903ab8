"""The phrases that all verdicts of a fit share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from analysis.fitting.datasets import clock_of

if TYPE_CHECKING:
    import xarray as xr


def p_text(value: float) -> str:
    return "p < 0.0001" if value < 1e-4 else f"p = {value:.2g}"


def number(value: float, digits: int = 3) -> str:
    if value == float("inf"):
        return "infinity"
    return f"{value:,.0f}" if 10**digits - 0.5 <= value < 1e6 else f"{value:.{digits}g}"


def joined(items: Sequence[str], most: int = 8) -> str:
    """As in "x, y and z", or "x, y and 3 more"."""
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def span(found: xr.Dataset) -> str:
    calendar = clock_of(found)
    return f"from {calendar.of_step(0)} to {calendar.of_step(found.attrs['steps'])}"


def unidentified(found: xr.Dataset) -> list[str]:
    return list(found["parameter"].values[~found["identified"].values])


def left_open(found: xr.Dataset) -> str:
    names = unidentified(found)
    if not names:
        return ""
    return (
        f"Not identified: {', '.join(names)}. Very different values fit about as well, so report "
        "only the interval. The fitted model holds one of those values."
    )
