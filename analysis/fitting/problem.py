"""What a fit is asked to estimate, checked against what the data allow."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.design import Design
from analysis.fitting.likelihood import HOLDERS, SUPPORT, Likelihood
from analysis.fitting.parameters import (
    EPSILON,
    FACTOR,
    FACTORS,
    NAMES,
    TAU,
    TAUS,
    USUAL,
    Names,
    Space,
    checked_names,
    chosen_space,
    rates_at,
    unset_names,
)
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.kernel import is_spontaneous
from codiffusion.model.parameters import Model
from codiffusion.model.states import CONTAGIONS
from codiffusion.networks.edges import counted
from codiffusion.readers.phrasing import listed


class Problem(NamedTuple):
    """The data with their likelihood, and the parameters that are free and held."""

    cascades: Cascades
    likelihood: Likelihood
    model: Model
    space: Space

    @property
    def is_exact(self) -> bool:
        """Whether every time of dormancy is known: seen, or ruled out by taus of 0."""
        taus = [TAU + index for index in self.cascades.present]
        if len(taus) > 1:
            taus.append(TAU + 2)
        may_go_dormant = (self.space.free | (self.space.held > 0))[taus].any()
        return self.cascades.dormancy_seen or not may_go_dormant


def checked_problem(
    cascades: Cascades,
    design: Design,
    model: Model,
    free: Names | None,
    fixed: Names = (),
    interaction: bool = False,
) -> Problem:
    """The arguments are those of `fit`."""
    SUPPORT.check(model)
    likelihood, fixed = Likelihood(cascades, design), checked_names("fixed", fixed)
    needless = [NAMES[EPSILON + n] for n, count in enumerate(likelihood.unexposed()) if not count]
    usual = [name for name in USUAL if name not in needless]
    if interaction:
        factors = _factors_to_free(cascades, model, fixed)
        usual += factors
        free = None if free is None else checked_names("free", free) + factors
    problem = Problem(
        cascades, likelihood, model, chosen_space(model, free, fixed, usual, cascades.present)
    )
    _check_possible(problem)
    _check_categories(cascades, design)
    return problem


def _factors_to_free(cascades: Cascades, model: Model, fixed: list[str]) -> list[str]:
    factors = unset_names(NAMES[FACTORS], model, fixed)
    if len(cascades.present) < 2:
        reason = f"only {CONTAGIONS[cascades.present[0]]} is adopted after the start"
    elif model.adoption == "exclusive":
        reason = "adoption='exclusive' lets nobody hold both"
    elif not factors:
        reason = "a_given_b and b_given_a are both held at a value"
    else:
        return factors
    raise InputError(f"There is no interaction to estimate, as {reason}. Leave out interaction.")


def _check_possible(problem: Problem) -> None:
    """Refuse fixed values under which the data could not have happened."""
    cascades, likelihood, model, space = problem
    rates = rates_at(space, np.full(len(NAMES), 0.5), model.adoption)  # nothing free is 0 or 1
    for index, count in enumerate(likelihood.unexposed().tolist()):
        name, of = NAMES[EPSILON + index], CONTAGIONS[index]
        if count and not is_spontaneous(rates.kernels[index]):
            advice = f"Free {name}: add it to free (--free)."
            if not cascades.is_given[:, index].any():
                advice += f" Or, if {of} arrived after the start, give entry_{of.lower()}."
            raise InputError(
                f"{counted(count, 'adoption')} of {of} had no active neighbour who had adopted "
                f"it, which is impossible while {name} is fixed at 0. {advice}"
            )

    is_barred = ~space.free[FACTORS] & (space.held[FACTORS] == 0)
    seconds = (likelihood.spells.took & likelihood.spells.holds[::-1]).any(axis=1)
    for index in np.flatnonzero(is_barred).tolist():
        if seconds[index] or (is_barred.all() and likelihood.both):
            name = NAMES[FACTOR + index]
            raise InputError(
                f"Some who held {CONTAGIONS[1 - index]} adopted {CONTAGIONS[index]}, which is "
                f"impossible while {name} is fixed at 0. Free {name}: add it to free (--free)."
            )

    draws = zip(rates.dormancy[HOLDERS], likelihood.stayed, likelihood.stopped, strict=True)
    for name, (tau, stayed, stopped) in zip(NAMES[TAUS], draws, strict=True):
        if (tau == 0 and stopped) or (tau == 1 and stayed):
            raise InputError(
                f"The column dormant contradicts {name}={tau:g}. Free {name}: add it to free "
                "(--free). Or leave the column out, with columns='dormant=' (--table-columns)."
            )


def _check_categories(cascades: Cascades, design: Design) -> None:
    """A category in which nobody adopts has an odds ratio of 0, and cannot be the reference."""
    if design.covariates is None:
        return
    for contagion in cascades.present:
        of = CONTAGIONS[contagion]
        adopters = design.covariates.values[cascades.node[cascades.counted[:, contagion]]]
        for name, (columns, reference) in _indicators(design).items():
            if len(adopters) and adopters[:, columns].any(axis=1).all():
                commonest = design.names[columns[adopters[:, columns].sum(axis=0).argmax()]]
                level = commonest.removeprefix(f"{name}=") if commonest != name else "1"
                raise InputError(
                    f"Nobody with {name}={reference} adopts {of} after the start. That is the "
                    f"reference, so every odds ratio of {name} would be infinite. Take another, as "
                    f"in covariates={{{name!r}: {level!r}}}, or join it with another category."
                )
        empty = [name for n, name in enumerate(design.names) if design.is_zero[contagion, n]]
        if empty:
            warnings.warn(
                f"Nobody with {listed(empty, 5)} adopts {of} after the start. Such a category gets "
                "an odds ratio of 0 without an interval, and its people stay in the network. To "
                "get an interval, join it with another category.",
                ResultWarning,
                stacklevel=4,
            )


def _indicators(design: Design) -> dict[str, tuple[list[int], str]]:
    """For each covariate whose terms are all 0 or 1: their columns, and the reference level."""
    references = {} if design.covariates is None else design.covariates.references
    found: dict[str, tuple[list[int], str]] = {}
    for column in np.flatnonzero(design.is_indicator).tolist():
        term = design.names[column]
        name = next((name for name in references if term.startswith(f"{name}=")), term)
        found.setdefault(name, ([], str(references.get(name, 0))))[0].append(column)
    return found
