"""What `tipping_point` returns: its answer, its table and its picture."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import PARAMETERS

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes

_INK = "#222222"


@dataclass(frozen=True, eq=False, repr=False)
class TippingPoint:
    """Where a final size crosses a level. ``float()`` takes it if it does so just once.

    Attributes
    ----------
    dataset : xarray.Dataset
        Over the parameters of `along`: ``crossings``, their number; ``value``, ``is_jump``,
        ``size_below`` and ``size_above`` for each crossing, from low values to high, with NaN where
        there is none; and the ``final_size`` at each value that the scan ``tried``.

    See Also
    --------
    tipping_point : Makes one.

    Examples
    --------
    >>> import codiffusion, meanfield
    >>> found = meanfield.tipping_point(codiffusion.Model(1.0), "tau_a", (0.1, 1), initial_b=0)
    >>> codiffusion.save(found, "tipping.nc")
    >>> TippingPoint(codiffusion.load("tipping.nc")).is_jump
    False
    """

    dataset: xr.Dataset

    def __float__(self) -> float:
        return float(self._only("value"))

    @property
    def is_jump(self) -> bool:
        """Whether the one crossing is a jump."""
        return bool(self._only("is_jump"))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each crossing, and one of NaN for a setting of `along` that has none."""
        names = ["value", "is_jump", "size_below", "size_above"]
        rows = self.dataset[names].to_dataframe([*self._axes, "crossing"]).reset_index()
        rows = rows[rows["value"].notna() | (rows["crossing"] == 0)].reset_index(drop=True)
        kinds = np.where(rows["is_jump"], "jump", "gradual")
        rows["is_jump"] = np.where(rows["value"].isna(), "none", kinds)
        renamed = {"value": self.dataset.attrs["parameter"], "is_jump": "kind"}
        return rows.drop(columns="crossing").rename(columns=renamed)

    @property
    def answer(self) -> str:
        """What was found, in a few sentences."""
        if self._axes:
            jumps = int(self.dataset["is_jump"].sum())
            return f"{self._counts()} Jumps among the crossings: {jumps:,}."
        settings, found = self.dataset.attrs, self.dataset.dropna("crossing")
        subject = f"The final size of {settings['of_contagion']}"
        if not found.sizes["crossing"]:
            sizes = found["final_size"].values
            return (
                f"{subject} does not cross {settings['level']:g} {self._range()}. It stays between "
                f"{sizes.min():.3g} and {sizes.max():.3g}."
            )
        sentences = []
        count = found.sizes["crossing"]
        if count > 1:
            sentences.append(
                f"{subject} crosses {settings['level']:g} at {count} places {self._range()}."
            )
            subject = "It"
        for _, value, kind, below, above in self.table.itertuples():
            verb = "rises" if above > below else "falls"
            manner = f"in a jump from {below:.3g} to {above:.3g}" if kind == "jump" else "gradually"
            place = f"{settings['parameter']} = {value:.5g}"
            sentences.append(
                f"{subject} {verb} through {settings['level']:g} at {place}, {manner}."
            )
        return " ".join(sentences)

    @property
    def caveat(self) -> str:
        """What to say where there is not just one crossing."""
        return self._counts() if self._axes else self.answer

    def __repr__(self) -> str:
        return (
            f"{self.answer}\n\n{self.table.to_string(index=False)}" if self._axes else self.answer
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the boundary over the first parameter of `along`, or else the final size.

        A jump is a filled dot, and a gradual crossing an open one. A second parameter of `along`
        gets a line for each of its values.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        import matplotlib.pyplot as plt
        from matplotlib.axes import Axes

        if len(self._axes) > 2:
            raise InputError(
                f"A boundary is drawn along one or two parameters, not {len(self._axes)}."
            )
        if ax is None:
            ax = plt.subplots(figsize=(6.0, 3.8), layout="constrained")[1]
        checks.instance("ax", ax, Axes)
        settings = self.dataset.attrs
        scale = "log" if 0 < 10 * settings["low"] <= settings["high"] else "linear"
        name, size = _label(settings["parameter"]), f"final size of {settings['of_contagion']}"
        if self._axes:
            self._draw_boundary(ax)
            ax.set(xlabel=_label(self._axes[0]), ylabel=name, yscale=scale)
            ax.set_title(f"Where the {size} crosses {settings['level']:g}")
        else:
            self._draw_scan(ax)
            ax.set(xlabel=name, ylabel=size, xscale=scale, ylim=(-0.02, 1.02))
        for label, face in ("jump", _INK), ("gradual", "white"):
            ax.plot([], [], "o", color=_INK, markerfacecolor=face, markersize=4, label=label)
        ax.legend(loc="center left", bbox_to_anchor=(1.01, 0.5), frameon=False)
        ax.spines[["top", "right"]].set_visible(False)
        return ax

    def _draw_scan(self, ax: Axes) -> None:
        found, level = self.dataset.dropna("crossing"), self.dataset.attrs["level"]
        values = np.concatenate([found["tried"], found["value"], found["value"]])
        sizes = np.concatenate([found["final_size"], found["size_below"], found["size_above"]])
        order = np.argsort(values, kind="stable")
        ax.plot(values[order], sizes[order], color=_INK, linewidth=1.3)
        ax.axhline(level, color=_INK, linewidth=0.6, linestyle=":")
        _mark(ax, found["value"].values, level, found["is_jump"].values, _INK)

    def _draw_boundary(self, ax: Axes) -> None:
        import matplotlib as mpl

        across, *others = self._axes
        data = self.dataset.sortby(self._axes).transpose(*others, across, ...)
        lines: list[tuple[xr.Dataset, object, str | None]] = [(data, _INK, None)]
        if others:
            [other], values = others, data[others[0]].values
            colours = mpl.colormaps["viridis"](np.linspace(0, 0.8, len(values)))
            lines = [
                (data.sel({other: value}), colour, f"{_label(other)} = {value:g}")
                for value, colour in zip(values, colours, strict=True)
            ]
        for line, colour, label in lines:
            places, crossings = line[across].values, line["value"].values
            # Where the number of crossings changes, nothing says which continues which.
            for count in np.unique(line["crossings"]):
                alike = (line["crossings"].values == count)[:, None]
                ax.plot(places, np.where(alike, crossings, np.nan), color=colour, linewidth=1.3)
            ax.plot([], [], color=colour, label=label)
            _mark(ax, places[:, None], crossings, line["is_jump"].values, colour)

    @property
    def _axes(self) -> list[str]:
        return [str(name) for name in self.dataset["crossings"].dims]

    def _only(self, name: str) -> float:
        if self._axes:
            raise InputError("With along there is a tipping point for each setting. See its table.")
        if self.dataset["crossings"] != 1:
            raise InputError(f"There is no one tipping point. {self.answer}")
        return self.dataset[name].values[0]

    def _range(self) -> str:
        return "for {parameter} from {low:g} to {high:g}".format(**self.dataset.attrs)

    def _counts(self) -> str:
        settings, counts = self.dataset.attrs, self.dataset["crossings"].values
        parts = [f"once in {(counts == 1).sum():,} of {counts.size:,} settings"]
        if (counts == 0).any():
            parts.append(f"not at all in {(counts == 0).sum():,}")
        if (counts > 1).any():
            parts.append(f"several times in {(counts > 1).sum():,}")
        return (
            f"The final size of {settings['of_contagion']} crosses {settings['level']:g} "
            f"{self._range()}: {', '.join(parts)}."
        )


def _label(name: str) -> str:
    return PARAMETERS[name].label if name in PARAMETERS else f"initial share of {name[-1].upper()}"


def _mark(
    ax: Axes, x: np.ndarray, y: np.ndarray | float, is_jump: np.ndarray, colour: object
) -> None:
    x, y = np.broadcast_arrays(x, y)
    for chosen, face in (is_jump, colour), (~is_jump, "white"):
        ax.plot(x[chosen], y[chosen], "o", color=colour, markerfacecolor=face, markersize=4)
