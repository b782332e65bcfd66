"""The results of one round, and of one station's turn within a round."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..network import Certificate, Complexes, Network, Reals, inner, rate_of, read_only
from .backhaul import Message, Traffic

_NO_TRAFFIC = Traffic()


class Claims(NamedTuple):
    """A method's candidate certificates of infeasibility, one per problem and not yet verified."""

    proofs: Sequence[Certificate | None]
    targets: Reals
    projects_beams: bool


@dataclass(frozen=True, eq=False, repr=False)
class Round:
    """One iteration of a distributed method, as `iterate` and `Run.round` return it.

    Attributes
    ----------
    round
        The round's number, counted from 1.
    beams
        The iterate x_n at the end of the round: complex beams of shape (users, K), or
        (users, stations, K) under joint transmission.
    inputs, projections
        User i's station projected `inputs[i]` and obtained `projections[i]`. Each is a set of
        beams, so both arrays have shape (users, *beam_shape). Under admm they are real, of shape
        (users, 2, stations): `projections[i]` has both copies of each interference level at user i,
        and `inputs[i]` their mean. A level is an amplitude relative to that of the noise.
    sinr, rates
        Each user's linear SINR with these beams, and its rate in bit/s/Hz. Both have shape
        (users,).
    distances
        The distance from each input to its projection, the paper's v_i, of shape (users,). It is in
        units of √power (under admm, relative to the noise amplitude).
    movement
        The length of the step, ‖x_n − x_{n−1}‖, in units of √power.
    sent
        The messages of this round. Each has its `sender` and `receiver` (stations counted from 0,
        or −1 for the centre), its size in real `numbers`, and whether it was `lost`.
    traffic
        The totals of `messages`, real `numbers` and `lost` messages since the start.
    claims
        The method's own candidate certificates of infeasibility, or None if it offers none.
        `proved` says whether they hold.

    Examples
    --------
    >>> from misobeam import Scenario, iterate
    >>> first = next(iterate(Scenario.paper().network, targets=10))
    >>> first.round, first.projections.shape, first.traffic.messages
    (1, (3, 3, 4), 6)
    """

    round: int
    beams: Complexes
    inputs: Complexes
    projections: Complexes
    _previous: Complexes
    _network: Network
    sent: Sequence[Message] = ()
    traffic: Traffic = _NO_TRAFFIC
    claims: Claims | None = None

    @property
    def stacked(self) -> tuple[Complexes, Complexes]:
        """The inputs and the projections, with each user's beams stacked into one vector.

        Under joint transmission both have shape (users, users, stations × K). Otherwise they are
        `inputs` and `projections` unchanged.
        """
        stack = self._network.association.stack
        return stack(self.inputs), stack(self.projections)

    @cached_property
    def proved(self) -> Any:
        """Whether the candidate certificate in `claims` proves the targets infeasible."""
        if self.claims is None:
            return False
        proofs, targets, _ = self.claims
        pairs = zip(proofs, np.atleast_2d(targets), strict=True)
        holds = [bool(proof and proof.verify(self._network, wanted)) for proof, wanted in pairs]
        return np.reshape(holds, targets.shape[:-1])

    @cached_property
    def sinr(self) -> Reals:
        """Each user's linear SINR with this round's beams, of shape (users,)."""
        return read_only(self._network.unchecked_sinr(self.beams))

    @property
    def rates(self) -> Reals:
        """Each user's rate in bit/s/Hz with this round's beams, of shape (users,)."""
        return rate_of(self.sinr)

    @cached_property
    def distances(self) -> Reals:
        """How far each user's projection moved its input (the paper's v_i), of shape (users,)."""
        moves = np.subtract(*self.stacked)
        return read_only(np.sqrt(inner(moves, moves)))

    @property
    def movement(self) -> float:
        """The length of this round's step, ‖x_n − x_{n−1}‖, in units of √power."""
        change = self.beams.ravel() - self._previous.ravel()
        return float(np.vdot(change, change).real) ** 0.5

    def __repr__(self) -> str:
        return f"<Round {self.round}: SINR {self.sinr}, movement {self.movement:.3g}>"


class Turn(NamedTuple):
    """One station's projection within a round of a cyclic method, from `iterate_stations`.

    Attributes
    ----------
    round
        The round's number, counted from 1.
    station
        The user whose turn it was, counted from 0. In the paper's problem, that is also the index
        of the station that projected.
    beams
        The iterate after this projection: complex beams of shape (users, K), or
        (users, stations, K) under joint transmission.
    sinr
        Each user's linear SINR with these beams, of shape (users,).
    distance
        How far the projection moved its input, in units of √power. It is the paper's v_i.

    Examples
    --------
    >>> from misobeam import Scenario, iterate_stations
    >>> turn = next(iterate_stations(Scenario.paper().network, targets=10))
    >>> turn.round, turn.station, turn.beams.shape
    (1, 0, (3, 4))
    """

    round: int
    station: int
    beams: Complexes
    sinr: Reals
    distance: float

    def __repr__(self) -> str:
        return f"<Turn: round={self.round}, station={self.station}, distance={self.distance:.3g}>"
