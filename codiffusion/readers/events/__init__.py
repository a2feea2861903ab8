"""Who adopted when, and adoption curves, from a user's table to whole steps."""

from codiffusion.readers.events.adoptions import Events, read_events
from codiffusion.readers.events.calendar import Calendar, Period, Time
from codiffusion.readers.events.codes import Codes
from codiffusion.readers.events.columns import Columns, Dialect, Source
from codiffusion.readers.events.curves import Curves, read_curves

__all__ = [
    "Calendar",
    "Codes",
    "Columns",
    "Curves",
    "Dialect",
    "Events",
    "Period",
    "Source",
    "Time",
    "read_curves",
    "read_events",
]
