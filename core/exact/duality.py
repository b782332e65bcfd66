"""The end of a ray by Newton's method on uplink-downlink duality, batched over rays.

With unit noise and budgets, let v_j = (μ_j I + Σ_{i≠j} λ_i h_ji h_ji^H)⁻¹ h_jj, and let station j
send along v_j with power exp(−s_j). At the end of the ray:

    uplink      λ_j h_jj^H v_j = β_j
    downlink    SINR_j = β_j
    slackness   μ_j s_j = 0, with μ_j ≥ 0 and s_j ≥ 0

As in an interior-point method, μ_j s_j is led down to a small positive value. That keeps the
matrices regular when a budget does not bind. The unknowns of a step are λ, μ and the length.
docs/methods.md derives the Jacobian.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..network import Complexes, Flags, Reals, check_cancelled, squared_norm
from . import step_size
from .accuracy import ACCURACY
from .rays import RaySolution, Rays
from .scaling import Reduced, Scaled


class Point(NamedTuple):
    weights: Reals  # λ
    prices: Reals  # μ, summing to one
    slack: Reals  # s
    length: Reals


class Links:
    """Channels, with the constant arrays that every step needs."""

    def __init__(self, channels: Complexes) -> None:
        self.users, _, antennas = channels.shape
        self.columns, self.rows = np.ascontiguousarray(channels.mT), channels.conj()
        self.own, self.identity = np.eye(self.users), np.eye(antennas)
        self.cross = 1 - self.own
        self.signs = np.repeat([1.0, -1.0], self.users)  # uplink too high, downlink too low
        self.alone = squared_norm(channels).diagonal()


class Response:
    """The beams and both links' SINRs at a point. Axes: ray, station j, user i, user k.

    With A_j the matrix in v_j: `filters` is A_j⁻¹ h_jk, `coupling` is c_jik = h_ji^H A_j⁻¹ h_jk,
    `heard` is y_ji = h_ji^H v_j, and `amplify` × `squares` is q_ji, the power that i hears from j.
    """

    filters: Any

    def __init__(self, links: Links, point: Point, precise: bool) -> None:
        self.victims = point.weights[:, None] * links.cross
        loading = point.prices[..., None, None] * links.identity
        if precise:  # a square root of the matrix keeps twice the digits
            stacked = np.sqrt(self.victims)[..., None] * links.rows, np.sqrt(loading)
            root = np.linalg.inv(np.linalg.qr(np.concatenate(stacked, axis=2), mode="r"))
            self.filters = root @ (root.conj().mT @ links.columns)
        else:
            covariance = (links.columns * self.victims[:, :, None]) @ links.rows + loading
            self.filters = np.linalg.solve(covariance, links.columns)
        self.coupling = links.rows @ self.filters
        self.directions = self.filters.diagonal(0, 1, 3).mT
        self.heard = self.coupling.diagonal(0, 1, 3).mT
        self.own = self.heard.diagonal(0, 1, 2).real
        self.norms = squared_norm(self.directions)
        self.squares = np.abs(self.heard) ** 2
        self.amplify = np.exp(-point.slack) / self.norms
        self.interference = 1 + (self.amplify[:, None] @ (self.squares * links.cross))[:, 0]
        self.signal = self.amplify * self.squares.diagonal(0, 1, 2)
        self.downlink = self.signal / self.interference
        self.uplink = point.weights * self.own


def _first_guess(links: Links, rays: Rays) -> Point:
    """Start at the single-user limit, with prices on the users who come closest to it."""
    length = rays.covered_by(links.alone)
    need = rays.targets(length)[0] / links.alone
    prices = need / need.sum(axis=1, keepdims=True)
    weights = prices * need
    weights *= step_size.FIRST_WEIGHT / weights.sum(axis=1, keepdims=True)
    return Point(weights, prices, np.full_like(need, step_size.FIRST_SLACK), length)


def jacobian(links: Links, point: Point, at: Response, growth: Reals) -> tuple[Reals, Reals]:
    """The Newton matrix, and e_ji = ∂ log SINR_i / ∂ log q_ji.

    Rows: each log(uplink / β), each log(SINR / β), Σμ. Columns: log λ, log μ, the log length.
    s_j follows μ_j, with their product fixed.
    """
    count, users = point.weights.shape
    # How log SINR_i responds to |y_ji|², to log q_ji, and to log λ_k through beam j (T_jik).
    sway = links.own / at.signal[:, None] - links.cross / at.interference[:, None]
    sway *= at.amplify[..., None]
    share = sway * at.squares
    overlap = (at.directions.conj() / at.norms[..., None])[:, :, None] @ at.filters
    turn = share[..., None] * overlap - (sway * at.heard.conj())[..., None] * at.coupling
    turn = (turn * (2 * at.victims * at.heard)[:, :, None]).real

    matrix = np.zeros((count, 2 * users + 1, 2 * users + 1))
    up, down = slice(users), slice(users, -1)
    matrix[:, up, up] = links.own - at.victims * at.squares / at.own[..., None]
    matrix[:, up, down] = links.own * (point.prices * at.norms / -at.own)[..., None]
    matrix[:, down, up] = turn.sum(axis=1)
    # Scaling λ and μ_j together leaves beam j as it is, which gives the derivative in μ_j.
    matrix[:, down, down] = (share * point.slack[..., None] - turn.sum(axis=3)).mT
    matrix[:, up, -1] = matrix[:, down, -1] = -growth
    matrix[:, -1, down] = point.prices
    return matrix, share


def _newton_step(point: Point, matrix: Reals, share: Reals, errors: Reals, barrier: Reals) -> Reals:
    """The relative changes of λ, μ, the length and s, side by side."""
    down = slice(point.weights.shape[1], -1)
    loosen = barrier / point.prices - point.slack
    right = np.zeros((*matrix.shape[:2], 1))
    right[:, :-1, 0] = -errors
    right[:, down] += share.mT @ loosen[..., None]
    change = np.linalg.solve(matrix, right)[..., 0]
    return np.concatenate((change, loosen / point.slack - change[:, down]), axis=1)


def _advance(
    point: Point, change: Reals, shrink: Reals, longest: Reals, step_limits: step_size.StepLimits
) -> Point:
    users = point.weights.shape[1]
    factors = step_limits.factors(change, shrink)
    prices = point.prices * factors[:, users : 2 * users]
    total = prices.sum(axis=1, keepdims=True)
    weights, prices = point.weights * factors[:, :users] / total, prices / total
    slack = np.minimum(point.slack * factors[:, -users:], point.slack + step_size.MOST_SLACK_GAIN)
    if step_limits.anchored:
        weights *= (np.vecdot(prices, np.exp(-slack)) / weights.sum(axis=1))[:, None]
    return Point(
        weights, prices, slack, step_size.stretched(point.length, change[:, 2 * users], longest)
    )


def _iterate(
    links: Links,
    rays: Rays,
    step_limits: step_size.StepLimits,
    solution: RaySolution,
    solved: Flags,
) -> None:
    """Fill in `solution` and `solved` for the unsolved rays that converge at this pace."""
    left = np.flatnonzero(~solved)
    rays = rays[left]
    point = _first_guess(links, rays)
    longest = point.length
    for _ in range(step_limits.steps):
        check_cancelled()
        at = Response(links, point, step_limits.precise)
        targets, growth = rays.targets(point.length)
        errors = np.log(np.concatenate((at.uplink / targets, at.downlink / targets), axis=1))
        done = (errors * links.signs).max(axis=1) < ACCURACY / 2
        if finishing := done.any():
            # Weak duality: no beams exceed the uplink SINRs, once Σλ is made to reach Σμ.
            deficit = np.minimum(point.weights.sum(axis=1, keepdims=True), 1)
            done &= deficit[:, 0] > 1 - ACCURACY / 2
            beams = at.directions * np.sqrt(at.amplify)[..., None]
            ceiling = at.uplink / deficit * (1 + step_size.PROOF_ROOM)
            solution.put(
                left[done],
                RaySolution(
                    beams[done], point.weights[done], ceiling[done], solution.proofs[left[done]]
                ),
            )
            solved[left[done]] = True
            if done.all():
                return
        errors[:, : links.users] += step_size.aim_low(point.weights * at.interference)
        shrink, barrier = step_limits.plan(errors, point.prices, point.slack)
        change = _newton_step(point, *jacobian(links, point, at, growth / targets), errors, barrier)
        point = _advance(point, change, shrink, longest, step_limits)
        if finishing:
            left, rays, longest = left[~done], rays[~done], longest[~done]
            point = Point(*(part[~done] for part in point))


def accepts(problem: Scaled, rays: Rays) -> bool:
    return problem.is_plain


def solve(problem: Scaled, rays: Rays) -> tuple[RaySolution, Flags]:
    reduced = Reduced(problem)
    links, solved = Links(reduced.channels), np.zeros(len(rays), bool)
    solution = RaySolution.zeros(len(rays), *reduced.channels.shape[1:])
    for step_limits in step_size.STEP_LIMITS:
        if not solved.all():
            # A ray that diverges simply stays unsolved.
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                _iterate(links, rays, step_limits, solution, solved)
    return reduced.restore(solution), solved
