"""A board across a band: its figures against frequency, its goals, and what a design lowers."""

from chequer.bandwidth.curves import Bandwidth, bandwidth_of
from chequer.bandwidth.steering import steering_of

__all__ = ["Bandwidth", "bandwidth_of", "steering_of"]
