"""A user's SINR cone, the budgets, the paper's F_i, and the proofs that they share no point."""

from .budgets import Budgets
from .cone import SinrCone
from .kernels import ArrayKernel, FloatKernel
from .plane import Plane
from .projection import project
from .rows import ConeRows
from .separation import SeparationCertificate, separates
from .serving import ServingSet, too_weak, weak_reason
from .weights import WeightCertificate, budget_prices
