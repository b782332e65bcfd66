"""The best point of the rate region: local searches find it, and branch and bound proves it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..exact import Rays, ray_bounds
from ..network import Complexes, Network, Reals, Tabular, beam_power, check_network, checks, rate_of
from .branch_and_bound import bounds
from .heuristics import Baselines, baselines
from .incumbent import Incumbent
from .kernels.dual_bound_boxes import DualBoundBoxes
from .kernels.power_boxes import PowerBoxes
from .objectives import OBJECTIVES, mean_of
from .rate_boxes import RateBoxes

KERNELS = (PowerBoxes, DualBoundBoxes)  # the first that fits stands in for RateBoxes


@dataclass(frozen=True, eq=False, repr=False)
class BestPoint(Tabular):
    """The best beams for an objective, as `best_point` returns them.

    Attributes
    ----------
    objective
        Its name.
    value, upper
        `beams` reach the first, and no beams exceed the second. In bit/s/Hz.
    gap
        How much better than `value` the optimum could be, as a fraction of it.
    rates, beams
        The point itself.

    Examples
    --------
    >>> from misobeam.core import Scenario, best_point
    >>> best_point(Scenario.paper().network, gap=0.01).gap <= 0.01
    True
    """

    objective: str
    value: float
    upper: float
    rates: Reals
    beams: Complexes

    @property
    def gap(self) -> float:
        """How much better than `value` the optimum could be, as a fraction of it."""
        return (self.upper - self.value) / self.value if self.value > 1e-30 else 0.0

    def summary(self) -> str:
        label = OBJECTIVES[self.objective]
        return f"{label}: {self.value:.4f} bit/s/Hz, within {self.gap:.2%} of the optimum"

    def columns(self) -> dict[str, Any]:
        users = np.arange(1, len(self.rates) + 1)
        return {"user": users, "rate": self.rates, "power_used": beam_power(self.beams)}


def _search(
    network: Network, objective: str, weights: Reals, gap: float, known: Baselines | None
) -> Iterator[BestPoint]:
    best = Incumbent(network, mean_of(objective, weights))
    schemes = [*(known or baselines(network)).values()]
    schemes += baselines(network, weights).values() if np.ptp(weights) else ()
    best.offer(np.array([scheme.beams for scheme in schemes if scheme.beams is not None]))
    is_dead = network.alone[weights > 0] == 0
    if is_dead.any() if best.mean.fairness else is_dead.all():
        yield BestPoint(objective, 0.0, 0.0, best.rates, best.beams)
        return
    best.explore()
    best.polish()
    kind = next((kind for kind in KERNELS if kind.fits(best)), RateBoxes)
    for upper in bounds(kind(best), best, gap):
        best.polish()
        yield BestPoint(objective, best.value, max(upper, best.value), best.rates, best.beams)


def improving_points(
    network: Network,
    objective: str = "sum-rate",
    weights: ArrayLike = 1.0,
    gap: float = 0.01,
    seconds: float = 30.0,
    known: Baselines | None = None,
) -> Iterator[BestPoint]:
    """The search behind `best_point`, with its bounds after each batch of boxes.

    `known` is the network's `baselines`, if they are at hand.
    """
    checks.one_of("objective", objective, OBJECTIVES)
    share = checks.shares("weights", weights, network.users)
    deadline = time.monotonic() + checks.positive("seconds", seconds)
    checks.positive("gap", gap)
    if objective == "max-min":
        found = ray_bounds(network, Rays.of_rates(share / share.max()))
        ends = float(found.lower[0]), float(found.upper[0])
        yield BestPoint(objective, *ends, rate_of(found.sinr[0]), found.beams[0])
        return
    priority = checks.per_user("weights", weights, network.users)
    for point in _search(network, objective, priority, gap * (1 - 1e-9), known):
        yield point
        if time.monotonic() > deadline:
            return


def best_point(
    network: Network,
    objective: str = "sum-rate",
    weights: ArrayLike = 1.0,
    *,
    gap: float = 0.01,
    seconds: float = 30.0,
) -> BestPoint:
    """The global optimum of an objective, by branch and bound.

    Parameters
    ----------
    network
        The channels, power budgets and noise.
    objective
        sum-rate, Σ w_i R_i; max-min, min R_i / w_i with the largest weight taken as one;
        proportional or harmonic, the weighted geometric or harmonic mean of the rates.
    weights
        w: one number, or one per user.
    gap
        The relative gap at which to stop.
    seconds
        The time after which to stop with a wider gap.

    Returns
    -------
    BestPoint
        The best found, and the `gap` that is left.

    Examples
    --------
    >>> from misobeam.core import Scenario, best_point
    >>> round(best_point(Scenario.paper().network, "max-min").value, 2)
    5.41
    """
    check_network(network)
    *_, last = improving_points(network, objective, weights, gap, seconds)
    return last
