"""The exact solver, which finds where a ray of SINR targets leaves the feasible region.

Start with `chain.py`. The mathematics is in docs/exact-solver.md.
"""

from .accuracy import ACCURACY
from .chain import Progress, RayBounds, in_closed_form, ray_bounds
from .feasibility import solve_exactly
from .kernels import balancing
from .kernels.balancing import BalancingState
from .least_power import least_power_beams, least_power_factor
from .many import batch_least_power, batch_ray_bounds
from .modelling import CvxpyModel, as_cvxpy
from .rays import Rays
from .scaling import Reduced, Scaled
from .spacing import lattice, refine, simplex_profiles
from .two_users import flat_stretches
