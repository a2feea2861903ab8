"""One history is the same in every layout and calendar."""

from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analysis
from codiffusion import InputError, Model, Multiplex, ResultWarning
from tests.codiffusion.readers.events.reading import A, B, N, by_person, last_of, read, steps_of

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")

NAMES = [f"p{number}" for number in range(14)]
RING = Multiplex.from_networkx(nx.cycle_graph(NAMES))
STEPS = 6
NEVER = STEPS + 1


class Person(NamedTuple):
    name: str
    a: int
    b: int
    last: int


def dates(first, frequency, form=None):
    times = pd.date_range(first, periods=STEPS + 1, freq=frequency)
    return list(times if form is None else times.strftime(form))


CALENDARS = {
    "steps": list(range(STEPS + 1)),
    "years": list(range(1998, 2005)),
    "days": dates("2020-02-26", "D"),
    "days, day first": dates("2020-02-26", "D", "%d/%m/%Y"),
    "weeks": dates("2020-12-09", "7D", "%Y-%m-%d"),
    "ISO weeks": dates("2020-12-09", "7D", "%G-W%V"),
    "Stata's weeks": ["2020w50", "2020w51", "2020w52", "2021w1", "2021w2", "2021w3", "2021w4"],
    "months": dates("2019-10-01", "MS", "%YM%m"),
    "ends of months": dates("2019-10-31", "ME"),
    "quarters": list(pd.period_range("2019Q3", periods=STEPS + 1, freq="Q")),
    "school years": [f"{year}-{(year + 1) % 100:02}" for year in range(2001, 2008)],
    "decimal years": [round(2000 + month / 12, 3) for month in range(9, 16)],
    "six hours": dates("2021-03-01 18:00", "6h"),
    "durations": list(pd.to_timedelta(range(STEPS + 1), unit="D")),
}


def own_ends(people, times):
    time = [*times, None]
    rows = [(each.name, time[each.a], time[each.b], time[each.last]) for each in people]
    return pd.DataFrame(rows, columns=["node", "adopted_a", "adopted_b", "last_seen"]), {}


def survival(people, times):
    rows = [
        (name, times[min(a, last)], int(a <= last), times[min(b, last)], int(b <= last))
        for name, a, b, last in people
    ]
    return pd.DataFrame(rows, columns=["id", "time_a", "event_a", "time_b", "event_b"]), {}


def long_survival(people, times):
    rows = [
        (each.name, name, times[min(step, each.last)], step > each.last)
        for each in people
        for name, step in (("loop", each.a), ("pill", each.b))
    ]
    return pd.DataFrame(rows, columns=["id", "product", "time", "censored"]), {}


def person_periods(people, times):
    rows = [
        (each.name, name, times[step], int(step == adopted))
        for each in people
        for name, adopted in (("A", each.a), ("B", each.b))
        for step in range(min(adopted, each.last) + 1)
    ]
    return pd.DataFrame(rows, columns=["id", "contagion", "period", "event"]), {}


def long_panel(people, times):
    rows = [
        (name, times[step], int(a <= step), "yes" if b <= step else "no")
        for name, a, b, last in people
        for step in range(last + 1)
    ]
    table = pd.DataFrame(rows, columns=["id", "wave", "tobacco", "cannabis"])
    return table, {"columns": "time=wave,adopted_a=tobacco,adopted_b=cannabis"}


def wide_panel(people, times):
    table, _ = long_panel(people, list(range(STEPS + 1)))
    table = table.pivot(index="id", columns="wave")
    table.columns = [f"{stem} {times[step]}" for stem, step in table.columns]
    return table.reset_index(), {"columns": "adopted_a=tobacco,adopted_b=cannabis"}


LAYOUTS = [own_ends, survival, long_survival, person_periods, long_panel, wide_panel]


@st.composite
def histories(draw):
    """Someone adopts A in every step, so that the spacing of the times shows the step."""
    people = [Person(NAMES[step], step, NEVER, STEPS) for step in range(STEPS + 1)]
    people.append(Person(NAMES[len(people)], NEVER, draw(st.integers(0, STEPS)), STEPS))
    for name in NAMES[len(people) :]:
        last = draw(st.integers(0, STEPS))
        a, b = (draw(st.sampled_from([*range(last + 1), NEVER, NEVER])) for _ in "ab")
        people.append(Person(name, a, b, STEPS if max(a, b) < NEVER else last))
    return people


