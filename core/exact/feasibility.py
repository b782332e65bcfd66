"""The exact verdict: scale the targets to the boundary, and see on which side they lie."""

import numpy as np

from ..network import Network, Reals, Solution, SolverError, Verdict, read_only, to_db
from .accuracy import MET
from .chain import ray_bounds
from .rays import Rays


def solve_exactly(network: Network, targets: Reals) -> Solution:
    silence = np.zeros(network.beam_shape, complex), np.zeros(network.users)
    if not targets.any():
        reason = "No user asks for anything."
        return Solution(Verdict.FEASIBLE, reason, targets, *silence, margin_db=np.inf)
    try:
        found = ray_bounds(network, Rays.of_sinr(targets)).tight()
    except SolverError as error:
        reason = f"{error}. Move the targets a little, or try a projection method."
        return Solution(Verdict.UNDECIDED, reason, targets, *silence)

    margin = float(to_db(found.lower[0]))
    proof = found.proof(0).raised(1 / found.upper[0] if 0 < found.upper[0] < 1 else 1)
    if found.lower[0] >= 1 - MET:
        verdict, reason = Verdict.FEASIBLE, f"All targets could rise by {max(margin, 0):.2f} dB."
    elif not proof.verify(network, targets):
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
        read_only(found.beams[0]),
        read_only(found.sinr[0]),
        proof if verdict is Verdict.INFEASIBLE else None,
        margin_db=margin,
    )
