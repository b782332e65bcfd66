"""The linear precoders. Each returns stacked beams at full power, in equal shares for its users."""

import numpy as np

from ..network import Complexes, Flags, NetworkBatch, Reals, matched_beams, unit
from .clusters import Clusters

_RANK_TOLERANCE = 1e-10  # a channel this close to the span of the others cannot be nulled apart


def _equal_powers(clusters: Clusters) -> Reals:
    """The power of a beam in each cluster, if each station divides its budget equally."""
    index, users = clusters.index, np.maximum(clusters.association.serves.sum(axis=0), 1)
    return np.vecdot((clusters.power / users)[:, index.stations], index.is_station)


def at_full_power(clusters: Clusters, beams: Complexes) -> Complexes:
    """Scale each cluster's beams until one of its stations is at a limit."""
    index, utilisation = clusters.index, clusters.utilisation(clusters.load(beams))
    peak = (utilisation[:, index.stations] * index.is_station).max(axis=2)
    return beams / np.sqrt(np.where(peak > 0, peak, 1))[..., None, None]


def _with_equal_powers(clusters: Clusters, directions: Complexes) -> Complexes:
    amplitudes = np.sqrt(_equal_powers(clusters))[..., None, None]
    return at_full_power(clusters, unit(directions) * amplitudes)


def mrt(batch: NetworkBatch) -> Complexes:
    """Maximum ratio transmission: each beam points along its user's channel."""
    return matched_beams(batch.direct, batch.association, batch.power, batch.antenna_power)


def zero_forcing(batch: NetworkBatch) -> tuple[Complexes, Flags]:
    """Beams that no other user receives, and a mask of the users for whom there is none."""
    clusters = Clusters(batch)
    rows = unit(clusters.rows)
    directions = clusters.own_columns(np.linalg.pinv(rows, rtol=_RANK_TOLERANCE).mT)
    # A column of the pseudo-inverse is a zero-forcing beam exactly if its own user receives 1.
    own = clusters.own_columns(rows)
    is_blocked = own.any(axis=3) & (np.abs((own * directions).sum(axis=3) - 1) > 1e-4)
    beams = _with_equal_powers(clusters, directions * own.any(axis=3, keepdims=True))
    return clusters.to_stacked(beams), clusters.by_user(is_blocked)


def rzf_directions(clusters: Clusters, noise: float = 1.0) -> Complexes:
    """Zero forcing, unscaled, and regularised as is best for this `noise`."""
    return clusters.regularised_inverse(_equal_powers(clusters)[..., None] / noise, np.ones(1))


def slnr_beams(clusters: Clusters) -> Complexes:
    """`max_slnr` in cluster form, for clusters at unit noise."""
    return _with_equal_powers(clusters, rzf_directions(clusters))


def max_slnr(batch: NetworkBatch) -> Complexes:
    """Beams that maximise the signal-to-leakage-plus-noise ratio: regularised zero forcing."""
    clusters = Clusters(batch.scaled())
    return clusters.to_stacked(slnr_beams(clusters)) * batch.amplitudes
