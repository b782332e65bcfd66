"""A cutting-plane method, which sends the same messages as APB. See docs/distributed.md, "Cuts".

If station i projects y to y − d, its whole set lies in the half-space Re⟨d, x − (y − d)⟩ ≤ 0,
which is called a cut. The centre stores the cuts, and projects onto their intersection.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..network import Complexes
from .backhaul import CENTRE
from .centre import Centre, Cut
from .interface import Method, StepResult, problem_indices
from .station import Station, broadcast


def _start(beams: Complexes) -> tuple[Any, Any]:
    """The initial state: a centre with no cuts, and zero multipliers, for each problem."""
    return np.full(beams.shape[:-2], Centre(), object), np.zeros(beams.shape[:-1])


def _sweep(stations: Sequence[Station], x: Complexes, state: Any, from_origin: bool) -> StepResult:
    """One round: each station sends its move d, and the centre projects onto all its cuts."""
    centres, guesses = state
    inputs = broadcast(stations, x)
    by_station = guesses.T if guesses.ndim > 1 else guesses.tolist()
    points, multipliers = zip(*map(Station.project, stations, inputs, by_station), strict=True)
    # The move is no larger a message than the point, and loses less to quantisation as it shrinks.
    moves = [
        station.wire.send(station.host, CENTRE, y - point, station.user)
        for station, y, point in zip(stations, inputs, points, strict=True)
    ]
    beams, centres = np.empty_like(x), centres.copy()
    for n in problem_indices(x):
        new_cuts = [
            Cut(station.user, y[n], d[n])
            for station, y, d in zip(stations, inputs, moves, strict=True)
            if d is not None
        ]
        beams[n], centres[n] = centres[n].step(new_cuts, x[n], stations[0].budgets, from_origin)
    return StepResult(beams, np.array(inputs), np.array(points), (centres, np.array(multipliers).T))


METHOD = Method(
    "Cuts",
    partial(_sweep, from_origin=False),
    start=_start,
    about="has a centre that remembers every projection",
    knows="As for APB. The centre keeps every reply.",
    claims=lambda state: [centre.proof for centre in state[0].flat],
    from_paper=False,
)
# Projecting the origin gives the least power that the cuts allow, a lower bound on the optimum.
LEAST_POWER = replace(METHOD, sweep=partial(_sweep, from_origin=True))
