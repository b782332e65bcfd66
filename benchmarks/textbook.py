"""WMMSE as research code writes it: 100 rounds of plain batched NumPy, at unit noise."""

import numpy as np

from misobeam.core.network import Complexes, Reals

ROUNDS = 100


def one_station(channels: Complexes, power: float) -> Reals:
    """Each draw's sum rate, for channels (draws, users, K), from regularised zero forcing."""
    rows, columns = channels.conj(), channels.mT
    users, antennas = channels.shape[1:]
    identity = np.eye(antennas)
    beams = np.linalg.solve(columns @ rows + users / power * identity, columns)
    for number in range(ROUNDS + 1):
        beams = beams * np.sqrt(power) / np.linalg.norm(beams, axis=(1, 2), keepdims=True)
        received = rows @ beams
        signal = np.einsum("nii->ni", received)
        total = 1 + (np.abs(received) ** 2).sum(axis=2)
        receivers, weights = signal / total, total / (total - np.abs(signal) ** 2)
        if number < ROUNDS:
            c = weights * np.abs(receivers) ** 2
            matrix = (columns * c[:, None]) @ rows + c.sum(axis=1)[:, None, None] / power * identity
            beams = np.linalg.solve(matrix, columns * (weights * receivers)[:, None])
    return np.log2(weights).sum(axis=1)


def single_antenna_links(channels: Complexes, power: float) -> Reals:
    """Each draw's sum rate, for channels (draws, stations, users), from full power."""
    gains = np.abs(channels) ** 2
    direct = np.sqrt(np.einsum("nii->ni", gains))
    amplitudes = np.full(direct.shape, np.sqrt(power))
    for number in range(ROUNDS + 1):
        receivers = direct * amplitudes / (1 + (amplitudes[:, None] ** 2 @ gains)[:, 0])
        weights = 1 / (1 - receivers * direct * amplitudes)
        if number < ROUNDS:
            curvature = (gains @ (weights * receivers**2)[..., None])[..., 0]
            amplitudes = np.minimum(weights * receivers * direct / curvature, np.sqrt(power))
    return np.log2(weights).sum(axis=1)
