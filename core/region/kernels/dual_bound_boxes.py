"""A kernel for boxes of rates in the paper's problem, which bounds each box by duality.

For any dual variables λ ≥ 0, feasible rates have Σ_j μ_j(R_j) ≥ Σλ, where μ_j is the multiplier of
station j's budget in `WeightCertificate`. Each μ_j is convex, so on a box it lies below its chord.
The box's upper bound is then a fractional knapsack problem, whose error falls with the square of
the box's size. See docs/exact-solver.md, "Its certificate" and "Best points and baselines".
"""

import numpy as np

from ...exact import BalancingState, balancing
from ...network import Reals, rate_of, sinr_for
from ..incumbent import Incumbent
from ..rate_boxes import RateBoxes

_BALANCING_STEPS = 3  # per box; its two halves continue from the result
_PROBE_FRACTION = 0.4  # λ is computed this far along the way from the bottom corner to the top
_MAX_PROBE_RATIO = 1.5  # but within this multiple of the bottom, or μ there would dwarf the rest


def _knapsack(gains: Reals, costs: Reals, budget: Reals) -> Reals:
    """The greatest Σ gains · x with Σ costs · x ≤ budget, for x from 0 to 1."""
    order = np.argsort(costs / (gains + 1e-300), axis=1)
    gains, costs = (np.take_along_axis(part, order, axis=1) for part in (gains, costs))
    remaining = budget[:, None] - (costs.cumsum(axis=1) - costs)
    return np.vecdot(gains, np.clip(remaining, 0, costs + 1e-300) / (costs + 1e-300))


class DualBoundBoxes(RateBoxes):
    """Boxes of rates whose rows end with a `BalancingState`, which warm-starts their halves."""

    def __init__(self, best: Incumbent) -> None:
        super().__init__(best)
        self.channels = best.reduced.channels
        self.batch = int(np.clip((1 << 15) // self.users**3, 8, 256))

    @staticmethod
    def supports(best: Incumbent) -> bool:
        return best.network.is_plain and best.network.link_snr.max() < balancing.MAX_KERNEL_SNR

    def root(self) -> tuple[Reals, Reals]:
        top = self._single_user_rates()
        return np.hstack((0 * top, top, np.ones((1, 3 * self.users)))), self.best.mean(top)

    def _upper_bounds(self, boxes: Reals, threshold: float) -> Reals:
        """The dual bound of each box. Top corners and balancing states are updated in place."""
        low, high, *state = np.hsplit(boxes, 5)
        mean = self.best.mean
        probe = np.minimum(low + _PROBE_FRACTION * (high - low), _MAX_PROBE_RATIO * low)
        balance = BalancingState(*state)
        for _ in range(_BALANCING_STEPS):
            step, balance = balancing.step(self.channels, sinr_for(probe), balance)
        boxes[:, 2 * self.users :] = np.hstack(balance)
        reached = mean(rate_of(step.sinr))
        if reached.max() > self.best.value:
            self.best.consider_reduced(step.beams[[reached.argmax()]])

        targets = sinr_for(np.array([low, high]))
        mu_low, mu_high = balancing.budget_multipliers(self.channels, balance.weights, targets)
        slack = balancing.certificate_slack(balance.weights, mu_low)
        costs = np.maximum(mu_low - mu_high, 0)
        # Shrink the box: no user's rate can rise beyond the point where it uses up all the slack.
        rise = np.minimum(np.maximum(slack, 0)[:, None] + 1e-300, costs + 1e-300) / (costs + 1e-300)
        high[...], costs = low + rise * (high - low), costs * rise
        # The objective is concave, and so lies below its tangent.
        middle = np.maximum((low + high) / 2, 1e-9)
        gradient = mean.gradient(middle)
        total = mean.total(middle) + np.vecdot(gradient, low - middle)
        total += _knapsack(gradient * (high - low), costs, slack + 1e-200)
        total = np.minimum(total, mean.total(high))
        upper_bounds = mean.scale * mean.g_inverse(total) * (slack >= 0)
        # If the dual bound cannot prune a box that is almost a point, ask the exact solver.
        stuck = (upper_bounds > threshold) & (mean(low) > (threshold + self.best.value) / 2)
        stuck &= mean(high) - mean(low) < (threshold - self.best.value) / 2
        if stuck.any():
            exact = super()._upper_bounds(boxes[stuck], threshold)
            upper_bounds[stuck] = np.minimum(upper_bounds[stuck], exact)
        return upper_bounds
