import datetime

import numpy as np
import pandas as pd
import pytest

from codiffusion import InputError
from codiffusion.readers.events import Calendar
from tests.codiffusion.readers.events.reading import A, N, last_of, read, steps_of

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")


def table_of(times, heading="time"):
    """The times of the steps 0 to 4, at which the nodes adopt as in `A`."""
    times = times.split("|") if isinstance(times, str) else list(times)
    return pd.DataFrame({"id": range(1, 6), heading: [[*times, None][step] for step in A]})


def hours(frequency, first="2021-03-27 12:00", zone=None):
    return pd.date_range(first, periods=5, freq=frequency, tz=zone)


SPELLED = [
    ("2020M11|2020M12|2021M01|2021M02|2021M03", "time", "1 month"),
    ("2020m11|2020m12|2021m1|2021m2|2021m3", "time", "1 month"),
    ("11/2020|12/2020|1/2021|2/2021|3/2021", "time", "1 month"),
    ("2020/11|2020/12|2021/01|2021/02|2021/03", "time", "1 month"),
    ("November, 1953|December, 1953|January, 1954|February, 1954|March, 1954", "time", "1 month"),
    ("202011.0|202012.0|202101.0|202102.0|202103.0", "time", "1 month"),
    ("2020-12-30|2021-01-30|2021-02-28|2021-03-30|2021-04-30", "time", "1 month"),
    ("2020.11|2020.12|2021.01|2021.02|2021.03", "month", "1 month"),
    ("2000.83|2000.92|2001|2001.08|2001.17", "year", "1 month"),
    ("2000.875|2000.958|2001.042|2001.125|2001.208", "year", "1 month"),
    ("44136|44166|44197|44228|44256", "date", "1 month"),
    ("Q3 2020|Q4 2020|Q1 2021|Q2 2021|Q3 2021", "time", "1 quarter"),
    ("2020-q3|2020-q4|2021-q1|2021-q2|2021-q3", "time", "1 quarter"),
    ("3Q2020|4Q2020|1Q2021|2Q2021|3Q2021", "time", "1 quarter"),
    ("Q3-20|Q4-20|Q1-21|Q2-21|Q3-21", "time", "1 quarter"),
    ("2020 T3|2020 T4|2021 T1|2021 T2|2021 T3", "time", "1 quarter"),
    ("97/98|98/99|99/00|00/01|01/02", "year", "1 year"),
    (hours("100ms"), "time", "0.1 seconds"),
    ("20203|20204|20211|20212|20213", "quarter", "1 quarter"),
    ("2020.3|2020.4|2021.1|2021.2|2021.3", "quarter", "1 quarter"),
    ("2020.5|2020.75|2021|2021.25|2021.5", "year", "1 quarter"),
    ("2020H1|2020H2|2021H1|2021H2|2022H1", "time", "2 quarters"),
    ("2020-W52|2020-W53|2021-W01|2021-W02|2021-W03", "time", "1 week"),
    ("2020W52|2020W53|2021W01|2021W02|2021W03", "time", "1 week"),
    ("2020-52|2020-53|2021-01|2021-02|2021-03", "time", "1 week"),
    ("202052|202053|202101|202102|202103", "week", "1 week"),
    ("2020w51|2020w52|2021w1|2021w2|2021w3", "time", "1 week"),
    (pd.period_range("2020-12-20", periods=5, freq="W"), "time", "1 week"),
    (pd.to_datetime(["2020-12-16", "2020-12-23", "2021-01-01", None, "2021-01-15"]), "t", "1 week"),
    ("2001-02|2002-03|2003-04|2004-05|2005-06", "year", "1 year"),
    ("1998/99|1999/00|2000/01|2001/02|2002/03", "time", "1 year"),
    ("2001–2002|2002–2003|2003–2004|2004–2005|2005–2006", "time", "1 year"),
    ("200102|200203|200304|200405|200506", "time", "1 year"),
    ("30dec2020|31dec2020|01jan2021|02jan2021|03jan2021", "time", "1 day"),
    ("2020-W53-6|2020-W53-7|2021-W01-1|2021-W01-2|2021-W01-3", "time", "1 day"),
    ("2020365|2020366|2021001|2021002|2021003", "day", "1 day"),
    (hours("D", zone="Europe/Paris"), "time", "1 day"),
    (hours("6h", zone="Europe/Paris"), "time", "6 hours"),
    (hours("15min"), "time", "15 minutes"),
    (hours("36h"), "time", "36 hours"),
    (hours("12h").strftime("%Y%m%d%H"), "time", "12 hours"),
    (hours("12h").strftime("%d/%m/%Y %I:%M %p"), "time", "12 hours"),
    (pd.to_timedelta(range(5), unit="W"), "time", "7 days"),
    (pd.to_timedelta(range(5), unit="h"), "time", "1 hour"),
    ("P0D|P1D|P2D|P3D|P4D", "time", "1 day"),
    ("0:00:00|0:05:00|0:10:00|0:15:00|0:20:00", "time", "5 minutes"),
    ("Wave 1|Wave 2|Wave 3|Wave 4|Wave 5", "time", "1"),
    ("0 months|1 month|2 months|3 months|4 months", "time", "1"),
]


