"""Compilation with numba, cached on disk."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np

from codiffusion._numba.cache import attach_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: fused or reordered arithmetic would make a seed's runs depend on the processor.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER = {"no_cpython_wrapper": True, **_OPTIONS}
_PIPELINES_TESTED_WITH = ("0.68.",)  # other releases compile in the usual, slower way
if numba.__version__.startswith(_PIPELINES_TESTED_WITH):
    with suppress(ImportError):
        from codiffusion._numba.pipelines import EntryPipeline, HelperPipeline

        _OPTIONS["pipeline_class"], _HELPER["pipeline_class"] = EntryPipeline, HelperPipeline
_UNCOUNTED: dict[str, Any] = {"_nrt": False}
_INLINED = {"forceinline": True, **_UNCOUNTED, **_HELPER}


def linked(function: Function) -> Function:
    """Compile a helper that only compiled code calls."""
    return cast(Function, numba.njit(**_HELPER)(function))


def linked_in_place(function: Function) -> Function:
    """Like `linked`, for a helper that allocates no array and so needs no reference counting."""
    return cast(Function, numba.njit(**_UNCOUNTED, **_HELPER)(function))


def inlined(function: Function) -> Function:
    """Compile a helper into its callers. It must not allocate arrays.

    Without numba's reference counting, passing arrays to it costs nothing.
    """
    return cast(Function, numba.njit(**_INLINED)(function))


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, and cache it where there is a place to write.

    It is compiled again when its module changes, or any of ours that it imports, however
    indirectly. Under ``NUMBA_DISABLE_JIT=1`` it runs as Python.
    """
    return _cached(function)


def compiled_in_place(function: Function) -> Function:
    """Like `compiled`, for a function that allocates no array. It compiles sooner.

    It must not take a NumPy generator: without reference counting, each one would be kept for good.
    """
    return _cached(function, **_UNCOUNTED)


def _cached(function: Function, **options: Any) -> Function:
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    if dispatcher is function:
        # As in compiled code, whole numbers wrap around and division by zero is silent.
        return np.errstate(all="ignore")(function)
    attach_cache(dispatcher, function)
    return cast(Function, dispatcher)
