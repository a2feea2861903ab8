"""Printing, and writing what a command made."""

from __future__ import annotations

import errno
import os
import shutil
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from codiffusion.model.parameters import PAPER_NUMBERS
from codiffusion_cli.flags import SETTINGS

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes

_PICTURE_ENDINGS = (".png", ".pdf", ".svg")
_MOST_ROWS = 40


def say(text: str = "") -> None:
    """Print. A name from a user's file must not be able to send commands to the terminal."""
    send("".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text), sys.stdout)


def send(text: str, stream: TextIO) -> None:
    """A reader such as `head` may leave early, and the files must still be written."""
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        if not isinstance(error, ConnectionError) and error.errno != errno.EINVAL:
            raise
        with Path(os.devnull).open("w") as nowhere:  # also for the flush at exit
            os.dup2(nowhere.fileno(), stream.fileno())


def say_paragraphs(text: str) -> None:
    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    say("\n" + "\n\n".join(textwrap.fill(part, width) for part in text.split("\n\n")))


def say_table(table: pd.DataFrame, *, whole: bool = True) -> None:
    """Print a table without ever wrapping or cutting a cell. A long one may lose its last rows."""
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = [
        Column(Text(_two_lines(str(name))), justify="right" if index else "left")
        for index, name in enumerate(table.columns)
    ]
    drawn = Table(*columns, box=None, pad_edge=False)
    for row in (table if whole else table.head(_MOST_ROWS)).itertuples(index=False):
        drawn.add_row(*(Text(cell(value)) for value in row))
    console = Console(width=10_000, color_system=None)
    with console.capture() as captured:
        console.print(drawn)
    say("\n" + "\n".join(line.rstrip() for line in captured.get().splitlines()))
    if drawn.row_count < len(table):
        say(f"and {len(table) - drawn.row_count:,} more rows")


def say_model(result: xr.Dataset) -> None:
    settings = result.attrs
    changed = [name for name, each in SETTINGS.items() if settings.get(name) != each.default]
    names = dict.fromkeys([*PAPER_NUMBERS, "adoption", *changed])
    fixed = [f"{name} {cell(settings[name], 'g')}" for name in names if name in settings]
    say(f"Model: {', '.join(fixed)}")


def say_settings(result: xr.Dataset) -> None:
    """What was simulated, with the seed that repeats it."""
    say_model(result)
    settings = result.attrs
    length = "{runs:,} of {steps:,} steps in {time} time".format(**settings)
    say(f"Runs: {length}, on the {settings['engine']} engine, with seed {settings['seed']}")


def say_summary(summary: xr.Dataset) -> None:
    """Print what `analysis.summarise` gave: a row for each contagion of each cell."""
    figures = summary.to_dataframe(dim_order=summary["ceiling"].dims)
    table = figures.index.to_frame(index=False).map(lambda value: cell(value, "g"))
    for name, form in (("ceiling", ".3f"), ("half_time", ".1f")):
        means = figures[[name, f"{name}_low", f"{name}_high"]].itertuples(index=False)
        table["mean " + name.replace("_", " ") + "\n(95% interval)"] = [
            "{} ({}, {})".format(*(cell(end, form) for end in row)).removesuffix(" (-, -)")
            for row in means
        ]
    for name in ("took_off", "settled"):
        table[name.replace("_", " ")] = [f"{share:.0%}" for share in figures[name]]
    say_table(table, whole=False)


def check_outputs(out: Path | None = None, plot: Path | None = None) -> None:
    """Refuse a path that cannot be written before any work is done."""
    from codiffusion.results.storage import RESULT_ENDINGS
    from codiffusion.results.writing import output_path

    for path, endings in ((out, RESULT_ENDINGS), (plot, _PICTURE_ENDINGS)):
        if path is not None:
            output_path(path, endings)


def write_result(result: xr.Dataset, path: Path | None) -> None:
    from codiffusion import save

    if path is not None:
        save(result, path)
        say(f"\nWrote {path}")


def write_picture(draw: Callable[[], Axes | np.ndarray], path: Path | None) -> None:
    if path is not None:
        save_picture(draw, path)
        say(f"\nWrote {path}")


def save_picture(draw: Callable[[], Axes | np.ndarray], path: Path) -> None:
    """`draw` returns one Axes or an array of them."""
    import numpy as np

    from codiffusion.results.writing import replacing

    with replacing(path.expanduser()) as draft:
        np.asarray(draw()).flat[0].figure.savefig(draft, dpi=150)


def _two_lines(header: str) -> str:
    return header if len(header) <= 9 or "\n" in header else "\n".join(header.rsplit(" ", 1))


def cell(value: object, form: str = ".3f") -> str:
    if isinstance(value, float):
        return "-" if value != value else f"{value:{form}}"
    return str(value)
