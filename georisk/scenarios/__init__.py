"""From an alternative to what the engine is given: frequencies, footprints and people. Internal."""

from georisk.scenarios.assembly import build, build_all, build_trial, with_physics
from georisk.scenarios.describe import describe
from georisk.scenarios.measure import MatchesNothing
from georisk.scenarios.model import Model
from georisk.scenarios.strips import NoRoom

__all__ = [
    "MatchesNothing",
    "Model",
    "NoRoom",
    "build",
    "build_all",
    "build_trial",
    "describe",
    "with_physics",
]
