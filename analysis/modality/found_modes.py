"""The modes that were found in one sample, and how they print."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Modes:
    """The modes of a sample of ceilings, from the lowest to the highest. `modes` makes one.

    Attributes
    ----------
    centres, spreads : numpy.ndarray
        The median and the standard deviation of each mode's values.
    weights : numpy.ndarray
        Each mode's share of the values. With `strays` they add up to 1.
    intervals : numpy.ndarray
        (mode, 2): the 95% Clopper-Pearson interval of each weight, given the grouping.
    labels : numpy.ndarray
        The mode of each value, in the order given. It is -1 for a stray or a NaN.
    size : int
        The number of values that are not NaN.
    support : dict or None
        After a bootstrap, the share of resamples that gave each count.

    See Also
    --------
    modes : Finds them.

    Examples
    --------
    >>> import analysis
    >>> found = analysis.modes([0.0] * 30 + [1.0] * 70)
    >>> found.count, found.weights.tolist()
    (2, [0.3, 0.7])
    """

    centres: np.ndarray
    spreads: np.ndarray
    weights: np.ndarray
    intervals: np.ndarray
    labels: np.ndarray
    size: int
    support: dict[int, float] | None = None

    @property
    def count(self) -> int:
        """The number of modes."""
        return len(self.centres)

    @property
    def strays(self) -> float:
        """The share of values in groups too small to be modes."""
        return (self.size - int((self.labels >= 0).sum())) / self.size

    @property
    def confidence(self) -> float | None:
        """After a bootstrap, the share of resamples that gave the same count."""
        return None if self.support is None else self.support.get(self.count, 0.0)

    @property
    def table(self) -> pd.DataFrame:
        """One row for each mode."""
        import pandas as pd

        columns = {"centre": self.centres, "spread": self.spreads, "weight": self.weights}
        columns |= {"weight_low": self.intervals[:, 0], "weight_high": self.intervals[:, 1]}
        return pd.DataFrame(columns).rename_axis("mode")

    def _headline(self) -> str:
        text = f"{self.count} {'mode' if self.count == 1 else 'modes'} in {self.size:,} values"
        if self.strays:
            text += f", {self.strays:.1%} of them strays"
        if self.confidence is not None:
            text += f"; the same count in {self.confidence:.0%} of resamples"
        return text

    def __repr__(self) -> str:
        rows = self.table.reset_index().to_string(index=False, float_format="{:.3f}".format)
        return f"{self._headline()}\n{rows}"

    def _repr_html_(self) -> str:
        rows = self.table.reset_index().to_html(index=False, float_format="{:.3f}".format, border=0)
        return f"<div><b>{self._headline()}</b>{rows}</div>"
