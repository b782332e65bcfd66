"""A user who hears nothing from its own station: its weight alone refutes every target."""

import numpy as np

from ..network import Flags
from ..sets import DEAD_SNR
from .rays import RayEvidence, Rays
from .scaling import Scaled


def accepts(problem: Scaled, rays: Rays) -> bool:
    return bool(problem.alone.min() < DEAD_SNR)


def solve(problem: Scaled, rays: Rays) -> tuple[RayEvidence, Flags]:
    ends = problem.blank(len(rays))
    ends.weights[:, problem.alone.argmin()] = 1
    return ends, np.ones(len(rays), bool)
