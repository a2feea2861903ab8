"""Adjacency lists with a colon or an arrow after each respondent, as in ``Ann: Bo, Cy``."""

import re

from codiffusion.errors import InputError
from codiffusion.readers.columns import nominations
from codiffusion.readers.phrasing import Caveat, Settings, choices
from codiffusion.readers.tables import delimited

_MARK = "(?::|->|=>|\u2192)"
_ROW = re.compile(rf"([^\t;,|:]+?){_MARK}(.*)")
_NAMES_NOBODY = re.compile(r"\w*+[^\w:>\u2192]*+")
_TIME_OF_DAY = re.compile(r"(.* )?\d\d?:\d\d\b")


def sample_of(text: str) -> list[str]:
    """Some lines from the top, without what is quoted."""
    lines = delimited.sample_lines(text[:1_000_000].split("\n"))
    return [re.sub(r'"[^"]*"', "x", line) for line in lines]


def marked_rows(sample: list[str]) -> list[tuple[str, str]]:
    """What precedes and follows the mark in each row, or nothing unless that is the rule."""
    matches = [_ROW.match(line) for line in sample if not _NAMES_NOBODY.fullmatch(line)]
    first = next((number for number, match in enumerate(matches) if match), 0)
    if first <= len(matches) / 2 and len(matches) > 2:
        matches = matches[first:]  # below titles and a header
    rows = [(match[1], match[2]) for match in matches if match]
    is_usual = 2 * len(rows) > len(matches) and _are_spaced(rows)
    return rows if is_usual or len(rows) == len(matches) else []


def _are_spaced(rows: list[tuple[str, str]]) -> bool:
    return all(rest[:1] in ("", " ", "\t") for _, rest in rows)


def without_marks(text: str, delimiter: str) -> str:
    return re.sub(rf"(?m)^([^\n:#]+?){_MARK}[ \t]*", lambda row: row[1] + delimiter, text)


def question(text: str, notes: list[str]) -> bool:
    """Whether a table seems to hold such lists. It is then refused, or in doubt draws a warning."""
    sample = sample_of(text)
    rows = marked_rows(sample)
    if not rows or all(map(_TIME_OF_DAY.match, sample[-len(rows) :])):
        return False
    if any(re.search(_MARK, rest) for _, rest in rows):
        return False  # labels such as GO:17
    lists = [re.split(r"\s*[\t;,|]\s*|\s+", rest.strip()) for _, rest in rows]
    heads = {head.strip() for head, _ in rows}
    is_spaced = _are_spaced(rows)
    is_named = not heads.isdisjoint(name for names in lists for name in names)
    has_several = max(map(len, lists)) > 1
    if not is_spaced and not (is_named and has_several and len(heads) == len(rows)):
        return False
    readings: dict[str, Settings] = {
        nominations.MEANING: {"format": "adjlist"},
        "each row is one edge": {"format": "edges"},
    }
    message = choices(f"rows such as {sample[-1][:60]!r} look like lists", readings)
    # In "1 -> 2 5" the mark is a column of its own, and the 5 may be a weight.
    is_column = is_spaced and all(head[-1].isspace() for head, _ in rows)
    if is_named and not is_column:
        raise InputError(message)
    if not is_column or has_several:
        notes.append(Caveat(f"the file was read as a table, but {message}"))
    return True
