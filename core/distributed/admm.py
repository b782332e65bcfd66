"""ADMM on interference levels. There is no centre, and no beam leaves a station.

A level is the amplitude that one station leaks to another's user, over that user's noise. It has
two copies: the sender's bound, and the serving station's allowance. In a round,

1. each station projects v = z − u onto the levels with which it can serve its users, giving y;
2. z becomes the mean of the two copies of y;
3. u grows by y − z.

Steps 2 and 3 together make v the mean of itself and the other holder's 2y − v. That is what is
sent, since the two holders then have no z to agree on, and a lost message only skips a step.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..network import Complexes, Network, Reals
from ..sets import PriceCertificate
from .backhaul import Wire
from .cell import ALLOWANCE, BOUND, Cell, LocalSolution, joined_proof
from .interface import Method, StepResult, each_problem


@dataclass(frozen=True)
class AdmmState:
    """`v[user, copy, station]`, and each cell's last offer, with the proof that they suggest."""

    v: Reals | None = None
    offers: tuple[LocalSolution, ...] = ()
    proof: PriceCertificate | None = None


def _check(network: Network) -> None:
    if network.association.joint:
        raise ValueError(
            "admm does not apply to joint transmission, where a user's signal comes from several "
            "stations; cuts does"
        )


def _cells(network: Network, targets: Reals, wire: Wire) -> list[Cell]:
    """Each is given the channels out of its own station, and no others."""
    homes, limits = network.association.station_of, network.antenna_power
    return [
        Cell(
            s,
            homes,
            network.stations,
            network.channels[s].copy(),
            network.noise,
            (network.power[s], None if limits is None else limits[s].copy(), network.error),
            targets[..., homes == s],
            wire,
        )
        for s in np.unique(homes).tolist()
    ]


def _exchange(cells: Sequence[Cell], v: Reals, y: Reals) -> Reals:
    """One message each way between two stations, with the levels that they share."""
    reflected, following = 2 * y - v, v.copy()
    for sender in cells:
        for receiver in (cell for cell in cells if cell is not sender):
            (s, own), (r, theirs) = (sender.host, sender.user), (receiver.host, receiver.user)
            parts = reflected[..., theirs, BOUND, s], reflected[..., own, ALLOWANCE, r]
            heard = sender.wire.send(s, r, np.concatenate(parts, axis=-1))
            if heard is not None:
                bounds, allowances = np.split(heard, [len(theirs)], axis=-1)
                following[..., theirs, ALLOWANCE, s] = (v[..., theirs, ALLOWANCE, s] + bounds) / 2
                following[..., own, BOUND, r] = (v[..., own, BOUND, r] + allowances) / 2
    return following


def _sweep(cells: Sequence[Cell], feed: Complexes, states: Any) -> StepResult:
    v, y = np.zeros((2, *feed.shape[:-1], 2, cells[0].stations))
    beams, offers = np.empty_like(feed), {}
    for n in each_problem(feed):
        last = states[n].offers or [cell.first_offer(feed[n][cell.user]) for cell in cells]
        if states[n].offers:
            v[n] = states[n].v
        else:
            for cell, offer in zip(cells, last, strict=True):
                v[n][cell.held] = offer.levels
        offers[n] = tuple(
            cell.project(v[n][cell.held], n, old) for cell, old in zip(cells, last, strict=True)
        )
        for cell, offer in zip(cells, offers[n], strict=True):
            y[n][cell.held], beams[n][cell.user] = offer.levels, offer.beams
    v, states = _exchange(cells, v, y), states.copy()
    for n in each_problem(feed):
        states[n] = AdmmState(v[n], offers[n], joined_proof(cells, offers[n]))
    z = np.broadcast_to(y.mean(axis=-2, keepdims=True), y.shape)
    by_user: Any = [np.moveaxis(levels, -3, 0).copy() for levels in (z, y)]
    return StepResult(beams, *by_user, states)  # type: ignore[call-arg]


METHOD = Method(
    "ADMM",
    _sweep,
    start=lambda beams: np.full(beams.shape[:-2], AdmmState(), object),
    about="exchanges only interference levels",
    knows="The channels out of itself. It never sees another's beams.",
    claims=lambda states: [state.proof for state in states.flat],
    from_paper=False,
    projects_beams=False,
    stations=_cells,
    check=_check,
)
