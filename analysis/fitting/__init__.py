"""Fitting the model to observed adoption."""

from analysis.fitting.curves.fitting import fit_curves
from analysis.fitting.on_networks import fit
from analysis.fitting.refitting import repeated
from analysis.fitting.result import Fit
from analysis.fitting.risk import risk_table

__all__ = ["Fit", "fit", "fit_curves", "repeated", "risk_table"]
