"""Detects when the stations' distances have settled above zero, as they do on infeasible targets.

See docs/methods.md, "The plateau".
"""

from collections.abc import Iterator

import numpy as np

from ..network import Trace
from .run import Run

_MIN_ROUNDS = 30  # a shorter run would not show a plateau
_WINDOW_FRACTION = 0.4  # the last part of the run, over which the distances must hold still
_MAX_VARIATION = 0.04  # as a fraction of the largest distance
_GROWTH = 1.25  # the ratio between successive run lengths that are tested
_MAX_EXTRA_ROUNDS = 2000  # over a lossy backhaul, the distances may never settle
_SOLVER_WORK = 1800  # rounds × beam weights, for methods that call a solver in every round


def has_settled(trace: Trace) -> bool:
    """Whether the stations' distances are nearly constant over the last part of the trace."""
    if trace.rounds[-1] < _MIN_ROUNDS:
        return False
    window = trace.distances[trace.rounds >= (1 - _WINDOW_FRACTION) * trace.rounds[-1]]
    return bool(np.ptp(window, axis=0).max() <= _MAX_VARIATION * window[-1].max())


def until_settled(run: Run, proof_round: int) -> Iterator[int]:
    """Compute the rounds after the proof, and yield each number, until the distances settle."""
    solver_rounds = max(_MIN_ROUNDS, _SOLVER_WORK // run.start.size)
    extra = _MAX_EXTRA_ROUNDS if run.method.from_paper else solver_rounds
    next_test = max(_MIN_ROUNDS, round(_GROWTH * proof_round))
    for number in range(proof_round + 1, proof_round + extra + 1):
        if number > run.length:
            run.extend()
        yield number
        if number == next_test:
            if has_settled(run.trace(number)):
                return
            next_test = round(_GROWTH * number)
