"""What `fit` and `fit_curves` return."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.compiled.coordinates import ALPHA, EPSILON, TAU, Space
from analysis.fitting.evidence import Evidence
from analysis.fitting.profiles import Profile
from analysis.fitting.spaces import free_names, model_at
from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.networks.multiplex import Multiplex
from codiffusion.readers.events import Calendar
from codiffusion.results.attributes import model_from, network_from, result_attributes

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes

KINDS = ("fit", "curve fit")
_WIDEST_ALPHA, _WIDEST_TAU, _WIDEST_K = 3, 0.5, 20  # of an interval; for K as a ratio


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
        return cascades_of(self.dataset).network if "step" in self.dataset else None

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
        from analysis.fitting.fit_picture import draw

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


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A fit's table as text."""
    shown = table.reset_index()[["parameter"]]
    shown["estimate"] = ["not identified" if x != x else f"{x:.4g}" for x in table["estimate"]]
    shown["95% interval"] = [
        f"{low:.3g} to {'infinity' if high == np.inf else f'{high:.3g}'}"
        for low, high in zip(table["low"], table["high"], strict=True)
    ]
    if "r_hat" in table:
        shown["effective samples"] = [f"{size:,.0f}" for size in table["effective_samples"]]
        shown["R-hat"] = [f"{r_hat:.3f}" for r_hat in table["r_hat"]]
    return shown


def readable_evidence(evidence: pd.DataFrame) -> pd.DataFrame:
    """The tests of a fit on a network as text."""
    shown = evidence.index.to_frame(index=False)
    for title, name, form in (
        ("log-likelihood of rival", "without_contagion", ".1f"),
        ("with contagion", "with_contagion", ".1f"),
        ("at alpha", "alpha_with_contagion", ".2f"),
        ("p-value", "p_value", ".2g"),
    ):
        shown[title] = ["-" if x != x else f"{x:{form}}" for x in evidence[name]]
    return shown


def common_dataset(
    kind: str,
    model: Model,
    space: Space,
    point: np.ndarray,
    ends: np.ndarray,
    clock: Calendar,
) -> xr.Dataset:
    """The estimates with their intervals, and the attributes that every fit has."""
    import xarray as xr

    index, (low, high) = np.flatnonzero(space.free), ends
    is_open = np.select(
        [index == ALPHA, index < EPSILON, index < TAU],
        [high - low > _WIDEST_ALPHA, high > _WIDEST_K * low, np.isinf(high)],
        high - low > _WIDEST_TAU,
    )
    fitted = model_at(model, space, point)
    names = free_names(space)
    columns = {
        "estimate": np.where(is_open, np.nan, [getattr(fitted, name) for name in names]),
        "low": low,
        "high": high,
        "identified": ~is_open,
    }
    return xr.Dataset(
        {name: ("parameter", values) for name, values in columns.items()},
        {"parameter": np.array(names, str)},
        result_attributes(kind, fitted) | {f"time_{n}": v for n, v in clock._asdict().items()},
    )


def profile_variables(profiles: Sequence[Profile]) -> dict[str, Any]:
    values, drops = np.array([each[2:] for each in profiles] or np.empty((0, 2, 0))).swapaxes(0, 1)
    dimensions = ("parameter", "point")
    return {"profile_value": (dimensions, values), "profile_drop": (dimensions, drops)}


def clock_of(dataset: xr.Dataset) -> Calendar:
    return Calendar(*(dataset.attrs[f"time_{name}"] for name in Calendar._fields))


def cascades_of(dataset: xr.Dataset) -> Cascades:
    attributes, network = dataset.attrs, network_from(dataset.attrs)
    assert isinstance(network, Multiplex)
    return Cascades(
        network,
        dataset["step"].values.astype(np.int64),
        dataset["given_until"].values,
        attributes["steps"],
        attributes["dormancy"] == "seen",
        attributes["adoption"],
    )
