"""The power budgets, as a set."""

import math
from typing import Any

import numpy as np

from ..network import Complexes, Reals, into_budgets, squared_norm, unit
from .rows import ConicConstraint

ROUNDING = 1e-12  # relative: a point that was scaled onto a boundary still counts as inside


class Budgets:
    """The beams x = (w_1, …, w_M) with ‖w_j‖² ≤ P_j. Leading axes are independent points."""

    def __init__(self, power: Reals) -> None:
        self.power, self.total = power, float(power.sum())

    def contains(self, x: Complexes) -> Any:
        return (squared_norm(x) <= self.power * (1 + ROUNDING)).all(axis=-1)

    def project(self, y: Complexes) -> Complexes:
        """Scale each w_j by min(1, √P_j / ‖w_j‖)."""
        return into_budgets(y, self.power)

    def support_point(self, d: Complexes) -> Complexes:
        """The point x within the budgets that maximises Re⟨d, x⟩."""
        return unit(d) * np.sqrt(self.power)[:, None]

    def support(self, d: Complexes) -> Any:
        """The support function: the greatest Re⟨d, x⟩ within the budgets, Σ_j √P_j ‖d_j‖."""
        return np.sqrt(self.power * squared_norm(d)).sum(axis=-1)

    def rows(self, shape: tuple[int, ...]) -> list[ConicConstraint]:
        """The SOC constraint ‖w_j‖ ≤ √P_j of each station, for beams of this `shape`."""
        columns = np.arange(2 * math.prod(shape)).reshape(len(self.power), -1)
        return list(map(ConicConstraint.ball, columns, np.sqrt(self.power)))
