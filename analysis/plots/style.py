"""The colours and labels that every picture shares."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Hashable, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks
from codiffusion.model.parameters import ENTRIES, PARAMETERS

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

COLOURS = {"A": "#3B75B9", "B": "#E6B422", "AB": "#B02A3A", "naive": "#9E9E9E"}
"""The paper's blue, yellow, red and grey, in shades that colour-blind readers can tell apart."""

INK = "#222222"
"""For marks that belong to no contagion."""

NAMES = {"A": "A", "B": "B", "AB": "both", "naive": "naive"}

_LABELS = {
    **{name: parameter.label for name, parameter in (PARAMETERS | ENTRIES).items()},
    **{f"initial_{name.lower()}": f"first adopters of {name}" for name in "AB"},
    **{f"layer_{name.lower()}": f"layer {name}" for name in "AB"},
    "time": "time (steps)",
    "adopted": "share of nodes",
    "half_time": "half time (steps)",
}
_MAY_SPAN_DECADES = (
    "a_given_b",
    "b_given_a",
    "nodes",
    "initial_a",
    "initial_b",
    "epsilon_a",
    "epsilon_b",
)


def plain(text: object) -> str:
    """A user's text, so that matplotlib does not read mathematics into it."""
    return str(text).replace("$", r"\$")


def label(name: object) -> str:
    """The axis label of a parameter or a measurement."""
    return _LABELS.get(str(name), plain(name))


def value_label(value: object) -> str:
    if isinstance(value, Integral) and int(value) > 9999:
        return f"{value:,}"
    if isinstance(value, Real):
        return f"{float(value):g}"
    text = str(value)
    return plain(textwrap.shorten(text, 30, placeholder=" ...") if ", " in text else text)


def mark_values(axis: Axis, values: np.ndarray) -> None:
    """Ticks at these numbers and no others, or at 0, 1, 2, ... for these names."""
    places = values if values.dtype.kind in "iuf" else np.arange(len(values))
    axis.set_ticks(places, [value_label(value) for value in values])
    axis.set_ticks([], minor=True)


def in_order(values: xr.DataArray, axis: Hashable) -> xr.DataArray:
    """Sorted along an axis. Numbers within text count as numbers: "rrg:4" is before "rrg:10"."""
    labels = values[axis].values
    if labels.dtype.kind in "OUT":
        parts = [re.split(r"(\d+\.?\d*)", str(label)) for label in labels]
        keys = [[float(part) if i % 2 else part for i, part in enumerate(each)] for each in parts]
        return values.isel({axis: sorted(range(len(keys)), key=keys.__getitem__)})
    return values.isel({axis: np.argsort(labels, kind="stable")})


def is_logarithmic(axis: xr.DataArray) -> bool:
    """Whether sorted sizes span a decade, and are spaced more evenly on a logarithmic scale."""
    values = axis.values
    if axis.name not in _MAY_SPAN_DECADES or values.dtype.kind not in "iuf" or len(values) < 3:
        return False
    if not 0 < 10 * values[0] <= values[-1]:
        return False
    by_ratio, by_step = np.diff(np.log(values)), np.diff(values)
    return by_ratio.std() / by_ratio.mean() < by_step.std() / by_step.mean()


def setting(name: object, value: object) -> str:
    """A parameter with its value, as the title of a panel or an entry of a legend."""
    return f"{label(name)} = {value_label(value)}"


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.0, 3.8)) -> Axes:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes

    if ax is None:
        return plt.subplots(figsize=size, layout="constrained")[1]
    checks.instance("ax", ax, Axes)
    return ax


def despine(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)


def legend_beside(ax: Axes, handles: Sequence[Artist], title: str | None = None) -> None:
    """Outside the axes, where it cannot hide data."""
    ax.legend(
        handles=handles, title=title, loc="center left", bbox_to_anchor=(1.01, 0.5), frameon=False
    )


def of_contagion(measure: object, contagion: str | None) -> str:
    """The label of a measurement, such as "half time of A (steps)"."""
    name, bracket, unit = label(measure).partition(" (")
    owner = "" if contagion is None else f" of {NAMES.get(contagion, plain(contagion))}"
    return f"{name}{owner}{bracket}{unit}"
