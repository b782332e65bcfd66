"""Boxes of rates. One is worth at most its top, and is empty if its bottom is out of reach."""

import numpy as np

from ..exact import Rays, ray_bounds, simplex_profiles
from ..network import Flags, Reals, rate_of
from .incumbent import Incumbent


class RateBoxes:
    """A row is a box's bottom and top, and then anything that a kernel keeps about it."""

    def __init__(self, best: Incumbent) -> None:
        self.best, self.network, self.users = best, best.network, best.network.users
        # Under channel error each ray is solved by itself, so a batch gains nothing.
        self.batch = 2 if self.network.error else int(np.clip(8192 // self.users**3, 2, 128))

    def _tops(self) -> Reals:
        return (rate_of(self.network.alone) * (self.best.mean.weights > 0))[None]

    def root(self) -> tuple[Reals, Reals]:
        tops = self._tops()
        seeds = np.vstack((tops, simplex_profiles(self.users, min(self.batch, 28)) * tops))
        self._by_rays(seeds[seeds.any(axis=1)])
        return np.hstack((0 * tops, tops)), self.best.mean(tops)

    def _by_rays(self, rates: Reals) -> Flags:
        if not len(rates):
            return np.ones(0, bool)
        found = ray_bounds(self.network, Rays.of_rates(rates))
        self.best.offer(found.beams)
        return found.upper >= 1

    def _worth(self, boxes: Reals, enough: float) -> Reals:
        """Zero for a box whose bottom is proved out of reach."""
        low, high = boxes[:, : self.users], boxes[:, self.users : 2 * self.users]
        alive = np.asarray(~low.any(axis=1))
        alive[~alive] = self._by_rays(low[~alive])
        return self.best.mean(high) * alive

    def split(self, boxes: Reals, enough: float) -> tuple[Reals, Reals]:
        """Halve each across its longest side, trim what cannot be enough, and drop the empty."""
        users, mean, rows = self.users, self.best.mean, np.arange(len(boxes))
        low, high = boxes[:, :users], boxes[:, users : 2 * users]
        # A fair mean minds a rate's ratio, not its difference.
        widths = (high - low) / (high + low + 1e-300) if mean.fairness else high - low
        side = np.argmax(mean.weights * widths, axis=1)
        lower, upper = boxes.copy(), boxes.copy()
        middle = (boxes[rows, side] + boxes[rows, users + side]) / 2
        lower[rows, users + side] = upper[rows, side] = middle
        boxes = np.vstack((lower, upper))
        boxes = boxes[mean(boxes[:, users : 2 * users]) > enough]
        low, high = boxes[:, :users], boxes[:, users : 2 * users]
        low[...] = np.clip(mean.least_rates(high, enough), low, high)
        low[low < 1e-6 * high] = 0
        return boxes, self._worth(boxes, enough) if len(boxes) else np.zeros(0)
