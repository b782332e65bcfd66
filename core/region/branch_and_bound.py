"""Branch and bound, on any kind of box."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import Protocol

import numpy as np

from ..network import Reals, check_cancelled
from .incumbent import Incumbent

MOST_NUMBERS = 1 << 25  # in open boxes, 270 MB; the search then ends with the gap that it has


class Boxes(Protocol):
    """A box is a row of numbers. Its worth bounds the objective on it."""

    batch: int

    def root(self) -> tuple[Reals, Reals]:
        """The first boxes, and their worth."""

    def split(self, boxes: Reals, enough: float) -> tuple[Reals, Reals]:
        """Boxes that cover all of these that could be worth more than `enough`."""


class Frontier:
    """Open boxes, in sorted runs, so that taking the best few never touches the rest."""

    def __init__(self) -> None:
        self._runs: list[tuple[float, int, Reals, Reals]] = []
        self._order, self.numbers = count(), 0

    @property
    def top(self) -> float:
        return -self._runs[0][0] if self._runs else 0.0

    def add(self, boxes: Reals, worth: Reals, run: int) -> None:
        order = np.argsort(-worth)
        for first in range(0, len(order), run):
            rows = order[first : first + run]
            heapq.heappush(
                self._runs, (-worth[rows[0]], next(self._order), boxes[rows], worth[rows])
            )
        self.numbers += boxes.size

    def take(self, wanted: int, enough: float) -> Reals:
        taken: list[Reals] = []
        while self.top > enough and sum(map(len, taken)) < wanted:
            _, _, boxes, worth = heapq.heappop(self._runs)
            self.numbers -= boxes.size
            taken.append(boxes[worth > enough])
        return np.concatenate(taken)


def bounds(space: Boxes, best: Incumbent, gap: float) -> Iterator[float]:
    """An upper bound on the optimum after each batch, until it is within the gap of `best`."""
    frontier, run = Frontier(), max(space.batch // 8, 1)
    frontier.add(*space.root(), run)
    dropped = 0.0  # the most that anything left out could be worth
    while True:
        check_cancelled()
        yield max(best.value, dropped, frontier.top)
        enough = best.value * (1 + gap) + 1e-30
        if frontier.top <= enough or frontier.numbers > MOST_NUMBERS:
            return
        boxes, worth = space.split(frontier.take(space.batch, enough), enough)
        dropped = enough
        frontier.add(boxes[worth > enough], worth[worth > enough], run)
