"""A run's numbers round by round, thinned so that memory stays bounded."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..network import Reals, Tabular, by_user, rate_of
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


@dataclass(frozen=True, eq=False, repr=False)
class Trace(Tabular):
    """One row per kept round. Round 0 is the start, which has no movement or distances (NaN)."""

    rounds: NDArray[np.int64]
    movement: Reals
    distances: Reals
    sinr: Reals

    @classmethod
    def of(cls, rows: list[Reals]) -> "Trace":
        table, middle = np.array(rows), len(rows[0]) // 2 + 1
        return cls(table[:, 0].astype(np.int64), table[:, 1], table[:, 2:middle], table[:, middle:])

    @property
    def rates(self) -> Reals:
        return rate_of(self.sinr)

    def summary(self) -> str:
        return f"{len(self.rounds)} rows over rounds 0 to {self.rounds[-1]}"

    def columns(self) -> dict[str, Any]:
        return {
            "round": self.rounds,
            "movement": self.movement,
            **by_user("distance", self.distances),
            **by_user("sinr", self.sinr),
            **by_user("rate", self.rates),
        }
