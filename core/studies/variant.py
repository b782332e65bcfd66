"""How a study's networks differ from the paper's."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..network import Complexes, Network, round_robin


@dataclass(frozen=True)
class NetworkVariant:
    """The options of `Network` and `ChannelModel` that all of a study's draws share.

    The values are plain numbers and tuples, and the field names are keys in saved checkpoints. If
    `relative` is true, `antenna_power` is a fraction of the station's budget and scales with it.
    """

    cells: int | None = None
    serving: Any = None
    antenna_power: Any = None
    error: float = 0.0
    relative: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether the networks are those of the paper's problem."""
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
