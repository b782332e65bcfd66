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
        The iterate x_n at the end of the round.
    inputs, projections
        Station i projected `inputs[i]` and obtained `projections[i]`. Under admm, `projections[i]`
        has both copies of each interference level at user i, and `inputs[i]` their mean.
    sinr, rates
        Each user's linear SINR and rate with these beams.
    distances
        The paper's v_i: the distance from each station's input to its projection.
    movement
        The length of the step, ‖x_n − x_{n−1}‖.
    sent
        The messages of this round.
    traffic
        The totals of `messages`, real `numbers` and `lost` messages since the start.
    claims
        The method's own candidate certificates of infeasibility, or None if it offers none.
        `proved` says whether they hold.

    Examples
    --------
    >>> from misobeam.core import Scenario, iterate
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
        """The inputs and the projections, with each user's beams stacked into one vector."""
        stack = self._network.association.stack
        return stack(self.inputs), stack(self.projections)

    @cached_property
    def proved(self) -> Any:
        """Whether each problem's candidate certificate in `claims` passes verification."""
        if self.claims is None:
            return False
        proofs, targets, _ = self.claims
        pairs = zip(proofs, np.atleast_2d(targets), strict=True)
        holds = [bool(proof and proof.verify(self._network, wanted)) for proof, wanted in pairs]
        return np.reshape(holds, targets.shape[:-1])

    @cached_property
    def sinr(self) -> Reals:
        """Each user's linear SINR with this round's beams."""
        return read_only(self._network.unchecked_sinr(self.beams))

    @property
    def rates(self) -> Reals:
        """Each user's rate with this round's beams."""
        return rate_of(self.sinr)

    @cached_property
    def distances(self) -> Reals:
        """The paper's v_i: how far each station moved its input."""
        moves = np.subtract(*self.stacked)
        return read_only(np.sqrt(inner(moves, moves)))

    @property
    def movement(self) -> float:
        """The length of this round's step, ‖x_n − x_{n−1}‖."""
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
        The station that projected, counted from 0.
    beams
        The iterate after this station's projection.
    sinr
        Each user's linear SINR with these beams.
    distance
        The paper's v_i: how far the station moved its input.

    Examples
    --------
    >>> from misobeam.core import Scenario, iterate_stations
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
