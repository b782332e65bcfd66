"""Decide feasibility exactly, by finding the largest factor by which the targets can be scaled."""

import numpy as np

from ..network import Network, Reals, Solution, SolverError, Verdict, read_only, to_db
from .accuracy import TARGET_TOLERANCE
from .chain import ray_bounds
from .rays import Rays


def solve_exactly(network: Network, targets: Reals) -> Solution:
    zero_beams_and_sinr = np.zeros(network.beam_shape, complex), np.zeros(network.users)
    if not targets.any():
        reason = "All targets are zero."
        return Solution(Verdict.FEASIBLE, reason, targets, *zero_beams_and_sinr, margin_db=np.inf)
    try:
        bounds = ray_bounds(network, Rays.of_sinr(targets)).require_tight()
    except SolverError as error:
        reason = f"{error}. Move the targets a little, or try a projection method."
        return Solution(Verdict.UNDECIDED, reason, targets, *zero_beams_and_sinr)

    margin = float(to_db(bounds.lower[0]))
    certificate = bounds.proof(0).raised(1 / bounds.upper[0] if 0 < bounds.upper[0] < 1 else 1)
    if bounds.lower[0] >= 1 - TARGET_TOLERANCE:
        verdict, reason = Verdict.FEASIBLE, f"All targets could rise by {max(margin, 0):.2f} dB."
    elif not certificate.verify(network, targets):
        verdict = Verdict.UNDECIDED
        reason = "The targets lie on the boundary to within rounding. Move them a little."
    elif np.isfinite(margin):
        verdict, reason = Verdict.INFEASIBLE, f"All targets must fall by {-margin:.2f} dB."
    else:
        verdict, reason = Verdict.INFEASIBLE, "A user with a target has no link to its station."
    return Solution(
        verdict,
        reason,
        targets,
        read_only(bounds.beams[0]),
        read_only(bounds.sinr[0]),
        certificate if verdict is Verdict.INFEASIBLE else None,
        margin_db=margin,
    )
