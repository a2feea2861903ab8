"""Layers that are known only by the distribution of their degrees."""

import json
import math
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.networks.recipes import parse_recipe

LayerDegree = int | str | Mapping[int, float] | None
Degree = LayerDegree | tuple[LayerDegree, LayerDegree]

MAX_DEGREE = 100_000
_MAX_POISSON_MEAN = 500
_POISSON_TAIL = 1e-12  # degrees rarer than this are left out
_KINDS = ("rrg", "mixed", "er", "complete")
_OTHERS = "None (infinite), a whole number, or a mapping from degrees to their shares"
_ALL_NODES = (
    "If you have each node's degree, count the nodes of each degree first, as with "
    "collections.Counter(dict(graph.degree).values())."
)


@dataclass(frozen=True, eq=False)
class Degrees:
    """The finite degrees of one layer, ascending, and the share of nodes that has each."""

    values: np.ndarray
    shares: np.ndarray
    given: LayerDegree
    redrawn: bool = False  # whether a node meets new neighbours at every step

    @property
    def size_biased(self) -> np.ndarray:
        """The distribution of a neighbour's degree. All zero on a layer without edges."""
        ends = self.values * self.shares
        return ends / ends.sum() if ends.any() else ends


Layers = tuple[Degrees | None, Degrees | None]
"""Layer A and layer B. None is infinite degree."""


@dataclass(frozen=True)
class InfinitePopulation:
    """What stands in place of a network in the theories that need only the degrees."""

    layers: Layers


def checked_layers(degree: object) -> Layers:
    """Both layers, from one degree for both or from a pair."""
    if isinstance(degree, np.ndarray):
        degree = degree.tolist()
    if not isinstance(degree, tuple | list):
        layer = checked_layer(degree)
        return layer, layer
    if len(degree) != 2:
        raise InputError(
            f"degree must describe both layers at once or be a pair (layer A, layer B), not "
            f"{len(degree):,} values. {_ALL_NODES}"
        )
    return checked_layer(degree[0]), checked_layer(degree[1])


def checked_layer(degree: object) -> Degrees | None:
    degree = checks.plain(degree)
    if degree is None:
        return None
    if isinstance(degree, Real):
        try:
            value = checks.whole_number("degree", degree, 0, MAX_DEGREE)
        except InputError as error:
            raise InputError(
                f"{error} For a random graph's mean degree, write 'er:MEAN'."
            ) from None
        return Degrees(np.array([value]), np.ones(1), value)
    if isinstance(degree, Mapping):
        return _from_mapping(degree)
    if isinstance(degree, Iterable) and not isinstance(degree, str):
        if getattr(degree, "name", None) in ("count", "proportion") and hasattr(degree, "to_dict"):
            return _from_mapping(Counter(degree.to_dict()))  # from pandas' value_counts
        raise InputError(f"degree cannot be {checks.shown(degree)}. {_ALL_NODES}")
    return _from_recipe(degree)


def degree_attribute(layer: Degrees | None) -> int | str:
    """A layer's degree in a form that NetCDF and JSON can hold."""
    if layer is None:
        return "complete"
    return layer.given if isinstance(layer.given, int | str) else json.dumps(layer.given)


def degree_from(attribute: int | str) -> LayerDegree:
    """The argument that `degree_attribute` recorded."""
    if isinstance(attribute, str) and attribute.startswith("{"):
        return Counter({int(degree): share for degree, share in json.loads(attribute).items()})
    return None if attribute == "complete" else attribute


def _from_mapping(mapping: Mapping[Hashable, object]) -> Degrees:
    _check_not_by_node(mapping)
    given = {
        checks.whole_number("Each key of degree", degree, 0, MAX_DEGREE): checks.number(
            f"The share of degree {degree}", share
        )
        for degree, share in mapping.items()
    }
    total = sum(given.values())
    are_counts = total > 0 and all(share.is_integer() for share in given.values())
    if not are_counts and not math.isclose(total, 1, abs_tol=1e-6):
        raise InputError(
            f"The shares in degree must sum to 1, or be counts of nodes; they sum to {total:g}."
        )
    given = {degree: share for degree, share in sorted(given.items()) if share > 0}
    return Degrees(np.array(list(given)), np.array(list(given.values())) / total, given)


def _check_not_by_node(mapping: Mapping[Hashable, object]) -> None:
    """Refuse what looks like the degrees of nodes, and warn of what could be either."""
    keys = list(mapping)
    counts = [float(value) for value in mapping.values() if isinstance(value, Real)]
    if len(counts) < len(keys) or not all(count.is_integer() for count in counts):
        return
    largest = max(counts, default=0)
    is_numbered = set(keys) <= set(range(len(keys) + 1))
    # A degree is below the number of nodes. A Counter is trusted to hold counts.
    could_be = sum(counts) > 1 and largest < len(keys) and not isinstance(mapping, Counter)
    # Counts of 1, or very few counts, are common ways to write shares, so they are never refused.
    is_likely = could_be and largest > 1 and len(keys) >= (4 if is_numbered else 30)
    # Small counts of many degrees have gaps. Weighted degrees and counts of edges' ends have none.
    has_no_gaps = is_numbered and len(keys) >= 30 and all(counts) and 1 < largest < 10 * len(keys)
    has_names = not all(isinstance(key, Real) for key in keys)
    message = (
        "degree looks like a mapping from nodes to their degrees, not from degrees to their "
        f"shares. {_ALL_NODES} If it does hold counts of nodes, divide them by their sum."
    )
    if has_names or has_no_gaps or is_likely:
        raise InputError(message)
    if could_be:
        warnings.warn(f"{message} It is read as counts.", ResultWarning, stacklevel=2)


def _from_recipe(recipe: object) -> Degrees | None:
    text = str(recipe).strip().lower() if isinstance(recipe, str) else ""
    kind, numbers = parse_recipe(
        "degree", f"rrg:{text}" if text.isdecimal() else recipe, _KINDS, _OTHERS
    )
    if kind == "complete":
        return None
    if kind == "er":
        return _poisson(checks.number("The mean degree", numbers[0], 0, _MAX_POISSON_MEAN), text)
    value = checks.whole_number("degree", numbers[0], 0, MAX_DEGREE)
    return Degrees(np.array([value]), np.ones(1), text, redrawn=kind == "mixed")


def _poisson(mean: float, text: str) -> Degrees:
    from scipy.stats import poisson

    values = np.arange(int(2 * mean) + 50)
    shares = poisson.pmf(values, mean)
    kept = shares > _POISSON_TAIL
    return Degrees(values[kept], shares[kept] / shares[kept].sum(), text)
