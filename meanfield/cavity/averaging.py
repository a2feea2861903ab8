"""Message passing, averaged over placements of the first adopters, as a labelled result."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from codiffusion import checks, limits
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.starts import Initial
from codiffusion.model.states import CONTAGIONS, CURVES, HOLDS
from codiffusion.model.susceptibility import Factors
from codiffusion.networks.topology import Network
from codiffusion.progress import progress_bar
from codiffusion.results.attributes import Attributes, result_attributes
from codiffusion.results.storage import label_array
from codiffusion.seeds import Seed, checked_seed
from codiffusion.threads import checked_workers
from meanfield.cavity.first_adopters import is_random
from meanfield.cavity.placements import ROUND, Mean, solutions
from meanfield.cavity.scope import SUPPORT, caveat, obstacle
from meanfield.compartments import COMPARTMENTS, LUMPING

if TYPE_CHECKING:
    import xarray as xr

CLOSURE = "message-passing"

_MOST_PLACEMENTS, _WANTED_ERROR = 200, 0.005


def message_passing(
    model: Model,
    network: Network | None = None,
    *,
    steps: int = 700,
    initial_a: Initial = 1,
    initial_b: Initial = 1,
    entry_a: int = 0,
    entry_b: int = 0,
    dormant: Initial | None = None,
    time: str = "discrete",
    longest_loop: int = 4,
    placements: int | None = None,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool = False,
    susceptibility: Factors = None,
) -> xr.Dataset:
    """Predict the spread on a given network, node by node, without simulating.

    The theory follows the chances of the seven states at each node, and jointly at the two ends
    of each edge [1]_. It takes a node's neighbours to be independent, given the node's own state,
    which is exact for one contagion from one node of a tree. Loops of three and four are corrected
    for with Kirkwood's closure [2]_. On a network with loops it needs many first adopters: from
    fewer than 10 it can be far too high, and a warning says so.

    Parameters
    ----------
    model : Model
        The parameters.
    network : Topology or Multiplex, optional
        By default the paper's. Both layers must store their edges.
    steps : int
        The last time. Time 0 is the initial state.
    initial_a, initial_b : int, float, list or str
        The first adopters, as in `stochastic.simulate`: a count or a share of random nodes, a
        list of nodes, ``"hubs:5"``, or for B ``"same"``.
    entry_a, entry_b : int
        The time at which each contagion arrives.
    dormant : list, int, float or str, optional
        The first adopters who never spread, as in `stochastic.simulate`.
    time : {"discrete", "continuous"}
        The paper's synchronous steps, or the same numbers as rates, which takes longer.
    longest_loop : {4, 3, 0}
        Up to which length loops are corrected for. On a clustered network 0 is a few times faster,
        and a few times further off.
    placements : int, optional
        How many solutions to average, each with its own random first adopters and its own draw of
        a random `Topology`. By default 8 at a time, until no curve has a standard error above
        0.005 or there are 200. Where nothing is random, one is made.
    seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        For the placements. By default one is drawn. The result records a number that repeats it.
    workers : int, optional
        How many cores to use. By default all.
    progress : bool
        Whether to show a progress bar, on a terminal or in a notebook.
    susceptibility : mapping, pandas.Series, pandas.DataFrame or xarray.DataArray, optional
        A factor on each node's pull, and if wanted for each contagion and time, as in
        `stochastic.simulate`. It is matched by label, and 0 makes a node immune.

    Returns
    -------
    xarray.Dataset
        ``adopted`` (time, contagion), the expected shares that hold A, B and both;
        ``probability`` (node, contagion), each node's chance of holding them at the last time;
        ``x`` (time, compartment), as in `solve`. ``adopted_error`` and ``probability_error`` are
        the standard errors of the average over placements, not the error of the theory. They are
        NaN after a single random placement.

    See Also
    --------
    solve : The theories of an infinite population.
    analysis.plot_chances : Each node's chance, as a picture.
    analysis.compare : How far the theory is from simulation on your network.

    References
    ----------
    .. [1] B. Karrer and M. E. J. Newman, "Message passing approach for general epidemic models",
       Phys. Rev. E 82, 016101 (2010).
    .. [2] K. J. Sharkey, "Deterministic epidemic models on contact networks: correlations and
       unbiological terms", Theor. Popul. Biol. 79, 115 (2011).

    Examples
    --------
    >>> import networkx as nx
    >>> from codiffusion import Model, Multiplex
    >>> chain = Multiplex.from_networkx(nx.path_graph(["Ann", "Bob", "Cy"]))
    >>> theory = message_passing(Model(tau_a=0.1), chain, initial_a=["Ann"], initial_b=0)
    >>> theory.probability.sel(contagion="A").values.round(2)
    array([1.  , 0.65, 0.48])
    """
    scenario = Scenario.checked(
        model,
        network,
        steps=steps,
        initial_a=initial_a,
        initial_b=initial_b,
        entry_a=entry_a,
        entry_b=entry_b,
        dormant=dormant,
        time=time,
        susceptibility=susceptibility,
    )
    SUPPORT.check(scenario)
    if reason := obstacle(scenario):
        raise InputError(reason)
    longest_loop = checks.whole_number("longest_loop", longest_loop)
    if longest_loop not in (0, 3, 4):
        raise InputError(f"longest_loop must be 4, 3, or 0 for no correction; not {longest_loop}.")
    if placements is not None:
        placements = checks.whole_number("placements", placements, 1)
    seed, workers = checked_seed(seed), checked_workers(workers)
    progress = checks.boolean("progress", progress)
    if reason := caveat(scenario):
        warnings.warn(reason, ResultWarning, stacklevel=2)
    return averaged(
        scenario,
        longest_loop=longest_loop,
        placements=placements,
        seed=seed,
        workers=workers,
        progress=progress,
    )


def averaged(
    scenario: Scenario,
    *,
    longest_loop: int = 4,
    placements: int | None,
    seed: int,
    workers: int,
    progress: bool,
    curves: list[np.ndarray] | None = None,
) -> xr.Dataset:
    """The result, from checked arguments. Each placement's adopted shares are added to `curves`."""
    import xarray as xr

    SUPPORT.check(scenario)
    random = is_random(scenario)
    most = (placements or _MOST_PLACEMENTS) if random else 1
    if curves is not None:
        size = 2 * most * (scenario.steps + 1) * len(CURVES) * 8  # they are stacked afterwards
        request = f"Keeping the curves of {most:,} placements of message passing"
        limits.check_result_size(size, request, "Ask for fewer steps.")
    shares, adopted, probability, short = Mean(), Mean(), Mean(), set()
    with progress_bar("placements", most, show=progress) as advance:
        for one in solutions(scenario, longest_loop, most, seed, workers):
            shares.add(one.shares)
            adopted.add(one.shares @ HOLDS)
            probability.add(one.laws @ HOLDS)
            if curves is not None:
                curves.append(one.shares @ HOLDS)
            short.update(one.short)
            advance(1)
            may_stop = placements is None and shares.count % ROUND == 0
            if may_stop and adopted.error(random).max() <= _WANTED_ERROR:
                break
    for index in sorted(short):
        warnings.warn(
            f"Too few nodes may still be able to adopt {CONTAGIONS[index]} at its entry. "
            "As in a simulation, it starts on those that can.",
            ResultWarning,
            stacklevel=3,
        )

    by_time, by_node = ("time", "contagion"), ("node", "contagion")
    return xr.Dataset(
        {
            "adopted": (by_time, adopted.value.clip(0, 1)),
            "adopted_error": (by_time, adopted.error(random)),
            "probability": (by_node, probability.value.clip(0, 1)),
            "probability_error": (by_node, probability.error(random)),
            "x": (("time", "compartment"), (shares.value @ LUMPING).clip(0, 1)),
        },
        {
            "time": np.arange(scenario.steps + 1),
            "contagion": list(CURVES),
            "node": label_array(scenario.network.labels),
            "compartment": list(COMPARTMENTS),
        },
        {
            **result_attributes("theory"),
            "closure": CLOSURE,
            **scenario.attributes(),
            "longest_loop": longest_loop,
            "placements": shares.count,
            "seed": seed,
        },
    )


def repeated(attributes: Attributes, network: Network | None = None) -> xr.Dataset:
    """The result that has these attributes. `network` stands in for one that they cannot hold."""
    options = {name: attributes[name] for name in ("longest_loop", "placements", "seed")}
    return message_passing(**Scenario.arguments_from(attributes, network), **options)
