"""Newton's method on uplink-downlink duality, for networks whose beams share power limits.

Limit c is Σ_u w_u^H M_cu w_u ≤ 1, with a diagonal M_cu. User u's beam has the power p_u along
v_u = (Σ_c μ_c M_cu + Σ_{i≠u} λ_i g_ui g_ui^H)⁻¹ g_uu. At the end of the ray:

    uplink      λ_u g_uu^H v_u = β_u
    downlink    SINR_u = β_u
    limits      Σ_u w_u^H M_cu w_u = exp(−s_c)
    slackness   μ_c s_c = 0, with μ_c ≥ 0 and s_c ≥ 0

The unknowns of a step are λ, μ, p and the ray's length. The Jacobian is derived in
docs/exact-solver.md, "Newton's step with shared limits".
`duality.py` solves the special case of the paper, with one limit for each beam.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from ..network import Flags, Network, NetworkBatch, Reals, check_cancelled
from ..sets import PriceCertificate
from . import step_size
from .accuracy import ACCURACY
from .kernels import common_antennas
from .rays import Rays, RaySolution
from .scaling import Reduced, Scaled
from .shared_terms import SharedChannels, SharedIterate, SharedTerms, jacobian


def shared_channels(network: Network, draws: NetworkBatch | None = None) -> SharedChannels:
    if common_antennas.supports(network.association):
        return common_antennas.CommonChannels(network, draws)
    return SharedChannels(network, draws)


def initial_iterate(links: SharedChannels, rays: Rays) -> SharedIterate:
    """Start at the single-user limit, with equal μ. `first_terms` then rescales the powers."""
    length = rays.max_length_within(links.single_user_snr)
    target_over_snr = rays.targets(length)[0] / links.single_user_snr
    lam = step_size.INITIAL_LAM_SUM * target_over_snr / target_over_snr.sum(axis=1, keepdims=True)
    mu = np.full((len(rays), links.m_diagonals.shape[-1]), 1 / links.m_diagonals.shape[-1])
    return SharedIterate(lam, mu, lam, np.full_like(mu, step_size.INITIAL_SLACK), length)


def first_terms(
    links: SharedChannels, point: SharedIterate, use_qr: bool
) -> tuple[SharedIterate, SharedTerms]:
    """Scale the starting powers to just within the limits, and set the slacks to match."""
    terms = links.terms(point, use_qr)
    powers = point.powers * np.exp(-step_size.INITIAL_SLACK) / terms.load.max(axis=1, keepdims=True)
    terms.set_powers(links, powers)
    slack = np.minimum(-np.log(terms.load), step_size.MAX_SLACK_STEP)
    return point._replace(powers=powers, slack=slack), terms


def newton_step(
    point: SharedIterate, matrix: Reals, residuals: Reals, step_limits: step_size.StepLimits
) -> tuple[SharedIterate, Reals]:
    """Return the next λ, μ, p and s, and the change in the log of the matrix's last unknown.

    `residuals` are those of the uplinks, the loads and the downlinks, side by side.
    """
    users, duals = point.lam.shape[1], point.lam.shape[1] + point.mu.shape[1]
    shrink, barrier = step_limits.shrink_and_barrier(residuals, point.mu, point.slack)
    slack_target, right_side = barrier / point.mu, np.zeros((*matrix.shape[:2], 1))
    right_side[:, :-1, 0] = -residuals
    right_side[:, users:duals, 0] -= slack_target - point.slack
    change: np.ndarray = np.linalg.solve(matrix, right_side)[..., 0]
    slack_step = slack_target / point.slack - 1 - change[:, users:duals]
    factors = step_limits.factors(np.concatenate((change[:, :duals], slack_step), axis=1), shrink)
    most = step_size.MAX_LOG_POWER_STEP
    return point._replace(
        lam=point.lam * factors[:, :users],
        mu=point.mu * factors[:, users:duals],
        powers=point.powers * np.exp(np.clip(change[:, duals:-1], -most, most)),
        slack=np.minimum(point.slack * factors[:, duals:], point.slack + step_size.MAX_SLACK_STEP),
    ), change[:, -1]


def normalised(point: SharedIterate) -> SharedIterate:
    """Scale λ and μ together, which changes no beam, so that Σμ = 1."""
    total = point.mu.sum(axis=1, keepdims=True)
    return point._replace(lam=point.lam / total, mu=point.mu / total)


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
    rays, links = rays[active], links[active]
    point, terms = first_terms(links, initial_iterate(links, rays), step_limits.use_qr)
    max_length = point.length
    for _ in range(step_limits.max_steps):
        check_cancelled()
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
        residuals = np.concatenate((up, load + point.slack, down), axis=1)
        matrix = jacobian(links, point, terms, dbeta / targets)
        point, change = newton_step(point, matrix, residuals, step_limits)
        length = step_size.next_length(point.length, change, max_length)
        point = normalised(point)._replace(length=length)
        if any_done:
            active, rays, max_length = active[~done], rays[~done], max_length[~done]
            point, links = SharedIterate(*(part[~done] for part in point)), links[~done]
        terms = links.terms(point, step_limits.use_qr)


def ray_ends(links: SharedChannels, rays: Rays) -> tuple[RaySolution, Flags]:
    solution = RaySolution.zeros(len(rays), len(links.eye_users), links.entries)
    solved = np.zeros(len(rays), bool)
    for step_limits in step_size.SHARED_STEP_LIMITS:
        if not solved.all():
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                _iterate(links, rays, step_limits, solution, solved)
    return solution, solved


def accepts(problem: Scaled, rays: Rays) -> bool:
    return not (problem.is_plain or problem.error)


def solve(problem: Scaled, rays: Rays) -> tuple[RaySolution, Flags]:
    reduced = Reduced(problem)
    solution, solved = ray_ends(shared_channels(reduced.network), rays)
    return reduced.restore(solution), solved
