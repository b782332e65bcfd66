"""Cyclic projections: x_n = Π_M(⋯ Π_1(x_{n−1}))."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..network import Complexes
from .interface import Method, StepResult
from .station import Station


def cycle(stations: Sequence[Station], feed: Complexes, guesses: Sequence[Any]) -> StepResult:
    """One round of CPB: each station projects its predecessor's result, and passes it on.

    `feed` is the iterate x, and `guesses` has each station's multiplier from the last round.
    """
    point, sender, turns = feed, stations[-1].host, []
    for station, guess in zip(stations, guesses, strict=True):
        received = station.receive(sender, point, station.user)
        point, t = station.project(received, guess)
        turns.append((received, point, t))
        sender = station.host
    inputs, points, multipliers = zip(*turns, strict=True)
    return StepResult(point, np.array(inputs), np.array(points), multipliers)


METHOD = Method("CPB", cycle, cyclic=True, about="projects in turn")
