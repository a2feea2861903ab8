"""Digests of the toolkit's own sources, to tell whether two results come from the same code."""

import hashlib
import re
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
"""The folder that holds the packages."""

_PACKAGES = ("analysis", "codiffusion", "meanfield", "paper_figures", "stochastic")
# Parsing the files would add a tenth of a second to every command.
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
_STARTED = time.time()


def source_digest(paths: Iterable[Path], root: Path = ROOT) -> str:
    """A digest of these files and their names, the same wherever they are installed."""
    digest = hashlib.sha256()
    for name, path in sorted((_name(path, root), path) for path in paths):
        content = path.read_bytes().replace(b"\r\n", b"\n")  # as git may write them on Windows
        digest.update(name.encode() + hashlib.sha256(content).digest())
    return digest.hexdigest()[:16]


def sources_in(folders: Iterable[str], root: Path = ROOT) -> set[Path]:
    """The modules and templates in these folders, without editors' hidden copies."""
    return {
        path
        for folder in folders
        for path in (root / folder).rglob("*")
        if path.suffix in (".py", ".html") and "/." not in _name(path, root) and path.is_file()
    }


def imported_sources(module: Path, root: Path = ROOT) -> set[Path]:
    """A module and every module of the toolkit that it imports, directly or not."""
    found, waiting = {module}, [module]
    while waiting:
        new = set(_imports(waiting.pop(), root)) - found
        found |= new
        waiting += new
    return found


def edited_since_start(paths: Iterable[Path]) -> bool:
    """Whether this process may be running other code than these files now hold."""
    now = time.time()
    return any(_STARTED < path.stat().st_mtime <= now for path in paths)


def _imports(module: Path, root: Path) -> Iterator[Path]:
    for parent, names, plain in _IMPORT.findall(module.read_text(encoding="utf-8")):
        parts = (parent or plain).split(".")
        if parts[0] in _PACKAGES:
            base = root.joinpath(*parts)
            file = _file_of(base)
            if file is None:
                continue
            members = re.findall(r"(\w+)(?: as \w+)?", re.sub("#.*", "", names))
            if file.name == "__init__.py" and members:
                yield from (_file_of(base / member) or file for member in members)
            else:
                yield file


def _file_of(base: Path) -> Path | None:
    return next(filter(Path.is_file, (base.with_suffix(".py"), base / "__init__.py")), None)


def _name(path: Path, root: Path) -> str:
    return path.relative_to(root).as_posix() if path.is_relative_to(root) else path.name
