"""What `fit` and `fit_curves` return."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting import datasets
from analysis.fitting.checks import checks_of
from analysis.fitting.report.tables import tables_of
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import model_from
from codiffusion.networks.multiplex import Multiplex
from codiffusion.readers.events import Time
from codiffusion.seeds import Seed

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
        return datasets.table_of(self.dataset)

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
        return datasets.evidence_of(self.dataset)

    @property
    def effects(self) -> pd.DataFrame:
        """Odds ratios by contagion and term: ``estimate``, and ``low`` and ``high`` at 95%.

        The terms are "full exposure" (all neighbours against none), "holds A" and "holds B" if the
        interaction is free, each covariate, and each period. "share due to neighbours" is no odds
        ratio, but the part of the adoptions that the fitted model puts down to contagion.
        """
        self._require("effects")
        return datasets.effects_of(self.dataset).drop(columns="kind")

    @property
    def interaction(self) -> pd.DataFrame:
        """The tests of an interaction against its rivals, "none" and "shared propensity".

        ``p_value`` tests both factors at once. Each factor has its best value on top of the rival,
        an interval, and a p-value of its own. There are no rows if nobody could hold both.
        """
        self._require("interaction")
        return datasets.interaction_of(self.dataset)

    @property
    def checks(self) -> pd.DataFrame:
        """The data beside runs of the fitted model: "A", "B", "both" and "excess overlap".

        The last is the share of both, less the product of the other two. A curve is ``missed`` if
        its ``p_value`` is below 0.05. At the ``time`` of its largest distance from the runs, it is
        ``observed`` and they give ``expected``. A run's own largest is the ``usual_distance``.
        """
        self._require("checks", "simulated")
        return checks_of(self.dataset)

    @property
    def answer(self) -> str:
        """What the fit found, in at most eight lines."""
        return str(self.dataset.attrs.get("answer", ""))

    @property
    def verdict(self) -> str:
        """In plain words: the answer, the data, the method, what is left open, and the tests."""
        return str(self.dataset.attrs["verdict"])

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or left out in reading the table."""
        return tuple(self.dataset.attrs["notes"].splitlines())

    @property
    def network(self) -> Multiplex | None:
        """The network as fitted: with people who have no ties, without those of unknown time.

        Of networks that change, it is the first.
        """
        return (
            datasets.networks_of(self.dataset)[0] if "network_data" in self.dataset.attrs else None
        )

    def plot(self, *, ax: Sequence[Axes] | np.ndarray | None = None) -> np.ndarray:
        """Draw the data over the fitted model, and each parameter's profile or posterior.

        Parameters
        ----------
        ax : sequence of matplotlib.axes.Axes, optional
            One for the curves, on a network one for each contagion's hazard against exposure,
            one for each free parameter, and one each for covariates and period effects if the fit
            has them. By default a new figure.

        Returns
        -------
        numpy.ndarray of matplotlib.axes.Axes
        """
        from analysis.fitting.report.picture import draw

        return draw(self.dataset, ax)

    def forecast(
        self,
        steps: int,
        *,
        runs: int = 200,
        start: Time | None = None,
        without: str | Iterable[str] | None = None,
        cascade: int | None = None,
        history: bool = False,
        seed: Seed = None,
        workers: int | None = None,
    ) -> xr.Dataset:
        """Run the fitted model on from the last observed state, or ask what would have been.

        Each run has its own draw of the parameters and of who is dormant.

        Parameters
        ----------
        steps, runs : int
            How many steps to go on, and how many runs to make.
        start : number or date, optional
            The observed time to go on from, as the table writes it. By default the last.
        without : {"A", "B", "interaction", "neighbours"} or a list of them, optional
            What to leave out from `start` on. Nobody holds or adopts a contagion that is left out.
        cascade : int, optional
            Which of several cascades, counted from 0. By default the runs take them in turn.
        history, seed, workers
            As in `stochastic.simulate`.

        Returns
        -------
        xarray.Dataset
            Runs as `stochastic.simulate` returns them, whose time 0 is `start`. ``parameters``
            holds each run's draw, and the attribute ``notes`` what was assumed.

        See Also
        --------
        Fit.plot_forecast : Draw these runs after the data.
        stochastic.resume : Go on from simulated runs.

        References
        ----------
        Gelman and others (2013), Bayesian Data Analysis, for the posterior predictive distribution.

        Examples
        --------
        >>> import analysis, codiffusion, networkx as nx, pandas as pd
        >>> line = codiffusion.Multiplex.from_networkx(nx.path_graph(8))
        >>> table = pd.DataFrame({"node": range(4), "adopted_a": [0, 2, 3, 7]})
        >>> found = analysis.fit(table, line, free=["k_a"])
        >>> alone = found.forecast(5, without="neighbours", runs=10, seed=1)
        >>> alone.adopted.sel(contagion="A").max("run").values
        array([0.5, 0.5, 0.5, 0.5, 0.5, 0.5])
        """
        from analysis.fitting.forecast import forecast

        return forecast(
            self.dataset,
            steps,
            runs=runs,
            start=start,
            without=without,
            cascade=cascade,
            history=history,
            seed=seed,
            workers=workers,
        )

    def plot_forecast(self, runs: xr.Dataset, *, ax: Axes | None = None) -> Axes:
        """Draw the observed curves, and the median and the 50% and 90% bands of a forecast.

        Parameters
        ----------
        runs : xarray.Dataset
            From this fit's `forecast`.
        ax : matplotlib.axes.Axes, optional
            By default a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from analysis.fitting.report.forecast_picture import draw

        return draw(self.dataset, runs, ax)

    def __repr__(self) -> str:
        tables = [
            f"{title}\n{each.to_string(index=False)}" for title, each in tables_of(self.dataset)
        ]
        paragraphs = [textwrap.fill(text, 100) for text in self._paragraphs()]
        return "\n\n".join(filter(None, [self.answer, *tables, *paragraphs]))

    def _repr_html_(self) -> str:
        parts = []
        if self.answer:
            parts.append(f"<p><b>{'<br>'.join(map(html.escape, self.answer.splitlines()))}</b></p>")
        for title, table in tables_of(self.dataset):
            parts.append(f"<p><i>{title}</i></p>{table.to_html(index=False, border=0)}")
        parts += [f"<p>{html.escape(text)}</p>" for text in self._paragraphs()]
        return f'<div class="tex2jax_ignore">{"".join(parts)}</div>'

    def _paragraphs(self) -> list[str]:
        notes = [f"The table: {'; '.join(self.notes)}."] if self.notes else []
        return [*details_of(self).split("\n\n"), *notes]

    def _require(self, name: str, variable: str = "effect_term") -> None:
        if self.dataset.attrs["kind"] != "fit":
            raise InputError(
                f"A fit to curves has no {name}. That takes who adopted when; see fit."
            )
        if variable not in self.dataset:
            raise InputError(
                f"This fit was saved without its {name}. Make it again with analysis.repeat(found)."
            )


def details_of(found: Fit) -> str:
    """The paragraphs of the verdict that follow the answer."""
    return found.verdict.removeprefix(found.answer).strip()
