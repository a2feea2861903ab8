"""Advice that can be pasted, into Python or into the command."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping

from codiffusion.readers.phrasing import Caveat

Settings = Mapping[str, str | float]
"""Options of `fit` or `fit_curves` that settle how a table is read."""

_SHARED_FLAGS = re.compile(r"--(no-)?(columns|encoding|delimiter|decimal|sheet|header)\b")
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]*[1-9])?")


def give(**settings: str | float) -> str:
    """The options as keywords and, in brackets, as flags."""
    keywords, flags = [], []
    for name, value in settings.items():
        text = value if isinstance(value, str) else f"{value:.12g}"
        keywords.append(f"{name}={text if _NUMBER.fullmatch(text) else repr(text)}")
        flags.append(f"--{name.replace('_', '-')} {shlex.quote(text)}")
    return with_table_flags(f"{', '.join(keywords)} ({' '.join(flags)})")


def choices(cause: str, readings: Mapping[str, Settings]) -> str:
    """A refusal, with a line for each plausible reading and the options that choose it."""
    lines = [f"  {meaning}: {give(**settings)}" for meaning, settings in readings.items()]
    return "\n".join([f"{cause}. Give the options that fit:", *lines])


def doubt(cause: str, readings: Mapping[str, Settings]) -> Caveat:
    """A warning, with a sentence for each plausible reading and the options that choose it."""
    ways = [f"If {meaning}, give {give(**settings)}" for meaning, settings in readings.items()]
    return Caveat(". ".join([cause, *ways]))


def with_table_flags(message: str) -> str:
    """In the command, the flags without a prefix are those of the network's file."""
    return _SHARED_FLAGS.sub(lambda flag: f"--{flag[1] or ''}table-{flag[2]}", message)
