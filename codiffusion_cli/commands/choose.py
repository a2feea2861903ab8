"""`codiffusion choose-first-adopters`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from codiffusion.model.parameters import Model, changed_parameters
from codiffusion_cli import output
from codiffusion_cli.flags import (
    DORMANT,
    MODEL,
    RUNS,
    SUSCEPTIBILITY,
    ModelFlags,
    Out,
    Plot,
    RunFlags,
    Workers,
    flag,
)
from codiffusion_cli.network_flags import NetworkFlags
from codiffusion_cli.parsing import parse_initial, refuse

if TYPE_CHECKING:
    from analysis import Fit
    from codiffusion.networks.topology import Network

_CHOICE = "Choice"
_BLOCK = "Hold the other contagion back, in place of spreading this one."
_CANDIDATES = "The nodes that may be chosen, as in Ann,Bo, or one to a line. By default all."
_FIT = "A saved fit (.nc), which gives the model, its covariates, and by default the network."
_INITIAL = (
    "First adopters of A: a count (5), a share (0.01), hubs:5, or nodes:Ann,Bo. If A's are being "
    "chosen, only nodes: that have it already."
)
_FRESH_RUNS = "How many fresh runs score each strategy. By default 1,000 to 4,000."
_RUNS_PER_PICK = "How many runs the search makes for each node. By default 10,000 to 30,000."
_TIME = "discrete (all nodes act at once in each step) or sequential (one after another)."


@dataclass
class ChoiceFlags:
    """What to choose, and on which runs."""

    count: Annotated[int, flag(_CHOICE, "How many nodes to choose.")] = 5
    contagion: Annotated[str, flag(_CHOICE, "The one that the chosen nodes get: A or B.")] = "A"
    block: Annotated[bool, flag(_CHOICE, _BLOCK, "--block")] = False
    candidates: Annotated[str | None, flag(_CHOICE, _CANDIDATES)] = None
    steps: Annotated[int, flag(RUNS, "The time at which the share is taken.")] = 60
    initial_a: Annotated[str, flag(RUNS, _INITIAL)] = "0"
    initial_b: Annotated[str, flag(RUNS, "The same for B, or same for A's nodes.")] = "0"
    dormant: Annotated[str | None, flag(RUNS, DORMANT)] = None
    susceptibility: Annotated[Path | None, flag(RUNS, SUSCEPTIBILITY)] = None
    time: Annotated[str, flag(RUNS, _TIME)] = "discrete"
    runs: Annotated[int | None, flag(RUNS, _FRESH_RUNS)] = None
    runs_per_pick: Annotated[int | None, flag(RUNS, _RUNS_PER_PICK)] = None
    seed: Annotated[int | None, flag(RUNS, "By default one is drawn, and shown.")] = None
    workers: Workers = None

    def arguments(self, network: "Network") -> dict[str, Any]:
        arguments = asdict(self)
        shared = ("initial_a", "initial_b", "dormant", "susceptibility")
        parsed = RunFlags(**{name: arguments[name] for name in shared}).arguments(network)
        arguments |= {name: parsed.get(name) for name in shared}
        if self.candidates is not None:
            listed = "nodes:" + self.candidates.removeprefix("nodes:")
            arguments["candidates"] = parse_initial("--candidates", listed, network)
        return arguments


def choose_first_adopters(
    what: ChoiceFlags,
    parameters: ModelFlags,
    where: NetworkFlags,
    fit: Annotated[Path | None, flag(MODEL, _FIT, metavar="FILE")] = None,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Choose whom to start a contagion with: to spread it, or to hold the other one back.

    The choice is scored on fresh runs, beside hubs, degree discount and random nodes. To spread A:

    codiffusion choose-first-adopters --network ties.csv --alpha 0.8 --tau-a 0.05 --plot chosen.png

    To hold A back with B, add: --contagion B --block --initial-a hubs:5 --tau-b 0.15
    """
    import analysis
    from analysis.seeding import wording
    from codiffusion import Topology
    from codiffusion.networks.topology import is_redrawn

    model: Model | Fit = parameters.model() if fit is None else _saved_fit(fit, parameters.model())
    output.check_outputs(out, plot)
    recipe = where.layer_a, where.layer_b, where.nodes
    is_given = where.network or where.reading.arguments() or recipe != (None, None, None)
    own = model.network if isinstance(model, analysis.Fit) and not is_given else None
    if own is None and not is_given:
        refuse("Give the network on which to choose, with --network FILE.")
    network = own or where.load()
    if isinstance(network, Topology) and is_redrawn(network):
        refuse(
            "This network is drawn afresh for each run, so a node has other neighbours each time. "
            "Give a fixed one with --network FILE, or the lattice with --layer-b same. In Python, "
            "Topology(...).draw(seed=1) fixes a random one."
        )
    arguments = parameters.entries | what.arguments(network)
    chosen = analysis.choose_first_adopters(model, None if own else network, **arguments)
    output.say_paragraphs(f"{chosen.answer}\n\n{chosen.verdict}")
    for table in wording.tables(chosen.dataset):
        output.say_table(table)
    output.say_paragraphs(wording.method(chosen.dataset))
    output.say()
    output.say_model(chosen.dataset)
    output.write_result(chosen.dataset, out)
    output.write_picture(chosen.plot, plot)


def _saved_fit(path: Path, of_flags: Model) -> "Fit":
    import analysis
    import codiffusion

    for name in changed_parameters(of_flags):
        refuse(f"--{name.replace('_', '-')} cannot go with --fit, which gives the whole model.")
    dataset = codiffusion.load(path)
    try:
        return analysis.Fit(dataset)
    except codiffusion.InputError:
        refuse(f"{path} is not a fit. Save one with: codiffusion fit ... --out fit.nc")
