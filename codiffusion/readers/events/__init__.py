"""Who adopted when, and adoption curves, from a user's table to whole steps.

Three rules hold throughout. Every column is used or named, and one that could change the answer
draws a question. One calendar reads the table's times and the arguments alike. The notes say what
was read, and each piece of advice can be pasted as it stands.
"""

from codiffusion.readers.events.adoptions import Events, read_events
from codiffusion.readers.events.calendar import Calendar, Time
from codiffusion.readers.events.codes import Codes
from codiffusion.readers.events.columns import Columns
from codiffusion.readers.events.covariates import Covariates
from codiffusion.readers.events.covariates import Names as CovariateNames
from codiffusion.readers.events.curves import Curves, read_curves
from codiffusion.readers.events.opening import Dialect, Source
from codiffusion.readers.events.periods import Period

__all__ = [
    "Calendar",
    "Codes",
    "Columns",
    "CovariateNames",
    "Covariates",
    "Curves",
    "Dialect",
    "Events",
    "Period",
    "Source",
    "Time",
    "read_curves",
    "read_events",
]
