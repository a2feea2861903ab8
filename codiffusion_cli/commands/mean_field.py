"""`codiffusion final-size`, `tipping-point` and `sensitivity`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from codiffusion_cli import output
from codiffusion_cli.flags import ModelFlags, Out, Plot, flag
from codiffusion_cli.parsing import parse_degree, parse_list, parse_values, refuse

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

_FIELD, _SEARCH = "Mean field", "Search"
_DEGREE = "A degree (4), Poisson (er:4), or one for each layer (4,er:6). By default infinite."
_TIME = "continuous (differential equations) or discrete (the map of synchronous steps)."
_PARAMETER = "What to vary: a number of the model, such as tau-a, or initial-a or initial-b."
_CONTAGION = "Whose final size: A, B or AB. By default that of the parameter's own contagion, or A."
_ALONG = "Trace the boundary over a second parameter, as in alpha=1.1:1.6:0.1. It may be repeated."
_PARAMETERS = "A list such as tau-a,initial-a. By default all numbers of the model."


@dataclass(kw_only=True)
class FieldFlags:
    """The population, the kind of time, and the start."""

    degree: Annotated[str | None, flag(_FIELD, _DEGREE)] = None
    time: Annotated[str, flag(_FIELD, _TIME)] = "continuous"
    initial_a: Annotated[float, flag(_FIELD, "The share of nodes that adopt A first.")] = 0.01
    initial_b: Annotated[float, flag(_FIELD, "Likewise for B. For A alone, give 0.")] = 0.01

    def arguments(self, parameters: ModelFlags) -> dict[str, Any]:
        return vars(self) | {"degree": parse_degree(self.degree)} | parameters.entries

    def describe(self, parameters: ModelFlags, varied: str = "") -> None:
        output.say(f"\nModel: {parameters.model()}")
        output.say(
            f"Theory: mean field, degree {self.degree or 'infinite'}, {self.time} time, from "
            f"shares {self.initial_a:g} of A and {self.initial_b:g} of B"
        )
        if varied:
            output.say(f"Varied, in place of the above: {varied}")


def final_size(parameters: ModelFlags, field: FieldFlags, out: Out = None) -> None:
    """Find where each contagion ends in the mean field, however long that takes.

    Example: codiffusion final-size --alpha 1.0 --tau-a 0.3 --tau-b 0.1
    """
    import meanfield

    output.check_outputs(out)
    sizes = meanfield.final_size(parameters.model(), **field.arguments(parameters))
    output.say(
        "In the end, {:.6g} of the nodes hold A, {:.6g} B and {:.6g} both.".format(*sizes.values)
    )
    field.describe(parameters)
    output.write_result(sizes.to_dataset(promote_attrs=True), out)


def tipping_point(
    parameter: Annotated[str, typer.Argument(help=_PARAMETER, show_default=False)],
    parameters: ModelFlags,
    field: FieldFlags,
    between: Annotated[str, flag(_SEARCH, "The ends of the range, as in 0.0001,0.3.")],
    level: Annotated[float, flag(_SEARCH, "The final size to cross.")] = 0.5,
    contagion: Annotated[str | None, flag(_SEARCH, _CONTAGION)] = None,
    along: Annotated[list[str] | None, flag(_SEARCH, _ALONG)] = None,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Find the value of a parameter at which the mean field's final size crosses a level.

    Example: codiffusion tipping-point initial-a --between 0.0001,0.3 --tau-a 0.1 --initial-b 0
    """
    import meanfield

    output.check_outputs(out, plot)
    ends = parse_values("--between", between.replace(":", ","), float)
    if len(ends) != 2:
        refuse(f"--between must be the two ends of a range, as in 0,0.1; not {between!r}.")
    axes = {}
    for text in along or ():
        name, has_values, values = text.partition("=")
        if not has_values or _name(name) in axes:
            refuse(f"--along must name each parameter once, as in alpha=1.1:1.6:0.1; not {text!r}.")
        axes[_name(name)] = parse_values("--along", values, float)
    found = meanfield.tipping_point(
        parameters.model(),
        _name(parameter),
        (ends[0], ends[1]),
        level=level,
        contagion=contagion,
        along=axes,
        **field.arguments(parameters),
    )
    output.say(found.answer)
    if axes:
        output.say_table(found.table.map(lambda value: output.cell(value, ".5g")))
    field.describe(parameters, ", ".join([_name(parameter), *axes]))
    output.write_result(found.dataset, out)
    output.write_picture(found.plot, plot)


def sensitivity(
    model: ModelFlags,
    field: FieldFlags,
    parameters: Annotated[str | None, flag(_FIELD, _PARAMETERS)] = None,
    steps: Annotated[int, flag(_FIELD, "How many steps of time to follow the spread for.")] = 700,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Differentiate the mean field's adopted curves by each parameter.

    Example: codiffusion sensitivity --alpha 1.0 --tau-a 0.3 --tau-b 0.1 --steps 200
    """
    import pandas as pd

    import meanfield

    output.check_outputs(out, plot)
    names = None if parameters is None else [_name(name) for name in parse_list(parameters)]
    slopes = meanfield.sensitivity(
        model.model(), parameters=names, steps=steps, **field.arguments(model)
    )
    table = pd.DataFrame({"parameter": slopes["parameter"].values})
    for name in slopes["contagion"].values:
        curves = slopes.sel(contagion=name).values
        largest = [curve[abs(curve).argmax()] for curve in curves]
        table[f"{name}\nat the end"] = [output.cell(value, ".3g") for value in curves[:, -1]]
        table[f"{name}\nlargest"] = [output.cell(value, ".3g") for value in largest]
    output.say(
        f"The change of each adopted share for a unit of each parameter, up to time {steps:,}:"
    )
    output.say_table(table)
    field.describe(model)
    output.write_result(slopes.to_dataset(promote_attrs=True), out)
    output.write_picture(lambda: _drawn(slopes), plot)


def _drawn(slopes: "xr.DataArray") -> "Axes":
    """A panel for each parameter, since their units differ."""
    import matplotlib.pyplot as plt

    from analysis.plots import style

    count = slopes.sizes["parameter"]
    columns = min(count, 4)
    rows = -(-count // columns)
    size = 1 + 2.8 * columns, 0.4 + 2.2 * rows
    axes = plt.subplots(rows, columns, figsize=size, layout="constrained", squeeze=False)[1].ravel()
    for ax, curves in zip(axes, slopes, strict=False):
        for name in curves["contagion"].values:
            ax.plot(curves.sel(contagion=name), color=style.COLOURS[name], label=style.NAMES[name])
        ax.set(
            xlabel=style.label("time"),
            title=f"derivative by {style.label(curves['parameter'].item())}",
        )
        style.despine(ax)
    for spare in axes[count:]:
        spare.remove()
    axes[0].legend(frameon=False)
    return axes[0]


def _name(text: str) -> str:
    """A parameter may be written as its flag is."""
    return text.strip().lstrip("-").replace("-", "_")
