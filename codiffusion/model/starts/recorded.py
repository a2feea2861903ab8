"""Starts as the attributes of a result, and back."""

import json
from typing import Any

from codiffusion.model.parameters import ENTRIES
from codiffusion.model.starts.placement import Start, Starts
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.topology import Network
from codiffusion.results.attributes import Attributes, decode_label, encode_label


def start_attributes(starts: Starts, network: Network) -> dict[str, int | str]:
    """What a result records of its starts. It has `dormant` only if some nodes are."""
    a, b = starts
    attributes = {"initial_a": _initial(a, network), "initial_b": _initial(b, network)}
    if named := sorted({*a.dormant_by_name, *b.dormant_by_name}):
        attributes["dormant"] = _listed(tuple(named), network)
    elif a.dormant or b.dormant:
        attributes["dormant"] = ",".join(
            contagion if start.dormant == "all" else f"{contagion}:{start.dormant}"
            for contagion, start in zip(CONTAGIONS, starts, strict=True)
            if start.dormant
        )
    return {"entry_a": a.entry, "entry_b": b.entry, **attributes}


def start_arguments(attributes: Attributes) -> dict[str, Any]:
    """The arguments that `start_attributes` recorded."""
    names = ["initial_a", "initial_b", *ENTRIES]
    if "dormant" in attributes:
        names.append("dormant")
    return {name: _argument_from(attributes[name]) for name in names}


def _initial(start: Start, network: Network) -> int | str:
    if start.named is not None:
        return _listed(start.named, network)
    return "same" if start.same else f"hubs:{start.count}" if start.hubs else start.count


def _listed(nodes: tuple[int, ...], network: Network) -> str:
    return json.dumps([encode_label(network.labels[node]) for node in nodes])


def _argument_from(value: object) -> object:
    if isinstance(value, str) and value.startswith("["):
        return [decode_label(label) for label in json.loads(value)]
    return value
