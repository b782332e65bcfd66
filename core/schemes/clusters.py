"""Users grouped into clusters by the stations that serve them.

The users of a cluster share their antennas, so one matrix inverse gives all their beams. One
station with many users is a single cluster. In the paper's problem, each user is a cluster.

Beams in cluster form have the shape (draws, clusters, members, entries), where the entries are the
antennas of the cluster's own stations. Smaller clusters are padded with zeros.
"""

from copy import copy
from functools import lru_cache
from typing import Any

import numpy as np

from ..network import Association, Complexes, NetworkBatch, Reals

_DIAGONAL_LOADING = 1e-14  # relative; it keeps a matrix invertible where rounding hides the noise


def _padded_indices(masks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The indices of each row's true entries, padded to one length, and a mask of the real ones."""
    indices = np.argsort(~masks, axis=1, kind="stable")[:, : masks.sum(axis=1).max()]
    return indices, np.take_along_axis(masks, indices, axis=1)


class ClusterIndex:
    """Which users and which stations each cluster has."""

    def __init__(self, association: Association) -> None:
        sets, of_user = np.unique(~association.serves, axis=0, return_inverse=True)
        self.members, self.is_member = _padded_indices(of_user.ravel() == np.c_[: len(sets)])
        self.stations, self.is_station = _padded_indices(~sets)
        places = np.flatnonzero(self.is_member)[np.argsort(self.members[self.is_member])]
        # A slice, where it will do, saves a copy in every round.
        is_in_order = np.array_equal(places, np.arange(self.members.size))
        self.place_of_user: Any = slice(None) if is_in_order else places
        self.station_sums = 1.0 * (np.c_[: association.stations] == self.stations.ravel())


@lru_cache(16)
def _index(association: Association) -> ClusterIndex:
    return ClusterIndex(association)


class Clusters:
    """A batch's channels by cluster. `rows[n, q, i]` is g^H, from cluster q to user i."""

    def __init__(self, batch: NetworkBatch) -> None:
        self.association, self.index = batch.association, (index := _index(batch.association))
        self.power, self.antenna_power = batch.power, batch.antenna_power
        draws, _, self.users, self.antennas = batch.channels.shape
        own = batch.channels[:, index.stations] * index.is_station[..., None, None]
        self.rows = own.swapaxes(2, 3).reshape(draws, len(index.stations), self.users, -1).conj()

    def __getitem__(self, draws: Any) -> "Clusters":
        part = copy(self)
        part.rows, part.power = self.rows[draws], self.power[draws]
        part.antenna_power = None if self.antenna_power is None else self.antenna_power[draws]
        return part

    def by_cluster(self, values: Any) -> Any:
        """From (draws, users, ...) to (draws, clusters, members, ...)."""
        index = self.index
        if isinstance(index.place_of_user, slice):
            return values.reshape(len(values), *index.members.shape, *values.shape[2:])
        mask = index.is_member.reshape(*index.members.shape, *[1] * (values.ndim - 2))
        return values[:, index.members] * mask

    def by_user(self, values: Any) -> Any:
        """The inverse of `by_cluster`."""
        return values.reshape(len(values), -1, *values.shape[3:])[:, self.index.place_of_user]

    def per_entry(self, values: Reals) -> Reals:
        """From a value for each antenna, (draws, stations, K), to (draws, clusters, entries)."""
        return values[:, self.index.stations].reshape(*self.rows.shape[:2], -1)

    def from_stacked(self, beams: Complexes) -> Complexes:
        beams = self.by_cluster(beams)
        if not self.association.joint:
            return beams
        by_station = beams.reshape(*beams.shape[:3], -1, self.antennas)
        own = np.take_along_axis(by_station, self.index.stations[None, :, None, :, None], axis=3)
        return own.reshape(*beams.shape[:3], -1)

    def to_stacked(self, beams: Complexes) -> Complexes:
        if not self.association.joint:
            return self.by_user(beams)
        own = beams.reshape(*beams.shape[:3], -1, self.antennas)
        every = np.zeros((*beams.shape[:3], self.association.stations, self.antennas), complex)
        np.put_along_axis(every, self.index.stations[None, :, None, :, None], own, axis=3)
        return self.by_user(every.reshape(*beams.shape[:3], -1))

    def own_columns(self, matrices: Any) -> Any:
        """From a row for every user, (draws, clusters, users, n), keep each cluster's members'."""
        index = self.index
        if len(index.members) == 1:
            return matrices
        return matrices[:, np.c_[: len(index.members)], index.members] * index.is_member[..., None]

    def received(self, beams: Complexes) -> Reals:
        """The power that user i receives of user u's beam, at [draw, u, i]."""
        amplitudes = self.by_user(beams @ self.rows.mT)
        return amplitudes.real**2 + amplitudes.imag**2

    def load(self, beams: Complexes) -> Reals:
        """The power that each antenna sends: (draws, stations, K)."""
        by_entry = np.einsum("nqme->nqe", beams.real**2 + beams.imag**2)
        return self.index.station_sums @ by_entry.reshape(len(beams), -1, self.antennas)

    def utilisation(self, load: Reals) -> Reals:
        """The largest fraction of any of its limits that each station uses: (draws, stations)."""
        fraction = np.einsum("nsk->ns", load) / self.power
        if self.antenna_power is None:
            return fraction
        return np.maximum(fraction, (load / self.antenna_power).max(axis=2))

    def regularised_inverse(self, weights: Reals, diagonal: Any) -> Complexes:
        """(Σ_i weights_i g_i g_i^H + diag(diagonal))⁻¹ g_u for each user u, in cluster form.

        The arguments broadcast to (draws, clusters, users) and (draws, clusters, entries).
        """
        rows, columns = self.rows, self.rows.conj().mT
        if rows.shape[3] <= self.users:
            matrices = (columns * weights[..., None, :]) @ rows
            return _solve(matrices, diagonal, self.own_columns(columns.mT).mT).mT
        # With more antennas than users, the matrix inversion lemma gives a smaller system.
        columns = columns / np.asarray(diagonal)[..., None]
        matrices = weights[..., None] * (rows @ columns)
        units = self.by_cluster(np.eye(self.users)[None]).mT
        return (columns @ _solve(matrices, 1.0, units)).mT


def _solve(matrices: Complexes, diagonal: Any, right_sides: Any) -> Any:
    """Solve (matrices + diag(diagonal)) x = right_sides. It overwrites `matrices`."""
    entries = np.einsum("...kk->...k", matrices)
    entries[...] = entries * (1 + _DIAGONAL_LOADING) + diagonal
    return np.linalg.solve(matrices, right_sides)


def signal_and_interference(received: Reals) -> tuple[Reals, Reals]:
    """Split `Clusters.received`, whose diagonal is overwritten, into two (draws, users) arrays."""
    diagonal = np.einsum("nuu->nu", received)
    signal = diagonal.copy()
    diagonal[...] = 0  # subtracting it from the total would lose weak interference to rounding
    return signal, np.einsum("nui->ni", received)


def batch_sinr(batch: NetworkBatch, beams: Complexes) -> Reals:
    """Each user's SINR with these stacked beams: (draws, users)."""
    clusters = Clusters(batch)
    signal, interference = signal_and_interference(clusters.received(clusters.from_stacked(beams)))
    return signal / (interference + batch.noise)
