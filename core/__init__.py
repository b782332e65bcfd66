"""Beamforming in MISO interference channels: the numbers, with no user interface."""

from . import former_names
from .batches import BeamformingResult, beamform, evaluate
from .diagnosis import Cause, Diagnosis, diagnose
from .distributed import Backhaul, Round, Run, Thresholds, Turn, iterate, iterate_stations
from .exact import CvxpyModel, as_cvxpy
from .files import (
    ReadingWarning,
    load_channels,
    load_draws,
    load_network,
    load_scenario,
    save_scenario,
)
from .network import (
    ChannelModel,
    InputError,
    Network,
    Solution,
    SolverError,
    Trace,
    Verdict,
    from_db,
    to_db,
)
from .region import (
    Baseline,
    Baselines,
    BestPoint,
    Boundary,
    BoundaryPoint,
    Trial,
    baselines,
    best_point,
    bisect,
    boundary_point,
    pareto_boundary,
    time_sharing_hull,
)
from .scenario import Scenario
from .sets import (
    CutsCertificate,
    PriceCertificate,
    SeparationCertificate,
    WeightCertificate,
    project,
)
from .solver import least_power, solve
from .studies import Study, sweep

__all__ = [
    "Backhaul",
    "Baseline",
    "Baselines",
    "BeamformingResult",
    "BestPoint",
    "Boundary",
    "BoundaryPoint",
    "Cause",
    "ChannelModel",
    "CutsCertificate",
    "CvxpyModel",
    "Diagnosis",
    "InputError",
    "Network",
    "PriceCertificate",
    "ReadingWarning",
    "Round",
    "Run",
    "Scenario",
    "SeparationCertificate",
    "Solution",
    "SolverError",
    "Study",
    "Thresholds",
    "Trace",
    "Trial",
    "Turn",
    "Verdict",
    "WeightCertificate",
    "as_cvxpy",
    "baselines",
    "beamform",
    "best_point",
    "bisect",
    "boundary_point",
    "diagnose",
    "evaluate",
    "from_db",
    "iterate",
    "iterate_stations",
    "least_power",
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
    "to_db",
]
