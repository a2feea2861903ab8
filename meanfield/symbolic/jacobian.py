"""The Jacobian of the five shares, by the chain rule, in a form that holds at density 0 too."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from codiffusion.errors import InputError

_STEEP = (
    "At infinite degree and alpha below 1, the pull (rho / K) ** alpha is infinitely steep at "
    "density 0. Take a density above 0, or a finite degree; or use growth_rate."
)


class Jacobian(sp.Matrix):
    """A matrix that says why it has no value, where SymPy would give ``zoo`` or ``nan``."""

    def subs(self, *arguments: Any, **options: Any) -> sp.Matrix:
        result = super().subs(*arguments, **options)
        if result.has(sp.zoo, sp.nan):
            raise InputError(
                f"The Jacobian has no value at this point. {_STEEP} Where a limit exists all the "
                "same, jacobian(at=point) gives it."
            )
        return result


class Exposure(NamedTuple):
    """What passes through one contagion's density: `matrix` times `slope`."""

    contagion: str
    matrix: sp.Matrix
    slope: sp.Expr  # of the pull, at infinite degree. It is the one factor that can be infinite.


def assembled(direct: sp.Matrix, exposures: Sequence[Exposure]) -> sp.Matrix:
    return Jacobian(sum((one.matrix * one.slope for one in exposures), direct))


def evaluated(
    direct: sp.Matrix, exposures: Sequence[Exposure], point: Mapping[sp.Symbol, sp.Expr]
) -> sp.Matrix:
    """The limit at a point. Exponents go in first, so that alpha = 0 leaves a constant pull."""
    ordered = sorted(point.items(), key=lambda pair: pair[0].name.startswith("x_"))
    total = direct.subs(ordered).doit()
    for one in exposures:
        matrix, slope = one.matrix.subs(ordered).doit(), one.slope.subs(ordered)
        if matrix.is_zero_matrix:
            continue  # nobody is left to feel the pull, however steep it is
        if slope.has(sp.zoo, sp.nan):
            raise InputError(
                f"The Jacobian has no limit here, where nobody spreads {one.contagion}. {_STEEP}"
            )
        total += matrix * slope
    return Jacobian(total)
