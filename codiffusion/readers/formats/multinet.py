"""The .mpx files of the multinet library."""

import math
import re
from collections import defaultdict
from functools import cache

from codiffusion.errors import InputError
from codiffusion.readers import parsed_network
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import Collector, ParsedNetwork
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import delimited
from codiffusion.readers.tables.decoding import clean, key

SECTION = re.compile(
    r"^[ \t]*#(VERSION|TYPE|LAYERS|ACTORS|VERTICES|NODES|EDGES|(?:ACTOR|NODE|VERTEX|EDGE|LAYER)"
    r"[ _]ATTRIBUTES)(?:[ \t]+(multiplex|multilayer|[\d.]+))?[ \t,;]*$",
    re.MULTILINE | re.IGNORECASE,
)
START = re.compile(SECTION.pattern, re.MULTILINE)  # in lower case it may be a comment

Row = tuple[int, list[str]]


def read(text: str, options: Options, notes: list[str]) -> ParsedNetwork:
    sections = _sections(text)
    kinds = {key(cells[0]) for _, cells in sections["type"]}
    if unknown := kinds - {"multiplex", "multilayer"}:
        raise InputError(f"#TYPE must be multiplex or multilayer, not {listed(unknown)}.")
    multilayer = "multilayer" in kinds
    found = Collector()
    directed = _layers(sections["layers"], found)
    for name in ("actors", "vertices", "nodes"):
        for _, cells in sections[name]:
            found.node(cells[0])
            if name != "actors" and len(cells) > 1 and cells[1]:
                found.layer(cells[1])
    wanted = key(options.roles.get("weight", "weight"))

    @cache
    def weight_position(layer: str) -> float:
        """A layer's own attributes come first, then those of all layers."""
        declared = [cells for _, cells in sections["edgeattributes"] if len(cells) > 1]
        own = [cells for cells in declared if len(cells) > 2 and set(cells[:-2]) == {layer}]
        names = [key(cells[-2]) for cells in own + [c for c in declared if len(c) == 2]]
        return 3 + multilayer + names.index(wanted) if wanted in names else math.inf

    between = 0
    for number, cells in sections["edges"]:
        if len(cells) < 3 + multilayer or not all(cells[: 3 + multilayer]):
            form = "actor,layer,actor,layer" if multilayer else "actor,actor,layer"
            raise InputError(f"line {number}: expected {form}, not {listed(cells)}.")
        source, target, layer = (cells[0], cells[2], cells[1]) if multilayer else cells[:3]
        if multilayer and cells[3] != layer:
            found.node(source)
            found.node(target)
            between += 1
            continue
        weight, position = math.nan, weight_position(layer)
        if position < len(cells):
            weight = parsed_network.weight_of(
                cells[int(position)], f"line {number}", options.weight
            )
        found.edge(layer, source, target, directed.get(layer, False), weight)
    parsed_network.note_between_layers(between, notes)
    return found.contents("multinet")


def _sections(text: str) -> dict[str, list[Row]]:
    lines = ["" if line.lstrip().startswith("--") else line for line in text.split("\n")]
    starts = {}
    for number, line in enumerate(lines, 1):
        heading = SECTION.match(line) if "#" in line else None
        if heading:
            starts[number] = key(heading[1])
            lines[number - 1] = heading[2] or ""
        elif re.fullmatch(r"#[A-Z ]+", line):
            raise InputError(f"line {number}: the section {line[:40]!r} is unknown.")
    delimiter = delimited.find_delimiter(delimited.sample_lines(reversed(lines)))
    sections: dict[str, list[Row]] = defaultdict(list)
    section, pending = "edges", sorted(starts, reverse=True)
    tidy = cache(clean)
    for number, row in delimited.split_rows(lines, delimiter if delimiter in ";\t" else ",", []):
        while pending and pending[-1] <= number:
            section = starts[pending.pop()]
        cells = list(map(tidy, row))
        while cells and not cells[-1]:
            cells.pop()
        if cells and not cells[0]:
            raise InputError(f"line {number}: the first cell is empty.")
        if cells:
            sections[section].append((number, cells))
    return sections


def _layers(rows: list[Row], found: Collector) -> dict[str, bool]:
    directed = {}
    for number, cells in rows:
        kinds = [key(cell) for cell in cells[1:3]]
        stated = [kind for kind in kinds if kind in ("directed", "undirected")]
        if kinds and not stated:
            raise InputError(f"line {number}: a layer is DIRECTED or UNDIRECTED: {listed(cells)}.")
        found.layer(cells[0])
        if kinds[:1] == stated[:1] or cells[0] == cells[1]:  # else it is for a pair of layers
            directed[cells[0]] = stated[:1] == ["directed"]
    return directed
