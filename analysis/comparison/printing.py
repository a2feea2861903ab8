"""A comparison laid out for a terminal or a notebook."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from analysis.comparison.agreement import overall
from analysis.comparison.branches import TITLES
from analysis.comparison.matching import Match
from analysis.comparison.scoring import Scores
from analysis.comparison.verdict import gap_text
from codiffusion.takeoff import TAKEOFF
from meanfield.theories import THEORIES

if TYPE_CHECKING:
    import pandas as pd

WIDTH = 80


class Table(NamedTuple):
    """Lines that are already aligned, under a caption that says what they count."""

    lines: list[str]
    caption: str = ""


Part: TypeAlias = str | Table
"""A paragraph or a table."""


def at_a_glance(verdict: str, scores: Scores, left_out: Mapping[str, str]) -> list[Part]:
    """The answer, and a line for each theory."""
    answer = verdict.partition("\n\n")[0]
    if not scores.ranking:  # the reasons are then all there is to say
        reasons = [f"Left out: {THEORIES[name].title} ({why})." for name, why in left_out.items()]
        return [answer, "\n".join(reasons)]
    headings = ["theory", "verdict", "largest gap", "runs counted"]
    rows = [_overview_of(name, scores) for name in scores.ranking]
    rows += [[THEORIES[name].title, "left out", "", ""] for name in left_out]
    lines = _aligned([headings, *rows], left=len(headings))
    for line, reason in enumerate(left_out.values(), 1 + len(scores.ranking)):
        first_clause = re.split("[:;] ", reason)[0]
        room = WIDTH - len(lines[line]) - len(": ")
        lines[line] += ": " + textwrap.shorten(first_clause, room, placeholder=" ...")
    return [answer, Table(lines)]


def in_detail(verdict: str, scores: Scores) -> list[Part]:
    """The answer, the tables, and the remarks."""
    answer, *remarks = verdict.split("\n\n")
    tables = []
    for which, rows in scores.rows.groupby("which_runs"):
        caption = f"All runs. Half times are of those that took off, by reaching {TAKEOFF:.0%}."
        if which != "all":
            aligned = ", aligned in time" if rows["is_shifted"].any() else ""
            caption = f"Only the runs that took off{aligned}."
        elif (rows["max_error"] > rows["error_of_mean"]).any():
            caption += " Where a branch differs, the gap is that branch's."
        tables.append(Table(_main_table(rows), caption))
    if len(scores.branch_table):
        tables.append(Table(_branch_table(scores.branch_table), "The runs by who took off."))
    return [answer, *tables, *remarks]


def runs_counted(match: Match) -> str:
    """The label of every figure that comes from these runs."""
    if not match.is_selected:
        return f"all {match.runs:,} runs"
    if match.is_shifted:
        return f"{match.runs:,} that took off, aligned"
    return f"{match.runs:,} that took off"


def as_text(parts: Iterable[Part], width: int = WIDTH) -> str:
    """Each line of a paragraph is filled on its own. A table is never cut."""
    blocks = []
    for part in parts:
        if isinstance(part, Table):
            lines = [*textwrap.wrap(part.caption, width), *part.lines]
        else:
            indent = "  " if "\n" in part else ""
            lines = [
                textwrap.fill(one, width, subsequent_indent=indent) for one in part.split("\n")
            ]
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def as_html(parts: Iterable[Part]) -> str:
    blocks = []
    for part in parts:
        text = part.caption if isinstance(part, Table) else part
        if text:
            blocks.append("<p>{}</p>".format(html.escape(text).replace("\n", "<br>")))
        if isinstance(part, Table):
            blocks.append("<pre>{}</pre>".format(html.escape("\n".join(part.lines))))
    return "".join(blocks)


def _overview_of(theory: str, scores: Scores) -> list[str]:
    """A theory's title, its verdict, its largest gap, and the runs in which that lies."""
    rows = scores.rows_of(theory)
    agreement = overall(rows["agreement"].tolist())
    if agreement == "differs":
        rows = rows[rows["agreement"] == "differs"]
    worst = rows.loc[rows["max_error"].fillna(-1).idxmax()]
    curve, gap = worst["contagion"], worst["max_error"]
    counted = runs_counted(scores.matches[curve])
    if scores.branching and theory == scores.branching.theory:
        counted = runs_counted(scores.branching.pooled[curve])
        if gap > worst["error_of_mean"]:
            branch = scores.branch_table[scores.branch_table["max_error"] == gap].iloc[0]
            counted = f"{branch['runs']:,} where {TITLES[branch['outcome']]}"
    return [THEORIES[theory].title, agreement, f"{gap_text(gap)} ({curve})", counted]


