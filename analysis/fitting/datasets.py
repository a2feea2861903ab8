"""What the dataset of a fit holds, and the way back from it to the data."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.design import Design
from analysis.fitting.effects import DUE_TO_NEIGHBOURS, FULL_EXPOSURE, Effects
from analysis.fitting.hypothesis_tests import contagion, interaction
from analysis.fitting.parameters import (
    EPSILONS,
    FACTORS,
    KS,
    NAMES,
    TAUS,
    Space,
    free_names,
    model_at,
)
from analysis.fitting.profile import Profile
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import model_attributes
from codiffusion.model.states import CONTAGIONS, EVENTS
from codiffusion.networks.multiplex import Multiplex
from codiffusion.readers.events import Calendar, Covariates
from codiffusion.results.attributes import network_attributes, network_from, result_attributes
from codiffusion.results.storage import label_array

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_LATER_NETWORK = "network_data_after_step_"
_WIDEST_ODDS = 1e6  # an odds ratio that may be this or its inverse has no estimate
_WIDEST_ALPHA, _WIDEST_TAU, _WIDEST_RATIO = 3, 0.5, 20  # of an interval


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

    low, high = ends
    is_open = np.array(
        [_is_open(*each) for each in zip(free_names(space), *ends, strict=True)], bool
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
        result_attributes(kind) | model_attributes(fitted) | clock.attributes(),
    )


def table_of(dataset: xr.Dataset) -> pd.DataFrame:
    names = ["estimate", "low", "high", "identified", "effective_samples", "r_hat"]
    return dataset[[name for name in names if name in dataset]].to_dataframe()


def _is_open(name: str, low: float, high: float) -> bool:
    """Whether an interval is so wide that its parameter is not identified."""
    if name in NAMES[KS]:
        return high > _WIDEST_RATIO * low
    if name in NAMES[FACTORS]:  # one that is surely a hindrance may well be 0
        return high > _WIDEST_RATIO * low and high > 1
    if name in NAMES[EPSILONS]:
        return high == np.inf
    return high - low > (_WIDEST_TAU if name in NAMES[TAUS] else _WIDEST_ALPHA)


def profile_variables(profiles: Sequence[Profile]) -> dict[str, Any]:
    curves = [(each.values, each.drops) for each in profiles]
    values, drops = np.array(curves or np.empty((0, 2, 0))).swapaxes(0, 1)
    dimensions = ("parameter", "point")
    return {"profile_value": (dimensions, values), "profile_drop": (dimensions, drops)}


def clock_of(dataset: xr.Dataset) -> Calendar:
    return Calendar.from_attributes(dataset.attrs)


def with_cascades(found: xr.Dataset, cascades: Cascades) -> xr.Dataset:
    """The dataset with the data in it, as a record for each row of the cascades."""
    found = found.assign(
        record_run=("record", cascades.cascade.astype(np.int32)),
        record_node=("record", cascades.node.astype(np.int32)),
        record_step=(("record", "event"), cascades.times.astype(np.int32)),
        record_last=("record", cascades.last.astype(np.int32)),
        given_until=(("run", "layer"), cascades.given),
    ).assign_coords(
        layer=list(CONTAGIONS), event=list(EVENTS), node=label_array(cascades.network.labels)
    )
    later = {
        f"{_LATER_NETWORK}{time}": network_attributes(network)["network_data"]
        for time, network in cascades.networks.items()
        if time > 0
    }
    return found.assign_attrs(
        network_attributes(cascades.network) | later,
        steps=cascades.steps,
        dormancy="seen" if cascades.dormancy_seen else "unseen",
    )


def network_times(dataset: xr.Dataset) -> list[int]:
    """The step after which each network governs."""
    later = [name for name in dataset.attrs if name.startswith(_LATER_NETWORK)]
    return sorted([0, *(int(name.removeprefix(_LATER_NETWORK)) for name in later)])


def networks_of(dataset: xr.Dataset) -> dict[int, Multiplex]:
    networks = {}
    for time in network_times(dataset):
        packed = dataset.attrs[f"{_LATER_NETWORK}{time}" if time else "network_data"]
        networks[time] = cast(Multiplex, network_from(dataset.attrs | {"network_data": packed}))
    return networks


def cascades_of(dataset: xr.Dataset) -> Cascades:
    attributes, networks, given = dataset.attrs, networks_of(dataset), dataset["given_until"].values
    settings = attributes["steps"], attributes["dormancy"] == "seen", attributes["adoption"]
    if "step" in dataset:  # format 2 has the times of every node in every cascade
        return Cascades.of_everyone(networks[0], dataset["step"].values, given, *settings)
    cascade, node, times, last = (
        dataset[f"record_{name}"].values.astype(np.int64)
        for name in ("run", "node", "step", "last")
    )
    return Cascades(networks, cascade, node, times, last, given, *settings)


def with_design(found: xr.Dataset, design: Design, coefficients: np.ndarray) -> xr.Dataset:
    found = found.assign_attrs(period_effects=int(design.period_effects))
    if design.size:
        found["coefficients"] = ("coefficient", coefficients)
    if design.covariates is not None:
        found["covariates"] = (("node", "covariate"), design.covariates.values)
        references = {name: str(level) for name, level in design.covariates.references.items()}
        found = found.assign_coords(covariate=design.names)
        found.attrs["references"] = json.dumps(references)
    return found


def design_of(dataset: xr.Dataset, cascades: Cascades) -> Design:
    covariates = None
    if "covariates" in dataset:
        names, references = dataset["covariate"].values.tolist(), dataset.attrs["references"]
        covariates = Covariates(names, dataset["covariates"].values, json.loads(references))
    return Design(cascades, covariates, bool(dataset.attrs.get("period_effects", 0)))


def with_effects(
    found: xr.Dataset, cascades: Cascades, design: Design, effects: Effects
) -> xr.Dataset:
    """The rows of `Fit.effects`. A period counts from the first in which there is an adoption."""
    rows: list[tuple[str, str, str, Sequence[float]]] = []
    for index in cascades.present:
        name, ratios = CONTAGIONS[index], effects.odds_ratios[index]
        rows.append((name, "exposure", FULL_EXPOSURE, effects.full_exposure[index]))
        rows.append((name, "exposure", DUE_TO_NEIGHBOURS, effects.due_to_neighbours[index]))
        if NAMES[FACTORS][index] in found["parameter"]:
            factor = found.sel(parameter=NAMES[FACTORS][index])
            interval = [float(factor[column]) for column in ("estimate", "low", "high")]
            rows.append((name, "interaction", f"holds {CONTAGIONS[1 - index]}", interval))
        rows += [(name, "covariate", term, ratios[n]) for n, term in enumerate(design.names)]
        if design.period_effects:
            by_step = ratios[len(design.names) :]
            for step in range(cascades.given[:, index].min() + 1, cascades.steps + 1):
                rows.append(
                    (name, "period", f"period={clock_of(found).of_step(step)}", by_step[step])
                )
    names, kinds, terms, numbers = zip(*rows, strict=True)
    estimate, low, high = np.array(numbers, float).T
    is_open = (low < 1 / _WIDEST_ODDS) & (high > _WIDEST_ODDS)
    columns = {
        "contagion": np.array(names),
        "kind": np.array(kinds),
        "term": np.array(terms),
        "estimate": np.where(is_open, np.nan, estimate),
        "low": np.where(is_open, 0, low),
        "high": np.where(is_open, np.inf, high),
    }
    return found.assign({f"effect_{name}": ("effect", each) for name, each in columns.items()})


def effects_of(dataset: xr.Dataset) -> pd.DataFrame:
    """With the column ``kind``: exposure, interaction, covariate or period."""
    import pandas as pd

    columns = ("contagion", "term", "estimate", "low", "high", "kind")
    table = pd.DataFrame({name: dataset[f"effect_{name}"].values for name in columns})
    return table.set_index(["contagion", "term"])


def with_evidence(found: xr.Dataset, tests: np.ndarray) -> xr.Dataset:
    """The tests of contagion."""
    columns = zip(contagion.Evidence._fields, tests, strict=True)
    found = found.assign({name: (("contagion", "rival"), values) for name, values in columns})
    return found.assign_coords(rival=list(contagion.RIVALS))


def evidence_of(dataset: xr.Dataset) -> pd.DataFrame:
    return dataset[[name for name in contagion.Evidence._fields if name in dataset]].to_dataframe()


def with_interaction(found: xr.Dataset, tests: np.ndarray) -> xr.Dataset:
    return found.assign(
        interaction=(("interaction_rival", "interaction_figure"), tests.T)
    ).assign_coords(
        interaction_rival=list(interaction.RIVALS),
        interaction_figure=list(interaction.Interaction._fields),
    )


def interaction_of(dataset: xr.Dataset) -> pd.DataFrame:
    """It has no rows if nobody could hold two contagions."""
    import pandas as pd

    if "interaction" not in dataset:
        return pd.DataFrame(
            columns=list(interaction.Interaction._fields),
            index=pd.Index([], name="rival"),
            dtype=float,
        )
    tests = dataset["interaction"].transpose("interaction_rival", ...)
    rivals = pd.Index(tests["interaction_rival"].values, name="rival")
    return pd.DataFrame(tests.values, rivals, tests["interaction_figure"].values)
