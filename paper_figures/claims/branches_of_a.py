"""Claims about the branches of A on the multiplex, and what causes them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from analysis import ceilings
from codiffusion import Model
from codiffusion.takeoff import AT_THE_TOP, DIED_OUT, HELD_BACK
from paper_figures.claims.verdicts import A_BRANCH, Check, Claim, group_shares, has_modes
from paper_figures.estimates import mean, share, share_difference
from paper_figures.experiments.lab import Lab
from paper_figures.figures.fig06_outcomes import is_held_back, recorded_runs


def dormancy_splits_a(lab: Lab) -> Claim:
    without, little = (lab.cell(Model(1.2, 0, tau)).ceiling.sel(contagion="A") for tau in (0, 0.02))
    second = "Share of runs in the 2nd largest group, A at (1.2, 0, 0.02)"
    return Claim(
        "A little dormancy of B splits the runs of A into branches.",
        ("fig04",),
        {
            "One branch becomes several": [
                *has_modes(1, group_shares(without), "A at (1.2, 0, 0)"),
                Check(second, group_shares(little)[1], above=A_BRANCH),
            ]
        },
        {
            "Mean ceiling of A at τ_B = 0": mean(without),
            "Mean ceiling of A at τ_B = 0.02": mean(little),
        },
    )


def more_runs_reach_the_top(lab: Lab) -> Claim:
    top = {
        tau: lab.cell(Model(1.2, 0, tau)).ceiling.sel(contagion="A") > AT_THE_TOP
        for tau in (0.02, 0.07, 0.1)
    }
    quantity = f"Rise in the share of runs with A's ceiling above {AT_THE_TOP}, at α = 1.2, τ_A = 0"
    return Claim(
        "More dormancy of B sends more runs of A to the top.",
        ("fig04",),
        {
            f"From τ_B = {low} to {high}": [
                Check(quantity, share_difference(top[high], top[low]), above=0)
            ]
            for low, high in pairwise(top)
        },
        {f"Share at the top at τ_B = {tau}": share(runs) for tau, runs in top.items()},
    )


def a_rises_where_b_fails(lab: Lab) -> Claim:
    cell = lab.cell(Model(1.2, 0.01, 0.1))
    a, b = cell.sel(contagion="A"), cell.sel(contagion="B")
    rose, failed = a.ceiling.values > AT_THE_TOP, b.ceiling.values < DIED_OUT
    past_half, b_later = a.ceiling.values > HELD_BACK, b.half_time.values > a.half_time.values
    return Claim(
        "The runs in which A goes to the top are those in which B fails.",
        ("fig11",),
        {
            "A rises only if B fails": [
                Check("Share of A's top runs in which B fails", share(failed[rose]), above=0.9)
            ],
            "If B fails, A rises": [
                Check("Share of B's failures in which A rises", share(rose[failed]), above=0.9)
            ],
        },
        {
            "Share of runs in which A rises": share(rose),
            "Share in which B fails": share(failed),
            f"The first check, if the top began at {HELD_BACK}": share(failed[past_half]),
            "The second, if a later half time than A's were failure": share(rose[failed | b_later]),
        },
        f"At (1.2, 0.01, 0.1). As in the other claims, the top is a ceiling above {AT_THE_TOP} and "
        f"failure is one below {DIED_OUT}. The paper also counts runs in which B spreads only "
        "after A, but half times cannot single those out, since a held-back A has an early one. "
        "This rule was chosen with the results in view; the last two rows show how much it "
        "matters.",
    )


def ring_vaccination(lab: Lab) -> Claim:
    runs = recorded_runs(lab)
    a, b = (ceilings(runs).sel(contagion=name).values for name in "AB")
    events = runs.history.values[is_held_back(a, b)]
    side = round(events.shape[1] ** 0.5)
    adopted, _, went_dormant = np.moveaxis(events.reshape(len(events), side, side, 3), -1, 0)
    holds, dormant = ~np.isnan(adopted), ~np.isnan(went_dormant)
    boundary = holds & _beside(~holds)
    on_boundary = _shares(dormant, boundary)
    excess = mean(on_boundary - _shares(dormant, ~boundary))
    return Claim(
        "Ring vaccination: where B spreads first, dormant nodes enclose A.",
        ("fig06",),
        {
            "A dormant ring surrounds A": [
                Check("Share of A's boundary that is dormant", mean(on_boundary), above=0.9),
                Check("Its excess over the dormant share of all other nodes", excess, above=0),
            ]
        },
        {
            "Share of the boundary that was dormant before A reached it": mean(
                _shares(went_dormant < adopted, boundary)
            ),
            "Dormant share of the nodes just outside the boundary": mean(
                _shares(dormant, ~holds & _beside(holds))
            ),
        },
        f"At the end of the {len(events)} runs at (1.2, 0, 0.1) in which B spread and A stayed "
        f"below {HELD_BACK}. The boundary is the holders of A with a lattice neighbour that "
        "lacks it. Dormant nodes still adopt, so the ring is A's own outermost layer, and A can "
        "stop for good only when all of that layer is dormant.",
    )


def a_boosts_b(lab: Lab) -> Claim:
    model = Model(1.2, 0, 0.1)
    with_a, alone, same_tau = (
        mean(cell.ceiling.sel(contagion="B"))
        for cell in (
            lab.cell(model),
            lab.cell(model, initial_a=0),
            lab.cell(replace(model, tau_ab=model.tau_b)),
        )
    )
    remaining = same_tau.minus(alone)
    quantity = "Mean ceiling of B at (1.2, 0, 0.1), with A minus without A"
    return Claim(
        "A can boost B.",
        ("fig11",),
        {"B gets further with A": [Check(quantity, with_a.minus(alone), above=0)]},
        {
            "Mean ceiling of B with A": with_a,
            "Mean ceiling of B without A": alone,
            "The boost if holders of both go dormant as fast as holders of B": remaining,
        },
        "The paper credits synergy, but in its kernel A never raises the chance of adopting B. "
        "What A does change is dormancy: a holder of both has the mean of the two taus. The last "
        "figure takes that away.",
    )


def _beside(nodes: np.ndarray) -> np.ndarray:
    """Which nodes of (run, row, column) periodic lattices have one of these as a neighbour."""
    return np.any([np.roll(nodes, step, axis) for step in (1, -1) for axis in (1, 2)], axis=0)


def _shares(flags: np.ndarray, among: np.ndarray) -> np.ndarray:
    return (flags & among).sum(axis=(1, 2)) / among.sum(axis=(1, 2))
