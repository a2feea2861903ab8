"""The model of two co-diffusing contagions, its networks, and result files."""

from importlib import import_module
from typing import TYPE_CHECKING

# Notes when the code was loaded, so that code compiled after an edit is not cached.
from codiffusion import digests as _digests  # noqa: F401
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.version import __version__

if TYPE_CHECKING:
    from codiffusion.networks.multiplex import Multiplex
    from codiffusion.networks.topology import Topology
    from codiffusion.readers import read_multiplex
    from codiffusion.results.storage import load, save

__all__ = [
    "InputError",
    "Model",
    "Multiplex",
    "ResultWarning",
    "Topology",
    "__version__",
    "load",
    "read_multiplex",
    "save",
]

# Imported on first use, so that importing the model is quick.
_HOMES = {
    "Multiplex": "networks.multiplex",
    "Topology": "networks.topology",
    "load": "results.storage",
    "read_multiplex": "readers",
    "save": "results.storage",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
