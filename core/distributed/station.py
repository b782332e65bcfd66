"""A station in a run."""

from typing import Any

import numpy as np

from ..network import Complexes
from ..sets import ArrayKernel, FloatKernel, ServingSet


class Station:
    """It knows its own F_i, and so nothing of the channels into other users.

    With n targets it projects n points, of shape (n, M, K), at once.
    """

    def __init__(self, serving: ServingSet, target: Any) -> None:
        self.user, self.budgets, self.power = (
            serving.cone.user,
            serving.budgets,
            serving.budgets.power,
        )
        self._kernel: Any = (ArrayKernel if np.ndim(target) else FloatKernel)(serving)
        self.aim(target)

    def aim(self, target: Any) -> None:
        self._kernel.aim(target)

    def project(self, beams: Complexes, guess: Any) -> tuple[Complexes, Any]:
        """The point of F_i nearest to `beams`, and its multiplier: a good guess for the next."""
        return self._kernel(beams, guess)
