"""The equations as SymPy expressions. SymPy loads on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, overload

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.parameters import ADOPTIONS
from codiffusion.networks.degrees import Degree, checked_layers
from meanfield.theories import CLOSURES

if TYPE_CHECKING:
    from meanfield.symbolic.five_shares import Equations
    from meanfield.symbolic.listing import Listing


@overload
def equations(
    degree: Degree = ...,
    *,
    adoption: str = ...,
    closure: Literal["mean-field", "printed"] = ...,
    time: str = ...,
    spontaneous: bool = ...,
    interaction: bool = ...,
    own_exponent: bool = ...,
) -> Equations: ...
@overload
def equations(
    degree: Degree = ...,
    *,
    adoption: str = ...,
    closure: str,
    time: str = ...,
    spontaneous: bool = ...,
    interaction: bool = ...,
    own_exponent: bool = ...,
) -> Listing: ...
def equations(
    degree: Degree = None,
    *,
    adoption: str = "inclusive",
    closure: str = "mean-field",
    time: str = "continuous",
    spontaneous: bool = False,
    interaction: bool = False,
    own_exponent: bool = False,
) -> Listing:
    """Derive the equations from the model's table of transitions.

    Parameters
    ----------
    degree : optional
        As for `solve`, or ``"kappa"`` for a symbol. By default infinite. The master equations
        read the same for every degree.
    adoption : {"inclusive", "exclusive"}
        Whether a node that holds one contagion can adopt the other.
    closure : {"mean-field", "printed", "master-equation"}
        As for `solve`.
    time : {"continuous", "discrete"}
        Derivatives, or changes in one synchronous step.
    spontaneous : bool
        Whether the pulls include ``epsilon_A`` and ``epsilon_B``. By default both are 0.
    interaction : bool
        Whether a holder of one contagion has the factor ``a_given_b`` or ``b_given_a`` on the pull
        of the other. By default both are 1.
    own_exponent : bool
        Whether B has its own exponent, ``alpha_B``. By default it has ``alpha``.

    Returns
    -------
    Equations
        It prints as text, shows as LaTeX in a notebook, and has ``latex()``. Except for the master
        equations it also has ``rhs`` (by compartment), ``symbols`` (by name), the checks
        ``conserves_population()``, ``keeps_shares_nonnegative()`` and ``is_exact_lumping()``,
        and ``jacobian()``, ``fixed_points()``, ``growth_rate()`` and ``growth_condition()``.
        Its symbols are positive, so these hold for alpha and the taus above 0.

    See Also
    --------
    solve : Integrates them.

    References
    ----------
    Chang and Fu (2018), "Co-diffusion of social contagions", New Journal of Physics,
    doi:10.1088/1367-2630/aadce7.

    Gleeson (2013), "Binary-state dynamics on complex networks: pair approximation and beyond",
    Physical Review X 3, 021004.

    Examples
    --------
    >>> derived = equations()
    >>> derived.rhs["R"]
    tau_A*x_A + tau_AB*x_AB + tau_B*x_B
    >>> derived.conserves_population(), derived.is_exact_lumping()
    (True, True)
    >>> "a_given_b" in equations(interaction=True).symbols
    True
    """
    adoption = checks.one_of("adoption", adoption, ADOPTIONS)
    theory = CLOSURES[checks.one_of("closure", closure, CLOSURES)]
    time = checks.one_of("time", time, checks.TIMES)
    shown = []
    if checks.boolean("spontaneous", spontaneous):
        shown += ["epsilon_a", "epsilon_b"]
    if checks.boolean("interaction", interaction):
        if adoption == "exclusive":
            raise InputError(
                "interaction=True needs adoption='inclusive': its factors act on a second adoption."
            )
        shown += ["a_given_b", "b_given_a"]
    if checks.boolean("own_exponent", own_exponent):
        shown.append("alpha_b")
    layers = None if isinstance(degree, str) and degree == "kappa" else checked_layers(degree)
    return theory.listing(layers, shown, adoption, time)
