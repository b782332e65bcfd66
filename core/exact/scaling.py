"""Two changes of variables, each with its inverse."""

import numpy as np

from ..network import Complexes, Flags, Network, Reals, squared_norm
from .rays import Ends


class Scaled:
    """The served users' part of a network, at unit noise and unit budgets."""

    def __init__(self, network: Network, served: Flags) -> None:
        channels = network.channels if served.all() else network.channels[served][:, served]
        self._amplitude, self._noise = (
            np.sqrt(network.power[served])[:, None],
            network.noise[served],
        )
        self.channels: Complexes = channels * (self._amplitude / np.sqrt(self._noise))[..., None]
        self.alone: Reals = squared_norm(self.channels.diagonal().T)  # each user's best SINR

    def restore_beams(self, beams: Complexes) -> Complexes:
        return beams * self._amplitude

    def restore(self, ends: Ends) -> Ends:
        return Ends(self.restore_beams(ends.beams), ends.weights / self._noise, ends.ceiling)


class Reduced:
    """Channels with min(M, K) entries: power outside the span of a station's reaches nobody."""

    def __init__(self, channels: Complexes) -> None:
        self.channels, self._basis = channels, None
        if channels.shape[2] > len(channels):
            self._basis, reduced = np.linalg.qr(channels.mT)
            self.channels = reduced.mT

    def restore_beams(self, beams: Complexes) -> Complexes:
        return beams if self._basis is None else (self._basis @ beams[..., None])[..., 0]

    def restore(self, ends: Ends) -> Ends:
        return ends._replace(beams=self.restore_beams(ends.beams))
