"""A choice in words and in tables for reading. All of it follows from the dataset."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from analysis.seeding.scoring import NOBODY
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.edges import counted

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_MOST_NAMED = 20
_RIVALS = {
    "hubs": "the hubs",
    "degree discount": "the degree discount rule",
    "random": "random nodes",
    NOBODY: "starting nobody",
}


def watched(dataset: xr.Dataset) -> str:
    """The contagion whose share is measured."""
    own = CONTAGIONS.index(dataset.attrs["contagion"])
    return CONTAGIONS[1 - own if dataset.attrs["block"] else own]


def unbeaten(dataset: xr.Dataset) -> list[str]:
    """The simple strategies that the choice is not shown to beat, the best of them first.

    The choice must beat all of them, so no correction for their number is needed.
    """
    rivals = dataset[["advantage", "advantage_low"]].drop_sel(strategy="chosen").to_dataframe()
    rivals = rivals.sort_values("advantage", kind="stable")
    return rivals.index[~(rivals["advantage_low"] > 0)].tolist()


def answer(dataset: xr.Dataset) -> str:
    """Whom to start with, and what that reaches."""
    settings, labels = dataset.attrs, dataset["chosen"].values.tolist()
    names = [str(label) for label in labels[:_MOST_NAMED]]
    if len(labels) > _MOST_NAMED:
        names.append(f"{len(labels) - _MOST_NAMED:,} more")
    purpose = f"To hold {watched(dataset)} back, start" if settings["block"] else "Start"
    nodes = "node" if len(labels) == 1 else "nodes"
    [share] = _intervals(dataset.sel(strategy=["chosen"]), "estimate")
    without = ""
    if NOBODY in dataset["strategy"]:
        alone = float(dataset["estimate"].sel(strategy=NOBODY))
        without = f", against {alone:.{_digits(dataset)}f} with nobody chosen"
    return (
        f"{purpose} {settings['contagion']} on {nodes} {_listed(names)}. The share that holds "
        f"{watched(dataset)} at step {settings['steps']:,} is then {share}{without}."
    )


def verdict(dataset: xr.Dataset) -> str:
    """How the choice compares with the simple rules, and with more random nodes."""
    left = unbeaten(dataset)
    best = left[0] if left else dataset["advantage"].drop_sel(strategy="chosen").idxmin().item()
    rival, name = dataset.sel(strategy=best), _RIVALS[best]
    [advantage] = _intervals(dataset.sel(strategy=[best]), "advantage")
    if not left:
        nodes = float(rival["advantage"]) * dataset.attrs["nodes"]
        amount = "less than one node" if nodes < 1 else f"about {counted(round(nodes), 'node')}"
        text = (
            f"It beats every simple rule. Over the best of them ({name}) its advantage is "
            f"{advantage}, or {amount}."
        )
    elif rival["advantage_high"] < 0:
        text = (
            f"It is no better than a simple rule, and worse than {name}: its advantage is "
            f"{advantage}. Follow that rule."
        )
        if best != NOBODY:
            text += " A larger runs_per_pick may find a better choice."
    else:
        others = _listed([_RIVALS[strategy] for strategy in left], "or")
        text = (
            f"It is no better than a simple rule: these runs show no advantage over "
            f"{others}. The least is {advantage}."
        )
    return f"{text} {_worth(dataset)}"


def notes(dataset: xr.Dataset) -> list[str]:
    return [*dataset.attrs["model_notes"].splitlines(), *dataset.attrs["notes"].splitlines()]


def method(dataset: xr.Dataset) -> str:
    scored = (
        "Each strategy was scored on the same {runs:,} fresh runs, with 95% intervals. The search "
        "took about {runs_per_pick:,} other runs a node. The seed is {seed}. The choice is only as "
        "good as the model and the network."
    ).format(**dataset.attrs)
    return " ".join([scored, *notes(dataset)])


def tables(dataset: xr.Dataset) -> list[pd.DataFrame]:
    """The strategies, and then the picks, with their numbers as text."""
    import pandas as pd

    digits, share = _digits(dataset), f"{watched(dataset)}'s share"
    strategies = {
        "strategy": dataset["strategy"].values,
        share: _intervals(dataset, "estimate"),
        "advantage": ["", *_intervals(dataset, "advantage")[1:]],
    }
    reach = dataset["reach"].sel(strategy="chosen").values[1:]
    picks = {
        "pick": dataset["pick"].values,
        "node": [str(label) for label in dataset["chosen"].values],
        share: [f"{value:.{digits}f}" for value in reach],
        "gain": _intervals(dataset, "gain"),
    }
    return [pd.DataFrame(strategies), pd.DataFrame(picks)]


def _worth(dataset: xr.Dataset) -> str:
    worth, low, high = (float(dataset[f"worth{end}"]) for end in ("", "_low", "_high"))
    if worth == 0:
        return "It is worth no first adopter at all."
    if worth == math.inf:
        return "No number of random first adopters that was tried does as well."
    text = f"It is worth {counted(round(worth), 'random first adopter')}"
    if high == math.inf:
        return f"{text} (at least {low:,.0f})."
    return f"{text}." if low == high else f"{text} ({low:,.0f} to {high:,.0f})."


def _digits(dataset: xr.Dataset) -> int:
    """Enough decimals to show about one node."""
    return max(3, round(math.log10(dataset.attrs["nodes"])))


def _intervals(dataset: xr.Dataset, name: str) -> list[str]:
    ends = ["low", "high"] if name == "estimate" else [f"{name}_low", f"{name}_high"]
    rows = zip(*(dataset[column].values for column in (name, *ends)), strict=True)
    form = f"z.{_digits(dataset)}f"  # z shows -0.000 as 0.000
    return [f"{mean:{form}} ({low:{form}} to {high:{form}})" for mean, low, high in rows]


def _listed(items: list[str], last_word: str = "and") -> str:
    if len(items) == 1:
        return items[0]
    return f"{', '.join(items[:-1])} {last_word} {items[-1]}"
