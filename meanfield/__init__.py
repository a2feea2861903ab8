"""The theories of the model: its equations, message passing, the lattice front and branching."""

from meanfield.branching.final_sizes import branches
from meanfield.branching.process import critical_dormancy, extinction, reproduction_number
from meanfield.cavity.averaging import message_passing
from meanfield.lattice_front.prediction import front
from meanfield.mean_field.final_sizes import final_size
from meanfield.mean_field.sensitivities import sensitivity
from meanfield.mean_field.tipping import tipping_point
from meanfield.mean_field.tipping_result import TippingPoint
from meanfield.solution import solve
from meanfield.symbolic import equations

__all__ = [
    "TippingPoint",
    "branches",
    "critical_dormancy",
    "equations",
    "extinction",
    "final_size",
    "front",
    "message_passing",
    "reproduction_number",
    "sensitivity",
    "solve",
    "tipping_point",
]
