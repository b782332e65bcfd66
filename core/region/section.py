"""The rate region of two or three users, while any others keep their targets."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..exact import RayBounds, Rays, lattice, ray_bounds
from ..network import Network, Reals, checks
from .bisection import Bisection, BisectionSettings, Trial
from .slices import Mesh, Slice, boundary_mesh, boundary_slice, held_targets


class BoundaryEstimate(NamedTuple):
    """A boundary as bisection has it so far. `worst` is its largest error in sum rate, signed."""

    rates: Reals
    worst: float
    done: float


class RegionSection(NamedTuple):
    """`axes` are the users that trade. A profile has a share for each of them."""

    network: Network
    targets: Reals
    axes: tuple[int, ...]

    @property
    def key(self) -> tuple[Any, ...]:
        """Equal for sections of one shape: the traders' own targets do not move it."""
        return self.network, self.axes, np.delete(self.targets, self.axes).tolist()

    def profile(self, rates: Any) -> Reals:
        """The shares that point at these rates; equal ones if there are none."""
        positive_rates = np.maximum(rates[: len(self.axes)], 0)
        return checks.shares("rates", positive_rates if positive_rates.any() else 1, len(self.axes))

    def rays(self, profiles: Reals) -> Rays:
        direction = np.zeros((len(profiles), self.network.users))
        direction[:, self.axes] = profiles
        return Rays.of_rates(direction, held_targets(self.network, self.targets, self.axes)[0])

    def outline(self) -> Iterator[Slice | Mesh]:
        if len(self.axes) == 3:
            return boundary_mesh(self.network)
        return boundary_slice(self.network, self.targets, (self.axes[0], self.axes[1]))

    def end(self, profile: Reals) -> tuple[RayBounds, float]:
        """Where a profile leaves the region, and the single-user limit on its sum rate."""
        ray = self.rays(profile[None])
        return ray_bounds(self.network, ray), ray.covered_by(self.network.alone).item()

    def trials(self, profiles: Reals, search: BisectionSettings) -> Iterator[Trial]:
        yield from Bisection(self.network, self.rays(profiles), search)

    def estimates(self, divisions: int, search: BisectionSettings) -> Iterator[BoundaryEstimate]:
        profiles = lattice(len(self.axes), divisions)
        exact = ray_bounds(self.network, self.rays(profiles)).lower
        sums, ended = np.zeros(len(profiles)), np.zeros(len(profiles), bool)
        for trial in self.trials(profiles, search):
            sums[trial.ray], ended[trial.ray] = trial.lower, trial.last
            worst = max((sums - exact)[ended], key=abs, default=0.0)
            yield BoundaryEstimate(sums[:, None] * profiles, float(worst), ended.mean())
