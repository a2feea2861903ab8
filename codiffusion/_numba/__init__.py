"""Compiling with numba, its cache, and all that touches the private parts of numba."""
