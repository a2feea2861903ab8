"""From a path to bytes, and from bytes to text. Every reader starts here."""

import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from codiffusion import limits
from codiffusion.errors import InputError
from codiffusion.readers.phrasing import option
from codiffusion.results.writing import PathLike

File = Path | zipfile.Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Ordinary tables shrink to a tenth or so. A tiny file must not be able to claim gigabytes.
_MOST_EXPANSION, _ALWAYS_UNPACKED = 100, 256 * 2**20
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,80}encoding\s*=\s*[\"']([\w.-]+)")
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as .xlsx or CSV",
    **{b"BZh%d1AY" % level: "packed with bzip2. Unpack it first" for level in range(1, 10)},
    b"\xfd7zXZ": "packed with xz. Unpack it first",
    b"$FL2": "an SPSS file. Export it as CSV or for Stata",
    b"RDX": "a file of R objects. Save the table with write.csv",
    b"X\n\0\0\0": "a file of R objects. Save the table with write.csv",
}
DAMAGE = (
    OSError,
    ValueError,
    EOFError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_FENCED = re.compile(r"\s*```\w*(\n.*\n)```\s*", re.DOTALL)
# Undecodable bytes arrive as lone surrogates. Windows itself maps its five gaps to themselves.
_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def expanded(path: PathLike) -> Path:
    try:
        return Path(path).expanduser()
    except RuntimeError:  # a name such as Excel's ~$book.xlsx
        return Path(path)


def read_bytes(path: File, stored: int | None = None) -> bytes:
    """The file's content, unpacked if it is gzipped. `stored` is the size of its archive."""
    try:
        if path.is_dir():
            raise InputError("this is a folder. Give the name of a file.")
        if isinstance(path, Path):
            check_size(path.stat().st_size)
        with path.open("rb") as stream:
            data = b"".join(_chunks(stream, stored))
    except FileNotFoundError:
        raise InputError("there is no such file.") from None
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"the file cannot be read ({error}).") from None
    return (
        _unpacked(data, stored or stored_size(path) or len(data))
        if data.startswith(b"\x1f\x8b")
        else data
    )


def stored_size(path: File) -> int:
    """The bytes that the file takes on the disk or in its archive. A pipe has none."""
    if isinstance(path, Path):
        return path.stat().st_size
    return path.root.getinfo(path.at).compress_size


def check_size(size: int, stored: int | None = None) -> None:
    """Refuse content of this size, if it is past the limit or out of proportion to its packing."""
    if size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"unpacked, the file is larger than the limit of {limits.MAX_FILE_BYTES:,} bytes. "
            "Keep only the rows and columns that you need, or use Multiplex.from_sparse."
        )
    if stored and size > max(_ALWAYS_UNPACKED, _MOST_EXPANSION * stored):
        raise InputError(
            f"these {stored:,} bytes unpack to more than {_ALWAYS_UNPACKED // 2**20} MiB, which is "
            f"past the limit of {_MOST_EXPANSION} times their size. If the file is what you "
            "expect, unpack it yourself, or save a workbook's sheet as CSV, and give that."
        )


def _chunks(stream: IO[bytes] | gzip.GzipFile, stored: int | None) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(2**20):
        size += len(chunk)
        check_size(size, stored)
        yield chunk


def _unpacked(data: bytes, stored: int) -> bytes:
    try:
        # A first pass keeps nothing, so that a file past the limit takes no memory.
        for _ in _chunks(gzip.GzipFile(fileobj=io.BytesIO(data)), stored):
            pass
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged or cut short ({error}).") from None


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text, with one kind of line end. An assumed encoding is added to `notes`."""
    for magic, what in _FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"this is {what}.")
    encoding = encoding or _marked_encoding(data)
    text = _decode_as(data, encoding) if encoding else _decode_unmarked(data, notes)
    start = text[:4096]
    if len(_CONTROL.findall(start)) > 1 + len(start) // 20:
        raise InputError(f"this is not a text file. If it is, give its {option('encoding')}.")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("the file is empty.")
    fenced = _FENCED.fullmatch(text)
    return fenced[1] if fenced else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > 4 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 4 * odd.count(0):
        return "utf-16-be"
    declared = _DECLARED.match(data)
    # Editors save a file in another encoding and leave its declaration of UTF as it was.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(
            f"the encoding {encoding!r} is unknown. Give one such as {option('encoding', 'utf-8')}."
        ) from None
    except ValueError as error:
        raise InputError(
            f"the file is not valid {encoding} ({error}). Give its {option('encoding')}."
        ) from None


def _decode_unmarked(data: bytes, notes: list[str]) -> str:
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    text = data.decode("utf-8", "surrogateescape")
    strays = re.findall("[\udc80-\udcff]+", text)
    # Western words have an accent here and there. Other scripts fill whole words with such bytes.
    if 2 * sum(len(run) for run in strays if len(run) > 2) > sum(map(len, strays)):
        raise InputError(
            f"line {line} is neither UTF-8 nor Western European text. Give the file's code page, "
            f"as in {option('encoding', 'cp1251')}, or save it as UTF-8."
        )
    notes.append(
        f"line {line} is not UTF-8, so Windows-1252 was assumed; "
        f"if labels look wrong, give {option('encoding')}"
    )
    return text.translate(_WINDOWS)


def clean(cell: str) -> str:
    """A cell without what cannot be seen: padding, and other spellings of the same letters."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip("\ufeff\u200b")
    return cell.strip().strip("\0")


def key(name: object) -> str:
    """A column's or an attribute's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())
