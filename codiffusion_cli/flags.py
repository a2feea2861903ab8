"""The flags for the model, the runs and the output. They are named after the arguments."""

import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from codiffusion.model.parameters import ENTRIES, PARAMETERS, Model
from codiffusion_cli.groups import signature_of
from codiffusion_cli.parsing import parse_initial

if TYPE_CHECKING:
    from codiffusion.model.susceptibility import Susceptibility
    from codiffusion.networks.topology import Network

MODEL, RUNS, OUTPUT = "Model", "Runs", "Output"


def flag(panel: str | None, text: str, *names: str, **options: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **options)


SETTINGS = PARAMETERS | ENTRIES

Adoption = Annotated[str, flag(MODEL, PARAMETERS["adoption"].meaning)]
Workers = Annotated[int | None, flag(RUNS, "Cores to use. By default all.")]
Out = Annotated[Path | None, flag(OUTPUT, "Save the result, as NetCDF (.nc) or tidy CSV (.csv).")]
Plot = Annotated[Path | None, flag(OUTPUT, "Draw a picture (.png, .pdf or .svg).")]


class ModelFlags:
    """The parameters, and when each contagion arrives."""

    __signature__ = signature_of(
        {
            name: (Annotated[each.kind, flag(MODEL, each.meaning)], each.default)
            for name, each in SETTINGS.items()
        }
    )

    def __init__(self, **given: Any) -> None:
        self._values: dict[str, Any] = {
            name: each.default for name, each in SETTINGS.items()
        } | given

    @property
    def entries(self) -> dict[str, Any]:
        return {name: self._values[name] for name in ENTRIES}

    def model(self) -> Model:
        return Model(**{name: self._values[name] for name in PARAMETERS})


_FIRST_ADOPTERS = "First adopters of A: a count (5), a share (0.01), hubs:5, or nodes:Ann,Bo."
DORMANT = (
    "First adopters who never spread their contagion: nodes:Ann,Bo, B for all of B's, "
    "or a count or a share of all nodes (5, B:0.1, A:5,B:5)."
)
SUSCEPTIBILITY = (
    "A table of factors on the pull, where 0 is immune. Its columns are node, time or both, and "
    "then susceptibility, or A and B. Each time's values hold until the next."
)
_TIME = (
    "discrete (all nodes act at once in each step), sequential (one after another) or continuous."
)


@dataclass
class RunFlags:
    """How to simulate."""

    runs: Annotated[int, flag(RUNS, "How many independent runs.")] = 100
    steps: Annotated[int, flag(RUNS, "The length of each run.")] = 700
    initial_a: Annotated[str, flag(RUNS, _FIRST_ADOPTERS)] = "1"
    initial_b: Annotated[str, flag(RUNS, "The same for B, or same for A's nodes.")] = "1"
    dormant: Annotated[str | None, flag(RUNS, DORMANT)] = None
    susceptibility: Annotated[Path | None, flag(RUNS, SUSCEPTIBILITY)] = None
    time: Annotated[str, flag(RUNS, _TIME)] = "discrete"
    engine: Annotated[str, flag(RUNS, "compiled, or its slow twin numpy.")] = "compiled"
    seed: Annotated[int | None, flag(RUNS, "By default one is drawn, and shown.")] = None
    workers: Workers = None

    def arguments(self, network: "Network") -> dict[str, Any]:
        arguments = asdict(self) | {"progress": True}
        arguments["initial_a"] = parse_initial("--initial-a", self.initial_a, network)
        if self.initial_b != "same":
            arguments["initial_b"] = parse_initial("--initial-b", self.initial_b, network)
        if self.dormant is None:
            del arguments["dormant"]
        elif re.match(r"nodes:|[\d.]", self.dormant):
            arguments["dormant"] = parse_initial("--dormant", self.dormant, network)
        if self.susceptibility is None:
            del arguments["susceptibility"]
        else:
            arguments["susceptibility"] = _susceptibility(self.susceptibility, network)
        return arguments


def _susceptibility(path: Path, network: "Network") -> "Susceptibility":
    from codiffusion.model.susceptibility import from_changes
    from codiffusion.readers.phrasing import naming
    from codiffusion.readers.susceptibility import read_susceptibility
    from codiffusion_cli.output import say

    notes: list[str] = []
    given = read_susceptibility(path, network.labels, notes)
    with naming(path):
        found = from_changes(given, network.labels)
    parts = [f"{given.min().item():g} to {given.max().item():g}"]
    if "node" in given.dims:
        parts.append(f"for {given.sizes['node']:,} nodes")
    if "time" in given.dims:
        parts.append(f"at {given.sizes['time']:,} times, each held until the next")
    say(f"Susceptibility: {'; '.join([', '.join(parts), *notes])}")
    return found
