"""What each solver supports, and the one place that refuses the rest by name.

A solver is an engine, a theory or a likelihood. It lists what it takes, so a new parameter or
option is refused everywhere until someone adds it, and is never ignored.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from codiffusion import checks
from codiffusion.errors import InputError
from codiffusion.model import kernel
from codiffusion.model.parameters import PARAMETERS, Model, changed_parameters
from codiffusion.model.scenario import Scenario

IN_RATES = frozenset(
    {"alpha", "alpha_b", "k_a", "k_b", "epsilon_a", "epsilon_b"}  # in the kernels
    | {"adoption", "a_given_b", "b_given_a"}  # in the factors
    | {"tau_a", "tau_b", "tau_ab"}  # in the chances of dormancy
)
"""The parameters that a solver follows if it takes all its numbers from `Rates`."""

OPTIONS = frozenset({"entry_a", "entry_b", "dormant", "shared_start", "susceptibility"})
"""What a scenario can ask for beyond its model and its kind of time."""

_PULLS = np.array([0, 1e-3, 0.05, 0.4, 1, 3, 50])  # at which a rule is examined


def is_any_rule() -> bool:
    return True


def is_logit() -> bool:
    """Whether the rule for competing pulls is the multinomial logit, whose odds are the pulls."""
    a, b = np.meshgrid(_PULLS, _PULLS, indexing="ij")
    chance_a, chance_b = kernel.adoption_chance(a, b), kernel.adoption_chance(b, a)
    staying = kernel.staying_chance(a, b)
    return np.allclose(chance_a, a * staying) and np.allclose(chance_a + chance_b + staying, 1)


def is_competition() -> bool:
    """Whether a chance rises from 0 with its own pull, and falls with its rival's.

    Two pulls together must also do no more than two independent draws would.
    """
    a, b = np.meshgrid(_PULLS, _PULLS, indexing="ij")
    alone_a, alone_b = kernel.adoption_chance(a, 0 * b), kernel.adoption_chance(b, 0 * a)
    chance_a, chance_b = kernel.adoption_chance(a, b), kernel.adoption_chance(b, a)
    margins = (
        np.diff(chance_a, axis=0),
        -np.diff(chance_a, axis=1),
        alone_a + alone_b - alone_a * alone_b - chance_a - chance_b,
    )
    return all((margin > -1e-12).all() for margin in margins) and not chance_a[0].any()


@cache
def _examined(takes_rule: Callable[[], bool], *rule: object) -> bool:
    """Once for each rule, and not for each cell of a sweep."""
    return takes_rule()


@dataclass(frozen=True)
class Support:
    """What one solver takes.

    Examples
    --------
    >>> support = Support("a theory", IN_RATES - {"a_given_b"}, reasons={"a_given_b": "it is old"})
    >>> support.obstacle(Model(a_given_b=2))
    'a_given_b must be 1 for a theory, not 2: it is old'
    """

    solver: str  # as it is called in a sentence, such as "the lattice front"
    parameters: Collection[str]
    options: Collection[str] = ()
    times: Collection[str] = ("discrete", "continuous")
    takes_rule: Callable[[], bool] = is_any_rule  # of the rule for competing pulls
    reasons: Mapping[str, str] = field(default_factory=dict)  # by parameter, option or "time"

    def obstacle(self, question: Scenario | Model) -> str | None:
        """The first thing that is asked for and is not supported, as a phrase that names it."""
        model = question.model if isinstance(question, Scenario) else question
        for name in changed_parameters(model):
            if name not in self.parameters:
                default, value = _shown(PARAMETERS[name].default), _shown(getattr(model, name))
                return self._because(
                    name, f"{name} must be {default} for {self.solver}, not {value}"
                )
        if isinstance(question, Scenario):
            if question.time not in self.times:
                return self._because("time", f"{self.solver} cannot take time={question.time!r}")
            for name, phrase in _options_of(question).items():
                if name not in self.options:
                    return self._because(name, f"{self.solver} cannot take {phrase}")
        if not _examined(self.takes_rule, kernel.adoption_chance, kernel.staying_chance):
            return f"{self.solver} cannot follow the rule for competing pulls in adoption_chance"
        return None

    def check(self, question: Scenario | Model) -> None:
        """Refuse what is not supported."""
        obstacle = self.obstacle(question)
        if obstacle is None:
            return
        if obstacle.startswith(self.solver):  # a parameter's name keeps its small letter
            obstacle = obstacle[0].upper() + obstacle[1:]
        raise InputError(f"{obstacle}.")

    def _because(self, name: str, refusal: str) -> str:
        return f"{refusal}: {self.reasons[name]}" if name in self.reasons else refusal


def _options_of(scenario: Scenario) -> dict[str, str]:
    """The options that are not at their defaults, each with a phrase that names its argument."""
    a, b = scenario.starts
    options = {}
    if a.entry:
        options["entry_a"] = f"entry_a={a.entry}"
    if b.entry:
        options["entry_b"] = f"entry_b={b.entry}"
    if a.dormant or b.dormant:
        options["dormant"] = "first adopters who are dormant"
    if b.same or (a.entry == b.entry and set(a.named or ()) & set(b.named or ())):
        options["shared_start"] = "first adopters who hold both contagions, by initial_b"
    if scenario.susceptibility is not None:
        options["susceptibility"] = "susceptibility"
    return options


def _shown(value: object) -> str:
    if value is None:
        return "left out"
    return f"{value:g}" if isinstance(value, float) else checks.shown(value)
