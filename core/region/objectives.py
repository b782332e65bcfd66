"""The objectives that a best point can maximise. Each increases with every rate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..network import Reals

OBJECTIVES = {
    "max-min": "Max-min",
    "sum-rate": "Sum rate",
    "proportional": "Proportional fair",
    "harmonic": "Harmonic mean",
}
_TINY = 1e-100


@dataclass(frozen=True)
class Mean:
    """A weighted mean of the rates R: scale × g⁻¹(Σ w_i g(R_i)).

    The utility g is increasing, with the derivative R^−`fairness`. So `fairness` is the α of
    α-fairness: 0 gives the arithmetic mean, 1 the geometric mean and 2 the harmonic mean.
    """

    weights: Reals
    g: Callable[[Any], Any]
    g_inverse: Callable[[Any], Any]
    fairness: int
    scale: float = 1.0

    def total(self, rates: Reals) -> Any:
        """The total utility Σ w_i g(R_i)."""
        return self.g(np.maximum(rates, _TINY)) @ self.weights

    def __call__(self, rates: Reals) -> Any:
        return self.scale * self.g_inverse(self.total(rates))

    def gradient(self, rates: Reals) -> Reals:
        """The gradient of `total` with respect to the rates."""
        return self.weights / np.maximum(rates, _TINY) ** self.fairness

    def min_rates(self, max_rates: Reals, value: float) -> Reals:
        """The rate each user needs for the mean to reach `value`, if the others get `max_rates`."""
        terms = self.g(np.maximum(max_rates, _TINY))
        slack = terms @ self.weights - self.g(max(value / self.scale, _TINY))
        return self.g_inverse(terms - slack[:, None] / np.maximum(self.weights, _TINY))


def mean_of(objective: str, weights: Reals) -> Mean:
    """The `Mean` for an objective other than max-min."""
    share = weights / weights.sum()
    if objective == "sum-rate":
        return Mean(share, np.positive, np.positive, 0, float(weights.sum()))
    if objective == "proportional":
        return Mean(share, np.log, np.exp, 1)
    return Mean(share, lambda rate: -1 / rate, lambda term: -1 / term, 2)
