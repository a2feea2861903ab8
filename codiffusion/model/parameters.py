"""The parameters of the model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, NamedTuple

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model.kernel import Kernel, Quantity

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

_LARGEST_PULL_EXPONENT = 150  # the product of two pulls must still be a finite float

_probability = partial(checks.number, high=1)
_bounded_pull = partial(checks.number, high=10.0**_LARGEST_PULL_EXPONENT)


def _parameter(
    default: Value | None, label: str, check: Callable[[str, object], Value], meaning: str
) -> Any:  # as dataclasses.field is typed, so that it can stand for a default of any type
    kind = str if isinstance(default, str) else float
    known = {"default": default, "label": label, "meaning": meaning, "check": check, "kind": kind}
    return field(default=default, metadata=known)


@dataclass(frozen=True)
class Model:
    """Two contagions, A and B, with synergy and dormancy.

    A node that lacks A feels the pull ``a = epsilon_a + (rho_A / k_a) ** alpha``, where
    ``rho_A`` is the share of its neighbours on layer A that actively hold A, and likewise ``b``.
    It adopts A with probability ``a / (1 + a + b)``.

    Parameters
    ----------
    alpha : float
        At least 0. Below 1 the kernel is concave (synergy), above 1 convex (antagonism). At 0,
        adoption needs no neighbour.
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
        "How steeply adoption rises with the share of active neighbours. Below 1 the contagions "
        "work in synergy, above 1 in antagonism.",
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

    def __post_init__(self) -> None:
        for name, parameter in PARAMETERS.items():
            value = getattr(self, name)
            if value is not None or parameter.default is not None:
                object.__setattr__(self, name, parameter.checked(value))
        for name, k in (("k_a", self.k_a), ("k_b", self.k_b)):
            if -max(self.alpha, 1) * math.log10(k) > _LARGEST_PULL_EXPONENT:
                raise InputError(
                    f"{name}={k:g} with alpha={self.alpha:g} overflows the kernel. "
                    f"Keep 1/{name} and (1/{name})**alpha below 1e{_LARGEST_PULL_EXPONENT}."
                )

    @property
    def taus(self) -> dict[str, float]:
        """The three dormancy rates in force, by name."""
        both = (self.tau_a + self.tau_b) / 2 if self.tau_ab is None else self.tau_ab
        return {"tau_a": self.tau_a, "tau_b": self.tau_b, "tau_ab": both}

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


def numbers_of(model: Model) -> dict[str, float]:
    """The paper's numbers as they are in force, and any other that is not at its default."""
    values = vars(model) | model.taus
    others = [
        name
        for name, parameter in PARAMETERS.items()
        if parameter.kind is float and values[name] != parameter.default
    ]
    return {name: values[name] for name in (*PAPER_NUMBERS, *others)}


def kernels_of(model: Model | Mapping[str, Quantity]) -> tuple[Kernel, Kernel]:
    """The kernels of A and B, from a model or from numbers, arrays or symbols by parameter."""
    values = model if isinstance(model, Mapping) else vars(model)
    a, b = (
        Kernel(*(values[name if name in values else name + ending] for name in Kernel._fields))
        for ending in ("_a", "_b")
    )
    return a, b
