"""Newton's method on duality, where beams share limits. `duality` is the paper's case of it.

Limit c is Σ_u w_u^H M_cu w_u ≤ 1, with a diagonal M_cu. User u's beam has the power p_u along
v_u = (Σ_c μ_c M_cu + Σ_{i≠u} λ_i g_ui g_ui^H)⁻¹ g_uu. At the end of the ray:

    uplink      λ_u g_uu^H v_u = β_u
    downlink    SINR_u = β_u
    limits      Σ_u w_u^H M_cu w_u = exp(−s_c)
    slackness   μ_c s_c = 0, with μ_c ≥ 0 and s_c ≥ 0

The unknowns of a step are λ, μ, p and the length. docs/methods.md derives the Jacobian.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..network import Flags, Network, Reals, check_cancelled, squared_norm
from ..sets import PriceCertificate, shared_budgets
from . import step_size
from .accuracy import ACCURACY
from .rays import RaySolution, Rays
from .scaling import Reduced, Scaled

_NO_LOAD = 1e-30  # keeps the logarithm of an antenna that reaches nobody finite


class Unknowns(NamedTuple):
    weights: Reals  # λ
    prices: Reals  # μ, summing to one
    powers: Reals  # p
    slack: Reals  # s
    length: Reals


class SharedLinks:
    """A scaled network, with the constant arrays that every step needs."""

    def __init__(self, network: Network) -> None:
        association, self.limits = network.association, shared_budgets(network).limits
        self.columns, self.rows = np.ascontiguousarray(network.links.mT), network.links.conj()
        self.own, self.identity = np.eye(network.users), np.eye(network.links.shape[2])
        self.cross, self.alone = 1 - self.own, network.alone
        shares = self.limits.covers / self.limits.sizes[:, None, None]
        self.shares = np.moveaxis(association.spread(shares), 0, -1)  # M_cu's diagonal: [u, :, c]
        self.unused = 1.0 * ~self.shares.any(axis=-1)  # keeps A_u regular on others' stations
        self.has_prices = association.joint or network.antenna_power is not None


class SharedResponse:
    """The beams and both links' SINRs. Axes: ray, user u, and then a user, an entry or a limit.

    With A_u the matrix in v_u: `filters` is A_u⁻¹ g_uk, and `heard` is y_ui = g_ui^H v_u.
    """

    def __init__(self, links: SharedLinks, point: Unknowns, precise: bool) -> None:
        self.victims = point.weights[:, None] * links.cross
        diagonal = (links.shares @ point.prices[:, None, :, None])[..., 0] + links.unused
        loading = diagonal[..., None] * links.identity
        if precise:  # a square root of the matrix keeps twice the digits
            stacked = np.sqrt(self.victims)[..., None] * links.rows, np.sqrt(loading)
            root = np.linalg.inv(np.linalg.qr(np.concatenate(stacked, axis=2), mode="r"))
            self.inverse = lambda right: root @ (root.conj().mT @ right)
        else:
            covariance = (links.columns * self.victims[:, :, None]) @ links.rows + loading
            self.inverse = np.linalg.inv(covariance).__matmul__
        self.filters = self.inverse(links.columns)
        self.directions = self.filters.diagonal(0, 1, 3).mT
        self.heard = (links.rows @ self.directions[..., None])[..., 0]
        self.own = self.heard.diagonal(0, 1, 2).real
        self.norms, self.squares = squared_norm(self.directions), np.abs(self.heard) ** 2
        self.usage = (np.abs(self.directions[:, :, None]) ** 2 @ links.shares)[:, :, 0]
        self.uplink = point.weights * self.own
        self.send(links, point.powers)

    def send(self, links: SharedLinks, powers: Reals) -> None:
        self.amplify = powers / self.norms
        self.interference = 1 + (self.amplify[:, None] @ (self.squares * links.cross))[:, 0]
        self.signal = self.amplify * self.squares.diagonal(0, 1, 2)
        self.downlink = self.signal / self.interference
        self.load = (self.amplify[:, None] @ self.usage)[:, 0] + _NO_LOAD


def _first_guess(links: SharedLinks, rays: Rays) -> Unknowns:
    """Start at the single-user limit, with equal prices, and half of each limit in use."""
    length = rays.covered_by(links.alone)
    need = rays.targets(length)[0] / links.alone
    weights = step_size.FIRST_WEIGHT * need / need.sum(axis=1, keepdims=True)
    prices = np.full((len(rays), links.shares.shape[-1]), 1 / links.shares.shape[-1])
    return Unknowns(weights, prices, weights, np.full_like(prices, step_size.FIRST_SLACK), length)


def jacobian(links: SharedLinks, point: Unknowns, at: SharedResponse, growth: Reals) -> Reals:
    """The Newton matrix. s_c follows μ_c, with their product fixed.

    Rows: each log(uplink / β), each log load + s, each log(SINR / β), Σμ.
    Columns: log λ, log μ, log p, the log length.
    """
    (count, users), limits = point.weights.shape, point.prices.shape[1]
    # How v_u moves with each log λ and log μ, and with it y_ui, log ‖v_u‖² and each load.
    covered = at.directions[..., None] * links.shares
    by_weights = at.filters * (at.victims * at.heard)[:, :, None]
    dv = -np.concatenate((by_weights, at.inverse(covered) * point.prices[:, None, None]), axis=3)
    dy = links.rows @ dv
    dnorm = 2 * (at.directions.conj()[:, :, None] @ dv)[:, :, 0].real / at.norms[..., None]
    dusage = 2 * (covered.conj().mT @ dv).real
    # How log SINR_i responds to |y_ui|², and log load_c to what beam u uses of it.
    sway = links.own / at.signal[:, None] - links.cross / at.interference[:, None]
    sway *= at.amplify[..., None]
    strain = at.amplify[..., None] / at.load[:, None]
    share, part = (sway * at.squares).mT, (strain * at.usage).mT

    duals = users + limits
    matrix = np.zeros((count, duals + users + 1, duals + users + 1))
    up, load, down = slice(users), slice(users, duals), slice(duals, -1)
    matrix[:, up, :duals] = dy.diagonal(0, 1, 2).mT.real / at.own[..., None]
    matrix[:, up, up] += links.own
    matrix[:, load, :duals] = (strain[..., None] * dusage).sum(axis=1) - part @ dnorm
    matrix[:, load, load] -= np.eye(limits) * point.slack[:, None]
    turn = 2 * ((sway * at.heard.conj())[..., None] * dy).real.sum(axis=1)
    matrix[:, down, :duals] = turn - share @ dnorm
    matrix[:, load, down], matrix[:, down, down] = part, share
    matrix[:, up, -1] = matrix[:, down, -1] = -growth
    matrix[:, -1, load] = point.prices
    return matrix


def _advance(
    point: Unknowns,
    change: Reals,
    aims: Reals,
    shrink: Reals,
    longest: Reals,
    step_limits: step_size.StepLimits,
) -> Unknowns:
    users, duals = point.weights.shape[1], point.weights.shape[1] + point.prices.shape[1]
    loosen = aims / point.slack - 1 - change[:, users:duals]
    factors = step_limits.factors(np.concatenate((change[:, :duals], loosen), axis=1), shrink)
    prices = point.prices * factors[:, users:duals]
    total = prices.sum(axis=1, keepdims=True)
    weights, prices = point.weights * factors[:, :users] / total, prices / total
    slack = np.minimum(point.slack * factors[:, duals:], point.slack + step_size.MOST_SLACK_GAIN)
    powers = point.powers * np.exp(
        np.clip(change[:, duals:-1], -step_size.MOST_LOUDER, step_size.MOST_LOUDER)
    )
    return Unknowns(
        weights, prices, powers, slack, step_size.stretched(point.length, change[:, -1], longest)
    )


def _ends(links: SharedLinks, point: Unknowns, at: SharedResponse, done: Flags) -> RaySolution:
    """Weak duality: no beams exceed the uplink SINRs, once Σλ is made to reach Σμ."""
    deficit = np.minimum(point.weights.sum(axis=1, keepdims=True), 1)
    weights = (point.weights / deficit * (1 + step_size.PROOF_ROOM / 2))[done]
    proofs: Any = [None] * len(weights)
    if links.has_prices:
        prices = map(links.limits.prices, point.prices[done] / links.limits.sizes)
        proofs = [PriceCertificate(own, *pair) for own, pair in zip(weights, prices, strict=True)]
    amplify = at.amplify / np.maximum(at.load.max(axis=1, keepdims=True), 1)
    beams = at.directions * np.sqrt(amplify)[..., None]
    ceiling = at.uplink / deficit * (1 + step_size.PROOF_ROOM)
    return RaySolution(beams[done], weights, ceiling[done], np.array(proofs, object))


def _iterate(
    links: SharedLinks,
    rays: Rays,
    step_limits: step_size.StepLimits,
    solution: RaySolution,
    solved: Flags,
) -> None:
    """Fill in `solution` and `solved` for the unsolved rays that converge at this pace."""
    left = np.flatnonzero(~solved)
    rays, users = rays[left], len(links.own)
    point = _first_guess(links, rays)
    longest = point.length
    for step in range(step_limits.steps):
        check_cancelled()
        at = SharedResponse(links, point, step_limits.precise)
        if not step:
            louder = np.exp(-step_size.FIRST_SLACK) / at.load.max(axis=1, keepdims=True)
            point = point._replace(powers=point.powers * louder)
            at.send(links, point.powers)
            point = point._replace(slack=np.minimum(-np.log(at.load), step_size.MOST_SLACK_GAIN))
        targets, growth = rays.targets(point.length)
        up, down, load = np.log(at.uplink / targets), np.log(at.downlink / targets), np.log(at.load)
        short = np.maximum(load.max(axis=1), 0) - down.min(axis=1)
        worst = np.maximum(np.maximum(up.max(axis=1), short), 1 - point.weights.sum(axis=1))
        if finishing := (done := worst < ACCURACY / 2).any():
            solution.put(left[done], _ends(links, point, at, done))
            solved[left[done]] = True
            if done.all():
                return
        up += step_size.aim_low(point.weights * at.interference)
        errors = np.concatenate((up, load + point.slack, down, np.zeros((len(up), 1))), axis=1)
        shrink, barrier = step_limits.plan(errors, point.prices, point.slack)
        aims = barrier / point.prices
        errors[:, users : -users - 1] += aims - point.slack
        matrix = jacobian(links, point, at, growth / targets)
        change = np.linalg.solve(matrix, -errors[..., None])[..., 0]
        point = _advance(point, change, aims, shrink, longest, step_limits)
        if finishing:
            left, rays, longest = left[~done], rays[~done], longest[~done]
            point = Unknowns(*(part[~done] for part in point))


def accepts(problem: Scaled, rays: Rays) -> bool:
    return not (problem.is_plain or problem.error)


def solve(problem: Scaled, rays: Rays) -> tuple[RaySolution, Flags]:
    reduced = Reduced(problem)
    links, solved = SharedLinks(reduced.network), np.zeros(len(rays), bool)
    solution = RaySolution.zeros(len(rays), *reduced.network.direct.shape)
    for step_limits in step_size.SHARED_STEP_LIMITS:
        if not solved.all():
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                _iterate(links, rays, step_limits, solution, solved)
    return reduced.restore(solution), solved
