"""What a run shows of itself: a round, and one station's turn in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..network import Certificate, Complexes, Network, Reals, inner, rate_of, read_only
from .backhaul import Message, Traffic

_NOTHING = Traffic()


class Claims(NamedTuple):
    """A method's own proofs, not yet verified, for each problem's targets."""

    proofs: Sequence[Certificate | None]
    targets: Reals
    projects_beams: bool


@dataclass(frozen=True, eq=False, repr=False)
class Round:
    """One finished round. Station i moved `inputs[i]` to `projections[i]`.

    Under admm, `projections[i]` has both copies of each level at user i, and `inputs[i]` their
    mean. `sent` is this round's messages, and `traffic` the total so far.
    """

    round: int
    beams: Complexes
    inputs: Complexes
    projections: Complexes
    _previous: Complexes
    _network: Network
    sent: Sequence[Message] = ()
    traffic: Traffic = _NOTHING
    claims: Claims | None = None

    @property
    def stacked(self) -> tuple[Complexes, Complexes]:
        """The inputs and the projections."""
        stack = self._network.association.stack
        return stack(self.inputs), stack(self.projections)

    @cached_property
    def proved(self) -> Any:
        """Whether each of the `claims` holds."""
        if self.claims is None:
            return False
        proofs, targets, _ = self.claims
        each = zip(proofs, np.atleast_2d(targets), strict=True)
        holds = [bool(proof and proof.verify(self._network, wanted)) for proof, wanted in each]
        return np.reshape(holds, targets.shape[:-1])

    @cached_property
    def sinr(self) -> Reals:
        return read_only(self._network.unchecked_sinr(self.beams))

    @property
    def rates(self) -> Reals:
        return rate_of(self.sinr)

    @cached_property
    def distances(self) -> Reals:
        """The paper's v_i: how far each station moved its input."""
        moves = np.subtract(*self.stacked)
        return read_only(np.sqrt(inner(moves, moves)))

    @property
    def movement(self) -> float:
        """‖x_n − x_{n−1}‖."""
        change = self.beams.ravel() - self._previous.ravel()
        return float(np.vdot(change, change).real) ** 0.5

    def __repr__(self) -> str:
        return f"<Round {self.round}: SINR {self.sinr}, movement {self.movement:.3g}>"


class Turn(NamedTuple):
    """One station's part of a CPB round. `station` counts from 0."""

    round: int
    station: int
    beams: Complexes
    sinr: Reals
    distance: float
