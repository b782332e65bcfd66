"""The starting point and step-size control of Newton's method on the duality equations.

These values affect only the speed, because every result is checked against its own bounds. They
were tuned on random networks with SNRs from −60 to 100 dB.
"""

from typing import NamedTuple

import numpy as np

from ..network import Reals
from .accuracy import ACCURACY

# Σλ ends near Σμ = 1. Starting below that makes the uplink feasible at first.
INITIAL_LAM_SUM = 0.9
# Most stations end at full power (s_j = 0), but the barrier needs a positive slack.
INITIAL_SLACK = 0.1
MIN_SHRINK = 0.01  # no unknown shrinks more than a hundredfold in a step, so all stay positive
MAX_LOG_LENGTH_STEP = 0.7  # a step at most doubles or halves the ray's length
MAX_SLACK_STEP = 10.0  # a station's power falls by at most 43 dB in a step
MAX_LOG_POWER_STEP = 2.0  # under shared limits, a beam's power changes by at most 9 dB in a step
FINAL_GAP = ACCURACY / 4  # the duality gap Σ μ_j s_j is driven down to this, within ACCURACY
CERTIFICATE_MARGIN = ACCURACY / 10  # raises the upper bound, so that its proof survives rounding
UPLINK_BACKOFF = ACCURACY / 400  # the fraction of Σλ that `uplink_backoff` may give up
MAX_UPLINK_BACKOFF = 0.01  # the largest backoff of any one user, in log SINR


class StepLimits(NamedTuple):
    """The limits on each Newton step, for one attempt at solving a ray."""

    shrink_per_residual: float  # times the largest residual, it gives the step's shrink factor
    barrier_cap: float  # the cap on that factor for the barrier μ_j s_j
    shrink_cap: float  # the cap on that factor for each unknown
    max_growth: float  # the largest factor by which an unknown may grow
    max_steps: int
    use_qr: bool = False  # factor A_j by QR, which is slower and more precise
    renormalise: bool = False  # reset Σλ to Σ μ_j p_j, from which it drifts if noise is negligible

    def shrink_and_barrier(self, residuals: Reals, mu: Reals, slack: Reals) -> tuple[Reals, Reals]:
        """Return this step's shrink factor, and the barrier b that each μ_j s_j should reach."""
        shrink = np.maximum(
            self.shrink_per_residual * np.abs(residuals).max(axis=1, keepdims=True), MIN_SHRINK
        )
        gap = np.vecdot(mu, slack)[:, None] * np.minimum(shrink, self.barrier_cap)
        return shrink, np.maximum(gap, FINAL_GAP) / mu.shape[1]

    def factors(self, change: Reals, shrink: Reals) -> Reals:
        """Turn relative changes into factors on the unknowns, clipped to the limits."""
        return np.minimum(
            np.maximum(1 + change, np.minimum(shrink, self.shrink_cap)), self.max_growth
        )


def next_length(length: Reals, change: Reals, max_length: Reals) -> Reals:
    factor = np.exp(np.minimum(np.maximum(change, -MAX_LOG_LENGTH_STEP), MAX_LOG_LENGTH_STEP))
    return np.minimum(length * factor, max_length)


def uplink_backoff(costs: Reals) -> Reals:
    """Return how far below its target to aim each user's uplink, in log SINR.

    Rounding makes the uplink SINR of a user with slack inexact, and aiming it low barely changes
    the bound. `costs` is how much Σλ changes with each user's log SINR.
    """
    return np.minimum(UPLINK_BACKOFF / costs.shape[1] / costs, MAX_UPLINK_BACKOFF)


# Each is tried on the rays that the earlier ones left unsolved. Below 40 dB SNR, the first solves
# nearly all of them.
STEP_LIMITS = (
    StepLimits(0.04, 0.01, 0.15, 40.0, 24),
    StepLimits(0.6, 0.8, 0.3, 9.0, 56, use_qr=True),
    StepLimits(0.2, 0.3, 0.2, 20.0, 48, use_qr=True, renormalise=True),
)
SHARED_STEP_LIMITS = (
    StepLimits(0.2, 0.1, 0.1, 20.0, 24),
    StepLimits(0.3, 0.3, 0.2, 10.0, 48, use_qr=True),
    StepLimits(0.6, 0.8, 0.3, 9.0, 80, use_qr=True),
)
