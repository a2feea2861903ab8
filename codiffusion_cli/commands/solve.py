"""`codiffusion solve`."""

import inspect
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from codiffusion.errors import ResultWarning
from codiffusion.model.parameters import ENTRIES
from codiffusion_cli import output
from codiffusion_cli.flags import ModelFlags, Out, Plot, RunFlags, flag
from codiffusion_cli.groups import with_groups
from codiffusion_cli.network_flags import NetworkFlags
from codiffusion_cli.parsing import parse_degree, refuse
from meanfield.base import DegreeTheory, Theory
from meanfield.theories import CLOSURES, THEORIES, theory_named

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes

_THEORY, _START = "Theory", "First adopters"
_THEORIES = " ".join(f"{name} assumes {theory.assumes}." for name, theory in THEORIES.items())
_DEGREE = (
    "In place of a network: a degree (4), Poisson degrees (er:4), or one for each layer (4,er:6). "
    "By default infinite."
)
_TIME = (
    f"discrete (all nodes act at once in each step) or continuous. By default continuous for "
    f"{', '.join(CLOSURES)}, and discrete for the others."
)
_INITIAL = (
    "The share of nodes that adopt A first. On a network also a count (5), hubs:5 or nodes:Ann,Bo. "
    "The front always starts from one node."
)
_DORMANT = "First adopters who never spread their contagion, as in codiffusion simulate."
_SUSCEPTIBILITY = "For message passing: a file of factors by node, as in codiffusion simulate."
_SPREAD = "For the mean field: add the standard deviation between runs of --nodes well-mixed nodes."
_PLACEMENTS = (
    "How many random placements of the first adopters message passing averages over. "
    "By default enough for a standard error of 0.005, up to 200."
)


def solve(
    context: typer.Context,
    parameters: ModelFlags,
    where: NetworkFlags,
    closure: Annotated[str, flag(_THEORY, _THEORIES, "--closure", "--theory")] = "mean-field",
    degree: Annotated[str | None, flag(_THEORY, _DEGREE)] = None,
    time: Annotated[str, flag(_THEORY, _TIME, show_default=False)] = "continuous",
    steps: Annotated[int, flag(_THEORY, "How many steps of time to follow the spread for.")] = 700,
    initial_a: Annotated[str, flag(_START, _INITIAL)] = 0.01,  # type: ignore[assignment]
    initial_b: Annotated[str, flag(_START, "Likewise for B, or same for A's nodes.")] = 0.01,  # type: ignore[assignment]
    dormant: Annotated[str | None, flag(_START, _DORMANT)] = None,
    placements: Annotated[int | None, flag(_START, _PLACEMENTS)] = None,
    seed: Annotated[int | None, flag(_START, "For random networks and first adopters.")] = None,
    out: Out = None,
    plot: Plot = None,
    susceptibility: Annotated[Path | None, flag(_THEORY, _SUSCEPTIBILITY)] = None,
    spread: Annotated[bool, flag(_THEORY, _SPREAD, "--spread")] = False,
) -> None:
    """Predict the spread from a theory, without simulating.

    From degrees alone: codiffusion solve --theory master-equation --degree 4 --plot theory.png

    On your network: codiffusion solve --theory message-passing --network FILE --initial-a hubs:3

    The paper's set-up, with its branches: codiffusion solve --theory front --tau-b 0.07
    """
    theory = theory_named("--theory", closure)
    output.check_outputs(out, plot)
    given = {n for n in context.params if context.get_parameter_source(n).name != "DEFAULT"}  # type: ignore[union-attr]
    if "time" not in given:
        time = theory.default_time
    initial_a, initial_b = (
        value if name in given else theory.default_initial
        for name, value in (("initial_a", initial_a), ("initial_b", initial_b))
    )
    of_network = given & set(inspect.signature(with_groups(_network)).parameters)
    if of_network == {"nodes"} and isinstance(theory, DegreeTheory) and (spread or degree):
        of_network, spread = set(), True  # --nodes is then the size of a well-mixed population
    has_network = bool(of_network)
    if spread and not isinstance(theory, DegreeTheory):
        refuse(f"--spread is for the mean field only, not for --theory {theory.name}.")
    if spread and not has_network and where.nodes is None:
        refuse("--spread needs the size of the population, as in --nodes 4000.")
    if degree is not None and (has_network or not isinstance(theory, DegreeTheory)):
        refuse(
            "--degree stands in for a network, and only for the theories "
            f"{', '.join(CLOSURES)}. Here, give the layers, as with --layer-b rrg:6."
        )
    how = RunFlags(
        steps=steps,
        initial_a=initial_a,
        initial_b=initial_b,
        dormant=dormant,
        time=time,
        seed=seed,
        susceptibility=susceptibility,
    )
    if has_network or not isinstance(theory, DegreeTheory):
        result = _on_network(theory, parameters, where, how, placements, spread)
    else:
        for name in sorted(given & {"dormant", "placements", "seed", "susceptibility"}):
            refuse(f"--{name} needs a network and --theory message-passing.")
        result = _from_degrees(theory, parameters, degree, how, where.nodes)
    output.say_table(_measured(result))
    output.write_result(result, out)
    output.write_picture(lambda: _drawn(result), plot)