def as_saved(table, manner):
    if manner == "pandas":
        return table
    if manner == "semicolons":
        return table.rename(columns=str.upper).to_csv(index=False, sep=";")
    lines = table.to_csv(index=False, sep="\t" if manner == "tabs" else ",").splitlines()
    return "|".join(["Our survey", "", *lines[:4], "", *lines[4:]])


@settings(max_examples=80)
@given(
    histories(),
    st.sampled_from(LAYOUTS),
    st.sampled_from(list(CALENDARS)),
    st.sampled_from(["pandas", "semicolons", "tabs", "title"]),
    st.integers(0, 9),
)
def test_a_history_is_the_same_in_every_layout_and_calendar(people, layout, calendar, manner, seed):
    table, options = layout(people, CALENDARS[calendar])
    table = table.sample(frac=1, random_state=seed, ignore_index=True)
    events = read(as_saved(table, manner), RING, **options)
    assert (events.steps, events.given.tolist()) == (STEPS, [[0, 0]])
    assert steps_of(events, 0) == [each.a for each in people]
    assert steps_of(events, 1) == [each.b for each in people]
    assert last_of(events) == [each.last for each in people]


@pytest.mark.slow
@settings(max_examples=8)
@given(histories(), st.sampled_from(LAYOUTS), st.sampled_from(list(CALENDARS)))
def test_and_so_is_its_likelihood(people, layout, calendar):
    """With no pull from neighbours, it is a product of constant chances that can be counted."""
    table, options = layout(people, CALENDARS[calendar])
    model = Model(alpha=1, k_a=1e12, k_b=1e12, epsilon_a=0.2, epsilon_b=0.2)
    found = analysis.fit(table, RING, free=[], model=model, seed=1, workers=1, **options)
    expected = 0
    for _, a, b, last in people:
        for step in range(1, last + 1):
            open_to = (a >= step) + (b >= step)
            taken = (a == step) + (b == step)
            if taken == 2:  # two steps, in either order
                expected += np.log(2 * (0.2 / 1.4) * (0.2 / 1.2))
            else:
                expected += np.log(0.2**taken / (1 + 0.2 * open_to))
    assert found.log_likelihood == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (by_person("0,1 1,1 4,1 4,0 2,1", "id,time,event"), {}),
        (by_person("0,2 1,2 4,2 4,1 2,2", "id,time,status"), {"adopted": 2}),
        (by_person("0,0 1,0 4,0 4,1 2,0", "id,duration,censored"), {}),
        (by_person("0,TRUE 1,TRUE 4,TRUE 4,FALSE 2,TRUE", "id,_t,_d"), {}),
        (by_person("0,adopted 1,adopted 4,adopted 4,censored 2,adopted", "id,T,outcome"), {}),
        (by_person("0,x 1,x 4,x 4, 2,x", "id,week,observed"), {}),
        (by_person("1,1990 1,1991 1,1994 0, 1,1992", "id,adopted,year"), {}),
        (by_person("1,0 1,1 1,4 0,4 1,2", "id,tried,wait"), {"columns": "time=wait,event=tried"}),
        (by_person("0,1 1,1 4,1 4,0 2,1", "id,toa,adopted_a"), {"columns": "time=toa"}),
        (by_person("0 1 4 4+ 2"), {}),
        (by_person("0 1 4 >4 2"), {}),
        (by_person("0,4 1,4 4,4 5,4 2,4", "id,time,t_end"), {}),
        (by_person("1,1,1,1,1 0,1,1,1,1 0,0,0,0,1 0,0,0,0,0 0,0,1,1,1", "who,0,1,2,3,4"), {}),
        (
            "A title||"
            + by_person("1,1,1,1,1 0,1,,, 0,0,0,0,1 0,0,0,0,0 0,0,1,0,0", "id,w1,w2,w3,w4,w5"),
            {},
        ),
        ("id,start,stop,event|1,0,0,1|2,0,1,1|3,0,2,0|3,2,4,1|4,0,3,0|4,3,4,0|5,0,2,1", {}),
        ("id,year,month|1,1999,11|2,1999,12|3,2000,3|4,,|5,2000,1", {}),
    ],
)
def test_flags_as_analysts_spell_them(table, options):
    events = read(table, **options)
    assert (steps_of(events), last_of(events)) == (A, [4] * 5)


