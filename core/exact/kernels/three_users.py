"""A kernel for `duality`: one ray of three users, in Python floats.

On matrices this small, NumPy's overhead is nearly all of the cost. With two other users, a
station's response is a ratio of short polynomials in x = λ_p/μ_j and y = λ_q/μ_j, whose
coefficients are minors of its channels' Gram matrix. Independent channels let every station keep
full power, so the slack s_j here is its user's excess in log SINR.
"""

from contextlib import suppress
from math import exp, log
from operator import mul, neg, sub
from typing import NamedTuple

import numpy as np

from ...network import Complexes, Flags
from .. import step_size
from ..accuracy import ACCURACY
from ..rays import RaySolution, Rays
from ..scaling import Scaled

ORDERS = ((0, 1, 2), (1, 2, 0), (2, 0, 1))  # station j, then the users p and q whom it disturbs
# Past these, the minors or the beams would lose the digits that ACCURACY needs.
_LEAST_INDEPENDENCE = 1e-5
_MOST_SNR = 1e8

Sloped = tuple[float, float, float]  # a value, and its derivatives in log x and log y


class Gains(NamedTuple):
    gain: Sloped  # log μ_j h_jj^H v_j
    signal: Sloped  # log |h_jj^H w_j|²
    leak_p: Sloped  # |h_jp^H w_j|²
    leak_q: Sloped
    mixture: tuple[complex, complex, complex]  # w_j in terms of h_jj, h_jp and h_jq


class Minors:
    def __init__(self, gram: list[list[complex]], j: int, p: int, q: int) -> None:
        own, a, b = gram[j][j].real, gram[p][p].real, gram[q][q].real
        to_p, to_q, between = gram[p][j], gram[q][j], gram[p][q]
        self.to_p = to_p, b * to_p - between * to_q
        self.to_q = to_q, a * to_q - between.conjugate() * to_p
        area = a * b - abs(between) ** 2
        volume = (
            own * area - (to_p.conjugate() * self.to_p[1] + to_q.conjugate() * self.to_q[1]).real
        )
        self.above = own, own * a - abs(to_p) ** 2, own * b - abs(to_q) ** 2, volume
        self.below = a, b, area
        self.regular = volume > _LEAST_INDEPENDENCE * own * a * b and max(own, a, b) < _MOST_SNR

    def respond(self, x: float, y: float) -> Gains:
        (own, past_p, past_q, volume), (a, b, area) = self.above, self.below
        below = 1 + x * a + y * (b + x * area)
        below_x, below_y = x * (a + y * area) / below, y * (b + x * area) / below
        gain = (own + x * past_p + y * (past_q + x * volume)) / below
        heard_p = (self.to_p[0] + y * self.to_p[1]) / below
        heard_q = (self.to_q[0] + x * self.to_q[1]) / below
        # The leaks and ‖v‖² are the gain's first derivatives, so they share one mixed derivative.
        cost_p, cost_q = x * abs(heard_p) ** 2, y * abs(heard_q) ** 2
        mixed = 2 * (x * y * (self.to_p[1] * heard_p.conjugate()).real / below - below_y * cost_p)
        norm = gain - cost_p - cost_q
        norm_x = (2 * (below_x - 1) * cost_p - mixed) / norm
        norm_y = (2 * (below_y - 1) * cost_q - mixed) / norm
        gain_x, gain_y, size = -cost_p / gain, -cost_q / gain, norm**-0.5
        leak_p, leak_q = cost_p / (x * norm), cost_q / (y * norm)
        return Gains(
            (log(gain), gain_x, gain_y),
            (log(gain * gain / norm), 2 * gain_x - norm_x, 2 * gain_y - norm_y),
            (leak_p, -leak_p * (2 * below_x + norm_x), mixed / (x * norm) - leak_p * norm_y),
            (leak_q, mixed / (y * norm) - leak_q * norm_x, -leak_q * (2 * below_y + norm_y)),
            (size, -size * x * heard_p, -size * y * heard_q),
        )


def _jacobian(at: list[Gains], heard: list[float], growth: list[float]) -> list[list[float]]:
    """Rows: each uplink, then each downlink log SINR. Columns: log λ, log μ, the log length."""
    rows = [[0.0] * 6 + [-rate] for rate in growth * 2]
    for j, p, q in ORDERS:
        rows[j][j], rows[j][3 + j] = 1.0, -1.0
        gain, signal, leak_p, leak_q, _ = at[j]
        for row, (_, in_x, in_y), factor in (
            (rows[j], gain, 1.0),
            (rows[3 + j], signal, 1.0),
            (rows[3 + p], leak_p, -1 / heard[p]),
            (rows[3 + q], leak_q, -1 / heard[q]),
        ):
            row[p] += factor * in_x
            row[q] += factor * in_y
            row[3 + j] -= factor * (in_x + in_y)
    return rows


