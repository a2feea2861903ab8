"""Markov chains that integrate unseen dormancy out."""
