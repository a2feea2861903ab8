"""Writing files so that a failure loses nothing and users' text stays text."""

from __future__ import annotations

import os
import re
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from codiffusion import checks
from codiffusion.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]

_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)(\s*[=+\-@]|[\t\r])")


def output_path(path: PathLike, endings: tuple[str, ...]) -> Path:
    """Check, before any work starts, that a file with one of these endings can be written."""
    checks.instance("the output path", path, str, os.PathLike)
    path = Path(path).expanduser()
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: the file name must end in {' or '.join(endings)}.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder {path.parent} is not writable.")
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft's path, with the same ending. Only a finished draft replaces `path`."""
    with replacing_together([path]) as (draft,):
        yield draft


@contextmanager
def replacing_together(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Yield a draft's path for each path. Either all the drafts replace theirs, or none does."""
    targets = [path.resolve() for path in paths]
    drafts = [
        _hidden("draft", target, path.suffix) for path, target in zip(paths, targets, strict=True)
    ]
    try:
        for draft, target in zip(drafts, targets, strict=True):
            if target.is_file():
                draft.touch(0o600)  # the file that it replaces may be private
        yield drafts
        for draft in drafts:
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
    except BaseException as error:
        for draft in drafts:
            draft.unlink(missing_ok=True)
        if isinstance(error, OSError) and error.errno and not error.filename:
            error.filename = str(paths[0])  # a full disk names no file
        raise
    if len(paths) == 1:
        put_in_place(drafts[0], targets[0])
    else:
        _put_all_in_place(drafts, targets)


def _put_all_in_place(drafts: list[Path], targets: list[Path]) -> None:
    """The earlier files are kept under second names until the last rename has worked."""
    earlier = {each: _hidden("earlier", each, each.suffix) for each in targets if each.is_file()}
    try:
        for target, kept in earlier.items():
            try:
                kept.hardlink_to(target)
            except (OSError, NotImplementedError):  # some file systems have no links
                shutil.copy2(target, kept)
        for draft, target in zip(drafts, targets, strict=True):
            put_in_place(draft, target)
    except BaseException:
        for draft, target in zip(drafts, targets, strict=True):
            if not draft.exists():  # it was put in place
                target.replace(draft)
                if target in earlier:
                    earlier[target].replace(target)
        _remove(earlier.values())
        raise
    _remove(earlier.values())


def _hidden(kind: str, target: Path, ending: str) -> Path:
    return target.with_name(f".{kind}-{secrets.token_hex(6)}{ending}")


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def put_in_place(draft: Path, target: Path) -> None:
    """Rename a finished file, with the permissions of the one that it replaces.

    On return the new name is on the disk, so whatever the file was made from may be removed.
    """
    copy_permissions(target, draft)
    try:
        draft.replace(target)
    except OSError as error:
        raise OSError(
            error.errno,
            f"{target} could not be replaced ({error.strerror}). Is it open in another program? "
            f"The finished file is kept as {draft}",
        ) from error
    with suppress(OSError):  # Windows and some network file systems cannot sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def copy_permissions(old: Path, new: Path) -> None:
    """Give `new` the group and mode of `old`, as far as that exists and the system allows."""
    with suppress(OSError):
        status = old.stat()
        with suppress(OSError, AttributeError):
            os.chown(new, -1, status.st_gid)
        new.chmod(stat.S_IMODE(status.st_mode))


def write_csv(table: pd.DataFrame, path: Path) -> None:
    with replacing(path) as draft:
        write_csv_draft(table, draft)


def write_csv_draft(table: pd.DataFrame, draft: Path) -> None:
    """Write the columns. Text that a spreadsheet would run as a formula gets an apostrophe."""
    safe = table.rename(columns=_as_text)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].map(_as_text)
    safe.to_csv(draft, index=False, lineterminator="\r\n")


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
