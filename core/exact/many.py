"""The exact solvers on a whole batch of networks, with a ray or a set of targets for each.

They solve what the duality methods can, and say which draws those are. The rest, such as a draw
with a user switched off, are for the solvers of one network.
"""

from typing import NamedTuple

import numpy as np

from ..network import Complexes, Flags, NetworkBatch, Reals
from ..schemes import Subspace, batch_sinr
from . import duality, power_duality, shared_duality
from .accuracy import ACCURACY, TARGET_TOLERANCE
from .rays import Rays


class BatchBounds(NamedTuple):
    """Stacked `beams` reach the length `lower` on each ray, and no beams pass `upper`."""

    beams: Complexes
    lower: Reals
    upper: Reals
    solved: Flags


def _suitable(batch: NetworkBatch, rays: Rays) -> Flags:
    """The draws that serve every user, and whose limits are in the same ratios as the first's."""
    suitable = np.asarray((rays.served & batch.direct.any(axis=2)).all(axis=1))
    if batch.antenna_power is not None:
        ratios = batch.antenna_power / batch.power[..., None]
        suitable &= np.isclose(ratios, ratios[0], rtol=1e-13, atol=0).all(axis=(1, 2))
    return suitable


def batch_ray_bounds(batch: NetworkBatch, rays: Rays) -> BatchBounds:
    lower, upper = np.zeros((2, len(batch)))
    found = BatchBounds(np.zeros_like(batch.direct), lower, upper, _suitable(batch, rays))
    if not (draws := np.flatnonzero(found.solved)).size:
        return found
    subspace, rays = Subspace(batch[draws]), rays[draws]
    small = subspace.batch
    if small.association.is_one_to_one and small.antenna_power is None:
        solution, solved = duality.ray_ends(duality.DualityChannels(small.channels), rays)
    else:
        links = shared_duality.shared_channels(small.network(0), small)
        solution, solved = shared_duality.ray_ends(links, rays)
    found.beams[draws], found.solved[draws] = subspace.restore(solution.beams), solved
    found.lower[draws] = rays.max_length_within(batch_sinr(small, solution.beams))
    found.upper[draws] = rays.covering(solution.ceiling)
    return found


def batch_least_power(batch: NetworkBatch, targets: Reals) -> tuple[Complexes, Flags, Flags]:
    """The stacked beams of least total power, and masks of the solved and the infeasible draws."""
    beams, lower, upper, is_bounded = batch_ray_bounds(batch, Rays.of_sinr(targets))
    infeasible = is_bounded & (upper < 1 - TARGET_TOLERANCE)
    solved = is_bounded & (lower > 1 + ACCURACY)
    if (draws := np.flatnonzero(solved)).size:
        part = batch[draws]
        subspace = Subspace(part)
        small = subspace.batch
        costs = small.association.per_beam_entry(
            part.usable_power[..., None].repeat(small.channels.shape[3], axis=2)
        )
        links = shared_duality.shared_channels(small.network(0), small)
        start = subspace.reduce(beams[draws])
        cheapest, is_found = power_duality.cheapest_beams(links, targets[draws], costs, start)
        meets = batch_sinr(small, cheapest) >= targets[draws] * (1 - TARGET_TOLERANCE)
        beams[draws], solved[draws] = subspace.restore(cheapest), is_found & meets.all(axis=1)
    return beams, solved, infeasible
