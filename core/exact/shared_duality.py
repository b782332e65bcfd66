"""Newton's method on uplink-downlink duality, for networks whose beams share power limits.

Limit c is Σ_u w_u^H M_cu w_u ≤ 1, with a diagonal M_cu. User u's beam has the power p_u along
v_u = (Σ_c μ_c M_cu + Σ_{i≠u} λ_i g_ui g_ui^H)⁻¹ g_uu. At the end of the ray:

    uplink      λ_u g_uu^H v_u = β_u
    downlink    SINR_u = β_u
    limits      Σ_u w_u^H M_cu w_u = exp(−s_c)
    slackness   μ_c s_c = 0, with μ_c ≥ 0 and s_c ≥ 0

The unknowns of a step are λ, μ, p and the ray's length. "Newton's step" in docs/networks.md derives
the Jacobian. `duality.py` solves the special case of the paper, with one limit for each beam.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..network import Flags, Network, Reals, check_cancelled, squared_norm
from ..sets import PriceCertificate, shared_budgets
from . import step_size
from .accuracy import ACCURACY
from .rays import Rays, RaySolution
from .scaling import Reduced, Scaled

_MIN_LOAD = 1e-30  # keeps the log load finite for an antenna that reaches no user


class SharedIterate(NamedTuple):
    lam: Reals  # λ, the multipliers of the SINR constraints
    mu: Reals  # μ, the multipliers of the power limits, which sum to one
    powers: Reals  # p
    slack: Reals  # s
    length: Reals


class SharedChannels:
    """A scaled network, with the constant arrays that every step needs."""

    def __init__(self, network: Network) -> None:
        association, self.limits = network.association, shared_budgets(network).limits
        self.columns, self.rows = np.ascontiguousarray(network.links.mT), network.links.conj()
        self.eye_users, self.eye_antennas = np.eye(network.users), np.eye(network.links.shape[2])
        self.cross, self.single_user_snr = 1 - self.eye_users, network.alone
        m_diagonals = self.limits.covers / self.limits.sizes[:, None, None]
        self.m_diagonals = np.moveaxis(
            association.per_beam_entry(m_diagonals), 0, -1
        )  # indexed [u, :, c]
        # A one on the entries that no limit covers keeps A_u invertible.
        self.unused = 1.0 * ~self.m_diagonals.any(axis=-1)
        self.needs_full_certificate = association.joint or network.antenna_power is not None


class SharedTerms:
    """The beams and the uplink and downlink SINRs at one iterate.

    The axes are ray, user u, and then a user, a beam entry or a limit. With A_u the matrix that is
    inverted in v_u, `filters` is A_u⁻¹ g_uk, `y` is g_ui^H v_u, and `usage` is v_u^H M_cu v_u.
    `load` is the fraction of each limit that the beams use.
    """

    def __init__(self, links: SharedChannels, point: SharedIterate, use_qr: bool) -> None:
        self.lam_cross = point.lam[:, None] * links.cross
        diagonal = (links.m_diagonals @ point.mu[:, None, :, None])[..., 0] + links.unused
        loading = diagonal[..., None] * links.eye_antennas
        if use_qr:  # factoring a square root of A_u keeps twice as many digits
            stacked = np.sqrt(self.lam_cross)[..., None] * links.rows, np.sqrt(loading)
            r_inverse = np.linalg.inv(np.linalg.qr(np.concatenate(stacked, axis=2), mode="r"))
            self.apply_inverse = lambda rhs: r_inverse @ (r_inverse.conj().mT @ rhs)
        else:
            covariance = (links.columns * self.lam_cross[:, :, None]) @ links.rows + loading
            self.apply_inverse = np.linalg.inv(covariance).__matmul__
        self.filters = self.apply_inverse(links.columns)
        self.v = self.filters.diagonal(0, 1, 3).mT
        self.y = (links.rows @ self.v[..., None])[..., 0]
        self.y_uu = self.y.diagonal(0, 1, 2).real
        self.v_norm_squared, self.y_squared = squared_norm(self.v), np.abs(self.y) ** 2
        self.usage = (np.abs(self.v[:, :, None]) ** 2 @ links.m_diagonals)[:, :, 0]
        self.uplink = point.lam * self.y_uu
        self.set_powers(links, point.powers)

    def set_powers(self, links: SharedChannels, powers: Reals) -> None:
        self.power_scale = powers / self.v_norm_squared
        self.interference = 1 + (self.power_scale[:, None] @ (self.y_squared * links.cross))[:, 0]
        self.signal = self.power_scale * self.y_squared.diagonal(0, 1, 2)
        self.downlink = self.signal / self.interference
        self.load = (self.power_scale[:, None] @ self.usage)[:, 0] + _MIN_LOAD


def _initial_iterate(links: SharedChannels, rays: Rays) -> SharedIterate:
    """Start at the single-user limit, with equal μ. `_iterate` then rescales the powers."""
    length = rays.max_length_within(links.single_user_snr)
    target_over_snr = rays.targets(length)[0] / links.single_user_snr
    lam = step_size.INITIAL_LAM_SUM * target_over_snr / target_over_snr.sum(axis=1, keepdims=True)
    mu = np.full((len(rays), links.m_diagonals.shape[-1]), 1 / links.m_diagonals.shape[-1])
    return SharedIterate(lam, mu, lam, np.full_like(mu, step_size.INITIAL_SLACK), length)


def jacobian(
    links: SharedChannels, point: SharedIterate, terms: SharedTerms, gamma: Reals
) -> Reals:
    """Return the Newton matrix. The slack s_c is eliminated by holding μ_c s_c fixed.

    The rows are each log(uplink / β), each log load + s, each log(SINR / β), and Σμ. The columns
    are log λ, log μ, log p and log r.
    """
    (count, users), limits = point.lam.shape, point.mu.shape[1]
    # The derivatives of v_u in each log λ and log μ, and from them those of y_ui, log ‖v_u‖² and
    # each beam's usage of each limit.
    m_v = terms.v[..., None] * links.m_diagonals
    dv_dlam = terms.filters * (terms.lam_cross * terms.y)[:, :, None]
    dv = -np.concatenate((dv_dlam, terms.apply_inverse(m_v) * point.mu[:, None, None]), axis=3)
    dy = links.rows @ dv
    dnorm = 2 * (terms.v.conj()[:, :, None] @ dv)[:, :, 0].real / terms.v_norm_squared[..., None]
    dusage = 2 * (m_v.conj().mT @ dv).real
    # dsinr is ∂ log SINR_i / ∂|y_ui|², and dload is ∂ log load_c / ∂(v_u^H M_cu v_u).
    dsinr = links.eye_users / terms.signal[:, None] - links.cross / terms.interference[:, None]
    dsinr *= terms.power_scale[..., None]
    dload = terms.power_scale[..., None] / terms.load[:, None]
    e, load_share = (dsinr * terms.y_squared).mT, (dload * terms.usage).mT

    duals = users + limits
    matrix = np.zeros((count, duals + users + 1, duals + users + 1))
    up, load, down = slice(users), slice(users, duals), slice(duals, -1)
    matrix[:, up, :duals] = dy.diagonal(0, 1, 2).mT.real / terms.y_uu[..., None]
    matrix[:, up, up] += links.eye_users
    matrix[:, load, :duals] = (dload[..., None] * dusage).sum(axis=1) - load_share @ dnorm
    matrix[:, load, load] -= np.eye(limits) * point.slack[:, None]
    through_y = 2 * ((dsinr * terms.y.conj())[..., None] * dy).real.sum(axis=1)
    matrix[:, down, :duals] = through_y - e @ dnorm
    matrix[:, load, down], matrix[:, down, down] = load_share, e
    matrix[:, up, -1] = matrix[:, down, -1] = -gamma
    matrix[:, -1, load] = point.mu
    return matrix


def _apply_step(
    point: SharedIterate,
    change: Reals,
    slack_target: Reals,
    shrink: Reals,
    max_length: Reals,
    step_limits: step_size.StepLimits,
) -> SharedIterate:
    users, duals = point.lam.shape[1], point.lam.shape[1] + point.mu.shape[1]
    slack_step = slack_target / point.slack - 1 - change[:, users:duals]
    factors = step_limits.factors(np.concatenate((change[:, :duals], slack_step), axis=1), shrink)
    mu = point.mu * factors[:, users:duals]
    total = mu.sum(axis=1, keepdims=True)
    lam, mu = point.lam * factors[:, :users] / total, mu / total
    slack = np.minimum(point.slack * factors[:, duals:], point.slack + step_size.MAX_SLACK_STEP)
    powers = point.powers * np.exp(
        np.clip(change[:, duals:-1], -step_size.MAX_LOG_POWER_STEP, step_size.MAX_LOG_POWER_STEP)
    )
    return SharedIterate(
        lam, mu, powers, slack, step_size.next_length(point.length, change[:, -1], max_length)
    )


def _solution_at(
    links: SharedChannels, point: SharedIterate, terms: SharedTerms, done: Flags
) -> RaySolution:
    """Return the solution of the rays that are `done`.

    By weak duality, no beams exceed the uplink SINRs once λ is scaled up to Σλ ≥ Σμ.
    """
    lam_sum = np.minimum(point.lam.sum(axis=1, keepdims=True), 1)
    lam = (point.lam / lam_sum * (1 + step_size.CERTIFICATE_MARGIN / 2))[done]
    proofs: Any = [None] * len(lam)
    if links.needs_full_certificate:
        multipliers = map(links.limits.prices, point.mu[done] / links.limits.sizes)
        proofs = [PriceCertificate(row, *pair) for row, pair in zip(lam, multipliers, strict=True)]
    power_scale = terms.power_scale / np.maximum(terms.load.max(axis=1, keepdims=True), 1)
    beams = terms.v * np.sqrt(power_scale)[..., None]
    ceiling = terms.uplink / lam_sum * (1 + step_size.CERTIFICATE_MARGIN)
    return RaySolution(beams[done], lam, ceiling[done], np.array(proofs, object))


def _iterate(
    links: SharedChannels,
    rays: Rays,
    step_limits: step_size.StepLimits,
    solution: RaySolution,
    solved: Flags,
) -> None:
    """Fill in `solution` and `solved` for the unsolved rays that converge with these limits."""
    active = np.flatnonzero(~solved)
    rays, users = rays[active], len(links.eye_users)
    point = _initial_iterate(links, rays)
    max_length = point.length
    for step in range(step_limits.max_steps):
        check_cancelled()
        terms = SharedTerms(links, point, step_limits.use_qr)
        if not step:
            factor = np.exp(-step_size.INITIAL_SLACK) / terms.load.max(axis=1, keepdims=True)
            point = point._replace(powers=point.powers * factor)
            terms.set_powers(links, point.powers)
            point = point._replace(slack=np.minimum(-np.log(terms.load), step_size.MAX_SLACK_STEP))
        targets, dbeta = rays.targets(point.length)
        up, down = np.log(terms.uplink / targets), np.log(terms.downlink / targets)
        load = np.log(terms.load)
        shortfall = np.maximum(load.max(axis=1), 0) - down.min(axis=1)
        worst = np.maximum(np.maximum(up.max(axis=1), shortfall), 1 - point.lam.sum(axis=1))
        if any_done := (done := worst < ACCURACY / 2).any():
            solution.put(active[done], _solution_at(links, point, terms, done))
            solved[active[done]] = True
            if done.all():
                return
        up += step_size.uplink_backoff(point.lam * terms.interference)
        residuals = np.concatenate((up, load + point.slack, down, np.zeros((len(up), 1))), axis=1)
        shrink, barrier = step_limits.shrink_and_barrier(residuals, point.mu, point.slack)
        slack_target = barrier / point.mu
        residuals[:, users : -users - 1] += slack_target - point.slack
        matrix = jacobian(links, point, terms, dbeta / targets)
        change = np.linalg.solve(matrix, -residuals[..., None])[..., 0]
        point = _apply_step(point, change, slack_target, shrink, max_length, step_limits)
        if any_done:
            active, rays, max_length = active[~done], rays[~done], max_length[~done]
            point = SharedIterate(*(part[~done] for part in point))


def accepts(problem: Scaled, rays: Rays) -> bool:
    return not (problem.is_plain or problem.error)


def solve(problem: Scaled, rays: Rays) -> tuple[RaySolution, Flags]:
    reduced = Reduced(problem)
    links, solved = SharedChannels(reduced.network), np.zeros(len(rays), bool)
    solution = RaySolution.zeros(len(rays), *reduced.network.direct.shape)
    for step_limits in step_size.SHARED_STEP_LIMITS:
        if not solved.all():
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                _iterate(links, rays, step_limits, solution, solved)
    return reduced.restore(solution), solved
