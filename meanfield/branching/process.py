"""Whether a few first adopters of one contagion die out, by its branching process."""

import math

from codiffusion import checks
from codiffusion.model.parameters import Model
from codiffusion.networks.degrees import Degree
from meanfield.branching.galton_watson import SUPPORT as SUPPORT
from meanfield.branching.galton_watson import Process


def extinction(
    model: Model,
    *,
    contagion: str = "B",
    degree: Degree = 4,
    initial: int = 1,
    time: str = "discrete",
) -> float:
    """Return the chance that a contagion dies out early, on a large random layer.

    The contagion is taken alone. The other one matters where it reaches the first adopters before
    they have multiplied, which is likeliest near the critical dormancy.

    So `a_given_b` and `b_given_a` do not enter: they act on holders of the other contagion, and
    there are none. Nor would they after the other has run its course and gone dormant, since a
    dormant node passes nothing on. For both at once, use `solve` or `message_passing`.

    Parameters
    ----------
    model : Model
        The parameters. Both epsilons must be 0. B spreads with its own `alpha_b`, if it has one.
    contagion : {"A", "B"}
        Which contagion.
    degree : int, str, mapping or a pair of them
        As for `solve`, but finite. Neighbours are fixed, unless it is ``"mixed:DEGREE"``.
    initial : int
        The number of first adopters, chosen at random.
    time : {"discrete", "continuous"}
        The paper's synchronous steps, or the same numbers as rates.

    Returns
    -------
    float
        A probability. At alpha = 0 it is 0, since adoption then needs no neighbour.

    See Also
    --------
    branches : Where the other runs end.
    front : The same chance beside a contagion on a lattice.

    References
    ----------
    Newman (2002), Phys. Rev. E 66, 016128. Kenah and Robins (2007), Phys. Rev. E 76, 036113.

    Examples
    --------
    >>> from codiffusion import Model
    >>> round(extinction(Model(alpha=1.2, tau_b=0.1)), 3)
    0.561
    """
    process = Process.checked(model, contagion, degree, time)
    initial = checks.whole_number("initial", initial, 0, 2**63 - 1)
    return 0.0 if process.spontaneous else process.extinction() ** initial


def reproduction_number(
    model: Model, *, contagion: str = "B", degree: Degree = 4, time: str = "discrete"
) -> float:
    """Return how many nodes an early adopter, other than the first, passes the contagion to.

    Parameters
    ----------
    model, contagion, degree, time
        As for `extinction`.

    Returns
    -------
    float
        Below 1, a few adopters are sure to die out. At alpha = 0 it is infinite.

    See Also
    --------
    critical_dormancy : The tau at which it is 1.
    extinction : The chance of dying out all the same.

    References
    ----------
    Newman (2002), Phys. Rev. E 66, 016128.

    Examples
    --------
    >>> from codiffusion import Model
    >>> round(reproduction_number(Model(alpha=1.2, tau_b=0.1)), 2)
    1.22
    """
    process = Process.checked(model, contagion, degree, time)
    return math.inf if process.spontaneous else process.reproduction(process.tau)


def critical_dormancy(
    model: Model, *, contagion: str = "B", degree: Degree = 4, time: str = "discrete"
) -> float:
    """Return the dormancy above which a few adopters of a contagion are sure to die out.

    Parameters
    ----------
    model, contagion, degree, time
        As for `extinction`. Of the model, only the contagion's own exponent and K count.

    Returns
    -------
    float
        The tau at which the reproduction number is 1. It is 0 on a layer too sparse for any
        spread, and infinite at alpha = 0. In continuous time it can exceed 1.

    See Also
    --------
    reproduction_number : How far a model is from this threshold.

    References
    ----------
    Newman (2002), Phys. Rev. E 66, 016128.

    Examples
    --------
    >>> from codiffusion import Model
    >>> round(critical_dormancy(Model(alpha=1.2)), 4)
    0.1322
    """
    from scipy.optimize import brentq

    process = Process.checked(model, contagion, degree, time)
    if process.spontaneous:
        return math.inf
    if process.reproduction(0.0) <= 1:
        return 0.0
    # The reproduction number is below the mean of degree x chance / tau, which bounds the root.
    high = float(process.layer.size_biased @ (process.layer.values * process.chances))
    high = min(2 * high, 1.0) if process.discrete else 2 * high
    return brentq(lambda tau: 1 / (1 + process.reproduction(tau)) - 0.5, 0, high, xtol=1e-300)
