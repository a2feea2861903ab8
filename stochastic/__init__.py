"""Exact stochastic simulation of the model."""

from stochastic.resumption import resume
from stochastic.simulation import simulate

__all__ = ["resume", "simulate"]
