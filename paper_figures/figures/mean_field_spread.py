"""The predicted spread between runs on well-mixed layers, over that of the runs."""

import xarray as xr
from matplotlib.lines import Line2D

import stochastic
from analysis.plots import style
from codiffusion import Model, Topology
from codiffusion.model.states import CURVES
from codiffusion.results.tidy import tidy_table
from paper_figures.drawing import CaptionedFigure, legend_below, name_panels, panels, stacked
from paper_figures.experiments.lab import SEED, Lab

_MODEL, _NODES = Model(0.9, 0.15, 0.1, a_given_b=3, b_given_a=0.5), 4000
_START = {"steps": 60, "initial_a": 0.02, "initial_b": 0.02}
_CASES = {
    "Complete layers, continuous time": ("complete", "continuous"),
    "Four new neighbours a step, discrete time": ("mixed:4", "discrete"),
}


def draw(lab: Lab) -> CaptionedFigure:
    count = lab.scale.claim_runs // 2
    figure, axes = panels(2, len(_CASES), 4.8, sharex=True, sharey="row")
    tables, errors = {}, []
    for (layer, time), above, below in zip(_CASES.values(), axes[:2], axes[2:], strict=True):
        theory = lab.theory(_MODEL, degree=layer, time=time, nodes=_NODES, **_START)
        runs = _moments(lab, layer, time, count)
        for name in CURVES:
            colour, own, observed = (
                style.COLOURS[name],
                theory.sel(contagion=name),
                runs.sel(contagion=name),
            )
            band = own.adopted - 2 * own.adopted_sd, own.adopted + 2 * own.adopted_sd
            above.fill_between(own.time, *band, color=colour, alpha=0.35, linewidth=0)
            for sign in -2, 2:
                edge = observed.runs_mean + sign * observed.runs_sd
                above.plot(own.time[::2], edge[::2], "o", color=colour, markersize=1.5)
            below.plot(own.time, own.adopted_sd, color=colour, linewidth=1.2)
            below.plot(own.time[::2], observed.runs_sd[::2], "o", color=colour, markersize=2)
        below.set_xlabel(style.label("time"))
        tables[layer] = tidy_table(runs.merge(theory[["adopted", "adopted_sd"]]))
        errors.append(
            float((abs(theory.adopted_sd - runs.runs_sd) / runs.runs_sd.max("time")).max())
        )
    axes[0].set_ylabel("share of nodes, ± 2 SD")
    axes[2].set_ylabel("SD between runs")
    for ax in axes:
        style.despine(ax)
    name_panels(axes, [*_CASES, "Their standard deviation", "Their standard deviation"])
    keys = [Line2D([], [], color=style.COLOURS[name], label=style.NAMES[name]) for name in CURVES]
    keys.append(Line2D([], [], color=style.INK, label="predicted"))
    keys.append(Line2D([], [], color=style.INK, marker="o", ms=2, ls="", label="runs"))
    legend_below(figure, keys)
    return CaptionedFigure(
        figure,
        stacked(tables, "layers"),
        "The spread between runs, predicted",
        f"The linear noise approximation (bands and lines) against {count:,} runs (dots) on "
        f"{_NODES:,} well-mixed nodes, from 2% of each, at α = 0.9, τ_A = 0.15 and τ_B = 0.1. B "
        "helps A by a factor of 3, and A hinders B by one of 0.5. Nothing is fitted. These runs "
        "follow the text's reading.",
        f"The predicted standard deviation is off by at most {max(errors):.1%} of a curve's "
        f"largest. That of the runs has a standard error of {(2 * count) ** -0.5:.1%}.",
    )


def _moments(lab: Lab, layer: str, time: str, count: int) -> xr.Dataset:
    network, options = Topology(layer, layer, _NODES), {"time": time, "runs": count, **_START}

    def compute() -> xr.Dataset:
        runs = stochastic.simulate(_MODEL, network, seed=SEED, workers=lab.workers, **options)  # type: ignore[arg-type]
        adopted = runs.adopted
        return xr.Dataset({"runs_mean": adopted.mean("run"), "runs_sd": adopted.std("run", ddof=1)})

    return lab.cache.get("moments", (_MODEL, network, options), compute)
