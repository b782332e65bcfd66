"""A faster form of `duality.py` for one ray of three users, in Python floats.

On matrices this small, NumPy's overhead is nearly all of the cost. With only two other users p and
q, station j's gains are ratios of short polynomials in x = λ_p/μ_j and y = λ_q/μ_j. Their
coefficients are minors of the Gram matrix of its channels. With linearly independent channels every
station can keep full power, so the slack s_j here is the excess of user j's log SINR over its
target.
"""

from contextlib import suppress
from math import exp, log
from operator import mul, neg, sub
from typing import NamedTuple

import numpy as np

from ...network import Complexes, Flags
from .. import step_size
from ..accuracy import ACCURACY
from ..rays import Rays, RaySolution
from ..scaling import Scaled

ORDERS = (
    (0, 1, 2),
    (1, 2, 0),
    (2, 0, 1),
)  # station j, then the users p and q that it interferes with
# Beyond these limits, the minors or the beams would be too imprecise for ACCURACY.
_MIN_INDEPENDENCE = 1e-5
_MAX_SNR = 1e8

WithGradient = tuple[float, float, float]  # a value, and its derivatives in log x and log y


class StationGains(NamedTuple):
    gain: WithGradient  # log μ_j h_jj^H v_j
    signal: WithGradient  # log |h_jj^H w_j|²
    leak_p: WithGradient  # |h_jp^H w_j|²
    leak_q: WithGradient
    coefficients: tuple[complex, complex, complex]  # of w_j in the basis h_jj, h_jp and h_jq


class GramMinors:
    """The minors of one station's Gram matrix, from which its gains follow for any x and y."""

    def __init__(self, gram: list[list[complex]], j: int, p: int, q: int) -> None:
        own, a, b = gram[j][j].real, gram[p][p].real, gram[q][q].real
        to_p, to_q, between = gram[p][j], gram[q][j], gram[p][q]
        self.to_p = to_p, b * to_p - between * to_q
        self.to_q = to_q, a * to_q - between.conjugate() * to_p
        minor_pq = a * b - abs(between) ** 2
        determinant = (
            own * minor_pq
            - (to_p.conjugate() * self.to_p[1] + to_q.conjugate() * self.to_q[1]).real
        )
        self.numerator = own, own * a - abs(to_p) ** 2, own * b - abs(to_q) ** 2, determinant
        self.denominator = a, b, minor_pq
        self.is_well_conditioned = (
            determinant > _MIN_INDEPENDENCE * own * a * b and max(own, a, b) < _MAX_SNR
        )

    def gains(self, x: float, y: float) -> StationGains:
        (own, minor_p, minor_q, determinant), (a, b, minor_pq) = self.numerator, self.denominator
        denominator = 1 + x * a + y * (b + x * minor_pq)
        denominator_x, denominator_y = (
            x * (a + y * minor_pq) / denominator,
            y * (b + x * minor_pq) / denominator,
        )
        gain = (own + x * minor_p + y * (minor_q + x * determinant)) / denominator
        y_p = (self.to_p[0] + y * self.to_p[1]) / denominator
        y_q = (self.to_q[0] + x * self.to_q[1]) / denominator
        # The leaks and ‖v‖² are the gain's first derivatives, so they share one mixed derivative.
        cost_p, cost_q = x * abs(y_p) ** 2, y * abs(y_q) ** 2
        mixed = 2 * (
            x * y * (self.to_p[1] * y_p.conjugate()).real / denominator - denominator_y * cost_p
        )
        norm = gain - cost_p - cost_q
        norm_x = (2 * (denominator_x - 1) * cost_p - mixed) / norm
        norm_y = (2 * (denominator_y - 1) * cost_q - mixed) / norm
        gain_x, gain_y, inverse_norm = -cost_p / gain, -cost_q / gain, norm**-0.5
        leak_p, leak_q = cost_p / (x * norm), cost_q / (y * norm)
        return StationGains(
            (log(gain), gain_x, gain_y),
            (log(gain * gain / norm), 2 * gain_x - norm_x, 2 * gain_y - norm_y),
            (leak_p, -leak_p * (2 * denominator_x + norm_x), mixed / (x * norm) - leak_p * norm_y),
            (leak_q, mixed / (y * norm) - leak_q * norm_x, -leak_q * (2 * denominator_y + norm_y)),
            (inverse_norm, -inverse_norm * x * y_p, -inverse_norm * y * y_q),
        )


