"""Pajek networks and projects, with their relations as layers, and Infomap's multilayer sections.

networkx takes the relations' headings for nodes.
"""

import math
import re
from itertools import pairwise

from codiffusion import limits
from codiffusion.errors import InputError
from codiffusion.readers import parsed_network
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import UNDECLARED, UNLAYERED, Collector, ParsedNetwork
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import numerals
from codiffusion.readers.tables.decoding import clean
from codiffusion.readers.tables.delimited import split_words

START = re.compile(
    r"^[ \t]*\*(vertices|network|multilayer|multiplex|intra|bipartite|links|edges|arcs)\b",
    re.IGNORECASE | re.MULTILINE,
)

_HEADING = re.compile(r"\s*\*\s*([A-Za-z]*)\s*(.*)")
_RELATION = re.compile(r":\s*(\d+)\s*(.*)")
_DIRECTED = {"arcs": 1, "arcslist": 1, "edges": 0, "edgeslist": 0}
_EDGE_SECTIONS = (
    *_DIRECTED,
    "matrix",
    "links",
    "bipartite",
    "intra",
    "multilayer",
    "multiplex",
    "inter",
)
_OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")


def read(text: str, options: Options, notes: list[str]) -> ParsedNetwork:
    networks: list[_Network] = []
    title, in_network = "", True
    for number, line in enumerate(text.split("\n"), 1):
        words = split_words(line)
        if not words or words[0].startswith(("%", "#", "/*")):
            continue
        heading = _HEADING.match(line) if words[0].startswith("*") else None
        if heading:
            section, rest = heading[1].lower(), heading[2].strip()
            if section == "network" or section in _OTHER_DATA:
                title, in_network = rest.strip('"'), section == "network"
            elif section == "vertices" and in_network:
                networks.append(_Network(title, rest, f"line {number}"))
            elif in_network and section in _EDGE_SECTIONS:
                networks = networks or [_Network(title, "", f"line {number}")]
                networks[-1].begin(section, rest)
            elif in_network and networks:
                raise InputError(f"line {number}: the section *{heading[1]} is not expected here.")
        elif in_network and networks:
            networks[-1].add(words, f"line {number}")
        elif in_network:
            notes.append("text before the first section skipped")
    if not networks:
        raise InputError("there is no *Vertices line.")
    for earlier, later in pairwise(networks):  # a project need label its vertices only once
        if later.size == earlier.size and all(x in ("", n) for n, x in later.names.items()):
            later.names = earlier.names
    parts = [(net.title or str(n), net.contents(notes)) for n, net in enumerate(networks, 1)]
    return parsed_network.joined(parts, notes)


class _Network:
    def __init__(self, title: str, sizes: str, place: str) -> None:
        self.title = title
        self.size, *first_mode = (numerals.whole(n, place) for n in sizes.split()[:2] or ["0"])
        self.is_open = not sizes  # Infomap needs no count, and takes vertices as they come
        limits.check_nodes(self.size, place)
        # A two-mode matrix has a row for each node of one mode, and a column for each of the other.
        self.matrix_rows = first_mode[0] if first_mode else self.size
        self.matrix_offset = first_mode[0] if first_mode else 0
        self.found = Collector()
        self.names: dict[str, str] = {}
        self.relations: dict[str, str] = {}
        self.section, self.layer = "vertices", UNLAYERED
        self.entries = self.between = 0

    def begin(self, section: str, rest: str) -> None:
        self._end_section()
        self.section, self.layer, self.entries = section, UNLAYERED, 0
        if relation := _RELATION.match(rest):
            self.layer = relation[1]
            self.found.layer(self.layer)
            if name := clean(relation[2].strip('"')):
                self.relations[self.layer] = name

    def _end_section(self) -> None:
        if self.section == "vertices":
            first = 0 if "0" in self.names else 1
            # Infomap lets the listed nodes have any numbers.
            numbered = map(str, range(first, first + self.size))
            listed_all = self.is_open or len(self.names) == self.size
            for node in sorted(self.names, key=int) if listed_all else numbered:
                self.found.node(node)
            if strays := self.names.keys() - self.found.nodes.keys():
                raise InputError(f"*Vertices {self.size} does not include {listed(strays, 3)}.")
        expected = self.matrix_rows * (self.size - self.matrix_offset)
        if self.section == "matrix" and self.entries != expected:
            raise InputError(f"*Matrix has {self.entries:,} entries instead of {expected:,}.")

    def add(self, words: list[str], place: str) -> None:
        if self.section == "vertices":
            node = str(numerals.whole(words[0], place))
            if node in self.names:
                raise InputError(f"{place}: vertex {node} is listed twice.")
            self.names[node] = clean(words[1]) if len(words) > 1 else ""
        elif self.section == "matrix":
            self._add_entries(words, place)
        elif self.section.endswith("list"):
            for target in words[1:]:
                self._add_edge(self.layer, [words[0].lstrip("-"), target.lstrip("-")], place)
        elif self.section == "intra":
            self._add_edge(words[0], words[1:], place)
        elif self.section in ("multilayer", "multiplex") and words[2:3] == words[:1]:
            self._add_edge(words[0], [words[1], *words[3:]], place)
        elif self.section in ("multilayer", "multiplex", "inter"):
            self.between += 1
            for word in words[1 : 2 if self.section == "inter" else 4 : 2] if self.is_open else ():
                self._vertex(word, place)
        elif ":" in words[0]:
            layer, _, source = words[0].partition(":")
            self._add_edge(layer, [source, *words[1:]] if source else words[1:], place)
        elif "layer" in words[3:-1]:  # an attribute, as networkx writes it
            self._add_edge(words[words.index("layer", 3) + 1], words, place)
        else:
            self._add_edge(self.layer, words, place)

    def _add_edge(self, layer: str, words: list[str], place: str) -> None:
        if len(words) < 2:
            raise InputError(f"{place}: an edge needs two vertices.")
        weight = math.nan
        if len(words) > 2 and (words[2].lower() in ("nan", "inf") or not words[2].isalpha()):
            is_time = words[2].startswith("[")
            weight = math.nan if is_time else parsed_network.weight_of(words[2], place, True)
        source, target = self._vertex(words[0], place), self._vertex(words[1], place)
        self.found.edge(layer, source, target, _DIRECTED.get(self.section, UNDECLARED), weight)

    def _vertex(self, word: str, place: str) -> str:
        if word not in self.found.nodes:
            word = word.lstrip("0") or "0"
        if self.is_open:
            self.found.node(word)
        if word not in self.found.nodes:
            raise InputError(f"{place}: {word[:60]!r} is none of the {self.size:,} vertices.")
        return word

    def _add_entries(self, words: list[str], place: str) -> None:
        for word in words:
            row, column = divmod(self.entries, max(1, self.size - self.matrix_offset))
            self.entries += 1
            if word != "0" and parsed_network.weight_of(word, place, True):
                ends = [str(row + 1), str(self.matrix_offset + column + 1)]
                self._add_edge(self.layer, [*ends, word], place)

    def contents(self, notes: list[str]) -> ParsedNetwork:
        self._end_section()
        parsed_network.note_between_layers(self.between, notes)
        found = self.found.contents("Pajek", default_weight=1.0)
        found.node_names.update(self.names)
        found.layer_names = self.relations
        return found
