"""Find where rays leave the feasible region, trying the exact solvers from fastest to slowest.

Each solver is a module with two functions. `accepts(problem, rays)` says whether it applies.
`solve(problem, rays)` returns a `RaySolution` and a mask of the rays that it solved. The bounds are
then computed from that solution alone, whichever solver gave it.

For a whole Pareto boundary, the closed forms are tried first. They take a number of points instead
of rays.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..network import Complexes, Flags, Network, Reals, SolverError, read_only
from ..sets import WeightCertificate
from . import conic, dead_link, duality, shared_duality, two_users
from .accuracy import MAX_BRACKET_WIDTH
from .kernels import three_users
from .rays import Rays, RaySolution
from .scaling import Scaled

CLOSED_FORMS = (two_users,)
SOLVERS = (dead_link, three_users, duality, shared_duality, conic)
Progress = Callable[[int], object] | None
_MAX_BATCH_ELEMENTS = 1 << 18


@dataclass(frozen=True, eq=False)
class RayBounds:
    """A lower and an upper bound on the length at which each ray leaves the feasible region.

    `beams` attain `lower`, with the SINRs `sinr`. The dual solution proves `upper`: see
    `RaySolution` for `weights`, `ceiling` and `proofs`.
    """

    lower: Reals
    upper: Reals
    beams: Complexes
    sinr: Reals
    weights: Reals
    ceiling: Reals
    proofs: np.ndarray

    def proof(self, ray: int) -> WeightCertificate:
        """The certificate that no beams give every served user more than `ceiling`."""
        return self.proofs[ray] or WeightCertificate(read_only(self.weights[ray]))

    def require_tight(self) -> "RayBounds":
        """Return these bounds, or raise a SolverError if any two are more than 0.1% apart.

        Call it before reporting a ray's end as a single number.
        """
        if (self.upper > self.lower * (1 + MAX_BRACKET_WIDTH)).any():
            raise SolverError(
                "The boundary could not be located to within 0.1%, because the problem is "
                "ill-conditioned at this point. Check the units of the channels, power and noise"
            )
        return self


def in_closed_form(network: Network, points: int) -> tuple[Complexes, Flags] | None:
    """Return beams along the whole boundary, and a mask of those that are only weakly optimal.

    Return None if no closed form applies. The caller then uses `ray_bounds`.
    """
    forms = (form for form in CLOSED_FORMS if form.accepts(network, points))
    return next((form.solve(network, points) for form in forms), None)


def _solve_with_fallback(solvers: Sequence[Any], problem: Scaled, rays: Rays) -> RaySolution:
    """Run the first solver that applies, and pass the rays that it leaves to the later ones."""
    first, *rest = solvers
    if not first.accepts(problem, rays):
        return _solve_with_fallback(rest, problem, rays)
    solution, solved = first.solve(problem, rays)
    if not solved.all():
        solution.put(~solved, _solve_with_fallback(rest, problem, rays[~solved]))
    return solution


def _solve_group(network: Network, served: Flags, rays: Rays) -> RaySolution:
    """Solve rays that all serve the same users. `rays` has columns for those users only."""
    problem = Scaled(network, served)
    return problem.restore(_solve_with_fallback(SOLVERS, problem, rays))


def _batch_size(network: Network) -> int:
    """Return how many rays to solve at once, so that memory stays bounded.

    A batch needs a few arrays of M³ numbers per ray, or more if beams share power limits.
    """
    users, entries = network.direct.shape
    if network.antenna_power is None:
        entries = min(entries, users * (network.stations if network.association.joint else 1))
        return max(1, _MAX_BATCH_ELEMENTS // (users * max(users, entries) ** 2))
    limits = users + network.antenna_power.size
    return max(1, _MAX_BATCH_ELEMENTS // (users * limits**2))


def ray_bounds(network: Network, rays: Rays, progress: Progress = None) -> RayBounds:
    """Bound the end of each ray.

    Targets that stay fixed along the rays (`rays.held`) must be feasible by themselves.
    """
    served, batch_size = rays.served, _batch_size(network)
    if len(rays) <= batch_size and served.all():
        solution = _solve_group(network, served[0], rays)
        if progress:
            progress(len(rays))
    else:
        solution = RaySolution.zeros(len(rays), *network.direct.shape)
        for pattern in np.unique(served, axis=0):
            members = np.flatnonzero((served == pattern).all(axis=1))
            for first in range(0, len(members), batch_size):
                rows = members[first : first + batch_size]
                solution.put(rows, _solve_group(network, pattern, rays[np.ix_(rows, pattern)]))
                if progress:
                    progress(len(rows))
    sinr = network.unchecked_sinr(solution.beams)
    lower = rays.max_length_within(sinr)
    upper = np.maximum(rays.covering(solution.ceiling), lower)
    return RayBounds(lower, upper, network.association.unstack(solution.beams), sinr, *solution[1:])
