"""The flags of `codiffusion fit` and `codiffusion fit-curves`, in groups."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from codiffusion.model.parameters import PARAMETERS, Model
from codiffusion_cli import output
from codiffusion_cli.flags import OUTPUT, flag
from codiffusion_cli.groups import signature_of
from codiffusion_cli.network_flags import NetworkFlags
from codiffusion_cli.parsing import parse_list, refuse

if TYPE_CHECKING:
    from codiffusion.networks.topology import Network

WHAT, _HELD = "What to estimate", "Hold a parameter at a value"
_TABLE, _SAMPLING = "The table", "Sampling, where dormancy is unseen"
_AMBIGUOUS = "If the table's file is ambiguous"
_TIMES, _EFFECTS = "Times and steps", "Does A help B, and who adopts sooner"
_WAVES, _FORECAST = "Networks that change", "What comes next"
_PERIOD = "The length of one step: a number, or for dates such as week, '3 months', 6h or wave."
_TIME_FORMAT = (
    "How times are written, if in doubt: number, year-month, year-week, year-quarter, "
    "school-year, excel, unix, day-first, month-first, or a pattern such as %d/%m/%y."
)
_COVARIATES = (
    "Columns of --node-table or of the adoptions, such as age,village. village=3 makes 3 the "
    "reference of a category. village=number and size=category say what kind a column is."
)
_NETWORK_AT = (
    "The network that governs the steps from a time on, as in 1995=ties95.csv. Give it for each "
    "wave, in place of --network, and twice with one time for one file per layer."
)
_COLUMNS = (
    "Such as node=id,adopted_a=year. A time with a flag: time=weeks,event=status. A 0/1 panel: "
    "time=wave,adopted_a=tobacco. Each person's end of observation: end=last_seen. To leave B "
    "out, give adopted_b= alone."
)

Free = Annotated[
    str | None,
    flag(WHAT, "Such as alpha,k_a,tau_a. By default all that suit the data and have no value."),
]
Period = Annotated[str | None, flag(_TIMES, _PERIOD)]
TimeFormat = Annotated[str | None, flag(_TIMES, _TIME_FORMAT)]
Picture = Annotated[Path, flag(OUTPUT, "The picture (.png, .pdf or .svg).")]


class HeldFlags:
    """The parameters, without defaults, so that giving one holds it."""

    __signature__ = signature_of(
        {
            name: (Annotated[each.kind | None, flag(_HELD, each.meaning)], None)
            for name, each in PARAMETERS.items()
        }
    )

    def __init__(self, **values: Any) -> None:
        self._given = {name: value for name, value in values.items() if value is not None}

    def arguments(self) -> dict[str, Any]:
        fixed = [name for name in self._given if PARAMETERS[name].kind is float]
        return {"model": Model(**self._given), "fixed": fixed}


@dataclass
class DialectFlags:
    """How to read the table. The flags without a prefix are the network's."""

    table_encoding: Annotated[str | None, flag(_AMBIGUOUS, "Such as cp1251.")] = None
    table_delimiter: Annotated[str | None, flag(_AMBIGUOUS, "One of , ; | : tab space.")] = None
    table_decimal: Annotated[str | None, flag(_AMBIGUOUS, "The decimal mark: . or ,")] = None
    table_sheet: Annotated[str | None, flag(_AMBIGUOUS, "A sheet, by name or number.")] = None
    table_header: Annotated[bool | None, flag(_AMBIGUOUS, "Whether row 1 is a header.")] = None

    def arguments(self) -> dict[str, Any]:
        return {name.removeprefix("table_"): value for name, value in asdict(self).items()}


@dataclass
class AdoptionFlags:
    """What the table of adoptions means."""

    table_columns: Annotated[str | None, flag(_TABLE, _COLUMNS)] = None
    contagions: Annotated[
        str | None, flag(_TABLE, "With a row for each adoption, which are A and B: loop,pill.")
    ] = None
    adopted: Annotated[
        str | None, flag(_TABLE, "The values of the event flag that mean adopted, if not 1 or yes.")
    ] = None
    never: Annotated[str | None, flag(_TABLE, "Codes that mean never adopted, such as 18.")] = None
    unknown: Annotated[str | None, flag(_TABLE, "Codes for an unknown time: 98,99.")] = None
    unlisted: Annotated[
        str | None, flag(_TABLE, "The time of a node that has no row: never or unknown.")
    ] = None
    start: Annotated[
        str | None,
        flag(_TIMES, "Adoptions until this time are taken as given. By default the first."),
    ] = None
    end: Annotated[
        str | None, flag(_TIMES, "When observation ended. By default the last time in the table.")
    ] = None
    entry_a: Annotated[str | None, flag(_TIMES, "When A arrived, if after the start.")] = None
    entry_b: Annotated[str | None, flag(_TIMES, "When B arrived, if after the start.")] = None
    period: Period = None
    time_format: TimeFormat = None

    def arguments(self) -> dict[str, Any]:
        options = asdict(self)
        for name in ("contagions", "adopted", "never", "unknown"):
            options[name] = options[name] and parse_list(options[name])
        return {name.removeprefix("table_"): value for name, value in options.items()}


