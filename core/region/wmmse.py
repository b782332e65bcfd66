"""WMMSE (Shi, Razaviyayn, Luo and He, 2011): a local maximum of the weighted sum rate."""

from collections.abc import Callable

import numpy as np

from ..network import Complexes, Network, Reals, check_cancelled, rate_of

_SETTLED = 1e-7  # relative: a round that gains less ends the search


def covariances(links: Complexes, weights: Reals) -> tuple[Reals, Complexes]:
    """Eigenvalues and eigenvectors of Σ_i weights_ji h_ji h_ji^H, for each beam j."""
    levels, axes = np.linalg.eigh((links.mT * weights[..., None, :]) @ links.conj())
    return np.maximum(levels, 0), axes


def _within_budgets(levels: Reals, parts: Complexes, together: Reals) -> Complexes:
    """parts / (levels + μ), with the least μ that keeps each station's budget."""
    price, squares = 1e-12 * levels.max(axis=-1, keepdims=True) + 1e-100, np.abs(parts) ** 2
    for _ in range(20):  # Newton's steps on 1/‖w(μ)‖ = 1 rise to it from below
        powers = squares / (loaded := levels + price) ** 2
        used = np.maximum(together @ powers.sum(axis=-1, keepdims=True), 1)
        if used.max() < 1 + 1e-9:
            break
        slope = together @ (powers / loaded).sum(axis=-1, keepdims=True) + 1e-300
        price = price + used * (np.sqrt(used) - 1) / slope
    return parts / (loaded * np.sqrt(used))


def ascend(
    network: Network, beams: Complexes, priority: Callable[[Reals], Reals], rounds: int
) -> Complexes:
    """From each of the starts on the leading axes, at unit noise and budgets.

    `priority` gives the weights for these rates. It stops once no start gains any more.
    """
    serves, value = network.association.serves, -np.inf
    links, direct, cross = network.links, network.direct, network.association.others
    together = 1.0 * serves @ serves.T  # on the same station
    is_power_control = network.antennas == 1 and not network.association.shares_stations
    gains = np.abs(links[..., 0]) ** 2
    for _ in range(rounds):
        check_cancelled()
        amplitudes = np.vecdot(links, beams[..., None, :])
        signal = amplitudes.diagonal(0, -2, -1)
        disturbance = 1 + (np.abs(amplitudes) ** 2 * cross).sum(axis=-2)
        gained = 1 + np.abs(signal) ** 2 / disturbance
        weights = priority(rates := rate_of(gained - 1))
        previous, value = value, np.vecdot(weights, rates)
        if np.all(np.abs(value - previous) <= _SETTLED * value) and weights.ndim == 1:
            break
        receivers = signal / (disturbance * gained)
        emphasis = weights * gained
        costs, aims = emphasis * np.abs(receivers) ** 2, (emphasis * receivers)[..., None] * direct
        if is_power_control:  # the same step, with nothing to decompose
            beams = aims / np.maximum((costs @ gains.T)[..., None], np.abs(aims) + 1e-300)
            continue
        levels, axes = covariances(links, costs[..., None, :])
        parts = _within_budgets(levels, np.vecdot(axes.mT, aims[..., None, :]), together)
        beams = (axes @ parts[..., None])[..., 0]
    return beams
