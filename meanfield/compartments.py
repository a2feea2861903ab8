"""The five compartments of the equations."""

import numpy as np

from codiffusion.model.states import State

COMPARTMENTS = ("A", "B", "AB", "naive", "R")


def compartment_of(state: State) -> str:
    return "R" if state.dormant else state.name


LUMPING = np.array([[compartment_of(state) == name for name in COMPARTMENTS] for state in State])
"""(state, compartment). Shares of the states times this matrix are those of the compartments."""
