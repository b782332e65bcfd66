"""The rate region: boundaries, slices, bisection, baselines and best points."""

from .bisection import BisectionSettings, Trial
from .boundary import Boundary, BoundaryPoint, bisect, boundary_point, pareto_boundary
from .heuristics import (
    BASELINES,
    NOT_CONVERGED,
    Baseline,
    Baselines,
    baselines,
    batch_baselines,
    time_sharing_hull,
)
from .objectives import OBJECTIVES
from .optima import BestPoint, best_point, improving_points
from .section import BoundaryEstimate, RegionSection
from .slices import Mesh, Slice, boundary_slice, flat_ends
