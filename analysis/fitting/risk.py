"""`risk_table`: the rows behind the likelihood, for a regression of one's own."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.spells import spells_of
from codiffusion import checks, limits
from codiffusion.errors import InputError
from codiffusion.model.parameters import ADOPTIONS
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.topology import Network
from codiffusion.readers.events import Dialect, Source, read_events
from codiffusion.results.storage import label_array

if TYPE_CHECKING:
    import pandas as pd

_TOO_MANY = "A row for each person and period", "Take fewer cascades, or longer periods."


def risk_table(
    adoptions: Source,
    network: Network | Mapping[Any, Network] | None = None,
    *,
    adoption: str = "inclusive",
    **options: Any,
) -> pd.DataFrame:
    """List each person, period and contagion at risk, as the likelihood of `fit` sees them.

    With these rows a fit can be checked in statsmodels or R. For one contagion without spontaneous
    adoption, the model is a logit of ``adopted`` on the logarithm of ``density``, the covariates
    and the periods. Its slope is alpha, and its intercept is ``-alpha log K``.

    Parameters
    ----------
    adoptions, network
        As in `fit`.
    adoption : {"inclusive", "exclusive"}
        Whether those who hold one contagion are still at risk of the other.
    **options
        Those of `fit` that say how to read the table, such as `start`, `end`, `columns`,
        `covariates` and `node_table`.

    Returns
    -------
    pandas.DataFrame
        ``run`` (the cascade, counted from 0), ``node``, ``step``, ``period`` (the step's end, as
        text) and ``contagion`` name a row. ``adopted`` is 1 or 0. ``density`` is the share of
        neighbours who held the contagion before the step, and were not known to be dormant.
        ``holds_other``, ``other_at_risk`` and ``adopted_other`` are 1 if the person had the other
        contagion before the step, could adopt it in the step, and did. A column for each term of
        the covariates follows, with the values as they were given.

    See Also
    --------
    fit : The estimates.

    References
    ----------
    Allison (1982), Sociological Methodology 13, 61, for event histories as logits.

    Examples
    --------
    >>> import codiffusion, networkx as nx, pandas as pd
    >>> line = codiffusion.Multiplex.from_networkx(nx.path_graph("xyz"))
    >>> rows = risk_table(pd.DataFrame({"node": ["x", "y"], "adopted_a": [2001, 2003]}), line)
    >>> rows[["node", "period", "adopted", "density"]]
      node period  adopted  density
    0    y   2002        0      0.5
    1    y   2003        1      0.5
    2    z   2002        0      0.0
    3    z   2003        0      0.0
    """
    import pandas as pd

    checks.one_of("adoption", adoption, ADOPTIONS)
    dialect = Dialect(*(options.pop(name, None) for name in Dialect._fields))
    allowed = inspect.signature(read_events).parameters.keys() - {"exclusive", "dialect"}
    unknown = sorted(options.keys() - allowed)
    if unknown:
        raise InputError(
            f"risk_table does not take {unknown[0]}. It takes the options of fit that say how to "
            "read the table, and adoption."
        )
    events = read_events(
        adoptions, network, exclusive=adoption == "exclusive", dialect=dialect, **options
    )
    cascades = Cascades.of_events(events, adoption)
    limits.check_result_size(300 * len(cascades.given) * cascades.network.size, *_TOO_MANY)
    people = cascades.everyone()
    steps = spells_of(cascades, people).step_by_step(*_TOO_MANY)
    steps = steps.select(
        np.lexsort([steps.first, people.node[steps.person], people.cascade[steps.person]])
    )
    row, own = np.nonzero(steps.open.T)
    person, other = steps.person[row], 1 - own
    observed, position = np.unique(steps.first[row], return_inverse=True)
    columns = {
        "run": people.cascade[person],
        "node": label_array(cascades.network.labels)[people.node[person]],
        "step": steps.first[row],
        "period": np.array([events.calendar.of_step(step) for step in observed])[position],
        "contagion": np.array(CONTAGIONS)[own],
        "adopted": steps.took[own, row].astype(int),
        "density": steps.density[own, row].round(12),
        "holds_other": steps.holds[other, row].astype(int),
        "other_at_risk": steps.open[other, row].astype(int),
        "adopted_other": steps.took[other, row].astype(int),
    }
    if events.covariates is not None:
        for name, values in zip(events.covariates.names, events.covariates.values.T, strict=True):
            if name in columns:
                raise InputError(
                    f"risk_table has a column {name!r} of its own. Rename that covariate."
                )
            columns[name] = values[people.node[person]]
    return pd.DataFrame(columns)
