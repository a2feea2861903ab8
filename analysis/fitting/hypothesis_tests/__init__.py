"""Likelihood-ratio tests: of contagion, and of an interaction between the contagions."""
