"""The modes of a contagion's final share, predicted without simulation."""

import warnings
from dataclasses import dataclass
from itertools import islice

from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.parameters import Model
from codiffusion.model.scenario import Scenario
from codiffusion.model.states import HOLDS
from codiffusion.networks.degrees import Degree, InfinitePopulation, checked_layer
from meanfield.branching.galton_watson import Process
from meanfield.branching.process import extinction
from meanfield.integration import Batch, trajectory
from meanfield.master_equations.neighbourhoods import obstacle
from meanfield.master_equations.system import MasterEquations
from meanfield.mean_field.system import MeanField

_START = 1e-6  # small enough to stand for a vanishing share of first adopters
_LONGEST = 50_000  # steps
_WINDOW = 50  # steps
_SETTLED = 1e-6  # relative gain over one window


@dataclass(frozen=True)
class Branches:
    """Where the runs end, from low to high, and the share of runs that ends at each place.

    Attributes
    ----------
    centres, weights : tuple of float
        The final adopted share of each mode, and its share of the runs.

    See Also
    --------
    branches : Makes one.

    Examples
    --------
    >>> Branches(centres=(0.0, 0.9), weights=(0.25, 0.75)).count
    2
    """

    centres: tuple[float, ...]
    weights: tuple[float, ...]

    @property
    def count(self) -> int:
        """The number of modes."""
        return len(self.centres)

    def __repr__(self) -> str:
        modes = zip(self.weights, self.centres, strict=True)
        return "; ".join(f"{weight:.1%} of runs end at {centre:.3f}" for weight, centre in modes)


def branches(
    model: Model,
    *,
    contagion: str = "B",
    degree: Degree = 4,
    initial: int = 1,
    time: str = "discrete",
) -> Branches:
    """Predict the modes of a contagion's final share on a large random layer, from few adopters.

    Runs die out with the chance that `extinction` gives. The others end where the master equations
    end from a vanishing start. The contagion is taken alone: if the other one spreads too, `solve`
    with both gives the upper mode.

    Parameters
    ----------
    model, contagion, degree, initial, time
        As for `extinction`. Fixed degrees must be within the size of the master equations.

    Returns
    -------
    Branches
        ``count``, ``centres`` and ``weights``, as `analysis.modes` finds them in runs. A mode
        that cannot occur is left out.

    See Also
    --------
    extinction : The weight of the lower mode alone, on any random layer.
    front : The branches of both contagions, with A on a lattice.

    References
    ----------
    Kenah and Robins (2007), Phys. Rev. E 76, 036113, for the weights.
    Gleeson (2013), Phys. Rev. X 3, 021004, for the master equations.

    Examples
    --------
    >>> from codiffusion import Model
    >>> branches(Model(alpha=1.2, tau_b=0.07))
    30.1% of runs end at 0.000; 69.9% of runs end at 0.863
    """
    dying = extinction(model, contagion=contagion, degree=degree, initial=initial, time=time)
    process = Process.checked(model, contagion, degree, time)
    reason = None if process.layer.redrawn else obstacle(process.layer)
    if reason:
        raise InputError(f"degree: {reason}. meanfield.extinction still gives the weights.")
    if dying == 1:
        return Branches((0.0,), (1.0,))
    upper = _final_share(process)
    return Branches((0.0, upper), (dying, 1 - dying)) if dying else Branches((upper,), (1.0,))


def _final_share(process: Process) -> float:
    index, layer, edgeless = process.contagion, process.layer, checked_layer(0)
    scenario = Scenario.checked(
        process.scenario.model,
        InfinitePopulation((edgeless, layer) if index else (layer, edgeless)),
        steps=_LONGEST,
        initial_a=0 if index else _START,
        initial_b=_START if index else 0,
        time=process.scenario.time,
    )
    system = MeanField(Batch([scenario])) if layer.redrawn else MasterEquations(scenario)
    share = 0.0
    for state in islice(trajectory(system), 0, None, _WINDOW):
        before, share = share, min(float(system.shares(state)[:, 0] @ HOLDS[:, index]), 1.0)
        if share - before <= _SETTLED * share:
            return share
    warnings.warn(
        f"The upper mode was still rising at time {_LONGEST:,}, so {share:.3g} is a lower bound. "
        "The contagion is very slow, or very near its critical dormancy.",
        ResultWarning,
        stacklevel=3,
    )
    return share
