"""The two-user Pareto boundary in closed form (Jorswieck, Larsson and Danev, 2008).

Each optimal beam lies between zero forcing and MRT. Let u be the tangent of its angle from zero
forcing. Let a and b be the components of the unit direct channel parallel and orthogonal to the
cross channel, and c the cross link's SNR. As u grows, a station gains

    φ(u) = (a − b u) (1 + (1 + c) u²) / (c u (a u + b))

in log signal for each unit of log interference that it adds. The boundary is where φ_1 φ_2 = 1. If
b = 0 (one antenna, or collinear channels), changing u amounts to power control.
"""

import numpy as np

from ..network import Complexes, Flags, Network, Reals, rate_of, squared_norm, unit
from .spacing import spread

MIN_POINTS = 5  # one on each axis, one at each corner, and one between the corners
_FLOOR = 1e-9  # keeps φ finite when a or b vanishes
_SAMPLES = 96  # each half of the curve is sampled this often, to choose where the points go
_ZERO_COMPONENT = 1e-14  # a smaller fraction of a channel is rounding error, and has no direction
_MIN_FLAT_LENGTH = 1e-7  # a flat stretch below this fraction of the highest rate is rounding error
_CORNER_TOLERANCE = 1e-6  # a profile within this relative distance of a corner ends at the corner
_CLUSTERING_POWER = 6  # clusters positions at the ends, where the rates change most at high SNR
_BISECTIONS, _COARSE_BISECTIONS = 32, 22  # give u to eight digits for points, and five for samples
# The search for φ(u) = 1 starts at this fraction of MRT's u, and runs to full precision.
_MIN_U_FRACTION, _FULL_BISECTIONS = 1e-30, 60


class BeamFamily:
    """One station's beams, from zero forcing (u = 0) to MRT (u = a / b)."""

    def __init__(self, network: Network, station: int) -> None:
        direct, cross = network.channels[station, station], network.channels[station, 1 - station]
        cross_direction = unit(cross)
        along = cross_direction * np.vdot(cross_direction, direct)
        across = direct - along
        across -= cross_direction * np.vdot(cross_direction, across)
        parts = np.array([across, along])
        norm = max(squared_norm(direct) ** 0.5, 1e-300)
        fractions = np.sqrt(squared_norm(parts)) / norm
        self.basis = (
            unit(parts) * (fractions > _ZERO_COMPONENT)[:, None] * network.power[station] ** 0.5
        )
        self.b, self.a = np.maximum(fractions, _FLOOR).tolist()
        self.c = float(network.link_snr[station, 1 - station])
        self.u_mrt = self.a / self.b
        self.causes_no_interference = self.c * fractions[1] ** 2 < _FLOOR

    def phi(self, u: Reals) -> Reals:
        a, b, c = self.a, self.b, self.c
        return np.maximum(a - b * u, 0) * (1 + (1 + c) * u * u) / (c * u * (a * u + b))

    def invert_phi(self, inverse: Reals, bisections: int) -> Reals:
        """Return the u at which φ(u) = 1 / inverse ≥ 1, by bisection on log u."""
        width = np.log(self.u_mrt * (1 + self.c) / min(self.a, _FLOOR) ** 2)
        u = np.full_like(inverse, self.u_mrt)
        for _ in range(bisections):
            width /= 2
            lower = u * np.exp(-width)
            u = np.where(self.phi(lower) * inverse < 1, lower, u)
        return np.where(inverse > 0, u, 0)

    def unit_phi_point(self) -> float:
        """Return the u at which φ(u) = 1."""
        a, b, c = self.a, self.b, self.c
        low, high = _MIN_U_FRACTION * self.u_mrt, self.u_mrt
        for _ in range(_FULL_BISECTIONS):
            u = (low * high) ** 0.5
            phi_above_one = (a - b * u) * (1 + (1 + c) * u * u) > c * u * (a * u + b)
            low, high = (u, high) if phi_above_one else (low, u)
        return high

    def beams(self, u: Reals) -> Complexes:
        return (self.basis[0] + u[:, None] * self.basis[1]) / np.hypot(1, u)[:, None]


