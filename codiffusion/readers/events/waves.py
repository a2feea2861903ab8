"""Wide tables, in which each time has a column of its own."""

from __future__ import annotations

import re
from collections.abc import Iterable

from codiffusion.readers.events import spellings
from codiffusion.readers.events.time_columns import is_time
from codiffusion.readers.tables import Table
from codiffusion.readers.tables.decoding import key

Series = dict[int, str]
"""For each column of one variable, the time in its heading."""

_TIME = re.compile(r"\d+(?:(?:[-/.:]|-?[MQWHmqwh]|_(?=\d\d(?!\d)))\d+)*(?: 00:00:00)?")
_MARK = re.compile(r"(?i)(^|[\W_])(w|wave|t|time|x|y|yr|year|round|period)[\W_]*$")


def series_in(table: Table, columns: Iterable[int]) -> dict[str, Series]:
    """The columns by their stems: 'use_w1', 'use_w2' and 'w3_use' are the series 'use'."""
    found: dict[str, Series] = {}
    for column in columns:
        if split := _split(table.heading(column)):
            found.setdefault(split[0], {})[column] = split[1]
    return {
        stem: series
        for stem, series in found.items()
        if len(set(series.values())) == len(series) > 1
    }


def stem_of(name: str) -> str:
    """The stem that the user means by 'use', 'use_*' or 'use_w'."""
    return key(_MARK.sub("", name.partition("*")[0]) + name.partition("*")[2])


def _split(heading: str) -> tuple[str, str] | None:
    heading = re.sub(r"\s*\[YR\d{4}\]$", "", heading)  # as the World Bank repeats each year
    is_worded = spellings.read(heading, "number") or spellings.DAY_AND_MONTH.fullmatch(heading)
    if is_time(heading) and not (is_worded and heading[0].isalpha()):
        return "", heading
    for gap in re.finditer(r"[\s_.]+", heading):
        stem, rest = heading[: gap.start()], heading[gap.end() :]
        if not re.search(r"\d", stem) and re.match(r"\d|[A-Za-z]{3}|Q\d", rest) and is_time(rest):
            return key(_MARK.sub("", stem)), rest
    times = list(_TIME.finditer(heading))
    if not times:
        return None
    time = times[-1]
    stem = _MARK.sub("", heading[: time.start()]) + heading[time.end() :]
    return key(stem), time[0].replace("_", "-")
