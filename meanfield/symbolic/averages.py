"""The average of a chance over the neighbours that a node meets, in SymPy."""

from dataclasses import dataclass

import sympy as sp

from codiffusion.model.kernel import Kernel, pull
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.degrees import Degrees, Layers
from meanfield.symbolic.derivation import DENSITIES, PULLS, pull_slope

_COUNTS = dict(zip(CONTAGIONS, sp.symbols("i j", integer=True, nonnegative=True), strict=True))


@dataclass(frozen=True)
class Sample:
    """The neighbours of a node on one layer. With no degree there are infinitely many."""

    contagion: str
    kernel: Kernel
    name: str
    degree: sp.Expr | None = None
    distribution: Degrees | None = None

    @property
    def pull(self) -> sp.Expr:
        """The model's a or b: at finite degree, a function of the number of active neighbours."""
        symbol = PULLS[self.contagion]
        return symbol if self.degree is None else sp.Function(symbol.name)(_COUNTS[self.contagion])

    @property
    def pull_value(self) -> sp.Expr:
        if self.degree is None:
            return pull(self.kernel, DENSITIES[self.contagion])
        return self._pull_of(_COUNTS[self.contagion], self.degree)

    def average(self, chance: sp.Expr) -> sp.Expr:
        """The mean of a chance over a binomial number of active neighbours."""
        symbol, count = PULLS[self.contagion], _COUNTS[self.contagion]
        if self.degree is None or not chance.has(symbol):
            return chance
        density = DENSITIES[self.contagion]
        idle = self.degree - count
        weight = sp.binomial(self.degree, count) * density**count * (1 - density) ** idle
        term, inner = (chance.function, chance.limits) if chance.func is sp.Sum else (chance, ())
        return sp.Sum(weight * term.xreplace({symbol: self.pull}), *inner, (count, 0, self.degree))

    def average_slope(self, chance: sp.Expr) -> sp.Expr:
        """The derivative of `average` by the density, but for the factor `pull_slope`.

        At finite degree it is the mean gain from one more active neighbour, times the degree.
        """
        symbol, count = PULLS[self.contagion], _COUNTS[self.contagion]
        term, inner = (chance.function, chance.limits) if chance.func is sp.Sum else (chance, ())
        if self.degree is None:
            return sp.Sum(term.diff(symbol), *inner) if inner else term.diff(symbol)
        if self.degree == 0:
            return sp.S.Zero
        density, others = DENSITIES[self.contagion], self.degree - 1
        weight = sp.binomial(others, count) * density**count * (1 - density) ** (others - count)
        more, fewer = (
            term.xreplace({symbol: self._pull_of(active, self.degree)})
            for active in (count + 1, count)
        )
        return self.degree * sp.Sum(weight * (more - fewer), *inner, (count, 0, others))

    @property
    def pull_slope(self) -> sp.Expr:
        """The derivative of the pull by the density at infinite degree, and otherwise 1."""
        if self.degree is None:
            return pull_slope(self.kernel, DENSITIES[self.contagion])
        return sp.S.One

    def slopes(self, chance: sp.Expr) -> list[tuple[sp.Expr, sp.Basic]]:
        """The limit of the mean chance over the density, as that goes to 0, case by case."""
        symbol = PULLS[self.contagion]
        if self.degree is None:
            density, excess = sp.Dummy(positive=True), sp.Dummy(positive=True)
            per_pull = chance.diff(symbol).subs(symbol, 0)
            ratio = sp.powsimp(sp.expand_power_base(pull(self.kernel, density)) / density)
            alpha = self.kernel.alpha
            cases = {1 - excess: alpha < 1, 1: sp.Eq(alpha, 1), 1 + excess: alpha > 1}
            return [
                (per_pull * sp.limit(ratio.subs(alpha, value), density, 0), case)
                for value, case in cases.items()
            ]

        def slope(degree: sp.Expr) -> sp.Expr:
            """Only the binomial term with one active neighbour is linear in the density."""
            return degree * chance.subs(symbol, self._pull_of(sp.S.One, degree))

        if self.distribution is None:
            return [(slope(self.degree), sp.true)]
        ends = zip(self.distribution.values, self.distribution.size_biased, strict=True)
        return [(sp.Add(*(float(share) * slope(sp.Integer(k)) for k, share in ends)), sp.true)]

    def _pull_of(self, count: sp.Expr, degree: sp.Expr) -> sp.Expr:
        return pull(self.kernel, sp.S.Zero if degree == 0 else count / degree)


def samples_of(layers: Layers | None, kernels: tuple[Kernel, Kernel]) -> dict[str, Sample]:
    """The sample on each layer. Without layers, both have the symbolic degree kappa."""
    if layers is None:
        kappa = sp.Symbol("kappa", integer=True, positive=True)
        return {
            name: Sample(name, kernel, "degree kappa", kappa)
            for name, kernel in zip(CONTAGIONS, kernels, strict=True)
        }
    return {
        name: _sample(name, kernel, layer)
        for name, kernel, layer in zip(CONTAGIONS, kernels, layers, strict=True)
    }


def _sample(contagion: str, kernel: Kernel, layer: Degrees | None) -> Sample:
    if layer is None:
        return Sample(contagion, kernel, "infinite degree")
    if len(layer.values) == 1:
        return Sample(contagion, kernel, f"degree {layer.values[0]}", sp.Integer(layer.values[0]))
    degree = sp.Symbol(f"k_{contagion}", integer=True, positive=True)
    return Sample(
        contagion, kernel, "one class of degrees (E is the mean over nodes)", degree, layer
    )