@dataclass
class EffectFlags:
    """What else acts on adoption."""

    interaction: Annotated[
        bool,
        flag(
            _EFFECTS,
            "Estimate how holding one contagion changes the pull of the other.",
            "--interaction",
        ),
    ] = False
    covariates: Annotated[str | None, flag(_EFFECTS, _COVARIATES)] = None
    node_table: Annotated[
        Path | None, flag(_EFFECTS, "A file with a row for each node, which holds covariates.")
    ] = None
    missing_covariates: Annotated[
        str, flag(_EFFECTS, "If a node lacks a covariate: refuse, or omit it with its ties.")
    ] = "refuse"
    period_effects: Annotated[
        bool, flag(_EFFECTS, "Give each period a factor of its own.", "--period-effects")
    ] = False

    def arguments(self) -> dict[str, Any]:
        return asdict(self) | {"covariates": self.covariates and parse_list(self.covariates)}


@dataclass(kw_only=True)
class WaveFlags:
    """One network, or one for each wave."""

    where: NetworkFlags
    network_at: Annotated[list[str] | None, flag(_WAVES, _NETWORK_AT, metavar="TIME=FILE")] = None

    def load(self) -> "Network | dict[str, Network]":
        if not self.network_at:
            return self.where.load()
        if self.where.network:
            refuse("--network cannot go with --network-at. Give the first network a time too.")
        files: dict[str, list[Path]] = {}
        for item in self.network_at:
            time, _, path = item.partition("=")
            if not time.strip() or not path:
                refuse(f"--network-at must be TIME=FILE, as in 1995=ties.csv; not {item!r}.")
            files.setdefault(time.strip(), []).append(Path(path))
        networks = {}
        for time, paths in files.items():
            output.say(f"From {time} on:")
            networks[time] = replace(self.where, network=paths).load()
        return networks


@dataclass
class CurveFlags:
    """What the table of curves means."""

    table_columns: Annotated[str | None, flag(_TABLE, "Such as time=year,share_a=mobile.")] = None
    contagions: Annotated[
        str | None, flag(_TABLE, "In a long or a wide table, which curves are A and B: radio,tv.")
    ] = None
    total: Annotated[
        float | None, flag(_TABLE, "100 for percentages, or the population for counts.")
    ] = None
    start: Annotated[str | None, flag(_TIMES, "The first time to fit.")] = None
    end: Annotated[str | None, flag(_TIMES, "The last time to fit.")] = None
    period: Period = None
    time_format: TimeFormat = None

    def arguments(self) -> dict[str, Any]:
        options = asdict(self) | {"contagions": self.contagions and parse_list(self.contagions)}
        return {name.removeprefix("table_"): value for name, value in options.items()}


@dataclass
class SamplingFlags:
    """How the chains are run."""

    seed: Annotated[int | None, flag(_SAMPLING, "By default one is drawn, and shown.")] = None
    chains: Annotated[int, flag(_SAMPLING, "How many independent chains.")] = 4
    effective_samples: Annotated[
        int, flag(_SAMPLING, "Run until the draws are worth this many independent ones.")
    ] = 400
    max_sweeps: Annotated[int, flag(_SAMPLING, "Or stop at this length of a chain.")] = 50_000
    workers: Annotated[int | None, flag(_SAMPLING, "Cores to use. By default all.")] = None


@dataclass
class ForecastFlags:
    """What to run on from the fit."""

    forecast: Annotated[
        int | None, flag(_FORECAST, "Run the fitted model on for so many steps.", metavar="STEPS")
    ] = None
    forecast_start: Annotated[
        str | None, flag(_FORECAST, "The observed time to go on from. By default the last.")
    ] = None
    without: Annotated[
        str | None, flag(_FORECAST, "What to leave out of it: A, B, interaction or neighbours.")
    ] = None
    forecast_runs: Annotated[int | None, flag(_FORECAST, "How many runs.", show_default="200")] = (
        None
    )
    forecast_plot: Annotated[
        Path | None, flag(_FORECAST, "The forecast's picture.", show_default="forecast.png")
    ] = None
    forecast_out: Annotated[Path | None, flag(_FORECAST, "Save its runs (.nc or .csv).")] = None

    @property
    def picture(self) -> Path:
        return self.forecast_plot or Path("forecast.png")

    def check(self, taken: list[Path | None]) -> None:
        """Refuse what is wrong before the fit takes its time. `taken` are the fit's own files."""
        from analysis.fitting.continuation import WITHOUT
        from codiffusion import checks, limits

        if self.forecast is None:
            for name, value in asdict(self).items():
                if value is not None:
                    refuse(f"--{name.replace('_', '-')} needs --forecast STEPS.")
            return
        checks.whole_number("--forecast", self.forecast, 0, limits.MAX_STEPS)
        if self.forecast_runs is not None:
            checks.whole_number("--forecast-runs", self.forecast_runs, 1)
        for name in parse_list(self.without or ""):
            if name.lower() not in (*map(str.lower, WITHOUT), "neighbors"):
                checks.one_of("--without", name, WITHOUT)
        output.check_outputs(self.forecast_out, self.picture)
        for path in filter(None, (self.forecast_out, self.picture)):
            if path.resolve() in [each.resolve() for each in taken if each]:
                refuse(f"The fit and the forecast cannot both be written to {path}.")

    def arguments(self) -> dict[str, Any]:
        options = {
            "start": self.forecast_start,
            "without": self.without,
            "runs": self.forecast_runs,
        }
        return {name: value for name, value in options.items() if value is not None}
