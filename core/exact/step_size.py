"""How Newton's steps on the duality equations are begun and limited.

All of this affects speed alone, and was tuned on random networks from −60 to 100 dB: an answer
is accepted on its own evidence.
"""

from typing import NamedTuple

import numpy as np

from ..network import Reals
from .accuracy import ACCURACY

FIRST_WEIGHT = 0.9  # Σλ, which ends near Σμ = 1; from below, the uplink starts out feasible
FIRST_SLACK = 0.1  # s_j: most stations end at full power, but a barrier needs some slack
LEAST_SHRINK = 0.01  # nothing shrinks more than a hundredfold in a step, so all stays positive
MOST_STRETCH = 0.7  # of the log length: a step at most doubles or halves it
MOST_SLACK_GAIN = 10.0  # a station's power falls by at most 43 dB in a step
MOST_LOUDER = 2.0  # of a log power: a beam that shares limits changes by at most 9 dB in a step
LAST_GAP = ACCURACY / 4  # Σ μ_j s_j is led down to this, which fits within ACCURACY
PROOF_ROOM = ACCURACY / 10  # the ceiling is raised by this, so that its proof survives rounding
SPARE = ACCURACY / 400  # of Σλ, given up to aim low the uplink of users with slack
MOST_SPARE = 0.01  # and the most by which any of them is aimed low, in log SINR


class StepLimits(NamedTuple):
    """Limits on one step. They affect speed alone: an answer is accepted on its own evidence."""

    caution: float  # times the error: the factor by which anything may shrink, within these caps
    barrier_cap: float  # for μ_j s_j
    shrink_cap: float  # for each unknown
    growth: float  # the most that an unknown may grow
    steps: int
    precise: bool = False
    anchored: bool = False  # hold Σλ at Σ μ_j p_j, from which it drifts when noise hardly matters

    def plan(self, errors: Reals, prices: Reals, slack: Reals) -> tuple[Reals, Reals]:
        """The factor by which anything may shrink in this step, and the aim for each μ_j s_j."""
        shrink = np.maximum(self.caution * np.abs(errors).max(axis=1, keepdims=True), LEAST_SHRINK)
        gap = np.vecdot(prices, slack)[:, None] * np.minimum(shrink, self.barrier_cap)
        return shrink, np.maximum(gap, LAST_GAP) / prices.shape[1]

    def factors(self, change: Reals, shrink: Reals) -> Reals:
        return np.minimum(np.maximum(1 + change, np.minimum(shrink, self.shrink_cap)), self.growth)


def stretched(length: Reals, change: Reals, longest: Reals) -> Reals:
    stretch = np.exp(np.minimum(np.maximum(change, -MOST_STRETCH), MOST_STRETCH))
    return np.minimum(length * stretch, longest)


def aim_low(costs: Reals) -> Reals:
    """Rounding blurs the uplink SINR of a user with slack; aiming it low costs nothing."""
    return np.minimum(SPARE / costs.shape[1] / costs, MOST_SPARE)


# Tried in turn on the rays that are left. The first solves nearly all below 40 dB.
STEP_LIMITS = (
    StepLimits(0.04, 0.01, 0.15, 40.0, 24),
    StepLimits(0.6, 0.8, 0.3, 9.0, 56, precise=True),
    StepLimits(0.2, 0.3, 0.2, 20.0, 48, precise=True, anchored=True),
)
SHARED_STEP_LIMITS = (
    StepLimits(0.2, 0.1, 0.1, 20.0, 24),
    StepLimits(0.3, 0.3, 0.2, 10.0, 48, precise=True),
    StepLimits(0.6, 0.8, 0.3, 9.0, 80, precise=True),
)
