"""What `fit` and `fit_curves` return."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting.datasets import networks_of
from analysis.fitting.hypothesis_tests.contagion import Evidence
from analysis.fitting.report.tables import readable
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import model_from
from codiffusion.networks.multiplex import Multiplex

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes

KINDS = ("fit", "curve fit")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Estimates, their intervals, and what the data cannot tell.

    `fit` and `fit_curves` make one. `codiffusion.save` writes it with its data, and
    ``Fit(codiffusion.load(path))`` gives it back.

    Parameters
    ----------
    dataset : xarray.Dataset
        All that the fit shows. A sampled fit has ``draws`` (parameter, chain, draw), and any
        other has ``profile_value`` and ``profile_drop`` (parameter, point).

    See Also
    --------
    fit : Fit who adopted when, on a known network.
    fit_curves : Fit the shares that had adopted.

    Examples
    --------
    >>> import analysis, codiffusion, networkx as nx, pandas as pd
    >>> line = codiffusion.Multiplex.from_networkx(nx.path_graph(4))
    >>> table = pd.DataFrame({"node": range(4), "adopted_a": [0, 2, 3, 7]})
    >>> codiffusion.save(analysis.fit(table, line, free=["k_a"]), "fit.nc")
    >>> Fit(codiffusion.load("fit.nc")).table.round(2)  # doctest: +NORMALIZE_WHITESPACE
               estimate   low  high  identified
    parameter
    k_a            0.96  0.26  3.77        True
    """

    dataset: xr.Dataset

    def __post_init__(self) -> None:
        if getattr(self.dataset, "attrs", {}).get("kind") not in KINDS:
            raise InputError(
                "Fit takes the dataset of a fit, as codiffusion.load returns it, not "
                f"{checks.shown(self.dataset)}."
            )

    @property
    def table(self) -> pd.DataFrame:
        """Each free parameter's ``estimate``, and its 95% interval from ``low`` to ``high``.

        One that is not ``identified`` has NaN for an estimate. A sampled fit adds
        ``effective_samples`` and ``r_hat``.
        """
        names = ["estimate", "low", "high", "identified", "effective_samples", "r_hat"]
        return self.dataset[[name for name in names if name in self.dataset]].to_dataframe()

    @property
    def model(self) -> Model:
        """The fitted model. What is not identified has one of the many values that fit."""
        return model_from(self.dataset.attrs)

    @property
    def log_likelihood(self) -> float | None:
        """Its greatest value. None for a sampled fit and for curves, where it is not exact."""
        return self.dataset.attrs.get("log_likelihood")

    @property
    def evidence(self) -> pd.DataFrame:
        """For each contagion and rival explanation, the log-likelihoods and the ``p_value``."""
        names = [name for name in Evidence._fields if name in self.dataset]
        return self.dataset[names].to_dataframe()

    @property
    def verdict(self) -> str:
        """In plain words: the data, the method, what is not identified, and the evidence."""
        return str(self.dataset.attrs["verdict"])

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out in reading the table."""
        return tuple(self.dataset.attrs["notes"].splitlines())

    @property
    def network(self) -> Multiplex | None:
        """The network as fitted: with people who have no ties, without those of unknown time."""
        return networks_of(self.dataset)[0] if "network_data" in self.dataset.attrs else None

    def plot(self, *, ax: Sequence[Axes] | np.ndarray | None = None) -> np.ndarray:
        """Draw the data over the fitted model, and each parameter's profile or posterior.

        Parameters
        ----------
        ax : sequence of matplotlib.axes.Axes, optional
            One for the curves, on a network one for each contagion's hazard against exposure,
            and one for each free parameter. By default a new figure.

        Returns
        -------
        numpy.ndarray of matplotlib.axes.Axes
        """
        from analysis.fitting.report.picture import draw

        return draw(self.dataset, ax)

    def __repr__(self) -> str:
        paragraphs = [textwrap.fill(text, 100) for text in self._paragraphs()]
        return "\n\n".join([readable(self.table).to_string(index=False), *paragraphs])

    def _repr_html_(self) -> str:
        paragraphs = "".join(f"<p>{html.escape(text)}</p>" for text in self._paragraphs())
        table = readable(self.table).to_html(index=False, border=0)
        return f'<div class="tex2jax_ignore">{table}{paragraphs}</div>'

    def _paragraphs(self) -> list[str]:
        notes = [f"The table: {'; '.join(self.notes)}."] if self.notes else []
        return [*self.verdict.split("\n\n"), *notes]
