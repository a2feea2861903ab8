"""The roles of the columns in a table of adoptions."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable
from itertools import combinations

import numpy as np

from codiffusion.errors import InputError
from codiffusion.readers.events import flags, waves
from codiffusion.readers.events.advice import Settings, choices
from codiffusion.readers.events.codes import cells_of, is_gap
from codiffusion.readers.events.columns import Roles
from codiffusion.readers.events.opening import INDEX
from codiffusion.readers.events.time_columns import is_time
from codiffusion.readers.tables import Table, numerals

TIMES = ("adopted_a", "adopted_b")
FLAGS = ("event_a", "event_b")
ROLES = (
    "node", "run", "contagion", "time", *TIMES, "event", "censored", *FLAGS, "dormant", "end",
    "entry",
)  # fmt: skip

NODE = ("node", "node(id|label|name)|id", "name|label|person|respondent|actor|user|ego|vertex")
UNIT = "time|year|date|month|week|day|step|period|wave"
PLAIN_TIME = f"t|{UNIT}|year(month|quarter|week|monthday)"
OTHER_TIME = (
    "(surv(ival)?|event|analysis)(time|date)|duration|futime|tte|timetoevent|timestamp|datetime"
    "|quarter|round|yr|hour|(time|year|month|week|day)s|t?stop"
)
SURE_TIME = f"toa|adopted([ab]|at|on|in)|.*adopt.*({UNIT})|({UNIT}).*adopt.*|tadopt.*"
_EVENT = (
    "event|(has|is|ever)?adopt(ed|er|ion|s)?(flag|status|dummy|yn)?|event(flag|observed|status)"
)
_STATUS = "status|observed|e|d|delta|fail(ed|ure)?|outcome"
_CENSORED = "(is|right)?cens(or(ed|ing)?)?"
END = (
    f"(t|{UNIT})?(end|exit)({UNIT})?|(end|last)(of)?(obs|observation|followup|study)({UNIT})?"
    f"|(obs|observation|followup|study)(end|until)|last(seen|observed|contact|wave)({UNIT})?"
    f"|observeduntil|cens(or(ed|ing)?)?({UNIT}|at|on)?|(t|{UNIT})cens(or(ed|ing)?)?"
    f"|(t|{UNIT})max|(max|last|final)(t|{UNIT})|horizon"
    f"|(left|dropout|droppedout)({UNIT}|at|in|on)?"
)
_ENTRY = f"t?start({UNIT})?|entry({UNIT})?|t0"

IsNode = Callable[[Hashable], bool]


class AdoptionRoles(Roles):
    """In a wide panel, `series` holds the columns of each event in place of one column."""

    series: dict[str, waves.Series]
    network_size: int

    def find(self, is_node: IsNode, network_size: int) -> None:
        self.network_size = network_size
        self._take_asked_series()
        self.recognise("node", *NODE)
        self.recognise("run", "run", "cascade(id)?")
        if not self.series:
            self._find_times()
        if not self.series and not self._has_times():
            self._find_series()
        self._find_node(is_node)
        if not self.series and not self._has_times():
            self._take_last_column_for_time()
        if "node" not in self:
            raise self.lacking("nodes", "node=1,adopted_a=2")
        if not self.series and not self._has_times():
            raise self.lacking("times of adoption", "node=1,adopted_a=2")
        if self.series:
            self.recognise("dormant", "dormant")
        else:
            self._find_flags()
        self._find_end()

    def repeats_people(self) -> bool:
        keys = [self[role] for role in ("node", "run", "contagion") if role in self]
        return "node" in self and not self.tell_apart(keys)

    def as_panel(self) -> dict[str, Settings]:
        """The ways in which columns of yes and no could tell a person's rows apart."""
        columns = [each for each in self.spare() if flags.may_be_flag(cells_of(self.table, each))]
        if "time" not in self or not columns:
            return {}
        ways = {}
        for chosen in [*combinations(columns[:6], 1), *combinations(columns[:3], 2)]:
            titles = " and ".join(map(self.table.title, chosen))
            named = dict(zip(TIMES, chosen, strict=False))
            ways[f"a panel of {titles}"] = self.setting(time=self["time"], **named)
        return ways

    def _has_times(self) -> bool:
        return any(role in self for role in ("time", *TIMES))

    def is_flag(self, column: int) -> bool:
        return flags.may_be_flag(cells_of(self.table, column))

    def _take_asked_series(self) -> None:
        """A name that is no column may be the stem of a column for each wave."""
        self.series = {}
        known = waves.series_in(self.table, range(self.table.width))
        for role in (*TIMES, "dormant"):
            name = self.asked.get(role, "")
            is_column = name.isdecimal() or name in (self.table.names or [])
            if name and not is_column and waves.stem_of(name) in known:
                self.series[role] = known[waves.stem_of(name)]
                self.reserved |= set(self.series[role])
        self.take_asked(but=self.series)
        if self.series and self._has_times():
            raise InputError("columns can name a column for each wave, or one of times; not both.")

    def _find_series(self) -> None:
        found = {
            stem: series
            for stem, series in waves.series_in(self.table, self.spare()).items()
            if all(self.is_flag(each) or not self.table.sample(each) for each in series)
        }
        for role, pattern in {
            "adopted_a": "(adopted)?a",
            "adopted_b": "(adopted)?b",
            "dormant": "dormant",
        }.items():
            stems = [stem for stem in found if re.fullmatch(pattern, stem)]
            if stems and self.is_open(role):
                self.series[role] = found.pop(stems[0])
        if not set(TIMES) & set(self.series) and len(found) > 1:
            ways = {}
            for chosen in [*combinations(list(found)[:6], 1), *combinations(list(found)[:3], 2)]:
                named = {role: f"{stem}*" for role, stem in zip(TIMES, chosen, strict=False)}
                ways[" and ".join(map(repr, chosen))] = self.setting(**named)
            raise InputError(choices("several variables have a column for each wave", ways))
        if not set(TIMES) & set(self.series):
            self.series = (self.series | {"adopted_a": found.popitem()[1]}) if found else {}
        self.reserved |= {column for series in self.series.values() for column in series}

    def _find_times(self) -> None:
        if not {"time", "contagion"} & set(self.asked) or self._has_flags_for_times():
            for role, letter in zip(TIMES, "ab", strict=True):
                self.recognise(role, f"adopted{letter}")
        if "time" not in self:
            for role, flag, letter in zip(TIMES, FLAGS, "ab", strict=True):
                own = self.matching(f"(t|toa|duration|{UNIT}){letter}")
                if own and role in self and self.is_open(flag) and self.is_flag(self[role]):
                    self.found[flag] = self.found.pop(role)
                    self.found[role] = own[0]
                self.choose(role, own)
        self.recognise("dormant", "dormant")
        named = [role for role in TIMES if role in self]
        if named and "time" not in self:
            are_flags = all(self.is_flag(self[role]) for role in named)
            is_filled = all(self.table.codes[:, self[role]].all() for role in named)
            if are_flags and (is_filled or self.repeats_people()):
                self.recognise("time", PLAIN_TIME, OTHER_TIME)
        if not named:
            self.recognise(
                "contagion", "contagion", "innovation|product|policy|behaviou?r|practice|technology"
            )
            self._find_time()
        if "time" in self:
            for role, flag in zip(TIMES, FLAGS, strict=True):
                if role in self and flag not in self:
                    self.found[flag] = self.found.pop(role)
        if self._has_times() and self.repeats_people():
            self.recognise("run", "trial|diffusion|replicate|simulation")

    def _has_flags_for_times(self) -> bool:
        return "contagion" not in self and any(map(self.is_flag, self.matching("adopted[ab]")))

    def _find_time(self) -> None:
        """A column such as 'adopted' holds times, unless its cells say only yes or no."""
        in_series = {
            column
            for series in waves.series_in(self.table, self.spare()).values()
            for column in series
        }
        adoption = self.matching(".*adopt.*|toa")
        has_other = bool(self.matching(f"{PLAIN_TIME}|{OTHER_TIME}")) or len(adoption) > 1
        no_times = set()
        for column in adoption:
            cells = cells_of(self.table, column)
            is_yes_or_no = flags.is_plain(cells) and not any(map(is_gap, cells.texts))
            is_pair = [len(text) for text in cells.texts] == [1, 1]  # such as 1 and 5
            is_doubtful = has_other or is_yes_or_no or column in in_series
            if (is_pair or flags.may_be_flag(cells)) and is_doubtful:
                no_times.add(column)
        self.recognise("time", "adoptiontime", SURE_TIME, but=no_times)
        if self.repeats_people() and any(map(self.is_flag, self.matching(f"{_EVENT}|{_STATUS}"))):
            self.recognise("time", PLAIN_TIME)  # and not such as 'adopting_neighbours'
        self.recognise("time", ".*adopt.*", PLAIN_TIME, OTHER_TIME, but=no_times)

    def _take_last_column_for_time(self) -> None:
        """One column that is left, beside a flag and the start of an interval, holds the times."""
        marked = self.matching(f"{_EVENT}|{_STATUS}|{_CENSORED}")
        others = [each for each in self.spare() if each not in marked or not self.is_flag(each)]
        if len(others) == 2:
            others = [each for each in others if each not in self.matching(_ENTRY)]
        if len(others) == 1 and self.is_open("time"):
            self.found["time"] = others[0]

    def _find_node(self, is_node: IsNode) -> None:
        """Without a telling heading, the nodes are in a column whose cells are in the network."""
        if not self.is_open("node"):
            return
        table = self.table

        def share_known(column: int) -> float:
            return float(np.mean([is_node(label) for label in table.labels(column)] or 0))

        marked = self.matching(f"{_EVENT}|{_STATUS}|{_CENSORED}")
        others = [each for each in self.spare() if each not in marked]
        needs_time = not self.series and not self._has_times()
        unnamed = [each for each in self.unnamed() if each not in self.found.values()]
        if needs_time and len(others) == 1 and unnamed:
            others = []
        likely = [column for column in others if share_known(column) >= 0.5]
        for column in unnamed:
            is_everyone = len(table) == self.network_size and share_known(column) == 1
            if is_everyone and table.is_unique(column) and not any(map(table.is_unique, likely)):
                likely = [column]
            elif table.heading(column) == INDEX and table.is_counter(column):
                continue  # row numbers are no labels
            elif not likely and (not others or share_known(column) >= 0.5):
                likely = [column]
        likely = likely or others[:1]
        # A column of row numbers can pass for the nodes, and would shuffle the people.
        alike = [column for column in likely[1:] if table.is_unique(column)]
        self.choose("node", likely[:1] if needs_time else likely[:1] + alike)

    def _find_flags(self) -> None:
        for flag, letter in zip(FLAGS, "ab", strict=True):
            columns = self.matching(f"({_EVENT}|{_STATUS}){letter}")
            has_time = f"adopted_{letter}" in self or ("time" in self and "contagion" not in self)
            if has_time and self.asked.get(f"adopted_{letter}") != "":
                self.choose(flag, [column for column in columns if self.is_flag(column)])
        is_settled = any(not self.is_open(role) for role in ("event", "censored", *FLAGS))
        if "time" in self and not self.tell_apart([self["node"], self["time"]]):
            # A time of adoption that is repeated in each row of a panel needs no flag.
            is_settled |= (
                bool(re.fullmatch(SURE_TIME, self.keys[self["time"]])) and self.repeats_people()
            )
        if not is_settled and not all(role in self for role in TIMES):
            candidates = [
                (not flags.is_plain(cells), rank, column, role)
                for rank, (role, pattern) in enumerate(
                    [("event", _EVENT), ("censored", _CENSORED), ("event", _STATUS)]
                )
                for column in self.matching(pattern)
                if len((cells := cells_of(self.table, column)).texts) <= 6
                and (flags.may_be_flag(cells) or (role == "event" and len(self.table) > 12))
            ]
            if candidates:
                *_, column, role = min(candidates)
                self.found[role] = column
        if "event" in self and "censored" in self:
            raise InputError("columns can name event or censored, but not both.")
        if any(role in self for role in ("event", "censored", *FLAGS)):
            self.choose("entry", self.matching(_ENTRY)[:1])

    def _find_end(self) -> None:
        """A column of ends must be on the scale of the times. Those who never adopt have one."""
        times = [self[role] for role in ("time", *TIMES) if role in self]
        scale = [cell for column in times for cell in self.table.sample(column)]
        scale += [time for series in self.series.values() for time in series.values()]
        columns = [
            column
            for column in self.matching(END)
            if not self.is_flag(column)
            and _is_on_scale(self.table.sample(column), scale)
            and not _is_only_for_adopters(self.table, column, times)
        ]
        self.choose("end", columns if len(columns) == 1 else [])


def _is_on_scale(cells: list[str], times: list[str]) -> bool:
    if not cells or not times or not all(map(is_time, cells[:50])):
        return False
    ends, others = (numerals.parse(each, str, strict=False) for each in (cells, times))
    if np.isnan(ends).mean() > 0.5 or np.isnan(others).mean() > 0.5:
        return bool(np.isnan(ends).mean() > 0.5 and np.isnan(others).mean() > 0.5)
    low, high = np.nanquantile(others, [0.25, 0.75])
    return bool(low <= np.nanmax(ends) and np.nanmedian(ends) <= high + 20 * (high - low + 1))


def _is_only_for_adopters(table: Table, column: int, times: list[int]) -> bool:
    """Such a column is more likely the end of use."""
    is_filled = np.array([not is_gap(str(word)) for word in table.words])[table.codes]
    never = ~is_filled[:, times].any(axis=1)
    return bool(times and never.any() and not is_filled[never, column].any())
