"""`fit`: the model's parameters, from who adopted when on a known network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from analysis.fitting.cascades import Cascades
from analysis.fitting.design import Design
from analysis.fitting.estimation import estimated
from analysis.fitting.mcmc.posterior import Effort
from analysis.fitting.parameters import Names
from analysis.fitting.problem import checked_problem
from analysis.fitting.result import Fit
from codiffusion import checks
from codiffusion.model.parameters import Model
from codiffusion.networks.topology import Network
from codiffusion.readers.events import (
    Codes,
    Columns,
    CovariateNames,
    Dialect,
    Period,
    Source,
    Time,
    read_events,
)
from codiffusion.seeds import Seed, checked_seed
from codiffusion.threads import checked_workers


def fit(
    adoptions: Source,
    network: Network | Mapping[Any, Network] | None = None,
    *,
    interaction: bool = False,
    covariates: CovariateNames | None = None,
    node_table: Source | None = None,
    missing_covariates: str = "refuse",
    period_effects: bool = False,
    free: Names | None = None,
    fixed: Names = (),
    model: Model = Model(),  # noqa: B008 (it is frozen)
    start: Time | None = None,
    end: Time | None = None,
    entry_a: Time | None = None,
    entry_b: Time | None = None,
    period: Period | None = None,
    time_format: str | None = None,
    columns: Columns | None = None,
    contagions: str | Iterable[object] | None = None,
    adopted: Codes = None,
    never: Codes = None,
    unknown: Codes = None,
    unlisted: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
    chains: int = 4,
    effective_samples: int = 400,
    max_sweeps: int = 50_000,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool = True,
) -> Fit:
    """Estimate the model from who adopted when, and test for contagion and for an interaction.

    Most fits need only the first two arguments. The others come in five groups:

    - **What to ask:** `interaction`, `covariates`, `node_table`, `missing_covariates` and
      `period_effects`.
    - **What to estimate and what to hold:** `free`, `fixed` and `model`.
    - **Which time was observed:** `start`, `end`, `entry_a`, `entry_b` and `period`.
    - **How to read the table:** `columns`, `contagions`, `time_format`, `adopted`, `never`,
      `unknown` and `unlisted`, and for a file `encoding`, `delimiter`, `decimal`, `sheet` and
      `header`.
    - **How to compute:** `chains`, `effective_samples`, `max_sweeps`, `seed`, `workers` and
      `progress`.

    Parameters
    ----------
    adoptions : path or pandas.DataFrame
        The columns ``node`` and ``adopted_a``, and optionally ``adopted_b``, ``dormant`` and
        ``run``, as `history` gives them. Or a row for each adoption, with ``node``, ``time`` and
        optionally ``contagion``. Or a ``time`` with an ``event`` flag, in one row for each person
        or for each person and period. Or a 0/1 panel, long or wide. A column ``end`` gives each
        person's own end of observation. Times are steps, years, dates or durations. An empty cell,
        NA and Inf mean never. The manual's page on adoption data shows each layout.
    network : Multiplex, Topology, or a dict of them by time
        The network on which they adopted, so not a random recipe. Nodes that only the table has
        count as people without ties. Of ``{1995: first, 1997: second}``, each governs the steps
        from its time on.
    interaction : bool
        Whether to estimate ``a_given_b`` and ``b_given_a`` too. A fit of two contagions tests for
        an interaction in any case.
    covariates : list of str, or dict, optional
        Columns of `node_table` or of `adoptions`. Each gets an odds ratio on each contagion: a
        number for each unit, and a category against a reference. A dict says which is which:
        ``{"age": "number", "school": "category", "village": "north"}``, where "north" is the
        reference.
    node_table : path or pandas.DataFrame, optional
        A row for each node, with the covariates.
    missing_covariates : {"refuse", "omit"}
        What to do about nodes that lack a covariate. Those who are omitted are named.
    period_effects : bool
        Whether each contagion has a factor of its own on its pull in each period but the first.
    free : list of str, optional
        Any numbers of `codiffusion.Model`, such as ``["alpha", "k_a", "alpha_b"]``. By default
        alpha, each contagion's K and tau, and its epsilon if anyone adopted it without an adopting
        neighbour, except for those that `model` changes or `fixed` names.
    fixed : list of str
        Parameters to take out of the default `free`.
    model : Model
        The values of the parameters that are not free.

    Returns
    -------
    Fit
        Print it for the answer, and the tables behind it.

    Other Parameters
    ----------------
    start, end : number or date, optional
        Those who had adopted at `start` are taken as given, and those who had not by `end` are
        censored. By default each cascade's first time, and the table's last.
    entry_a, entry_b : number or date, optional
        The arrival of a contagion that came after the start. It has no pull until then, and
        those who hold it then are taken as given.
    period : number, str or pandas.Timedelta, optional
        The length of one step: a number in the times' own unit (days, for dates), or such as
        "month", "2 weeks" or "6h". By default 1, or for dates the unit that their spacing shows.
    time_format : str, optional
        How the times are written, where that is in doubt: "number", "year-month", "year-week",
        "year-quarter", "school-year", "excel", "day-first", "month-first", or a pattern such as
        "%d/%m/%y".
    columns : dict or str, optional
        The column, by name or by number from 1, for any of the roles above:
        ``"node=id,adopted_a=toa"``. ``"adopted_b="`` leaves B out, and ``"event="`` says that no
        column is a flag. For a panel: ``"time=wave,adopted_a=tobacco,adopted_b=cannabis"``.
    contagions : str or pair of str, optional
        Which entries of the column ``contagion`` are A and B.
    adopted : number, str or list of them, optional
        The values of an event flag that mean adopted, if they are not 1, True or yes.
    never, unknown : number, str or list of them, optional
        Codes that stand in place of a time. A node with an unknown time is left out with its
        ties, and counted.
    unlisted : {"never", "unknown"}, optional
        The time of a node without a row. By default never, if only adopters have rows.
    encoding, delimiter, decimal, sheet, header : optional
        As in `codiffusion.read_multiplex`.
    chains, effective_samples, max_sweeps : int
        The chains run until every parameter has so many effective samples and an R-hat of at most
        1.01. If `max_sweeps` of each are not enough, a warning says so.
    seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        For the chains, and the runs in the picture. By default one is drawn, and recorded.
    workers : int, optional
        How many cores to use. By default all. The fit does not depend on it.
    progress : bool
        Whether to show a progress bar, on a terminal or in a notebook.

    See Also
    --------
    fit_curves : For those who know only the shares that had adopted.
    risk_table : The rows behind the likelihood.
    history : A table of adoptions from simulated runs.

    Notes
    -----
    Where dormancy is in the table or fixed at 0, this is exact maximum likelihood with profile
    intervals. Otherwise Markov chains integrate dormancy out, under weak priors that the manual's
    page on fitting lists.

    References
    ----------
    Venzon and Moolgavkar (1988), Applied Statistics 37, 87, for profile intervals.

    O'Neill and Roberts (1999), Journal of the Royal Statistical Society A 162, 121, for sampling
    the unseen times of an epidemic.

    Examples
    --------
    >>> import analysis, stochastic
    >>> from codiffusion import Model, Topology
    >>> network = Topology("rrg", "rrg", nodes=1000).draw(seed=1)
    >>> runs = stochastic.simulate(
    ...     Model(alpha=0.8, tau_a=0.05), network, runs=1, steps=40, initial_a=20, initial_b=0,
    ...     history=True, seed=1,
    ... )
    >>> table = fit(analysis.history(runs), network, end=40).table
    >>> table.index.tolist()
    ['alpha', 'k_a', 'tau_a']
    >>> bool(table.low["alpha"] < 0.8 < table.high["alpha"])
    True
    """
    checks.instance("model", model, Model)
    effort = Effort(
        checks.whole_number("chains", chains, 2, 64),
        checks.whole_number("effective_samples", effective_samples, 50),
        checks.whole_number("max_sweeps", max_sweeps, 20),
        checked_workers(workers),
        checks.boolean("progress", progress),
    )
    interaction = checks.boolean("interaction", interaction)
    period_effects = checks.boolean("period_effects", period_effects)
    seed = checked_seed(seed)
    events = read_events(
        adoptions,
        network,
        exclusive=model.adoption == "exclusive",
        start=start,
        end=end,
        entry_a=entry_a,
        entry_b=entry_b,
        period=period,
        time_format=time_format,
        columns=columns,
        contagions=contagions,
        adopted=adopted,
        never=never,
        unknown=unknown,
        unlisted=unlisted,
        covariates=covariates,
        node_table=node_table,
        missing_covariates=missing_covariates,
        dialect=Dialect(encoding, delimiter, decimal, sheet, header),
    )
    cascades = Cascades.of_events(events, model.adoption)
    design = Design(cascades, events.covariates, period_effects)
    problem = checked_problem(cascades, design, model, free, fixed, interaction)
    return Fit(estimated(problem, events.calendar, effort, seed, events.notes))
