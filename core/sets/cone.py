"""The beams that give one user its SINR target, whatever power they take.

They form a second-order cone (SOC). The symbols are those of docs/methods.md, "Projections".
"""

from collections.abc import Callable
from copy import copy

import numpy as np

from ..network import Complexes, Reals, squared_norm, unit
from .rows import ConicConstraint

_LARGEST_MULTIPLIER = 1e100  # in place of t = ∞, where a target is reached only in the limit
_PRECISION = 1e-16  # of a multiplier, relative to its scale


def least_multiplier(violation: Callable[[float], float], scale: float) -> float:
    """The least t ≥ 0 with `violation(t) <= 0`, for a decreasing function `violation`.

    The search starts from `scale`, which is a plausible size of t.
    """
    from scipy.optimize import brentq

    if violation(0.0) <= 0:
        return 0.0
    while violation(scale) > 0:
        if (scale := 4 * scale) >= _LARGEST_MULTIPLIER:
            return scale
    return brentq(violation, 0, scale, xtol=_PRECISION * scale)


class SinrCone:
    """User i's cone: h_ii^H w_i is real, and at least √β_i ‖(h_ji^H w_j for j ≠ i, σ_i)‖.

    `incoming[j]` is h_ji. Only a_j, the component of w_j along h_ji, matters. With
    g_j = ‖h_ji‖ / σ_i, the cone is g_i a_i ≥ √β_i s, where s = (1 + Σ_{j≠i} g_j² |a_j|²)^½.
    """

    def __init__(self, user: int, incoming: Complexes, noise: float, target: float) -> None:
        self.user, self.beta = user, target
        self.directions = np.ascontiguousarray(unit(incoming))
        self.g2 = squared_norm(incoming) / noise
        self.g = np.sqrt(self.g2)

    def with_target(self, target: float) -> "SinrCone":
        cone = copy(self)
        cone.beta = target
        return cone

    def components(self, x: Complexes) -> Complexes:
        """a_j = h_ji^H w_j / ‖h_ji‖."""
        return np.vecdot(self.directions, x)

    def disturbance(self, a: Complexes | Reals) -> float:
        """s, the amplitude of interference and noise."""
        return float(np.sqrt(1 + np.sum(np.abs(np.delete(self.g * a, self.user)) ** 2)))

    def shortfall(self, x: Complexes) -> float:
        """√β_i − g_i Re a_i / s, which is positive while the target is not met."""
        a = self.components(x)
        return self.beta**0.5 - self.g[self.user] * a[self.user].real / self.disturbance(a)

    def contains(self, x: Complexes, rtol: float = 1e-9) -> bool:
        """Whether x is in the cone, to within the relative tolerance `rtol`."""
        tolerance = rtol * (self.g[self.user] * np.linalg.norm(x) + self.beta**0.5)
        imaginary = abs(self.g[self.user] * self.components(x)[self.user].imag)
        return bool(max(self.shortfall(x), imaginary) <= tolerance)

    def lagrangian_minimiser(self, y: Complexes, t: float, nu: Reals | float = 0.0) -> Complexes:
        """The projection of y, given the multipliers t of the cone and ν_j of ‖w_j‖² for j ≠ i.

        a_j becomes a_j / (1 + ν_j + t g_j²), and the rest of w_j shrinks by 1 + ν_j.
        a_i becomes Re a_i + t s g_i / √β_i, with the new s. If β_i = 0, it becomes max(Re a_i, 0).
        """
        i, g, a = self.user, self.g, self.components(y)
        rest = y - a[:, None] * self.directions
        new = a / (1 + nu + t * self.g2)
        if self.beta:
            new[i] = a[i].real + t * self.disturbance(new) * g[i] / self.beta**0.5
        else:
            new[i] = max(a[i].real, 0)
        return rest / np.reshape(1 + nu, (-1, 1)) + new[:, None] * self.directions

    def first_feasible(self, point: Callable[[float], Complexes]) -> Complexes:
        """`point(t)`, for the least t at which it meets the target."""
        if not self.beta:
            return point(0.0)
        scale = self.beta / self.g2[self.user]  # this t lifts a_i from 0 to about its goal
        return point(least_multiplier(lambda t: self.shortfall(point(t)), scale))

    def project(self, y: Complexes) -> Complexes:
        return self.first_feasible(lambda t: self.lagrangian_minimiser(y, t))

    def part_rows(self) -> tuple[Reals, np.ndarray]:
        """The constraint matrix rows that give Re a_j and Im a_j from the real variables.

        Returns the coefficients and their columns. In both, [j, 0] is Re a_j and [j, 1] is Im a_j.
        """
        u = self.directions
        values = np.stack((u.view(float), (1j * u).view(float)), axis=1)
        return values, np.arange(2 * u.size).reshape(len(u), 1, -1).repeat(2, axis=1)

    def rows(self) -> list[ConicConstraint]:
        """The cone as an SOC constraint for a conic solver. It needs β_i > 0.

        The rows are g_i Re a_i / √β_i, then Re and Im of each other g_j a_j, and then 1.
        They leave Im a_i free, which changes no verdict: a beam's phase can always be rotated.
        """
        values, columns = self.part_rows()
        values, columns = (
            np.vstack((array[self.user, :1], *np.delete(array, self.user, axis=0)))
            for array in (values * self.g[:, None, None], columns)
        )
        values[0] /= self.beta**0.5
        return [
            ConicConstraint.joined(
                ConicConstraint.of(values, columns), ConicConstraint.constant(1.0)
            )
        ]

    def shared_rows(self) -> list[ConicConstraint]:
        """Constraints that are common to all users' cones, so that a problem adds them once."""
        return []
