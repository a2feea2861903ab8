"""`codiffusion compare`."""

import io
import shutil
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from codiffusion_cli import output
from codiffusion_cli.flags import OUTPUT, RUNS, ModelFlags, RunFlags, flag
from codiffusion_cli.network_flags import NetworkFlags
from meanfield.theories import THEORIES

if TYPE_CHECKING:
    from analysis import Comparison

_THEORIES = (
    "auto takes every theory that can be solved, but no slow one where a faster one serves as "
    f"well. all takes those too. Or name some, with commas: {', '.join(THEORIES)}."
)
_RUNS = "How many independent runs, or auto to add runs until the verdict is settled."
_MAX_RUNS = "The budget of --runs auto. By default 50,000, and fewer on a large network."


def _count_or_word(text: str) -> int | str:
    """`analysis.compare` says what is wrong with any word but auto."""
    try:
        return int(text)
    except ValueError:
        return text


@dataclass
class CompareFlags(RunFlags):
    """How to simulate. Here the number of runs can be left open."""

    runs: Annotated[Any, flag(RUNS, _RUNS, parser=_count_or_word, metavar="COUNT|auto")] = 100


def compare(
    parameters: ModelFlags,
    where: NetworkFlags,
    how: CompareFlags,
    max_runs: Annotated[int | None, flag(RUNS, _MAX_RUNS)] = None,
    theories: Annotated[str, flag("Theory", _THEORIES)] = "auto",
    details: Annotated[bool, flag(OUTPUT, "Print all tables and remarks.", "--details")] = False,
    plot: Annotated[Path, flag(OUTPUT, "The picture (.png, .pdf or .svg).")] = Path("compare.png"),
    out: Annotated[Path | None, flag(OUTPUT, "Save the compared curves (.nc or .csv).")] = None,
    table: Annotated[Path | None, flag(OUTPUT, "Save the table (.csv).")] = None,
) -> None:
    """Set theory beside simulation, and say which theory fits best and how far off it is.

    A theory agrees if the runs show it to be within 0.02 of their mean over the whole rise.
    Without flags this takes the paper's set-up. For a verdict that is settled, run:

    codiffusion compare --runs auto

    For two random layers, try:

    codiffusion compare --layer-a rrg --tau-b 0.05 --initial-a 0.05 --initial-b 0.05
    """
    import analysis
    from codiffusion import save
    from codiffusion.results.writing import output_path, write_csv

    model = parameters.model()
    output.check_outputs(out, plot)
    table = table and output_path(table, (".csv",))
    # What was read is held back until the answer is out. It is still told if there is no answer.
    read = io.StringIO()
    try:
        with redirect_stdout(read):
            network = where.load()
            arguments = parameters.entries | how.arguments(network)
        found = analysis.compare(model, network, max_runs=max_runs, theories=theories, **arguments)
    except BaseException:
        if read.getvalue():
            output.say(read.getvalue().rstrip())
        raise
    if details:
        _say_details(found, read.getvalue())
    else:
        _say_answer(found, read.getvalue(), str(model))

    if table:
        write_csv(found.table, table)
    if out:
        save(found.curves, out)
    output.save_picture(lambda: np.asarray(found.plot()), plot)
    written = f"Wrote {', '.join(str(path) for path in (table, out, plot) if path)}"
    output.say(written if details else f"{written}. For all tables and remarks, add --details.")


def _say_answer(found: "Comparison", read: str, model: str) -> None:
    from analysis.comparison.result import at_a_glance

    settings = found.curves.attrs
    runs = f"{settings['runs']:,}"
    if "max_runs" in settings:
        runs += f" (at most {settings['max_runs']:,})"
    lines = [
        *read.replace("\n  ", "; ").splitlines(),
        f"Model: {model}",
        f"Runs: {runs} of {settings['steps']:,} {settings['time']} steps, "
        f"{settings['engine']} engine, seed {settings['seed']}",
    ]
    _say([*at_a_glance(found), "\n".join(lines)])


def _say_details(found: "Comparison", read: str) -> None:
    from analysis.comparison.result import in_detail

    _say(in_detail(found))
    output.say("\n" + read.rstrip())
    output.say_settings(found.curves)


def _say(parts: list[Any]) -> None:
    from analysis.comparison.printing import as_text

    spelled = [_with_flags(part) if isinstance(part, str) else part for part in parts]
    output.say(as_text(spelled, min(shutil.get_terminal_size((80, 24)).columns, 100)))


def _with_flags(text: str) -> str:
    """Advice such as runs="auto", as it is typed on the command line."""
    text = text.replace('runs="auto"', "--runs auto")
    text = text.replace("as in max_runs=", "as in --max-runs ")
    return text.replace("as in steps=", "as in --steps ")
