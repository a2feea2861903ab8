"""`codiffusion fit` and `codiffusion fit-curves`."""

import io
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from codiffusion_cli import output
from codiffusion_cli.fit_flags import (
    WHAT,
    AdoptionFlags,
    CurveFlags,
    DialectFlags,
    EffectFlags,
    ForecastFlags,
    Free,
    HeldFlags,
    Picture,
    SamplingFlags,
    WaveFlags,
)
from codiffusion_cli.flags import Out, flag
from codiffusion_cli.parsing import parse_degree

if TYPE_CHECKING:
    from analysis import Fit


def fit(
    adoptions: Annotated[
        Path,
        typer.Argument(
            help="Who adopted when (CSV, .xlsx, .dta): times, a survival table or a panel."
        ),
    ],
    free: Free = None,
    *,
    effects: EffectFlags,
    forecast: ForecastFlags,
    held: HeldFlags,
    meaning: AdoptionFlags,
    networks: WaveFlags,
    dialect: DialectFlags,
    sampling: SamplingFlags,
    plot: Picture = Path("fit.png"),
    out: Out = None,
) -> None:
    """Estimate the model from who adopted when, and say whether it spread by contagion.

    Example: codiffusion fit adoptions.csv --network ties.csv --direction reverse --seed 1
    """
    import analysis
    from codiffusion import InputError

    options = held.arguments() | meaning.arguments() | dialect.arguments() | asdict(sampling)
    options |= effects.arguments()
    output.check_outputs(out, plot)
    forecast.check([out, plot])
    # The network's description waits for the answer. It is still told if there is none.
    with redirect_stdout(io.StringIO()) as description:
        network = networks.load()
    try:
        found = analysis.fit(adoptions, network, free=free, **options)
    except InputError:
        output.say(description.getvalue().rstrip())
        raise
    _report(found, out, plot, description.getvalue())
    if forecast.forecast is not None:
        _forecast(found, forecast, sampling.workers)


def fit_curves(
    curves: Annotated[
        Path, typer.Argument(help="Shares over time (CSV, .xlsx): time, share_a, perhaps share_b.")
    ],
    free: Free = None,
    degree: Annotated[
        str | None, flag(WHAT, "How many others a node meets: 4, or 4,6. By default everyone.")
    ] = None,
    time: Annotated[
        str, flag(WHAT, "continuous (differential equations) or discrete (steps).")
    ] = "continuous",
    *,
    held: HeldFlags,
    meaning: CurveFlags,
    dialect: DialectFlags,
    plot: Picture = Path("fit.png"),
    out: Out = None,
) -> None:
    """Estimate the model from adoption curves alone, and say what they leave open.

    Example: codiffusion fit-curves curves.csv --free alpha,k_a,k_b
    """
    import analysis

    options = held.arguments() | meaning.arguments() | dialect.arguments()
    output.check_outputs(out, plot)
    found = analysis.fit_curves(
        curves, free=free, degree=parse_degree(degree), time=time, **options
    )
    _report(found, out, plot)


def _report(found: "Fit", out: Path | None, plot: Path, network: str = "") -> None:
    from analysis.fitting.report.tables import tables_of
    from analysis.fitting.result import details_of

    if found.answer:
        output.say(found.answer)
    for title, table in tables_of(found.dataset):
        output.say(f"\n{title}:")
        output.say_table(table)
    output.say_paragraphs(details_of(found))
    if network:
        output.say(f"\n{network.rstrip()}")
    if found.notes:
        output.say("\n  ".join(["\nTable:", *found.notes]))
    output.write_result(found.dataset, out)
    output.write_picture(found.plot, plot)


def _forecast(found: "Fit", flags: ForecastFlags, workers: int | None) -> None:
    from analysis.fitting.forecast import summary

    assert flags.forecast is not None
    seed = found.dataset.attrs["seed"]
    runs = found.forecast(flags.forecast, seed=seed, workers=workers, **flags.arguments())
    start, end, without = (runs.attrs[name] for name in ("start", "end", "without"))
    left_out = f", without {without.replace(',', ' and ')}" if without else ""
    output.say(f"\nForecast from {start} to {end}{left_out}, as shares of all nodes:")
    titles = {"start": "at the start", "end": "median at the end", "low": "5%", "high": "95%"}
    output.say_table(summary(runs).rename(columns=titles).reset_index())
    if runs.attrs["notes"]:
        output.say_paragraphs(runs.attrs["notes"])
    output.write_result(runs, flags.forecast_out)
    output.write_picture(lambda: found.plot_forecast(runs), flags.picture)
