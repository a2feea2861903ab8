"""Adjacency lists with hubs, whose rows are far longer than the rest.

A table as wide as the longest row would grow faster than the network. So such rows are cut, and
their tails are kept beside the table.
"""

from codiffusion.errors import InputError
from codiffusion.readers.columns import nominations
from codiffusion.readers.phrasing import option
from codiffusion.readers.tables import delimited
from codiffusion.readers.tables.cell_text import Table, from_rows
from codiffusion.readers.tables.decoding import clean

Tails = dict[int, list[str]]
"""The cells that follow the table's last column, by the number of their line."""

_SPARE_CELLS = 10**7  # that any table may have, and four more for each row


def read_table(text: str, delimiter: str, notes: list[str]) -> tuple[Table, Tails]:
    delimiter = {"tab": "\t", "space": " "}.get(delimiter, delimiter)
    try:
        return delimited.read_table(text, delimiter, notes), {}
    except InputError:
        if not has_hubs(text, delimiter):
            raise
    lines = text.split("\n")
    width = 4 + _SPARE_CELLS // len(lines)
    tails: Tails = {}

    def cut_rows() -> delimited.Rows:
        for line, row in delimited.split_rows(lines, delimiter, []):
            rest = list(filter(None, map(clean, row[width - 1 :])))
            if len(rest) > 1:
                tails[line] = rest[1:]
            yield line, row[: width - 1] + rest[:1]

    return from_rows(cut_rows(), delimiter), tails


def has_hubs(text: str, delimiter: str | None = None) -> bool:
    """Whether a table as wide as the longest row would be large, and mostly empty."""
    lines = text.split("\n")
    delimiter = delimiter or delimited.find_delimiter(delimited.sample_lines(lines))
    lengths = [len(line.split(None if delimiter == " " else delimiter)) for line in lines]
    return max(lengths) * len(lengths) > 4 * sum(lengths) + _SPARE_CELLS


def check_headings(table: Table, tails: Tails) -> None:
    """A tail counts as part of the last column, so a header's tail must name no other series."""
    last = table.heading(table.width - 1)
    for line, cells in tails.items():
        if line < table.lines.min(initial=line) and any(
            nominations.stem(cell) != nominations.stem(last) for cell in cells
        ):
            raise InputError(
                f"line {line} has {table.width + len(cells):,} headings, and most rows have far "
                "fewer cells. Fill the rows up with empty cells, or if there is no header, give "
                f"{option('header')}."
            )
