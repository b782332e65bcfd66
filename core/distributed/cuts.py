"""APB's messages, with a centre that remembers.

If station i moves y to y − d, all of its set lies in the half-space Re⟨d, x − (y − d)⟩ ≤ 0. The
centre keeps these, and projects onto all of them at once.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..network import Complexes
from .backhaul import CENTRE
from .centre import Centre, Cut
from .interface import Method, StepResult, each_problem
from .station import Station, broadcast


def _start(beams: Complexes) -> tuple[Any, Any]:
    return np.full(beams.shape[:-2], Centre(), object), np.zeros(
        (*beams.shape[:-2], beams.shape[-2])
    )


def _sweep(
    stations: Sequence[Station], feed: Complexes, state: Any, from_origin: bool
) -> StepResult:
    centres, guesses = state
    inputs = broadcast(stations, feed)
    last = guesses.T if guesses.ndim > 1 else guesses.tolist()
    points, multipliers = zip(*map(Station.project, stations, inputs, last), strict=True)
    # The move has as many numbers as the point, and keeps its digits as it gets small.
    moves = [
        station.wire.send(station.host, CENTRE, y - x, station.user)
        for station, y, x in zip(stations, inputs, points, strict=True)
    ]
    beams, centres = np.empty_like(feed), centres.copy()
    for n in each_problem(feed):
        fresh = [
            Cut(station.user, y[n], d[n])
            for station, y, d in zip(stations, inputs, moves, strict=True)
            if d is not None
        ]
        beams[n], centres[n] = centres[n].step(fresh, feed[n], stations[0].budgets, from_origin)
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
# The origin's projection has the least power that the half-spaces allow: a lower bound.
LEAST_POWER = replace(METHOD, sweep=partial(_sweep, from_origin=True))