def _network(where: NetworkFlags) -> None:
    """Its flags are those that name a network."""


def _from_degrees(
    theory: Theory, parameters: ModelFlags, degree: str | None, how: RunFlags, nodes: int | None
) -> "xr.Dataset":
    import meanfield

    def share(text: str) -> Any:
        try:
            return float(text)
        except ValueError:
            return text  # which solve refuses, with the way out

    model, a, b = parameters.model(), share(how.initial_a), share(how.initial_b)
    result = meanfield.solve(
        model,
        closure=theory.name,
        degree=parse_degree(degree),
        time=how.time,
        steps=how.steps,
        initial_a=a,
        initial_b=b,
        nodes=nodes,
        **parameters.entries,
    )
    output.say(f"Model: {model}")
    output.say(
        f"Theory: {theory.title}, degree {degree or 'infinite'}, {how.steps:,} steps of "
        f"{how.time} time, from shares {a:g} of A and {b:g} of B"
    )
    return result


def _on_network(
    theory: Theory,
    parameters: ModelFlags,
    where: NetworkFlags,
    how: RunFlags,
    placements: int | None,
    spread: bool,
) -> "xr.Dataset":
    from codiffusion import checks
    from codiffusion.model.scenario import Scenario
    from codiffusion.seeds import checked_seed
    from meanfield.problem import problem_of

    model, network = parameters.model(), where.load()
    given = how.arguments(network) | parameters.entries
    starts = {
        name: given[name]
        for name in ("initial_a", "initial_b", "dormant", "susceptibility", *ENTRIES)
        if name in given
    }
    scenario = Scenario.checked(model, network, steps=how.steps, time=how.time, **starts)
    if reason := theory.obstacle_in(scenario):  # before a large network is drawn
        refuse(f"--theory {theory.name} cannot be solved here, since {reason}.")
    problem = problem_of(scenario, checked_seed(how.seed), progress=True)
    if reason := theory.obstacle(problem):
        refuse(f"--theory {theory.name} cannot be solved here, since {reason}.")
    if placements is not None:
        if not theory.is_random(problem):
            refuse(f"--placements has no use here: {theory.name} draws nothing at random.")
        placements = checks.whole_number("--placements", placements, 1)
    if caveat := theory.caveat(problem):
        warnings.warn(caveat, ResultWarning, stacklevel=2)
    if spread and isinstance(theory, DegreeTheory):
        result = theory.with_spread(problem.by_degrees(), network.size)
    else:
        result = theory.mean_of(problem, placements)
    described = (
        f"Theory: {theory.title}, {how.steps:,} steps of {how.time} time, "
        f"from {scenario.starts[0].count:,} of A and {scenario.starts[1].count:,} of B"
    )
    if theory.is_random(problem):
        count = result.attrs["placements"]
        described += f", averaged over {count:,} placements with seed {problem.seed}"
    output.say(f"Model: {model}")
    output.say(described)
    if unmet := theory.unmet(problem):
        output.say(f"It assumes {theory.assumes}, but here {unmet[0]}.")
        output.say("To see how far off it is, run codiffusion compare.")
    return result


def _measured(result: "xr.Dataset") -> "pd.DataFrame":
    """A row for each contagion, in each branch that the theory has."""
    from analysis.curves.definitions import measure

    adopted = result["adopted"].transpose(..., "time")
    ceiling, half_time, settled = (np.ravel(one) for one in measure(adopted.values))
    table = adopted.isel(time=0).to_series().index.to_frame(index=False)
    if "weight" in result:
        table.insert(1, "weight", result["weight"].to_series()[table["outcome"]].values)
    table["ceiling"] = ceiling
    table["half time"] = [output.cell(value, ".1f") for value in half_time]
    table["settled"] = np.where(settled, "yes", "no")
    if "adopted_sd" in result:
        table["largest SD"] = [f"{sd:.2g}" for sd in result["adopted_sd"].max("time").values]
        table["SD at the end"] = [f"{sd:.2g}" for sd in result["adopted_sd"].values[-1]]
    if "weight" in table:
        table = table[table["weight"] >= 0.0005]
    return table.rename(columns={"outcome": "takes off"})


def _drawn(result: "xr.Dataset") -> "Axes":
    """The curves, within two standard deviations between runs if the result has those."""
    from analysis import plot_curves
    from analysis.plots.style import COLOURS

    ax = plot_curves(result)
    if "adopted_sd" in result:
        for name in result["contagion"].values:
            mean, sd = (result[part].sel(contagion=name) for part in ("adopted", "adopted_sd"))
            low, high = (mean - 2 * sd).clip(0, 1), (mean + 2 * sd).clip(0, 1)
            ax.fill_between(result["time"], low, high, color=COLOURS[name], alpha=0.2, linewidth=0)
    return ax
