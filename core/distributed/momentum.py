"""Nesterov's momentum with adaptive restart, around any method.

The method's input is y = x_n + (k − 1)/(k + 2) (x_n − x_{n−1}), projected onto the budgets. The
counter k restarts whenever a round moves against the previous step. See docs/methods.md,
"Projections".
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes, inner
from .interface import Method, StepResult
from .station import Station


class MomentumState(NamedTuple):
    """The extrapolated point y, and the number of rounds k since the last restart."""

    y: Complexes
    k: Any
    wrapped: Any  # the state of the wrapped method


def fast(method: Method) -> Method:
    """The entry in `METHODS` for a method's fast form, to which the driver adds momentum."""
    return replace(method, label=f"{method.label} fast", momentum=True, about="adds momentum")


def with_momentum(method: Method) -> Method:
    """The method with each round followed by the extrapolation step."""

    def start(beams: Complexes) -> MomentumState:
        return MomentumState(beams, np.zeros(beams.shape[:-2]), method.start(beams))

    def sweep(stations: Sequence[Station], previous: Complexes, state: MomentumState) -> StepResult:
        x, inputs, projections, wrapped = method.sweep(stations, state.y, state.wrapped)
        step = x - previous
        k = np.where(inner(state.y - x, step) > 0, 1, state.k + 1)
        y = stations[0].budgets.project(x + ((k - 1) / (k + 2))[..., None, None] * step)
        return StepResult(x, inputs, projections, MomentumState(y, k, wrapped))

    return replace(method, start=start, sweep=sweep)
