"""`solve`: the theories that need only the degrees."""

from __future__ import annotations

from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from codiffusion import checks, limits
from codiffusion.errors import InputError
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import model_from
from codiffusion.networks.degrees import Degree, checked_layers, degree_from
from codiffusion.networks.topology import Network
from codiffusion.results.attributes import Attributes
from meanfield.base import NOT_SEQUENTIAL, DegreeTheory
from meanfield.integration import Arrival
from meanfield.population import integrated
from meanfield.theories import theory_named

if TYPE_CHECKING:
    import xarray as xr

_SMALLEST_START = 1e-30
_PLAIN_ARGUMENTS = ("closure", "time", "steps", "initial_a", "initial_b", "entry_a", "entry_b")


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

    Returns
    -------
    xarray.Dataset
        ``x`` (time, compartment), the active shares A, B and AB, the naive share, and the dormant
        share R; ``adopted`` (time, contagion), the shares that hold A, B and both, dormant or not.

    See Also
    --------
    equations : The equations that are integrated.
    message_passing : A theory on a given network, from any first adopters.
    front : A theory of the paper's lattice.
    analysis.compare : All theories against simulation.

    References
    ----------
    Chang and Fu (2018), New Journal of Physics, doi:10.1088/1367-2630/aadce7.

    Gleeson (2013), Physical Review X 3, 021004.

    Examples
    --------
    >>> from codiffusion import Model
    >>> theory = solve(Model(tau_a=0.02, tau_b=0.05), closure="master-equation", degree=4)
    >>> theory.adopted.sel(time=700).values.round(2)
    array([0.96, 0.9 , 0.86])
    """
    checks.instance("model", model, Model)
    theory = theory_named("closure", closure)
    if not isinstance(theory, DegreeTheory):
        function = f"meanfield.{theory.variable}"
        raise InputError(f"closure={theory.name!r} needs more than degrees. Call {function}.")
    if isinstance(time, str) and time == "sequential":
        raise InputError(f"time='sequential': {NOT_SEQUENTIAL}. Simulate them, or give 'discrete'.")
    time = checks.one_of("time", time, checks.TIMES)
    steps = checks.whole_number("steps", steps, 0, limits.MAX_STEPS)
    layers = checked_layers(degree)
    a = Arrival(checks.whole_number("entry_a", entry_a, 0, steps), _share("initial_a", initial_a))
    b = Arrival(checks.whole_number("entry_b", entry_b, 0, steps), _share("initial_b", initial_b))
    if a.time == b.time and a.share + b.share > 1:
        raise InputError(
            f"initial_a and initial_b start on different nodes, so they must sum to at most 1, "
            f"not {a.share:g} + {b.share:g}."
        )
    system = theory.system(model, layers, time)
    return integrated(system, theory.name, model, layers, (a, b), time, steps)


def repeated(attributes: Attributes, network: Network | None = None) -> xr.Dataset:
    """The result of any theory that has these attributes.

    `network` stands in for one that attributes cannot hold.
    """
    theory = theory_named("the result's closure", attributes["closure"])
    if isinstance(theory, DegreeTheory):
        return solve(model_from(attributes), **arguments_from(attributes))
    return theory.repeated(attributes, network)


def arguments_from(attributes: Attributes) -> dict[str, Any]:
    """The keyword arguments with which `solve` made the result that has these attributes."""
    degree = degree_from(attributes["degree_a"]), degree_from(attributes["degree_b"])
    return {"degree": degree, **{name: attributes[name] for name in _PLAIN_ARGUMENTS}}


def _share(name: str, initial: object) -> float:
    initial = checks.plain(initial)
    if isinstance(initial, Integral) and not isinstance(initial, bool) and int(initial) > 0:
        raise InputError(
            f"{name}={initial} is a count, but the theory's population is infinite. Give a share "
            "as a float, such as 0.01. For a few first adopters, use meanfield.extinction."
        )
    if not isinstance(initial, Real):
        raise InputError(
            f"{name} must be a share from 0 to 1, not {checks.shown(initial)}. These equations "
            "start A and B on different, random nodes. For named nodes or hubs, or the same nodes "
            "for both, use message passing."
        )
    share = checks.number(name, initial, 0, 1)
    if 0 < share < _SMALLEST_START:
        raise InputError(f"{name} must be 0 or at least {_SMALLEST_START:g}, not {share:g}.")
    return share