@pytest.mark.parametrize(("times", "heading", "length"), SPELLED)
def test_times_as_people_spell_them(times, heading, length):
    table = table_of(times, heading)
    events = read(table)
    assert (steps_of(events), events.calendar.length()) == (A, length)
    # The arguments take the table's spelling, and the calendar's own.
    first, third = table[heading][1], table[heading][4]
    assert steps_of(read(table, start=first, end=third)) == [-1, 0, 2, 2, 1]
    calendar = Calendar.from_attributes(events.calendar.attributes())
    assert [calendar.step("start", calendar.of_step(step)) for step in range(7)] == [*range(7)]


@pytest.mark.parametrize(
    ("frequency", "period"),
    [
        ("6h", 0.25),
        ("6h", "6h"),
        ("6h", pd.Timedelta(hours=6)),
        ("6h", np.timedelta64(6, "h")),
        ("h", "hour"),
        ("h", 1 / 24),
        ("14D", 14),
        ("14D", "2 weeks"),
        ("14D", "fortnight"),
        ("14D", datetime.timedelta(days=14)),
        ("2MS", "2M"),
        ("2MS", pd.DateOffset(months=2)),
        ("QS", pd.offsets.QuarterEnd()),
        ("5YS", "5 years"),
    ],
)
def test_periods_as_people_spell_them(frequency, period):
    assert steps_of(read(table_of(hours(frequency)), period=period)) == A


@pytest.mark.parametrize(
    ("times", "options"),
    [
        ("Nov-20|Dec-20|Jan-21|Feb-21|Mar-21", {"time_format": "%b-%y"}),
        ("1/11/20|1/12/20|1/1/21|1/2/21|1/3/21", {"time_format": "day-first"}),
        ("44136|44137|44138|44139|44140", {"time_format": "excel", "end": "2020-11-05"}),
        ([1.6e9 + 86_400 * day for day in range(5)], {"time_format": "unix"}),
        ("201451|201452|201501|201502|201503", {"time_format": "%Y%W"}),
        ("1990|1995|2000|2005|2010", {"period": "5 years"}),
        ("2000.03|2000.11|2000.2|2000.3|2000.4", {"period": "month"}),
    ],
)
def test_options_settle_what_the_times_leave_open(times, options):
    assert steps_of(read(table_of(times), **options)) == A


JITTERED = "2020-01-20|2020-02-03|2020-03-28|2020-04-11|2020-05-17"


@pytest.mark.parametrize(
    ("end", "steps"),
    [("2020-05-05", 3), ("2020-05-17", 4), ("2020-05", 4), (pd.Period("2020-05"), 4)],
)
def test_nobody_who_adopts_after_the_end_counts(end, steps):
    events = read(table_of(JITTERED), period="month", end=end)
    assert steps_of(events) == [min(step, steps + 1) for step in A]


def test_an_own_end_need_not_lie_on_the_steps():
    table = table_of("2020-01-01|2020-02-01|2020-03-01|2020-04-01|2020-05-01")
    events = read(table.assign(last_seen=["2020-05-31"] * 3 + ["2020-03-17", "2020-05-31"]))
    assert (steps_of(events), last_of(events)) == (A, [4, 4, 4, 2, 4])


def test_a_step_that_the_censoring_cuts_short_is_left_out_for_all():
    table = pd.DataFrame({"id": range(1, 6), "time": [0, 1, 4.2, 4.5, 2], "event": [1, 1, 1, 0, 1]})
    assert steps_of(read(table, period=1)) == [0, 1, N, N, 2]


def test_scattered_times_of_day_count_for_their_days():
    days = pd.to_datetime(["2020-03-01 09:12:40", "2020-03-02 23:59:01", "2020-03-05 00:03:00"])
    times = [*days, pd.Timestamp("2020-03-04 12:00"), pd.Timestamp("2020-03-03 17:30")]
    events = read(pd.DataFrame({"id": range(1, 6), "time": times}))
    assert steps_of(events) == [0, 1, 4, 3, 2]
    assert any("counts for its day" in note for note in events.notes)


@pytest.mark.parametrize(
    ("unit", "period", "origin", "text"),
    [("", 5.0, 1960.0, "1970"), ("month", 1.0, 600.0, "2020-03"), ("day", 7.0, 0.0, "1970-01-15")],
)
def test_the_calendar_of_an_earlier_release_loads(unit, period, origin, text):
    saved = {"time_unit": unit, "time_period": period, "time_origin": origin}
    calendar = Calendar.from_attributes(saved)
    assert (calendar.of_step(2), calendar.attributes()) == (text, saved)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ("2021-W51|2021-W52|2021-W53|2022-W01|2022-W02", {}, "'2021-W53' is not a date"),
        ("0|1|2|3|4", {"period": "soon"}, "period must be"),
        ("0|1|2|3|4", {"period": -1}, "period must be a number above 0"),
        ("0|1|2|3|4", {"time_format": "roman"}, "time_format"),
        ("0|1|2|3|4", {"time_format": "%d/%m/%Y"}, "not a time in the format"),
        ("0|1|2|3|4", {"end": "2020-01-01"}, "end must be a number"),
        (JITTERED, {"period": "month", "end": 7}, "end must be a date"),
        (JITTERED, {"period": "month", "end": "2020Q2"}, "spans several months"),
        ("1990|1991|1993|1996|1997", {"period": "wave", "end": 1995}, "one of the waves"),
    ],
)
def test_what_is_no_time_is_refused(times, options, message):
    with pytest.raises(InputError, match=message):
        read(table_of(times), **options)
