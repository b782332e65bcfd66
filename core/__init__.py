"""Beamforming in MISO interference channels: the numbers, with no user interface."""

from .analysis.diagnosis import Cause, Diagnosis, diagnose
from .analysis.heuristics import baselines, time_sharing_hull
from .analysis.optima import BestPoint, best_point
from .boundary import Boundary, BoundaryPoint, bisect, boundary_point, pareto_boundary
from .distributed.methods import iterate, iterate_stations
from .distributed.projection import project
from .files.doubts import ReadingWarning
from .files.loading import load_channels, load_draws, load_network
from .files.scenarios import load_scenario, save_scenario
from .models import ChannelModel
from .network import Network
from .outcome import Solution, SolverError, Verdict
from .scenario import Scenario
from .solver import solve
from .studies.summary import Study
from .studies.sweeps import sweep

__all__ = [
    "BestPoint",
    "Boundary",
    "BoundaryPoint",
    "Cause",
    "ChannelModel",
    "Diagnosis",
    "Network",
    "ReadingWarning",
    "Scenario",
    "Solution",
    "SolverError",
    "Study",
    "Verdict",
    "baselines",
    "best_point",
    "bisect",
    "boundary_point",
    "diagnose",
    "iterate",
    "iterate_stations",
    "load_channels",
    "load_draws",
    "load_network",
    "load_scenario",
    "pareto_boundary",
    "project",
    "save_scenario",
    "solve",
    "sweep",
    "time_sharing_hull",
]
