"""Columns that say whether a person had adopted, and not when."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from codiffusion.readers.events.advice import Settings
from codiffusion.readers.events.codes import Cells, is_gap, spelled
from codiffusion.readers.tables.numerals import is_number, parse, unmarked

NO, YES, GAP = 0, 1, -1

_YES = re.compile(r"(has )?adopted|adopter|adoption|event|fail(ed|ure)|user|observed|uncensored")
_NO = re.compile(r"(not|non|no|never)[ _-]?(yet|adopt(ed|er|ion)|event|user)?|(right[ -])?censored")
_SURVEY_CODE = re.compile(r"[789]|9+[789]|-\d+")  # for "don't know" and the like
_MOST_VALUES = 6


class Flag(NamedTuple):
    """What a column says of each row, and how that was settled."""

    said: np.ndarray  # (row,): YES, NO or GAP
    adopted: list[str]  # the cells that mean adopted


def values_of(cells: Cells) -> list[str]:
    return sorted({spelled(text) for text in cells.texts if not is_gap(text)})


def is_plain(cells: Cells) -> bool:
    """Whether every cell is 0 or 1, yes or no, or the like."""
    meanings = [_meaning(*pair) for pair in zip(cells.texts, cells.aliases, strict=True)]
    return None not in meanings and bool({YES, NO} & set(meanings))


def may_be_flag(cells: Cells) -> bool:
    """Whether the column has two values, perhaps beside a survey's codes for no answer."""
    if len(cells.texts) > _MOST_VALUES:
        return False
    values = [value for value in values_of(cells) if not _SURVEY_CODE.fullmatch(value)]
    words = [value for value in values if not re.search(r"\d", value)]
    is_pair = set(values) <= {"0", "1"} or set(values) <= {"1", "2"}
    return is_plain(cells) or (bool(values) and (is_pair or words == values))


def read_flag(
    cells: Cells, is_inverse: bool, adopted: set[str], unknown: set[str], when: np.ndarray | None
) -> Flag | None:
    """The flag of each row, or None if it is not clear which value means adopted.

    `when` holds the rows' times if each person has one row. The censored can then be known by
    having no time, or only the very last.
    """
    is_empty = np.array([is_gap(text) for text in cells.texts], bool) & ~cells.among(adopted)
    is_unknown = cells.among(unknown)
    answers = np.flatnonzero(~is_empty & ~is_unknown)
    meanings = [_meaning(cells.texts[n], cells.aliases[n], is_inverse) for n in answers]
    said = np.full(len(cells.texts), GAP)
    if adopted:
        said[answers] = cells.among(adopted)[answers]
        if said[answers].all():  # only a tick or nothing
            said[is_empty & ~is_unknown] = NO
    elif None not in meanings:
        said[answers] = meanings
    elif (censored := censored_value(cells, answers, when)) is not None:
        said[answers] = answers != censored
    else:
        return None
    if not adopted and len(set(said[answers])) == 1 and (said[answers[0]] == YES) != is_inverse:
        said[is_empty & ~is_unknown] = 1 - said[answers[0]]  # only a tick or nothing
    return Flag(said[cells.of_row], [cells.texts[n] for n in np.flatnonzero(said == YES)])


def censored_value(cells: Cells, answers: np.ndarray, when: np.ndarray | None) -> int | None:
    """The one of two values whose rows have no time but the last, if the other's rows do."""
    if when is None or len(answers) != 2 or not np.isfinite(when).any():
        return None
    is_early = when < when[np.isfinite(when)].max()
    early = [int(is_early[cells.of_row == value].sum()) for value in answers]
    if min(early) > 0 or max(early) < 2:
        return None
    censored = int(answers[np.argmin(early)])
    # One adopter at the last time proves nothing.
    return censored if (cells.of_row == censored).sum() > 1 else None


def readings(cells: Cells, unknown: tuple[str, ...]) -> dict[str, Settings]:
    """The options that would settle which value means adopted."""
    values = values_of(cells)
    codes = [value for value in values if _SURVEY_CODE.fullmatch(value)]
    more = {"unknown": ",".join(dict.fromkeys([*unknown, *codes]))} if codes else {}
    answers = [value for value in values if value not in codes]
    ways: dict[str, Settings] = {
        f"{value} means adopted": {"adopted": value, **more} for value in answers[:_MOST_VALUES]
    }
    if 2 < len(answers) <= 2 * _MOST_VALUES and answers[0].isdecimal():  # such as how often
        ways[f"all but {answers[0]} do"] = {"adopted": ",".join(answers[1:]), **more}
    return ways


def _meaning(text: str, label: str, is_inverse: bool = False) -> int | None:
    """A value label that says yes or no counts for more than its number."""
    if is_gap(text):
        return GAP
    for word in (spelled(label), spelled(text)):
        if is_number(word):
            word = f"{parse([word], str, strict=False)[0]:g}"
        if unmarked(word) in ("0", "1"):
            is_yes = unmarked(word) == "1"
            return YES if is_yes != is_inverse else NO
        if _YES.fullmatch(word):
            return YES
        if _NO.fullmatch(word):
            return NO
    return None
