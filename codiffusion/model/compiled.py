"""The kernel, the rule for competing pulls and `Rates`, in the form that compiled code takes."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from codiffusion._numba.compiling import inlined
from codiffusion.model import kernel
from codiffusion.model.rates import Rates, rates_of
from codiffusion.model.states import CONTAGIONS, State

pull = inlined(kernel.pull)
adoption_chance = inlined(kernel.adoption_chance)
staying_chance = inlined(kernel.staying_chance)

Record: TypeAlias = Any
"""One entry of a structured array, whose fields numba reads as attributes."""


def record_type(*fields: tuple[Any, ...]) -> np.dtype:
    """A type whose fields are attributes in plain Python too."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


_KERNEL = record_type(*((name, np.float64) for name in kernel.Kernel._fields))
RATES_FIELDS = (
    ("kernel_a", _KERNEL),
    ("kernel_b", _KERNEL),
    ("factors", np.float64, (len(State), len(CONTAGIONS))),
    ("dormancy", np.float64, len(State)),
)
RATES = record_type(*RATES_FIELDS)
"""`Rates` as a record, for arrays of many models and for changing one in place."""


def packed_rates(rates: Rates, dtype: np.dtype = RATES) -> np.ndarray:
    """An array of one record. A solver's own type may have further fields, which are left at 0."""
    packed = np.zeros(1, dtype)
    packed["kernel_a"], packed["kernel_b"] = tuple(rates.kernel_a), tuple(rates.kernel_b)
    packed["factors"], packed["dormancy"] = rates.factors, rates.dormancy
    return packed


def sources_of_rates(names: Sequence[str], adoption: str) -> np.ndarray:
    """Where each number of a `RATES` record is found in the vector ``[0, 1, *values]``.

    `names` are all numerical parameters, in the order of the values. A compiled search can then
    remake its rates, as ``record.view(float)[:] = vector[sources]``, and know nothing of the model.
    """
    places = {name: 2 + index for index, name in enumerate(names)}
    return packed_rates(rates_of({**places, "adoption": adoption})).view(np.float64).astype(np.intp)
