"""Runs of a fitted model that go on from an observed state, as it is or with something left out.

Each run has its own draw of the parameters and of who is dormant, so the runs scatter by chance
and by all that the data leave open.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from analysis.fitting.cascades import Cascades
from analysis.fitting.continuation import WITHOUT, Continuation
from analysis.fitting.datasets import cascades_of, clock_of
from analysis.fitting.draws import draws_of
from analysis.fitting.parameters import FACTORS, NAMES
from codiffusion import checks, limits
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.scenario import Scenario, model_from
from codiffusion.model.states import CONTAGIONS, CURVES, EVENTS, State
from codiffusion.networks.edges import counted
from codiffusion.readers.events import Time
from codiffusion.seeds import Seed
from codiffusion.threads import as_finished, checked_workers
from stochastic.jobs import Outcome
from stochastic.simulation import labelled
from stochastic.simulator import Simulator

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

BAND = (0.05, 0.95)
"""The quantiles between which 90% of the runs lie."""

_SPELLINGS = {name.lower(): name for name in WITHOUT} | {"neighbors": "neighbours"}


def forecast(
    found: xr.Dataset,
    steps: int,
    *,
    runs: int = 200,
    start: Time | None = None,
    without: str | Iterable[str] | None = None,
    cascade: int | None = None,
    history: bool = False,
    seed: Seed = None,
    workers: int | None = None,
) -> xr.Dataset:
    """`Fit.forecast` describes the arguments."""
    if found.attrs["kind"] != "fit":
        raise InputError(
            "A fit to curves has no people to run on. To extend its curves, give found.model, and "
            "the first shares in found.dataset.attrs, to meanfield.solve."
        )
    cascades, calendar = cascades_of(found), clock_of(found)
    steps = checks.whole_number("steps", steps, 0, limits.MAX_STEPS)
    runs = checks.whole_number("runs", runs, 1, sys.maxsize)
    begin = _checked_start(found, start)
    left_out = _checked_without(found, without)
    workers, simulator = checked_workers(workers), Simulator.checked("compiled", seed)
    recorded = cascades.network.size if checks.boolean("history", history) else 0
    _check_size(cascades, runs, steps, recorded)
    numbers = np.arange(runs) % len(cascades.given)
    if cascade is not None:
        numbers[:] = checks.whole_number("cascade", cascade, 0, len(cascades.given) - 1)

    draws = draws_of(found, runs, simulator.seed)
    continuation = Continuation(cascades, begin, steps, left_out, simulator)
    outcome = Outcome.blank(runs, 1, steps, recorded)

    def fill(run: int) -> None:
        counts, times = continuation.run(run, int(numbers[run]), draws[run])
        outcome.counts[run, 0], outcome.history[run, 0] = counts, times[:recorded]
        outcome.started[run, 0] = (times[:, :2] == 0).sum(axis=0)

    for _ in as_finished(fill, range(runs), workers):
        pass

    network = continuation.network_at(steps)
    model = model_from(found.attrs)
    scenario = Scenario.checked(model, network, steps=steps, initial_a=0, initial_b=0)
    made, free = labelled(scenario, simulator, range(runs), outcome), found["parameter"].values
    values = [[getattr(draw.model, name) for name in free] for draw in draws]
    made = made.assign(parameters=(("run", "parameter"), values)).assign_coords(parameter=free)
    if len(cascades.given) > 1:
        made = made.assign_coords(cascade=("run", numbers))
    for name in ("initial_a", "initial_b"):  # the runs start from the data
        del made.attrs[name]
    return made.assign_attrs(
        kind="forecast",
        start_step=begin,
        start=calendar.of_step(begin),
        end=calendar.of_step(begin + steps),
        without=",".join(left_out),
        notes="\n".join(_notes(found, cascades, numbers, begin + steps)),
    )


def summary(runs: xr.Dataset) -> pd.DataFrame:
    """For each curve that anyone holds, its share at the start, and at the end with a 90% band."""
    import pandas as pd

    shares = runs["adopted"].transpose("time", "run", "contagion").values
    low, median, high = np.quantile(shares[-1], [BAND[0], 0.5, BAND[1]], axis=0)
    columns = {"start": shares[0].mean(axis=0), "end": median, "low": low, "high": high}
    return pd.DataFrame(columns, pd.Index(CURVES, name="contagion"))[shares.any(axis=(0, 1))]


def _checked_start(found: xr.Dataset, start: Time | None) -> int:
    calendar, last = clock_of(found), int(found.attrs["steps"])
    step = last if start is None else calendar.step("start", start)
    if not 0 <= step <= last:
        raise InputError(
            f"start must be a time that was observed, from {calendar.of_step(0)} to "
            f"{calendar.of_step(last)}, not {checks.shown(start)}."
        )
    return step


def _checked_without(found: xr.Dataset, without: str | Iterable[str] | None) -> tuple[str, ...]:
    if isinstance(without, str):
        without = without.split(",")
    asked = set()
    for name in () if without is None else checks.listed("without", without):
        spelled = _SPELLINGS.get(name.strip().lower(), name) if isinstance(name, str) else name
        asked.add(checks.one_of("without", spelled, WITHOUT))
    free, model = found["parameter"].values.tolist(), model_from(found.attrs)
    lacking = [name for name in CONTAGIONS if not found["observed"].sel(curve=name).any()]
    if all(name not in free and getattr(model, name) == 1 for name in NAMES[FACTORS]):
        lacking.append("interaction")
    for name in sorted(asked.intersection(lacking)):
        advice = " Fit one with interaction=True (--interaction)." if name == "interaction" else ""
        warnings.warn(
            f"without={name!r} changes nothing, as this fit has no {name}.{advice}",
            ResultWarning,
            stacklevel=4,
        )
    return tuple(name for name in WITHOUT if name in asked)


def _check_size(cascades: Cascades, runs: int, steps: int, recorded: int) -> None:
    curves = (steps + 1) * (4 * len(State) + 8 * len(CURVES))
    draw = 8 * (2 * cascades.network.size + 2 * cascades.steps + len(cascades.node))
    limits.check_result_size(
        runs * (curves + draw + 8 * len(EVENTS) * recorded),
        f"A forecast of runs={runs:,} with steps={steps:,}",
        "Ask for fewer.",
    )


def _notes(found: xr.Dataset, cascades: Cascades, numbers: np.ndarray, end: int) -> list[str]:
    """What the runs assume where the data are silent."""
    notes, is_ahead = [], end > cascades.steps
    if len(set(numbers.tolist())) > 1:
        notes.append("the runs take the cascades in turn; cascade= chooses one")
    if is_ahead and len(cascades.networks) > 1:
        notes.append("the last network stays as it is")
    if is_ahead and found.attrs.get("period_effects"):
        notes.append("each period to come is like one from the later half of those observed")
    for index, name in enumerate(CONTAGIONS):
        if index not in cascades.present and found["observed"].sel(curve=name).any():
            notes.append(f"{name} was not fitted, so it spreads no further")
    left = (cascades.last < min(end, cascades.steps)) & np.isin(cascades.cascade, numbers)
    left &= (cascades.times[:, cascades.present] > cascades.steps).any(axis=1)
    if left.any():
        notes.append(f"{counted(int(left.sum()), 'node')} that left the study adopt nothing more")
        warnings.warn(
            f"In this forecast, as in the fit, {notes[-1]}. If they only went unobserved, the "
            "true shares will be higher.",
            ResultWarning,
            stacklevel=4,
        )
    return notes
