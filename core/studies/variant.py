"""How a study's networks differ from the paper's."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..network import Complexes, Network, round_robin


@dataclass(frozen=True)
class NetworkVariant:
    """As for `Network` and `ChannelModel`, in plain numbers and tuples.

    If `relative`, the antenna limit is a share of the budget, and so follows it.
    """

    cells: int | None = None
    serving: Any = None
    antenna_power: Any = None
    error: float = 0.0
    relative: bool = False

    @property
    def is_plain(self) -> bool:
        return replace(self, relative=False) == NetworkVariant()

    def network(self, channels: Complexes, power: float, noise: float) -> Network:
        stations, users, _ = channels.shape
        limits = self.antenna_power
        return Network(
            channels,
            power,
            noise,
            serving=round_robin(users, stations) if self.serving is None else self.serving,
            antenna_power=np.multiply(limits, power) if self.relative and limits else limits,
            error=self.error,
        )
