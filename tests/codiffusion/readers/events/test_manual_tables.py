"""The tables that the manual shows are read as it says."""

import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from codiffusion import Multiplex
from codiffusion.readers.events import read_curves
from tests.codiffusion.readers.events.reading import last_of, read, saved, steps_of

pytestmark = pytest.mark.filterwarnings("error::codiffusion.ResultWarning")

PAGE = (Path(__file__).parents[4] / "docs/adoption_data.md").read_text(encoding="utf-8")


def tables(first_heading):
    """Each table that begins so, as text with commas."""
    for text in re.findall(rf"^\| (?:{first_heading}) \|.*\n(?:\|.*\n)+", PAGE, re.MULTILINE):
        header, _, *rows = text.splitlines()
        yield "\n".join(",".join(row.split("|")[1:-1]) for row in [header, *rows])


def test_the_layouts_hold_one_history():
    line = Multiplex.from_networkx(nx.path_graph(["Ann", "Bo", "Cy", "Di"]))
    found = [read(table, line) for table in tables("node|id")]
    assert [(steps_of(each), last_of(each)) for each in found] == [([0, 2, 4, 4], [3, 3, 3, 1])] * 5
    assert "\n".join(found[2].notes).replace("'time'", "'year'") in PAGE


def test_the_tables_of_curves_are_the_same():
    found = [read_curves(saved(table)).observed[:, :2] for table in tables("year|technology")]
    assert np.array_equal(found, [[[0.2, 0.01], [0.3, 0.04], [0.5, 0.1], [0.6, 0.2]]] * 3)
