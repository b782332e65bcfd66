"""The dual certificate: M weights that prove targets infeasible."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..network import Complexes, Network, Reals, checks, squared_norm


def budget_prices(channels: Complexes, weights: Reals, targets: Reals) -> Reals:
    """μ_j = max(0, largest eigenvalue of B_j), rounded up.

    B_j = (λ_j/β_j) h_jj h_jj^H − Σ_{i≠j} λ_i h_ji h_ji^H.
    """
    users, _, antennas = channels.shape
    if antennas > users:  # the same non-zero eigenvalues, from smaller matrices
        channels = np.asarray(np.linalg.qr(channels.mT, mode="r")).mT
    signed = np.tile(-weights, (users, 1))
    np.fill_diagonal(signed, weights / np.where(targets > 0, targets, np.inf))
    largest = np.linalg.eigvalsh((channels.mT * signed[:, None]) @ channels.conj())[:, -1]
    rounding = 4 * np.finfo(float).eps * (np.abs(signed) * squared_norm(channels)).sum(axis=1)
    return np.where(weights > 0, np.maximum(largest + rounding, 0), 0)


@dataclass(frozen=True, eq=False)
class WeightCertificate:
    """Weights λ ≥ 0 with Σ λ_i σ_i² > Σ μ_j P_j, in the caller's units."""

    weights: Reals

    def verify(self, network: Network, targets: ArrayLike) -> bool:
        wanted = checks.sinr_targets(targets, network.users)
        if self.weights.shape != wanted.shape or not (self.weights >= 0).all():
            return False
        weights = np.where(wanted > 0, self.weights, 0)
        prices = budget_prices(network.channels, weights, wanted)
        return bool(weights @ network.noise > prices @ network.power)
