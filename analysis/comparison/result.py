"""What `compare` returns."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.comparison import picture, printing
from analysis.comparison.agreement import overall
from analysis.comparison.matching import Match
from analysis.comparison.scoring import Scores
from codiffusion import checks
from codiffusion.errors import InputError
from meanfield.problem import Problem
from meanfield.theories import THEORIES

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Theory beside simulation. `compare` makes one, and printing it gives the answer.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each contagion and theory: whether the theory's assumptions hold (``applies``),
        the ``agreement``, how many ``runs`` were compared, the ``max_error`` and ``rms_error``
        over time, the gap's largest standard error (``sampling_error``), and the ceiling and half
        time of the theory and of the runs. ``error_bound`` is what the runs show the largest gap
        to be under, ``last_time`` the last time that could be judged, ``whole_rise`` whether the
        rise was over, and ``runs_needed`` how many runs would settle an unclear answer.
        ``which_runs`` says whether the row's figures count "all" runs, or those that "took off".
    die_outs : pandas.DataFrame
        A row for each contagion with few first adopters: in how many runs it ``died``, that share
        (``observed``) with its 95% interval, and the share ``predicted`` by branching theory.
    verdict : str
        Which theory fits best, how far off it is, and what to do next; after a blank line, more.
    runs : xarray.Dataset
        The simulation, as `stochastic.simulate` returns it. With ``runs="auto"`` these are only
        the first runs, up to 1,000; ``curves.attrs["runs"]`` is the number that were made.
    theories : dict
        The result of each theory that was solved, by its name, and not shifted in time.
    branches : pandas.DataFrame
        On the paper's set-up, a row for each ``outcome`` (who took off) and contagion, with the
        branch's weight, ceiling and gap for the lattice front and the runs. Elsewhere empty.
    best : str or None
        The name of the closest theory, which need not agree. None if none could be solved.

    See Also
    --------
    compare : Makes a comparison.

    Examples
    --------
    >>> from analysis import compare
    >>> from codiffusion import Model
    >>> found = compare(Model(tau_b=0.07), runs=20, theories=["mean-field", "front"], seed=1)
    >>> found.best
    'front'
    >>> found.branches.groupby("outcome").weight_theory.first()[["both", "A"]].round(1).tolist()
    [0.7, 0.3]
    """

    table: pd.DataFrame
    die_outs: pd.DataFrame
    verdict: str
    runs: xr.Dataset
    theories: dict[str, xr.Dataset]
    branches: pd.DataFrame
    best: str | None
    _problem: Problem
    _scores: Scores
    _left_out: dict[str, str]  # the reason, by theory
    _attributes: dict[Hashable, Any]

    @property
    def agreement(self) -> str | None:
        """The answer for the `best` theory, on its worst curve. None if there is no theory.

        It is "agrees", "differs" or "unclear". With ``runs="auto"`` it can also be "agrees so
        far": up to the last step, at which the rise is not over.
        """
        if self.best is None:
            return None
        return overall(self.table.loc[self.table["theory"] == self.best, "agreement"].tolist())

    @property
    def details(self) -> str:
        """The answer with all tables and remarks, as text to print."""
        return printing.as_text(in_detail(self))

    @property
    def curves(self) -> xr.Dataset:
        """The curves that were compared, as a result that `codiffusion.save` takes.

        Over (time, contagion): ``simulated``, the mean of the runs; ``band_low`` and ``band_high``,
        the middle 90% of those in `runs`; and a variable for each theory, such as ``mean_field``.
        They are NaN where too many shifted curves have ended. ``front`` is a theory of
        ``all_runs``, the mean of all runs on their own clock. The attribute ``which_runs`` of each
        variable says whether it counts only the runs that took off.
        """
        import xarray as xr

        def variable(matches: Sequence[Match], curves: Sequence[np.ndarray]) -> xr.Variable:
            counted = "; ".join(f"{one.curve}: {printing.runs_counted(one)}" for one in matches)
            return xr.Variable(("time", "contagion"), np.transpose(curves), {"which_runs": counted})

        lined_up, branching = list(self._scores.matches.values()), self._scores.branching
        bands = [match.band for match in lined_up]
        variables = {
            "simulated": variable(lined_up, [match.mean for match in lined_up]),
            "band_low": variable(lined_up, [low for low, _ in bands]),
            "band_high": variable(lined_up, [high for _, high in bands]),
        }
        for name in self.theories:
            matches = lined_up
            if branching and name == branching.theory:
                matches = [branching.pooled[match.curve] for match in lined_up]
                variables["all_runs"] = variable(matches, [match.mean for match in matches])
            predicted = [match.predicted[name].mean for match in matches]
            variables[THEORIES[name].variable] = variable(matches, predicted)
        return xr.Dataset(
            variables,
            {"time": self.runs["time"].values, "contagion": list(self._scores.matches)},
            self._attributes | {"verdict": self.verdict},
        )

    @property
    def dataset(self) -> xr.Dataset:
        """The same as `curves`, so that `codiffusion.save` takes the comparison itself."""
        return self.curves

    def plot(
        self,
        *,
        contagions: str | Sequence[str] | None = None,
        legend: bool = True,
        ax: picture.Panels | None = None,
    ) -> picture.Panels:
        """Draw each theory over the runs, their mean and their band.

        Where the mean field can predict the spread between runs, thin lines show its own band.

        Parameters
        ----------
        contagions : str or sequence of str, optional
            Any of "A", "B" and "AB". By default all that were compared.
        legend : bool
            Whether to explain the lines, to the right of the last panel.
        ax : matplotlib.axes.Axes or a sequence of them, optional
            One for each contagion, or one for all. By default a new figure with a panel for each,
            and on the paper's set-up the row of `plot_branches` above them.

        Returns
        -------
        matplotlib.axes.Axes or numpy.ndarray of them
            `ax`, or the new panel of each contagion.
        """
        matches = [self._scores.matches[name] for name in self._chosen(contagions)]
        legend = checks.boolean("legend", legend)
        spreads = {}
        if not any(match.is_selected for match in matches):  # a spread is that of all runs
            for name in self.theories:
                spread = THEORIES[name].spread(self._problem)
                if spread is not None:
                    spreads[name] = spread
        return picture.draw(matches, spreads, self._scores.branching, self.best, legend, ax)

    def plot_branches(
        self,
        *,
        contagions: str | Sequence[str] | None = None,
        legend: bool = True,
        ax: picture.Panels | None = None,
    ) -> picture.Panels:
        """Draw the predicted branches of the paper's set-up over all runs, on their own clock.

        Parameters
        ----------
        contagions, legend, ax
            As for `plot`. The legend gives each branch's weight in the theory and in the runs.

        Returns
        -------
        matplotlib.axes.Axes or numpy.ndarray of them
            `ax`, or the new panels.
        """
        if self._scores.branching is None:
            raise InputError(
                "No theory of the branches was solved: that needs the paper's set-up, with one "
                "first adopter of each contagion. Use plot()."
            )
        legend = checks.boolean("legend", legend)
        return picture.draw_branches(self._scores.branching, self._chosen(contagions), legend, ax)

    def _chosen(self, contagions: str | Sequence[str] | None) -> list[str]:
        names = [] if contagions is None else checks.listed("contagions", contagions)
        compared = self._scores.matches
        return [checks.one_of("contagions", name, compared) for name in names or compared]

    def __repr__(self) -> str:
        return printing.as_text([*at_a_glance(self), "For the rest, print its .details."])

    def _repr_html_(self) -> str:
        _answer, *rest = in_detail(self)
        glance, details = printing.as_html(at_a_glance(self)), printing.as_html(rest)
        return f"<div>{glance}<details><summary>Details</summary>{details}</details></div>"


def at_a_glance(found: Comparison) -> list[printing.Part]:
    """The answer, and a line for each theory."""
    return printing.at_a_glance(found.verdict, found._scores, found._left_out)


def in_detail(found: Comparison) -> list[printing.Part]:
    """The answer, the tables, and the remarks."""
    return printing.in_detail(found.verdict, found._scores)
