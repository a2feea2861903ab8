"""The parameters of the model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, NamedTuple

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.kernel import Kernel, Quantity, pull

Value = float | str

ADOPTIONS = ("inclusive", "exclusive")


class Parameter(NamedTuple):
    """A field of `Model`, or the entry time of a contagion."""

    name: str
    default: Value | None
    label: str  # for an axis, with LaTeX between dollars
    meaning: str
    check: Callable[[str, object], Value]  # from the name and a user's value to a plain value
    kind: type = float

    def checked(self, value: object) -> Value:
        return self.check(self.name, value)


ENTRIES = {
    name: Parameter(
        name, 0, f"entry time of {of}", f"The step at which {of} arrives.", checks.whole_number, int
    )
    for name, of in (("entry_a", "A"), ("entry_b", "B"))
}

LARGEST_PULL_EXPONENT = 150  # the product of two pulls must still be a finite float

_probability = partial(checks.number, high=1)
_bounded_pull = partial(checks.number, high=10.0**LARGEST_PULL_EXPONENT)


def _parameter(
    default: Value | None, label: str, check: Callable[[str, object], Value], meaning: str
) -> Any:  # as dataclasses.field is typed, so that it can stand for a default of any type
    kind = str if isinstance(default, str) else float
    known = {"default": default, "label": label, "meaning": meaning, "check": check, "kind": kind}
    return field(default=default, metadata=known)


@dataclass(frozen=True)
class Model:
    """Two contagions, A and B, with dormancy, that may help or hinder each other.

    A node that lacks A feels the pull ``a = epsilon_a + (rho_A / k_a) ** alpha``, where
    ``rho_A`` is the share of its neighbours on layer A that actively hold A, and likewise ``b``.
    If it holds B, that pull is multiplied by `a_given_b`. It adopts A with probability
    ``a / (1 + a + b)``.

    Parameters
    ----------
    alpha : float
        At least 0. Below 1 the first active neighbours count most, and above 1 it takes several.
        At 0, adoption needs no neighbour. The paper calls these synergy and antagonism, but alpha
        acts the same on a contagion that spreads alone. For help, see `a_given_b`.
    tau_a, tau_b : float
        The chance per step that an active holder of only A, or only B, goes dormant for good.
    k_a, k_b : float
        Above 0. A larger K makes its contagion less attractive.
    tau_ab : float, optional
        The same chance for a holder of both. By default the mean of `tau_a` and `tau_b`.
    adoption : {"inclusive", "exclusive"}
        Whether a node that holds one contagion can adopt the other.
    epsilon_a, epsilon_b : float
        At least 0. The spontaneous pull, which a node feels from the contagion's entry on, with or
        without an active neighbour. A small one is about the chance per step of adopting unaided.
    a_given_b, b_given_a : float
        At least 0. The factor on A's pull for a node that holds B, active or dormant, and the
        other way round. They are odds ratios: above 1 is help, and below 1 hindrance. Both at 0
        give the law of exclusive adoption.
    alpha_b : float, optional
        B's own exponent. By default `alpha`.

    See Also
    --------
    stochastic.simulate : Runs of the model on a network.
    meanfield.solve : Its theory.

    References
    ----------
    H.-C. H. Chang and F. Fu, "Co-diffusion of social contagions", New J. Phys. (2018),
    doi:10.1088/1367-2630/aadce7.

    Examples
    --------
    >>> Model(alpha=1.2, tau_a=0.0, tau_b=0.1).taus
    {'tau_a': 0.0, 'tau_b': 0.1, 'tau_ab': 0.05}
    """

    alpha: float = _parameter(
        1.2,
        r"$\alpha$",
        checks.number,
        "How steeply adoption rises with the share of active neighbours. Below 1 the first ones "
        "count most, above 1 it takes several. For help between the contagions, see a_given_b "
        "and b_given_a.",
    )
    tau_a: float = _parameter(
        0.0,
        r"$\tau_A$",
        _probability,
        "The chance per step that a holder of only A goes dormant, and stops spreading.",
    )
    tau_b: float = _parameter(
        0.0, r"$\tau_B$", _probability, "The chance per step that a holder of only B goes dormant."
    )
    k_a: float = _parameter(
        2.0, "$K_A$", checks.positive_number, "A larger K makes A less attractive."
    )
    k_b: float = _parameter(
        2.0, "$K_B$", checks.positive_number, "A larger K makes B less attractive."
    )
    tau_ab: float | None = _parameter(
        None,
        r"$\tau_{AB}$",
        _probability,
        "The chance per step that a holder of both goes dormant. By default the mean of the two.",
    )
    adoption: str = _parameter(
        "inclusive",
        "adoption",
        partial(checks.one_of, allowed=ADOPTIONS),
        "inclusive (a node can hold both contagions) or exclusive (one at most).",
    )
    epsilon_a: float = _parameter(
        0.0,
        r"$\epsilon_A$",
        _bounded_pull,
        "Spontaneous adoption: about the chance per step of adopting A unprompted.",
    )
    epsilon_b: float = _parameter(
        0.0,
        r"$\epsilon_B$",
        _bounded_pull,
        "Spontaneous adoption: about the chance per step of adopting B unprompted.",
    )
    a_given_b: float = _parameter(
        1.0,
        r"$f_{A|B}$",
        _bounded_pull,
        "The factor on A's pull for a holder of B. Above 1 B helps A, below 1 it hinders.",
    )
    b_given_a: float = _parameter(
        1.0,
        r"$f_{B|A}$",
        _bounded_pull,
        "The factor on B's pull for a holder of A. Above 1 A helps B, below 1 it hinders.",
    )
    alpha_b: float | None = _parameter(
        None, r"$\alpha_B$", checks.number, "B's own exponent. By default alpha."
    )

    def __post_init__(self) -> None:
        for name, parameter in PARAMETERS.items():
            value = getattr(self, name)
            if value is not None or parameter.default is not None:
                object.__setattr__(self, name, parameter.checked(value))
        factors = self.a_given_b, self.b_given_a
        for letter, kernel, factor in zip("ab", kernels_of(self), factors, strict=True):
            _check_overflow(letter, kernel, factor)

    @property
    def taus(self) -> dict[str, float]:
        """The three dormancy rates in force, by name."""
        values = in_force(self)
        return {name: values[name] for name in ("tau_a", "tau_b", "tau_ab")}

    def __str__(self) -> str:
        listed = ", ".join(f"{name} {value:g}" for name, value in numbers_of(self).items())
        return f"{listed}, {self.adoption} adoption"

    def _repr_latex_(self) -> str:
        listed = r",\ ".join(
            f"{PARAMETERS[name].label.strip('$')} = {value:g}"
            for name, value in numbers_of(self).items()
        )
        return f"${listed}$, {self.adoption} adoption"


PARAMETERS = {each.name: Parameter(each.name, **each.metadata) for each in fields(Model)}
"""The one list from which flags, axes, labels, checks and saved attributes are made."""

PAPER_NUMBERS = ("alpha", "tau_a", "tau_b", "tau_ab", "k_a", "k_b")


Values = Model | Mapping[str, Quantity]
"""A model, or numbers, arrays or symbols by the names of its parameters."""


def in_force(model: Values) -> dict[str, Quantity]:
    """The value of each parameter. One that is left at None follows those that it comes from."""
    if isinstance(model, Model):
        values = dict(vars(model))
    else:
        values = {name: parameter.default for name, parameter in PARAMETERS.items()} | dict(model)
    if values["tau_ab"] is None:
        values["tau_ab"] = (values["tau_a"] + values["tau_b"]) / 2
    if values["alpha_b"] is None:
        values["alpha_b"] = values["alpha"]
    return values


def changed_parameters(model: Model) -> list[str]:
    """The parameters that would change the model if they were put back to their defaults."""
    values, changed = in_force(model), []
    for name, parameter in PARAMETERS.items():
        if getattr(model, name) != parameter.default:
            restored = in_force(vars(model) | {name: parameter.default})
            if restored[name] != values[name]:
                changed.append(name)
    return changed


def numbers_of(model: Model) -> dict[str, float]:
    """The paper's numbers as they are in force, and any other that is not at its default."""
    values = in_force(model)
    others = [name for name in changed_parameters(model) if PARAMETERS[name].kind is float]
    return {name: values[name] for name in (*PAPER_NUMBERS, *others)}


def kernels_of(model: Values) -> tuple[Kernel, Kernel]:
    """The kernels of A and B."""
    values = in_force(model)
    a, b = (
        Kernel(
            *(values[name + ending if name + ending in values else name] for name in Kernel._fields)
        )
        for ending in ("_a", "_b")
    )
    return a, b


def _check_overflow(letter: str, kernel: Kernel, factor: float) -> None:
    if -max(kernel.alpha, 1) * math.log10(kernel.k) > LARGEST_PULL_EXPONENT:
        raise InputError(
            f"k_{letter}={kernel.k:g} with alpha={kernel.alpha:g} overflows the kernel. Keep "
            f"1/k_{letter} and (1/k_{letter})**alpha below 1e{LARGEST_PULL_EXPONENT}."
        )
    if factor > 1 and factor * pull(kernel, 1.0) > 10.0**LARGEST_PULL_EXPONENT:
        name = "a_given_b" if letter == "a" else "b_given_a"
        raise InputError(
            f"{name}={factor:g} overflows the kernel. Keep it, times the largest pull, below "
            f"1e{LARGEST_PULL_EXPONENT}."
        )
