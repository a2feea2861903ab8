"""Compiling with numba, its cache, and all that touches the private parts of numba."""

VECTOR_SIZE = 4
"""How many numbers the processor works on together. `simd` makes such vectors."""
