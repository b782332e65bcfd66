"""The constraint sets, the projections onto them, and the certificates of infeasibility.

The sets are each user's SINR cone, the power budgets, and their intersection, the paper's F_i.
"""

from .budgets import Budgets
from .cone import SinrCone
from .kernels.move import shifts_in_arrays, shifts_in_floats
from .kernels.newton import first_root, first_roots, larger
from .kernels.projection import ArrayKernel, FloatKernel, kernel_equation, kernel_for
from .plane import Plane, ruled_out
from .projection import project
from .robust_cone import RobustCone, cone_of, worst_case_signal_row
from .rows import ConicConstraint, Optimum, minimise
from .separation import CutsCertificate, SeparationCertificate, separates
from .serving import (
    DEAD_SNR,
    ServingSet,
    has_no_direct_channel,
    name_weak,
    too_weak,
    weak_reason,
    weak_summary,
)
from .shared_budgets import AnyBudgets, SharedBudgets, budgets_of, shared_budgets
from .weights import PriceCertificate, WeightCertificate
