"""`codiffusion sweep`."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from codiffusion.model.parameters import PAPER_NUMBERS, Parameter
from codiffusion_cli import output
from codiffusion_cli.flags import OUTPUT, RUNS, SETTINGS, ModelFlags, RunFlags, flag
from codiffusion_cli.groups import signature_of
from codiffusion_cli.network_flags import NetworkFlags
from codiffusion_cli.parsing import parse_initial, parse_list, parse_values, refuse
from meanfield.theories import THEORIES

if TYPE_CHECKING:
    import xarray as xr

    from codiffusion.networks.topology import Network

_THEORY = f"Solve a theory in each cell, in place of simulating: {', '.join(THEORIES)}."


def _axis(setting: Parameter) -> tuple[object, None]:
    shown = setting.default is not None and str(setting.default)
    panel = "Model: a value, a list 0.8,1.2 or a range 0:1.6:0.1"
    return Annotated[str | None, flag(panel, setting.meaning, show_default=shown)], None


class AxisFlags:
    """The flags of `ModelFlags`, each of which may have several values."""

    __signature__ = signature_of({name: _axis(each) for name, each in SETTINGS.items()})

    def __init__(self, **texts: str | None) -> None:
        self._texts = texts

    def values(self) -> dict[str, Any]:
        return {
            name: parse_values(f"--{name.replace('_', '-')}", text, SETTINGS[name].kind)
            for name, text in self._texts.items()
            if text is not None
        }


@dataclass(kw_only=True)
class NetworkAxisFlags(NetworkFlags):
    """The flags of `NetworkFlags`. Those of a generated network may have several values."""

    nodes: Annotated[
        str | None,
        flag("Generated network", "The population, or a list or range.", show_default="6400"),
    ] = None  # type: ignore[assignment]

    def values(self) -> dict[str, list[Any]]:
        layers = {"layer_a": self.layer_a, "layer_b": self.layer_b}
        given: dict[str, list[Any]] = {
            name: parse_list(text) or [text] for name, text in layers.items() if text is not None
        }
        if self.nodes is not None:
            given["nodes"] = parse_values("--nodes", self.nodes, int)
        return given


def _initial_values(name: str, text: str, network: "Network") -> list[object]:
    """As in 1,5 or 0:0.1:0.01 or hubs:5,nodes:Ann,Bo,nodes:Cy."""
    option = f"--{name.replace('_', '-')}"
    first, *lists = re.split(r"(?:^|,)\s*nodes:", text)
    if re.fullmatch(r"[\d.]+:.*", first):
        items = parse_values(option, first, str)
        if any("." in item for item in items):  # so that the end of 0:1:0.5 is a share
            items = [repr(float(item)) for item in items]
    else:
        items = parse_list(first)
    items += [f"nodes:{nodes}" for nodes in lists]
    return [
        item if item == "same" else parse_initial(option, item, network) for item in items or [text]
    ]


def sweep(
    axes: AxisFlags,
    where: NetworkAxisFlags,
    how: RunFlags,
    preset: Annotated[
        str | None, flag(None, "paper: its 17 x 11 x 11 grid. Other flags change its axes.")
    ] = None,
    scheduler: Annotated[
        str | None, flag(RUNS, "The address of a dask scheduler to run on.")
    ] = None,
    out: Annotated[
        Path | None,
        flag(OUTPUT, "The result (.nc or .csv). If stopped, the same command goes on from there."),
    ] = None,
    overwrite: Annotated[bool, flag(OUTPUT, "Replace what --out holds.", "--overwrite")] = False,
    theory: Annotated[str | None, flag(None, _THEORY)] = None,
) -> None:
    """Simulate a grid of parameters, and keep each run's ceilings and half times.

    The flags of the model, --initial-a, --initial-b, --layer-a, --layer-b and --nodes each take
    one value or several, with commas between. Every combination is simulated.

    Example: codiffusion sweep --alpha 0.8,1.2 --tau-b 0:0.1:0.01 --seed 1 --out sweep.nc
    """
    import analysis

    if preset not in (None, "paper"):
        refuse(f"--preset must be paper, not {preset!r}.")
    if overwrite and out is None:
        refuse("--overwrite needs --out.")
    given: dict[str, Any] = dict(analysis.PAPER_GRID if preset else {}) | axes.values()
    names = [name for name in (*PAPER_NUMBERS, *SETTINGS) if name in given]
    over = {name: given[name] for name in names if len(given[name]) > 1}
    fixed = ModelFlags(**{name: given[name][0] for name in names if name not in over})
    model = fixed.model()
    output.check_outputs(out)
    recipes = where.values()
    network = replace(where, **{name: values[0] for name, values in recipes.items()}).load()
    if (count := math.prod(map(len, recipes.values()))) > 1:
        output.say(f"  That is the first of {count:,} networks.")
    initials = {
        "initial_a": _initial_values("initial_a", how.initial_a, network),
        "initial_b": _initial_values("initial_b", how.initial_b, network),
    }
    over |= {name: values for name, values in (recipes | initials).items() if len(values) > 1}
    if not over:
        refuse("Give a parameter several values, as in --tau-b 0:0.1:0.01, or use --preset paper.")
    arguments = replace(how, initial_a="0", initial_b="0").arguments(network)
    arguments |= {name: values[0] for name, values in initials.items()}
    output.say("Axes: " + " x ".join(f"{len(values):,} {name}" for name, values in over.items()))
    result = analysis.sweep(
        model,
        network,
        over=over,
        out=out,
        overwrite=overwrite,
        client=scheduler,
        theory=theory,
        **fixed.entries,
        **arguments,
    )
    if theory is None:
        output.say_settings(result)
        output.say_summary(analysis.summarise(result))
    else:
        _say_prediction(result)
    output.say(f"\nThe result is in {out}" if out else "\nNothing was saved. For that, give --out.")


def _say_prediction(result: "xr.Dataset") -> None:
    settings = result.attrs
    theory = THEORIES[settings["theory"]]
    output.say(f"Theory: {theory.title}, {settings['steps']:,} steps of {settings['time']} time")
    output.say(f"It assumes {theory.assumes}. To check that, run codiffusion compare.")
    figures = result[["ceiling", "half_time", "settled"]].to_dataframe(result["ceiling"].dims)
    table = figures.index.to_frame(index=False).map(lambda value: output.cell(value, "g"))
    table["ceiling"] = figures["ceiling"].to_numpy()
    table["half time"] = [output.cell(value, ".1f") for value in figures["half_time"]]
    table["settled"] = ["yes" if settled else "no" for settled in figures["settled"]]
    output.say_table(table, whole=False)