def _main_table(rows: pd.DataFrame) -> list[str]:
    columns = {
        ("", "curve"): rows["contagion"].tolist(),
        ("", "theory"): rows["theory"].tolist(),
        ("", "agreement"): rows["agreement"].tolist(),
        ("", "runs"): [f"{runs:,}" for runs in rows["runs"]],
        ("largest", "gap"): _pairs(rows["max_error"], rows["sampling_error"], ".3f", "±"),
    }
    for name, form in ("ceiling", ".3f"), ("half_time", "5.1f"):
        heading = name.replace("_", " "), "theory/runs"
        columns[heading] = _pairs(rows[f"{name}_theory"], rows[f"{name}_runs"], form)
    if not rows["whole_rise"].all():
        ends = zip(rows["whole_rise"], rows["last_time"], strict=True)
        columns["times", "judged"] = ["all" if whole else f"0-{last}" for whole, last in ends]
    return _from_columns(columns, left=3)


def _branch_table(branches: pd.DataFrame) -> list[str]:
    """A line for each branch that the runs or the theory have."""
    shown = branches[(branches["runs"] > 0) | (branches["weight_theory"] >= 0.0005)]
    of_a, of_b = shown[shown["contagion"] == "A"], shown[shown["contagion"] == "B"]
    groups = [rows for _, rows in shown.groupby("outcome", sort=False)]
    columns = {
        ("", "takes off"): of_a["outcome"].tolist(),
        ("", "agreement"): [overall([*g["agreement"], *g["weight_agreement"]]) for g in groups],
        ("", "runs"): [f"{runs:,}" for runs in of_a["runs"]],
        ("largest", "gap"): [_number(rows["max_error"].max(), ".3f") for rows in groups],
    }
    for title, rows, name in (
        ("weight", of_a, "weight"),
        ("ceiling of A", of_a, "ceiling"),
        ("ceiling of B", of_b, "ceiling"),
    ):
        columns[title, "theory/runs"] = _pairs(rows[f"{name}_theory"], rows[f"{name}_runs"], ".3f")
    return _from_columns(columns, left=2)


def _from_columns(columns: Mapping[tuple[str, str], list[str]], left: int) -> list[str]:
    """Headings have two lines, to keep the table narrow."""
    stacked = [[*heading, *entries] for heading, entries in columns.items()]
    return _aligned(list(zip(*stacked, strict=True)), left)


def _aligned(rows: Sequence[Sequence[str]], left: int) -> list[str]:
    """The first `left` columns are flush left, and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        entries = [
            entry.ljust(width) if index < left else entry.rjust(width)
            for index, (entry, width) in enumerate(zip(row, widths, strict=True))
        ]
        lines.append("  ".join(entries).rstrip())
    return lines


def _number(value: float, form: str) -> str:
    return "-".rjust(5) if np.isnan(value) else f"{value:{form}}"


def _pairs(
    first: Iterable[float], second: Iterable[float], form: str, between: str = "/"
) -> list[str]:
    pairs = zip(first, second, strict=True)
    return [_number(one, form) + between + _number(other, form) for one, other in pairs]
