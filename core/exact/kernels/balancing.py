"""SINR balancing: cheap bounds on the ends of many rays at once, enough to decide feasibility.

It solves the paper's problem at unit noise and budgets, with the symbols of `duality.py`. A step
costs far less than a Newton step, and a decision seldom needs more than three. A user whose target
is zero has λ = 0.
"""

from typing import NamedTuple

import numpy as np

from ...network import Complexes, Reals, squared_norm

MAX_KERNEL_SNR = 1e8  # above this SNR, the upper bound's rounding error could exceed BOUND_MARGIN
BOUND_MARGIN = 1e-5  # a bound must clear its target by this relative margin
_SLACK_MARGIN = 1e-6  # the fraction of Σλ and Σμ that a certificate allows for rounding
_POWER_ITERATIONS = 2  # updates of the powers and of λ for each update of the beams
_MIN_MU = 1e-4  # μ stays above this fraction of the largest, so that it can recover in a few steps
_MAX_STEPS = 40  # a network that is still undecided then goes to `ray_bounds`
_TINY = 1e-100


class BalancingState(NamedTuple):
    """The state of the balancing iteration. Each array has the shape (rays, M)."""

    weights: Reals  # λ
    mu: Reals  # μ
    powers: Reals

    @classmethod
    def initial(cls, need: Reals) -> "BalancingState":
        """Return a starting state. `need` is each target divided by that user's single-user SNR."""
        return cls(need**2, need, np.ones_like(need))


class Bounds(NamedTuple):
    """Bounds on the largest feasible multiple of the targets.

    `beams` give `sinr`, which is at least `lower` times the targets. No beams give every user more
    than `upper` times its target.
    """

    lower: Reals
    upper: Reals
    beams: Complexes
    sinr: Reals


def _divide_rows(values: Reals, total: Reals) -> Reals:
    return values / (total[:, None] + _TINY)


def step(
    channels: Complexes, targets: Reals, state: BalancingState
) -> tuple[Bounds, BalancingState]:
    """Take one balancing step, and return the bounds and the next state.

    `channels` has the shape (M, M, K), or (rays, M, M, K) if each ray has its own network.
    """
    served, users = targets > 0, targets.shape[1]
    cross, rows, ones = 1 - np.eye(users), channels.conj(), np.ones(users)
    mu = np.maximum(state.mu, _MIN_MU**2) * served
    mu = np.maximum(mu, _MIN_MU * mu.max(axis=1, keepdims=True)) * served
    weights = np.maximum(state.weights, _MIN_MU**3) * served
    mu, weights = _divide_rows(mu, mu @ ones), _divide_rows(weights, weights @ ones)
    matrices = (channels.mT * (weights[:, None] * cross)[:, :, None]) @ rows
    np.einsum("...kk->...k", matrices)[...] += (mu + ~served)[..., None]
    direct = np.broadcast_to(channels.diagonal(0, -3, -2).mT, matrices.shape[:-1])
    v = np.asarray(np.linalg.solve(matrices, direct[..., None]), complex)
    y, norms = (rows @ v)[..., 0], squared_norm(v[..., 0]) + _TINY
    uplink = weights * y.diagonal(0, 1, 2).real
    gains = (y.real**2 + y.imag**2) / norms[..., None]
    direct_gain, gains = gains.diagonal(0, 1, 2) + _TINY, gains * cross

    need, powers = targets / direct_gain, np.maximum(state.powers, _MIN_MU**3) * served
    for iteration in range(_POWER_ITERATIONS):
        next_powers = need * (1 + (powers[:, None] @ gains)[:, 0])
        next_weights = need * (mu + (gains @ weights[..., None])[..., 0])
        if iteration:  # without damping, two users who interfere with each other would oscillate
            next_powers, next_weights = (
                np.sqrt(next_powers * powers),
                np.sqrt(next_weights * weights),
            )
        powers, weights = (
            _divide_rows(next_powers, np.vecdot(next_powers, mu)),
            _divide_rows(next_weights, next_weights @ ones),
        )

    sent = _divide_rows(powers, powers.max(axis=1))
    sinr = sent * direct_gain / (1 + (sent[:, None] @ gains)[:, 0])
    nonzero_targets = np.where(served, targets, 1)
    bounds = Bounds(
        np.where(served, sinr / nonzero_targets, np.inf).min(axis=1),
        (uplink / nonzero_targets).max(axis=1),
        v[..., 0] * np.sqrt(sent / norms)[..., None],
        sinr,
    )
    return bounds, BalancingState(weights, mu * np.clip(powers, 0.2, 5), powers)


def budget_multipliers(channels: Complexes, weights: Reals, targets: Reals) -> Reals:
    """Return the μ_j of `WeightCertificate`, for weights (n, M) and targets (…, n, M)."""
    identity = np.eye(weights.shape[1])
    signed = (weights / np.maximum(targets, 1e-300))[..., None] * identity - weights[:, None] * (
        1 - identity
    )
    matrices = (channels.mT * signed[..., None, :]) @ channels.conj()
    return np.maximum(np.linalg.eigvalsh(matrices)[..., -1], 0)


def certificate_slack(weights: Reals, mu: Reals) -> Reals:
    """Return Σμ − Σλ, plus a rounding margin. A negative value proves the targets infeasible."""
    return mu.sum(axis=-1) * (1 + _SLACK_MARGIN) - weights.sum(axis=-1) * (1 - _SLACK_MARGIN)


def bracket(channels: Complexes, targets: Reals) -> tuple[Reals, Reals]:
    """Bound the highest SINR that all users can have at once, for channels (n, M, M, K).

    A network's bounds are narrowed only while one of `targets` lies between them.
    """
    single_user_snr = squared_norm(channels).diagonal(0, 1, 2)
    lower, upper = np.zeros(len(channels)), single_user_snr.min(axis=1) * (1 + BOUND_MARGIN)
    if channels.shape[3] > channels.shape[2]:
        channels = np.asarray(np.linalg.qr(channels.mT, mode="r")).mT
    rows, state = (
        np.arange(len(channels)),
        BalancingState.initial(upper[:, None] / (single_user_snr + _TINY)),
    )
    for _ in range(_MAX_STEPS):
        undecided = ((lower[rows, None] < targets) & (targets <= upper[rows, None])).any(axis=1)
        if not undecided.any():
            break
        rows, state = rows[undecided], BalancingState(*(part[undecided] for part in state))
        bounds, state = step(channels[rows], np.ones_like(state.weights), state)
        lower[rows] = np.fmax(lower[rows], bounds.lower * (1 - BOUND_MARGIN))
        upper[rows] = np.fmin(upper[rows], bounds.upper * (1 + BOUND_MARGIN))
    return lower, upper
