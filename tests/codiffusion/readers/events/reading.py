"""Reads small tables of events, and follows the advice in the messages."""

import ast
import re
import shlex
import warnings
from pathlib import Path

import networkx as nx
import numpy as np

from codiffusion import InputError, Multiplex, ResultWarning
from codiffusion.readers.events import read_events

LINE = Multiplex.from_networkx(nx.path_graph([1, 2, 3, 4, 5]))
N = 5  # the step after the end, which stands for never
A, B = [0, 1, 4, N, 2], [N, 3, 1, N, N]

_ADVICE = re.compile(r"\b(\w+=[-\d'\"][^\n]*?) \((--[^\n]*?)\)(?=[.\n]|$)")


def saved(table):
    """Text becomes a file, with a line for each part between bars."""
    if not isinstance(table, str):
        return table
    Path("table.csv").write_text(table.replace("|", "\n"), encoding="utf-8")
    return Path("table.csv")


def read(table, network=LINE, **options):
    return read_events(saved(table), network, **options)


def by_person(times, header="node,adopted_a"):
    """A row for each of the nodes 1, 2 and so on."""
    cells = times.split() if isinstance(times, str) else times
    return "|".join([header, *(f"{node},{time}" for node, time in enumerate(cells, 1))])


def steps_of(events, event=0):
    """The step of an event for every person, by cascade and node."""
    times = np.full((len(events.given), events.network.size), events.steps + 1)
    times[events.cascade, events.node] = events.times[:, event]
    return times.ravel().tolist()


def last_of(events):
    last = np.full((len(events.given), events.network.size), events.steps)
    last[events.cascade, events.node] = events.last
    return last.ravel().tolist()


def attempt(reader, table, **options):
    """The result or None, and what was warned of or refused."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResultWarning)
        try:
            found = reader(table, **options)
        except InputError as error:
            return None, str(error)
    return found, "\n".join(str(warning.message) for warning in caught)


def offered(message):
    """Each piece of advice, as keywords for Python and as words for the command."""
    found = []
    for arguments, flags in _ADVICE.findall(message):
        call = ast.parse(f"read({arguments})", mode="eval").body
        keywords = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
        found.append((keywords, shlex.split(flags)))
    return found


def reachable(reader, table, steps=2, **options):
    """The results without a warning that the advice leads to, one message after another."""
    found, message = attempt(reader, table, **options)
    if not message:
        yield found
    for keywords, _ in offered(message) if steps else ():
        assert options | keywords != options, f"The advice was followed, and came again: {message}"
        yield from reachable(reader, table, steps - 1, **options | keywords)
