"""Rays of SINR targets, and what is known about their ends."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..network import LN2, Complexes, Flags, Reals, rate_of


@dataclass(frozen=True, eq=False)
class Rays:
    """n rays. At length r, user i asks for the rate (or SINR) r × direction_i.

    A user with no direction keeps the SINR in `held`; with neither, it is switched off.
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
        """The SINR targets β at these lengths, and dβ / d log r."""
        asked = length[:, None] * self.direction
        if not self.in_rates:
            return self.held + asked, asked
        nats = asked * LN2
        sinr = np.expm1(nats)
        return self.held + sinr, nats * (1 + sinr)

    def scalar_targets(self, length: float) -> tuple[list[float], list[float]]:
        """For one ray that serves every user, in Python floats: β, and d log β / d log r."""
        targets, growth = self.held[0].tolist(), [0.0] * self.held.size
        for user, share in enumerate(self.direction[0].tolist()):
            if share and self.in_rates:
                nats = length * share * LN2
                targets[user], growth[user] = math.expm1(nats), -nats / math.expm1(-nats)
            elif share:
                targets[user], growth[user] = length * share, 1.0
        return targets, growth

    def _lengths(self, sinr: Reals, held_users: float) -> Reals:
        reached = rate_of(sinr) if self.in_rates else sinr
        lengths = np.full(self.direction.shape, held_users)
        return np.divide(reached, self.direction, out=lengths, where=self.direction > 0)

    def covered_by(self, sinr: Reals) -> Reals:
        """The greatest length whose moving targets are all at most `sinr`."""
        return self._lengths(sinr, np.inf).min(axis=1)

    def beyond(self, sinr: Reals) -> Reals:
        """The least length whose moving targets are all at least `sinr`."""
        return self._lengths(sinr, 0.0).max(axis=1)


class RayEvidence(NamedTuple):
    """Evidence on both sides of each ray's end.

    `beams` reach it. `weights` (λ) prove that no beams exceed `ceiling` for all served users.
    Where the weights alone do not, `proofs` has a whole certificate in place of None.
    """

    beams: Complexes
    weights: Reals
    ceiling: Reals
    proofs: np.ndarray

    @classmethod
    def blank(cls, rays: int, users: int, antennas: int) -> "RayEvidence":
        beams = np.zeros((rays, users, antennas), complex)
        return cls(beams, np.zeros((rays, users)), np.zeros((rays, users)), np.empty(rays, object))

    def put(self, index: Any, part: "RayEvidence") -> None:
        for whole, piece in zip(self, part, strict=True):
            whole[index] = piece
