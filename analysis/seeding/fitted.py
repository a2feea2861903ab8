"""What a fit brings to a choice: its model, its network and its covariates."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting import Fit
from analysis.fitting.datasets import cascades_of, clock_of, design_of
from analysis.seeding.question import Question
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.states import CONTAGIONS
from codiffusion.model.susceptibility import Factors
from codiffusion.networks.topology import Network, checked_network
from codiffusion.results.attributes import label_key
from codiffusion.results.storage import label_array

if TYPE_CHECKING:
    import xarray as xr


def fitted_arguments(
    found: Fit, network: Network | None, susceptibility: Factors
) -> tuple[Model, Network, Factors, list[str]]:
    """The model, the network and the susceptibility to use, and notes that say so."""
    notes = ["The model has the fit's estimates. The intervals leave out their uncertainty."]
    if (step := clock_of(found.dataset).length()) != "1":
        notes.append(f"A step is {step} of the data's time.")
    unidentified = found.table.index[~found.table["identified"]].tolist()
    if unidentified:
        notes.append(
            f"The fit did not identify {', '.join(unidentified)}. Other values fit the data as "
            "well, and may lead to another choice."
        )
    if found.network is None:
        if network is None:
            raise InputError("A fit to curves has no network. Give one as the second argument.")
        return found.model, network, susceptibility, notes

    cascades = cascades_of(found.dataset)
    if network is None:
        network = cascades.networks[max(cascades.networks)]
        if len(cascades.networks) > 1:
            notes.append("Of the fit's networks, the last is used.")
    design = design_of(found.dataset, cascades)
    coefficients = found.dataset["coefficients"].values if design.size else np.empty(0)
    by_node, by_step = design.factors(coefficients, cascades.steps)
    factors = by_node.T
    if design.period_effects:
        # A contagion's periods begin after the time up to which its adopters were given.
        firsts = np.minimum(cascades.given.min(axis=0) + 1, cascades.steps)
        factors = factors * [row[first:].mean() for row, first in zip(by_step, firsts, strict=True)]
        notes.append("Every step has the mean of the factors of the fit's periods.")
    if design.covariates is not None:
        notes.append("The fit's covariates set each node's susceptibility.")
    elif not design.period_effects:
        return found.model, network, susceptibility, notes
    if susceptibility is not None:
        raise InputError(
            "susceptibility cannot go with a fit that has covariates or period effects, which set "
            "it. To use your own in their place, give the fit's model and network."
        )
    return found.model, network, _by_label(factors, cascades.network, network), notes


def check_fitted_contagions(found: Fit, question: Question) -> None:
    """Refuse a contagion of which the fit knows nothing. Its parameters are mere defaults."""
    if found.network is None:
        return
    seen = cascades_of(found.dataset).present
    for index in {question.contagion, *question.scenario.present}:
        if index not in seen:
            raise InputError(
                f"The fit's data have no {CONTAGIONS[index]}, so it has not estimated how "
                f"{CONTAGIONS[index]} spreads. Choose for contagion='{CONTAGIONS[1 - index]}' "
                "alone, or give a Model with values for both."
            )


def _by_label(factors: np.ndarray, fitted: Network, network: Network) -> xr.DataArray:
    """The (node, contagion) factors of the fitted network, for the nodes of the one in use."""
    import xarray as xr

    if (factors == factors[0]).all():
        return xr.DataArray(factors[0], {"contagion": list(CONTAGIONS)})
    labels = checked_network(network).labels
    position = {label_key(label): index for index, label in enumerate(fitted.labels)}
    strangers = [label for label in labels if label_key(label) not in position]
    if strangers:
        raise InputError(
            f"The fit has covariates, but not for {len(strangers):,} nodes of this network, such "
            f"as {strangers[0]!r}. Give the fit's model, with a susceptibility of your own."
        )
    rows = factors[[position[label_key(label)] for label in labels]]
    return xr.DataArray(rows, {"node": label_array(labels), "contagion": list(CONTAGIONS)})