class TwoUserBoundary:
    """The strong Pareto boundary, from user 1's corner (position −1) to user 2's (position 1)."""

    def __init__(self, network: Network) -> None:
        self.families = BeamFamily(network, 0), BeamFamily(network, 1)
        self.has_tradeoff = not any(family.causes_no_interference for family in self.families)
        self.unit_phi_points = [
            family.unit_phi_point() if self.has_tradeoff else 0.0 for family in self.families
        ]

    def beams(self, positions: Reals, bisections: int = _BISECTIONS) -> Complexes:
        distance = np.abs(positions)
        fraction = distance**_CLUSTERING_POWER / (
            distance**_CLUSTERING_POWER + (1 - distance) ** _CLUSTERING_POWER
        )
        beams = np.empty((len(positions), 2, self.families[0].basis.shape[1]), complex)
        for leader, side in enumerate((positions < 0, positions >= 0)):
            lead, follow = self.families[leader], self.families[1 - leader]
            if self.has_tradeoff:
                start = self.unit_phi_points[leader]
                u_lead = start * (lead.u_mrt / start) ** fraction[side]
                inverse = np.where(distance[side] < 1, lead.phi(u_lead), 0)
                u_follow = follow.invert_phi(inverse, bisections)
            else:
                u_lead = np.full(side.sum(), lead.u_mrt)
                rest = (
                    np.ones_like(u_lead)
                    if follow.causes_no_interference
                    else (1 - distance[side]) ** _CLUSTERING_POWER
                )
                leak = rest * follow.a / np.hypot(follow.a, follow.b)
                u_follow = leak / np.sqrt(np.maximum(1 - leak**2, follow.b**2))
            beams[side, leader], beams[side, 1 - leader] = (
                lead.beams(u_lead),
                follow.beams(u_follow),
            )
        return beams


def accepts(network: Network, points: int) -> bool:
    applies = network.is_plain and network.users == 2 and points >= MIN_POINTS
    return applies and bool(network.direct.any(axis=1).all())


def solve(network: Network, points: int) -> tuple[Complexes, Flags]:
    """Return beams for `points` boundary points, from user 1's axis to user 2's.

    The second result marks the points that are only weakly Pareto-optimal.
    """
    curve = TwoUserBoundary(network)
    grid = np.linspace(-1, 1, 2 * _SAMPLES + 1)
    rates = rate_of(network.unchecked_sinr(curve.beams(grid, _COARSE_BISECTIONS)))
    # A flat stretch joins a corner to its axis when zero forcing leaves the other user some rate.
    flat = rates[[0, -1], [1, 0]] > _MIN_FLAT_LENGTH * rates.max()
    positions = spread(grid, rates, points - int(flat.sum()), keep=_SAMPLES)
    positions = np.concatenate(([-1.0] * int(flat[0]), positions, [1.0] * int(flat[1])))
    beams = curve.beams(positions)
    beams[0, 1] = beams[-1, 0] = 0
    weak = np.zeros(points, bool)
    weak[[0, -1]] = flat
    return beams, weak


def flat_stretches(network: Network, profiles: Reals) -> Flags:
    """Mark the rate profiles whose rays end on a flat stretch of the boundary.

    Such a stretch runs from a user's axis to the corner where the other station zero-forces.
    """
    beams, flat = solve(network, MIN_POINTS)
    corners = rate_of(network.unchecked_sinr(beams[[1, -2]]))
    best, free = corners.diagonal(), corners[[0, 1], [1, 0]] * flat[[0, -1]]
    below = profiles[:, ::-1] * best < profiles * free * (1 - _CORNER_TOLERANCE)
    return below[:, 0] | below[:, 1]
