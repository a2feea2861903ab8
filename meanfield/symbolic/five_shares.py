"""The mean-field equations of the five compartments, and what SymPy can show about them."""

from collections.abc import Collection, Mapping
from functools import cached_property

import sympy as sp

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import PAPER_NUMBERS
from codiffusion.model.states import CONTAGIONS, State
from codiffusion.networks.degrees import Layers
from meanfield.compartments import COMPARTMENTS, compartment_of
from meanfield.symbolic.averages import Sample, samples_of
from meanfield.symbolic.derivation import (
    DENSITIES,
    PULLS,
    SHARES,
    SYMBOLS,
    TAUS,
    derive,
    symbolic_rates,
)
from meanfield.symbolic.jacobian import Exposure, assembled, evaluated
from meanfield.symbolic.listing import Change, Line, Listing

_X = {name: sp.Symbol(f"x_{name}", nonnegative=True) for name in COMPARTMENTS}
_ACTIVE = [_X[state.name] for state in State if state is not State.naive and not state.dormant]


class Equations(Listing):
    """The change of x_A, x_B, x_AB, x_naive and x_R. `meanfield.equations` makes one.

    See Also
    --------
    meanfield.equations : Derives them.

    Examples
    --------
    >>> import meanfield
    >>> meanfield.equations().jacobian().shape
    (5, 5)
    """

    def __init__(
        self, layers: Layers | None, shown: Collection[str], adoption: str, time: str, printed: bool
    ) -> None:
        rates = symbolic_rates(shown, adoption)
        self._derivation = derive(rates, adoption, time, printed)
        self._samples = samples_of(layers, rates.kernels)
        self._lumped = _lumped(self._derivation.changes)
        self._chances = {
            symbol: self._averaged(chance) for symbol, chance in self._derivation.chances.items()
        }
        is_infinite = all(sample.degree is None for sample in self._samples.values())
        inlined = self._chances if is_infinite else {}
        degrees = " and ".join(dict.fromkeys(sample.name for sample in self._samples.values()))
        title = "The paper's equations as printed" if printed else "Mean field"
        super().__init__(
            f"{title}: {degrees}, {adoption} adoption, {time} time",
            [
                (Change(_X[name], time == "discrete"), change.xreplace(inlined))
                for name, change in self._lumped.items()
            ],
            [*({} if is_infinite else self._chances).items(), *self._pulls_and_densities()],
        )

    @cached_property
    def rhs(self) -> dict[str, sp.Expr]:
        """The change of each compartment, in terms of the five shares and the parameters alone.

        With a degree distribution it is that of one class of nodes, and the densities stay symbols.
        """
        chances = {symbol: self._written_out(mean) for symbol, mean in self._chances.items()}
        return {name: change.xreplace(chances) for name, change in self._lumped.items()}

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The shares and parameters by name, for substituting values."""
        found = {*_X.values(), *(SYMBOLS[name] for name in PAPER_NUMBERS)}
        found = found.union(*(change.free_symbols for change in self.rhs.values()))
        return {symbol.name: symbol for symbol in sorted(found, key=str)}

    def conserves_population(self) -> bool:
        """Whether the five right-hand sides sum to zero, as they print and as `rhs` gives them."""
        sides = [right for _, right in self.changes], self.rhs.values()
        return all(sp.expand(sp.Add(*changes)) == 0 for changes in sides)

    def keeps_shares_nonnegative(self) -> bool:
        """Whether an empty compartment can only gain. The printed equations fail this."""
        below_one = {p: p / (1 + p) for p in (*TAUS.values(), *self._chances)}
        return all(
            sp.factor(change.subs(_X[name], 0).xreplace(below_one)).is_nonnegative
            for name, change in self._lumped.items()
        )

    def is_exact_lumping(self) -> bool:
        """Whether the five changes are the same however x_R splits into the dormant states."""
        dormant = [SHARES[state] for state in State if state.dormant]
        parts = [*self._lumped.values(), *self._derivation.spreading.values()]
        return not any(part.has(*dormant) for part in parts)

    def jacobian(self, at: Mapping[str | sp.Symbol, float] | None = None) -> sp.Matrix:
        """Return the derivatives of `rhs`, with rows and columns A, B, AB, naive, R.

        Where a density is 0 it has its limit. At infinite degree and alpha below 1 there is none,
        and putting in such a point raises an `InputError`.

        Parameters
        ----------
        at : dict, optional
            Values for some or all of `symbols`, by name or by symbol.

        Returns
        -------
        sympy.Matrix
        """
        if self._has_classes:
            raise InputError(
                "With a degree distribution each class of nodes has its own five shares. "
                "Ask for the Jacobian with one degree for each layer."
            )
        changes, shares = sp.Matrix(list(self._lumped.values())), list(_X.values())
        direct = self._written_out(changes.jacobian(shares).xreplace(self._chances))
        exposures = [self._exposure(name, changes) for name in CONTAGIONS]
        if at is None:
            return assembled(direct, exposures)
        checks.instance("at", at, Mapping)
        symbols = self.symbols
        point = {
            symbols[checks.one_of("each key of at", str(key), symbols)]: sp.sympify(
                value, strict=True
            )
            for key, value in at.items()
        }
        return evaluated(direct, exposures, point)

    def fixed_points(self) -> dict[sp.Symbol, sp.Expr]:
        """Return the fixed points without active adopters: a line, along which x_naive is free."""
        self._require_idle_fixed_points()
        idle = dict.fromkeys(_ACTIVE, sp.S.Zero)
        unexposed = {
            symbol: chance.xreplace(dict.fromkeys(PULLS.values(), sp.S.Zero))
            for symbol, chance in self._derivation.chances.items()
        }
        conditions = [change.xreplace(unexposed).xreplace(idle) for change in self._lumped.values()]
        total = sp.Add(*_X.values()).xreplace(idle)
        (rest,) = sp.solve([*conditions, total - 1], [_X["R"]], dict=True)
        return {**idle, **rest}

    def growth_rate(self, contagion: str = "B") -> sp.Expr:
        """Return the relative change of a vanishing start of one contagion, at a fixed point.

        It is the eigenvalue of the Jacobian there that can be positive. The factors of
        interaction drop out: every holder of the other contagion is dormant there, and so passes
        on nothing that it adopts.

        Parameters
        ----------
        contagion : {"A", "B"}
            Which one starts.

        Returns
        -------
        sympy.Expr
        """
        checks.one_of("contagion", contagion, CONTAGIONS)
        self._require_idle_fixed_points()
        own, sample = _X[contagion], self._samples[contagion]
        rivals = {pull: sp.S.Zero for name, pull in PULLS.items() if name != contagion}
        # To first order a chance is its slope times the density, which is the start itself.
        slope = sp.Dummy()
        (first,) = (s for s in self._derivation.chances if s.name == f"phi_{contagion}")
        linear = {**dict.fromkeys(self._chances, sp.S.Zero), first: slope * own}
        idle = dict.fromkeys(_ACTIVE, sp.S.Zero)
        rate = self._lumped[contagion].xreplace(linear).diff(own).xreplace(idle)
        gain, loss = sp.factor(rate.diff(slope)), rate.subs(slope, 0)
        cases = sample.slopes(self._derivation.chances[first].xreplace(rivals))
        return sp.Piecewise(
            *((value if value is sp.oo else gain * value + loss, case) for value, case in cases)
        )

    def growth_condition(self, contagion: str = "B") -> sp.Basic:
        """Return the condition for a small enough start to grow, while some nodes are naive.

        Parameters
        ----------
        contagion : {"A", "B"}
            Which one starts.

        Returns
        -------
        sympy.logic.boolalg.Boolean
        """
        rate = self.growth_rate(contagion)
        cases = rate.args if isinstance(rate, sp.Piecewise) else [(rate, sp.true)]
        return sp.Or(*(sp.And(case, value > 0) for value, case in cases))

    def _require_idle_fixed_points(self) -> None:
        if any(is_spontaneous(sample.kernel) for sample in self._samples.values()):
            raise InputError(
                "With epsilon above 0, naive nodes adopt without any active adopter, so there is "
                "no line of fixed points and every start grows. Derive with spontaneous=False."
            )

    @property
    def _has_classes(self) -> bool:
        return any(sample.distribution is not None for sample in self._samples.values())

    def _written_out(self, expression: sp.Expr) -> sp.Expr:
        """With the pulls, and if there is one class of nodes the densities, in terms of shares."""
        pulls = {sample.pull: sample.pull_value for sample in self._samples.values()}
        if self._has_classes:
            return expression.xreplace(pulls)
        spreading = self._derivation.spreading
        return expression.xreplace(pulls).xreplace(
            {DENSITIES[name]: spreading[name] for name in CONTAGIONS}
        )

    def _exposure(self, contagion: str, changes: sp.Matrix) -> Exposure:
        """The part of the Jacobian that passes through this contagion's density."""
        own = self._samples[contagion]
        [other] = (sample for sample in self._samples.values() if sample is not own)
        by_density = sp.zeros(len(changes), 1)
        for symbol, chance in self._derivation.chances.items():
            if chance.has(PULLS[contagion]):
                by_density += changes.diff(symbol) * own.average_slope(other.average(chance))
        gradient = sp.Matrix([self._derivation.spreading[contagion]]).jacobian(list(_X.values()))
        return Exposure(
            contagion, self._written_out(by_density * gradient), self._written_out(own.pull_slope)
        )

    def _averaged(self, chance: sp.Expr) -> sp.Expr:
        for sample in reversed(self._samples.values()):
            chance = sample.average(chance)
        return chance

    def _pulls_and_densities(self) -> list[Line]:
        samples = self._samples.values()
        return [
            *((sample.pull, sample.pull_value) for sample in samples),
            *((DENSITIES[sample.contagion], self._density(sample)) for sample in samples),
        ]

    def _density(self, sample: Sample) -> sp.Expr:
        spreading = self._derivation.spreading[sample.contagion]
        if not self._has_classes:
            return spreading
        mean = sp.Function("E")
        if sample.distribution is None:
            return mean(spreading)
        return mean(sample.degree * spreading) / mean(sample.degree)


def _lumped(changes: dict[State, sp.Expr]) -> dict[str, sp.Expr]:
    """Sum the states of each compartment. A dormant state stays only if the lumping is inexact."""
    last, *others = (SHARES[state] for state in State if state.dormant)
    lumped = {}
    for name in COMPARTMENTS:
        total = sp.Add(*(changes[state] for state in State if compartment_of(state) == name))
        lumped[name] = sp.expand(total.subs(last, _X["R"] - sum(others)))
    return lumped
