"""`solve`: the theories that need only the degrees."""

from __future__ import annotations

from typing import TYPE_CHECKING

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.networks.degrees import Degree, InfinitePopulation, checked_layers
from codiffusion.networks.topology import Network
from codiffusion.results.attributes import Attributes
from meanfield.base import DegreeTheory
from meanfield.theories import theory_named

if TYPE_CHECKING:
    import xarray as xr


def solve(
    model: Model,
    *,
    closure: str = "mean-field",
    degree: Degree = None,
    time: str = "continuous",
    steps: int = 700,
    initial_a: float = 0.01,
    initial_b: float = 0.01,
    entry_a: int = 0,
    entry_b: int = 0,
    nodes: int | None = None,
) -> xr.Dataset:
    """Integrate the equations of an infinite population.

    Parameters
    ----------
    model : Model
        The parameters.
    closure : {"mean-field", "printed", "master-equation"}
        The mean field is exact where nodes meet new neighbours all the time. The approximate
        master equations are for fixed, sparse random layers. "printed" is the mean field as the
        paper prints it, which counts double adopters twice.
    degree : int, str, mapping or a pair of them, optional
        By default infinite. A mapping gives the share of nodes with each degree, and a
        `collections.Counter` their number. ``"er:4"`` is Poisson with mean 4, and ``"rrg:4"``,
        ``"mixed:4"`` and ``"complete"`` are as in `codiffusion.Topology`. A pair is (layer A,
        layer B). A node's two degrees are independent.
    time : {"continuous", "discrete"}
        The differential equations, or the map of the paper's synchronous steps. To match the
        default of `stochastic.simulate`, give "discrete". No theory describes sequential steps.
    steps : int
        How long to follow the population. The curves hold the times 0 to `steps`.
    initial_a, initial_b : float
        The shares of all nodes that adopt first. They are random, active, and different nodes.
    entry_a, entry_b : int
        The time at which each contagion arrives. Its first adopters come from the nodes that are
        not dormant and may adopt it. If too few are left, a warning says so.
    nodes : int, optional
        Also predict the spread between runs of so many well-mixed nodes, by the linear noise
        approximation. It needs the mean field, with one degree or an infinite one on each layer.
        A warning says if so few start that runs can split into branches.

    Returns
    -------
    xarray.Dataset
        ``x`` (time, compartment), the active shares A, B and AB, the naive share, and the dormant
        share R; ``adopted`` (time, contagion), the shares that hold A, B and both, dormant or not.
        With `nodes`, ``adopted_sd`` is their standard deviation between runs.

    See Also
    --------
    equations : The equations that are integrated.
    final_size : Where they end. tipping_point and sensitivity analyse them further.
    message_passing : A theory on a given network, from any first adopters.
    front : A theory of the paper's lattice.
    analysis.compare : All theories against simulation.

    References
    ----------
    Chang and Fu (2018), New Journal of Physics, doi:10.1088/1367-2630/aadce7.

    Gleeson (2013), Physical Review X 3, 021004.

    van Kampen (2007), Stochastic Processes in Physics and Chemistry, for the spread.

    Examples
    --------
    >>> from codiffusion import Model
    >>> theory = solve(Model(tau_a=0.02, tau_b=0.05), closure="master-equation", degree=4)
    >>> theory.adopted.sel(time=700).values.round(2)
    array([0.96, 0.9 , 0.86])
    """
    theory = theory_named("closure", closure)
    if not isinstance(theory, DegreeTheory):
        function = f"meanfield.{theory.variable}"
        raise InputError(f"closure={theory.name!r} needs more than degrees. Call {function}.")
    scenario = Scenario.checked(
        model,
        InfinitePopulation(checked_layers(degree)),
        steps=steps,
        initial_a=initial_a,
        initial_b=initial_b,
        entry_a=entry_a,
        entry_b=entry_b,
        time=time,
    )
    if nodes is None:
        return theory.integrated(scenario)
    return theory.with_spread(scenario, checks.whole_number("nodes", nodes, 2, 2**63 - 1))


def repeated(attributes: Attributes, network: Network | None = None) -> xr.Dataset:
    """The result of any theory that has these attributes.

    `network` stands in for one that attributes cannot hold.
    """
    return theory_named("the result's closure", attributes["closure"]).repeated(attributes, network)
