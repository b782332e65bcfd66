"""How long a run on infeasible targets must go on for its distances to settle above zero."""

from collections.abc import Iterator

import numpy as np

from ..network import Trace
from .run import Run

_FEWEST_ROUNDS = 30  # a shorter run would not show a plateau
_LEVEL_PART = 0.4  # the last part of the run, over which the distances must hold still
_LEVEL_WITHIN = 0.04  # as a share of the largest distance
_GROWTH = 1.25  # between the lengths that are tested
_MOST_EXTRA_ROUNDS = 2000  # over a lossy backhaul, the distances may never settle
_MOST_EXTRA_SOLVED_ROUNDS = 30  # for methods that call a solver in every round


def has_settled(trace: Trace) -> bool:
    """Whether the stations' distances are level over the last part of the trace."""
    if trace.rounds[-1] < _FEWEST_ROUNDS:
        return False
    late = trace.distances[trace.rounds >= (1 - _LEVEL_PART) * trace.rounds[-1]]
    return bool(np.ptp(late, axis=0).max() <= _LEVEL_WITHIN * late[-1].max())


def until_settled(run: Run, proof_round: int) -> Iterator[int]:
    """Compute the rounds after the proof, and yield each number, until the distances settle."""
    extra = _MOST_EXTRA_ROUNDS if run.method.from_paper else _MOST_EXTRA_SOLVED_ROUNDS
    next_test = max(_FEWEST_ROUNDS, round(_GROWTH * proof_round))
    for number in range(proof_round + 1, proof_round + extra + 1):
        if number > run.length:
            run.extend()
        yield number
        if number == next_test:
            if has_settled(run.trace(number)):
                return
            next_test = round(_GROWTH * number)
