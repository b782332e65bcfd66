"""Rays of SINR targets, and the solvers' results for them."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..network import LN2, Complexes, Flags, Reals, rate_of


@dataclass(frozen=True, eq=False)
class Rays:
    """A batch of rays. At length r, user i's target rate (or SINR) is r × direction_i.

    A user whose direction is zero keeps the fixed SINR target in `held`. If that is zero too, the
    user is not served. The end of a ray is the greatest length at which its targets are feasible.
    """

    direction: Reals
    held: Reals
    in_rates: bool

    @classmethod
    def of_rates(cls, direction: Reals, held: Reals | None = None) -> "Rays":
        direction = np.atleast_2d(direction)
        return cls(direction, np.where(direction > 0, 0.0, 0.0 if held is None else held), True)

    @classmethod
    def of_sinr(cls, direction: Reals) -> "Rays":
        direction = np.atleast_2d(direction)
        return cls(direction, np.zeros_like(direction), False)

    def __len__(self) -> int:
        return len(self.direction)

    def __getitem__(self, index: Any) -> "Rays":
        return Rays(self.direction[index], self.held[index], self.in_rates)

    @property
    def served(self) -> Flags:
        return (self.direction > 0) | (self.held > 0)

    def targets(self, length: Reals) -> tuple[Reals, Reals]:
        """Return the SINR targets β at these lengths, and their derivatives dβ / d log r."""
        demand = length[:, None] * self.direction
        if not self.in_rates:
            return self.held + demand, demand
        nats = demand * LN2
        sinr = np.expm1(nats)
        return self.held + sinr, nats * (1 + sinr)

    def scalar_targets(self, length: float) -> tuple[list[float], list[float]]:
        """Return β and γ = d log β / d log r as lists of Python floats.

        The batch must be a single ray that serves every user.
        """
        targets, gamma = self.held[0].tolist(), [0.0] * self.held.size
        for user, share in enumerate(self.direction[0].tolist()):
            if share and self.in_rates:
                nats = length * share * LN2
                targets[user], gamma[user] = math.expm1(nats), -nats / math.expm1(-nats)
            elif share:
                targets[user], gamma[user] = length * share, 1.0
        return targets, gamma

    def _lengths(self, sinr: Reals, held_length: float) -> Reals:
        reached = rate_of(sinr) if self.in_rates else sinr
        lengths = np.full(self.direction.shape, held_length)
        return np.divide(reached, self.direction, out=lengths, where=self.direction > 0)

    def max_length_within(self, sinr: Reals) -> Reals:
        """Return the greatest length at which no target exceeds `sinr`, ignoring held users."""
        return self._lengths(sinr, np.inf).min(axis=1)

    def covering(self, sinr: Reals) -> Reals:
        """Return the least length at which every target reaches `sinr`, ignoring held users."""
        return self._lengths(sinr, 0.0).max(axis=1)


class RaySolution(NamedTuple):
    """The primal and dual solutions that bound each ray's end from below and above.

    `beams` attain the lower bound. The dual variables λ in `weights` prove that no beams give every
    served user an SINR above `ceiling`. Where λ alone is not enough to prove this, `proofs` holds a
    full certificate. Its other entries are None.
    """

    beams: Complexes
    weights: Reals
    ceiling: Reals
    proofs: np.ndarray

    @classmethod
    def zeros(cls, rays: int, users: int, antennas: int) -> "RaySolution":
        beams = np.zeros((rays, users, antennas), complex)
        return cls(beams, np.zeros((rays, users)), np.zeros((rays, users)), np.empty(rays, object))

    def put(self, index: Any, part: "RaySolution") -> None:
        """Overwrite the rays at `index` with those of `part`."""
        for array, values in zip(self, part, strict=True):
            array[index] = values
