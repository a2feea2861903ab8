"""Numbers as people write them: with decimal commas, grouped thousands, percent signs or gaps."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.phrasing import option

_MISSING = frozenset(["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "—", "."])
_YES = "true t yes y x \xd7 * ✓ ✔ checked selected wahr ja vrai oui 1.0 1.00"
_NO = "false f no n unchecked falsch nein faux non 0.0 0.00"
_MARKS = dict.fromkeys(_YES.split(), "1") | dict.fromkeys(_NO.split(), "0")
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_PLAIN = re.compile(rf"[+-]?(?:\d+(?:\.\d*)?|\.\d+){_EXPONENT}")
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        + _EXPONENT
    )
    for mark, other in (".,", ",.")
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def unmarked(cell: str) -> str:
    """'1' for TRUE, yes or a tick, '0' for FALSE or no, and any other cell as it is."""
    return _MARKS.get(cell.lower(), cell)


def as_text(value: object) -> str:
    """A cell of a spreadsheet or of Stata, where whole numbers may be stored as floats."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell) or _readings(cell))


def is_bound(cell: str) -> bool:
    """Whether the cell only bounds a number, as "<1" does."""
    return cell.startswith(("<", ">", "≤", "≥")) and is_number(cell.lstrip("<>≤≥= "))


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    scale = 100 if cell.endswith("%") else 1
    cell = cell.removesuffix("%").rstrip()
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", cell).replace(mark, ".")) / scale
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(cell)
    }


def parse(
    cells: Sequence[str],
    place: Callable[[int], str],
    *,
    decimal: str | None = None,
    points_are_usual: bool = True,
    strict: bool = True,
) -> np.ndarray:
    """One column's numbers, with NaN for a gap.

    What is no number, or could be either of two, is an error at `place(position)` if `strict`.
    The rest of the column settles a cell such as 1,234.
    """
    if decimal != "," and points_are_usual and all(map(_PLAIN.fullmatch, cells)):
        return np.array([float(cell) for cell in cells])
    readings = [_readings(cell) for cell in cells]
    marks = {decimal} if decimal else {next(iter(each)) for each in readings if len(each) == 1}
    values = np.full(len(cells), math.nan)
    for position, (cell, found) in enumerate(zip(cells, readings, strict=True)):
        if decimal:
            found = {decimal: found[decimal]} if decimal in found else {}
        if len(set(found.values())) == 1:
            values[position] = next(iter(found.values()))
        elif found and len(marks) == 1:
            values[position] = found[next(iter(marks))]
        elif found and not marks and points_are_usual and "." in cell:
            values[position] = found["."]
        elif strict and found:
            raise InputError(
                f"{place(position)}: {cell!r} could be {min(found.values()):g} or "
                f"{max(found.values()):g}. Give the decimal mark: {option('decimal', ',')} "
                f"or {option('decimal', '.')}."
            )
        elif strict and not is_missing(cell):
            raise InputError(f"{place(position)}: {cell[:60]!r} is not a number.")
    return values


def whole(cell: str, place: str) -> int:
    """A count or a node's number in a format that allows nothing else there."""
    if not re.fullmatch(r"[0-9]{1,100}", cell):
        raise InputError(f"{place}: expected a whole number, not {cell[:60]!r}.")
    return int(cell)