def _jacobian(
    gains: list[StationGains], interference: list[float], gamma: list[float]
) -> list[list[float]]:
    """Differentiate each uplink, then each downlink log SINR in log λ, log μ and log r."""
    rows = [[0.0] * 6 + [-gamma_j] for gamma_j in gamma * 2]
    for j, p, q in ORDERS:
        rows[j][j], rows[j][3 + j] = 1.0, -1.0
        gain, signal, leak_p, leak_q, _ = gains[j]
        for row, (_, d_x, d_y), factor in (
            (rows[j], gain, 1.0),
            (rows[3 + j], signal, 1.0),
            (rows[3 + p], leak_p, -1 / interference[p]),
            (rows[3 + q], leak_q, -1 / interference[q]),
        ):
            row[p] += factor * d_x
            row[q] += factor * d_y
            row[3 + j] -= factor * (d_x + d_y)
    return rows


def _beams(channels: Complexes, gains: list[StationGains], excess: list[float]) -> Complexes:
    """Build the beams. A station whose user exceeds its target lowers its power by the excess."""
    coefficients = [[0j] * 3 for _ in range(3)]
    for j, order in enumerate(ORDERS):
        amplitude = exp(-max(excess[j], 0) / 2)
        for user, part in zip(order, gains[j].coefficients, strict=True):
            coefficients[j][user] = amplitude * part
    return (np.array(coefficients)[:, None] @ channels)[:, 0]


def _scaled_to(total: float, values: list[float]) -> list[float]:
    return [value * total / sum(values) for value in values]


def _newton(channels: Complexes, stations: list[GramMinors], ray: Rays) -> RaySolution | None:
    """Follow the steps of `duality.py` with its first step limits. Return None if they fail."""
    step_limits, users = step_size.STEP_LIMITS[0], range(3)
    single_user_snr = [station.numerator[0] for station in stations]
    length = max_length = ray.max_length_within(np.array(single_user_snr)).item()
    targets, gamma = ray.scalar_targets(length)
    mu = _scaled_to(1, [targets[j] / single_user_snr[j] for j in users])
    lam, slack = (
        _scaled_to(step_size.INITIAL_LAM_SUM, [mu_j**2 for mu_j in mu]),
        [step_size.INITIAL_SLACK] * 3,
    )
    for _ in range(step_limits.max_steps):
        gains = [stations[j].gains(lam[p] / mu[j], lam[q] / mu[j]) for j, p, q in ORDERS]
        interference = [1 + gains[q].leak_p[0] + gains[p].leak_q[0] for _, p, q in ORDERS]
        up = [gains[j].gain[0] + log(lam[j] / (mu[j] * targets[j])) for j in users]
        down = [gains[j].signal[0] - log(interference[j] * targets[j]) for j in users]
        lam_sum = min(sum(lam) / sum(mu), 1)
        if max(*up, -min(down), 1 - lam_sum) < ACCURACY / 2:
            ceiling = [
                targets[j] * exp(up[j]) * (1 + step_size.CERTIFICATE_MARGIN) / lam_sum
                for j in users
            ]
            dual_parts = np.array([lam]), np.array([ceiling]), np.empty(1, object)
            return RaySolution(_beams(channels, gains, down)[None], *dual_parts)

        error = max(map(abs, [*up, *map(sub, down, slack)]))
        shrink = min(
            max(step_limits.shrink_per_residual * error, step_size.MIN_SHRINK),
            step_limits.shrink_cap,
        )
        gap = sum(map(mul, mu, slack)) * min(shrink, step_limits.barrier_cap)
        slack_target = [max(gap, step_size.FINAL_GAP) / (3 * mu_j) for mu_j in mu]
        rows = [*_jacobian(gains, interference, gamma), [0.0, 0.0, 0.0, *mu, 0.0]]
        for j in users:
            rows[3 + j][3 + j] += slack[j]
        rhs = [*map(neg, up), *map(sub, slack_target, down), 1 - sum(mu)]
        *change, length_step = np.linalg.solve(rows, rhs).tolist()
        change += [slack_target[j] / slack[j] - 1 - change[3 + j] for j in users]
        values = [
            value * min(max(1 + step, shrink), step_limits.max_growth)
            for value, step in zip(lam + mu + slack, change, strict=True)
        ]
        lam, mu, slack = values[:3], values[3:6], values[6:]
        length = min(
            length
            * exp(
                min(max(length_step, -step_size.MAX_LOG_LENGTH_STEP), step_size.MAX_LOG_LENGTH_STEP)
            ),
            max_length,
        )
        targets, gamma = ray.scalar_targets(length)
    return None


def accepts(problem: Scaled, rays: Rays) -> bool:
    return problem.is_plain and rays.direction.shape == (1, 3)


def solve(problem: Scaled, ray: Rays) -> tuple[RaySolution, Flags]:
    grams = (problem.channels.conj() @ problem.channels.mT).tolist()
    stations, solution = (
        [GramMinors(gram, *order) for gram, order in zip(grams, ORDERS, strict=True)],
        None,
    )
    if all(station.is_well_conditioned for station in stations):
        with suppress(ArithmeticError, ValueError):  # a diverging ray stays unsolved
            solution = _newton(problem.channels, stations, ray)
    return solution or problem.zero_solution(1), np.array([solution is not None])
