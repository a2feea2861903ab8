"""Choosing first adopters: to spread a contagion, or to hold the other one back."""

from analysis.seeding.choosing import choose_first_adopters
from analysis.seeding.result import Choice

__all__ = ["Choice", "choose_first_adopters"]
