"""Alternating projections: x_n = (1/M) Σ_i Π_i(x_{n−1})."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..network import Complexes
from .backhaul import CENTRE
from .interface import Method, StepResult
from .station import Station, broadcast


def average(stations: Sequence[Station], feed: Complexes, guesses: Sequence[Any]) -> StepResult:
    """One round of APB: all stations project the same point, and the centre averages the results.

    `feed` is the iterate x, and `guesses` has each station's multiplier from the last round.
    """
    inputs = broadcast(stations, feed)
    points, multipliers = zip(*map(Station.project, stations, inputs, guesses), strict=True)
    replies = [
        station.wire.relay(station.host, CENTRE, point, station.user)
        for station, point in zip(stations, points, strict=True)
    ]
    mean = sum(replies[1:], replies[0]) / len(stations)
    return StepResult(mean, np.array(inputs), np.array(points), multipliers)


METHOD = Method("APB", average, about="projects in parallel and averages")
