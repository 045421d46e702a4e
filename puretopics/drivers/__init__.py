"""How each topic goes with a score: its mean, and how far it moves the overall mean."""

from puretopics.drivers.estimation import estimate_drivers
from puretopics.drivers.results import Drivers

__all__ = ["Drivers", "estimate_drivers"]
