"""Where rays leave the feasible set. The exact solvers are tried in turn, quickest first.

Each has `accepts(problem, rays)`, and `solve(problem, rays)`, which gives the rays' ends and says
which of them it found. The bounds are then worked out from that evidence alone. A closed form
goes before them all when a whole boundary is wanted: it is asked for points, and needs no rays.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..network import Complexes, Flags, Network, Reals, SolverError, read_only
from ..sets import WeightCertificate
from . import conic, dead_link, duality, shared_duality, two_users
from .accuracy import WIDEST_BRACKET
from .kernels import three_users
from .rays import RayEvidence, Rays
from .scaling import Scaled

CLOSED_FORMS = (two_users,)
SOLVERS = (dead_link, three_users, duality, shared_duality, conic)
Progress = Callable[[int], object] | None
_BATCH_NUMBERS = 1 << 18


@dataclass(frozen=True, eq=False)
class RayBounds:
    """Each ray ends between `lower`, which `beams` reach, and `upper`, which `weights` refute."""

    lower: Reals
    upper: Reals
    beams: Complexes
    sinr: Reals
    weights: Reals
    ceiling: Reals
    proofs: np.ndarray

    def proof(self, ray: int) -> WeightCertificate:
        """That no beams exceed the ray's `ceiling`."""
        return self.proofs[ray] or WeightCertificate(read_only(self.weights[ray]))

    def tight(self) -> "RayBounds":
        """For callers that report the end as one number, rather than use the bounds."""
        if (self.upper > self.lower * (1 + WIDEST_BRACKET)).any():
            raise SolverError("The boundary is too ill-conditioned here to be located to 0.1%")
        return self


def in_closed_form(network: Network, points: int) -> tuple[Complexes, Flags] | None:
    """Beams along the whole boundary, and which are only weak; None leaves it to `reach`."""
    forms = (form for form in CLOSED_FORMS if form.accepts(network, points))
    return next((form.solve(network, points) for form in forms), None)


def _in_turn(solvers: Sequence[Any], problem: Scaled, rays: Rays) -> RayEvidence:
    """What the first solver leaves goes to the rest."""
    first, *rest = solvers
    if not first.accepts(problem, rays):
        return _in_turn(rest, problem, rays)
    ends, solved = first.solve(problem, rays)
    if not solved.all():
        ends.put(~solved, _in_turn(rest, problem, rays[~solved]))
    return ends


def _solve_group(network: Network, served: Flags, rays: Rays) -> RayEvidence:
    """Rays that all serve the same users, given on those users alone."""
    problem = Scaled(network, served)
    return problem.restore(_in_turn(SOLVERS, problem, rays))


def _batch(network: Network) -> int:
    """A batch holds a few arrays of rays × M³ numbers, or more where limits are shared."""
    users, entries = network.direct.shape
    if network.antenna_power is None:
        entries = min(entries, users * (network.stations if network.association.joint else 1))
        return max(1, _BATCH_NUMBERS // (users * max(users, entries) ** 2))
    limits = users + network.antenna_power.size
    return max(1, _BATCH_NUMBERS // (users * limits**2))


def ray_bounds(network: Network, rays: Rays, progress: Progress = None) -> RayBounds:
    """The ends of rays. Held targets must be feasible by themselves."""
    served, batch = rays.served, _batch(network)
    if len(rays) <= batch and served.all():
        ends = _solve_group(network, served[0], rays)
        if progress:
            progress(len(rays))
    else:
        ends = RayEvidence.blank(len(rays), *network.direct.shape)
        for pattern in np.unique(served, axis=0):
            members = np.flatnonzero((served == pattern).all(axis=1))
            for first in range(0, len(members), batch):
                rows = members[first : first + batch]
                ends.put(rows, _solve_group(network, pattern, rays[np.ix_(rows, pattern)]))
                if progress:
                    progress(len(rows))
    sinr = network.unchecked_sinr(ends.beams)
    lower = rays.covered_by(sinr)
    upper = np.maximum(rays.beyond(ends.ceiling), lower)
    return RayBounds(lower, upper, network.association.unstack(ends.beams), sinr, *ends[1:])
