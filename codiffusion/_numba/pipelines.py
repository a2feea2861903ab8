"""Compiling sooner, by optimising each helper once and not again for every caller.

numba makes optimised machine code of every function, even of one that only other compiled code
calls, and then does it again in each caller. Here a helper stays LLVM code until a function that
Python calls needs it. This replaces private methods of numba, where a mismatch could crash the
process. So `compiling` imports it only for the releases of numba that it was tested with.
"""

import gc
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class EntryPipeline(Compiler):
    """For a function that Python calls. It pauses the collector, which would find nothing."""

    def compile_extra(self, function: Any) -> Any:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_enabled:
                gc.enable()


class HelperPipeline(Compiler):
    """For a function that only compiled code calls."""

    def __init__(self, typing_context: Any, target_context: Any, _: Any, *rest: Any) -> None:
        library = _HelperLibrary(target_context.codegen(), "helper")
        super().__init__(typing_context, target_context, library, *rest)


class _HelperLibrary(JITCodeLibrary):
    """LLVM code that never becomes machine code of its own."""

    _with_callees: Any = None

    @property
    def codegen(self) -> Any:
        return _WithoutMachineCode(self._codegen)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._finalized = True
        return 0

    def _get_module_for_linking(self) -> Any:
        """The function with all that it calls, directly or not."""
        if self._with_callees is None:
            needed: list[Any] = [self]
            module = super()._get_module_for_linking().clone()
            for library in needed:  # it grows as more are found
                if not isinstance(library, _HelperLibrary):
                    continue
                for callee in library._linking_libraries:
                    if callee not in needed:
                        needed.append(callee)
                        alone = JITCodeLibrary._get_module_for_linking(callee)
                        module.link_in(alone, preserve=True)
            self._with_callees = module
        return self._with_callees


class _WithoutMachineCode:
    """A code generator that skips the one step that writes into machine code."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        """A helper makes no Python objects, and so needs no environment."""
