"""The solver for rays that serve a user whose direct channel is zero.

That user's dual variable alone proves every positive target infeasible.
"""

import numpy as np

from ..network import Flags
from ..sets import DEAD_SNR
from .rays import Rays, RaySolution
from .scaling import Scaled


def accepts(problem: Scaled, rays: Rays) -> bool:
    return bool(problem.single_user_snr.min() < DEAD_SNR)


def solve(problem: Scaled, rays: Rays) -> tuple[RaySolution, Flags]:
    solution = problem.zero_solution(len(rays))
    solution.weights[:, problem.single_user_snr.argmin()] = 1
    return solution, np.ones(len(rays), bool)
