"""Worst-case robust beamforming: the beams that meet a user's target despite any CSI error.

See docs/methods.md, "General networks".
"""

from math import hypot

import numpy as np

from ..network import Complexes, Network, Reals, squared_norm
from .cone import SinrCone, least_multiplier
from .rows import ConicConstraint


def worst_case_signal_row(
    values: Reals, columns: np.ndarray, norm_column: int, g: float, error: float, beta: float
) -> ConicConstraint:
    """The row g (Re a − ε n) / √β. `values` and `columns` give Re a, and n bounds ‖w‖."""
    return ConicConstraint.of(
        np.append(values, -error)[None] * g / beta**0.5, np.append(columns, norm_column)[None]
    )


def _shrink_factors(along: float, across: float, m: float, error: float) -> tuple[float, float]:
    """The factors on a beam's two components that minimise ½‖w − y‖² + m (|a| + ε‖w‖).

    `along` and `across` are the norms of y's components along the channel and orthogonal to it.
    This is soft thresholding: |a| falls by m, and then ‖w‖ by εm, and each stops at zero.
    """
    remaining = max(along - m, 0.0)
    norm = hypot(remaining, across)
    shrink = max(1 - error * m / norm, 0.0) if norm else 0.0
    return (shrink * remaining / along if along else 0.0), shrink


class RobustCone(SinrCone):
    """User i's cone under CSI error: g_i (a_i − ε‖w_i‖) ≥ √β_i s.

    Here s = (1 + Σ_{j≠i} g_j² (|a_j| + ε‖w_j‖)²)^½, and ε is the relative CSI error. The other
    symbols are those of `SinrCone`.
    """

    def __init__(
        self, user: int, incoming: Complexes, noise: float, target: float, error: float
    ) -> None:
        super().__init__(user, incoming, noise, target)
        self.error = error

    def _worst_amplitudes(self, x: Complexes) -> Reals:
        """The worst case of each a_j."""
        a, deviation, i = self.components(x), self.error * np.sqrt(squared_norm(x)), self.user
        worst = np.abs(a) + deviation
        worst[i] = a[i].real - deviation[i]
        return worst

    def shortfall(self, x: Complexes) -> float:
        a = self._worst_amplitudes(x)
        signal = self.g[self.user] * a[self.user] / self.disturbance(a)
        return self.beta**0.5 - signal if self.beta else 0.0

    def project(self, y: Complexes) -> Complexes:
        """Project y, with the least multiplier t at which the target is met.

        Each other beam is soft-thresholded by m_j = t g_j² (|a_j| + ε‖w_j‖).
        The user's own a_i rises by m_i = t s g_i / √β_i, and then ‖w_i‖ falls by ε m_i.
        """
        if not self.beta:
            return y
        i, error, a, g2 = self.user, self.error, self.components(y), self.g2.tolist()
        rest = y - a[:, None] * self.directions
        along, across = np.abs(a).tolist(), np.sqrt(squared_norm(rest)).tolist()
        a_i_start, c = float(a[i].real), (g2[i] / self.beta) ** 0.5

        def leak(j: int, m: float) -> float:
            along_factor, across_factor = _shrink_factors(along[j], across[j], m, error)
            return along_factor * along[j] + error * hypot(
                along_factor * along[j], across_factor * across[j]
            )

        def threshold(j: int, t: float) -> float:
            upper = min(t * g2[j] * leak(j, 0.0), along[j] + across[j] / error)
            return least_multiplier(lambda m: t * g2[j] * leak(j, m) - m, upper) if upper else 0.0

        def evaluate(t: float) -> tuple[float, list[float], float, float]:
            """At t: the shortfall, each m_j, a_i before w_i shrinks, and w_i's shrink factor."""
            m = [0.0 if j == i else threshold(j, t) for j in range(len(y))]
            s = (1 + sum(g2[j] * leak(j, m[j]) ** 2 for j in range(len(y)) if j != i)) ** 0.5
            a_i = a_i_start + t * s * c
            norm = hypot(a_i, across[i])
            shrink = max(1 - error * t * s * c / norm, 0.0) if norm else 0.0
            return 1 - c * shrink * (a_i - error * norm) / s, m, a_i, shrink

        _, m, a_i, shrink = evaluate(least_multiplier(lambda t: evaluate(t)[0], 1 / c**2))
        along_factor, across_factor = np.array(
            list(map(_shrink_factors, along, across, m, [error] * len(m)))
        ).T
        new = a * along_factor
        new[i], across_factor[i] = shrink * a_i, shrink
        return rest * across_factor[:, None] + new[:, None] * self.directions

    def rows(self) -> list[ConicConstraint]:
        """The SOC constraints: first the SINR's, and then |a_j| ≤ l_ji for each j ≠ i.

        Auxiliary variables follow the beams: each n_j ≥ ‖w_j‖, and then each l_ji ≥ |a_j|.
        """
        users, i = len(self.g), self.user
        values, columns = self.part_rows()
        norms = columns.max() + 1 + np.arange(users)
        leaks, others = norms + users * (i + 1), np.delete(np.arange(users), i)
        main = ConicConstraint.joined(
            worst_case_signal_row(
                values[i, 0], columns[i, 0], norms[i], self.g[i], self.error, self.beta
            ),
            ConicConstraint.of(self.g[others, None] * [1, self.error], np.c_[leaks, norms][others]),
            ConicConstraint.constant(1.0),
        )
        return [main] + [
            ConicConstraint.joined(
                ConicConstraint.variables(leaks[[j]]), ConicConstraint.of(values[j], columns[j])
            )
            for j in others
        ]

    def shared_rows(self) -> list[ConicConstraint]:
        """The SOC constraint ‖w_j‖ ≤ n_j for each j."""
        beams = self.part_rows()[1][:, 0]
        return [
            ConicConstraint.variables(np.append(beams.size + j, own)) for j, own in enumerate(beams)
        ]


def cone_of(network: Network, user: int, target: float) -> SinrCone:
    """Build the user's cone from just the channels into it, its noise and its target."""
    arguments = user, network.links[:, user], network.noise[user], target
    return RobustCone(*arguments, network.error) if network.error else SinrCone(*arguments)
