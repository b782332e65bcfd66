"""A run's record of past rounds, subsampled so that memory stays bounded."""

from typing import Generic, TypeVar

import numpy as np

from ..network import Reals
from .rounds import Round

Item = TypeVar("Item")


class SubsampledHistory(Generic[Item]):
    """At most `limit` items, keyed by round.

    The first `limit` / 4 rounds are all kept. Later ones are kept at a stride, which doubles
    whenever the limit is passed.
    """

    def __init__(self, limit: int) -> None:
        self.limit, self.stride = limit, 1
        self.items: dict[int, Item] = {}

    def copy(self) -> "SubsampledHistory[Item]":
        duplicate = SubsampledHistory[Item](self.limit)
        duplicate.stride, duplicate.items = self.stride, dict(self.items)
        return duplicate

    def wants(self, number: int) -> bool:
        """Whether round `number` is one to keep at the current stride."""
        return number < self.limit // 4 or number % self.stride == 0

    def add(self, number: int, item: Item) -> None:
        self.items[number] = item
        if len(self.items) > self.limit:
            self.stride *= 2
            self.items = {n: kept for n, kept in self.items.items() if self.wants(n)}


def trace_row(finished: Round) -> Reals:
    """A round as a row of a `Trace`: its number, movement, distances and SINRs."""
    return np.concatenate(([finished.round, finished.movement], finished.distances, finished.sinr))
