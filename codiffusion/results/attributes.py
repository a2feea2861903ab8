"""The attributes that make a result repeatable, and the way back from them to objects."""

import base64
import json
import zlib
from collections.abc import Hashable, Mapping
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.networks.layers import Graph
from codiffusion.networks.multiplex import Multiplex
from codiffusion.networks.topology import Topology
from codiffusion.version import __version__

FORMAT_VERSION = 3

Attributes: TypeAlias = Mapping[Any, Any]
"""The attributes of a Dataset, whose types depend on their names."""


def result_attributes(kind: str) -> dict[str, Any]:
    """What every result records, beside its scenario."""
    return {"kind": kind, "format_version": FORMAT_VERSION, "codiffusion_version": __version__}


def network_attributes(network: Topology | Multiplex) -> dict[str, Any]:
    """A recipe is recorded by its names, a fixed network whole."""
    layer_a, layer_b = network.names
    attributes = {"layer_a": layer_a, "layer_b": layer_b, "nodes": network.size}
    if isinstance(network, Topology):
        return {"network": "topology", **attributes}
    content = {
        "labels": [encode_label(label) for label in network.labels],
        "layers": [_encode_graph(layer) for layer in network.layers],
    }
    return {"network": "multiplex", **attributes, "network_data": pack(content)}


def network_from(attributes: Attributes) -> Topology | Multiplex:
    names = attributes["layer_a"], attributes["layer_b"]
    if attributes["network"] == "topology":
        for name in names:
            if name.startswith("function "):
                raise InputError(
                    f"A layer of this result came from the {name}, which a result cannot hold. "
                    "Pass the same Topology as network=."
                )
        return Topology(*names, nodes=attributes["nodes"])
    content = unpack(attributes["network_data"])
    layer_a, layer_b = map(_decode_graph, content["layers"])
    return Multiplex(tuple(map(decode_label, content["labels"])), (layer_a, layer_b), names)


def pack(content: object) -> str:
    """Anything that JSON holds, as one compressed attribute."""
    return base64.b64encode(zlib.compress(json.dumps(content).encode(), 1)).decode()


def unpack(attribute: str) -> Any:
    return json.loads(zlib.decompress(base64.b64decode(attribute)))


def encode_array(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def decode_array(encoded: str, dtype: str) -> np.ndarray:
    return np.frombuffer(base64.b64decode(encoded), dtype).copy()


def encode_label(label: object) -> object:
    """A node's label as JSON. Text, numbers and tuples of them come back equal; others as text."""
    label = bool(label) if isinstance(label, np.bool_) else label
    if label is None or isinstance(label, str | bool):
        return label
    if isinstance(label, Integral):
        return int(label)
    if isinstance(label, Real):
        return float(label)
    if isinstance(label, tuple):
        return [encode_label(part) for part in label]
    return repr(label)


def label_key(label: object) -> str:
    """Text that is the same for a label before and after saving, and differs between labels."""
    return repr(encode_label(checks.plain(label)))


def decode_label(encoded: object) -> Hashable:
    return tuple(map(decode_label, encoded)) if isinstance(encoded, list) else encoded


_ARRAYS = {"offsets": "<i4", "targets": "<i4", "weights": "<f8"}


def _encode_graph(graph: Graph) -> dict[str, Any]:
    arrays = {
        name: encode_array(values, dtype)
        for name, dtype in _ARRAYS.items()
        if (values := getattr(graph, name)) is not None
    }
    return {"directed": graph.directed, **arrays}


def _decode_graph(encoded: Mapping[str, Any]) -> Graph:
    arrays = {
        name: decode_array(encoded[name], dtype)
        for name, dtype in _ARRAYS.items()
        if name in encoded
    }
    return Graph(**arrays, directed=encoded["directed"])
