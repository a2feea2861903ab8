"""The one data file in a zip archive."""

import io
import re
import zipfile

from codiffusion.errors import InputError
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables.decoding import DAMAGE, File, check_size, read_bytes, stored_size

_ABOUT_THE_DATA = "read[ _-]?me|licen[cs]e|copying|citation|code_?book"
_NEVER_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.(?!\.?/)|~\$|(thumbs\.db|desktop\.ini)$)"  # what systems leave behind
    rf"|(^|/)({_ABOUT_THE_DATA})(\.txt)?$"
    r"|(/|\.(md|rst|readme|cff|pdf|docx?|html?|bib|png|jpe?g|py|r|do))$",
    re.IGNORECASE,
)
# The name codebook_2019.csv is that of a document, unless nothing else could be the data.
_SELDOM_DATA = re.compile(
    rf"(^|/)(({_ABOUT_THE_DATA})(?![a-z])[^/]*|(read_?me|licen[cs]e)[^/]*\.txt)$", re.IGNORECASE
)


def open_file(path: File, companions: str = "$^") -> tuple[File, bytes]:
    """The file and its content, or those of the one data file in it if it is an archive.

    Files whose names match `companions` belong to the data file, and don't count.
    """
    data = read_bytes(path)
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return path, data
    stored = stored_size(path) or len(data)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_size(sum(member.file_size for member in archive.infolist()), stored)
        if "[Content_Types].xml" in archive.namelist():
            # A workbook's parts are read whole, so the sizes that they state must be true.
            if part := archive.testzip():
                raise zipfile.BadZipFile(f"its part {part!r:.60} fails its checksum")
            return path, data
    except InputError:
        raise
    except (*DAMAGE, NotImplementedError) as error:
        raise InputError(f"the zip archive is damaged or cut short ({error}).") from None
    names = _data_files(archive.namelist(), companions)
    if len(names) != 1 or names[0].lower().endswith(".zip") or "mimetype" in names:
        raise InputError(
            f"the zip archive must hold one data file, but holds {listed(names) or 'none'}. "
            "Unpack it, and give the file that you want."
        )
    member = zipfile.Path(archive, names[0])
    return member, read_bytes(member, stored)


def _data_files(names: list[str], companions: str) -> list[str]:
    """The members that are likeliest to be the data."""

    def doubts(name: str) -> tuple[bool, bool]:
        is_companion = re.search(companions, paths[name], re.IGNORECASE)
        return bool(is_companion), bool(_SELDOM_DATA.search(paths[name]))

    paths = {name: name.replace("\\", "/") for name in names}  # as Windows may write them
    names = [name for name in names if not _NEVER_DATA.search(paths[name])]
    least = min(map(doubts, names), default=None)
    return [name for name in names if doubts(name) == least]
