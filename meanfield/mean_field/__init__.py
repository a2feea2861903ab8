"""The mean field, and what follows from it: final sizes, tipping points, derivatives, spread."""
