"""Whether help between the contagions undoes ring vaccination."""

import xarray as xr

from analysis import plot_trend
from codiffusion import Model
from codiffusion.model.parameters import PARAMETERS
from codiffusion.takeoff import AT_THE_TOP
from paper_figures.drawing import CaptionedFigure, name_panels, panels, stacked, trend_table
from paper_figures.estimates import mean
from paper_figures.experiments.lab import Lab

_FACTORS = (1, 3, 10, 30, 100, 1000, 10_000)
_TAUS = (0.002, 0.005, 0.01, 0.02, 0.05)
_TITLES = {"a_given_b": "B helps A", "b_given_a": "A helps B"}


def draw(lab: Lab) -> CaptionedFigure:
    sweeps = {
        name: lab.sweep(Model(1.2), over={name: _FACTORS, "tau_b": _TAUS}).sel(contagion=["A"])
        for name in _TITLES
    }
    figure, axes = panels(1, 2, 3.0, sharey=True)
    for ax, (name, sweep) in zip(axes, sweeps.items(), strict=True):
        plot_trend(sweep, contagion="A", x=name, legend=name == "b_given_a", ax=ax)
        ax.set_xlabel(f"{PARAMETERS[name].label}, the factor on the pull of {name[0].upper()}")
        ax.label_outer()
    name_panels(axes, list(_TITLES.values()))
    tables = {
        name: trend_table(sweep.rename({name: "factor"}), "ceiling")
        for name, sweep in sweeps.items()
    }

    helped, helping = (sweep.ceiling.sel(contagion="A") for sweep in sweeps.values())
    largest = _FACTORS[-1]
    mutual = lab.sweep(Model(1.2, tau_b=0.02, b_given_a=largest), over={"a_given_b": [largest]})
    return CaptionedFigure(
        figure,
        stacked(tables, "parameter"),
        "Help against ring vaccination",
        "How much help between the contagions undoes ring vaccination? The multiplex at α = 1.2 "
        "and τ_A = 0. A holder of one contagion has the pull of the other multiplied by the "
        f"factor. Means of {lab.scale.trend_runs} runs, with 95% intervals.",
        f"B's help lifts the mean ceiling of A above {AT_THE_TOP}: "
        + "; ".join(f"at τ_B = {tau:g}, {_enough(helped.sel(tau_b=tau))}" for tau in _TAUS)
        + f". At τ_B = 0.02 that ceiling is {mean(helped.sel(tau_b=0.02, a_given_b=1))} without "
        f"help. With a factor of {largest:,} it is "
        f"{mean(helped.sel(tau_b=0.02, a_given_b=largest))} if B helps A, "
        f"{mean(helping.sel(tau_b=0.02, b_given_a=largest))} if A helps B, and "
        f"{mean(mutual.ceiling.sel(contagion='A'))} if each helps the other. However strong the "
        "help, A moves at most one site of the lattice in a step, while B's holders go dormant "
        "everywhere.",
    )


def _enough(ceilings: xr.DataArray) -> str:
    """The smallest factor at which the whole interval of the mean ceiling is at the top."""
    for factor in _FACTORS:
        if mean(ceilings.sel(a_given_b=factor)).low > AT_THE_TOP:
            return "with no help needed" if factor == 1 else f"from a factor of {factor:,}"
    return f"at no factor up to {_FACTORS[-1]:,}"
