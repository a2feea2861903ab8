"""UCINET's DL files, with a layer for each matrix.

The language is described at http://www.analytictech.com/ucinet/help/hs5000.htm.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from codiffusion import limits
from codiffusion.errors import InputError
from codiffusion.networks.edges import EdgeList
from codiffusion.readers.columns import missing_codes
from codiffusion.readers.options import Options
from codiffusion.readers.parsed_network import UNLAYERED, ParsedNetwork
from codiffusion.readers.phrasing import listed
from codiffusion.readers.tables import numerals
from codiffusion.readers.tables.cell_text import from_rows

START = re.compile(r"(?i)\A\s*dl[\s,]+(n[mrc]?[\s=,]+\d|format\b|(\w+ )?labels\b|title\b)")

_WORD = re.compile(r'"([^"]*)"|([^\s,"]+)')
_LABEL = re.compile(r'"([^"]*)"|([^\s,="]+)')
_LABELS = re.compile(r"(?i)\b(?:(row|col|column|matrix|level)\s+)?labels\s*:")
_EMBEDDED = re.compile(r"(?i)\b(?:(row|col|column)\s+)?(?:labels[\s=]+)?embedded\b:?")
_SETTING = re.compile(
    r"(?im)(?:^|(?<=[\s,]))(n[mrc]?(?=[\s=]+[-\d])|format|diagonal)"
    r"(?:\s*=\s*|[ \t]+(?=\d|absent|present|\w+(?:matrix|half|list)))(\w+)"
)
_SHORT = {
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "el1": "edgelist1",
    "nl1": "nodelist1",
    "edgelist": "edgelist1",
    "nodelist": "nodelist1",
}
_MATRICES = ("fullmatrix", "upperhalf", "lowerhalf")
_TWO_MODE = "this DL file holds a two-mode matrix, whose rows and columns differ."

Row = tuple[int, list[str]]


def read(text: str, options: Options, notes: list[str]) -> ParsedNetwork:
    head, *body = re.split(r"(?i)\bdata\s*:", text, maxsplit=1)
    if not body:
        raise InputError("a DL file needs a line 'data:'.")
    lines = enumerate(body[0].split("\n"), head.count("\n") + 1)
    rows = [(number, _words(line)) for number, line in lines]
    rows = [(number, words) for number, words in rows if words]
    embedded = {(side or "row col").lower() for side in _EMBEDDED.findall(head)}
    head = _EMBEDDED.sub(" ", head)
    settings = {name.lower(): value.lower() for name, value in _SETTING.findall(head)}
    _, *parts = _LABELS.split(_SETTING.sub(" ", head))
    labels = {
        (kind or "row").lower()[:3]: text
        for kind, text in zip(parts[::2], parts[1::2], strict=True)
    }
    layout = settings.get("format", "fullmatrix")
    layout = _SHORT.get(layout, layout)
    size = numerals.whole(settings.get("n", settings.get("nr", "")), "N")
    column_names = _labels(labels.get("col", ""), size)
    names = _labels(labels.get("row", ""), size) or column_names
    if settings.get("nc", str(size)) != str(size) or layout.endswith("2"):
        raise InputError(_TWO_MODE)
    if layout not in (*_MATRICES, "edgelist1", "nodelist1"):
        raise InputError(
            f"the DL format {layout!r} is not read. Export a full matrix or an edge list."
        )
    limits.check_nodes(size, "N")
    if names and len(set(names)) != size:
        raise InputError(f"N is {size:,}, but there are {len(set(names)):,} different labels.")
    count = numerals.whole(settings.get("nm", "1"), "NM")
    nodes = _Nodes(size, names, column_names, " ".join(embedded))
    if layout in _MATRICES:
        has_diagonal = settings.get("diagonal") != "absent"
        found = _matrices(rows, nodes, count, layout, has_diagonal, options, notes)
    else:
        found = _lists(rows, nodes, layout, options, notes)
    if len(found) != count:
        raise InputError(f"NM is {count:,}, but {len(found):,} lists follow, separated by '!'.")
    ids = [str(number) for number in range(1, count + 1)] if count > 1 else [UNLAYERED]
    layer_names = _labels(labels.get("mat") or labels.get("lev", ""), count)
    titles = dict(zip(ids, layer_names, strict=False))
    layers = dict(zip(ids, found, strict=True))
    return ParsedNetwork("UCINET DL", list(nodes.labels()), layers, layer_names=titles)


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _labels(text: str, count: int) -> list[str]:
    """Equal signs separate labels too, unless there are enough labels without that."""
    words = _words(text)
    if len(words) == count and "=" not in words:
        return words
    return [quoted or bare for quoted, bare in _LABEL.findall(text)]


class _Nodes:
    """The N nodes, which the data refer to by number, or by label where labels are embedded."""

    def __init__(self, size: int, names: list[str], columns: list[str], embedded: str) -> None:
        self.size, self.names, self.embedded = size, list(names), embedded
        self.are_listed = bool(names)
        self._positions = {name.casefold(): position for position, name in enumerate(names)}
        self._exact = {name: position for position, name in enumerate(names)}
        self.of_column: Sequence[int] = range(size)
        if columns:  # they may come in another order than the rows
            self.of_column = [self._find(name) for name in columns]
            if sorted(self.of_column) != list(range(size)):
                raise InputError(_TWO_MODE)

    def _find(self, label: str) -> int:
        """A new label is added. UCINET ignores the case of labels."""
        if label in self._exact:
            return self._exact[label]
        position = self._positions.setdefault(label.casefold(), len(self.names))
        if position == len(self.names):
            self.names.append(label)
        return position

    def position(self, word: str, line: int) -> int:
        position = self._find(word) if self.embedded else numerals.whole(word, f"line {line}") - 1
        if not 0 <= position < self.size:
            raise InputError(f"line {line}: {word[:60]!r} is none of the {self.size:,} nodes.")
        return position

    def labels(self) -> list[str]:
        unnamed = "unnamed " if self.names else ""
        return self.names + [f"{unnamed}{n}" for n in range(len(self.names) + 1, self.size + 1)]


def _edges(ends: np.ndarray, values: list[Row], options: Options, notes: list[str]) -> EdgeList:
    weights = np.zeros(0)
    if values:
        weights = missing_codes.tie_values(from_rows(values, " "), 0, options.codes, options, notes)
    kept = (np.nan_to_num(weights) != 0) & (weights < 1e37)  # UCINET writes 1E38 for a gap
    return EdgeList(UNLAYERED, ends[kept, 0], ends[kept, 1], weights[kept])


def _matrices(
    rows: list[Row],
    nodes: _Nodes,
    count: int,
    layout: str,
    has_diagonal: bool,
    options: Options,
    notes: list[str],
) -> list[EdgeList]:
    """Line ends mean nothing in a matrix, so its cells are counted."""
    words = [(line, word or "0") for line, row in rows for word in row if word != "!"]
    size, above, beside = nodes.size, "col" in nodes.embedded, "row" in nodes.embedded
    cells = (size * (size - 1)) // (1 if layout == "fullmatrix" else 2)
    expected = count * (cells + size * sum([has_diagonal, above, beside]))
    if len(words) != expected or not words:
        raise InputError(f"the data have {len(words):,} entries instead of {expected:,}.")
    stream, found = iter(words), []

    def next_node() -> int:
        line, word = next(stream)
        return nodes.position(word, line)

    for _ in range(count):
        order = [next_node() for _ in range(size)] if above else nodes.of_column
        sources = range(size) if nodes.are_listed else order
        ends, values = [], []
        for row in range(size):
            source = next_node() if beside else sources[row]
            start = row if layout == "upperhalf" else 0
            end = row + 1 if layout == "lowerhalf" else size
            for column in (c for c in range(start, end) if has_diagonal or c != row):
                line, word = next(stream)
                ends.append((source, order[column]))
                values.append((line, [word]))
        edges = _edges(np.array(ends).reshape(-1, 2), values, options, notes)
        found.append(edges if layout == "fullmatrix" else replace(edges, directed=False))
    return found


def _lists(
    rows: list[Row], nodes: _Nodes, layout: str, options: Options, notes: list[str]
) -> list[EdgeList]:
    parts: list[tuple[list[tuple[int, int]], list[Row]]] = [([], [])]
    for line, words in rows:
        if words == ["!"]:
            parts.append(([], []))
            continue
        is_edge = layout == "edgelist1"
        if is_edge and len(words) > 3:
            raise InputError(f"line {line}: expected two nodes and a value, not {listed(words)}.")
        source, *targets = (
            nodes.position(word, line) for word in (words[:2] if is_edge else words)
        )
        for target in targets:
            parts[-1][0].append((source, target if nodes.embedded else nodes.of_column[target]))
            parts[-1][1].append((line, [words[2] or "0"] if is_edge and len(words) > 2 else ["1"]))
    if rows and rows[-1][1] == ["!"]:
        parts.pop()
    return [
        _edges(np.array(ends, int).reshape(-1, 2), values, options, notes) for ends, values in parts
    ]
