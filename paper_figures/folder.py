"""The output folder, which holds the files of one edition: one scale and one state of the code."""

from __future__ import annotations

import json
import os
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from codiffusion import checks
from codiffusion.errors import InputError, ResultWarning
from codiffusion.results.locking import locked
from codiffusion.results.writing import PathLike, copy_permissions, put_in_place, replacing
from paper_figures.figures import STEMS

PAGE = "index.html"
GENERATOR = '<meta name="generator" content="codiffusion">'

_RECORD = "build.json"
_FIGURE_FILES = tuple(f"{stem}.{ending}" for stem in STEMS for ending in ("png", "pdf", "csv"))


@dataclass(frozen=True)
class Folder:
    """Other files in it are never touched."""

    path: Path

    @classmethod
    def checked(cls, out: PathLike, *, for_page: bool) -> Folder:
        checks.instance("out", out, str, os.PathLike)
        folder = cls(Path(out).expanduser())
        if for_page and (folder.path / PAGE).exists() and not folder._has_report():
            raise InputError(
                f"{folder.path / PAGE} is not a report of codiffusion, and would be overwritten. "
                "Give another folder."
            )
        try:
            folder.cache.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{out} cannot be the folder of figures: {error.strerror}.") from None
        if not all(os.access(path, os.W_OK) for path in (folder.path, folder.cache)):
            raise InputError(f"The folder {out} is not writable.")
        return folder

    @property
    def cache(self) -> Path:
        return self.path / ".cache" / "codiffusion"

    @contextmanager
    def replacing(self, edition: Mapping[str, object]) -> Iterator[Path]:
        """Yield an empty folder. Its files are moved in only if all of them get written."""
        draft = self.cache / "draft"
        refusal = f"Another build is writing to {self.path}. Wait for it."
        with locked(self.cache / "lock", self.path, refusal):
            shutil.rmtree(draft, ignore_errors=True)  # a killed build leaves one
            draft.mkdir()
            try:
                yield draft
            except BaseException:
                shutil.rmtree(draft)
                raise
            try:
                self._publish(draft, edition)
            except OSError as error:
                error.add_note(f"The files that are not in place yet are in {draft}.")
                raise
            draft.rmdir()

    def _publish(self, draft: Path, edition: Mapping[str, object]) -> None:
        # In this order, an interruption leaves neither a mixture nor a page that lacks figures.
        names = sorted((path.name for path in draft.iterdir()), key=lambda name: name == PAGE)
        record, record_path = json.dumps(edition, indent=1), self.cache / _RECORD
        outdated = []
        for name in names:
            copy_permissions(self.path / name, draft / name)
        if not record_path.is_file() or record_path.read_bytes() != record.encode():
            ours = [PAGE, *_FIGURE_FILES] if self._has_report() else list(_FIGURE_FILES)
            outdated = [name for name in ours if (self.path / name).is_file()]
            for name in outdated:
                (self.path / name).unlink()
            with replacing(record_path) as new:
                new.write_bytes(record.encode())
        for name in names:
            put_in_place(draft / name, self.path / name)
        if lost := set(outdated) - set(names):
            warnings.warn(
                f"{len(lost)} files in {self.path} came from a build at another scale or with "
                "other code, and were removed. A build of all the figures draws them again.",
                ResultWarning,
                stacklevel=5,
            )

    def _has_report(self) -> bool:
        page = self.path / PAGE
        return page.is_file() and GENERATOR.encode() in page.read_bytes()
