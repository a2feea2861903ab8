"""The cache of compiled code. Whatever is wrong with it costs a compile, never a run.

numba's own watches only the file of the function, and trusts whatever it finds on disk. So this one
keeps its own files, and borrows from numba only the packing of machine code. That part of numba is
private and may change in any release, so every use of it is guarded.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

import llvmlite
import numba

from codiffusion import digests
from codiffusion.progress import announce

_CHECKSUM_BYTES = 32


def attach_cache(dispatcher: Any, function: Callable[..., object]) -> None:
    """Make the dispatcher look for machine code on disk before it compiles, and keep it there."""
    with suppress(Exception):
        dispatcher._cache = _Cache(function, dispatcher._cache)


class _Cache:
    """Stands in for a dispatcher's own cache, which keeps nothing."""

    def __init__(self, function: Callable[..., object], replaced: Any) -> None:
        self._replaced = replaced
        self._packer: Any = None
        # There may be no source to read or no folder to write to, or numba may have changed.
        with suppress(Exception):
            self._packer, self._files = _packer_and_files(function)

    def __getattr__(self, name: str) -> Any:
        """Whatever else numba asks of a cache is answered as if there were none."""
        return getattr(object.__getattribute__(self, "_replaced"), name)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        if self._packer is None:
            announce(
                "Compiling, which takes some seconds. The code cannot be kept for next time; "
                "if that goes on, set NUMBA_CACHE_DIR to a folder that you can write to."
            )
            return None
        with suppress(Exception):
            loads = self._files.loads
            found = self._packer.load_overload(*arguments, **options)
            # Code that numba found anywhere but in our files may be stale.
            if found is not None and self._files.loads > loads:
                return found
        announce("Compiling, which takes some seconds. The code is kept for next time.")
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        if self._packer is not None:
            with suppress(Exception):
                self._packer.save_overload(*arguments, **options)


def _packer_and_files(function: Callable[..., object]) -> tuple[Any, "_Files"]:
    """One of numba's caches, with our files in place of its own."""
    from numba.core.caching import FunctionCache

    module = Path(function.__code__.co_filename)
    digest = _digest_of(module.resolve())
    if digest is None:
        raise RuntimeError("The sources were edited after this process had started.")
    packer: Any = FunctionCache(function)
    files = _Files(Path(packer.cache_path), f"{module.stem}.{function.__name__}", digest)
    packer._cache_file = files
    return packer, files


@cache
def _digest_of(module: Path) -> str | None:
    sources = digests.imported_sources(module)
    return None if digests.edited_since_start(sources) else digests.source_digest(sources)


class _Files:
    """One file for each signature and processor, so that processes share no index to race for.

    Its checksum covers the sources too. Stale, damaged and half-written files all fail it, and
    are overwritten.
    """

    def __init__(self, folder: Path, stem: str, digest: str) -> None:
        self._folder, self._stem, self._digest = folder, stem, digest
        self.loads = 0

    def load(self, key: tuple[Any, ...]) -> Any:
        written = self._path(key).read_bytes()
        checksum, content = written[:_CHECKSUM_BYTES], written[_CHECKSUM_BYTES:]
        if checksum != self._checksum(content):
            return None
        saved_key, code = pickle.loads(content)
        if saved_key != key:
            return None
        self.loads += 1
        return code

    def save(self, key: tuple[Any, ...], code: Any) -> None:
        from numba.core.serialize import dumps

        path, content = self._path(key), dumps((key, code))
        path.unlink(missing_ok=True)  # it may be another user's
        path.write_bytes(self._checksum(content) + content)

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature, processor, *_ = key
        # A debug or free-threaded Python needs other code. On Windows only the suffix shows it.
        python = f"{sys.implementation.cache_tag}{getattr(sys, 'abiflags', '')}"
        versions = numba.__version__, llvmlite.__version__, EXTENSION_SUFFIXES[0]
        details = f"{versions} {processor} {[_described(kind) for kind in signature]}"
        short = hashlib.sha256(details.encode()).hexdigest()[:16]
        return self._folder / f"{self._stem}-{short}.{python}.nbc"

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._digest.encode() + content).digest()


def _described(kind: Any) -> object:
    """A type with the names of its fields, as a caller's named tuple need not be imported."""
    members = getattr(kind, "types", ())
    return str(kind), list(getattr(kind, "fields", ())), [_described(each) for each in members]
