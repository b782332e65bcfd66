"""What a run keeps of its past rounds, thinned so that memory stays bounded."""

from typing import Generic, TypeVar

import numpy as np

from ..network import Reals
from .rounds import Round

Item = TypeVar("Item")


class Thinned(Generic[Item]):
    """At most `limit` items by round: all of the first quarter, then an even stride."""

    def __init__(self, limit: int) -> None:
        self.limit, self.stride = limit, 1
        self.items: dict[int, Item] = {}

    def copy(self) -> "Thinned[Item]":
        twin = Thinned[Item](self.limit)
        twin.stride, twin.items = self.stride, dict(self.items)
        return twin

    def wants(self, number: int) -> bool:
        return number < self.limit // 4 or number % self.stride == 0

    def add(self, number: int, item: Item) -> None:
        self.items[number] = item
        if len(self.items) > self.limit:
            self.stride *= 2
            self.items = {n: kept for n, kept in self.items.items() if self.wants(n)}


def row_of(finished: Round) -> Reals:
    return np.concatenate(([finished.round, finished.movement], finished.distances, finished.sinr))
