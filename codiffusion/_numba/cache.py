"""The cache of compiled code. Whatever is wrong with it costs a compile, never a run.

numba's own watches only the file of the function, and trusts whatever it finds on disk.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from codiffusion import digests
from codiffusion.progress import announce

_CHECKSUM_BYTES = 32
_VERSIONS = f"{numba.__version__} {sys.implementation.cache_tag}"


def cache_for(function: Callable[..., object]) -> Any:
    """What a dispatcher asks for machine code before it compiles, and hands it afterwards."""
    with suppress(OSError, RuntimeError):  # no source to read, or no folder to write to
        if digest := _digest_of(Path(function.__code__.co_filename).resolve()):
            return _DiskCache(function, digest)
    return _NoCache()


@cache
def _digest_of(module: Path) -> str | None:
    sources = digests.imported_sources(module)
    return None if digests.edited_since_start(sources) else digests.source_digest(sources)


class _NoCache(caching.NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        announce(
            "Compiling, which takes some seconds. The code cannot be kept for next time; "
            "if that goes on, set NUMBA_CACHE_DIR to a folder that you can write to."
        )


class _DiskCache(caching.FunctionCache):
    def __init__(self, function: Callable[..., object], digest: str) -> None:
        super().__init__(function)
        stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        self._cache_file = _Files(Path(self.cache_path), stem, digest)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # unpickling can raise anything
            if (found := super().load_overload(sig, target_context)) is not None:
                return found
        announce("Compiling, which takes some seconds. The code is kept for next time.")
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _Files:
    """One file for each signature and processor, so that processes share no index to race for.

    Its checksum covers the sources too. Stale, damaged and half-written files all fail it, and
    are overwritten.
    """

    def __init__(self, folder: Path, stem: str, digest: str) -> None:
        self._folder, self._stem, self._digest = folder, stem, digest

    def load(self, key: tuple[Any, ...]) -> Any:
        written = self._path(key).read_bytes()
        checksum, content = written[:_CHECKSUM_BYTES], written[_CHECKSUM_BYTES:]
        if checksum != self._checksum(content):
            return None
        saved_key, code = pickle.loads(content)
        return code if saved_key == key else None

    def save(self, key: tuple[Any, ...], code: Any) -> None:
        path, content = self._path(key), serialize.dumps((key, code))
        path.unlink(missing_ok=True)  # it may be another user's
        path.write_bytes(self._checksum(content) + content)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._stem}-*.nbc"):
            path.unlink()

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature, processor, *_ = key
        name = f"{_VERSIONS} {processor} {[_described(kind) for kind in signature]}"
        return self._folder / f"{self._stem}-{hashlib.sha256(name.encode()).hexdigest()[:16]}.nbc"

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._digest.encode() + content).digest()


def _described(kind: Any) -> object:
    """A type with the names of its fields, as a caller's named tuple need not be imported."""
    members = getattr(kind, "types", ())
    return str(kind), list(getattr(kind, "fields", ())), [_described(each) for each in members]
