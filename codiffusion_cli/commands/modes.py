"""`codiffusion modes`."""

from collections import Counter
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from codiffusion_cli import output
from codiffusion_cli.flags import OUTPUT, flag
from codiffusion_cli.network_flags import TableFlags
from codiffusion_cli.parsing import refuse

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes

    from analysis import Modes

Settings = tuple[Hashable, ...]
Groups = dict[Settings, "pd.Series"]
"""Values under the settings that they share. Each series is indexed by run, or by line."""

_MOST_SHOWN = 12
_VALUES, _RULE = "Which ceilings", "What counts as a mode"


def modes(
    file: Annotated[
        Path,
        typer.Argument(help="Saved runs or a sweep (.nc), or a table of ceilings (CSV, .xlsx)."),
    ],
    reading: TableFlags,
    contagion: Annotated[str | None, flag(_VALUES, "A, B or AB. By default each.")] = None,
    column: Annotated[
        str | None, flag(_VALUES, "A table's column of ceilings: name or number.")
    ] = None,
    by: Annotated[
        str | None, flag(_VALUES, "A table's columns that split it into samples.")
    ] = None,
    resolution: Annotated[
        float, flag(_RULE, "Ceilings closer than this are not told apart.")
    ] = 0.02,
    min_weight: Annotated[float, flag(_RULE, "The least share of runs that makes a mode.")] = 0.03,
    bootstrap: Annotated[int, flag(_RULE, "Resamples, to see how sure the count is.")] = 0,
    out: Annotated[Path | None, flag(OUTPUT, "Save a row for each mode (.nc or .csv).")] = None,
    labels: Annotated[Path | None, flag(OUTPUT, "Save each run's mode (.csv).")] = None,
    plot: Annotated[
        Path | None,
        flag(OUTPUT, "Draw one contagion's density, or a grid's modes (.png, .pdf or .svg)."),
    ] = None,
) -> None:
    """Find whether ceilings have one mode, two or more.

    Example: codiffusion modes runs.nc --contagion A --bootstrap 200 --plot modes.png
    """
    import pandas as pd

    import analysis
    from codiffusion.progress import progress_bar
    from codiffusion.readers.phrasing import naming
    from codiffusion.results.writing import output_path, write_csv

    output.check_outputs(out, plot)
    labels = labels and output_path(labels, (".csv",))
    options = {"column": column, "by": by, **vars(reading)}
    options = {name: value for name, value in options.items() if value is not None}
    saved = _saved_ceilings(file, options) if file.suffix.lower() == ".nc" else None
    names, groups = _table_groups(file, options) if saved is None else _saved_groups(saved)
    if contagion is not None:
        groups = _of_contagion(contagion, names, groups)
    if plot and saved is None and len(groups) > 1:
        refuse(
            f"--plot draws one sample of a table, and this has {len(groups):,}, by "
            f"{', '.join(names)}. A sweep saved as .nc can be drawn whole."
        )

    rule: dict[str, Any] = {"resolution": resolution, "min_weight": min_weight}
    found = {}
    with progress_bar("samples", len(groups)) as advance:
        for settings, values in groups.items():
            with naming(f"the sample with {_title(names, settings)}" if names else file.name):
                found[settings] = analysis.modes(values, bootstrap=bootstrap, **rule)
            advance(1)
    _say(names, found)

    if out:
        rows = _stacked(names, {settings: _rows(one) for settings, one in found.items()})
        output.write_result(rows.rename_axis("row").to_xarray().assign_attrs(rule), out)
    if labels:
        tables = {
            settings: pd.DataFrame({"ceiling": values, "mode": found[settings].labels})
            for settings, values in groups.items()
        }
        write_csv(_stacked(names, tables), labels)
        output.say(f"\nWrote {labels}")
    if saved is None:
        output.write_picture(lambda: analysis.plot_density(*groups.values(), **rule), plot)
    else:
        output.write_picture(lambda: _draw_saved(saved, contagion, found, rule), plot)


def _table_groups(file: Path, options: dict[str, Any]) -> tuple[list[str], Groups]:
    from codiffusion.readers import read_values

    table = read_values(file, **options)
    output.say("\n  ".join([f"{file.name}: column {table.column}", *table.notes]))
    return list(table.by), dict(table.groups.items())


def _saved_ceilings(file: Path, options: dict[str, Any]) -> "xr.DataArray":
    import analysis
    from codiffusion import load

    for name in options:
        refuse(f"--{name} is for tables, and {file} is a saved result.")
    ceilings = analysis.ceilings(load(file))
    if "run" not in ceilings.dims:
        refuse(f"{file} holds no runs. Give the result of simulate or sweep.")
    return ceilings if "contagion" in ceilings.dims else ceilings.expand_dims("contagion")


def _saved_groups(ceilings: "xr.DataArray") -> tuple[list[str], Groups]:
    names = [str(name) for name in ceilings.dims if name != "run"]
    by_settings = ceilings.to_series().groupby(names, sort=False)
    return names, {settings: values.droplevel(names) for settings, values in by_settings}


def _draw_saved(
    ceilings: "xr.DataArray",
    contagion: str | None,
    found: dict[Settings, "Modes"],
    rule: dict[str, Any],
) -> "Axes | np.ndarray":
    import pandas as pd

    import analysis
    from analysis.curves.inputs import one_contagion

    one, contagion = one_contagion(ceilings, contagion)
    if one.squeeze().ndim <= 2:  # the runs, and at most one axis
        return analysis.plot_density(one.squeeze(), **rule)
    counts = pd.Series({settings: sample.count for settings, sample in found.items()})
    grid = counts.rename_axis([name for name in ceilings.dims if name != "run"]).to_xarray()
    # pandas sorts the axes, and the panels should keep the sweep's order.
    in_order = grid.reindex_like(one).to_dataset(name="modes")
    return analysis.plot_mode_map(in_order, contagion=contagion)


def _of_contagion(contagion: str, names: list[str], groups: Groups) -> Groups:
    folded = [name.lower() for name in names]
    if "contagion" not in folded:
        refuse("--contagion needs a table that has several, in a column named contagion.")
    place = folded.index("contagion")
    if contagion not in (held := sorted({str(settings[place]) for settings in groups})):
        refuse(f"--contagion must be one of {', '.join(held)}, not {contagion!r}.")
    return {settings: values for settings, values in groups.items() if settings[place] == contagion}


def _title(names: list[str], settings: Settings) -> str:
    return ", ".join(f"{name} {value}" for name, value in zip(names, settings, strict=True))


def _say(names: list[str], found: dict[Settings, "Modes"]) -> None:
    if len(found) > _MOST_SHOWN:
        output.say(
            f"\n{len(found):,} samples, by {', '.join(names)}. --out saves each one's modes."
        )
        for count, samples in sorted(Counter(one.count for one in found.values()).items()):
            output.say(f"  with {count} {'mode' if count == 1 else 'modes'}: {samples:,}")
        return
    for settings, one in found.items():
        title = _title(names, settings)
        output.say(f"\n{title}: {one}" if title else f"\n{one}")


def _rows(found: "Modes") -> "pd.DataFrame":
    rows = found.table.assign(modes=found.count, strays=found.strays)
    return rows if found.confidence is None else rows.assign(confidence=found.confidence)


def _stacked(names: list[str], tables: dict[Settings, "pd.DataFrame"]) -> "pd.DataFrame":
    """One table, with the settings in its first columns."""
    import pandas as pd

    return (pd.concat(tables, names=names) if names else tables[()]).reset_index()
