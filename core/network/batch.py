"""Many networks of one size and association, as arrays with the draws on their first axis."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .association import Association
from .checks import Complexes, Reals
from .network import Network
from .power import single_user_amplitude, usable_power


@dataclass(frozen=True, eq=False)
class NetworkBatch:
    """The arrays of `Network`, each with one more axis in front. Their values are not checked."""

    channels: Complexes  # (draws, stations, users, K)
    power: Reals  # (draws, stations)
    noise: Reals  # (draws, users)
    association: Association
    antenna_power: Reals | None = None  # (draws, stations, K)

    @classmethod
    def of(cls, *networks: Network) -> "NetworkBatch":
        """A batch of networks that are alike in size and kind. Any channel error is left out."""
        first = networks[0]
        parts = (
            "channels",
            "power",
            "noise",
            *["antenna_power"] * (first.antenna_power is not None),
        )
        arrays = {
            part: np.array([getattr(network, part) for network in networks]) for part in parts
        }
        return cls(association=first.association, **arrays)

    def __len__(self) -> int:
        return len(self.channels)

    def __getitem__(self, draws: Any) -> "NetworkBatch":
        limits = None if self.antenna_power is None else self.antenna_power[draws]
        levels = self.power[draws], self.noise[draws]
        return NetworkBatch(self.channels[draws], *levels, self.association, limits)

    def network(self, draw: int) -> Network:
        return Network(
            self.channels[draw],
            self.power[draw],
            self.noise[draw],
            serving=self.association,
            antenna_power=None if self.antenna_power is None else self.antenna_power[draw],
        )

    @property
    def direct(self) -> Complexes:
        """Each user's channels from its own stations, stacked: (draws, users, entries)."""
        association, by_user = self.association, self.channels.swapaxes(1, 2)
        if association.joint:
            return association.stack(by_user * association.serves[..., None])
        return by_user[:, np.arange(association.users), association.station_of]

    @property
    def links(self) -> Complexes:
        """Each draw's `Network.links`."""
        return self.association.links(self.channels)

    @property
    def single_user_snr(self) -> Reals:
        """Each draw's `Network.alone`."""
        limits = None if self.antenna_power is None else self.antenna_power[:, None]
        direct = self.association.by_station(self.direct)
        return single_user_amplitude(direct, self.power[:, None], limits, 0.0) ** 2 / self.noise

    @property
    def usable_power(self) -> Reals:
        return usable_power(self.power, self.antenna_power)

    @property
    def amplitudes(self) -> Reals:
        """The factor on each entry of `scaled`'s stacked beams that gives this batch's beams."""
        roots = np.sqrt(self.usable_power)[..., None].repeat(self.channels.shape[3], axis=2)
        return self.association.per_beam_entry(roots)

    def scaled(self) -> "NetworkBatch":
        """The same problems at unit noise, and with a usable power of one at each station."""
        usable = self.usable_power[..., None]
        return replace(
            self,
            channels=self.channels * np.sqrt(usable / self.noise[:, None])[..., None],
            power=self.power / usable[..., 0],
            noise=np.ones_like(self.noise),
            antenna_power=None if self.antenna_power is None else self.antenna_power / usable,
        )
