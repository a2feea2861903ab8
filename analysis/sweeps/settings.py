"""Telling whether two sweeps are the same, and naming how they differ."""

import hashlib
import json
from typing import Any

from analysis.sweeps.grid import AXIS_NAMES
from codiffusion import checks
from codiffusion.model.parameters import PARAMETERS
from codiffusion.results.attributes import Attributes

VERSION = "codiffusion_version"
# Which code made a sweep is judged by its runs, not by these.
_NOT_SETTINGS = (VERSION, "format_version", "sources")
_DIGESTS = {
    "network_digest": "the network's nodes or edges differ",
    "susceptibility_digest": "the susceptibility differs",
    "graph_fingerprint": "a layer's function draws other graphs",
}


def comparable(attributes: Attributes) -> dict[str, Any]:
    """The settings, with a fixed network and the susceptibility cut down to digests."""
    settings = dict(attributes)
    for name, digest in (
        ("network_data", "network_digest"),
        ("susceptibility", "susceptibility_digest"),
    ):
        if name in settings:
            settings[digest] = hashlib.sha256(str(settings.pop(name)).encode()).hexdigest()
    return settings


def differences(stored: Attributes, wanted: Attributes) -> list[str]:
    """A phrase for each setting that differs. Attributes that users added do not count."""
    there, here = _spelled_out(stored), _spelled_out(wanted)
    names = [*here, *(name for name in (*AXIS_NAMES, "dormant", *_DIGESTS) if name not in here)]
    changed = [name for name in names if not _same(there.get(name), here.get(name))]
    named = [
        _difference(name, there.get(name), here.get(name))
        for name in changed
        if name not in (*_DIGESTS, "the order of the axes")
    ]
    # These follow from almost any other difference, so they are named only on their own.
    return named or [
        _DIGESTS.get(name) or _difference(name, there[name], here[name]) for name in changed
    ]


def _spelled_out(attributes: Attributes) -> dict[str, Any]:
    settings = {n: value for n, value in comparable(attributes).items() if n not in _NOT_SETTINGS}
    axes = json.loads(settings.pop("over"))
    # An older sweep lacks the parameters that were added since.
    defaults = {name: parameter.default for name, parameter in PARAMETERS.items()}
    return {**settings, **axes, "the order of the axes": list(axes)} | {
        name: value for name, value in defaults.items() if name not in {*settings, *axes}
    }


def _same(there: object, here: object) -> bool:
    """The count 1 and the share 1.0 are equal in Python."""
    return there == here and json.dumps(there) == json.dumps(here)


def _difference(name: str, there: object, here: object) -> str:
    if isinstance(there, list) and isinstance(here, list) and _shown(there) == _shown(here):
        for place, (old, new) in enumerate(zip(there, here, strict=False), start=1):
            if not _same(old, new):
                return f"value {place} of {name} is {old!r} there and {new!r} here"
        return f"{name} has {len(there):,} values there and {len(here):,} here"
    return f"{name} is {_shown(there)} there and {_shown(here)} here"


def _shown(value: object) -> str:
    return "not set" if value is None else checks.shown(value)
