"""Consensus ADMM on interference levels. There is no centre, and no beam leaves a station.

A level is the interference amplitude that one station causes at another's user, relative to that
user's noise. It has two copies: the interfering station's bound, and the serving station's
allowance. With the symbols of docs/distributed.md, "ADMM", a round has three steps:

1. each station projects v = z − u onto the levels with which it can serve its users, giving y;
2. the consensus variable z becomes the mean of the two copies of y;
3. the scaled dual variable u grows by y − z.

Steps 2 and 3 together replace v by the mean of v and the other station's 2y − v. Stations send
2y − v, because they then have no z to agree on, and a lost message only skips a step.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..network import Complexes, InputError, Network, Reals
from ..sets import PriceCertificate
from .backhaul import Wire
from .cell import ALLOWANCE, BOUND, Cell, LocalSolution, joint_certificate
from .interface import Method, StepResult, problem_indices


@dataclass(frozen=True)
class AdmmState:
    """One problem's state between rounds.

    `v` is indexed by [user, copy, station]. `solutions` has each cell's last local solution, and
    `proof` the candidate certificate of infeasibility that their dual variables form.
    """

    v: Reals | None = None
    solutions: tuple[LocalSolution, ...] = ()
    proof: PriceCertificate | None = None


def _check(network: Network) -> None:
    if network.association.joint:
        raise InputError(
            "admm does not apply to joint transmission, where a user's signal comes from several "
            "stations; use the cuts method instead"
        )


def _cells(network: Network, targets: Reals, wire: Wire) -> list[Cell]:
    """A cell for each station that serves a user, given only that station's outgoing channels."""
    station_of, antenna_power = network.association.station_of, network.antenna_power
    return [
        Cell(
            host=s,
            station_of=station_of,
            stations=network.stations,
            outgoing=network.channels[s].copy(),
            noise=network.noise,
            power=network.power[s],
            antenna_power=None if antenna_power is None else antenna_power[s].copy(),
            error=network.error,
            targets=targets[..., station_of == s],
            wire=wire,
        )
        for s in np.unique(station_of).tolist()
    ]


def _exchange(cells: Sequence[Cell], v: Reals, y: Reals) -> Reals:
    """Steps 2 and 3: each pair of stations exchanges 2y − v for its shared levels. Returns v."""
    reflected, next_v = 2 * y - v, v.copy()
    for sender in cells:
        s, own = sender.host, sender.user
        for receiver in cells:
            if receiver is sender:
                continue
            r, theirs = receiver.host, receiver.user
            parts = reflected[..., theirs, BOUND, s], reflected[..., own, ALLOWANCE, r]
            received = sender.wire.send(s, r, np.concatenate(parts, axis=-1))
            if received is not None:
                bounds, allowances = np.split(received, [len(theirs)], axis=-1)
                next_v[..., theirs, ALLOWANCE, s] = (v[..., theirs, ALLOWANCE, s] + bounds) / 2
                next_v[..., own, BOUND, r] = (v[..., own, BOUND, r] + allowances) / 2
    return next_v


def _sweep(cells: Sequence[Cell], x: Complexes, states: Any) -> StepResult:
    """One round. `states` has an `AdmmState` for each problem; only round 1 reads the beams x."""
    v, y = np.zeros((2, *x.shape[:-1], 2, cells[0].stations))
    beams, solutions = np.empty_like(x), {}
    for n in problem_indices(x):
        if previous := states[n].solutions:
            v[n] = states[n].v
        else:
            previous = [cell.initial_solution(x[n][cell.user]) for cell in cells]
            for cell, solution in zip(cells, previous, strict=True):
                v[n][cell.local] = solution.levels
        solutions[n] = tuple(
            cell.project(v[n][cell.local], n, old)
            for cell, old in zip(cells, previous, strict=True)
        )
        for cell, solution in zip(cells, solutions[n], strict=True):
            y[n][cell.local], beams[n][cell.user] = solution.levels, solution.beams
    v, states = _exchange(cells, v, y), states.copy()
    for n in problem_indices(x):
        states[n] = AdmmState(v[n], solutions[n], joint_certificate(cells, solutions[n]))
    z = np.broadcast_to(y.mean(axis=-2, keepdims=True), y.shape)
    # A `Round` shows the levels with the user on the first axis, where it otherwise has beams.
    inputs: Any = np.moveaxis(z, -3, 0).copy()
    projections: Any = np.moveaxis(y, -3, 0).copy()
    return StepResult(beams, inputs, projections, states)


METHOD = Method(
    "ADMM",
    _sweep,
    start=lambda beams: np.full(beams.shape[:-2], AdmmState(), object),
    about="exchanges only interference levels",
    knows="Its own outgoing channels. It never sees another station's beams.",
    claims=lambda states: [state.proof for state in states.flat],
    from_paper=False,
    projects_beams=False,
    stations=_cells,
    check=_check,
)