@pytest.mark.parametrize(("yes", "no"), [(2, 1), (1, 2), ("bought", "waiting")])
@pytest.mark.parametrize("last", [4, None])
def test_the_times_show_which_of_two_values_means_adopted(yes, no, last):
    table = pd.DataFrame(
        {"id": range(1, 6), "time": [0, 1, 4, last, last], "status": [yes, yes, yes, no, no]}
    )
    assert steps_of(read(table)) == [0, 1, 4, N, N]


def panel(*rows):
    """One text a node, with a 0, a 1 or a dot for each wave."""
    cells = [
        f"{node},{wave},{cell}" for node, row in enumerate(rows, 1) for wave, cell in enumerate(row)
    ]
    return "|".join(["id,wave,adopted", *cells])


def test_the_first_one_is_the_adoption_and_those_who_go_back_are_counted():
    events = read(panel("11111", "01010", "00001", "00000", "00100"))
    assert steps_of(events) == A
    assert any("2 nodes went from 1 back to 0" in note for note in events.notes)


def test_missed_waves_end_the_observation_or_date_the_adoption_late():
    events = read(panel("1....", "01111", "00..1", "0.0..", ".0111"))
    assert (steps_of(events), last_of(events)) == (A, [4, 4, 4, 2, 4])
    assert any("1 node missed the wave before their first 1" in note for note in events.notes)


def test_someone_first_seen_late_with_a_one_has_an_unknown_time():
    with pytest.warns(ResultWarning, match="1 node had a 1 when first seen"):
        events = read(panel("11111", "01111", "00001", "..111", "00111"))
    assert events.network.labels == (1, 2, 3, 5)


def test_a_node_is_one_person_however_its_rows_spell_it():
    events = read("id,wave,event|p0,0,1|p1,0,0|p1,0,0|P1,1,0|p1.,2,1", RING, unlisted="never")
    assert (events.network.size, steps_of(events)[:2]) == (len(NAMES), [0, 2])


def test_a_panel_starts_at_its_first_wave_and_steps_from_wave_to_wave():
    table = by_person("0,1,1 0,0,1 0,0,0 0,0,0 0,0,0", "id,use1990,use1995,use2000")
    events = read(table)
    assert (steps_of(events), events.calendar.of_step(1)) == ([1, 2, 3, 3, 3], "1995")


def test_an_adopter_without_a_time_is_not_taken_for_one_who_never_adopted():
    with pytest.warns(ResultWarning, match="1 row with no time"):
        events = read(by_person("0,1 1,1 4,1 ,0 ,1", "id,year,adopted"))
    assert events.network.labels == (1, 2, 3, 4)


def test_a_status_that_is_about_something_else_is_left_alone():
    assert steps_of(read(by_person("0,0 1,1 4,0 ,1 2,1", "id,toa,status"))) == A
    assert steps_of(read(by_person("0,wed 1,single 4,wed ,wed 2,single", "id,toa,status"))) == A


def test_the_end_of_a_cascade_holds_for_the_nodes_without_a_row():
    events = read("trial,id,time,t_end|1,1,0,4|1,2,3,4|2,1,0,2|2,2,1,2")
    assert last_of(events) == [4] * 5 + [2] * 5


def test_dormancy_can_be_a_column_of_a_panel():
    rows = [
        f"{node},{wave},{int(a <= wave)},{int(b <= wave)},{int(node == 2 and wave >= 3)}"
        for node, (a, b) in enumerate(zip(A, B, strict=True), 1)
        for wave in range(5)
    ]
    events = read("|".join(["id,wave,adopted_a,adopted_b,dormant", *rows]))
    assert [steps_of(events, event) for event in range(3)] == [A, B, [N, 3, N, N, N]]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (panel("11", "01", "00", "00", "00") + "|2,1,0", {}, "two answers at one time"),
        (by_person("0,1 1,1 4,1 4,0 2,1", "id,time,event") + "|2,3,1", {}, "two times of one"),
        (by_person("0,1 1,1 4,1 4,0 2,1", "id,time,event"), {"adopted": 2}, "among the values"),
        (by_person("0 1 4 NA 2"), {"adopted": 1}, "adopted needs a column"),
        (by_person("0 1 4 NA 2"), {"contagions": "x"}, "contagions needs a column"),
        (by_person("4,0 4,0 4,0 4,0 4,0", "id,time,event"), {}, "nobody adopts"),
    ],
)
def test_rows_that_contradict_each_other_or_the_options_are_refused(table, options, message):
    with pytest.raises(InputError, match=message):
        read(table, **options)
