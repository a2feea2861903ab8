"""The share from which A alone takes over, across alpha and its dormancy."""

import numpy as np
import xarray as xr
from matplotlib.lines import Line2D

import meanfield
from analysis.plots import style
from codiffusion import Model
from paper_figures.drawing import CaptionedFigure, legend_below, name_panels, panels, taken_legend
from paper_figures.experiments.lab import Lab

_TAUS = [0.01, 0.02, 0.05, 0.1]
_RANGE = 1e-10, 0.45
_SHOWN_TAU, _CLOSER_RANGE = 0.1, (2e-4, 0.45)


def draw(lab: Lab) -> CaptionedFigure:
    alphas = [alpha for alpha in lab.scale.grid["alpha"] if alpha > 1.15]
    found = _traced(lab, _RANGE, {"alpha": alphas, "tau_a": _TAUS})
    closer = _traced(lab, _CLOSER_RANGE, {"alpha": alphas, "tau_a": [_SHOWN_TAU]})
    figure, (left, right) = panels(1, 2, 3.3)
    found.plot(left)
    handles = taken_legend(left)
    for tau in _TAUS:
        left.plot(
            alphas, _shrinking_below(np.array(alphas), tau), ":", color=style.INK, linewidth=0.8
        )

    for alpha, shade in zip(alphas, np.linspace(0.1, 0.7, len(alphas)), strict=True):
        one = closer.dataset.sel(alpha=alpha, tau_a=_SHOWN_TAU)
        starts = np.concatenate([one["tried"], one["value"], one["value"]])
        sizes = np.concatenate([one["final_size"], one["size_below"], one["size_above"]])
        order = np.argsort(starts, kind="stable")
        label = style.setting("alpha", alpha)
        right.plot(starts[order], sizes[order], color=str(shade), linewidth=1.2, label=label)
    right.set(
        xscale="log", xlim=_CLOSER_RANGE, xlabel="initial share of A", ylabel="final size of A"
    )
    right.legend(loc="center left", bbox_to_anchor=(0.17, 0.5))
    style.despine(right)
    name_panels(
        (left, right), ["The critical mass", f"Final sizes at {style.setting('tau_a', _SHOWN_TAU)}"]
    )
    estimate = Line2D([], [], linestyle=":", color=style.INK, linewidth=0.8, label="estimate")
    legend_below(figure, [*handles, estimate])

    table = found.table
    table["estimate"] = _shrinking_below(table["alpha"].to_numpy(), table["tau_a"].to_numpy())
    masses, ratios = table["initial_a"], table["initial_a"] / table["estimate"]
    jumps = masses[table["kind"] == "jump"]
    return CaptionedFigure(
        figure,
        table,
        "The critical mass",
        "(a) The initial share from which A alone ends at one half, in the mean field at infinite "
        "degree, in continuous time, with K = 2. A filled dot is a jump: the final size changes by "
        "more than 0.01 within a millionth of that share. The dotted estimate is the share below "
        "which A shrinks at first, (τ K^α)^(1/(α−1)). (b) The final size against the initial "
        "share.",
        f"The critical mass runs from {masses.min():.1g} to {masses.max():.2f}, and is "
        f"{ratios.min():.2f} to {ratios.max():.2f} times the estimate. {len(jumps)} of the "
        f"{masses.count()} crossings are jumps, all at shares up to {jumps.max():.2g}.",
    )


def _traced(
    lab: Lab, between: tuple[float, float], along: dict[str, list[float]]
) -> meanfield.TippingPoint:
    def compute() -> xr.Dataset:
        return meanfield.tipping_point(
            Model(), "initial_a", between, along=along, initial_b=0
        ).dataset

    return meanfield.TippingPoint(lab.cache.get("critical mass", (between, along), compute))


def _shrinking_below(alpha: np.ndarray, tau: np.ndarray | float) -> np.ndarray:
    return (tau * Model().k_a ** alpha) ** (1 / (alpha - 1))
