"""Branch and bound over boxes of rates, for any network.

The objective in a box is at most its value at the top corner. A box contains no feasible point if
its bottom corner lies outside the rate region.
"""

import numpy as np

from ..exact import Rays, ray_bounds, simplex_profiles
from ..network import Flags, Reals, rate_of
from .incumbent import Incumbent


class RateBoxes:
    """Boxes of rates. A row holds the bottom corner, the top corner, and any state of a kernel."""

    def __init__(self, best: Incumbent) -> None:
        self.best, self.network, self.users = best, best.network, best.network.users
        # Under CSI error each ray is solved by itself, so a batch gains nothing.
        self.batch = 2 if self.network.error else int(np.clip(8192 // self.users**3, 2, 128))

    def _single_user_rates(self) -> Reals:
        """The root box's top corner: the single-user rates, or zero for a user with no weight."""
        return (rate_of(self.network.alone) * (self.best.mean.weights > 0))[None]

    def root(self) -> tuple[Reals, Reals]:
        top = self._single_user_rates()
        directions = np.vstack((top, simplex_profiles(self.users, min(self.batch, 28)) * top))
        self._may_be_feasible(directions[directions.any(axis=1)])
        return np.hstack((0 * top, top)), self.best.mean(top)

    def _may_be_feasible(self, rates: Reals) -> Flags:
        """Whether each row of rates may be feasible. The beams found also go to the incumbent."""
        if not len(rates):
            return np.ones(0, bool)
        bounds = ray_bounds(self.network, Rays.of_rates(rates))
        self.best.consider(bounds.beams)
        return bounds.upper >= 1

    def _upper_bounds(self, boxes: Reals, threshold: float) -> Reals:
        """The objective at each top corner, or zero if the bottom corner is proved infeasible."""
        low, high = boxes[:, : self.users], boxes[:, self.users : 2 * self.users]
        feasible = np.asarray(~low.any(axis=1))
        feasible[~feasible] = self._may_be_feasible(low[~feasible])
        return self.best.mean(high) * feasible

    def split(self, boxes: Reals, threshold: float) -> tuple[Reals, Reals]:
        """Halve each box across its longest side, and trim what cannot exceed `threshold`."""
        users, mean, rows = self.users, self.best.mean, np.arange(len(boxes))
        low, high = boxes[:, :users], boxes[:, users : 2 * users]
        # A fair mean responds to relative changes in a rate, so its sides are measured that way.
        widths = (high - low) / (high + low + 1e-300) if mean.fairness else high - low
        side = np.argmax(mean.weights * widths, axis=1)
        lower_half, upper_half = boxes.copy(), boxes.copy()
        middle = (boxes[rows, side] + boxes[rows, users + side]) / 2
        lower_half[rows, users + side] = upper_half[rows, side] = middle
        boxes = np.vstack((lower_half, upper_half))
        boxes = boxes[mean(boxes[:, users : 2 * users]) > threshold]
        low, high = boxes[:, :users], boxes[:, users : 2 * users]
        low[...] = np.clip(mean.min_rates(high, threshold), low, high)
        low[low < 1e-6 * high] = 0
        if not len(boxes):
            return boxes, np.zeros(0)
        return boxes, self._upper_bounds(boxes, threshold)
