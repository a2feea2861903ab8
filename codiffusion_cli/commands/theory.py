"""`codiffusion equations`."""

from typing import Annotated

from codiffusion_cli import output
from codiffusion_cli.commands.solve import solve as solve
from codiffusion_cli.flags import Adoption, flag
from codiffusion_cli.parsing import parse_degree
from meanfield.theories import CLOSURES

_DEGREE = "A degree (4), Poisson (er:4), or one for each layer (4,er:6). By default infinite."
_CLOSURE = f"Whose equations: {', '.join(CLOSURES)}. printed is the mean field as in the paper."
_TIME = "continuous (differential equations) or discrete (the map of one step)."


def equations(
    degree: Annotated[str | None, flag(None, f"{_DEGREE} Write kappa for a symbol.")] = None,
    closure: Annotated[str, flag(None, _CLOSURE)] = "mean-field",
    time: Annotated[str, flag(None, _TIME)] = "continuous",
    adoption: Adoption = "inclusive",
    latex: Annotated[bool, flag(None, "Print LaTeX alone.", "--latex")] = False,
    spontaneous: Annotated[
        bool, flag(None, "Include epsilon_A and epsilon_B in the pulls.", "--spontaneous")
    ] = False,
    interaction: Annotated[
        bool, flag(None, "Include the factors a_given_b and b_given_a.", "--interaction")
    ] = False,
    own_exponent: Annotated[
        bool, flag(None, "Give B its own exponent, alpha_B.", "--own-exponent")
    ] = False,
) -> None:
    """Derive the equations from the model's transitions, and check them symbolically.

    Example: codiffusion equations --degree kappa --latex
    """
    import meanfield
    from meanfield.symbolic.five_shares import Equations

    derived = meanfield.equations(
        parse_degree(degree),
        adoption=adoption,
        closure=closure,
        time=time,
        spontaneous=spontaneous,
        interaction=interaction,
        own_exponent=own_exponent,
    )
    output.say(derived.latex() if latex else str(derived))
    if isinstance(derived, Equations) and not latex:
        findings = {
            "The five shares sum to 1": derived.conserves_population(),
            "No share can fall below 0": derived.keeps_shares_nonnegative(),
            "They are an exact lumping of the seven states": derived.is_exact_lumping(),
        }
        output.say()
        for statement, holds in findings.items():
            output.say(f"{statement}: {'yes' if holds else 'no'}")
