"""A kernel for boxes of rates, in the paper's problem: each box's weights λ bound it from above.

Feasible rates have Σ_j μ_j(R_j) ≥ Σλ, where μ_j is the price in `WeightCertificate`. Each μ_j is
convex, so on a box it lies below its chord. That makes the box's worth a knapsack problem, whose
error falls with the square of the box's size.
"""

import numpy as np

from ...exact import Balance, balancing
from ...network import Reals, rate_of, sinr_for
from ..incumbent import Incumbent
from ..rate_boxes import RateBoxes

_STEPS = 3  # of balancing for each box; its halves go on from there
_AIM = 0.4  # of the way from a box's bottom to its top: where its weights are sought
_FURTHEST = 1.5  # times the bottom, whose price would otherwise dwarf the rest


def _knapsack(gains: Reals, costs: Reals, budget: Reals) -> Reals:
    """The greatest Σ gains · x with Σ costs · x ≤ budget, for x from 0 to 1."""
    order = np.argsort(costs / (gains + 1e-300), axis=1)
    gains, costs = (np.take_along_axis(part, order, axis=1) for part in (gains, costs))
    left = budget[:, None] - (costs.cumsum(axis=1) - costs)
    return np.vecdot(gains, np.clip(left, 0, costs + 1e-300) / (costs + 1e-300))


class DualBoundBoxes(RateBoxes):
    """After its bottom and top, a row has the `Balance` that it hands on to its halves."""

    def __init__(self, best: Incumbent) -> None:
        super().__init__(best)
        self.channels = best.reduced.channels
        self.batch = int(np.clip((1 << 15) // self.users**3, 8, 256))

    @staticmethod
    def fits(best: Incumbent) -> bool:
        return best.network.is_plain and best.network.link_snr.max() < balancing.MAX_KERNEL_SNR

    def root(self) -> tuple[Reals, Reals]:
        tops = self._tops()
        return np.hstack((0 * tops, tops, np.ones((1, 3 * self.users)))), self.best.mean(tops)

    def _worth(self, boxes: Reals, enough: float) -> Reals:
        (low, high, *state), mean = np.hsplit(boxes, 5), self.best.mean
        middle, at = np.minimum(low + _AIM * (high - low), _FURTHEST * low), Balance(*state)
        for _ in range(_STEPS):
            found, at = balancing.step(self.channels, sinr_for(middle), at)
        boxes[:, 2 * self.users :] = np.hstack(at)
        reached = mean(rate_of(found.sinr))
        if reached.max() > self.best.value:
            self.best.offer_reduced(found.beams[[reached.argmax()]])

        targets = sinr_for(np.array([low, high]))
        at_low, at_high = balancing.budget_multipliers(self.channels, at.weights, targets)
        spare = balancing.certificate_slack(at.weights, at_low)
        costs = np.maximum(at_low - at_high, 0)
        # No user can rise further than all the spare price would take it.
        rise = np.minimum(np.maximum(spare, 0)[:, None] + 1e-300, costs + 1e-300) / (costs + 1e-300)
        high[...], costs = low + rise * (high - low), costs * rise
        # The objective is concave, and so lies below its tangent.
        middle = np.maximum((low + high) / 2, 1e-9)
        slopes = mean.slopes(middle)
        total = mean.total(middle) + np.vecdot(slopes, low - middle)
        total += _knapsack(slopes * (high - low), costs, spare + 1e-200)
        worth = mean.scale * mean.backward(np.minimum(total, mean.total(high))) * (spare >= 0)
        # Where the weights fail to settle a box that is all but a point, the exact solver does.
        stuck = (worth > enough) & (mean(low) > (enough + self.best.value) / 2)
        stuck &= mean(high) - mean(low) < (enough - self.best.value) / 2
        if stuck.any():
            worth[stuck] = np.minimum(worth[stuck], super()._worth(boxes[stuck], enough))
        return worth
