"""Measurements, sweeps, comparisons and plots."""

from analysis.comparison import Comparison, compare
from analysis.curves.ceilings import ceilings
from analysis.curves.histories import history
from analysis.curves.inflections import inflections
from analysis.curves.summaries import summarise
from analysis.fitting import Fit, fit, fit_curves, risk_table
from analysis.modality.modes import Modes, mode_map, modes
from analysis.plots.curves import plot_curves
from analysis.plots.densities import plot_density
from analysis.plots.node_chances import plot_chances
from analysis.plots.snapshots import animate, plot_snapshot
from analysis.plots.sweeps import plot_heatmaps, plot_mode_map, plot_trend
from analysis.repetition import repeat
from analysis.seeding import Choice, choose_first_adopters
from analysis.sweeps import PAPER_GRID, sweep

__all__ = [
    "PAPER_GRID",
    "Choice",
    "Comparison",
    "Fit",
    "Modes",
    "animate",
    "ceilings",
    "choose_first_adopters",
    "compare",
    "fit",
    "fit_curves",
    "history",
    "inflections",
    "mode_map",
    "modes",
    "plot_chances",
    "plot_curves",
    "plot_density",
    "plot_heatmaps",
    "plot_mode_map",
    "plot_snapshot",
    "plot_trend",
    "repeat",
    "risk_table",
    "summarise",
    "sweep",
]
