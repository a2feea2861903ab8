"""Who adopts first, and when. The engines and the theories share this."""

from codiffusion.model.starts.arguments import Initial as Initial
from codiffusion.model.starts.arguments import check_same_step as check_same_step
from codiffusion.model.starts.arguments import checked_shares as checked_shares
from codiffusion.model.starts.arguments import checked_starts as checked_starts
from codiffusion.model.starts.placement import Start as Start
from codiffusion.model.starts.placement import Starts as Starts
from codiffusion.model.starts.placement import place_first_adopters as place_first_adopters
from codiffusion.model.starts.recorded import start_arguments as start_arguments
from codiffusion.model.starts.recorded import start_attributes as start_attributes
