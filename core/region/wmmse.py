"""WMMSE (Shi, Razaviyayn, Luo and He, 2011): a local maximum of the weighted sum rate."""

from collections.abc import Callable

import numpy as np

from ..network import Complexes, Network, Reals, check_cancelled, rate_of

_TOLERANCE = 1e-7  # the search ends when an iteration changes the objective by this fraction


def covariance_eigh(links: Complexes, weights: Reals) -> tuple[Reals, Complexes]:
    """Eigenvalues and eigenvectors of Σ_i weights_ji h_ji h_ji^H, for each beam j."""
    eigenvalues, eigenvectors = np.linalg.eigh((links.mT * weights[..., None, :]) @ links.conj())
    return np.maximum(eigenvalues, 0), eigenvectors


def _within_budgets(eigenvalues: Reals, coordinates: Complexes, same_station: Reals) -> Complexes:
    """Return coordinates / (eigenvalues + μ), with the least μ that keeps each station's budget."""
    mu, squares = 1e-12 * eigenvalues.max(axis=-1, keepdims=True) + 1e-100, np.abs(coordinates) ** 2
    for _ in range(20):  # Newton's method on 1/‖w(μ)‖ = 1, which converges from below
        powers = squares / (shifted := eigenvalues + mu) ** 2
        used = np.maximum(same_station @ powers.sum(axis=-1, keepdims=True), 1)
        if used.max() < 1 + 1e-9:
            break
        slope = same_station @ (powers / shifted).sum(axis=-1, keepdims=True) + 1e-300
        mu = mu + used * (np.sqrt(used) - 1) / slope
    return coordinates / (shifted * np.sqrt(used))


def wmmse_iterations(
    network: Network, beams: Complexes, weights_for: Callable[[Reals], Reals], rounds: int
) -> Complexes:
    """Run WMMSE on a network with unit noise and budgets, and return the final beams.

    The leading axes of `beams` hold independent starts. `weights_for` gives the users' weights at
    their current rates. The iteration stops after `rounds`, or sooner if the weights are fixed and
    no start is still improving.
    """
    serves, value = network.association.serves, -np.inf
    links, direct, cross = network.links, network.direct, network.association.others
    same_station = 1.0 * serves @ serves.T  # 1 where two users share a station
    is_power_control = network.antennas == 1 and not network.association.shares_stations
    gains = np.abs(links[..., 0]) ** 2
    for _ in range(rounds):
        check_cancelled()
        amplitudes = np.vecdot(links, beams[..., None, :])
        signal = amplitudes.diagonal(0, -2, -1)
        interference_and_noise = 1 + (np.abs(amplitudes) ** 2 * cross).sum(axis=-2)
        inverse_mse = 1 + np.abs(signal) ** 2 / interference_and_noise
        weights = weights_for(rates := rate_of(inverse_mse - 1))
        previous, value = value, np.vecdot(weights, rates)
        if np.all(np.abs(value - previous) <= _TOLERANCE * value) and weights.ndim == 1:
            break
        receivers = signal / (interference_and_noise * inverse_mse)
        mse_weights = weights * inverse_mse
        link_weights = mse_weights * np.abs(receivers) ** 2
        right_sides = (mse_weights * receivers)[..., None] * direct
        if is_power_control:  # with one antenna, the same update needs no eigendecomposition
            beams = right_sides / np.maximum(
                (link_weights @ gains.T)[..., None], np.abs(right_sides) + 1e-300
            )
            continue
        eigenvalues, eigenvectors = covariance_eigh(links, link_weights[..., None, :])
        coordinates = _within_budgets(
            eigenvalues, np.vecdot(eigenvectors.mT, right_sides[..., None, :]), same_station
        )
        beams = (eigenvectors @ coordinates[..., None])[..., 0]
    return beams
