"""The rate region in forms that can be drawn: a plane cut, or a three-user mesh."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..exact import Rays, lattice, ray_bounds, refine
from ..network import Complexes, Network, Reals, Tabular, by_user, name_users, rate_of
from .boundary import pareto_boundary

SCALED_BACK = 0.5  # of the most that the other users can get, when their targets are out of reach
_LEVEL = 1e-5  # relative: rates this close are the same, to the exact solver's accuracy


@dataclass(frozen=True, eq=False, repr=False)
class Slice(Tabular):
    """Two users trade while the others keep their targets.

    `rates` (n, 2) run from the first user's axis to the second's, reached by `beams`.

    The others are held at `held`: their targets times `scale`, which is below one when they
    cannot be served even with the pair silent.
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


def flat_ends(edge: Reals) -> tuple[int, int]:
    """The rows of a plane boundary (n, 2) between which it is strictly optimal.

    Outside them it is flat: one user's rate is at its ceiling while the other's grows.
    """
    level = edge >= edge.max(axis=0) * (1 - _LEVEL)
    ends = int(np.flatnonzero(level[:, 0])[-1]), int(np.flatnonzero(level[:, 1])[0])
    return min(ends), max(ends)


def held_targets(network: Network, targets: Reals, pair: tuple[int, ...]) -> tuple[Reals, float]:
    held = np.array(targets)
    held[list(pair)] = 0
    room = ray_bounds(network, Rays.of_sinr(held)).lower[0] if held.any() else np.inf
    scale = 1.0 if room > 1 + 1e-4 else float(SCALED_BACK * room)
    return held * scale, scale


def boundary_slice(
    network: Network,
    targets: Reals,
    pair: tuple[int, int],
    passes: tuple[int, ...] = (13, 12, 20, 20),
) -> Iterator[Slice]:
    """The slice, coarse to fine: each pass adds that many points where the curve bends most."""
    held, scale = held_targets(network, targets, pair)
    columns = list(pair)
    if not held.any() and network.is_plain:
        links = network.channels[np.ix_(columns, columns)]
        two = pareto_boundary(Network(links, network.power[columns], network.noise[columns]), 96)
        beams = np.zeros((len(two.beams), network.users, network.antennas), complex)
        beams[:, columns] = two.beams
        yield Slice(pair, two.rates, beams, held, scale, complete=True)
        return

    extent = np.maximum(rate_of(network.alone[columns]), 1e-12)
    positions, rates = np.empty(0), np.empty((0, 2))
    beams = np.empty((0, *network.beam_shape), complex)
    for done, count in enumerate(passes, 1):
        fresh = refine(positions, rates, count) if done > 1 else np.linspace(0, 1, count)
        direction = np.zeros((len(fresh), network.users))
        direction[:, columns] = np.column_stack((1 - fresh, fresh)) * extent
        found = ray_bounds(network, Rays.of_rates(direction, held))
        positions = np.append(positions, fresh)
        order = np.argsort(positions)
        positions = positions[order]
        rates = np.vstack((rates, found.lower[:, None] * direction[:, columns]))[order]
        beams = np.concatenate((beams, found.beams))[order]
        yield Slice(pair, rates, beams, held, scale, complete=done == len(passes))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Boundary `rates` (n, 3), joined by `triangles` of row numbers."""

    rates: Reals
    triangles: np.ndarray
    complete: bool


def boundary_mesh(network: Network) -> Iterator[Mesh]:
    """The three-user boundary, coarse to fine."""
    from scipy.spatial import Delaunay

    extent = np.maximum(rate_of(network.alone), 1e-12)
    divisions = (6, 18) if network.error else (10, 44)  # a ray takes far longer under error
    for count in divisions:
        grid = lattice(3, count)
        rates = pareto_boundary(network, profiles=grid * extent).rates
        flat = grid @ np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]])
        yield Mesh(rates, Delaunay(flat).simplices, complete=count == divisions[-1])
