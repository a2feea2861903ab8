"""Fitting the mean-field equations to the shares that had adopted."""
