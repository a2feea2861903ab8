"""What `choose_first_adopters` returns."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from analysis.seeding import wording
from codiffusion import checks
from codiffusion.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes

    from analysis.plots.positions import Positions

KIND = "choice"


@dataclass(frozen=True, eq=False, repr=False)
class Choice:
    """Chosen first adopters, and how they do beside simple rules on fresh runs.

    `choose_first_adopters` makes one. `codiffusion.save` writes it with its network, and
    ``Choice(codiffusion.load(path))`` gives it back. All intervals are at 95%.

    Parameters
    ----------
    dataset : xarray.Dataset
        All that the choice shows. Beside the tables it has ``reach`` (strategy, number), the share
        from each number of first adopters, and ``chance`` (node), how often each node held the
        contagion in question at the last step.

    See Also
    --------
    choose_first_adopters : Makes the choice.
    repeat : Makes it again.

    Examples
    --------
    >>> import analysis, codiffusion, networkx as nx
    >>> star = codiffusion.Multiplex.from_networkx(nx.star_graph(6))
    >>> chosen = analysis.choose_first_adopters(codiffusion.Model(tau_a=0.2), star, count=1, seed=1)
    >>> codiffusion.save(chosen, "chosen.nc")
    >>> again = Choice(codiffusion.load("chosen.nc"))
    >>> again.nodes, again.beats_simple_rules
    ([0], False)
    """

    dataset: xr.Dataset

    def __post_init__(self) -> None:
        if getattr(self.dataset, "attrs", {}).get("kind") != KIND:
            raise InputError(
                "Choice takes the dataset of a choice of first adopters, as codiffusion.load "
                f"returns it, not {checks.shown(self.dataset)}."
            )

    @property
    def nodes(self) -> list[Hashable]:
        """The labels of the chosen nodes. Each is the one that adds most to those before it."""
        return self.dataset["chosen"].values.tolist()

    @property
    def table(self) -> pd.DataFrame:
        """For each strategy, the share at the last step: ``estimate``, from ``low`` to ``high``.

        With ``block=True`` it is the other contagion's share. ``advantage`` is how much better the
        choice does, from ``advantage_low`` to ``advantage_high``. The row ``none``, for choosing
        nobody, is there if that share is not simply 0.
        """
        names = ["estimate", "low", "high", "advantage", "advantage_low", "advantage_high"]
        return self.dataset[names].to_dataframe()

    @property
    def gains(self) -> pd.DataFrame:
        """For each pick, its ``node``, the share with it (``reach``), and its ``gain``.

        The gain, from ``low`` to ``high``, is by how much the node raises the share. With
        ``block=True`` it is by how much it lowers it.
        """
        import pandas as pd

        columns = {
            "node": self.dataset["chosen"].values,
            "reach": self.dataset["reach"].sel(strategy="chosen").values[1:],
            "gain": self.dataset["gain"].values,
            "low": self.dataset["gain_low"].values,
            "high": self.dataset["gain_high"].values,
        }
        return pd.DataFrame(columns, self.dataset.indexes["pick"])

    @property
    def worth(self) -> float:
        """The fewest random first adopters that do as well, or infinity if no number does."""
        return float(self.dataset["worth"])

    @property
    def beats_simple_rules(self) -> bool:
        """Whether the choice's advantage over every other strategy is clearly above 0."""
        return not wording.unbeaten(self.dataset)

    @property
    def answer(self) -> str:
        """In plain words: whom to start with, and what that reaches."""
        return wording.answer(self.dataset)

    @property
    def verdict(self) -> str:
        """In plain words: whether a simple rule does as well, and what the choice is worth."""
        return wording.verdict(self.dataset)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out."""
        return tuple(wording.notes(self.dataset))

    def plot(
        self, *, positions: Positions | None = None, ax: Sequence[Axes] | np.ndarray | None = None
    ) -> np.ndarray:
        """Draw the chosen nodes on the network, and the share against their number.

        Parameters
        ----------
        positions : mapping, optional
            The (x, y) of each node under its label, as networkx's layouts give.
        ax : pair of matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.

        Returns
        -------
        numpy.ndarray of matplotlib.axes.Axes
        """
        from analysis.seeding.picture import draw

        return draw(self.dataset, positions, ax)

    def __repr__(self) -> str:
        answer, verdict, method = (textwrap.fill(text, 100) for text in self._paragraphs())
        tables = [table.to_string(index=False) for table in wording.tables(self.dataset)]
        return "\n\n".join([answer, verdict, *tables, method])

    def _repr_html_(self) -> str:
        answer, verdict, method = map(html.escape, self._paragraphs())
        tables = "".join(t.to_html(index=False, border=0) for t in wording.tables(self.dataset))
        parts = f"<p><b>{answer}</b></p><p>{verdict}</p>{tables}<p>{method}</p>"
        return f'<div class="tex2jax_ignore">{parts}</div>'

    def _paragraphs(self) -> tuple[str, str, str]:
        return self.answer, self.verdict, wording.method(self.dataset)
