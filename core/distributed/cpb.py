"""Cyclic projections: x_n = Π_M(⋯ Π_1(x_{n−1}))."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..network import Complexes
from .interface import Method, StepResult
from .station import Station


def cycle(stations: Sequence[Station], feed: Complexes, guesses: Sequence[Any]) -> StepResult:
    """Each station projects its predecessor's result, and passes it on."""
    point, sender, moves = feed, stations[-1].host, []
    for station, guess in zip(stations, guesses, strict=True):
        heard = station.hear(sender, point, station.user)
        point, t = station.project(heard, guess)
        moves.append((heard, point, t))
        sender = station.host
    inputs, points, multipliers = zip(*moves, strict=True)
    return StepResult(point, np.array(inputs), np.array(points), multipliers)


METHOD = Method("CPB", cycle, cyclic=True, about="projects in turn")