def _beams(channels: Complexes, at: list[Gains], excess: list[float]) -> Complexes:
    """A station whose user has SINR to spare turns its power down by that much."""
    mixtures = [[0j] * 3 for _ in range(3)]
    for j, order in enumerate(ORDERS):
        amplitude = exp(-max(excess[j], 0) / 2)
        for user, part in zip(order, at[j].mixture, strict=True):
            mixtures[j][user] = amplitude * part
    return (np.array(mixtures)[:, None] @ channels)[:, 0]


def _scaled_to(total: float, values: list[float]) -> list[float]:
    return [value * total / sum(values) for value in values]


def _newton(channels: Complexes, stations: list[Minors], ray: Rays) -> RaySolution | None:
    """Step for step as in `duality`, at its first pace."""
    step_limits, alone, users = (
        step_size.STEP_LIMITS[0],
        [station.above[0] for station in stations],
        range(3),
    )
    length = longest = ray.covered_by(np.array(alone)).item()
    targets, growth = ray.scalar_targets(length)
    prices = _scaled_to(1, [targets[j] / alone[j] for j in users])
    weights, slack = (
        _scaled_to(step_size.FIRST_WEIGHT, [price**2 for price in prices]),
        [step_size.FIRST_SLACK] * 3,
    )
    for _ in range(step_limits.steps):
        at = [
            stations[j].respond(weights[p] / prices[j], weights[q] / prices[j])
            for j, p, q in ORDERS
        ]
        heard = [1 + at[q].leak_p[0] + at[p].leak_q[0] for _, p, q in ORDERS]
        up = [at[j].gain[0] + log(weights[j] / (prices[j] * targets[j])) for j in users]
        down = [at[j].signal[0] - log(heard[j] * targets[j]) for j in users]
        deficit = min(sum(weights) / sum(prices), 1)
        if max(*up, -min(down), 1 - deficit) < ACCURACY / 2:
            ceiling = [
                targets[j] * exp(up[j]) * (1 + step_size.PROOF_ROOM) / deficit for j in users
            ]
            evidence = np.array([weights]), np.array([ceiling]), np.empty(1, object)
            return RaySolution(_beams(channels, at, down)[None], *evidence)

        error = max(map(abs, [*up, *map(sub, down, slack)]))
        shrink = min(
            max(step_limits.caution * error, step_size.LEAST_SHRINK), step_limits.shrink_cap
        )
        gap = sum(map(mul, prices, slack)) * min(shrink, step_limits.barrier_cap)
        aims = [max(gap, step_size.LAST_GAP) / (3 * price) for price in prices]
        rows = [*_jacobian(at, heard, growth), [0.0, 0.0, 0.0, *prices, 0.0]]
        for j in users:
            rows[3 + j][3 + j] += slack[j]
        right = [*map(neg, up), *map(sub, aims, down), 1 - sum(prices)]
        *change, stretch = np.linalg.solve(rows, right).tolist()
        change += [aims[j] / slack[j] - 1 - change[3 + j] for j in users]
        values = [
            value * min(max(1 + step, shrink), step_limits.growth)
            for value, step in zip(weights + prices + slack, change, strict=True)
        ]
        weights, prices, slack = values[:3], values[3:6], values[6:]
        length = min(
            length * exp(min(max(stretch, -step_size.MOST_STRETCH), step_size.MOST_STRETCH)),
            longest,
        )
        targets, growth = ray.scalar_targets(length)
    return None


def accepts(problem: Scaled, rays: Rays) -> bool:
    return problem.is_plain and rays.direction.shape == (1, 3)


def solve(problem: Scaled, ray: Rays) -> tuple[RaySolution, Flags]:
    grams = (problem.channels.conj() @ problem.channels.mT).tolist()
    stations, end = [Minors(gram, *order) for gram, order in zip(grams, ORDERS, strict=True)], None
    if all(station.regular for station in stations):
        with suppress(ArithmeticError, ValueError):  # it diverged
            end = _newton(problem.channels, stations, ray)
    return end or problem.zero_solution(1), np.array([end is not None])
