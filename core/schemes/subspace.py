"""The change of variables in which the iterative methods work on a batch."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..network import Association, Complexes, NetworkBatch


@lru_cache(16)
def _with_an_antenna_per_user(association: Association) -> Association:
    return Association(association.serves, association.users, association.joint)


class Subspace:
    """A scaled batch, with each station's antennas cut down to the span of its channels."""

    def __init__(self, batch: NetworkBatch) -> None:
        scaled, self._basis = batch.scaled(), None
        self._association, self._amplitudes = batch.association, batch.amplitudes
        if scaled.antenna_power is None and scaled.channels.shape[3] > scaled.channels.shape[2]:
            self._basis, reduced = np.linalg.qr(scaled.channels.mT)
            scaled = replace(
                scaled,
                channels=reduced.mT,
                association=_with_an_antenna_per_user(batch.association),
            )
        self.batch = scaled

    def _change_basis(self, bases: Complexes, beams: Complexes) -> Complexes:
        if not self._association.joint:
            return (bases[:, self._association.station_of] @ beams[..., None])[..., 0]
        by_station = beams.reshape(*beams.shape[:2], bases.shape[1], -1, 1)
        return (bases[:, None] @ by_station).reshape(*beams.shape[:2], -1)

    def reduce(self, beams: Complexes) -> Complexes:
        """From stacked beams of the original batch to those of `self.batch`."""
        beams = beams / np.where(self._amplitudes > 0, self._amplitudes, 1)
        if self._basis is not None:
            beams = self._change_basis(self._basis.conj().mT, beams)
        return beams

    def restore(self, beams: Complexes) -> Complexes:
        if self._basis is not None:
            beams = self._change_basis(self._basis, beams)
        return beams * self._amplitudes
