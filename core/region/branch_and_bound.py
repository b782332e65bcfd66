"""Best-first branch and bound over any kind of box.

See docs/exact-solver.md, "Best points and baselines".
"""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import Protocol

import numpy as np

from ..network import Reals, check_cancelled
from .incumbent import Incumbent

# The search stops with its current gap once the open boxes hold this many numbers (270 MB).
MAX_NUMBERS = 1 << 25


class Boxes(Protocol):
    """A search space of boxes, each with an upper bound on the objective inside it.

    A box is a row of numbers. `batch` is the number of boxes to split at a time.
    """

    batch: int

    def root(self) -> tuple[Reals, Reals]:
        """The initial boxes and their upper bounds."""

    def split(self, boxes: Reals, threshold: float) -> tuple[Reals, Reals]:
        """Smaller boxes and their upper bounds.

        They cover every point of `boxes` at which the objective could exceed `threshold`.
        """


class Frontier:
    """A priority queue of the open boxes, ordered by upper bound.

    Boxes are kept in sorted chunks, so that taking the best few never touches the rest.
    """

    def __init__(self) -> None:
        self._chunks: list[tuple[float, int, Reals, Reals]] = []
        self._order, self.numbers = count(), 0

    @property
    def upper_bound(self) -> float:
        """The largest upper bound of any open box."""
        return -self._chunks[0][0] if self._chunks else 0.0

    def add(self, boxes: Reals, upper_bounds: Reals, chunk_size: int) -> None:
        order = np.argsort(-upper_bounds)
        for first in range(0, len(order), chunk_size):
            rows = order[first : first + chunk_size]
            chunk = -upper_bounds[rows[0]], next(self._order), boxes[rows], upper_bounds[rows]
            heapq.heappush(self._chunks, chunk)
        self.numbers += boxes.size

    def take(self, wanted: int, threshold: float) -> Reals:
        """Remove and return about `wanted` of the best boxes whose bounds exceed `threshold`."""
        taken: list[Reals] = []
        while self.upper_bound > threshold and sum(map(len, taken)) < wanted:
            _, _, boxes, upper_bounds = heapq.heappop(self._chunks)
            self.numbers -= boxes.size
            taken.append(boxes[upper_bounds > threshold])
        return np.concatenate(taken)


def branch_and_bound(space: Boxes, best: Incumbent, gap: float) -> Iterator[float]:
    """Yield an upper bound on the optimum after each batch, until it is within `gap` of `best`."""
    frontier, chunk_size = Frontier(), max(space.batch // 8, 1)
    frontier.add(*space.root(), chunk_size)
    pruned_bound = 0.0  # an upper bound on the objective in all the boxes discarded so far
    while True:
        check_cancelled()
        yield max(best.value, pruned_bound, frontier.upper_bound)
        threshold = best.value * (1 + gap) + 1e-30
        if frontier.upper_bound <= threshold or frontier.numbers > MAX_NUMBERS:
            return
        boxes, upper_bounds = space.split(frontier.take(space.batch, threshold), threshold)
        pruned_bound = threshold
        kept = upper_bounds > threshold
        frontier.add(boxes[kept], upper_bounds[kept], chunk_size)
