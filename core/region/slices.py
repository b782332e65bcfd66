"""The rate region in forms that can be drawn: a two-user slice, or a three-user mesh."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..exact import Rays, lattice, ray_bounds, refine
from ..network import Complexes, Network, Reals, Tabular, by_user, name_users, rate_of
from .boundary import pareto_boundary

# If the other users' targets are infeasible, they are held at this fraction of the feasible limit.
_BACKOFF = 0.5
_FLAT_TOLERANCE = 1e-5  # relative; the exact solver cannot tell closer rates apart


@dataclass(frozen=True, eq=False, repr=False)
class Slice(Tabular):
    """The boundary of one `pair` of users' rates, while the other users keep their targets.

    `rates` has shape (n, 2) and runs from the first user's axis to the second's. `beams` reach
    those rates. `complete` is false while a finer slice is still to come.

    The other users have the SINR targets `held`, which are their own targets times `scale`. The
    scale is below one if they cannot be served even with the pair switched off.
    """

    pair: tuple[int, int]
    rates: Reals
    beams: Complexes
    held: Reals
    scale: float
    complete: bool

    def summary(self) -> str:
        return f"{len(self.rates)} boundary points of {name_users(self.pair)}"

    def columns(self) -> dict[str, Any]:
        rates = np.tile(rate_of(self.held), (len(self.rates), 1))
        rates[:, self.pair] = self.rates
        return by_user("rate", rates)


def flat_ends(rates: Reals) -> tuple[int, int]:
    """The first and last rows of a two-user boundary (n, 2) that are strictly Pareto optimal.

    Beyond them the boundary is flat: one user's rate is at its maximum while the other's varies.
    """
    at_maximum = rates >= rates.max(axis=0) * (1 - _FLAT_TOLERANCE)
    ends = int(np.flatnonzero(at_maximum[:, 0])[-1]), int(np.flatnonzero(at_maximum[:, 1])[0])
    return min(ends), max(ends)


def held_targets(network: Network, targets: Reals, pair: tuple[int, ...]) -> tuple[Reals, float]:
    """The targets of the users outside `pair`, scaled down if infeasible, and the scale used."""
    held = np.array(targets)
    held[list(pair)] = 0
    max_scale = ray_bounds(network, Rays.of_sinr(held)).lower[0] if held.any() else np.inf
    scale = 1.0 if max_scale > 1 + 1e-4 else float(_BACKOFF * max_scale)
    return held * scale, scale


def boundary_slice(
    network: Network,
    targets: Reals,
    pair: tuple[int, int],
    passes: tuple[int, ...] = (13, 12, 20, 20),
) -> Iterator[Slice]:
    """Yield the slice from coarse to fine.

    Each entry of `passes` is a number of points to add, where the curve bends most.
    """
    held, scale = held_targets(network, targets, pair)
    columns = list(pair)
    if not held.any() and network.is_plain:
        links = network.channels[np.ix_(columns, columns)]
        boundary = pareto_boundary(
            Network(links, network.power[columns], network.noise[columns]), 96
        )
        beams = np.zeros((len(boundary.beams), network.users, network.antennas), complex)
        beams[:, columns] = boundary.beams
        yield Slice(pair, boundary.rates, beams, held, scale, complete=True)
        return

    extent = np.maximum(rate_of(network.alone[columns]), 1e-12)
    positions, rates = np.empty(0), np.empty((0, 2))
    beams = np.empty((0, *network.beam_shape), complex)
    for pass_number, count in enumerate(passes, 1):
        new_positions = (
            refine(positions, rates, count) if pass_number > 1 else np.linspace(0, 1, count)
        )
        direction = np.zeros((len(new_positions), network.users))
        direction[:, columns] = np.column_stack((1 - new_positions, new_positions)) * extent
        bounds = ray_bounds(network, Rays.of_rates(direction, held))
        positions = np.append(positions, new_positions)
        order = np.argsort(positions)
        positions = positions[order]
        rates = np.vstack((rates, bounds.lower[:, None] * direction[:, columns]))[order]
        beams = np.concatenate((beams, bounds.beams))[order]
        yield Slice(pair, rates, beams, held, scale, complete=pass_number == len(passes))


@dataclass(frozen=True, eq=False)
class Mesh:
    """A three-user boundary: `rates` of shape (n, 3), and `triangles` of indices into them."""

    rates: Reals
    triangles: np.ndarray
    complete: bool


def boundary_mesh(network: Network) -> Iterator[Mesh]:
    """Yield the three-user boundary from coarse to fine."""
    from scipy.spatial import Delaunay

    extent = np.maximum(rate_of(network.alone), 1e-12)
    divisions = (6, 18) if network.error else (10, 44)  # rays are far slower under CSI error
    for count in divisions:
        grid = lattice(3, count)
        rates = pareto_boundary(network, profiles=grid * extent).rates
        planar = grid @ np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]])
        yield Mesh(rates, Delaunay(planar).simplices, complete=count == divisions[-1])
