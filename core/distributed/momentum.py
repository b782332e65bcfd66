"""Nesterov's momentum around any method, which is fed y = x_n + (k − 1)/(k + 2) (x_n − x_{n−1}).

k counts the rounds since one last moved against the step before it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes, inner
from .interface import Method, StepResult
from .station import Station


class Inertia(NamedTuple):
    y: Complexes
    k: Any
    inner: Any  # the state of the wrapped method


def fast(method: Method) -> Method:
    """The entry for a method's fast form."""
    return replace(method, label=f"{method.label} fast", momentum=True, about="adds momentum")


def with_momentum(method: Method) -> Method:
    def start(beams: Complexes) -> Inertia:
        return Inertia(beams, np.zeros(beams.shape[:-2]), method.start(beams))

    def sweep(stations: Sequence[Station], previous: Complexes, state: Inertia) -> StepResult:
        x, inputs, projections, own = method.sweep(stations, state.y, state.inner)
        step = x - previous
        k = np.where(inner(state.y - x, step) > 0, 1, state.k + 1)
        y = stations[0].budgets.project(x + ((k - 1) / (k + 2))[..., None, None] * step)
        return StepResult(x, inputs, projections, Inertia(y, k, own))

    return replace(method, start=start, sweep=sweep)
