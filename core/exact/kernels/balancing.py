"""A kernel for verdicts alone: bounds on where a ray of SINR targets ends, for many rays at once.

It is the paper's problem at unit noise and budgets, with the symbols of `duality`. A step costs
far less than Newton's, and a verdict seldom needs more than three. A zero target has λ = 0.
"""

from typing import NamedTuple

import numpy as np

from ...network import Complexes, Reals, squared_norm

MAX_KERNEL_SNR = 1e8  # above it, the upper bound could lose the digits that ROOM allows for
BOUND_MARGIN = 1e-5  # relative: by how much a bound must clear its target
_PRICE_ROOM = 1e-6  # of Σλ
_SWEEPS = 2  # of the powers and the weights, for each change of the beams
_LEAST_PRICE = 1e-4  # of the largest, so that a price can rise again within a few steps
_MOST_STEPS = 40  # a network that is still in doubt then goes to the chain
_TINY = 1e-100


class Balance(NamedTuple):
    """Each is (rays, M)."""

    weights: Reals  # λ
    prices: Reals  # μ
    powers: Reals

    @classmethod
    def first(cls, need: Reals) -> "Balance":
        """`need` is each target over that user's SINR alone."""
        return cls(need**2, need, np.ones_like(need))


class Bounds(NamedTuple):
    """`beams` give `sinr`, at least `lower` times the targets. No beams exceed `upper` times."""

    lower: Reals
    upper: Reals
    beams: Complexes
    sinr: Reals


def _scaled(values: Reals, total: Reals) -> Reals:
    return values / (total[:, None] + _TINY)


def step(channels: Complexes, targets: Reals, at: Balance) -> tuple[Bounds, Balance]:
    """`channels` is (M, M, K), or one of those for each ray."""
    asks, users = targets > 0, targets.shape[1]
    cross, rows, ones = 1 - np.eye(users), channels.conj(), np.ones(users)
    prices = np.maximum(at.prices, _LEAST_PRICE**2) * asks
    prices = np.maximum(prices, _LEAST_PRICE * prices.max(axis=1, keepdims=True)) * asks
    weights = np.maximum(at.weights, _LEAST_PRICE**3) * asks
    prices, weights = _scaled(prices, prices @ ones), _scaled(weights, weights @ ones)
    matrices = (channels.mT * (weights[:, None] * cross)[:, :, None]) @ rows
    np.einsum("...kk->...k", matrices)[...] += (prices + ~asks)[..., None]
    direct = np.broadcast_to(channels.diagonal(0, -3, -2).mT, matrices.shape[:-1])
    v = np.asarray(np.linalg.solve(matrices, direct[..., None]), complex)
    heard, norms = (rows @ v)[..., 0], squared_norm(v[..., 0]) + _TINY
    uplink = weights * heard.diagonal(0, 1, 2).real
    gains = (heard.real**2 + heard.imag**2) / norms[..., None]
    own, gains = gains.diagonal(0, 1, 2) + _TINY, gains * cross

    need, powers = targets / own, np.maximum(at.powers, _LEAST_PRICE**3) * asks
    for sweep in range(_SWEEPS):
        wanted = need * (1 + (powers[:, None] @ gains)[:, 0])
        worth = need * (prices + (gains @ weights[..., None])[..., 0])
        if sweep:  # undamped, two users who disturb each other would swap for ever
            wanted, worth = np.sqrt(wanted * powers), np.sqrt(worth * weights)
        powers, weights = _scaled(wanted, np.vecdot(wanted, prices)), _scaled(worth, worth @ ones)

    sent = _scaled(powers, powers.max(axis=1))
    sinr = sent * own / (1 + (sent[:, None] @ gains)[:, 0])
    safe = np.where(asks, targets, 1)
    bounds = Bounds(
        np.where(asks, sinr / safe, np.inf).min(axis=1),
        (uplink / safe).max(axis=1),
        v[..., 0] * np.sqrt(sent / norms)[..., None],
        sinr,
    )
    return bounds, Balance(weights, prices * np.clip(powers, 0.2, 5), powers)


def budget_multipliers(channels: Complexes, weights: Reals, targets: Reals) -> Reals:
    """The μ_j of `WeightCertificate`, for n sets of weights and targets (…, n, M)."""
    own = np.eye(weights.shape[1])
    signed = (weights / np.maximum(targets, 1e-300))[..., None] * own - weights[:, None] * (1 - own)
    matrices = (channels.mT * signed[..., None, :]) @ channels.conj()
    return np.maximum(np.linalg.eigvalsh(matrices)[..., -1], 0)


def certificate_slack(weights: Reals, prices: Reals) -> Reals:
    """Σμ − Σλ, with room for rounding. Below zero, it proves the targets infeasible."""
    return prices.sum(axis=-1) * (1 + _PRICE_ROOM) - weights.sum(axis=-1) * (1 - _PRICE_ROOM)


def bracket(channels: Complexes, targets: Reals) -> tuple[Reals, Reals]:
    """For networks (n, M, M, K): equal targets are feasible up to one bound, not past the other.

    A network's bounds are narrowed only while one of these `targets` lies between them.
    """
    alone = squared_norm(channels).diagonal(0, 1, 2)
    lower, upper = np.zeros(len(channels)), alone.min(axis=1) * (1 + BOUND_MARGIN)
    if channels.shape[3] > channels.shape[2]:
        channels = np.asarray(np.linalg.qr(channels.mT, mode="r")).mT
    rows, at = np.arange(len(channels)), Balance.first(upper[:, None] / (alone + _TINY))
    for _ in range(_MOST_STEPS):
        doubted = ((lower[rows, None] < targets) & (targets <= upper[rows, None])).any(axis=1)
        if not doubted.any():
            break
        rows, at = rows[doubted], Balance(*(part[doubted] for part in at))
        found, at = step(channels[rows], np.ones_like(at.weights), at)
        lower[rows] = np.fmax(lower[rows], found.lower * (1 - BOUND_MARGIN))
        upper[rows] = np.fmin(upper[rows], found.upper * (1 + BOUND_MARGIN))
    return lower, upper
