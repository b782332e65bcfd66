"""A run's numbers, round by round."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .checks import Reals
from .tables import Tabular, by_user
from .units import rate_of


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
