"""Find the ends of a batch of rays by Newton's method on uplink-downlink duality.

With unit noise and budgets, let v_j = (μ_j I + Σ_{i≠j} λ_i h_ji h_ji^H)⁻¹ h_jj, and let station j
send along v_j with power exp(−s_j). At the end of the ray:

    uplink      λ_j h_jj^H v_j = β_j
    downlink    SINR_j = β_j
    slackness   μ_j s_j = 0, with μ_j ≥ 0 and s_j ≥ 0

As in an interior-point method, μ_j s_j is driven down to a small positive value. That keeps the
matrices invertible when a budget is not active. The unknowns of a step are λ, μ and the ray's
length. "Newton's step" in docs/exact-solver.md defines the symbols and derives the Jacobian.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes, Flags, Reals, check_cancelled, squared_norm
from . import step_size
from .accuracy import ACCURACY
from .rays import Rays, RaySolution
from .scaling import Reduced, Scaled


class DualityIterate(NamedTuple):
    lam: Reals  # λ, the multipliers of the SINR constraints
    mu: Reals  # μ, the multipliers of the power budgets, which sum to one
    slack: Reals  # s
    length: Reals


class DualityChannels:
    """Channels, with the constant arrays that every step needs.

    They are (M, M, K), or (rays, M, M, K) if each ray has a network of its own.
    """

    def __init__(self, channels: Complexes) -> None:
        self.users, antennas = channels.shape[-2:]
        self.columns, self.rows = np.ascontiguousarray(channels.mT), channels.conj()
        self.eye_users, self.eye_antennas = np.eye(self.users), np.eye(antennas)
        self.cross = 1 - self.eye_users
        # A residual counts against convergence if the uplink is too high or the downlink too low.
        self.signs = np.repeat([1.0, -1.0], self.users)
        self.single_user_snr = squared_norm(channels).diagonal(0, -2, -1)

    def __getitem__(self, rays: Any) -> "DualityChannels":
        return self if self.rows.ndim == 3 else DualityChannels(self.columns[rays].mT)


class DualityTerms:
    """The beams and the uplink and downlink SINRs at one iterate.

    The axes are ray, station j, user i and user k. With A_j the matrix that is inverted in v_j,
    `filters` is A_j⁻¹ h_jk, `c` is h_ji^H A_j⁻¹ h_jk, and `y` is h_ji^H v_j. The power q_ji that
    user i receives from station j is `power_scale` × `y_squared`.
    """

    filters: Any

    def __init__(self, links: DualityChannels, point: DualityIterate, use_qr: bool) -> None:
        self.lam_cross = point.lam[:, None] * links.cross
        loading = point.mu[..., None, None] * links.eye_antennas
        if use_qr:  # factoring a square root of A_j keeps twice as many digits
            stacked = np.sqrt(self.lam_cross)[..., None] * links.rows, np.sqrt(loading)
            r_inverse = np.linalg.inv(np.linalg.qr(np.concatenate(stacked, axis=2), mode="r"))
            self.filters = r_inverse @ (r_inverse.conj().mT @ links.columns)
        else:
            covariance = (links.columns * self.lam_cross[:, :, None]) @ links.rows + loading
            self.filters = np.linalg.solve(covariance, links.columns)
        self.c = links.rows @ self.filters
        self.v = self.filters.diagonal(0, 1, 3).mT
        self.y = self.c.diagonal(0, 1, 3).mT
        self.y_jj = self.y.diagonal(0, 1, 2).real
        self.v_norm_squared = squared_norm(self.v)
        self.y_squared = np.abs(self.y) ** 2
        self.power_scale = np.exp(-point.slack) / self.v_norm_squared
        self.interference = 1 + (self.power_scale[:, None] @ (self.y_squared * links.cross))[:, 0]
        self.signal = self.power_scale * self.y_squared.diagonal(0, 1, 2)
        self.downlink = self.signal / self.interference
        self.uplink = point.lam * self.y_jj


def _initial_iterate(links: DualityChannels, rays: Rays) -> DualityIterate:
    """Start at the single-user limit, with the largest multipliers on the users closest to it."""
    length = rays.max_length_within(links.single_user_snr)
    target_over_snr = rays.targets(length)[0] / links.single_user_snr
    mu = target_over_snr / target_over_snr.sum(axis=1, keepdims=True)
    lam = mu * target_over_snr
    lam *= step_size.INITIAL_LAM_SUM / lam.sum(axis=1, keepdims=True)
    return DualityIterate(lam, mu, np.full_like(target_over_snr, step_size.INITIAL_SLACK), length)


def jacobian(
    links: DualityChannels, point: DualityIterate, terms: DualityTerms, gamma: Reals
) -> tuple[Reals, Reals]:
    """Return the Newton matrix, and e_ji = ∂ log SINR_i / ∂ log q_ji.

    The rows are each log(uplink / β), each log(SINR / β), and Σμ. The columns are log λ, log μ and
    log r. The slack s_j is eliminated by holding μ_j s_j fixed.
    """
    count, users = point.lam.shape
    # dsinr = ∂ log SINR_i / ∂|y_ji|², and e = ∂ log SINR_i / ∂ log q_ji.
    # t = T_jik, which is beam j's share of ∂ log SINR_i / ∂ log λ_k.
    dsinr = links.eye_users / terms.signal[:, None] - links.cross / terms.interference[:, None]
    dsinr *= terms.power_scale[..., None]
    e = dsinr * terms.y_squared
    overlap = (terms.v.conj() / terms.v_norm_squared[..., None])[:, :, None] @ terms.filters
    t = e[..., None] * overlap - (dsinr * terms.y.conj())[..., None] * terms.c
    t = (t * (2 * terms.lam_cross * terms.y)[:, :, None]).real

    matrix = np.zeros((count, 2 * users + 1, 2 * users + 1))
    up, down = slice(users), slice(users, -1)
    matrix[:, up, up] = links.eye_users - terms.lam_cross * terms.y_squared / terms.y_jj[..., None]
    matrix[:, up, down] = (
        links.eye_users * (point.mu * terms.v_norm_squared / -terms.y_jj)[..., None]
    )
    matrix[:, down, up] = t.sum(axis=1)
    # Scaling λ and μ_j together leaves beam j unchanged, which gives the derivative in μ_j.
    matrix[:, down, down] = (e * point.slack[..., None] - t.sum(axis=3)).mT
    matrix[:, up, -1] = matrix[:, down, -1] = -gamma
    matrix[:, -1, down] = point.mu
    return matrix, e


def _newton_step(
    point: DualityIterate, matrix: Reals, e: Reals, residuals: Reals, barrier: Reals
) -> Reals:
    """Return the relative changes of λ, μ, the length and s, concatenated in that order."""
    down = slice(point.lam.shape[1], -1)
    slack_step = barrier / point.mu - point.slack
    rhs = np.zeros((*matrix.shape[:2], 1))
    rhs[:, :-1, 0] = -residuals
    rhs[:, down] += e.mT @ slack_step[..., None]
    change = np.linalg.solve(matrix, rhs)[..., 0]
    return np.concatenate((change, slack_step / point.slack - change[:, down]), axis=1)


def _apply_step(
    point: DualityIterate,
    change: Reals,
    shrink: Reals,
    max_length: Reals,
    step_limits: step_size.StepLimits,
) -> DualityIterate:
    users = point.lam.shape[1]
    factors = step_limits.factors(change, shrink)
    mu = point.mu * factors[:, users : 2 * users]
    total = mu.sum(axis=1, keepdims=True)
    lam, mu = point.lam * factors[:, :users] / total, mu / total
    slack = np.minimum(point.slack * factors[:, -users:], point.slack + step_size.MAX_SLACK_STEP)
    if step_limits.renormalise:
        lam *= (np.vecdot(mu, np.exp(-slack)) / lam.sum(axis=1))[:, None]
    return DualityIterate(
        lam, mu, slack, step_size.next_length(point.length, change[:, 2 * users], max_length)
    )


def _iterate(
    links: DualityChannels,
    rays: Rays,
    step_limits: step_size.StepLimits,
    solution: RaySolution,
    solved: Flags,
) -> None:
    """Fill in `solution` and `solved` for the unsolved rays that converge with these limits."""
    active = np.flatnonzero(~solved)
    rays, links = rays[active], links[active]
    point = _initial_iterate(links, rays)
    max_length = point.length
    for _ in range(step_limits.max_steps):
        check_cancelled()
        terms = DualityTerms(links, point, step_limits.use_qr)
        targets, dbeta = rays.targets(point.length)
        residuals = np.log(
            np.concatenate((terms.uplink / targets, terms.downlink / targets), axis=1)
        )
        done = (residuals * links.signs).max(axis=1) < ACCURACY / 2
        if any_done := done.any():
            # By weak duality, no beams exceed the uplink SINRs once λ is scaled up to Σλ ≥ Σμ.
            lam_sum = np.minimum(point.lam.sum(axis=1, keepdims=True), 1)
            done &= lam_sum[:, 0] > 1 - ACCURACY / 2
            beams = terms.v * np.sqrt(terms.power_scale)[..., None]
            ceiling = terms.uplink / lam_sum * (1 + step_size.CERTIFICATE_MARGIN)
            solution.put(
                active[done],
                RaySolution(
                    beams[done], point.lam[done], ceiling[done], solution.proofs[active[done]]
                ),
            )
            solved[active[done]] = True
            if done.all():
                return
        residuals[:, : links.users] += step_size.uplink_backoff(point.lam * terms.interference)
        shrink, barrier = step_limits.shrink_and_barrier(residuals, point.mu, point.slack)
        change = _newton_step(
            point, *jacobian(links, point, terms, dbeta / targets), residuals, barrier
        )
        point = _apply_step(point, change, shrink, max_length, step_limits)
        if any_done:
            active, rays, max_length = active[~done], rays[~done], max_length[~done]
            point, links = DualityIterate(*(part[~done] for part in point)), links[~done]


def accepts(problem: Scaled, rays: Rays) -> bool:
    return problem.is_plain


def ray_ends(links: DualityChannels, rays: Rays) -> tuple[RaySolution, Flags]:
    solution = RaySolution.zeros(len(rays), *links.rows.shape[-2:])
    solved = np.zeros(len(rays), bool)
    for step_limits in step_size.STEP_LIMITS:
        if not solved.all():
            # A ray that diverges simply stays unsolved.
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                _iterate(links, rays, step_limits, solution, solved)
    return solution, solved


def solve(problem: Scaled, rays: Rays) -> tuple[RaySolution, Flags]:
    reduced = Reduced(problem)
    solution, solved = ray_ends(DualityChannels(reduced.channels), rays)
    return reduced.restore(solution), solved
