"""The rate region of two or three users, while any others keep their targets."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..exact import RayBounds, Rays, lattice, ray_bounds
from ..network import Network, Reals, checks
from .bisection import Bisection, BisectionSettings, Trial
from .slices import Mesh, Slice, boundary_mesh, boundary_slice, held_targets


class BoundaryEstimate(NamedTuple):
    """The boundary that bisection has found so far.

    `max_error` is the largest error in sum rate on any finished ray. It is positive if the
    estimate is too high. `done` is the fraction of rays that are finished.
    """

    rates: Reals
    max_error: float
    done: float


class RegionSection(NamedTuple):
    """The rate region of the users in `axes`, while all other users keep their `targets`.

    A profile here has a share for each user in `axes` only.
    """

    network: Network
    targets: Reals
    axes: tuple[int, ...]

    @property
    def key(self) -> tuple[Any, ...]:
        """A cache key for the region's shape. The targets of the users in `axes` are left out."""
        return self.network, self.axes, np.delete(self.targets, self.axes).tolist()

    def profile(self, rates: Any) -> Reals:
        """The profile whose ray passes through these rates, or equal shares if none is positive."""
        positive_rates = np.maximum(rates[: len(self.axes)], 0)
        return checks.shares("rates", positive_rates if positive_rates.any() else 1, len(self.axes))

    def rays(self, profiles: Reals) -> Rays:
        """The ray of each profile, with the other users' targets held fixed."""
        direction = np.zeros((len(profiles), self.network.users))
        direction[:, self.axes] = profiles
        return Rays.of_rates(direction, held_targets(self.network, self.targets, self.axes)[0])

    def outline(self) -> Iterator[Slice | Mesh]:
        """Yield the boundary from coarse to fine: a slice for two users, or a mesh for three."""
        if len(self.axes) == 3:
            return boundary_mesh(self.network)
        return boundary_slice(self.network, self.targets, (self.axes[0], self.axes[1]))

    def boundary_point(self, profile: Reals) -> tuple[RayBounds, float]:
        """Bounds on where a profile's ray leaves the region, and its interference-free sum rate."""
        ray = self.rays(profile[None])
        return ray_bounds(self.network, ray), ray.max_length_within(self.network.alone).item()

    def trials(self, profiles: Reals, settings: BisectionSettings) -> Iterator[Trial]:
        yield from Bisection(self.network, self.rays(profiles), settings)

    def estimates(self, divisions: int, settings: BisectionSettings) -> Iterator[BoundaryEstimate]:
        """Bisect along a lattice of profiles, and yield the estimated boundary after each trial."""
        profiles = lattice(len(self.axes), divisions)
        exact = ray_bounds(self.network, self.rays(profiles)).lower
        sums, ended = np.zeros(len(profiles)), np.zeros(len(profiles), bool)
        for trial in self.trials(profiles, settings):
            sums[trial.ray], ended[trial.ray] = trial.lower, trial.last
            max_error = max((sums - exact)[ended], key=abs, default=0.0)
            yield BoundaryEstimate(sums[:, None] * profiles, float(max_error), ended.mean())
