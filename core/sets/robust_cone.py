"""The beams that give one user its target on every channel within the error."""

from math import hypot

import numpy as np

from ..network import Complexes, Network, Reals, squared_norm
from .cone import SinrCone, least_multiplier
from .rows import ConeRows


def _thresholded(along: float, across: float, m: float, error: float) -> tuple[float, float]:
    """The factors on a beam's two parts that minimise ½‖w − y‖² + m (|a| + ε‖w‖).

    |a| falls by m, and then ‖w‖ by εm; neither passes zero.
    """
    left = max(along - m, 0.0)
    norm = hypot(left, across)
    kept = max(1 - error * m / norm, 0.0) if norm else 0.0
    return (kept * left / along if along else 0.0), kept


class RobustCone(SinrCone):
    """g_i (a_i − ε‖w_i‖) ≥ √β_i s, where s = (1 + Σ_{j≠i} g_j² (|a_j| + ε‖w_j‖)²)^½.

    The symbols are those of `SinrCone`, and ε is the error.
    """

    def __init__(
        self, user: int, incoming: Complexes, noise: float, target: float, error: float
    ) -> None:
        super().__init__(user, incoming, noise, target)
        self.error = error

    def _amplitudes(self, x: Complexes) -> Reals:
        """The worst case of each a_j."""
        a, blur, i = self.components(x), self.error * np.sqrt(squared_norm(x)), self.user
        worst = np.abs(a) + blur
        worst[i] = a[i].real - blur[i]
        return worst

    def shortfall(self, x: Complexes) -> float:
        a = self._amplitudes(x)
        signal = self.g[self.user] * a[self.user] / self.disturbance(a)
        return self.beta**0.5 - signal if self.beta else 0.0

    def project(self, y: Complexes) -> Complexes:
        """With the multiplier t, each other beam is thresholded by m_j = t g_j² (|a_j| + ε‖w_j‖).

        The user's own a_i rises by m_i = t s g_i / √β_i, and then ‖w_i‖ falls by ε m_i.
        """
        if not self.beta:
            return y
        i, error, a, g2 = self.user, self.error, self.components(y), self.g2.tolist()
        rest = y - a[:, None] * self.directions
        along, across = np.abs(a).tolist(), np.sqrt(squared_norm(rest)).tolist()
        start, c = float(a[i].real), (g2[i] / self.beta) ** 0.5

        def leak(j: int, m: float) -> float:
            on_part, on_rest = _thresholded(along[j], across[j], m, error)
            return on_part * along[j] + error * hypot(on_part * along[j], on_rest * across[j])

        def threshold(j: int, t: float) -> float:
            most = min(t * g2[j] * leak(j, 0.0), along[j] + across[j] / error)
            return least_multiplier(lambda m: t * g2[j] * leak(j, m) - m, most) if most else 0.0

        def move(t: float) -> tuple[float, list[float], float, float]:
            """The shortfall at t, each m_j, a_i before w_i shrinks, and by what it shrinks."""
            m = [0.0 if j == i else threshold(j, t) for j in range(len(y))]
            s = (1 + sum(g2[j] * leak(j, m[j]) ** 2 for j in range(len(y)) if j != i)) ** 0.5
            lifted = start + t * s * c
            norm = hypot(lifted, across[i])
            kept = max(1 - error * t * s * c / norm, 0.0) if norm else 0.0
            return 1 - c * kept * (lifted - error * norm) / s, m, lifted, kept

        _, m, lifted, kept = move(least_multiplier(lambda t: move(t)[0], 1 / c**2))
        on_part, on_rest = np.array(list(map(_thresholded, along, across, m, [error] * len(m)))).T
        new = a * on_part
        new[i], on_rest[i] = kept * lifted, kept
        return rest * on_rest[:, None] + new[:, None] * self.directions

    def rows(self) -> list[ConeRows]:
        """The cone, and then (l_ji, Re a_j, Im a_j) for each j ≠ i.

        After the beams come more variables: each n_j ≥ ‖w_j‖, and then each l_ji ≥ |a_j|.
        """
        users, i = len(self.g), self.user
        values, columns = self.part_rows()
        norms = columns.max() + 1 + np.arange(users)
        leaks, others = norms + users * (i + 1), np.delete(np.arange(users), i)
        signal = np.append(values[i, 0], -self.error) * self.g[i] / self.beta**0.5
        main = ConeRows.joined(
            ConeRows.of(signal[None], np.append(columns[i, 0], norms[i])[None]),
            ConeRows.of(self.g[others, None] * [1, self.error], np.c_[leaks, norms][others]),
            ConeRows.constant(1.0),
        )
        return [main] + [
            ConeRows.joined(ConeRows.variables(leaks[[j]]), ConeRows.of(values[j], columns[j]))
            for j in others
        ]

    def shared_rows(self) -> list[ConeRows]:
        """(n_j, w_j) for each j."""
        beams = self.part_rows()[1][:, 0]
        return [ConeRows.variables(np.append(beams.size + j, own)) for j, own in enumerate(beams)]


def cone_of(network: Network, user: int, target: float) -> SinrCone:
    """It takes just the channels into this user, its noise and its target."""
    known = user, network.links[:, user], network.noise[user], target
    return RobustCone(*known, network.error) if network.error else SinrCone(*known)
