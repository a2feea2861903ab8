"""The theory of the paper's set-up, as a labelled result."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from codiffusion.errors import ResultWarning
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario, model_attributes, model_from
from codiffusion.model.states import CURVES
from codiffusion.results.attributes import Attributes, result_attributes
from meanfield.lattice_front.outcomes import OUTCOMES, takeoff_levels
from meanfield.lattice_front.scope import SUPPORT, checked_scenario, sizes_of

if TYPE_CHECKING:
    import xarray as xr

_THRESHOLD_ERROR = 0.01  # in transmissibility; the measured line is known no better
_LARGEST_CHANGE = 0.02  # the accuracy that the theory aims at


def front(model: Model, nodes: int = 6400, degree: int = 4, steps: int = 700) -> xr.Dataset:
    """Predict the branches of the paper's set-up, without simulation.

    A starts from one node of a square periodic lattice, and grows as a disc. B starts from one node
    of a random regular graph, and leaves dormant nodes everywhere, which slow A's front or stop it.
    Either may die out first, so a run has one of four outcomes. Steps are synchronous.

    A takes off if its ceiling reaches 0.01, and B if its ceiling reaches ``nodes ** (-1/3)`` or
    0.1, whichever is less. No constant of the theory comes from runs of two contagions.

    Parameters
    ----------
    model : Model
        The parameters, with inclusive adoption, no interaction, both epsilons 0, and `alpha` and
        `alpha_b` up to 2.2. One neighbour must pass A on with a chance of 1e-6 to 0.65 a step, as
        for every `k_a` from 0.25 to 100.
    nodes : int
        A square number, at least 400.
    degree : int
        Of B's layer, from 3 to 16.
    steps : int
        The last time, at least 1. Time 0 is the initial state.

    Returns
    -------
    xarray.Dataset
        ``weight`` (outcome), the share of runs in which "both", only "A", only "B" or "neither"
        take off; ``adopted`` (outcome, time, contagion), the mean curves of those runs;
        ``ceiling`` (outcome, contagion), their means over the last fifth of the time;
        ``lower_branch``, the median of A's ceiling where both take off. An outcome that does not
        occur has weight 0, and NaN elsewhere. The attributes ``takeoff_a`` and ``takeoff_b`` are
        the ceilings by which to sort runs into the same outcomes.

    Raises
    ------
    InputError
        For a set-up that the theory does not cover. The message names the argument.

    Warns
    -----
    ResultWarning
        If A is so close to its percolation threshold that raising the threshold by 0.01 moves A's
        mean ceiling by more than 0.02.

    See Also
    --------
    extinction : The chance that one contagion dies out, on any random layer.
    solve : Curves from many first adopters, on random layers.

    References
    ----------
    Grassberger (1983), Math. Biosci. 63, 157, for an epidemic on a lattice as percolation.
    Gleeson (2013), Phys. Rev. X 3, 021004, for the master equations of B.

    Examples
    --------
    >>> from codiffusion import Model
    >>> theory = front(Model(alpha=1.2, tau_b=0.07))
    >>> theory.weight.values.round(2)
    array([0.7, 0.3, 0. , 0. ])
    >>> theory.ceiling.sel(outcome=["both", "A"], contagion="A").values.round(2)
    array([0.13, 1.  ])

    The mean ceilings over all runs, as in the paper's heat maps:

    >>> (theory.weight * theory.ceiling).sum("outcome").values.round(1)
    array([0.4, 0.6, 0.1])
    """
    scenario = checked_scenario(model, nodes, degree, steps)
    result = predicted(scenario)
    if reason := caveat(scenario, result):
        warnings.warn(reason, ResultWarning, stacklevel=2)
    return result


def predicted(scenario: Scenario) -> xr.Dataset:
    """What `front` returns. It leaves out the warning, which takes a second solution."""
    import xarray as xr

    from meanfield.lattice_front import mixture

    SUPPORT.check(scenario)
    if is_spontaneous(scenario.rates.kernel_a):
        found = mixture.spontaneous(scenario)
    else:
        found = mixture.branches(scenario)
    nodes, degree = sizes_of(scenario)
    level_a, level_b = takeoff_levels(nodes)
    time = np.arange(scenario.steps + 1)
    return xr.Dataset(
        {
            "adopted": (("outcome", "time", "contagion"), found.adopted),
            "weight": ("outcome", found.weight),
            "ceiling": (("outcome", "contagion"), found.ceiling),
            "lower_branch": found.lower_branch,
        },
        {"outcome": list(OUTCOMES), "time": time, "contagion": list(CURVES)},
        {
            **result_attributes("theory"),
            **model_attributes(scenario.model),
            "closure": "front",
            "nodes": nodes,
            "degree": degree,
            "steps": scenario.steps,
            "takeoff_a": level_a,
            "takeoff_b": level_b,
        },
    )


def caveat(scenario: Scenario, result: xr.Dataset) -> str | None:
    """What to know if the result hangs on the exact place of A's percolation threshold."""
    from meanfield.lattice_front import mixture

    if is_spontaneous(scenario.rates.kernel_a):
        return None
    mean_ceiling = np.nansum(result["weight"].values * result["ceiling"].values[:, 0])
    change = abs(mean_ceiling - mixture.branches(scenario, _THRESHOLD_ERROR).mean_ceiling_a)
    if change <= _LARGEST_CHANGE:
        return None
    return (
        f"A is close to its percolation threshold ({scenario.model}), where the front can miss by "
        f"0.02 to 0.1: an error of {_THRESHOLD_ERROR} in the threshold moves A's mean "
        f"ceiling by {change:.3f}. Rely on runs here."
    )


def repeated(attributes: Attributes) -> xr.Dataset:
    """The result that has these attributes. Its network and its start go without saying."""
    sizes = attributes["nodes"], attributes["degree"], attributes["steps"]
    return front(model_from(attributes), *sizes)
