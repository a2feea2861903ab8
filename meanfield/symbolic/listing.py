"""Lines of equations, as text and as LaTeX."""

from collections.abc import Sequence

import sympy as sp

from codiffusion.model.parameters import PARAMETERS
from codiffusion.model.states import State
from meanfield.symbolic.derivation import SHARES, SYMBOLS

Line = tuple[sp.Expr, sp.Expr]


class Change(sp.Function):
    """The derivative of a share in time, or with a true second argument its change in one step."""

    def _sympystr(self, printer: sp.printing.printer.Printer) -> str:
        share = printer._print(self.args[0])
        return f"change of {share}" if self.args[1] else f"{share}'"

    def _latex(self, printer: sp.printing.printer.Printer) -> str:
        share = printer._print(self.args[0])
        return rf"\Delta {share}" if self.args[1] else rf"\dot {share}"


class Listing:
    """Equations that print as text, and show as LaTeX in a notebook."""

    def __init__(self, title: str, changes: Sequence[Line], definitions: Sequence[Line]) -> None:
        self.title, self.changes, self.definitions = title, tuple(changes), tuple(definitions)

    def latex(self) -> str:
        """Return the equations as an ``aligned`` environment, to be placed in math mode."""
        lines = [
            " &= ".join(sp.latex(side, symbol_names=_LATEX_NAMES) for side in line)
            for line in (*self.changes, *self.definitions)
        ]
        return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"

    def __str__(self) -> str:
        return "\n\n".join([self.title, _text(self.changes), "where", _text(self.definitions)])

    __repr__ = __str__

    def _repr_latex_(self) -> str:
        return f"$$\n{self.latex()}\n$$"


def _text(lines: Sequence[Line]) -> str:
    width = max(len(str(left)) for left, _ in lines)
    return "\n".join(f"  {left!s:<{width}} = {right}" for left, right in lines)


_LATEX_NAMES = {
    **{
        symbol: PARAMETERS[name].label.strip("$")
        for name, symbol in SYMBOLS.items()
        if symbol.name == name
    },
    SHARES[State.naive]: r"x_{\mathrm{naive}}",
    **{
        SHARES[state]: rf"x_{{{state.name.removesuffix('_dormant')},\mathrm{{dormant}}}}"
        for state in State
        if state.dormant
    },
}
