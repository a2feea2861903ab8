"""Codes that stand for nobody among the ids, or for no answer among the values of ties."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from codiffusion.errors import InputError
from codiffusion.networks.edges import counted
from codiffusion.readers.columns.column_names import Pair
from codiffusion.readers.options import Options
from codiffusion.readers.phrasing import Caveat, Settings, choices, listed, option
from codiffusion.readers.tables.cell_text import Table
from codiffusion.readers.tables.decoding import key
from codiffusion.readers.tables.delimited import SPREADSHEET_ERROR
from codiffusion.readers.tables.numerals import is_missing, is_number, unmarked

_NEGATIVE = re.compile(r"-\d+")
_SURVEY_CODE = re.compile(r"9+[5-9]|8{2,}|7{2,}|6{3,}|5{3,}")
_WORD_CODE = re.compile(
    r"(?i)\.[a-z]|\?+|no ?(body|one|answer)|refused|unknown|missing|do(n.?| no)t know"
    f"|{SPREADSHEET_ERROR.pattern}"
)
# Among 0 and 1: no answer, and RSiena's structural zero and structural one.
_SHORT_CODES = ("7", "8", "9", "10", "11")
_ALSO_NAMES = ("na", "nan", "null")

NOT_APPLIED = Caveat(f"{option('missing')} is for tables, and was not applied")


def looks_like_code(cell: str) -> bool:
    patterns = _NEGATIVE, _SURVEY_CODE, _WORD_CODE
    return cell == "0" or is_missing(cell) or any(each.fullmatch(cell) for each in patterns)


def without_nobody(
    table: Table,
    pair: Pair,
    codes: set[str],
    options: Options,
    notes: list[str],
    is_survey: bool,
    is_form: bool = False,
) -> Table:
    """Empty the ends that are `codes` or surely stand for nobody, and warn of doubtful ones."""
    labels = dict(zip(table.labels(pair), table.distinct(pair).tolist(), strict=True))
    dropped = [label for label in labels if label in codes]
    if dropped:
        notes.append(f"{listed(dropped)} read as nobody")
    if options.missing != ():
        others = {label: code for label, code in labels.items() if label not in codes}
        sure, doubtful = _likely_codes(table, pair, others, is_survey, is_form)
        if sure:
            notes.append(_caveat(f"{listed(sure)} read as nobody", sure, options))
        if doubtful:
            text = f"{listed(doubtful)} kept among the nodes, but may stand for nobody"
            notes.append(_caveat(text, sure + doubtful, options))
        dropped += sure
    if not dropped:
        return table
    cells = table.codes.copy()
    cells[:, pair] *= ~np.isin(cells[:, pair], [labels[label] for label in dropped])
    return replace(table, codes=cells)


def _caveat(text: str, codes: list[str], options: Options) -> Caveat:
    advice = option("missing", (*sorted(options.codes), *codes))
    return Caveat(f"{text}. If so, give {advice}; if not, {option('missing', ())}")


def _likely_codes(
    table: Table, pair: Pair, labels: dict[str, int], is_survey: bool, is_form: bool
) -> tuple[list[str], list[str]]:
    """The labels that surely stand for nobody, and those that may."""
    odd = [x for x in labels if (not x.isdecimal() or x[0] in "056789") and looks_like_code(x)]
    plain = labels.keys() - odd
    numbers = [int(label) for label in plain if label.isdecimal() and len(label) < 30]
    if len(plain) - 3 <= len(numbers) >= 2 * len(plain) / 3:  # such as "refused" among numbers
        odd += sorted(label for label in plain if not re.search(r"\d", label))
    are_ids = bool(plain) and all(x.isdecimal() or re.search(r"\d", x) for x in plain - set(odd))
    if sum(label.startswith("-") for label in odd) > 9:
        odd = [label for label in odd if not _NEGATIVE.fullmatch(label)]
    naming, named = table.codes[:, pair].T
    uses = np.bincount(named, minlength=len(table.words))
    most_uses = uses[[labels[label] for label in plain]].max(initial=2)
    sure: list[str] = []
    doubtful: list[str] = []
    for label in odd:
        code = labels[label]
        own, lines = naming == code, table.lines[named == code]
        is_source, is_gap = own.any(), is_missing(label) or label.startswith((".", "#"))
        if not is_source and len(np.unique(lines)) < len(lines):  # twice in one row
            is_sure = is_doubtful = True
        elif is_gap and are_ids:  # a row that names nobody declares its source a node
            is_sure = bool(np.isin(table.lines[own], table.lines[own & (named != 0)]).all())
            is_doubtful = True
        elif label.startswith("-") and not is_gap:
            is_sure, is_doubtful = are_ids and not is_source, True
        elif is_source:
            continue
        elif is_gap:
            is_name = label.lower() in _ALSO_NAMES
            is_sure, is_doubtful = is_form and not is_name, is_form or not is_name
        elif label == "0":  # many lists count their nodes from 0
            rows = np.bincount(naming)[naming]  # whoever names nobody has no other row
            is_alone = (rows[named == code] == 1).all() and np.median(rows) > 1
            is_sure, is_doubtful = is_form, bool(is_survey or is_alone) and uses[code] > 1
            is_doubtful = is_doubtful or min(numbers, default=0) > 9
        else:
            is_apart = _stands_apart(label, numbers)
            is_sure = is_form and is_apart
            is_doubtful = is_form or is_apart or uses[code] >= 1.5 * most_uses
        if is_sure or is_doubtful:
            (sure if is_sure else doubtful).append(label)
    return sure, doubtful


def _stands_apart(label: str, ids: list[int]) -> bool:
    if not label.isdecimal() or len(label) > 4 or not ids:
        return True
    return int(label) > 1.1 * max(ids) + 10 or len(label) < len(str(min(ids)))


def tie_values(
    table: Table,
    columns: int | slice,
    codes: Collection[str],
    options: Options,
    notes: list[str],
    strict: bool = True,
) -> np.ndarray:
    """The numbers in the columns, with 1 for TRUE or a mark, NaN for a gap, and 0 for `codes`."""
    texts, cells = table.factored(columns)
    words = [_as_whole(text) for text in texts]
    if found := [word for word in words if word in codes]:
        notes.append(f"{listed(found)} read as no edge")
    values = {unmarked(word) for word in words if word not in codes and not is_missing(word)}
    odd = _codes_among(values if cells.all() else values | {"0"})  # a gap is no edge either
    if odd and options.missing != ():
        text = f"among the ties, {listed(odd)} may be codes for no answer or for an impossible tie"
        notes.append(_caveat(text, [code for code in odd if code != "11"], options))
    has_marks = all(x in ("0", "1", *_SHORT_CODES) or looks_like_code(x) for x in values)
    plain = [unmarked(text) if has_marks else text for text in texts]
    plain = ["0" if word in codes else text for word, text in zip(words, plain, strict=True)]
    marked = replace(table, words=plain, codes=cells.reshape(len(table), -1))
    numbers = marked.numbers(slice(None), options.decimal, strict).reshape(cells.shape)
    unknown = int((np.isnan(numbers) & (cells != 0)).sum())
    if strict and unknown:
        notes.append(f"{counted(unknown, 'missing value')} read as no edge")
    return numbers


def _as_whole(text: str) -> str:
    """10 for 10.0 and for 1.000e+01, as NumPy writes it. In 10.000 the point may mark thousands."""
    if not re.fullmatch(r"-?\d{1,9}(\.00?|(\.\d+)?[eE]\+?0?\d)", text) or float(text) % 1:
        return text
    return str(int(float(text)))


def _codes_among(values: set[str]) -> list[str]:
    """The values that stand apart from a scale that begins at 0, as 9 does from 0 and 1."""
    odd = sorted(x for x in values - {"0", "-1"} if x in _SHORT_CODES or looks_like_code(x))
    scale = values.difference(odd)
    if scale == {"0", "1"}:
        return odd
    if not {"0"} < scale <= set(map(str, range(11))):
        return []
    # Counts and ratings run on into 7 to 11, and codes leave a gap.
    short = [int(x) for x in odd if x in _SHORT_CODES]
    runs_on = bool(short) and min(short) <= max(map(int, scale)) + 2
    return [x for x in odd if not (runs_on and x in _SHORT_CODES)]


def which_means_no(cause: str, values: list[str], options: Options) -> str:
    """A message that offers each of the values as the code for no edge."""
    given = sorted(options.codes)
    readings: dict[str, Settings] = {
        f"{value!r} means no edge": {"missing": (*given, value)} for value in sorted(values)
    }
    return choices(cause, readings | {"all are edges": {"missing": ()}})


def check_complete(where: str, values: list[str], options: Options, notes: list[str]) -> None:
    """Every pair is an edge. Unless the values are weights, one of them was meant to say no."""
    values = [value for value in values if not is_missing(value)]
    if 1 < len(values) <= 10 and not options.weight and options.missing != ():
        message = which_means_no(f"no 0 is in {where}, so every pair is an edge", values, options)
        if len(values) == 2 or options.layers:
            raise InputError(message)
        notes.append(Caveat(message))


def answers_as_marks(table: Table, column: int, options: Options, notes: list[str]) -> Table:
    """The column alone, with 1 for an answer such as 'often', once it is clear what says no."""
    answers, cells = table.factored(column)
    words = [x for x in answers if not (is_number(unmarked(x)) or is_missing(x))]
    no = {word: x for word in words for x in options.codes if key(word) == key(x) != ""}
    if yes := [word for word in words if word not in {*no, *options.codes}]:
        cause = f"column {table.title(column)} holds {listed(yes)}"
        if "1" in map(unmarked, answers):
            advice = option("missing", (*sorted(options.codes), *yes))
            raise InputError(f"{cause} among its ties. If that is no answer, give {advice}.")
        is_mark = len(yes) == 1 and not looks_like_code(yes[0])
        if yes == words and not is_mark and options.missing != ():
            raise InputError(which_means_no(cause, yes, options))
        notes.append(f"{listed(yes)} in column {table.title(column)} read as an edge")
    marks = ["1" if x in yes and not options.weight else no.get(x, x) for x in answers]
    return replace(table, words=marks, codes=cells[:, None])
